"""Load spectra from counted cycles: how often each range is exceeded and each level is crossed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.cycles import Cycles

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT_LEVELS = 128


@dataclass(frozen=True, eq=False)
class Exceedance:
    """Ranges, largest first, and the number of cycles that reach each."""

    range: NDArray[np.float64]
    cycles: NDArray[np.float64]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(vars(self))


@dataclass(frozen=True, eq=False)
class LevelCrossings:
    """How often the signal rises through each level."""

    level: NDArray[np.float64]
    crossings: NDArray[np.float64]

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(vars(self))


def _count_reaching(values: NDArray, counts: NDArray, limits: NDArray) -> NDArray[np.float64]:
    order = np.argsort(values)
    from_top = np.append(np.cumsum(counts[order][::-1])[::-1], 0.0)
    return from_top[np.searchsorted(values[order], limits)]


def exceedance(cycles: Cycles, *, ranges: ArrayLike | None = None) -> Exceedance:
    """The cumulative range spectrum at the given ranges, or at every range that occurs."""
    limits = np.unique(cycles.range if ranges is None else np.asarray(ranges, dtype=np.float64))[::-1]
    return Exceedance(limits, _count_reaching(cycles.range, cycles.count, limits))


def level_crossings(cycles: Cycles, *, levels: ArrayLike | None = None) -> LevelCrossings:
    """Upward crossings of the given levels, or of 128 levels spread evenly over the signal.

    A cycle rises once through every level above its valley and up to its peak, so the count is exact.
    With the residue as half cycles it is the mean of the upward and downward crossings.

    >>> cycles = Cycles(range=np.array([10.0, 2.0]), mean=np.zeros(2), count=np.array([1.0, 7.0]))
    >>> level_crossings(cycles, levels=[0, 3, 6]).crossings
    array([8., 1., 0.])
    """
    if levels is None:
        low, high = (cycles.valley.min(), cycles.peak.max()) if len(cycles) else (0.0, 0.0)
        edges = np.linspace(low, high, _DEFAULT_LEVELS + 1 if len(cycles) else 0)
        levels = (edges[:-1] + edges[1:]) / 2
    levels = np.asarray(levels, dtype=np.float64)
    peaks, valleys = (_count_reaching(each, cycles.count, levels) for each in (cycles.peak, cycles.valley))
    return LevelCrossings(levels, peaks - valleys)
