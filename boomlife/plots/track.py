"""A track in metres, with its activities or its damage. No map is fetched."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm

from boomcore.arrays import Floats
from boomlife.language import tr
from boomlife.plots.style import (
    AMBER,
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    StyledFigure,
    literal,
    new_figure,
    plain_log_ticks,
    styled,
)
from daq.tracks.track import Track, offsets_m
from processing.usage.duties import Band
from processing.usage.motion import ACTIVITIES, IDLE, Motion, runs

_COLOURS = BLUE, AMBER, INK, GREY
_LINES = "-", "-", "--"
_MOST_POINTS = 50_000
_DECADES = 3
PASSING_S = 5.0  # a band with less time was only passed through
_BRIEF_S = 30  # a band with less time is drawn pale


def _labels() -> tuple[str, ...]:
    return tr("Spraying passes"), tr("Headland turns"), tr("On the road"), tr("Standing still")


def _metres(track: Track, time_s: Floats, origin: Track) -> Floats:
    """East and north of the origin's first fix, along a last axis."""
    place = [
        np.interp(time_s, track.time_s, each)
        for each in (track.latitude_deg, np.unwrap(track.longitude_deg, period=360))
    ]
    return np.stack(offsets_m((origin.latitude_deg[:1], origin.longitude_deg[:1]), place), axis=-1)


def _as_map(axes: Axes) -> None:
    axes.set(xlabel=tr("East (m)"), ylabel=tr("North (m)"))
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    axes.locator_params(nbins=5)


@styled
def usage_figure(tracks: Sequence[Track], motions: Sequence[Motion], bands: Sequence[Band]) -> StyledFigure:
    """The way by activity, beside the hours in each speed band."""
    figure, (way, hours) = new_figure(1, 2, height_inches=3.8, width_ratios=(3, 2))
    stride = 1 + sum(len(each.step_s) for each in motions) // _MOST_POINTS
    lines: list[list[Floats]] = [[] for _ in ACTIVITIES]
    for track, motion in zip(tracks, motions, strict=True):
        starts, ends = (_metres(track, motion.start_s + by_s, tracks[0]) for by_s in (0, motion.step_s))
        for part in runs(motion.activity, motion.stretch):
            lines[motion.activity[part.start]].append(
                np.vstack([starts[part][::stride], ends[part.stop - 1]])
            )
    for own, colour, style in zip(lines[:IDLE], _COLOURS, _LINES, strict=False):
        way.add_collection(LineCollection(own, colors=colour, linestyles=style, linewidths=0.9))
    way.plot(*np.reshape([line[0] for line in lines[IDLE]], (-1, 2)).T, "o", color=GREY, markersize=2.5)
    _as_map(way)
    below: dict[float, float] = {}
    per_hour = 3600 if sum(band.duration_s for band in bands) > 7200 else 60
    for index in (2, 0, 1, 3):  # the wide bands of transport lie behind
        own_bands = [band for band in bands if band.activity == ACTIVITIES[index]]
        if not own_bands:
            continue
        heights = [band.duration_s / per_hour for band in own_bands]
        hours.bar(
            [band.low_kmh for band in own_bands],
            heights,
            [band.high_kmh - band.low_kmh for band in own_bands],
            [below.get(band.speed_kmh, 0.0) if index == 1 else 0.0 for band in own_bands],
            align="edge",
            facecolor="none" if index == 2 else _COLOURS[index],
            edgecolor=INK if index == 2 else "white",
            linestyle="--" if index == 2 else "-",
            linewidth=0.7,
            zorder=3 if index == 2 else 2,
            label=_labels()[index],
        )
        below = {band.speed_kmh: height for band, height in zip(own_bands, heights, strict=True)}
        below = below if index == 0 else {}
    hours.set(
        xlabel=tr("Ground speed (km/h)"), ylabel=tr("Logged hours") if per_hour > 60 else tr("Logged minutes")
    )
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


@styled
def damage_figure(
    track: Track,
    pieces: tuple[Floats, Floats, Floats],
    bands: Sequence[Band],
    rates: tuple[Sequence[float], Sequence[float]],
    *,
    per_hectare: bool,
    channel: str,
) -> StyledFigure:
    """`pieces` are start, end and damage per km; `rates` are the bands' damage by time and by way.

    A run at one speed has nothing to compare, and gets no bars.
    """
    with_bars = sum(band.duration_s >= PASSING_S for band in bands) > 1
    figure, way = new_figure(height_inches=5.6 if with_bars else 3.6)
    if with_bars:
        figure.clear()
        axes = figure.subplot_mosaic([["way", "way"], ["hour", "area"]], height_ratios=(2, 1))
        way = axes["way"]
    start_s, end_s, per_km = pieces
    order = np.argsort(per_km)
    lines = _metres(track, np.linspace(start_s, end_s, 3, axis=1), track)[order]
    way.add_collection(LineCollection(list(lines), colors=PALE, linewidths=1))
    if (most := per_km.max(initial=0.0)) > 0:
        harmed = per_km[order] > 0
        scale = LogNorm(most / 10**_DECADES, most)
        drawn = LineCollection(list(lines[harmed]), array=per_km[order][harmed], norm=scale, cmap="inferno_r")
        drawn.set(linewidth=2.5, capstyle="round")
        way.add_collection(drawn)
        plain_log_ticks(figure.colorbar(drawn, ax=way, label=tr("Damage per km")).ax.yaxis)
        way.plot(*lines[-1, 1], "o", markersize=11, fillstyle="none", color=RED, label=tr("The worst place"))
        way.legend(loc="best")
    way.set_title(literal(channel, 60))
    _as_map(way)
    if not with_bars:
        return figure
    labels = tr("Damage in an hour"), tr("Damage per hectare") if per_hectare else tr("Damage per km")
    for chart, values, label in zip((axes["hour"], axes["area"]), rates, labels, strict=True):
        widths = [0.9 * (band.high_kmh - band.low_kmh) for band in bands]
        colours = [BLUE if band.duration_s >= _BRIEF_S else PALE for band in bands]
        chart.bar([band.speed_kmh for band in bands], values, widths, color=colours)
        chart.set(xlabel=tr("Ground speed (km/h)"), ylabel=label)
        if len(bands) <= 12:
            chart.set_xticks([band.speed_kmh for band in bands])
    return figure
