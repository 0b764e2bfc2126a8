"""Show a channel's power spectrum and its peaks."""

from pathlib import Path
from typing import Annotated

import typer

from boomlife.analysis.spectrum import PowerSpectrum
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.reading import FileArgument, PlotOption, ReadingOptions, open_cleaned
from boomlife.commands.output.table import require_csv_name, write_columns
from boomlife.terminal import Outcome, cell_text, print_out, show_table
from processing.welch import MAX_SEGMENT_SAMPLES


def command(
    file: FileArgument,
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    segment_samples: Annotated[
        int | None,
        typer.Option(
            "--segment",
            min=2,
            metavar="N",
            max=MAX_SEGMENT_SAMPLES,
            help="Samples in a segment: more for finer lines, fewer for a smoother curve. Default: 4 to 8 s.",
        ),
    ] = None,
    peaks: Annotated[int, typer.Option(min=1, max=1000, metavar="N", help="How many peaks to list.")] = 5,
    out: Annotated[
        Path | None, typer.Option(help="Write the spectrum as CSV: frequency_hz, density.")
    ] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Estimate the power spectral density by Welch's method, and list its strongest peaks."""
    if out:
        require_csv_name(out)
    result = open_cleaned(file, reading, cleaning).spectrum(segment_samples=segment_samples, peaks=peaks)
    if plot:
        result.plot(plot, inputs=[file])
    if out:
        write_columns(out, result.columns(), [file])
    return Outcome(result.to_dict(), result.findings, lambda: _show(result))


def _show(result: PowerSpectrum) -> None:
    unit = result.unit
    print_out(
        f"{result.channel}: rms {cell_text(result.rms)} {unit or ''}".rstrip() + " about the mean", "bold"
    )
    print_out(f"lines every {result.resolution_hz:.4g} Hz; segments averaged: {result.segments}")
    if result.peaks:
        rows = [(round(peak.frequency_hz, 6), peak.density) for peak in result.peaks]
        show_table(("peak, Hz", f"density, ({unit})^2/Hz" if unit else "density per Hz"), rows)
    else:
        print_out("The spectrum has no peak.")
