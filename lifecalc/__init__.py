"""Cycles to life: materials, S-N curves, damage, crack growth and scatter."""

from lifecalc.assessment import assess, assess_constant_amplitude
from lifecalc.checks import LifeError
from lifecalc.curves import PowerCurve
from lifecalc.detail import Detail, Service, cycle_damage
from lifecalc.exposure import Exposure, StressSpectrum, split_by_time
from lifecalc.geometry import Geometry, UniformFactor
from lifecalc.growth import Driver, grow
from lifecalc.laws import CorrosionFatigueLaw, EnergyLaw, Law, ParisLaw, bs7910_law
from lifecalc.materials import MEDIA, Material, Medium, Steel, material_named, own_material
from lifecalc.paris_fit import CrackTest, fit_paris
from lifecalc.paths import Stage, tube_stages
from lifecalc.published import bump_seasons, manoeuvre_model
from lifecalc.results import Assessment, verdict
from lifecalc.scatter import Scatter
from lifecalc.sn_fit import fit_sn
from lifecalc.spectral import SpectralMoments, spectral_cycles
from lifecalc.stepping import step_crack
from lifecalc.tube import Tube

__all__ = [
    "MEDIA",
    "Assessment",
    "CorrosionFatigueLaw",
    "CrackTest",
    "Detail",
    "Driver",
    "EnergyLaw",
    "Exposure",
    "Geometry",
    "Law",
    "LifeError",
    "Material",
    "Medium",
    "ParisLaw",
    "PowerCurve",
    "Scatter",
    "Service",
    "SpectralMoments",
    "Stage",
    "Steel",
    "StressSpectrum",
    "Tube",
    "UniformFactor",
    "assess",
    "assess_constant_amplitude",
    "bs7910_law",
    "bump_seasons",
    "cycle_damage",
    "fit_paris",
    "fit_sn",
    "grow",
    "manoeuvre_model",
    "material_named",
    "own_material",
    "spectral_cycles",
    "split_by_time",
    "step_crack",
    "tube_stages",
    "verdict",
]
