"""From a duty mix to hours: initiation, then growth, allowing for corrosion and the boom's history."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from boomcore.arrays import Floats
from lifecalc.assessment.corrosion import Period, corrosion_periods, hours_to_spend, period_at
from lifecalc.assessment.duty import Duty, HourlyLoad, duties_of, hourly_loads
from lifecalc.assessment.extrapolation import extrapolated
from lifecalc.assessment.transitions import DutyLevels, Transition
from lifecalc.checks import reciprocal
from lifecalc.crack.growth import Driver, Growth, grow
from lifecalc.crack.laws import Law, ParisLaw
from lifecalc.crack.routes import PLAIN_ASPECT, Crack, CrackPath, route_of, tube_stages
from lifecalc.detail import Detail, Service, notch_damage
from lifecalc.exposure import Exposure
from lifecalc.materials import INITIATED_CRACK_MM, MEDIA, Medium, thinning_mm_per_hour
from lifecalc.sn.curves import InitiationLine
from lifecalc.tube import Tube
from processing.cycles import Cycles

# The detail's own law in each medium, its law in air, or BS 7910's upper bound without a threshold.
GrowthRule = Literal["own", "air", "bound"]
INITIATED_CRACK = Crack(INITIATED_CRACK_MM)
_TOE_FLAW = Crack(0.15)
_TABLE_POINTS = 9


@dataclass(frozen=True, eq=False)
class Trials:
    """Factors on stress, on endurance and on growth time: one of each for every boom tried."""

    stress: Floats
    endurance: Floats
    growth: Floats
    bound_growth: Floats  # for a law that is an upper bound, and so lies below the median

    @classmethod
    def one(cls, stress_factor: float = 1.0) -> "Trials":
        return cls(np.array([stress_factor]), np.ones(1), np.ones(1), np.ones(1))

    def evaluate(self, rate_at: Callable[[float], float]) -> Floats:
        """A rate at every trial's stress. It goes roughly as stress^4, so its root is interpolated."""
        low, high = float(self.stress.min()), float(self.stress.max())
        if len(distinct := np.unique(self.stress)) <= _TABLE_POINTS:
            return np.array([rate_at(each) for each in distinct.tolist()])[
                np.searchsorted(distinct, self.stress)
            ]
        factors = np.linspace(low, high, _TABLE_POINTS)
        roots = np.minimum([rate_at(factor) for factor in factors.tolist()], 1e12) ** 0.25
        return np.interp(self.stress, factors, roots) ** 4


@dataclass(frozen=True, eq=False)
class Lives:
    """Hours for each trial."""

    initiation: Floats
    growth: Floats
    life: Floats  # the hour meter at failure
    uncracked: Floats  # the life from new, whatever was found since


