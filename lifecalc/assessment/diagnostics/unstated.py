"""What the user has not said is tried at its worse, and withholds the pass if that would lose it."""

import functools
import math
from collections.abc import Iterator, Sequence

from boomcore.findings import Finding, Severity
from lifecalc.assessment.design import Design
from lifecalc.assessment.model import Trials
from lifecalc.assessment.suppositions import (
    FINDING_KINDS,
    Supposition,
    Unstated,
    lacks_static_stress,
    suppose,
    unstated_in,
    worst_cases,
    worst_static_mpa,
)
from lifecalc.assessment.transitions import WORST_PER_HOUR, DutyLevels, swings_within_duties
from lifecalc.assessment.verdict import RECORD_TOO_SHORT, margin_asked_by

_NOTABLY_SHORTER = 0.9
_NO_STATIC_STRESS = (
    "No static stress is given. A gauge zeroed on the unfolded boom does not see the dead weight, "
)


def unstated_findings(design: Design, others: Sequence[Finding]) -> Iterator[Finding]:
    """`others` are the assessment's other findings, whose margin the supposed boom needs too."""
    if needed_s := design.needed_record_s:
        more_s = needed_s - sum(duty.exposure.duration_s for duty in design.nominal.working)
        message = (
            "The design life misses the requirement only by its allowance for the large cycles that so short "
            f"a record may have missed. About {max(math.ceil(more_s / 60), 2)} more minutes of the same work "
            "would settle it, if they are no rougher. Bumpy ground often needs longer."
        )
        yield Finding(RECORD_TOO_SHORT, message, "critical")
    things, tried = unstated_in(design), functools.cache(functools.partial(suppose, design))
    if lacks_static_stress(design.nominal) and Unstated.STATIC_STRESS not in things:
        message = f"{_NO_STATIC_STRESS}which moves only the critical crack on this curve."
        yield Finding("static_stress_missing", message, "note")
    decisive, target_hours = {}, design.service.target_hours
    if design.proven_hours >= target_hours:
        decisive = {each: _yielding(tried(each)) for each in things if tried(each).misses(target_hours)}
        needed_hours = target_hours * margin_asked_by(others)
        needed_hours = needed_hours if design.hours >= needed_hours else target_hours
        together = (tried(each) for each in worst_cases(design, things))
        if not decisive and (worst := next((e for e in together if e.misses(needed_hours)), None)):
            decisive = dict.fromkeys(worst.things, _all_at_once(worst, needed_hours))
    for thing in things:
        message, severity = _DESCRIBE[thing](design, tried(thing))
        if thing in decisive:
            yield Finding(FINDING_KINDS[thing], message + decisive[thing], "critical")
        elif severity:
            yield Finding(FINDING_KINDS[thing], message, severity)
    if design.proven_hours < target_hours <= design.hours:
        message = "Only the clean inspection lets this boom reach the requirement, with under a season left."
        yield Finding("life_rests_on_inspection", message, "critical")


def _yielding(supposed: Supposition) -> str:
    return (
        " The stress that was tried is too high for the yield strength, so the methods would not hold."
        * supposed.yields
    )


def _all_at_once(worst: Supposition, needed_hours: float) -> str:
    return (
        f" With all that is not stated at its worse at once, the design life is {worst.hours:.4g} h, and a "
        f"pass needs {needed_hours:.4g} h.{_yielding(worst)}"
    )


# Each gives its finding's message, and its severity if it does not decide the pass: None to say nothing.
Described = tuple[str, Severity | None]


def _static_stress(design: Design, supposed: Supposition) -> Described:
    detail = design.nominal.detail
    message = (
        f"{_NO_STATIC_STRESS}so the life may be too long: at {worst_static_mpa(detail):g} MPa the design "
        f"life is {supposed.hours:.4g} h. Give `static_stress_mpa`, or 0 if there is none."
    )
    notable = detail.feels_mean_stress or design.service.crack or _is_shorter(design, supposed)
    return message, "warning" if notable else "note"


def _is_shorter(design: Design, supposed: Supposition) -> bool:
    return supposed.hours < _NOTABLY_SHORTER * design.proven_hours


def _opposite_face(design: Design, supposed: Supposition) -> Described:
    model, life_hours = design.nominal, supposed.nominal.lives(Trials.one()).life[0]
    message = (
        f"The stress is mostly compressive, down to {model.valley_mpa:.0f} MPa. In bending the opposite face "
        f"is in tension, and fails sooner: its life is {life_hours:.0f} h and its design life "
        f"{supposed.hours:.0f} h. Assess that face by reversing the signs of the scale and the static "
        "stress, or give `loading='axial'` if the whole tube is compressed."
    )
    notable = _is_shorter(design, supposed) and -model.valley_mpa > 1.25 * model.peak_mpa
    return message, "warning" if notable else None


def _duty_swings(design: Design, supposed: Supposition) -> Described:
    levels = DutyLevels(design.nominal.working)
    largest, *smaller = levels.unstated(design.nominal.transitions)
    first, second = largest.between
    message = (
        f"The stress swings by {levels.range_mpa(largest.between):.0f} MPa between {first!r} and {second!r}, "
        "as in folding, and no record holds that cycle. "
    )
    if smaller:
        pairs = "; ".join(f"{each.between[0]!r} and {each.between[1]!r}" for each in smaller)
        message += f"The swings between these are tried with it: {pairs}. "
    message += (
        f"At {WORST_PER_HOUR:g} round trips an hour the design life is {supposed.hours:.4g} h. "
        "State how often in `transitions`, with per_hour = 0 if never."
    )
    notable = _is_shorter(design, supposed) and supposed.hours < 3 * design.service.target_hours
    return message, "warning" if notable else "note"


def _run_swings(design: Design, _: Supposition) -> Described:
    largest = swings_within_duties(design.nominal.working)[0]
    first, second = largest.runs
    message = (
        f"The runs {first!r} and {second!r} of the duty {largest.duty!r} lie at "
        f"different levels, {largest.range_mpa:.0f} MPa from the highest stress to the "
        "lowest. If the boom changes between them, as in folding, it may fail: give them duties of "
        "their own and state how often in `transitions`. If the gauge's zero moved, zero each run."
    )
    return message, None


def _fertiliser(design: Design, supposed: Supposition) -> Described:
    material = design.nominal.detail.material
    message = (
        f"{material.name} has not been tested in UAN-32. If it loses as much strength there as St3 does, "
        f"the design life is {supposed.hours:.4g} h. Test the detail in UAN-32, or keep it dry."
    )
    return message, None


_DESCRIBE = {
    Unstated.STATIC_STRESS: _static_stress,
    Unstated.OPPOSITE_FACE: _opposite_face,
    Unstated.DUTY_SWINGS: _duty_swings,
    Unstated.RUN_SWINGS: _run_swings,
    Unstated.FERTILISER: _fertiliser,
}
