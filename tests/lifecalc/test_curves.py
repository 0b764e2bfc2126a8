import math

import fatpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lifecalc import MEDIA, LifeError, PowerCurve, Tube, cycle_damage, material_named, own_material
from lifecalc.sn.mean_stress import CORRECTIONS, reversed_amplitude
from tests.lifecalc.loads import rows, st3, weld

CATEGORIES = [160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36]
KNEES = [117.89, 103.15, 92.10, 82.52, 73.68, 66.31, 58.94, 52.31, 46.42, 41.26, 36.84, 33.16, 29.47, 26.53]
CUT_OFFS = [64.75, 56.66, 50.59, 45.33, 40.47, 36.42, 32.38, 28.73, 25.50, 22.66, 20.24, 18.21, 16.19, 14.57]


@pytest.mark.parametrize(("category", "knee", "cut_off"), list(zip(CATEGORIES, KNEES, CUT_OFFS, strict=True)))
def test_en1993_has_the_tabulated_knee_and_cut_off_and_equals_fatpack(category, knee, cut_off):
    material = material_named(f"en1993:{category}")
    assert material.endurance([knee, cut_off + 0.01, cut_off - 0.01], "air") == approx(
        [5e6, 1e8, math.inf], rel=5e-3
    )
    ranges = np.geomspace(cut_off + 0.01, 400, 50)
    assert material.endurance(ranges, "air") == approx(
        fatpack.TriLinearEnduranceCurve(category).get_endurance(ranges)
    )


def test_iiw_check_values():
    assert material_named("IIW:71").endurance([41.52, 30], "air") == approx([1e7, 5.0785e7], rel=2e-4)


@pytest.mark.parametrize("name", ["en1993-lattice:80", "en1993-shear:80"])
def test_lattice_nodes_and_shear_have_slope_five(name):
    assert material_named(name).endurance([160, 40, 36], "air") == approx([2e6 / 32, 2e6 * 32, math.inf])


@pytest.mark.parametrize("name", ["", "st4", "st3:71", "en1993", "en1993:17", "iiw:-71", "iiw:nan", "dnv:71"])
def test_an_unknown_curve_is_refused(name):
    with pytest.raises(LifeError, match="curve"):
        material_named(name)


@pytest.mark.parametrize(
    ("medium", "n0", "s0", "base"),
    [
        ("air", 6.28e8, 87.9, 1e7),
        ("nurelle-d", 2.33e8, 93.1, 5e7),
        ("water", 2.33e8, 93.1 * 143 / 111, 5e7),
        ("uan-32", 2.33e8, 93.1 * 31 / 111, 5e7),
    ],
)
def test_st3_follows_its_line_and_then_a_power_law(medium, n0, s0, base):
    at_base = s0 * math.log10(n0 / base)
    slope = math.log(10) * at_base / s0
    amplitudes = np.array([1.2, 1, 0.5]) * at_base
    expected = [n0 * 10 ** (-amplitudes[0] / s0), base, base * 2 ** (2 * slope - 1)]
    assert material_named("st3").endurance(2 * amplitudes, medium) == approx(expected)


@pytest.mark.parametrize("name", ["st3", "en1993:36", "iiw:160", "en1993-lattice:45"])
@pytest.mark.parametrize("medium", MEDIA)
def test_endurance_falls_with_stress_and_no_medium_outlasts_air(name, medium):
    material, ranges = material_named(name), np.append(0, np.geomspace(1e-3, 1e5, 400))
    cycles = material.endurance(ranges, medium)
    assert cycles[0] == math.inf
    assert (cycles[1:] <= cycles[:-1]).all()
    assert (cycles <= material.endurance(ranges, "air")).all()


def test_a_corroding_weld_follows_dnv_curve_d():
    # DNV-RP-C203 curve D is category 90; in free corrosion log N = 11.687 - 3 log S, without a knee.
    ranges = np.array([10.0, 30.0, 150.0])
    assert material_named("en1993:90").endurance(ranges, "water") == approx(10**11.687 / ranges**3, rel=2e-3)


def test_an_own_curve_holds_in_its_own_medium_and_is_cut_in_others():
    material = own_material("mine", PowerCurve(100, 4, knee_cycles=2e6), medium="water")
    assert [float(material.endurance(50, medium)) for medium in MEDIA] == approx(
        [2.56e8, 2.56e8, 32e6 / 3, 32e6 / 3]
    )


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("goodman", 80),
        ("gerber", 64),
        ("swt", math.sqrt(160 * 60)),
        ("walker", 160**0.3 * 60**0.7),
        ("none", 60),
    ],
)
def test_mean_stress_corrections(method, expected):
    amplitudes = reversed_amplitude(60, [100, 0, -100], method, ultimate_mpa=400, walker_exponent=0.7)
    assert amplitudes == approx([expected, 60, 60])


@given(
    st.sampled_from(CORRECTIONS),
    st.sampled_from(MEDIA),
    st.floats(0, 900),
    st.floats(-600, 600),
    st.floats(0, 300),
)
def test_damage_is_finite_and_never_falls_with_range_or_mean(method, medium, range_mpa, mean, more):
    cycles = rows((range_mpa, mean, 1), (range_mpa + more, mean, 1), (range_mpa, mean + more, 1))
    first, *others = cycle_damage(cycles, st3(mean_stress=method, medium=medium))
    assert all(0 <= first * (1 - 1e-12) <= other <= 1 for other in others)


def test_static_stress_enters_goodman_but_not_a_weld():
    cycle = rows((300, 0, 1))
    assert cycle_damage(cycle, st3(static_stress_mpa=100)) == approx(1 / (6.28e8 * 10 ** (-200 / 87.9)))
    assert cycle_damage(rows((100, -80, 1)), weld(static_stress_mpa=-50)) == approx(1 / 715822)


def test_partial_factor_and_size_effect_lower_the_strength():
    cycle = rows((100, 0, 715822))
    assert cycle_damage(cycle, weld(partial_factor=1.35)) == approx(1.35**3)
    assert cycle_damage(cycle, weld(section=Tube(300, 200, 50))) == approx(2**0.6)
    assert cycle_damage(cycle, weld(section=Tube(40, 25, 3))) == approx(1)
