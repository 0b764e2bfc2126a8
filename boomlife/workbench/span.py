"""A span of a recording, sent through the signal path again for its figures or for a file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from boomlife.analysis.counting import CycleCount, cycle_count
from boomlife.analysis.spectrum import PowerSpectrum, power_spectrum
from boomlife.language import tr
from boomlife.pipeline.cuts import parted_at_shifts
from boomlife.pipeline.executors import Progress
from boomlife.signals.scan import scan
from boomlife.signals.spec import SignalSpec
from boomlife.signals.stream import ProcessedRecording
from boomlife.signals.summary import ENVELOPE_POINTS
from boomlife.workbench.traces import Trace, Traces
from daq.recording import Block, Channel, Recording
from processing.spans import counted_from
from processing.statistics import Statistics

_PEAKS = 3


class SpanRecording(Recording):
    """The values of some channels from `start_s` up to `end_s`. Its time counts from its first sample."""

    def __init__(
        self, traces: Traces, names: Sequence[str], start_s: float, end_s: float, progress: Progress
    ) -> None:
        self._progress = progress
        self._traces: list[Trace] = []
        self._ranges = []
        for trace in (traces.by_name[name] for name in names):
            ranges = [(piece, piece.sample_from(start_s), piece.sample_from(end_s)) for piece in trace.pieces]
            if ranges := [(piece, first, end) for piece, first, end in ranges if first < end]:
                self._traces.append(trace)
                self._ranges.append(ranges)
        if not self._traces:
            raise ValueError(tr("No sample lies in this span."))
        channels = [Channel(t.name, t.unit, t.pieces[0].channel.rate_hz) for t in self._traces]
        super().__init__(
            traces.path, "span", channels, metadata={"simulated": "true"} if traces.simulated else {}
        )

    def _first_s(self, index: int) -> float:
        piece, first, _ = self._ranges[index][0]
        return piece.start_s + float(piece.index.timing.seconds(first))

    def spec(self, index: int) -> SignalSpec:
        """With the run's cuts."""
        return SignalSpec.of(
            self, index, cuts_s=counted_from(self._traces[index].cuts_s, self._first_s(index))
        )

    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        total, done = sum(end - first for index in indices for _, first, end in self._ranges[index]), 0
        for index in indices:
            ranges = self._ranges[index]
            paused = any(
                first < resumed < end
                for piece, first, end in ranges
                for resumed, _ in piece.index.timing.breaks
            )
            for piece, first, end in ranges:
                for samples in piece.index.samples(first, end):
                    stamps = {}
                    if paused:
                        times_s = piece.index.timing.seconds(first + np.arange(len(samples)))
                        stamps = {index: piece.start_s + times_s}
                    first, done = first + len(samples), done + len(samples)
                    self._progress(done / total)
                    yield Block({index: piece.channel.to_values(samples)}, stamps, done / total)


@dataclass(frozen=True)
class SpanFigures:
    statistics: Statistics
    cycles: CycleCount
    spectrum: PowerSpectrum | None  # None for too few samples


def span_figures(traces: Traces, name: str, start_s: float, end_s: float, progress: Progress) -> SpanFigures:
    """What `cycles` and `spectrum` give with this window. The run's cuts are left out."""
    recording = SpanRecording(traces, [name], start_s, end_s, progress)
    spec = replace(recording.spec(0), cycles=True, spectrum=True, envelope_points=ENVELOPE_POINTS)
    [summary] = scan(recording, [spec], lambda share: None)
    if summary.statistics.samples == summary.statistics.invalid:
        raise ValueError(tr("Every sample in this span is cut or invalid."))
    summary = parted_at_shifts(summary, spec.cuts_s)
    spectrum = power_spectrum(summary, (), _PEAKS) if summary.spectrum and summary.spectrum.segments else None
    return SpanFigures(summary.statistics, cycle_count(summary, (), 0.0, "half", None), spectrum)


def export_span(
    traces: Traces, names: Sequence[str], start_s: float, end_s: float, out: Path, progress: Progress
) -> Path:
    """As `clean` writes it. Samples that are cut are invalid in the copy."""
    recording = SpanRecording(traces, names, start_s, end_s, progress)
    ProcessedRecording(recording, [recording.spec(n) for n in range(len(recording.channels))]).run(out)
    return out
