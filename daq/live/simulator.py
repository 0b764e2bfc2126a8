"""Play frames in real time as an instrument would, with noise and unplugs if wanted."""

import math
import select
import time
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from daq.live.transports import Transport
from daq.protocols.base import Emulator

_TICK_S = 0.004
_MAX_BATCH_S, _MAX_BATCH_FRAMES = 0.02, 20_000
_OPENING_S = 0.2  # most programs throw away what arrives while they are opening a port
_PARTING_S, _MAX_PARTING_S = 0.3, 10.0  # what a terminal holds unread is lost when it closes
_MAX_NOISE_BYTES = 12


@dataclass(frozen=True, kw_only=True)
class Mishaps:
    """What goes wrong on the cable. Times are seconds of signal."""

    noise_per_s: float = 0.0  # bursts of random bytes, put in anywhere
    unplug_every_s: float | None = None
    unplugged_s: float = 1.0
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.noise_per_s <= 1e4:
            raise ValueError(f"the noise is {self.noise_per_s} bursts a second. Give 0 to 10000.")
        if not all(time_s is None or 0 < time_s < 1e9 for time_s in (self.unplug_every_s, self.unplugged_s)):
            raise ValueError("the time between disconnects, or of one, is not above zero. Give seconds.")
        if self.seed < 0:
            raise ValueError(f"the seed is {self.seed}. Give 0 or more.")


class Simulator:
    """The signal runs only while a program listens, and waits for a slow one: it drops nothing.

    `longest_backlog_s` is the most signal that a real instrument would have had to buffer meanwhile.
    """

    def __init__(
        self,
        emulator: Emulator,
        transport: Transport,
        blocks: Iterable[NDArray],
        mishaps: Mishaps | None = None,
    ) -> None:
        self.sent_frames = self.noise_bursts = self.unplugs = 0
        self.played_s = self.longest_backlog_s = 0.0
        self._emulator, self._transport = emulator, transport
        self._mishaps = mishaps or Mishaps()
        self._blocks = (block for block in blocks if len(block))
        self._block: NDArray | None = next(self._blocks, None)
        self._random = np.random.default_rng(self._mishaps.seed)
        self._next_burst_frame: float | None = None
        self._stop_wanted = False
        self._blocked_s = 0.0

    def stop(self) -> None:
        """Ask it to end. Takes no lock, so a signal handler may call it."""
        self._stop_wanted = True

    def play(self, duration_s: float = math.inf) -> None:
        """Play on a plugged transport until the frames or `duration_s` of them are sent, then unplug it."""
        try:
            while self._has_more(duration_s):
                every_s = self._mishaps.unplug_every_s or math.inf
                if self._transport.accept():
                    self._part(self._serve(min(duration_s, every_s * (self.unplugs + 1))), duration_s)
        finally:
            self._transport.unplug()

    def _part(self, still_listening: bool, duration_s: float) -> None:
        """Also when the listener has left: the next one must not find the remains of a frame."""
        if still_listening:
            self._await_reader()
        self._transport.unplug()
        if self._has_more(duration_s):
            self.unplugs += still_listening
            self._sleep(self._mishaps.unplugged_s * still_listening)
            self._transport.plug()

    def _await_reader(self) -> None:
        self._sleep(_PARTING_S)
        deadline = time.monotonic() + _MAX_PARTING_S
        while self._transport.holds_unread() and not self._stop_wanted and time.monotonic() < deadline:
            time.sleep(_TICK_S)

    def _frames_until(self, time_s: float) -> float:
        return (time_s - self.played_s) * self._emulator.rate_hz + 0.5

    def _has_more(self, until_s: float) -> bool:
        return self._block is not None and self._frames_until(until_s) >= 1 and not self._stop_wanted

    def _sleep(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self._stop_wanted and time.monotonic() < deadline:
            time.sleep(_TICK_S)

    def _serve(self, until_s: float) -> bool:
        """False if the listener left first."""
        emulator, opened = self._emulator, time.monotonic()
        greeting, origin = emulator.power_up(), None
        try:
            while self._has_more(until_s):
                self._write(emulator.hear(self._transport.read()))
                now = time.monotonic()
                if not emulator.streaming or now < opened + _OPENING_S:
                    origin = None
                elif origin is None:
                    self._write(greeting)
                    greeting, origin = b"", now - self.played_s
                elif self._send_due(now - origin, until_s):
                    continue
                time.sleep(_TICK_S)
        except OSError:
            return False
        return True

    def _send_due(self, now_s: float, until_s: float) -> bool:
        """Whether more is due at once."""
        assert self._block is not None
        rate_hz, late_s = self._emulator.rate_hz, now_s - self.played_s
        self._blocked_s = min(self._blocked_s, max(late_s, 0.0))
        most = min(
            _MAX_BATCH_S * rate_hz + 1, _MAX_BATCH_FRAMES, self._frames_until(until_s), len(self._block)
        )
        count = int(min(late_s * rate_hz, most))
        if count > 0:
            self._write(self._with_noise(self._block[:count]))
            self._block = self._block[count:] if count < len(self._block) else next(self._blocks, None)
            self.sent_frames += count
            self.played_s += count / rate_hz
        return count == int(most)

    def _with_noise(self, frames: NDArray) -> bytes:
        """Bursts are placed by frame, so that a seed gives the same stream however it is batched."""
        encode, parts, done = self._emulator.encode, [], 0
        if self._next_burst_frame is None:
            self._next_burst_frame = self._frames_between_bursts()
        while self._next_burst_frame < self.sent_frames + len(frames):
            hit = int(self._next_burst_frame) - self.sent_frames
            if hit >= done:
                parts += [encode(frames[done:hit]), encode(frames[hit : hit + 1])]
                done = hit + 1
            at, length = self._random.integers(len(parts[-1])), self._random.integers(1, _MAX_NOISE_BYTES)
            parts[-1] = parts[-1][:at] + self._random.bytes(int(length)) + parts[-1][at:]
            self.noise_bursts += 1
            self._next_burst_frame += self._frames_between_bursts()
        return b"".join([*parts, encode(frames[done:])])

    def _frames_between_bursts(self) -> float:
        per_s = self._mishaps.noise_per_s
        return self._random.exponential(self._emulator.rate_hz / per_s) if per_s else math.inf

    def _write(self, data: bytes) -> None:
        rest, unread = memoryview(data), b""
        while rest and not self._stop_wanted:
            rest = rest[self._transport.write(rest) :]
            if rest:
                unread += self._transport.read()  # which is how a listener that has left shows
                started = time.monotonic()
                select.select([], [self._transport], [], 0.05)
                self._blocked_s += time.monotonic() - started
                self.longest_backlog_s = max(self.longest_backlog_s, self._blocked_s)
        if unread:
            self._write(self._emulator.hear(unread))
