"""The assessment of one detail: its life, verdict, cross-checks and findings."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from boomcore.findings import Finding
from lifecalc.assessment.cross_checks import constant_amplitude_figure, one_amplitude_model, spectral_check
from lifecalc.assessment.design import Design
from lifecalc.assessment.diagnostics.general import diagnose
from lifecalc.assessment.diagnostics.load import is_quiet
from lifecalc.assessment.inspection import forecast_crack, next_inspection
from lifecalc.assessment.model import LifeModel, Lives, Trials
from lifecalc.assessment.redesign import propose_redesign
from lifecalc.assessment.results import (
    Assessment,
    CurveInfo,
    ExposureDamage,
    MediumLife,
    SnDiagram,
    TransitionDamage,
)
from lifecalc.assessment.scatter import Scatter, life_scatter
from lifecalc.assessment.transitions import Transition
from lifecalc.assessment.verdict import verdict, withholding
from lifecalc.checks import LifeError, reciprocal, require_between
from lifecalc.detail import Detail, Service
from lifecalc.exposure import Exposure
from lifecalc.materials import MEDIA

_NEW = Service()
_DIAGRAM_POINTS = 160
_DIAGRAM_FLOOR_MPA = 5.0


def assess(
    exposures: Exposure | Sequence[Exposure],
    detail: Detail,
    service: Service = _NEW,
    *,
    scatter: Scatter | None = None,
    transitions: Sequence[Transition] = (),
    findings: Sequence[Finding] = (),
) -> Assessment:
    """Work out the life of a detail from counted records, each repeated for its share of the time.

    Damage is summed by Miner's rule, D = sum(n / N), and the S-N life is the detail's Miner limit over
    the damage of an hour of the mix. If the curve ends at a 1 mm crack and the detail has a section,
    the time for that crack to grow to failure is added. A known crack replaces initiation.

    The St3 data are from Babii (2021). The rules that carry them from one amplitude to a measured history
    are this project's own, and are set out in docs/methods/life.md.

    Parameters
    ----------
    exposures : Exposure or sequence of Exposure
        The records. The findings of those with a share above zero join the assessment's.
    detail : Detail
        The material, tube and medium at the gauge.
    service : Service
        The required life and the history. By default a new boom that must last 7 seasons of 550 h.
    scatter : Scatter, optional
        Also draw percentiles of life and the chance of failure.
    transitions : sequence of Transition
        How often the work changes between duties.
    findings : sequence of Finding
        Those of the test that belong to no one exposure, such as a lost file. They bear on the verdict.

    Returns
    -------
    Assessment
        The lives, the verdict and the findings. A critical finding withholds a pass.

    Examples
    --------
    A weld of class 71 under a range of 100 MPa at 1 Hz:

    >>> from processing.cycles import Cycles
    >>> swings = Cycles(range=np.array([100.0]), mean=np.zeros(1), count=np.array([60.0]))
    >>> answer = assess(Exposure(swings, duration_s=60), Detail("en1993:71"))
    >>> round(answer.life_hours, 1), answer.verdict
    (198.8, 'fail')
    """
    exposures = [exposures] if isinstance(exposures, Exposure) else exposures
    known = {each.duty or each.name for each in exposures}
    for name in (name for each in transitions for name in each.between if name not in known):
        raise LifeError(f"`transitions` name {name!r}, which is no exposure's duty. Give it as their `duty`.")
    working = {each.duty or each.name for each in exposures if each.share}
    for name in (
        name for each in transitions if each.per_hour for name in each.between if name not in working
    ):
        raise LifeError(f"`transitions` lead to {name!r}, which has no share of the work. Give it a `share`.")
    return _assess(Design.of(exposures, detail, service, scatter, transitions), scatter, findings)


def assess_constant_amplitude(
    peak_mpa: float,
    ratio: float,
    frequency_hz: float,
    detail: Detail,
    service: Service = _NEW,
    *,
    scatter: Scatter | None = None,
) -> Assessment:
    """Work out the life under one amplitude by the published method (Babii 2021).

    St3 starts a 1 mm crack after N = N0 10^(-s / s0) cycles, s being the peak stress, and the crack then
    grows to fracture. Other curves are entered with the range, as in `assess`.

    Parameters
    ----------
    peak_mpa : float
        The cycle's peak stress in MPa. The detail's static stress is added to it.
    ratio : float
        Valley over peak, from -100 to below 1. The published value is 0.1.
    frequency_hz : float
        The cycles in a second.
    detail : Detail
        The material, tube and medium.
    service : Service
        The required life and the history. By default a new boom that must last 7 seasons of 550 h.
    scatter : Scatter, optional
        Also draw percentiles of life and the chance of failure.

    Returns
    -------
    Assessment
        Its `damage` and `duration_s` are those of one cycle.

    Examples
    --------
    >>> round(assess_constant_amplitude(180, 0.1, 1, Detail("st3", section="40x25x3")).life_hours, 1)
    1567.6
    """
    require_between("`peak_mpa`", peak_mpa, 1e-3, 1e4)
    require_between("`frequency_hz`", frequency_hz, 1e-6, 1e5)
    if not -100 <= ratio < 1:
        raise LifeError(f"`ratio` is {ratio:g}. Give the valley over the peak, from -100 to below 1.")
    model = one_amplitude_model(peak_mpa, ratio, frequency_hz, detail, service.season_hours)
    model = replace(model, tube_age_hours=service.tube_age_hours)
    return _assess(Design(model, service, scatter or Scatter()), scatter, ())


def _assess(design: Design, scatter: Scatter | None, of_test: Sequence[Finding]) -> Assessment:
    """Without `scatter` nothing is drawn."""
    model, service = design.nominal, design.service
    model.detail.require_room_for(service.crack_mm, service.crack_length_mm)
    lives = model.lives(Trials.one(), service)
    answer = _headline(design, lives)
    if not model.published and all(is_quiet(duty, model.detail) for duty in model.working):
        answer = _without_load(answer)
    else:
        answer = _with_advice(answer, design, lives, scatter)
    own, judged = diagnose(design, lives, answer, of_test), (answer.design_life_hours, answer.target_hours)
    if doubts := withholding(*judged, (*of_test, *own)):
        kinds = ", ".join(each.kind for each in doubts)
        message = f"The design life reaches the requirement, but that does not outweigh this: {kinds}."
        own.append(Finding("pass_withheld", message, "critical"))
    findings = (*of_test, *dict.fromkeys(own))
    return replace(answer, findings=findings, verdict=verdict(*judged, findings))


def _with_advice(answer: Assessment, design: Design, lives: Lives, scatter: Scatter | None) -> Assessment:
    model, service = design.nominal, design.service
    if not model.published:
        answer = replace(answer, spectral=spectral_check(model))
        answer = replace(answer, constant_amplitude=constant_amplitude_figure(model, service))
    if model.detail.section is not None:
        answer = replace(
            answer, crack=forecast_crack(design, lives), inspection=next_inspection(design, lives)
        )
    if scatter is not None:
        answer = replace(answer, scatter=life_scatter(design.typical, service, scatter, design.uncertainty))
    return replace(answer, remedy=propose_redesign(design))


def _without_load(answer: Assessment) -> Assessment:
    """A gauge that saw no load gives no evidence of the life, so unlimited figures become unknown."""

    def unknown(result: Any) -> Any:
        names = [name for name, each in vars(result).items() if isinstance(each, float) and math.isinf(each)]
        return replace(result, **dict.fromkeys(names, math.nan))

    media, exposures = tuple(map(unknown, answer.media)), tuple(map(unknown, answer.exposures))
    return replace(unknown(answer), media=media, exposures=exposures)


def _headline(design: Design, lives: Lives) -> Assessment:
    model, service = design.nominal, design.service
    damage_per_hour = model.damage_per_hour(1.0, coated=False)
    design_hours = min(design.hours, float(lives.life[0]))
    swings = [(each, load.cycles.max_range, model.load_damage(load)) for each, load in model.swings.items()]
    initiation, growth, life = model.stated_hours(lives)
    remaining, season = max(life - service.hours_used, 0.0), service.season_hours
    exposures = _exposure_damages(model)
    working = [each for each in exposures if each.share]
    return Assessment(
        method="constant-amplitude" if model.published else "counted",
        damage=sum(each.damage for each in exposures),
        duration_s=sum(each.duration_s for each in exposures),
        damage_per_hour=damage_per_hour,
        initiation_hours=initiation,
        growth_hours=growth,
        life_hours=life,
        remaining_hours=remaining,
        initiation_seasons=initiation / season,
        growth_seasons=None if growth is None else growth / season,
        life_seasons=life / season,
        remaining_seasons=remaining / season,
        target_hours=service.target_hours,
        verdict="unknown",
        peak_mpa=max(each.peak_mpa for each in working),
        max_range_mpa=model.max_range_mpa,
        curve=_curve_info(model),
        exposures=exposures,
        media=_media(model, service),
        diagram=_diagram(model, service),
        service=service,
        survival=service.survival,
        design_life_hours=design_hours,
        design_remaining_hours=max(design_hours - service.hours_used, 0.0),
        typical_life_hours=design.typical_hours,
        typical_remaining_hours=max(design.typical_hours - service.hours_used, 0.0),
        transitions=tuple(
            TransitionDamage(
                each.between, each.per_hour, range_mpa, damage, damage / (damage_per_hour or 1.0)
            )
            for each, range_mpa, damage in swings
        ),
    )


def _curve_info(model: LifeModel) -> CurveInfo:
    detail, material = model.detail, model.detail.material
    return CurveInfo(
        name=material.name,
        basis=material.basis,
        covers_growth=material.covers_growth,
        mean_stress="none" if model.on_published_line else detail.correction,
        media=model.media,
        estimated=any(medium not in material.tested_media for medium in model.media),
        growth_laws=tuple(dict.fromkeys(detail.law(medium).name for medium in model.media)),
    )


def _exposure_damages(model: LifeModel) -> tuple[ExposureDamage, ...]:
    total = model.damage_per_hour(1.0, coated=False)
    return tuple(
        ExposureDamage(
            name=duty.exposure.name,
            medium=duty.medium,
            share=duty.share,
            duration_s=duty.exposure.duration_s,
            cycles=duty.cycles.total,
            damage=damage,
            damage_per_hour=damage * 3600 / duty.exposure.duration_s,
            damage_share=rate / (total or 1.0),
            life_hours=model.detail.miner_limit * duty.exposure.duration_s / 3600 * reciprocal(damage),
            peak_mpa=float(duty.cycles.peak.max()) if len(duty.cycles) else 0.0,
            max_range_mpa=duty.cycles.max_range,
        )
        for duty, damage, rate in zip(model.duties, model.damages, model.damage_rates, strict=True)
    )


def _media(model: LifeModel, service: Service) -> tuple[MediumLife, ...]:
    """A clean inspection is left out: it says nothing of how the boom would have fared in another medium."""
    rows, uninspected = [], replace(service, inspected_hours=None)
    for medium in MEDIA:
        own = model if model.media == (medium,) else model.in_medium(medium)
        initiation, growth, life = model.stated_hours(own.lives(Trials.one(), uninspected))
        remaining = max(life - service.hours_used, 0.0)
        estimated = medium not in model.detail.material.tested_media
        rows.append(
            MediumLife(medium, initiation, growth, life, life / service.season_hours, remaining, estimated)
        )
    return tuple(rows)


def _diagram(model: LifeModel, service: Service) -> SnDiagram:
    ranges = np.concatenate([model.entering_stress_mpa(load.cycles) for load in model.loads])
    counts = np.concatenate([load.cycles.count for load in model.loads])
    largest = float(ranges[np.isfinite(ranges)].max(initial=0.0))
    levels = np.geomspace(_DIAGRAM_FLOOR_MPA, max(1.3 * largest, 1200.0), _DIAGRAM_POINTS)
    levels = np.unique(np.append(levels, max(largest, _DIAGRAM_FLOOR_MPA)))
    by_level = np.bincount(np.searchsorted(levels, ranges, side="right"), counts, minlength=len(levels) + 1)
    exceeding = np.cumsum(by_level[::-1], dtype=float)[::-1][1:] * service.required_hours
    return SnDiagram(levels, {medium: model.endurance(levels, medium) for medium in model.media}, exceeding)