@dataclass(frozen=True, eq=False)
class LifeModel:
    """`published` selects the thesis's constant-amplitude method: peak stress, its own K, no yield check.

    `cautious` is for the design life: no crack is stopped by a threshold, or grown with the thesis's K.
    """

    duties: tuple[Duty, ...]
    recorded: tuple[HourlyLoad, ...]
    detail: Detail
    season_hours: float
    published: bool = False
    transitions: tuple[Transition, ...] = ()
    unrecorded: tuple[HourlyLoad, ...] = ()
    cautious: bool = False
    tube_age_hours: float = 0.0
    _grown: dict[tuple[object, ...], Growth] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(
        cls, exposures: Sequence[Exposure], detail: Detail, season_hours: float, **others: Any
    ) -> "LifeModel":
        duties = duties_of(exposures, detail)
        return cls(duties, hourly_loads(duties), detail, season_hours, **others)

    def with_static_stress(self, stress_mpa: float) -> "LifeModel":
        """In the duties that have none of their own."""
        changed = replace(self, detail=replace(self.detail, static_stress_mpa=stress_mpa))
        return changed._with(duties_of([duty.exposure for duty in self.duties], changed.detail))

    def _with(self, duties: Sequence[Duty]) -> "LifeModel":
        return replace(self, duties=tuple(duties), recorded=hourly_loads(duties))

    def in_medium(self, medium: Medium) -> "LifeModel":
        duties = tuple(replace(duty, medium=medium) for duty in self.duties)
        return replace(
            self, duties=duties, recorded=tuple(replace(load, medium=medium) for load in self.recorded)
        )

    def mirrored(self) -> "LifeModel":
        """The opposite face of a tube in bending."""
        return self._with([duty.scaled(-1.0) for duty in self.duties])

    def in_air_weakened(self, medium: Medium, factor: float) -> "LifeModel":
        """As if the medium did nothing but divide the strength by `factor`. For a cautious model only."""
        loads = tuple(
            replace(load, medium="air", cycles=load.cycles.scaled(factor)) if load.medium == medium else load
            for load in self.loads
        )
        duties = tuple(replace(duty, medium="air") if duty.medium == medium else duty for duty in self.duties)
        return replace(self, duties=duties, recorded=loads, transitions=(), unrecorded=())

    def extrapolated(self, life_hours: float, survival: float) -> "LifeModel":
        if self.published:
            return self
        duties, tails = extrapolated(self.working, life_hours, survival, self.detail.material.steel.yield_mpa)
        return replace(self._with(duties), unrecorded=(*self.unrecorded, *tails))

    def with_peak(self, peak_mpa: float) -> "LifeModel":
        """With one peak that sets the critical crack, and is too rare to do damage."""
        peak = HourlyLoad(self.media[0], Cycles(np.zeros(1), np.array([peak_mpa]), np.zeros(1)), np.zeros(1))
        return replace(self, unrecorded=(*self.unrecorded, peak))

    def harshest(self, alternatives: Sequence[HourlyLoad]) -> HourlyLoad:
        """Of one load in several media. Among equals, the last of `MEDIA` leaves the most doubt."""
        return max(alternatives, key=lambda load: (self.load_damage(load), MEDIA.index(load.medium)))

    @cached_property
    def swings(self) -> dict[Transition, HourlyLoad]:
        """Each in the harsher medium of its two duties."""
        levels = DutyLevels(self.working) if self.transitions else None
        return {
            each: self.harshest(levels.loads(each))
            for each in self.transitions
            if levels and each.per_hour and levels.knows(each)
        }

    @cached_property
    def loads(self) -> tuple[HourlyLoad, ...]:
        return (*self.recorded, *self.swings.values(), *self.unrecorded)

    def load_damage(self, load: HourlyLoad, stress_factor: float = 1.0, *, coated: bool = False) -> float:
        return float(self.row_damage(load.cycles, "air" if coated else load.medium, stress_factor).sum())

    @cached_property
    def working(self) -> tuple[Duty, ...]:
        return tuple(duty for duty in self.duties if duty.share)

    @cached_property
    def media(self) -> tuple[Medium, ...]:
        return tuple(dict.fromkeys(duty.medium for duty in self.working))

    @cached_property
    def timeline(self) -> tuple[Period, ...]:
        wet_mm_per_hour = sum(duty.share * thinning_mm_per_hour(duty.medium) for duty in self.working)
        mm_per_hour = wet_mm_per_hour * (self.detail.wet_hours_per_season / self.season_hours)
        detail, age = self.detail, self.tube_age_hours
        return tuple(
            replace(each, start_hours=each.start_hours - age, end_hours=each.end_hours - age)
            for each in corrosion_periods(
                detail.section, detail.coating_hours, mm_per_hour, detail.worse_loading
            )
        )

    def entering_stress_mpa(self, loaded: Cycles) -> Floats:
        """The range with which each cycle enters the curve; for the published line, twice its peak."""
        if self.on_published_line:
            return 2 * self.detail.strength_factor * self.detail.kt * np.maximum(loaded.peak, 0.0)
        return self.detail.reversed_range_mpa(loaded)

    @property
    def on_published_line(self) -> bool:
        return self.published and isinstance(self.detail.material.curves["air"], InitiationLine)

    def endurance(self, range_mpa: Floats, medium: Medium) -> Floats:
        material = self.detail.material
        if not self.on_published_line:
            return material.endurance(range_mpa, medium)
        lines = [
            line for each in ("air", medium) if isinstance(line := material.curves[each], InitiationLine)
        ]
        return np.min([line.published_cycles(range_mpa / 2) for line in lines], axis=0)

    def row_damage(self, loaded: Cycles, medium: Medium, stress_factor: float = 1.0) -> Floats:
        loaded = loaded.scaled(stress_factor)
        if not self.detail.material.strain_life:
            return loaded.count / self.endurance(self.entering_stress_mpa(loaded), medium)
        # Another duty's extremes leave a residual stress at the notch. It may not have come yet, so it is
        # counted only where it harms.
        low_mpa, high_mpa = self._extremes_mpa
        alone, among = (
            notch_damage(loaded, self.detail, medium, extremes_mpa=each, cautious=self.cautious)
            for each in (None, (stress_factor * low_mpa, stress_factor * high_mpa))
        )
        return np.maximum(alone, among)

    @cached_property
    def _extremes_mpa(self) -> tuple[float, float]:
        cycles = Cycles.join([load.cycles for load in self.recorded])
        return (float(cycles.valley.min()), float(cycles.peak.max())) if len(cycles) else (0.0, 0.0)

    def _record_damage(self, duty: Duty) -> float:
        located = duty.exposure.located or duty.exposure.cycles
        if not self.detail.material.strain_life or located.start_index is None:
            return float(self.row_damage(duty.cycles, duty.medium).sum())
        located = located.scaled(1.0, -duty.static_stress_mpa).scaled(duty.stress_factor)
        return max(
            float(
                notch_damage(duty.cycles, self.detail, duty.medium, located=located, extremes_mpa=each).sum()
            )
            for each in (None, self._extremes_mpa)
        )

    @cached_property
    def damages(self) -> tuple[float, ...]:
        """Of each record, from all of its rows."""
        return tuple(map(self._record_damage, self.duties))

    @cached_property
    def _order_share(self) -> float:
        """What following the order of the loads leaves of the damage at a notch. A design life forgoes it."""
        if self.cautious or not self.detail.material.strain_life:
            return 1.0
        unordered = sum(map(self.load_damage, self.loads))
        return self.damage_per_hour(1.0, coated=False) / unordered if unordered else 1.0

    @cached_property
    def damage_rates(self) -> list[float]:
        """What each record adds to the damage of an hour of the mix."""
        return [duty.repeats_per_hour * each for duty, each in zip(self.duties, self.damages, strict=True)]

    def damage_per_hour(self, stress_factor: float, *, coated: bool) -> float:
        if stress_factor == 1 and not coated and not self.cautious:
            return sum(self.damage_rates) + sum(map(self.load_damage, self.swings.values()))
        return self._order_share * sum(
            self.load_damage(each, stress_factor, coated=coated) for each in self.loads
        )

    def _drivers(
        self, law_in: Callable[[Medium], Law], least_mean_mpa: float = -math.inf
    ) -> tuple[Driver, ...]:
        """A crack splits the coating, so growth always feels the medium."""
        drivers = []
        for medium in dict.fromkeys(load.medium for load in self.loads):
            own = [load for load in self.loads if load.medium == medium]
            cycles, seconds = Cycles.join([each.cycles for each in own]), [each.seconds for each in own]
            cycles = replace(cycles, mean=np.maximum(cycles.mean, least_mean_mpa))
            drivers.append(Driver.from_hour(law_in(medium), cycles, np.concatenate(seconds)))
        return tuple(drivers)

    @cached_property
    def drivers(self) -> dict[GrowthRule, tuple[Driver, ...]]:
        def unstoppable(medium: Medium) -> Law:
            law = self.detail.material.law(medium, "bs7910")
            assert isinstance(law, ParisLaw)
            return replace(law, threshold=0.0, closure_gain=1.0)

        return {
            "own": self._drivers(self.detail.law),
            "air": self._drivers(lambda _: self.detail.law("air")),
            "bound": self._drivers(unstoppable, least_mean_mpa=0.0),  # compression earns no credit
        }

    def rules(self, *, bounded: bool) -> list[GrowthRule]:
        """The fastest of these governs. Unless a law was chosen, no medium outlasts air: booms dry out."""
        bounded = bounded or self.cautious
        if bounded and self.is_upper_bound("own"):
            return ["bound"]
        as_dry = self.media != ("air",) and self.detail.growth_law is None
        used: dict[GrowthRule, bool] = {"own": True, "air": as_dry, "bound": bounded}
        return [rule for rule in used if used[rule]]

    def is_upper_bound(self, rule: GrowthRule) -> bool:
        return all(driver.law.name == "bs7910" for driver in self.drivers[rule])

    @property
    def named_path(self) -> CrackPath | None:
        thesis = self.published and not self.cautious and isinstance(self.detail.section, Tube)
        return self.detail.crack_path or ("wall" if thesis else None)

    def grown(self, rule: GrowthRule, period: Period, crack: Crack, stress_factor: float = 1.0) -> Growth:
        """Growth if the period lasted for ever."""
        key, detail = (rule, period, crack, stress_factor), self.detail
        if key not in self._grown:
            assert period.section is not None
            as_published, path = self.published and not self.cautious, self.named_path
            loading, welded = detail.worse_loading, detail.material.welded
            if path and crack.depth_mm and crack.length_mm is None:
                stages = tube_stages(
                    period.section,
                    path,
                    aspect=detail.crack_aspect or PLAIN_ASPECT,
                    loading=loading,
                    welded=welded and not as_published,
                    published=as_published,
                )
                start_mm = crack.depth_mm
            else:
                stages, start_mm = route_of(crack, period.section, loading, welded, detail.crack_aspect)
            factor = stress_factor * period.stress_factor * detail.partial_factor * detail.kt
            drivers = [driver.scaled(factor) for driver in self.drivers[rule]]
            yield_mpa = None if as_published else detail.material.steel.yield_mpa * detail.kt
            self._grown[key] = grow(drivers, stages, start_mm, yield_mpa=yield_mpa)
        return self._grown[key]

    def growth(self, period: Period, crack: Crack, *, bounded: bool = False) -> Growth:
        growths = (self.grown(rule, period, crack) for rule in self.rules(bounded=bounded))
        return min(growths, key=lambda growth: growth.hours)

    @cached_property
    def peak_mpa(self) -> float:
        return max(float(load.cycles.peak.max(initial=-math.inf)) for load in self.loads)

    @cached_property
    def valley_mpa(self) -> float:
        return min(float(load.cycles.valley.min(initial=math.inf)) for load in self.loads)

    @property
    def extreme_mpa(self) -> float:
        """The largest stress of either sign."""
        return max(self.peak_mpa, -self.valley_mpa, 0.0)

    @property
    def max_range_mpa(self) -> float:
        return max(load.cycles.max_range for load in self.loads)

    def _collapse_factor(self, period: Period) -> float:
        """The factor on stress at which a thinned tube folds without any crack."""
        if period.section is None or period.stress_factor == 1:
            return math.inf
        shape_factor = float(period.section.collapse_ratio(0.0, self.detail.worse_loading))
        yield_mpa = self.detail.material.steel.yield_mpa
        return yield_mpa * shape_factor * reciprocal(self.extreme_mpa * period.stress_factor)

    def initiation_hours(self, trials: Trials) -> Floats:
        def per_hour(period: Period) -> Floats:
            rate = trials.evaluate(
                lambda f: self.damage_per_hour(f * period.stress_factor, coated=period.coated)
            )
            return np.where(trials.stress > self._collapse_factor(period), np.inf, rate)

        budget = self.detail.miner_limit * trials.endurance
        return hours_to_spend(budget, np.zeros(budget.shape), self.timeline, per_hour)

    def growth_hours(
        self, trials: Trials, crack: Crack, start_hours: Floats | float, *, bounded: bool
    ) -> Floats:
        def by(rule: GrowthRule) -> Floats:
            def per_hour(period: Period) -> Floats:
                return trials.evaluate(lambda f: reciprocal(self.grown(rule, period, crack, f).hours))

            budget = trials.bound_growth if self.is_upper_bound(rule) else trials.growth
            return hours_to_spend(budget, np.full(budget.shape, start_hours), self.timeline, per_hour)

        return np.min([by(rule) for rule in self.rules(bounded=bounded)], axis=0)

    @property
    def adds_growth(self) -> bool:
        return self.detail.section is not None and not self.detail.material.covers_growth

    @property
    def bounds_new_cracks(self) -> bool:
        """A crack that the load has started is short, and no threshold for long cracks holds it back."""
        return not self.published and self.detail.growth_law is None

    def lives(self, trials: Trials, service: Service | None = None) -> Lives:
        """Of a new boom, or of one with this history."""
        initiation = self.initiation_hours(trials)
        growth = none = np.zeros(initiation.shape)
        if self.adds_growth:
            growth = self.growth_hours(trials, INITIATED_CRACK, initiation, bounded=self.bounds_new_cracks)
            if self.bounds_new_cracks or self.cautious:
                growth = np.minimum(growth, initiation)
        life = uncracked = initiation + growth
        if service and service.inspected_hours is not None and self.detail.section is not None:
            # A clean inspection shows only that any crack was too small to find.
            missed = Crack(self.detail.detectable_crack_mm)
            left = self.as_cautious.left_by_crack(trials, uncracked, missed, service.inspected_hours)
            life = np.maximum(life, service.inspected_hours + left)
        if not (service and service.crack):
            return Lives(initiation, growth, life, uncracked)
        left = self.left_by_crack(trials, uncracked, service.crack, service.found_hours)
        growth = self.growth_hours(trials, service.crack, service.found_hours, bounded=False)
        # A crack that is too small or slow to matter does not stop another from starting.
        return Lives(none, growth, np.minimum(life, service.found_hours + left), uncracked)

    @cached_property
    def as_cautious(self) -> "LifeModel":
        return self if self.cautious else replace(self, cautious=True)

    def stated_hours(self, lives: Lives) -> tuple[float, float | None, float]:
        """Initiation, growth and life of a single trial. Growth is unknown where it needs a section."""
        unknown = self.detail.section is None and not self.detail.material.covers_growth
        return float(lives.initiation[0]), None if unknown else float(lives.growth[0]), float(lives.life[0])

    def left_by_crack(self, trials: Trials, uncracked: Floats, crack: Crack, found_hours: float) -> Floats:
        """The crack's growth time, and never more than a new detail's whole life.

        A weld class holds a stress concentration that K from the nominal stress does not know. So a cautious
        model leaves only the share of the class's life that this crack has of a toe flaw's growth.
        """
        own, share = self.growth_hours(trials, crack, found_hours, bounded=False), 1.0
        if self.cautious and self.detail.material.covers_growth:
            period = period_at(self.timeline, found_hours)
            part, whole = (self.grown("bound", period, each).hours for each in (crack, _TOE_FLAW))
            share = min(part / whole, 1.0) if 0 < whole < math.inf else 1.0
        return np.minimum(own, uncracked * share) if share else np.zeros(own.shape)
