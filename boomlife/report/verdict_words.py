"""A verdict in sentences: what was found, what was asked, and what stands in the way of a pass."""

import math
import re
from collections.abc import Iterator, Sequence

from boomlife.language import tr
from boomlife.pipeline.results import GaugeResult, Results
from boomlife.report.wording import (
    UNKNOWN,
    at_most,
    crack_size,
    finding_title,
    hours,
    in_hours,
    listed,
    number,
    seasons,
    survival_percent,
    term,
)
from lifecalc.assessment.verdict import RECORD_TOO_SHORT, withholding

_MINUTES = re.compile(r"(\d+) more minutes")  # in the finding on a short record


def verdict_title(results: Results) -> str:
    return term(results.verdict) if results.gauges else tr("No life assessed")


def verdict_sentence(results: Results) -> str:
    requirement, worst = results.campaign.settings.requirement, results.worst
    if not results.gauges:
        return tr("No channel has a detail to assess. This report covers the measured motion only.")
    asked = tr(
        "Required: {seasons} seasons of {hours} h. Worked so far: {used} h.",
        seasons=number(requirement.seasons),
        hours=number(requirement.season_hours),
        used=number(results.hours_used),
    )
    if worst is None:
        return f"{tr('No gauge gave data from which a life can be worked out.')} {asked}"
    sentences = [*_cracks(results), _design_life(results, worst)]
    if worst.repaired_at_hours is not None:
        sentences.append(tr("That counts on the repair at {hours} h.", hours=number(worst.repaired_at_hours)))
    sentences.append(asked)
    failing = sum(gauge.verdict == "fail" for gauge in results.gauges)
    if failing and worst.design_at_hours >= requirement.seasons * requirement.season_hours:
        sentences.append(tr("It does not last another season from now."))
    if failing > 1:
        sentences.append(
            tr("Gauges that fall short: {count} of {all}.", count=failing, all=len(results.gauges))
        )
    if results.verdict == "unknown":
        of_machine = [each.kind for each in results.machine_doubts]
        unproven = [gauge for gauge in results.gauges if gauge.verdict == "unknown"]
        if unproven and worst.verdict == "pass":
            sentences.append(tr("The doubt lies at {gauges}.", gauges=listed(each.name for each in unproven)))
        sentences += _obstacles(unproven, of_machine)
    elif results.at_most:
        sentences.append(tr("The findings below undermine this figure."))
    return " ".join(sentences)


def _cracks(results: Results) -> Iterator[str]:
    if critical := [str(each.channel) for each in results.findings if each.kind == "crack_critical"]:
        yield tr("Stop work: the crack at {gauges} may be critical already.", gauges=listed(critical))
    elif cracked := [
        each.name for each in results.gauges if each.assessment and each.assessment.service.crack
    ]:
        yield tr(
            "A crack was found at {gauges}: the boom cannot pass until it is repaired.",
            gauges=listed(cracked),
        )


def _design_life(results: Results, worst: GaugeResult) -> str:
    requirement, life_hours = results.campaign.settings.requirement, worst.design_at_hours
    if at_most(hours(life_hours), results.at_most) == UNKNOWN:
        return tr("No life can be stated.")
    if math.isinf(life_hours):
        return tr("The measured loads give no finite life at any gauge.")
    figures = {
        "seasons": seasons(life_hours / requirement.season_hours),
        "hours": hours(life_hours),
        "gauge": worst.name,
        "survival": survival_percent(requirement.survival),
    }
    if worst.assessment and worst.assessment.service.crack:
        left = at_most(in_hours(worst.design_remaining_hours), results.at_most)
        return tr("Design life left with the crack at {gauge}: {life}.", gauge=worst.name, life=left)
    if any(each.kind == "noise_burst" and each.severity != "note" for each in results.findings):
        return tr(
            "The design life comes out as {hours} h at gauge {gauge}, but noise is counted as load. Cut it "
            "out, and write the report again.",
            **figures,
        )
    if results.at_most:
        return tr(
            "The design life is at most {hours} h from new, at gauge {gauge}, and may be far shorter.",
            **figures,
        )
    return tr(
        "The design life is {seasons} seasons ({hours} h) from new, at gauge {gauge}: {survival} % of such "
        "booms last longer.",
        **figures,
    )


def _obstacles(gauges: Sequence[GaugeResult], of_machine: Sequence[str] = ()) -> Iterator[str]:
    """Why these gauges are not proven."""
    kinds = list(of_machine)
    for gauge in gauges:
        kinds += [each.kind for each in gauge.critical_findings if each.kind != "pass_withheld"]
        if life := gauge.assessment:
            kinds += [
                each.kind for each in withholding(life.design_life_hours, life.target_hours, life.findings)
            ]
    if kinds:
        yield tr("What leaves it unproven: {reasons}.", reasons=listed(map(finding_title, kinds)))
    else:
        yield tr("The findings leave this unproven.")
    if minutes := _minutes_needed(gauges):
        yield tr("Record about {minutes} min more of the same work.", minutes=minutes)


def _minutes_needed(gauges: Sequence[GaugeResult]) -> int:
    messages = (
        each.message for gauge in gauges for each in gauge.critical_findings if each.kind == RECORD_TOO_SHORT
    )
    return max((int(found) for each in messages for found in _MINUTES.findall(each)), default=0)


def gauge_sentences(gauge: GaugeResult) -> Iterator[str]:
    left = at_most(in_hours(gauge.design_remaining_hours), gauge.at_most)
    if left == UNKNOWN or not gauge.assessment:
        yield tr("No life can be stated.")
    else:
        service = gauge.assessment.service
        needed = in_hours(gauge.assessment.target_hours - service.hours_used)
        yield tr("Remaining design life: {life}. Still required: {needed}.", life=left, needed=needed)
    yield from known_crack(gauge)
    if gauge.verdict == "unknown":
        yield from _obstacles([gauge])


def known_crack(gauge: GaugeResult) -> Iterator[str]:
    if gauge.assessment and (crack := gauge.assessment.service.crack):
        yield tr("A crack is known at this place: {size}.", size=crack_size(crack.depth_mm, crack.length_mm))


def remedy_sentences(gauge: GaugeResult) -> list[str]:
    """None after a repair, whose assessment is of the remaining seasons and not of a new boom."""
    remedy = gauge.assessment.remedy if gauge.assessment and gauge.repaired_at_hours is None else None
    if remedy is None or not 0 < remedy.stress_factor < math.inf:
        return []
    if not remedy.stress_reduction_percent:
        if gauge.at_most or gauge.verdict == "unknown":
            return []  # a margin that is not proven
        margin = math.floor(100 * (remedy.stress_factor - 1))
        if not margin:
            return [tr("A new boom only just meets the requirement.")]
        return [
            tr(
                "A new boom would still meet the requirement with {margin} % more stress.",
                margin=number(margin),
            )
        ]
    if _minutes_needed([gauge]) and gauge.verdict == "unknown":
        return []  # the cure is a longer record
    cut = math.ceil(remedy.stress_reduction_percent)
    sentences = [tr("A new boom would meet the requirement with {cut} % less stress.", cut=number(cut))]
    if remedy.section:
        sentences.append(
            tr(
                "So would a {section} tube, at {ratio} times the mass ({loading}).",
                loading=tr("in bending") if gauge.detail.loading == "bending" else tr("under axial force"),
                section=remedy.section,
                ratio=number(remedy.section_mass_ratio),
            )
        )
    return sentences
