"""The four-point rule. `kernels` compiles it; a short residue is closed sooner than numba would load.

numba's cache notices a change only to `kernels`, so edit that file too when this one changes.
"""

from numpy import uintp
from numpy.typing import NDArray

Rows = tuple[NDArray, NDArray, NDArray, NDArray, NDArray]  # range, mean, count, start index, end index


def push(values: NDArray, indices: NDArray, stack: tuple, depth: int, rows: Rows, row: int) -> tuple:
    """Put reversals on the stack, write the cycles that close, and return the new depth and row.

    Where the signal returns exactly to an extreme, ASTM E1049 counts two half cycles and not one whole,
    and so does this. That extreme then has two indices: where it was reached and where it was left.
    """
    levels, reached, left = stack

    def write(row: int, first: float, second: float, count: float, start: int, end: int) -> None:
        at = uintp(row)
        rows[0][at], rows[1][at], rows[2][at] = abs(first - second), 0.5 * (first + second), count
        rows[3][at], rows[4][at] = start, end

    for point in range(len(values)):
        d = values[point]
        while depth >= 3:
            ia, ib, ic = uintp(depth - 3), uintp(depth - 2), uintp(depth - 1)
            a, b, c = levels[ia], levels[ib], levels[ic]
            if (c < a or d < b) if b > c else (c > a or d > b):
                break
            if a == c:
                write(row, a, b, 0.5, left[ia], reached[ib])
                left[ia] = left[ic]
                row += 1
            write(row, b, c, 0.5 if a == c else 1.0, left[ib], reached[ic])
            row += 1
            depth -= 2
        levels[uintp(depth)] = d
        reached[uintp(depth)] = left[uintp(depth)] = indices[point]
        depth += 1
    return depth, row
