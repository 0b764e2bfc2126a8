"""Stress intensity of a through crack that grows both ways round a tube from its tension face.

The table holds K / (stress sqrt(pi a)) from the finite elements in tools/, where a is the half-length round
the outer surface. docs/methods/cracks.md gives the method and its accuracy.
"""

import functools
import json
import math
from importlib import resources

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.tube import Loading, RoundTube, Section, require_loading

_LONGEST_HALF_ANGLE = math.radians(150)
_DEEPEST_SHARE_OF_HEIGHT = 0.85
# Outside the table the factor rises this many times as steeply as it changes at the table's edge.
_EXTRAPOLATION_STEEPNESS = 2.0


def intensity_per_mpa(section: Section, half_length_mm: ArrayLike, loading: Loading) -> Floats:
    """K in MPa m^0.5 per MPa of nominal stress, averaged along the crack's front.

    It is continuous and never falls as the crack grows. Past `longest_half_length_mm` it is not a solution:
    it only stays finite, for a caller's last step.

    Parameters
    ----------
    section : Tube or RoundTube
        The tube.
    half_length_mm : array_like
        The crack's half-length round the outer surface from the middle of the tension face, in mm.
    loading : {"bending", "axial"}
        Whether the nominal stress is that of the outer fibre in bending, or the force over the whole area.
    """
    lengths_mm, log_intensities = _curve(section, loading)
    half_length = np.asarray(half_length_mm, dtype=float)
    tabled = np.exp(
        np.interp(np.log(np.maximum(half_length, lengths_mm[0])), np.log(lengths_mm), log_intensities)
    )
    return tabled * np.sqrt(np.clip(half_length / lengths_mm[0], 0, 1))


def longest_half_length_mm(section: Section) -> float:
    """Where the solution ends: at 150 degrees, or at 0.85 of the height or the far flange if that is nearer.

    Parameters
    ----------
    section : Tube or RoundTube
        The tube.
    """
    if isinstance(section, RoundTube):
        return _LONGEST_HALF_ANGLE * section.diameter_mm / 2
    depth_mm = min(_DEEPEST_SHARE_OF_HEIGHT * section.height_mm, section.height_mm - section.wall_mm)
    return float(section.half_length_at(depth_mm))


def covers(section: Section) -> bool:
    """Whether the tube's proportions lie within the table. Outside it K is extrapolated upwards.

    Parameters
    ----------
    section : Tube or RoundTube
        The tube.
    """
    table = _table_for(section)
    return all(table[name][0] <= value <= table[name][-1] for name, value in proportions(section).items())


def proportions(section: Section) -> dict[str, float]:
    """The table's axes. They use the hollow's sizes, so that every point of the table is a possible tube."""
    hollow_width_mm = section.width_mm - 2 * section.wall_mm
    axes = {"hollow_width_over_wall": hollow_width_mm / section.wall_mm}
    if not isinstance(section, RoundTube):
        axes["hollow_height_over_width"] = (section.height_mm - 2 * section.wall_mm) / hollow_width_mm
    return axes


def half_lengths_mm(section: Section, places: Floats) -> Floats:
    """Turn the table's places into half-lengths.

    A place runs from 0 to 1 round half of a round tube. In a rectangular one it runs from 0 to 1 along the
    flange, to 2 round the corner and to 3 down the web.
    """
    if isinstance(section, RoundTube):
        return places * section.perimeter_mm / 2
    corner_mm, wall_mm = section.width_mm / 2, section.wall_mm
    ends_mm = [0, corner_mm - wall_mm, corner_mm + wall_mm, corner_mm + section.height_mm - wall_mm]
    return np.interp(places, [0, 1, 2, 3], ends_mm)


@functools.cache
def _tables() -> dict[str, dict[str, Floats]]:
    stored = json.loads(resources.files(__package__).joinpath("through_wall.json").read_text("utf-8"))
    return {shape: {name: np.array(rows) for name, rows in table.items()} for shape, table in stored.items()}


def _table_for(section: Section) -> dict[str, Floats]:
    return _tables()["round" if isinstance(section, RoundTube) else "rectangular"]


def _spline_weights(nodes: Floats, at: float) -> Floats:
    """The weights of the nodes' values in a not-a-knot cubic spline's value and slope at one point.

    SciPy's spline gives the same, but importing it takes longer than an assessment.
    """
    powers, knots, points = np.arange(min(len(nodes), 4)), nodes[2:-2], np.append(nodes, at)[:, None]
    basis = np.hstack([points**powers, np.maximum(points - knots, 0) ** 3])
    slope = np.append(powers * at ** np.maximum(powers - 1, 0), 3 * np.maximum(at - knots, 0) ** 2)
    return np.array([basis[-1], slope]) @ np.linalg.inv(basis[:-1])


@functools.lru_cache(maxsize=1024)
def _curve(section: Section, loading: Loading) -> tuple[Floats, Floats]:
    """Half-lengths in mm, and the logarithm of K per MPa at each."""
    require_loading(loading)
    table = _table_for(section)
    log_factors = np.log(table[loading])
    for name, value in proportions(section).items():
        axis = np.log(table[name])
        inside = np.clip(math.log(value), axis[0], axis[-1])
        at, slope = np.tensordot(_spline_weights(axis, inside), log_factors, axes=1)
        log_factors = at + _EXTRAPOLATION_STEEPNESS * abs(slope * (math.log(value) - inside))
    lengths_mm = half_lengths_mm(section, table["places"])
    # The stiff corner lets K dip just before it. The crack is not given the benefit of that.
    return lengths_mm, np.maximum.accumulate(log_factors + np.log(math.pi * lengths_mm / 1000) / 2)
