"""The least-squares fit of a sensor's readings against known loads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval, polyvander
from numpy.typing import ArrayLike, NDArray

from boomcore.arrays import DataFrame, Floats, data_frame, float_array
from boomcore.display import Displayed
from boomcore.findings import Finding
from calibration import diagnostics
from calibration.diagnostics import DegreeTest, Suspect
from calibration.errors import CalibrationError
from calibration.least_squares import level_means, solve

MAX_DEGREE = 10
MAX_POINTS = 100_000
_LARGEST_NUMBER = 1e15
# The residual SD as a share of the span, and the relative uncertainty of the slope, that spoil a life.
_POOR_FIT = 0.05


@dataclass(frozen=True, eq=False)
class Fit(Displayed):
    """A polynomial fitted to readings: reading = coefficients[0] + coefficients[1] load + ...

    `fit_readings` makes it. A figure that the points cannot give is None, or NaN in an array.

    Parameters
    ----------
    load, reading : ndarray
        The points that were fitted, in the order they were taken.
    weights : ndarray
        The weight of each point. Their mean is 1, so `residual_sd` is in the unit of the readings.
    unloading : ndarray of bool
        Which points were reached from a higher load.
    load_unit : str or None
        The unit of `load`.
    coefficients, covariance : ndarray
        The coefficients, lowest power first, and their covariance matrix.
    residuals : ndarray
        Each reading minus the curve.
    residual_sd : float or None
        The weighted standard deviation of the residuals, in the unit of the readings.
    r_squared : float or None
        The coefficient of determination. None if the readings do not change with the load.
    relative_uncertainty : float or None
        Standard uncertainty of `mean_slope`, as a share of it.
    nonlinearity_percent : float or None
        The largest distance of a load's mean reading from the best straight line. This and the next two are
        percentages of the span of the mean readings.
    hysteresis_percent : float or None
        The largest gap between the mean readings going up and coming down at one load.
    repeatability_percent : float or None
        The pooled standard deviation of readings at one load, reached from the same side.
    degree_tests : tuple of DegreeTest
        Tests of this degree and of the next, where the points allow them.
    suspects : tuple of Suspect
        Up to five outliers. They stay in the fit.
    findings : tuple of Finding
        Points left out, a poor fit, outliers and a better degree.
    """

    load: Floats
    reading: Floats
    weights: Floats
    unloading: NDArray[np.bool_]
    load_unit: str | None
    coefficients: Floats
    covariance: Floats
    residuals: Floats
    residual_sd: float | None
    r_squared: float | None
    relative_uncertainty: float | None
    nonlinearity_percent: float | None
    hysteresis_percent: float | None
    repeatability_percent: float | None
    degree_tests: tuple[DegreeTest, ...]
    suspects: tuple[Suspect, ...]
    findings: tuple[Finding, ...] = ()

    _shown = ("degree", "mean_slope", "residual_sd", "r_squared", "relative_uncertainty", "findings")

    @property
    def degree(self) -> int:
        """The degree of the polynomial; 1 for a straight line."""
        return len(self.coefficients) - 1

    @property
    def degrees_of_freedom(self) -> int:
        """The number of points minus the number of coefficients."""
        return len(self.load) - self.degree - 1

    @property
    def coefficient_sd(self) -> Floats:
        """The standard deviation of each coefficient."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def mean_slope(self) -> float:
        """Reading per unit of load, from the lowest load to the highest."""
        return float(_slope_terms(self.load, self.degree) @ self.coefficients)

    def predict(self, load: ArrayLike) -> Floats:
        """The readings that the curve gives.

        Parameters
        ----------
        load : array_like
            Loads, in `load_unit`.
        """
        return np.asarray(polyval(float_array(load), self.coefficients), dtype=np.float64)

    def confidence_half_width(self, load: ArrayLike) -> Floats:
        """Half the 95 % confidence interval of the curve, by Student's t, in the unit of the readings.

        Parameters
        ----------
        load : array_like
            Loads, in `load_unit`.
        """
        terms = polyvander(float_array(load), self.degree)
        variance = np.maximum(((terms @ self.covariance) * terms).sum(axis=-1), 0)
        return scipy.special.stdtrit(self.degrees_of_freedom, 0.975) * np.sqrt(variance)

    def to_frame(self) -> DataFrame:
        """A row for each point: load, reading, residual, weight and unloading."""
        columns = {"load": self.load, "reading": self.reading, "residual": self.residuals}
        return data_frame({**columns, "weight": self.weights, "unloading": self.unloading})


