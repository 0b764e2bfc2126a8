"""Collects an assessment's findings, and makes those about its settings, media and history."""

import math
from collections.abc import Iterator, Sequence

from boomcore.findings import Finding
from lifecalc.assessment.corrosion import period_at
from lifecalc.assessment.cross_checks import PUBLISHED_RATIO
from lifecalc.assessment.design import Design
from lifecalc.assessment.diagnostics.crack import crack_findings
from lifecalc.assessment.diagnostics.load import record_findings
from lifecalc.assessment.diagnostics.unstated import unstated_findings
from lifecalc.assessment.inspection import crack_start
from lifecalc.assessment.model import LifeModel, Lives
from lifecalc.assessment.results import Assessment
from lifecalc.assessment.strength import strength_findings
from lifecalc.detail import Detail
from lifecalc.materials import thinning_mm_per_hour
from lifecalc.sn.curves import InitiationLine


def diagnose(design: Design, lives: Lives, answer: Assessment, of_test: Sequence[Finding]) -> list[Finding]:
    model = design.nominal
    findings = [
        *(each for duty in model.working for each in (*duty.exposure.findings, *duty.cycles.findings)),
        *model.detail.material.findings,
        *strength_findings(model),
        *_setting_findings(model),
        *_medium_findings(model),
        *_history_findings(model, lives, answer),
    ]
    if model.published:
        findings += _constant_amplitude_findings(design, lives, answer)
    else:
        findings += record_findings(model, answer)
        findings += unstated_findings(design, (*of_test, *findings)) if answer.remedy else ()
    if answer.crack is not None:
        findings += crack_findings(design, lives, answer, answer.crack)
    return findings


def _medium_findings(model: LifeModel) -> Iterator[Finding]:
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
            "give `wet_hours_per_season` to include it.",
            "note",
        )


def _history_findings(model: LifeModel, lives: Lives, answer: Assessment) -> Iterator[Finding]:
    service, inspection = answer.service, answer.inspection
    if answer.growth_hours is None:
        yield Finding(
            "section_missing",
            "No section is given, so the life ends at a 1 mm crack. Crack growth, the critical crack and "
            "inspections need the tube's size, as `section`.",
            "note",
        )
    if (
        service.hours_used
        and not answer.design_remaining_hours
        and (not service.crack or lives.uncracked[0] <= service.hours_used)
    ):
        yield Finding(
            "life_used_up",
            f"The boom has worked {service.hours_used:g} h, and its design life is "
            f"{answer.design_life_hours:.4g} h. Inspect it before further work.",
        )
    if not service.crack and answer.life_hours > lives.uncracked[0]:
        yield Finding(
            "life_rests_on_inspection",
            f"The calculated life is {lives.uncracked[0]:.4g} h. It is longer here only because the "
            f"inspection at {service.inspected_hours:g} h found no crack, which leaves the time that a "
            "missed one needs to grow.",
        )
    if inspection and inspection.impractical and answer.design_remaining_hours:
        growth_hours = 2 * inspection.interval_hours
        time = "within minutes" if growth_hours < 0.1 else f"in {growth_hours:.2g} h"
        yield Finding(
            "inspection_impractical",
            f"A crack that can be found breaks the tube {time}, so "
            "inspection cannot keep this boom safe. Only a lower stress, or replacing it in time, can.",
            "warning" if answer.design_life_hours < answer.target_hours else "note",
        )


def _constant_amplitude_findings(design: Design, lives: Lives, answer: Assessment) -> Iterator[Finding]:
    model = design.nominal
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
    if not (answer.crack and answer.growth_hours and (model.adds_growth or answer.crack.known)):
        return
    crack, start_hours, _ = crack_start(model, lives, answer.service)
    checked = model.as_cautious.growth(period_at(model.timeline, start_hours), crack)
    if checked.critical.ends_by == "yield":
        yield Finding(
            "yields_before_fracture",
            f"The published method grows the crack to fracture at {answer.crack.critical_mm:.3g} mm, but the "
            "remaining section yields sooner.",
        )
    yield Finding(
        "published_growth",
        "The published K leaves out the force that the severed flange carried, and is up to three times too "
        f"low. It gives {answer.growth_hours:.3g} h of growth; the design life uses the corrected K.",
        "warning" if answer.crack.known else "note",
    )


def _setting_findings(model: LifeModel) -> Iterator[Finding]:
    detail, material = model.detail, model.detail.material
    if idle := [reason for reason, given in _idle_settings(model).items() if given]:
        yield Finding("setting_ignored", f"This has no effect on the life: {'; '.join(idle)}.")
    lacks_paris = any(material.laws[medium].name != "paris" for medium in model.media)
    is_st3 = isinstance(material.curves["air"], InitiationLine)
    if detail.section and detail.growth_law == "paris" and lacks_paris and not is_st3:
        yield Finding(
            "growth_law_borrowed",
            f"{material.name} has no Paris constants in {' and '.join(model.media)}, so those of "
            "unwelded St3 are used. Their threshold is four times a weld's, so a crack may grow much sooner "
            "than they say.",
        )


def _idle_settings(model: LifeModel) -> dict[str, bool]:
    detail = model.detail

    def given(*names: str) -> bool:
        return any(getattr(detail, name) != getattr(Detail, name) for name in names)

    return {
        "a mean-stress correction, since the published line takes the peak": (
            model.on_published_line and detail.mean_stress not in (None, "none")
        ),
        "Walker's exponent, without Walker's correction": given("walker_exponent")
        and detail.correction != "walker",
        "the crack's aspect, off the surface path": given("crack_aspect")
        and detail.crack_path not in (None, "surface"),
        "a crack path, growth law or detectable crack, without a section": (
            given("crack_path", "growth_law", "detectable_crack_mm") and detail.section is None
        ),
        "a coating or wet hours, in air": given("coating_hours", "wet_hours_per_season")
        and model.media == ("air",),
    }
