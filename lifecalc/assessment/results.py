"""The result types of an assessment. Infinity is an unlimited life; None and NaN are unknown."""

import math
from dataclasses import asdict, dataclass
from typing import Literal

from boomcore.arrays import DataFrame, Floats, data_frame
from boomcore.display import Displayed
from boomcore.findings import Finding
from lifecalc.assessment.verdict import Verdict
from lifecalc.crack.growth import StageLife
from lifecalc.crack.paths import Ending
from lifecalc.detail import Service
from lifecalc.materials import Basis, Medium
from lifecalc.sn.mean_stress import MeanStress

_WORKING_DAY_HOURS = 10.0


@dataclass(frozen=True)
class CurveInfo:
    """The curve and the methods that an assessment used.

    Parameters
    ----------
    name : str
        The material's name.
    basis : {"mean", "design"}
        Whether the curve is a median or a design line.
    covers_growth : bool
        True if the curve runs to failure, False if it ends at a 1 mm crack.
    mean_stress : str
        The mean-stress correction that was applied.
    media : tuple of str
        The media of the records that have a share.
    estimated : bool
        True if one of those media has no tested curve.
    growth_laws : tuple of str
        The names of the growth laws in those media.
    """

    name: str
    basis: Basis
    covers_growth: bool
    mean_stress: MeanStress
    media: tuple[Medium, ...]
    estimated: bool
    growth_laws: tuple[str, ...]


@dataclass(frozen=True)
class ExposureDamage:
    """One record's part in an assessment.

    Parameters
    ----------
    name : str
        The exposure's name.
    medium : str
        The medium in which it was assessed.
    share : float
        Its share of the working time, out of 1.
    duration_s : float
        Its length in seconds.
    cycles : float
        The number of its cycles.
    damage, damage_per_hour : float
        Miner's sum of the record, and of an hour of such work.
    damage_share : float
        Its share of the mix's damage, out of 1.
    life_hours : float
        The S-N life if this were the only duty: the Miner limit over `damage_per_hour`.
    peak_mpa, max_range_mpa : float
        Its highest stress, with the static stress, and its largest range, in MPa.
    """

    name: str
    medium: Medium
    share: float
    duration_s: float
    cycles: float
    damage: float
    damage_per_hour: float
    damage_share: float
    life_hours: float
    peak_mpa: float
    max_range_mpa: float


@dataclass(frozen=True)
class TransitionDamage:
    """What the swings between two duties add.

    Parameters
    ----------
    between : (str, str)
    per_hour : float
        Round trips in a working hour.
    range_mpa : float
    damage_per_hour, damage_share : float
        Miner's sum of an hour, and its share of the whole mix's.
    """

    between: tuple[str, str]
    per_hour: float
    range_mpa: float
    damage_per_hour: float
    damage_share: float


@dataclass(frozen=True)
class ConstantAmplitude:
    """The life by the published method (Babii 2021), if every swing reached the measured peak.

    Parameters
    ----------
    peak_mpa : float
        The highest stress of any record in MPa, with the static stress.
    ratio : float
        Valley over peak: 0.1 for St3, and from the largest range for other curves.
    frequency_hz : float
        That record's strongest frequency, or without a spectrum the rate of its larger cycles.
    medium : str
        That record's medium.
    initiation_hours, growth_hours, life_hours, life_seasons : float
        As in `Assessment`. `growth_hours` may be None.
    """

    peak_mpa: float
    ratio: float
    frequency_hz: float
    medium: Medium
    initiation_hours: float
    growth_hours: float | None
    life_hours: float
    life_seasons: float


@dataclass(frozen=True, eq=False)
class CrackOutlook(Displayed):
    """The forecast of a crack's growth under the recorded load, as far as its critical size.

    Parameters
    ----------
    start_mm : float
        The size in mm from which it is followed: that of the known crack, or 1 mm, or the detectable
        size if the S-N curve runs to failure.
    known : bool
        True if the crack has been found, and not only predicted.
    growing : bool
        True if it grows all the way to failure.
    current_mm : float or None
        A known crack's size now, in mm.
    critical_mm : float
        The size in mm at which the tube fails.
    critical_stage : str
        The name of the stage in which it fails.
    ends_by : {"fracture", "yield", "boundary"}
        What ends that stage.
    stages : tuple of StageLife
        The stages that the crack goes through. One of no duration if it is critical from the start.
    hours, size_mm : numpy.ndarray
        Readings of the hour meter, and the crack's size in mm at each.
    length_mm : numpy.ndarray, optional
        Its length on the surface at each. On the default path only, where sizes are depths.
    critical_length_mm : float, optional
        The length on the surface at which the tube fails.
    peak_mpa : float, optional
        The highest stress expected in the required life, which sets the critical crack.
    """

    start_mm: float
    known: bool
    growing: bool
    current_mm: float | None
    critical_mm: float
    critical_stage: str
    ends_by: Ending
    stages: tuple[StageLife, ...]
    hours: Floats
    size_mm: Floats
    length_mm: Floats | None = None
    critical_length_mm: float | None = None
    peak_mpa: float | None = None


