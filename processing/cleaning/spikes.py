"""Replace spikes: short jumps, there and back, far larger than the steps of the signal around them."""

import numpy as np
import scipy

from boomcore.findings import Finding
from processing.cleaning.gaps import bridged
from processing.cleaning.overlap import OverlappedStage, Samples
from processing.quality.window import runs

_NEIGHBOURS = 20  # on each side, to judge the usual step
_USUAL_STEP_PERCENTILE = 75
_FLICKERS = 20  # this many equal smallest steps show the converter's resolution


def _resolution(steps: Samples) -> float:
    """On a quiet channel the usual step is zero, and a flicker of one count is still no spike."""
    smallest = steps.min(where=steps > 0, initial=np.inf)
    return smallest if np.count_nonzero((steps > 0) & (steps < 1.5 * smallest)) >= _FLICKERS else 0.0


class SpikeStage(OverlappedStage):
    def __init__(self, threshold: float, width: int, rate_hz: float | None, start_s: float) -> None:
        self._neighbours = max(_NEIGHBOURS, 2 * width)
        super().__init__(2 * self._neighbours + width)
        # Beside a spike on a slope, the median is off by up to `width` steps.
        self._threshold = max(threshold, width + 1)
        self._width, self._rate_hz, self._start_s = width, rate_hz, start_s
        self._replaced = 0
        self.widest_s = 0.0
        self._largest = (0.0, 0)  # height, sample index

    def _spikes(self, filled: Samples) -> np.ndarray:
        median = scipy.ndimage.median_filter(filled, 2 * self._width + 1, mode="mirror")
        steps = np.abs(np.diff(filled, prepend=filled[1]))
        usual = scipy.ndimage.percentile_filter(
            steps, _USUAL_STEP_PERCENTILE, 2 * self._neighbours + 1, mode="mirror"
        )
        return np.abs(filled - median) > self._threshold * np.maximum(usual, _resolution(steps))

    def _transform(self, samples: Samples, wanted: slice) -> Samples:
        # Judging the valid samples alone keeps a gap's straight line from passing for a quiet signal.
        valid = ~np.isnan(samples)
        if np.count_nonzero(valid) <= self._neighbours:
            return samples[wanted]
        spikes = np.zeros(len(samples), dtype=bool)
        spikes[valid] = self._spikes(samples[valid])
        output = np.where(spikes, bridged(np.where(spikes, np.nan, samples)), samples)[wanted]
        if count := np.count_nonzero(spikes[wanted]):
            heights = np.abs(output - samples[wanted])
            index = int(np.nanargmax(heights))
            self._replaced += int(count)
            starts, ends = runs(spikes[wanted])
            self.widest_s = max(self.widest_s, float((ends - starts).max()) / (self._rate_hz or np.inf))
            self._largest = max(self._largest, (float(heights[index]), self.samples_done + index))
        return output

    @property
    def findings(self) -> tuple[Finding, ...]:
        if not self._replaced:
            return (Finding("spikes_removed", "Despiking found no spike.", "note"),)
        height, index = self._largest
        message = (
            f"Despiking replaced {self._replaced:,} of {self.samples_done:,} samples by straight lines; the "
            f"largest spike was {height:.4g} high. If they were real impacts, the life comes out too long."
        )
        time_s = self._start_s + index / self._rate_hz if self._rate_hz else None
        return (Finding("spikes_removed", message, "warning", start_s=time_s),)
