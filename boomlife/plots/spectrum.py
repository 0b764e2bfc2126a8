"""A power spectrum, with its strongest peaks named."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator
from numpy.typing import NDArray

from boomlife.language import tr
from boomlife.plots.style import GREY, INK, StyledFigure, literal, new_chart, short_number, styled
from processing.welch import Spectrum

_BUCKETS = 400
_DEEPEST = 1e-10  # of the highest density; rounding noise lies below
_NAMED_PEAKS = 3
_LABEL_WIDTH = 0.11  # of the axis


@styled
def spectrum_figure(spectrum: Spectrum, unit: str | None) -> StyledFigure:
    figure, axes = new_chart(2.8)
    squared = (f"{literal(unit)}²" if unit.isalpha() else f"({literal(unit)})²") if unit else "1"
    axes.set(xlabel=tr("Frequency (Hz)"), ylabel=tr("Power density ({unit}/Hz)", unit=squared))
    frequency_hz, density = spectrum.frequency_hz[1:], spectrum.density[1:]
    if len(density) < 2 or not density.any():
        axes.text(0.5, 0.5, tr("No spectrum"), color=GREY, ha="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return figure
    density = np.maximum(density, _DEEPEST * density.max())
    axes.set(xscale="log", yscale="log", xlim=frequency_hz[[0, -1]])
    depth = max(density.max() / density.min(), 100)
    axes.set_ylim(density.max() / depth**1.03, density.max() * depth**0.15)
    axes.plot(*_thinned(frequency_hz, density), linewidth=0.9)
    few_decades = len(density) < 300
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if few_decades else (1,), numticks=12))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(short_number)
        axis.set_minor_locator(NullLocator())
    _name_peaks(axes, spectrum)
    return figure


def _thinned(frequency_hz: NDArray, density: NDArray) -> tuple[NDArray, NDArray]:
    """The lowest and highest line in each of some hundreds of equal steps along a logarithmic axis."""
    bounds = np.unique(np.geomspace(1, len(density) + 1, _BUCKETS).round().astype(int)) - 1
    buckets = [density[start:end] for start, end in itertools.pairwise(bounds)]
    kept = np.unique(bounds[:-1, None] + [(bucket.argmin(), bucket.argmax()) for bucket in buckets])
    return frequency_hz[kept], density[kept]


def _name_peaks(axes: Axes, spectrum: Spectrum) -> None:
    low, high = np.log(axes.get_xlim())
    taken: list[float] = []
    for peak in spectrum.peaks(_NAMED_PEAKS):
        place = (np.log(peak.frequency_hz) - low) / (high - low)
        if any(abs(place - other) < _LABEL_WIDTH for other in taken):
            continue
        taken.append(place)
        axes.annotate(
            tr("{frequency} Hz", frequency=f"{float(f'{peak.frequency_hz:.3g}'):g}"),
            (peak.frequency_hz, peak.density),
            xytext=(0, 5),
            textcoords="offset points",
            ha="left" if place < _LABEL_WIDTH / 2 else "right" if place > 1 - _LABEL_WIDTH / 2 else "center",
            color=INK,
            fontsize=8,
            annotation_clip=False,
        )