@dataclass(frozen=True)
class Inspection:
    """When to inspect, so that two inspections fall while a crack can be found and has not yet failed.

    Parameters
    ----------
    detectable_mm : float
        The smallest crack that an inspection finds, in mm.
    interval_hours : float
        Half of the life that the detectable crack, or the known one, leaves under the design life's load.
    due_hours : float
        The reading of the hour meter at which the next inspection is due.
    due_in_hours : float
        The hours from now until then, and at least zero.
    overdue : bool
        True if that reading has passed.
    first_hours : float or None
        A third of the initiation life: a crack is unlikely before this reading. None with a known crack.
    """

    detectable_mm: float
    interval_hours: float
    due_hours: float
    due_in_hours: float
    overdue: bool
    first_hours: float | None

    @property
    def impractical(self) -> bool:
        """Whether the interval is shorter than a working day of 10 h."""
        return self.interval_hours < _WORKING_DAY_HOURS


@dataclass(frozen=True)
class Remedy:
    """The lower stress, or the larger tube, with which a new boom reaches the required seasons.

    Parameters
    ----------
    stress_factor : float
        The largest factor on all stress, the static one included, that reaches them. Above 1 it is a
        margin, searched up to 10. Zero if no stress is low enough.
    stress_reduction_percent : float
        The same as a cut in stress; zero if none is needed.
    crack_free_reduction_percent : float
        The cut with which the S-N life alone reaches them, without crack growth.
    section : str, optional
        The lightest common tube, no narrower and no thinner, that reaches them under the same load.
    section_life_hours : float, optional
        The life with that tube.
    section_mass_ratio : float, optional
        Its mass over the present tube's.
    section_design_life_hours : float or None
        Its design life, which reaches the requirement.
    """

    stress_factor: float
    stress_reduction_percent: float
    crack_free_reduction_percent: float
    section: str | None = None
    section_life_hours: float | None = None
    section_mass_ratio: float | None = None
    section_design_life_hours: float | None = None


@dataclass(frozen=True)
class MediumLife:
    """The life if all of the work were done in one medium. A clean inspection is not counted.

    Parameters
    ----------
    medium : str
        One of `MEDIA`.
    initiation_hours, growth_hours, life_hours, life_seasons, remaining_hours : float
        As in `Assessment`. `growth_hours` may be None.
    estimated : bool
        True if the material has no tested curve in this medium.
    """

    medium: Medium
    initiation_hours: float
    growth_hours: float | None
    life_hours: float
    life_seasons: float
    remaining_hours: float
    estimated: bool


@dataclass(frozen=True)
class SpectralCheck:
    """Lives by the S-N curve alone, from the counted cycles and from the records' spectra.

    Coating, thinning and crack growth are left out of all four.

    Parameters
    ----------
    rainflow_hours : float
        The life from the counted cycles.
    narrow_band_hours, dirlik_hours, tovo_benasciutti_hours : float
        The life by each method of `spectral_cycles`.
    gaussian : bool
        Whether the records that do the damage have a skewness and a kurtosis within 0.5 of a
        Gaussian's. The spectral methods assume so.
    kurtosis : float
        That of the least Gaussian of those records.
    record : str
        Its name.
    """

    rainflow_hours: float
    narrow_band_hours: float
    dirlik_hours: float
    tovo_benasciutti_hours: float
    gaussian: bool
    kurtosis: float
    record: str


@dataclass(frozen=True)
class Percentiles:
    """Three percentiles of a drawn quantity, in that quantity's unit.

    Parameters
    ----------
    p10, p50, p90 : float
        The values below which 10, 50 and 90 % of the draws fall.
    """

    p10: float
    p50: float
    p90: float


@dataclass(frozen=True)
class ScatterSource:
    """One source of scatter in the life.

    Parameters
    ----------
    name : {"endurance", "growth", "calibration", "record", "miner"}
        The S-N life, the growth time, the scale of stress, the shortness of the record, or Miner's rule.
    basis : {"measured", "assumed", "omitted"}
        Where the figure comes from.
    sd : float or None
        The standard deviation. None if the source is omitted.
    unit : {"log10", "relative"}
        Whether `sd` is in decades or is a fraction.
    """

    name: Literal["endurance", "growth", "calibration", "record", "miner"]
    basis: Literal["measured", "assumed", "omitted"]
    sd: float | None
    unit: Literal["log10", "relative"]


@dataclass(frozen=True)
class LifeScatter(Displayed):
    """The distribution of life, by Monte Carlo. See `Scatter`.

    Parameters
    ----------
    draws, seed : int
        The number of booms drawn, and the seed of the random numbers.
    life_hours, life_seasons, remaining_hours : Percentiles
        Of the figures with these names in `Assessment`.
    seasons : tuple of int
        Season numbers, counted from new.
    failure_chance : tuple of float
        The chance of failure by the end of each of those seasons, from 0 to 1.
    failure_chance_at_target : float
        The chance of a life below the target.
    sources : tuple of ScatterSource
        What was varied, and by how much.
    """

    draws: int
    seed: int
    life_hours: Percentiles
    life_seasons: Percentiles
    remaining_hours: Percentiles
    seasons: tuple[int, ...]
    failure_chance: tuple[float, ...]
    failure_chance_at_target: float
    sources: tuple[ScatterSource, ...]

    _shown = ("failure_chance_at_target", "life_hours", "draws")


