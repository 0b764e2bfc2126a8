"""Stress from gauges in a row or in a pair: at a weld toe, and in its bending and axial parts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats, float_array
from calibration.errors import CalibrationError

# The IIW's factors for gauges 0.4 and 1.0 wall thicknesses from the toe, rounded as published.
_IIW_FACTORS = (1.67, -0.67)


def stack_signals(*signals: ArrayLike) -> Floats:
    """Simultaneous signals as the rows of one array."""
    arrays = [float_array(signal) for signal in signals]
    if len({array.shape for array in arrays}) > 1:
        sizes = ", ".join(str(array.size) for array in arrays)
        raise CalibrationError(
            f"the gauges have {sizes} samples, so they were not read together. Resample them to one rate."
        )
    return np.stack(arrays)


def hot_spot_factors(gauges: int, distances_mm: Sequence[float] | None = None) -> tuple[float, ...]:
    """The share of each gauge in the stress at the toe: a line through two, a parabola through three."""
    if gauges not in (2, 3):
        raise CalibrationError(f"a hot spot cannot be found from {gauges} gauge(s). Give two or three.")
    if distances_mm is None and gauges == 2:
        return _IIW_FACTORS
    places = np.asarray(() if distances_mm is None else distances_mm, dtype=np.float64)
    if places.shape != (gauges,) or not (
        np.isfinite(places).all() and (np.diff(places, prepend=0) > 0).all()
    ):
        raise CalibrationError(
            f"{gauges} gauges need {gauges} distances from the weld toe. Give them above zero, nearest first."
        )
    others = [np.delete(places, index) for index in range(gauges)]
    return tuple(float(np.prod(rest / (rest - place))) for place, rest in zip(places, others, strict=True))


def hot_spot_stress(stresses: Sequence[ArrayLike], *, distances_mm: Sequence[float] | None = None) -> Floats:
    """Extrapolate stresses to the weld toe, by a line through two gauges or a parabola through three.

    Parameters
    ----------
    stresses : sequence of array_like
        Simultaneous stresses at two or three gauges, in MPa, nearest the toe first.
    distances_mm : sequence of float, optional
        Each gauge's distance from the toe, in mm. Without it, two gauges stand 0.4 and 1.0 wall thicknesses
        from the toe and take the IIW's factors, 1.67 and -0.67.

    Returns
    -------
    ndarray
        The structural hot-spot stress, in MPa.

    Examples
    --------
    >>> float(hot_spot_stress([120, 100]).round(1))
    133.4
    """
    factors, rows = hot_spot_factors(len(stresses), distances_mm), stack_signals(*stresses)
    return np.sum([factor * row for factor, row in zip(factors, rows, strict=True)], axis=0)


def bending_stress(first: ArrayLike, opposite: ArrayLike) -> Floats:
    """The bending stress at the first of two gauges, in MPa: half their difference.

    Parameters
    ----------
    first, opposite : array_like
        Simultaneous stresses on opposite faces of a symmetric section, in MPa.

    Examples
    --------
    >>> float(bending_stress(120, -80))
    100.0
    """
    near, far = stack_signals(first, opposite)
    return (near - far) / 2


def axial_stress(first: ArrayLike, opposite: ArrayLike) -> Floats:
    """The axial stress between two gauges, in MPa: their mean.

    Parameters
    ----------
    first, opposite : array_like
        Simultaneous stresses on opposite faces of a symmetric section, in MPa.

    Examples
    --------
    >>> float(axial_stress(120, -80))
    20.0
    """
    near, far = stack_signals(first, opposite)
    return (near + far) / 2
