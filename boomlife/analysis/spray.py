"""The height of the boom's tip above the crop, from whatever was measured there."""

from typing import Literal

import numpy as np

from boomcore import Finding
from boomcore.arrays import Floats
from boomlife.errors import InputError
from boomlife.signals.si_units import ACCELERATION, LENGTH, read_in_si
from boomlife.signals.stream import ProcessedRecording
from daq.recording import Recording
from processing.dynamics.integration import DEFAULT_CUTOFF_HZ, displacement

TipSignal = Literal["height", "movement", "acceleration"]


def likely_signal(recording: Recording) -> TipSignal:
    [channel] = recording.channels
    if ACCELERATION.size(channel.unit or ""):
        return "acceleration"
    return "movement" if channel.name in ("tip_left", "tip_right") and recording.simulated else "height"


def tip_heights_m(
    recording: ProcessedRecording, signal: TipSignal, height_m: float
) -> tuple[Floats, tuple[Finding, ...]]:
    [values], findings = read_in_si(recording, [ACCELERATION if signal == "acceleration" else LENGTH])
    if signal == "acceleration":
        values = displacement(values, recording.common_rate_hz())
        message = (
            f"An accelerometer misses sway below {DEFAULT_CUTOFF_HZ:g} Hz, where a pendulum boom rolls, so "
            "the share within tolerance is too kind. The ends of the record cannot be integrated."
        )
        findings.append(Finding("slow_sway_missing", message))
    elif signal == "height" and np.isfinite(values).any() and abs(np.nanmedian(values)) < 0.05:
        cause = f"channel {recording.channels[0].name!r} stays about zero, so it is no height above the crop"
        raise InputError(recording.path, cause, "Add `signal='movement'`")
    return values if signal == "height" else values + height_m, tuple(findings)
