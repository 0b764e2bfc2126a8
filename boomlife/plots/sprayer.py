"""The sprayer as a whole: where its gauges are, and how runs and campaigns compare."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from boomlife.language import tr
from boomlife.plots.style import (
    AMBER,
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    WIDTH_INCHES,
    StyledFigure,
    literal,
    new_figure,
    shortened,
    styled,
    width_em,
)

_BAYS = 12  # of each wing's truss
_MARGIN = 1.05  # of half the boom
_LABEL_LETTERS = 28
_LARGEST_PT, _SMALLEST_PT = 8.0, 5.5
_WIDTH_PT = 490
_GAP_EM = 0.9
_MARKS = {"pass": ("o", "white"), "unknown": ("D", AMBER), "fail": ("s", RED)}


@dataclass(frozen=True)
class PlacedGauge:
    name: str
    position_m: float
    verdict: str
    rank: int


def top_chord(position: float) -> float:
    return 1.0 - 0.8 * max(abs(position) - 0.07, 0.0) / 0.93


def draw_boom(axes: Axes, half_width_m: float) -> None:
    nodes = np.linspace(0.07, 1, 2 * _BAYS + 1)
    lattice = [top_chord(node) if number % 2 == 0 else 0.0 for number, node in enumerate(nodes)]
    for side in (-half_width_m, half_width_m):
        axes.plot(side * nodes, lattice, color=GREY, linewidth=0.6, linestyle="-")
        axes.plot(side * np.array([0, 0.07, 1, 1, 0]), [1, 1, 0.2, 0, 0], color=INK, linestyle="-")
    axes.fill(
        half_width_m * 0.07 * np.array([-1, 1, 1, -1]),
        [-0.15, -0.15, 1.15, 1.15],
        facecolor=PALE,
        edgecolor=INK,
    )


def _packed(widths_em: NDArray, tiers: int) -> tuple[NDArray, float]:
    """The centres of labels set as closely as they can be, and the room that they take.

    In two tiers the labels take turns, and each line to the outer one passes between two of the inner.
    """
    centres = np.zeros(len(widths_em))
    for order, width in enumerate(widths_em):
        least = [width / 2]
        if order >= tiers:
            least.append(centres[order - tiers] + (widths_em[order - tiers] + width) / 2 + _GAP_EM)
        if tiers == 2 and order:
            inner = widths_em[order - 1] if order % 2 else width
            least.append(centres[order - 1] + (inner + _GAP_EM) / 2)
        centres[order] = max(least)
    return centres, float(np.max(centres + widths_em / 2, initial=1.0))


def _nearest_rising(values: NDArray) -> NDArray:
    """Isotonic regression by its min-max formula. Importing SciPy's takes longer than ten charts."""
    sums, at = np.append(0.0, np.cumsum(values)), np.arange(len(values))
    lengths = at - at[:, None] + 1
    means = np.where(lengths > 0, (sums[1:] - sums[:-1, None]) / np.maximum(lengths, 1), np.inf)
    least_onwards = np.minimum.accumulate(means[:, ::-1], axis=1)[:, ::-1]
    return np.where(lengths > 0, least_onwards, -np.inf).max(axis=0)


def _arranged(gauges: Sequence[PlacedGauge], critical: str | None) -> tuple[list[str], NDArray, int, float]:
    """The labels, their widths, the tiers and the type size. Too many names give way to ranks."""
    names = [shortened(each.name, _LABEL_LETTERS) for each in gauges]
    if len(set(names)) < len(names):
        names = [f"{each.rank}. {name}" for each, name in zip(gauges, names, strict=True)]
    ranks = [str(each.rank) for each in gauges]
    for words, tiers, smallest_pt in ((names, 1, 7.0), (names, 2, _SMALLEST_PT), (ranks, 2, 0.0)):
        labels = [
            tr("Critical: {gauge}", gauge=name) if each.name == critical else word
            for each, name, word in zip(gauges, names, words, strict=True)
        ]
        widths = np.array(
            [width_em(text, bold=each.name == critical) for text, each in zip(labels, gauges, strict=True)]
        )
        size_pt = min(_LARGEST_PT, *(_WIDTH_PT / _packed(widths[side::2], tiers)[1] for side in (0, 1)))
        if size_pt >= smallest_pt:
            break
    return labels, widths, tiers, size_pt


