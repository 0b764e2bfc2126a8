"""The library's error, and the checks that raise it."""

import math

from boomcore.checks import ArgumentError


class LifeError(ArgumentError):
    """A request to `lifecalc` that cannot be met. The message gives the cause and the cure.

    It is a `ValueError`. The name of an argument stands in backticks.
    """


require_between = LifeError.require_between
require_positive = LifeError.require_positive
require_one_of = LifeError.require_one_of


def reciprocal(value: float) -> float:
    """A rate as a time, or a time as a rate: nothing a unit of time takes for ever."""
    return 1 / value if value else math.inf
