"""Everything found out about one sprayer. Every form of the report is made from this."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from boomcore.findings import RunFinding
from boomlife.analysis.track_damage import TrackDamage
from boomlife.analysis.track_usage import Usage
from boomlife.campaign.loading import Campaign
from boomlife.campaign.schema import Channel, Run
from boomlife.places.estimate import Check
from boomlife.places.lives import PlaceLife
from boomlife.signals.summary import Trace
from calibration import Calibration
from lifecalc import Assessment, Detail
from lifecalc.assessment.verdict import RECORD_TOO_SHORT, Verdict, machine_verdict, withholding
from processing.dynamics import Transfer
from processing.loads import DamageTimeline, Event, Span, SpanShare
from processing.matrix import RangeMeanMatrix
from processing.usage.offset import ClockOffset
from processing.welch import Spectrum


@dataclass(frozen=True)
class InputFile:
    path: str  # as the campaign gives it
    role: Literal["campaign", "recording", "calibration", "material", "track", "stresses"]
    sha256: str | None
    size_bytes: int | None
    format: str | None = None
    error: str | None = None


@dataclass(frozen=True)
class RunResult:
    settings: Run
    duration_s: float | None  # None when none of its files could be used


@dataclass(frozen=True)
class Exclusion:
    """A deliberate cut. Times count from the start of the run's first file."""

    run: str
    channels: tuple[str, ...]  # empty for all
    start_s: float | None  # None for the run's start
    end_s: float | None  # None for the run's end
    reason: str


@dataclass(frozen=True)
class RunLevels:
    """One channel in one run, as measured: without the static stress."""

    run: str
    duration_s: float
    min: float
    max: float
    mean: float
    rms: float  # about the mean
    dominant_frequency_hz: float | None


@dataclass(frozen=True)
class ChannelResult:
    settings: Channel
    unit: str | None
    calibration: Calibration | None
    levels: tuple[RunLevels, ...]
    traces: tuple[Trace, ...]
    spectrum: Spectrum | None  # of the run with the largest RMS
    spectrum_run: str | None


@dataclass(frozen=True)
class RunDamage:
    """One gauge in one run."""

    run: str
    medium: str
    cycles: float
    max_range_mpa: float
    equivalent_range_mpa: float
    dynamic_factor: float | None
    damage: float
    damage_per_hour: float
    events: tuple[Event, ...]
    spans: tuple[SpanShare, ...]
    time_share: float = 0.0  # of a season
    damage_share: float = 0.0  # of a season's damage


@dataclass(frozen=True)
class RunPart:
    """One gauge in the part of a run that its track gives to one duty. None is the time without a track."""

    run: str
    duty: str | None
    medium: str
    duration_s: float
    max_range_mpa: float
    damage_per_hour: float
    time_share: float  # of a season
    damage_share: float  # of a season's damage


@dataclass(frozen=True)
class HarshestRun:
    run: str
    timeline: DamageTimeline
    events: tuple[Event, ...]
    spans: tuple[Span, ...]


@dataclass(frozen=True)
class GaugeResult:
    """A channel with a detail. After a repair, the assessment's hours count from that repair."""

    channel: ChannelResult
    detail: Detail
    assessment: Assessment | None  # None without usable data
    repaired_at_hours: float | None
    runs: tuple[RunDamage, ...]
    season_matrix: RangeMeanMatrix | None
    harshest: HarshestRun | None
    critical_findings: tuple[RunFinding, ...]  # the critical findings that bear on it
    parts: tuple[RunPart, ...] = ()
    recorded_s: tuple[tuple[str | None, float], ...] = ()  # each record's duty and valid time

    @property
    def name(self) -> str:
        return self.channel.settings.name

    @property
    def verdict(self) -> Verdict:
        return self.assessment.verdict if self.assessment else "unknown"

    @property
    def remaining_hours(self) -> float:
        return self.assessment.remaining_hours if self.assessment else math.nan

    @property
    def design_remaining_hours(self) -> float:
        return self.assessment.design_remaining_hours if self.assessment else math.nan

    @property
    def typical_remaining_hours(self) -> float:
        return self.assessment.typical_remaining_hours if self.assessment else math.nan

    @property
    def at_most(self) -> bool:
        """Whether a finding says that the true life may be shorter than the figures."""
        return any(each.kind != RECORD_TOO_SHORT for each in self.critical_findings)

    @property
    def design_at_hours(self) -> float:
        """The sprayer's hour meter at the end of this place's design life."""
        return (
            self.assessment.design_life_hours + (self.repaired_at_hours or 0.0)
            if self.assessment
            else math.nan
        )

    @property
    def needs_daily_checks(self) -> bool:
        """A crack would grow from detectable to critical too fast for any longer interval."""
        inspection = self.assessment.inspection if self.assessment else None
        return inspection is not None and inspection.impractical

    @property
    def inspection_due_in_hours(self) -> float:
        """Daily checks need not begin before a crack becomes likely."""
        if not (self.assessment and (inspection := self.assessment.inspection)):
            return math.nan
        if self.needs_daily_checks and inspection.first_hours is not None:
            return max(inspection.first_hours - self.assessment.service.hours_used, 0.0)
        return inspection.due_in_hours

    @property
    def failure_at_hours(self) -> float:
        """The sprayer's hour meter when this place fails, on the curve's own line."""
        return self.assessment.life_hours + (self.repaired_at_hours or 0.0) if self.assessment else math.nan


