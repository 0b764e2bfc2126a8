"""Draw a recording's channels against time."""

from pathlib import Path
from typing import Annotated

import typer

from boomcore.findings import merge_findings
from boomlife.commands.options.numbers import parse_interval
from boomlife.commands.options.reading import FileArgument, ReadingOptions
from boomlife.errors import InputError
from boomlife.plots.history import PLOT_POINTS, channels_figure
from boomlife.signals.scan import scan
from boomlife.terminal import Outcome, print_out
from processing.cleaning import Cleaning

MAX_CHANNELS = 64


def command(
    file: FileArgument,
    reading: ReadingOptions,
    picture: Annotated[
        Path | None, typer.Argument(metavar="OUT", help="The same as --out.", show_default=False)
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "--plot", help="A .png, .svg or .pdf. Default: FILE's name + .png, here."),
    ] = None,
    window: Annotated[
        list[str] | None,
        typer.Option("--window", metavar="START:END", help="Draw only these seconds. May be repeated."),
    ] = None,
) -> Outcome:
    """Draw a recording's channels against time. Long records are thinned without losing a peak."""
    if picture and out and picture != out:
        raise InputError("OUT and --out", "they name two pictures", "Give one of them")
    out = out or picture or Path(f"{file.resolve().stem}.png")
    recording = reading.open(file)
    indices = reading.indices(recording)
    if len(indices) > MAX_CHANNELS:
        raise InputError(file, f"{len(indices)} channels do not fit one picture", "Pick one with --channel")
    windows_s = tuple(parse_interval("--window", each) for each in window or ())
    cleaning = Cleaning(windows_s=windows_s) if windows_s else None
    summaries = scan(recording, reading.specs(recording, envelope_points=PLOT_POINTS, cleaning=cleaning))
    markers = [
        each
        for each in recording.markers
        if not windows_s or any(start_s <= each.time_s <= end_s for start_s, end_s in windows_s)
    ]
    channels_figure(summaries, file.name, markers).save(out, inputs=[file])
    findings = merge_findings(recording.findings, *(summary.findings for summary in summaries))
    shown = [each for each in findings if each.kind != "time_window"]  # that one is about a life
    return Outcome({"picture": out}, shown, lambda: print_out(f"Wrote {out}"))
