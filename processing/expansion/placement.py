"""Where gauges reveal the most about the places that matter."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from processing.errors import ProcessingError
from processing.expansion.estimator import checked_rows, unit_rows

MAX_GAUGES = 64
_OWN_ERROR = 0.1  # the model's error at one place, which only a gauge there removes
_NOISE = 0.01  # of the largest stress, so that a gauge where little happens tells little
_MOST_ROUNDS, _MOST_STARTS = 5, 12
_WORK = 20_000_000  # gauges times places squared, over all starts: a second or so


def place_gauges(
    stresses: ArrayLike,
    count: int,
    *,
    importance: ArrayLike | None = None,
    fitted: Sequence[int] = (),
    candidates: Sequence[int] | None = None,
) -> list[int]:
    """Choose the places for more gauges, the most useful first.

    They minimise the sum over places of importance times the relative variance that stays unknown. Gauges are
    added one at a time and then exchanged while that helps, from several starts. That finds a good set, but
    not always the best.

    Parameters
    ----------
    stresses : array_like
        A row for each place and a column for each load case or mode, in any one unit.
    count : int
        How many gauges to add, from 1 to 64.
    importance : array_like, optional
        How much each place matters, such as its damage. By default the cube of its RMS stress.
    fitted : sequence of int
        The rows that have a gauge already, from 0.
    candidates : sequence of int, optional
        The rows where a gauge can go. By default all.

    Examples
    --------
    A second gauge under the same load would add less than one under the other:

    >>> place_gauges([[10, 0], [9, 0], [0, 6]], 2)
    [0, 2]
    """
    rows, lengths = unit_rows(stresses)
    weight = lengths**3 if importance is None else np.asarray(importance, dtype=np.float64)
    if weight.shape != lengths.shape or not (np.isfinite(weight) & (weight >= 0)).all():
        raise ProcessingError("`importance` must hold a finite number of zero or more for each place.")
    fitted = checked_rows("`fitted`", fitted, len(rows))
    allowed = range(len(rows)) if candidates is None else checked_rows("`candidates`", candidates, len(rows))
    free = [each for each in allowed if each not in fitted and lengths[each]]
    if not 1 <= count <= min(len(free), MAX_GAUGES):
        raise ProcessingError(
            f"{count} gauges cannot be placed: {len(free)} stressed places are free to take one. "
            f"Ask for 1 to {min(len(free), MAX_GAUGES)}."
        )
    prior = rows @ rows.T + np.diag(_OWN_ERROR**2 * (lengths > 0))
    noise = (_NOISE / np.maximum(lengths, 1e-9)) ** 2

    def best(among: Sequence[int], beside: Sequence[int]) -> int:
        gains = _gains(prior, noise, weight, [*fitted, *beside])
        return max((each for each in among if each not in beside), key=lambda each: gains[each])

    def grown_from(first: int) -> list[int]:
        chosen = [first]
        while len(chosen) < count:
            chosen.append(best(free, chosen))
        for _ in range(_MOST_ROUNDS):
            before = list(chosen)
            for slot in reversed(range(count)):
                chosen[slot] = best([chosen[slot], *free], chosen[:slot] + chosen[slot + 1 :])
            if chosen == before:
                break
        return chosen

    alone = _gains(prior, noise, weight, list(fitted))
    starts = int(np.clip(_WORK // (count * prior.size), 1, _MOST_STARTS))
    sets = map(grown_from, sorted(free, key=lambda each: -alone[each])[:starts])
    chosen = min(sets, key=lambda each: weight @ np.diag(_unknown(prior, noise, [*fitted, *each])))
    ranked: list[int] = []
    for _ in chosen:
        ranked.append(best(chosen, ranked))
    return ranked


def _unknown(prior: Floats, noise: Floats, gauges: list[int]) -> Floats:
    """The covariance between the places that these gauges leave."""
    seen = prior[gauges]
    return prior - seen.T @ np.linalg.solve(seen[:, gauges] + np.diag(noise[gauges]), seen)


def _gains(prior: Floats, noise: Floats, weight: Floats, gauges: list[int]) -> Floats:
    """By how much one more gauge at each place would lower the weighted variance."""
    left = _unknown(prior, noise, gauges)
    return weight @ left**2 / (np.diag(left) + noise)
