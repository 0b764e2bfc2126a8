"""Material memory along a sequence of reversals that starts at its highest peak."""

import numpy as np
from numpy.typing import NDArray

from boomcore.arrays import Floats
from boomcore.compiling import kernel


@kernel
def branch_origins(levels: Floats, tolerance: float) -> NDArray[np.int64]:
    """For each reversal, the one at which its branch began. A closed loop leaves no trace."""
    origins = np.zeros(len(levels), np.int64)
    stack, depth = np.zeros(len(levels), np.int64), 1
    for index in range(1, len(levels)):
        while depth >= 2:
            last, before = levels[stack[depth - 1]], levels[stack[depth - 2]]
            if abs(levels[index] - last) < abs(before - last) - tolerance:
                break
            depth -= 2
        origins[index] = stack[depth - 1] if depth else 0
        stack[depth] = index
        depth += 1
    return origins


@kernel
def summed_along_branches(changes: Floats, origins: NDArray[np.int64]) -> Floats:
    """Each reversal's value above the first one's, from its change since its origin."""
    values = np.zeros(len(changes))
    for index in range(1, len(changes)):
        values[index] = values[origins[index]] + changes[index]
    return values
