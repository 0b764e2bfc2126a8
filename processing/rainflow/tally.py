"""Any number of cycles in bounded memory: a tally of all of them, and the largest with their positions."""

import math
import mmap

import numpy as np

from processing.cycles import Cycles
from processing.rainflow.stream import empty_rows, first_rows

MAX_SLOTS = 1 << 19
LARGEST_CYCLES = 100_000
_FIRST_SLOTS = 1 << 10
_FULLEST = 0.7
_FINEST_STEP = 2.0**-14  # of the median range


class Tally:
    """Equal cycles share a row. When the rows run out, so do cycles in one cell of the finest grid that fits.

    A shared row stands at the centroid of its cycles, so the error in damage is of second order in `step`.
    """

    def __init__(self, step: float = 0.0) -> None:
        from processing.rainflow import tally_kernels

        self.step = step
        # Only whole-numbered cycles come here, so for other signals these pages are never written or held.
        pages = mmap.mmap(-1, 8 * math.prod(tally_kernels.RIPPLE_SHAPE), access=mmap.ACCESS_COPY)
        self._ripples = np.frombuffer(pages).reshape(tally_kernels.RIPPLE_SHAPE)
        self._clear(_FIRST_SLOTS)

    def add(self, cycles: Cycles) -> None:
        row = self._insert(cycles, 0)
        while row < len(cycles):
            self._make_room()
            row = self._insert(cycles, row)

    def cycles(self) -> Cycles:
        from processing.rainflow.tally_kernels import LOWEST_VALLEY

        lines, sizes = np.divmod(np.flatnonzero(self._ripples > 0), self._ripples.shape[1])
        ripples = Cycles(
            sizes.astype(np.float64), LOWEST_VALLEY + lines + 0.5 * sizes, self._ripples[lines, sizes]
        )
        return Cycles.join([ripples, self._held()])

    def _held(self) -> Cycles:
        return Cycles(*self._table.compress(self._table[:, 2] > 0, axis=0).T.copy())

    def _clear(self, slots: int) -> None:
        self._table, self._free = np.zeros((slots, 3)), int(_FULLEST * slots)

    def _insert(self, cycles: Cycles, row: int) -> int:
        from processing.rainflow.tally_kernels import insert

        self._free, row = insert(
            self._table, self._ripples, self._free, self.step, cycles.range, cycles.mean, cycles.count, row
        )
        return row

    def _make_room(self) -> None:
        held, slots = self._held(), len(self._table)
        if slots == MAX_SLOTS:
            # Powers of two nest, so the outcome does not depend on when the grid was coarsened.
            self.step = 2 * self.step or math.ldexp(_FINEST_STEP, math.frexp(np.median(held.range))[1])
        self._clear(min(4 * slots, MAX_SLOTS))
        self._insert(held, 0)


class Largest:
    """Every cycle whose range is above `floor`, which rises to keep their number within the limit."""

    def __init__(self, floor: float = 0.0) -> None:
        self.floor = floor
        self._rows, self._filled = empty_rows(3 * LARGEST_CYCLES // 2), 0

    def add(self, cycles: Cycles) -> None:
        row = self._copy(cycles, 0)
        while row < len(cycles):
            self._prune()
            row = self._copy(cycles, row)

    def cycles(self) -> Cycles:
        self._prune()
        return first_rows(self._rows, self._filled).select(np.arange(self._filled))  # a copy

    def _copy(self, cycles: Cycles, row: int) -> int:
        from processing.rainflow.tally_kernels import copy_above

        row, self._filled = copy_above(
            self.floor, tuple(cycles.columns().values()), row, self._rows, self._filled
        )
        return row

    def _prune(self) -> None:
        if self._filled > LARGEST_CYCLES:
            held, self._filled = first_rows(self._rows, self._filled), 0
            self.floor = float(np.partition(held.range, -LARGEST_CYCLES - 1)[-LARGEST_CYCLES - 1])
            self._copy(held, 0)
