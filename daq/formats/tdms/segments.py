"""Open a TDMS file as far as it is sound, and read a channel in pieces of bounded size.

npTDMS reads a whole chunk at a time, and a whole segment when it is interleaved, which can be the whole file.
So plain numbers are read here, from its table of segments. That table is not public: the tests compare every
layout with what its public interface returns.
"""

import copy
import io
import logging
import struct
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from nptdms import TdmsFile
from nptdms.base_segment import RawChannelDataChunk
from nptdms.log import log_manager
from numpy.typing import NDArray

from daq.formats import adapting

_LEAD_IN_BYTES = 28
_INTERLEAVED, _BIG_ENDIAN, _DAQMX = 1 << 5, 1 << 6, 1 << 7
_PIECE_BYTES = 1 << 20
_PEEKED_VALUES = 4096
_complaints: ContextVar[list[str] | None] = ContextVar("complaints", default=None)


def _divert(record: logging.LogRecord) -> bool:
    """npTDMS logs straight to the terminal. While we call it, its warnings come to us instead."""
    if (complaints := _complaints.get()) is not None and len(complaints) < 100:
        complaints.append(record.getMessage())
    return complaints is None


for _logger in log_manager.loggers.values():
    _logger.addFilter(_divert)


@contextmanager
def guarded(path: Path) -> Iterator[list[str]]:
    """Surround calls of npTDMS. Yields the warnings that it gives."""
    token = _complaints.set(complaints := list[str]())
    try:
        with adapting.refusing_damage(path, "TDMS"), np.errstate(all="ignore"):
            yield complaints
    finally:
        _complaints.reset(token)


def sound_bytes(path: Path) -> int:
    """Where the chain of segments breaks, as it does when power fails; else the size of the file."""
    size, place = path.stat().st_size, 0
    with path.open("rb", buffering=0) as file:
        while place < size:
            file.seek(place)
            lead_in = file.read(_LEAD_IN_BYTES)
            if len(lead_in) < _LEAD_IN_BYTES or not lead_in.startswith(b"TDSm"):
                return place
            order = ">" if lead_in[4] & _BIG_ENDIAN else "<"
            place += _LEAD_IN_BYTES + struct.unpack_from(f"{order}Q", lead_in, 12)[0]
    return size


class Prefix(io.BufferedReader):
    """A file that seems to end early. As a file object it also keeps npTDMS from a stale index beside it."""

    def __init__(self, path: Path, size: int) -> None:
        super().__init__(io.FileIO(path))
        self._size = size

    def read(self, size: int | None = -1) -> bytes:
        left = max(0, self._size - self.tell())
        return super().read(left if size is None or size < 0 else min(size, left))


class Contents(TdmsFile):
    """A file's groups and channels, and where their samples lie. It holds no handle.

    npTDMS keeps over a kilobyte for each segment, and a day can have a million. Most are laid out alike, so
    each layout is kept once here, and of a segment only its layout's number and its place.
    """

    def __init__(self, file: BinaryIO) -> None:
        self.layouts: list[Any] = []
        self.layout_numbers, self.places = array("I"), array("Q")
        super().__init__(file, read_metadata_only=True)

    def _read_file(self, reader: Any, *arguments: Any) -> None:
        numbers: dict[tuple, int] = {}
        update = reader._update_object_metadata

        def note(segment: Any, *more: Any) -> None:
            update(segment, *more)
            reader._segments.clear()
            if segment.num_chunks:
                number = numbers.setdefault(_layout_key(segment), len(self.layouts))
                if number == len(self.layouts):
                    self.layouts.append(segment)
                self.layout_numbers.append(number)
                self.places.append(segment.data_position)

        reader._update_object_metadata = note
        super()._read_file(reader, *arguments)
        del reader._update_object_metadata


def _layout_key(segment: Any) -> tuple:
    objects = tuple(
        # DAQmx objects have more to them than these fields, so they match only themselves.
        each if segment.toc_mask & _DAQMX else (each.path, each.number_values, each.data_size, each.data_type)
        for each in segment.ordered_objects
        if each.has_data
    )
    size = segment.next_segment_pos - segment.data_position
    return objects, size, segment.toc_mask & (_INTERLEAVED | _BIG_ENDIAN | _DAQMX), segment.segment_incomplete


def _plain_pieces(
    file: BinaryIO, segment: Any, place: int, objects: list[Any], own: Any
) -> Iterator[NDArray]:
    dtype = own.data_type.nptype.newbyteorder(">" if segment.toc_mask & _BIG_ENDIAN else "<")
    before = objects[: objects.index(own)]
    override = segment.final_chunk_lengths_override

    def length(each: Any, chunk: int) -> int:
        partial = override is not None and chunk == segment.num_chunks - 1
        return int(override.get(each.path, 0) if partial else each.number_values)

    def run(start: int, values: int, stride: int, offset: int = 0) -> Iterator[NDArray]:
        step = max(1, _PIECE_BYTES // stride)
        for first in range(0, values, step):
            count = min(step, values - first)
            file.seek(start + first * stride)
            yield np.ndarray(count, dtype, adapting.read_exactly(file, count * stride), offset, stride)

    if segment.toc_mask & _INTERLEAVED:
        frame_bytes = sum(each.data_type.size for each in objects)
        frames = (segment.next_segment_pos - segment.data_position) // frame_bytes
        yield from run(place, frames, frame_bytes, sum(each.data_type.size for each in before))
        return
    chunk_bytes = sum(int(each.data_size) for each in objects)
    for chunk in range(segment.num_chunks):
        skipped = sum(length(each, chunk) * each.data_type.size for each in before)
        yield from run(place + chunk * chunk_bytes + skipped, length(own, chunk), dtype.itemsize)


def _raw_chunks(file: BinaryIO, tdms: Contents, path: str) -> Iterator[Any]:
    for number, place in zip(tdms.layout_numbers, tdms.places, strict=True):
        segment = tdms.layouts[number]
        objects = [each for each in segment.ordered_objects if each.has_data]
        own = next((each for each in objects if each.path == path), None)
        if own is None:
            continue
        sized = not segment.toc_mask & _DAQMX and all(each.data_type.size for each in objects)
        if sized and own.data_type.nptype is not None:
            yield from map(
                RawChannelDataChunk.channel_data, _plain_pieces(file, segment, place, objects, own)
            )
        else:
            moved = copy.copy(segment)
            moved.data_position = place
            yield from moved.read_raw_data_for_channel(file, path)


def batches(file: BinaryIO, tdms: Contents, channel: Any, rows: int, samples: int) -> Iterator[NDArray]:
    """A channel's first `samples` values, scaled, `rows` at a time. Several can take turns on one file."""
    parts: list[NDArray] = []
    held = 0
    for chunk in _raw_chunks(file, tdms, channel.path):
        if not len(chunk):
            continue
        values = channel._scale_data(chunk)[:samples]
        samples -= len(values)
        # A copy, so that a channel does not keep all the interleaved frames alive.
        parts.append(values.as_datetime64() if hasattr(values, "as_datetime64") else np.array(values))
        held += len(values)
        if held >= rows:
            joined, whole = np.concatenate(parts), held - held % rows
            parts, held = [joined[whole:].copy()], held - whole
            yield from np.split(joined[:whole], whole // rows)
        if not samples:
            break
    if held:
        yield np.concatenate(parts)


def first_values(file: BinaryIO, tdms: Contents, channel: Any) -> NDArray:
    return next(batches(file, tdms, channel, _PEEKED_VALUES, _PEEKED_VALUES))
