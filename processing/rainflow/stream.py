"""Rainflow counting as a stream: blocks in, closed cycles out, and the residue carried between them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.blocks import as_samples, slices
from processing.cycles import Cycles
from processing.errors import ProcessingError

ResidueRule = Literal["half", "repeat"]
SLICE_SAMPLES = 1 << 17
_WORTH_COMPILING = 2000  # reversals


@dataclass(frozen=True, eq=False)
class Residue:
    """The reversals that have closed no cycle, with the index at which each was reached and left."""

    value: NDArray[np.float64]
    reached_index: NDArray[np.int64]
    left_index: NDArray[np.int64]

    def scaled(self, scale: float, offset: float = 0.0) -> "Residue":
        return replace(self, value=scale * (self.value - offset))

    def cycles(self, rule: ResidueRule) -> Cycles:
        """As half cycles, or as the whole cycles they form when the signal repeats (ASTM E1049, 5.4.5)."""
        if rule not in ("half", "repeat"):
            raise ProcessingError(f"there is no residue rule {rule!r}. Give `residue` 'half' or 'repeat'.")
        if rule == "half" or len(self.value) < 2:
            first, second = self.value[:-1], self.value[1:]
            counts = np.full(len(first), 0.5)
            return Cycles(
                abs(first - second),
                0.5 * (first + second),
                counts,
                self.left_index[:-1],
                self.reached_index[1:],
            )
        order = np.roll(np.arange(len(self.value)), -np.argmax(self.value))
        order = np.append(order, order[0])
        closed, rest = close_reversals(self.value[order], self.left_index[order])
        # From the highest peak round to itself, every half cycle is followed by its other half.
        halves = Cycles.join([closed.select(closed.count < 1), rest.cycles("half")])
        wholes = replace(halves, count=2 * halves.count).select(slice(None, None, 2))
        return Cycles.join([closed.select(closed.count == 1), wholes])


def close_reversals(values: NDArray[np.float64], indices: NDArray[np.int64]) -> tuple[Cycles, Residue]:
    """Count a thinned signal, whose samples stood at `indices` in the whole one."""
    # A plateau turns at its last sample, but the signal starts at its first.
    moves = np.flatnonzero(values[1:] != values[:-1])
    rising = values[moves + 1] > values[moves]
    ends = [len(values) - 1] * bool(len(moves))
    turns = np.concatenate([[0], moves[1:][rising[1:] != rising[:-1]], ends]).astype(np.intp)[: len(values)]
    return _pushed(values[turns], indices[turns], _empty("dqq", 0))


def _pushed(values: NDArray, indices: NDArray, stack: tuple) -> tuple[Cycles, Residue]:
    """The cycles that these reversals close on a copy of the stack, and what is left on it."""
    depth, room = len(stack[0]), len(stack[0]) + len(values)
    if room > _WORTH_COMPILING:
        from processing.rainflow.kernels import push
    else:
        from processing.rainflow.four_point import push
    stack, rows = _with_room(stack, depth, room), empty_rows(room)
    with np.errstate(over="ignore"):  # as in compiled code
        depth, filled = push(values, indices, stack, depth, rows, 0)
    return first_rows(rows, filled), Residue(*(column[:depth] for column in stack))


class CycleStream:
    """Every cycle with its position, for signals of any length.

    >>> stream = CycleStream()
    >>> stream.add([0, 5, 2, 3]).total, stream.add([-1, 0]).range.tolist()
    (0.0, [1.0])
    >>> closed, residue = stream.ending()
    >>> residue.value.tolist()
    [0.0, 5.0, -1.0, 0.0]
    """

    def __init__(self) -> None:
        self.samples = 0
        self._tip = (0.0, -1, 0, 0)
        self._stack = _empty("dqq", 0)
        self._depth = 0

    @property
    def invalid(self) -> int:
        """How many samples were stepped over."""
        return self._tip[3]

    def open_indices(self, after: int) -> NDArray[np.int64]:
        """Where the reversals stand that have closed no cycle yet, from index `after` on."""
        left = self._stack[2][: self._depth]
        return left[left.searchsorted(after) :].copy()

    def add(self, block: ArrayLike) -> Cycles:
        """The cycles that this block closes, in no particular order."""
        samples = as_samples(block)
        rows, filled = self.fill(samples, empty_rows(len(samples) // 2), 0)
        return first_rows(rows, filled)

    def count(self, blocks: Iterable[ArrayLike], residue: ResidueRule) -> Iterator[Cycles]:
        """All cycles of a signal in batches, the residue's last."""
        yield from (in_time_order(self.add(block)) for block in blocks)
        closed, rest = self.ending()
        yield Cycles.join([closed, rest.cycles(residue)])

    def fill(self, samples: NDArray, rows: tuple, filled: int) -> tuple[tuple, int]:
        """Write cycles after the first `filled` rows, which are moved to larger arrays if need be."""
        from processing.rainflow.kernels import count_block, new_scratch

        for part in slices(as_samples(samples), SLICE_SAMPLES):
            room = self._depth + len(part)
            self._stack, rows = (
                _with_room(self._stack, self._depth, room),
                _with_room(rows, filled, filled + room),
            )
            self._tip, self._depth, filled = count_block(
                part, self.samples, self._tip, self._stack, self._depth, rows, filled, new_scratch()
            )
            self.samples += len(part)
        return rows, filled

    def ending(self) -> tuple[Cycles, Residue]:
        """If the signal ended here: the cycles that its last sample would close, and the residue."""
        value, index, *_ = self._tip
        tips = int(index >= 0)
        stack = tuple(column[: self._depth] for column in self._stack)
        return _pushed(np.full(tips, value), np.full(tips, index, np.int64), stack)


def in_time_order(cycles: Cycles) -> Cycles:
    assert cycles.start_index is not None
    return cycles.select(np.argsort(cycles.start_index, kind="stable"))


def empty_rows(length: int) -> tuple:
    return _empty("dddqq", length)


def first_rows(rows: tuple, filled: int) -> Cycles:
    return Cycles(*(column[:filled] for column in rows))


def _empty(type_codes: str, length: int) -> tuple:
    return tuple(np.empty(length, np.float64 if code == "d" else np.int64) for code in type_codes)


def _with_room(columns: tuple, filled: int, needed: int) -> tuple:
    """The kernels check no bounds, so the worst case must fit before they run."""
    if needed <= len(columns[0]):
        return columns
    larger = tuple(np.empty(needed + needed // 2, column.dtype) for column in columns)
    for old, new in zip(columns, larger, strict=True):
        new[:filled] = old[:filled]
    return larger
