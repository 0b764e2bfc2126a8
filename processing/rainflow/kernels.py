"""The compiled stages of rainflow counting: find reversals, sieve out small cycles, stack the rest.

A noisy signal turns at random, so a branch for each sample or reversal is mispredicted half the time.
The first two stages therefore decide 64 at a time with bit masks, and leave few for the stack.
Values are only ever compared, never their differences, so nothing overflows or rounds.
Indices are cast to unsigned to spare numba's check for negative ones.
"""

import math

import numpy as np
from numpy import uint64, uintp
from numpy.typing import NDArray

from boomcore.compiling import kernel, part_of_kernel
from processing.rainflow import four_point
from processing.rainflow.bits import LANES, all_finite, greater, lowest_bit
from processing.rainflow.four_point import Rows

_CHUNK_SAMPLES = 8192  # its reversals stay in the processor's nearest caches
_ONE, _TOP, _EVEN_BITS = uint64(1), uint64(LANES - 1), uint64(0x5555555555555555)

push, _push = kernel(four_point.push), part_of_kernel(four_point.push)


def new_scratch() -> tuple[NDArray, NDArray]:
    """Room for a chunk's reversals. Allocating in a kernel would add much to its compilation."""
    return np.empty(_CHUNK_SAMPLES + 2 * LANES), np.empty(_CHUNK_SAMPLES + 2 * LANES, np.int64)


@kernel
def count_block(
    samples: NDArray,
    first_index: int,
    tip: tuple,
    stack: tuple,
    depth: int,
    rows: Rows,
    row: int,
    scratch: tuple,
) -> tuple:
    """Append the cycles that close in `samples` to `rows`, and return the new tip, depth and row.

    The tip is the value, index and direction of the last valid sample, not yet known to be a reversal,
    and the number of invalid samples so far.
    """
    values, indices = scratch
    for start in range(0, len(samples), _CHUNK_SAMPLES):
        chunk = samples[start : start + _CHUNK_SAMPLES]
        points, tip = _find_reversals(chunk, first_index + start, tip, values, indices)
        while points >= LANES:
            before = points
            points, row = _sieve(values, indices, points, rows, row)
            if 8 * points > 7 * before:
                break
        depth, row = _push(values[:points], indices[:points], stack, depth, rows, row)
    return tip, depth, row


@part_of_kernel
def _find_reversals(
    samples: NDArray, first_index: int, tip: tuple, values: NDArray, indices: NDArray
) -> tuple:
    """A plateau turns at its last sample. Invalid samples are stepped over."""
    last, last_index, direction, invalid = tip
    points = at = 0
    while at < len(samples):
        value = float(samples[uintp(at)])
        at += 1
        if not math.isfinite(value):
            invalid += 1
            continue
        if last_index < 0:
            last, last_index = value, first_index + at - 1
        step = 1 if value > last else -1 if value < last else direction
        if step != direction:
            values[uintp(points)], indices[uintp(points)] = last, last_index
            points += 1
        direction = step
        if direction == 0:
            continue
        rising = uint64(direction > 0)
        while at + LANES <= len(samples) and all_finite(samples, at):
            up, down = greater(samples, at, at - 1), greater(samples, at - 1, at)
            flat = ~(up | down)
            # The carries of this sum take each rise across the plateau that follows it.
            was_rising = (up << _ONE | rising) + flat
            rising = up >> _TOP | uint64(was_rising < flat)
            turns = was_rising & down | ~was_rising & up
            while turns:
                turn = at - 1 + lowest_bit(turns)
                values[uintp(points)], indices[uintp(points)] = samples[uintp(turn)], first_index + turn
                points += 1
                turns &= turns - _ONE
            at += LANES
        last, last_index, direction = float(samples[uintp(at - 1)]), first_index + at - 1, 1 if rising else -1
    return points, (last, last_index, direction, invalid)


@part_of_kernel
def _sieve(values: NDArray, indices: NDArray, points: int, rows: Rows, row: int) -> tuple:
    """Take out each range that is smaller than the one before and no larger than the one after.

    The stack would close exactly these pairs, whatever surrounds them.
    """
    ranges, means, counts, starts, ends = rows
    peaks = _EVEN_BITS if values[0] > values[1] else ~_EVEN_BITS
    kept, shrank, closed, first_row = 0, uint64(0), uint64(0), row
    for at in range(0, points, LANES):
        shrinks = greater(values, at, at + 2) & peaks | greater(values, at + 2, at) & ~peaks
        closes = ~shrinks & (shrinks << _ONE | shrank) & _low_bits(points - 2 - at)
        stays = ~(closes | closes << _ONE | closed) & _low_bits(points - at)
        shrank, closed = shrinks >> _TOP, closes >> _TOP
        while closes:
            point = at + lowest_bit(closes)
            first, second = values[uintp(point)], values[uintp(point + 1)]
            ranges[uintp(row)], means[uintp(row)] = abs(first - second), 0.5 * (first + second)
            starts[uintp(row)], ends[uintp(row)] = indices[uintp(point)], indices[uintp(point + 1)]
            row += 1
            closes &= closes - _ONE
        while stays:
            point = at + lowest_bit(stays)
            values[uintp(kept)], indices[uintp(kept)] = values[uintp(point)], indices[uintp(point)]
            kept += 1
            stays &= stays - _ONE
    for each in range(first_row, row):
        counts[uintp(each)] = 1.0
    return kept, row


@part_of_kernel
def _low_bits(count: int) -> uint64:
    return ~uint64(0) if count >= LANES else (_ONE << uint64(max(count, 0))) - _ONE
