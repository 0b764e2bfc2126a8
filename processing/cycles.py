"""Counted cycles: what rainflow counting gives and life calculation takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Cycles:
    """Parallel arrays, a row for each cycle or group of equal cycles. A half cycle counts 0.5.

    The indices are those of the cycle's two reversals in the signal; tallied cycles have none.
    """

    range: NDArray[np.float64]
    mean: NDArray[np.float64]
    count: NDArray[np.float64]
    start_index: NDArray[np.int64] | None = None
    end_index: NDArray[np.int64] | None = None

    def __len__(self) -> int:
        return len(self.range)

    @property
    def amplitude(self) -> NDArray[np.float64]:
        return self.range / 2

    @property
    def peak(self) -> NDArray[np.float64]:
        return self.mean + self.amplitude

    @property
    def valley(self) -> NDArray[np.float64]:
        return self.mean - self.amplitude

    @property
    def total(self) -> float:
        return float(self.count.sum())

    @property
    def max_range(self) -> float:
        return float(self.range.max(initial=0.0))

    def scaled(self, scale: float, offset: float = 0.0) -> "Cycles":
        """The cycles of scale * (signal - offset)."""
        return replace(self, range=self.range * abs(scale), mean=(self.mean - offset) * scale)

    def select(self, rows: NDArray | slice) -> "Cycles":
        """Some of the rows, chosen as in NumPy."""
        return Cycles(**{name: column[rows] for name, column in vars(self).items() if column is not None})

    @staticmethod
    def join(parts: Sequence["Cycles"]) -> "Cycles":
        """The rows of one or more parts. Positions are kept if every part has them."""
        columns = {name: [vars(part)[name] for part in parts] for name in vars(parts[0])}
        shared = {name: each for name, each in columns.items() if all(part is not None for part in each)}
        return Cycles(**{name: np.concatenate(each) for name, each in shared.items()})

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame({name: column for name, column in vars(self).items() if column is not None})
