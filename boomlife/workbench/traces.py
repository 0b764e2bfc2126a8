"""A run or a loose file as signals that can be read anywhere, calibrated and cleaned as in a report."""

import atexit
import functools
import hashlib
import itertools
import json
import math
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from boomcore.arrays import Floats
from boomlife.campaign.loading import Campaign
from boomlife.campaign.schema import Run
from boomlife.errors import InputError, explain
from boomlife.export import plain
from boomlife.language import tr
from boomlife.pipeline.cache import code_fingerprint
from boomlife.pipeline.channels import found_in, open_as_readings, sensors_in, sensors_of, spec_for, zeroed
from boomlife.pipeline.cuts import unused_in
from boomlife.pipeline.executors import Progress
from boomlife.signals.pauses import position_in
from boomlife.signals.spec import SignalSpec
from boomlife.signals.stream import ProcessedRecording
from boomlife.workbench.folder import stamp_of
from boomlife.workbench.jobs import part_of
from boomlife.workbench.zoom_index import IndexWriter, ZoomIndex, trim
from daq.opening import open_recording
from daq.recording import Channel, Marker, Recording
from daq.register import user_cache_folder
from processing.cleaning.windows import first_sample_from
from processing.spans import TimeSpans

_MOST_STRETCHES = 100  # drawn apart in one view; more pauses than that are narrow on any screen


@dataclass(frozen=True)
class Piece:
    """One file's part of a signal. `channel` turns its stored samples into values."""

    index: ZoomIndex
    channel: Channel
    start_s: float  # of the file, on the run's clock

    @property
    def end_s(self) -> float:
        return self.start_s + float(self.index.timing.seconds(self.index.timing.samples))

    def sample_from(self, time_s: float) -> int:
        """The first at or after this time, as a window of the commands takes it."""
        timing = self.index.timing
        first_s = float(timing.seconds(0))
        position = position_in(timing, max(time_s - self.start_s, first_s))
        return min(first_sample_from(position), timing.samples)

    def stretches(self, first: int, end: int) -> Iterator[tuple[int, int]]:
        """These samples, parted at the record's pauses."""
        resumed = [index for index, _ in self.index.timing.breaks if first < index < end]
        edges = [first, *(resumed if len(resumed) < _MOST_STRETCHES else ()), end]
        return ((a, b) for a, b in itertools.pairwise(edges) if a < b)


@dataclass(frozen=True)
class Trace:
    """The samples in `cuts_s` are there too, so that the user sees what is cut."""

    name: str
    unit: str | None
    pieces: tuple[Piece, ...]
    cuts_s: TimeSpans = ()

    def outline(self, start_s: float, end_s: float, columns: int) -> Floats:
        """Rows of time, lowest and highest: the extremes in each column, or the samples if they are few.

        Every sample in the span counts. NaN parts the stretches.
        """
        column_s, parts = (end_s - start_s) / columns, [np.empty((3, 0))]
        for piece in self.pieces:
            if piece.end_s < start_s or piece.start_s > end_s:
                continue
            timing = piece.index.timing
            first, end = piece.sample_from(start_s), piece.sample_from(end_s)
            in_column = column_s * (timing.rate_hz or 0.0)
            beyond = int(in_column < 1)  # so that the line reaches the edges
            for stretch in piece.stretches(max(first - beyond, 0), min(end + beyond, timing.samples)):
                starts, low, high = piece.index.cells(*stretch, in_column)
                times_s = piece.start_s + timing.seconds(starts)
                column = np.floor((times_s - start_s) / column_s)
                edges = np.append(0, np.flatnonzero(column[1:] != column[:-1]) + 1)
                extremes = np.fmin.reduceat(low, edges), np.fmax.reduceat(high, edges)
                values = [piece.channel.to_values(each) for each in extremes]
                values = values[::-1] if piece.channel.scale < 0 else values
                parts += [np.stack([times_s[edges], *values]), np.array([[times_s[-1]], [np.nan], [np.nan]])]
        return np.concatenate(parts, axis=1)


@dataclass(frozen=True)
class Traces:
    path: Path  # of the first file
    by_name: Mapping[str, Trace]
    end_s: float
    markers: tuple[Marker, ...]
    simulated: bool
    problems: tuple[str, ...]  # why a file or a channel is missing


@dataclass(frozen=True)
class _File:
    recording: Recording
    options: Mapping[str, Any]
    specs: Sequence[SignalSpec]
    formulas: Mapping[str, str]  # of the derived channels


def of_file(path: Path, options: Mapping[str, Any], progress: Progress) -> Traces:
    """Every channel, as the file gives it."""
    recording = open_recording(path, **options)
    specs = [SignalSpec.of(recording, index) for index in range(len(recording.channels))]
    return _joined([_File(recording, options, specs, {})], {}, [], progress)


