"""Faults that have a place in the record: clipping, stuck readings, dropouts and spikes."""

import numpy as np
from numpy.typing import NDArray

from processing.quality_window import CONTEXT_SAMPLES, Places, Window, runs

_FLAT_TOP_SAMPLES = 3  # a smooth peak can fall midway between two equal samples, never three
_PILE_UP = 1.5  # a quantised sine reaches 1
_STUCK_SAMPLES = 32
_SPIKE_SAMPLES = 3
_JUMP = 5.0  # times the upper quartile of the steps around it: 8 standard deviations of white noise
_JUMP_QUANTA = 10


def saturated(window: Window, limits: tuple[float, float]) -> tuple[NDArray, NDArray]:
    """Spans at or beyond the converter's limits."""
    if window.low > limits[0] and window.high < limits[1]:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    return _spans(window, *runs((window.samples <= limits[0]) | (window.samples >= limits[1])))


class FlatTops:
    """Clipping at an unknown limit: the extreme is held, and has more samples than the levels next to it."""

    def __init__(self, sign: int) -> None:
        self._sign = sign
        self._restart(-sign * np.inf)

    def _restart(self, level: float) -> None:
        self.level, self.places = level, Places()
        self._beside = self._holds = self._longest = 0
        self._usual_run = 1.0

    def look(self, window: Window) -> None:
        level = window.high if self._sign > 0 else window.low
        if self._sign * level < self._sign * self.level:
            return
        if level != self.level:
            self._restart(level)
        starts, ends = runs(window.samples == level)
        if not _held(starts, ends):
            return
        levels, counts = np.unique(window.samples, return_counts=True)
        if len(levels) < 5:  # a switch or a square wave
            return
        depths, counts = np.abs(levels - np.float64(level))[:: -self._sign], counts[:: -self._sign]
        near = max(4, np.count_nonzero(depths <= 0.02 * (window.high - window.low)))
        self._beside += int(counts[1:near].sum())
        self._holds += _held(starts, ends)
        self.places.add(*_spans(window, starts, ends))
        # A signal that is always held for a few samples was logged faster than it was measured.
        self._usual_run = len(window.steps) / int(np.count_nonzero(window.steps))
        self._longest = max(self._longest, int((ends - starts).max()))

    @property
    def clipped(self) -> bool:
        piled_up = self.places.samples > _PILE_UP * self._beside
        return piled_up and self._holds >= 2 and self._longest > self._usual_run


class Freezes:
    """Long runs of one value that break into a live signal. A signal that comes to rest is none."""

    def __init__(self) -> None:
        self.stuck = Places()
        self._flat_since: int | None = None

    def look(self, window: Window) -> tuple[NDArray, NDArray]:
        """Count stuck spans, and return those where the signal dropped out and came back."""
        firsts, lasts = _long_flat_runs(window.steps)
        flat_since, self._flat_since = self._flat_since, None
        if not len(firsts):
            return firsts, lasts
        starts, ends = _spans(window, firsts, lasts + 1)
        began, ended = firsts > 0, lasts < len(window.steps)
        if not began[0] and flat_since is not None:
            starts[0] = flat_since
        if not ended[-1]:
            self._flat_since = int(starts[-1])
        before = window.steps_from(firsts - CONTEXT_SAMPLES)[:, ::-1]
        noisy_before, jumped_in = (began & flags for flags in _liveliness(before))
        noisy_after, jumped_out = (ended & flags for flags in _liveliness(window.steps_from(lasts)))
        level = window.samples[firsts]
        inside = (level > window.low) & (level < window.high)  # else it is clipping, or a floor
        faulty = jumped_in | jumped_out | inside & (noisy_before | noisy_after)
        dropped = faulty & ended & (jumped_in & jumped_out | began & (level == 0))
        self.stuck.add(*(each[~dropped & (faulty | (starts < self.stuck.end))] for each in (starts, ends)))
        return starts[dropped], ends[dropped]


