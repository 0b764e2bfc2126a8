"""The samples of one dump, or of several joined, as a stream of blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.formats.adapting import shrank
from daq.formats.legacy import words as word_layouts
from daq.formats.legacy.slips import slip_findings
from daq.formats.legacy.survey import Dump
from daq.recording import Block, Channel, Marker, Recording

FORMAT = "legacy"
# Threads that share a pass wait for each other after every block, so blocks are long.
BLOCK_WORDS, _BLOCK_FRAMES = 1 << 22, 1 << 19
_TOLERABLE_DAMAGE = 0.01


@dataclass(frozen=True)
class Span:
    """Bytes of a file. Spans laid end to end make whole frames."""

    path: Path
    start: int
    stop: int


@dataclass
class _Damage:
    first: int
    last: int = 0
    samples: int = 0


class DumpRecording(Recording):
    def __init__(
        self,
        path: Path,
        dump: Dump,
        spans: Sequence[Span],
        rate_hz: float | None,
        findings: Sequence[Finding],
        markers: Sequence[Marker] = (),
    ) -> None:
        self._layout, self._spans = dump.layout, tuple(spans)
        limits = (float(dump.layout.low), float(dump.layout.high))
        numbers = range(1, dump.channel_count + 1)
        channels = [Channel(f"ch{number}", "counts", rate_hz, clip_limits=limits) for number in numbers]
        metadata = {"word": dump.layout.name, "header_bytes": str(dump.start)}
        super().__init__(path, FORMAT, channels, findings, markers, metadata)

    def _fill(self, buffer: NDArray[np.int16]) -> Iterator[NDArray[np.int16]]:
        """Yield the buffer each time the spans fill it. Plain reads keep the file out of our memory."""
        room, used = buffer.data.cast("B"), 0
        for span in self._spans:
            with span.path.open("rb", buffering=0) as file:
                file.seek(span.start)
                left = span.stop - span.start
                while left:
                    got = file.readinto(room[used : used + left])
                    if not got:
                        raise shrank(span.path)
                    used, left = used + got, left - got
                    if used == len(room):
                        yield buffer
                        used = 0
        if used:
            yield buffer[: used // 2]

    def _in_range(self, words: NDArray[np.int16]) -> bool:
        if self._layout.low == 0:
            return bool(words.view(np.uint16).max() <= self._layout.high)
        return bool(self._layout.low <= words.min() and words.max() <= self._layout.high)

    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        count = len(self.channels)
        total = sum(span.stop - span.start for span in self._spans) // (2 * count)
        damage: dict[int, _Damage] = {}
        done = overflow = 0
        for words in self._fill(np.empty(min(total, BLOCK_WORDS // count, _BLOCK_FRAMES) * count, np.int16)):
            if not np.dtype(self._layout.dtype).isnative:
                words = words.view(self._layout.dtype).astype(np.int16)
            # One allocation for all channels: the system would take many small ones back after each block.
            columns = np.empty((len(indices), len(words) // count), np.int16)
            raw: dict[int, NDArray] = dict(zip(indices, columns, strict=True))
            for index, column in raw.items():
                column[:] = words[index::count]
            if not self._in_range(words):
                overflow += word_layouts.count_overflow(self._layout, words, count)
                invalid = word_layouts.damaged(self._layout, words).reshape(-1, count)
                for index in indices:
                    if len(places := np.flatnonzero(invalid[:, index])):
                        raw[index] = raw[index].astype(np.float32)
                        raw[index][places] = np.nan
                        seen = damage.setdefault(index, _Damage(done + int(places[0])))
                        seen.last, seen.samples = done + int(places[-1]), seen.samples + len(places)
            done += len(words) // count
            yield Block(raw, progress=done / total)
        lost = sum(seen.samples for seen in damage.values())
        for index, seen in sorted(damage.items()):
            self._reading_findings.append(self._describe(index, seen, total, 2 * overflow > max(lost, 8)))

    def _describe(self, index: int, damage: _Damage, total: int, overflowing: bool) -> Finding:
        channel = self.channels[index]
        grave = overflowing or damage.samples > _TOLERABLE_DAMAGE * total
        effect = (
            "The signal runs smoothly into them: its peaks are lost, so the life is too long. Check `word`."
            if overflowing
            else "Cycles in them are not counted, so the life may be too long."
        )
        return Finding(
            "corrupt_words",
            f"{damage.samples} of {total} samples, between samples {damage.first + 1} and {damage.last + 1}, "
            f"are not 12-bit readings and were marked invalid. {effect}",
            "critical" if grave else "warning",
            channel.name,
            damage.first / channel.rate_hz if channel.rate_hz else None,
            (damage.last + 1) / channel.rate_hz if channel.rate_hz else None,
        )


def whole_frames(dump: Dump, carried_bytes: int = 0) -> tuple[Span, list[Finding]]:
    """The dump up to its last whole frame, given the bytes of a frame begun in the file before."""
    spare = (dump.stop - dump.start + carried_bytes) % dump.frame_bytes
    span = Span(dump.path, dump.start, dump.stop - spare)
    dropped = spare + (dump.size - dump.stop == 1)
    if not dropped:
        return span, []
    message = (
        f"{dump.path.name} ends {dropped} bytes into a frame of {dump.frame_bytes}, which were left out. "
        "The run was cut short, or the channel count is wrong, or a lost word has mixed the channels."
    )
    return span, [Finding("partial_frame", message)]


def open_dump(dump: Dump, rate_hz: float | None) -> DumpRecording:
    span, findings = whole_frames(dump)
    return DumpRecording(
        dump.path, dump, [span], rate_hz, [*dump.findings, *findings, *slip_findings(dump, rate_hz)]
    )