def fit_readings(
    load: ArrayLike,
    reading: ArrayLike,
    *,
    degree: int = 1,
    sd: ArrayLike | None = None,
    unloading: ArrayLike | None = None,
    load_unit: str | None = None,
) -> Fit:
    """Fit a polynomial to readings against known loads, by weighted least squares.

    Parameters
    ----------
    load, reading : array_like
        The points, in the order they were taken; at most 100 000. Loads may repeat. A point with a NaN is
        left out, with a finding unless both its numbers are NaN.
    degree : int
        Degree of the polynomial, 1 to 10.
    sd : array_like, optional
        Standard deviation of each reading. The points are weighted by 1 / sd^2.
    unloading : array_like of bool, optional
        Which points were reached from a higher load. By default this follows from their order.
    load_unit : str, optional
        The unit of `load`, such as "kg" or "MPa". `Calibration.from_fit` needs it.

    Returns
    -------
    Fit
        The coefficients with their uncertainty, and the sensor's nonlinearity, hysteresis and outliers.

    Examples
    --------
    Gauge R1 in section 7.2 of A. V. Babii's D.Sc. thesis (Ternopil, 2021), which gives the line
    1784.857 + 265.2643 x against the step number:

    >>> means = [2054.3, 2308.0, 2580.7, 2841.7, 3122.7, 3377.7, 3636.3]
    >>> fit_readings(range(1, 8), means).coefficients.round(3).tolist()
    [1784.857, 265.264]
    """
    x, y = float_array(load), float_array(reading)
    spread = np.ones(x.shape) if sd is None else float_array(sd)
    down = np.zeros(x.shape, dtype=bool) if unloading is None else np.asarray(unloading, dtype=bool)
    if x.ndim != 1 or not x.shape == y.shape == spread.shape == down.shape:
        raise CalibrationError("the loads and readings do not pair up. Give flat lists of the same length.")
    usable = ~(np.isnan(x) | np.isnan(y))
    half_empty = int((np.isnan(x) != np.isnan(y)).sum())
    x, y, spread, down = x[usable], y[usable], spread[usable], down[usable]
    _check_points(x, y, spread, degree)
    weights = (spread.min() / spread) ** 2
    if unloading is None:
        down = diagnostics.unloading_by_order(x)
    fit = _fit(x, y, weights / weights.mean(), down, degree, load_unit)
    return replace(fit, findings=tuple(_findings(fit, half_empty)))


def sd_between_passes(load: ArrayLike, reading: ArrayLike) -> Floats:
    """For each point, the standard deviation of all readings at its load.

    Parameters
    ----------
    load, reading : array_like
        The points. Every load needs at least two different readings.

    Returns
    -------
    ndarray
        The `sd` for a weighted `fit_readings`. NaN where the load or the reading is not finite.

    Examples
    --------
    >>> sd_between_passes([0, 0, 0], [9, 10, 11]).tolist()
    [1.0, 1.0, 1.0]
    """
    x, y = float_array(load), float_array(reading)
    usable = np.isfinite(x) & np.isfinite(y)
    sd = np.full(x.shape, np.nan)
    for level in np.unique(x[usable]):
        here = usable & (x == level)
        if not np.ptp(y[here]):
            raise CalibrationError(
                f"the readings at load {level:g} show no scatter to weight by. "
                "Repeat every load, give each reading's standard deviation, or fit without weights."
            )
        sd[here] = y[here].std(ddof=1)
    return sd


def _check_points(load: Floats, reading: Floats, sd: Floats, degree: int) -> None:
    if not 1 <= degree <= MAX_DEGREE:
        raise CalibrationError(f"the degree is {degree}. Give 1 (a line) to {MAX_DEGREE}.")
    if len(load) > MAX_POINTS:
        raise CalibrationError(
            f"{len(load)} points are more than the {MAX_POINTS} a fit takes. Give one mean for each plateau."
        )
    if np.abs([load, reading]).max(initial=0) > _LARGEST_NUMBER:
        raise CalibrationError(f"a load or reading is infinite or beyond {_LARGEST_NUMBER:g}. Correct it.")
    if any(0 < np.ptp(each) < 1 / _LARGEST_NUMBER for each in (load, reading) if len(each)):
        raise CalibrationError(
            f"the numbers differ by under {1 / _LARGEST_NUMBER:g}. Give them in a smaller unit."
        )
    if not (np.isfinite(sd) & (sd > 0)).all():
        raise CalibrationError("a standard deviation is missing, zero or negative. Give each one above zero.")
    levels = len(np.unique(load))
    if levels <= degree:
        cure = "Add loads or lower the degree" if degree > 1 else "Add readings at another load"
        raise CalibrationError(
            f"a fit of degree {degree} needs at least {degree + 1} different loads, not {levels}. {cure}."
        )


