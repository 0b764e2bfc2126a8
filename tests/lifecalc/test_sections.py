import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from lifecalc.checks import LifeError
from lifecalc.tube import RoundTube, Tube, as_section
from tests.lifecalc.loads import sections

BOX, PIPE = Tube(40, 25, 3), RoundTube(48, 3)


@pytest.mark.parametrize("name", ["48x3", "Ø48x3", "d48x3", " ⌀ 48 × 3,0", "ф48х3", (48, 3), str(PIPE), PIPE])
def test_two_sizes_make_a_round_tube(name):
    assert as_section(name) == PIPE


@pytest.mark.parametrize("name", ["40x25x3", "40 X 25 X 3,0", "40х25х3", "40×25×3", (40, 25, 3), str(BOX)])
def test_three_sizes_make_a_rectangular_tube(name):
    assert as_section(name) == BOX


@pytest.mark.parametrize(
    "name", ["", "40x25", "40x25x13", "40x25x0", "-40x25x3", "nanx25x3", "0.04x0.025x0.003"]
)
def test_impossible_rectangular_tubes_are_refused(name):
    with pytest.raises(LifeError):
        Tube.parse(name)


@pytest.mark.parametrize(
    "name", ["", "48", "d40x25x3", "40x25", "48x0", "48xnan", "infx3", (1, 2, 3, 4), None]
)
def test_other_names_are_refused(name):
    with pytest.raises(LifeError):
        as_section(name)


def test_round_section_properties():
    assert PIPE.area_mm2 == pytest.approx(np.pi * (24**2 - 21**2))
    assert PIPE.modulus_mm3 == pytest.approx(np.pi / 4 * (24**4 - 21**4) / 24)
    assert PIPE.plastic_modulus_mm3() == pytest.approx(4 / 3 * (24**3 - 21**3))
    assert PIPE.thinned(0.5) == RoundTube(47, 2.5)


def test_stress_ratio_keeps_the_moment_or_the_force():
    assert BOX.stress_ratio(Tube(80, 50, 6), "bending") == pytest.approx(1 / 8)
    assert PIPE.stress_ratio(RoundTube(24, 1.5), "axial") == pytest.approx(4)
    with pytest.raises(LifeError, match="`loading`"):
        BOX.stress_ratio(PIPE, "shear")


def test_depth_and_half_length():
    assert BOX.depth_at([1, 12.5, 15.5, 32.5]) == pytest.approx([3, 3, 3, 20])
    assert BOX.half_length_at([20, 40]) == pytest.approx([32.5, 52.5])
    assert PIPE.half_length_at([12, 24]) == pytest.approx([8 * np.pi, 12 * np.pi])
    assert PIPE.depth_at([1, 8 * np.pi, 12 * np.pi]) == pytest.approx([3, 12, 24])


def test_collapse_of_a_thin_tube_cut_half_way():
    pipe, box = RoundTube(1000, 0.01), Tube(1000, 1000, 0.01)
    assert pipe.collapse_ratio(250 * np.pi, "bending") == pytest.approx((np.sqrt(8) - 2) / np.pi, rel=1e-3)
    assert pipe.collapse_ratio(250 * np.pi, "axial") == pytest.approx(1 / 6)
    # The channel's flange holds half of its area, and three quarters of that flange are in compression.
    assert box.collapse_ratio(1000, "bending") == pytest.approx(3 / 16, rel=1e-3)
    assert box.collapse_ratio(1000, "axial") == pytest.approx(1 / 8, rel=1e-3)


def _fibres(section, half_length_mm):
    """The height and area of what the crack leaves in each of 400 strips."""
    y = (np.arange(400)[:, None] + 0.5) / 400 * section.height_mm - section.height_mm / 2
    x = (np.arange(1000) + 0.5) / 1000 * section.width_mm / 2
    if isinstance(section, RoundTube):
        steel = (np.hypot(x, y) < 24) & (np.hypot(x, y) > 21) & (24 * np.arctan2(x, y) > half_length_mm)
    else:
        cut = ((y > 17) & (x < half_length_mm)) | (20 - y < half_length_mm - 12.5)
        steel = ((abs(y) > 17) | (x > 9.5)) & ~cut
    return y[:, 0], steel.mean(axis=1) * section.width_mm * section.height_mm / 400


@pytest.mark.parametrize("section", [BOX, PIPE])
@pytest.mark.parametrize("half_length_mm", [0, 5, 11, 16, 25, 40])
def test_collapse_is_the_greatest_load_that_fibres_under_yield_can_carry(section, half_length_mm):
    y, areas = _fibres(section, half_length_mm)
    moment = -linprog(-areas * y, A_eq=[areas], b_eq=[0], bounds=(-1, 1)).fun
    force = -linprog(-areas, A_eq=[areas * y], b_eq=[0], bounds=(-1, 1)).fun
    found = [section.collapse_ratio(half_length_mm, loading) for loading in ("bending", "axial")]
    assert found == pytest.approx([moment / section.modulus_mm3, force / section.area_mm2], rel=0.02)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(sections, st.sampled_from(["bending", "axial"]))
def test_collapse_falls_from_the_whole_section_to_nothing(section, loading):
    ratios = section.collapse_ratio(np.linspace(0, section.perimeter_mm / 2, 300), loading)
    whole = section.plastic_modulus_mm3() / section.modulus_mm3 if loading == "bending" else 1
    assert ratios[[0, -1]] == pytest.approx([whole, 0], abs=1e-9)
    assert np.diff(ratios).max() < 1e-9
