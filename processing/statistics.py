"""Extremes and moments of a signal, block by block."""

import math
import sys
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boomcore.display import Displayed
from processing.blocks import WORTH_COMPILING, as_samples, slices

_SLICE_SAMPLES, _CACHED_SAMPLES = 1 << 18, 1 << 14


@dataclass(frozen=True)
class Statistics(Displayed):
    """The extremes and moments of a signal's valid samples. They are NaN if there are none.

    Parameters
    ----------
    samples : int
        The signal's length, including invalid samples.
    invalid : int
        How many samples are NaN, infinite or masked.
    min, max, mean : float
        In the signal's unit.
    std : float
        The standard deviation with divisor n, which is the rms about the mean.
    skewness : float
        The third central moment over `std` cubed.
    kurtosis : float
        The fourth central moment over `std` to the fourth. It is 3 for a Gaussian signal.
    """

    samples: int = 0
    invalid: int = 0
    min: float = math.nan
    max: float = math.nan
    mean: float = math.nan
    std: float = math.nan
    skewness: float = math.nan
    kurtosis: float = math.nan

    def scaled(self, scale: float, offset: float = 0.0) -> "Statistics":
        """The statistics of scale * (signal - offset).

        Parameters
        ----------
        scale : float
            New units in one unit of the signal. It may be negative.
        offset : float
            The value of the signal that becomes zero, in its present unit.
        """
        low, high = sorted(scale * (value - offset) for value in (self.min, self.max))
        return replace(
            self,
            min=low,
            max=high,
            mean=scale * (self.mean - offset),
            std=abs(scale) * self.std,
            skewness=self.skewness if scale > 0 else -self.skewness,
        )

    def merge(self, following: "Statistics") -> "Statistics":
        """The statistics of both signals together.

        Parameters
        ----------
        following : Statistics
            Those of the other signal, in the same unit.
        """
        samples, invalid = self.samples + following.samples, self.invalid + following.invalid
        parts = [part for part in (self, following) if part.samples > part.invalid]
        if len(parts) < 2:
            return replace(parts[0] if parts else self, samples=samples, invalid=invalid)
        low, high = min(self.min, following.min), max(self.max, following.max)
        shares = [(part.samples - part.invalid) / (samples - invalid) for part in parts]
        mean = self.mean + shares[1] * (following.mean - self.mean)
        unit = high - low or 1.0
        first, second = (part._moments_about(mean, unit) for part in parts)
        moments = [shares[0] * a + shares[1] * b for a, b in zip(first, second, strict=True)]
        return Statistics(samples, invalid, low, high, mean, *_shape(unit, *moments))

    def _moments_about(self, centre: float, unit: float) -> tuple[float, float, float]:
        shift, std = (self.mean - centre) / unit, self.std / unit
        third, fourth = (self.skewness * std**3, self.kurtosis * std**4) if std else (0.0, 0.0)
        return (
            std**2 + shift**2,
            third + 3 * std**2 * shift + shift**3,
            fourth + 4 * third * shift + 6 * (std * shift) ** 2 + shift**4,
        )


class StatisticsAccumulator:
    """Compute extremes and moments block by block. NaN and infinity count as invalid.

    Examples
    --------
    >>> accumulator = StatisticsAccumulator()
    >>> accumulator.add([1.0, float("nan")])
    >>> accumulator.add([3.0])
    >>> result = accumulator.result()
    >>> result.samples, result.invalid, result.mean, result.std
    (3, 1, 2.0, 1.0)
    """

    def __init__(self) -> None:
        self._total = Statistics()

    def add(self, block: ArrayLike) -> None:
        """Take the next samples.

        Parameters
        ----------
        block : array_like
            Consecutive samples of one channel. NaN, infinite and masked ones are invalid.
        """
        for part in slices(as_samples(block), _SLICE_SAMPLES):
            self._total = self._total.merge(_describe(part, compiled=self._total.samples >= WORTH_COMPILING))

    def result(self) -> Statistics:
        """The statistics of the samples so far. More blocks may follow."""
        return self._total


def _describe(samples: NDArray, *, compiled: bool) -> Statistics:
    low, high = float(samples.min()), float(samples.max())
    if not (math.isfinite(low) and math.isfinite(high)):
        valid = samples[np.isfinite(samples)]
        described = _describe(as_samples(valid), compiled=compiled) if len(valid) else Statistics()
        return replace(described, samples=len(samples), invalid=len(samples) - len(valid))
    if low == high:
        return Statistics(len(samples), 0, low, high, low, 0.0)
    # About one of the samples and in units of the span, powers neither cancel, overflow nor vanish.
    centre, unit = float(samples[len(samples) // 2]), max(high - low, sys.float_info.min)
    if compiled:
        from processing.statistics_kernels import power_sums
    else:
        power_sums = _power_sums
    shift, second, third, fourth = (total / len(samples) for total in power_sums(samples, centre, 1 / unit))
    moments = (
        second - shift**2,
        third - 3 * shift * second + 2 * shift**3,
        fourth - 4 * shift * third + 6 * shift**2 * second - 3 * shift**4,
    )
    return Statistics(len(samples), 0, low, high, centre + shift * unit, *_shape(unit, *moments))


def _power_sums(samples: NDArray, centre: float, per_unit: float) -> list[float]:
    sums = np.zeros(4)
    for part in slices(samples, _CACHED_SAMPLES):
        deviation = (part - centre) * per_unit
        square = deviation * deviation
        sums += (
            deviation.sum(),
            square.sum(),
            np.einsum("i,i", square, deviation),
            np.einsum("i,i", square, square),
        )
    return sums.tolist()


def _shape(unit: float, second: float, third: float, fourth: float) -> tuple[float, float, float]:
    """Standard deviation, skewness and kurtosis from central moments measured in `unit`."""
    if second == 0:
        return 0.0, math.nan, math.nan
    return unit * math.sqrt(second), third / second**1.5, fourth / second**2
