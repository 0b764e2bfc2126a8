"""Paris's law from crack lengths measured against cycles, and how well it predicts other specimens."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from boomcore.arrays import Floats
from boomcore.display import Displayed
from boomcore.findings import Finding
from lifecalc.checks import LifeError, require_between, require_positive
from lifecalc.crack.geometry import Geometry
from lifecalc.crack.laws import ParisLaw

_FASTEST_PARIS_M = 5e-6
_FEWEST_FOR_SCATTER = 3
FEWEST_TO_HOLD_OUT = 2 * _FEWEST_FOR_SCATTER


@dataclass(frozen=True, eq=False)
class CrackTest(Displayed):
    """The crack lengths measured on one specimen under constant amplitude.

    Parameters
    ----------
    name : str
        The specimen's name, for messages.
    cycles, size_mm : numpy.ndarray
        The cycles applied and the crack's size in mm at each reading, in any order.
    range_mpa : float
        The nominal stress range in MPa, as the specimen's geometry defines it.
    """

    name: str
    cycles: Floats
    size_mm: Floats
    range_mpa: float


@dataclass(frozen=True, eq=False)
class ParisFit(Displayed):
    """The median specimen's law da/dN = C dK^n, as `fit_paris` gives it.

    Parameters
    ----------
    coefficient_m : float
        C, for growth in m per cycle with dK in MPa m^0.5.
    exponent : float
        The exponent n.
    log10_sd : float or None
        The standard deviation of log10 C, and so of log10 life, between specimens. None with under three.
    specimens : int
        The number of specimens.
    delta_k, rate_m : numpy.ndarray
        The measured points: dK in MPa m^0.5, and the secant rate in m per cycle.
    findings : tuple of Finding
        Readings that were left out, and reasons to doubt the fit.
    """

    coefficient_m: float
    exponent: float
    log10_sd: float | None
    specimens: int
    delta_k: Floats
    rate_m: Floats
    findings: tuple[Finding, ...]

    def law(self, *, threshold: float = 0.0) -> ParisLaw:
        """The fitted line as a growth law.

        Parameters
        ----------
        threshold : float
            The threshold of dK in MPa m^0.5, which the fit does not give.
        """
        return ParisLaw(coefficient_m=self.coefficient_m, exponent=self.exponent, threshold=threshold)


@dataclass(frozen=True)
class Prediction:
    """How well a fit predicts other specimens, as `hold_out` gives it.

    A ratio is predicted over measured cycles, from a specimen's first reading to its last.

    Parameters
    ----------
    specimens : int
        The number of specimens predicted.
    median_ratio, lowest_ratio, highest_ratio : float
        The median and the extremes of their ratios.
    rms_error : float
        The root mean square of ratio - 1.
    share_in_band : float or None
        The share of them within the fit's 10 to 90 % lives, ideally 0.8. None if the fit has no scatter.
    """

    specimens: int
    median_ratio: float
    lowest_ratio: float
    highest_ratio: float
    rms_error: float
    share_in_band: float | None


def _rising(test: CrackTest, geometry: Geometry) -> tuple[Floats, Floats]:
    """The readings at which the crack is longer than at any before."""
    require_positive(f"the stress range of specimen {test.name}", test.range_mpa)
    if not (np.isfinite(test.cycles) & (test.size_mm > 0) & (test.size_mm < geometry.boundary_mm)).all():
        raise LifeError(
            f"specimen {test.name} has a reading that is missing, or a crack outside 0 to "
            f"{geometry.boundary_mm:g} mm. Check the columns, their units and the specimen's width."
        )
    cycles, first = np.unique(test.cycles, return_index=True)
    if len(cycles) < len(test.cycles):
        raise LifeError(
            f"specimen {test.name} has two readings at one number of cycles. If the table holds several "
            "specimens, name the column that tells them apart."
        )
    size_mm = test.size_mm[first]
    rising = np.diff(np.maximum.accumulate(size_mm), prepend=0.0) > 0
    if rising.sum() < 3:
        raise LifeError(f"specimen {test.name} has fewer than 3 readings of a growing crack. Remove it.")
    return cycles[rising], size_mm[rising]


def _unit_life(test: CrackTest, size_mm: Floats, geometry: Geometry, exponent: float) -> float:
    """Cycles from the first size to the last if the coefficient were 1."""
    sizes = np.geomspace(size_mm[0], size_mm[-1], 400)
    return float(
        np.trapezoid((test.range_mpa * geometry.intensity_per_mpa(sizes)) ** -exponent, sizes * 1e-3)
    )


def fit_paris(tests: Sequence[CrackTest], geometry: Geometry) -> ParisFit:
    """Fit Paris's law, da/dN = C dK^n, to crack lengths measured against cycles.

    One exponent is fitted to the logarithms of all the secant rates, each specimen about its own mean.
    Each specimen then gets the C that reproduces its life, and their geometric mean is returned.

    Parameters
    ----------
    tests : sequence of CrackTest
        The specimens, each with three or more readings of a growing crack.
    geometry : Geometry
        Their stress intensity solution, such as `specimen_geometry` gives.

    Examples
    --------
    >>> from lifecalc import UniformFactor
    >>> size_mm = np.geomspace(2, 20, 30)
    >>> test = CrackTest("A", 1e6 * (2**-0.5 - size_mm**-0.5), size_mm, range_mpa=100)
    >>> round(fit_paris([test], UniformFactor(1.12, limit_mm=50)).exponent, 2)
    3.0
    """
    if not tests:
        raise LifeError(
            "there are no crack readings. Give cycles and crack lengths for at least one specimen."
        )
    readings = [_rising(test, geometry) for test in tests]
    rates = [1e-3 * np.diff(size) / np.diff(cycles) for cycles, size in readings]
    delta_k = [
        test.range_mpa * geometry.intensity_per_mpa((size[:-1] + size[1:]) / 2)
        for test, (_, size) in zip(tests, readings, strict=True)
    ]
    # Each specimen about its own mean: a fast one reaches higher K, which would tilt a pooled line.
    x, y = (
        np.concatenate([np.log(each) - np.log(each).mean() for each in column]) for column in (delta_k, rates)
    )
    exponent = float(x @ y / (x @ x))
    require_between("the fitted exponent (check the columns)", exponent, 1, 20)
    log10_c = np.log10(
        [
            _unit_life(test, size, geometry, exponent) / (cycles[-1] - cycles[0])
            for test, (cycles, size) in zip(tests, readings, strict=True)
        ]
    )
    sd = float(log10_c.std(ddof=1)) if len(tests) >= _FEWEST_FOR_SCATTER else None
    dropped = sum(len(test.cycles) - len(cycles) for test, (cycles, _) in zip(tests, readings, strict=True))
    points = np.concatenate(delta_k), np.concatenate(rates)
    findings = tuple(_fit_findings(len(tests), dropped, float(np.median(points[1]))))
    return ParisFit(float(10 ** log10_c.mean()), exponent, sd, len(tests), *points, findings)


def _fit_findings(specimens: int, dropped: int, typical_rate_m: float) -> Iterator[Finding]:
    if dropped:
        yield Finding("readings_dropped", f"{dropped} readings show no further growth and are left out.")
    if specimens < _FEWEST_FOR_SCATTER:
        yield Finding("weak_fit", "Fewer than three specimens do not show the scatter, so it is assumed.")
    if typical_rate_m > _FASTEST_PARIS_M:
        yield Finding(
            "cycles_scale",
            f"The cracks grow {1e3 * typical_rate_m:.2g} mm a cycle, too fast for Paris's law. If the "
            "cycles are in thousands, give a cycles scale of 1000.",
        )


def predict_tests(fit: ParisFit, tests: Sequence[CrackTest], geometry: Geometry) -> Prediction:
    def ratio(test: CrackTest) -> float:
        cycles, size_mm = _rising(test, geometry)
        return (
            _unit_life(test, size_mm, geometry, fit.exponent) / fit.coefficient_m / (cycles[-1] - cycles[0])
        )

    ratios = np.array([ratio(test) for test in tests])
    in_band = None
    if fit.log10_sd is not None:
        in_band = float((abs(np.log10(ratios)) <= NormalDist().inv_cdf(0.9) * fit.log10_sd).mean())
    lowest, median, highest = np.quantile(ratios, [0, 0.5, 1]).tolist()
    return Prediction(
        len(tests), median, lowest, highest, float(np.sqrt(np.mean((ratios - 1) ** 2))), in_band
    )


def hold_out(tests: Sequence[CrackTest], geometry: Geometry, *, seed: int = 0) -> Prediction:
    """Fit Paris's law to a random half of the specimens, and predict the lives of the other half.

    Parameters
    ----------
    tests : sequence of CrackTest
        Six or more specimens.
    geometry : Geometry
        Their stress intensity solution.
    seed : int
        The seed of the random split.
    """
    require_between("the number of specimens", len(tests), FEWEST_TO_HOLD_OUT, float("inf"))
    require_between("`seed`", seed, 0, 2**63)
    shuffled = [tests[index] for index in np.random.default_rng(seed).permutation(len(tests))]
    half = len(tests) // 2
    return predict_tests(fit_paris(shuffled[:half], geometry), shuffled[half:], geometry)
