"""Check a stream of time stamps in bounded memory, and find the rate that they show."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from boomcore.arrays import Floats
from boomcore.findings import Finding
from daq.clock_steps import JITTER_LIMIT, Mask, Steps, in_whole_ticks, sort_steps
from daq.timing import Timing

# "labelled": the file says seconds, which is checked. "certain": dates, or a unit that the user gave.
# "unknown": a bare counter, which shows gaps and jumps but gives no rate.
UnitTrust = Literal["labelled", "certain", "unknown"]

# Stamps are judged in windows of a fixed size, so that the result does not depend on the blocks.
_WINDOW = 16384
_MAX_BREAKS = 100_000
_LISTED_GAPS = 5
_LARGEST = 1e30
_PLAUSIBLE_STEP_S = (2e-7, 1e5)
_SLOW_STEP_S = 2.0
_NANOSECOND_STEP = 2e6  # as microseconds this would be slower than any vibration logger


@dataclass
class _Events:
    count: int = 0
    first_sample: int = 0

    def add(self, found: Mask, first_sample: int) -> None:
        if not self.count and found.any():
            self.first_sample = first_sample + int(found.argmax())
        self.count += int(found.sum())


@dataclass
class Clock:
    """The time stamps of channels that were sampled together.

    >>> clock = Clock()
    >>> _ = clock.add(np.array([0.0, 0.1, 0.2, 0.3, 5.0, 5.1, 5.2]))
    >>> timing, findings = clock.finish()
    >>> timing.rate_hz, timing.breaks, [finding.kind for finding in findings]
    (10.0, ((4, 5.0),), ['time_gap'])
    """

    stated_rate_hz: float | None = None  # from the file's header
    forced_rate_hz: float | None = None  # from the user
    trust: UnitTrust = "labelled"
    _factor: float | None = None
    _unit_findings: list[Finding] = field(default_factory=list)
    _waiting: list[Floats] = field(default_factory=list)
    _samples: int = 0
    _judged: int = 0
    _repeats_before: int = 0
    _elapsed_s: float = 0.0
    _steps: int = 0
    _covered_s: float = 0.0
    _squared_deviations: float = 0.0
    _shortest_s: float = math.inf
    _longest_s: float = 0.0
    _unusable: int = 0
    _lost_s: float = 0.0
    _breaks: list[tuple[int, float]] = field(default_factory=list)
    _longest_gaps: list[tuple[float, float]] = field(default_factory=list)  # (length, end)
    _gaps: _Events = field(default_factory=_Events)
    _jumps: _Events = field(default_factory=_Events)
    _wraps: _Events = field(default_factory=_Events)
    _repeats: _Events = field(default_factory=_Events)

    def add(self, times_s: Floats) -> Floats | None:
        """Take the next stamps. Returns them in true seconds, or None if their unit is unknown."""
        times_s = np.asarray(times_s, dtype=np.float64)
        if len(times_s) and not -_LARGEST < times_s.min() <= times_s.max() < _LARGEST:
            usable = abs(times_s) < _LARGEST
            self._unusable += int((~usable).sum())
            times_s = np.where(usable, times_s, np.nan)
        if self._factor is None:
            self._check_unit(np.concatenate([*self._waiting[-1:], times_s[:_WINDOW]]))
        if self._factor not in (None, 1.0):
            times_s = times_s * self._factor
        self._waiting.append(times_s)
        self._samples += len(times_s)
        if self._samples - self._judged > 2 * _WINDOW:
            rest = np.concatenate(self._waiting)
            while len(rest) > 2 * _WINDOW:
                self._judge(rest[: _WINDOW + 1], last=False)
                rest = rest[_WINDOW:]
            self._waiting = [rest]
        return None if self.trust == "unknown" else times_s

    def finish(self) -> tuple[Timing, list[Finding]]:
        if self._samples - self._judged > 1:
            self._judge(np.concatenate(self._waiting), last=True)
        rate_hz, rate_findings = self._rate()
        uneven = self._jitter() > JITTER_LIMIT or self._gaps.count or self._jumps.count
        duration_s = self._samples / rate_hz if rate_hz else None
        breaks = tuple(self._breaks) if self._in_seconds() else ()
        timing = Timing(self._samples, rate_hz, duration_s, not uneven, breaks)
        return timing, [*self._unit_findings, *rate_findings, *self._gap_findings(), *self._faults(timing)]

    def _check_unit(self, times_s: Floats) -> None:
        steps = np.diff(times_s)
        if not (steps > 0).any():
            return
        self._factor = 1.0
        step = float(np.median(steps[steps > 0]))
        if self.trust != "labelled":
            return
        said = f"The time stamps are labelled as seconds but step by {step:.6g}"
        cure = "Give `time_unit` or `rate_hz`"
        if unit := self._true_unit(step):
            name, self._factor = unit
            self._waiting = [each * self._factor for each in self._waiting]
            message = f"{said}, so they were read as {name}. Life in hours depends on it. {cure} if not."
            self._unit_findings.append(Finding("time_unit", message))
        elif not _PLAUSIBLE_STEP_S[0] <= step <= _PLAUSIBLE_STEP_S[1]:
            self.trust = "unknown"
            self._unit_findings.append(Finding("time_unit", f"{said}, which is implausible. {cure}."))
        elif step >= _SLOW_STEP_S and not (self.stated_rate_hz or self.forced_rate_hz):
            message = f"{said}. If they are milliseconds, life comes out 1000 times too long. {cure} if so."
            self._unit_findings.append(Finding("time_unit", message))

    def _true_unit(self, step: float) -> tuple[str, float] | None:
        rate_hz = self.forced_rate_hz or self.stated_rate_hz
        for name, factor in (("milliseconds", 1e-3), ("microseconds", 1e-6), ("nanoseconds", 1e-9)):
            if rate_hz and step >= _SLOW_STEP_S / 4 and abs(step * factor * rate_hz - 1) < 0.1:
                return name, factor
        return ("nanoseconds", 1e-9) if step > _NANOSECOND_STEP else None

    def _judge(self, times_s: Floats, *, last: bool) -> None:
        steps_s = np.diff(times_s)
        extremes_s = float(steps_s.min()), float(steps_s.max())
        if not self._repeats_before and 0 < extremes_s[1] <= extremes_s[0] * (1 + JITTER_LIMIT):
            covered_s = float(times_s[-1] - times_s[0])
            self._count_sampling(len(steps_s), covered_s, extremes_s, variance=None)
            self._elapsed_s += covered_s
        else:
            self._judge_uneven(times_s, last=last)
        self._judged += len(steps_s)

    def _judge_uneven(self, times_s: Floats, *, last: bool) -> None:
        known = np.flatnonzero(~np.isnan(times_s))
        if 0 < len(known) < len(times_s):
            times_s = np.interp(np.arange(len(times_s)), known, times_s[known], left=np.nan, right=np.nan)
        steps = sort_steps(np.diff(times_s), self._repeats_before, self.forced_rate_hz or self.stated_rate_hz)
        repeats = steps.seconds == 0
        moves = np.flatnonzero(~repeats)
        counted = steps.regular.copy()
        if repeats.mean() > 0.1 and len(moves) > 2:
            # The record starts and ends somewhere within a tick of its coarse stamps.
            counted[: moves[0] + 1] &= self._judged > 0
            counted[moves[-1] + 1 :] &= not last
            counted &= in_whole_ticks(steps)
        if len(sampling_s := steps.seconds[counted]):
            extremes_s = float(sampling_s.min()), float(sampling_s.max())
            variance = None if steps.only_rounded else float(sampling_s.var())
            self._count_sampling(len(sampling_s), float(sampling_s.sum()), extremes_s, variance=variance)
        first_sample = self._judged + 1
        self._place_breaks(steps, first_sample)
        self._gaps.add(steps.gaps, first_sample)
        self._jumps.add(steps.jumps_back, first_sample)
        self._wraps.add(steps.wraps, first_sample)
        self._repeats.add(repeats, first_sample)
        self._unusable += steps.strays
        self._repeats_before = (
            len(repeats) - 1 - moves[-1] if len(moves) else self._repeats_before + len(repeats)
        )

    def _count_sampling(
        self, steps: int, covered_s: float, extremes_s: tuple[float, float], *, variance: float | None
    ) -> None:
        """`variance` is None for steps that are even but for rounding."""
        self._shortest_s = min(self._shortest_s, extremes_s[0])
        self._longest_s = max(self._longest_s, extremes_s[1])
        if self._steps:
            # Rounded stamps leave each mean uncertain by a tick; only a larger shift is a change of rate.
            doubt_s = self._longest_s * (1 / steps + 1 / self._steps) if variance is None else 0
            shift_s = max(abs(covered_s / steps - self._mean_step_s()) - doubt_s, 0)
            self._squared_deviations += shift_s**2 * steps * self._steps / (steps + self._steps)
        self._squared_deviations += steps * (variance or 0)
        self._steps += steps
        self._covered_s += covered_s

    def _place_breaks(self, steps: Steps, first_sample: int) -> None:
        advances = np.where(steps.regular | steps.gaps, steps.seconds, self._mean_step_s())
        resumes = np.flatnonzero(steps.gaps | steps.jumps_back)
        if len(resumes):
            elapsed_s = self._elapsed_s + np.cumsum(advances)
            kept = resumes[: _MAX_BREAKS - len(self._breaks)]
            self._breaks += zip((kept + first_sample).tolist(), elapsed_s[kept].tolist(), strict=True)
            gaps = zip(advances[steps.gaps].tolist(), elapsed_s[steps.gaps].tolist(), strict=True)
            self._longest_gaps = sorted([*self._longest_gaps, *gaps], reverse=True)[:_LISTED_GAPS]
            self._lost_s += float(np.sum(advances[steps.gaps] - self._mean_step_s()))
        self._elapsed_s += float(advances.sum())

    def _mean_step_s(self) -> float:
        return self._covered_s / self._steps if self._steps else 0.0

    def _jitter(self) -> float:
        if not self._covered_s:
            return 0.0
        return math.sqrt(self._squared_deviations * self._steps) / self._covered_s

    def _in_seconds(self) -> bool:
        """Whether the stamps can place events on the time axis that the rate defines."""
        forced = self.forced_rate_hz
        return self.trust != "unknown" and not (forced and abs(forced * self._mean_step_s() - 1) > 0.01)

    def _rate(self) -> tuple[float | None, list[Finding]]:
        given_hz = self.forced_rate_hz or self.stated_rate_hz
        if self.trust == "unknown" or self._samples < 2:
            return given_hz, []
        if self._mean_step_s() < 1e-15:
            message = "The time stamps never advance, so they give no sample rate."
            return given_hz, [Finding("time_unusable", message)]
        shown_hz = float(f"{1 / self._mean_step_s():.11g}")
        if not given_hz:
            return shown_hz, []
        difference = abs(given_hz / shown_hz - 1)
        if difference <= max((self._longest_s - self._shortest_s) / self._covered_s, 1e-9):
            return given_hz, []
        if self.forced_rate_hz:
            return given_hz, overridden_rate(given_hz, shown_hz, "the time stamps show")
        message = (
            f"The header gives {given_hz:.7g} Hz but the time stamps show {shown_hz:.7g} Hz, which is used. "
            "Life in hours is inversely proportional to the rate."
        )
        finding = Finding("rate_contradicted", message, "warning" if difference > 0.01 else "note")
        return shown_hz, [finding] if difference > 2e-4 else []

    def _samples_in(self, seconds: float) -> str:
        return f"about {seconds / self._mean_step_s():.0f} sample(s)" if self._covered_s else "samples"

    def _gap_findings(self) -> list[Finding]:
        if not self._gaps.count:
            return []
        share = self._lost_s / self._elapsed_s
        effect = "Cycles in a gap are lost, and its time is left out of the duration."
        summary = (
            f"The record skips {self._gaps.count} time(s) and lacks {self._samples_in(self._lost_s)}, "
            f"{share:.2%} of it in all. {effect}"
        )
        if not self._in_seconds():
            return [Finding("time_gap", summary)]
        findings = [Finding("time_gap", summary)] if self._gaps.count > _LISTED_GAPS else []
        for length_s, end_s in sorted(self._longest_gaps, key=lambda gap: gap[1]):
            lost = self._samples_in(length_s - self._mean_step_s())
            message = (
                f"No samples for {length_s:.6g} s after {end_s - length_s:.6g} s, a gap of {lost}. {effect}"
            )
            findings.append(Finding("time_gap", message, start_s=end_s - length_s, end_s=end_s))
        return findings

    def _faults(self, timing: Timing) -> list[Finding]:
        def when(events: _Events) -> str:
            return f"{events.count} time(s), first at sample {events.first_sample + 1}"

        def start_s(events: _Events) -> float | None:
            return float(timing.seconds(events.first_sample)) if timing.rate_hz else None

        findings = []
        if (jitter := self._jitter()) > JITTER_LIMIT:
            unit = " ticks" if self.trust == "unknown" else " s"
            message = (
                f"The samples are unevenly spaced: steps run from {self._shortest_s:.4g} to "
                f"{self._longest_s:.4g}{unit} and scatter by {jitter:.0%} of their mean. Spectra and filters "
                "take them as even and blur; peaks within long steps are missed, so the life may be too "
                "long."
            )
            findings.append(Finding("time_jitter", message))
        if self._jumps.count:
            message = (
                f"Time jumps back {when(self._jumps)}: a restart, or several runs in one file. "
                "Samples are kept in file order, so each join may add a false cycle."
            )
            findings.append(Finding("time_jump_back", message, start_s=start_s(self._jumps)))
        if self._wraps.count:
            message = f"The time counter wraps around {when(self._wraps)}. It was unwrapped."
            findings.append(Finding("time_wrap", message, "note", start_s=start_s(self._wraps)))
        if self._repeats.count and self._covered_s:
            message = (
                f"A time stamp repeats {when(self._repeats)}: the stamps are coarser than the sampling, "
                "or rows were written twice. Every sample is kept, at the mean rate."
            )
            findings.append(Finding("time_repeats", message, "note"))
        if self._unusable:
            message = (
                f"{self._unusable} time stamp(s) are missing or garbled. Their samples are kept in order."
            )
            findings.append(Finding("time_unusable", message))
        return findings


def overridden_rate(forced_hz: float, file_hz: float, source: str) -> list[Finding]:
    """A finding if the user's rate and the file's differ by more than rounding."""
    if abs(forced_hz / file_hz - 1) <= 0.002:
        return []
    message = (
        f"The rate given, {forced_hz:.7g} Hz, is used although {source} {file_hz:.7g} Hz. "
        "Life in hours is inversely proportional to the rate."
    )
    if forced_hz < 0.9 * file_hz:
        return [
            Finding("rate_overridden", f"{message} It may be far too long: leave out `rate_hz`.", "critical")
        ]
    return [Finding("rate_overridden", message)]
