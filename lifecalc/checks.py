"""The library's error, and the checks that raise it."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class LifeError(ValueError):
    """An impossible request; the message gives the cause and the cure."""


def require_between(name: str, value: float | None, low: float, high: float) -> None:
    """None passes: it stands for a value that was not given."""
    if value is not None and not low <= value <= high:
        shown = value if isinstance(value, int) else f"{value:g}"  # an integer may be too large for a float
        raise LifeError(f"{name} is {shown}. Give a number from {low:g} to {high:g}.")


def require_positive(name: str, value: float | None) -> None:
    if value is not None and not 0 < value < math.inf:
        raise LifeError(f"{name} is {value:g}. Give a finite number above zero.")


def require_one_of(name: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise LifeError(f"there is no {name} {value!r}. Choose one of {', '.join(choices)}.")


def reciprocal(value: float) -> float:
    """A rate as a time, or a time as a rate: nothing a unit of time takes for ever."""
    return 1 / value if value else math.inf
