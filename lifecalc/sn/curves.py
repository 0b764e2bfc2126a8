"""S-N curves. Each gives the cycles endured at a fully reversed stress range."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.checks import require_between, require_positive

CLASS_CYCLES = 2e6


class Curve(Protocol):
    """What an S-N curve must offer. Any object with this `cycles` method is one."""

    def cycles(self, range_mpa: ArrayLike) -> Floats:
        """The cycles endured at each range. Infinite where a range does no damage.

        Parameters
        ----------
        range_mpa : array_like
            Fully reversed stress ranges in MPa.
        """
        ...


@dataclass(frozen=True)
class InitiationLine:
    """Cycles to a 1 mm crack: N = N0 10^(-s / s0), with s the fully reversed amplitude.

    The line is finite at zero stress, so that noise alone would break a boom. Beyond the test base it
    therefore continues as a power law of exponent 2k - 1, k being its log-log slope there.

    >>> round(float(InitiationLine(6.28e8, 87.9, base_cycles=1e7).published_cycles(180)), -2)
    5625700.0
    """

    zero_stress_cycles: float
    decade_mpa: float
    base_cycles: float

    def published_cycles(self, stress_mpa: ArrayLike) -> Floats:
        """The bare line. A stress without bound still takes one cycle to act."""
        decades = np.asarray(stress_mpa, dtype=float) / self.decade_mpa
        return np.maximum(self.zero_stress_cycles * np.exp(-math.log(10) * decades), 1.0)

    def cycles(self, range_mpa: ArrayLike) -> Floats:
        amplitude = np.asarray(range_mpa, dtype=float) / 2
        slope = math.log(self.zero_stress_cycles / self.base_cycles)
        base_amplitude = self.decade_mpa * slope / math.log(10)
        with np.errstate(divide="ignore", over="ignore"):
            beyond_base = self.base_cycles * (base_amplitude / amplitude) ** (2 * slope - 1)
        return np.where(amplitude < base_amplitude, beyond_base, self.published_cycles(amplitude))


@dataclass(frozen=True)
class PowerCurve:
    """An S-N curve N = at_cycles (range_mpa / S)^slope, with an optional knee and cut-off.

    Parameters
    ----------
    range_mpa : float
        The fully reversed stress range in MPa that is endured for `at_cycles`.
    slope : float
        The exponent, from 1 to 100.
    at_cycles : float
        The cycles at which `range_mpa` is stated.
    knee_cycles : float
        The life beyond which `second_slope` holds.
    second_slope : float, optional
        By default Haibach's 2 slope - 1.
    cut_off_cycles : float
        A range that would last longer than this does no damage.

    Examples
    --------
    >>> PowerCurve(71, slope=3).cycles([71, 142]).tolist()
    [2000000.0, 250000.0]
    """

    range_mpa: float
    slope: float
    at_cycles: float = CLASS_CYCLES
    knee_cycles: float = math.inf
    second_slope: float | None = None
    cut_off_cycles: float = math.inf

    def __post_init__(self) -> None:
        require_positive("the S-N curve's `range_mpa`", self.range_mpa)
        require_between("the S-N curve's `slope`", self.slope, 1, 100)
        require_between("the S-N curve's `second_slope`", self.second_slope, 1, 200)
        require_positive("the S-N curve's `at_cycles`", self.at_cycles)
        require_between("the S-N curve's `knee_cycles`", self.knee_cycles, self.at_cycles, math.inf)

    def cycles(self, range_mpa: ArrayLike) -> Floats:
        """The cycles endured at each range: at least 1, and infinite below the cut-off.

        Parameters
        ----------
        range_mpa : array_like
            Fully reversed stress ranges in MPa.
        """
        with np.errstate(divide="ignore", over="ignore"):
            cycles = self.at_cycles * (self.range_mpa / np.asarray(range_mpa, dtype=float)) ** self.slope
            if math.isfinite(self.knee_cycles):
                steepening = (self.second_slope or 2 * self.slope - 1) / self.slope
                beyond_knee = self.knee_cycles * (cycles / self.knee_cycles) ** steepening
                cycles = np.where(cycles > self.knee_cycles, beyond_knee, cycles)
        return np.where(cycles > self.cut_off_cycles, np.inf, np.maximum(cycles, 1.0))


def en1993_curve(category: float) -> PowerCurve:
    """EN 1993-1-9, direct stress: slope 3 to 5e6 cycles, slope 5 to the cut-off at 1e8.

    >>> en1993_curve(71).cycles([100, 40, 25]).round().tolist()
    [715822.0, 19130593.0, inf]
    """
    return PowerCurve(category, 3, knee_cycles=5e6, second_slope=5, cut_off_cycles=1e8)


def en1993_slope5_curve(category: float) -> PowerCurve:
    """EN 1993-1-9, lattice nodes and shear: slope 5 all the way to the cut-off."""
    return PowerCurve(category, 5, cut_off_cycles=1e8)


def iiw_curve(fat_class: float) -> PowerCurve:
    """IIW, steel, normal stress: slope 3 to 1e7 cycles, then 5 with no cut-off."""
    return PowerCurve(fat_class, 3, knee_cycles=1e7, second_slope=5)


def freely_corroding(curve: PowerCurve) -> PowerCurve:
    """A third of the life in air and no knee, as DNV-RP-C203's curves for free corrosion in seawater."""
    return PowerCurve(curve.range_mpa, curve.slope, at_cycles=curve.at_cycles / 3)
