"""A campaign in, its results out."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from boomcore.findings import RunFinding, merge_findings
from boomlife.analysis.gauge import Gauge
from boomlife.campaign.history import hours_worked
from boomlife.campaign.loading import Campaign
from boomlife.campaign.schema import Run
from boomlife.errors import InputError, error_context
from boomlife.pipeline.cache import sha256_of
from boomlife.pipeline.channels import sensors_of
from boomlife.pipeline.cut_load import CutSurvey
from boomlife.pipeline.cuts import exclusions_of, unused_in
from boomlife.pipeline.duty import Record
from boomlife.pipeline.executors import Executor, LocalExecutor, Progress, no_progress
from boomlife.pipeline.gauges import assess_gauge, gauges_of, on_duty
from boomlife.pipeline.places import PlaceSurvey
from boomlife.pipeline.results import (
    ChannelResult,
    GaugeResult,
    InputFile,
    IsolationResult,
    Results,
    RunResult,
    RunTrack,
)
from boomlife.pipeline.run_damage import GaugeDamage, with_pair, with_run, without_run
from boomlife.pipeline.runs import MeasuredRun, measure_runs
from boomlife.pipeline.splitting import Split, split_records
from boomlife.pipeline.tracks import follow_track, road_speed_findings, season_folders, season_of
from boomlife.signals.scan import available_cores
from boomlife.signals.summary import ChannelSummary
from processing.spans import ALWAYS, united, without
from processing.statistics import Statistics

_ERRORS_SHOWN = 5
_MOST_UNTIMED = 0.1  # of a split run's damage


def assess_campaign(
    campaign: Campaign,
    *,
    executor: Executor | None = None,
    cache_folder: Path | None = None,
    progress: Progress | None = None,
) -> Results:
    """Read every run and work out each gauge's life. A bad file only makes the results incomplete."""
    if not campaign.settings.runs:
        raise InputError(campaign.path, "it lists no runs", 'Add [[runs]] with name = "..." and file = "..."')
    executor = executor or LocalExecutor()
    collection = _Collection(campaign, executor)
    for run in measure_runs(campaign, collection.sensors, executor, cache_folder, progress or no_progress):
        with error_context(campaign.path):
            collection.add(run)
    if not collection.channels:
        errors = [each.error for each in collection.recordings if each.error]
        if not errors:
            raise InputError(campaign.path, "every run is excluded whole", "Give the cuts times or channels")
        raise ValueError(
            "\n".join([f"{campaign.path}: none of its files can be used.", *errors[:_ERRORS_SHOWN]])
        )
    return replace(collection.results(), cache_folder=cache_folder)


