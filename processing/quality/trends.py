"""Faults of the whole record, judged from a thin share of it: drift, mains hum and a slow sample rate."""

import math

import numpy as np
from numpy.typing import NDArray

from processing.quality.window import Window

MAINS_HZ = (50, 60)
FEWEST_SAMPLES_PER_CYCLE = 8
ALIASING_SAMPLES_PER_CYCLE = 5
_ALIASED_HZ = 20.0  # up to this rate a boom's motion can fill the whole spectrum, so a high floor is no noise
_REVERSALS_SHARE = 0.995  # of the samples turn round in a list of peaks and valleys
_SUBSAMPLE_SIZE = 1 << 14
_PARTS = 16
_BANDS = 32
_CLOSE_WINDOWS = 4
_SHORTEST_SEGMENT, _LONGEST_SEGMENT = 128, 1 << 16


class Subsample:
    """Samples from all along the record, picked at uneven steps so that no tone aliases into a trend."""

    def __init__(self) -> None:
        self.values: NDArray[np.float64] = np.empty(0)
        self._stride = 1

    def add(self, window: Window) -> None:
        while len(self.values) + len(window.fresh) // self._stride > 2 * _SUBSAMPLE_SIZE:
            self.values, self._stride = self.values[::2], 2 * self._stride
        strides = np.arange(len(window.fresh) // self._stride)
        jitter = (strides * strides * 2654435761 >> 13) & (self._stride - 1)
        self.values = np.append(self.values, window.fresh[strides * self._stride + jitter])

    def drift(self) -> float:
        """How far the mean level moves, if it moves steadily one way and by enough to matter; else 0."""
        parts = self.values[: len(self.values) // _PARTS * _PARTS].reshape(_PARTS, -1)
        means = parts.mean(axis=1)
        # Kendall's rank correlation: a trend of any shape gives 1, and a single step about a half.
        steady = abs(np.triu(np.sign(means - means[:, None])).sum()) > 0.75 * math.comb(_PARTS, 2)
        change = abs(means[-1] - means[0]) * _PARTS / (_PARTS - 1)
        levels = np.diff(np.unique(self.values))
        large = len(levels) and change > max(0.5 * parts.std(axis=1).mean(), 4 * levels.min())
        return float(change) if steady and large else 0.0


class SampledSpectrum:
    """A spectrum from some segments of about four seconds."""

    def __init__(self, rate_hz: float | None) -> None:
        self._rate_hz = rate_hz
        wanted = 2 ** math.ceil(math.log2(4 * (rate_hz or 1000)))
        self._length = min(max(wanted, 16 * _SHORTEST_SEGMENT), _LONGEST_SEGMENT)
        self._taper: NDArray = np.empty(0)
        self._power: NDArray = np.empty(0)
        self._weight = self._windows = self._steps = self._turns = 0

    def add(self, window: Window) -> None:
        samples = window.samples
        self._windows += 1
        # A short record is looked at closely; in a long one, a segment now and then adds up.
        closely = self._windows <= _CLOSE_WINDOWS
        if not closely and self._windows % _CLOSE_WINDOWS:
            return
        rising = (steps := window.steps[:4096])[steps != 0] > 0
        self._steps += len(rising[1:])
        self._turns += int(np.count_nonzero(np.diff(rising)))
        if not self._weight and len(samples) >= _SHORTEST_SEGMENT:
            self._taper = np.hanning(min(self._length, len(samples) // 2 * 2) + 1)[:-1]
            self._power = np.zeros(len(self._taper) // 2 + 1)
        length = len(self._taper)
        if not 0 < length <= len(samples):
            return
        count = min(2 * len(samples) // length - 1, 32 // self._windows if closely else 1)
        starts = (np.arange(count) + 0.5) * (len(samples) - length) / count
        segments = np.array([samples[start : start + length] for start in starts.astype(int)], np.float64)
        segments -= segments.mean(axis=1, keepdims=True)
        lines = np.fft.rfft(segments * self._taper)
        weight = len(samples) * (1 if closely else _CLOSE_WINDOWS)
        self._power += weight * (lines.real**2 + lines.imag**2).mean(axis=0)
        self._weight += weight

    def hum_amplitude(self, mains_hz: float) -> float:
        """The amplitude of a narrow line at the mains frequency; 0 if there is none or it cannot be seen."""
        if not (self._weight and self._rate_hz):
            return 0.0
        variance, line_hz = self._variance(), self._rate_hz / len(self._taper)
        centre, slack, reach = round(mains_hz / line_hz), math.ceil(0.2 / line_hz), int(10 / line_hz) + 10
        if line_hz > 2.5 or centre + slack + 10 > len(variance):
            return 0.0
        peak = centre - slack + int(variance[centre - slack : centre + slack + 1].argmax())
        below, above = variance[peak::-1][:reach], variance[peak:][:reach]
        placed = abs(peak * line_hz - mains_hz) <= 0.2 + line_hz / 2 and above[0] >= max(below[1], above[1])
        # A structural mode has skirts, and a harmonic has siblings on both sides.
        narrow = above[0] > 50 * max(np.sort(side[3:10])[3] for side in (below, above))
        alone = above[0] > 4 * min(side[3:].max() for side in (below, above))
        return math.sqrt(2 * variance[peak - 2 : peak + 3].sum()) if placed and narrow and alone else 0.0

    def samples_per_cycle(self) -> float:
        """Of the motion that does the damage, noise and hum apart. Infinite if there is no such motion."""
        if not self._weight or self._turns >= _REVERSALS_SHARE * self._steps:
            return math.inf
        variance = self._variance()[1:]
        cycles_per_sample = np.arange(1, len(variance) + 1) / len(self._taper)
        variance[self._hum_lines(cycles_per_sample)] = 0
        starts = np.arange(_BANDS) * len(variance) // _BANDS
        widths = np.diff(starts, append=len(variance))
        bands = np.add.reduceat(variance, starts) / widths
        least = 4 * np.sort(bands)[_BANDS // 2]
        if self._rate_hz and self._rate_hz <= _ALIASED_HZ:
            least = min(least, 0.3 * bands.mean())
        motion = variance * np.repeat(bands > least, widths)
        if not motion.sum() > 0.5 * variance.sum():
            return math.inf
        # On an S-N slope of 3, a line's part in the damage goes with its variance times frequency^(2/3).
        # The loss at a peak goes with the frequency squared.
        weights = motion * cycles_per_sample ** (2 / 3)
        return math.sqrt(weights.sum() / (weights @ cycles_per_sample**2))

    def _hum_lines(self, cycles_per_sample: NDArray) -> NDArray[np.bool_]:
        """Where the mains and its third harmonic lie, aliased or not, if that is above a boom's modes."""
        hum, rate_hz = np.zeros(len(cycles_per_sample), bool), self._rate_hz or 0.0
        for hz in (harmonic * mains_hz for mains_hz in MAINS_HZ for harmonic in (1, 3)) if rate_hz else ():
            if (seen_hz := abs(hz - rate_hz * round(hz / rate_hz))) >= _ALIASED_HZ / 2:
                hum |= np.abs(cycles_per_sample * rate_hz - seen_hz) < 0.2 + 3 * rate_hz / len(self._taper)
        return hum

    def _variance(self) -> NDArray[np.float64]:
        """Each line's share of the signal's variance."""
        return 2 * self._power / (self._weight * len(self._taper) * np.square(self._taper).sum())
