"""How the boom moves: transfer between two channels, spectrogram and modes."""

import numpy as np
from matplotlib.colors import LogNorm

from boomlife.language import tr
from boomlife.plots.style import (
    BLUE,
    GREY,
    INK,
    RED,
    StyledFigure,
    literal,
    new_figure,
    plain_log_ticks,
    shortened,
    styled,
)
from daq.recording import Channel
from processing.dynamics import ModalAnalysis, Spectrogram, Transfer
from processing.dynamics.transfer import TRUSTED_COHERENCE

_DRAWN_LINES = 400
_DRAWN_RANGE = 1e6


@styled
def transmissibility_figure(transfer: Transfer, *, with_phase: bool = False) -> StyledFigure:
    """Transmissibility, bold where the coherence below it supports it."""
    heights = (2.4, 1.0, 1.0) if with_phase else (2.4, 1.0)
    figure, rows = new_figure(
        len(heights), height_inches=sum(heights) + 0.4, sharex=True, height_ratios=heights
    )
    gain, coherence = rows[0], rows[-1]
    frequency_hz, ratio = transfer.frequency_hz[1:], transfer.transmissibility[1:]
    trusted = transfer.coherence[1:] >= TRUSTED_COHERENCE
    weak = tr("Coherence below {limit}", limit=TRUSTED_COHERENCE)
    strong = tr("Coherence of {limit} or more", limit=TRUSTED_COHERENCE)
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
    plain_log_ticks(coherence.xaxis)
    plain_log_ticks(gain.yaxis)
    return figure


def density_label(unit: str | None) -> str:
    unit = unit or "unit"
    return literal(f"Density ({unit}²/Hz)" if unit.isalpha() else f"Density (({unit})²/Hz)")


@styled
def spectrogram_figure(spectrogram: Spectrogram, channel: Channel) -> StyledFigure:
    """Darker is stronger. Lines are pooled by their largest, so that a narrow tone stays visible."""
    figure, axes = new_figure(height_inches=3.6)
    times_s, frequency_hz = spectrogram.time_s, spectrogram.frequency_hz
    firsts = np.arange(0, len(frequency_hz), -(-len(frequency_hz) // _DRAWN_LINES))
    density = np.maximum.reduceat(spectrogram.density, firsts, axis=1)
    top = float(np.nanmax(density)) or 1.0
    slice_s = times_s[1] - times_s[0] if len(times_s) > 1 else 1 / frequency_hz[1]
    mesh = axes.pcolormesh(
        times_s[0] + slice_s * (np.arange(len(times_s) + 1) - 0.5),
        np.append(firsts, len(frequency_hz)) * frequency_hz[1] - frequency_hz[1] / 2,
        np.maximum(density, top / _DRAWN_RANGE).T,
        norm=LogNorm(top / _DRAWN_RANGE, top),
        cmap="magma_r",
        rasterized=True,
    )
    figure.colorbar(mesh, label=density_label(channel.unit))
    axes.set(
        title=literal(channel.name, 50),
        xlabel="Time (s)",
        ylabel="Frequency (Hz)",
        ylim=(0, frequency_hz[-1]),
    )
    axes.grid(False)
    return figure


@styled
def modes_figure(analysis: ModalAnalysis, channel: Channel) -> StyledFigure:
    """The smoothed spectrum, with each mode's frequency and damping."""
    figure, axes = new_figure(height_inches=3.6)
    axes.loglog(analysis.frequency_hz, analysis.density, color=BLUE)
    lines = []
    for number, mode in enumerate(analysis.modes, 1):
        density = float(np.interp(mode.frequency_hz, analysis.frequency_hz, analysis.density))
        axes.plot(mode.frequency_hz, density, marker="v", markersize=5, color=RED)
        axes.annotate(
            str(number), (mode.frequency_hz, density), (0, 5), textcoords="offset points", ha="center"
        )
        lines.append(f"{number}: {mode.frequency_hz:.4g} Hz, {100 * mode.damping_ratio:.2f} %")
    axes.text(1.02, 1, "\n".join(lines), transform=axes.transAxes, va="top", fontsize=8)
    highest = analysis.density.max()
    lowest = max(analysis.density.min() / 2, highest * 1e-9)
    axes.set(xlabel="Frequency (Hz)", ylabel=density_label(channel.unit))
    axes.set_ylim(lowest, highest * (highest / lowest) ** 0.1)
    axes.set_title(literal(f"{shortened(channel.name, 40)}: natural frequency and damping ratio"))
    plain_log_ticks(axes.xaxis)
    return figure
