"""Where in a record the damage is done."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from boomlife.language import tr
from boomlife.plots.style import BLUE, GREY, INK, PALE, RED, StyledFigure, literal, new_chart_pair, styled
from processing.loads import DamageTimeline, Event, Span

_POINTS = 600
_BARS = 150
_NUMBERED_EVENTS = 5
_DRAWN_SPANS = 60
_LETTERS_ACROSS, _UPRIGHT_LETTERS = 110, 20


def _mark_spans(axes: Axes, spans: Sequence[Span], timeline: DamageTimeline) -> None:
    inside = sorted((max(s.start_s, timeline.start_s), min(s.end_s, timeline.end_s), s.name) for s in spans)
    inside = [each for each in inside if each[0] < each[1]]
    if len(inside) > _DRAWN_SPANS:
        return
    for number, (start_s, end_s, name) in enumerate(inside):
        axes.axvspan(start_s, end_s, facecolor=PALE, alpha=0.25 if number % 2 else 0.6, zorder=0)
        room = int(_LETTERS_ACROSS * (end_s - start_s) / timeline.duration_s)
        if room < len(name):  # a moment is narrow, so its name stands upright in it
            axes.text(
                (start_s + end_s) / 2,
                112,
                literal(name, _UPRIGHT_LETTERS),
                ha="center",
                va="top",
                rotation=90,
                fontsize=7,
            )
        else:
            axes.text(
                (start_s + end_s) / 2,
                108,
                literal(name, room),
                ha="center",
                va="center",
                fontsize=7,
            )


@styled
def damage_time_figure(
    timeline: DamageTimeline, *, events: Sequence[Event] = (), spans: Sequence[Span] = ()
) -> StyledFigure:
    """Damage done so far, above the damage in each slice of time. The worst events are numbered."""
    figure, total, slices = new_chart_pair(2.05, 1.05)
    times_s = np.linspace(timeline.start_s, timeline.end_s, _POINTS)
    _mark_spans(total, spans, timeline)
    total.plot(times_s, 100 * timeline.cumulative(times_s), color=BLUE, label=tr("This record"))
    if timeline.total_damage:
        corners_s = np.sort(np.append(timeline.pauses_s, times_s[[0, -1]]))
        even = 100 * timeline.located_share * timeline.sampled_s(corners_s) / timeline.sampled_s(times_s[-1])
        total.plot(corners_s, even, color=GREY, linestyle=":", label=tr("At an even pace"))
        total.legend(loc="lower right")
    else:
        total.text(0.5, 0.5, tr("No cycle does damage"), ha="center", transform=total.transAxes)
    total.set(
        ylabel=tr("Damage so far (%)"),
        xlim=(timeline.start_s, timeline.end_s),
        ylim=(0, 115 if spans else 103),
    )

    edges_s = np.asarray(
        MaxNLocator(_BARS, steps=[1, 2, 5, 10]).tick_values(timeline.start_s, timeline.end_s)
    )
    damage, _ = np.histogram(timeline.time_s, edges_s, weights=timeline.damage)
    percent = 100 * damage / (timeline.total_damage or 1.0)
    slices.stairs(percent, edges_s, fill=True, color=BLUE)
    numbers_by_bar: dict[int, list[str]] = {}
    for number, event in enumerate(events[:_NUMBERED_EVENTS], 1):
        bar = min(int(np.searchsorted(edges_s, event.time_s, side="right")) - 1, len(percent) - 1)
        bar = next((marked for marked in numbers_by_bar if abs(marked - bar) <= 2), bar)
        numbers_by_bar.setdefault(bar, []).append(str(number))
    for bar, numbers in numbers_by_bar.items():
        top = (edges_s[bar : bar + 2].mean(), percent[bar])
        slices.plot(*top, marker="v", markersize=4, color=RED)
        slices.annotate(", ".join(numbers), top, (0, 4), textcoords="offset points", ha="center", color=INK)
    ylabel = tr("In each {seconds} s (%)", seconds=f"{edges_s[1] - edges_s[0]:g}")
    slices.set(xlabel=tr("Time (s)"), ylabel=ylabel, ylim=(0, 1.3 * percent.max() or 1.0))
    return figure
