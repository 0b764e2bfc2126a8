"""What every accumulator does with a block before it looks at it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boomcore.arrays import masked_as_nan
from processing.errors import ProcessingError

WORTH_COMPILING = 1 << 21  # samples; a shorter signal is done before numba would have loaded


def as_samples(block: ArrayLike) -> NDArray:
    """A contiguous, read-only int16, uint16 or float64 array: each further type would be compiled anew."""
    samples = masked_as_nan(block)
    if samples.ndim != 1:
        raise ProcessingError(f"the signal has shape {samples.shape}. Give one channel, in one dimension.")
    if samples.dtype.kind not in "biuf":
        raise ProcessingError(f"the signal holds {samples.dtype} values. Give real numbers.")
    dtype = next((each for each in (np.int16, np.uint16) if np.can_cast(samples.dtype, each)), np.float64)
    samples = np.ascontiguousarray(samples, dtype=dtype).view()
    samples.flags.writeable = False
    return samples


def slices(samples: NDArray, length: int) -> Iterator[NDArray]:
    """Consecutive views, so that scratch memory does not grow with the block."""
    return (samples[start : start + length] for start in range(0, len(samples), length))
