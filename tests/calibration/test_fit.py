import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from calibration import CalibrationError, fit_readings, sd_between_passes
from tests.calibration import published


def kinds(fit):
    return [finding.kind for finding in fit.findings]


@pytest.mark.parametrize(("gauge", "degree", "coefficients", "residual_sd"), published.FITS)
def test_published_fits(gauge, degree, coefficients, residual_sd):
    fit = fit_readings(published.KILOGRAMS + 1, published.rounded_means(gauge), degree=degree)
    assert fit.coefficients == pytest.approx(coefficients, rel=6e-5)
    assert fit.residual_sd == pytest.approx(residual_sd, abs=5e-4)
    assert not fit.degree_tests[0].justified


@pytest.mark.parametrize("name", ["Norris", "Pontius"])
def test_nist_certified_values(samples, name):
    path = samples / "reference" / f"{name}.dat"
    estimates, sds, residual_sd, r_squared = published.certified_values(path)
    reading, load = np.loadtxt(path, skiprows=60, unpack=True)
    fit = fit_readings(load, reading, degree=len(estimates) - 1)
    np.testing.assert_allclose(fit.coefficients, estimates, rtol=1e-11)
    np.testing.assert_allclose(fit.coefficient_sd, sds, rtol=1e-11)
    np.testing.assert_allclose([fit.residual_sd, fit.r_squared], [residual_sd, r_squared], rtol=1e-11)
    assert fit.degree_tests[0].justified == (name == "Pontius")


def test_large_loads_keep_their_digits():
    load = np.arange(1, 21) * 1.5e5
    fit = fit_readings(load, 7e-4 + 7e-7 * load - 3e-15 * load**2, degree=2)
    np.testing.assert_allclose(fit.coefficients, [7e-4, 7e-7, -3e-15], rtol=1e-10)


def test_line_and_its_band_equal_the_textbook():
    load, reading = published.points("R1")
    fit, line = fit_readings(load, reading), stats.linregress(load, reading)
    assert fit.coefficient_sd == pytest.approx([line.intercept_stderr, line.stderr])
    assert fit.r_squared == pytest.approx(line.rvalue**2)
    assert fit.confidence_half_width([0])[0] == pytest.approx(stats.t.ppf(0.975, 19) * line.intercept_stderr)
    assert fit.to_frame()["residual"].tolist() == pytest.approx(reading - line.intercept - line.slope * load)


def test_weighted_fit_equals_numpy():
    load, reading = published.points("R2")
    sd = sd_between_passes(load, reading)
    assert sd[:7] == pytest.approx(published.PASSES["R2"].std(axis=0, ddof=1))
    fit = fit_readings(load, reading, degree=2, sd=sd)
    coefficients, covariance = np.polyfit(load, reading, 2, w=1 / sd, cov=True)
    assert fit.coefficients == pytest.approx(coefficients[::-1])
    assert fit.covariance == pytest.approx(covariance[::-1, ::-1])


def test_degree_test_is_the_t_test_of_the_top_coefficient():
    load, reading = published.points("R2")
    coefficients, covariance = np.polyfit(load, reading, 2, cov=True)
    t_statistic = coefficients[0] / covariance[0, 0] ** 0.5
    [test] = fit_readings(load, reading).degree_tests
    assert test.f_statistic == pytest.approx(t_statistic**2)
    assert test.p_value == pytest.approx(2 * stats.t.sf(t_statistic, 18))


def test_a_bent_sensor_is_told_to_use_a_parabola():
    load = np.arange(11.0)
    fit = fit_readings(load, 100 * load + load**2)
    assert kinds(fit) == ["calibration_degree"]
    # The best line through x^2 on 0..10 is 10 x - 15.
    assert fit.nonlinearity_percent == pytest.approx(100 * 15 / 1100)


def test_an_error_in_every_pass_does_not_average_out():
    line = stats.linregress(published.KILOGRAMS, published.PASSES["R2"].mean(axis=0))
    assert fit_readings(*published.points("R2")).relative_uncertainty == pytest.approx(
        line.stderr / -line.slope
    )


@pytest.mark.parametrize("degree", [1, 2])
def test_r2_at_five_kilograms_is_named(degree):
    fit = fit_readings(*published.points("R2"), degree=degree, load_unit="kg")
    assert [(suspect.load, suspect.passes) for suspect in fit.suspects] == [(5, 3)]
    assert "At 5 kg" in fit.findings[0].message
    others = published.KILOGRAMS != 5
    means = published.PASSES["R2"].mean(axis=0)
    without = np.polyfit(published.KILOGRAMS[others], means[others], degree)
    assert fit.suspects[0].deviation == pytest.approx(means[5] - np.polyval(without, 5))
    assert not fit_readings(*published.points("R1"), degree=degree).suspects


