"""Findings about a simulation, and the error for a model that cannot be built."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """Something assumed, filtered out or exceeded in a model. "critical" undermines a life figure."""

    kind: str
    message: str
    severity: Literal["note", "warning", "critical"] = "warning"
    channel: str | None = None
    start_s: float | None = None
    end_s: float | None = None


class BoomsimError(ValueError):
    """An unphysical or impossible request; the message gives the cause and the cure."""


def require_within(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    """Refuse NaN too. The limits are far wider than any sprayer: they catch wrong signs and wrong units."""
    if not low <= value <= high:
        unit = f" {unit}" if unit else ""
        raise BoomsimError(f"the {name} is {value:g}{unit}. Give a value from {low:g} to {high:g}{unit}.")
