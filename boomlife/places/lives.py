"""The life of every place over one or more runs, and what the estimates mean for a verdict."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from boomcore.findings import Finding, merge_findings
from boomlife.analysis.gauge import Gauge
from boomlife.places.estimate import RunEstimate
from boomlife.places.table import Place, StressTable
from daq.naming import some_of
from lifecalc import Assessment, Detail, Exposure, Scatter, Service, Transition
from lifecalc.assessment.design import Design
from lifecalc.assessment.model import LifeModel, Trials
from lifecalc.assessment.strength import strength_findings
from lifecalc.assessment.suppositions import FINDING_KINDS, first_miss, lacks_static_stress
from lifecalc.assessment.verdict import Verdict, margin_asked_by, verdict, withholding
from processing.expansion.estimator import MOST_UNSEEN

Source = Literal["measured", "estimated", "unobservable"]
Concern = Literal["short", "may be short", "yields"]


@dataclass(frozen=True, eq=False)
class WorkedRun:
    """A run's part in the season. `exposures` are by place, for those in the run's `estimated`."""

    estimate: RunEstimate
    exposures: Mapping[str, Exposure]
    share: float = 1.0

    @classmethod
    def of(
        cls, estimate: RunEstimate, details: Mapping[str, Detail], name: str = "", share: float = 1.0
    ) -> "WorkedRun":
        summaries = estimate.estimated.items()
        return cls(estimate, {at: Gauge(details[at]).exposure(each, name) for at, each in summaries}, share)


@dataclass(frozen=True)
class PlaceLife:
    """Only a measured place has a verdict other than "unknown". The lows and highs are the band's ends."""

    name: str
    position_m: float | None
    source: Source
    curve: str
    verdict: Verdict = "unknown"
    concern: Concern | None = None
    unseen_share: float | None = None
    stress_band: float | None = None
    max_range_mpa: float | None = None
    damage_per_hour: float | None = None
    life_hours: float | None = None
    life_low_hours: float | None = None
    life_high_hours: float | None = None
    design_life_hours: float | None = None
    design_life_low_hours: float | None = None
    design_life_high_hours: float | None = None


def place_lives(
    table: StressTable,
    details: Sequence[Detail],
    runs: Sequence[WorkedRun],
    service: Service,
    measured: Mapping[str, Assessment],
    *,
    scatter: Scatter | None = None,
    transitions: Callable[[Sequence[Exposure], Detail], Sequence[Transition]] = lambda *_: (),
) -> tuple[tuple[PlaceLife, ...], tuple[Finding, ...]]:
    """Every place, the shortest design life first, and the findings for `machine_verdict`.

    `details` has one for each place. `measured` holds the gauges' own assessments, by the name of the place.
    `transitions` gives those between a place's exposures.
    """
    runs, lives, unloaded = [each for each in runs if each.share], [], []
    of_gauges, doubted = _doubts_on_gauges(table, details, runs, measured), dict[tuple[str, ...], list[str]]()
    for row, (place, detail) in enumerate(zip(table.places, details, strict=True)):
        counted = bool(runs) and all(place.name in each.exposures for each in runs)
        unseen = max((float(each.estimate.unseen[row]) for each in runs), default=1.0)
        observable = counted and unseen <= MOST_UNSEEN
        # A dead gauge has no life of its own, and its place may still be estimated.
        if place.name in measured and not (observable and _dead(place.name, measured, runs)):
            lives.append(measured_life(place, measured[place.name]))
            continue
        life = PlaceLife(
            place.name, place.position_m, "unobservable", detail.material.name, unseen_share=unseen
        )
        if counted:
            exposures = [replace(each.exposures[place.name], share=each.share) for each in runs]
            # A stand-in is as large as the stress may be, and needs no band.
            bands = [e.estimate.band[row] if e.estimate.unseen[row] <= MOST_UNSEEN else 1.0 for e in runs]
            design = Design.of(exposures, detail, service, scatter, transitions(exposures, detail))
            found = _estimated(life, design, _band(design.nominal, bands))
            if not found.concern and (kinds := _unproven_by(design, found, of_gauges)):
                found = replace(found, concern="may be short")
                if observable:
                    doubted.setdefault(kinds, []).append(place.name)
            life = found if observable else replace(life, concern="may be short" if found.concern else None)
            if observable and detail.feels_mean_stress and lacks_static_stress(design.nominal):
                unloaded.append(place.name)
        lives.append(life)
    lives.sort(key=rank)
    assumed = [
        name
        for name, detail in zip(table.names, details, strict=True)
        if name not in measured and any(f.kind == "curve_not_chosen" for f in detail.material.findings)
    ]
    findings = merge_findings(
        _findings(lives, service.target_hours, doubted), _no_curve(assumed), _no_weight(unloaded)
    )
    return tuple(lives), findings


def _dead(name: str, measured: Mapping[str, Assessment], runs: Sequence[WorkedRun]) -> bool:
    gauges = (each.estimate.measured.get(name) for each in runs)
    return math.isnan(measured[name].life_hours) and not any(
        each and each.statistics.std > 0 for each in gauges
    )


def rank(life: PlaceLife) -> tuple[bool, float, float]:
    hours = life.design_life_hours
    if hours is None or math.isnan(hours):
        return True, 0.0, 0.0
    return False, hours, -(life.max_range_mpa or 0.0)


def measured_life(place: Place, found: Assessment) -> PlaceLife:
    return PlaceLife(
        place.name,
        place.position_m,
        "measured",
        found.curve.name,
        found.verdict,
        max_range_mpa=found.max_range_mpa,
        damage_per_hour=found.damage_per_hour,
        life_hours=found.life_hours,
        design_life_hours=found.design_life_hours,
    )


