"""The offset between a recording's clock and a track's, from how the gauge follows the motion."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from boomcore.arrays import Floats
from boomcore.findings import Finding
from processing.loads.timeline import DamageTimeline
from processing.usage.motion import ACTIVITIES, IDLE, SPRAYING, Flags, Motion

_LONGEST_S = 7 * 86400
_LEAST_S, _LEAST_OVERLAP = 60, 0.8
_LEAST_EXPLAINED, _SLOW_S = 0.6, 10  # of the variance of the activity, averaged over so long
_LEAST_LOG_LIKELIHOOD, _LEAST_MARGIN = 10.0, 0.03  # by which every other offset must fit worse
_SHORT_S, _SHORT_EXPLAINED = 600, 0.75  # few events match by chance more easily
_WIDEST_S, _GROUND_S = 5.0, 30
_TOLERATED_S = 10.0  # between a given offset and the estimate


@dataclass(frozen=True)
class ClockOffset:
    """`offset_s` is the track's time, from its first fix, at the recording's first sample. None: unknown."""

    offset_s: float | None
    source: Literal["given", "same file", "estimated", "unknown"]
    uncertainty_s: float | None = None
    explained: float | None = None  # the share of the variance of the gauge's activity
    reason: str | None = None
    better_s: float | None = None  # the estimate, where it contradicts a given offset

    @property
    def finding(self) -> Finding:
        if self.offset_s is None:
            message = (
                f"The clock offset cannot be estimated: {self.reason}. No damage is placed on the track. "
                "Give `clock_offset_s`, the seconds from the first fix to the recording's first sample."
            )
            return Finding("clock_offset_unknown", message)
        if self.better_s is not None:
            message = (
                f"The clock offset is given as {self.offset_s:g} s, but the gauge follows the track at "
                f"{self.better_s:g} s. Damage may lie at the wrong speed and in the wrong duty. Correct "
                "`clock_offset_s`, or leave it out."
            )
            return Finding("clock_offset_contradicted", message)
        how = {"given": "as given", "same file": "as both are in one file"}.get(self.source) or (
            f"estimated to within {self.uncertainty_s:g} s from how the gauge follows stops, turns and speeds"
        )
        return Finding(
            "clock_offset", f"The recording starts at {self.offset_s:g} s of the track, {how}.", "note"
        )


def _unknown(reason: str) -> ClockOffset:
    return ClockOffset(None, "unknown", reason=reason)


def _activity(timeline: DamageTimeline) -> Floats:
    """The root of the largest range in each second, so that single blows do not decide."""
    largest = np.zeros(int(timeline.duration_s) + 1)
    second = np.clip(timeline.time_s - timeline.start_s, 0, len(largest) - 1).astype(int)
    np.maximum.at(largest, second, timeline.range)
    return np.sqrt(largest[:-1])


def _states(motion: Motion) -> Floats:
    """A number for the activity and spraying band of each second of the track; NaN in pauses."""
    seconds = np.arange(int(motion.start_s[-1] + motion.step_s[-1])) + 0.5
    step = np.maximum(np.searchsorted(motion.start_s, seconds, side="right") - 1, 0)
    states = np.where(motion.activity == SPRAYING, len(ACTIVITIES) + motion.band_kmh, motion.activity)
    return np.where(np.abs(seconds - motion.start_s[step]) <= motion.step_s[step], states[step], np.nan)


def _unexplained(activity: Floats, states: Floats) -> Floats:
    """At each lag, the share of the activity's variance that a level for each state leaves."""
    lags = len(activity) + len(states) - 1
    length = 1 << lags.bit_length()

    def sums(where: Floats, values: Floats) -> Floats:
        return np.fft.irfft(np.fft.rfft(where, length) * np.fft.rfft(values[::-1], length))[:lags]

    ones, known = np.ones(len(activity)), np.isfinite(states)
    count, squares = np.rint(sums(known, ones)), sums(known, activity**2)
    variance = squares - sums(known, activity) ** 2 / np.maximum(count, 1)
    left = squares.copy()
    for state in np.unique(states[known]):
        left -= sums(states == state, activity) ** 2 / np.maximum(np.rint(sums(states == state, ones)), 1)
    usable = (count >= _LEAST_OVERLAP * min(len(activity), known.sum())) & (variance > 1e-6 * squares.max())
    return np.where(usable, np.maximum(left / np.where(usable, variance, 1), 1e-3), np.inf)


