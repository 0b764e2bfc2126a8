"""Findings: what a reader must know before relying on an assessment."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifecalc.cross_checks import PUBLISHED_RATIO
from lifecalc.curves import InitiationLine
from lifecalc.detail import Detail
from lifecalc.duty import Duty
from lifecalc.materials import thinning_mm_per_hour
from lifecalc.model import LifeModel, Lives
from lifecalc.outlook import crack_start, period_at
from lifecalc.results import Assessment, CrackOutlook
from processing.findings import Finding

# Converter noise on an unloaded gauge spans about 3 MPa, and a working boom swings by tens.
_QUIET_RANGE_MPA = 5.0
_FEWEST_CYCLES = 10
_FEWEST_DAMAGING_CYCLES = 5
_WORKING_DAY_HOURS = 10.0


def is_quiet(duty: Duty, detail: Detail) -> bool:
    range_mpa = duty.cycles.max_range
    return not range_mpa or (range_mpa < _QUIET_RANGE_MPA and not detail.lightly_loaded)


def review(model: LifeModel, lives: Lives, answer: Assessment) -> tuple[Finding, ...]:
    findings = [
        *model.detail.material.findings,
        *_strength(model, answer),
        *_media(model),
        *_history(model, lives, answer),
    ]
    findings += _one_amplitude(model, lives, answer) if model.published else _records(model, answer)
    if answer.crack is not None:
        findings += _crack(model, lives, answer, answer.crack)
    return tuple(findings)


def _records(model: LifeModel, answer: Assessment) -> Iterator[Finding]:
    quiet = [duty for duty in model.working if is_quiet(duty, model.detail)]
    if quiet:
        names = ", ".join(duty.exposure.name for duty in quiet[:5] if duty.exposure.name) or "the record"
        yield Finding(
            "no_load",
            f"No stress range in {names} reaches {_QUIET_RANGE_MPA:g} MPa. A dead gauge, a parked boom or a "
            "wrong unit would look like this, and the life would be far too long. A campaign's detail can "
            "vouch for it with lightly_loaded.",
            "critical",
        )
    elif (cycles := sum(duty.cycles.total for duty in model.working)) < _FEWEST_CYCLES:
        yield Finding(
            "few_damaging_cycles",
            f"The record holds only {cycles:g} cycles, too few to stand for a boom's work. Record for "
            "longer.",
            "critical",
        )
    elif not answer.damage_per_hour:
        yield Finding(
            "below_cut_off",
            f"Every range is below the curve's cut-off (the largest is {answer.max_range_mpa:.3g} MPa). The "
            "life is unlimited only if the boom never works harder than in this record.",
        )
    elif (cycles := _damaging_cycles(model)) < _FEWEST_DAMAGING_CYCLES:
        yield Finding(
            "few_damaging_cycles",
            f"Half of the damage comes from {cycles:.0f} of the recorded cycles, so the life depends on how "
            "often such events really occur. Record for longer.",
        )
    if model.detail.static_stress_mpa is None:
        matters = answer.curve.mean_stress != "none" or answer.service.crack_mm is not None
        effect = (
            "so the life may be too long" if matters else "which moves only the critical crack on this curve"
        )
        yield Finding(
            "static_stress_missing",
            "No static stress is given. A gauge zeroed on the unfolded boom does not see the dead weight, "
            f"{effect}.",
            "warning" if matters else "note",
        )
    valley_mpa = min(load.cycles.valley.min(initial=math.inf) for load in model.loads)
    if -valley_mpa > 2 * max(answer.peak_mpa, _QUIET_RANGE_MPA) and not model.detail.material.welded:
        yield Finding(
            "compressive_mean",
            f"The stress is mostly compressive, down to {valley_mpa:.0f} MPa. The opposite face is in "
            "tension and will crack sooner: assess it by reversing the sign of the scale and of the static "
            "stress.",
        )
    if answer.spectral and not answer.spectral.gaussian:
        yield Finding(
            "non_gaussian",
            f"The stress in {answer.spectral.record or 'the record'} is not Gaussian (kurtosis "
            f"{answer.spectral.kurtosis:.2f} against 3, or skewed), which the spectral methods assume. "
            "Their lives may be far off; the counted life is not affected.",
        )


def _damaging_cycles(model: LifeModel) -> float:
    """How few of the recorded cycles do half of the damage, if the worst record does that much alone."""
    rates = [duty.repeats_per_hour * damage for duty, damage in zip(model.duties, model.damages, strict=True)]
    duty = model.duties[int(np.argmax(rates))]
    damage = duty.repeats_per_hour * model.row_damage(duty.cycles, duty.medium)
    rows = np.flatnonzero(damage > 1e-4 * sum(rates))
    worst_first = rows[np.argsort(-damage[rows] / duty.cycles.count[rows])]
    done, cycles = (np.append(0.0, np.cumsum(column[worst_first])) for column in (damage, duty.cycles.count))
    return float(np.ceil(np.interp(sum(rates) / 2, done, cycles, right=np.inf)))


def _strength(model: LifeModel, answer: Assessment) -> Iterator[Finding]:
    steel, extreme = model.detail.material.steel, model.extreme_mpa
    if extreme >= steel.ultimate_mpa:
        yield Finding(
            "above_ultimate",
            f"The stress reaches {extreme:.4g} MPa, and the steel breaks at {steel.ultimate_mpa:g} MPa. The "
            "life means nothing: check the unit, the zero, the scale and the static stress.",
            "critical",
        )
    elif extreme > steel.yield_mpa:
        yield Finding(
            "above_yield",
            f"With the static stress, the stress reaches {extreme:.4g} MPa and the steel yields at "
            f"{steel.yield_mpa:g} MPa. The methods hold for elastic stress only, so the life may be far too "
            "long.",
            "critical",
        )
    elif model.detail.material.welded and answer.max_range_mpa > 1.5 * steel.yield_mpa:
        yield Finding(
            "above_yield",
            f"A range of {answer.max_range_mpa:.4g} MPa is over 1.5 times the yield strength, where weld "
            "curves end.",
            "critical",
        )


def _media(model: LifeModel) -> Iterator[Finding]:
    detail, material = model.detail, model.detail.material
    for medium in model.media:
        if medium in material.tested_media:
            continue
        if isinstance(material.curves[medium], InitiationLine):
            basis = (
                "Nurelle D's line is scaled by the ratio of the fatigue limits, and kept from outlasting air"
            )
        elif medium == "air":
            basis = f"the curve from tests in {material.tested_media[0]} stands in"
        else:
            basis = (
                "it gets a third of the life and no knee or cut-off, as DNV-RP-C203 gives welds corroding "
                "freely in seawater. A fertiliser may do worse: UAN-32 cuts the fatigue limit of St3 to a "
                "sixth"
            )
        yield Finding(
            "medium_estimated", f"The curve of {material.name} in {medium} is an estimate: {basis}."
        )
    thinning = max(thinning_mm_per_hour(medium) for medium in model.media)
    if thinning and not detail.wet_hours_per_season:
        yield Finding(
            "thinning_omitted",
            f"Wall thinning is left out. A wall that is always wet loses {thinning * 8760:.2g} mm a year; "
            "give the wet hours of a season to include it.",
            "note",
        )


def _history(model: LifeModel, lives: Lives, answer: Assessment) -> Iterator[Finding]:
    service, inspection = answer.service, answer.inspection
    if answer.growth_hours is None:
        yield Finding(
            "section_missing",
            "No section is given, so the life ends at a 1 mm crack. Crack growth, the critical crack and "
            "inspections need the tube's size.",
            "note",
        )
    if service.hours_used and not answer.remaining_hours and service.crack_mm is None:
        yield Finding(
            "life_used_up",
            f"The boom has worked {service.hours_used:g} h, and its life is {answer.life_hours:.4g} h. "
            "Inspect it before further work.",
        )
    if service.crack_mm is None and answer.life_hours > lives.uncracked[0]:
        yield Finding(
            "life_rests_on_inspection",
            f"The calculated life is {lives.uncracked[0]:.4g} h. It is longer here only because the "
            f"inspection at {service.inspected_hours:g} h found no crack, which leaves the time that a "
            "missed one needs to grow.",
        )
    if inspection and inspection.interval_hours < _WORKING_DAY_HOURS and answer.remaining_hours:
        yield Finding(
            "inspection_impractical",
            f"A crack that can be found breaks the tube in {2 * inspection.interval_hours:.2g} h, so "
            "inspection cannot keep this boom safe. Only a lower stress, or replacing it in time, can.",
            "warning" if answer.life_hours < 3 * answer.target_hours else "note",
        )


def _one_amplitude(model: LifeModel, lives: Lives, answer: Assessment) -> Iterator[Finding]:
    if model.on_published_line and not math.isclose(
        answer.max_range_mpa, (1 - PUBLISHED_RATIO) * answer.peak_mpa
    ):
        yield Finding(
            "ratio_not_in_line",
            "The published method enters the initiation line with the peak alone, at a ratio of "
            f"{PUBLISHED_RATIO}. This ratio changes only the crack growth.",
            "note",
        )
    if model.detail.material.basis == "design" and model.media == ("air",) and answer.damage < 1 / 5e6:
        yield Finding(
            "variable_amplitude_curve",
            "The curve for varying loads is used, since no boom swings at one amplitude. Under strictly "
            "constant amplitude the standards allow more beyond the knee: no damage (EN 1993-1-9) or slope "
            "22 (IIW).",
            "note",
        )
    if answer.crack and answer.growth_hours:
        start_mm, start_hours = crack_start(model, lives, answer.service)
        checked = replace(model, published=False).growth(period_at(model, start_hours), start_mm)
        if checked.critical.ends_by == "yield" and math.isfinite(checked.hours):
            yield Finding(
                "yields_before_fracture",
                f"The published method grows the crack to fracture at {answer.crack.critical_mm:.3g} mm, "
                "but the remaining section yields at "
                f"{checked.critical.size_mm + checked.critical.stage.offset_mm:.3g} mm, after "
                f"{checked.hours:.3g} h of growth in place of {answer.growth_hours:.3g} h.",
            )


def _crack(model: LifeModel, lives: Lives, answer: Assessment, crack: CrackOutlook) -> Iterator[Finding]:
    service = answer.service
    if not (crack.known or model.adds_growth):
        return
    start_mm, start_hours = crack_start(model, lives, service)
    if not crack.growing:
        yield _not_growing(crack, start_hours, answer)
    elif crack.known and not answer.remaining_hours:
        yield Finding(
            "crack_critical",
            f"The crack of {start_mm:g} mm has reached the critical size of {crack.critical_mm:.3g} mm, or "
            "has had the time to. Stop work and repair the boom.",
        )
    if crack.known and answer.life_hours < start_hours + lives.growth[0]:
        yield Finding(
            "crack_not_governing",
            f"The crack of {start_mm:g} mm grows more slowly than the S-N curve uses the detail up, so the "
            "curve sets the life.",
            "note",
        )
    if model.media != ("air",) and crack.growing:
        period = period_at(model, start_hours)
        own = model.grow_with(model.drivers, period, start_mm).hours
        if own > model.growth(period, start_mm).hours:
            alone = "would not grow" if math.isinf(own) else f"would take {own:.4g} h"
            yield Finding(
                "growth_as_in_air",
                f"By the law for {' and '.join(model.media)} the crack {alone}. It is faster in air, and a "
                "boom is dry much of the time, so growth in air is reported.",
                "note",
            )


def _not_growing(crack: CrackOutlook, start_hours: float, answer: Assessment) -> Finding:
    stop_mm = crack.stages[-1].start_mm
    if stop_mm > crack.start_mm:
        course, critical = f"breaks through the wall and is then not growing, at {stop_mm:.3g} mm", True
    else:
        course, critical = "is below the threshold and not growing", not crack.known
    origin = "" if crack.known or math.isinf(start_hours) else f", expected after {start_hours:.4g} h,"
    return Finding(
        "crack_not_growing",
        f"The crack of {crack.start_mm:g} mm{origin} {course}. Any life beyond that rests on the threshold "
        "alone, and loads harder than those given would end it.",
        "note" if start_hours >= answer.target_hours else "critical" if critical else "warning",
    )
