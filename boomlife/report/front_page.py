"""Page one: what a chief designer needs in a minute."""

import math
from collections.abc import Iterator
from itertools import chain

from boomcore.findings import RunFinding, alike
from boomlife.language import tr
from boomlife.pipeline.results import GaugeResult, Results
from boomlife.plots.places import life_colour
from boomlife.plots.sprayer import PlacedGauge, boom_figure
from boomlife.plots.style import shortened
from boomlife.report.document import Banner, Block, Heading, KeyFigure, KeyFigures, Paragraph
from boomlife.report.place_pages import place_banner
from boomlife.report.render import picture
from boomlife.report.verdict_words import known_crack, remedy_sentences, verdict_sentence, verdict_title
from boomlife.report.wording import (
    UNKNOWN,
    at_most,
    beyond_figures,
    finding_title,
    hours,
    in_hours,
    listed,
    number,
    percent,
    remarks,
    seasons,
    survival_percent,
)
from lifecalc import Assessment

_REMARKS_SHOWN = 4
_BESIDE_THE_VERDICT = {"non_gaussian", "picture_not_used", "photo_of_unknown_gauge"}  # no life rests on them


def front_page(results: Results) -> Iterator[Block]:
    if not results.complete:
        files = listed(each.path for each in results.inputs if each.error)
        yield Banner(
            "fail", tr("Incomplete report."), tr("These files could not be used: {files}.", files=files)
        )
    yield Banner(results.verdict, verdict_title(results), verdict_sentence(results), large=True)
    yield from place_banner(results)
    if (worst := results.worst) and worst.assessment:
        yield KeyFigures(
            [
                _remaining(worst.assessment, results.at_most),
                _typical(worst.assessment, results.at_most),
                _place(worst),
                _inspection(results),
            ]
        )
        yield from _below_the_range(worst.assessment, results.at_most)
        yield from _sketch(results, worst)
        yield from _advice(results, worst, worst.assessment)
    yield from _doubts(results)


def _remaining(assessment: Assessment, bounded: bool) -> KeyFigure:
    hours_left = assessment.design_remaining_hours
    note = tr(
        "{seasons} seasons, at {survival} % survival",
        seasons=seasons(hours_left / assessment.service.season_hours),
        survival=survival_percent(assessment.survival),
    )
    value = at_most(in_hours(hours_left), bounded)
    return KeyFigure(tr("Remaining design life"), value, "" if value == UNKNOWN else note)


def _typical(assessment: Assessment, bounded: bool) -> KeyFigure:
    value = at_most(in_hours(assessment.typical_remaining_hours), bounded)
    return KeyFigure(tr("Typical remaining life"), value, "" if bounded else _typical_range(assessment))


def _typical_range(assessment: Assessment) -> str:
    if not assessment.scatter:
        return ""
    drawn = assessment.scatter.remaining_hours
    low, high = hours(drawn.p10), hours(drawn.p90)
    if low == high or beyond_figures(low):
        return ""
    if beyond_figures(high):
        return tr("9 booms in 10: {low} h or more", low=low)
    return tr("8 booms in 10: {low} to {high} h", low=low, high=high)


def _below_the_range(assessment: Assessment, bounded: bool) -> Iterator[Block]:
    if bounded or not _typical_range(assessment) or not assessment.scatter:
        return
    if assessment.design_remaining_hours < assessment.scatter.remaining_hours.p10:
        yield Paragraph(
            tr(
                "The design life lies below the typical range because {survival} % of booms must outlast it, "
                "also under loads larger than the record caught.",
                survival=survival_percent(assessment.survival),
            ),
            small=True,
        )


def _place(gauge: GaugeResult) -> KeyFigure:
    return KeyFigure(
        tr("Critical place"), shortened(gauge.name, 30), shortened(gauge.channel.settings.place, 90)
    )


def _inspection(results: Results) -> KeyFigure:
    gauge, label = results.next_to_inspect, tr("Next inspection")
    inspection = gauge and gauge.assessment and gauge.assessment.inspection
    if not (gauge and inspection):
        return KeyFigure(label, UNKNOWN, tr("Needs the tube's section"))
    size_mm = number(inspection.detectable_mm)
    if math.isinf(inspection.interval_hours):
        return KeyFigure(
            label, tr("Not set"), tr("A {size} mm crack does not grow under these loads", size=size_mm)
        )
    if gauge.needs_daily_checks:
        note = tr(
            "Then before each use, but at {gauge} a crack grows too fast for any inspection to be safe",
            gauge=shortened(gauge.name, 30),
        )
        return KeyFigure(label, _due(gauge.inspection_due_in_hours), note)
    note = tr(
        "At {gauge}, then every {hours} h, to find a {size} mm crack",
        gauge=shortened(gauge.name, 30),
        hours=hours(inspection.interval_hours),
        size=size_mm,
    )
    return KeyFigure(label, _due(gauge.inspection_due_in_hours), note)