@styled
def boom_figure(
    gauges: Sequence[PlacedGauge],
    critical: str | None,
    width_m: float | None,
    estimated: Sequence[tuple[float, str]] = (),
) -> StyledFigure:
    """A schematic boom with every gauge labelled, above and below it in turn.

    `estimated` has the position and colour of each place without a gauge, the worst first.
    """
    gauges = sorted(gauges, key=lambda each: each.position_m)
    reach_m = max([*(abs(each.position_m) for each in gauges), *(abs(at_m) for at_m, _ in estimated)])
    half_width_m = max(width_m / 2, reach_m) if width_m else 1.15 * reach_m or 1.0
    edge_m = _MARGIN * half_width_m
    labels, widths_em, tiers, size_pt = _arranged(gauges, critical)
    figure = StyledFigure(figsize=(WIDTH_INCHES, height_inches := 1.65 + 0.3 * tiers))
    axes = figure.add_axes((0.01, 0.42 / height_inches, 0.98, 1 - 0.42 / height_inches))
    draw_boom(axes, half_width_m)
    if estimated:
        at_m, colours = zip(*estimated[::-1], strict=True)
        heights = [top_chord(each / half_width_m) / 2 for each in at_m]
        axes.scatter(at_m, heights, 34, colours, edgecolors="white", linewidths=0.7, zorder=3)
    em_m, lines = 2 * edge_m * size_pt / _WIDTH_PT, []
    for side, (outward, elbow) in enumerate(((1, 1.55), (-1, -0.55))):
        if not (own := gauges[side::2]):
            continue
        packed, room = _packed(widths_em[side::2], tiers)
        # The least shift from their gauges that keeps the labels in order and apart.
        shifts_m = _nearest_rising([each.position_m for each in own] - packed * em_m)
        centres_m = packed * em_m + np.clip(shifts_m, -edge_m, edge_m - room * em_m)
        for order, (gauge, label, x_m) in enumerate(zip(own, labels[side::2], centres_m, strict=True)):
            point = gauge.position_m, 0.0 if side else top_chord(gauge.position_m / half_width_m)
            end = elbow + outward * (0.08 + 0.36 * (order % tiers))
            lines.append([point, (x_m, elbow), (x_m, end)])
            look: dict[str, Any] = (
                {"color": RED, "weight": "bold"} if gauge.name == critical else {"color": INK}
            )
            axes.text(
                x_m, end + outward * 0.17, literal(label), ha="center", va="center", size=size_pt, **look
            )
            if gauge.name == critical:
                axes.plot(*point, marker="*", markersize=16, color=RED, markeredgecolor="white", zorder=5)
            else:
                marker, colour = _MARKS[gauge.verdict]
                axes.plot(*point, marker=marker, markersize=5, color=colour, markeredgecolor=INK, zorder=4)
    axes.add_collection(LineCollection(lines, colors=BLUE, linewidths=0.6, linestyles="-"))
    axes.set(xlim=(-edge_m, edge_m), ylim=(-0.7 - 0.36 * tiers, 1.65 + 0.36 * tiers), yticks=[])
    axes.set_xlabel(tr("Distance from the centre (m), left negative. The structure is schematic."))
    axes.spines["left"].set_visible(False)
    axes.grid(False)
    return figure


@styled
def paired_bars_figure(
    names: Sequence[str], series: Mapping[str, Sequence[float]], label: str
) -> StyledFigure:
    """Two values for each name, with the values written at the bars."""
    figure, axes = new_figure(height_inches=1.1 + 0.38 * len(names))
    rows = np.arange(len(names))
    for shift, colour, (name, values) in zip((-0.2, 0.2), (PALE, BLUE), series.items(), strict=True):
        name = literal(name, 40)
        bars = axes.barh(rows + shift, values, 0.38, color=colour, edgecolor=INK, linewidth=0.5, label=name)
        axes.bar_label(bars, fmt="%.3g", padding=2, fontsize=7)
    axes.set_yticks(rows, [literal(name, 28) for name in names])
    axes.invert_yaxis()
    axes.margins(x=0.08)
    axes.grid(False, axis="y")
    axes.set_xlabel(label)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure
