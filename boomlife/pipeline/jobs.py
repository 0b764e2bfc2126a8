"""The unit of work that an executor hands out: one file in, one summary out."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from boomcore.findings import Finding
from boomlife.errors import InputError, error_context, explain
from boomlife.export import plain
from boomlife.pipeline import cache
from boomlife.pipeline.channels import Sensor, found_in, from_time, open_as_readings, spec_for, zeroed
from boomlife.pipeline.executors import Progress
from boomlife.pipeline.interference import Interference
from boomlife.pipeline.transmissibility import Pair, PairSummary
from boomlife.signals.scan import scan, timings_ahead
from boomlife.signals.spec import SignalSpec
from boomlife.signals.summary import ENVELOPE_POINTS, ChannelSummary
from daq.opening import open_recording
from daq.recording import Marker, Recording

# The other keys of a channel change only what is done with its summary.
_SUMMARY_KEYS = {"name", "source", "kind", "unit", "mount", "calibration", "derived", "cleaning"}


@dataclass(frozen=True)
class Job:
    path: Path
    first_path: Path  # of the run: a zero from a quiet span holds for all its files
    read_options: dict[str, Any]
    sensors: tuple[Sensor, ...]  # with their cuts on the run's clock
    cache_folder: Path | None
    code: str
    start_s: float | None = 0.0  # of the file on that clock; while it is unknown, nothing is cut


@dataclass(frozen=True)
class FileSummary:
    format: str
    simulated: bool
    channels: tuple[ChannelSummary, ...]  # those that the file could give
    pairs: tuple[PairSummary, ...]
    markers: tuple[Marker, ...]
    findings: tuple[Finding, ...]

    @property
    def end_s(self) -> float:
        return max(channel.end_s for channel in self.channels)


@dataclass(frozen=True)
class Outcome:
    """A summary, or the reason why there is none."""

    summary: FileSummary | None = None
    sha256: str | None = None
    size_bytes: int | None = None
    reused: bool = False
    error: str | None = None


def run_job(job: Job, progress: Progress) -> Outcome:
    """A bad file is an outcome and not an exception, so that it stops no other."""
    try:
        if job.code != cache.code_fingerprint():
            raise InputError(
                job.path, "its worker runs another boomlife", "Install the same version everywhere"
            )
        if not job.path.exists():
            raise InputError(job.path, "there is no such file", "Give its path from the campaign file")
        with error_context(job.path):
            if not (job.path.is_file() or job.path.is_dir()):
                open_recording(job.path)  # explains why a device or a pipe is no recording
            sensors = sensors_of_job(job)
            entry, reused = cache.cached(
                job.cache_folder,
                job.path,
                settings_key(job, sensors),
                lambda: _summarise(job, sensors, progress),
            )
        size_bytes = sum(member.stat().st_size for member in cache.members(job.path))
    except (ValueError, OSError) as error:
        return Outcome(error=explain(error))
    return Outcome(entry.summary, entry.sha256, size_bytes, reused)


def sensors_of_job(job: Job) -> Sequence[Sensor]:
    """With their zeros, and with their cuts on the file's own clock."""
    sensors = zeroed(job.first_path, job.read_options, job.sensors)
    if job.start_s is None:
        sensors = [replace(each, cuts_s=()) for each in sensors]
    return from_time(sensors, job.start_s or 0.0)


def settings_key(job: Job, sensors: Sequence[Sensor]) -> str:
    channels = [
        (
            sensor.settings.model_dump(mode="json", include=_SUMMARY_KEYS),
            sensor.settings.detail is not None,
            sensor.calibration and plain(replace(sensor.calibration, fit=None)),
            sensor.cuts_s,
            sensor.fault,
        )
        for sensor in sensors
    ]
    return json.dumps([job.read_options, channels], sort_keys=True)


def _summarise(job: Job, sensors: Sequence[Sensor], progress: Progress) -> FileSummary:
    recording = open_as_readings(job.path, job.read_options, sensors)
    specs, faults = _specs(recording, found_in(recording, sensors))
    sensors = [each for each in sensors if each.name not in faults]
    timings = timings_ahead(recording, specs, lambda share: progress(share / 2))
    mounted = [(sensor.settings.mount, spec) for sensor, spec in zip(sensors, specs, strict=True)]
    pairs = [
        Pair(recording, frame, boom, timings)
        for frame_mount, frame in mounted
        for boom_mount, boom in mounted
        if (frame_mount, boom_mount) == ("frame", "boom")
    ]
    interference = Interference(recording, specs, timings)
    channels = scan(
        recording, specs, progress, taps=[interference.add, *(pair.add for pair in pairs)], timings=timings
    )
    whole_s = 0.0, max(each.end_s for each in channels)
    lost = [
        Finding(
            "channel_not_used", f"{fault} The file's other channels are used.", "critical", name, *whole_s
        )
        for name, fault in faults.items()
    ]
    return FileSummary(
        format=recording.format,
        simulated=recording.simulated,
        channels=tuple(_placed(each, *whole_s) for each in channels),
        pairs=tuple(pair.summary() for pair in pairs),
        markers=recording.markers,
        findings=(*_under_campaign_names(recording, sensors), *interference.findings(), *lost),
    )


def _specs(recording: Recording, sensors: Sequence[Sensor]) -> tuple[list[SignalSpec], dict[str, str]]:
    """The specs of the channels that the file can give, and why it cannot give the others."""
    specs, faults = [], {}
    wanted = {"spectrum": True, "envelope_points": ENVELOPE_POINTS}
    for each in sensors:
        try:
            specs.append(spec_for(recording, each, sensors, cycles=bool(each.settings.detail), **wanted))
        except ValueError as error:
            faults[each.name] = explain(error)
    if not specs:
        raise ValueError(next(iter(faults.values())))
    return specs, faults


def _placed(channel: ChannelSummary, start_s: float, end_s: float) -> ChannelSummary:
    """A channel that is dead throughout is so in this file, which may be only a part of its run."""
    findings = (
        replace(each, start_s=start_s, end_s=end_s) if each.kind == "dead_channel" else each
        for each in channel.findings
    )
    return replace(channel, findings=tuple(findings))


def _under_campaign_names(recording: Recording, sensors: Sequence[Sensor]) -> list[Finding]:
    """The reader's findings. Those about channels that the campaign does not use are of no concern."""
    findings = recording.findings
    return [each for each in findings if each.channel is None] + [
        replace(each, channel=sensor.name)
        for each in findings
        for sensor in sensors
        if not sensor.settings.derived
        and recording.channels[recording.index_of(sensor.source)].name == each.channel
    ]
