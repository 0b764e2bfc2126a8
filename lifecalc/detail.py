"""The place on the boom that is assessed, and the service asked of it."""

from dataclasses import KW_ONLY, MISSING, dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar, get_args

import numpy as np

from boomcore.arrays import Floats
from lifecalc.checks import LifeError, require_between, require_one_of
from lifecalc.crack.laws import Law
from lifecalc.crack.routes import CRACK_PATHS, Crack, CrackPath, tube_stages
from lifecalc.fitting.sn_fit import DESIGN_SURVIVAL
from lifecalc.materials import MEDIA, GrowthLaw, Material, Medium, material_named
from lifecalc.notch.curve import NeuberCurve
from lifecalc.notch.damage import StrainCorrection, loop_damage
from lifecalc.notch.loops import notch_loops
from lifecalc.sn.mean_stress import CORRECTIONS, MeanStress, reversed_amplitude
from lifecalc.tube import Loading, Section, SectionLike, as_section
from processing.cycles import Cycles

HOURS_A_YEAR = 8784
_MOST_HOURS = 1e9
_REFERENCE_WALL_MM = 25.0

_Stored = TypeVar("_Stored")
_Given = TypeVar("_Given")

if TYPE_CHECKING:

    class _Converted(Generic[_Stored, _Given]):
        """Tells a type checker that a field takes either type, and that `__post_init__` leaves the first."""

        def __get__(self, instance: object, owner: object) -> _Stored: ...
        def __set__(self, instance: object, value: _Stored | _Given) -> None: ...

else:
    _Converted = _Stored | _Given


