"""How evenly a row of flat-fan nozzles covers the ground.

Each nozzle's deposit is assumed triangular: highest beneath it, falling in a straight line to nothing at the
fan's edge, with the same flow at every height. Wind, drift and fore-and-aft whip are left out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boomcore.arrays import DataFrame, Floats, data_frame, float_array
from boomcore.display import Displayed
from boomcore.findings import Finding
from boomsim.errors import BoomsimError, require_within

PATTERN = "triangular"
MAX_NOZZLES = 1000
_POINTS_PER_SPACING = 40
_LOWEST_M = 0.01  # a nozzle on or in the ground counts as this high


@dataclass(frozen=True, kw_only=True)
class Nozzles:
    """A row of equal flat-fan nozzles, each assumed to leave a triangular deposit.

    Parameters
    ----------
    angle_deg : float
        The full angle of a fan, in degrees.
    spacing_m : float
        Distance between nozzles, in m.
    dose_tolerance : float
        The allowed deviation from the mean dose, as a share of it.

    Examples
    --------
    The overlap height is 0.5 m / tan 40 degrees:

    >>> round(Nozzles(angle_deg=80, spacing_m=0.5).overlap_height_m, 3)
    0.596
    """

    angle_deg: float = 80.0
    spacing_m: float = 0.5
    dose_tolerance: float = 0.1

    def __post_init__(self) -> None:
        require_within("fan angle", self.angle_deg, 10, 170, "degrees")
        require_within("nozzle spacing", self.spacing_m, 0.05, 5, "m")
        require_within("dose tolerance", self.dose_tolerance, 0.001, 0.9)

    @property
    def overlap_height_m(self) -> float:
        """The height in m at which two fans reach every point, and the dose is even."""
        return self.spacing_m / math.tan(math.radians(self.angle_deg) / 2)

    @property
    def even_band_m(self) -> tuple[float, float]:
        """The lowest and highest height in m around `overlap_height_m` with the dose within tolerance."""
        tolerance = self.dose_tolerance
        above = math.inf
        if tolerance < 1 / 8:  # above the overlap height the deviation never passes 1/8
            above = (1 - 2 * tolerance - math.sqrt(1 - 8 * tolerance)) / (2 + 2 * tolerance)
        return self.overlap_height_m / (1 + tolerance), self.overlap_height_m * (1 + above)

    def dose_deviation(self, height_m: ArrayLike) -> Floats:
        """The largest deviation from the mean dose under a long level boom, as a share of the mean.

        It lies beneath the nozzles.

        Parameters
        ----------
        height_m : array_like
            Height of the nozzles above the crop, in m.
        """
        reach, part = self._reach(height_m)
        return part * (1 - part) / reach**2

    def dose_variation(self, height_m: ArrayLike) -> Floats:
        """The dose's coefficient of variation across a long level boom.

        Parameters
        ----------
        height_m : array_like
            Height of the nozzles above the crop, in m.
        """
        reach, part = self._reach(height_m)
        excess = np.minimum(part, 1 - part)
        return np.sqrt(2 * excess**3 / 3 - excess**4) / reach**2

    def _reach(self, height_m: ArrayLike) -> tuple[Floats, Floats]:
        """A fan's half-width in nozzle spacings, and its fractional part."""
        reach = np.maximum(np.asarray(height_m, dtype=np.float64), _LOWEST_M) / self.overlap_height_m
        return reach, reach % 1


@dataclass(frozen=True, eq=False)
class DoseProfile(Displayed):
    """The dose across the ground beneath a boom.

    Parameters
    ----------
    position_m : ndarray
        Distance from the centre line in m, negative to the left.
    dose : ndarray
        The dose there, as a share of the intended one.
    counted : ndarray of bool
        Which points enter the figures: all but the edge strips that the next pass completes.
    """

    position_m: Floats
    dose: Floats
    counted: NDArray[np.bool_]

    _shown = ("lowest", "highest", "variation")

    @property
    def lowest(self) -> float:
        """The lowest counted dose, as a share of the intended one."""
        return float(self.dose[self.counted].min())

    @property
    def highest(self) -> float:
        """The highest counted dose, as a share of the intended one."""
        return float(self.dose[self.counted].max())

    @property
    def variation(self) -> float:
        """The coefficient of variation of the counted dose."""
        return float(self.dose[self.counted].std() / self.dose[self.counted].mean())

    def to_frame(self) -> DataFrame:
        """A row for each point: position_m, dose and counted."""
        return data_frame(vars(self))


@dataclass(frozen=True)
class HeightQuality(Displayed):
    """How well a boom's tip kept its height. Shares are of the valid samples.

    Parameters
    ----------
    target_height_m, tolerance_m : float
        The intended height above the crop, and the allowed deviation either way, in m.
    lowest_m, highest_m : float
        The extremes of the height, in m.
    within_tolerance_share, too_low_share, too_high_share : float
        The shares of the time within, below and above the tolerance.
    even_dose_share : float
        The share of the time in which the dose beneath the tip is within the nozzles' `dose_tolerance`.
    median_variation : float
        The median over time of the dose's coefficient of variation.
    findings : tuple of Finding
        Invalid samples, a height that never changes, and a tip that strikes the crop.
    """

    target_height_m: float
    tolerance_m: float
    lowest_m: float
    highest_m: float
    within_tolerance_share: float
    too_low_share: float
    too_high_share: float
    even_dose_share: float
    median_variation: float
    findings: tuple[Finding, ...]


