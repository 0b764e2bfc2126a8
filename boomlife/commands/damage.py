"""Damage against time, the worst events, each span's share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from boomlife.analysis.damage import Damage
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.detail import DAMAGE_SETTINGS, detail_options
from boomlife.commands.options.numbers import parse_interval
from boomlife.commands.options.reading import FileArgument, PlotOption, ReadingOptions, open_cleaned
from boomlife.commands.output.table import write_columns
from boomlife.errors import InputError
from boomlife.terminal import Outcome, print_out, show_table
from processing.loads import Span


def _parse_span(text: str) -> Span:
    name, _, interval = text.rpartition("=")
    if not name:
        raise InputError("--span", f"{text!r} has no name", "Give NAME=START:END, such as turn=50:62")
    return Span(name, *parse_interval("--span", interval))


def _show(damage: Damage) -> None:
    timeline, events, shares = damage.timeline, damage.events, damage.spans
    print_out(
        f"{damage.channel}: damage {damage.damage:.4g} from {timeline.start_s:.6g} to {timeline.end_s:.6g} s"
    )
    if events:
        print_out()
        rows = [
            (e.time_s, e.start_s, e.end_s, round(e.max_range, 1), round(100 * e.share, 2)) for e in events
        ]
        show_table(("At (s)", "From (s)", "To (s)", "Range (MPa)", "Damage (%)"), rows, "The worst events")
    if shares:
        print_out()
        spans = [
            (s.name, s.duration_s, round(100 * s.time_share, 2), round(100 * s.share, 2)) for s in shares
        ]
        show_table(("Span", "Time (s)", "Time (%)", "Damage (%)"), spans)


def command(
    file: FileArgument,
    settings: Annotated[
        dict[str, Any], detail_options(*DAMAGE_SETTINGS, "campaign", "modulus_mpa", "gate_mpa")
    ],
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    span_texts: Annotated[
        list[str] | None,
        typer.Option("--span", metavar="NAME=START:END", help="In seconds. Default: the file's markers."),
    ] = None,
    count: Annotated[int, typer.Option("--events", help="How many of the worst events to list.")] = 10,
    event_s: Annotated[float, typer.Option("--event-length", metavar="S", help="The longest event.")] = 2.0,
    out: Annotated[Path | None, typer.Option("--out", help="Write damage against time as CSV.")] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Where in a record of stress or strain the damage is done. The total is that of `boomlife life`."""
    spans = tuple(map(_parse_span, span_texts or ()))
    damage = open_cleaned(file, reading, cleaning).damage(
        spans=spans, events=count, event_s=event_s, **settings
    )
    inputs = [path for path in (file, settings.get("campaign")) if path]
    if out:
        write_columns(out, damage.columns(), inputs)
    if plot:
        damage.plot(plot, inputs=inputs)
    return Outcome(damage.to_dict() | {"out": out}, damage.findings, lambda: _show(damage))
