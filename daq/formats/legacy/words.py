"""The 16-bit words of a dump: which of the four layouts they have, and which are not readings."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from daq.options import Word

FULL_SCALE = 4095
ERASED = -1  # FFFF, in either byte order
_LEAST_SHARE_IN_RANGE = 0.9
_JUDGED_TOGETHER = 256
_LONGEST_FRAME = 32
_SMALL_STEP = 256


@dataclass(frozen=True)
class WordLayout:
    name: Word
    dtype: str
    low: int
    description: str

    @property
    def high(self) -> int:
        return self.low + FULL_SCALE

    def decode(self, data: bytes) -> NDArray[np.int32]:
        return np.frombuffer(data, self.dtype, len(data) // 2).astype(np.int32)

    def outside(self, words: NDArray) -> NDArray[np.bool_]:
        return (words < self.low) | (words > self.high)


LAYOUTS: dict[Word, WordLayout] = {
    layout.name: layout
    for layout in (
        WordLayout("u16le", "<i2", 0, "little-endian, 0 to 4095"),
        WordLayout("s16le", "<i2", -2048, "signed little-endian, -2048 to 2047"),
        WordLayout("u16be", ">i2", 0, "big-endian, 0 to 4095"),
        WordLayout("s16be", ">i2", -2048, "signed big-endian, -2048 to 2047"),
    )
}


def _written(words: NDArray[np.int32]) -> list[NDArray[np.int32]]:
    """The words in short stretches, without those that are blank flash."""
    stretches = np.array_split(words, max(1, len(words) // _JUDGED_TOGETHER))
    return [each for each in stretches if each.any() and (each != ERASED).any()]


def fits(layout: WordLayout, data: bytes) -> bool:
    """Whether most of the data is in range. A damaged stretch does not condemn the rest."""
    shares = [1 - layout.outside(each).mean() for each in _written(layout.decode(data))]
    return bool(shares) and bool(np.median(shares) >= _LEAST_SHARE_IN_RANGE)


def _is_signed(words: NDArray[np.int32]) -> bool:
    negative = np.count_nonzero((words >= -2048) & (words < ERASED))
    if negative:
        # Random damage lands below zero now and then, but far more often outside the signed range.
        return bool(negative > np.count_nonzero((words < -2048) | (words > 2047)))
    # FFFF alone is erased flash, unless the readings hover about zero.
    erased, near_zero = np.count_nonzero(words == ERASED), np.count_nonzero((words > 0) & (words < 4))
    return bool(0 < erased <= 4 * near_zero and words.max() < 2048)


def roughness(layout: WordLayout, data: bytes) -> float:
    """The typical step between a channel's samples, whatever the number of channels."""
    words = layout.decode(data)[:16384]
    lags = range(1, min(_LONGEST_FRAME, len(words) // 2) + 1)
    return min((float(np.abs(words[lag:] - words[:-lag]).mean()) for lag in lags), default=0.0)


def detect_layout(data: bytes) -> WordLayout | None:
    """The layout that puts the words in range; None if there is none."""
    fitting = []
    for unsigned, signed in (("u16le", "s16le"), ("u16be", "s16be")):
        stretches = _written(LAYOUTS[unsigned].decode(data))  # type: ignore[index]
        layout = LAYOUTS[signed if stretches and _is_signed(np.concatenate(stretches)) else unsigned]  # type: ignore[index]
        if fits(layout, data):
            fitting.append(layout)
    if len(fitting) < 2:
        return fitting[0] if fitting else None
    # Quiet gauges (2048 to 2063) are in range both ways round, but the wrong way steps by 256.
    return min(fitting, key=lambda layout: roughness(layout, data))


def count_overflow(layout: WordLayout, words: NDArray, channel_count: int) -> int:
    """Words out of range that continue their channel smoothly: a wider converter, not damage."""
    now, before = words[channel_count:].astype(np.int32), words[:-channel_count]
    step = np.abs(now - before)
    return int(np.count_nonzero(layout.outside(now) & (step < _SMALL_STEP) & (now != ERASED) & (step > 0)))


def damaged(layout: WordLayout, words: NDArray) -> NDArray[np.bool_]:
    """Words out of range, and those amid a burst of them: one random word in 16 is in range by chance."""
    outside = layout.outside(words)
    total = np.concatenate([np.zeros(9, np.int32), np.cumsum(np.pad(outside, (0, 8)), dtype=np.int32)])

    def count(first: int, last: int) -> NDArray[np.int32]:
        return total[9 + last :][: len(words)] - total[8 + first :][: len(words)]

    return outside | ((count(-4, -1) > 0) & (count(1, 4) > 0) & (count(-8, 8) >= 7))