def _fit(
    x: Floats, y: Floats, weights: Floats, down: NDArray[np.bool_], degree: int, unit: str | None
) -> Fit:
    solution = solve(x, y, weights, degree)
    span = float(np.ptp(level_means(x, y, weights)[1])) if np.ptp(y) else 0.0
    total = float(weights @ (y - np.average(y, weights=weights)) ** 2)
    freedom = solution.degrees_of_freedom

    def percent(amount: float | None) -> float | None:
        return 100 * amount / span if span and amount is not None else None

    tests = (diagnostics.degree_test(x, y, weights, tested) for tested in (degree, degree + 1))
    return Fit(
        load=x,
        reading=y,
        weights=weights,
        unloading=down,
        load_unit=unit,
        coefficients=solution.coefficients,
        covariance=solution.covariance,
        residuals=solution.residuals,
        residual_sd=(solution.sum_of_squares / freedom) ** 0.5 if freedom else None,
        r_squared=1 - solution.sum_of_squares / total if span else None,
        relative_uncertainty=_slope_uncertainty(x, y, weights, degree) if span else None,
        nonlinearity_percent=percent(diagnostics.nonlinearity(x, y, weights)),
        hysteresis_percent=percent(diagnostics.hysteresis(x, y, down)),
        repeatability_percent=percent(diagnostics.repeatability_sd(x, y, down)),
        degree_tests=tuple(test for test in tests if test),
        suspects=diagnostics.find_suspects(x, y, weights, degree),
    )


def _slope_terms(load: Floats, degree: int) -> Floats:
    lowest, highest = polyvander([load.min(), load.max()], degree)
    return (highest - lowest) / np.ptp(load)


def _slope_uncertainty(load: Floats, reading: Floats, weights: Floats, degree: int) -> float | None:
    """The larger of the estimates from points and from means: an error in every pass does not average out."""
    terms = _slope_terms(load, degree)
    solutions = solve(load, reading, weights, degree), solve(*level_means(load, reading, weights), degree)
    variances = [abs(terms @ each.covariance @ terms) for each in solutions if each.degrees_of_freedom]
    slope = abs(terms @ solutions[0].coefficients)
    return float(max(variances) ** 0.5 / slope) if variances and slope else None


def _findings(fit: Fit, half_empty: int) -> Iterator[Finding]:
    if half_empty:
        message = f"{half_empty} point(s) lack a load or a reading and were left out of the fit."
        yield Finding("calibration_table", message)
    span = np.ptp(fit.reading)
    if not span:
        message = "The readings do not change with the load. Check the wiring and the column."
        yield Finding("poor_calibration", message, "critical")
    elif fit.residual_sd is None:
        message = "The curve passes through every point, so its error is unknown. Add loads or passes."
        yield Finding("poor_calibration", message, "note")
    elif fit.residual_sd > _POOR_FIT * span or (fit.relative_uncertainty or 0) > _POOR_FIT:
        message = (
            f"The readings scatter about the curve by {100 * fit.residual_sd / span:.1f} % of their span, "
            "too much to fix the slope; 5 % in stress is 15 % or more in life. Check the table and the gauge."
        )
        yield Finding("poor_calibration", message, "critical")
    for suspect in fit.suspects:
        yield _suspect_finding(fit, suspect)
    for test in fit.degree_tests:
        evidence = f"(F = {test.f_statistic:.3g}, p = {test.p_value:.2g})"
        if test.degree == fit.degree and not test.justified:
            message = f"Degree {test.degree} gains nothing over {test.degree - 1} {evidence}. Use the lower."
            yield Finding("calibration_degree", message, "note")
        elif test.degree > fit.degree and test.justified and not fit.suspects:
            message = f"Degree {test.degree} fits better than degree {fit.degree} {evidence}."
            yield Finding("calibration_degree", message, "note")


def _suspect_finding(fit: Fit, suspect: Suspect) -> Finding:
    place = f"{suspect.load:g} {fit.load_unit}" if fit.load_unit else f"load {suspect.load:g}"
    what = "the reading" if suspect.passes == 1 else f"the mean of {suspect.passes} passes,"
    share = abs(suspect.deviation) / np.ptp(fit.reading)
    message = (
        f"At {place} {what} {suspect.reading:.6g} lies {suspect.deviation:+.3g} ({100 * share:.1f} % of the "
        "span) off the curve through the other points. It is kept in the fit: repeat that load or remove it."
    )
    return Finding("suspect_calibration_point", message, "warning" if share >= 0.01 else "note")
