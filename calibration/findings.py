"""Findings about a calibration, and the error for one that cannot be made."""

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """Something noticed or assumed in a calibration. "critical" undermines a life figure."""

    kind: str
    message: str
    severity: Literal["note", "warning", "critical"] = "warning"
    channel: str | None = None
    start_s: float | None = None
    end_s: float | None = None


class CalibrationError(ValueError):
    """An impossible request; the message gives the cause and the cure."""


def require_positive(**quantities: float | None) -> None:
    """None stands for a quantity that was not given, and passes."""
    for name, value in quantities.items():
        if value is not None and not (math.isfinite(value) and value > 0):
            raise CalibrationError(f"{name} is {value}. Give a finite number above zero.")


def require_finite(**quantities: float | None) -> None:
    for name, value in quantities.items():
        if value is not None and not math.isfinite(value):
            raise CalibrationError(f"{name} is {value}. Give a finite number.")
