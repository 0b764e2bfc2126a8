"""The example's runs, from the boom model to the counts of a 12-bit logger."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from boomcore.arrays import Floats
from boomcore.units import STANDARD_GRAVITY_MS2
from boomsim.beam import EXAMPLE_BOOM
from boomsim.errors import require_within
from boomsim.frame import FrameMotion, smooth_step
from boomsim.ground import MANOEUVRE_PERIOD_S, Waves, manoeuvre, random_ground, sine_ground
from boomsim.linkage import Linkage
from boomsim.simulation import simulate
from boomsim.suspension import Suspension

RATE_HZ = 200.0
CHANNEL_NAMES = ("G1", "G2", "G3", "G4", "G5", "frame", "boom", "roll")
GAUGES_M = (-1.0, 1.6, -5.0, 10.4, -10.7)
# Too stiff and too lightly damped: the wings resonate on the ridges at 12 km/h.
STIFF_SUSPENSION = Suspension(stiffness_n_m=100_000, damping_ns_m=2500, linkage=Linkage())
RIDGES = Waves(bump_length_m=0.78, heave_amplitude_m=0.011, roll_amplitude_rad=0.004)
# Each turn is the published manoeuvre, for two of its periods.
TURN_STARTS_S = (20.0, 60.0, 100.0, 140.0)
TURN_S = 2 * MANOEUVRE_PERIOD_S
# The campaign's field moves the frame this many times less than those ridges, turns and the ISO 8608 classes,
# and its logger's gain is as many times higher.
GENTLER = 8
# Assumed. The cradle lifts a folded wing, so its top chord is in compression.
FOLDED_STATIC_MPA = (-35.0, -30.0, -25.0, -12.0, -10.0)

# At gain 16: MPa, then m/s^2 and deg/s. G1 and G2 follow the line through the published table's R1.
_UNITS_PER_COUNT = np.array([0.17554, 0.17554, 0.172, 0.172, 0.172, 0.02, 0.02, 0.1465])
_ZERO_COUNTS = 2048
_NOISE_COUNTS = 1.5
_STANDING_S = 3.0
_SETTING_OFF_S = 3.0
_LOOP_S = 600.0
_MAX_FRAMES = 100_000_000
_BLOCK_FRAMES = 1 << 18


def spread_frames() -> dict[str, FrameMotion]:
    """The runs with the boom spread, on ground `GENTLER` times as rough as the campaign's."""
    return {
        "spraying-10.dat": _spraying(10, 220, seed=1),
        "spraying-12.dat": _spraying(12, 220, seed=2),
        "headland.dat": _headland(180, seed=3),
        "transport.dat": _from_standstill(random_ground("B", 20, 160, seed=4)),
    }


def example_runs() -> dict[str, NDArray[np.uint16]]:
    """Each run's counts by file name, as frames by channels."""
    frames = spread_frames()
    rides = {name: (frame, _spread(_scaled(frame, 1 / GENTLER))) for name, frame in frames.items()}
    road = _from_standstill(random_ground("B", 25, 120, seed=5))
    rides["folded.dat"] = road, _folded(road)
    return {
        name: _logged(frame, [GENTLER * each for each in signals], RATE_HZ, frame.duration_s, seed)
        for seed, (name, (frame, signals)) in enumerate(rides.items())
    }


def example_counts(rate_hz: float, duration_s: float, *, seed: int = 0) -> NDArray[np.uint16]:
    """The 8 channels while spraying at 12 km/h, as frames by channels. The ride repeats every 600 s.

    The boom is nearly linear, so the counts fit two calibrations: the example campaign's, on its gentle
    field, and 0.172 MPa a count, on ground `GENTLER` times as rough.
    """
    require_within("sample rate", rate_hz, 1e-3, 1e7, "Hz")
    require_within("duration", duration_s, 0, _MAX_FRAMES / rate_hz, "s")
    frame = _spraying(12, min(math.ceil(duration_s) + 1, _LOOP_S), seed)
    return _logged(frame, _spread(frame), rate_hz, duration_s, seed)


def _spraying(speed_kmh: float, duration_s: float, seed: int) -> FrameMotion:
    ridges = sine_ground(speed_kmh, duration_s, waves=RIDGES)
    # Ridges are not equally deep across a field.
    distance_m = ridges.time_s * speed_kmh / 3.6
    depth = 0.72 + 0.16 * np.sin(distance_m / 23 + seed) + 0.12 * np.sin(distance_m / 6.1)
    return _from_standstill(_scaled(ridges, depth) + random_ground("B", speed_kmh, duration_s, seed=seed))


def _headland(duration_s: float, seed: int) -> FrameMotion:
    sway = manoeuvre(duration_s)
    since_s = sway.time_s - np.array(TURN_STARTS_S)[:, None]
    turning = (smooth_step(since_s / 2) * smooth_step((TURN_S - since_s) / 2)).sum(axis=0)
    return _from_standstill(_scaled(sway, turning) + random_ground("C", 6, duration_s, seed=seed))


def _scaled(frame: FrameMotion, factor: Floats | float) -> FrameMotion:
    return FrameMotion(frame.heave_m * factor, frame.roll_rad * factor)


def _from_standstill(frame: FrameMotion) -> FrameMotion:
    return frame.eased_in(_SETTING_OFF_S, after_s=_STANDING_S)


def _spread(frame: FrameMotion) -> list[Floats]:
    response = simulate(EXAMPLE_BOOM, STIFF_SUSPENSION, frame, sections_m=GAUGES_M)
    return [samples for _, _, samples in response.signals()[: len(CHANNEL_NAMES)]]


def _folded(frame: FrameMotion) -> list[Floats]:
    """A folded boom is locked to the frame, and its stress follows its apparent weight."""
    step_s = 1 / frame.rate_hz
    acceleration_ms2 = np.gradient(np.gradient(frame.heave_m, step_s), step_s)
    stresses_mpa = [static_mpa * acceleration_ms2 / STANDARD_GRAVITY_MS2 for static_mpa in FOLDED_STATIC_MPA]
    roll_rate_deg_s = np.degrees(np.gradient(frame.roll_rad, step_s))
    return [*stresses_mpa, acceleration_ms2, acceleration_ms2, roll_rate_deg_s]


def _logged(
    frame: FrameMotion, signals: Sequence[Floats], rate_hz: float, duration_s: float, seed: int
) -> NDArray[np.uint16]:
    model_times_s, noise = frame.time_s, np.random.default_rng(seed)
    counts = np.empty((round(duration_s * rate_hz), len(signals)), dtype=np.uint16)
    for start in range(0, len(counts), _BLOCK_FRAMES):
        block = counts[start : start + _BLOCK_FRAMES]
        times_s = (start + np.arange(len(block))) / rate_hz % frame.duration_s
        values = np.column_stack([np.interp(times_s, model_times_s, samples) for samples in signals])
        readings = (
            _ZERO_COUNTS + values / _UNITS_PER_COUNT + _NOISE_COUNTS * noise.standard_normal(block.shape)
        )
        block[:] = np.clip(np.rint(readings), 0, 4095)
    return counts
