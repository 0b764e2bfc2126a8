import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration import (
    Bridge,
    Calibration,
    CalibrationError,
    FourPointRig,
    accelerometer_from_flip,
    accelerometer_from_sensitivity,
    fit_readings,
    hot_spot_stress,
    zero_from_quiet_span,
)
from tests.calibration import published

RIG = {"width_mm": 7.8, "height_mm": 18, "support_span_mm": 180, "load_span_mm": 100, "lever_ratio": 50}


def gauge(name, degree=1, **options):
    fit = fit_readings(*published.points(name), degree=degree, load_unit="kg")
    return Calibration.from_fit(fit, mpa_per_load=published.MPA_PER_KG, gain=16, **options)


def test_published_gauge_constants():
    assert gauge("R1").with_gain(1).scale == pytest.approx(2.809, abs=5e-4)
    assert gauge("R2", loaded_in="compression").with_gain(1).scale == pytest.approx(2.754, abs=5e-4)


def test_falling_readings_need_their_sense_stated():
    with pytest.raises(CalibrationError, match="`loaded_in`"):
        gauge("R2")
    compressed = gauge("R2", loaded_in="compression")
    assert compressed.apply(383) == pytest.approx(-6 * published.MPA_PER_KG, rel=0.02)
    assert compressed.value_range == pytest.approx((-6 * published.MPA_PER_KG, 0))
    reversed_wiring = gauge("R2", loaded_in="tension")
    assert reversed_wiring.apply(383) == pytest.approx(-compressed.apply(383))
    assert "reversed_polarity" in [finding.kind for finding in reversed_wiring.findings]


@pytest.mark.parametrize("loaded_in", [None, "compression"])
def test_signed_loads_are_not_negated_again(loaded_in):
    fit = fit_readings([0, -50, -100], [2048, 1748, 1448], load_unit="MPa")
    assert Calibration.from_fit(fit, loaded_in=loaded_in).apply(1448) == pytest.approx(-100)
    with pytest.raises(CalibrationError, match="carry signs"):
        Calibration.from_fit(fit, loaded_in="tension")


@pytest.mark.parametrize(
    ("unit", "result", "value"),
    [("kg", "kg", 2), ("ksi", "MPa", 13.78951), ("N/mm²", "MPa", 2), ("кПа", "MPa", 2e-3)],
)
def test_only_a_stress_becomes_mpa(unit, result, value):
    calibration = Calibration.from_fit(fit_readings([0, 1, 2], [0, 10, 20], load_unit=unit))
    assert (calibration.unit, calibration.apply(20)) == (result, pytest.approx(value))


@pytest.mark.parametrize(
    ("reading", "unit", "options", "cause"),
    [
        ([0, 1, 2, 3], None, {}, "unit of the load is unknown"),
        ([0, 1, 2, 3], "MPa", {"mpa_per_load": 46.565}, "already a stress"),
        ([7, 7, 7, 7], "MPa", {}, "do not change"),
        ([0, 3, 4, 3], "MPa", {}, "turns back"),
    ],
)
def test_fits_that_cannot_be_inverted(reading, unit, options, cause):
    with pytest.raises(CalibrationError, match=cause):
        Calibration.from_fit(fit_readings(range(4), reading, degree=2, load_unit=unit), **options)


@given(st.floats(0, 6), st.sampled_from([2, 3]))
def test_a_curve_inverts_its_fit(kilograms, degree):
    calibration = gauge("R2", degree, loaded_in="compression")
    assert calibration.linear is None
    value = calibration.apply(calibration.fit.predict(kilograms))
    assert value == pytest.approx(-kilograms * published.MPA_PER_KG, abs=1e-9)


def test_a_curve_goes_on_along_its_tangent():
    curve = Calibration(scale=1, unit="MPa", curvature=(-0.004,), value_range=(0, 100))
    values = curve.apply([-50, 60, 160, np.nan])
    assert values == pytest.approx([-50, 100, 600, np.nan], nan_ok=True)


def test_strain_becomes_stress_also_along_a_curve():
    strain = Calibration(scale=2, unit="µm/m", zero=5, curvature=(1e-5, 1e-9), value_range=(0, 1000))
    assert strain.as_stress(modulus_mpa=2e5).apply([105, 400]) == pytest.approx(
        0.2 * strain.apply([105, 400])
    )
    with pytest.raises(CalibrationError, match="Give it in MPa"):
        strain.as_stress(modulus_mpa=210)


