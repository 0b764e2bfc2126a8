"""Mean-stress corrections: the fully reversed amplitude that does the same damage."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats

MeanStress = Literal["goodman", "gerber", "swt", "walker", "none"]
CORRECTIONS: tuple[MeanStress, ...] = get_args(MeanStress)


def reversed_amplitude(
    amplitude_mpa: ArrayLike,
    mean_mpa: ArrayLike,
    method: MeanStress,
    *,
    ultimate_mpa: float,
    walker_exponent: float = 0.5,
) -> Floats:
    """A compressive mean earns no credit. Goodman and Gerber give infinity from the ultimate strength on.

    >>> reversed_amplitude(60, [100, -100, 400], "goodman", ultimate_mpa=400).tolist()
    [80.0, 60.0, inf]
    """
    amplitude, mean = np.broadcast_arrays(np.asarray(amplitude_mpa, dtype=float), np.maximum(mean_mpa, 0.0))
    if method == "none":
        return amplitude
    if method in ("swt", "walker"):
        exponent = 0.5 if method == "swt" else walker_exponent
        return (mean + amplitude) ** (1 - exponent) * amplitude**exponent
    reserve = 1 - (mean / ultimate_mpa) ** (1 if method == "goodman" else 2)
    return np.divide(amplitude, reserve, out=np.full(amplitude.shape, np.inf), where=reserve > 0)
