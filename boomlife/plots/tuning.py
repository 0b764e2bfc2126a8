"""A suspension fitted to a measurement, and the search for a better one."""

import numpy as np

from boomcore.arrays import Floats
from boomlife.plots.style import (
    AMBER,
    BLUE,
    GREY,
    INK,
    RED,
    StyledFigure,
    new_figure,
    plain_log_ticks,
    styled,
)
from boomsim import Boom, Limits, RigidBoom, SuspensionFit, Tuning, transmissibility

_LONGEST_DRAWN_HOURS = 1e9


@styled
def fit_figure(
    fit: SuspensionFit,
    boom: Boom | RigidBoom,
    frequency_hz: Floats,
    measured: Floats,
) -> StyledFigure:
    figure, axes = new_figure(height_inches=3.8)
    unused = ~np.isin(frequency_hz, fit.frequency_hz)
    if unused.any():
        axes.plot(
            frequency_hz[unused],
            measured[unused],
            "x",
            color=GREY,
            markersize=3,
            label="Left out: low coherence",
        )
    axes.plot(fit.frequency_hz, fit.measured, "o", color=BLUE, markersize=3, label="Measured")
    fine_hz = np.linspace(frequency_hz[0], frequency_hz[-1], 800)
    label = f"Fit: {fit.suspension.stiffness_n_m:.0f} N/m, {fit.suspension.damping_ns_m:.0f} N s/m"
    axes.plot(fine_hz, transmissibility(boom, fit.suspension, fine_hz), color=INK, linestyle="-", label=label)
    axes.set(xlabel="Frequency (Hz)", ylabel="Transmissibility (boom / frame)", yscale="log")
    plain_log_ticks(axes.yaxis)
    axes.legend()
    return figure


@styled
def tuning_figure(tuning: Tuning, limits: Limits) -> StyledFigure:
    """Every trial's life against each thing that is limited."""
    figure, panels = new_figure(1, 3, height_inches=3.8, width_inches=8.5, sharey=True)
    groups = (
        ("Outside the limits", [each for each in tuning.trials if not each.within_limits], "x", GREY, 3),
        ("Within them", [each for each in tuning.trials if each.within_limits], "o", BLUE, 3),
        ("Before", [tuning.before], "s", RED, 8),
        ("Best", [tuning.best], "*", AMBER, 14),
    )
    measures = (
        ("peak_travel_m", "Peak travel (m)", limits.travel_m),
        ("peak_tip_m", "Peak tip movement (m)", limits.tip_m),
        ("sag_m", "Sag (m)", limits.sag_m),
    )
    for axes, (field, label, limit_m) in zip(panels, measures, strict=True):
        for name, trials, marker, colour, size in groups:
            hours = np.clip([each.life_hours for each in trials], 1e-3, _LONGEST_DRAWN_HOURS)
            edge = INK if size > 3 else colour
            positions = [getattr(each, field) for each in trials]
            axes.plot(
                positions, hours, marker, color=colour, markersize=size, markeredgecolor=edge, label=name
            )
        axes.axvline(limit_m, color=INK, linestyle="--", linewidth=0.8, label="Limit")
        axes.set(xlabel=label, yscale="log", xlim=(0, None))
    panels[0].set(ylabel="Life to a crack (h)", title="Simulated suspensions")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure
