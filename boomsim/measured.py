"""Motion from accelerometers and rate sensors."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from boomcore.arrays import Floats, float_array
from boomcore.findings import Finding
from boomsim.errors import BoomsimError, require_within
from boomsim.frame import MAX_DURATION_S, STEP_RATE_HZ, FrameMotion, smooth_step

HIGHPASS_HZ = 0.2
_EASING_S = 1.0
_MOST_INVALID_SHARE = 0.02
_MOST_PLAUSIBLE_RMS_MS2 = 50.0


def measured_frame(
    acceleration_ms2: ArrayLike,
    rate_hz: float,
    *,
    roll_rate_rad_s: ArrayLike | None = None,
    highpass_hz: float = HIGHPASS_HZ,
) -> FrameMotion:
    """Integrate a measured acceleration, and a roll rate if given, into the frame's motion.

    The mean (gravity, or a zero error) is removed, and the integration is done in the frequency domain
    without phase shift. Up to 2 % of the samples may be NaN; they are interpolated, with a finding.

    Parameters
    ----------
    acceleration_ms2 : array_like
        The frame's upward acceleration in m/s^2, lasting from 2 / `highpass_hz` to 3600 s.
    rate_hz : float
        Sample rate, in Hz; at least 10.
    roll_rate_rad_s : array_like, optional
        The frame's roll rate at the same instants, in rad/s. Without it the frame does not roll.
    highpass_hz : float
        Everything above this frequency in Hz is kept, and nothing below half of it.

    Returns
    -------
    FrameMotion
        Resampled to 500 Hz, and eased in and out over 1 s.

    Examples
    --------
    An acceleration of 1 m/s^2 at 1 Hz has a displacement amplitude of 1 / (2 pi)^2 = 0.025 m:

    >>> frame = measured_frame(np.sin(2 * np.pi * np.arange(6000) / 100), 100)
    >>> round(float(frame.heave_m[14_000:16_000].max()), 3)
    0.025
    """
    require_within("sample rate", rate_hz, 10, 1e6, "Hz")
    require_within("high-pass frequency", highpass_hz, 0.02, 2, "Hz")
    acceleration_ms2, findings = _fill_gaps(acceleration_ms2, "acceleration", rate_hz, highpass_hz)
    if acceleration_ms2.std() > _MOST_PLAUSIBLE_RMS_MS2:
        raise BoomsimError(
            f"the acceleration's RMS is {acceleration_ms2.std():.3g} m/s^2, more than any frame sees. "
            "Convert raw counts to m/s^2 first."
        )
    heave_m = _integrated(acceleration_ms2, rate_hz, highpass_hz, times=2)
    if roll_rate_rad_s is None:
        roll_rad = np.zeros_like(heave_m)
    else:
        roll_rate_rad_s, more = _fill_gaps(roll_rate_rad_s, "roll rate", rate_hz, highpass_hz)
        roll_rad = _integrated(roll_rate_rad_s, rate_hz, highpass_hz, times=1)
        findings += more
    message = (
        f"The measured motion was integrated without what lies below {highpass_hz:g} Hz, and eased in and "
        f"out over {_EASING_S:g} s. Slower sway is missing from the travel and the tip heights."
    )
    findings.append(Finding("motion_integrated", message, "note"))
    return FrameMotion(heave_m, roll_rad, findings=tuple(findings)).eased_in(_EASING_S)


def _fill_gaps(
    samples: ArrayLike, name: str, rate_hz: float, highpass_hz: float
) -> tuple[Floats, list[Finding]]:
    samples = float_array(samples)
    if samples.ndim != 1:
        raise BoomsimError(f"the {name} has the shape {samples.shape}. Give one row of samples.")
    require_within(f"duration of the {name}", len(samples) / rate_hz, 2 / highpass_hz, MAX_DURATION_S, "s")
    valid = np.isfinite(samples)
    invalid = int((~valid).sum())
    if invalid > _MOST_INVALID_SHARE * len(samples):
        raise BoomsimError(
            f"{invalid} of the {name}'s {len(samples)} samples are invalid. "
            f"Choose a stretch with at most {_MOST_INVALID_SHARE:.0%} of them."
        )
    if np.ptp(samples[valid]) == 0:
        raise BoomsimError(f"the {name} never changes. Check the channel and its sensor.")
    if not invalid:
        return samples, []
    message = f"{invalid} invalid samples of the {name} were bridged with straight lines, which hides peaks."
    bridged = np.interp(np.arange(len(samples)), np.flatnonzero(valid), samples[valid])
    return bridged, [Finding("motion_bridged", message)]


def _integrated(samples: NDArray, rate_hz: float, highpass_hz: float, times: int) -> Floats:
    """Integrate, high-pass and resample to the step rate in one transform, with no phase shift."""
    time_s, duration_s = np.arange(len(samples)) / rate_hz, len(samples) / rate_hz
    easing = smooth_step(time_s / _EASING_S) * smooth_step((duration_s - time_s) / _EASING_S)
    centred = easing * (samples - np.average(samples, weights=easing))
    length = scipy.fft.next_fast_len(len(samples) + round(10 * rate_hz / highpass_hz), real=True)
    frequency_hz = np.fft.rfftfreq(length, 1 / rate_hz)[1:]
    # Nothing passes below half the corner, and everything above it.
    gain = smooth_step(2 * frequency_hz / highpass_hz - 1) / (2j * np.pi * frequency_hz) ** times
    lines = np.fft.rfft(centred, length) * np.concatenate([[0], gain])
    steps = round(length * STEP_RATE_HZ / rate_hz)
    return np.fft.irfft(lines, steps)[: round(duration_s * STEP_RATE_HZ)] * steps / length
