"""Materials and weld classes: their S-N curves, growth laws and strength in each medium."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import Floats
from boomcore.display import Displayed
from boomcore.findings import Finding
from lifecalc.checks import LifeError, require_between, require_one_of
from lifecalc.crack.laws import ST3_TOUGHNESS, CorrosionFatigueLaw, EnergyLaw, Law, ParisLaw, bs7910_law
from lifecalc.fitting.sn_fit import SnFit
from lifecalc.notch.curve import NeuberCurve
from lifecalc.notch.strain_life import StrainLife
from lifecalc.sn.curves import (
    Curve,
    InitiationLine,
    PowerCurve,
    en1993_curve,
    en1993_slope5_curve,
    freely_corroding,
    iiw_curve,
)

Medium = Literal["air", "water", "nurelle-d", "uan-32"]
MEDIA: tuple[Medium, ...] = get_args(Medium)
GrowthLaw = Literal["paris", "bs7910"]
Basis = Literal["mean", "design"]

INITIATED_CRACK_MM = 1.0
_STEEL_G_PER_CM3 = 7.85
_MASS_LOSS_G_PER_CM2_S = {"air": 0.0, "water": 1.652e-9, "nurelle-d": 0.955e-9, "uan-32": 0.064e-9}


def thinning_mm_per_hour(medium: Medium) -> float:
    """How fast a wet face of St3 wastes away.

    >>> round(thinning_mm_per_hour("water") * 8760, 4)
    0.0664
    """
    return _MASS_LOSS_G_PER_CM2_S[medium] / _STEEL_G_PER_CM3 * 10 * 3600


@dataclass(frozen=True)
class Steel:
    """The static properties of a steel. The defaults are St3's (Babii 2021).

    Parameters
    ----------
    ultimate_mpa : float
        The ultimate tensile strength in MPa, used by the Goodman and Gerber corrections.
    yield_mpa : float
        The yield strength in MPa. It ends crack growth when the remaining section yields.
    toughness : float
        The peak stress intensity at which a crack runs under Paris's law, in MPa m^0.5.
    """

    ultimate_mpa: float = 400.0
    yield_mpa: float = 240.0
    toughness: float = ST3_TOUGHNESS

    def __post_init__(self) -> None:
        require_between("`ultimate_mpa`", self.ultimate_mpa, 10, 5000)
        require_between("`yield_mpa`, at most the ultimate strength,", self.yield_mpa, 1, self.ultimate_mpa)
        require_between("`toughness`", self.toughness, 1, 1000)


@dataclass(frozen=True, kw_only=True, eq=False)
class Material(Displayed):
    """A material or weld class. Make one with `material_named` or `own_material`.

    Parameters
    ----------
    name : str
        The name shown in results.
    curves : mapping of str to Curve
        The S-N curve in each of `MEDIA`.
    laws : mapping of str to Law
        The crack growth law in each of `MEDIA`.
    tested_media : tuple of str
        The media whose curves come from tests. The other curves are estimates.
    steel : Steel
        The static strength and toughness.
    basis : {"mean", "design"}
        Whether the curves are medians, or design lines two standard deviations below the median.
    covers_growth : bool
        True if the curves run to failure. Otherwise they end at a 1 mm crack, and growth is added.
    welded : bool
        In a weld the whole range counts, whatever the mean, and walls over 25 mm lose strength.
    life_log10_sd, growth_log10_sd : float, optional
        The measured standard deviations of log10 of the S-N life and of the growth time.
    findings : tuple of Finding
        Findings about the data, such as a weak fit. Every assessment repeats them.
    fit : SnFit, optional
        The fit that gave the curve, with its stresses as ranges. Its uncertainty enters the design life.
    """

    name: str
    curves: Mapping[Medium, Curve]
    laws: Mapping[Medium, Law]
    tested_media: tuple[Medium, ...] = ("air",)
    steel: Steel = Steel()
    basis: Basis = "mean"
    covers_growth: bool = False
    welded: bool = False
    life_log10_sd: float | None = None
    growth_log10_sd: float | None = None
    findings: tuple[Finding, ...] = ()
    fit: SnFit | None = None

    _shown = ("name", "basis", "welded")

    @property
    def strain_life(self) -> StrainLife | None:
        """The constants of a material that is assessed by strain-life, and None for any other."""
        curve = self.curves["air"]
        return curve.constants if isinstance(curve, NeuberCurve) else None

    def endurance(self, range_mpa: ArrayLike, medium: Medium) -> Floats:
        """The cycles endured by the S-N curve in a medium, and never more than in air.

        Parameters
        ----------
        range_mpa : array_like
            Fully reversed stress ranges in MPa.
        medium : str
            One of `MEDIA`.
        """
        in_air = self.curves["air"].cycles(range_mpa)
        return in_air if medium == "air" else np.minimum(in_air, self.curves[medium].cycles(range_mpa))

    def law(self, medium: Medium, choice: GrowthLaw | None = None) -> Law:
        """The crack growth law in a medium.

        Parameters
        ----------
        medium : str
            One of `MEDIA`.
        choice : {"paris", "bs7910"}, optional
            A kind of law to use in place of the material's own. A material without Paris constants
            borrows those of St3.
        """
        law = self.laws[medium]
        if choice is not None and law.name != choice:
            law = _ST3_PARIS[medium] if choice == "paris" else _bs7910_in(medium, self.welded)
        if isinstance(law, ParisLaw):
            return replace(law, whole_range=self.welded, toughness=self.steel.toughness)
        return law

    def with_strengths(
        self, *, ultimate_mpa: float | None = None, yield_mpa: float | None = None
    ) -> "Material":
        """A copy in a steel of another strength. Only curves that were estimated from the strength change.

        Parameters
        ----------
        ultimate_mpa, yield_mpa : float, optional
            The new strengths in MPa. None keeps the present one.
        """
        strengths = {"ultimate_mpa": ultimate_mpa, "yield_mpa": yield_mpa}
        given = {name: value for name, value in strengths.items() if value is not None}
        steel = replace(self.steel, **given)
        if self.strain_life and self.strain_life.estimated:
            estimate = strain_life_material(self.name, steel=steel)
            return replace(self, steel=steel, curves=estimate.curves, findings=estimate.findings)
        return replace(self, steel=steel)


def _bs7910_in(medium: Medium, welded: bool) -> ParisLaw:
    return bs7910_law(marine=medium != "air", welded=welded)


_ST3_PARIS: dict[Medium, Law] = {
    "air": ParisLaw(coefficient_m=9e-15, exponent=5.33, threshold=8.9),
    "water": ParisLaw(coefficient_m=1e-16, exponent=6.89, threshold=10.1),
    "nurelle-d": ParisLaw(coefficient_m=3e-14, exponent=5.17, threshold=7.8),
    "uan-32": ParisLaw(coefficient_m=5e-15, exponent=5.35, threshold=9.8),
}

# Water and UAN-32 have a fatigue limit but no line: theirs is Nurelle D's, scaled by the limits.
_ST3 = Material(
    name="st3",
    curves={
        "air": InitiationLine(6.28e8, 87.9, base_cycles=1e7),
        "water": InitiationLine(2.33e8, 93.1 * 143 / 111, base_cycles=5e7),
        "nurelle-d": InitiationLine(2.33e8, 93.1, base_cycles=5e7),
        "uan-32": InitiationLine(2.33e8, 93.1 * 31 / 111, base_cycles=5e7),
    },
    laws={**_ST3_PARIS, "air": EnergyLaw(), "nurelle-d": CorrosionFatigueLaw()},
    tested_media=("air", "nurelle-d"),
)

_CLASSES = (36, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160)
_WELD_FAMILIES: dict[str, tuple[Callable[[float], PowerCurve], Sequence[int]]] = {
    "en1993": (en1993_curve, _CLASSES),
    "en1993-lattice": (en1993_slope5_curve, range(36, 91)),  # interpolated by the ratio of the walls
    "en1993-shear": (en1993_slope5_curve, (80, 100)),
    "iiw": (iiw_curve, (*_CLASSES, 225)),
}


def material_named(name: str) -> Material:
    """Look up steel St3 (Babii 2021), or a weld class of EN 1993-1-9 or IIW.

    Parameters
    ----------
    name : str
        "st3", or a family and a class: "en1993:71", "iiw:71", "en1993-lattice:45" or "en1993-shear:80".
        The class is the stress range in MPa that is endured for 2e6 cycles. "strain-life" is
        `strain_life_material` with constants estimated for St3's strength.

    Examples
    --------
    >>> weld = material_named("iiw:71")
    >>> weld.basis, float(weld.endurance(71, "air"))
    ('design', 2000000.0)
    """
    family, colon, number = name.strip().lower().partition(":")
    if family == "st3" and not colon:
        return _ST3
    if family == "strain-life" and not colon:
        return strain_life_material(family)
    if family not in _WELD_FAMILIES:
        known = ", ".join(f"{each}:CLASS" for each in _WELD_FAMILIES)
        raise LifeError(
            f"there is no curve {name!r}. Choose st3, strain-life or one of {known}, such as en1993:71."
        )
    make_curve, classes = _WELD_FAMILIES[family]
    if not number.isdecimal() or int(number) not in classes:
        listing = f"{classes[0]} to {classes[-1]}" if isinstance(classes, range) else str(classes)[1:-1]
        raise LifeError(f"the curve {name!r} names no class of {family}. After the colon give {listing}.")
    return own_material(f"{family}:{int(number)}", make_curve(int(number)), basis="design", welded=True)


def own_material(
    name: str,
    curve: PowerCurve,
    *,
    law: ParisLaw | None = None,
    medium: Medium = "air",
    steel: Steel | None = None,
    basis: Basis = "mean",
    welded: bool = False,
    covers_growth: bool = True,
    life_log10_sd: float | None = None,
    growth_log10_sd: float | None = None,
) -> Material:
    """Make a material from an S-N curve, and perhaps a growth law, of your own.

    They hold in `medium` and in air. In every other medium the curve gets a third of the life and no knee
    or cut-off, as for free corrosion in DNV-RP-C203, and cracks grow by BS 7910's line.

    Parameters
    ----------
    name : str
        The name shown in results.
    curve : PowerCurve
        Cycles against the fully reversed stress range in MPa.
    law : ParisLaw, optional
        The growth law. By default BS 7910's.
    medium : str
        The one of `MEDIA` in which the tests were made.
    steel : Steel, optional
        The static properties. By default St3's.
    basis : {"mean", "design"}
        Whether the curve is a median or a design line.
    welded : bool
        Whether the whole range counts, whatever the mean.
    covers_growth : bool
        True if the curve runs to failure, False if it ends at a 1 mm crack.
    life_log10_sd, growth_log10_sd : float, optional
        The measured standard deviations of log10 of the S-N life and of the growth time, from 0 to 2.

    Examples
    --------
    >>> bracket = own_material("bracket", PowerCurve(range_mpa=200, slope=5, at_cycles=1e6))
    >>> float(bracket.endurance(100, "air"))
    32000000.0
    """
    require_one_of("`medium`", medium, MEDIA)
    require_between("`life_log10_sd`", life_log10_sd, 0, 2)
    require_between("`growth_log10_sd`", growth_log10_sd, 0, 2)
    covered = ("air", medium)
    return Material(
        name=name,
        curves={each: curve if each in covered else freely_corroding(curve) for each in MEDIA},
        laws={each: law if law and each in covered else _bs7910_in(each, welded) for each in MEDIA},
        tested_media=(medium,),
        steel=steel or Steel(),
        basis=basis,
        covers_growth=covers_growth,
        welded=welded,
        life_log10_sd=life_log10_sd,
        growth_log10_sd=growth_log10_sd,
    )


def strain_life_material(
    name: str,
    constants: StrainLife | None = None,
    *,
    steel: Steel | None = None,
    law: ParisLaw | None = None,
    growth_log10_sd: float | None = None,
) -> Material:
    """Make a material for a hole or notch that yields locally. Give the notch's factor as `Detail.kt`.

    Its life to a small crack follows from Neuber's rule with material memory: see
    docs/methods/notches.md. In a medium it is a third of that in air, which is an estimate.

    Parameters
    ----------
    name : str
        The name shown in results.
    constants : StrainLife, optional
        The measured constants. By default they are estimated from the ultimate strength, with a finding.
    steel : Steel, optional
        The static properties. By default St3's.
    law : ParisLaw, optional
        The growth law in air. By default BS 7910's.
    growth_log10_sd : float, optional
        The measured standard deviation of log10 of the growth time.
    """
    steel = steel or Steel()
    constants = constants or StrainLife.from_ultimate(steel.ultimate_mpa)
    message = (
        f"The strain-life constants are an estimate from the ultimate strength, {steel.ultimate_mpa:g} MPa, "
        "by the uniform material law. Use measured ones where the margin is small."
    )
    return Material(
        name=name,
        curves={each: NeuberCurve(constants, 1.0 if each == "air" else 1 / 3) for each in MEDIA},
        laws={each: law if law and each == "air" else _bs7910_in(each, welded=False) for each in MEDIA},
        steel=steel,
        growth_log10_sd=growth_log10_sd,
        findings=(Finding("constants_estimated", message),) if constants.estimated else (),
    )


def fitted_material(
    name: str, fit: SnFit, stress_is: Literal["range", "amplitude"], **others: Any
) -> Material:
    """Make a material from a fit to S-N tests, so that the fit's uncertainty enters the design life.

    Parameters
    ----------
    name : str
        The name shown in results.
    fit : SnFit
        As `fit_sn` gives it, from fully reversed tests.
    stress_is : {"range", "amplitude"}
        What the tests' stresses were.
    others : object
        As for `own_material`.
    """
    material = own_material(name, fit.curve(stress_is), life_log10_sd=fit.log10_sd, **others)
    stresses = {each: getattr(fit, each) for each in ("stress_mpa", "fatigue_limit_mpa", "centre_mpa")}
    doubled: dict[str, Any] = {
        key: 2 * mpa for key, mpa in stresses.items() if mpa and stress_is == "amplitude"
    }
    return replace(material, fit=replace(fit, **doubled), findings=fit.findings)
