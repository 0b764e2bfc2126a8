"""The stages a crack goes through, and where each of them ends."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from boomcore.arrays import Floats
from lifecalc.crack.geometry import Geometry

Ending = Literal["fracture", "yield", "boundary"]


@dataclass(frozen=True)
class Stage:
    """One part of a crack's path, with its own stress intensity solution.

    Parameters
    ----------
    geometry : Geometry
        The solution.
    entry_mm : float
        The size in mm with which a crack arrives from the stage before.
    offset_mm : float
        How much of a reported size lies in earlier stages, round a corner of the tube, in mm.
    """

    geometry: Geometry
    entry_mm: float = 0.0
    offset_mm: float = 0.0


@dataclass(frozen=True)
class StageEnd:
    """Where stable growth in a stage ends.

    Parameters
    ----------
    stage : Stage
        The stage.
    size_mm : float
        The crack's size there in mm, without the stage's offset.
    ends_by : {"fracture", "yield", "boundary"}
        A critical K, yield of the remaining section, or the end of the geometry.
    """

    stage: Stage
    size_mm: float
    ends_by: Ending


@functools.lru_cache(maxsize=256)
def _tabulate(geometry: Geometry) -> tuple[Floats, Floats, Floats | None]:
    # Crowded at both ends, where K changes fastest.
    size_mm = geometry.boundary_mm * np.sin(np.linspace(0, np.pi / 2, 1002)[1:-1]) ** 2
    return (
        size_mm,
        np.maximum.accumulate(geometry.intensity_per_mpa(size_mm)),
        geometry.collapse_ratio(size_mm),
    )


def _stage_end(stage: Stage, peak_mpa: float, toughness: float, yield_mpa: float | None) -> StageEnd:
    size_mm, intensity, collapse = _tabulate(stage.geometry)
    ends = [StageEnd(stage, stage.geometry.boundary_mm, "boundary")]
    if peak_mpa * intensity[-1] > toughness:
        ends.append(StageEnd(stage, float(np.interp(toughness / peak_mpa, intensity, size_mm)), "fracture"))
    if yield_mpa is not None and collapse is not None and peak_mpa > yield_mpa * collapse[-1]:
        ends.append(StageEnd(stage, float(np.interp(-peak_mpa / yield_mpa, -collapse, size_mm)), "yield"))
    return min(ends, key=lambda end: end.size_mm)


def stage_ends(
    stages: Sequence[Stage], peak_mpa: float, toughness: float, yield_mpa: float | None
) -> list[StageEnd]:
    """The stages with stable growth; the last ends at the critical crack.

    A critical K ends a stage, and the crack jumps to the next. Yield of the remaining section ends them all.
    """
    ends: list[StageEnd] = []
    for stage in stages:
        end = _stage_end(stage, peak_mpa, toughness, yield_mpa)
        if end.size_mm > stage.entry_mm:
            ends.append(end)
        if end.ends_by == "yield":
            break
    return ends
