"""A chart's grid and tick labels as one artist, for SVG that keeps its text.

Matplotlib makes five artists for each tick, which is over half the time of a report's chart. A figure that
a user may still restyle keeps them.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

_ASCENT = 0.76  # of the font's size; an SVG is drawn in points


class Rulings(Artist):
    """Draws the axis's first tick again at each of its locations."""

    def __init__(self, axis: Axis, locations: list[float], labels: list[str]) -> None:
        super().__init__()
        self._axis, self._locations, self._labels = axis, locations, labels
        self.set_zorder(axis.get_zorder())

    def draw(self, renderer: RendererBase) -> None:
        [tick] = self._axis.get_major_ticks(1)
        is_x = self._axis is self._axis.axes.xaxis
        along, across = np.repeat(self._locations, 3), np.tile([0, 1, np.nan], len(self._locations))
        lines = Line2D(along, across) if is_x else Line2D(across, along)
        lines.update_from(tick.gridline)
        lines.draw(renderer)
        text, look, font = tick.label1, renderer.new_gc(), tick.label1.get_fontproperties()
        look.set_foreground(text.get_color())
        drop = font.get_size_in_points() * (_ASCENT if is_x else _ASCENT / 2)
        # SVG aligns text by itself, so no label need be measured.
        for location, label in zip(self._locations, self._labels, strict=True) if text.get_visible() else ():
            tick.update_position(location)
            x, y = text.get_transform().transform(text.get_position())
            renderer.draw_text(
                look, x, renderer.get_canvas_width_height()[1] - y + drop, label, font, 0, False, text
            )
        self._axis.label.draw(renderer)


def fix_rulings(axes: Axes) -> None:
    """For a finished chart, whose labels have fixed places. Minor ticks and factors are left alone."""
    for axis in (axes.xaxis, axes.yaxis):
        locations, formatter = axis.get_majorticklocs(), axis.get_major_formatter()
        labels = formatter.format_ticks(list(locations))
        if formatter.get_offset() or not isinstance(axis.get_minor_locator(), NullLocator):
            continue
        scaled = axis.get_transform().transform
        low, high = np.sort(scaled(axis.get_view_interval()))
        shown = np.flatnonzero(np.abs(scaled(locations) - (low + high) / 2) <= (0.5 + 1e-9) * (high - low))
        axes.add_artist(Rulings(axis, [locations[at] for at in shown], [labels[at] for at in shown]))
        axis.set_visible(False)
