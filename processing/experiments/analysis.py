"""A planned experiment from its trials to its equation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boomcore.arrays import float_array
from boomcore.display import Displayed
from boomcore.findings import Finding
from processing.errors import ProcessingError
from processing.experiments.plan import MAX_TRIALS, factors_spanning
from processing.experiments.repeats import (
    CochranTest,
    Outlier,
    StudentInterval,
    cochran_test,
    find_outliers,
    require_confidence,
    student_interval,
)
from processing.experiments.surface import Surface, fit_surface

if TYPE_CHECKING:
    import pandas as pd

_LARGEST_NUMBER = 1e15


@dataclass(frozen=True, eq=False)
class Point(Displayed):
    """One combination of settings, and its repeats.

    Parameters
    ----------
    settings : dict of str to float
        Each factor's value, in its own unit.
    values : ndarray
        The response in each repeat.
    interval : StudentInterval or None
        The confidence interval of their mean. A single trial has none.
    """

    settings: dict[str, float]
    values: NDArray[np.float64]
    interval: StudentInterval | None

    _shown = ("label", "mean", "values")

    @property
    def mean(self) -> float:
        """The mean response of the repeats."""
        return float(self.values.mean())

    @property
    def label(self) -> str:
        """The settings as text, such as "f = 2, m = 325"."""
        return ", ".join(f"{name} = {value:g}" for name, value in self.settings.items())


@dataclass(frozen=True, eq=False)
class Experiment(Displayed):
    """An analysed experiment, as `analyse_experiment` returns it.

    Parameters
    ----------
    points : tuple of Point
        The distinct settings, the first factor changing fastest. Without factors there is one.
    outliers : tuple of Outlier
        Values that stand apart from their repeats. Their `group` is an index into `points`.
    cochran : CochranTest or None
        The test of equal scatter. None unless two or more points have equally many repeats that differ.
    surface : Surface or None
        The fitted equation. None without factors.
    findings : tuple of Finding
        Missing trials, and tests that failed or could not be made.
    """

    points: tuple[Point, ...]
    outliers: tuple[Outlier, ...]
    cochran: CochranTest | None
    surface: Surface | None
    findings: tuple[Finding, ...] = ()

    def range_findings(self, settings: Mapping[str, float]) -> tuple[Finding, ...]:
        """A finding if a prediction at these settings is an extrapolation.

        Parameters
        ----------
        settings : mapping of str to float
            A value for every factor, in its own unit.
        """
        outside = [
            f"{factor.name} = {settings[factor.name]:g} (tested {factor.low:g} to {factor.high:g})"
            for factor in (self.surface.factors if self.surface else ())
            if not factor.low <= settings[factor.name] <= factor.high
        ]
        message = f"The surface says little outside the plan: {', '.join(outside)}."
        return (Finding("outside_plan", message),) if outside else ()

    def to_frame(self) -> "pd.DataFrame":
        """A pandas DataFrame with a row for each point: its settings, its mean and that mean's interval."""
        import pandas as pd

        rows = [vars(p.interval) if p.interval else {"count": 1, "mean": p.mean} for p in self.points]
        return pd.concat(
            [pd.DataFrame([point.settings for point in self.points]), pd.DataFrame(rows)], axis=1
        )


def analyse_experiment(
    settings: Mapping[str, ArrayLike],
    response: ArrayLike,
    *,
    confidence: float = 0.95,
    significant_only: bool = False,
) -> Experiment:
    """Test the repeats of an experiment and fit a quadratic response surface by least squares.

    Outliers are named and kept. Cochran's test judges the scatter, Student's the coefficients, and Fisher's
    the adequacy of the surface.

    Parameters
    ----------
    settings : mapping of str to array_like
        Each factor's value in each row, in its own unit. Empty for repeats of one measurement.
    response : array_like
        A value for each row, or a column for each repeat. NaN is a missing trial.
    confidence : float
        The confidence level, from 0.5 to below 1.
    significant_only : bool
        Whether to drop terms that are not significant, one at a time, and fit again.

    Examples
    --------
    >>> experiment = analyse_experiment({"x": [1, 2, 3]}, [[1.9, 2.1], [4.9, 5.1], [9.9, 10.1]])
    >>> {name: round(value, 6) + 0 for name, value in experiment.surface.natural.items()}
    {'1': 1.0, 'x': 0.0, 'x^2': 1.0}
    """
    require_confidence(confidence)
    names = list(settings)
    matrix, values, missing = _trials(settings, response)
    factors = factors_spanning(dict(zip(names, matrix.T, strict=True))) if names else ()
    points = _points(names, matrix, values, confidence)
    groups = [point.values for point in points]
    if not names and len(values) < 2:
        raise ProcessingError("one value shows no scatter. Give at least two repeats.")
    comparable = (
        len(groups) > 1 and len({len(group) for group in groups}) == 1 and np.ptp(groups, axis=1).any()
    )
    surface = None
    if factors:
        surface = fit_surface(
            factors, matrix, values, confidence=confidence, significant_only=significant_only
        )
    cochran = cochran_test(groups, confidence=confidence) if comparable else None
    experiment = Experiment(points, find_outliers(groups, confidence=confidence), cochran, surface)
    return replace(experiment, findings=tuple(_findings(experiment, missing)))


