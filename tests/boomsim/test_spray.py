import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from boomsim import BoomsimError, Nozzles, dose_across, height_quality


@pytest.mark.parametrize("angle_deg, height_m", [(80, 0.596), (120, 0.289)])
def test_published_overlap_heights_give_an_even_dose(angle_deg, height_m):
    nozzles = Nozzles(angle_deg=angle_deg)
    assert nozzles.overlap_height_m == pytest.approx(height_m, abs=5e-4)
    profile = dose_across(nozzles, nozzles.overlap_height_m)
    assert (profile.lowest, profile.highest) == pytest.approx((1, 1))


def test_the_published_height_band_keeps_the_dose_within_ten_percent():
    assert Nozzles().dose_deviation(np.linspace(0.555, 0.645, 50)).max() < 0.1


@pytest.mark.parametrize("tolerance", [0.02, 0.1])
def test_the_dose_reaches_its_tolerance_at_both_ends_of_the_even_band(tolerance):
    nozzles = Nozzles(dose_tolerance=tolerance)
    for height_m in nozzles.even_band_m:
        assert dose_across(nozzles, height_m).highest == pytest.approx(1 + tolerance)


def test_a_wide_tolerance_has_no_upper_height():
    assert Nozzles(dose_tolerance=0.15).even_band_m[1] == math.inf


@given(st.floats(60, 130), st.floats(0.25, 0.75), st.floats(0.3, 1.2))
def test_the_closed_forms_match_the_sum_of_the_fans(angle_deg, spacing_m, height_m):
    nozzles = Nozzles(angle_deg=angle_deg, spacing_m=spacing_m)
    profile = dose_across(nozzles, height_m)
    assert nozzles.dose_deviation(height_m) == pytest.approx(profile.highest - 1, abs=1e-9)
    assert nozzles.dose_variation(height_m) == pytest.approx(profile.variation, rel=0.03, abs=1e-3)
    assert profile.dose[profile.counted].mean() == pytest.approx(1, abs=0.02)


def test_roll_stripes_the_low_side():
    profile = dose_across(Nozzles(), 0.6, roll_deg=1.5)
    left, right = (profile.dose[profile.counted & (side * profile.position_m > 9)] for side in (-1, 1))
    assert np.ptp(left) > 1 and np.ptp(right) < 0.3


def test_shares_of_a_swinging_tip_follow_the_arcsine_law():
    heights_m = 0.6 + 0.09 * np.sin(np.linspace(0, 2 * np.pi, 60_000, endpoint=False))
    quality = height_quality(Nozzles(), heights_m, target_height_m=0.6, tolerance_m=0.045)
    shares = quality.within_tolerance_share, quality.too_low_share, quality.too_high_share
    assert shares == pytest.approx([1 / 3] * 3, abs=1e-3)
    lowest_even_m = 0.5 / math.tan(math.radians(40)) / 1.1
    assert quality.even_dose_share == pytest.approx(
        0.5 + math.asin((0.6 - lowest_even_m) / 0.09) / np.pi, abs=1e-3
    )
    assert not quality.findings


def test_invalid_heights_and_strikes_are_reported():
    quality = height_quality(Nozzles(), [0.6, np.nan, 0.6, -0.1, 0.61])
    assert quality.within_tolerance_share == 0.75
    assert [finding.kind for finding in quality.findings] == ["heights_invalid", "tip_strike"]


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: Nozzles(angle_deg=180), "fan angle"),
        (lambda: Nozzles(spacing_m=50), "nozzle spacing"),
        (lambda: dose_across(Nozzles(), 0.6, roll_deg=5), "tip in the ground"),
        (lambda: dose_across(Nozzles(), 5, width_m=2), "wider than the boom"),
        (lambda: height_quality(Nozzles(), [np.nan]), "no valid heights"),
        (lambda: height_quality(Nozzles(), [600, 610]), "median height"),
    ],
)
def test_impossible_sprays_are_refused(build, cause):
    with pytest.raises(BoomsimError, match=cause):
        build()