def _due(in_hours: float) -> str:
    return tr("in {hours} h", hours=hours(in_hours)) if in_hours else tr("Now")


def _sketch(results: Results, worst: GaugeResult) -> Iterator[Block]:
    placed = [
        PlacedGauge(gauge.name, position_m, gauge.verdict, rank)
        for rank, gauge in enumerate(results.gauges, 1)
        if (position_m := gauge.channel.settings.position_m) is not None
    ]
    if not placed:
        yield Paragraph(
            tr("Give each gauge its position_m in the campaign file to see it on a sketch of the boom."),
            small=True,
        )
        return
    caption = tr(
        "The gauges on the boom: ○ passes, ◆ is not proven, ■ fails, ★ is critical. A place without a "
        "gauge is not assessed."
    )
    places = results.places
    estimated = [
        (each.position_m, life_colour(each.design_life_hours, places.target_hours))
        for each in (places.lives if places else ())
        if places
        and each.source == "estimated"
        and each.position_m is not None
        and each.design_life_hours is not None
    ]
    if estimated:
        caption = tr(
            "The gauges on the boom: ○ passes, ◆ is not proven, ■ fails, ★ is critical. Dots are estimates: "
            "red is below the required life, amber below three times it, and blue longer."
        )
    if unplaced := [each.name for each in results.gauges if each.channel.settings.position_m is None]:
        caption += " " + tr("Not drawn, for want of position_m: {gauges}.", gauges=listed(unplaced))
    figure = boom_figure(placed, worst.name, results.campaign.settings.sprayer.boom_width_m, estimated)
    yield picture(figure, caption, whole=True)


def _advice(results: Results, gauge: GaugeResult, assessment: Assessment) -> Iterator[Block]:
    sentences = []
    heaviest = max(gauge.runs, key=lambda run: run.damage_share)
    if heaviest.damage_share > 1.1 * heaviest.time_share:
        sentences.append(
            tr(
                "The run “{run}” takes {time} % of the season and does {damage} % of the damage.",
                run=heaviest.run,
                time=percent(heaviest.time_share),
                damage=percent(heaviest.damage_share),
            )
        )
    sentences += [
        tr(
            "Changing between “{first}” and “{second}” does {damage} % of the damage.",
            first=each.between[0],
            second=each.between[1],
            damage=percent(each.damage_share),
        )
        for each in assessment.transitions
        if each.damage_share >= 0.1
    ]
    sentences += known_crack(gauge)
    if gauge.verdict != "pass" or results.verdict == "pass":  # a gauge's margin is not the machine's
        sentences += remedy_sentences(gauge)
    if results.speed_advice:
        sentences.append(str(results.speed_advice[1].sentence()))
    if sentences:
        yield Heading(tr("What decides it"), level=2)
        yield Paragraph(" ".join(sentences))


def _doubts(results: Results) -> Iterator[Block]:
    worst = results.worst
    critical = [each for each in results.findings if each.severity == "critical"]
    warnings = [each for each in results.findings if each.severity == "warning"]
    deciding = [None, *(each.name for each in results.gauges if each is worst or each.verdict == "unknown")]
    near = [
        each
        for each in warnings
        if (worst is None or each.channel in deciding) and each.kind not in _BESIDE_THE_VERDICT
    ]
    yield Heading(tr("Can it be trusted?"), level=2)
    if not critical:
        yield Paragraph(tr("No check found a critical fault."))
    gravest: dict[str, list[RunFinding]] = {}
    for group in alike([*(worst.critical_findings if worst else ()), *critical, *near]):
        gravest.setdefault(group[0].kind, group)  # one of each kind, so that it crowds out no other
    gravest.pop("pass_withheld", None)  # the verdict's own sentence says it
    shown = remarks(chain(*gravest.values()), most=_REMARKS_SHOWN)
    if shown.items:
        yield shown
    if results.exclusions:
        yield Paragraph(
            tr("Deliberate cuts: {count}. The summary lists them.", count=len(results.exclusions))
        )
    yield Paragraph(
        tr("Critical findings: {kinds}.", kinds=_kinds(critical))
        + " "
        + tr("Warnings: {kinds}. All are listed further on.", kinds=_kinds(warnings)),
        small=True,
    )


def _kinds(findings: list[RunFinding]) -> str:
    return ", ".join(dict.fromkeys(finding_title(each.kind) for each in findings)) or tr("none")
