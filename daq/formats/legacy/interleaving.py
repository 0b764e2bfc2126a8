"""How many channels take turns in a stream of words.

Two things give the count away. A word resembles the one a frame earlier more than any nearer word, and the
step from one word to the next depends on its place in the frame. A tone in a single channel can mimic both,
so a count that a tone would explain is not offered.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

MOST_INFERRED = 8  # the logger has no more
_LONGEST_LAG = 32
_LEAST_WORDS = 128
_CLEAR_RATIO = 1.25

Excerpt = tuple[int, NDArray[np.int32]]  # the position of its first word in the file, and the words


@dataclass(frozen=True)
class Interleaving:
    """What the data say about the channel count."""

    count: int | None  # None unless it is clear
    steps: tuple[float, ...] = ()  # the typical step between words 1, 2, 3 ... apart
    period: int = 1  # with which the step between neighbours repeats

    def rival_of(self, given: int) -> int | None:
        """A count that makes far smoother channels than the given one, and is no multiple of it."""
        if given > len(self.steps) or given == self.period > 1:
            return None
        best = _last_dip(self.steps)
        far_smoother = self.steps[given - 1] > 4 * self.steps[best - 1]
        return best if best > 1 and best % given and far_smoother else None


def _log_size(steps: NDArray) -> NDArray[np.float32]:
    # On a log scale one noisy accelerometer cannot outvote five quiet gauges.
    return np.log1p(np.abs(steps), dtype=np.float32)


def _steps(excerpts: Sequence[Excerpt], lag: int) -> NDArray[np.int32]:
    return np.concatenate([words[lag:] - words[:-lag] for _, words in excerpts])


def _positions(excerpts: Sequence[Excerpt], lag: int) -> NDArray[np.int64]:
    return np.concatenate([np.arange(start + lag, start + len(words)) for start, words in excerpts])


def _phase_means(values: NDArray, phases: NDArray) -> NDArray[np.float64]:
    return np.bincount(phases, values) / np.maximum(np.bincount(phases), 1)


def _last_dip(steps: Sequence[float]) -> int:
    """The longest lag at which words are clearly more alike than at every shorter one."""
    lags = range(2, len(steps) + 1)
    return max((lag for lag in lags if steps[lag - 1] * _CLEAR_RATIO < min(steps[: lag - 1])), default=1)


def _pattern_period(excerpts: Sequence[Excerpt]) -> int:
    """The period with which the step between neighbouring words repeats; 1 if it does not."""
    steps, positions = _steps(excerpts, 1), _positions(excerpts, 1)
    features = [(each - each.mean()) / (each.std() or 1.0) for each in (steps, _log_size(steps))]
    explained = [0.0]
    for period in range(2, _LONGEST_LAG + 1):
        phases = positions % period
        by_chance = 2 * (period + 6 * period**0.5) / len(steps)
        explained.append(sum(float(_phase_means(each, phases).var()) for each in features) - by_chance)
    if max(explained) < 0.01:
        return 1
    return next(period for period, share in enumerate(explained, 1) if share >= max(explained) - 0.005)


def _is_tone(streams: Sequence[NDArray[np.int32]], turns: int) -> bool:
    """Whether one signal with a tone explains the streams as well as `turns` channels would."""
    longest = max(streams, key=len)
    frames = longest[: len(longest) // turns * turns].reshape(-1, turns)
    if turns <= 3:
        # Any two or three levels lie on a sine, so only channels that are copies of each other are suspect.
        common = frames.mean(axis=1, keepdims=True)
        return bool((frames - common).std(axis=0).max() < 0.1 * common.std())
    slopes = [np.diff(stream).astype(np.float64) for stream in streams]
    outer = np.concatenate([slope[2:] + slope[:-2] for slope in slopes])
    middle = np.concatenate([slope[1:-1] for slope in slopes])
    if not middle.any():
        return True
    # The slopes of a sine obey s[i - 1] + s[i + 1] = c s[i].
    c = float(outer @ middle / (middle @ middle))
    left_over = np.mean((outer - c * middle) ** 2)
    if left_over < 0.02 * np.mean(middle**2):
        return True
    unrest = np.diff(frames, axis=0).std(axis=0)
    if unrest.max() > 2 * unrest.min() + 1:
        return False
    noise = np.mean(np.concatenate([stream[turns:] - stream[:-turns] for stream in streams]) ** 2.0) / 2
    return bool(left_over < 1.5 * (2 + 2 * (1 + c) ** 2) * noise)


def _could_be_fewer(excerpts: Sequence[Excerpt], count: int) -> bool:
    """Whether a divisor of the count would do, if each of its channels held a tone."""
    for fewer in (each for each in range(1, count // 2 + 1) if count % each == 0):
        channels = (
            [words[(phase - start) % fewer :: fewer] for start, words in excerpts] for phase in range(fewer)
        )
        if all(_is_tone(streams, count // fewer) for streams in channels):
            return True
    return False


def examine(excerpts: Sequence[Excerpt]) -> Interleaving:
    """Judge the channel count from stretches of undamaged words."""
    excerpts = [(start, words) for start, words in excerpts if len(words) >= _LEAST_WORDS]
    if not excerpts:
        return Interleaving(None)
    lags = range(1, _LONGEST_LAG + 1)
    steps = tuple(float(np.exp(_log_size(_steps(excerpts, lag)).mean())) for lag in lags)
    period = _pattern_period(excerpts)
    shorter, count = sorted((_last_dip(steps), period))
    if count == 1:
        clear = (
            steps[0] * _CLEAR_RATIO < np.median(steps) and steps[0] < steps[1] and 1.05 * steps[0] < steps[2]
        )
    else:
        clear = (
            count <= MOST_INFERRED
            and count % shorter == 0
            and _steps(excerpts, count).any()
            and not _could_be_fewer(excerpts, count)
        )
    return Interleaving(count if clear else None, steps, period)
