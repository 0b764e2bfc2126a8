"""Stiffness and damping from a measured transmissibility."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from boomcore.arrays import DataFrame, Floats, data_frame, float_array, masked_as_nan
from boomcore.display import Displayed
from boomcore.findings import Finding
from boomsim.beam import Boom, RigidBoom
from boomsim.errors import BoomsimError
from boomsim.modes import transmissibility
from boomsim.suspension import Suspension

LOWEST_COHERENCE = 0.6
_FEWEST_POINTS = 6
_LOG_BOUNDS = np.log([[1e2, 1.0], [1e9, 1e6]])  # stiffness and damping, lowest then highest
_HIGHEST_TRUSTED_COHERENCE = 0.95  # beyond it the model's error outweighs the noise
_POOR_MISFIT = 0.15
_POOR_RELATIVE_SD = 0.2


@dataclass(frozen=True, eq=False)
class SuspensionFit(Displayed):
    """The stiffness and damping that best explain a measured transmissibility.

    Parameters
    ----------
    suspension : Suspension
        The layout that was given, with the fitted stiffness and damping.
    stiffness_relative_sd, damping_relative_sd : float
        Standard deviations as shares of the values. They assume independent errors and an exact mass; an
        error in the mass passes to both values.
    misfit : float
        Weighted RMS of ln(measured / model): 0.1 is about 10 %.
    frequency_hz, measured : ndarray
        The points that were used: frequency in Hz, and transmissibility.
    findings : tuple of Finding
        Critical if the misfit exceeds 0.15, a relative SD exceeds 0.2, or a value lies at the end of the
        range searched.
    """

    suspension: Suspension
    stiffness_relative_sd: float
    damping_relative_sd: float
    misfit: float
    frequency_hz: Floats
    measured: Floats
    findings: tuple[Finding, ...]

    _shown = ("stiffness_n_m", "damping_ns_m", "stiffness_relative_sd", "damping_relative_sd", "misfit")

    @property
    def stiffness_n_m(self) -> float:
        """The fitted stiffness of one spring, in N/m."""
        return self.suspension.stiffness_n_m

    @property
    def damping_ns_m(self) -> float:
        """The fitted damping of one damper, in N s/m."""
        return self.suspension.damping_ns_m

    def to_frame(self) -> DataFrame:
        """A row for each point used: frequency_hz and measured."""
        return data_frame({"frequency_hz": self.frequency_hz, "measured": self.measured})


def fit_suspension(
    boom: Boom | RigidBoom,
    frequency_hz: ArrayLike,
    measured: ArrayLike,
    *,
    coherence: ArrayLike | None = None,
    layout: Suspension | None = None,
) -> SuspensionFit:
    """Fit stiffness and damping to a measured transmissibility in heave.

    The model is `transmissibility`, fitted by least squares on the logarithms.

    Parameters
    ----------
    boom : Boom or RigidBoom
        The boom that was measured.
    frequency_hz : array_like
        Frequencies, in Hz. At least six must be usable.
    measured : array_like
        Acceleration of the boom's centre over that of the frame. Only the magnitude is used.
    coherence : array_like, optional
        Coherence at each frequency. Points below 0.6 are left out, and the rest are weighted by it.
    layout : Suspension, optional
        Gives the linkage and the spring spacing; by default the published ones. Its stiffness and damping
        are not used.

    Returns
    -------
    SuspensionFit
        The fitted suspension, with its uncertainty.

    Examples
    --------
    The textbook curve of 353 kg on two springs of 30 kN/m and two dampers of 1500 N s/m:

    >>> from boomsim.linkage import DIRECT
    >>> hz = np.linspace(0.5, 5, 20)
    >>> spring = 2 * (30_000 + 1500j * 2 * np.pi * hz)
    >>> measured = spring / (spring - 353 * (2 * np.pi * hz) ** 2)
    >>> fit = fit_suspension(RigidBoom(), hz, measured, layout=Suspension(linkage=DIRECT))
    >>> round(fit.stiffness_n_m), round(fit.damping_ns_m)
    (30000, 1500)
    """
    layout = layout or Suspension()
    frequency_hz, measured, weights = _usable_points(frequency_hz, measured, coherence)

    def with_logs(logs: Floats) -> Suspension:
        return replace(layout, stiffness_n_m=math.exp(logs[0]), damping_ns_m=math.exp(logs[1]))

    def residuals(logs: Floats) -> Floats:
        return weights * np.log(measured / transmissibility(boom, with_logs(logs), frequency_hz))

    solution = _best_solution(residuals)
    misfit = math.sqrt(2 * solution.cost / (len(measured) - 2))
    stiffness_sd, damping_sd = (misfit * _standard_errors(solution.jac)).tolist()
    at_bound = np.abs(solution.x - _LOG_BOUNDS).min() < 1e-3
    findings = tuple(_fit_findings(misfit, math.inf if at_bound else max(stiffness_sd, damping_sd)))
    suspension = with_logs(solution.x)
    return SuspensionFit(suspension, stiffness_sd, damping_sd, misfit, frequency_hz, measured, findings)


def _usable_points(
    frequency_hz: ArrayLike, measured: ArrayLike, coherence: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    frequency_hz, measured = float_array(frequency_hz), np.abs(masked_as_nan(measured))
    coherence = np.ones_like(frequency_hz) if coherence is None else float_array(coherence)
    if frequency_hz.ndim != 1 or not frequency_hz.shape == measured.shape == coherence.shape:
        raise BoomsimError("the frequencies and the measurements do not match. Give equally long rows.")
    usable = np.isfinite(frequency_hz + measured) & (frequency_hz > 0) & (measured > 0)
    usable &= coherence >= LOWEST_COHERENCE
    if usable.sum() < _FEWEST_POINTS:
        raise BoomsimError(
            f"only {usable.sum()} frequencies have a usable transmissibility (with a coherence of "
            f"{LOWEST_COHERENCE:g} or more), and the fit needs {_FEWEST_POINTS}. "
            "Use a longer run on rough ground, with both accelerometers vertical."
        )
    trusted = np.minimum(coherence[usable], _HIGHEST_TRUSTED_COHERENCE)
    weights = np.sqrt(trusted / (1 - trusted))
    return frequency_hz[usable], measured[usable], weights / np.sqrt(np.mean(weights**2))


def _best_solution(residuals: Callable[[NDArray], NDArray]) -> "scipy.optimize.OptimizeResult":
    """A sharp resonance makes many local minima, so start from the best few points of a grid."""
    lowest, highest = _LOG_BOUNDS
    stiffnesses = np.linspace(lowest[0], highest[0], 42)[1:-1]
    dampings = np.linspace(lowest[1], highest[1], 10)[1:-1]
    grid = sorted(
        map(np.array, itertools.product(stiffnesses, dampings)), key=lambda x: np.sum(residuals(x) ** 2)
    )
    solutions = (scipy.optimize.least_squares(residuals, start, bounds=_LOG_BOUNDS) for start in grid[:4])
    return min(solutions, key=lambda solution: solution.cost)


def _standard_errors(jacobian: Floats) -> Floats:
    _, singular, directions = np.linalg.svd(jacobian, full_matrices=False)
    return np.linalg.norm(directions / np.maximum(singular, 1e-12)[:, None], axis=0)


def _fit_findings(misfit: float, relative_sd: float) -> Iterator[Finding]:
    if misfit > _POOR_MISFIT:
        message = (
            f"The model misses the measurement by about {misfit:.0%}, so do not trust the fitted values. "
            "Check that frame and boom are not swapped, that they are in the same unit, and that the model "
            "includes the wings' bending."
        )
        yield Finding("poor_suspension_fit", message, "critical")
    if relative_sd > _POOR_RELATIVE_SD:
        message = (
            "The measurement barely fixes the stiffness or the damping. The band should span the resonance."
        )
        yield Finding("suspension_undetermined", message, "critical")
