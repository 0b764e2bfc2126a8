"""Search stiffness, damping and link lengths for the longest boom life."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from boomlife.commands.options import JsonOption, PlotOption, Reading, reads_files
from boomlife.findings import Finding, gather
from boomlife.modelling.life import GaugeLives
from boomlife.modelling.model_file import load_model, require_writable, save_model
from boomlife.modelling.options import ModelArgument, SuspensionOptions, option_group
from boomlife.modelling.ride import STRESS_GROUND, RideOptions
from boomlife.terminal import finish, progress_bar, say, show_table
from boomsim import Course, Limits, SearchRanges, Trial, tune_suspension

Range = tuple[float, float]

_ROWS = {
    "stiffness_n_m": "Stiffness (N/m a side)",
    "damping_ns_m": "Damping (N s/m a side)",
    "link_m": "Link (m)",
    "anchor_m": "Anchor (m)",
    "spring_m": "Spring length (m)",
    "stiffness_at_boom_n_m": "Stiffness at the boom (N/m a side)",
    "damping_at_boom_ns_m": "Damping at the boom (N s/m a side)",
    "sag_m": "Sag under the boom's weight (m)",
    "peak_stress_mpa": "Dynamic peak stress (MPa)",
    "peak_travel_m": "Peak travel (m)",
    "peak_tip_m": "Peak tip movement (m)",
    "life_hours": "Hours to a crack",
}


@reads_files
@option_group("shaking", RideOptions)
@option_group("springs", SuspensionOptions)
def command(
    model_file: ModelArgument = None,
    max_travel_m: Annotated[
        float, typer.Option(help="Suspension travel allowed, either way.")
    ] = Limits.travel_m,
    max_tip_m: Annotated[float, typer.Option(help="Tip movement allowed, either way.")] = Limits.tip_m,
    max_sag_m: Annotated[float, typer.Option(help="Sag allowed under the boom's own weight.")] = Limits.sag_m,
    stiffness_range: Annotated[Range, typer.Option(help="N/m a side.")] = SearchRanges.stiffness_n_m,
    damping_range: Annotated[Range, typer.Option(help="N s/m a side.")] = SearchRanges.damping_ns_m,
    link_range_m: Annotated[
        Range | None, typer.Option(help="For the link and the anchor.")
    ] = SearchRanges.links_m,
    keep_linkage: Annotated[
        bool, typer.Option("--keep-linkage", help="Vary only springs and dampers.")
    ] = False,
    trials: Annotated[int, typer.Option(help="How many suspensions to try.")] = 300,
    out: Annotated[
        Path | None, typer.Option(help="Write the model with the best suspension (.toml).")
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    springs: SuspensionOptions,
    shaking: RideOptions,
    reading: Reading,
) -> None:
    """Search stiffness, damping and link lengths for the longest life at the model's worst gauge.

    Repeat --speed-kmh for every working speed, or the search may only move the resonance to another.
    """
    model = load_model(model_file)
    model = replace(model, suspension=springs.applied_to(model.suspension))
    if out:
        require_writable(model, out)
    ride, lives = shaking.for_stress(reading, model.chassis), GaugeLives(model)
    course = Course(
        boom=model.boom,
        frames=ride.frames,
        sections_m=model.sections_m,
        life_hours=lives.shortest_hours,
        limits=Limits(travel_m=max_travel_m, tip_m=max_tip_m, sag_m=max_sag_m),
        skip_s=ride.lead_in_s,
    )
    links_m = None if keep_linkage else link_range_m
    ranges = SearchRanges(stiffness_n_m=stiffness_range, damping_ns_m=damping_range, links_m=links_m)
    with progress_bar("Trying suspensions") as progress:
        tuning = tune_suspension(course, model.suspension, ranges=ranges, trials=trials, progress=progress)
    columns = {"before": tuning.before, "best": tuning.best}
    findings = gather(model.findings, tuning.findings)
    for response in course.responses(tuning.best.suspension):
        findings = gather(findings, response.findings, lives.findings(response))
    if any(":" in ground for ground in shaking.grounds(STRESS_GROUND)):
        other = replace(shaking, seed=(shaking.seed or 0) + 1).for_stress(reading, model.chassis)
        columns["on_other_ground"] = check = replace(course, frames=other.frames).judge(
            tuning.best.suspension
        )
        if tuning.best.within_limits and not check.within_limits:
            message = (
                f"On another stretch of the same ground the best suspension passes a limit by "
                f"{check.excess:.0%}. Tighten the limits, or give a longer --duration."
            )
            findings = gather(findings, [Finding("limits_passed_elsewhere", message)])
    if plot:
        from boomlife.plots.style import save_figure
        from boomlife.plots.tuning import tuning_figure

        save_figure(tuning_figure(tuning, course.limits), plot, inputs=[model.path, *shaking.inputs])
    written = out if tuning.best.within_limits else None
    if written:
        tuned = replace(model, name=f"{model.name[:140]}, tuned", suspension=tuning.best.suspension)
        save_model(tuned, written, inputs=shaking.inputs, comment="Written by `boomlife tune-suspension`.")
    figures = {name: _figures(trial) for name, trial in columns.items()}

    def show() -> None:
        rows = [(label, *(_rounded(each[key]) for each in figures.values())) for key, label in _ROWS.items()]
        rows.append(
            ("Within the limits", *("yes" if each.within_limits else "no" for each in columns.values()))
        )
        header = ("", *(name.replace("_", " ").capitalize() for name in columns))
        show_table(header, rows, f"Simulated: {len(tuning.trials)} suspensions on {ride.name}")
        if out:
            say(f"Wrote {out}" if written else f"{out} was not written: nothing keeps within the limits")

    result = {
        "simulated": True,
        "ground": ride.name,
        "speeds_kmh": ride.speeds_kmh,
        "trials": len(tuning.trials),
    }
    finish({**result, **figures, "out": written}, findings, as_json, show)


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.3g}")


def _figures(trial: Trial) -> dict[str, Any]:
    suspension = trial.suspension
    return {
        "stiffness_n_m": suspension.stiffness_n_m,
        "damping_ns_m": suspension.damping_ns_m,
        **{name: getattr(suspension.linkage, name, None) for name in ("link_m", "anchor_m", "spring_m")},
        "stiffness_at_boom_n_m": suspension.small_motion_stiffness_n_m,
        "damping_at_boom_ns_m": suspension.small_motion_damping_ns_m,
        **{
            name: getattr(trial, name)
            for name in ("sag_m", "peak_stress_mpa", "peak_travel_m", "peak_tip_m", "life_hours")
        },
        "within_limits": trial.within_limits,
    }
