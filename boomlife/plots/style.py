"""One look for every figure: readable in greyscale, and with users' text never parsed as mathematics."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

from boomlife.errors import InputError
from daq.atomic import atomic_path

INK, BLUE, RED, AMBER, GREY, PALE = "#1b2530", "#1f5f99", "#b3261e", "#d98e04", "#7a8591", "#d5dde5"
WIDTH_INCHES = 7.0

matplotlib.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=[BLUE, AMBER, INK, RED, GREY, "#3d8f6b"])
        + cycler(linestyle=["-", "--", ":", "-.", (0, (6, 2)), (0, (3, 1, 1, 1, 1, 1))]),
        "axes.formatter.useoffset": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10,
        "font.size": 9,
        "grid.color": PALE,
        "grid.linewidth": 0.5,
        "legend.fontsize": 8,
        "lines.linewidth": 1.2,
        "svg.hashsalt": "boomlife",
    }
)


def literal(text: str) -> str:
    """A user's text, safe in a label: matplotlib reads $...$ as mathematics and hides a leading _."""
    escaped = "".join(each if each.isprintable() else " " for each in text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    height_inches: float = 3.2,
    width_inches: float = WIDTH_INCHES,
    **options: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes, as from `subplots`, without pyplot's global state."""
    figure = Figure(figsize=(width_inches, height_inches), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def save_figure(figure: Figure, path: Path, *, inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(path, "the kind of picture is unknown", "End the name with .png, .svg or .pdf")
    with atomic_path(path, inputs=inputs) as scratch:
        figure.savefig(scratch, dpi=150)