def _band(model: LifeModel, of_runs: Sequence[float]) -> float:
    """The runs' bands, weighted by their damage on a slope of 3, which no cut-off makes zero."""
    weights = [duty.repeats_per_hour * (duty.cycles.count @ duty.cycles.range**3) for duty in model.duties]
    return (
        float(np.cbrt(np.average(np.power(of_runs, 3), weights=weights)))
        if any(weights)
        else float(max(of_runs))
    )


def _estimated(place: PlaceLife, design: Design, band: float) -> PlaceLife:
    model, service, factors = design.nominal, design.service, np.array([band, 1.0, 1 / band])
    lives = model.lives(Trials(factors, *np.ones((3, 3))), service).life.tolist()
    low, middle, high = (
        min(design.hours_of(design.model, service, factor), life)
        for factor, life in zip(factors.tolist(), lives, strict=True)
    )
    concern: Concern | None = None
    if verdict(middle, service.target_hours) != "pass":
        concern = "short"
    elif any(strength_findings(model)):
        concern = "yields"
    elif verdict(low, service.target_hours) != "pass":
        concern = "may be short"
    return replace(
        place,
        source="estimated",
        concern=concern,
        stress_band=band,
        max_range_mpa=model.max_range_mpa,
        damage_per_hour=model.damage_per_hour(1.0, coated=False),
        life_low_hours=lives[0],
        life_hours=lives[1],
        life_high_hours=lives[2],
        design_life_low_hours=low,
        design_life_hours=middle,
        design_life_high_hours=high,
    )


def _doubts_on_gauges(
    table: StressTable,
    details: Sequence[Detail],
    runs: Sequence[WorkedRun],
    measured: Mapping[str, Assessment],
) -> list[Finding]:
    """The faults of the records on which the estimates rest, without those of the gauges' own details."""
    used = {check.gauge for run in runs for check in run.estimate.checks if check.used}
    return [
        each
        for name, detail in zip(table.names, details, strict=True)
        if name in used and name in measured
        for each in measured[name].findings
        if margin_asked_by([each]) > 1
        and each.kind not in ("gate", *(f.kind for f in detail.material.findings))
    ]


def _unproven_by(design: Design, found: PlaceLife, of_gauges: Sequence[Finding]) -> tuple[str, ...]:
    """The kinds of finding that would withhold a gauge's pass at the low end of this place's band."""
    assert found.design_life_low_hours is not None and found.stress_band
    # A curve that was not chosen has a finding of its own.
    own = [each for each in design.nominal.detail.material.findings if each.kind != "curve_not_chosen"]
    findings, target_hours = [*own, *of_gauges], design.service.target_hours
    if doubts := withholding(found.design_life_low_hours, target_hours, findings):
        return tuple(each.kind for each in doubts)
    missed = first_miss(design, target_hours * margin_asked_by(findings), found.stress_band)
    return tuple(dict.fromkeys(FINDING_KINDS[each] for each in missed.things)) if missed else ()


def _no_curve(names: Sequence[str]) -> list[Finding]:
    message = (
        f"No curve is given for {some_of(names)}, so the estimates there are for plain St3 tube. A weld "
        "lasts hundreds of times less. Add a column curve to the table, or give one curve for all places."
    )
    return [Finding("place_without_curve", message, "critical")] if names else []


def _no_weight(names: Sequence[str]) -> list[Finding]:
    message = (
        f"No static stress is given for {some_of(names)}, so the estimated lives there may be too long. Add "
        "a column static_stress_mpa to the table."
    )
    return [Finding("place_without_static_stress", message)] if names else []


def _findings(
    lives: Sequence[PlaceLife], target_hours: float, doubted: Mapping[tuple[str, ...], Sequence[str]]
) -> list[Finding]:
    """`doubted` has the places that the band alone would let through, by what stands against them."""
    explained = {name for names in doubted.values() for name in names}
    estimated = [each for each in lives if each.source == "estimated" and each.name not in explained]

    def named(concern: Concern) -> str:
        return some_of([each.name for each in estimated if each.concern == concern])

    findings, cure = [], "An estimate proves nothing: put a gauge there."
    concerns = {each.concern for each in estimated}
    if "short" in concerns:
        message = f"The estimated design life is under {target_hours:g} h at {named('short')}. {cure}"
        findings.append(Finding("estimated_life_short", message, "critical"))
    if "may be short" in concerns:
        message = f"The band of the design life reaches below {target_hours:g} h at {named('may be short')}."
        findings.append(Finding("estimated_life_in_doubt", f"{message} {cure}", "critical"))
    for kinds, names in doubted.items():
        message = (
            f"At {some_of(names)} the estimated design life reaches the requirement, but that does not "
            f"outweigh this: {', '.join(kinds)}. State what is missing, or put a gauge there."
        )
        findings.append(Finding("estimate_not_proven", message, "critical"))
    if "yields" in concerns:
        message = f"The estimated stress is above yield at {named('yields')}, where the methods do not hold."
        findings.append(Finding("estimated_above_yield", f"{message} {cure}", "critical"))
    if hidden := [each.name for each in lives if each.source == "unobservable" and each.concern]:
        message = (
            f"The gauges cannot observe {some_of(hidden)}, but the table gives so much stress there that the "
            f"life may be under {target_hours:g} h. {cure}"
        )
        findings.append(Finding("unobserved_life_in_doubt", message, "critical"))
    if unseen := [each.name for each in lives if each.source == "unobservable"]:
        message = (
            f"No life is given for {some_of(unseen)}: the gauges in use do not feel the loads that act "
            "there, or the table has none. Any of them may fail first."
        )
        findings.append(Finding("place_unobservable", message))
    return findings