def _rivals(left: Floats, best: int, residual: Floats) -> Flags:
    """The lags that are not clearly less likely than the best. Seconds are not independent.

    A lag close by differs only at the edges of the states, where neighbouring seconds count. One far away
    meets other ground, whose roughness changes over half a minute or so.
    """
    likeness = np.clip(residual[1:] @ residual[:-1] / (residual @ residual + 1e-12), 0, 0.99)
    near_s = float((1 + likeness) / (1 - likeness))
    spells = np.convolve(residual, np.ones(_GROUND_S), "valid")
    far_s = max(near_s, float(np.mean(spells**2)) / _GROUND_S / max(float(np.mean(residual**2)), 1e-12))
    alike_s = np.where(np.abs(np.arange(len(left)) - best) <= _GROUND_S, near_s, far_s)
    margin = np.maximum(_LEAST_MARGIN, 2 * _LEAST_LOG_LIKELIHOOD * alike_s / len(residual))
    return np.log(left / left[best]) <= margin


def estimate_offset(motion: Motion, timeline: DamageTimeline) -> ClockOffset:
    """The offset at which the track's states best explain the gauge's activity, if no other comes close."""
    if max(timeline.duration_s, motion.start_s[-1]) > _LONGEST_S:
        return _unknown("the track or the recording spans more than a week")
    activity, states = _activity(timeline), _states(motion)
    if min(len(activity), np.isfinite(states).sum()) < _LEAST_S:
        return _unknown("the track or the recording is shorter than a minute")
    if not activity.any():
        return _unknown("the gauge has no cycles")
    left = _unexplained(activity, states)
    best = int(left.argmin())
    if not np.isfinite(left[best]):
        return _unknown("the gauge's activity never changes, or the track has too many pauses")
    lags_s = np.arange(len(left)) - (len(activity) - 1)
    seconds = np.arange(max(0, -lags_s[best]), min(len(activity), len(states) - lags_s[best]))
    seconds = seconds[np.isfinite(states[seconds + lags_s[best]])]
    found, which = np.unique(states[seconds + lags_s[best]], return_inverse=True)
    levels = np.bincount(which, activity[seconds]) / np.bincount(which)
    if found[levels.argmax()] == IDLE or (
        IDLE in found and levels[found == IDLE][0] > activity[seconds].mean()
    ):
        return _unknown("at the best offset the gauge is busy while the machine stands")
    residual = activity[seconds] - levels[which]
    slow_left, slow = (
        np.convolve(each, np.ones(_SLOW_S), "valid").var() for each in (residual, activity[seconds])
    )
    # Time that hangs over the end is not explained, or a chance match could drop what does not fit.
    overlap = len(seconds) / min(len(activity), np.isfinite(states).sum())
    explained = float((1 - slow_left / slow) * overlap**2) if slow else 0.0
    if explained < (_LEAST_EXPLAINED if len(seconds) >= _SHORT_S else _SHORT_EXPLAINED):
        return _unknown("at no offset does the gauge follow the track's stops, turns and speeds")
    rivals_s = lags_s[_rivals(left, best, residual)] - timeline.start_s
    offset_s = float(lags_s[best] - timeline.start_s)
    if (uncertainty_s := float(np.abs(rivals_s - offset_s).max()) + 1) > _WIDEST_S:
        return _unknown(f"offsets from {rivals_s.min():g} to {rivals_s.max():g} s fit about equally well")
    return ClockOffset(offset_s, "estimated", uncertainty_s, explained)


def checked_offset(given_s: float, motion: Motion, timeline: DamageTimeline) -> ClockOffset:
    """The given offset holds. A wrong sign or time zone shows as a clear estimate somewhere else."""
    estimate_s = estimate_offset(motion, timeline).offset_s
    agrees = estimate_s is None or abs(estimate_s - given_s) <= _TOLERATED_S
    return ClockOffset(given_s, "given", better_s=None if agrees else estimate_s)
