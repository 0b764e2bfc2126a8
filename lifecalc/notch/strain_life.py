"""A metal's cyclic stress-strain curve and strain-life curve."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.checks import LifeError, require_between

_STEEL_MODULUS_MPA = 210_000.0
# The compatible cyclic coefficient follows from the other constants. Measured ones stay well within this.
_WIDEST_MISMATCH = 3.0


@dataclass(frozen=True)
class StrainLife:
    """The constants of a metal under cyclic strain, as amplitudes, with strain as a fraction.

    Life follows strain = strength_coefficient / modulus (2N)^strength_exponent + ductility_coefficient
    (2N)^ductility_exponent (Basquin, Coffin and Manson). The stable cyclic curve is strain = stress /
    modulus + (stress / cyclic_coefficient)^(1 / cyclic_exponent) (Ramberg and Osgood).

    Parameters
    ----------
    modulus_mpa : float
        Young's modulus E in MPa.
    strength_coefficient_mpa, strength_exponent : float
        The fatigue strength coefficient in MPa, and its exponent b, which is negative.
    ductility_coefficient, ductility_exponent : float
        The fatigue ductility coefficient as a fraction, and its exponent c, which is negative.
    cyclic_coefficient_mpa, cyclic_exponent : float
        The cyclic strength coefficient K' in MPa, and the cyclic hardening exponent n'.
    estimated : bool
        True if the constants are estimates, not results of tests.
    """

    modulus_mpa: float
    strength_coefficient_mpa: float
    strength_exponent: float
    ductility_coefficient: float
    ductility_exponent: float
    cyclic_coefficient_mpa: float
    cyclic_exponent: float
    estimated: bool = False

    def __post_init__(self) -> None:
        require_between("`modulus_mpa`, in MPa and not GPa,", self.modulus_mpa, 30_000, 300_000)
        for name in ("strength_coefficient_mpa", "cyclic_coefficient_mpa"):
            require_between(f"`{name}`, in MPa and not GPa,", getattr(self, name), 50, 10_000)
        require_between("`strength_exponent`, which is negative,", self.strength_exponent, -0.25, -0.02)
        require_between("`ductility_exponent`, which is negative,", self.ductility_exponent, -1.5, -0.26)
        require_between(
            "`ductility_coefficient`, a fraction and not per cent,", self.ductility_coefficient, 0.001, 5
        )
        require_between("`cyclic_exponent`", self.cyclic_exponent, 0.02, 0.5)
        implied_mpa = self.strength_coefficient_mpa / self.ductility_coefficient**self.cyclic_exponent
        if not 1 / _WIDEST_MISMATCH < self.cyclic_coefficient_mpa / implied_mpa < _WIDEST_MISMATCH:
            raise LifeError(
                f"`cyclic_coefficient_mpa` is {self.cyclic_coefficient_mpa:g}, but the other constants imply "
                f"about {implied_mpa:.0f} MPa. Check that all are of one metal, and in MPa."
            )

    @classmethod
    def from_ultimate(cls, ultimate_mpa: float) -> "StrainLife":
        """Estimate the constants of an unalloyed or low-alloy steel from its ultimate strength.

        This is the uniform material law of Bäumel and Seeger (1990), with a modulus of 210 GPa. The result
        is marked `estimated`.

        Parameters
        ----------
        ultimate_mpa : float
            The ultimate tensile strength in MPa, from 200 to 2000.

        Examples
        --------
        >>> steel = StrainLife.from_ultimate(400)
        >>> steel.strength_coefficient_mpa, steel.ductility_coefficient, steel.estimated
        (600.0, 0.59, True)
        """
        require_between("`ultimate_mpa`, for an estimate of a steel's constants,", ultimate_mpa, 200, 2000)
        ductility = 0.59 * min(1.0, 1.375 - 125 * ultimate_mpa / _STEEL_MODULUS_MPA)
        return cls(
            _STEEL_MODULUS_MPA, 1.5 * ultimate_mpa, -0.087, ductility, -0.58, 1.65 * ultimate_mpa, 0.15, True
        )


def neuber_stress_mpa(elastic_mpa: ArrayLike, material: StrainLife) -> Floats:
    """The stress on the cyclic curve whose product with its strain equals that of an elastic stress."""
    elastic = np.asarray(elastic_mpa, dtype=float)
    modulus, coefficient = material.modulus_mpa, material.cyclic_coefficient_mpa
    share = power_sum_root(
        elastic**2 / modulus, (coefficient**2 / modulus, 2.0), (coefficient, 1 + 1 / material.cyclic_exponent)
    )
    return np.sign(elastic) * coefficient * share


def masing_range_mpa(elastic_range_mpa: ArrayLike, material: StrainLife) -> Floats:
    """The change of stress along a loop's branch, which is the cyclic curve doubled. It keeps the sign."""
    return 2 * neuber_stress_mpa(np.asarray(elastic_range_mpa, dtype=float) / 2, material)


def cyclic_strain(stress_mpa: Floats, material: StrainLife) -> Floats:
    plastic = (stress_mpa / material.cyclic_coefficient_mpa) ** (1 / material.cyclic_exponent)
    return stress_mpa / material.modulus_mpa + plastic


def power_sum_root(total: Floats, first: tuple[float, float], second: tuple[float, float]) -> Floats:
    """The x at which a x^p + b x^q = total, for terms (a, p) and (b, q) whose exponents have one sign.

    In logarithms the sum is convex, so Newton's method converges from the root of either term alone.
    """
    (a, p), (b, q) = first, second
    positive = total > 0
    log_total = np.log(np.where(positive, total, 1.0))
    log_a, log_b = np.log(a) - log_total, np.log(b) - log_total
    log_x = (np.minimum if p > 0 else np.maximum)(-log_a / p, -log_b / q)
    for _ in range(50):
        one, other = np.exp(log_a + p * log_x), np.exp(log_b + q * log_x)
        step = np.log(one + other) * (one + other) / (p * one + q * other)
        log_x = log_x - step
        if np.abs(step).max(initial=0.0) < 1e-6:  # the error left is about its square
            break
    with np.errstate(over="ignore"):
        return np.where(positive, np.exp(log_x), 0.0 if p > 0 else math.inf)
