"""A recording: channels, and a stream of blocks of their raw samples."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from boomcore.arrays import DataFrame
from boomcore.display import Displayed
from boomcore.findings import Finding
from daq.clock import Clock, UnitTrust, overridden_rate
from daq.errors import DaqError
from daq.growing import GrowingArray
from daq.naming import find_name, listing, some_of, unique_names
from daq.options import ReadOptions
from daq.timing import Timing


@dataclass(frozen=True)
class Channel:
    """The description of one signal. Its value in `unit` is scale * (raw - offset).

    Parameters
    ----------
    name : str
        The channel's name.
    unit : str, optional
        The unit of its values, as the file spells it.
    rate_hz : float, optional
        The sample rate in Hz, if it is known.
    scale : float
        The value of one raw step, in `unit`.
    offset : float
        The raw reading at a value of zero.
    clip_limits : (float, float), optional
        The lowest and highest raw readings, at which the converter saturates.
    """

    name: str
    unit: str | None = None
    rate_hz: float | None = None
    scale: float = 1.0
    offset: float = 0.0
    clip_limits: tuple[float, float] | None = None

    def to_values(self, raw: NDArray) -> NDArray[np.float64]:
        """Convert raw readings to values in the channel's unit.

        Parameters
        ----------
        raw : ndarray
            Raw readings, as in `Block.raw`.
        """
        return (np.asarray(raw, dtype=np.float64) - self.offset) * self.scale


@dataclass(frozen=True)
class Marker:
    """A named moment in a recording.

    Parameters
    ----------
    name : str
        What happened.
    time_s : float
        Seconds since the first sample.
    """

    name: str
    time_s: float


@dataclass(frozen=True)
class Block(Displayed):
    """The next raw samples of some channels, as `Recording.blocks` yields them.

    Arrays are one-dimensional, in native byte order and never reused by the reader. Channels that share a
    time base come together and are equally long.

    Parameters
    ----------
    raw : mapping of int to ndarray
        Raw samples by channel index. NaN marks an invalid sample, so an integer channel may arrive as
        floats in a block that has some.
    times_s : mapping of int to ndarray
        Time stamps in seconds by channel index, only where the file has them. They are as stamped, with any
        wraps and jumps back; `Recording.timing` gives the time axis without those.
    progress : float
        The share of the file read so far, from 0 to 1.
    """

    raw: Mapping[int, NDArray]
    times_s: Mapping[int, NDArray[np.float64]] = field(default_factory=dict)
    progress: float = 0.0


class Recording(ABC):
    """An opened file: its channels, and their samples on demand.

    Get one from `open_recording` or `from_arrays`; each format has its own subclass. It keeps no file open
    and can be read any number of times. `findings`, `timing` and the rates in `channels` are final once
    `blocks` has run to its end.

    Parameters
    ----------
    path : Path
        The file or folder.
    format : str
        The format's short name, such as "tdms".
    channels : sequence of Channel
        The channels, with the rates that the file's header states. Repeated names are numbered.
    findings : sequence of Finding
        What was noticed on opening.
    markers : sequence of Marker
        The named moments in the file.
    metadata : mapping of str to str, optional
        What else the file says about itself.
    options : ReadOptions, optional
        The caller's options. Their `rate_hz` overrides the stated rates.

    Examples
    --------
    >>> from daq import from_arrays
    >>> recording = from_arrays([Channel("root", "MPa", rate_hz=100.0)], [[12.5, -3.0, 8.5]])
    >>> recording
    Recording('arrays', format='arrays', channels=[root], findings=0)
    >>> recording.timing(0).duration_s
    0.03
    """

    def __init__(
        self,
        path: Path,
        format: str,
        channels: Sequence[Channel],
        findings: Sequence[Finding] = (),
        markers: Sequence[Marker] = (),
        metadata: Mapping[str, str] | None = None,
        *,
        options: ReadOptions | None = None,
    ) -> None:
        self.path = path
        self.format = format
        self.markers = tuple(markers)
        self.metadata = dict(metadata or {})
        self.forced_rate_hz = options.rate_hz if options else None
        self._stated_channels = self._uncalibrated = tuple(channels)
        names = unique_names([channel.name for channel in channels])
        self.channels = tuple(
            replace(channel, name=name, rate_hz=self.forced_rate_hz or channel.rate_hz)
            for channel, name in zip(channels, names, strict=True)
        )
        self._unit_trust: UnitTrust = "certain" if options and options.time_unit else "labelled"
        self._opening_findings = tuple(findings)
        self._reading_findings: list[Finding] = []
        self._timings: dict[int, Timing] = {}
        self._time_findings: dict[int, list[Finding]] = {}

    def __repr__(self) -> str:
        names = some_of([channel.name for channel in self.channels])
        contents = f"channels=[{names}], findings={len(self.findings)}"
        return f"Recording({self.path.name!r}, format={self.format!r}, {contents})"

    @abstractmethod
    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        """Yield the given channels from the start, adding to `_reading_findings` on the way."""

    @property
    def simulated(self) -> bool:
        """Whether the file says that its data is simulated."""
        return self.metadata.get("simulated") == "true"

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was guessed, left out or found wrong, on opening and in the reading done so far."""
        # A copy of a capture comes with its gaps and their causes, and its stamps show them once more.
        told_s = [each.end_s for each in self._opening_findings if each.kind == "time_gap" and each.end_s]
        timed = (
            each
            for each in self._merged_time_findings()
            if each.kind != "time_gap" or not any(abs((each.end_s or 0) - end_s) < 1e-6 for end_s in told_s)
        )
        return (*self._opening_findings, *self._reading_findings, *timed)

    def index_of(self, channel: str | int | None = None) -> int:
        """Find a channel's index in `channels`.

        Parameters
        ----------
        channel : str or int, optional
            Its name, or its number from 1. It may be left out if there is only one channel.
        """
        names = [each.name for each in self.channels]
        if channel is not None:
            return find_name(self.path, "channel", channel, names, [each.unit for each in self.channels])
        if len(names) == 1:
            return 0
        raise DaqError(
            self.path, f"it has {len(names)} channels", f"Pick one with `channel`: {listing(names)}"
        )

    def forget_calibration(self, indices: Sequence[int]) -> None:
        """Give channels the instrument's own unit, scale and offset again, in place.

        Parameters
        ----------
        indices : sequence of int
            The channels' indices, from 0.
        """
        self.channels = tuple(
            replace(channel, unit=own.unit, scale=own.scale, offset=own.offset)
            if index in indices
            else channel
            for index, (channel, own) in enumerate(zip(self.channels, self._uncalibrated, strict=True))
        )

    def blocks(self, indices: Sequence[int] | None = None) -> Iterator[Block]:
        """Stream raw samples from the start in bounded memory, checking their time stamps.

        Parameters
        ----------
        indices : sequence of int, optional
            The channels' indices, from 0. By default all.

        Yields
        ------
        Block
            The next samples. A block need not hold every channel.
        """
        self._reading_findings = []
        samples = dict.fromkeys(range(len(self.channels)) if indices is None else indices, 0)
        clocks: dict[int, Clock] = {}
        for block in self._read_blocks(list(samples)):
            for index, raw in block.raw.items():
                samples[index] += len(raw)
            yield replace(block, times_s=self._tick(clocks, block)) if block.times_s else block
        results = _finish(clocks)
        for index, count in samples.items():
            self._timings[index], self._time_findings[index] = results.get(index) or self._unstamped(
                index, count
            )
        self._set_rates({index: self._timings[index].rate_hz for index in samples})

    def timing(self, index: int) -> Timing:
        """Give a channel's time axis, reading the channel if that has not been done.

        Parameters
        ----------
        index : int
            The channel's index, from 0.
        """
        if index not in self._timings:
            for _ in self.blocks([index]):
                pass
        return self._timings[index]

    def read(self, channel: str | int | None = None) -> NDArray[np.float64]:
        """Read one whole channel into memory.

        Parameters
        ----------
        channel : str or int, optional
            Its name, or its number from 1. It may be left out if there is only one channel.

        Returns
        -------
        ndarray
            The values in the channel's unit, with NaN for invalid samples.
        """
        index = self.index_of(channel)
        raw = GrowingArray()
        for block in self.blocks([index]):
            if index in block.raw:
                raw.append(block.raw[index], block.progress)
        return self._values(index, raw)

    def to_frame(self, channels: Sequence[str | int] | None = None) -> DataFrame:
        """Read whole channels into a DataFrame.

        Nothing is resampled: with different rates, a channel is NaN in the rows where it has no sample.

        Parameters
        ----------
        channels : sequence of str or int, optional
            Names, or numbers from 1. By default all.

        Returns
        -------
        pandas.DataFrame
            A column of values for each channel, with the units in `frame.attrs["units"]`. The index is
            `time_s` since the first sample, or `sample` when the rate is unknown.
        """
        from daq.frames import aligned_frame

        wanted = [channels] if isinstance(channels, str) else channels
        indices = range(len(self.channels)) if wanted is None else [self.index_of(each) for each in wanted]
        names = {index: self.channels[index].name for index in indices}
        raw = {index: GrowingArray() for index in names}
        stamps: dict[str, list[NDArray]] = {name: [] for name in names.values()}
        for block in self.blocks(indices):
            for index in block.raw.keys() & raw.keys():
                raw[index].append(block.raw[index], block.progress)
                if index in block.times_s and self.forced_rate_hz is None:
                    stamps[names[index]].append(block.times_s[index])
        values = {name: self._values(index, raw.pop(index)) for index, name in names.items()}
        frame = aligned_frame(self.path, values, stamps, {name: self.timing(i) for i, name in names.items()})
        frame.attrs["units"] = {name: self.channels[index].unit for index, name in names.items()}
        return frame

    def _values(self, index: int, gathered: GrowingArray) -> NDArray[np.float64]:
        channel, raw = self.channels[index], gathered.finish()
        return raw if (channel.scale, channel.offset) == (1, 0) else channel.to_values(raw)

    def _estimate_rates(self, first_block: Block) -> None:
        """Set provisional rates from the first stamps, for those who need one before the pass."""
        clocks: dict[int, Clock] = {}
        self._tick(clocks, first_block)
        self._set_rates({index: timing.rate_hz for index, (timing, _) in _finish(clocks).items()})

    def _new_clock(self, index: int) -> Clock:
        return Clock(self._stated_channels[index].rate_hz, self.forced_rate_hz, self._unit_trust)

    def _tick(self, clocks: dict[int, Clock], block: Block) -> dict[int, NDArray[np.float64]]:
        """Channels share a clock for as long as they arrive with the very same array of stamps."""
        groups: dict[tuple[object, ...], list[int]] = {}
        for index, stamps in block.times_s.items():
            history = id(clocks[index]) if index in clocks else repr(self._new_clock(index))
            groups.setdefault((history, id(stamps)), []).append(index)
        times_s = {}
        for group in groups.values():
            clock = clocks.get(group[0]) or self._new_clock(group[0])
            if sum(each is clock for each in clocks.values()) > len(group):
                clock = copy.deepcopy(clock)
            clocks.update(dict.fromkeys(group, clock))
            if (seconds := clock.add(block.times_s[group[0]])) is not None:
                times_s.update(dict.fromkeys(group, seconds))
        return times_s

    def _unstamped(self, index: int, samples: int) -> tuple[Timing, list[Finding]]:
        rate_hz, stated_hz = self.channels[index].rate_hz, self._stated_channels[index].rate_hz
        timing = Timing(samples, rate_hz, samples / rate_hz if rate_hz else None)
        if self.forced_rate_hz and stated_hz:
            return timing, overridden_rate(self.forced_rate_hz, stated_hz, "the file states")
        return timing, []

    def _set_rates(self, rates_hz: Mapping[int, float | None]) -> None:
        self.channels = tuple(
            replace(channel, rate_hz=rates_hz.get(index, channel.rate_hz))
            for index, channel in enumerate(self.channels)
        )

    def _merged_time_findings(self) -> Iterator[Finding]:
        """Each once, naming its channels unless it holds for all that were read."""
        affected: dict[Finding, list[str]] = {}
        for index, findings in self._time_findings.items():
            for finding in findings:
                affected.setdefault(finding, []).append(self.channels[index].name)
        for finding, names in affected.items():
            if len(names) == len(self._time_findings):
                yield finding
            elif len(names) == 1:
                yield replace(finding, channel=names[0])
            else:
                yield replace(finding, message=f"{some_of(names, 6)}: {finding.message}")


def _finish(clocks: Mapping[int, Clock]) -> dict[int, tuple[Timing, list[Finding]]]:
    distinct = {id(clock): clock for clock in clocks.values()}
    results = {key: clock.finish() for key, clock in distinct.items()}
    return {index: results[id(clock)] for index, clock in clocks.items()}
