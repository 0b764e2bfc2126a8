"""The thesis's two models of occasional overloads (Babii 2021): manoeuvres, and bumps on a calm boom."""

from dataclasses import dataclass

import numpy as np

from boomcore.arrays import Floats
from lifecalc.checks import LifeError, require_between, require_one_of
from lifecalc.crack.geometry import BeamCrack
from lifecalc.crack.laws import CorrosionFatigueLaw, EnergyLaw
from lifecalc.crack.paths import Stage, stage_ends
from lifecalc.detail import HOURS_A_YEAR
from lifecalc.tube import Tube

# Both models take x = 0, which a flow stress far above any stress gives. In Nurelle D the product of
# modulus and flow stress must stay St3's.
_FAR = 1e9
_LAWS: dict[str, EnergyLaw | CorrosionFatigueLaw] = {
    "air": EnergyLaw(flow_mpa=EnergyLaw.flow_mpa * _FAR),
    "nurelle-d": CorrosionFatigueLaw(
        flow_mpa=CorrosionFatigueLaw.flow_mpa * _FAR, modulus_mpa=CorrosionFatigueLaw.modulus_mpa / _FAR
    ),
}
_NURELLE_OVERLOAD_SHARE = 0.25
_BUMP_CRITICAL_MM = 27.0
_BUMP_SMALLEST_MM = 5.4  # 0.2 of the critical size
_BUMP_GROWTH_MM_PER_HOUR = 1.6e-3


def _steps(start: float, end: float) -> tuple[Floats, Floats]:
    """Midpoints and widths, crowded at the start."""
    edges = start + (end - start) * np.linspace(0, 1, 2001) ** 3
    return (edges[:-1] + edges[1:]) / 2, np.diff(edges)


@dataclass(frozen=True)
class ManoeuvreModel:
    """A crack's growth life under occasional overloads, as `manoeuvre_model` gives it.

    Parameters
    ----------
    critical_mm : float
        The crack depth in mm at which the overload breaks the beam.
    calm_cycles : float
        The cycles to that depth without overloads.
    cycles_per_manoeuvre : float
        The cycles of life that each overload costs.
    """

    critical_mm: float
    calm_cycles: float
    cycles_per_manoeuvre: float

    def cycles(self, manoeuvres: float) -> float:
        """The growth life in cycles: `calm_cycles` less the cost of the overloads, and at least zero.

        Parameters
        ----------
        manoeuvres : float
            The number of overloads, spread evenly over the growth.
        """
        require_between("`manoeuvres`", manoeuvres, 0, 1e12)
        return max(self.calm_cycles - manoeuvres * self.cycles_per_manoeuvre, 0.0)


