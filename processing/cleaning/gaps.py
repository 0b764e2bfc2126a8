"""Invalid samples, for operations that need an unbroken signal."""

import numpy as np
from numpy.typing import ArrayLike

from processing.blocks import as_samples
from processing.cleaning.overlap import Samples


def as_floats(block: ArrayLike) -> Samples:
    """A copy in floating point, with infinities marked as invalid."""
    samples = as_samples(block).astype(np.float64)
    samples[np.isinf(samples)] = np.nan
    return samples


def bridged(samples: Samples) -> Samples:
    """Straight lines across invalid samples; level at the ends."""
    invalid = np.isnan(samples)
    if not invalid.any() or invalid.all():
        return samples
    filled = samples.copy()
    filled[invalid] = np.interp(np.flatnonzero(invalid), np.flatnonzero(~invalid), samples[~invalid])
    return filled


def stretches(samples: Samples, longest_gap: int) -> list[slice]:
    """The parts that begin and end with a valid sample and hold no gap longer than `longest_gap`."""
    valid = ~np.isnan(samples)
    if valid.all():
        return [slice(0, len(samples))]
    indices = np.flatnonzero(valid)
    parts = np.split(indices, np.flatnonzero(np.diff(indices) > longest_gap + 1) + 1)
    return [slice(part[0], part[-1] + 1) for part in parts if len(part)]
