"""The strain-life method as an S-N curve, for what needs one: the diagram, and the effect of a medium."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from lifecalc.notch.damage import loop_damage
from lifecalc.notch.loops import NotchLoops
from lifecalc.notch.strain_life import StrainLife, cyclic_strain, masing_range_mpa


@dataclass(frozen=True)
class NeuberCurve:
    """Cycles to a small crack at a fully reversed range of the elastic notch stress."""

    constants: StrainLife
    life_share: float = 1.0  # of that in air

    def cycles(self, range_mpa: ArrayLike) -> Floats:
        local_mpa = masing_range_mpa(np.minimum(range_mpa, 1e6), self.constants)
        strain = 2 * cyclic_strain(local_mpa / 2, self.constants)
        loops = NotchLoops(local_mpa / 2, local_mpa, strain, np.ones(local_mpa.shape))
        with np.errstate(divide="ignore"):
            return self.life_share / loop_damage(loops, self.constants)