def manoeuvre_model(
    peak_mpa: float,
    overload_mpa: float,
    *,
    height_mm: float,
    crack_mm: float,
    ratio: float = 0.1,
    medium: str = "air",
) -> ManoeuvreModel:
    """Crack growth in a St3 beam that swings steadily and is sometimes overloaded (Babii 2021).

    In air an overload costs the mean of (KM^4 - Kth^4) / (K^4 - Kth^4) cycles, taken over the growth.
    K and KM are the stress intensities of the swing and of the overload, and Kth is the threshold.
    Nurelle D has a published term of its own.

    Parameters
    ----------
    peak_mpa : float
        The peak stress of the steady swing in MPa.
    overload_mpa : float
        The peak stress of a manoeuvre in MPa, from `peak_mpa` to 400.
    height_mm : float
        The beam's height in mm.
    crack_mm : float
        The crack's initial depth in mm. It must be growing under the steady swing.
    ratio : float
        Valley over peak, from 0 to 0.99.
    medium : {"air", "nurelle-d"}
        The medium, of the two for which the model is published.

    Examples
    --------
    >>> model = manoeuvre_model(105, 150, height_mm=40, crack_mm=3)
    >>> round(model.critical_mm, 2), round(model.cycles_per_manoeuvre, 3)
    (18.72, 4.245)
    """
    require_one_of("published manoeuvre model for `medium`", medium, _LAWS)
    require_between("`peak_mpa`", peak_mpa, 1, 400)
    require_between("`overload_mpa`", overload_mpa, peak_mpa, 400)
    require_between("`ratio`", ratio, 0, 0.99)
    require_between("`crack_mm`", crack_mm, 0.001, 5000)
    law, beam = _LAWS[medium], BeamCrack(Tube(height_mm, height_mm, height_mm / 1000))
    critical_mm = stage_ends([Stage(beam)], overload_mpa, law.toughness, None)[0].size_mm
    if crack_mm >= critical_mm:
        return ManoeuvreModel(critical_mm, 0.0, 0.0)
    if not law.rate_m(peak_mpa, ratio, beam.intensity_per_mpa(np.array(crack_mm))):
        raise LifeError(
            f"a crack of {crack_mm:g} mm is below the threshold at {peak_mpa:g} MPa and not growing, which "
            "the manoeuvre model does not cover. Assess a record that holds the manoeuvres instead."
        )
    size_mm, step_mm = _steps(crack_mm, critical_mm)
    intensity = beam.intensity_per_mpa(size_mm)
    calm_rate_m = law.rate_m(peak_mpa, ratio, intensity)
    calm_k, overload_k = peak_mpa * intensity, overload_mpa * intensity
    cost = (overload_k**4 - law.threshold**4) / (calm_k**4 - law.threshold**4)
    if isinstance(law, CorrosionFatigueLaw):
        # The published term, written as a share of the one for air.
        mechanical = (1 - ratio**2) ** 2 * law.coefficient * (calm_k**2 + law.threshold**2)
        cost *= (
            _NURELLE_OVERLOAD_SHARE
            * mechanical
            / (mechanical + law.corrosion_m * law.modulus_mpa * law.flow_mpa)
        )
    return ManoeuvreModel(
        critical_mm, float(1e-3 * (step_mm / calm_rate_m).sum()), float(np.average(cost, weights=step_mm))
    )


def bump_seasons(crack_mm: float, bumps_per_season: float, *, season_hours: float = 550.0) -> float:
    """The seasons that a cracked, calm boom lasts in a corrosive medium with bumps (Babii 2021).

    It holds only for the published case: a tube 60x60x3 at a steady 50 MPa with bumps to 90 MPa, whose
    crack corrodes at 1.6e-3 mm/h to 27 mm. With e0 = crack_mm / 27 and m bumps a season::

        seasons = 16875 (1 - e0)^2 / (season_hours (1 - e0) + 1.176 m I)
        I = integral of p^4 / (1 - 0.234 p^2) over e from e0 to 1
        p = sqrt(tan 0.7e) (0.923 + 0.199 (1 - sin 0.7e)^4) / cos 0.7e

    Parameters
    ----------
    crack_mm : float
        The crack's initial depth in mm, from 5.4 to 27.
    bumps_per_season : float
        The number of bumps in a season.
    season_hours : float
        The working hours in a season.

    Examples
    --------
    >>> round(bump_seasons(5.4, 1000), 2)
    12.07
    """
    require_between("`crack_mm`", crack_mm, _BUMP_SMALLEST_MM, _BUMP_CRITICAL_MM)
    require_between("`bumps_per_season`", bumps_per_season, 0, 1e9)
    require_between("`season_hours`", season_hours, 1, HOURS_A_YEAR)
    left = 1 - crack_mm / _BUMP_CRITICAL_MM
    if not left:
        return 0.0
    depth, step = _steps(1 - left, 1.0)
    angle = 0.7 * depth
    p = np.sqrt(np.tan(angle)) * (0.923 + 0.199 * (1 - np.sin(angle)) ** 4) / np.cos(angle)
    bump_hours = 1.176 * bumps_per_season * float((p**4 / (1 - 0.234 * p**2)) @ step)
    return _BUMP_CRITICAL_MM / _BUMP_GROWTH_MM_PER_HOUR * left**2 / (season_hours * left + bump_hours)
