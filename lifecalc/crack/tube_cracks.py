"""The cracks of a measured life: at the surface of a tube or a weld's toe, then through the wall."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.crack import through_wall
from lifecalc.crack.geometry import Geometry, newman_raju
from lifecalc.tube import Loading, Section

_VALID_DEPTH = 0.8  # of the wall, for Newman and Raju's solution


def weld_toe_factor(depth_mm: ArrayLike, wall_mm: float) -> Floats:
    """Mk of the JCSS Probabilistic Model Code, for axial stress and a weld footprint over two walls.

    >>> weld_toe_factor([0.1, 1.0, 5.0], 10.0).round(3).tolist()
    [2.564, 1.315, 1.0]
    """
    share = np.asarray(depth_mm, dtype=float) / wall_mm
    # The two fits cross at 0.066. Their maximum avoids the step at the published 0.073.
    return np.maximum(np.maximum(0.615 * share**-0.31, 0.83 * share**-0.20), 1.0)


@dataclass(frozen=True)
class SurfaceCrack(Geometry):
    """Newman and Raju's crack, sized by its depth. K is the larger of the deepest point's and the surface's.

    It keeps `least_half_length_mm` until it is deep enough to grow on at `aspect`, depth over half-length.
    """

    name = "surface"
    section: Section
    loading: Loading
    aspect: float
    welded: bool = False
    least_half_length_mm: float = 0.0

    @property
    def boundary_mm(self) -> float:
        return min(_VALID_DEPTH * self.section.wall_mm, self.aspect * self.section.width_mm / 4)

    def half_length_mm(self, size_mm: ArrayLike) -> Floats:
        return np.maximum(np.asarray(size_mm) / self.aspect, self.least_half_length_mm)

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        half_length_mm, wall_mm = self.half_length_mm(size_mm), self.section.wall_mm
        # The webs hold the flange's edges, so a long crack is not taken past the solution's half width.
        crack = (
            size_mm,
            half_length_mm,
            wall_mm,
            max(self.section.width_mm / 2, 2 * self.least_half_length_mm),
        )
        plain = np.maximum(newman_raju(*crack, angle_deg=90), newman_raju(*crack, angle_deg=0))
        return plain * weld_toe_factor(size_mm, wall_mm) if self.welded else plain

    def collapse_ratio(self, size_mm: Floats) -> Floats:
        same_area_mm = math.pi / 4 * size_mm * self.half_length_mm(size_mm) / self.section.wall_mm
        return self.section.collapse_ratio(same_area_mm, self.loading)

    def depth_and_length_mm(self, size_mm: Floats) -> tuple[Floats, Floats]:
        return size_mm, 2 * self.half_length_mm(size_mm)


@dataclass(frozen=True)
class ThroughCrack(Geometry):
    """Sized by its half-length round the tube beyond `behind_mm`. K is never below `least_intensity`."""

    name: str
    section: Section
    loading: Loading
    longest_mm: float
    behind_mm: float = 0.0
    least_intensity: float = 0.0

    @property
    def boundary_mm(self) -> float:
        return self.longest_mm - self.behind_mm

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        own = through_wall.intensity_per_mpa(self.section, size_mm + self.behind_mm, self.loading)
        return np.maximum(own, self.least_intensity)

    def collapse_ratio(self, size_mm: Floats) -> Floats:
        return self.section.collapse_ratio(size_mm + self.behind_mm, self.loading)

    def depth_and_length_mm(self, size_mm: Floats) -> tuple[Floats, Floats]:
        return self.section.depth_at(size_mm + self.behind_mm), 2 * (size_mm + self.behind_mm)


@dataclass(frozen=True)
class PublishedShape(Geometry):
    """One of the thesis's cracks within the wall, with a weld's Mk and under either loading.

    K stays within `most_intensity`, that of the same crack once it is through.
    """

    name: str
    shape: Geometry
    section: Section
    loading: Loading
    welded: bool
    most_intensity: float

    @property
    def boundary_mm(self) -> float:
        return self.shape.boundary_mm

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        factor = weld_toe_factor(size_mm, self.section.wall_mm) if self.welded else 1.0
        return np.minimum(self.shape.intensity_per_mpa(size_mm) * factor, self.most_intensity)

    def collapse_ratio(self, size_mm: Floats) -> Floats:
        lost_mm2 = size_mm * self.section.width_mm if self.name == "wall" else math.pi / 2 * size_mm**2
        return self.section.collapse_ratio(lost_mm2 / (2 * self.section.wall_mm), self.loading)
