"""How the boom moves: transfer between two channels, spectrogram, modes and displacement."""

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullLocator

from boomlife.language import tr
from boomlife.plots.style import BLUE, GREY, INK, new_figure
from processing.dynamics import Transfer

_TRUSTED_COHERENCE = 0.6


def _plain_log_ticks(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
    axis.set_major_formatter(FormatStrFormatter("%g"))
    axis.set_minor_locator(NullLocator())


def transmissibility_figure(transfer: Transfer, *, with_phase: bool = False) -> Figure:
    """Transmissibility, bold where the coherence below it supports it."""
    heights = (2.4, 1.0, 1.0) if with_phase else (2.4, 1.0)
    figure, rows = new_figure(
        len(heights), height_inches=sum(heights) + 0.4, sharex=True, height_ratios=heights
    )
    gain, coherence = rows[0], rows[-1]
    frequency_hz, ratio = transfer.frequency_hz[1:], transfer.transmissibility[1:]
    trusted = transfer.coherence[1:] >= _TRUSTED_COHERENCE
    weak = tr("Coherence below {limit}", limit=_TRUSTED_COHERENCE)
    strong = tr("Coherence of {limit} or more", limit=_TRUSTED_COHERENCE)
    for axes, values in zip(rows[:-1], (ratio, transfer.phase_deg[1:]), strict=False):
        axes.plot(frequency_hz, values, color=GREY, linewidth=0.5, linestyle="-", label=weak)
        bold = np.where(trusted, values, np.nan)
        axes.plot(frequency_hz, bold, color=BLUE, linewidth=1.6, linestyle="-", label=strong)
    gain.axhline(1, color=INK, linewidth=0.8, linestyle="--", label=tr("No isolation"))
    low, high = np.nanmin(ratio), np.nanmax(ratio)
    limits = (min(max(low, high * 1e-4) / 1.5, 0.09), max(high * 1.5, 2.0))
    gain.set(xscale="log", yscale="log", ylim=limits, ylabel=tr("Transmissibility (output / input)"))
    gain.legend(loc="lower left")
    if with_phase:
        rows[1].set(ylabel="Phase (deg)", ylim=(-190, 190), yticks=(-180, 0, 180))
    coherence.plot(frequency_hz, transfer.coherence[1:], color=BLUE)
    coherence.set(xlabel=tr("Frequency (Hz)"), ylabel=tr("Coherence"), ylim=(0, 1.05))
    coherence.set_xlim(0.95 * frequency_hz[0], frequency_hz[-1])
    _plain_log_ticks(coherence.xaxis)
    _plain_log_ticks(gain.yaxis)
    return figure