def _trials(settings: Mapping[str, ArrayLike], response: ArrayLike) -> tuple[NDArray, NDArray, int]:
    """The settings and the response of each complete trial, and the number of incomplete ones."""
    values = float_array(response)
    columns = [float_array(column) for column in settings.values()]
    if values.ndim not in (1, 2) or any(column.shape != values.shape[:1] for column in columns):
        raise ProcessingError("the factors and the response do not pair up. Give each a value in every row.")
    if values.size > MAX_TRIALS:
        raise ProcessingError(
            f"{values.size} trials are more than {MAX_TRIALS}. Give one value for each trial."
        )
    rows = np.reshape(columns, (len(columns), len(values))).T
    matrix = np.repeat(rows, values.shape[1] if values.ndim == 2 else 1, axis=0)
    gaps = np.isnan(np.column_stack([matrix, values.ravel()]))
    complete = ~gaps.any(axis=1)
    matrix, values = matrix[complete], values.ravel()[complete]
    if not len(values):
        raise ProcessingError("no trial has a response. Fill in the results.")
    if max(np.abs(matrix).max(initial=0), np.abs(values).max()) > _LARGEST_NUMBER:
        raise ProcessingError(f"a value is infinite or beyond {_LARGEST_NUMBER:g}. Correct it.")
    return matrix, values, int((~complete & ~gaps.all(axis=1)).sum())


def _points(names: list[str], matrix: NDArray, values: NDArray, confidence: float) -> tuple[Point, ...]:
    # In the order of a plan: the first factor changes fastest.
    distinct, point_of, sizes = np.unique(matrix[:, ::-1], axis=0, return_inverse=True, return_counts=True)
    groups = np.split(values[np.argsort(point_of, kind="stable")], np.cumsum(sizes)[:-1])
    return tuple(
        Point(
            dict(zip(names, row.tolist(), strict=True)),
            group,
            student_interval(group, confidence=confidence) if len(group) > 1 else None,
        )
        for row, group in zip(distinct[:, ::-1], groups, strict=True)
    )


def _findings(experiment: Experiment, missing: int) -> Iterator[Finding]:
    if missing:
        yield Finding(
            "missing_trials", f"{missing} trial(s) lack a setting or the response and were left out."
        )
    for outlier in experiment.outliers:
        label = experiment.points[outlier.group].label
        message = (
            f"The value {outlier.value:g}{f' at {label}' if label else ''} stands apart from its repeats "
            f"(t = {outlier.t_statistic:.3g} against {outlier.critical:.3g}). It is kept in the fit."
        )
        yield Finding("outlying_trial", message)
    cochran, surface = experiment.cochran, experiment.surface
    if cochran and not cochran.equal_variances:
        message = (
            f"The repeats at {experiment.points[cochran.largest_group].label} scatter more than the others "
            f"(G = {cochran.g:.3f} against {cochran.critical:.3f}), so the other tests are approximate."
        )
        yield Finding("unequal_variances", message)
    if surface is None:
        return
    if cochran is None:
        message = "Cochran's test was not made: it needs equally many repeats, which differ, at every point."
        yield Finding("test_not_made", message, "note")
    if surface.adequacy is None:
        message = "Adequacy was not tested: that needs repeats which differ, and more points than terms."
        yield Finding("test_not_made", message, "note")
    elif not surface.adequacy.adequate:
        message = (
            f"The surface misses the points by more than the repeats explain (F = "
            f"{surface.adequacy.f_statistic:.3g} against {surface.adequacy.critical:.3g}). Narrow the ranges."
        )
        yield Finding("inadequate_surface", message)
