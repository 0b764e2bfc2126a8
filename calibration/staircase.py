"""Calibration from a recording in which the load was raised and lowered in steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from boomcore.arrays import Floats, float_array
from boomcore.findings import Finding
from calibration.errors import CalibrationError, require_positive
from calibration.fit import Fit, fit_readings

MAX_SAMPLES = 20_000_000
_CELLS_PER_HOLD = 4
_MAX_CELLS = 200_000
# A plateau may wander by this many standard deviations of the noise, or this share of the span.
_NOISE_BAND = 6.0
_CREEP_BAND = 0.005
# Plateaus this much shorter than every other are pauses on the way, not loads.
_PAUSE_RATIO = 0.5


@dataclass(frozen=True)
class Plateau:
    """A span of a recording in which the reading was steady.

    Parameters
    ----------
    start_s, end_s : float
        Its ends, in seconds since the first sample.
    reading : float
        The trimmed mean of its readings, without the first and last tenth of the span.
    sd : float
        The standard deviation of the readings over the same part of the span.
    """

    start_s: float
    end_s: float
    reading: float
    sd: float

    @property
    def duration_s(self) -> float:
        """The length of the span, in seconds."""
        return self.end_s - self.start_s


def find_plateaus(
    readings: ArrayLike, rate_hz: float, *, min_hold_s: float = 1.0, tolerance: float | None = None
) -> tuple[Plateau, ...]:
    """Find the steady spans in a recording of a load that was changed in steps.

    A knock or a dropout within a plateau does not split it.

    Parameters
    ----------
    readings : array_like
        One channel's raw readings; at most 20 million.
    rate_hz : float
        Sample rate, in Hz.
    min_hold_s : float
        The shortest plateau, in seconds.
    tolerance : float, optional
        How far the smoothed reading may move within a plateau, in the unit of the readings. By default it
        follows from the noise and the span.

    Returns
    -------
    tuple of Plateau
        In order of time.

    Examples
    --------
    >>> [plateau.reading for plateau in find_plateaus(np.repeat([2048, 2310, 2580], 300), 100)]
    [2048.0, 2310.0, 2580.0]
    """
    require_positive(rate_hz=rate_hz, min_hold_s=min_hold_s, tolerance=tolerance)
    samples = float_array(readings)
    if samples.ndim != 1 or len(samples) > MAX_SAMPLES:
        raise CalibrationError(
            f"a staircase is one channel of at most {MAX_SAMPLES} samples. Cut it shorter."
        )
    width = max(int(min_hold_s * rate_hz / _CELLS_PER_HOLD), 1, len(samples) // _MAX_CELLS)
    cells = _cell_levels(samples, width)
    if np.isfinite(cells).sum() < _CELLS_PER_HOLD:
        return ()
    tolerance = tolerance or _default_tolerance(cells)
    runs: list[list[tuple[int, int]]] = []
    last_level = np.nan
    for start, end in _steady_runs(cells, tolerance):
        level = np.median(cells[start:end])
        if not abs(level - last_level) <= 2 * tolerance:
            runs.append([])
            last_level = level
        runs[-1].append((start * width, end * width))
    return tuple(_plateau(samples, spans, rate_hz) for spans in runs)


def fit_staircase(
    plateaus: Sequence[Plateau], loads: ArrayLike, *, degree: int = 1, load_unit: str | None = None
) -> tuple[Fit, tuple[Plateau, ...]]:
    """Pair plateaus with the loads that were applied, and fit the readings against them.

    Surplus plateaus at most half as long as the others are taken for pauses, with a finding.

    Parameters
    ----------
    plateaus : sequence of Plateau
        From `find_plateaus`.
    loads : array_like
        Every load in the order applied, with the unloaded start and end. The same load twice running makes
        one plateau.
    degree : int
        Degree of the polynomial, 1 to 10.
    load_unit : str, optional
        The unit of `loads`.

    Returns
    -------
    fit : Fit
        The fit, with a point for each plateau used.
    plateaus : tuple of Plateau
        The plateaus used, in order of time.

    Examples
    --------
    >>> plateaus = find_plateaus(np.repeat([2000, 2250, 2500], 300), 100)
    >>> fit, used = fit_staircase(plateaus, [0, 1, 2], load_unit="kg")
    >>> round(fit.mean_slope, 6)
    250.0
    """
    given = np.ravel(float_array(loads))
    if not np.isfinite(given).all():
        raise CalibrationError("a load is not a finite number. Correct it.")
    # The same load twice running, as between two passes, makes one plateau.
    steps = given[np.diff(given, prepend=np.nan) != 0]
    by_length = sorted(plateaus, key=lambda plateau: -plateau.duration_s)
    held, pauses = by_length[: len(steps)], by_length[len(steps) :]
    if len(held) < len(steps) or (
        held and pauses and pauses[0].duration_s > _PAUSE_RATIO * held[-1].duration_s
    ):
        found = ", ".join(f"{each.reading:.6g} at {each.start_s:.4g} s" for each in plateaus[:30])
        raise CalibrationError(
            f"there are {len(steps)} loads but {len(plateaus)} plateaus ({found or 'none'}). List every load "
            "in order, with the unloaded start and end, or change the shortest hold or the tolerance."
        )
    held.sort(key=lambda plateau: plateau.start_s)
    fit = fit_readings(steps, [plateau.reading for plateau in held], degree=degree, load_unit=load_unit)
    if pauses:
        times = ", ".join(f"{time_s:.4g}" for time_s in sorted(pause.start_s for pause in pauses)[:10])
        message = f"{len(pauses)} short plateau(s) were taken for pauses between loads, at {times} s."
        fit = replace(fit, findings=(Finding("calibration_table", message), *fit.findings))
    return fit, tuple(held)


def require_unclipped(plateaus: Sequence[Plateau], clip_limits: Floats) -> None:
    """A saturated converter holds perfectly still, and would flatten the fit."""
    for plateau in plateaus:
        if not clip_limits.min() < plateau.reading < clip_limits.max():
            raise CalibrationError(
                f"the plateau at {plateau.start_s:.4g} s reads {plateau.reading:.6g}, the converter's limit. "
                "Record the staircase again at a lower gain."
            )


def _cell_levels(samples: Floats, width: int) -> Floats:
    """The mean of the middle half of each cell: blind to spikes, and finer than a median of whole counts."""
    cells = samples[: len(samples) // width * width].reshape(-1, width)
    ordered = np.sort(np.where(np.isfinite(cells), cells, np.nan), axis=1)
    valid = np.isfinite(ordered).sum(axis=1, keepdims=True)
    rank = np.arange(width)
    middle = (rank >= valid // 4) & (rank < valid - valid // 4)
    with np.errstate(invalid="ignore"):
        return np.sum(ordered, axis=1, where=middle) / middle.sum(axis=1)


def _default_tolerance(cells: Floats) -> float:
    valid = cells[np.isfinite(cells)]
    # Second differences are blind to ramps, and their lower quartile to corners and swings. For Gaussian
    # noise it is 0.78 standard deviations.
    changes = np.abs(np.diff(valid, 2))
    noise_sd = np.quantile(changes, 0.25) / 0.78
    # Readings in whole counts flicker by a count or two however quiet they are.
    quantisation = 2 * changes[changes > 0].min() if (changes > 0).mean() > 0.6 else 0.0
    held = np.median(sliding_window_view(valid, _CELLS_PER_HOLD), axis=1)
    return float(max(_NOISE_BAND * noise_sd, quantisation, _CREEP_BAND * np.ptp(held)))


def _steady_runs(cells: Floats, tolerance: float) -> list[tuple[int, int]]:
    """Runs of cells that stay within a band `tolerance` wide."""
    steady = np.ptp(sliding_window_view(cells, _CELLS_PER_HOLD), axis=1) <= tolerance
    runs, end = [], 0
    for start in np.flatnonzero(steady).tolist():
        if start < end:
            continue
        end = start + _CELLS_PER_HOLD
        low, high = cells[start:end].min(), cells[start:end].max()
        while end < len(cells) and high - tolerance <= cells[end] <= low + tolerance:
            low, high, end = min(low, cells[end]), max(high, cells[end]), end + 1
        runs.append((start, end))
    return runs


def _plateau(samples: Floats, spans: list[tuple[int, int]], rate_hz: float) -> Plateau:
    values = np.concatenate([samples[start:end] for start, end in spans])
    # The ends may hold the last of the swing and the first of the next step.
    edge = len(values) // 10
    values = values[edge : len(values) - edge]
    values = np.sort(values[np.isfinite(values)])
    tail = len(values) // 10
    reading = values[tail : len(values) - tail].mean()
    return Plateau(spans[0][0] / rate_hz, spans[-1][1] / rate_hz, float(reading), float(values.std()))
