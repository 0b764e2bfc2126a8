"""Load spectra, equivalent load, dynamic factor, and the cycles of a season."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from boomcore.findings import Finding, merge_findings
from boomlife.analysis.result import Figure, Result
from boomlife.signals.summary import ChannelSummary
from processing.cycles import Cycles
from processing.errors import require_positive
from processing.loads import (
    Extrapolation,
    dynamic_factor,
    equivalent_range,
    exceedance,
    extrapolate,
    level_crossings,
)
from processing.loads.extrapolation import MAX_FACTOR
from processing.statistics import Statistics

_LISTED_RANGES = 64


@dataclass(frozen=True, kw_only=True)
class LoadSettings:
    """The arguments of `Signal.loads`."""

    slope: float = 3.0
    equivalent_cycles: float | None = None
    static_level: float | None = None
    static_stress: float | None = None
    extrapolate_hours: float | None = None
    threshold_range: float | None = None
    limit_range: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        require_positive("`extrapolate_hours`", self.extrapolate_hours)
        if self.static_level is not None and self.static_stress is not None:
            raise ValueError("the static load is given twice. Give `static_level` or `static_stress`.")
        if self.extrapolate_hours is None and {self.threshold_range, self.limit_range} != {None}:
            cause = "`threshold_range` and `limit_range` shape an extrapolation"
            raise ValueError(f"{cause}. Give `extrapolate_hours`.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Loads(Result):
    """The loading of a record taken as a repeating block, in the signal's unit. From `Signal.loads`.

    Parameters
    ----------
    channel, unit : str
    duration_s, total_cycles, max_range : float
    slope, equivalent_cycles, equivalent_range : float
        That many cycles of that range do the record's damage on an S-N line of that slope.
    static, dynamic_factor : float or None
        The static load, and the peak over it.
    extrapolation : dict or None
        The largest range expected in the longer time, with its 5 and 95 % bounds, and the damage ratio.
    exceedance, level_crossings : list of dict
    findings : tuple of Finding
    cycles : processing.Cycles
    season : processing.loads.Extrapolation or None
    """

    channel: str
    unit: str | None
    duration_s: float | None
    total_cycles: float
    max_range: float
    slope: float
    equivalent_cycles: float
    equivalent_range: float
    static: float | None
    dynamic_factor: float | None
    extrapolation: dict[str, Any] | None
    exceedance: list[dict[str, float]]
    level_crossings: list[dict[str, float]]
    findings: tuple[Finding, ...]
    cycles: Cycles = field(repr=False)
    season: Extrapolation | None = field(repr=False)

    def columns(self) -> dict[str, np.ndarray]:
        spectrum = exceedance(self.season.cycles if self.season else self.cycles)
        counts = np.diff(spectrum.cycles, prepend=0)
        return {"range": spectrum.range, "count": counts, "cumulative": spectrum.cycles}

    def _figure(self) -> Figure:
        from boomlife.plots.loads import loads_figure

        return loads_figure(self.cycles, self.channel, self.unit, self.season)


def loads_of(summary: ChannelSummary, findings: Sequence[Finding], settings: LoadSettings) -> Loads:
    assert summary.rainflow
    cycles, duration_s, slope = summary.rainflow.cycles("repeat"), summary.valid_duration_s, settings.slope
    if (count := settings.equivalent_cycles) is None:
        count = duration_s or cycles.total or 1.0
    static, factor, assumed = _dynamic(summary.statistics, settings.static_level, settings.static_stress)
    season = extrapolation = None
    if (hours := settings.extrapolate_hours) and duration_s:
        if not 1 <= (times := hours * 3600 / duration_s) <= MAX_FACTOR:
            cure = f"Give `extrapolate_hours` from {hours / times:.3g} to {MAX_FACTOR * hours / times:.3g}"
            raise ValueError(f"the record would be stretched {times:g} times. {cure}.")
        tail = {"threshold_range": settings.threshold_range, "limit_range": settings.limit_range}
        season = extrapolate(cycles, times, seed=settings.seed, **tail)
        extrapolation = {
            "hours": hours,
            **{key: getattr(season, key) for key in ("factor", "threshold_range", "shape", "largest_range")},
            "largest_range_p5": season.largest_range_interval[0],
            "largest_range_p95": season.largest_range_interval[1],
            "damage_ratio": season.damage_ratio(cycles, slope=slope),
        }
    ranges = np.linspace(0, cycles.max_range, _LISTED_RANGES + 1)[1:] if len(cycles) else np.empty(0)
    return Loads(
        channel=summary.name,
        unit=summary.unit,
        duration_s=duration_s,
        total_cycles=cycles.total,
        max_range=cycles.max_range,
        slope=slope,
        equivalent_cycles=count,
        equivalent_range=equivalent_range(cycles, slope=slope, equivalent_cycles=count),
        static=static,
        dynamic_factor=factor,
        extrapolation=extrapolation,
        exceedance=_rows(exceedance(cycles, ranges=ranges)),
        level_crossings=_rows(level_crossings(cycles)),
        findings=merge_findings(findings, assumed, season.findings if season else ()),
        cycles=cycles,
        season=season,
    )


def _rows(table: Any) -> list[dict[str, float]]:
    return [dict(zip(vars(table), row, strict=True)) for row in zip(*vars(table).values(), strict=True)]


def _dynamic(
    statistics: Statistics, level: float | None, unseen: float | None
) -> tuple[float | None, float | None, list[Finding]]:
    """The mean stands in for a static load not given, unless the gauge was evidently zeroed under it."""
    static, findings = unseen if level is None else level, []
    if static is None and abs(statistics.mean) <= statistics.std / 2:
        message = (
            "The mean is near zero, so there is no dynamic factor. Give the dead load as `static_stress`."
        )
        return None, None, [Finding("static_load_missing", message, "note")]
    if static is None:
        message = (
            "The mean is taken as the static load. If the channel's zero is not at no load, that is wrong."
        )
        static, findings = statistics.mean, [Finding("static_load_assumed", message, "note")]
    lowest, highest = (each + (unseen or 0.0) for each in (statistics.min, statistics.max))
    return static, dynamic_factor(lowest, highest, static), findings
