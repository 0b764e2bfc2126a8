"""Crack growth laws. Stress is in MPa, the stress intensity K in MPa m^0.5, growth in m."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.checks import require_between, require_positive

ST3_TOUGHNESS = 102.0
SHALLOW_CRACK_MM = 1.0


class Law(ABC):
    """The base of the crack growth laws.

    A cycle grows a crack by weight * per_cycle_m(stress, K), where K is the intensity of that stress.
    Reducing each cycle to one stress and one weight lets any number of cycles be summed in a few classes.

    Attributes
    ----------
    name : str
        The name shown in results.
    toughness : float
        The peak K in MPa m^0.5 at which the crack runs.
    """

    name: str
    toughness: float

    def drive(self, peak_mpa: Floats, valley_mpa: Floats) -> tuple[Floats, Floats]:
        """Reduce each cycle to one driving stress and one weight.

        By default these are the peak and (1 - R^2)^2, where R is valley over peak and at least 0.
        `ParisLaw` drives with the range.

        Parameters
        ----------
        peak_mpa, valley_mpa : numpy.ndarray
            Each cycle's highest and lowest stress in MPa.

        Returns
        -------
        stress_mpa, weight : numpy.ndarray
            The stress for `per_cycle_m`, and the factor on its result.
        """
        return np.maximum(peak_mpa, 0.0), (1 - _tensile_ratio(peak_mpa, valley_mpa) ** 2) ** 2

    def for_shallow_crack(self) -> "Law | None":
        """The law for a crack under 1 mm, or None if this law holds there too."""
        return None

    @abstractmethod
    def per_cycle_m(self, stress_mpa: Floats, k: Floats) -> Floats:
        """The growth in m from one cycle of weight 1.

        Parameters
        ----------
        stress_mpa : numpy.ndarray
            The driving stress in MPa, from `drive`.
        k : numpy.ndarray
            The intensity of that stress in MPa m^0.5.
        """

    def per_second_m(self, stress_mpa: Floats, k: Floats) -> Floats | None:
        """The growth in m from one second under load, or None if the law has no such term.

        Parameters
        ----------
        stress_mpa : numpy.ndarray
            The driving stress in MPa, from `drive`.
        k : numpy.ndarray
            The intensity of that stress in MPa m^0.5.
        """
        return None

    def rate_m(
        self, peak_mpa: float, ratio: float, intensity_per_mpa: ArrayLike, *, frequency_hz: float = 1.0
    ) -> Floats:
        """The growth in m per cycle under constant amplitude, the timed term included.

        Parameters
        ----------
        peak_mpa : float
            The peak stress in MPa.
        ratio : float
            Valley over peak.
        intensity_per_mpa : array_like
            K in MPa m^0.5 under 1 MPa. The peak K must be below the toughness.
        frequency_hz : float
            The cycles in a second. It matters only to a law with a timed term.
        """
        stress, weight = self.drive(np.array(peak_mpa, dtype=float), np.array(ratio * peak_mpa, dtype=float))
        k = stress * np.asarray(intensity_per_mpa, dtype=float)
        timed = self.per_second_m(stress, k)
        return weight * self.per_cycle_m(stress, k) + (0.0 if timed is None else timed / frequency_hz)


def _tensile_ratio(peak_mpa: Floats, valley_mpa: Floats) -> Floats:
    """R, from 0 to 1. A cycle with no tension gets 1, like one with no range."""
    return np.divide(np.maximum(valley_mpa, 0.0), peak_mpa, out=np.ones(peak_mpa.shape), where=peak_mpa > 0)


def _elastic_share(peak_mpa: Floats, flow_mpa: float) -> Floats:
    """1 - x^2. The floor keeps the rate finite, and huge, past the flow stress."""
    return np.maximum(1 - (peak_mpa / flow_mpa) ** 2, 1e-9)


@dataclass(frozen=True, kw_only=True)
class EnergyLaw(Law):
    """Crack growth in air (Babii 2021). The defaults are St3's.

    With K the peak intensity and R valley over peak::

        dl/dN = a0 (1 - R^2)^2 (K^4 - Kth^4) / ((1 - x^2) (Kfc^2 - K^2))
        x = peak / flow stress,  Kth = threshold sqrt(1 - x^2)

    Parameters
    ----------
    coefficient_m : float
        a0, for growth in m per cycle with K in MPa m^0.5.
    threshold : float
        The threshold at zero stress, in MPa m^0.5.
    toughness : float
        Kfc, in MPa m^0.5.
    flow_mpa : float
        The flow stress in MPa.
    """

    name = "energy"
    coefficient_m: float = 4.51e-9
    threshold: float = 8.9
    toughness: float = ST3_TOUGHNESS
    flow_mpa: float = 440.0

    def per_cycle_m(self, stress_mpa: Floats, k: Floats) -> Floats:
        share, k2 = _elastic_share(stress_mpa, self.flow_mpa), k * k
        excess = np.maximum(k2 * k2 - self.threshold**4 * share**2, 0.0)
        return self.coefficient_m / share * excess / (self.toughness**2 - k2)


@dataclass(frozen=True, kw_only=True)
class CorrosionFatigueLaw(Law):
    """Crack growth in a corrosive medium (Babii 2021). The defaults are St3's in Nurelle D.

    With K the peak intensity and R valley over peak::

        dl/dN = b (K^2 - Kscc^2) ((1 - R^2)^2 (K^2 + Kscc^2) + h2 Q) / (Q (Kfcc^2 - K^2))
        Q = E st (1 - x^2),  x = peak / st

    The h2 term is the corrosion of a test cycle that lasted 1 s, so it accrues by the second.

    Parameters
    ----------
    coefficient : float
        b, without unit.
    corrosion_m : float
        h2, in m.
    threshold : float
        Kscc, in MPa m^0.5.
    toughness : float
        Kfcc, in MPa m^0.5.
    flow_mpa, modulus_mpa : float
        The flow stress st and Young's modulus E, in MPa.
    """

    name = "corrosion-fatigue"
    coefficient: float = 0.3
    corrosion_m: float = 1.2e-5
    threshold: float = 11.0
    toughness: float = 101.0
    flow_mpa: float = 440.0
    modulus_mpa: float = 2e5

    def per_cycle_m(self, stress_mpa: Floats, k: Floats) -> Floats:
        q = self.modulus_mpa * self.flow_mpa * _elastic_share(stress_mpa, self.flow_mpa)
        return self._opening(k) * (k * k + self.threshold**2) / q

    def per_second_m(self, stress_mpa: Floats, k: Floats) -> Floats:
        return self._opening(k) * self.corrosion_m

    def _opening(self, k: Floats) -> Floats:
        k2 = k * k
        return self.coefficient * np.maximum(k2 - self.threshold**2, 0.0) / (self.toughness**2 - k2)


@dataclass(frozen=True, kw_only=True)
class ParisLaw(Law):
    """Paris's law: da/dN = C dK^n above the threshold, and no growth below it.

    Parameters
    ----------
    coefficient_m : float
        C, for growth in m per cycle with dK in MPa m^0.5.
    exponent : float
        n, from 1 to 20.
    threshold : float
        The dK in MPa m^0.5 up to which a crack does not grow.
    toughness : float
        The peak K in MPa m^0.5 at which the crack runs.
    whole_range : bool
        Count the compressive part of a cycle too, as in a weld, whose residual tension holds the crack
        open. Otherwise only the tensile part counts.
    closure_gain : float
        The factor on `threshold` at R = 0 for a crack that closes. It falls linearly to 1 at R = 0.5,
        and a crack under 1 mm gains nothing.
    name : str
        The name shown in results.

    Examples
    --------
    >>> law = ParisLaw(coefficient_m=1e-11, exponent=3)
    >>> print(f"{law.rate_m(peak_mpa=100, ratio=0, intensity_per_mpa=0.1):.1e}")
    1.0e-08
    """

    coefficient_m: float
    exponent: float
    threshold: float = 0.0
    toughness: float = ST3_TOUGHNESS
    whole_range: bool = False
    closure_gain: float = 1.0
    name: str = "paris"

    def __post_init__(self) -> None:
        require_positive("the growth law's `coefficient_m`", self.coefficient_m)
        require_between("the growth law's `exponent`", self.exponent, 1, 20)
        require_between("the growth law's `threshold`", self.threshold, 0, math.inf)
        require_positive("the growth law's `toughness`", self.toughness)
        require_between("the growth law's `closure_gain`", self.closure_gain, 1, 10)

    def drive(self, peak_mpa: Floats, valley_mpa: Floats) -> tuple[Floats, Floats]:
        closed_below = -np.inf if self.whole_range else 0.0
        stress = np.maximum(peak_mpa, closed_below) - np.maximum(valley_mpa, closed_below)
        if self.closure_gain == 1:
            return stress, np.ones(stress.shape)
        # A smaller stress with a larger weight keeps the rate, and lets one threshold serve every ratio.
        gain = np.interp(_tensile_ratio(peak_mpa, valley_mpa), [0, 0.5], [self.closure_gain, 1])
        return stress / gain, gain**self.exponent

    def for_shallow_crack(self) -> "ParisLaw | None":
        return None if self.closure_gain == 1 else replace(self, closure_gain=1.0)

    def per_cycle_m(self, stress_mpa: Floats, k: Floats) -> Floats:
        return self.coefficient_m * np.power(
            k, self.exponent, out=np.zeros(k.shape), where=k > self.threshold
        )


def bs7910_law(*, marine: bool = False, welded: bool = True) -> ParisLaw:
    """The simplified upper-bound growth line of BS 7910.

    da/dN = 5.21e-13 dK^3 in air and 2.3e-12 dK^3 in free corrosion, in mm per cycle with dK in N/mm^1.5.
    The law that is returned is in m and MPa m^0.5.

    Parameters
    ----------
    marine : bool
        Take the line for free corrosion, which has no threshold.
    welded : bool
        In air the threshold is 63 N/mm^1.5 for a weld, and 170 - 214 R but no less for unwelded steel.
    """
    to_metres = 1e-3 * 1000**1.5  # from mm a cycle, with dK in N/mm^1.5
    if marine:
        return ParisLaw(coefficient_m=2.3e-12 * to_metres, exponent=3.0, name="bs7910")
    return ParisLaw(
        coefficient_m=5.21e-13 * to_metres,
        exponent=3.0,
        threshold=63 / math.sqrt(1000),
        closure_gain=1.0 if welded else 170 / 63,
        name="bs7910",
    )
