"""Bursts of electrical noise. One channel cannot tell them from rattle, but all of them together can."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from processing.quality.window import runs
from processing.spans import united

SLOWEST_RATE_HZ = 20.0  # below it, real motion is as jagged as noise
_PROBE_SAMPLES = 16
_PROBE_EVERY_S = 0.1
_BATCH_PROBES = 2048  # each batch has its own usual level
_LOUDER = 4.0
_JAGGED = -0.35  # correlation of successive second differences: -2/3 in white noise, positive in ringing
_LARGEST_SHARE = 0.3  # of the record; more is the way this signal is
_CHANNEL_SHARE = 0.75
_JOINED_S = 1.0


class NoisySpans:
    """Where one channel is far more jagged than usual, from a short probe every tenth of a second."""

    def __init__(self, rate_hz: float) -> None:
        self._stride = max(_PROBE_SAMPLES, round(rate_hz * _PROBE_EVERY_S))
        self._carried: NDArray = np.empty(0, np.float32)
        self._waiting: list[NDArray] = []
        self._skip = self._probes = self._judged = 0
        self._noisy: list[NDArray] = []

    def add(self, samples: NDArray) -> None:
        if len(self._carried):
            samples = np.concatenate([self._carried, samples])
        samples, self._skip = samples[self._skip :], max(self._skip - len(samples), 0)
        count = max((len(samples) - _PROBE_SAMPLES) // self._stride + 1, 0)
        if count:
            probes = np.lib.stride_tricks.sliding_window_view(samples, _PROBE_SAMPLES)[:: self._stride]
            self._waiting.append(probes.copy())
            self._probes += count
            self._skip = max(count * self._stride - len(samples), 0)
        self._carried = samples[count * self._stride :].copy()
        while self._probes - self._judged >= 2 * _BATCH_PROBES:
            waiting = np.concatenate(self._waiting)
            self._judge(waiting[:_BATCH_PROBES])
            self._waiting = [waiting[_BATCH_PROBES:]]

    def finish(self) -> NDArray[np.intp]:
        """End the record. Each row is a span's first sample, and the sample after it."""
        if self._waiting:
            self._judge(np.concatenate(self._waiting))
            self._waiting = []
        noisy = np.zeros(self._judged, bool)
        for probes in self._noisy:
            noisy[probes] = True
        starts, ends = runs(noisy & (noisy.sum() <= _LARGEST_SHARE * len(noisy)))
        # The noise may begin and end anywhere in the probes on either side.
        return np.column_stack([np.maximum(starts - 1, 0), ends + 1]) * self._stride

    def _judge(self, probes: NDArray) -> None:
        with np.errstate(invalid="ignore", over="ignore"):
            bends = np.diff(np.ascontiguousarray(probes.T, np.float64), 2, axis=0)
            sizes = np.abs(bends).mean(axis=0)
            live = sizes[np.isfinite(sizes)]
            usual = float(np.median(live)) if len(live) else np.inf
            loud = np.flatnonzero(sizes > _LOUDER * usual)
            bends = bends[:, loud]
            jagged = (bends[1:] * bends[:-1]).sum(axis=0) < _JAGGED * (bends**2).sum(axis=0)
            # A step, a spike or a knock fills only part of a probe.
            filled = np.median(np.abs(bends), axis=0) > 0.55 * sizes[loud]
        self._noisy.append(self._judged + loud[jagged & filled])
        self._judged += len(probes)


def shared_bursts(spans_s: Sequence[NDArray]) -> list[tuple[float, float]]:
    """When at least three quarters of the channels, and two or more, are noisy. Each has rows of spans."""
    if len(spans_s) < 2:
        return []
    edges_s = np.concatenate(
        [np.reshape(united(each.tolist(), _JOINED_S), (-1, 2)) for each in spans_s]
    ).ravel()
    order = np.argsort(edges_s, kind="stable")
    noisy_channels = np.cumsum(np.where(order % 2, -1, 1))
    starts, ends = runs(noisy_channels >= _CHANNEL_SHARE * len(spans_s))
    return list(united(np.column_stack([edges_s[order][starts], edges_s[order][ends]]).tolist(), _JOINED_S))
