"""Checks of the numbers that callers pass in."""

import math

from processing.findings import ProcessingError


def require_positive(name: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise ProcessingError(f"{name} is {value:g}. Give a finite number above zero.")
