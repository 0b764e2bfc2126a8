"""Fit the suspension's stiffness and damping to a measured transmissibility."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from boomlife.commands.cleaned_recording import CleanedRecording
from boomlife.commands.cleaning_options import ResolutionOption, cleans, parse_interval
from boomlife.commands.options import FileArgument, JsonOption, PlotOption, Reading, reads_files
from boomlife.errors import InputError, blaming
from boomlife.findings import Finding, gather
from boomlife.modelling.model_file import load_model, save_model
from boomlife.terminal import finish, say
from boomsim import Boom, RigidBoom, Suspension, fit_suspension
from boomsim.findings import require_within
from calibration.units import ms2_per
from processing.cleaning import Cleaning
from processing.dynamics import Transfer, TransferAccumulator

_HIGHEST_HZ = 50.0  # beyond it, a boom is no beam


@reads_files
@cleans
def command(
    file: FileArgument,
    frame: Annotated[str, typer.Option(help="The channel of the frame's vertical acceleration.")],
    boom: Annotated[str, typer.Option(help="The channel of the vertical acceleration at the boom's centre.")],
    model_file: Annotated[
        Path | None, typer.Option("--model", help="A boom model, for a boom that bends.")
    ] = None,
    mass: Annotated[float | None, typer.Option(help="In place of a model: a rigid boom's mass, kg.")] = None,
    band: Annotated[str, typer.Option(metavar="LOW:HIGH", help="The frequencies to fit, in Hz.")] = "0.5:8",
    resolution_hz: ResolutionOption = 0.05,
    boom_scale: Annotated[float, typer.Option(help="Multiplies --boom, if its sensitivity differs.")] = 1.0,
    out: Annotated[
        Path | None, typer.Option(help="Write the model with the fitted suspension (.toml).")
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    reading: Reading,
    cleaning: Cleaning,
) -> None:
    """Fit stiffness and damping to the transmissibility from the frame's accelerometer to the boom's."""
    if model_file and mass is not None:
        raise InputError("--mass", "the model already gives the mass", "Give only one of them")
    if out and not model_file:
        raise InputError(out, "there is no model to write", "Add --model")
    low_hz, high_hz = parse_interval("--band", band)
    require_within("band's lowest frequency", low_hz, 0, high_hz, "Hz")
    high_hz = min(high_hz, _HIGHEST_HZ)
    require_within("size of --boom-scale", abs(boom_scale), 1e-9, 1e9)
    model = load_model(model_file) if model_file else None
    body: Boom | RigidBoom = (
        model.boom if model else RigidBoom(mass_kg=RigidBoom.mass_kg if mass is None else mass)
    )
    source = reading.open(file)
    indices = [source.index_of(frame), source.index_of(boom)]
    if indices[0] == indices[1]:
        raise InputError(file, "--frame and --boom are the same channel", "Name two accelerometers")
    recording = CleanedRecording(source, indices, cleaning)
    with blaming(file):
        transfer = _transfer(recording, resolution_hz, high_hz).scaled(1.0, boom_scale)
        lines = (transfer.frequency_hz > low_hz) & (transfer.frequency_hz <= high_hz)
        frequency_hz, measured = transfer.frequency_hz[lines], transfer.transmissibility[lines]
        layout = model.suspension if model else Suspension()
        fit = fit_suspension(body, frequency_hz, measured, coherence=transfer.coherence[lines], layout=layout)
    findings = gather(recording.findings, transfer.findings, fit.findings, model.findings if model else ())
    if not model and mass is None:
        message = (
            "The published mass of 353 kg was used, and both results scale with it. Give --mass or --model."
        )
        findings = gather(findings, [Finding("mass_assumed", message)])
    if plot:
        from boomlife.plots.style import save_figure
        from boomlife.plots.tuning import fit_figure

        save_figure(fit_figure(fit, body, frequency_hz, measured), plot, inputs=[file])
    found, written = fit.suspension, None if fit.findings else out
    if model and written:
        stiffness_n_m, damping_ns_m = round(found.stiffness_n_m), round(found.damping_ns_m)
        fitted = replace(
            model, suspension=replace(found, stiffness_n_m=stiffness_n_m, damping_ns_m=damping_ns_m)
        )
        save_model(fitted, written, inputs=[file], comment="Written by `boomlife fit-suspension`.")
    result = {
        "stiffness_n_m": found.stiffness_n_m,
        "stiffness_relative_sd": fit.stiffness_relative_sd,
        "damping_ns_m": found.damping_ns_m,
        "damping_relative_sd": fit.damping_relative_sd,
        "stiffness_at_boom_n_m": found.small_motion_stiffness_n_m,
        "damping_at_boom_ns_m": found.small_motion_damping_ns_m,
        "mass_kg": body.mass_kg,
        "misfit": fit.misfit,
        "points": len(fit.measured),
        "out": written,
    }

    def show() -> None:
        say(f"Stiffness {found.stiffness_n_m:.0f} N/m a side, SD {min(fit.stiffness_relative_sd, 9.99):.1%}")
        say(f"Damping {found.damping_ns_m:.0f} N s/m a side, SD {min(fit.damping_relative_sd, 9.99):.1%}")
        say(f"The boom feels {found.linkage.ratio_at_rest:.3g} times these through the linkage.")
        body_text = f"{'bending' if model else 'rigid'} boom of {body.mass_kg:.4g} kg"
        say(f"A {body_text} misses {len(fit.measured)} frequencies by {fit.misfit:.1%} RMS.")
        if out:
            say(f"Wrote {out}" if written else f"{out} was not written: the fit cannot be trusted")

    finish(result, findings, as_json, show)


def _transfer(recording: CleanedRecording, resolution_hz: float, top_hz: float) -> Transfer:
    frame_unit, boom_unit = (channel.unit for channel in recording.channels)
    frame_ms2, boom_ms2 = ms2_per(frame_unit), ms2_per(boom_unit)
    if frame_unit != boom_unit and not (frame_ms2 and boom_ms2):
        cause = f"--frame is in {frame_unit!r} and --boom in {boom_unit!r}"
        raise InputError(recording.path, cause, "Name two accelerometers, both calibrated or both raw")
    accumulator = TransferAccumulator(
        recording.common_rate_hz(), resolution_hz=resolution_hz, max_frequency_hz=top_hz
    )
    for pair in recording.values():
        accumulator.add(*pair)
    return accumulator.result().scaled(frame_ms2 or 1.0, boom_ms2 or 1.0)
