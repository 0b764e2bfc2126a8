"""A TDMS file's groups and channels as a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.formats import adapting
from daq.formats.headings import is_time_name
from daq.formats.tdms import segments
from daq.memory import BLOCK_SAMPLES, as_samples
from daq.naming import find_name
from daq.options import SECONDS_PER, ReadOptions
from daq.recording import Block, Channel, Recording

_VALUES_AT_A_TIME = 1 << 20
_MOST_SCALES = 1000


@dataclass(frozen=True)
class _Source:
    channel: Any
    samples: int
    clock: Any  # the channel that holds its time stamps, or None


def _unit(channel: Any) -> str:
    keys = ("unit_string", "NI_UnitDescription", "unit", "Unit")
    return next((str(channel.properties[key]) for key in keys if channel.properties.get(key)), "")


def _seconds_per_x(channel: Any) -> float | None:
    """None for a waveform over something other than time, such as a spectrum."""
    unit = str(channel.properties.get("wf_xunit_string") or "s")
    return None if unit.lower() == "hz" else adapting.seconds_per(unit) or 1.0


def _rate_hz(channel: Any) -> float | None:
    step = channel.properties.get("wf_increment")
    return adapting.rate_of(float(step) * (_seconds_per_x(channel) or 1.0)) if step else None


def _chosen_clock(path: Path, tdms: segments.Contents, wanted: str | None) -> str | None:
    """The name that `time_column` means. Waveforms have a rate of their own, and need no such channel."""
    channels = [each for group in tdms.groups() for each in group.channels()]
    if wanted is None or wanted == "none" or all(map(_rate_hz, channels)):
        return wanted
    names = [each.name for each in channels]
    return names[find_name(path, "channel", wanted, names)]


def _is_clock(file: BinaryIO, tdms: segments.Contents, channel: Any, chosen: str | None) -> bool:
    if chosen is not None:
        return channel.name == chosen
    if channel.dtype.kind not in "iuf" or not is_time_name(channel.name):
        return channel.dtype.kind == "M"
    return adapting.is_clock(channel.name, _unit(channel), segments.first_values(file, tdms, channel))


def _check_scales(tdms: segments.Contents) -> None:
    """npTDMS would make a list as long as a damaged count says."""
    for owner in (tdms, *tdms.groups(), *(each for group in tdms.groups() for each in group.channels())):
        if int(owner.properties.get("NI_Number_Of_Scales", 0)) > _MOST_SCALES:
            raise ValueError("a channel claims thousands of scales")


def _complaint_findings(complaints: Sequence[str]) -> list[Finding]:
    findings = []
    for complaint in dict.fromkeys(complaints):
        if "scale type" in complaint:
            message = (
                f"{complaint}. Channels with that scale hold unscaled readings, whatever their unit says."
            )
            findings.append(Finding("scale_unknown", message, "critical"))
    if any("segment" in each.lower() or "chunk" in each for each in complaints):
        findings.append(adapting.cut_short("a segment has less data than it states"))
    return findings


class TdmsRecording(Recording):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self._options, size = options, segments.sound_bytes(path)
        self._sources: list[_Source] = []
        self._skipped: list[str] = []
        channels, findings = list[Channel](), list[Finding]()
        with segments.Prefix(path, size) as file, segments.guarded(path) as complaints:
            tdms = self._tdms = segments.Contents(file)
            _check_scales(tdms)
            chosen = _chosen_clock(path, tdms, options.time_column)
            for group in tdms.groups():
                clocks = [
                    each for each in group.channels() if len(each) and _is_clock(file, tdms, each, chosen)
                ]
                channels += self._add_group(group, clocks, tdms.file_status.incomplete_final_segment)
                findings += (
                    adapting.assumed_seconds(each.name, segments.first_values(file, tdms, each))
                    for each in clocks[:1]
                    if each.dtype.kind != "M"
                    and not (options.time_unit or adapting.seconds_per(_unit(each), each.name))
                )
        findings += _complaint_findings(complaints)
        unstamped = (source.channel for source in self._sources if source.clock is None)
        if not options.rate_hz and 1 in map(_rate_hz, unstamped):
            findings.append(adapting.default_step())
        if lost := path.stat().st_size - size:
            findings.append(adapting.cut_short(f"its last {lost} bytes are not TDMS segments"))
        findings += adapting.left_out(self._skipped, "being empty, text or not over time")
        channels = adapting.checked(path, channels, [source.channel.group_name for source in self._sources])
        super().__init__(path, "tdms", channels, findings, options=options)
        if stamped := [index for index, source in enumerate(self._sources) if source.clock is not None]:
            self._estimate_rates(next(self._read_blocks(stamped)))

    def _add_group(self, group: Any, clocks: Sequence[Any], is_cut: bool) -> Iterator[Channel]:
        others = [each for each in group.channels() if not any(each is clock for clock in clocks)]
        signals = [
            each for each in others if len(each) and each.dtype.kind in "biuf" and _seconds_per_x(each)
        ]
        self._skipped += (each.name for each in others if not any(each is signal for signal in signals))
        # A cut leaves channels unequally long, which must not part them from their only time channel.
        cut_together = is_cut and len(clocks) == 1 and not any(map(_rate_hz, signals))
        shortest = min(map(len, (*signals, *clocks)), default=0)
        order = [each.name for each in group.channels()]
        for each in signals:
            own = [clock.name for clock in clocks if cut_together or len(clock) == len(each)]
            samples = shortest if cut_together else len(each)
            clock = group[adapting.own_clock(each.name, own, order)] if own else None
            self._sources.append(_Source(each, samples, clock))
            yield Channel(each.name, _unit(each), _rate_hz(each))

    def _seconds(self, file: BinaryIO, source: _Source, rows: int) -> Iterator[NDArray[np.float64]]:
        clock, given = source.clock, self._options.time_unit
        factor = SECONDS_PER[given] if given else adapting.seconds_per(_unit(clock), clock.name) or 1.0
        first = None
        for stamps in segments.batches(file, self._tdms, clock, rows, source.samples):
            first = stamps[0] if first is None else first
            is_date = stamps.dtype.kind == "M"
            yield (stamps - first) / np.timedelta64(1, "s") if is_date else stamps.astype(np.float64) * factor

    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        sources = {index: self._sources[index] for index in indices}
        rows = min(BLOCK_SAMPLES, max(1024, _VALUES_AT_A_TIME // max(1, len(sources))))
        total = max((source.samples for source in sources.values()), default=0)
        with self.path.open("rb") as file:
            values = {
                index: segments.batches(file, self._tdms, source.channel, rows, source.samples)
                for index, source in sources.items()
            }
            clocks = {
                source.clock.path: self._seconds(file, source, rows)
                for source in sources.values()
                if source.clock is not None
            }
            for start in range(0, total, rows):
                with segments.guarded(self.path):
                    live = {index: source for index, source in sources.items() if start < source.samples}
                    raw = {
                        index: as_samples(next(values[index]), self._options.invalid_value) for index in live
                    }
                    stamps = {name: next(clock, np.empty(0)) for name, clock in clocks.items()}
                times_s = {
                    index: stamps[each.clock.path] for index, each in live.items() if each.clock is not None
                }
                yield Block(raw, times_s, min(1.0, (start + rows) / total))
