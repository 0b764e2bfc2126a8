"""Zeros measured from the frames themselves: at a key press, or over a quiet span named beforehand."""

from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

_KEY_SPAN_S = 1.0
_MAX_KEY_FRAMES = 100_000


class Zeroing:
    def __init__(self) -> None:
        self.zeros_raw: dict[int, float] = {}  # by channel index
        self.count = 0
        self.last_frame = 0
        self._frames = 0
        self._recent: deque[NDArray] = deque()
        self._recent_frames = 0
        self._spans: dict[int, tuple[int, int, list[NDArray]]] = {}

    def expect_quiet(self, index: int, start_frame: int, end_frame: int) -> None:
        self._spans[index] = (start_frame, end_frame, [])

    def add(self, frames: NDArray, nominal_rate_hz: float | None) -> None:
        for index, (start, end, parts) in list(self._spans.items()):
            parts.append(frames[max(start - self._frames, 0) : end - self._frames, index].copy())
            if self._frames + len(frames) >= end:
                del self._spans[index]
                self._set(index, np.concatenate(parts), end)
        self._frames += len(frames)
        self._recent.append(frames)
        self._recent_frames += len(frames)
        enough = min(2 * _KEY_SPAN_S * (nominal_rate_hz or _MAX_KEY_FRAMES) + 1, _MAX_KEY_FRAMES)
        while self._recent_frames - len(self._recent[0]) >= enough:
            self._recent_frames -= len(self._recent.popleft())

    def take_now(self, indices: Iterable[int], rate_hz: float | None) -> None:
        if self._recent:
            span = min(max(round(_KEY_SPAN_S * (rate_hz or 1)), 1), _MAX_KEY_FRAMES)
            frames = np.concatenate(self._recent)[-span:]
            for index in indices:
                self._set(index, frames[:, index], self._frames)

    def _set(self, index: int, raw: NDArray, frame: int) -> None:
        if len(valid := raw[~np.isnan(raw)]):
            self.zeros_raw[index] = float(valid.mean(dtype=np.float64))
            self.count += 1
            self.last_frame = frame
