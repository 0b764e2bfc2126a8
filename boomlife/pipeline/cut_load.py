"""Whether the load that a gauge's cuts hide could turn its pass into a failure."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from boomcore.arrays import Floats
from boomcore.findings import RunFinding
from boomcore.units import STRESS_UNIT
from boomlife.campaign.schema import CampaignSettings
from boomlife.pipeline.cuts import cuts_in
from boomlife.pipeline.duty import Record
from boomlife.pipeline.results import ChannelResult
from boomlife.pipeline.run_damage import EQUIVALENT_SLOPE
from boomlife.signals.summary import Trace
from lifecalc import Assessment, Exposure
from processing.quality.activity import QUIET_RANGE_MPA
from processing.spans import TimeSpans, length, shared, without

_SHORTEST_CELL_S = 2.0  # holds a whole swing of the boom
_HARSHER = 1.1  # times the usual stress; less is the scatter of steady work
_MUCH = 1 / 3  # of a run
_UNSEEN_STRESS_RATIO = 1.5  # assumed for much time that no gauge saw
_RATIO_STEP = 0.05
_NOTABLE_LOSS = 0.9  # of the life
_RUNS_NAMED = 3


@dataclass(frozen=True)
class HiddenLoad:
    """Time cut from one gauge in one run, and its stress over that of the duty's kept time."""

    run: str
    duty: str | None
    duration_s: float
    stress_ratio: float
    seen: bool  # by other gauges; otherwise the ratio is assumed


class CutSurvey:
    """Looks at each gauge's cuts through the gauges that kept working."""

    def __init__(self, settings: CampaignSettings, channels: Mapping[str, ChannelResult]) -> None:
        self._runs = [run for run in settings.runs if run.duty or run.track or not settings.has_duties]
        self._cuts = {run.name: cuts_in(settings, run) for run in self._runs if run.exclude}
        self._traces = {
            name: {trace.run: trace for trace in channel.traces}
            for name, channel in channels.items()
            if channel.unit == STRESS_UNIT
        }
        self._ends_s = {trace.run: trace.end_s for each in channels.values() for trace in each.traces}
        traces = (t for each in self._traces.values() for t in each.values() if len(t.time_s) > 1)
        buckets_s = [float(np.median(np.diff(t.time_s))) for t in traces] if self._cuts else []
        self._cell_s = max([_SHORTEST_CELL_S, *buckets_s])
        self._cells: dict[tuple[str, str], tuple[Floats, Floats]] = {}

    def hidden_from(self, gauge: str) -> Iterator[HiddenLoad]:
        for duty in dict.fromkeys(run.duty for run in self._runs if self._cut(gauge, run.name)):
            runs = [run.name for run in self._runs if run.duty == duty]
            read_s = [self._ends_s[run] for run in runs if run in self._ends_s]
            usual = {other: self._usual(other, gauge, runs) for other in self._traces if other != gauge}
            for run in runs if read_s else ():
                # A run that is cut whole is not read, so it is taken to be as long as the others.
                end_s = self._ends_s.get(run, sum(read_s) / len(read_s))
                if cut_s := shared(self._cut(gauge, run), ((0.0, end_s),)):
                    yield from self._hidden(run, duty, cut_s, end_s, usual)

    def _hidden(
        self, run: str, duty: str | None, cut_s: TimeSpans, end_s: float, usual: Mapping[str, float]
    ) -> Iterator[HiddenLoad]:
        ratios, seen_s, unseen_s = [], 0.0, cut_s
        for other, usual_mpa in usual.items():
            watched_s = without(cut_s, self._cut(other, run))
            ranges = self._ranges(other, run, watched_s, inside=True)
            if len(ranges) and usual_mpa > 0 and max(ranges.max(), usual_mpa) > QUIET_RANGE_MPA:
                ratios.append(_equivalent(ranges) / usual_mpa)
                seen_s, unseen_s = max(seen_s, len(ranges) * self._cell_s), without(unseen_s, watched_s)
        if ratios and (ratio := float(np.median(ratios))) > _HARSHER:
            yield HiddenLoad(run, duty, seen_s, ratio, seen=True)
        if length(unseen_s) > _MUCH * end_s:
            yield HiddenLoad(run, duty, length(unseen_s), _UNSEEN_STRESS_RATIO, seen=False)

    def _cut(self, gauge: str, run: str) -> TimeSpans:
        return self._cuts.get(run, {}).get(gauge, ())

    def _usual(self, other: str, gauge: str, runs: Sequence[str]) -> float:
        """The other gauge's equivalent range in the time that this one keeps."""
        ranges = np.concatenate([self._ranges(other, r, self._cut(gauge, r), inside=False) for r in runs])
        return _equivalent(ranges) if len(ranges) else 0.0

    def _ranges(self, gauge: str, run: str, spans_s: TimeSpans, *, inside: bool) -> Floats:
        """The gauge's ranges in the cells that touch the spans, or in all others."""
        if run not in self._traces[gauge]:
            return np.empty(0)
        if (gauge, run) not in self._cells:
            self._cells[gauge, run] = _cell_ranges(self._traces[gauge][run], self._cell_s)
        starts_s, ranges = self._cells[gauge, run]
        touched = np.zeros(len(ranges), bool)
        for start_s, end_s in spans_s:
            touched |= (starts_s < end_s) & (starts_s + self._cell_s > start_s)
        return ranges[touched == inside]