@dataclass(frozen=True)
class RunIsolation:
    run: str
    ratio: float
    coherence: float


@dataclass(frozen=True)
class IsolationResult:
    frame: str
    boom: str
    runs: tuple[RunIsolation, ...]
    transfer: Transfer  # of all runs together


@dataclass(frozen=True)
class SeasonResult:
    """`shares` and `folds_per_hour` are those of the life: the logs', with what `[season]` corrects."""

    usage: Usage
    shares: Mapping[str, float]
    folds_per_hour: float | None


@dataclass(frozen=True)
class RunTrack:
    """`gauges` is empty while the clock offset is unknown. A `split` run is divided into duties."""

    run: str
    file: str
    clock: ClockOffset
    gauges: tuple[TrackDamage, ...] = ()
    split: bool = False

    def of(self, gauge: str) -> TrackDamage | None:
        return next((each for each in self.gauges if each.channel == gauge), None)


@dataclass(frozen=True)
class RunCheck(Check):
    run: str = ""


@dataclass(frozen=True)
class PlacesResult:
    """`lives` has the gauges too, the shortest design life first, as readings of the hour meter."""

    target_hours: float
    cases: tuple[str, ...]
    lives: tuple[PlaceLife, ...]
    checks: tuple[RunCheck, ...]
    next_gauge: str | None
    findings: tuple[RunFinding, ...]

    @property
    def worst_estimated(self) -> PlaceLife | None:
        return next((each for each in self.lives if each.source == "estimated"), None)


@dataclass(frozen=True)
class Results:
    """One sprayer's assessment. `gauges` is ranked, the shortest life first and unknown lives last."""

    campaign: Campaign
    hours_used: float
    simulated: bool
    gauges: tuple[GaugeResult, ...]
    channels: tuple[ChannelResult, ...]
    runs: tuple[RunResult, ...]
    isolation: tuple[IsolationResult, ...]
    inputs: tuple[InputFile, ...]
    findings: tuple[RunFinding, ...]
    files_reused: int
    exclusions: tuple[Exclusion, ...] = ()
    season: SeasonResult | None = None
    tracks: tuple[RunTrack, ...] = ()
    places: PlacesResult | None = None
    cache_folder: Path | None = None  # where the summaries are kept, and the charts will be

    @property
    def complete(self) -> bool:
        return not any(each.error for each in self.inputs)

    @property
    def machine_doubts(self) -> list[RunFinding]:
        """The findings that withhold the machine's pass, whatever its gauges show."""
        doubts = [each for each in self.findings if each.kind in ("file_not_used", "no_detail")]
        doubts += self.places.findings if self.places else ()
        return [each for each in doubts if each.severity == "critical" or withholding(math.inf, 0, [each])]

    @property
    def verdict(self) -> Verdict:
        return machine_verdict([gauge.verdict for gauge in self.gauges], self.machine_doubts)

    @property
    def worse_place(self) -> PlaceLife | None:
        """The worst place without a gauge, if its estimated design life is below the worst gauge's."""
        place = self.places.worst_estimated if self.places else None
        hours = self.worst.design_at_hours if self.worst else math.inf
        return place if place and (place.design_life_hours or 0.0) < hours else None

    @property
    def speed_advice(self) -> tuple[str, TrackDamage] | None:
        """For the gauge with the shortest life: the most damaging run that supports advice, and its track."""
        name = self.worst.name if self.worst else ""
        advising = [(each.run, laid) for each in self.tracks if (laid := each.of(name)) and laid.advice]
        return max(advising, key=lambda each: each[1].damage, default=None)

    @property
    def worst(self) -> GaugeResult | None:
        return next((gauge for gauge in self.gauges if not math.isnan(gauge.design_at_hours)), None)

    @property
    def at_most(self) -> bool:
        """Whether a lost file, a doubtful gauge or an estimate points to a life below the worst gauge's."""
        if (place := self.worse_place) and place.concern and (worst := self.worst):
            surely = (place.design_life_high_hours or 0.0) < worst.design_at_hours
            if surely or worst.verdict != "fail":
                return True
        return not self.complete or any(each.at_most or not each.assessment for each in self.gauges)

    @property
    def next_to_inspect(self) -> GaugeResult | None:
        scheduled = [gauge for gauge in self.gauges if not math.isnan(gauge.inspection_due_in_hours)]
        return min(scheduled, key=lambda gauge: gauge.inspection_due_in_hours, default=None)
