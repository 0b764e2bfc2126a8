"""Miner's damage of local loops on the strain-life curve."""

import math
from typing import Literal

import numpy as np

from boomcore.arrays import Floats
from lifecalc.notch.loops import NotchLoops
from lifecalc.notch.strain_life import StrainLife, power_sum_root

StrainCorrection = Literal["swt", "none"]

# The FKM guideline "Nichtlinear" (2019) lets a steel's damage parameter P_RAM fall as N^-0.197 beyond 1000
# cycles, and under varying load continues that line below the fatigue limit.
_VARYING_LOAD_EXPONENT = -0.197


def loop_damage(
    loops: NotchLoops,
    material: StrainLife,
    correction: StrainCorrection = "swt",
    *,
    small_cycle_allowance: bool = False,
) -> Floats:
    """Miner's damage of each row of loops, its count included. A sum of 1 starts a crack.

    Parameters
    ----------
    loops : NotchLoops
        The local loops.
    material : StrainLife
        The metal at the notch. Its curve has no fatigue limit.
    correction : {"swt", "none"}
        How the local mean stress counts: by Smith, Watson and Topper's product of peak stress and strain
        amplitude, or not at all.
    small_cycle_allowance : bool
        Whether small loops do the greater damage that they do among large ones. Below the outer loop the
        curve is then nowhere flatter than the line for steel of the FKM guideline "Nichtlinear". A constant
        amplitude keeps its life.
    """
    reversals = _reversals(loops, material, correction)
    if small_cycle_allowance and len(reversals):
        largest = _reversals(loops.outer or loops, material, correction).min()
        reversals = _among_large_loops(reversals, min(largest, reversals.min()), material)
    return loops.count / np.maximum(reversals / 2, 1.0)


def _swt_terms(material: StrainLife) -> tuple[tuple[float, float], tuple[float, float]]:
    """Peak stress times strain amplitude, as two powers of the reversals endured."""
    strength_mpa, b = material.strength_coefficient_mpa, material.strength_exponent
    return (
        (strength_mpa**2 / material.modulus_mpa, 2 * b),
        (strength_mpa * material.ductility_coefficient, b + material.ductility_exponent),
    )


def _reversals(loops: NotchLoops, material: StrainLife, correction: StrainCorrection) -> Floats:
    amplitude = loops.strain_range / 2
    if correction == "swt":
        return power_sum_root(loops.peak_mpa * amplitude, *_swt_terms(material))
    return power_sum_root(
        amplitude,
        (material.strength_coefficient_mpa / material.modulus_mpa, material.strength_exponent),
        (material.ductility_coefficient, material.ductility_exponent),
    )


def _among_large_loops(reversals: Floats, of_largest: float, material: StrainLife) -> Floats:
    """Lives on the steeper line, which leaves the curve at the largest loop or else where it is tangent."""
    (elastic, p), (plastic, q) = _swt_terms(material)
    exponent = 2 * _VARYING_LOAD_EXPONENT  # P_RAM is the root of such a product
    if exponent >= p or math.isinf(of_largest):
        return reversals
    tangent = (elastic * (p - exponent) / (plastic * (exponent - q))) ** (1 / (q - p)) if q < exponent else 1
    pivot = max(of_largest, tangent)
    beyond = np.maximum(reversals, pivot)
    share = (elastic * beyond**p + plastic * beyond**q) / (elastic * pivot**p + plastic * pivot**q)
    with np.errstate(divide="ignore", over="ignore"):
        return np.minimum(reversals, pivot * share ** (1 / exponent))
