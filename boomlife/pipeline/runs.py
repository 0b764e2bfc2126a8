"""Send a campaign's files through an executor, and join each run's files into one record."""

import itertools
import operator
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from boomcore.findings import Finding, RunFinding, merge_findings
from boomcore.units import STRESS_UNIT
from boomlife.analysis.gauge import idle_stretches
from boomlife.campaign.loading import Campaign
from boomlife.campaign.schema import CampaignSettings, Logger, Run
from boomlife.errors import is_bad_input, respelt
from boomlife.pipeline.cache import code_fingerprint, members
from boomlife.pipeline.channels import Sensor, sensors_in
from boomlife.pipeline.cures import with_cure, without_echoes
from boomlife.pipeline.cuts import cut_findings, is_cut_out, parted_at_shifts, unused_in
from boomlife.pipeline.executors import Executor, Progress
from boomlife.pipeline.jobs import FileSummary, Job, Outcome, run_job
from boomlife.pipeline.neighbours import GainWatch
from boomlife.pipeline.results import InputFile
from boomlife.signals.summary import ChannelSummary, delayed, merged, on_clock
from daq.timing import Timing
from processing.spans import shared
from processing.statistics import Statistics


@dataclass(frozen=True)
class MeasuredRun:
    settings: Run
    summary: FileSummary | None  # None when no file could be used
    files: tuple[InputFile, ...]
    findings: tuple[RunFinding, ...]
    files_reused: int
    jobs: tuple[tuple[Job, dict[str, str | None]], ...] = ()  # of the files used, with their channels' units


def measure_runs(
    campaign: Campaign,
    sensors: Sequence[Sensor],
    executor: Executor,
    cache_folder: Path | None,
    progress: Progress,
) -> Iterator[MeasuredRun]:
    """Yield the runs one at a time, so that a season's cycles are never all in memory."""
    by_run = [_jobs(campaign, run, sensors, cache_folder) for run in campaign.settings.runs]
    jobs = list(itertools.chain.from_iterable(by_run))
    advance = _overall_progress(jobs, progress)

    def outcomes() -> Generator[Outcome, None, None]:
        for number, outcome in enumerate(executor.map(run_job, jobs, advance)):
            advance(number, 1.0)
            yield _explained(jobs[number], outcome)

    def again(job: Job) -> Outcome:
        [outcome] = executor.map(run_job, [job], lambda *_: None)
        return _explained(job, outcome)

    review = _Review(campaign, sensors)
    with closing(outcomes()) as stream:
        for run, own in zip(campaign.settings.runs, by_run, strict=True):
            done = zip(own, itertools.islice(stream, len(own)), strict=True)
            yield review.of(_join(campaign, run, done, again))


def _jobs(campaign: Campaign, run: Run, sensors: Sequence[Sensor], cache_folder: Path | None) -> list[Job]:
    """None for a run that is excluded whole: its files may be unreadable, or gone."""
    kept, paths = sensors_in(campaign, run, sensors), [campaign.locate(part).absolute() for part in run.parts]
    options, folder = campaign.read_options(run), cache_folder and cache_folder.absolute()
    return [
        Job(path, paths[0], options, kept, folder, code_fingerprint(), None if number else 0.0)
        for number, path in enumerate(paths if kept else ())
    ]


def _explained(job: Job, outcome: Outcome | Exception) -> Outcome:
    if isinstance(outcome, Exception):
        cause = "every worker that took this file died. Give the workers more memory, and run again."
        return Outcome(error=f"{job.path}: {cause}")
    return outcome


def _overall_progress(jobs: Sequence[Job], progress: Progress) -> Callable[[int, float], None]:
    sizes, shares = [1] * len(jobs), [0.0] * len(jobs)
    for number, job in enumerate(jobs):
        with suppress(OSError):  # the job itself will say what is wrong
            sizes[number] += sum(member.stat().st_size for member in members(job.path))

    def advance(number: int, share: float) -> None:
        shares[number] = share
        progress(sum(map(operator.mul, sizes, shares)) / sum(sizes))

    return advance


def _join(
    campaign: Campaign, run: Run, done: Iterable[tuple[Job, Outcome]], again: Callable[[Job], Outcome]
) -> MeasuredRun:
    summary: FileSummary | None = None
    files, findings, reused, used = [], list[Finding](), 0, []
    for part, (job, outcome) in zip(run.parts, done, strict=False):
        has_cuts = any(sensor.cuts_s for sensor in job.sensors)
        if outcome.summary and job.start_s is None:
            # Only the files before it tell where this one starts, and so whether a cut falls in it.
            start_s = summary.end_s if summary else 0.0
            own_s = ((start_s, start_s + outcome.summary.end_s),)
            if any(shared(sensor.cuts_s, own_s) for sensor in job.sensors):
                outcome = again(job := replace(job, start_s=start_s))
        error, following = outcome.error and as_in(campaign, outcome.error), outcome.summary
        if following:
            if has_cuts:
                following = replace(following, channels=tuple(c.in_stretches() for c in following.channels))
            try:
                summary = _continued(summary, following) if summary else following
                used.append((job, {each.name: each.unit for each in following.channels}))
            except ValueError as mismatch:
                if not is_bad_input(mismatch):
                    raise
                error = f"{part}: {mismatch}"
        if error:
            moved = " The run's clock skips this file, so check the times of later cuts."
            findings.append(
                Finding("file_not_used", error + moved * (has_cuts and len(run.parts) > 1), "critical")
            )
        reused += outcome.reused
        file_format = following.format if following else None
        files.append(InputFile(part, "recording", outcome.sha256, outcome.size_bytes, file_format, error))
    return MeasuredRun(run, summary, tuple(files), merge_findings(findings), reused, tuple(used))


