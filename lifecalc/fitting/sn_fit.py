"""An S-N curve and its design line from fatigue tests, by maximum likelihood with run-outs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from boomcore.display import Displayed
from boomcore.findings import Finding
from lifecalc.checks import LifeError, require_between, require_one_of
from lifecalc.fitting.fatigue_limit import LimitFit, fit_limit
from lifecalc.sn.curves import PowerCurve

DESIGN_SURVIVAL = 0.977
_FEW_FAILURES = 10
_FLAT_SLOPE = 15.0


@dataclass(frozen=True)
class SnFit(Displayed):
    """An S-N curve, as `fit_sn` gives it.

    The median life at a stress S is N = at_cycles (stress_mpa / S)^slope, and life is log-normal about it.
    S is a range or an amplitude, whichever the tests gave. Below a fatigue limit the curve goes on with
    Haibach's exponent 2 slope - 1, because among larger cycles smaller ones do damage too.

    Parameters
    ----------
    stress_mpa : float
        The geometric mean of the tested stresses, in MPa.
    at_cycles : float
        The median life at that stress on the line above the knee.
    slope, slope_sd : float
        The exponent and its standard error.
    log10_sd : float
        The standard deviation of log10 life about the line, by maximum likelihood.
    failures, run_outs : int
        The numbers of specimens that failed and that survived their test.
    findings : tuple of Finding
        Reasons to doubt the fit.
    fatigue_limit_mpa : float, optional
        The stress in MPa that half of the specimens endure without end. None if the tests show no limit.
    limit_log10_sd, limit_log10_error : float, optional
        The standard deviation of log10 of the limit between specimens, and the standard error of its median.
    centre_mpa : float, optional
        The geometric mean of the failures' stresses in MPa, where the line is best known.
    """

    stress_mpa: float
    at_cycles: float
    slope: float
    slope_sd: float
    log10_sd: float
    failures: int
    run_outs: int
    findings: tuple[Finding, ...]
    fatigue_limit_mpa: float | None = None
    limit_log10_sd: float | None = None
    limit_log10_error: float | None = None
    centre_mpa: float | None = None

    @property
    def knee_cycles(self) -> float | None:
        """The median life at which the line meets the fatigue limit. None without a limit."""
        if self.fatigue_limit_mpa is None:
            return None
        return float(self.at_cycles * (self.stress_mpa / self.fatigue_limit_mpa) ** self.slope)

    @property
    def degrees_of_freedom(self) -> int:
        """Those of the scatter of life: the failures, less two for the line."""
        return self.failures - 2

    def prediction_log10_sd(self, stress_mpa: ArrayLike) -> Floats:
        """The scale of Student's t for log10 of a further specimen's life about the fitted line.

        It is the unbiased scatter times sqrt(1 + 1/n + leverage) for n failures. The scatter of the fatigue
        limit is not in it.

        Parameters
        ----------
        stress_mpa : array_like
            Stresses in MPa, of the kind that the tests gave.
        """
        away = np.log10(np.asarray(stress_mpa, dtype=float) / (self.centre_mpa or self.stress_mpa))
        variance = self.log10_sd**2 * (1 + 1 / self.failures) + (self.slope_sd * away) ** 2
        return np.sqrt(variance * self.failures / self.degrees_of_freedom)

    def curve(self, stress_is: Literal["range", "amplitude"]) -> PowerCurve:
        """The median curve for varying loads, against the stress range, with its knee and no cut-off.

        Parameters
        ----------
        stress_is : {"range", "amplitude"}
            What the tests' stresses were.
        """
        require_one_of("`stress_is`", stress_is, ("range", "amplitude"))
        to_range = 2 if stress_is == "amplitude" else 1
        if self.fatigue_limit_mpa is None or self.knee_cycles is None:
            return PowerCurve(to_range * self.stress_mpa, self.slope, self.at_cycles)
        return PowerCurve(to_range * self.fatigue_limit_mpa, self.slope, self.knee_cycles, self.knee_cycles)

    def design_limit_mpa(self, survival: float = DESIGN_SURVIVAL) -> float | None:
        """The fatigue limit in MPa that a further specimen exceeds with a given probability, if there is one.

        Parameters
        ----------
        survival : float
            The probability, from 0.5 to 0.9999.
        """
        spread = math.hypot(self.limit_log10_sd or 0, self.limit_log10_error or 0)
        margin = 10 ** (-self._student(survival) * spread)
        return None if self.fatigue_limit_mpa is None else self.fatigue_limit_mpa * margin

    def design_cycles(self, stress_mpa: ArrayLike, *, survival: float = DESIGN_SURVIVAL) -> Floats:
        """The design line: the cycles that a further specimen outlasts with a given probability.

        It is the lower prediction limit by Student's t, so it includes the uncertainty of the fit. Its knee
        lies at the design limit.

        Parameters
        ----------
        stress_mpa : array_like
            Stresses in MPa, of the kind that the tests gave.
        survival : float
            The probability, from 0.5 to 0.9999.
        """
        margin = 10 ** (-self._student(survival) * self.prediction_log10_sd(stress_mpa))
        return margin * self._median_cycles(stress_mpa, self.design_limit_mpa(survival))

    def _student(self, survival: float) -> float:
        require_between("`survival`", survival, 0.5, 0.9999)
        return float(scipy.special.stdtrit(self.degrees_of_freedom, survival))

    def _median_cycles(self, stress_mpa: ArrayLike, knee_mpa: float | None) -> Floats:
        stress = np.asarray(stress_mpa, dtype=float)
        beyond_knee = np.maximum((knee_mpa or 0) / stress, 1) ** (self.slope - 1)
        return self.at_cycles * (self.stress_mpa / stress) ** self.slope * beyond_knee

    def cycles(self, stress_mpa: ArrayLike, *, failure_chance: float = 0.5) -> Floats:
        """The cycles by which a given share of specimens has failed, taking the fit as exact.

        Parameters
        ----------
        stress_mpa : array_like
            Stresses in MPa, of the kind that the tests gave.
        failure_chance : float
            The share, between 0 and 1. The default gives the median line.
        """
        shift = 10 ** (self.log10_sd * scipy.special.ndtri(failure_chance))
        return shift * self._median_cycles(stress_mpa, self.fatigue_limit_mpa)


def fit_sn(stress_mpa: ArrayLike, cycles: ArrayLike, run_out: ArrayLike = False) -> SnFit:
    """Fit an S-N line, and a fatigue limit if the run-outs show one, by maximum likelihood.

    Log life is taken as normal about a straight line in log stress. A run-out counts as a lower bound on
    its specimen's life, and the likelihood is maximised in the form of Olsen (1978). A log-normal fatigue
    limit is added if it explains the run-outs significantly better. It needs three or more failures at two
    or more stresses.

    Parameters
    ----------
    stress_mpa : array_like
        Each specimen's stress range or amplitude in MPa.
    cycles : array_like
        The cycles at which it failed, or at which its test was stopped.
    run_out : array_like of bool
        True for a specimen that did not fail.

    Examples
    --------
    >>> fit = fit_sn([100, 200, 400], [8e6, 1e6, 1.25e5])
    >>> round(fit.slope, 2), round(float(fit.cycles(200)))
    (3.0, 1000000)
    """
    stress, life, survived = np.broadcast_arrays(
        np.asarray(stress_mpa, dtype=float), np.asarray(cycles, dtype=float), np.asarray(run_out, dtype=bool)
    )
    if not (np.isfinite(stress * life) & (stress > 0) & (life > 0)).all():
        raise LifeError(
            "a test has a stress or a life that is missing or not above zero. Correct or remove it."
        )
    failures = int((~survived).sum())
    if failures < 3 or len(np.unique(stress[~survived])) < 2:
        raise LifeError("an S-N line needs 3 or more failures at 2 or more stresses. Add tests.")
    middle = float(np.log10(stress).mean())
    log_stress, log_life = np.log10(stress) - middle, np.log10(life)
    intercept, slope, sd, slope_sd = _censored_line(-log_stress, log_life, survived)
    limit = fit_limit(log_stress, log_life, survived, (intercept, slope, sd))
    if limit:
        intercept, slope, sd = limit.line
        slope_sd = sd / math.sqrt(failures * log_stress[~survived].var())
    if not 1 <= slope <= 100:
        raise LifeError(
            f"the fitted slope is {slope:.3g}, where metals have 3 to 30. Check which columns hold stress "
            "and cycles, and test over a wider span of stress."
        )
    findings = tuple(_fit_findings(failures, slope, slope_sd, float(stress.min())))
    fit = SnFit(10**middle, 10**intercept, slope, slope_sd, sd, failures, int(survived.sum()), findings)
    fit = replace(fit, centre_mpa=float(10 ** (middle + log_stress[~survived].mean())))
    return _with_limit(fit, limit) if limit else fit


def _with_limit(fit: SnFit, limit: LimitFit) -> SnFit:
    limit_mpa, findings = fit.stress_mpa * 10**limit.limit, fit.findings
    if not limit.sd_fitted:
        place = "" if limit.bracketed else ", and the limit is put no higher than the run-outs"
        message = (
            f"No specimen failed below a stress that another survived, so the scatter of the fatigue limit "
            f"is assumed{place}. More tests near {limit_mpa:.3g} MPa would measure it."
        )
        findings += (Finding("limit_scatter_assumed", message, "note"),)
    return replace(
        fit,
        findings=findings,
        fatigue_limit_mpa=limit_mpa,
        limit_log10_sd=limit.limit_sd,
        limit_log10_error=limit.limit_error,
    )


def _censored_line(x: Floats, y: Floats, survived: np.ndarray) -> tuple[float, float, float, float]:
    """Intercept, slope, scatter, and the slope's standard error.

    Newton's method on (intercept, slope, 1) / scatter, in which the log-likelihood is concave (Olsen 1978).
    """
    failed, rows = ~survived, np.column_stack([np.ones(len(x)), x, -y])
    slope, intercept = np.polyfit(x[failed], y[failed], 1)
    sd = float(np.std(y[failed] - intercept - slope * x[failed]))
    if sd < 1e-6 and (y <= intercept + slope * x + 1e-6).all():
        return float(intercept), float(slope), 0.0, 0.0
    theta = np.array([intercept, slope, 1.0]) / max(sd, float(y.std()))
    for _ in range(200):
        z = rows @ theta
        hazard = np.exp(-(z**2) / 2 - scipy.special.log_ndtr(z)) / math.sqrt(2 * math.pi)
        gradient = rows.T @ np.where(failed, -z, hazard) + [0, 0, failed.sum() / theta[2]]
        information = rows.T * np.where(failed, 1.0, hazard * (z + hazard)) @ rows
        information[2, 2] += failed.sum() / theta[2] ** 2
        step = np.linalg.solve(information, gradient)
        decrement = math.sqrt(max(step @ gradient, 0.0))
        if decrement < 1e-7:
            of_slope = np.array([0, 1, -theta[1] / theta[2]]) / theta[2]
            slope_sd = math.sqrt(of_slope @ np.linalg.solve(information, of_slope))
            return float(theta[0] / theta[2]), float(theta[1] / theta[2]), float(1 / theta[2]), slope_sd
        theta = theta + step / (1 + decrement)
    raise LifeError("the S-N fit does not settle. Check that the run-outs are marked correctly.")


def _fit_findings(failures: int, slope: float, slope_sd: float, lowest_mpa: float) -> Iterator[Finding]:
    if failures < _FEW_FAILURES or slope_sd > slope / 4:
        yield Finding(
            "weak_fit",
            f"From {failures} failures the slope is {slope:.3g} ± {slope_sd:.2g}. Lives away from the tested "
            "stresses are uncertain, beyond the scatter that is reported.",
        )
    if slope > _FLAT_SLOPE:
        yield Finding(
            "flat_sn_line",
            f"A slope of {slope:.3g} suggests tests near the fatigue limit. Below {lowest_mpa:.4g} MPa the "
            "line gives very long lives that no test supports.",
        )
