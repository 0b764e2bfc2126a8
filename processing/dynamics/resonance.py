"""Fit one resonance to a band of a record's periodogram.

Without a window, the periodogram of a free decay is exactly a resonance curve, and that of random vibration
scatters about one. So a single fit, by Whittle's likelihood, serves both kinds of test.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

MAX_DAMPING = 0.4
_MIN_DAMPING = 1e-7
_MAX_POINTS = 600
_ONE_LINE = 0.9999  # a tone of whole periods fills a single line, and leaves no curve to fit
_LEAST_SCATTER = 1e-3  # keeps a small smooth bump on a noise-free spectrum from counting as proof


@dataclass(frozen=True)
class Resonance:
    frequency_hz: float
    damping_ratio: float
    frequency_sd_hz: float
    damping_sd: float
    variance: float  # of the signal, in this resonance alone
    evidence: float  # deviance gained over a smooth curve without a peak, in units of the scatter

    @property
    def pole(self) -> complex:
        """The free decay is exp(pole * time)."""
        return (
            2
            * math.pi
            * self.frequency_hz
            * complex(-self.damping_ratio, math.sqrt(1 - self.damping_ratio**2))
        )


def _deviances(measured: NDArray, log_model: NDArray) -> NDArray[np.float64]:
    log_ratio = np.clip(np.log(measured) - log_model, -200, 200)
    return np.sign(log_ratio) * np.sqrt(2 * np.maximum(np.expm1(log_ratio) - log_ratio, 0))


def _response(frequency_hz: NDArray, natural_hz: float, damping: float) -> NDArray[np.float64]:
    """The squared velocity response of one mass on a spring, 1 at its peak."""
    ratio = frequency_hz / natural_hz
    return 1 / (1 + ((ratio - 1 / ratio) / (2 * damping)) ** 2)


def _averaged(values: NDArray) -> NDArray[np.float64]:
    group = -(-len(values) // _MAX_POINTS)
    return values[: len(values) // group * group].reshape(-1, group).mean(axis=1)


def fit_resonance(
    frequency_hz: NDArray, density: NDArray, guess_hz: float, guess_damping: float
) -> Resonance:
    if density.max() > _ONE_LINE * density.sum():
        variance = float(density.sum() * (frequency_hz[1] - frequency_hz[0]))
        return Resonance(float(frequency_hz[density.argmax()]), 0.0, 0.0, 0.0, variance, math.inf)
    frequency_hz, density = _averaged(frequency_hz), _averaged(density)
    top, spacing_hz = density.max(), frequency_hz[1] - frequency_hz[0]
    measured = np.maximum(density / top, 1e-30)
    place = np.linspace(-1, 1, len(measured))

    def parts(parameters: NDArray) -> tuple[NDArray, NDArray]:
        shift, log_damping, log_strength, tilt, log_floor, floor_tilt = parameters
        damping = math.exp(log_damping)
        response = _response(frequency_hz, guess_hz + shift * spacing_hz, damping)
        # The tilt takes up the measured quantity, the slope of the excitation and the neighbouring modes.
        return np.exp(log_strength + tilt * place) * response / damping**2, np.exp(
            log_floor + floor_tilt * place
        )

    def residuals(parameters: NDArray) -> NDArray:
        return _deviances(measured, np.log(np.add(*parts(parameters))))

    shifts = (frequency_hz[[0, -1]] - guess_hz) / spacing_hz
    lower = (shifts[0], math.log(_MIN_DAMPING), -80, -10, -70, -5)
    upper = (shifts[1], math.log(MAX_DAMPING), 20, 10, 1, 5)
    strength = measured.sum() / _response(frequency_hz, guess_hz, guess_damping).sum() * guess_damping**2
    start = (
        0.1,
        math.log(guess_damping),
        math.log(strength),
        0,
        math.log(np.percentile(measured, 20) / 2),
        0,
    )
    fit = scipy.optimize.least_squares(
        residuals, np.clip(start, lower, upper), bounds=(lower, upper), max_nfev=80, ftol=1e-6
    )
    smooth = scipy.optimize.least_squares(
        lambda line: _deviances(measured, line[0] + line[1] * place),
        (math.log(measured.mean()), 0),
        ftol=1e-4,
    )
    scatter = 2 * fit.cost / (len(measured) - len(start))
    deviations = np.sqrt(scatter * np.abs(np.diag(np.linalg.pinv(fit.jac.T @ fit.jac, hermitian=True))))
    damping = math.exp(fit.x[1])
    peak, floor = parts(fit.x)
    return Resonance(
        frequency_hz=float(guess_hz + fit.x[0] * spacing_hz),
        damping_ratio=damping,
        frequency_sd_hz=float(deviations[0] * spacing_hz),
        damping_sd=float(deviations[1] * damping),
        variance=float(np.sum(measured * peak / (peak + floor)) * top * spacing_hz),
        evidence=float(2 * (smooth.cost - fit.cost) / max(scatter, _LEAST_SCATTER)),
    )