def _cell_ranges(trace: Trace, cell_s: float) -> tuple[Floats, Floats]:
    """The start of each cell that has data, and the range in it."""
    known = np.isfinite(trace.low)
    numbers, firsts = np.unique(np.floor(trace.time_s[known] / cell_s + 1e-6), return_index=True)
    high, low = np.maximum.reduceat(trace.high[known], firsts), np.minimum.reduceat(trace.low[known], firsts)
    return numbers * cell_s, high - low


def _equivalent(ranges: Floats) -> float:
    return float(np.mean(ranges**EQUIVALENT_SLOPE) ** (1 / EQUIVALENT_SLOPE))


def by_duty(hidden: Sequence[HiddenLoad], parts: Sequence[Record]) -> Iterator[HiddenLoad]:
    """What is cut from a run that its track divides is shared among the run's duties by their time."""
    for each in hidden:
        own = [part.exposure for part in parts if part.run == each.run]
        own = own or [part.exposure for part in parts]  # the run is cut whole
        if each.duty is not None or not own:
            yield each
            continue
        total_s = sum(part.duration_s for part in own)
        for part in own:
            yield replace(each, duty=part.duty, duration_s=each.duration_s * part.duration_s / total_s)


def hidden_load_findings(
    hidden: Sequence[HiddenLoad],
    exposures: Sequence[Exposure],
    as_cut: Assessment,
    assessed: Callable[[Sequence[Exposure]], Assessment],
) -> list[RunFinding]:
    """Assess the gauge again, with its own cycles scaled up standing in for the hidden time."""
    hidden = [each for each in hidden if each.duty in {exposure.duty for exposure in exposures}]
    if not hidden:
        return []
    hours = assessed(list(_with_stand_ins(hidden, exposures))).design_life_hours
    decisive = as_cut.design_life_hours >= as_cut.target_hours and not hours >= as_cut.target_hours
    if not (decisive or hours < _NOTABLE_LOSS * as_cut.design_life_hours):
        return []
    worst = sorted(hidden, key=lambda each: -each.duration_s * each.stress_ratio**EQUIVALENT_SLOPE)
    parts = [
        f"{each.duration_s:.0f} s of run {each.run!r}, "
        + ("where the other gauges show" if each.seen else "which no gauge saw and which is taken at")
        + f" {each.stress_ratio:.2g} times the usual stress"
        for each in worst[:_RUNS_NAMED]
    ]
    parts += [f"{len(worst) - _RUNS_NAMED} more"] * (len(worst) > _RUNS_NAMED)
    message = f"The cuts remove {'; '.join(parts)}. With that load "
    message += f"the design life would be about {hours:,.0f} h" if hours >= 0 else "no life can be given"
    if decisive:
        message += f", against the {as_cut.target_hours:,.0f} h required. Record that work again"
    return [RunFinding("cut_hides_load", f"{message}.", "critical" if decisive else "note")]


def _with_stand_ins(hidden: Sequence[HiddenLoad], exposures: Sequence[Exposure]) -> Iterator[Exposure]:
    for exposure in exposures:
        hidden_s: Counter[float] = Counter()
        for each in (each for each in hidden if each.duty == exposure.duty):
            ratio = math.ceil(round(each.stress_ratio / _RATIO_STEP, 3)) * _RATIO_STEP
            hidden_s[ratio] += math.ceil(each.duration_s)
        kept_s = sum(each.duration_s for each in exposures if each.duty == exposure.duty)
        share_per_s = exposure.share / (kept_s + hidden_s.total())
        yield replace(exposure, share=share_per_s * kept_s)
        for ratio, duration_s in hidden_s.items():
            yield replace(
                exposure,
                name=f"{exposure.name} x {ratio:.2f}",
                cycles=replace(exposure.cycles, range=ratio * exposure.cycles.range),
                share=share_per_s * duration_s,
                windows=(),
                spectrum=None,
                located=None,
            )
