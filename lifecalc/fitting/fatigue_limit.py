"""A finite-life line and a fatigue limit, fitted together by maximum likelihood.

Each specimen has a log-normal limit of its own. Above it, its life is log-normal about the line. A run-out
either lay below its limit or was stopped too soon. Stress and life are base-10 logarithms throughout.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from boomcore.arrays import Floats

Line = tuple[float, float, float]  # life at stress 0, slope, scatter of life

# About 7 % of the stress: twice what the two public series of docs/methods/fits.md show.
ASSUMED_LIMIT_SD = 0.03
_LIMIT_SD_BOUNDS = (0.005, 0.15)
# The gain in log-likelihood that is significant at 5 % for a parameter on the edge of its range.
_SIGNIFICANT_GAIN = 2.71 / 2


@dataclass(frozen=True)
class LimitFit:
    line: Line
    limit: float
    limit_sd: float
    limit_error: float
    bracketed: bool  # some specimen failed at or below a stress that another survived
    sd_fitted: bool


def _log_likelihood(
    line: Line, limit: float, limit_sd: float, stress: Floats, life: Floats, survived: NDArray[np.bool_]
) -> float:
    log_share = scipy.special.log_ndtr
    z, above_limit = (life - line[0] + line[1] * stress) / line[2], (stress - limit) / limit_sd
    failing = log_share(above_limit) - z**2 / 2 - math.log(line[2])
    surviving = np.logaddexp(log_share(-above_limit), log_share(above_limit) + log_share(-z))
    return float(np.where(survived, surviving, failing).sum())


def fit_limit(stress: Floats, life: Floats, survived: NDArray[np.bool_], straight: Line) -> LimitFit | None:
    """None unless a limit explains the run-outs significantly better than the `straight` line does."""
    failed = ~survived
    rise, level = np.polyfit(stress[failed], life[failed], 1)
    outlasting = survived & (life > level + rise * stress)
    if not outlasting.any() or straight[2] == 0:
        return None
    highest_survived, lowest_failed = stress[outlasting].max(), stress[failed].min()
    bracketed, sd_fitted = bool(lowest_failed <= highest_survived), bool(lowest_failed < highest_survived)
    sd = max(float(np.std((life - level - rise * stress)[failed])), 0.01)

    def cost(guess: Floats) -> float:
        line = (guess[0], guess[1], math.exp(guess[2]))
        return -_log_likelihood(line, guess[3], math.exp(guess[4]), stress, life, survived)

    best = scipy.optimize.minimize(
        cost,
        [level, -rise, math.log(sd), min(highest_survived, lowest_failed), math.log(ASSUMED_LIMIT_SD)],
        method="L-BFGS-B",
        bounds=[
            (None, None),
            (None, None),
            (math.log(1e-3), 2),
            # In a gap between run-outs and failures, only its lower edge has been shown to be safe.
            (stress.min() - 1, stress.max() if bracketed else highest_survived),
            tuple(np.log(_LIMIT_SD_BOUNDS if sd_fitted else (ASSUMED_LIMIT_SD, ASSUMED_LIMIT_SD))),
        ],
        options={"ftol": 1e-13, "gtol": 1e-6},
    )
    gain = -best.fun - _log_likelihood(straight, -math.inf, 1.0, stress, life, survived)
    if not gain > _SIGNIFICANT_GAIN:
        return None
    level, slope, log_sd, limit, log_limit_sd = best.x.tolist()
    limit_sd = math.exp(log_limit_sd)
    error = limit_sd / math.sqrt(_probit_information((stress[failed | outlasting] - limit) / limit_sd))
    return LimitFit((level, slope, math.exp(log_sd)), limit, limit_sd, error, bracketed, sd_fitted)


def _probit_information(z: Floats) -> float:
    """What tests at z standard deviations from the limit tell of it, in direct measurements of it."""
    log_share = scipy.special.log_ndtr
    return max(float(np.exp(-(z**2) - log_share(z) - log_share(-z)).sum()) / (2 * math.pi), 0.1)
