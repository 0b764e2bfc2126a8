"""The tables and keys of campaign.toml."""

import datetime
import math
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictFloat, StrictInt, model_validator

from boomlife.campaign.cleaning import CleaningSettings
from boomlife.campaign.derived import DerivedSettings
from boomlife.campaign.detail import DetailSettings, MaterialSettings, ScatterSettings
from boomlife.campaign.exclusion import MAX_CUTS, Cut
from boomlife.campaign.history import Event, meter_readings
from boomlife.campaign.paperwork import ReportSettings
from boomlife.campaign.places import PlacesSettings
from boomlife.campaign.section import Section, with_fields_of
from boomlife.campaign.sensor import CalibrationSettings
from boomlife.campaign.tracks import SPRAYING, Season, TrackSettings, band_of
from boomlife.errors import did_you_mean
from daq.options import ReadOptions, Word
from lifecalc import Medium, Service

FORMAT_VERSION = 1
MAX_CHANNELS = 256
MAX_RUNS = 10_000
SHARE_ROUNDING = 0.011  # of the shares' total: thirds may be typed as 0.33

Name = Annotated[str, Field(min_length=1, max_length=200)]
Positive = Annotated[float, Field(gt=0)]
Stress = Annotated[StrictFloat, Field(ge=-5000, le=5000)]
NotNegative = Annotated[float, Field(ge=0)]


class Sprayer(Section):
    name: Name
    serial: str = ""
    boom_width_m: Positive | None = None
    working_width_m: Annotated[float, Field(ge=0.1, le=100)] | None = None  # default: a track's own
    hours_used: NotNegative = 0.0  # before the seasons in [[history]], which are added


class Requirement(Section):
    seasons: Annotated[float, Field(gt=0, le=100)] = 7.0
    season_hours: Annotated[float, Field(ge=1, le=8784)] = 550.0
    survival: Annotated[float, Field(ge=0.5, le=0.9999)] = Service.survival


class FieldTest(Section):
    date: datetime.date | None = None
    engineer: str = ""
    notes: Annotated[str, Field(max_length=10_000)] = ""
    simulated: bool = False


@with_fields_of(ReadOptions, but="channel_count")
class Logger(Section):
    """The reading options of the command line."""

    rate_hz: Positive | None = None
    channels: Annotated[int, Field(ge=1, le=MAX_CHANNELS)] | None = None
    word: Word | None = None
    header_bytes: Annotated[int, Field(ge=0)] | None = None

    def read_options(self) -> dict[str, Any]:
        """The keys that were given, as keywords for `daq.open_recording`."""
        given = self.model_dump(exclude_unset=True)
        return {"channel_count" if key == "channels" else key: value for key, value in given.items()}


class Channel(Section):
    name: Name
    source: Annotated[StrictInt, Field(ge=1)] | str | None = None  # in the files; default: the name
    kind: Literal["strain", "acceleration", "rate", "other"] = "strain"
    unit: str | None = None  # of a channel that needs no calibration and whose files give none
    place: Annotated[str, Field(max_length=200)] = ""
    position_m: float | None = None  # from the boom's centre, left negative
    mount: Literal["frame", "boom"] | None = None
    calibration: CalibrationSettings | None = None
    derived: DerivedSettings | None = None
    cleaning: CleaningSettings | None = None
    gate_mpa: NotNegative = 0.0
    detail: DetailSettings | None = None

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.derived and (self.source is not None or self.calibration or self.unit):
            raise ValueError("a derived channel comes from its gauges. Remove source, unit and calibration")
        if self.unit and self.calibration:
            raise ValueError("the calibration decides the unit. Move unit into it, or remove it")
        if self.detail and self.kind != "strain":
            raise ValueError(f'only kind = "strain" has a life. Remove detail from this {self.kind} channel')
        if self.mount and self.kind != "acceleration":
            raise ValueError('mount belongs to an accelerometer. Add kind = "acceleration"')
        return self


class Span(Section):
    name: Name
    start_s: NotNegative
    end_s: Positive

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end_s <= self.start_s:
            raise ValueError("the span ends before it starts. Make end_s larger than start_s")
        return self


class Run(Section):
    name: Name
    file: Annotated[str, Field(min_length=1)] | None = None
    files: tuple[Annotated[str, Field(min_length=1)], ...] = ()  # consecutive parts of one record
    speed_kmh: NotNegative | None = None
    surface: Annotated[str, Field(max_length=200)] = ""
    duty: str | None = None
    spans: tuple[Span, ...] = ()
    exclude: Annotated[tuple[Cut, ...], Field(max_length=MAX_CUTS)] = ()
    logger: Logger = Logger()
    track: TrackSettings | None = None
    surfaces: tuple[Span, ...] = ()  # speeds on the track are compared only within one name

    @property
    def parts(self) -> tuple[str, ...]:
        return (self.file,) if self.file else self.files

    @model_validator(mode="after")
    def _names_its_files(self) -> Self:
        if bool(self.file) == bool(self.files):
            raise ValueError('a run needs either file = "..." or files = [...]. Give exactly one of them')
        _require_distinct("files", self.files)
        if self.surfaces and not self.track:
            raise ValueError('surfaces divide a track. Add track = "...", or remove them')
        return self


class Duty(Section):
    name: Name
    share: Annotated[float, Field(gt=0, le=1)] | None = None  # of a season's hours, unless logs give it
    medium: Medium | None = None  # default: each detail's own
    static_stress_mpa: Stress | dict[str, Stress] | None = None  # for all, or by gauge or place

    def static_stress_at(self, gauge: str) -> float | None:
        stated = self.static_stress_mpa
        return stated.get(gauge) if isinstance(stated, dict) else stated


