"""Gather a channel's blocks in one array as they arrive."""

import numpy as np
from numpy.typing import NDArray

_SPARE = 1.25  # over what the progress promises
_MOST_GROWTH = 16  # in one step, since a channel may end long before the file does


class GrowingArray:
    """Copying each block at once lets the reader reuse its memory, and overlaps the copy with the reading."""

    def __init__(self) -> None:
        self._array = np.empty(0)
        self._length = 0

    def append(self, values: NDArray, progress: float) -> None:
        """`progress` is the share of the file read so far, which tells how much room to make."""
        end = self._length + len(values)
        if end > len(self._array):
            growth = min(_SPARE / progress, _MOST_GROWTH) if 0 < progress <= 1 else 2
            filled, self._array = self._array[: self._length], np.empty(int(end * growth))
            self._array[: self._length] = filled
        self._array[self._length : end] = values
        self._length = end

    def finish(self) -> NDArray[np.float64]:
        """Hand the array over, without its spare room."""
        array, self._array = self._array, np.empty(0)
        array.resize(self._length, refcheck=False)  # no view of it has left this class
        self._length = 0
        return array
