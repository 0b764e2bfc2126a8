"""The whole boom coloured by life, with measured and estimated places told apart."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from boomlife.language import tr
from boomlife.plots.sprayer import draw_boom, top_chord
from boomlife.plots.style import (
    AMBER,
    BLUE,
    GREY,
    INK,
    RED,
    StyledFigure,
    literal,
    new_figure,
    plain_log_ticks,
    styled,
)

_LIMITS = (1.0, 3.0, 10.0)  # of the required life
_COLOURS = (RED, AMBER, "#9cc3e4", BLUE)
_MARKS = {"measured": ("s", 52, INK), "estimated": ("o", 26, "white")}
_RANKED = 25
_SHOWN_BEYOND = 1000  # times the required life


class PlaceLife(Protocol):
    """What is drawn of a `boomlife.places.lives.PlaceLife`."""

    @property
    def name(self) -> str: ...
    @property
    def source(self) -> str: ...
    @property
    def position_m(self) -> float | None: ...
    @property
    def design_life_hours(self) -> float | None: ...
    @property
    def design_life_low_hours(self) -> float | None: ...
    @property
    def design_life_high_hours(self) -> float | None: ...


def life_colour(hours: float, target_hours: float) -> str:
    return _COLOURS[int(np.searchsorted(_LIMITS, hours / target_hours, "right"))]


def _hours(place: PlaceLife) -> float:
    return math.nan if place.design_life_hours is None else place.design_life_hours


def _mark(axes: Axes, places: Sequence[PlaceLife], x: np.ndarray, y: np.ndarray, target_hours: float) -> None:
    """The places come worst first, and the worst is drawn last so that none hides it."""
    hours = np.array([_hours(each) for each in places])
    unknown = np.isnan(hours)
    axes.scatter(x[unknown], y[unknown], 22, GREY, marker="x", linewidths=1, zorder=3, clip_on=False)
    for source in ("estimated", "measured"):
        rows = np.flatnonzero(np.array([each.source == source for each in places], dtype=bool) & ~unknown)[
            ::-1
        ]
        colours = [life_colour(each, target_hours) for each in hours[rows]]
        marker, size, edge = _MARKS[source]
        axes.scatter(
            x[rows], y[rows], size, colours, marker=marker, edgecolors=edge, linewidths=0.8, zorder=4
        )


def _sketch(
    axes: Axes, places: Sequence[PlaceLife], x: np.ndarray, half_m: float, target_hours: float
) -> None:
    draw_boom(axes, half_m)
    y = np.array([top_chord(each / half_m) for each in x])
    for position_m in np.unique(x):  # places at one position hang below each other
        rows = np.flatnonzero(x == position_m)
        y[rows] -= np.arange(len(rows)) * min(0.25, (y[rows[0]] + 0.15) / len(rows))
    _mark(axes, places, x, y, target_hours)
    if math.isfinite(_hours(places[0])):
        label = tr("Shortest life: {place}", place=literal(places[0].name, 28))
        text_at = (float(np.clip(x[0], -0.6 * half_m, 0.6 * half_m)), 1.6)
        line = {"arrowstyle": "-", "color": INK, "linewidth": 0.7}
        axes.annotate(label, (x[0], y[0]), text_at, ha="center", weight="bold", arrowprops=line)
    axes.set(xlim=(-1.05 * half_m, 1.05 * half_m), ylim=(-0.3, 1.95))
    axes.set_axis_off()


def _lives(axes: Axes, places: Sequence[PlaceLife], x: np.ndarray, target_hours: float) -> None:
    hours, top = np.array([_hours(each) for each in places]), _SHOWN_BEYOND * target_hours
    bottom = max(np.nanmin([*hours, target_hours]) / 10, target_hours / 1e5)
    banded = [row for row, each in enumerate(places) if each.source == "estimated"]
    ends = [(places[row].design_life_low_hours, places[row].design_life_high_hours) for row in banded]
    low, high = np.clip(np.array(ends, float).reshape(-1, 2), bottom, top).T
    axes.vlines(x[banded], low, high, GREY, linewidth=0.7)
    # A place without a figure lies on the frame, where it cannot be read as a short life.
    _mark(axes, places, x, np.nan_to_num(np.clip(hours, bottom, top), nan=bottom / 1.6), target_hours)
    axes.axhline(target_hours, color=RED, linewidth=0.9, linestyle="--")
    axes.set(yscale="log", ylim=(bottom / 1.6, top * 1.6), ylabel=tr("Design life (h)"))
    plain_log_ticks(axes.yaxis)


def _legend(figure: StyledFigure, target_hours: float) -> None:
    def symbol(marker: str, label: str) -> Line2D:
        return Line2D([], [], marker=marker, color=GREY, linestyle="", label=label)

    limits = [f"{each * target_hours:.0f}" for each in _LIMITS]
    spans = [f"< {limits[0]}", f"{limits[0]}–{limits[1]}", f"{limits[1]}–{limits[2]}", f"> {limits[2]}"]
    kinds = [
        symbol("s", tr("Measured at a gauge")),
        symbol("o", tr("Estimated, with its band")),
        symbol("x", tr("No figure")),
        Line2D([], [], color=RED, linestyle="--", label=tr("Life required")),
    ]
    colours = [
        Patch(color=colour, label=tr("{span} hours", span=span))
        for colour, span in zip(_COLOURS, spans, strict=True)
    ]
    handles = [each for pair in zip(kinds, colours, strict=True) for each in pair]
    figure.legend(handles=handles, loc="outside upper center", ncols=4, frameon=False)


@styled
def places_figure(
    places: Sequence[PlaceLife], target_hours: float, width_m: float | None = None
) -> StyledFigure:
    """The places are given worst first. Unless the worst has a position, they are drawn by rank."""
    located = [each for each in places if each.position_m is not None]
    if places[0].position_m is not None:
        x = np.array([each.position_m for each in located], dtype=float)
        figure, (above, axes) = new_figure(2, height_inches=4.6, sharex=True, height_ratios=(1, 2))
        _sketch(above, located, x, max((width_m or 0.0) / 2, 1.04 * np.abs(x).max()) or 1.0, target_hours)
        axes.set_xlabel(tr("Distance from the centre (m), left negative. The structure is schematic."))
        if missing := len(places) - len(located):
            axes.set_title(tr("Not drawn, for want of a position: {count}", count=missing))
    else:
        located = list(places[:_RANKED])
        x = np.arange(len(located), dtype=float)
        figure, axes = new_figure(height_inches=4.2)
        axes.set_xticks(x, [literal(each.name, 18) for each in located], rotation=60, ha="right")
    _lives(axes, located, x, target_hours)
    _legend(figure, target_hours)
    return figure
