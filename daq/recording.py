"""A recording: channels, and a stream of blocks of their raw samples."""

import difflib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from daq.findings import DaqError, Finding
from daq.timing import Timing

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Channel:
    """One signal. Its value in `unit` is scale * (raw - offset)."""

    name: str
    unit: str | None = None
    rate_hz: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    clip_limits: tuple[float, float] | None = None  # raw readings at which the converter saturates

    def to_values(self, raw: NDArray) -> NDArray[np.float64]:
        return (np.asarray(raw, dtype=np.float64) - self.offset) * self.scale


@dataclass(frozen=True)
class Marker:
    """A named moment, in seconds since the first sample."""

    name: str
    time_s: float


@dataclass(frozen=True)
class Block:
    """The next raw samples of some channels, by channel index.

    Arrays are one-dimensional, in native byte order and never reused by the reader. NaN marks an invalid
    sample, so an integer channel may arrive as floats in a block that has some. Channels that share a time
    base come together and are equally long.
    """

    raw: Mapping[int, NDArray]
    times_s: Mapping[int, NDArray[np.float64]] = field(default_factory=dict)  # only where the file has them
    progress: float = 0.0  # share of the file read so far


class Recording(ABC):
    """An opened file. It holds no handle, and `blocks` can be run again and again.

    `findings`, `timing` and the rates in `channels` are final once `blocks` has run to its end.
    """

    def __init__(
        self,
        path: Path,
        format: str,
        channels: Sequence[Channel],
        findings: Sequence[Finding] = (),
        markers: Sequence[Marker] = (),
        metadata: Mapping[str, str] | None = None,
    ) -> None:
        self.path = path
        self.format = format
        self.channels = tuple(channels)
        self.markers = tuple(markers)
        self.metadata = dict(metadata or {})
        self._opening_findings = tuple(findings)
        self._reading_findings: list[Finding] = []
        self._timings: dict[int, Timing] = {}

    @abstractmethod
    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        """Yield the given channels from the start, adding to `_reading_findings` on the way."""

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*self._opening_findings, *self._reading_findings)

    def index_of(self, channel: str | int | None = None) -> int:
        """The index of a channel given by name or by number from 1; None if there is only one."""
        names = [each.name for each in self.channels]
        listing = ", ".join(f"{number} {name!r}" for number, name in enumerate(names[:40], 1))
        if channel is None:
            if len(names) == 1:
                return 0
            raise DaqError(self.path, f"it has {len(names)} channels", f"Pick one with --channel: {listing}")
        if channel in names:
            return names.index(str(channel))
        if str(channel).isdecimal() and 1 <= int(channel) <= len(names):
            return int(channel) - 1
        close = difflib.get_close_matches(str(channel), names, n=1)
        hint = f"Did you mean {close[0]!r}? " if close else ""
        raise DaqError(self.path, f"there is no channel {channel!r}", f"{hint}Its channels are {listing}")

    def blocks(self, indices: Sequence[int] | None = None) -> Iterator[Block]:
        """Stream the channels at these indices (default: all) in bounded memory."""
        indices = range(len(self.channels)) if indices is None else indices
        self._reading_findings = []
        samples = dict.fromkeys(indices, 0)
        for block in self._read_blocks(list(samples)):
            for index, raw in block.raw.items():
                samples[index] += len(raw)
            yield block
        for index, count in samples.items():
            rate_hz = self.channels[index].rate_hz
            self._timings[index] = Timing(count, rate_hz, count / rate_hz if rate_hz else None)

    def timing(self, index: int) -> Timing:
        """The channel's time axis; reads the channel if that has not been done."""
        if index not in self._timings:
            for _ in self.blocks([index]):
                pass
        return self._timings[index]

    def read(self, channel: str | int | None = None) -> NDArray[np.float64]:
        """One whole channel, by name or number from 1, in its unit."""
        index = self.index_of(channel)
        parts = [block.raw[index] for block in self.blocks([index]) if index in block.raw]
        return self.channels[index].to_values(np.concatenate(parts or [np.empty(0)]))

    def to_frame(self) -> "pd.DataFrame":
        """All channels in their units."""
        import pandas as pd

        return pd.DataFrame({each.name: pd.Series(self.read(each.name)) for each in self.channels})
