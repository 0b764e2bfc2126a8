"""Each place as a weighted sum of the gauges, by regularised least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from boomcore.display import Displayed
from processing.errors import ProcessingError

GAUGE_ERROR = 0.05  # of the gauge's own stress: the regularisation
MOST_UNSEEN = 0.5
_NO_STRESS = 1e-9  # of the largest: what a solver's rounding leaves at a free end


@dataclass(frozen=True, eq=False)
class Expansion(Displayed):
    """How the stress at every place follows from the gauges, as `expand` returns it.

    Parameters
    ----------
    gauges : tuple of int
        The rows of the table that have a gauge.
    weights : ndarray
        A row for each place and a column for each gauge: `weights @ gauge_histories` gives the histories.
    unseen : ndarray
        For each place, the share of its RMS stress over the load cases that the gauges do not reveal.
    model_rms : ndarray
        Each place's RMS stress over the load cases, with the largest 1.
    """

    gauges: tuple[int, ...]
    weights: Floats
    unseen: Floats
    model_rms: Floats

    _shown = ("gauges", "weights", "unseen")

    @property
    def observable(self) -> np.ndarray:
        """For each place, whether at most half of its stress is unseen."""
        return self.unseen <= MOST_UNSEEN


def unit_rows(stresses: ArrayLike) -> tuple[Floats, Floats]:
    """The rows scaled to a length of 1, and their lengths over the longest. A row without stress is zero."""
    table = np.asarray(stresses, dtype=np.float64)
    if table.ndim != 2 or not np.isfinite(table).all() or not table.any():
        raise ProcessingError(
            "`stresses` must be finite and not all zero, with a row a place and a column a case."
        )
    table = table / np.abs(table).max()
    lengths = np.linalg.norm(table, axis=1)
    lengths[lengths < _NO_STRESS] = 0.0
    return table * _inverse(lengths)[:, None], lengths / lengths.max()


def checked_rows(name: str, chosen: Sequence[int], places: int) -> list[int]:
    if len(set(chosen)) < len(chosen) or not all(each in range(places) for each in chosen):
        raise ProcessingError(f"{name} must be different rows of the table, from 0 to {places - 1}.")
    return [int(each) for each in chosen]


def _inverse(values: Floats) -> Floats:
    return np.divide(1.0, values, out=np.zeros(values.shape), where=values > 0)


def expand(stresses: ArrayLike, gauges: Sequence[int]) -> Expansion:
    """Find the weights that give every place's stress from the gauges'.

    The load is taken as an unknown mix of the load cases, each about as likely as the others, and each gauge
    as 5 % in error. With C = A A' for the table A, the weights of place i on the gauges o solve
    (C[o, o] + 0.05^2 diag C[o, o]) w = C[o, i]. That is Tikhonov's regularised least squares for the mix.

    Parameters
    ----------
    stresses : array_like
        A row for each place and a column for each load case or mode, in any one unit.
    gauges : sequence of int
        The rows that have a gauge, from 0.

    Examples
    --------
    The third place carries both loads, and the fourth one that no gauge feels:

    >>> found = expand([[10, 0, 0], [0, 10, 0], [20, -10, 0], [0, 0, 10]], gauges=[0, 1])
    >>> found.weights[2].round(2).tolist(), found.observable.tolist()
    ([2.0, -1.0], [True, True, True, False])
    """
    rows, lengths = unit_rows(stresses)
    chosen = checked_rows("`gauges`", gauges, len(rows))
    alike = rows @ rows[chosen].T
    weights = np.linalg.solve(alike[chosen] + GAUGE_ERROR**2 * np.eye(len(chosen)), alike.T).T
    unseen = np.sqrt(np.clip(1 - (weights * alike).sum(axis=1), 0, 1))
    return Expansion(tuple(chosen), weights * lengths[:, None] * _inverse(lengths[chosen]), unseen, lengths)


def each_from_the_others(stresses: Floats, trusted: Sequence[int]) -> Expansion:
    """For a table of the gauges alone: each from the trusted ones other than itself."""
    count = len(stresses)
    weights, unseen = np.zeros((count, count)), np.ones(count)
    for gauge in range(count):
        others = [each for each in trusted if each != gauge]
        found = expand(stresses, others)
        weights[gauge, others], unseen[gauge] = found.weights[gauge], found.unseen[gauge]
    return Expansion(tuple(range(count)), weights, unseen, unit_rows(stresses)[1])


def rms_of(weights: Floats, covariance: Floats) -> Floats:
    """Of each weighted sum of signals that have this covariance."""
    return np.sqrt(np.maximum(((weights @ covariance) * weights).sum(axis=1), 0))
