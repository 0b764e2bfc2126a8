"""A journal's records turned into frames, gaps, markers and zeros. The live view and the reader share it."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats.capture import Event, JournalReader
from daq.live.conversion import Conversion, as_readings, as_values, conversion_of, find_channel
from daq.live.timeline import Cause, Gap, Timeline, seconds_of
from daq.live.zeroing import Zeroing
from daq.protocols import Decoder, Settings, instrument
from daq.recording import Channel, Marker
from daq.timing import Timing

_MIN_SILENCE_S = 1.5
SILENT_FRAMES = 5
_UNPACED_SILENCE_S = 30.0
_BATCH_BYTES = 1 << 20
_BITS_PER_BYTE = 10


class Replay:
    """Follows a capture file, which may still be growing. `overrides` replace its stored settings."""

    def __init__(self, path: Path, decoder: Decoder | None = None, **overrides: Any) -> None:
        self._overrides = overrides
        self.journal = JournalReader(path)
        try:
            self.settings = replace(Settings(**self.journal.header["settings"]), **overrides)
            self.conversions = [Conversion(**each) for each in self.journal.header["conversions"]]
            self._instrument = instrument(self.settings)
        except (KeyError, TypeError, ValueError) as error:
            cause = f"it cannot be decoded with these settings ({str(error).rstrip('.')})"
            raise DaqError(path, cause, "Leave out the reading options") from error
        self.decoder = decoder or self._instrument.decoder()
        self._unused_decoder = copy.deepcopy(self.decoder)
        self.timeline = Timeline()
        self.received_bytes = self.damaged_bytes = 0
        self.end: Event | None = None
        self.zeroing = Zeroing()
        self._markers: list[tuple[str, int, float]] = []  # name, frame, seconds from that frame
        self._batch = bytearray()
        self._frames: list[NDArray] = []
        self._starting = self._out_of_step = self._awaiting_first_byte = False
        self._last_data_s = self._last_record_s = self._next_tick_s = 0.0
        self._interruption: Cause | None = None

    def again(self) -> "Replay":
        """One that gives the same frames from the start."""
        return Replay(self.journal.path, copy.deepcopy(self._unused_decoder), **self._overrides)

    def wiser(self) -> "Replay | None":
        """One to start again with, if the decoder has found that it misread the first frames."""
        decoder = self.decoder.wiser()
        return Replay(self.journal.path, decoder, **self._overrides) if decoder else None

    def read(self, end: int | None = None) -> Iterator[NDArray]:
        """The frames in the records not yet read, up to byte `end` of the file."""
        for time_s, content in self.journal.records(end):
            self._last_record_s = max(time_s, self._last_record_s)
            if isinstance(content, dict):
                self._handle(content)
            elif content:
                self._receive(content, time_s)
            else:
                self._hear_silence(time_s)
            yield from self._hand_over()
        self._decode()
        yield from self._hand_over()

    def finish(self) -> Iterator[NDArray]:
        """The frames held back, once nothing more is to be read."""
        self._disconnect()
        if self._interruption and self._last_record_s - self._last_data_s >= _MIN_SILENCE_S:
            self._close_gap(self._last_record_s)
        yield from self._hand_over()

    def _hand_over(self) -> list[NDArray]:
        frames, self._frames = self._frames, []
        return frames

    def _keep(self, frames: NDArray) -> None:
        if not len(frames):
            return
        if len(frames) == self.decoder.frames:
            self._expect_quiet_spans()
        self._frames.append(frames)
        self.zeroing.add(frames, self.nominal_rate_hz)

    def _expect_quiet_spans(self) -> None:
        for index in range(len(self.decoder.channels)):
            conversion = self.conversion(index)
            if conversion and conversion.zero_span_s and (rate_hz := self.nominal_rate_hz):
                self.zeroing.expect_quiet(index, *(round(at_s * rate_hz) for at_s in conversion.zero_span_s))

    def _decode(self) -> None:
        if self._batch and not self._starting:
            self._keep(self.decoder.feed(bytes(self._batch)))
            self._batch.clear()

    def _receive(self, data: bytes, time_s: float) -> None:
        if self._out_of_step:
            self.damaged_bytes += len(data)
            return
        if self._interruption:
            self._close_gap(time_s)
        self._awaiting_first_byte = False
        self.received_bytes += len(data)
        self._batch += data
        self._last_data_s = time_s
        # Ticks depend on the records alone, so that a replay measures the rate that was measured live.
        if time_s >= self._next_tick_s or len(self._batch) >= _BATCH_BYTES:
            self._decode()
            if time_s >= self._next_tick_s and not self._starting:
                self.timeline.tick(time_s, self.decoder.frames)
                self._next_tick_s = time_s + min(max(time_s / 50, 0.04), 10.0)

    def _close_gap(self, time_s: float) -> None:
        cause, self._interruption = self._interruption, None
        frame, gaps, seconds = self.decoder.frames, self.timeline.gaps, time_s - self._last_data_s
        if gaps and gaps[-1].frame == frame:
            seconds += gaps.pop().duration_s
        if frame and cause:
            gaps.append(Gap(frame, seconds, cause))

    def _hear_silence(self, time_s: float) -> None:
        if self._awaiting_first_byte:
            self.decoder.began_in_silence = True
        if self._interruption or self._starting or time_s - self._last_data_s < _MIN_SILENCE_S:
            return
        self._decode()
        rate_hz = self.rate_hz
        if time_s - self._last_data_s >= (SILENT_FRAMES / rate_hz if rate_hz else _UNPACED_SILENCE_S):
            self._keep(self.decoder.pause())
            self._interrupt("silent")

    def _interrupt(self, cause: Cause) -> None:
        self._interruption = cause
        self.timeline.interrupt()

    def _start(self) -> None:
        if self._starting:
            self._starting = False
            self._keep(self.decoder.begin(bytes(self._batch)))
            self._batch.clear()

    def _disconnect(self) -> None:
        self._start()
        self._decode()
        self._keep(self.decoder.finish())

    def _handle(self, event: Event) -> None:
        self._decode()
        match event.get("event"):
            case "connected":
                self._starting = self._awaiting_first_byte = True
                self._out_of_step = self.decoder.began_in_silence = False
            case "started":
                self._start()
            case "disconnected":
                self._disconnect()
                self._interrupt("unplugged")
            case "damaged":
                self._disconnect()
                self._interrupt("damaged")
                self.damaged_bytes += event["bytes"]
                self._out_of_step = not self._instrument.resynchronises
                self._awaiting_first_byte = self.decoder.began_in_silence = False
                self.decoder.begin()
            case "marker":
                self._markers.append((event["name"], self.decoder.frames, event["at_s"] - self._last_data_s))
            case "zero":
                self._zero(event["channels"])
            case "end":
                self.end = event

    def _zero(self, wanted: list[str | int] | None) -> None:
        channels = self.decoder.channels
        if wanted is None:
            wanted = [channel.name for channel in channels if channel.unit != "°C"]
        found = (find_channel(channels, each) for each in wanted)
        self.zeroing.take_now((index for index in found if index is not None), self.rate_hz)

    def conversion(self, index: int) -> Conversion | None:
        return conversion_of(self.conversions, self.decoder.channels, index)

    @property
    def nominal_rate_hz(self) -> float | None:
        """The user's rate, or else the instrument's. A DATAQ unit runs at the nearest that it can."""
        if self.settings.protocol == "dataq":
            return self.decoder.rate_hz
        return self.settings.rate_hz or self.decoder.rate_hz

    @property
    def rate_hz(self) -> float | None:
        return self.nominal_rate_hz or self.timeline.measured()[0]

    def timing(self, rate_hz: float | None = None) -> Timing:
        return self.timeline.timing(self.decoder.frames, rate_hz or self.rate_hz, self.decoder.faults.holes)

    def channel(self, index: int, *, calibrated: bool = True) -> Channel:
        """Calibrated and zeroed, or as the readings that another calibration starts from."""
        channel = replace(self.decoder.channels[index], rate_hz=self.rate_hz)
        convert = as_values if calibrated else as_readings
        return convert(channel, self.conversion(index), self.zeroing.zeros_raw.get(index))

    def name(self, index: int) -> str:
        """The name that its conversion gives, unless another channel has that one."""
        name = conversion.name if (conversion := self.conversion(index)) else None
        free = name and find_channel(self.decoder.channels, name) is None
        return name if name and free else self.decoder.channels[index].name

    def zero_reading(self, index: int) -> float | None:
        """What the instrument read when the channel was last zeroed."""
        zero_raw = self.zeroing.zeros_raw.get(index)
        return None if zero_raw is None else float(self.decoder.channels[index].to_values(np.array(zero_raw)))

    def markers(self, timing: Timing) -> list[Marker]:
        """None can be placed while the rate is unknown."""
        if timing.rate_hz is None:
            return []
        return [
            Marker(name, max(float(timing.seconds(max(frame - 1, 0))) + after_s, 0.0) if frame else 0.0)
            for name, frame, after_s in self._markers
        ]

    def findings(self, timing: Timing) -> list[Finding]:
        return [
            *self.decoder.findings(lambda frame: seconds_of(timing, frame)),
            *self.timeline.gap_findings(timing),
            *self._rate_findings(),
            *self._setting_findings(),
            *self._zero_findings(timing),
        ]

    def _zero_findings(self, timing: Timing) -> Iterator[Finding]:
        for index, stillness in sorted(self.zeroing.stillness.items()):
            channel = self.channel(index)
            if (sd := stillness.swing(channel)) is not None:
                amount = f"{sd:.3g} {channel.unit or ''}".rstrip()
                message = (
                    f"Zeroed while it was moving, with a standard deviation of {amount}. An error in the "
                    "zero shifts every mean stress. Zero again with the machine at rest."
                )
                at_s = seconds_of(timing, stillness.frame)
                yield Finding("calibration_zero", message, channel=self.name(index), start_s=at_s)

    def _rate_findings(self) -> list[Finding]:
        frames, missing = self.decoder.frames, self.decoder.faults.missing_frames
        bytes_per_s = (self.timeline.measured()[0] or 0) * self.received_bytes / max(frames, 1)
        line_is_full = 0.9 < bytes_per_s * _BITS_PER_BYTE / self._instrument.baud < 1.1
        findings = self.timeline.rate_findings(
            self.nominal_rate_hz, missing / max(frames + missing, 1), line_is_full
        )
        given_hz, own_hz = self.settings.rate_hz, self.decoder.rate_hz
        if given_hz and own_hz and abs(own_hz / given_hz - 1) > 0.01:
            message = (
                f"The rate given is {given_hz:.6g} Hz, but the instrument's own is {own_hz:.6g} Hz. "
                f"{self.nominal_rate_hz:.6g} Hz is used; life in hours is inversely proportional to it."
            )
            findings.append(Finding("rate_contradicted", message))
        return findings

    def _setting_findings(self) -> Iterator[Finding]:
        channels, count = self.decoder.channels, self.settings.channel_count
        if channels and count not in (None, len(channels)):
            message = f"{count} channels were expected, but the instrument sends {len(channels)}."
            yield Finding("layout_changed", message)
        for conversion in self.conversions if channels else ():
            if conversion.channel is not None and find_channel(channels, conversion.channel) is None:
                names = ", ".join(channel.name for channel in channels)
                message = (
                    f"There is no channel {conversion.channel!r} to calibrate. The instrument sends {names}."
                )
                yield Finding("channel_missing", message)