class _Collection:
    """Takes the runs as they come. Faults of the campaign are found before the first is read."""

    def __init__(self, campaign: Campaign, executor: Executor) -> None:
        self.campaign = campaign
        self.sensors = sensors_of(campaign)
        self.gauges = gauges_of(campaign)
        self.damages = {name: GaugeDamage(name, gauge) for name, gauge in self.gauges.items()}
        self.parts: dict[str, list[Record]] = {name: [] for name in self.gauges}
        self.mix, self.season, of_season = season_of(campaign)
        self.places = campaign.settings.places and PlaceSurvey(campaign, self.mix, self.gauges, executor)
        self.tracks: list[RunTrack] = []
        self.channels: dict[str, ChannelResult] = {}
        self.isolation: dict[tuple[str, str], IsolationResult | None] = {}
        self.readings = {sensor.name: Statistics() for sensor in self.sensors}
        self.runs: list[RunResult] = []
        self.recordings: list[InputFile] = []
        self.recorded_in: list[Run] = []
        self.findings: list[RunFinding] = list(of_season)
        self.simulated, self.files_reused = campaign.settings.test.simulated, 0

    def add(self, measured: MeasuredRun) -> None:
        run, summary = measured.settings, measured.summary
        self.recordings += measured.files
        self.recorded_in += [run] * len(measured.files)
        duties = self.campaign.duties_of(run)
        gauges = {name: on_duty(gauge, name, duties) for name, gauge in self.gauges.items()}
        tracked = follow_track(self.campaign, self.mix, measured, gauges)
        self.findings += tracked.findings
        self.tracks += [tracked.result] if tracked.result else []
        self.files_reused += measured.files_reused
        self.runs.append(
            RunResult(
                run,
                max((each.timing.duration_s or 0.0) - each.cut_s for each in summary.channels)
                if summary
                else None,
            )
        )
        if summary is None:
            return
        self.simulated |= summary.simulated
        channels = {each.name: each for each in summary.channels}
        with ThreadPoolExecutor(available_cores()) as pool:  # sorting and powers, which NumPy does unlocked
            for future in [
                pool.submit(damage.add, run, gauges[name], channels[name], summary.markers)
                for name, damage in self.damages.items()
                if name in channels
            ]:
                future.result()
        for sensor in self.sensors:
            if (channel := channels.get(sensor.name)) is None:
                known = self.channels.get(sensor.name)
                self.channels[sensor.name] = without_run(known, sensor, run.name, summary.end_s)
                continue
            self.channels[sensor.name] = with_run(self.channels.get(sensor.name), sensor, run.name, channel)
            self.readings[sensor.name] = self.readings[sensor.name].merge(channel.readings_from_zero)
            if tracked.split and (damage := self.damages.get(sensor.name)) and run.name in damage.exposures:
                self._divide(run, tracked.split, channel)
        for pair in summary.pairs:
            key = pair.frame, pair.boom
            self.isolation[key] = with_pair(self.isolation.get(key), run.name, pair)
        if self.places:
            self.places.add(measured, tracked.split)

    def _divide(self, run: Run, split: Split, channel: ChannelSummary) -> None:
        settings, name = self.campaign.settings, channel.name

        def gauge_on(duty: str | None) -> Gauge:
            stated = settings.duty_named(duty)
            return on_duty(self.gauges[name], name, [stated] if stated else [])

        cleaning = next(each.cleaning for each in settings.channels if each.name == name)
        outside_s = without(ALWAYS, united(cleaning.windows_s)) if cleaning and cleaning.windows_s else ()
        unused_s = united((*unused_in(settings, run)[name], *outside_s))
        records, untimed = split_records(run.name, split, channel, gauge_on, unused_s)
        self.parts[name] += records
        if untimed > _MOST_UNTIMED:
            message = (
                f"The run has too many cycles to keep all their times, so {100 * untimed:.0f} % of its "
                "damage is spread evenly over its duties. Divide it into shorter runs."
            )
            self.findings.append(RunFinding("split_approximate", message, channel=name, run=run.name))

    def results(self) -> Results:
        campaign, settings = self.campaign, self.campaign.settings
        calibrations = {sensor.name: sensor.calibration for sensor in self.sensors}
        findings = [
            *merge_findings(campaign.findings),
            *self.findings,
            *self.mix.findings(),
            *road_speed_findings(self.season, self.runs, self.tracks),
            *self._doubts_on_set_up(),
        ]
        # The other findings on the estimates bear on the machine, and on no gauge.
        findings += [f for f in self.places.findings if f.kind == "gauge_disagrees"] if self.places else []
        gauges, of_test, survey = [], tuple(findings), CutSurvey(settings, self.channels)
        for name, damage in self.damages.items():
            with error_context(f"{campaign.path}: channel {name!r}"):
                gauge, own = assess_gauge(
                    campaign,
                    self.mix,
                    self.channels[name],
                    damage,
                    self.parts[name],
                    calibrations,
                    of_test,
                    list(survey.hidden_from(name)),
                )
            gauges.append(gauge)
            findings += own
        places = self.places.result(gauges) if self.places else None
        return Results(
            campaign=campaign,
            hours_used=hours_worked(settings.sprayer.hours_used, settings.history),
            simulated=self.simulated,
            gauges=tuple(sorted(gauges, key=_rank)),
            channels=tuple(self.channels.values()),
            runs=tuple(self.runs),
            isolation=tuple(each for each in self.isolation.values() if each),
            inputs=(*_settings_files(campaign), *season_folders(campaign), *self.recordings),
            findings=merge_findings(findings, places.findings if places else ()),
            files_reused=self.files_reused,
            exclusions=exclusions_of(settings),
            season=self.season,
            tracks=tuple(self.tracks),
            places=places,
        )

    def _doubts_on_set_up(self) -> Iterator[RunFinding]:
        channels = self.campaign.settings.channels
        used = {gauge for channel in channels if channel.derived for gauge in channel.derived.gauges}
        for channel in channels:
            if channel.kind == "strain" and not channel.detail and channel.name not in used:
                message = "The gauge has no detail, so it gets no life and plays no part in the verdict."
                yield RunFinding("no_detail", message, channel=channel.name)
        for sensor in self.sensors:
            if sensor.calibration:
                readings = self.readings[sensor.name]
                beyond = sensor.calibration.with_zero(0.0).range_findings(readings.min, readings.max)
                yield from merge_findings(beyond, channel=sensor.name)
        yield from _repeated_recordings(self.recorded_in, self.recordings)


def _repeated_recordings(runs: Sequence[Run], recordings: Sequence[InputFile]) -> Iterator[RunFinding]:
    first_use: dict[tuple[str, str | None], str] = {}
    for run, recording in zip(runs, recordings, strict=True):
        if recording.sha256 is None:
            continue
        key = recording.sha256, run.logger.read_options().get("table")
        if key in first_use:
            message = (
                f"{recording.path} holds the same bytes as {first_use[key]}. Was the logger's file copied "
                "twice?"
            )
            yield RunFinding("repeated_recording", message, run=run.name)
        first_use.setdefault(key, recording.path)


def _rank(gauge: GaugeResult) -> tuple[int, float, float]:
    """Failures, then the other design lives, the shortest first, then those that are unknown."""
    if gauge.assessment is None or math.isnan(gauge.design_at_hours):
        return 2, 0.0, 0.0
    return gauge.verdict != "fail", gauge.design_at_hours, -gauge.assessment.max_range_mpa


def _settings_files(campaign: Campaign) -> list[InputFile]:
    files = [InputFile(campaign.path.name, "campaign", campaign.sha256, campaign.path.stat().st_size)]
    for path, role in campaign.table_files().items():
        name = path.relative_to(campaign.folder) if path.is_relative_to(campaign.folder) else path
        files.append(InputFile(name.as_posix(), role, sha256_of(path), path.stat().st_size))
    return files
