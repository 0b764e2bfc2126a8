"""Join the kept parts of a signal without a step or a kink."""

import numpy as np
from numpy.typing import NDArray

from processing.quality.window import runs


def kept_parts(keep: NDArray[np.bool_], window: int, samples: int, join: int) -> NDArray[np.int64]:
    """(start, stop) of each run of kept windows. A cut that saves less than its join costs is not made."""
    starts, stops = np.minimum(np.array(runs(keep)) * window, samples)
    cut = starts[1:] - stops[:-1] > join
    return np.column_stack([starts[np.append(True, cut)], stops[np.append(cut, True)]])


def joined(signal: NDArray[np.float64], parts: NDArray[np.int64], join: int) -> NDArray[np.float64]:
    """The parts, untouched, with a fade of `join` samples before each and after the last.

    A fade blends what followed one part into what preceded the next, so it never leaves the measured range.
    The first starts from the mean and the last ends there, so that a rig can repeat the record.
    """

    def mirrored(start: int) -> NDArray[np.float64]:
        last = len(signal) - 1
        return signal[last - np.abs(last - np.abs(np.arange(start, start + join)))]

    rising = np.sin(np.linspace(0, np.pi / 2, join)) ** 2
    level = np.full(join, signal.mean())
    pieces, leaving = [], level
    for start, stop in parts:
        pieces += [leaving + rising * (mirrored(start - join) - leaving), signal[start:stop]]
        leaving = mirrored(stop)
    return np.concatenate([*pieces, leaving + rising * (level - leaving)])