@pytest.mark.parametrize(
    ("extremes", "severities"),
    [((2050, 3640), []), ((1500, 3000), ["note"]), ((2100, 3900), ["warning"]), ((100, 3000), ["warning"])],
)
def test_readings_outside_the_calibrated_range(extremes, severities):
    assert [finding.severity for finding in gauge("R1").range_findings(*extremes)] == severities


def test_the_range_follows_gain_and_zero():
    assert not gauge("R1").with_gain(32).with_zero(800).range_findings(800, 3900)
    assert gauge("R1").with_gain(8).range_findings(2050, 3000)


@pytest.mark.parametrize(
    "bad", [{"scale": 0}, {"scale": np.nan}, {"zero": np.inf}, {"gain": -1}, {"curvature": (1,)}]
)
def test_impossible_calibrations(bad):
    with pytest.raises(CalibrationError):
        Calibration(**{"scale": 1, "unit": "MPa", **bad})


def test_zero_from_a_span_says_when_it_is_not_quiet():
    wave = np.sin(np.linspace(0, 10 * np.pi, 1000, endpoint=False))
    calibration = Calibration(scale=0.172, unit="MPa")
    quiet = zero_from_quiet_span(calibration, [*(2060 + 3 * wave), np.nan])
    assert (quiet.zero, quiet.findings) == (pytest.approx(2060), ())
    assert zero_from_quiet_span(calibration, 2060 + 100 * wave).findings[0].kind == "calibration_zero"
    with pytest.raises(CalibrationError, match="no valid sample"):
        zero_from_quiet_span(calibration, [np.nan])


def test_rig_follows_beam_theory():
    assert FourPointRig(**RIG).mpa_per("kg") == pytest.approx(published.MPA_PER_KG, abs=5e-4)
    # A force F shared by the two points gives 3 F (L - l) / (2 b h^2).
    shared = FourPointRig(**RIG | {"lever_ratio": 0.5})
    assert shared.mpa_per("kN") == pytest.approx(3 * 1000 * 80 / (2 * 7.8 * 18**2))
    with pytest.raises(CalibrationError, match="takes weights"):
        shared.mpa_per("g")
    with pytest.raises(CalibrationError, match="between the supports"):
        FourPointRig(**RIG | {"load_span_mm": 200})


def test_accelerometers():
    assert accelerometer_from_flip(1640, 2460).apply([1640, 2050, 2460]) == pytest.approx([1, 0, -1])
    assert accelerometer_from_sensitivity(300, mv_per_reading=1000, zero=1.65).apply(2.25) == pytest.approx(2)
    with pytest.raises(CalibrationError, match="piezoelectric"):
        accelerometer_from_flip(2048, 2048)


@pytest.mark.parametrize(("unit", "limit"), [("deg/s", 1), ("°/s", 1), ("dps", 1), ("rad/s", 0.017453)])
def test_a_rate_sensor_is_at_rest_below_one_degree_a_second(unit, limit):
    sensor = Calibration(scale=limit, unit=unit)
    assert not zero_from_quiet_span(sensor, [-0.99, 0.99]).findings
    assert zero_from_quiet_span(sensor, [-1.01, 1.01]).findings


def test_masked_readings_stay_invalid():
    readings = np.ma.masked_equal(np.array([2050, 65535, 2054], np.uint16), 65535)
    sensor = Calibration(scale=0.5, zero=2048, unit="MPa")
    np.testing.assert_array_equal(sensor.apply(readings), [1, np.nan, 3])
    assert zero_from_quiet_span(sensor, readings).zero == 2052
    assert fit_readings([0, 1, 2], readings).mean_slope == pytest.approx(2)
    for derived in (hot_spot_stress([readings, readings]), Bridge("half", 2.0).microstrain(readings)):
        assert np.isnan(derived).tolist() == [False, True, False]


def test_a_misspelt_sense_of_a_shunt_does_not_turn_the_sign():
    with pytest.raises(CalibrationError, match="Choose one of tension, compression"):
        Bridge("quarter", 2.0).shunt_calibration(
            gauge_ohm=350, shunt_ohm=1e5, unshunted=0, shunted=-1, imitates="Compression"
        )
