"""The compiled loops behind the tally of cycles and the list of the largest."""

import numpy as np
from numpy import uint64, uintp
from numpy.typing import NDArray

from boomcore.compiling import kernel, part_of_kernel

# A mean matters far less to damage than a range does, so its cells are this much wider.
MEAN_STEPS = 16
# Most cycles of a converter's readings are ripples of a few counts. They are indexed directly by valley
# and range, which keeps them in the processor's cache. The valleys suit signed and unsigned 12-bit words.
LOWEST_VALLEY, RIPPLE_SHAPE = -2048, (6144, 32)
_MIX_RANGE, _MIX_MEAN = uint64(0x9E3779B97F4A7C15), uint64(0xD6E8FEB86659FD93)


@kernel
def insert(
    table: NDArray,
    ripples: NDArray,
    free: int,
    step: float,
    ranges: NDArray,
    means: NDArray,
    counts: NDArray,
    row: int,
) -> tuple:
    """Add cycles from `row` on, until `free` new slots are used up. Return the slots left and the next row.

    A slot holds range, mean and count. With a step, it holds the centroid of a grid cell, and since a
    centroid never leaves its cell no key need be stored.
    """
    mask = uint64(len(table) - 1)
    density = 1 / step if step else 0.0
    while row < len(ranges):
        size, mean, count = ranges[uintp(row)], means[uintp(row)], counts[uintp(row)]
        valley = mean - 0.5 * size
        if size < RIPPLE_SHAPE[1] and size == np.floor(size) and valley == np.floor(valley):
            line = valley - LOWEST_VALLEY
            if 0 <= line < RIPPLE_SHAPE[0] and mean == valley + 0.5 * size:
                ripples[uintp(np.int32(line)), uintp(np.int32(size))] += count
                row += 1
                continue
        cell = _cell(size, mean, density)
        slot, stride = _hash(cell) & mask, uint64(0)
        while table[slot, 2] and _cell(table[slot, 0], table[slot, 1], density) != cell:
            stride += uint64(1)  # growing, or rows copied from another table would pile up
            slot = (slot + stride) & mask
        if not table[slot, 2]:
            if not free:
                break
            free -= 1
            table[slot, 0], table[slot, 1] = size, mean
        table[slot, 2] += count
        if step:
            weight = count / table[slot, 2]
            table[slot, 0] += weight * (size - table[slot, 0])
            table[slot, 1] += weight * (mean - table[slot, 1])
        row += 1
    return free, row


@kernel
def copy_above(floor: float, source: tuple, row: int, target: tuple, filled: int) -> tuple:
    """Append cycles with a range above `floor` until `target` is full. Return the next row of each."""
    ranges, means, counts, starts, ends = source
    to_ranges, to_means, to_counts, to_starts, to_ends = target
    for each in range(row, len(ranges)):
        at, to = uintp(each), uintp(filled)
        if ranges[at] > floor:
            if filled == len(to_ranges):
                return each, filled
            to_ranges[to], to_means[to], to_counts[to] = ranges[at], means[at], counts[at]
            to_starts[to], to_ends[to] = starts[at], ends[at]
            filled += 1
    return len(ranges), filled


@part_of_kernel
def _cell(size: float, mean: float, density: float) -> tuple[float, float]:
    # Adding zero turns -0.0, which has other bits, into 0.0.
    if density:
        return np.floor(size * density), np.floor(mean * density / MEAN_STEPS) + 0.0
    return size, mean + 0.0


@part_of_kernel
def _hash(cell: tuple[float, float]) -> uint64:
    half = uint64(32)
    size, mean = np.float64(cell[0]).view(uint64), np.float64(cell[1]).view(uint64)
    mixed = (size ^ size >> half) * _MIX_RANGE + (mean ^ mean >> half) * _MIX_MEAN
    return (mixed ^ mixed >> half) * _MIX_RANGE >> half