@dataclass(frozen=True, eq=False)
class SnDiagram(Displayed):
    """The data for a plot of the S-N curves against the load of the required life.

    Parameters
    ----------
    range_mpa : numpy.ndarray
        Rising, fully reversed stress ranges in MPa. On the published line they are twice the peak.
    endurance : dict of str to numpy.ndarray
        For each medium in use, the cycles endured at those ranges.
    cycles_exceeding : numpy.ndarray
        The cycles of the required life that reach each range.
    """

    range_mpa: Floats
    endurance: dict[Medium, Floats]
    cycles_exceeding: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment(Displayed):
    """The life of one detail, as `assess` and `assess_constant_amplitude` give it.

    Infinity is an unlimited life. None and NaN are unknown.

    Parameters
    ----------
    method : {"counted", "constant-amplitude"}
        Which of the two functions made it.
    damage, duration_s : float
        Miner's sum and the seconds of all the records together, without regard to their shares.
    damage_per_hour : float
        Miner's sum of an hour of the mix, each record weighted by its share.
    initiation_hours : float
        The S-N life: to a 1 mm crack, or to failure if the curve covers growth. Zero with a known crack.
    growth_hours : float or None
        The time that the crack takes to grow to failure. Zero if the curve covers it and no crack is
        known. None if it needs a section and the detail has none.
    life_hours : float
        The reading of the hour meter at failure, on the curve's own line and under the recorded load.
    remaining_hours : float
        The life less the hours used, and at least zero.
    initiation_seasons, growth_seasons, life_seasons, remaining_seasons : float
        The same four in seasons.
    target_hours : float
        The life that passes. See `Service.target_hours`.
    verdict : {"pass", "fail", "unknown"}
        See the function `verdict`.
    peak_mpa, max_range_mpa : float
        The highest stress, with the static stress, and the largest range of the records with a share.
    curve : CurveInfo
        The curve and the methods used.
    exposures : tuple of ExposureDamage
        Each record's part, in the order given.
    constant_amplitude : ConstantAmplitude or None
        The published method's figure for the same counted records.
    crack : CrackOutlook or None
        The crack's growth, if the detail has a section.
    inspection : Inspection or None
        When to inspect, if the detail has a section.
    remedy : Remedy or None
        What a new boom needs. None if the records hold no load.
    media : tuple of MediumLife
        The life in each of `MEDIA`.
    spectral : SpectralCheck or None
        The spectral cross-check, if every record with a share has a spectrum.
    scatter : LifeScatter or None
        The distribution of life, if it was asked for.
    diagram : SnDiagram
        The data for an S-N plot.
    service : Service
        The requirement and the history that were given.
    findings : tuple of Finding
        What to know before relying on the life, the findings of the records included.
    survival : float
        The share of such booms that outlasts the design life.
    design_life_hours, design_remaining_hours : float
        The life that decides the verdict, and what is left of it. It allows for the scatter of the material,
        the calibration, the error of Miner's rule and the shortness of the record.
    typical_life_hours, typical_remaining_hours : float
        The median life under the recorded load, and what is left of it.
    transitions : tuple of TransitionDamage
        The swings between duties that were counted.
    """

    method: Literal["counted", "constant-amplitude"]
    damage: float
    duration_s: float
    damage_per_hour: float
    initiation_hours: float
    growth_hours: float | None
    life_hours: float
    remaining_hours: float
    initiation_seasons: float
    growth_seasons: float | None
    life_seasons: float
    remaining_seasons: float
    target_hours: float
    verdict: Verdict
    peak_mpa: float
    max_range_mpa: float
    curve: CurveInfo
    exposures: tuple[ExposureDamage, ...]
    constant_amplitude: ConstantAmplitude | None = None
    crack: CrackOutlook | None = None
    inspection: Inspection | None = None
    remedy: Remedy | None = None
    media: tuple[MediumLife, ...]
    spectral: SpectralCheck | None = None
    scatter: LifeScatter | None = None
    diagram: SnDiagram
    service: Service
    findings: tuple[Finding, ...] = ()
    survival: float = Service.survival
    design_life_hours: float = math.nan
    design_remaining_hours: float = math.nan
    typical_life_hours: float = math.nan
    typical_remaining_hours: float = math.nan
    transitions: tuple[TransitionDamage, ...] = ()

    _shown = ("verdict", "design_life_hours", "typical_life_hours", "life_hours", "target_hours", "findings")

    def to_frame(self) -> DataFrame:
        """The lives in `media` as a pandas table, with a row for each medium."""
        return data_frame([asdict(each) for each in self.media])
