"""Write a cleaned copy: time windows, spikes, drift, mains hum, filters, a new rate."""

from pathlib import Path
from typing import Annotated

import typer

from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.reading import FileArgument, PlotOption, ReadingOptions
from boomlife.errors import InputError
from boomlife.signals.scan import scan
from boomlife.signals.stream import ProcessedRecording
from boomlife.terminal import Outcome, print_out, show_table

_PLOT_POINTS = 2048


def command(
    file: FileArgument,
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    target: Annotated[
        Path | None, typer.Argument(metavar="OUT", help="The file to write: .parquet, .csv or .rsp.")
    ] = None,
    out: Annotated[Path | None, typer.Option("--out", help="The same as OUT.")] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Clean a recording and say what was done. Without OUT, only try the settings."""
    if target and out:
        raise InputError(out, f"the output is already {target}", "Give OUT or --out, not both")
    out = out or target
    if not cleaning.active:
        cure = "Give --window, --despike, --drift, --notch, --highpass, --lowpass or --resample"
        raise InputError(file, "no cleaning was asked for", cure)
    source = reading.open(file)
    cleaned = ProcessedRecording(
        source, reading.specs(source, cleaning=cleaning, envelope_points=_PLOT_POINTS)
    )
    cleaned.run(out)
    if plot:
        from boomlife.plots.signals import cleaning_figure

        before = scan(source, reading.specs(source, envelope_points=_PLOT_POINTS))
        cleaning_figure(list(zip(before, cleaned.summaries, strict=True))).save(plot, inputs=[file])
    keys = ("samples", "invalid", "min", "max", "mean")
    channels = [
        {"name": signal.name, "unit": signal.unit, "rate_hz": signal.timing.rate_hz, "start_s": start_s}
        | {key: getattr(signal.statistics, key) for key in keys}
        for signal, start_s in zip(cleaned.summaries, cleaned.starts_s, strict=True)
    ]

    def show() -> None:
        header = ("Channel", "Unit", "Rate (Hz)", "Start (s)", *(key.capitalize() for key in keys))
        show_table(header, (list(channel.values()) for channel in channels))
        print_out(f"Wrote {out}" if out else "Give OUT to write the cleaned recording.")

    return Outcome({"out": out, "channels": channels}, cleaned.findings, show)
