"""Cycle-by-cycle growth of a crack by the Paris law."""

import contextlib
import io
from collections.abc import Iterator

import numpy as np
import py_fatigue
from py_fatigue.damage.crack_growth import get_crack_growth
from py_fatigue.geometry import InfiniteSurface

from benchmarks.measuring import Result, race, require_agreement, seconds_in_turns
from lifecalc import ParisLaw, UniformFactor, step_crack
from processing.cycles import Cycles

CYCLES = 2_000_000
START_MM = 0.5
_COEFFICIENT_MM = 5.21e-13  # BS 7910 in air, with K in N/mm^1.5


def growth_targets() -> Iterator[Result]:
    # Rates of growth at a whole exponent need no power function, so a fractional one is raced too.
    for exponent in (3.0, 3.1):
        yield _race_at(exponent)


def _race_at(exponent: float) -> Result:
    ranges, ones = np.random.default_rng(0).rayleigh(25, CYCLES), np.ones(CYCLES)
    cycles = Cycles(ranges, ranges / 2, ones)
    coefficient_m = 1e-3 * _COEFFICIENT_MM * 1000 ** (exponent / 2)
    law = ParisLaw(coefficient_m=coefficient_m, exponent=exponent, threshold=0.0, toughness=1e9)
    counted = py_fatigue.CycleCount(count_cycle=ones, stress_range=ranges, mean_stress=ranges / 2)
    curve = py_fatigue.ParisCurve(slope=exponent, intercept=_COEFFICIENT_MM, unit_string="MPa √mm")

    def ours() -> float:
        return step_crack(cycles, law, UniformFactor(1.0, limit_mm=1000.0), start_mm=START_MM).size_mm

    def theirs() -> float:
        with contextlib.redirect_stdout(io.StringIO()):
            return get_crack_growth(counted, curve, InfiniteSurface(initial_depth=START_MM)).crack_depth[-1]

    require_agreement("the cracks' growths", ours() - START_MM, theirs() - START_MM, 1e-3)
    work = f"`step_crack`, Paris law of exponent {exponent:g}"
    return race(work, "py-fatigue", seconds_in_turns(ours, theirs), 20, CYCLES, "cycles")