class _Review:
    """Adds what only a whole run shows, or a run beside the earlier ones."""

    def __init__(self, campaign: Campaign, sensors: Sequence[Sensor]) -> None:
        self._campaign, self._sensors, self._gains = campaign, sensors, GainWatch()
        self._runs = {run.name: run for run in campaign.settings.runs}
        self._ends_s: dict[str, float] = {}
        self._in_a_life = _in_a_life(campaign.settings)

    def of(self, measured: MeasuredRun) -> MeasuredRun:
        run, summary, settings = measured.settings, measured.summary, self._campaign.settings
        findings = [*measured.findings, *cut_findings(settings, run, summary.end_s if summary else None)]
        if summary:
            cuts, self._ends_s[run.name] = unused_in(settings, run), summary.end_s
            channels = {each.name: parted_at_shifts(each, cuts[each.name]) for each in summary.channels}
            summary = replace(summary, channels=tuple(channels.values()))
            findings += merge_findings(
                (each for each in summary.findings if not is_cut_out(each, cuts)),
                *(each.findings for each in summary.channels),
                *(each.findings for each in summary.pairs),
            )
            findings += _idle_gauges(summary.channels)
            findings += self._gains.findings(run, [channels.get(s.name) or _blank(s) for s in self._sensors])
        worded = map(self._worded, without_echoes(merge_findings(findings, run=run.name)))
        return replace(measured, summary=summary, findings=merge_findings(worded))

    def _worded(self, finding: RunFinding) -> RunFinding:
        if (
            finding.kind == "undersampled"
            and finding.severity == "critical"
            and finding.channel not in self._in_a_life
        ):
            finding = replace(finding, severity="warning")
        if finding.kind != "excluded":  # its reason is the user's own text
            finding = replace(finding, message=as_in(self._campaign, finding.message))
        assert finding.run
        return with_cure(finding, self._runs[finding.run], self._ends_s.get(finding.run, 0.0))


def _in_a_life(settings: CampaignSettings) -> set[str]:
    assessed = [channel for channel in settings.channels if channel.detail]
    return {name for each in assessed for name in (each.name, *(each.derived.gauges if each.derived else ()))}


def _blank(sensor: Sensor) -> ChannelSummary:
    """Holds a missing gauge's place, so that the others are still compared with earlier runs."""
    unit = sensor.calibration.unit if sensor.calibration else sensor.settings.unit
    unit = STRESS_UNIT if sensor.settings.detail or (not unit and sensor.settings.kind == "strain") else unit
    return ChannelSummary(sensor.name, unit, Timing(0, None, None), (), Statistics(), Statistics())


def as_in(campaign: Campaign, message: str) -> str:
    """Messages name files as the campaign does, so that a report reads the same on every machine."""
    return _with_keys(message.replace(f"{campaign.folder.absolute()}{os.sep}", ""))


def _with_keys(message: str) -> str:
    """The message with the campaign's keys in place of the readers' arguments."""

    def spell(name: str, value: str | None) -> str | None:
        key = "channels" if name == "channel_count" else name
        setting = key if value is None else f"{key} = {value.replace('True', 'true')}"
        return f"{setting} under [logger]" if key in Logger.model_fields else None

    return respelt(message, spell)


def _idle_gauges(channels: Sequence[ChannelSummary]) -> Iterator[Finding]:
    gauges = [each for each in channels if each.unit == STRESS_UNIT]
    for gauge in gauges:
        alongside = [each for each in gauges if each is not gauge and each.timing == gauge.timing]
        for each in idle_stretches(gauge, alongside):
            yield on_clock(each, gauge.timing, gauge.timing.samples / (gauge.timing.duration_s or 1.0))


def _continued(first: FileSummary, second: FileSummary) -> FileSummary:
    join_s, channels = first.end_s, {each.name: each for each in first.channels}
    for later in second.channels:
        earlier = channels.get(later.name)
        missed_s = join_s - (earlier.end_s if earlier else 0.0)
        # Channels of different rates end up to a sample apart, which is no missed file.
        slack_s = 2 * max(1 / (each.timing.rate_hz or 1.0) for each in first.channels)
        channels[later.name] = merged(earlier, later.after_pause(missed_s) if missed_s > slack_s else later)
    pairs = {(each.frame, each.boom): each for each in first.pairs}
    for pair in second.pairs:
        pairs[pair.frame, pair.boom] = merged(pairs.get((pair.frame, pair.boom)), pair)
    return replace(
        first,
        simulated=first.simulated or second.simulated,
        channels=tuple(channels.values()),
        pairs=tuple(pairs.values()),
        markers=(*first.markers, *(replace(each, time_s=each.time_s + join_s) for each in second.markers)),
        findings=merge_findings(first.findings, delayed(second.findings, join_s)),
    )
