"""One look for every figure: readable in greyscale, and with users' text never parsed as mathematics."""

import functools
import io
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, ParamSpec, Self, TypeVar

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import LogLocator, NullLocator

from boomlife.picture_names import picture_name
from boomlife.plots.rulings import fix_rulings
from daq.atomic import atomic_path

INK, BLUE, RED, AMBER, GREY, PALE = "#1b2530", "#1f5f99", "#b3261e", "#d98e04", "#7a8591", "#d5dde5"
WIDTH_INCHES = 7.0
_LEFT_INCHES, _BOTTOM_INCHES = 0.8, 0.48
_SMALLEST_LABEL_PT = 6.0

Arguments = ParamSpec("Arguments")
Drawn = TypeVar("Drawn")

_STYLE: Any = {
    "axes.prop_cycle": cycler(color=[BLUE, AMBER, INK, RED, GREY, "#3d8f6b"])
    + cycler(linestyle=["-", "--", ":", "-.", (0, (6, 2)), (0, (3, 1, 1, 1, 1, 1))]),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titley": 1.0,  # saves measuring every label
    "font.size": 9,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "legend.fontsize": 8,
    "lines.linewidth": 1.2,
    "svg.hashsalt": "boomlife",
}


def styled(draw: Callable[Arguments, Drawn]) -> Callable[Arguments, Drawn]:
    """The style holds only while `draw` runs, so a user's own figures keep theirs."""

    @functools.wraps(draw)
    def in_style(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Drawn:
        with matplotlib.rc_context(_STYLE):
            return draw(*arguments, **keywords)

    return in_style


class StyledFigure(Figure):
    """Matplotlib makes ticks and labels as it draws, so drawing needs the style too."""

    savefig = styled(Figure.savefig)

    charts: tuple[Axes, ...] = ()

    @styled
    def draw(self, renderer: RendererBase) -> None:
        for axes in self.charts:  # their margins are fixed, so a long label gets smaller type
            label, room_pt = axes.yaxis.label, 72 * axes.bbox.height / self.dpi
            fitting_pt = max(room_pt / (width_em(label.get_text()) or 1.0), _SMALLEST_LABEL_PT)
            label.set_fontsize(min(float(label.get_fontsize()), fitting_pt))
        super().draw(renderer)

    def add_chart(self, bottom_inches: float, top_inches: float, right_inches: float = 0.2) -> Axes:
        """Axes between these heights above the figure's foot, with their labels at fixed places."""
        width, height = WIDTH_INCHES - _LEFT_INCHES - right_inches, top_inches - bottom_inches
        box = _LEFT_INCHES, bottom_inches, width, height
        axes = self.add_axes(tuple(box / np.tile(self.get_size_inches(), 2)))
        axes.tick_params(bottom=False, left=False, pad=2)  # the grid marks them
        axes.locator_params(nbins=6)
        axes.xaxis.set_label_coords(0.5, -0.29 / height)
        axes.yaxis.set_label_coords((0.2 - _LEFT_INCHES) / width, 0.5)
        self.charts += (axes,)
        return axes

    @styled
    def final_svg(self) -> str:
        """The figure cannot be changed afterwards. Text stays text, drawn by the viewer's fonts."""
        for axes in self.charts:
            fix_rulings(axes)
        svg = io.StringIO()
        with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(
                svg, format="svg", dpi=130, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
            )
        text = svg.getvalue()
        return text[text.index("<svg") :]

    def save(self, path: Path, *, inputs: Iterable[Path] = ()) -> Self:
        picture_name(path)
        with atomic_path(path, inputs=inputs) as scratch:
            self.savefig(scratch, dpi=150)
        return self

    def _repr_png_(self) -> bytes:
        self.savefig(png := io.BytesIO(), format="png", dpi=110)
        return png.getvalue()


def literal(text: str, letters: int | None = None) -> str:
    """A user's text, safe in a label: matplotlib reads $...$ as mathematics and hides a leading _."""
    text = text if letters is None else shortened(text, letters)
    escaped = "".join(each if each.isprintable() else " " for each in text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def width_em(text: str, *, bold: bool = False) -> float:
    font = FontProperties(size=1, weight="bold" if bold else "normal")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def short_number(value: float, _: object = None) -> str:
    """A tick label such as 0.01 or 1e-5. Typeset powers would load matplotlib's slow parser of formulas."""
    return f"{value:g}".replace("e-0", "e-").replace("e+0", "e")


def plain_log_ticks(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 200 * low else (1,)))
    axis.set_major_formatter(short_number)
    axis.set_minor_locator(NullLocator())


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    height_inches: float = 3.2,
    width_inches: float = WIDTH_INCHES,
    **options: Any,
) -> tuple[StyledFigure, Any]:
    """A figure and its axes, as from `subplots`, without pyplot's global state."""
    figure = StyledFigure(figsize=(width_inches, height_inches), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def new_chart(
    height_inches: float, *, top_inches: float = 0.12, right_inches: float = 0.2
) -> tuple[StyledFigure, Axes]:
    """One axes in fixed margins. A report has dozens, and fitting margins to labels doubles their time."""
    figure = StyledFigure(figsize=(WIDTH_INCHES, height_inches))
    return figure, figure.add_chart(_BOTTOM_INCHES, height_inches - top_inches, right_inches)


def new_chart_pair(upper_inches: float, lower_inches: float) -> tuple[StyledFigure, Axes, Axes]:
    """Two axes of these heights in fixed margins, with one x axis."""
    between_inches = _BOTTOM_INCHES + lower_inches
    figure = StyledFigure(figsize=(WIDTH_INCHES, between_inches + upper_inches + 0.24))
    upper = figure.add_chart(between_inches + 0.12, between_inches + 0.12 + upper_inches)
    lower = figure.add_chart(_BOTTOM_INCHES, between_inches)
    upper.sharex(lower)
    upper.tick_params(labelbottom=False)
    return figure, upper, lower
