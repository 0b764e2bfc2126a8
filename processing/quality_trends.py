"""Faults of the whole record, judged from a thin share of it: drift, mains hum and a slow sample rate."""

import math

import numpy as np
from numpy.typing import NDArray

from processing.quality_window import Window

MAINS_HZ = (50, 60)
FEWEST_SAMPLES_PER_CYCLE = 8
_SURVEY_SAMPLES = 1 << 14
_PARTS = 16
_BANDS = 32
_SHORTEST_SEGMENT, _LONGEST_SEGMENT = 256, 1 << 16


class Survey:
    """Samples from all along the record, picked at uneven steps so that no tone aliases into a trend."""

    def __init__(self) -> None:
        self.values: NDArray[np.float64] = np.empty(0)
        self._stride = 1

    def look(self, window: Window) -> None:
        while len(self.values) + len(window.fresh) // self._stride > 2 * _SURVEY_SAMPLES:
            self.values, self._stride = self.values[::2], 2 * self._stride
        strides = np.arange(len(window.fresh) // self._stride)
        jitter = (strides * strides * 2654435761 >> 13) & (self._stride - 1)
        self.values = np.append(self.values, window.fresh[strides * self._stride + jitter])

    def drift(self) -> float:
        """How far the mean level moves, if it moves steadily one way and by enough to matter; else 0."""
        parts = self.values[: len(self.values) // _PARTS * _PARTS].reshape(_PARTS, -1)
        means = parts.mean(axis=1)
        order = np.argsort(np.argsort(means))
        steady = abs(np.corrcoef(order, np.arange(_PARTS))[0, 1]) > 0.9
        change = abs(means[-1] - means[0]) * _PARTS / (_PARTS - 1)
        levels = np.diff(np.unique(self.values))
        large = len(levels) and change > max(0.5 * parts.std(axis=1).mean(), 4 * levels.min())
        return float(change) if steady and large else 0.0


class Tones:
    """A spectrum from a few segments of about four seconds in each window."""

    def __init__(self, rate_hz: float | None) -> None:
        self._rate_hz = rate_hz
        wanted = 2 ** math.ceil(math.log2(4 * (rate_hz or 1000)))
        self._length = min(max(wanted, 8 * _SHORTEST_SEGMENT), _LONGEST_SEGMENT)
        self._taper: NDArray = np.empty(0)
        self._power: NDArray = np.empty(0)
        self._weight = 0

    def look(self, window: Window) -> None:
        samples = window.samples
        if not self._weight and len(samples) >= _SHORTEST_SEGMENT:
            self._taper = np.hanning(min(self._length, len(samples) // 2 * 2) + 1)[:-1]
            self._power = np.zeros(len(self._taper) // 2 + 1)
        length = len(self._taper)
        if not 0 < length <= len(samples):
            return
        # A short record is looked at closely; in a long one, the windows add up.
        count = min(2 * len(samples) // length - 1, 32 if window.end < 1 << 20 else 1)
        starts = (np.arange(count) + 0.5) * (len(samples) - length) / count
        segments = np.array([samples[start : start + length] for start in starts.astype(int)], np.float64)
        segments -= segments.mean(axis=1, keepdims=True)
        lines = np.fft.rfft(segments * self._taper)
        self._power += (lines.real**2 + lines.imag**2).mean(axis=0) * len(samples)
        self._weight += len(samples)

    def hum_amplitude(self, mains_hz: float) -> float:
        """The amplitude of a narrow line at the mains frequency; 0 if there is none or it cannot be seen."""
        if not (self._weight and self._rate_hz):
            return 0.0
        variance, line_hz = self._variance(), self._rate_hz / len(self._taper)
        centre, reach = round(mains_hz / line_hz), max(10, round(5 / line_hz))
        if line_hz > 2.5 or centre + reach >= len(variance):
            return 0.0
        peak = centre - reach + int(variance[centre - reach : centre + reach].argmax())
        if abs(peak * line_hz - mains_hz) > 0.2 + line_hz / 2:
            return 0.0
        # A structural mode has skirts and a harmonic has siblings; hum has neither.
        sides = (variance[peak - reach : peak - 2], variance[peak + reach - 1 : peak + 2 : -1])
        narrow = all(variance[peak] > max(30 * side[-6:].mean(), 4 * side.max()) for side in sides)
        return math.sqrt(2 * variance[peak - 2 : peak + 3].sum()) if narrow else 0.0

    def fast_motion(self) -> tuple[float, float]:
        """The variance of motion too fast for the sample rate, noise apart, and its samples per cycle."""
        if not self._weight:
            return 0.0, math.inf
        variance = self._variance()[1:]
        cycles_per_sample = np.arange(1, len(variance) + 1) / len(self._taper)
        starts = np.arange(_BANDS) * len(variance) // _BANDS
        widths = np.diff(starts, append=len(variance))
        bands = np.add.reduceat(variance, starts) / widths
        floor = np.sort(bands)[_BANDS // 2]
        fast = np.repeat(bands > 4 * floor, widths) & (cycles_per_sample * FEWEST_SAMPLES_PER_CYCLE > 1.02)
        total = float(variance[fast].sum())
        return total, total / float(variance[fast] @ cycles_per_sample[fast]) if total else math.inf

    def _variance(self) -> NDArray[np.float64]:
        """Each line's share of the signal's variance."""
        return 2 * self._power / (self._weight * len(self._taper) * np.square(self._taper).sum())
