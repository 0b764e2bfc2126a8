"""Cycles to life: materials, S-N curves, damage, crack growth and scatter."""

from lifecalc.assessment import assess, assess_constant_amplitude
from lifecalc.checks import LifeError
from lifecalc.curves import Curve, PowerCurve
from lifecalc.detail import Detail, Service, cycle_damage
from lifecalc.exposure import Exposure, StressSpectrum, split_by_time
from lifecalc.geometry import Geometry, UniformFactor
from lifecalc.growth import Driver, Growth, StageLife, grow
from lifecalc.laws import CorrosionFatigueLaw, EnergyLaw, Law, ParisLaw, bs7910_law
from lifecalc.materials import MEDIA, Basis, GrowthLaw, Material, Medium, Steel, material_named, own_material
from lifecalc.mean_stress import MeanStress
from lifecalc.paris_fit import CrackTest, ParisFit, Prediction, fit_paris, hold_out
from lifecalc.paths import CrackPath, Ending, Stage, StageEnd, tube_stages
from lifecalc.published import ManoeuvreModel, bump_seasons, manoeuvre_model
from lifecalc.results import (
    Assessment,
    ConstantAmplitude,
    CrackOutlook,
    CurveInfo,
    ExposureDamage,
    Inspection,
    LifeScatter,
    MediumLife,
    Percentiles,
    Remedy,
    ScatterSource,
    SnDiagram,
    SpectralCheck,
    Verdict,
    verdict,
)
from lifecalc.scatter import Scatter
from lifecalc.sn_fit import SnFit, fit_sn
from lifecalc.specimens import SpecimenKind, specimen_geometry
from lifecalc.spectral import SpectralMethod, SpectralMoments, spectral_cycles
from lifecalc.stepping import SteppedCrack, step_crack
from lifecalc.tube import Tube

__all__ = [
    "MEDIA",
    "Assessment",
    "Basis",
    "ConstantAmplitude",
    "CorrosionFatigueLaw",
    "CrackOutlook",
    "CrackPath",
    "CrackTest",
    "Curve",
    "CurveInfo",
    "Detail",
    "Driver",
    "Ending",
    "EnergyLaw",
    "Exposure",
    "ExposureDamage",
    "Geometry",
    "Growth",
    "GrowthLaw",
    "Inspection",
    "Law",
    "LifeError",
    "LifeScatter",
    "ManoeuvreModel",
    "Material",
    "MeanStress",
    "Medium",
    "MediumLife",
    "ParisFit",
    "ParisLaw",
    "Percentiles",
    "PowerCurve",
    "Prediction",
    "Remedy",
    "Scatter",
    "ScatterSource",
    "Service",
    "SnDiagram",
    "SnFit",
    "SpecimenKind",
    "SpectralCheck",
    "SpectralMethod",
    "SpectralMoments",
    "Stage",
    "StageEnd",
    "StageLife",
    "Steel",
    "SteppedCrack",
    "StressSpectrum",
    "Tube",
    "UniformFactor",
    "Verdict",
    "assess",
    "assess_constant_amplitude",
    "bs7910_law",
    "bump_seasons",
    "cycle_damage",
    "fit_paris",
    "fit_sn",
    "grow",
    "hold_out",
    "manoeuvre_model",
    "material_named",
    "own_material",
    "specimen_geometry",
    "spectral_cycles",
    "split_by_time",
    "step_crack",
    "tube_stages",
    "verdict",
]
