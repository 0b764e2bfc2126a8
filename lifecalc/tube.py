"""Rectangular and round tubes: their section properties, whole and with a through crack."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.checks import LifeError, require_between

Loading = Literal["bending", "axial"]

_DIAMETER_SIGN = re.compile(r"^\s*[Øø⌀∅dDФф]")


def require_loading(loading: str) -> None:
    if loading not in get_args(Loading):
        raise LifeError(f"the `loading` {loading!r} is not known. Give 'bending' or 'axial'.")


def _sizes_mm(text: str | Sequence[float]) -> list[float]:
    """The numbers in a section's name, or none if it holds anything else."""
    try:
        parts = re.split("[xXхХ×*]", text.replace(",", ".")) if isinstance(text, str) else text
        return [float(part) for part in parts]
    except (TypeError, ValueError):
        return []


def _stress_ratio(section: "Section", other: "Section", loading: Loading) -> float:
    require_loading(loading)
    if loading == "bending":
        return section.modulus_mm3 / other.modulus_mm3
    return section.area_mm2 / other.area_mm2


@dataclass(frozen=True)
class Tube:
    """A rectangular tube with sharp corners, bent in the plane of its height.

    Parameters
    ----------
    height_mm, width_mm : float
        The outer sizes in mm, from 1 to 5000. The height lies in the plane of bending.
    wall_mm : float
        The wall's thickness in mm, under half of either side.

    Examples
    --------
    >>> tube = Tube.parse("40x25x3")
    >>> str(tube), tube.area_mm2, round(tube.modulus_mm3)
    ('40x25x3', 354.0, 3555)
    """

    height_mm: float
    width_mm: float
    wall_mm: float

    def __post_init__(self) -> None:
        require_between("the tube's `height_mm`", self.height_mm, 1, 5000)
        require_between("the tube's `width_mm`", self.width_mm, 1, 5000)
        if not 0.001 <= self.wall_mm < min(self.height_mm, self.width_mm) / 2:
            raise LifeError(
                f"a tube {self} cannot be made. Give height x width x wall in mm, "
                "with a wall above zero and under half of either side."
            )

    @classmethod
    def parse(cls, text: str | Sequence[float]) -> "Tube":
        """Make a tube from its height, width and wall in mm.

        Parameters
        ----------
        text : str or sequence of float
            Such as "40x25x3" or (40, 25, 3). The x may be Cyrillic, a multiplication sign or a star,
            and a decimal comma is accepted.
        """
        sizes = _sizes_mm(text)
        if len(sizes) != 3:
            raise LifeError(
                f"the section {text!r} is not understood. Give height x width x wall in mm, such as 40x25x3."
            )
        return cls(*sizes)

    def __str__(self) -> str:
        return f"{self.height_mm:g}x{self.width_mm:g}x{self.wall_mm:g}"

    @property
    def area_mm2(self) -> float:
        """The area of the cross-section in mm^2."""
        return 2 * self.wall_mm * (self.height_mm + self.width_mm - 2 * self.wall_mm)

    @property
    def modulus_mm3(self) -> float:
        """The elastic section modulus in mm^3: bending moment over the stress at the outer face."""
        hollow = (self.width_mm - 2 * self.wall_mm) * (self.height_mm - 2 * self.wall_mm) ** 3
        return (self.width_mm * self.height_mm**3 - hollow) / (6 * self.height_mm)

    def thinned(self, loss_mm: float) -> "Tube":
        """The tube after corrosion of its whole outer surface.

        Parameters
        ----------
        loss_mm : float
            The depth lost from every face, in mm.
        """
        return Tube(self.height_mm - 2 * loss_mm, self.width_mm - 2 * loss_mm, self.wall_mm - loss_mm)

    def plastic_modulus_mm3(self, *, depth_mm: ArrayLike = 0.0, flange_loss_mm: ArrayLike = 0.0) -> Floats:
        """The plastic section modulus in mm^3 of what a crack leaves of the section.

        Times the yield strength, it is the moment at which that section yields right through.

        Parameters
        ----------
        depth_mm : array_like
            The depth of a cut across the whole width, from the tension face, in mm.
        flange_loss_mm : array_like
            The width of a cut through the tension flange, in mm.
        """
        depth, flange_loss = np.broadcast_arrays(np.asarray(depth_mm, dtype=float), flange_loss_mm)
        height, width, wall = self.height_mm, self.width_mm, self.wall_mm
        edges = np.minimum([0, wall, height - wall, height], height - depth[..., None])
        low, high = edges[..., :-1], edges[..., 1:]
        widths = np.array([width, 2 * wall, width]) - flange_loss[..., None] * np.array([0, 0, 1])
        areas = widths * (high - low)
        # The neutral axis halves the area: fill the three layers from below until half is used.
        unfilled = areas.sum(axis=-1, keepdims=True) / 2 - (areas.cumsum(axis=-1) - areas)
        axis = np.clip(unfilled / np.maximum(widths, 1e-12), 0, high - low).sum(axis=-1, keepdims=True)
        return (widths * ((high - axis) * abs(high - axis) - (low - axis) * abs(low - axis))).sum(axis=-1) / 2

    @property
    def perimeter_mm(self) -> float:
        """The length round the outer surface in mm."""
        return 2 * (self.height_mm + self.width_mm)

    def stress_ratio(self, other: "Section", loading: Loading) -> float:
        """The factor on nominal stress when another section carries the same moment or force.

        Parameters
        ----------
        other : Tube or RoundTube
            The section that takes this one's place.
        loading : {"bending", "axial"}
            Whether a moment or a force is carried.
        """
        return _stress_ratio(self, other, loading)

    def half_length_at(self, depth_mm: ArrayLike) -> Floats:
        """The half-length in mm, round the outer surface, of a through crack with its tips in the webs.

        Parameters
        ----------
        depth_mm : array_like
            The depth of the tips from the tension face, in mm.
        """
        return self.width_mm / 2 + np.clip(np.asarray(depth_mm, dtype=float), 0, self.height_mm)

    def depth_at(self, half_length_mm: ArrayLike) -> Floats:
        """The depth in mm of a through crack from the tension face: the wall while it is in the flange.

        Parameters
        ----------
        half_length_mm : array_like
            The crack's half-length round the outer surface from the middle of the tension face, in mm.
        """
        down_web_mm = np.asarray(half_length_mm, dtype=float) - self.width_mm / 2
        return np.clip(down_web_mm, self.wall_mm, self.height_mm)

    def collapse_ratio(self, half_length_mm: ArrayLike, loading: Loading) -> Floats:
        """The nominal stress at which a cracked section is fully plastic, over the yield strength.

        Parameters
        ----------
        half_length_mm : array_like
            The crack's half-length round the outer surface from the middle of the tension face, in mm.
        loading : {"bending", "axial"}
            An axial force stays on the axis of the whole tube, so it also bends what the crack leaves.
        """
        require_loading(loading)
        height, width, wall = self.height_mm, self.width_mm, self.wall_mm
        flange_loss = np.clip(2 * np.asarray(half_length_mm, dtype=float), 0, width)
        depth = self.depth_at(half_length_mm)
        if loading == "bending":
            cut = np.where(flange_loss < width, 0.0, depth)
            return self.plastic_modulus_mm3(depth_mm=cut, flange_loss_mm=flange_loss) / self.modulus_mm3
        web_loss, far_loss = np.minimum(depth, height - wall) - wall, np.maximum(depth - height + wall, 0)
        areas = np.array([flange_loss * wall, 2 * wall * web_loss, width * far_loss])
        arms = np.array(
            np.broadcast_arrays(height - wall, height - 2 * wall - web_loss, 2 * wall - height - far_loss)
        )
        # The force has no moment about the axis. So a strip on the far side yields in compression, and its
        # first moment about the axis is half that of the crack.
        strip_moment = np.maximum((areas * arms / 2).sum(axis=0) / 2, 0)
        in_flange = np.minimum(strip_moment, width * wall * (height - wall) / 2)
        flange_strip = height / 2 - np.sqrt(height**2 / 4 - 2 * in_flange / width)
        half_web = height / 2 - wall
        web_strip = half_web - np.sqrt(half_web**2 - (strip_moment - in_flange) / wall)
        compressed = width * flange_strip + 2 * wall * web_strip
        return np.maximum(1 - (areas.sum(axis=0) + 2 * compressed) / self.area_mm2, 0)


