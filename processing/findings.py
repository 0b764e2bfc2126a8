"""Findings about a signal, and the error for a request that cannot be met."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["note", "warning", "critical"]


@dataclass(frozen=True)
class Finding:
    """Something noticed in, or done to, a signal. "critical" undermines a life figure."""

    kind: str
    message: str
    severity: Severity = "warning"
    channel: str | None = None
    start_s: float | None = None
    end_s: float | None = None


class ProcessingError(ValueError):
    """An impossible request; the message gives the cause and the cure."""
