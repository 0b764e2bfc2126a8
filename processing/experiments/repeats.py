"""Repeated measurements: their mean with Student's interval, stray values, and equal scatter."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from boomcore.arrays import float_array
from processing.errors import ProcessingError

_MAX_OUTLIERS = 10


@dataclass(frozen=True)
class StudentInterval:
    """The mean of repeated measurements, with Student's confidence interval.

    Parameters
    ----------
    count : int
        The number of repeats.
    mean, sd : float
        Their mean, and their standard deviation with divisor n - 1.
    low, high : float
        The ends of the interval of the mean, in the unit of the values.
    confidence : float
        The two-sided confidence level, such as 0.95.
    """

    count: int
    mean: float
    sd: float
    low: float
    high: float
    confidence: float


@dataclass(frozen=True)
class Outlier:
    """A value too far from the others of its group.

    Parameters
    ----------
    group, index : int
        Its group, and its place in that group. Both count from 0.
    value : float
        The value itself.
    t_statistic : float
        Its externally studentised residual.
    critical : float
        The limit that `t_statistic` exceeds.
    """

    group: int
    index: int
    value: float
    t_statistic: float
    critical: float


@dataclass(frozen=True)
class CochranTest:
    """The outcome of Cochran's test of equal variances.

    Parameters
    ----------
    g : float
        The largest variance over the sum of all.
    critical : float
        The largest `g` that chance explains.
    largest_group : int
        The group with the largest variance, counted from 0.
    equal_variances : bool
        Whether `g` is at most `critical`.
    """

    g: float
    critical: float
    largest_group: int
    equal_variances: bool


def require_confidence(confidence: float) -> None:
    if not 0.5 <= confidence < 1:
        raise ProcessingError(f"`confidence` is {confidence:g}. Give a share from 0.5 to below 1, like 0.95.")


def student_critical(degrees_of_freedom: int, significance: float) -> float:
    """Two-sided."""
    return float(-scipy.special.stdtrit(degrees_of_freedom, significance / 2))


def student_interval(values: ArrayLike, *, confidence: float = 0.95) -> StudentInterval:
    """The confidence interval of the mean of repeats, from Student's t distribution.

    Parameters
    ----------
    values : array_like
        Two or more finite measurements, in any unit.
    confidence : float
        The confidence level, from 0.5 to below 1.

    Examples
    --------
    >>> interval = student_interval([3.0, 3.1, 3.2])
    >>> round(interval.low, 3), round(interval.high, 3)
    (2.852, 3.348)
    """
    require_confidence(confidence)
    [repeats] = _checked([values])
    if len(repeats) < 2:
        raise ProcessingError("one value shows no scatter. Give at least two repeats.")
    count, mean, sd = len(repeats), float(repeats.mean()), float(repeats.std(ddof=1))
    half_width = student_critical(count - 1, 1 - confidence) * sd / count**0.5
    return StudentInterval(count, mean, sd, mean - half_width, mean + half_width, confidence)


def find_outliers(groups: Sequence[ArrayLike], *, confidence: float = 0.95) -> tuple[Outlier, ...]:
    """Find stray values by Student's test of each against the rest of its group.

    The scatter is pooled over the groups, and the confidence holds for all values together, so a large plan
    raises no more false alarms than a small one. For one group this is Grubbs's test.

    Parameters
    ----------
    groups : sequence of array_like
        The repeats at each point. Only values in groups of three or more are tested.
    confidence : float
        The confidence level, from 0.5 to below 1.

    Returns
    -------
    tuple of Outlier
        At most ten, worst first.

    Examples
    --------
    >>> [outlier.value for outlier in find_outliers([[3.0, 3.1, 3.05, 2.95, 4.2]])]
    [4.2]
    """
    require_confidence(confidence)
    checked = _checked(groups)
    values = np.concatenate([np.empty(0), *checked])
    group_of = np.repeat(np.arange(len(checked)), [len(group) for group in checked])
    kept = np.arange(len(values))
    outliers: list[Outlier] = []
    while len(outliers) < _MAX_OUTLIERS and (worst := _worst(values[kept], group_of[kept], confidence)):
        index = kept[worst[0]]
        within = int(index - np.searchsorted(group_of, group_of[index]))
        outliers.append(Outlier(int(group_of[index]), within, float(values[index]), *worst[1:]))
        kept = np.delete(kept, worst[0])
    return tuple(outliers)


def cochran_critical(groups: int, repeats: int, *, confidence: float = 0.95) -> float:
    """The critical value of Cochran's G, from the F distribution.

    Parameters
    ----------
    groups : int
        The number of groups, two or more.
    repeats : int
        The number of values in each, two or more.
    confidence : float
        The confidence level, from 0.5 to below 1.

    Examples
    --------
    >>> round(cochran_critical(27, 3), 4)
    0.2149
    """
    require_confidence(confidence)
    if groups < 2 or repeats < 2:
        raise ProcessingError("Cochran's test compares scatters. Give at least two groups of two repeats.")
    f = scipy.special.fdtri(repeats - 1, (groups - 1) * (repeats - 1), 1 - (1 - confidence) / groups)
    return float(1 / (1 + (groups - 1) / f))


def cochran_test(groups: Sequence[ArrayLike], *, confidence: float = 0.95) -> CochranTest:
    """Test by Cochran's G whether groups of repeats scatter alike.

    Parameters
    ----------
    groups : sequence of array_like
        Two or more groups, each with the same number of repeats.
    confidence : float
        The confidence level, from 0.5 to below 1.

    Examples
    --------
    >>> cochran_test([[1.0, 1.1, 1.2], [2.0, 2.1, 2.2], [1.0, 3.0, 5.0]]).equal_variances
    False
    """
    checked = _checked(groups)
    sizes = {len(group) for group in checked}
    if len(sizes) > 1:
        raise ProcessingError(
            f"the groups hold {min(sizes)} to {max(sizes)} repeats. Cochran's test needs equal numbers."
        )
    critical = cochran_critical(len(checked), max(sizes, default=0), confidence=confidence)
    if not np.ptp(checked, axis=1).any():
        raise ProcessingError(
            "the repeats are identical, so there is no scatter to compare. Give more digits."
        )
    variances = np.var(checked, axis=1, ddof=1)
    g = float(variances.max() / variances.sum())
    return CochranTest(g, critical, int(variances.argmax()), g <= critical)


def _checked(groups: Sequence[ArrayLike]) -> list[NDArray[np.float64]]:
    arrays = [float_array(group) for group in groups]
    if not all(array.ndim == 1 and len(array) and np.isfinite(array).all() for array in arrays):
        raise ProcessingError("repeats must be a list of finite numbers. Leave the missing ones out.")
    return arrays


def _worst(
    values: NDArray[np.float64], group_of: NDArray[np.int_], confidence: float
) -> tuple[int, float, float] | None:
    """Index, externally studentised residual and critical value of the worst value, if it fails."""
    sizes = np.bincount(group_of)
    size = sizes[group_of]
    testable = size > 2
    if not testable.any():
        return None
    residuals = values - (np.bincount(group_of, values) / sizes)[group_of]
    removed = np.where(testable, residuals**2 * size / np.maximum(size - 1, 1), 0)
    index = int(removed.argmax())
    degrees_of_freedom = len(values) - len(sizes) - 1
    variance = ((residuals**2).sum() - removed[index]) / degrees_of_freedom
    # Values that tie, as rounded ones do, leave nothing to judge the odd one by.
    if variance <= 1e-14 * removed[index] + (1e-13 * np.abs(values).max()) ** 2:
        return None
    t_statistic = float(np.sqrt(removed[index] / variance))
    critical = student_critical(degrees_of_freedom, (1 - confidence) / testable.sum())
    return (index, t_statistic, critical) if t_statistic > critical else None
