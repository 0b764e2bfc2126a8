"""Bending modes of a boom model, and its stresses on a simulated run."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from boomcore.findings import merge_findings
from boomlife.commands.options.numbers import rounded
from boomlife.commands.options.reading import PlotOption, ReadingOptions
from boomlife.commands.options.ride import RideOptions
from boomlife.commands.options.suspension import ModelArgument, SuspensionOptions
from boomlife.commands.output.table import require_csv_name, write_columns
from boomlife.errors import InputError
from boomlife.modelling.description import describe
from boomlife.modelling.life import GaugeLives
from boomlife.modelling.model_file import Model, load_model
from boomlife.modelling.outputs import write_run
from boomlife.modelling.simulated_campaign import write_campaign
from boomlife.modelling.stress_table import LEFT_OUT, stress_table_columns
from boomlife.terminal import Outcome, print_out, show_table, show_written
from boomsim import Response, bending_modes, simulate


def command(
    springs: SuspensionOptions,
    shaking: RideOptions,
    reading: ReadingOptions,
    model_file: ModelArgument = None,
    at_m: Annotated[
        list[float] | None,
        typer.Option(
            metavar="M", help="A section, in metres from the centre, in place of the model's gauges."
        ),
    ] = None,
    modes: Annotated[int, typer.Option(help="How many modes to list.")] = 6,
    out: Annotated[Path | None, typer.Option(help="Write the run as a .parquet or .csv recording.")] = None,
    out_campaign: Annotated[
        Path | None,
        typer.Option(help="Write the runs to a new folder, as a campaign for report and compare."),
    ] = None,
    out_stresses: Annotated[
        Path | None, typer.Option(help="Write a table of stresses along the boom as CSV, for places.")
    ] = None,
    every_m: Annotated[float, typer.Option(help="The spacing of that table's places.")] = 0.5,
    plot: PlotOption = None,
) -> Outcome:
    """Bending modes of a boom model, and its stresses and life on simulated runs.

    The default run is 60 s on ISO 8608 class B ground. Repeat --speed-kmh to compare speeds.
    """
    model = load_model(model_file).at(at_m)
    model = replace(model, suspension=springs.applied_to(model.suspension))
    if out and len(shaking.speeds_kmh) > 1:
        raise InputError(out, "one recording holds one run", "Give one --speed-kmh, or use --out-campaign")
    if out_stresses:
        require_csv_name(out_stresses)
    found = bending_modes(model.boom, model.suspension, count=modes)
    ride = shaking.for_stress(reading, model.chassis)
    responses = [
        simulate(model.boom, model.suspension, frame, sections_m=model.sections_m).after(ride.lead_in_s)
        for frame in ride.frames
    ]
    lives, inputs = GaugeLives(model), [model.path, *shaking.inputs]
    result = {
        "simulated": True,
        "mass_kg": model.boom.mass_kg,
        "roll_inertia_kg_m2": model.boom.roll_inertia_kg_m2,
        "suspension": model.suspension,
        "ground": ride.name,
        "modes": [
            {"frequency_hz": hz, "family": kind}
            for hz, kind in zip(found.frequency_hz, found.family, strict=True)
        ],
        "runs": [_run(model, lives, *each) for each in zip(ride.speeds_kmh, responses, strict=True)],
    }
    findings = merge_findings(
        model.findings, *((*each.findings, *lives.findings(each)) for each in responses)
    )
    if plot:
        from boomlife.plots.boom import boom_figure

        worst = min(responses, key=lambda response: lives.shortest_hours([response]))
        title = _title(ride.name, ride.speeds_kmh[responses.index(worst)])
        boom_figure(found, worst, title).save(plot, inputs=inputs)
    if out_stresses:
        columns = stress_table_columns(model, ride.frames, every_m, lead_in_s=ride.lead_in_s)
        write_columns(out_stresses, columns, inputs)
        findings = merge_findings(findings, [LEFT_OUT])
    result["out"], result["stresses"] = out, out_stresses
    result["campaign"] = out_campaign and write_campaign(model, ride, responses, out_campaign)
    if out:
        run = _title(ride.name, ride.speeds_kmh[0])
        notes = f"{model.name} on {run}. Suspension: {describe(model.suspension)}."
        findings = merge_findings(findings, write_run(responses[0], out, notes, inputs=inputs))
    return Outcome(result, findings, lambda: _show(model, result))


def _title(ground: str, speed_kmh: float | None) -> str:
    return ground if speed_kmh is None else f"{ground} at {speed_kmh:.3g} km/h"


def _run(model: Model, lives: GaugeLives, speed_kmh: float | None, response: Response) -> dict[str, Any]:
    sections = [
        {
            "channel": name,
            "position_m": gauge.position_m,
            "static_stress_mpa": model.detail(gauge).static_stress_mpa,
            "peak_mpa": float(np.abs(stress_mpa).max()),
            "rms_mpa": float(stress_mpa.std()),
            "initiation_hours": hours,
        }
        for gauge, (name, _, stress_mpa), hours in zip(
            model.gauges, response.signals(), lives.hours([response]), strict=False
        )
    ]
    return {
        "speed_kmh": speed_kmh,
        "duration_s": response.frame.duration_s,
        "peak_travel_m": response.peak_travel_m,
        "peak_tip_m": response.peak_tip_m,
        "sections": sections,
    }


def _show(model: Model, result: dict[str, Any]) -> None:
    print_out(
        f"{model.name}: {model.boom.width_m:g} m, {model.boom.mass_kg:.4g} kg; {describe(model.suspension)}"
    )
    modes = [(n, round(mode["frequency_hz"], 3), mode["family"]) for n, mode in enumerate(result["modes"], 1)]
    show_table(("Mode", "Frequency (Hz)", "Family"), modes)
    for run in result["runs"]:
        print_out()
        rows = [
            (
                each["channel"],
                *(round(each[key], 1) for key in ("static_stress_mpa", "peak_mpa", "rms_mpa")),
                rounded(each["initiation_hours"], 3),
            )
            for each in run["sections"]
        ]
        header = ("Channel", "Static (MPa)", "Dynamic peak (MPa)", "RMS (MPa)", "Hours to a crack")
        show_table(
            header,
            rows,
            f"Simulated: {run['duration_s']:g} s of {_title(result['ground'], run['speed_kmh'])}",
        )
        print_out(f"Peak travel {run['peak_travel_m']:.3f} m, peak tip movement {run['peak_tip_m']:.3f} m")
    show_written(result["out"], result["campaign"], result["stresses"])