class Transition(Section):
    between: tuple[Name, Name]  # duties, or in a campaign without any, runs
    per_hour: Annotated[float, Field(ge=0, le=3600)]  # round trips in a working hour


class CampaignSettings(Section):
    format_version: Literal[1] = 1
    sprayer: Sprayer
    requirement: Requirement = Requirement()
    test: FieldTest = FieldTest()
    report: ReportSettings = ReportSettings()
    logger: Logger = Logger()
    channels: Annotated[tuple[Channel, ...], Field(min_length=1, max_length=MAX_CHANNELS)]
    runs: Annotated[tuple[Run, ...], Field(max_length=MAX_RUNS)] = ()
    season: Season = Field(default_factory=Season)
    places: PlacesSettings | None = None
    duty: tuple[Duty, ...] = ()
    transitions: tuple[Transition, ...] = ()
    history: tuple[Event, ...] = ()
    materials: dict[str, MaterialSettings] = Field(default_factory=dict)
    scatter: ScatterSettings = Field(default_factory=ScatterSettings)

    @property
    def has_duties(self) -> bool:
        return bool(self.duty or self.season.logs)

    def splits(self, run: Run) -> bool:
        """Whether the run's track divides it into duties."""
        return self.has_duties and run.duty is None and run.track is not None

    def duty_named(self, name: str | None) -> Duty | None:
        """With a season's logs, "spraying" gives a band whatever the band's own table does not."""
        stated = {duty.name: duty for duty in self.duty}
        own = stated.get(name or "")
        if not (self.season.logs and band_of(name) is not None and SPRAYING in stated):
            return own
        return stated[SPRAYING].model_copy(update=own.model_dump(exclude_unset=True) if own else {})

    @model_validator(mode="after")
    def _names_are_distinct(self) -> Self:
        for table in ("channels", "runs", "duty"):
            _require_distinct(f"[[{table}]]", (each.name for each in getattr(self, table)))
        return self

    @model_validator(mode="after")
    def _gauges_exist(self) -> Self:
        measured = [channel.name for channel in self.channels if not channel.derived]
        for channel in self.channels:
            for gauge in channel.derived.gauges if channel.derived else ():
                _require_known(f"channel {channel.name!r} is derived from", gauge, measured)
        assessed = [channel.name for channel in self.channels if channel.detail]
        for event in self.history:
            if event.gauge is not None:
                _require_known(f"a {event.event} in [[history]] is at gauge", event.gauge, assessed)
        for name in self.places.without if self.places else ():
            _require_known("[places] is without", name, [channel.name for channel in self.channels])
        for duty in self.duty if not self.places else ():  # the places are known once their table is read
            for gauge in duty.static_stress_mpa if isinstance(duty.static_stress_mpa, dict) else ():
                _require_known(f"duty {duty.name!r} has a static stress for gauge", gauge, assessed)
        meter_readings(self.sprayer.hours_used, self.history)
        return self

    @model_validator(mode="after")
    def _gauges_are_on_the_boom(self) -> Self:
        half_width_m = (self.sprayer.boom_width_m or math.inf) / 2
        for channel in self.channels:
            if abs(channel.position_m or 0.0) > half_width_m:
                raise ValueError(
                    f"channel {channel.name!r} lies beyond the boom's tip. "
                    f"Measure position_m from the centre, between -{half_width_m:g} and {half_width_m:g}"
                )
        return self

    @model_validator(mode="after")
    def _cuts_name_channels(self) -> Self:
        known = [channel.name for channel in self.channels]
        for run in self.runs:
            for name in (name for cut in run.exclude for name in cut.channels):
                _require_known(f"run {run.name!r} excludes channel", name, known)
        return self

    @model_validator(mode="after")
    def _duty_covers_the_season(self) -> Self:
        for run in self.runs:
            if run.duty is not None:
                self._require_duty(f"run {run.name!r} has duty", run.duty)
        for duty in self.duty:
            if self.season.logs and duty.name != SPRAYING:
                self._require_duty("one of [[duty]] is named", duty.name)
            if self.season.logs and duty.share is not None:
                raise ValueError(f"duty {duty.name!r} has a share, and so do the [season] logs. Remove one")
            if not self.season.logs and duty.share is None:
                raise ValueError(f"in duty {duty.name!r}: the key 'share' is missing. Add it")
        total = sum(duty.share or 0.0 for duty in self.duty)
        if self.duty and not self.season.logs and abs(total - 1) > SHARE_ROUNDING:
            raise ValueError(f"the [[duty]] shares add up to {total:g}. Make them add up to 1")
        return self

    @model_validator(mode="after")
    def _transitions_join_two_duties(self) -> Self:
        for transition in self.transitions:
            _require_distinct("one of [[transitions]]", transition.between)
            for name in transition.between:
                if self.has_duties:
                    self._require_duty("one of [[transitions]] names", name)
                else:
                    _require_known("one of [[transitions]] names", name, [each.name for each in self.runs])
        _require_distinct(
            "[[transitions]]", (" and ".join(sorted(each.between)) for each in self.transitions)
        )
        return self

    def _require_duty(self, subject: str, name: str) -> None:
        if not self.season.logs:
            _require_known(subject, name, [duty.name for duty in self.duty])
        elif not self.season.has_duty(name):
            raise ValueError(
                f"{subject} {name!r}, which the [season] logs cannot give. Their duties are turning, "
                f"transport, and spraying at a multiple of band_kmh, as spraying-{6 * self.season.band_kmh:g}"
            )


def _require_distinct(where: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{name!r} stands {count} times in {where}. Use each name once")


def _require_known(subject: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise ValueError(
            f"{subject} {name!r}, which is not defined for that use. {did_you_mean(name, known)}"
        )
