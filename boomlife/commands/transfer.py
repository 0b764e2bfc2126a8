"""Transmissibility, coherence and isolation ratio between two channels."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from boomlife.commands.cleaned_recording import CleanedRecording
from boomlife.commands.cleaning_options import MaxFrequencyOption, ResolutionOption, cleans, parse_interval
from boomlife.commands.options import FileArgument, JsonOption, PlotOption, Reading, reads_files
from boomlife.errors import InputError, blaming
from boomlife.export import csv_text
from boomlife.findings import Finding, gather
from boomlife.terminal import finish, show_table
from calibration.units import ms2_per
from daq.atomic import write_atomically
from daq.recording import Channel
from processing.cleaning import Cleaning
from processing.dynamics import Transfer, TransferAccumulator
from processing.dynamics.transfer import COLUMNS, TRUSTED_COHERENCE

_SCALE_HELP = "Multiplies this channel alone, for sensors of different sensitivity."


def _in_one_unit(found: Transfer, first: Channel, second: Channel) -> tuple[Transfer, list[Finding]]:
    if (first_size := ms2_per(first.unit)) and (second_size := ms2_per(second.unit)):
        return found.scaled(1.0, second_size / first_size), []
    if first.unit == second.unit != "counts":
        return found, []
    message = (
        f"The ratios compare {second.unit or 'readings'} with {first.unit or 'readings'} as they are. For an "
        "isolation ratio, bring both to one unit with --input-scale and --output-scale."
    )
    return found, [Finding("units_unmatched", message)]


def _peak(found: Transfer) -> dict[str, float] | None:
    """The largest transmissibility that the coherence supports."""
    trusted = np.flatnonzero((found.coherence >= TRUSTED_COHERENCE) & (found.frequency_hz > 0))
    if not len(trusted):
        return None
    line = trusted[found.transmissibility[trusted].argmax()]
    return {
        name: float(getattr(found, name)[line]) for name in ("frequency_hz", "transmissibility", "coherence")
    }


@reads_files
@cleans
def command(
    file: FileArgument,
    input_channel: Annotated[str, typer.Option("--input", help="The driving channel: the frame.")],
    output_channel: Annotated[str, typer.Option("--output", help="The driven channel: the boom.")],
    input_scale: Annotated[float | None, typer.Option("--input-scale", help=_SCALE_HELP)] = None,
    output_scale: Annotated[float | None, typer.Option("--output-scale", help=_SCALE_HELP)] = None,
    band: Annotated[
        str, typer.Option("--band", metavar="LOW:HIGH", help="Hz, for the isolation ratio.")
    ] = "0:",
    resolution_hz: ResolutionOption = 0.1,
    max_frequency_hz: MaxFrequencyOption = None,
    out: Annotated[Path | None, typer.Option("--out", help="Write the curves as CSV.")] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    *,
    reading: Reading,
    cleaning: Cleaning,
) -> None:
    """How motion passes from --input to --output. The isolation ratio is input RMS over output RMS."""
    band_hz = parse_interval("--band", band)
    scales = [1.0 if each is None else each for each in (input_scale, output_scale)]
    if not all(1e-30 < abs(each) < 1e30 for each in scales):
        raise InputError(
            file, "a channel's scale is zero or out of all range", "Give its sensor's sensitivity"
        )
    source = reading.open(file)
    indices = [source.index_of(input_channel), source.index_of(output_channel)]
    if indices[0] == indices[1]:
        raise InputError(file, "--input and --output are the same channel", "Name two different ones")
    cleaned = CleanedRecording(source, indices, cleaning)
    with blaming(file):
        accumulator = TransferAccumulator(
            cleaned.common_rate_hz(), resolution_hz=resolution_hz, max_frequency_hz=max_frequency_hz
        )
        for pair in cleaned.values():
            accumulator.add(*pair)
        found, findings = accumulator.result().scaled(*scales), list[Finding]()
        if input_scale is None and output_scale is None:
            found, findings = _in_one_unit(found, *cleaned.channels)
        ratio, coherence, peak = found.isolation_ratio(band_hz), found.mean_coherence(band_hz), _peak(found)
    if coherence < TRUSTED_COHERENCE:
        message = f"The input explains only {coherence:.0%} of the output: something else drives it too."
        findings.append(Finding("low_coherence", message))
    if out:
        rows = np.column_stack([getattr(found, name) for name in COLUMNS])
        write_atomically(out, csv_text(COLUMNS, rows), inputs=[file])
    if plot:
        from boomlife.plots.dynamics import transmissibility_figure
        from boomlife.plots.style import save_figure

        save_figure(transmissibility_figure(found, with_phase=True), plot, inputs=[file])
    first, second = (channel.name for channel in cleaned.channels)
    band_hz = (max(band_hz[0], float(found.frequency_hz[1])), min(band_hz[1], float(found.frequency_hz[-1])))
    result = {"input": first, "output": second, "band_hz": band_hz, "segments": found.segments}
    result |= {"isolation_ratio": ratio, "mean_coherence": coherence, "peak": peak}

    def show() -> None:
        rows = [
            (f"Isolation ratio, {band_hz[0]:.3g} to {band_hz[1]:.3g} Hz", ratio),
            ("Mean coherence", coherence),
        ]
        if peak:
            rows.append(
                (f"Largest transmissibility, at {peak['frequency_hz']:.3g} Hz", peak["transmissibility"])
            )
        show_table((f"From {first} to {second}", ""), rows)

    finish(result, gather(cleaned.findings, found.findings, findings), as_json, show)