@dataclass(frozen=True)
class Detail:
    """The place on the boom that is assessed: its material, tube, medium and methods.

    Parameters
    ----------
    material : Material or str
        A material, or a name for `material_named` such as "st3" or "en1993:71". Stored as a `Material`.
    medium : {"air", "water", "nurelle-d", "uan-32"}
        What wets the detail, unless an `Exposure` names another medium.
    static_stress_mpa : float, optional
        The stress from dead weight in MPa, which a gauge zeroed on the boom does not see. It is added to
        every cycle's mean. None counts as zero, with a finding.
    section : Tube, RoundTube, str or sequence of float, optional
        Height, width and wall in mm, such as "40x25x3", or diameter and wall, as "d48x3". Crack growth,
        inspections and thinning need it.
    mean_stress : {"goodman", "gerber", "swt", "walker", "none"}, optional
        The mean-stress correction. By default Goodman's, none for a weld, and SWT for strain-life.
    walker_exponent : float
        The exponent g in Walker's correction, from 0.1 to 1. See `reversed_range_mpa`.
    crack_path : {"wall", "half-ellipse", "surface", "beam"}, optional
        A named path of `tube_stages`. By default a crack has a realistic shape, and is sized by its depth.
    crack_aspect : float, optional
        A surface crack's depth over its half-length: by default 0.5, and 0.25 at a weld.
    growth_law : {"paris", "bs7910"}, optional
        By default the material's own law in each medium, or that for air where it is faster.
    detectable_crack_mm : float
        The smallest crack that an inspection finds, in mm.
    coating_hours : float
        The working hours for which a coating makes initiation run as in air.
    wet_hours_per_season : float
        The hours of a season, working or parked, in which the medium thins the wall.
    miner_limit : float
        The Miner sum at which the S-N life ends, from 0.01 to 2.
    partial_factor : float
        The S-N strength is divided by this and K is multiplied by it, from 1 to 3.
    lightly_loaded : bool
        Accept a record with no range of 5 MPa as real. Otherwise it is taken for a dead gauge.
    loading : {"bending", "axial"}, optional
        How the tube carries the stress. If it is not given, the worse is taken: axial.
    kt : float
        The stress concentration factor of a hole or notch, on the measured stress. Not for a weld class.

    Examples
    --------
    >>> detail = Detail("st3", section="40x25x3", static_stress_mpa=60)
    >>> detail.material.name, detail.section.wall_mm, detail.correction
    ('st3', 3.0, 'goodman')
    """

    # MISSING leaves the argument required. mypy converts only a field that seems to have a default.
    material: _Converted[Material, str] = field(default=MISSING)
    _: KW_ONLY
    medium: Medium = "air"
    static_stress_mpa: float | None = None
    section: _Converted[Section | None, SectionLike] = None  # type: ignore[assignment]
    mean_stress: MeanStress | None = None
    walker_exponent: float = 0.5
    crack_path: CrackPath | None = None
    crack_aspect: float | None = None
    growth_law: GrowthLaw | None = None
    detectable_crack_mm: float = 2.0
    coating_hours: float = 0.0
    wet_hours_per_season: float = 0.0
    miner_limit: float = 1.0
    partial_factor: float = 1.0
    lightly_loaded: bool = False
    loading: Loading | None = None
    kt: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.material, Material):
            object.__setattr__(self, "material", material_named(str(self.material)))
        if self.section is not None:
            object.__setattr__(self, "section", as_section(self.section))
        require_one_of("`medium`", self.medium, MEDIA)
        require_one_of("`mean_stress`", self.mean_stress, CORRECTIONS)
        require_one_of("`crack_path`", self.crack_path, CRACK_PATHS)
        require_one_of("`growth_law`", self.growth_law, get_args(GrowthLaw))
        require_between("`static_stress_mpa`", self.static_stress_mpa, -5000, 5000)
        require_between("`walker_exponent`", self.walker_exponent, 0.1, 1)
        require_between("`crack_aspect`", self.crack_aspect, 0.2, 2)
        require_between("`detectable_crack_mm`", self.detectable_crack_mm, 0.001, 5000)
        require_between("`coating_hours`", self.coating_hours, 0, _MOST_HOURS)
        require_between("`wet_hours_per_season`", self.wet_hours_per_season, 0, HOURS_A_YEAR)
        require_between("`miner_limit`", self.miner_limit, 0.01, 2)
        require_between("`partial_factor`", self.partial_factor, 1, 3)
        require_one_of("`loading`", self.loading, get_args(Loading))
        require_between("`kt`", self.kt, 1, 20)
        if self.kt != 1 and self.material.welded:
            raise LifeError("a weld class already holds its notch. Leave out `kt`, or choose a lower class.")
        if self.material.strain_life and self.correction not in ("swt", "none"):
            raise LifeError(f"strain-life has no {self.correction} correction. Leave out `mean_stress`.")
        if self.section and self.crack_path:
            tube_stages(self.section, self.crack_path)  # refuses a path that a round tube does not have
        if self.wet_hours_per_season and self.section is None:
            raise LifeError("`wet_hours_per_season` needs a wall to thin. Give `section`, such as 40x25x3.")

    @property
    def correction(self) -> MeanStress:
        """The mean-stress correction in force: `mean_stress`, or else the material's default."""
        unwelded: MeanStress = "swt" if self.material.strain_life else "goodman"
        return self.mean_stress or ("none" if self.material.welded else unwelded)

    @property
    def feels_mean_stress(self) -> bool:
        """Whether a static stress changes the damage."""
        return self.correction != "none"

    @property
    def worse_loading(self) -> Loading:
        """`loading`, or else axial, under which a crack grows faster and a larger tube gains less."""
        return self.loading or "axial"

    @property
    def strength_factor(self) -> float:
        """The factor on ranges: the partial factor, times (t / 25 mm)^0.2 for a thicker welded wall."""
        wall_mm = self.section.wall_mm if self.section and self.material.welded else 0.0
        return self.partial_factor * max(wall_mm / _REFERENCE_WALL_MM, 1.0) ** 0.2

    def require_room_for(self, crack_mm: float | None, length_mm: float | None = None) -> None:
        """Raise `LifeError` if the detail has no section, or one too small for this crack.

        Parameters
        ----------
        crack_mm : float or None
            The crack's size in mm. None passes.
        length_mm : float, optional
            Its length on the surface in mm.
        """
        if crack_mm is None and length_mm is None:
            return
        if self.section is None:
            raise LifeError("a crack cannot be grown without its tube. Give `section`, such as 40x25x3.")
        if length_mm is not None and self.crack_path:
            raise LifeError("a crack's length gives its shape. Leave out `crack_path`.")
        if (length_mm or 0.0) > self.section.perimeter_mm:
            raise LifeError(
                f"a crack {length_mm:g} mm long does not fit round a tube {self.section}. "
                "Give `crack_length_mm` from tip to tip, in mm."
            )
        by_half_length = self.crack_path in ("surface", "half-ellipse")
        severed_mm = (
            self.section.perimeter_mm / 2 - self.section.width_mm / 2
            if by_half_length
            else self.section.height_mm
        )
        if (crack_mm or 0.0) > severed_mm:
            raise LifeError(
                f"a crack of {crack_mm:g} mm does not fit in a tube {self.section}, which is severed at "
                f"{severed_mm:g} mm. Give `crack_mm` as the depth from the tension face."
            )

    def law(self, medium: Medium) -> Law:
        """The crack growth law that this detail uses in a medium.

        Parameters
        ----------
        medium : str
            One of `MEDIA`.
        """
        return self.material.law(medium, self.growth_law)

    def loaded(self, cycles: Cycles) -> Cycles:
        """The cycles with the static stress added to their means.

        Parameters
        ----------
        cycles : processing.Cycles
            Measured cycles in MPa.
        """
        return cycles.scaled(1.0, -(self.static_stress_mpa or 0.0))

    def reversed_range_mpa(self, loaded: Cycles) -> Floats:
        """The fully reversed range in MPa with which each cycle enters the S-N curve.

        From the amplitude a and the mean m, the reversed amplitude is a / (1 - m / ultimate) by Goodman,
        a / (1 - (m / ultimate)^2) by Gerber, and (a + m)^(1 - g) a^g by Walker. SWT is Walker's with
        g = 0.5. A compressive mean counts as zero. The range is twice that, times `strength_factor`.

        Parameters
        ----------
        loaded : processing.Cycles
            Cycles in MPa that include the static stress, as `loaded` gives them.
        """
        amplitude = reversed_amplitude(
            self.kt * loaded.amplitude,
            self.kt * loaded.mean,
            self.correction,
            ultimate_mpa=self.material.steel.ultimate_mpa,
            walker_exponent=self.walker_exponent,
        )
        return 2 * self.strength_factor * amplitude


