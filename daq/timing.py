"""Where a channel's samples lie in time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Timing:
    """The time axis of one channel, as found by reading it to the end."""

    samples: int
    rate_hz: float | None
    duration_s: float | None  # time covered by samples; gaps do not count
    even: bool = True  # False with jitter, a gap or a jump back
    breaks: tuple[tuple[int, float], ...] = ()  # (sample index, its time in s) where the record resumes
    usual_rate_hz: float | None = None  # from the median step if the stamps jitter, else `rate_hz`

    def __post_init__(self) -> None:
        if self.usual_rate_hz is None:
            object.__setattr__(self, "usual_rate_hz", self.rate_hz)

    def seconds(self, indices: ArrayLike) -> NDArray[np.float64]:
        """Time since the first sample, gaps included; NaN when the rate is unknown."""
        indices = np.asarray(indices, dtype=np.float64)
        if self.rate_hz is None:
            return np.full(indices.shape, np.nan)
        starts, start_times_s = np.array([(0, 0.0), *self.breaks]).T
        stretch = np.maximum(np.searchsorted(starts, indices, side="right") - 1, 0)
        return start_times_s[stretch] + (indices - starts[stretch]) / self.rate_hz
