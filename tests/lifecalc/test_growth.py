import math

import numpy as np
import pytest
from pytest import approx

from lifecalc import (
    MEDIA,
    CorrosionFatigueLaw,
    Driver,
    EnergyLaw,
    ParisLaw,
    Stage,
    Tube,
    UniformFactor,
    bs7910_law,
    grow,
    material_named,
    step_crack,
    tube_stages,
)
from lifecalc.crack.geometry import WebCrack, newman_raju
from lifecalc.crack.routes import CRACK_PATHS
from lifecalc.crack.tube_cracks import SurfaceCrack
from lifecalc.fitting.specimens import specimen_geometry
from tests.lifecalc.loads import TUBE, boom_signal, recorded, rows

SMALL_CRACK = UniformFactor(1.12, limit_mm=3.0)


def cycles_to_failure(law, cycles, stages, start_mm, duration_s=1.0, **options):
    hours = grow([Driver.from_cycles(law, cycles, duration_s)], stages, start_mm, **options).hours
    return hours * 3600 / duration_s * cycles.total


@pytest.mark.parametrize(
    ("crack", "deepest", "surface"),
    [
        ((1, 1, 10, 50), 3.7208, 4.1059),
        ((2, 5, 10, 50), 7.8045, 5.4987),
        ((2, 10, 4, 40), 11.5075, 6.1113),
        ((3, 2, 5, 50), 5.0944, 7.3874),
    ],
)
def test_newman_raju_check_values(crack, deepest, surface):
    assert [100 * newman_raju(*crack, angle_deg=angle) for angle in (90, 0)] == approx(
        [deepest, surface], abs=1e-4
    )


def test_a_surface_crack_takes_the_larger_intensity():
    assert 100 * SurfaceCrack(Tube(200, 100, 10), "axial", 1.0).intensity_per_mpa(np.array(1.0)) == approx(
        4.1059, abs=1e-4
    )


def test_specimens_at_half_their_width():
    # Handbook values: 1.189 for a centre crack, 9.66 for a compact specimen, 1.49 in pure bending.
    centre, compact, beam = (specimen_geometry(kind, 1000) for kind in ("centre", "compact", "beam"))
    assert centre.intensity_per_mpa(np.array(250.0)) == approx(1.189 * math.sqrt(math.pi / 4), rel=1e-3)
    assert compact.intensity_per_mpa(np.array(500.0)) == approx(9.66, rel=1e-3)
    assert beam.intensity_per_mpa(np.array(500.0)) == approx(1.49 * math.sqrt(math.pi / 2), rel=0.015)


def test_bs7910_check_values():
    air, marine = bs7910_law(), bs7910_law(marine=True)
    assert (air.coefficient_m * 1e11, marine.coefficient_m * 1e11, air.threshold, marine.threshold) == approx(
        (1.6475, 7.2732, 1.992, 0), rel=2e-4
    )
    assert cycles_to_failure(air, rows((80, 40, 1)), [Stage(SMALL_CRACK)], 0.5) == approx(802044, rel=1e-4)
    stepped = step_crack(rows((80, 40, 1)), air, SMALL_CRACK, 0.5, repeats=10**6)
    assert stepped.failed
    assert stepped.cycles == approx(802044, rel=1e-5)


def test_a_life_of_1e12_cycles_equals_the_closed_form():
    life = cycles_to_failure(bs7910_law(marine=True), rows((0.4, 40, 1)), [Stage(SMALL_CRACK)], 0.5)
    assert life == approx(802044 * 200**3 * 5.21 / 23, rel=1e-4)


@pytest.mark.parametrize("choice", [None, "paris", "bs7910"])
@pytest.mark.parametrize("medium", MEDIA)
def test_the_integral_over_a_spectrum_equals_stepping_through_it(medium, choice):
    record, law = recorded(60 + 90 * boom_signal(20)), material_named("st3").law(medium, choice)
    stepped = step_crack(record.cycles, law, WebCrack(TUBE), 3.0, repeats=10**6, duration_s=20)
    assert stepped.failed
    assert cycles_to_failure(law, record.cycles, [Stage(WebCrack(TUBE))], 3.0, 20) == approx(
        stepped.cycles, rel=5e-3
    )


def test_stepping_stops_where_the_cycles_run_out():
    law = ParisLaw(coefficient_m=1e-10, exponent=2)
    stepped = step_crack(rows((100, 50, 1)), law, UniformFactor(1, 50), 1.0, repeats=100_000)
    assert (stepped.size_mm, stepped.cycles, stepped.failed) == (
        approx(math.exp(0.1 * math.pi), rel=1e-5),
        1e5,
        False,
    )


@pytest.mark.parametrize("law", [EnergyLaw(), CorrosionFatigueLaw(), bs7910_law()])
def test_only_the_tensile_part_of_a_cycle_grows_a_crack(law):
    lives = [
        cycles_to_failure(law, rows(cycle), tube_stages(TUBE), 1.0)
        for cycle in ((300, 0, 1), (150, 75, 1), (150, -75, 1))
    ]
    assert math.isfinite(lives[0])
    assert lives == approx([lives[1], lives[0], math.inf])


def test_a_weld_counts_the_whole_range():
    law = material_named("iiw:71").law("air")
    assert cycles_to_failure(law, rows((80, -100, 1)), [Stage(SMALL_CRACK)], 0.5) == approx(802044, rel=1e-4)


def speed(cycles, duration_s=1.0, intensity_per_mpa=0.15):
    return Driver.from_cycles(CorrosionFatigueLaw(), cycles, duration_s).mm_per_hour(
        np.array([intensity_per_mpa])
    )[0]


def test_corrosion_accrues_with_time_and_not_with_ripples():
    static_mm_per_hour = 3.6e6 * 0.3 * 1.2e-5 * (20**2 - 11**2) / (101**2 - 20**2)
    assert [speed(rows((0.01, 100, count)), 1.0, 0.2) for count in (1, 1000)] == approx(
        [static_mm_per_hour] * 2, rel=1e-3
    )
    assert speed(rows((90, 55, 1), (0.3, 99, 500))) == approx(speed(rows((90, 55, 1))), rel=0.02)


def test_plastic_modulus_equals_a_sum_over_fibres():
    y, x = np.meshgrid((np.arange(800) + 0.5) / 20, (np.arange(250) + 0.5) / 10, indexing="ij")
    steel = (np.minimum(y, 40 - y) < 3) | (np.minimum(x, 25 - x) < 3)
    cuts = [({}, steel), ({"flange_loss_mm": 10}, steel & ~((y > 37) & (abs(x - 12.5) < 5)))]
    cuts += [({"depth_mm": depth}, steel & (y < 40 - depth)) for depth in (1.5, 3, 20, 36)]
    for cut, left in cuts:
        assert TUBE.plastic_modulus_mm3(**cut) == approx(
            abs(y[left] - np.median(y[left])).sum() / 200, rel=1e-3
        )


def test_growth_ends_at_the_earlier_of_yield_and_fracture():
    driver = Driver.from_cycles(EnergyLaw(), rows((162, 99, 1)), 1.0)
    soft, strong = (
        grow([driver], tube_stages(TUBE, published=True), 1.0, yield_mpa=mpa).critical for mpa in (240, 4000)
    )
    assert (soft.ends_by, strong.ends_by) == ("yield", "fracture")
    assert 240 * TUBE.plastic_modulus_mm3(depth_mm=soft.size_mm) == approx(180 * TUBE.modulus_mm3)
    assert strong.size_mm == approx(22.95, rel=1e-3)


@pytest.mark.parametrize("path", CRACK_PATHS)
@pytest.mark.parametrize("tube", [TUBE, Tube(100, 20, 0.8), Tube(20, 20, 8)])
def test_a_longer_crack_never_lasts_longer_on_any_path(path, tube):
    cycles, stages = rows((120, 70, 1)), tube_stages(tube, path)
    lives = [
        cycles_to_failure(bs7910_law(marine=True), cycles, stages, size, yield_mpa=240)
        for size in np.geomspace(0.05, 150, 40)
    ]
    assert lives == sorted(lives, reverse=True)
    assert lives[0] > lives[-1] == 0


def test_two_levels_in_one_record_corrode_as_they_do_apart():
    small_and_high, large_and_low = (20, 150, 90), (160, 0, 10)
    apart = [speed(rows(each), each[2]) for each in (small_and_high, large_and_low)]
    together = speed(rows(small_and_high, large_and_low), 100)
    assert together == approx(0.9 * apart[0] + 0.1 * apart[1])


@pytest.mark.parametrize("frequency_hz", [0.5, 1, 2])
def test_a_deeper_valley_elsewhere_never_slows_the_corrosion(frequency_hz):
    speeds = [
        speed(rows((20, 150, 50), (range_mpa, 60 - range_mpa / 2, 50)), 100 / frequency_hz)
        for range_mpa in (20, 60, 200)
    ]
    assert speeds == approx([speeds[0]] * 3)


@pytest.mark.parametrize(("ratio", "threshold"), [(-1, 170), (0, 170), (0.25, 116.5), (0.5, 63), (0.8, 63)])
def test_the_threshold_of_unwelded_steel_falls_with_the_ratio(ratio, threshold):
    law, range_mpa = material_named("st3").law("air", "bs7910"), 100 * (1 - max(ratio, 0))
    delta_k = threshold / math.sqrt(1000) * np.array([0.999, 1.001])
    rates_m = law.rate_m(100, ratio, delta_k / range_mpa)
    assert rates_m / 1.6475e-11 == approx([0, delta_k[1] ** 3], rel=1e-4)


def test_a_shallow_flaw_has_the_threshold_of_a_weld_until_it_is_1_mm_deep():
    # At 1 mm, 80 MPa gives 159 N/mm^1.5 and 90 MPa gives 179, either side of 170.
    law, stages = bs7910_law(welded=False), [Stage(SMALL_CRACK)]
    stopped = grow([Driver.from_cycles(law, rows((80, 40, 1)), 1.0)], stages, 0.5)
    assert (stopped.hours, stopped.size_mm[-1]) == (math.inf, approx(1))
    assert step_crack(rows((80, 40, 1)), law, SMALL_CRACK, 0.5, repeats=10**6).size_mm == approx(1, rel=1e-4)
    assert cycles_to_failure(law, rows((90, 45, 1)), stages, 0.5) == approx(802044 * (8 / 9) ** 3, rel=1e-4)
