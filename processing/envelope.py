"""A signal thinned for plotting, with every peak kept."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.blocks import as_samples
from processing.findings import ProcessingError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Envelope:
    """The first sample index and the extremes of each bucket; NaN where a bucket has no valid sample."""

    index: NDArray[np.int64]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    samples: int
    points: int  # the most buckets there may be

    def scaled(self, scale: float, offset: float = 0.0) -> "Envelope":
        """The envelope of scale * (signal - offset)."""
        low, high = (self.low, self.high) if scale > 0 else (self.high, self.low)
        return replace(self, low=scale * (low - offset), high=scale * (high - offset))

    def merge(self, following: "Envelope") -> "Envelope":
        """The envelope of this signal and then the other."""
        samples = self.samples + following.samples
        index = np.concatenate([self.index, following.index + self.samples])
        starts = np.flatnonzero(np.diff(index // _bucket_samples(samples, self.points), prepend=-1))
        low = np.fmin.reduceat(np.concatenate([self.low, following.low]), starts)
        high = np.fmax.reduceat(np.concatenate([self.high, following.high]), starts)
        return Envelope(index[starts], low, high, samples, self.points)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame({"index": self.index, "low": self.low, "high": self.high})


class EnvelopeAccumulator:
    """Buckets double in width as the signal grows, so that there are never more than `points`.

    >>> accumulator = EnvelopeAccumulator(points=2)
    >>> accumulator.add([0, 9, 1, 2, -4, 3])
    >>> envelope = accumulator.result()
    >>> envelope.index.tolist(), envelope.low.tolist(), envelope.high.tolist()
    ([0, 4], [0.0, -4.0], [9.0, 3.0])
    """

    def __init__(self, points: int = 2048) -> None:
        if not points >= 1:
            raise ProcessingError(f"an envelope of {points} points was asked for. Give 1 or more.")
        self._total = Envelope(np.empty(0, np.int64), np.empty(0), np.empty(0), 0, points)

    def add(self, block: ArrayLike) -> None:
        samples, before, points = as_samples(block), self._total.samples, self._total.points
        if not len(samples):
            return
        width = _bucket_samples(before + len(samples), points)
        starts = np.maximum(np.arange(-(before % width), len(samples), width), 0)
        low, high = np.minimum.reduceat(samples, starts), np.maximum.reduceat(samples, starts)
        if not (np.isfinite(low).all() and np.isfinite(high).all()):
            samples = np.where(np.isfinite(samples), samples, np.nan)
            low, high = np.fmin.reduceat(samples, starts), np.fmax.reduceat(samples, starts)
        self._total = self._total.merge(Envelope(starts, low, high, len(samples), points))

    def result(self) -> Envelope:
        return self._total


def _bucket_samples(samples: int, points: int) -> int:
    return 1 << (max(samples - 1, 0) // points).bit_length()