def excursions(window: Window) -> tuple[tuple[NDArray, NDArray], tuple[NDArray, NDArray]]:
    """The spans of spikes, and of short dropouts: a jump away from the signal and a jump back.

    A real bump rises over several samples or rings afterwards, so the steps around it are large too.
    """
    steps, none = window.steps, (np.empty(0, np.intp), np.empty(0, np.intp))
    if len(steps) < 2 * CONTEXT_SAMPLES:
        return none, none
    # The mean of a few thousand steps is cheap, and two thirds of the upper quartile for noise.
    least = 1.4 * _JUMP * float(np.abs(steps[:: len(steps) // 4096 | 1]).mean())
    if max(steps.max(), -steps.min()) <= least:
        return none, none
    jumps = np.flatnonzero(np.abs(steps) > max(least, _JUMP_QUANTA * window.quantum))
    spikes = _out_and_back(window, *_clusters(jumps, _SPIKE_SAMPLES))
    away, back = jumps[:-1], jumps[1:]
    short = (back - away > _SPIKE_SAMPLES) & (back - away < _STUCK_SAMPLES)
    away, back = away[short], back[short]
    inside = np.arange(1, _STUCK_SAMPLES) < (back - away)[:, None]
    flat = ~(window.steps_from(away + 1, _STUCK_SAMPLES - 1) * inside).any(axis=1)
    return spikes, _out_and_back(window, away[flat], back[flat])


def _clusters(jumps: NDArray, reach: int) -> tuple[NDArray, NDArray]:
    """The first and last jump of each lone group that is at most `reach` samples long."""
    first = jumps[np.diff(jumps, prepend=-reach - 1) > reach]
    last = jumps[np.diff(jumps, append=np.iinfo(np.intp).max) > reach]
    brief = (last > first) & (last - first <= reach)
    return first[brief], last[brief]


def _out_and_back(window: Window, away: NDArray, back: NDArray) -> tuple[NDArray, NDArray]:
    before = np.abs(window.steps_from(away - CONTEXT_SAMPLES))
    after = np.abs(window.steps_from(back + 1))
    height = np.minimum(np.abs(window.steps[away]), np.abs(window.steps[back]))
    miss = np.abs(window.samples[back + 1].astype(np.float64) - window.samples[away])
    usual = np.maximum(_upper_quartile(before), _upper_quartile(after))
    beside = np.maximum(before[:, -2:].max(axis=1), after[:, :2].max(axis=1))
    returns = miss < height / 2 + usual * (back - away)
    lone = (height > _JUMP * usual) & (beside < np.maximum(height / 10, 3 * usual)) & returns
    lone &= (window.steps[away] > 0) != (window.steps[back] > 0)
    lone &= (away >= CONTEXT_SAMPLES) | (window.start == 0)
    lone &= (back < len(window.steps) - CONTEXT_SAMPLES) | window.last
    return _spans(window, away[lone] + 1, back[lone] + 1)


def _long_flat_runs(steps: NDArray) -> tuple[NDArray, NDArray]:
    """The first and last sample of each run of at least `_STUCK_SAMPLES` equal ones."""
    flat = steps == 0
    eights = flat[: len(flat) // 8 * 8].view(np.uint64) == 0x0101010101010101
    firsts, lasts = runs(flat if (eights[:-2] & eights[1:-1] & eights[2:]).any() else flat[:0])
    long = lasts - firsts + 1 >= _STUCK_SAMPLES
    return firsts[long], lasts[long]


def _liveliness(outwards: NDArray) -> tuple[NDArray, NDArray]:
    """For rows of steps leading away from a flat run: is the signal there noisy, and is the first a jump?"""
    moving = np.count_nonzero(outwards, axis=1) > 0.6 * CONTEXT_SAMPLES
    bends = np.sign(np.diff(outwards, axis=1))
    rough = np.count_nonzero(bends[:, 1:] * bends[:, :-1] < 0, axis=1) > CONTEXT_SAMPLES / 5
    sizes = np.abs(outwards)
    return moving & rough, moving & (sizes[:, 0] > _JUMP * _upper_quartile(sizes[:, 1:]))


def _upper_quartile(rows: NDArray) -> NDArray:
    return np.sort(rows, axis=1)[:, 3 * rows.shape[1] // 4]


def _held(starts: NDArray, ends: NDArray) -> int:
    return int(np.count_nonzero(ends - starts >= _FLAT_TOP_SAMPLES))


def _spans(window: Window, firsts: NDArray, ends: NDArray) -> tuple[NDArray, NDArray]:
    return window.index(firsts), window.index(ends - 1) + 1
