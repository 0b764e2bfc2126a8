import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration import CalibrationError, find_plateaus, fit_staircase
from tests.calibration.simulated import COUNTS_PER_KG, ZERO, staircase

UP_AND_DOWN = [0, 1, 2, 3, 4, 5, 6, 5, 4, 3, 2, 1, 0]


def assert_recovers_the_line(readings, rate_hz, loads=UP_AND_DOWN, tolerance=2e-3):
    fit, _ = fit_staircase(find_plateaus(readings, rate_hz), loads)
    assert fit.coefficients == pytest.approx([ZERO, COUNTS_PER_KG], rel=tolerance)
    return fit


@given(
    st.sampled_from([10, 50, 200, 1000]),
    st.floats(0, 8),
    st.floats(0, 60),
    st.floats(0, 3),
    st.integers(0, 999),
)
def test_staircases_of_many_kinds(rate_hz, noise, swing, ramp_s, seed):
    readings = staircase(UP_AND_DOWN, rate_hz, noise=noise, swing=swing, ramp_s=ramp_s, seed=seed)
    assert_recovers_the_line(readings, rate_hz, tolerance=5e-3)


def test_hum_spikes_dropouts_and_a_knock():
    readings = staircase(UP_AND_DOWN, 1000, hum=20)
    readings[::1777] = 4095
    readings[3000:3600] = np.nan
    readings[11_000:11_400] += 300
    assert not assert_recovers_the_line(readings, 1000).suspects


def test_one_sample_a_second():
    assert_recovers_the_line(staircase(UP_AND_DOWN, 1, hold_s=15), 1)


def test_plateaus_are_placed_in_time():
    plateaus = find_plateaus(np.repeat([0.0, 1e-3, 2e-3], [400, 200, 300]), 100)
    assert [(each.start_s, each.end_s) for each in plateaus] == [(0, 4), (4, 6), (6, 9)]


def test_passes_share_the_plateau_between_them():
    fit = assert_recovers_the_line(staircase([0, 2, 0, 0, 2, 0]), 200, [0, 2, 0] * 2)
    assert fit.load.tolist() == [0, 2, 0, 2, 0]


def test_a_short_pause_is_passed_over_and_told():
    readings = ZERO + COUNTS_PER_KG * np.repeat([0, 0.4, 1, 2], [600, 150, 600, 600])
    assert "pauses" in assert_recovers_the_line(readings, 100, [0, 1, 2]).findings[0].message


@pytest.mark.parametrize("loads", [[0, 1, 2], [0, 1, 2, 3, 4]])
def test_a_wrong_number_of_loads_is_never_guessed_at(loads):
    with pytest.raises(CalibrationError, match="but 4 plateaus"):
        fit_staircase(find_plateaus(staircase([0, 1, 2, 3]), 200), loads)


@pytest.mark.parametrize(
    ("readings", "count"), [([], 0), ([np.nan] * 900, 0), ([7.0] * 900, 1), (np.arange(900), 0)]
)
def test_records_that_are_no_staircase(readings, count):
    assert len(find_plateaus(readings, 100)) == count
