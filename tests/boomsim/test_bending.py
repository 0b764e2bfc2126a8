import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.optimize import brentq

from boomsim import (
    EXAMPLE_BOOM,
    Boom,
    BoomsimError,
    FrameMotion,
    RigidBoom,
    Segment,
    Suspension,
    bending_modes,
    manoeuvre,
    simulate,
    transmissibility,
)
from boomsim.linkage import DIRECT

RIGIDITY_N_M2 = 2e11 * 1000e-8
# The frequency of a 24 m uniform beam is this times (beta L)^2.
UNIT_HZ = math.sqrt(RIGIDITY_N_M2 / 15) / 24**2 / (2 * math.pi)


def uniform(lengths_m=(12,), second_moment_cm4=1000, **options):
    section = {"mass_kg_m": 15, "second_moment_cm4": second_moment_cm4, "section_modulus_cm3": 80}
    return Boom([Segment(length_m=length_m, **section) for length_m in lengths_m], **options)


def test_a_free_uniform_beam_has_the_closed_form_modes():
    modes = bending_modes(uniform(), None, count=6)
    roots = np.array([4.730040745, 7.853204624, 10.99560784, 14.13716549])
    assert modes.frequency_hz[:2] == pytest.approx(0, abs=1e-3)
    assert modes.frequency_hz[2:] == pytest.approx(UNIT_HZ * roots**2, rel=1e-6)
    assert modes.family[2:] == ("heave", "roll", "heave", "roll")
    x, half = roots[0] * modes.position_m / 24, roots[0] / 2
    assert modes.shapes[2] == pytest.approx(
        (np.cos(x) / np.cos(half) + np.cosh(x) / np.cosh(half)) / 2, abs=1e-5
    )


def test_stiff_springs_at_the_tips_give_a_simply_supported_beam():
    modes = bending_modes(uniform(), Suspension(stiffness_n_m=1e10, half_spacing_m=12), count=4)
    assert modes.frequency_hz == pytest.approx(UNIT_HZ * (np.pi * np.arange(1, 5)) ** 2, rel=1e-4)
    assert modes.shapes[1] == pytest.approx(
        modes.shapes[1, 180] * np.sin(np.pi * modes.position_m / 12), abs=1e-3
    )


def test_stiff_springs_at_the_centre_give_two_cantilevers():
    modes = bending_modes(uniform(), Suspension(stiffness_n_m=1e10, half_spacing_m=0.01), count=4)
    heave_hz = modes.frequency_hz[np.array(modes.family) == "heave"]
    assert heave_hz == pytest.approx(4 * UNIT_HZ * np.array([1.875104, 4.694091]) ** 2, rel=1e-3)


@settings(max_examples=5)
@given(st.lists(st.floats(0.05, 2), min_size=1, max_size=5))
def test_cutting_a_uniform_beam_into_segments_changes_nothing(lengths_m):
    cut = bending_modes(uniform((*lengths_m, 12 - sum(lengths_m))), Suspension())
    assert cut.frequency_hz == pytest.approx(bending_modes(uniform(), Suspension()).frequency_hz, rel=1e-4)


def carry(boom, omega, spring, family, to_m, base_m=0.0):
    """Exact transfer matrices for [deflection, slope, moment, shear, 1] from the centre line outwards."""
    state = np.eye(5, dtype=complex)[:, [0, 2, 4] if family == "heave" else [1, 3, 4]]
    stops_m = sorted({x for x in (*boom.edges_m, 0.525, to_m) if x <= to_m})
    for start_m, end_m in itertools.pairwise(stops_m):
        segment = boom.segments[np.searchsorted(boom.edges_m, start_m, side="right") - 1]
        system = np.diag([1, 1 / (2e3 * segment.second_moment_cm4), 1, 0], 1)
        system[3, 0] = segment.mass_kg_m * omega**2
        state = expm(system * (end_m - start_m)) @ state
        if end_m == 0.525:
            state[3] -= spring * (state[0] - base_m * state[4])
    return state


def test_the_stepped_boom_matches_exact_transfer_matrices():
    modes = bending_modes(EXAMPLE_BOOM, Suspension(), count=6)
    for frequency_hz, family in zip(modes.frequency_hz, modes.family, strict=True):

        def free_tip(hz, family=family):
            return np.linalg.det(carry(EXAMPLE_BOOM, 2 * np.pi * hz, 24000 * 1.21, family, 12)[2:4, :2]).real

        assert frequency_hz == pytest.approx(
            brentq(free_tip, 0.9 * frequency_hz, 1.1 * frequency_hz), rel=1e-4
        )


