"""One long record in the duties of its track.

The record is counted whole, so no cycle between two stretches is lost. Half of each cycle then goes to the
duty in which each of its reversals lies.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from boomcore.arrays import Floats
from boomlife.analysis.gauge import Gauge
from boomlife.campaign.tracks import TRANSPORT
from boomlife.pipeline.duty import Record
from boomlife.signals.summary import ChannelSummary
from lifecalc import Exposure, split_by_time
from processing.cycles import Cycles
from processing.loads import Span
from processing.rainflow.counter import gated
from processing.spans import TimeSpans, united

IDLE = "idle"
_SHORTEST_PART_S = 1e-3
_FOLDED_S = 60.0  # a shorter spell of transport is driven with the boom out


@dataclass(frozen=True, eq=False)
class Split:
    """A run's time in steps. Each has a number in `duties`, where None stands for time without a track.

    Time at a standstill is not `counted`, since shares are of the time in motion. Its cycles, such as those
    of setting off, go to the duty next to it.
    """

    duties: tuple[str | None, ...]
    edges_s: Floats
    numbers: NDArray[np.int64]
    counted: NDArray[np.bool_]
    folds: int  # in the record, that the season's transitions count again

    @classmethod
    def of(cls, stretches: Sequence[Span], end_s: float, *, counts_folds: bool) -> "Split":
        steps: list[tuple[float, str | None]] = []
        reached_s = 0.0
        for each in stretches:
            if each.start_s > reached_s + 1e-6:
                steps.append((reached_s, None))
            steps.append((each.start_s, each.name))
            reached_s = each.end_s
        if end_s > reached_s + 1e-6:
            steps.append((reached_s, None))
        edges_s, names = np.array([*(at_s for at_s, _ in steps), end_s]), [name for _, name in steps]
        counted = np.array([name != IDLE for name in names])
        moving = [
            (name, s) for name, s in zip(names, np.diff(edges_s), strict=True) if name not in (IDLE, None)
        ]
        beside = moving[0][0] if moving else None
        for number, name in enumerate(names):
            beside = beside if name in (IDLE, None) else name
            names[number] = beside if name == IDLE else name
        duties = tuple(dict.fromkeys(names))
        numbers = np.array([duties.index(name) for name in names])
        return cls(duties, edges_s, numbers, counted, _folds(moving) * counts_folds)

    def at(self, times_s: Floats) -> NDArray[np.int64]:
        return self.numbers[np.searchsorted(self.edges_s[1:-1], times_s, side="right")]

    def durations_s(self, summary: ChannelSummary, unused_s: TimeSpans) -> Floats:
        """Each duty's valid time. Invalid samples whose time is unknown are taken as evenly spread."""
        timing, end_s = summary.timing, summary.end_s
        lost = [(-1.0, float(timing.seconds(0))), *timing.pauses_s(), *unused_s, (end_s, math.inf)]
        if envelope := summary.envelope:
            buckets_s = timing.seconds(np.append(envelope.index, timing.samples))
            lost += [(buckets_s[at], buckets_s[at + 1]) for at in np.flatnonzero(np.isnan(envelope.low))]
        kept_s = np.diff(self.edges_s)
        for span_s in united(lost):
            kept_s = kept_s - np.diff(np.clip(self.edges_s, *span_s))
        kept_s *= min((summary.valid_duration_s or 0.0) / (kept_s.sum() or 1.0), 1.0)
        return np.bincount(self.numbers, kept_s * self.counted, len(self.duties)).astype(float)


def _folds(moving: Sequence[tuple[str | None, float]]) -> int:
    """Round trips between field work and transport. A record repeats, so one change stands for two."""
    spells: list[list] = []
    for name, duration_s in moving:
        if not spells or spells[-1][0] != (name == TRANSPORT):
            spells.append([name == TRANSPORT, 0.0])
        spells[-1][1] += duration_s
    on_road = [road and duration_s >= _FOLDED_S for road, duration_s in spells]
    return sum(road and not on_road[number - 1] for number, road in enumerate(on_road))


def _level(cycles: Cycles) -> float:
    """The median of the means, which the few cycles of a fold do not move."""
    return float(np.median(cycles.mean)) if len(cycles) else math.nan


def _halves(
    located: Cycles, split: Split, summary: ChannelSummary
) -> tuple[Cycles, NDArray[np.int64], float]:
    """A row for each reversal, the number of its duty, and the level of transport over that of the field."""
    assert located.start_index is not None and located.end_index is not None
    index = np.concatenate([located.start_index, located.end_index])
    ranges, means, counts = (np.tile(each, 2) for each in (located.range, located.mean, located.count / 2))
    halves, numbers = Cycles(ranges, means, counts, index, index), split.at(summary.timing.seconds(index))
    on_road = np.array([name == TRANSPORT for name in split.duties])[numbers]
    in_field = np.array([name not in (TRANSPORT, None) for name in split.duties])[numbers]
    road_mpa, field_mpa = _level(halves.select(on_road)), _level(halves.select(in_field))
    if math.isnan(road_mpa - field_mpa):
        return halves, numbers, 0.0
    spanning = (located.valley <= min(road_mpa, field_mpa)) & (located.peak >= max(road_mpa, field_mpa))
    rows = np.flatnonzero(spanning)
    rows = rows[np.argsort(-located.range[rows])]
    for row in rows[np.cumsum(located.count[rows]) <= split.folds]:
        # The transition counts this fold. Each side keeps its extreme, as a swing about its own level.
        own, valley, peak = [row, row + len(located)], located.valley[row], located.peak[row]
        field_duty = next((numbers[r] for r in own if in_field[r]), np.bincount(numbers[in_field]).argmax())
        sides = sorted([(field_mpa, field_duty), (road_mpa, split.duties.index(TRANSPORT))])
        lower = valley, min(2 * sides[0][0] - valley, peak)
        upper = max(2 * sides[1][0] - peak, valley), peak
        for half, (low, high), (_, number) in zip(own, (lower, upper), sides, strict=True):
            ranges[half], means[half], numbers[half] = high - low, (high + low) / 2, number
    return halves, numbers, road_mpa - field_mpa


