"""What the user has not said, and the boom with any of it taken at its worse."""

from dataclasses import dataclass, replace
from enum import Flag, auto

from lifecalc.assessment.design import Design
from lifecalc.assessment.model import LifeModel
from lifecalc.assessment.strength import strength_findings
from lifecalc.assessment.transitions import DutyLevels, swings_within_duties
from lifecalc.detail import Detail

_WORST_STATIC_SHARE = 0.5  # of the yield strength
_UAN_32_STRENGTH_LOSS = 198 / 31  # St3's fatigue limit in air over that in UAN-32


class Unstated(Flag):
    STATIC_STRESS = auto()
    OPPOSITE_FACE = auto()
    DUTY_SWINGS = auto()
    RUN_SWINGS = auto()
    FERTILISER = auto()


FINDING_KINDS = {
    Unstated.STATIC_STRESS: "static_stress_missing",
    Unstated.OPPOSITE_FACE: "compressive_mean",
    Unstated.DUTY_SWINGS: "transition_unstated",
    Unstated.RUN_SWINGS: "transition_unstated",
    Unstated.FERTILISER: "medium_estimated",
}


@dataclass(frozen=True, eq=False)
class Supposition:
    """A boom of which `things` are true. It `yields` if they take it past the strength of its steel."""

    things: Unstated
    nominal: LifeModel
    hours: float
    yields: bool

    def misses(self, needed_hours: float) -> bool:
        return self.yields or self.hours < needed_hours


def worst_static_mpa(detail: Detail) -> float:
    return _WORST_STATIC_SHARE * detail.material.steel.yield_mpa


def lacks_static_stress(model: LifeModel) -> bool:
    return model.detail.static_stress_mpa is None and not all(_has_own_static_stress(model))


def _has_own_static_stress(model: LifeModel) -> list[bool]:
    return [duty.exposure.static_stress_mpa is not None for duty in model.working]


def unstated_in(design: Design) -> Unstated:
    """The things that are not stated, and could bear on this boom's verdict."""
    model, material = design.nominal, design.nominal.detail.material
    applies = {
        Unstated.STATIC_STRESS: lacks_static_stress(model) and _static_stress_counts(design),
        Unstated.OPPOSITE_FACE: _is_compressed(model),
        Unstated.DUTY_SWINGS: DutyLevels(model.working).unstated(model.transitions),
        Unstated.RUN_SWINGS: swings_within_duties(model.working),
        Unstated.FERTILISER: "uan-32" in model.media
        and "uan-32" not in material.tested_media
        and material.name != "st3",
    }
    return Unstated(sum(thing.value for thing, holds in applies.items() if holds))


def _static_stress_counts(design: Design) -> bool:
    """Where the curve ignores the mean, it may still yield the steel, break a crack or widen a swing."""
    model, detail, service = design.nominal, design.nominal.detail, design.service
    return bool(
        detail.feels_mean_stress
        or detail.kt * (model.peak_mpa + worst_static_mpa(detail)) > detail.material.steel.yield_mpa
        or detail.wet_hours_per_season
        or model.adds_growth
        or service.crack
        or (service.inspected_hours is not None and detail.section)
        or any(_has_own_static_stress(model))
    )


def _is_compressed(model: LifeModel) -> bool:
    if model.detail.loading == "axial" or not model.detail.feels_mean_stress:
        return False
    level = sum(float(load.cycles.count @ (load.cycles.mean * load.cycles.range**3)) for load in model.loads)
    return level < 0 or -model.valley_mpa > model.peak_mpa


def suppose(design: Design, things: Unstated, stress_factor: float = 1.0) -> Supposition:
    nominal, service = design.nominal, design.service
    if Unstated.STATIC_STRESS in things:
        tension = -1 if Unstated.OPPOSITE_FACE in things else 1
        nominal = nominal.with_static_stress(tension * worst_static_mpa(nominal.detail))
    if Unstated.OPPOSITE_FACE in things:
        nominal = nominal.mirrored()
        service = replace(service, crack_mm=None, crack_length_mm=None, crack_found_hours=None)
    if Unstated.DUTY_SWINGS in things:
        swings = DutyLevels(nominal.working).unstated(nominal.transitions)
        nominal = replace(nominal, transitions=(*nominal.transitions, *swings))
    if Unstated.RUN_SWINGS in things:
        loads = (nominal.harshest(each.loads) for each in swings_within_duties(nominal.working))
        nominal = replace(nominal, unrecorded=tuple(loads))
    supposed = Design(nominal, service, design.scatter)
    model = supposed.model
    if Unstated.FERTILISER in things:
        model = model.in_air_weakened("uan-32", _UAN_32_STRENGTH_LOSS)
    yields = any(strength_findings(nominal)) and not any(strength_findings(design.nominal))
    return Supposition(things, nominal, supposed.proven_hours_of(model, stress_factor), yields)


def worst_cases(design: Design, things: Unstated) -> list[Unstated]:
    """All of the things at once, on each face that is in question."""
    if Unstated.STATIC_STRESS in things and any(_has_own_static_stress(design.nominal)):
        things |= Unstated.DUTY_SWINGS  # it moves only the duties that have none of their own
    return [each for each in dict.fromkeys([things & ~Unstated.OPPOSITE_FACE, things]) if each]


def first_miss(design: Design, needed_hours: float, stress_factor: float = 1.0) -> Supposition | None:
    """A worst case that yields, or does not reach these hours."""
    tried = (suppose(design, things, stress_factor) for things in worst_cases(design, unstated_in(design)))
    return next((each for each in tried if each.misses(needed_hours)), None)
