"""What one pass leaves of a signal: small, and all that later stages need."""

import math
from dataclasses import dataclass, replace
from typing import Any

from boomcore.arrays import Floats
from boomcore.findings import Finding, merge_findings
from daq.timing import Timing
from processing.envelope import Envelope
from processing.rainflow.counter import RainflowSummary
from processing.spans import TimeSpans, counted_from
from processing.statistics import Statistics
from processing.welch import Spectrum

ENVELOPE_POINTS = 1024  # for the search for idle time, and for the report


@dataclass(frozen=True)
class ChannelSummary:
    """Values are calibrated and cleaned; `timing` places their sample indices in the recording."""

    name: str
    unit: str | None
    timing: Timing
    findings: tuple[Finding, ...]
    statistics: Statistics
    readings_from_zero: Statistics  # before calibration and cleaning
    envelope: Envelope | None = None
    rainflow: RainflowSummary | None = None
    spectrum: Spectrum | None = None
    cut_s: float = 0.0  # of the duration, left out on purpose
    stretches: tuple[RainflowSummary, ...] = ()  # `rainflow` in parts that meet in the cuts, if there are any
    cuts_s: TimeSpans = ()  # when `cut_s` was left out

    @property
    def valid_duration_s(self) -> float | None:
        """Time for which the signal is known. Gaps and invalid samples would dilute the damage."""
        if self.timing.duration_s is None:
            return None
        return self.timing.duration_s * (1 - self.statistics.invalid / max(self.statistics.samples, 1))

    @property
    def end_s(self) -> float:
        return float(self.timing.seconds(self.timing.samples))

    def after_pause(self, pause_s: float) -> "ChannelSummary":
        """The same record, on a clock that starts this much earlier."""
        starts = {0: 0.0} | dict(self.timing.breaks)
        breaks = tuple((index, time_s + pause_s) for index, time_s in starts.items())
        timing = replace(self.timing, breaks=breaks)
        return replace(
            self,
            timing=timing,
            findings=delayed(self.findings, pause_s),
            cuts_s=counted_from(self.cuts_s, -pause_s),
        )

    def in_stretches(self) -> "ChannelSummary":
        """The same, with its count kept as a stretch of its own through later merges."""
        return replace(self, stretches=self.stretches or ((self.rainflow,) if self.rainflow else ()))

    def merge(self, following: "ChannelSummary") -> "ChannelSummary":
        """The summary of this record and the next, taken as one."""
        rates_hz = self.timing.rate_hz or math.nan, following.timing.rate_hz or math.nan
        if not math.isclose(*rates_hz, rel_tol=1e-3) or self.unit != following.unit:
            raise ValueError(
                f"channel {self.name!r} changes from {self.unit} at {rates_hz[0]:g} Hz to {following.unit} "
                f"at {rates_hz[1]:g} Hz, so the file does not continue the one before. Make it a run of its "
                "own."
            )
        return replace(
            self,
            timing=_joined_timing(self.timing, following.timing, self.end_s),
            findings=merge_findings(self.findings, delayed(following.findings, self.end_s)),
            statistics=self.statistics.merge(following.statistics),
            readings_from_zero=self.readings_from_zero.merge(following.readings_from_zero),
            envelope=merged(self.envelope, following.envelope),
            rainflow=merged(self.rainflow, following.rainflow),
            spectrum=merged(self.spectrum, following.spectrum),
            cut_s=self.cut_s + following.cut_s,
            cuts_s=(*self.cuts_s, *counted_from(following.cuts_s, -self.end_s)),
            stretches=(*self.stretches, *following.stretches),
        )


@dataclass(frozen=True, eq=False)
class Trace:
    """A run's history, thinned to the extremes of each stretch."""

    run: str
    time_s: Floats
    low: Floats
    high: Floats
    end_s: float


def merged(first: Any, second: Any) -> Any:
    return second if first is None else first if second is None else first.merge(second)


def delayed(findings: tuple[Finding, ...], by_s: float) -> tuple[Finding, ...]:
    def later(time_s: float | None) -> float | None:
        return None if time_s is None else time_s + by_s

    return tuple(replace(each, start_s=later(each.start_s), end_s=later(each.end_s)) for each in findings)


def on_clock(finding: Finding, timing: Timing, counted_hz: float | None) -> Finding:
    """The quality checks count time in samples, at `counted_hz`. The user's windows count it on the clock."""
    if finding.start_s is None or finding.end_s is None or not (counted_hz and timing.rate_hz):
        return finding
    start_s, last_s = timing.seconds(
        [round(finding.start_s * counted_hz), round(finding.end_s * counted_hz) - 1]
    )
    return replace(finding, start_s=float(start_s), end_s=float(last_s) + 1 / timing.rate_hz)


def _joined_timing(first: Timing, second: Timing, join_s: float) -> Timing:
    later_breaks = ((index + first.samples, time_s + join_s) for index, time_s in second.breaks)
    return replace(
        first,
        samples=first.samples + second.samples,
        duration_s=(first.duration_s or 0.0) + (second.duration_s or 0.0),
        even=first.even and second.even,
        breaks=(*first.breaks, *later_breaks),
    )


def cleaned_timing(source: Timing, first: float, step: float, samples: int) -> Timing:
    """The time axis of a cleaned signal, which starts at sample `first` and moves `step` samples a time."""
    assert source.rate_hz and source.duration_s is not None, "cleaning needs the rate"
    moved = ((math.ceil((index - first) / step), time_s) for index, time_s in source.breaks if index > first)
    start = ((0, float(source.seconds(first))),) if first else ()
    return replace(
        source,
        samples=samples,
        rate_hz=source.rate_hz / step,
        usual_rate_hz=None,
        duration_s=source.duration_s * samples * step / max(source.samples, 1),
        breaks=(*start, *(each for each in moved if each[0] < samples)),
    )
