"""An assessment, for the terminal."""

import math
from collections.abc import Iterator

from boomlife.commands.options.numbers import rounded
from boomlife.terminal import print_out, show_table
from lifecalc import Assessment, CrackOutlook, Inspection, LifeScatter, Remedy
from lifecalc.assessment.verdict import RECORD_TOO_SHORT

VERDICTS = {
    "pass": ("PASS", "bold green"),
    "fail": ("FAIL", "bold red"),
    "unknown": ("NOT PROVEN", "bold yellow"),
}
_ENDINGS = {"fracture": "it breaks", "yield": "the remaining section yields", "boundary": "it is through"}


def _hours(value: float) -> str:
    return "unlimited" if math.isinf(value) else "unknown" if math.isnan(value) else f"{rounded(value):.7g} h"


def headline(answer: Assessment) -> str:
    target = (
        f"{answer.target_hours / answer.service.season_hours:.3g} seasons ({_hours(answer.target_hours)})"
    )
    return f"{VERDICTS[answer.verdict][0]}: {_outcome(answer)}, against {target}"


def show_assessment(answer: Assessment) -> None:
    print_out(headline(answer), VERDICTS[answer.verdict][1])
    if critical := [each.kind for each in answer.findings if each.severity == "critical"]:
        doubt = (
            "The record is too short to tell"
            if critical == [RECORD_TOO_SHORT]
            else "These figures cannot be trusted"
        )
        print_out(f"{doubt}: see the critical findings.", "bold red")
    print_out(_method(answer))
    print_out()
    show_table(
        ("", "hours", "seasons"),
        (
            (name, rounded(hours), rounded(hours and hours / answer.service.season_hours))
            for name, hours in _lives(answer)
        ),
    )
    print_out()
    for line in _advice(answer):
        print_out(line)
    print_out()
    rows = (
        (
            each.medium + " (estimate)" * each.estimated,
            *map(rounded, (each.initiation_hours, each.growth_hours, each.life_hours, each.life_seasons)),
        )
        for each in answer.media
    )
    show_table(("on the line, all in", "S-N curve (h)", "growth (h)", "life (h)", "seasons"), rows)


def _outcome(answer: Assessment) -> str:
    life = f"the design life is {_hours(answer.design_life_hours)} at {100 * answer.survival:.4g} % survival"
    if answer.service.crack:
        return f"the crack leaves {_hours(answer.design_remaining_hours)}, so {life}"
    return life


def _method(answer: Assessment) -> str:
    curve = answer.curve
    load = "One amplitude, by the published method"
    if answer.method == "counted":
        load = f"Counted cycles: damage {answer.damage:.4g} in {answer.duration_s:.6g} s"
    return (
        f"{load}; peak {answer.peak_mpa:.4g} MPa, largest range {answer.max_range_mpa:.4g} "
        f"MPa\n{curve.name} in {', '.join(curve.media)}, a {curve.basis} line; mean-stress correction: "
        f"{curve.mean_stress}"
    )


def _lives(answer: Assessment) -> Iterator[tuple[str, float | None]]:
    yield "design life", answer.design_life_hours
    yield "  remaining", answer.design_remaining_hours
    yield "typical life", answer.typical_life_hours
    yield f"life on the {answer.curve.basis} line", answer.life_hours
    if answer.service.crack:
        yield f"  growth of a crack {answer.service.crack}", answer.growth_hours
    elif not answer.curve.covers_growth:
        yield "  initiation of a 1 mm crack", answer.initiation_hours
        yield "  growth", answer.growth_hours
    yield "  remaining", answer.remaining_hours
    if answer.scatter:
        for percent, hours in zip((10, 50, 90), vars(answer.scatter.life_hours).values(), strict=True):
            yield f"with scatter, {percent} % fail by", hours
    if steady := answer.constant_amplitude:
        yield (
            f"one amplitude: {steady.peak_mpa:.3g} MPa peak at {steady.frequency_hz:.3g} Hz",
            steady.life_hours,
        )
    if spectral := answer.spectral:
        yield "S-N curve by spectrum: narrow band", spectral.narrow_band_hours
        yield "S-N curve by spectrum: Dirlik", spectral.dirlik_hours
        yield "S-N curve by spectrum: Tovo-Benasciutti", spectral.tovo_benasciutti_hours


def _advice(answer: Assessment) -> Iterator[str]:
    if answer.crack:
        yield _crack(answer.crack)
    if answer.inspection:
        yield _inspection(answer.inspection)
    if answer.remedy:
        yield _remedy(answer.remedy)
    if answer.scatter:
        yield _scatter(answer.scatter)


def _crack(crack: CrackOutlook) -> str:
    length = f" deep and {crack.critical_length_mm:.3g} mm long" if crack.critical_length_mm else ""
    text = (
        f"Critical crack: {crack.critical_mm:.3g} mm{length} ({crack.critical_stage}); "
        f"{_ENDINGS[crack.ends_by]} at {crack.peak_mpa:.3g} MPa."
    )
    if not crack.growing:
        return f"{text} A crack of {crack.size_mm[-1]:.3g} mm is not growing."
    return f"{text} The crack is now {crack.current_mm:.3g} mm deep." if crack.current_mm else text


def _inspection(inspection: Inspection) -> str:
    if math.isinf(inspection.interval_hours):
        return "Next inspection: these loads set no date."
    if not inspection.interval_hours:
        crack = (
            "the crack"
            if inspection.first_hours is None
            else f"a crack of {inspection.detectable_mm:g} mm, the smallest that can be found,"
        )
        return f"Inspection cannot keep this boom safe: {crack} may break it at once."
    due = "overdue" if inspection.overdue else f"in {_hours(inspection.due_in_hours)}"
    if inspection.first_hours is None:
        return f"Next inspection of the crack: {due}."
    return (
        f"Next inspection: {due}, then every {_hours(inspection.interval_hours)}, to find a crack of "
        f"{inspection.detectable_mm:g} mm. A crack is unlikely for the first "
        f"{_hours(inspection.first_hours)}."
    )


def _remedy(remedy: Remedy) -> str:
    if remedy.stress_factor >= 1:
        return (
            f"A new boom reaches the required seasons at up to {remedy.stress_factor:.3g} times this stress."
        )
    if not remedy.stress_factor:
        cure = f"; a tube {remedy.section} does" if remedy.section else ""
        return f"No reduction of stress reaches the required seasons{cure}."
    text = f"A new boom reaches the required seasons with {remedy.stress_reduction_percent:.1f} % less stress"
    if remedy.section:
        text += f", or as a tube {remedy.section} ({remedy.section_mass_ratio:.2f} times the mass)"
    if remedy.crack_free_reduction_percent > remedy.stress_reduction_percent + 1:
        text += f"; it stays free of cracks with {remedy.crack_free_reduction_percent:.1f} % less"
    return f"{text}."


def _scatter(scatter: LifeScatter) -> str:
    units = {"log10": "{:.2g} decades", "relative": "{:.1%}"}
    sources = ", ".join(
        f"{each.name} {units[each.unit].format(each.sd)} ({each.basis})"
        for each in scatter.sources
        if each.sd is not None
    )
    return f"Chance of failing early: {scatter.failure_chance_at_target:.1%}. Scatter: {sources}."
