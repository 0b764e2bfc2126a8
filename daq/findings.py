"""What a reader has to tell: findings about data it could read, errors about data it could not."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """Something dropped, bridged or guessed while reading. "critical" undermines a life figure."""

    kind: str
    message: str
    severity: Literal["note", "warning", "critical"] = "warning"
    channel: str | None = None
    start_s: float | None = None
    end_s: float | None = None


class DaqError(ValueError):
    """A file or port that cannot be used, with the cause and the cure."""

    def __init__(self, source: str | Path, cause: str, cure: str) -> None:
        # All three go to the base class so that the error survives pickling between workers.
        super().__init__(source, cause, cure)
        self.source, self.cause, self.cure = source, cause, cure

    def __str__(self) -> str:
        return f"{self.source}: {self.cause}. {self.cure}."
