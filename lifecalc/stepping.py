"""Crack growth one cycle at a time, in the order given: the check on the integral over the spectrum."""

import math
from dataclasses import dataclass

import numpy as np

from lifecalc.checks import LifeError, require_between, require_positive
from lifecalc.geometry import Geometry
from lifecalc.laws import CorrosionFatigueLaw, EnergyLaw, Law, ParisLaw
from processing.cycles import Cycles

_TABLE_POINTS = 16384
_MOST_STEPS = 1e11


@dataclass(frozen=True)
class SteppedCrack:
    size_mm: float
    cycles: float  # applied before the run ended
    failed: bool  # K became critical, or the crack reached the geometry's boundary


def step_crack(
    cycles: Cycles,
    law: Law,
    geometry: Geometry,
    start_mm: float,
    *,
    repeats: int = 1,
    duration_s: float = 0.0,
) -> SteppedCrack:
    """Apply the cycles `repeats` times, or until failure. Only corrosion fatigue needs their duration."""
    from lifecalc import stepping_kernels

    end_mm = geometry.boundary_mm * (1 - 1e-6)
    require_between("the crack's size in mm", start_mm, 1e-6, end_mm * (1 - 1e-6))
    require_between("the number of repeats", repeats, 1, _MOST_STEPS / max(len(cycles), 1))
    columns = tuple(
        np.ascontiguousarray(each, dtype=float) for each in (cycles.range, cycles.mean, cycles.count)
    )
    if not all(math.isfinite(column.sum()) for column in columns):
        raise LifeError("some cycles have a range, mean or count that is no number. Leave those out.")
    sizes = np.geomspace(start_mm, end_mm, _TABLE_POINTS)
    walk = (columns, int(repeats), (sizes, geometry.intensity_per_mpa(sizes)))
    constants: tuple[float, ...]
    if isinstance(law, ParisLaw):
        closed_below = -math.inf if law.whole_range else 0.0
        kernel = stepping_kernels.step_paris
        constants = (1e3 * law.coefficient_m, law.exponent, law.threshold, law.toughness, closed_below)
    elif isinstance(law, EnergyLaw):
        kernel = stepping_kernels.step_energy
        constants = (1e3 * law.coefficient_m, law.threshold, 1, law.toughness, law.flow_mpa, 0)
    elif isinstance(law, CorrosionFatigueLaw):
        require_positive("the duration of the cycles in seconds", duration_s)
        kernel, coefficient_mm = stepping_kernels.step_energy, 1e3 * law.coefficient
        timed = coefficient_mm * law.corrosion_m * duration_s / float(cycles.count @ cycles.range**2 or 1.0)
        cyclic = coefficient_mm / (law.modulus_mpa * law.flow_mpa)
        constants = (cyclic, law.threshold, 0, law.toughness, law.flow_mpa, timed)
    else:
        raise LifeError(f"the law {law.name!r} has no compiled form. Integrate it with `grow`.")
    return SteppedCrack(*kernel(*walk, tuple(map(float, constants))))