@pytest.mark.parametrize("passes", [1, 3])
def test_sound_tables_are_seldom_suspected(passes):
    random, load = np.random.default_rng(0), np.tile(np.arange(7.0), passes)
    tables = 2048 + 265 * load + random.normal(scale=5, size=(300, len(load)))
    assert np.mean([bool(fit_readings(load, reading).suspects) for reading in tables]) < 0.035


def test_a_small_error_at_one_load_is_named_when_the_repeats_are_tight():
    load, reading = published.points("R2")
    line = 2021 - 270.5 * load
    shrunk = line + (reading - line) / 5  # 5 kg is now 1.2 % of the span off
    assert [suspect.load for suspect in fit_readings(load, shrunk).suspects] == [5]


def test_r2_is_named_from_its_means_alone():
    fit = fit_readings(published.KILOGRAMS, published.rounded_means("R2"))
    assert [suspect.load for suspect in fit.suspects] == [5]


def test_a_slip_in_one_pass_is_named_alone():
    load, reading = published.points("R1")
    slipped = np.where(reading == 2581.5, 2851.5, reading)
    assert [(s.load, s.reading, s.passes) for s in fit_readings(load, slipped).suspects] == [(2, 2851.5, 1)]


def test_hysteresis_is_kept_apart_from_repeatability():
    load = np.tile([0, 1, 2, 3, 4, 3, 2, 1, 0], 2)
    lag = np.tile([0, 0, 0, 0, 0, 4, 8, 4, 2], 2)
    directions = np.tile([False] * 5 + [True] * 4, 2)
    fit = fit_readings(load, 100 * load + lag + np.repeat([-1, 1], 9), unloading=directions)
    assert fit.hysteresis_percent == pytest.approx(100 * 8 / 399)
    assert fit.repeatability_percent == pytest.approx(100 * 2**0.5 / 399)
    assert fit_readings(load[:9], 100 * load[:9] + lag[:9]).unloading.tolist() == directions[:9].tolist()


def test_passes_that_only_rise_show_no_hysteresis():
    assert fit_readings(*published.points("R1")).hysteresis_percent is None


def test_two_points_give_a_line_of_unknown_error():
    fit = fit_readings([0, 2], [10, 30])
    assert fit.coefficients == pytest.approx([10, 10])
    assert (fit.residual_sd, fit.relative_uncertainty, kinds(fit)) == (None, None, ["poor_calibration"])


def test_a_missing_reading_is_left_out_and_told():
    fit = fit_readings([0, 1, 2, 3], [0, np.nan, 4, 6])
    assert (len(fit.load), kinds(fit)) == (3, ["calibration_table"])


@pytest.mark.parametrize("reading", [[5, 5, 5, 5, 5], [3, 9, 1, 7, 4]])
def test_readings_that_ignore_the_load_are_critical(reading):
    assert fit_readings(range(5), reading).findings[0].severity == "critical"


@pytest.mark.parametrize(
    ("load", "reading", "options", "cause"),
    [
        ([0, 1], [1, 2], {"degree": 2}, "at least 3 different loads"),
        ([0, 1, 0, 1], [1, 2, 1, 2], {"degree": 2}, "at least 3 different loads"),
        ([], [], {}, "at least 2"),
        ([0, 1], [1, 2], {"degree": 0}, "degree is 0"),
        ([0, 1, 2], [1, 2], {}, "pair up"),
        ([0, 1, 2], [0, 1e-300, 3e-300], {}, "smaller unit"),
        ([0, 1, 2], [1, np.inf, 3], {}, "infinite"),
        ([0, 1, 2], [1, 2, 3], {"sd": [1, 0, 1]}, "standard deviation"),
        (np.arange(100_001), np.arange(100_001), {}, "more than"),
    ],
)
def test_impossible_fits(load, reading, options, cause):
    with pytest.raises(CalibrationError, match=cause):
        fit_readings(load, reading, **options)


def test_weights_need_repeats():
    with pytest.raises(CalibrationError, match="load 1 show no scatter"):
        sd_between_passes([0, 0, 1], [1, 2, 3])


@given(st.floats(-1e4, 1e4), st.floats(0.01, 1e3), st.sampled_from([-1, 1]), st.integers(3, 30))
def test_an_exact_line_is_recovered_without_findings(zero, slope, sign, count):
    load = np.arange(float(count))
    fit = fit_readings(load, zero + sign * slope * load)
    assert fit.coefficients == pytest.approx([zero, sign * slope], abs=1e-8)
    assert not fit.findings
