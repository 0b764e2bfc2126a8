"""Stretches that the user has cut out of a signal. Time runs on through them."""

import bisect
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from boomlife.signals.opening import require_rate
from boomlife.signals.pauses import position_in
from boomlife.signals.spec import SignalSpec
from daq.recording import Recording
from daq.timing import Timing
from processing.cleaning.windows import first_sample_from
from processing.spans import TimeSpans, united


class Cutter:
    """Follows one channel's raw blocks, and says which samples are cut. `timing` is known for stamps."""

    def __init__(self, recording: Recording, index: int, cuts_s: TimeSpans, timing: Timing | None) -> None:
        self._cuts: list[tuple[int, int]] = []
        self.seen = self.removed = 0
        if cuts_s:
            axis = timing or Timing(0, require_rate(recording, index), None)
            edges = [[first_sample_from(position_in(axis, edge)) for edge in cut] for cut in cuts_s]
            self._cuts = [(int(start), int(end)) for start, end in united((a, b) for a, b in edges)]

    @classmethod
    def of(cls, recording: Recording, spec: SignalSpec, timing: Timing | None) -> "Cutter":
        return cls(recording, spec.index, spec.cuts_s, timing)

    def next_kept(self, samples: int) -> NDArray[np.bool_] | None:
        """Which of the next samples are kept. None stands for all, so that they can stay raw counts."""
        first, self.seen = self.seen, self.seen + samples
        met = [(start, end) for start, end in self._cuts if start < self.seen and end > first]
        if not met:
            return None
        kept = np.ones(samples, bool)
        for start, end in met:
            kept[max(start - first, 0) : end - first] = False
        self.removed += samples - int(np.count_nonzero(kept))
        return kept

    def blanked(self, block: NDArray) -> NDArray:
        """The next samples, with those that are cut made invalid."""
        return blanked(block, self.next_kept(len(block)))

    def placed(self, finding: Finding, rate_hz: float | None) -> Finding:
        """A finding timed in the kept samples alone, timed in all of them."""
        if finding.start_s is None or finding.end_s is None or not (rate_hz and self._cuts):
            return finding
        first, last = round(finding.start_s * rate_hz), round(finding.end_s * rate_hz) - 1
        for start, end in self._cuts:
            first, last = (each + (end - start) * (each >= start) for each in (first, last))
        return replace(finding, start_s=first / rate_hz, end_s=(last + 1) / rate_hz)


def blanked(block: NDArray, kept: NDArray[np.bool_] | None) -> NDArray:
    return block if kept is None else np.where(kept, block, np.nan)


class ByStretch:
    """An accumulator that starts afresh at each of the given samples, and has a result for each stretch."""

    def __init__(self, make: Callable[[], Any], starts: Sequence[float]) -> None:
        self._make, self._starts = make, sorted({round(each) for each in starts if 1 <= each < math.inf})
        self._current, self._seen = make(), 0
        self._done: list[Any] = []

    def add(self, block: NDArray) -> None:
        first, self._seen = self._seen, self._seen + len(block)
        due = self._starts[len(self._done) : bisect.bisect_left(self._starts, self._seen)]
        *ending, rest = np.split(block, [start - first for start in due])
        for part in ending:
            self._current.add(part)
            self._done.append(self._current.result())
            self._current = self._make()
        self._current.add(rest)

    def result(self) -> tuple[Any, ...]:
        return (*self._done, self._current.result())
