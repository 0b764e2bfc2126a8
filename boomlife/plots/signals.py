"""Signals against time: before and after cleaning, displacement, and a rig test edit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from boomlife.plots.dynamics import density_label
from boomlife.plots.style import AMBER, BLUE, GREY, StyledFigure, literal, new_figure, plain_log_ticks, styled
from boomlife.signals.summary import ChannelSummary
from processing.welch import Spectrum

MAX_ROWS = 8
_BEFORE = "#b4bdc7"


def draw_summary(axes: Axes, signal: ChannelSummary, colour: str, label: str | None = None) -> None:
    assert signal.envelope
    places = signal.timing.seconds(signal.envelope.index) if signal.timing.rate_hz else signal.envelope.index
    extremes = np.column_stack([signal.envelope.low, signal.envelope.high]).ravel()
    axes.plot(np.repeat(places, 2), extremes, color=colour, linestyle="-", linewidth=0.7, label=label)
    axes.set_ylabel(literal(f"Value ({signal.unit or 'as read'})"))
    axes.margins(x=0)


def _rows(count: int, columns: int, **options: Any) -> tuple[StyledFigure, Any]:
    rows = min(count, MAX_ROWS)
    figure, axes = new_figure(rows, columns, height_inches=1.2 + 1.5 * rows, squeeze=False, **options)
    if count > rows:
        figure.suptitle(f"The first {rows} of {count} channels")
    return figure, axes


@styled
def cleaning_figure(pairs: Sequence[tuple[ChannelSummary, ChannelSummary]]) -> StyledFigure:
    """Each channel after cleaning, drawn over what it was."""
    figure, rows = _rows(len(pairs), 1, sharex=True)
    for (axes,), (before, after) in zip(rows, pairs, strict=False):
        draw_summary(axes, before, _BEFORE, "Before")
        draw_summary(axes, after, BLUE, "After")
        axes.set_title(literal(after.name, 50))
    rows[-1, 0].set_xlabel("Time (s)" if pairs[0][0].timing.rate_hz else "Sample number")
    figure.legend(*rows[0, 0].get_legend_handles_labels(), loc="outside lower right", ncols=2)
    return figure


@styled
def displacement_figure(trace: ChannelSummary) -> StyledFigure:
    figure, axes = new_figure()
    draw_summary(axes, trace, BLUE)
    axes.set(
        title=literal(trace.name, 50),
        xlabel="Time (s)",
        ylabel="From the mean position (mm)",
    )
    return figure


@styled
def editing_figure(
    traces: Sequence[ChannelSummary],
    kept_s: Sequence[tuple[float, float]],
    spectra: Mapping[str, tuple[Spectrum, Spectrum]],
) -> StyledFigure:
    """Each gauge with the kept spans shaded, beside its spectrum before and after."""
    figure, rows = _rows(len(traces), 2, sharex="col", width_ratios=(2, 1), width_inches=9.0)
    for (history, density), trace in zip(rows, traces, strict=False):
        draw_summary(history, trace, BLUE)
        spans = [(start_s, end_s - start_s) for start_s, end_s in kept_s]
        shading = {"facecolor": AMBER, "alpha": 0.35, "zorder": 0, "label": "Kept"}
        history.broken_barh(spans, (0, 1), transform=history.get_xaxis_transform(), **shading)
        history.set_title(literal(trace.name, 50))
        before, after = spectra[trace.name]
        if before.density.any():
            density.loglog(before.frequency_hz[1:], before.density[1:], "--", color=GREY, label="Before")
            density.loglog(after.frequency_hz[1:], after.density[1:], "-", color=BLUE, label="After")
        density.set_ylabel(density_label(trace.unit))
    rows[-1, 0].set_xlabel("Time in the original (s)")
    rows[-1, 1].set_xlabel("Frequency (Hz)")
    plain_log_ticks(rows[-1, 1].xaxis)
    handles = [handle for axes in rows[0] for handle in axes.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside lower right", ncols=3)
    return figure
