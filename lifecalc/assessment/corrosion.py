"""Corrosion over time, as periods in which the wall is coated, bare, and then ever thinner."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from boomcore.arrays import Floats
from lifecalc.tube import Loading, Section

# Shares of the wall lost at the ends of the periods. Past the last, the tube counts as rusted through.
_WALL_LOST = 0.9 * np.linspace(0, 1, 33) ** 2


@dataclass(frozen=True)
class Period:
    start_hours: float
    end_hours: float
    coated: bool
    section: Section | None
    stress_factor: float = 1.0  # the same load on a thinner wall
    rusted_through: bool = False


def corrosion_periods(
    section: Section | None, coating_hours: float, mm_per_hour: float, loading: Loading
) -> tuple[Period, ...]:
    """`mm_per_hour` is the thinning by the hour meter, once the coating has gone."""
    coated = (Period(0.0, coating_hours, True, section),) if coating_hours else ()
    if section is None or not mm_per_hour:
        return (*coated, Period(coating_hours, math.inf, False, section))
    loss_mm = _WALL_LOST * section.wall_mm
    hours = (coating_hours + loss_mm / mm_per_hour).tolist()
    tubes = [section.thinned(float(middle)) for middle in (loss_mm[:-1] + loss_mm[1:]) / 2]
    thinning = (
        Period(start, end, False, tube, section.stress_ratio(tube, loading))
        for start, end, tube in zip(hours, hours[1:], tubes, strict=False)
    )
    return (*coated, *thinning, Period(hours[-1], math.inf, False, tubes[-1], rusted_through=True))


def hours_to_spend(
    budget: Floats, start_hours: Floats, timeline: Sequence[Period], per_hour: Callable[[Period], Floats]
) -> Floats:
    """How long each budget lasts from its start, when it is spent at each period's own rate."""
    start_hours = np.minimum(start_hours, 1e300)
    elapsed, left = np.zeros(budget.shape), budget
    for period in timeline:
        active = (left > 0) & (start_hours < period.end_hours)
        if period.rusted_through or not active.any():
            continue
        span, rate = period.end_hours - np.maximum(start_hours, period.start_hours), per_hour(period)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            needed = left / rate
            elapsed += np.where(active, np.minimum(needed, span), 0.0)
            left = np.where(active, np.where(needed <= span, 0.0, left - span * rate), left)
    return elapsed


def period_at(timeline: Sequence[Period], hours: float) -> Period:
    standing = [period for period in timeline if not period.rusted_through]
    return next((period for period in standing if hours < period.end_hours), standing[-1])
