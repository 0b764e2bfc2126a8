"""A summary of measured stress, as the input of a life calculation."""

from boomlife.pipeline.summary import ChannelSummary
from lifecalc import Exposure, Medium, StressSpectrum, split_by_time


def exposure_of(summary: ChannelSummary, *, name: str = "", medium: Medium | None = None) -> Exposure:
    """The record as a repeating block. The summary is in MPa and has its cycles and some valid time."""
    rainflow, spectrum, statistics = summary.rainflow, summary.spectrum, summary.statistics
    assert rainflow and summary.valid_duration_s
    stress_spectrum = None
    if spectrum and spectrum.segments and statistics.std:
        moments = statistics.mean, statistics.skewness, statistics.kurtosis
        stress_spectrum = StressSpectrum(spectrum.frequency_hz, spectrum.density, *moments)
    return Exposure(
        rainflow.cycles("repeat"),
        summary.valid_duration_s,
        medium=medium,
        name=name,
        windows=split_by_time(rainflow.largest("repeat"), rainflow.samples),
        spectrum=stress_spectrum,
    )
