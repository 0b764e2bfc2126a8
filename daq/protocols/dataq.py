"""DATAQ DI-1100, DI-1110, DI-1120 and DI-2108 in CDC mode: text commands, then bare 16-bit words."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.protocols.base import Decoder, Emulator, Instrument, ProtocolError, Send, Settings, numbered_channels

_CLOCK_HZ = 60_000_000
_MAX_SRATE, _MAX_DEC = 65535, 512
_AVERAGE, _MAXIMUM, _MINIMUM = 1, 2, 3  # how `filter` makes one value of the readings that `dec` spans
_USUAL_SRATE = 6000  # the vendor's examples use it, so every model takes it with any scan list
_DEFAULT_RATE_HZ = 1000.0
_ECHO_WAIT_S = 0.5
_ECHO = rb"(?:stop|start|(?:encode|ps|dec|deca|filter|srate|slist|info) [ -~]{1,20})\r"
_LONGEST_ECHO = 32
_LEADING_ECHO = re.compile(rb"\x00{0,4}" + _ECHO + rb"\n?")
_FAREWELL = re.compile(rb"stop( 01)?[\r\n\x00]{0,4}\Z")
_LONGEST_FAREWELL = 11
_MODEL_ANSWER = re.compile(rb"info 1 (\w+)")


@dataclass(frozen=True)
class _Model:
    inputs: int
    ranges_volts: tuple[float, ...]  # by range code
    highest_word: int  # the lowest word that counts as full scale
    decimates: bool = True  # whether it has `dec`, `deca` and `filter`
    min_srate: int = 375


_MODELS = {
    "di-1100": _Model(4, (10,), 32752, decimates=False, min_srate=1500),
    "di-1110": _Model(8, (10,), 32752, decimates=False),
    "di-1120": _Model(4, (100, 50, 20, 10, 5, 2), 32752),
    "di-2108": _Model(8, (10,), 32767),
}


def _model_name(settings: Settings, reply: bytes) -> str:
    """The unit's own word, else the user's, else the DI-2108."""
    answer = _MODEL_ANSWER.search(reply)
    return f"di-{answer[1].decode()}" if answer else settings.model or "di-2108"


@dataclass(frozen=True)
class _Scan:
    """A scan list and rate that the model can do."""

    model: _Model
    channel_count: int
    range_code: int
    dec: int
    srate: int

    @classmethod
    def of(cls, settings: Settings, model_name: str) -> "_Scan":
        model = _MODELS.get(model_name, _MODELS["di-2108"])
        ranges = model.ranges_volts
        range_code = ranges.index(settings.range_volts if settings.range_volts in ranges else 10)
        divisor = _CLOCK_HZ / (settings.rate_hz or _DEFAULT_RATE_HZ)
        highest_dec = _MAX_DEC if model.decimates else 1
        lowest_dec = min(math.ceil(divisor / _MAX_SRATE), highest_dec)
        decs = range(lowest_dec, max(lowest_dec, min(highest_dec, int(divisor / _USUAL_SRATE))) + 1)
        pairs = [(dec, min(max(round(divisor / dec), model.min_srate), _MAX_SRATE)) for dec in reversed(decs)]
        dec, srate = min(pairs, key=lambda pair: abs(pair[0] * pair[1] - divisor))
        return cls(model, settings.channel_count or 1, range_code, dec, srate)

    def as_echoed(self, reply: bytes) -> "_Scan":
        """With the divisors that the unit was really given, which an earlier release may have chosen."""
        echoed = {name: int(number) for name, number in re.findall(rb"(dec|srate) ([1-9]\d{0,4})\r", reply)}
        dec = echoed.get(b"dec", self.dec) if self.model.decimates else 1
        return replace(self, dec=dec, srate=echoed.get(b"srate", self.srate))

    @property
    def rate_hz(self) -> float:
        return _CLOCK_HZ / (self.dec * self.srate)

    @property
    def commands(self) -> list[str]:
        # Packets of 16 << size bytes: about a hundred a second, and never so large that they wait long.
        size = min(max(int(math.log2(2 * self.channel_count * self.rate_hz / 100 / 16)) - 1, 0), 7)
        scan_list = [f"slist {place} {self.range_code << 8 | place}" for place in range(self.channel_count)]
        # The unit keeps what another program has set, so everything that shapes the readings is stated.
        filters = [f"filter {place} {_AVERAGE}" for place in range(self.channel_count)]
        decimation = [*filters, f"dec {self.dec}", "deca 1"] if self.model.decimates else []
        return ["encode 0", f"ps {size}", *scan_list, *decimation, f"srate {self.srate}"]


class DataqDecoder(Decoder):
    """Alignment comes only from counting bytes after the echoes, so nothing else may be dropped."""

    _scan: _Scan

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._at_start, self._echoed = True, False
        self._configure(_model_name(settings, b""))

    @property
    def rate_hz(self) -> float:
        return self._scan.rate_hz

    def begin(self, reply: bytes = b"") -> NDArray:
        if not self.frames:
            self._configure(_model_name(self._settings, reply))
            self._scan = self._scan.as_echoed(reply)
            self._report_model(_model_name(self._settings, reply))
        self._at_start = True
        echoes = list(re.finditer(_ECHO, reply))
        self._echoed = bool(echoes)
        # Before an echo lies the end of an earlier run. A source that never echoes is streaming already.
        return self.feed(reply[echoes[-1].end() :].lstrip(b"\x00\n") if echoes else reply)

    def _configure(self, model_name: str) -> None:
        self._scan = scan = _Scan.of(self._settings, model_name)
        self._has_digital_bits = model_name == "di-1100"
        self.channels = numbered_channels(
            scan.channel_count,
            unit="V",
            scale=scan.model.ranges_volts[scan.range_code] / 32768,
            clip_limits=(-32768, scan.model.highest_word),
        )

    def _report_model(self, model_name: str) -> None:
        volts = self._scan.model.ranges_volts[self._scan.range_code]
        if model_name not in _MODELS:
            message = f"The unit is a {model_name.upper()}, read as a DI-2108. Check its volts and its rate."
        elif self._scan.channel_count > self._scan.model.inputs:
            message = (
                f"The {model_name.upper()} has only {self._scan.model.inputs} inputs; channels may be mixed."
            )
        elif self._settings.range_volts not in (None, volts):
            message = f"The {model_name.upper()} has only the {volts} V range, which was used."
        else:
            return
        self.faults.report(self.frames, Finding("instrument_message", message))

    def _decode(self, final: bool) -> Sequence[NDArray]:
        while self._at_start:
            if len(self._pending) < _LONGEST_ECHO and not final:
                return []
            echo = _LEADING_ECHO.match(self._pending)
            self._pending = self._pending[echo.end() if echo else 0 :]
            self._at_start = bool(echo)
            self._echoed |= bool(echo)
            if self._pending and not self._echoed:
                message = (
                    "The commands were never echoed, and the stream has no frame mark. Nothing confirms "
                    "that these bytes are DATAQ readings, or that they start with channel 1."
                )
                self.faults.report(None, Finding("channel_order", message, "critical"))
        if farewell := _FAREWELL.search(self._pending) if final else None:
            self._pending = self._pending[: farewell.start()]
        count = len(self.channels)
        frames = max(len(self._pending) - (0 if final else _LONGEST_FAREWELL), 0) // (2 * count)
        words = np.frombuffer(self._pending, "<i2", frames * count).astype(np.int16).reshape(frames, count)
        self._pending = self._pending[words.nbytes :]
        if self._has_digital_bits:
            words[:, 0] &= ~3
        self.frames += frames
        if farewell and farewell[1]:
            message = "The instrument's buffer overflowed and it halted. Lower the rate."
            self.faults.report(self.frames, Finding("instrument_message", message))
        return [words]


class DataqEmulator(Emulator):
    """Silent until started. It scans the inputs in its scan list, and keeps every setting."""

    limits = (-32768, 32767)
    reading_per_count = 10 / 32768
    max_channels = 8

    def __init__(self, names: Sequence[str], rate_hz: float, model_name: str = "di-2108") -> None:
        super().__init__(names, rate_hz)
        self._model_name, self._model = model_name, _MODELS[model_name]
        self._inputs = list(range(len(names)))
        self._divisors = {b"srate": _CLOCK_HZ / rate_hz, b"dec": 1, b"deca": 1}
        self._filters = np.full(self.max_channels, _AVERAGE)
        self._previous: NDArray | None = None

    def power_up(self) -> bytes:
        super().power_up()
        self.streaming = False
        return b""

    def encode(self, frames: NDArray) -> bytes:
        grounded = np.pad(frames, ((0, 0), (0, self.max_channels - frames.shape[1])))
        return self._filtered(grounded)[:, self._inputs].astype("<i2").tobytes()

    def _filtered(self, frames: NDArray) -> NDArray:
        """The signal is taken to run straight from frame to frame, so its extremes lie at the frames."""
        if not len(frames) or self._divisors[b"dec"] * self._divisors[b"deca"] == 1:
            return frames
        before = np.vstack([frames[0] if self._previous is None else self._previous, frames[:-1]])
        self._previous = frames[-1]
        extremes = [np.maximum(before, frames), np.minimum(before, frames)]
        return np.select([self._filters == _MAXIMUM, self._filters == _MINIMUM], extremes, frames)

    def hear(self, data: bytes) -> bytes:
        *commands, self._heard = (self._heard + data).split(b"\r")
        return b"".join(self._obey(command) for command in commands)

    def _obey(self, command: bytes) -> bytes:
        verb, *arguments = command.split() or [b""]
        numbers = [int(argument) for argument in arguments if argument.isdigit()]
        if verb in (b"start", b"stop"):
            self.streaming = verb == b"start"
            self.rate_hz = _CLOCK_HZ / math.prod(self._divisors.values())
        elif verb == b"slist" and len(numbers) == 2:
            self._inputs[numbers[0] :] = [numbers[1] & 7]
        elif verb == b"filter" and len(numbers) == 2:
            self._filters[numbers[0] & 7] = numbers[1]
        elif len(numbers) == 1 and self._takes_divisor(verb, numbers[0]):
            self._divisors[verb] = numbers[0]
        answer = f" {self._model_name.removeprefix('di-')}".encode() if command == b"info 1" else b""
        return b"" if self.streaming else command + answer + b"\r"

    def _takes_divisor(self, verb: bytes, number: int) -> bool:
        if verb == b"srate":
            return self._model.min_srate <= number <= _MAX_SRATE
        return (
            self._model.decimates
            and number >= 1
            and (verb == b"deca" or (verb == b"dec" and number <= _MAX_DEC))
        )


class Dataq(Instrument):
    emulator = DataqEmulator
    takes = ("range_volts",)
    models = ("di-1100", "di-1110", "di-1120", "di-2108")
    resynchronises = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        inputs = _MODELS[settings.model or "di-2108"].inputs
        ranges = _MODELS[settings.model or "di-1120"].ranges_volts
        if (settings.channel_count or 1) > inputs:
            raise ProtocolError(
                f"the instrument has {inputs} analog inputs. Give `channel_count` from 1 to {inputs}."
            )
        if settings.range_volts not in (None, *ranges):
            choices = ", ".join(map(str, ranges))
            raise ProtocolError(
                f"there is no {settings.range_volts} V range. Give `range_volts` one of {choices}."
            )

    def decoder(self) -> Decoder:
        return DataqDecoder(self.settings)

    def prepare(self, send: Send) -> bytes:
        reply = send(b"stop\r", wait_s=_ECHO_WAIT_S, until=rb"stop\r")
        wait_s = _ECHO_WAIT_S if b"stop\r" in reply else 0.0
        reply = send(b"info 1\r", wait_s=wait_s, until=rb"info 1[ -~]*\r")
        for command in _Scan.of(self.settings, _model_name(self.settings, reply)).commands:
            send(f"{command}\r".encode(), wait_s=wait_s, until=f"{command}\r".encode())
        send(b"", wait_s=0.05)  # NUL bytes may trail the last echo
        return b"start\r"

    def stop(self, send: Send) -> None:
        send(b"stop\r", wait_s=0.2, until=rb"stop\r")

    def has_halted(self, last_bytes: bytes) -> bool:
        return last_bytes.rstrip(b"\r\n\x00").endswith(b"stop 01")
