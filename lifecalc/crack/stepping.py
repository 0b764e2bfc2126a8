"""Crack growth one cycle at a time, in the order given. It checks the integral that `grow` takes."""

import math
from dataclasses import dataclass

import numpy as np

from boomcore.arrays import Floats
from lifecalc.checks import LifeError, require_between, require_positive
from lifecalc.crack.geometry import Geometry
from lifecalc.crack.growth import time_shares
from lifecalc.crack.laws import SHALLOW_CRACK_MM, CorrosionFatigueLaw, EnergyLaw, Law, ParisLaw
from processing.cycles import Cycles

_TABLE_POINTS = 16384
_MOST_STEPS = 1e11


@dataclass(frozen=True)
class SteppedCrack:
    """The state in which `step_crack` leaves a crack.

    Parameters
    ----------
    size_mm : float
        The size reached, in mm.
    cycles : float
        The number of cycles applied.
    failed : bool
        True if K became critical, or the crack reached the geometry's boundary.
    """

    size_mm: float
    cycles: float
    failed: bool


def step_crack(
    cycles: Cycles,
    law: Law,
    geometry: Geometry,
    start_mm: float,
    *,
    repeats: int = 1,
    duration_s: float = 0.0,
) -> SteppedCrack:
    """Grow a crack one row of cycles at a time, in the order given, until the repeats end or it fails.

    Parameters
    ----------
    cycles : processing.Cycles
        Cycles in MPa, with the static stress. A row's whole count is applied at one crack size.
    law : ParisLaw, EnergyLaw or CorrosionFatigueLaw
        The growth law.
    geometry : Geometry
        The stress intensity solution.
    start_mm : float
        The crack's initial size in mm.
    repeats : int
        How many times to apply the cycles.
    duration_s : float
        The seconds that one pass of the cycles takes. Only `CorrosionFatigueLaw` needs it.
    """
    from lifecalc.crack import stepping_kernels

    end_mm = geometry.boundary_mm * (1 - 1e-6)
    require_between("`start_mm`", start_mm, 1e-6, end_mm * (1 - 1e-6))
    require_between("`repeats`", repeats, 1, _MOST_STEPS / max(len(cycles), 1))
    columns = tuple(
        np.ascontiguousarray(each, dtype=float) for each in (cycles.range, cycles.mean, cycles.count)
    )
    if not all(math.isfinite(column.sum()) for column in columns):
        raise LifeError("some cycles have a range, mean or count that is no number. Leave those out.")
    sizes = np.geomspace(start_mm, end_mm, _TABLE_POINTS)
    walk = (columns, int(repeats), (sizes, geometry.intensity_per_mpa(sizes)))
    if isinstance(law, ParisLaw):
        closed_below = -math.inf if law.whole_range else 0.0
        line = (1e3 * law.coefficient_m, law.exponent, law.threshold, law.toughness)
        constants = _floats(*line, closed_below, law.closure_gain, SHALLOW_CRACK_MM)
        return SteppedCrack(*stepping_kernels.step_paris(*walk, constants))
    return SteppedCrack(*stepping_kernels.step_energy(*walk, *_energy_terms(law, cycles, duration_s)))


def _floats(*constants: float) -> tuple[float, ...]:
    return tuple(map(float, constants))


def _energy_terms(law: Law, cycles: Cycles, duration_s: float) -> tuple[tuple[float, ...], Floats]:
    """The constants of `step_energy`, and each row's timed term."""
    if isinstance(law, EnergyLaw):
        constants = _floats(1e3 * law.coefficient_m, law.threshold, 1, law.toughness, law.flow_mpa)
        return constants, np.zeros(len(cycles))
    if not isinstance(law, CorrosionFatigueLaw):
        raise LifeError(f"the law {law.name!r} has no compiled form. Integrate it with `grow`.")
    require_positive("`duration_s`", duration_s)
    coefficient_mm = 1e3 * law.coefficient
    cyclic_mm = coefficient_mm / (law.modulus_mpa * law.flow_mpa)
    timed_mm = coefficient_mm * law.corrosion_m * duration_s * time_shares(cycles, duration_s)
    return _floats(cyclic_mm, law.threshold, 0, law.toughness, law.flow_mpa), timed_mm
