"""Cycles expected of a Gaussian stress with a given spectrum: narrow band, Dirlik and Tovo-Benasciutti."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.checks import LifeError, require_one_of
from processing.cycles import Cycles

SpectralMethod = Literal["narrow-band", "dirlik", "tovo-benasciutti"]
SPECTRAL_METHODS: tuple[SpectralMethod, ...] = get_args(SpectralMethod)

# Amplitudes, in standard deviations, at which the distributions are summed.
_EDGES = np.concatenate([[0.0], np.geomspace(1e-2, 12, 900)])
_MIDDLES = (_EDGES[:-1] + _EDGES[1:]) / 2
_ONE_FREQUENCY = 0.9999  # above this irregularity both wide-band formulas tend to 0 / 0


@dataclass(frozen=True)
class SpectralMoments:
    """The moments of a one-sided spectral density G in MPa^2/Hz: m_k = integral of f^k G(f) df.

    Parameters
    ----------
    m0, m1, m2, m4 : float
        The moments of order 0, 1, 2 and 4, in MPa^2 Hz^k. `m0` is the variance.
    """

    m0: float
    m1: float
    m2: float
    m4: float

    def __post_init__(self) -> None:
        if not all(0 < moment < math.inf for moment in (self.m0, self.m1, self.m2, self.m4)):
            raise LifeError("the spectrum holds no vibration. Give a density above zero at some frequency.")

    @classmethod
    def of(cls, frequency_hz: ArrayLike, density: ArrayLike) -> "SpectralMoments":
        """Integrate the moments of a spectrum by the trapezoidal rule.

        Parameters
        ----------
        frequency_hz : array_like
            Rising frequencies in Hz.
        density : array_like
            The one-sided power spectral density in MPa^2/Hz.
        """
        frequency = np.asarray(frequency_hz, dtype=float)
        return cls(*(float(np.trapezoid(frequency**order * density, frequency)) for order in (0, 1, 2, 4)))

    @property
    def crossings_hz(self) -> float:
        """The expected upward crossings of the mean in a second, sqrt(m2 / m0)."""
        return math.sqrt(self.m2 / self.m0)

    @property
    def peaks_hz(self) -> float:
        """The expected peaks in a second, sqrt(m4 / m2)."""
        return math.sqrt(self.m4 / self.m2)

    @property
    def alpha1(self) -> float:
        """The bandwidth parameter m1 / sqrt(m0 m2). It is 1 for a single frequency."""
        return self.m1 / math.sqrt(self.m0 * self.m2)

    @property
    def alpha2(self) -> float:
        """The irregularity factor m2 / sqrt(m0 m4): crossings over peaks. It is 1 for a single frequency."""
        return self.crossings_hz / self.peaks_hz


def dirlik_coefficients(moments: SpectralMoments) -> tuple[float, float, float, float, float]:
    """D1, D2, D3, R and Q."""
    alpha2 = moments.alpha2
    mean_frequency = moments.alpha1 * alpha2
    d1 = max(2 * (mean_frequency - alpha2**2) / (1 + alpha2**2), 1e-12)
    r = (alpha2 - mean_frequency - d1**2) / (1 - alpha2 - d1 + d1**2)
    d2 = (1 - alpha2 - d1 + d1**2) / (1 - r)
    # Dirlik's Q = 1.25 (alpha2 - D3 - D2 R) / D1 reduces to this.
    return d1, d2, 1 - d1 - d2, r, 1.25 * d1


def tovo_benasciutti_weight(moments: SpectralMoments) -> float:
    """The 2005 weighting b of the narrow-band damage against that of range counting."""
    a1, a2 = moments.alpha1, moments.alpha2
    weight = (a1 - a2) * (1.112 * (1 + a1 * a2 - a1 - a2) * math.exp(2.11 * a2) + a1 - a2) / (a2 - 1) ** 2
    return min(max(weight, 0.0), 1.0)


def _rayleigh_above(scale: float) -> Floats:
    return np.exp(-((_EDGES / max(abs(scale), 1e-12)) ** 2) / 2)


def spectral_cycles(moments: SpectralMoments, method: SpectralMethod, *, mean_mpa: float = 0.0) -> Cycles:
    """The cycles expected in one second of a Gaussian stress with a given spectrum.

    Parameters
    ----------
    moments : SpectralMoments
        The moments of the spectrum.
    method : {"narrow-band", "dirlik", "tovo-benasciutti"}
        Rayleigh amplitudes at the rate of crossings, Dirlik's distribution, or that of Tovo and
        Benasciutti with their 2005 weighting.
    mean_mpa : float
        The mean given to every cycle, in MPa.

    Returns
    -------
    processing.Cycles
        Ranges in MPa with fractional counts. They take any S-N curve, with its knees and cut-off.

    Examples
    --------
    >>> moments = SpectralMoments.of([1.9, 2.0, 2.1], [0, 1000, 0])
    >>> round(spectral_cycles(moments, "dirlik").total, 2)
    2.0
    """
    require_one_of("`method`", method, SPECTRAL_METHODS)
    narrow = moments.crossings_hz * _rayleigh_above(1.0)
    if method == "narrow-band" or moments.alpha2 > _ONE_FREQUENCY:
        above = narrow
    elif method == "dirlik":
        d1, d2, d3, r, q = dirlik_coefficients(moments)
        above = moments.peaks_hz * (
            d1 * np.exp(-_EDGES / q) + d2 * _rayleigh_above(r) + d3 * _rayleigh_above(1)
        )
    else:
        weight = tovo_benasciutti_weight(moments)
        above = weight * narrow + (1 - weight) * moments.peaks_hz * _rayleigh_above(moments.alpha2)
    count = np.maximum(-np.diff(above), 0.0)
    return Cycles(2 * math.sqrt(moments.m0) * _MIDDLES, np.full(count.shape, mean_mpa), count)
