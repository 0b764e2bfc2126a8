"""Stress intensity in the specimens of crack growth tests."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from boomcore.arrays import Floats
from lifecalc.checks import require_one_of, require_positive
from lifecalc.crack.geometry import Geometry, root_pi_size

SpecimenKind = Literal["centre", "compact", "beam"]


@dataclass(frozen=True)
class _Specimen(Geometry):
    width_mm: float

    def __post_init__(self) -> None:
        require_positive("the specimen's `width_mm`", self.width_mm)

    @property
    def boundary_mm(self) -> float:
        return self.width_mm


class CentreCracked(_Specimen):
    """A plate in tension, by the crack's half-length and the gross stress."""

    name = "centre"

    @property
    def boundary_mm(self) -> float:
        return self.width_mm / 2

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        return root_pi_size(size_mm / np.cos(math.pi * size_mm / self.width_mm))


class Compact(_Specimen):
    """Crack and width are measured from the load line; stress is force over thickness times width."""

    name = "compact"

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        e = size_mm / self.width_mm
        polynomial = 0.886 + 4.64 * e - 13.32 * e**2 + 14.72 * e**3 - 5.6 * e**4
        return math.sqrt(self.width_mm * 1e-3) * (2 + e) / (1 - e) ** 1.5 * polynomial


class BentBeam(_Specimen):
    """An edge crack in pure bending; the width is the beam's depth, the stress that of its uncracked face."""

    name = "beam"

    def intensity_per_mpa(self, size_mm: Floats) -> Floats:
        angle = math.pi / 2 * size_mm / self.width_mm
        shape = np.sqrt(np.tan(angle) / angle) * (0.923 + 0.199 * (1 - np.sin(angle)) ** 4) / np.cos(angle)
        return root_pi_size(size_mm) * shape


def specimen_geometry(kind: SpecimenKind, width_mm: float) -> Geometry:
    """The stress intensity solution of a crack growth specimen.

    Parameters
    ----------
    kind : {"centre", "compact", "beam"}
        "centre" is a centre-cracked plate in tension, by the crack's half-length and the gross stress.
        "compact" is a compact tension specimen: crack and width are measured from the load line, and
        stress is force over thickness times width. "beam" is an edge crack in pure bending, by the
        stress at the face of the uncracked beam.
    width_mm : float
        The specimen's width in mm, or the beam's depth.
    """
    kinds = {each.name: each for each in (CentreCracked, Compact, BentBeam)}
    require_one_of("`kind`", kind, kinds)
    return kinds[kind](width_mm)
