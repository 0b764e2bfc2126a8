"""Stress intensity solutions for cracks in a tube (Babii 2021, and Newman and Raju 1979)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.checks import require_positive
from lifecalc.tube import Tube


def root_pi_size(size_mm: ArrayLike) -> Floats:
    return np.sqrt(math.pi * 1e-3 * np.asarray(size_mm, dtype=float))


class Geometry(ABC):
    """The base of the stress intensity solutions. Each describes a kind of crack by one size.

    A subclass sets `name`, and is a frozen dataclass so that its tables can be cached.
    """

    name: str

    @property
    @abstractmethod
    def boundary_mm(self) -> float:
        """The crack size in mm at which the solution ends."""

    @abstractmethod
    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        """The stress intensity K in MPa m^0.5 under a nominal stress of 1 MPa.

        Parameters
        ----------
        size_mm : numpy.ndarray
            Crack sizes in mm, below `boundary_mm`.
        """

    def collapse_ratio(self, size_mm: Floats) -> Floats | None:
        """The nominal stress at which the remaining section yields right through, over the yield strength.

        Parameters
        ----------
        size_mm : numpy.ndarray
            Crack sizes in mm.

        Returns
        -------
        numpy.ndarray or None
            None if the geometry has no section that could yield.
        """
        return None

    def depth_and_length_mm(self, size_mm: Floats) -> tuple[Floats, Floats]:
        """The depth from the tension face and the length on the surface. The size and NaN if not known.

        Parameters
        ----------
        size_mm : numpy.ndarray
            Crack sizes in mm.
        """
        return size_mm, np.full(np.shape(size_mm), np.nan)


@dataclass(frozen=True)
class UniformFactor(Geometry):
    """A crack that is small beside the part: K = factor s sqrt(pi a), at a stress s and a size a.

    Parameters
    ----------
    factor : float
        The geometry factor, such as 1.12 for an edge crack.
    limit_mm : float
        The size in mm at which growth ends.
    """

    name = "uniform"
    factor: float
    limit_mm: float

    def __post_init__(self) -> None:
        require_positive("`factor`", self.factor)
        require_positive("`limit_mm`", self.limit_mm)

    @property
    def boundary_mm(self) -> float:
        """The crack size in mm at which the solution ends, which is `limit_mm`."""
        return self.limit_mm

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        return self.factor * root_pi_size(size_mm)


@dataclass(frozen=True)
class _StraightFront(Geometry):
    """A crack across the whole width of the tube, sized by its depth from the tension face."""

    tube: Tube

    @property
    def boundary_mm(self) -> float:
        return self.tube.height_mm - self.tube.wall_mm

    def collapse_ratio(self, size_mm: Floats) -> Floats:
        return self.tube.plastic_modulus_mm3(depth_mm=size_mm) / self.tube.modulus_mm3


class WallCrack(_StraightFront):
    """A long surface crack on its way through the wall."""

    name = "wall"

    @property
    def boundary_mm(self) -> float:
        return self.tube.wall_mm

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        e = size_mm / self.tube.wall_mm
        return root_pi_size(size_mm) * (0.26 * (1 - e) ** 4 + (0.86 + 0.26 * e) / (1 - e) ** 1.5)


class WebCrack(_StraightFront):
    """The flange is severed, and the crack runs down both webs."""

    name = "webs"

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        e = size_mm / self.tube.height_mm
        return root_pi_size(size_mm) * (
            1.12 + 0.52 * np.sqrt(e) * (1 + 6.42 * e**2 - 6.53 * e**3 + 5.86 * e**4)
        )


class BeamCrack(_StraightFront):
    """The tube taken as a beam in bending, as in the published manoeuvre cases."""

    name = "beam"

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        e = size_mm / self.tube.height_mm
        return 1.1 * root_pi_size(size_mm) * (0.265 * (1 - e) ** 4 + (0.857 + 0.265 * e) / (1 - e) ** 1.5)


@dataclass(frozen=True)
class _InFlange(Geometry):
    """A crack that takes only part of the flange's width."""

    tube: Tube

    @abstractmethod
    def area_mm2(self, size_mm: Floats) -> Floats: ...

    def collapse_ratio(self, size_mm: Floats) -> Floats:
        loss_mm = self.area_mm2(size_mm) / self.tube.wall_mm
        return self.tube.plastic_modulus_mm3(flange_loss_mm=loss_mm) / self.tube.modulus_mm3


class HalfEllipseCrack(_InFlange):
    """Sized by the radius of the half-circle with the same area, sqrt(a b)."""

    name = "half-ellipse"

    @property
    def boundary_mm(self) -> float:
        return self.tube.wall_mm

    def area_mm2(self, size_mm: Floats) -> Floats:
        return math.pi / 2 * size_mm**2

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        e = size_mm / self.tube.wall_mm
        return 0.7 * root_pi_size(size_mm) * (1 + 0.32 * e**2) * (1.04 + 0.23 * e**2 - 0.11 * e**4)


class FlangeCrack(_InFlange):
    """A through crack across the flange, sized by its half-length."""

    name = "flange"

    @property
    def boundary_mm(self) -> float:
        return self.tube.width_mm / 2

    def area_mm2(self, size_mm: Floats) -> Floats:
        return 2 * size_mm * self.tube.wall_mm

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        e = 2 * size_mm / self.tube.width_mm
        return 1.2533 * np.sqrt(self.tube.width_mm * 1e-3 * e / ((1 - e) * (1 + 1.4675 * e)))


def newman_raju(
    depth_mm: ArrayLike, half_length_mm: ArrayLike, wall_mm: float, half_width_mm: float, *, angle_deg: float
) -> Floats:
    """K per MPa of tension for a surface crack in a plate (NASA TM-85793). 90 degrees is the deepest point.

    >>> round(100 * float(newman_raju(2, 5, 10, 50, angle_deg=90)), 4)
    7.8045
    """
    a, c = np.asarray(depth_mm, dtype=float), np.asarray(half_length_mm, dtype=float)
    shallow, r, depth2 = a <= c, np.minimum(a / c, c / a), (a / wall_mm) ** 2
    sin, cos = math.sin(math.radians(angle_deg)), math.cos(math.radians(angle_deg))
    m1 = np.where(shallow, 1.13 - 0.09 * r, np.sqrt(r) * (1 + 0.04 * r))
    m2 = np.where(shallow, 0.89 / (0.2 + r) - 0.54, 0.2 * r**4)
    m3 = np.where(shallow, 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24, -0.11 * r**4)
    near_surface = 1 + (0.1 + 0.35 * np.where(shallow, 1, r) * depth2) * (1 - sin) ** 2
    around_front = np.where(shallow, (r * cos) ** 2 + sin**2, (r * sin) ** 2 + cos**2) ** 0.25
    finite_width = np.cos(math.pi * c / (2 * half_width_mm) * np.sqrt(a / wall_mm)) ** -0.5
    correction = (m1 + m2 * depth2 + m3 * depth2**2) * near_surface * around_front * finite_width
    return root_pi_size(a / (1 + 1.464 * r**1.65)) * correction