def of_run(campaign: Campaign, run: Run, progress: Progress, *, as_readings: bool = False) -> Traces:
    """The campaign's channels on the run's clock, or `as_readings` what their calibrations are given."""
    options, paths = campaign.read_options(run), [campaign.locate(part) for part in run.parts]
    every = sensors_of(campaign)
    kept = {each.name: each for each in sensors_in(campaign, run, every)}
    sensors = [kept.get(each.name, each) for each in every]
    if not as_readings:
        sensors = list(zeroed(paths[0], options, sensors))
    sensors = [replace(each, cuts_s=()) for each in sensors]
    formulas = {s.name: s.settings.derived.model_dump_json() for s in sensors if s.settings.derived}
    files, problems = [], []
    for path in paths:
        try:
            recording, specs = open_as_readings(path, options, sensors), []
            found = found_in(recording, sensors)
        except (ValueError, OSError) as error:
            problems.append(explain(error))
            continue
        for sensor in found:
            try:
                if not as_readings:
                    specs.append(spec_for(recording, sensor, found))
                elif not sensor.settings.derived:
                    spec = SignalSpec.of(recording, recording.index_of(sensor.source))
                    specs.append(replace(spec, name=sensor.name))
            except ValueError as error:
                problems.append(explain(error))
                if not (sensor.fault or sensor.settings.derived):  # its readings are still worth a look
                    spec = SignalSpec.of(recording, recording.index_of(sensor.source))
                    specs.append(replace(spec, name=sensor.name))
        files += [_File(recording, options, specs, formulas)] * bool(specs)
    if not files:
        raise ValueError("\n".join(dict.fromkeys(problems)))
    return _joined(files, unused_in(campaign.settings, run), problems, progress)


def _joined(
    files: Sequence[_File], cuts: Mapping[str, TimeSpans], problems: list[str], progress: Progress
) -> Traces:
    traces: dict[str, Trace] = {}
    start_s, markers, used = 0.0, [], set()
    for number, file in enumerate(files):
        pieces = []
        for spec, index in zip(
            file.specs, _indexes(file, part_of(progress, number, len(files))), strict=True
        ):
            channel = Channel(spec.name, spec.unit, index.timing.rate_hz, *_line(file, spec) or (1.0, 0.0))
            pieces.append(Piece(index, channel, start_s))
            trace = traces.get(spec.name) or Trace(spec.name, spec.unit, (), cuts.get(spec.name, ()))
            if trace.unit == spec.unit:
                traces[spec.name] = replace(trace, pieces=(*trace.pieces, pieces[-1]))
            used.add(index.path)
        markers += [replace(each, time_s=each.time_s + start_s) for each in file.recording.markers]
        start_s = max(piece.end_s for piece in pieces)
    trim(_index_folder(), used)
    first = files[0].recording
    if not 0 < start_s < math.inf:
        raise InputError(first.path, tr("it holds no samples"), tr("Choose another recording"))
    simulated = any(file.recording.simulated for file in files)
    return Traces(first.path, traces, start_s, tuple(markers), simulated, tuple(dict.fromkeys(problems)))


def _line(file: _File, spec: SignalSpec) -> tuple[float, float] | None:
    """Where a straight line is all that is done, raw samples are stored, and outlast any new calibration."""
    return None if spec.combine or spec.cleans else spec.sources[0].linear(file.recording.channels)


def _indexes(file: _File, progress: Progress) -> list[ZoomIndex]:
    """One pass makes all that are missing."""
    recording = file.recording
    if any(recording.channels[spec.index].rate_hz is None for spec in file.specs):
        raise InputError(recording.path, tr("it does not give its sample rate"), tr("Enter the rate"))
    paths = [_index_path(file, spec) for spec in file.specs]
    missing = {path: spec for path, spec in zip(paths, file.specs, strict=True) if not ZoomIndex.found(path)}
    if missing:
        stream = ProcessedRecording(recording, list(missing.values()), even_time=False)
        with ExitStack() as cleanup:
            writers = []
            for path in missing:
                writers.append(IndexWriter(path))
                cleanup.callback(writers[-1].discard)
            for block in stream.blocks():
                progress(block.progress)
                for number, samples in block.raw.items():
                    writers[number].add(samples)
            for writer, summary in zip(writers, stream.summaries, strict=True):
                writer.finish(summary.timing)
    return [ZoomIndex(path) for path in paths]


def _index_path(file: _File, spec: SignalSpec) -> Path:
    made_from: object = spec.index
    if not _line(file, spec):
        sources = [
            replace(each, calibration=each.calibration and replace(each.calibration, fit=None))
            for each in spec.sources
        ]
        channels = [file.recording.channels[each.index] for each in sources]
        made_from = plain([sources, channels, repr(spec.cleaning), file.formulas.get(spec.name)])
    path = file.recording.path
    key = json.dumps([code_fingerprint(), str(path.resolve()), stamp_of(path), file.options, made_from])
    return _index_folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:40]}.zoom"


def _index_folder() -> Path:
    return (user_cache_folder() or _folder_for_this_run()) / "zoom"


@functools.cache
def _folder_for_this_run() -> Path:
    folder = tempfile.mkdtemp(prefix="boomlife-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
