import numpy as np
import pytest
from scipy import signal

from boomsim import (
    BoomsimError,
    Chassis,
    FrameMotion,
    Waves,
    measured_frame,
    random_ground,
    sine_ground,
    single_bump,
)
from boomsim.roughness import SPACING_M, wheel_tracks_m

CLASS_MEANS = dict(zip("ABCDEFGH", (16, 64, 256, 1024, 4096, 16384, 65536, 262144), strict=True))


@pytest.mark.parametrize("road_class", CLASS_MEANS)
def test_each_track_has_the_variance_of_its_iso_8608_class(road_class):
    variance_m2 = CLASS_MEANS[road_class] * 1e-6 * 0.1**2 * (1 / 0.011 - 1 / 2.83)
    assert np.var(wheel_tracks_m(road_class, 1000), axis=1) == pytest.approx(variance_m2, rel=1e-6)


def test_the_density_falls_with_slope_minus_two_through_the_class_mean():
    cycles_m, densities = signal.welch(
        np.array(wheel_tracks_m("d", 10_000, seed=3)), 1 / SPACING_M, nperseg=8192
    )
    band = (cycles_m > 0.03) & (cycles_m < 2.7)
    for density in densities:
        slope, at_reference = np.polyfit(np.log(cycles_m[band] / 0.1), np.log(density[band]), 1)
        assert slope == pytest.approx(-2, abs=0.02)
        assert np.exp(at_reference) == pytest.approx(1024e-6, rel=0.05)
        assert density[cycles_m > 3].max() < 1e-4 * density[band].min()


def test_long_waves_lift_both_wheels_and_short_ones_do_not():
    cycles_m, coherence = signal.coherence(*wheel_tracks_m("C", 10_000), 1 / SPACING_M, nperseg=4096)
    assert coherence[(cycles_m > 0.012) & (cycles_m < 0.03)].mean() > 0.6
    assert coherence[(cycles_m > 1) & (cycles_m < 2)].mean() < 0.05


def test_the_frame_sees_the_density_at_its_speed_through_the_tyres():
    frame = random_ground("C", 18, 900, seed=1)
    hz, density = signal.welch(frame.heave_m, frame.rate_hz, nperseg=8192)
    band = (hz > 0.5) & (hz < 10)
    ratio, cycles_m = hz[band] / 2, hz[band] / 5
    tyres = np.abs((1 + 0.4j * ratio) / (1 - ratio**2 + 0.4j * ratio)) ** 2
    both_wheels = (1 + np.exp(-7.2 * cycles_m)) / 2
    expected = 256e-6 * (cycles_m / 0.1) ** -2 / 5 * tyres * both_wheels
    assert np.mean(density[band] / expected) == pytest.approx(1, abs=0.05)


def test_one_seed_is_one_field():
    short, long, other = (random_ground("B", 10, s, seed=seed) for s, seed in ((10, 5), (40, 5), (10, 6)))
    assert short.heave_m[:-2] == pytest.approx(long.heave_m[:4998], abs=1e-9)
    assert np.abs(short.heave_m - other.heave_m).max() > 1e-3


def test_a_slow_bump_lifts_one_wheel_or_both():
    one, both = (single_bump(0.5, 20, height_m=0.1, both_wheels=both) for both in (False, True))
    assert (one.heave_m.max(), one.roll_rad.max()) == pytest.approx((0.05, np.arctan(0.1 / 1.8)), rel=0.01)
    assert both.heave_m.max() == pytest.approx(0.1, rel=0.01) and not both.roll_rad.any()


def test_a_frame_that_falls_faster_than_gravity_is_reported():
    smooth, rough = (random_ground(road_class, 12, 20).findings for road_class in "CG")
    assert not smooth and [finding.kind for finding in rough] == ["wheels_leave_ground"]


@pytest.mark.parametrize("rate_hz", [51.2, 200, 2000])
def test_measured_acceleration_integrates_to_the_motion_behind_it(rate_hz):
    def motion(t, derivative):
        waves = ((0.03, 2 * np.pi * 0.9), (0.004, 2 * np.pi * 6.3))
        return sum(size * w**derivative * np.sin(w * t + derivative * np.pi / 2) for size, w in waves)

    time_s = np.arange(round(60 * rate_hz)) / rate_hz
    frame = measured_frame(9.81 + motion(time_s, 2), rate_hz, roll_rate_rad_s=0.02 + motion(time_s, 1))
    middle = slice(10_000, 20_000)
    assert frame.duration_s == pytest.approx(60)
    assert frame.heave_m[middle] == pytest.approx(motion(frame.time_s, 0)[middle], abs=5e-4)
    assert frame.roll_rad[middle] == pytest.approx(motion(frame.time_s, 0)[middle], abs=5e-4)
    assert frame.heave_acceleration_ms2[middle].std() == pytest.approx(motion(time_s, 2).std(), rel=0.005)
    assert np.abs(frame.heave_acceleration_ms2).max() < 1.05 * np.abs(motion(time_s, 2)).max()


def test_a_few_invalid_samples_are_bridged_and_reported():
    acceleration_ms2 = np.sin(np.arange(3000) / 10)
    acceleration_ms2[500:503] = np.nan
    assert "motion_bridged" in [finding.kind for finding in measured_frame(acceleration_ms2, 100).findings]


SWAY = np.sin(np.arange(3000) / 10)


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: random_ground("Z", 10, 10), "no class 'Z'"),
        (lambda: random_ground("C", 0, 10), "speed"),
        (lambda: random_ground("C", 10, 1e12), "duration"),
        (lambda: random_ground("C", 10, 10, seed=-1), "seed"),
        (lambda: sine_ground(50, 10, waves=Waves(bump_length_m=0.1)), "above the model's 25 Hz"),
        (lambda: single_bump(1, 3), "ends before the bump"),
        (lambda: Chassis(bounce_hz=np.nan), "bounce frequency"),
        (lambda: sine_ground(10, 5) + sine_ground(10, 6), "same duration"),
        (lambda: FrameMotion(SWAY * np.nan, SWAY), "largest heave"),
        (lambda: measured_frame(SWAY * 500, 100), "raw counts"),
        (lambda: measured_frame(SWAY * 0, 100), "never changes"),
        (lambda: measured_frame(SWAY[:100], 100), "duration of the acceleration"),
        (lambda: measured_frame(np.where(SWAY > 0.9, np.nan, SWAY), 100), "samples are invalid"),
    ],
)
def test_impossible_ground_is_refused(build, cause):
    with pytest.raises(BoomsimError, match=cause):
        build()