@dataclass(frozen=True)
class RoundTube:
    """A round tube.

    Parameters
    ----------
    diameter_mm : float
        The outer diameter in mm, from 1 to 5000.
    wall_mm : float
        The wall's thickness in mm, under half of the diameter.

    Examples
    --------
    >>> tube = RoundTube.parse("48x3")
    >>> str(tube), round(tube.area_mm2), round(tube.modulus_mm3)
    ('Ø48x3', 424, 4493)
    """

    diameter_mm: float
    wall_mm: float

    def __post_init__(self) -> None:
        require_between("the tube's `diameter_mm`", self.diameter_mm, 1, 5000)
        if not 0.001 <= self.wall_mm < self.diameter_mm / 2:
            raise LifeError(
                f"a round tube {self} cannot be made. Give diameter x wall in mm, with a wall above zero and "
                "under half of the diameter, or height x width x wall for a rectangular tube, as 40x25x3."
            )

    @classmethod
    def parse(cls, text: str | Sequence[float]) -> "RoundTube":
        """Make a round tube from its outer diameter and wall in mm.

        Parameters
        ----------
        text : str or sequence of float
            Such as "48x3", "Ø48x3", "d48x3" or (48, 3), with the separators of `Tube.parse`.
        """
        sizes = _sizes_mm(_DIAMETER_SIGN.sub("", text) if isinstance(text, str) else text)
        if len(sizes) != 2:
            raise LifeError(
                f"the section {text!r} is not understood. Give diameter x wall in mm, such as d48x3, "
                "or height x width x wall for a rectangular tube, such as 40x25x3."
            )
        return cls(*sizes)

    def __str__(self) -> str:
        return f"Ø{self.diameter_mm:g}x{self.wall_mm:g}"

    @property
    def height_mm(self) -> float:
        """The outer size in the plane of bending in mm: the diameter."""
        return self.diameter_mm

    @property
    def width_mm(self) -> float:
        """The outer size across the plane of bending in mm: the diameter."""
        return self.diameter_mm

    @property
    def perimeter_mm(self) -> float:
        """The length round the outer surface in mm."""
        return math.pi * self.diameter_mm

    @property
    def area_mm2(self) -> float:
        """The area of the cross-section in mm^2."""
        return math.pi * self.wall_mm * (self.diameter_mm - self.wall_mm)

    @property
    def modulus_mm3(self) -> float:
        """The elastic section modulus in mm^3: bending moment over the stress at the outer fibre."""
        bore_mm = self.diameter_mm - 2 * self.wall_mm
        return math.pi * (self.diameter_mm**4 - bore_mm**4) / (32 * self.diameter_mm)

    def thinned(self, loss_mm: float) -> "RoundTube":
        """The tube after corrosion of its whole outer surface.

        Parameters
        ----------
        loss_mm : float
            The depth lost from the surface, in mm.
        """
        return RoundTube(self.diameter_mm - 2 * loss_mm, self.wall_mm - loss_mm)

    def plastic_modulus_mm3(self) -> Floats:
        """The plastic section modulus of the whole section in mm^3."""
        return np.asarray((self.diameter_mm**3 - (self.diameter_mm - 2 * self.wall_mm) ** 3) / 6)

    def stress_ratio(self, other: "Section", loading: Loading) -> float:
        """The factor on nominal stress when another section carries the same moment or force.

        Parameters
        ----------
        other : Tube or RoundTube
            The section that takes this one's place.
        loading : {"bending", "axial"}
            Whether a moment or a force is carried.
        """
        return _stress_ratio(self, other, loading)

    def half_length_at(self, depth_mm: ArrayLike) -> Floats:
        """The half-length in mm, round the outer surface, of a through crack of a given depth.

        Parameters
        ----------
        depth_mm : array_like
            The depth of the tips on the outer surface from the outermost tension fibre, in mm.
        """
        radius_mm = self.diameter_mm / 2
        return radius_mm * np.arccos(np.clip(1 - np.asarray(depth_mm, dtype=float) / radius_mm, -1, 1))

    def depth_at(self, half_length_mm: ArrayLike) -> Floats:
        """The depth in mm of a through crack from the outermost tension fibre: at least the wall.

        Parameters
        ----------
        half_length_mm : array_like
            The crack's half-length round the outer surface from the middle of the tension face, in mm.
        """
        tips_mm = self.diameter_mm / 2 * (1 - np.cos(self._half_angle(half_length_mm)))
        return np.maximum(tips_mm, self.wall_mm)

    def collapse_ratio(self, half_length_mm: ArrayLike, loading: Loading) -> Floats:
        """The nominal stress at which a cracked section is fully plastic, over the yield strength.

        Tension and compression meet along radii, which is exact for a thin wall and safe for a thick one.

        Parameters
        ----------
        half_length_mm : array_like
            The crack's half-length round the outer surface from the middle of the tension face, in mm.
        loading : {"bending", "axial"}
            An axial force stays on the axis of the whole tube, so it also bends what the crack leaves.
        """
        require_loading(loading)
        angle = self._half_angle(half_length_mm)
        if loading == "bending":
            left = self.plastic_modulus_mm3() / self.modulus_mm3 * (np.cos(angle / 2) - np.sin(angle) / 2)
        else:
            left = 1 - (angle + 2 * np.arcsin(np.sin(angle) / 2)) / math.pi
        return np.maximum(left, 0)

    def _half_angle(self, half_length_mm: ArrayLike) -> Floats:
        return np.clip(2 * np.asarray(half_length_mm, dtype=float) / self.diameter_mm, 0, math.pi)


Section = Tube | RoundTube
SectionLike = Section | str | Sequence[float]


def as_section(section: SectionLike) -> Section:
    """Three sizes make a rectangular tube, and two a round one."""
    if isinstance(section, Section):
        return section
    return Tube.parse(section) if len(_sizes_mm(section)) == 3 else RoundTube.parse(section)