@pytest.mark.parametrize(
    "family, frequency_hz", [("heave", 1.0), ("heave", 2.5), ("heave", 7.0), ("roll", 4.0)]
)
def test_steady_stress_and_tip_motion_match_exact_transfer_matrices(family, frequency_hz):
    boom = Boom(EXAMPLE_BOOM.segments, damping_ratio=0.0005)
    suspension = Suspension(stiffness_n_m=60_000, damping_ns_m=12_000, linkage=DIRECT)
    omega, time_s = 2 * np.pi * frequency_hz, np.arange(40_000) / 2000
    wave = 0.01 * np.sin(omega * time_s)
    frame = FrameMotion(wave * (family == "heave"), wave / 0.525 * (family == "roll"), 2000).eased_in(8)
    sections_m, moduli_cm3 = (0.3, 1.0, -3.0, 9.0), (205, 88.5, 88.5, 22)
    response = simulate(boom, suspension, frame, sections_m=sections_m).after(16)

    def exact(at_m):
        arguments = boom, omega, 60_000 + 12_000j * omega, family
        tip = carry(*arguments, 12, 0.01)[2:4]
        return carry(*arguments, at_m, 0.01) @ [*np.linalg.solve(tip[:, :2], -tip[:, 2]), 1]

    def phasor(history):
        return 2j * np.mean(history * np.exp(-1j * omega * time_s[32_000:]))

    for at_m, modulus_cm3, stress_mpa in zip(sections_m, moduli_cm3, response.stress_mpa, strict=True):
        side = -1 if at_m < 0 and family == "roll" else 1
        assert phasor(stress_mpa) == pytest.approx(-side * exact(abs(at_m))[2] / modulus_cm3, rel=0.01)
    assert phasor(response.tip_m[1]) == pytest.approx(exact(12)[0], rel=0.01)
    if family == "heave":
        assert transmissibility(boom, suspension, frequency_hz) == pytest.approx(
            abs(exact(0)[0]) / 0.01, rel=0.01
        )


def test_a_very_stiff_boom_moves_as_the_rigid_one():
    stiff = uniform(second_moment_cm4=1e7)
    rigid = RigidBoom(mass_kg=360, roll_inertia_kg_m2=360 * 24**2 / 12)
    bending, expected = (simulate(boom, Suspension(), manoeuvre(6)) for boom in (stiff, rigid))
    assert bending.tip_m == pytest.approx(expected.tip_m, abs=2e-3)


def test_static_stress_of_a_uniform_beam():
    weight_n_m = 15 * 9.80665
    assert uniform().static_stress_mpa(-4, 0.525) == pytest.approx(weight_n_m * 8**2 / 2 / 80)
    assert uniform().static_stress_mpa(0, 12) == pytest.approx(-weight_n_m * 24**2 / 8 / 80)


def test_the_example_boom_has_the_published_mass_and_inertia():
    assert (EXAMPLE_BOOM.mass_kg, EXAMPLE_BOOM.roll_inertia_kg_m2) == pytest.approx((353, 9235.8), rel=1e-3)


def test_a_table_of_the_response_names_sides_and_units():
    table = simulate(EXAMPLE_BOOM, Suspension(), manoeuvre(1), sections_m=[-1, 2.5]).to_frame()
    assert list(table)[:3] == [
        "stress_left_1m [MPa]",
        "stress_right_2.5m [MPa]",
        "frame_acceleration [m/s^2]",
    ]
    assert table.index[-1] == pytest.approx(0.998)


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: Boom([]), "number of segments"),
        (lambda: uniform(modulus_mpa=200), "elastic modulus"),
        (lambda: uniform(second_moment_cm4=1e-5), "second moment"),
        (lambda: bending_modes(uniform(), Suspension(half_spacing_m=13)), "beyond the tips"),
        (lambda: bending_modes(uniform(), None, count=10**6), "number of modes"),
        (lambda: simulate(uniform(), Suspension(), manoeuvre(1), sections_m=[12.5]), "position on the boom"),
        (lambda: simulate(RigidBoom(), Suspension(), manoeuvre(1), sections_m=[1]), "no stresses"),
        (lambda: transmissibility(uniform(), Suspension(), [0, 1]), "above zero"),
    ],
)
def test_impossible_requests_are_refused(build, cause):
    with pytest.raises(BoomsimError, match=cause):
        build()
