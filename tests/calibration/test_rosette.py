import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration import (
    CalibrationError,
    RosetteSurvey,
    axial_stress,
    bending_stress,
    hot_spot_stress,
    rosette_stress,
)

ANGLES = {"0/45/90": (0, 45, 90), "0/60/120": (0, 60, 120)}
STRESS = st.floats(-300, 300)


def measured(x, y, shear, layout="0/45/90"):
    """What a rosette on steel makes of a stress, through Hooke's law in each gauge's own axes."""
    strains = []
    for angle in np.radians(ANGLES[layout]):
        along = x * np.cos(angle) ** 2 + y * np.sin(angle) ** 2 + 2 * shear * np.sin(angle) * np.cos(angle)
        strains.append((along - 0.3 * (x + y - along)) / 0.21)
    return rosette_stress(*strains, modulus_mpa=210_000, layout=layout)


@pytest.mark.parametrize(
    ("layout", "strains", "expected"),
    [
        ("0/45/90", (500, 300, -100), (516.228, -116.228, 9.217, 111.083, 8.917, 106.904)),
        ("0/60/120", (600, -360, 300), (747.098, -387.098, -21.108, 145.608, -37.608, 167.607)),
    ],
)
def test_check_values(layout, strains, expected):
    stress = rosette_stress(*strains, layout=layout, modulus_mpa=210_000)
    found = (*stress.principal_microstrain, stress.angle_deg, *stress.principal, stress.von_mises)
    assert found == pytest.approx(expected, abs=5e-4)
    assert stress.to_frame()["s1_mpa"].tolist() == pytest.approx([expected[3]], abs=5e-4)


@given(STRESS, STRESS, STRESS, st.sampled_from(list(ANGLES)))
def test_principal_stresses_are_the_eigenvalues(x, y, shear, layout):
    stress = measured(x, y, shear, layout)
    eigenvalues = np.linalg.eigvalsh([[x, shear], [shear, y]])
    assert stress.principal == pytest.approx(eigenvalues[::-1], abs=1e-9)
    assert stress.normal(float(stress.angle_deg)) == pytest.approx(eigenvalues[1], abs=1e-9)
    assert abs(stress.signed_principal) == pytest.approx(np.abs(eigenvalues).max(), abs=1e-9)


def test_signed_stresses_keep_a_reversed_range():
    wave = np.array([100, -100, 50, np.nan])
    stress = measured(wave / 2, wave / 2, wave / 2)
    for signed in (stress.signed_principal, stress.signed_von_mises, stress.normal(45)):
        assert signed == pytest.approx(wave, nan_ok=True)


@pytest.mark.parametrize("cut", [0, 1, 137, 500])
def test_survey_finds_the_direction_wherever_the_record_is_cut(cut):
    wave = 100 * np.sin(np.linspace(0, 20 * np.pi, 500, endpoint=False))
    cosine, sine = np.cos(np.radians(-30)), np.sin(np.radians(-30))
    survey = RosetteSurvey()
    for part in (wave[:cut], np.array([np.nan]), wave[cut:]):
        survey.add(measured(part * cosine**2, part * sine**2, part * sine * cosine))
    assert (survey.critical_angle_deg, survey.invalid, survey.findings) == (-30, 1, ())
    assert survey.normal_sd_mpa().max() == pytest.approx(100 / 2**0.5)
    assert survey.principal_extremes_mpa == pytest.approx((wave.min(), wave.max()))


def test_survey_tells_of_jumps_under_steady_torsion_even_at_a_cut():
    survey = RosetteSurvey()
    for bending in (5.0, -5.0):
        survey.add(measured(np.array([bending]), 0, 80))
    assert [finding.kind for finding in survey.findings] == ["rosette_sign_jumps"]


def test_hot_spot():
    assert hot_spot_stress([[120, 0], [100, 100]]) == pytest.approx([133.4, -67])
    distances_mm = np.array([4, 8, 12])
    assert hot_spot_stress(
        200 - 9 * distances_mm + 0.2 * distances_mm**2, distances_mm=distances_mm
    ) == pytest.approx(200)
    assert hot_spot_stress([150, 130], distances_mm=[5, 15]) == pytest.approx(160)


def test_paired_gauges():
    assert (bending_stress(130, -70), axial_stress(130, -70)) == (100, 30)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: rosette_stress([1, 2], [1], [1, 2], modulus_mpa=2e5), "Resample"),
        (lambda: rosette_stress(1, 2, 3, modulus_mpa=210), "Give it in MPa"),
        (lambda: rosette_stress(1, 2, 3, modulus_mpa=2e5, layout="0/30/60"), "no rosette layout"),
        (lambda: hot_spot_stress([1]), "two or three"),
        (lambda: hot_spot_stress([1, 2, 3]), "distances"),
        (lambda: hot_spot_stress([1, 2], distances_mm=[3, 1.2]), "nearest first"),
        (lambda: RosetteSurvey().critical_angle_deg, "never valid"),
    ],
)
def test_impossible_requests(attempt, cause):
    with pytest.raises(CalibrationError, match=cause):
        attempt()