def dose_across(
    nozzles: Nozzles, height_m: float, *, width_m: float = 24.0, roll_deg: float = 0.0
) -> DoseProfile:
    """The dose beneath a straight boom, as the sum of its nozzles' triangular deposits.

    Parameters
    ----------
    nozzles : Nozzles
        The nozzles along the boom.
    height_m : float
        Height of the boom's centre above the crop, in m.
    width_m : float
        Width of the boom, in m.
    roll_deg : float
        Roll with the right side up, in degrees.

    Examples
    --------
    At the overlap height the triangles add up to an even dose:

    >>> profile = dose_across(Nozzles(), Nozzles().overlap_height_m)
    >>> round(profile.lowest, 6), round(profile.highest, 6)
    (1.0, 1.0)
    """
    require_within("nozzle height", height_m, 0.05, 10, "m")
    require_within("boom's roll", roll_deg, -15, 15, "degrees")
    require_within("boom's width", width_m, 2 * nozzles.spacing_m, MAX_NOZZLES * nozzles.spacing_m, "m")
    count = round(width_m / nozzles.spacing_m)
    nozzles_m = (np.arange(count) - (count - 1) / 2) * nozzles.spacing_m
    heights_m = height_m + nozzles_m * math.sin(math.radians(roll_deg))
    if heights_m.min() < _LOWEST_M:
        raise BoomsimError(
            f"a roll of {roll_deg:g} degrees puts the tip in the ground. Give less, or more height."
        )
    reaches_m = heights_m / nozzles.overlap_height_m * nozzles.spacing_m
    steps = np.arange(-2 * _POINTS_PER_SPACING, (count + 1) * _POINTS_PER_SPACING + 1)
    position_m = nozzles_m[0] + steps * nozzles.spacing_m / _POINTS_PER_SPACING
    dose = np.zeros_like(position_m)
    for at_m, reach_m in zip(nozzles_m, reaches_m, strict=True):
        dose += np.maximum(1 - np.abs(position_m - at_m) / reach_m, 0) * nozzles.spacing_m / reach_m
    inset_m = np.maximum(reaches_m[[0, -1]] - nozzles.spacing_m, 0)
    counted = (position_m >= nozzles_m[0] + inset_m[0]) & (position_m < nozzles_m[-1] - inset_m[1])
    if counted.sum() < _POINTS_PER_SPACING:
        raise BoomsimError("the fans are wider than the boom. Give a wider boom or a lower height.")
    return DoseProfile(position_m, dose, counted)


def height_quality(
    nozzles: Nozzles,
    heights_m: ArrayLike,
    *,
    target_height_m: float | None = None,
    tolerance_m: float | None = None,
) -> HeightQuality:
    """Find for how much of a run a tip kept its height, and the dose beneath it stayed even.

    Parameters
    ----------
    nozzles : Nozzles
        The nozzles along the boom.
    heights_m : array_like
        The tip's height above the crop in m, evenly sampled. NaN marks an invalid sample.
    target_height_m : float, optional
        The intended height, in m; by default the overlap height.
    tolerance_m : float, optional
        The allowed deviation either way, in m; by default the drop from the overlap height that the dose
        tolerance allows.

    Examples
    --------
    >>> quality = height_quality(Nozzles(), [0.3, 0.5, 0.55, 0.8], target_height_m=0.5, tolerance_m=0.1)
    >>> quality.within_tolerance_share
    0.5
    """
    target_height_m = nozzles.overlap_height_m if target_height_m is None else target_height_m
    if tolerance_m is None:
        tolerance_m = nozzles.overlap_height_m - nozzles.even_band_m[0]
    require_within("target height", target_height_m, 0.05, 10, "m")
    require_within("height tolerance", tolerance_m, 1e-5, 10, "m")
    samples_m = float_array(heights_m).ravel()
    valid_m = samples_m[np.isfinite(samples_m)]
    if not len(valid_m):
        raise BoomsimError("there are no valid heights. Check the channel and its sensor.")
    require_within("tip's median height", float(np.median(valid_m)), 0.05, 10, "m")
    error_m = valid_m - target_height_m
    return HeightQuality(
        target_height_m,
        tolerance_m,
        lowest_m=float(valid_m.min()),
        highest_m=float(valid_m.max()),
        within_tolerance_share=float(np.mean(np.abs(error_m) <= tolerance_m)),
        too_low_share=float(np.mean(error_m < -tolerance_m)),
        too_high_share=float(np.mean(error_m > tolerance_m)),
        even_dose_share=float(np.mean(nozzles.dose_deviation(valid_m) <= nozzles.dose_tolerance)),
        median_variation=float(np.median(nozzles.dose_variation(valid_m))),
        findings=tuple(_height_findings(valid_m, len(samples_m))),
    )


def _height_findings(valid_m: Floats, samples: int) -> Iterator[Finding]:
    if len(valid_m) < samples:
        message = (
            f"{samples - len(valid_m)} of {samples} heights are invalid and were left out of the shares."
        )
        yield Finding("heights_invalid", message)
    if np.ptp(valid_m) == 0:
        yield Finding("height_constant", "The height never changes: the sensor may be dead.")
    if (valid_m <= 0).any():
        message = f"The tip is at or below the crop for {np.mean(valid_m <= 0):.2%} of the run."
        yield Finding("tip_strike", message)
