"""Stream an RPC-III file: either byte order, integer or float, whole or cut short."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from daq.errors import DaqError
from daq.formats import adapting
from daq.memory import as_samples
from daq.options import ReadOptions
from daq.recording import Block, Channel, Recording

KEY_BYTES, VALUE_BYTES, HEADER_BLOCK_BYTES = 32, 96, 512
_RECORD_BYTES = KEY_BYTES + VALUE_BYTES
_TITLE = "RPC-III"
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}
_MOST_HEADER_BLOCKS = 16384
_BLOCK_BYTES = 1 << 21


def matches(head: bytes) -> bool:
    return bool(re.match(rb"FORMAT[\0 ]", head)) and head.startswith(b"NUM_HEADER_BLOCKS", _RECORD_BYTES)


def _records(data: bytes) -> dict[str, str]:
    starts = range(0, len(data) - _RECORD_BYTES + 1, _RECORD_BYTES)
    pairs = ((data[at : at + KEY_BYTES], data[at + KEY_BYTES : at + _RECORD_BYTES]) for at in starts)
    return {adapting.decode_label(key).strip(): adapting.decode_label(value).strip() for key, value in pairs}


def _count(header: Mapping[str, str], key: str, most: int = 1 << 40) -> int:
    if not re.fullmatch("[0-9]+", text := header.get(key, "missing")) or not 0 < int(text) <= most:
        raise ValueError(f"{key} is {text}")
    return int(text)


def _number(header: Mapping[str, str], key: str) -> float:
    try:
        return float(header[key])
    except (KeyError, ValueError):
        raise ValueError(f"{key} is {header.get(key, 'missing')}") from None


def _read_header(path: Path) -> tuple[dict[str, str], int]:
    with path.open("rb") as file:
        first = file.read(HEADER_BLOCK_BYTES)
        size = HEADER_BLOCK_BYTES * _count(_records(first), "NUM_HEADER_BLOCKS", _MOST_HEADER_BLOCKS)
        data = first + file.read(size - HEADER_BLOCK_BYTES)
    if len(data) < size:
        raise ValueError("its header is incomplete")
    header = _records(data[: _RECORD_BYTES * _count(_records(first), "NUM_PARAMS")])
    if (kind := header.get("FILE_TYPE", "TIME_HISTORY")) != "TIME_HISTORY":
        raise DaqError(path, f"it is an RPC-III file of the type {kind}", "Give a time history")
    return header, size


def _sample_type(header: Mapping[str, str]) -> np.dtype:
    order, kind = header.get("FORMAT", ""), header.get("DATA_TYPE", "SHORT_INTEGER")
    if order not in _BYTE_ORDERS or kind not in _DATA_TYPES:
        raise ValueError(f"its samples are {order}, {kind}")
    return np.dtype(_BYTE_ORDERS[order] + _DATA_TYPES[kind])


def _channel(header: Mapping[str, str], number: int, dtype: np.dtype) -> Channel:
    # Float samples are in their unit already. Writers leave a channel of zeros with a scale of zero.
    scale = _number(header, f"SCALE.CHAN_{number}") if dtype.kind == "i" else 1.0
    name, unit = (header.get(f"{key}.CHAN_{number}", "") for key in ("DESC", "UNITS"))
    return Channel(name, unit, adapting.rate_of(_number(header, "DELTA_T")), scale or 1.0)


class Rpc3Recording(Recording):
    def __init__(self, path: Path, options: ReadOptions) -> None:
        try:
            header, self._start = _read_header(path)
            self._dtype = _sample_type(header)
            count = _count(header, "CHANNELS", len(header))
            channels = [_channel(header, number + 1, self._dtype) for number in range(count)]
            self._group = _count(header, "PTS_PER_GROUP", 1 << 24)
            # Half a frame at each end, which FRAMES does not count.
            padded = header.get("HALF_FRAMES", "0").upper() in ("1", "YES")
            stated = (_count(header, "FRAMES") + padded) * _count(header, "PTS_PER_FRAME")
            stated = _count(header, "SAMPLES", stated) if "SAMPLES" in header else stated
        except DaqError:
            raise
        except ValueError as error:
            raise adapting.damaged(path, _TITLE, error) from error
        self._data_bytes = path.stat().st_size - self._start
        groups, rest = divmod(self._data_bytes // self._dtype.itemsize, count * self._group)
        # A broken group counts as far as its last channel goes, so that all channels stay equally long.
        self._samples = min(stated, groups * self._group + max(0, rest - (count - 1) * self._group))
        if not self._samples:
            raise adapting.damaged(path, _TITLE, "it ends before the first sample of its last channel")
        findings = []
        if self._samples < stated:
            findings.append(adapting.cut_short(f"each channel has {self._samples} of its {stated} samples"))
        super().__init__(path, "rpc3", adapting.checked(path, channels), findings, options=options)

    def _read_groups(self) -> Iterator[NDArray]:
        """Arrays of groups by channels by points."""
        group_bytes = len(self.channels) * self._group * self._dtype.itemsize
        step = max(1, _BLOCK_BYTES // group_bytes) * group_bytes
        with self.path.open("rb") as file:
            file.seek(self._start)
            for done in range(0, self._data_bytes, step):
                data = adapting.read_exactly(file, min(step, self._data_bytes - done))
                padded = data + bytes(-len(data) % group_bytes)
                yield np.frombuffer(padded, self._dtype).reshape(-1, len(self.channels), self._group)

    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        left = self._samples
        for groups in self._read_groups():
            raw = {index: as_samples(groups[:, index].ravel()[:left]) for index in indices}
            left = max(0, left - len(groups) * self._group)
            yield Block(raw, progress=1 - left / self._samples)
            if not left:
                break


def open_file(path: Path, options: ReadOptions) -> Recording:
    return Rpc3Recording(path, options)
