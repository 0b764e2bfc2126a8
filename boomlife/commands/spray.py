"""The dose across the boom, and how long its tip stays at a good height."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from boomcore.findings import Finding, merge_findings
from boomlife.analysis.spray import TipSignal, likely_signal, tip_heights_m
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.reading import PlotOption, ReadingOptions
from boomlife.errors import InputError, error_context
from boomlife.signals.opening import Reading
from boomlife.signals.stream import open_channel
from boomlife.terminal import Outcome, print_out
from boomsim import Nozzles, dose_across, height_quality
from boomsim.spray import PATTERN


def command(
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A run with a channel at the tip.")
    ] = None,
    angle_deg: Annotated[float, typer.Option(help="The nozzles' fan angle.")] = Nozzles.angle_deg,
    spacing_m: Annotated[float, typer.Option(help="Between nozzles.")] = Nozzles.spacing_m,
    height_m: Annotated[
        float | None, typer.Option(help="Set height. Default: that of double overlap.")
    ] = None,
    dose_tolerance: Annotated[
        float, typer.Option(help="As a share of the mean dose.")
    ] = Nozzles.dose_tolerance,
    tolerance_m: Annotated[
        float | None, typer.Option(help="On the height. Default: from the dose's.")
    ] = None,
    width_m: Annotated[float, typer.Option(help="The boom's width.")] = 24.0,
    roll_deg: Annotated[float, typer.Option(help="A steady tilt of the boom, for the dose across it.")] = 0.0,
    signal: Annotated[
        TipSignal | None,
        typer.Option(help="What --channel holds: height above the crop, or motion about the set height."),
    ] = None,
    plot: PlotOption = None,
) -> Outcome:
    """The dose across the boom and, with FILE, the share of a run that the tip spends within tolerance.

    Each nozzle's deposit is assumed triangular.
    """
    nozzles = Nozzles(angle_deg=angle_deg, spacing_m=spacing_m, dose_tolerance=dose_tolerance)
    height_m = nozzles.overlap_height_m if height_m is None else height_m
    profile = dose_across(nozzles, height_m, width_m=width_m, roll_deg=roll_deg)
    result: dict[str, Any] = {
        "pattern": PATTERN,
        "overlap_height_m": nozzles.overlap_height_m,
        "even_band_m": nozzles.even_band_m,
        "height_m": height_m,
        "lowest_dose": profile.lowest,
        "highest_dose": profile.highest,
        "variation": profile.variation,
        "dose_within_tolerance": max(profile.highest - 1, 1 - profile.lowest) <= dose_tolerance,
        "run": None,
    }
    findings: tuple[Finding, ...] = ()
    run = None
    if file:
        recording = open_channel(file, reading, cleaning)
        signal, rate_hz = signal or likely_signal(recording), recording.common_rate_hz()
        with error_context(file):
            heights_m, findings = tip_heights_m(recording, signal, height_m)
            quality = height_quality(nozzles, heights_m, target_height_m=height_m, tolerance_m=tolerance_m)
        run, findings = (
            (heights_m, rate_hz, quality),
            merge_findings(recording.findings, findings, quality.findings),
        )
        figures = {key: value for key, value in asdict(quality).items() if key != "findings"}
        result["run"] = {"signal": signal, "simulated": recording.simulated, **figures}
    elif signal or reading != Reading() or tolerance_m is not None or cleaning.active:
        raise InputError(
            "FILE", "options for a run were given without one", "Add the recording, or remove them"
        )
    if plot:
        from boomlife.plots.spray import spray_figure

        spray_figure(nozzles, height_m, profile, run).save(plot, inputs=[file] if file else [])
    return Outcome(result, findings, lambda: _show(nozzles, result))


def _show(nozzles: Nozzles, result: dict[str, Any]) -> None:
    low_m, high_m = nozzles.even_band_m
    band = f"from {low_m:.3f} m " + (f"to {high_m:.3f} m" if np.isfinite(high_m) else "upwards")
    print_out(
        f"{nozzles.angle_deg:g} degree nozzles every {nozzles.spacing_m:g} m, {PATTERN} pattern assumed"
    )
    print_out(
        f"Double overlap at {nozzles.overlap_height_m:.3f} m; dose within {nozzles.dose_tolerance:.0%} {band}"
    )
    doses = f"{result['lowest_dose']:.1%} to {result['highest_dose']:.1%} of the intended"
    print_out(f"At {result['height_m']:.3f} m the dose is {doses}, with a CV of {result['variation']:.1%}")
    if run := result["run"]:
        share = f"{run['within_tolerance_share']:.1%} of the {'simulated run' if run['simulated'] else 'run'}"
        print_out()
        print_out(f"The tip is within {run['tolerance_m']:.3f} m of that height for {share}", "bold")
        print_out(
            f"It is too low for {run['too_low_share']:.1%} and too high for {run['too_high_share']:.1%}"
        )
        print_out(f"Its height runs from {run['lowest_m']:.3f} to {run['highest_m']:.3f} m")
        print_out(f"The dose beneath it is within tolerance for {run['even_dose_share']:.1%}")
