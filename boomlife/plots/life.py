"""Life: the S-N curve with the load spectrum, the crack against hours, and the chance of failure."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from boomlife.language import tr
from boomlife.plots.style import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    StyledFigure,
    literal,
    new_chart,
    new_figure,
    styled,
)
from lifecalc import Assessment

_CYCLES_SHOWN = (1e2, 1e10)
_LEGEND_ROW_INCHES = 0.18
_LINE_STYLES = {"air": "-", "water": "--", "nurelle-d": "-.", "uan-32": ":"}


def _medium_name(medium: str) -> str:
    return {"air": tr("air"), "water": tr("water"), "nurelle-d": tr("Nurelle D"), "uan-32": tr("UAN-32")}[
        medium
    ]


@styled
def sn_figure(assessment: Assessment) -> StyledFigure:
    legend_inches = _LEGEND_ROW_INCHES * math.ceil((1 + len(assessment.diagram.endurance)) / 2)
    figure, axes = new_chart(2.6 + legend_inches, top_inches=0.12 + legend_inches)
    _draw_sn(axes, assessment)
    return figure


@styled
def crack_figure(assessment: Assessment) -> StyledFigure:
    figure, axes = new_chart(2.3)
    _draw_crack(axes, assessment)
    return figure


@styled
def failure_chance_figure(assessment: Assessment) -> StyledFigure:
    figure, axes = new_chart(2.3)
    _draw_failure_chance(axes, assessment)
    return figure


@styled
def life_figure(assessment: Assessment) -> StyledFigure:
    """Those of the three that the assessment has, one above another."""
    parts = ((_draw_sn, True), (_draw_crack, assessment.crack), (_draw_failure_chance, assessment.scatter))
    drawers = [draw for draw, present in parts if present]
    figure, rows = new_figure(len(drawers), height_inches=2.8 * len(drawers), squeeze=False)
    for draw, axes in zip(drawers, rows[:, 0], strict=True):
        draw(axes, assessment)
    return figure


def plain_log_axes(axes: Axes, y_limits: tuple[float, float]) -> None:
    """Cycles across and stress up, labelled without typeset mathematics."""
    axes.set(xscale="log", yscale="log", ylim=y_limits)
    steps = (1, 2, 5) if y_limits[1] > 8 * y_limits[0] else None
    if steps:
        axes.yaxis.set_major_locator(
            FixedLocator([step * 10.0**power for power in range(-1, 7) for step in steps])
        )
    else:
        axes.yaxis.set_major_locator(MaxNLocator(6))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"1e{math.log10(value):.0f}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_minor_locator(NullLocator())


def _draw_sn(axes: Axes, assessment: Assessment) -> None:
    diagram, curve = assessment.diagram, assessment.curve
    loaded = diagram.cycles_exceeding > 0
    exceeding, ranges = diagram.cycles_exceeding[loaded], diagram.range_mpa[loaded]
    label = tr(
        "cycles above this range in {seasons} seasons", seasons=f"{assessment.service.required_seasons:g}"
    )
    axes.fill_betweenx(ranges, 1e-3, exceeding, facecolor=PALE, edgecolor=BLUE, label=label)
    for medium, endurance in diagram.endurance.items():
        names = {"curve": literal(curve.name, 16), "medium": _medium_name(medium)}
        label = tr("{curve}, {medium}: mean line", **names)
        if curve.basis == "design":
            label = tr("{curve}, {medium}: design line", **names)
        # Capping the cycles draws a cut-off as a level line.
        axes.plot(
            np.minimum(endurance, 1e100),
            diagram.range_mpa,
            color=INK,
            linestyle=_LINE_STYLES[medium],
            label=label,
        )
    plain_log_axes(axes, (diagram.range_mpa[0], diagram.range_mpa[-1]))
    axes.set(xlim=_CYCLES_SHOWN, xlabel=tr("Cycles"))
    if assessment.method == "constant-amplitude" and curve.name == "st3":
        axes.set_ylabel("Twice the peak stress (MPa)")
    elif curve.mean_stress == "none":
        axes.set_ylabel(tr("Stress range (MPa)"))
    else:
        axes.set_ylabel(tr("Equivalent reversed range (MPa)"))
    # Above the axes, because a spectrum or a curve can lie in any corner.
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)


def _draw_crack(axes: Axes, assessment: Assessment) -> None:
    crack = assessment.crack
    assert crack is not None, "a crack needs a section"
    start_hours = float(crack.hours[0])
    # Growth may take hours after an initiation of years, so time is counted from the crack.
    hours = crack.hours - start_hours if math.isfinite(start_hours) else np.zeros(len(crack.hours))
    # An inspector sees the length. The depth stands still while the crack crosses the flange.
    by_length = crack.length_mm is not None
    size_mm = crack.size_mm if crack.length_mm is None else crack.length_mm
    critical_mm, span_hours = crack.critical_length_mm or crack.critical_mm, float(hours[-1])
    label = tr("crack")
    if not crack.growing:
        span_hours = 2 * span_hours or assessment.service.required_hours
        hours, size_mm, label = (
            np.append(hours, span_hours),
            np.append(size_mm, size_mm[-1]),
            tr("crack, not growing"),
        )
    axes.plot(hours, size_mm, color=BLUE, marker="o", markevery=[0], markersize=4, clip_on=False, label=label)
    size = f"{critical_mm:.3g}"
    label = tr("fracture at {size} mm", size=size)
    if crack.ends_by != "fracture":
        label = tr("the remaining section yields at {size} mm", size=size)
    axes.axhline(critical_mm, color=RED, linestyle="--", label=label)
    since_hours = assessment.service.hours_used - start_hours
    if crack.known and 0 < since_hours <= span_hours:
        axes.axvline(since_hours, color=GREY, linestyle=":", label=tr("now"))
    axes.set(xlim=(0, 1.03 * span_hours or 1), ylim=(0, 1.5 * max(critical_mm, size_mm.max())))
    axes.set_ylabel(tr("Length on the surface (mm)") if by_length else tr("Crack size (mm)"))
    if start_hours < 1e9 and (crack.known or not assessment.curve.covers_growth):
        axes.set_xlabel(tr("Time after the hour meter reads {hours} (h)", hours=f"{start_hours:.0f}"))
    else:
        axes.set_xlabel(tr("Time after a crack is {size} mm deep (h)", size=f"{crack.start_mm:g}"))
    axes.legend(loc="upper left", ncols=3)


def _draw_failure_chance(axes: Axes, assessment: Assessment) -> None:
    scatter, service = assessment.scatter, assessment.service
    assert scatter is not None, "the chance of failure needs the scatter"
    percent = 100 * np.array(scatter.failure_chance)
    marker = "o" if len(percent) <= 40 else None
    axes.plot(scatter.seasons, percent, color=BLUE, marker=marker, markersize=3.5)
    axes.axvline(
        assessment.target_hours / service.season_hours, color=RED, linestyle="--", label=tr("required")
    )
    if service.hours_used:
        axes.axvline(service.hours_used / service.season_hours, color=GREY, linestyle=":", label=tr("now"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(
        xlim=(0, None), ylim=(-3, 103), xlabel=tr("Seasons from new"), ylabel=tr("Chance of failure (%)")
    )
    axes.legend(loc="best")