def notch_damage(
    loaded: Cycles,
    detail: Detail,
    medium: Medium,
    *,
    located: Cycles | None = None,
    extremes_mpa: tuple[float, float] | None = None,
    cautious: bool = False,
) -> Floats:
    """By strain-life. With `located` the order of the loads is followed, and the rows are other ones."""
    curve, factor = detail.material.curves[medium], detail.partial_factor
    assert isinstance(curve, NeuberCurve)
    loops = notch_loops(
        loaded.scaled(factor),
        located and located.scaled(factor),
        detail.kt,
        curve.constants,
        extremes_mpa=extremes_mpa and (factor * extremes_mpa[0], factor * extremes_mpa[1]),
    )
    correction: StrainCorrection = "swt" if detail.feels_mean_stress else "none"
    return loop_damage(loops, curve.constants, correction, small_cycle_allowance=cautious) / curve.life_share


def cycle_damage(cycles: Cycles, detail: Detail, *, medium: Medium | None = None) -> Floats:
    """Miner's damage of each row of cycles: its count over the cycles endured, n / N.

    Parameters
    ----------
    cycles : processing.Cycles
        Measured cycles in MPa. The detail's static stress is added here.
    detail : Detail
        Gives the S-N curve, the mean-stress correction and the partial factor.
    medium : str, optional
        One of `MEDIA`. By default the detail's.

    Returns
    -------
    numpy.ndarray
        A damage for each row. The S-N life ends when their sum reaches the detail's `miner_limit`.

    Examples
    --------
    >>> million = Cycles(range=np.array([71.0]), mean=np.zeros(1), count=np.array([1e6]))
    >>> cycle_damage(million, Detail("en1993:71")).tolist()
    [0.5]
    """
    require_one_of("`medium`", medium, MEDIA)
    if detail.material.strain_life:
        return notch_damage(detail.loaded(cycles), detail, medium or detail.medium)
    range_mpa = detail.reversed_range_mpa(detail.loaded(cycles))
    return np.divide(cycles.count, detail.material.endurance(range_mpa, medium or detail.medium))


@dataclass(frozen=True, kw_only=True)
class Service:
    """The life that is required of the boom, and its history. Hours are readings of its hour meter.

    Parameters
    ----------
    hours_used : float
        The reading now.
    season_hours : float
        The working hours in a season.
    required_seasons : float
        The required life in seasons.
    crack_mm : float, optional
        The depth of a known crack from the tension face, in mm. Its growth replaces initiation.
    crack_found_hours : float, optional
        The reading at which the crack had that size. By default now.
    inspected_hours : float, optional
        The reading at the latest inspection that found no crack.
    crack_length_mm : float, optional
        A known crack's length on the surface, tip to tip. Without a depth it is taken as through.
    survival : float
        The share of such booms that outlasts the design life, from 0.5 to 0.9999.
    tube_age_hours : float
        For a repair, whose hours count from zero again: how long the tube and its coating had worked by then.

    Examples
    --------
    >>> Service().target_hours, Service(hours_used=4000).target_hours
    (3850.0, 4550.0)
    """

    hours_used: float = 0.0
    season_hours: float = 550.0
    required_seasons: float = 7.0
    crack_mm: float | None = None
    crack_found_hours: float | None = None
    inspected_hours: float | None = None
    crack_length_mm: float | None = None
    survival: float = DESIGN_SURVIVAL
    tube_age_hours: float = 0.0

    def __post_init__(self) -> None:
        require_between("`hours_used`", self.hours_used, 0, _MOST_HOURS)
        require_between("`season_hours`", self.season_hours, 1, HOURS_A_YEAR)
        require_between("`required_seasons`", self.required_seasons, 0.01, 200)
        require_between("`crack_mm`", self.crack_mm, 0.001, 5000)
        require_between("`crack_length_mm`", self.crack_length_mm, 0.001, 20_000)
        require_between("`tube_age_hours`", self.tube_age_hours, 0, _MOST_HOURS)
        require_between("`survival`", self.survival, 0.5, 0.9999)
        if self.crack_found_hours is not None and not self.crack:
            raise LifeError("`crack_found_hours` is given, but the crack's size is not. Give `crack_mm`.")
        for name in ("crack_found_hours", "inspected_hours"):
            if (hours := getattr(self, name)) is not None and not 0 <= hours <= self.hours_used:
                raise LifeError(
                    f"`{name}` is {hours:g}, but the boom has worked {self.hours_used:g} h. "
                    "Give a reading from 0 to `hours_used`, or correct that."
                )

    @property
    def crack(self) -> Crack | None:
        """The known crack, if there is one."""
        return Crack(self.crack_mm, self.crack_length_mm) if self.crack_mm or self.crack_length_mm else None

    @property
    def required_hours(self) -> float:
        """The required life in hours: `required_seasons` times `season_hours`."""
        return self.required_seasons * self.season_hours

    @property
    def found_hours(self) -> float:
        """The reading from which a known crack grows: `crack_found_hours`, or else `hours_used`."""
        return self.hours_used if self.crack_found_hours is None else self.crack_found_hours

    @property
    def target_hours(self) -> float:
        """The life in hours that passes. A boom that is cracked, or past its seasons, must last one more."""
        if not self.crack and self.hours_used < self.required_hours:
            return self.required_hours
        return max(self.required_hours, self.hours_used + self.season_hours)