def _without_times(cycles: Cycles, located: Cycles) -> Cycles:
    """The smallest of all the cycles, as many as have kept no position."""
    ordered = cycles.select(np.argsort(cycles.range, kind="stable"))
    wanted = cycles.total - located.total - (np.cumsum(ordered.count) - ordered.count)
    return replace(ordered, count=np.clip(wanted, 0, ordered.count)).select(wanted > 1e-9)


def _spread(split: Split, durations_s: Floats, located: Cycles, like: ChannelSummary | None) -> Floats:
    """Each duty's share of the cycles without positions: by its time, or as for those of a fuller count."""
    weights = durations_s
    if like and like.rainflow and len(fuller := like.rainflow.largest("repeat")) > 2 * len(located):
        rest = fuller.select(np.argsort(-fuller.range)[len(located) :])
        numbers = split.at(like.timing.seconds(rest.start_index))  # type: ignore[arg-type]
        weights = (durations_s > 0) * np.bincount(
            numbers, rest.count * rest.range**3, len(split.duties)
        ).astype(float)
    return weights / (weights.sum() or 1.0)


def _folded_static_mpa(folded: Gauge, spread: Gauge, recorded_mpa: float) -> float | None:
    """A gauge that was read through a fold has measured some or all of the change in static stress."""
    stated, base = folded.detail.static_stress_mpa, spread.detail.static_stress_mpa or 0.0
    if stated is None or not recorded_mpa:
        return stated
    change = stated - base
    if abs(recorded_mpa) >= abs(change):
        return base
    return stated - recorded_mpa if recorded_mpa * change > 0 else stated


def split_records(
    run: str,
    split: Split,
    summary: ChannelSummary,
    gauge_on: Callable[[str | None], Gauge],
    unused_s: TimeSpans = (),
    like: ChannelSummary | None = None,
) -> tuple[list[Record], float]:
    """A record for each duty, and the share of their damage whose time is unknown."""
    assert summary.rainflow
    located, durations_s = summary.rainflow.largest("repeat"), split.durations_s(summary, unused_s)
    halves, numbers, shift_mpa = _halves(located, split, summary)
    small = _without_times(summary.rainflow.cycles("repeat"), located)
    spread = _spread(split, durations_s, located, like)
    present = [int(each) for each in np.argsort(-durations_s) if durations_s[each] >= _SHORTEST_PART_S]
    if not present:
        return [], 0.0
    numbers = np.where(np.isin(numbers, present), numbers, present[0])
    in_field = next((split.duties[n] for n in present if split.duties[n] not in (TRANSPORT, None)), None)
    records, damage, untimed = [], 0.0, 0.0
    for number in sorted(present):
        duty, duration_s = split.duties[number], float(durations_s[number])
        gauge = gauge_on(duty)
        if duty == TRANSPORT and in_field:
            static_mpa = _folded_static_mpa(gauge, gauge_on(in_field), shift_mpa)
            gauge = replace(gauge, detail=replace(gauge.detail, static_stress_mpa=static_mpa))
        own = gated(halves.select(numbers == number), gauge.gate_mpa)
        rest = gated(replace(small, count=small.count * spread[number]), gauge.gate_mpa)
        cycles = Cycles.join([own, rest.select(rest.count > 0)])
        exposure = Exposure(
            cycles,
            duration_s,
            medium=gauge.medium,
            name=f"{run}: {duty or 'no track'}",
            windows=_windows(own, split, number, summary),
            duty=duty,
            static_stress_mpa=gauge.detail.static_stress_mpa,
            located=_whole(located, numbers == number, gauge),
        )
        rows = gauge.damage(cycles)
        damage, untimed = damage + rows.sum(), untimed + rows[len(own) :].sum()
        records.append(Record(run, exposure.condensed(), float(rows.sum()) * 3600 / duration_s))
    return records, float(untimed / damage) if damage else 0.0


def _whole(located: Cycles, own_halves: NDArray[np.bool_], gauge: Gauge) -> Cycles | None:
    """The cycles that lie in the duty with both reversals, whose order strain-life follows."""
    inside = own_halves[: len(located)] & own_halves[len(located) :]
    return gated(located.select(inside), gauge.gate_mpa) if gauge.detail.material.strain_life else None


def _windows(own: Cycles, split: Split, number: int, summary: ChannelSummary) -> tuple[Cycles, ...]:
    """Equal parts of the duty's own time, with the other duties' taken out."""
    own_s = np.append(0.0, np.cumsum(np.diff(split.edges_s) * (split.numbers == number) * split.counted))
    reached = np.interp(summary.timing.seconds(own.start_index), split.edges_s, own_s) / own_s[-1]  # type: ignore[arg-type]
    return split_by_time(replace(own, start_index=(1000 * reached).astype(np.int64)), 1000)
