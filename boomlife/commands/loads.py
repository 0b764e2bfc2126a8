"""Load spectra, equivalent load, dynamic factor, and the cycles of a season."""

from pathlib import Path
from typing import Annotated, Any

import typer

from boomlife.analysis.loads import LoadSettings
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.groups import Group
from boomlife.commands.options.reading import FileArgument, PlotOption, ReadingOptions, open_cleaned
from boomlife.commands.output.table import write_columns
from boomlife.terminal import Outcome, show_table

_LABELS = {
    "duration_s": "Valid time (s)",
    "total_cycles": "Cycles",
    "max_range": "Largest range",
    "slope": "S-N slope",
    "equivalent_cycles": "Equivalent cycles",
    "equivalent_range": "Damage-equivalent range",
    "static": "Static load",
    "dynamic_factor": "Dynamic factor (peak over static)",
    "hours": "Extrapolated to (h)",
    "largest_range": "Range reached once in that time",
    "largest_range_p5": "  at the least (5 %)",
    "largest_range_p95": "  at the most (95 %)",
    "damage_ratio": "Damage over that of the run repeated",
}


def _number(flag: str, metavar: str, help_text: str, default: float | None = None) -> tuple[Any, Any]:
    return Annotated[float | None, typer.Option(flag, metavar=metavar, help=help_text)], default


_SETTINGS = {
    "slope": _number("--slope", "M", "S-N slope for the equivalent load.", LoadSettings.slope),
    "equivalent_cycles": _number(
        "--equivalent-cycles", "N", "Cycles of the equivalent load. Default: one a second."
    ),
    "static_level": _number("--static-level", "LOAD", "What the channel reads at rest."),
    "static_stress": _number("--static-stress", "LOAD", "Dead load that it does not see."),
    "extrapolate_hours": _number(
        "--extrapolate-hours", "HOURS", "Extrapolate to this many; a season has 550."
    ),
    "threshold_range": _number("--tail-from", "RANGE", "Fit the tail above this."),
    "limit_range": _number("--range-limit", "RANGE", "No cycle can exceed this."),
}


def _show(result: dict[str, Any]) -> None:
    shown = result | (result["extrapolation"] or {})
    title = f"{result['channel']} ({result['unit']})" if result["unit"] else result["channel"]
    show_table((title, ""), ((label, shown[key]) for key, label in _LABELS.items() if key in shown))


def command(
    file: FileArgument,
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    settings: Annotated[dict[str, Any], Group(_SETTINGS, dict)],
    seed: Annotated[
        int, typer.Option("--seed", min=0, metavar="N", help="The seed of the extrapolation's interval.")
    ] = 0,
    out: Annotated[Path | None, typer.Option("--out", help="Write the range spectrum as CSV.")] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Level crossings, exceedance, equivalent load and dynamic factor of a channel as a repeating block."""
    loads = open_cleaned(file, reading, cleaning).loads(seed=seed, **settings)
    if out:
        write_columns(out, loads.columns(), [file])
    if plot:
        loads.plot(plot, inputs=[file])
    return Outcome(loads.to_dict() | {"out": out}, loads.findings, lambda: _show(loads.to_dict()))
