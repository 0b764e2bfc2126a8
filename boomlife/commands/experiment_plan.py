"""Lay out a full factorial experiment."""

from pathlib import Path
from typing import Annotated

import typer

from boomlife.commands.options.numbers import parse_numbers
from boomlife.commands.options.reading import PlotOption
from boomlife.errors import InputError
from boomlife.export import csv_text
from boomlife.terminal import Outcome, print_out, show_table
from daq.atomic import write_atomically
from processing.experiments import full_factorial

_OWN_COLUMNS = ("trial", "point", "repeat", "response")


def command(
    factors: Annotated[
        list[str],
        typer.Argument(metavar="NAME=LEVELS", help="One for each factor, such as f=1,1.5,2 m=325,370,415."),
    ],
    repeats: Annotated[int, typer.Option(help="Trials at each point.")] = 3,
    seed: Annotated[
        int | None, typer.Option(help="Shuffle the trials, so that drift favours no level.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write a CSV with an empty response column.")] = None,
    plot: PlotOption = None,
) -> Outcome:
    """List every combination of the levels, as a sheet to fill in for `boomlife experiment`."""
    levels: dict[str, list[float]] = {}
    for factor in factors:
        name, _, values = (part.strip() for part in factor.rpartition("="))
        if not name or name in levels or name.casefold() in _OWN_COLUMNS:
            cure = f"Write NAME=1,2,3 with a new name other than {', '.join(_OWN_COLUMNS)}"
            raise InputError(factor, "this is no new factor", cure)
        levels[name] = parse_numbers(name, values)
    plan = full_factorial(levels, repeats=repeats, seed=seed)
    header = [*_OWN_COLUMNS[:3], *levels]
    trials = zip(plan.point.tolist(), plan.repeat.tolist(), plan.settings.tolist(), strict=True)
    rows = [(trial, point, repeat, *settings) for trial, (point, repeat, settings) in enumerate(trials, 1)]
    if out:
        if out.exists() or out.suffix.lower() != ".csv":
            cause = "it exists, and may hold results" if out.exists() else "a plan is written as CSV"
            raise InputError(out, cause, "Give a new name that ends with .csv")
        write_atomically(out, csv_text([*header, "response"], [(*row, "") for row in rows]))
    if plot:
        from boomlife.plots.experiments import plan_figure

        plan_figure(plan).save(plot)
    result = {
        "factors": plan.factors,
        "trials": [dict(zip(header, row, strict=True)) for row in rows],
        "out": out,
    }
    written = f"Wrote {out}: {len(rows)} trials"
    return Outcome(result, (), lambda: print_out(written) if out else show_table(header, rows))
