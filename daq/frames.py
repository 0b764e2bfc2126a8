"""Channels on their time axes as one DataFrame."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from daq.errors import DaqError
from daq.timing import Timing


def aligned_frame(
    path: Path,
    values: Mapping[str, NDArray],
    stamps: Mapping[str, Sequence[NDArray]],
    timings: Mapping[str, Timing],
) -> pd.DataFrame:
    """All are by channel name. `stamps` holds each block's time stamps, if the channel has any."""
    # Channels that came with the very same stamps share one axis, which spares aligning them.
    firsts: dict[object, str] = {}
    leaders = {name: firsts.setdefault((timings[name], *map(id, stamps[name])), name) for name in values}
    joined = {name: np.concatenate([np.empty(0), *stamps[name]]) for name in firsts.values()}
    axes = _axes(path, joined, {name: timings[name] for name in joined})
    series = {name: pd.Series(values[name], axes[leaders[name]], copy=False) for name in values}
    return pd.DataFrame(series, copy=False) if len(axes) < 2 else pd.concat(series, axis=1, sort=True)


def _axes(path: Path, stamps: Mapping[str, NDArray], timings: Mapping[str, Timing]) -> dict[str, pd.Index]:
    """The arrays in `stamps` become the axes, in place."""
    if all(timing.rate_hz is None for timing in timings.values()):
        return {name: pd.RangeIndex(timing.samples, name="sample") for name, timing in timings.items()}
    if untimed := [name for name, timing in timings.items() if timing.rate_hz is None and timing.samples > 1]:
        cause = f"{untimed[0]!r} has no sample rate, so it cannot share a time axis"
        raise DaqError(path, cause, "Pass to_frame the channels that belong together")
    usable = {
        name: times_s
        for name, times_s in stamps.items()
        if 0 < len(times_s) == timings[name].samples and np.isfinite(times_s[0]) and _rises(times_s)
    }
    origin_s = min((times_s[0] for times_s in usable.values()), default=0.0)
    axes = {}
    for name, timing in timings.items():
        if name in usable:
            times_s = np.subtract(usable[name], origin_s, out=usable[name])
        else:
            times_s = np.nan_to_num(timing.seconds(np.arange(timing.samples)))
        # Rounding lets channels of different rates meet in the rows that they share.
        axes[name] = pd.Index(_rising(times_s.round(9, out=times_s)), name="time_s", copy=False)
    return axes


def _rises(times_s: NDArray) -> bool:
    return bool(np.all(times_s[1:] > times_s[:-1]))


def _rising(times_s: NDArray) -> NDArray:
    """Uneven samples placed at their mean rate can overrun the next break; keep them in order."""
    if _rises(times_s):
        return times_s
    nudges_s = np.arange(len(times_s)) * 1e-9
    return np.maximum.accumulate(times_s - nudges_s) + nudges_s
