import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifecalc.checks import LifeError
from lifecalc.crack.through_wall import covers, half_lengths_mm, intensity_per_mpa, longest_half_length_mm
from lifecalc.tube import RoundTube, Tube, as_section
from tests.lifecalc.loads import sections
from tools.cracked_tube import converged_intensity
from tools.through_wall_table import RECTANGULAR_EDGES, ROUND_EDGES, middles

LOADINGS = ("bending", "axial")


# From a separate program: a quarter model of 1 mm bricks. In the webs a is half the width plus the depth.
@pytest.mark.parametrize(
    ("name", "half_length_mm", "bending", "axial"),
    [
        ("60x60x3", 4.5, 0.1111, 0.117),
        ("60x60x3", 13.5, 0.2062, 0.217),
        ("60x60x3", 26.5, 0.331, 0.3481),
        ("60x60x3", 30 + 4.5, 0.4253, 0.4522),
        ("60x60x3", 30 + 10.5, 0.5331, 0.5964),
        ("60x60x3", 30 + 22.5, 0.8255, 1.0384),
        ("60x60x3", 30 + 44.5, 3.094, 4.6522),
        ("40x25x3", 4.275, 0.1073, 0.116),
        ("40x25x3", 9.025, 0.1669, 0.1802),
        ("40x25x3", 12.5 + 4.5, 0.265, 0.294),
        ("40x25x3", 12.5 + 22.5, 0.7984, 1.2485),
        ("40x25x3", 12.5 + 29.5, 1.699, 2.9491),
    ],
)
def test_agrees_with_a_brick_model(name, half_length_mm, bending, axial):
    found = [intensity_per_mpa(as_section(name), half_length_mm, loading) for loading in LOADINGS]
    assert found == pytest.approx([bending, axial], rel=0.04)


@pytest.mark.parametrize("radius_over_wall", [5, 10, 20])
def test_round_tube_agrees_with_the_handbook_fit_up_to_72_degrees(radius_over_wall):
    radius_mm, share = 2.0 * radius_over_wall, np.array([0.05, 0.1, 0.2, 0.3, 0.4])
    tube = RoundTube(2 * radius_mm + 2, 2)
    shell = (radius_over_wall / 8 - 0.25 if radius_over_wall <= 10 else 0.4 * radius_over_wall - 3) ** 0.25
    flat = np.pi * np.sqrt(radius_mm * share / 1000)
    thin_wall_stress = tube.modulus_mm3 / (np.pi * radius_mm**2 * tube.wall_mm)
    axial = flat * (1 + shell * (5.3303 * share**1.5 + 18.773 * share**4.24))
    bending = flat * (1 + shell * (4.5967 * share**1.5 + 2.6422 * share**4.24)) * thin_wall_stress
    lengths_mm = share * tube.perimeter_mm / 2
    assert intensity_per_mpa(tube, lengths_mm, "axial") == pytest.approx(axial, rel=0.09)
    assert intensity_per_mpa(tube, lengths_mm, "bending") == pytest.approx(bending, rel=0.09)


@pytest.mark.parametrize(("name", "edges"), [("100x50x4", RECTANGULAR_EDGES), ("d160x2", ROUND_EDGES)])
def test_table_follows_the_finite_elements_between_its_nodes(name, edges):
    section = as_section(name)
    edges_mm = half_lengths_mm(section, edges)
    lengths_mm = middles(edges_mm)
    direct = converged_intensity(section, edges_mm) / np.sqrt(1000)
    ratios = np.array([intensity_per_mpa(section, lengths_mm, loading) for loading in LOADINGS]) / direct
    ratios = ratios[:, lengths_mm <= longest_half_length_mm(section)]
    assert 0.99 < ratios.min() < ratios.max() < 1.06


@pytest.mark.parametrize("name", ["60x60x3", "40x80x2", "100x50x4", "d48x3"])
def test_short_crack_is_the_flat_plate_at_the_stress_in_the_middle_of_the_wall(name):
    section, lengths_mm = as_section(name), np.array([0, 1e-4, 0.01, 0.3])
    plate = np.sqrt(np.pi * lengths_mm / 1000)
    middle = 1 - section.wall_mm / section.height_mm
    assert intensity_per_mpa(section, lengths_mm, "axial") == pytest.approx(plate, rel=0.005)
    assert intensity_per_mpa(section, lengths_mm, "bending") == pytest.approx(plate * middle, rel=0.005)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(sections, st.sampled_from(LOADINGS))
def test_k_is_finite_and_never_falls(section, loading):
    found = intensity_per_mpa(section, np.linspace(0, section.perimeter_mm / 2, 2000), loading)
    assert np.isfinite(found).all()
    assert (found[1:] >= found[:-1] * (1 - 1e-12)).all()
    assert found[-1] > found[1] > 0


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.floats(0.33, 3), st.floats(5, 60), st.floats(6, 80))
def test_common_sections_are_covered_without_a_jump(aspect, width_over_wall, diameter_over_wall):
    box = Tube(2 * max(aspect * width_over_wall, 3.5), 2 * width_over_wall, 2)
    for section in (box, RoundTube(2 * diameter_over_wall, 2)):
        assert covers(section)
        lengths_mm = np.geomspace(0.01, longest_half_length_mm(section), 5000)
        assert np.diff(np.log(intensity_per_mpa(section, lengths_mm, "axial"))).max() < 0.05


def test_k_scales_with_the_root_of_size():
    lengths_mm = np.array([1, 10, 13, 30])
    small = intensity_per_mpa(Tube(40, 25, 3), lengths_mm, "bending")
    assert intensity_per_mpa(Tube(160, 100, 12), 4 * lengths_mm, "bending") == pytest.approx(2 * small)


def test_outside_the_table_k_errs_upwards():
    tube = RoundTube(300, 1)
    edges_mm = half_lengths_mm(tube, ROUND_EDGES)
    direct = converged_intensity(tube, edges_mm)[1] / np.sqrt(1000)
    assert (intensity_per_mpa(tube, middles(edges_mm), "axial") > 0.99 * direct).all()
    assert not any(covers(as_section(name)) for name in ["d300x1", "200x200x1", "200x20x2", "12x12x4"])


def test_where_the_solution_ends():
    assert longest_half_length_mm(Tube(60, 40, 3)) == pytest.approx(20 + 51)
    assert longest_half_length_mm(Tube(20, 40, 4)) == pytest.approx(20 + 16)
    assert longest_half_length_mm(RoundTube(48, 3)) == pytest.approx(24 * np.radians(150))


def test_unknown_loading_is_refused():
    with pytest.raises(LifeError, match="`loading` 'torsion'"):
        intensity_per_mpa(Tube(40, 25, 3), 5, "torsion")
