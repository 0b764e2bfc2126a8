"""Checks that say when a recording cannot be trusted, and what each fault does to the life figure.

They use NumPy alone, so that a look at a small file does not wait for a compiler to load.
"""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boomcore.display import Displayed
from boomcore.findings import Finding, Severity
from processing.blocks import as_samples
from processing.errors import ProcessingError, require_positive
from processing.quality.faults import FlatTops, StuckRuns, excursions, saturated
from processing.quality.trends import (
    ALIASING_SAMPLES_PER_CYCLE,
    FEWEST_SAMPLES_PER_CYCLE,
    MAINS_HZ,
    SampledSpectrum,
    Subsample,
)
from processing.quality.window import OVERLAP_SAMPLES, Spans, Window

WINDOW_SAMPLES = 1 << 18
REPRESENTATIVE_S = 600.0  # about a thousand swings of a boom
_LOOK_AHEAD = WINDOW_SAMPLES // 16  # held back, so that the last window is never too short to judge
_CRITICAL_SHARE = 0.05
_NOISE_COUNTS = 24
_SLOW_LOG_HZ = 1.0  # below it, one sample can be a real event and a trend is the thing being logged
_FINDINGS_OF_A_KIND = 3


@dataclass(frozen=True)
class Quality(Displayed):
    """The faults found in one channel of a recording.

    Parameters
    ----------
    findings : tuple of Finding
        At most one of each kind, or three after `merge`.
    duration_s : float or None
        The record's length in seconds. None without a sample rate.
    """

    findings: tuple[Finding, ...]
    duration_s: float | None

    def scaled(self, scale: float, offset: float = 0.0) -> "Quality":
        """This same result, because its findings give sizes as shares of the signal.

        Parameters
        ----------
        scale, offset : float
            Ignored. They are accepted so that every summary can be scaled alike.
        """
        return self

    def merge(self, following: "Quality") -> "Quality":
        """The findings of this record and the next. Three of each kind are kept, critical ones first.

        Parameters
        ----------
        following : Quality
            That of the next record. Its times are shifted by this one's duration, or dropped if that is
            unknown.
        """
        later = [_delayed(finding, self.duration_s) for finding in following.findings]
        kept: list[Finding] = []
        for finding in sorted(
            dict.fromkeys([*self.findings, *later]), key=lambda f: f.severity != "critical"
        ):
            if sum(each.kind == finding.kind for each in kept) < _FINDINGS_OF_A_KIND:
                kept.append(finding)
        if self.duration_s is None or following.duration_s is None:
            return Quality(tuple(kept), None)
        return Quality(tuple(kept), self.duration_s + following.duration_s)


class QualityMonitor:
    """Check raw samples, block by block, for faults that falsify a life.

    It looks for a dead or stuck channel, clipping, dropouts, spikes, drift, mains hum and too low a sample
    rate. Each finding says whether the fault makes the life too long or too short.

    Parameters
    ----------
    rate_hz : float or None
        Samples a second. Without it findings have no times, and hum is not sought.
    clip_limits : (float, float), optional
        The lowest and highest reading of the converter, in the unit of the samples. Clipping at other levels
        is recognised by flat tops.

    Examples
    --------
    >>> monitor = QualityMonitor(rate_hz=100.0, clip_limits=(0, 4095))
    >>> monitor.add(np.minimum(3000 + 1200 * np.sin(np.arange(1000) / 10), 4095))
    >>> [(finding.kind, finding.severity) for finding in monitor.result().findings]
    [('clipping', 'critical')]
    """

    def __init__(self, *, rate_hz: float | None, clip_limits: tuple[float, float] | None = None) -> None:
        require_positive("`rate_hz`", rate_hz)
        if clip_limits is not None and not clip_limits[0] < clip_limits[1]:
            raise ProcessingError(f"`clip_limits` is {clip_limits}. Give the lower one first.")
        self._checks = _Checks(rate_hz, clip_limits)
        self._buffer: NDArray = np.empty(WINDOW_SAMPLES + _LOOK_AHEAD, np.uint8)
        self._start = self._filled = 0

    def add(self, block: ArrayLike) -> None:
        """Check the next samples, which should be neither calibrated nor cleaned.

        Parameters
        ----------
        block : array_like
            Consecutive samples of one channel. NaN, infinite and masked ones are invalid.
        """
        samples = as_samples(block)
        if not np.can_cast(samples.dtype, self._buffer.dtype):
            wider = np.empty(len(self._buffer), np.result_type(samples, self._buffer))
            wider[: self._filled] = self._buffer[: self._filled]
            self._buffer = wider
        # Windows lie at fixed sample numbers, so the findings do not depend on where blocks are cut.
        while len(samples):
            taken = min(len(samples), len(self._buffer) - self._filled)
            self._buffer[self._filled : self._filled + taken] = samples[:taken]
            samples, self._filled = samples[taken:], self._filled + taken
            if self._filled == len(self._buffer):
                self._checks.add(Window(self._buffer[:WINDOW_SAMPLES], self._start, last=False))
                self._start += WINDOW_SAMPLES - OVERLAP_SAMPLES
                self._filled = _LOOK_AHEAD + OVERLAP_SAMPLES
                self._buffer[: self._filled] = self._buffer[-self._filled :]

    def result(self) -> Quality:
        """The findings as if the record ended here. More blocks may follow."""
        checks, samples = copy.deepcopy(self._checks), self._start + self._filled
        checks.add(Window(self._buffer[: self._filled], self._start, last=True))
        return Quality(tuple(checks.findings()), samples / checks.rate_hz if checks.rate_hz else None)


def yield_findings(min_mpa: float, max_mpa: float, yield_mpa: float) -> tuple[Finding, ...]:
    """A critical finding if the stress passes the yield strength, in tension or compression.

    Parameters
    ----------
    min_mpa, max_mpa : float
        The extremes of the stress in MPa, including the static stress.
    yield_mpa : float
        The yield strength in MPa.
    """
    require_positive("`yield_mpa`", yield_mpa)
    peak_mpa = max(min_mpa, max_mpa, key=abs)
    if not abs(peak_mpa) > yield_mpa:
        return ()
    message = (
        f"The stress reaches {peak_mpa:.4g} MPa, beyond the yield strength of {yield_mpa:.4g} MPa. Either "
        "the calibration or zero is wrong, or the steel yields; then S-N curves do not apply and the life "
        "may be far too long."
    )
    return (Finding("above_yield", message, "critical"),)


def short_record_findings(duration_s: float, season_hours: float = 550.0) -> tuple[Finding, ...]:
    """A warning if a record is shorter than both ten minutes and the season.

    Such a record probably lacks the rare large cycles that do most damage.

    Parameters
    ----------
    duration_s : float
        The record's length in seconds.
    season_hours : float
        The working hours that the record stands for.
    """
    require_positive("`duration_s`", duration_s)
    require_positive("`season_hours`", season_hours)
    if duration_s >= min(REPRESENTATIVE_S, 3600 * season_hours):
        return ()
    message = (
        f"The record lasts {duration_s:.3g} s and must repeat {3600 * season_hours / duration_s:,.0f} times "
        "to fill a season. It probably lacks the rare large cycles that do most damage, so the life may be "
        f"too long. Record at least {REPRESENTATIVE_S / 60:.0f} minutes."
    )
    return (Finding("short_record", message),)


class _Checks:
    def __init__(self, rate_hz: float | None, clip_limits: tuple[float, float] | None) -> None:
        self.rate_hz, self._clip_limits = rate_hz, clip_limits
        self._slow = rate_hz is not None and rate_hz < _SLOW_LOG_HZ
        self._saturated, self._dropouts, self._spikes = Spans(), Spans(), Spans()
        self._tops, self._stuck_runs = (FlatTops(1), FlatTops(-1)), StuckRuns()
        self._subsample, self._spectrum = Subsample(), SampledSpectrum(rate_hz)
        self._samples = self._valid = 0
        self._low, self._high = math.inf, -math.inf

    def add(self, window: Window) -> None:
        self._samples, self._valid = window.end, self._valid + len(window.fresh)
        lost = [window.gaps()]
        if len(window.samples):
            self._low, self._high = min(self._low, window.low), max(self._high, window.high)
            if self._clip_limits:
                self._saturated.add(*saturated(window, self._clip_limits))
            for check in (*self._tops, self._subsample, self._spectrum):
                check.add(window)
            lost.append(self._stuck_runs.add(window))
        if not self._slow:
            spikes, dropouts = excursions(window)
            self._spikes.add(*spikes)
            lost.append(dropouts)
        starts, ends = (np.concatenate(bounds) for bounds in zip(*lost, strict=True))
        self._dropouts.add(np.sort(starts), ends[np.argsort(starts)])

    def findings(self) -> Iterator[Finding]:
        if not self._valid or (self._low == self._high and self._valid >= 50):
            cause = "never changes" if self._valid else "has no valid sample"
            message = (
                f"The channel {cause}. It shows no damage, so a life from it means nothing. "
                "Check the gauge and its wiring."
            )
            yield Finding("dead_channel", message, "critical")
            return
        yield from self._clipping()
        yield from self._losses()
        if self._valid >= 1000 and self._only_noise():
            message = (
                "The channel holds only a few counts of converter noise: the gauge is dead or was not "
                "loaded. A life from it will be far too long."
            )
            yield Finding("dead_channel", message)
        elif self._low < self._high:
            if not self._slow:
                yield from self._drift()
                yield from self._hum()
            yield from self._sampling()

    def _clipping(self) -> Iterator[Finding]:
        effect = "The largest peaks are cut off, so the life is too long. Lower the gain and record again."
        # Zero is a natural floor for a speed or a force, but not for counts that swing about 2048.
        flat = [top for top in self._tops if top.clipped and (top.level or 2048 < self._high < 4096)]
        if self._saturated.count:
            message = f"The converter is at its limit for {self._saturated.describe()}. {effect}"
            yield Finding("clipping", message, "critical", **self._saturated.seconds(self.rate_hz))
        elif flat and not self._slow:
            places = max((top.places for top in flat), key=lambda each: each.samples)
            message = (
                f"The signal is flat at its extreme for {places.describe()}, as if it saturated. {effect}"
            )
            yield Finding("clipping", message, "critical", **places.seconds(self.rate_hz))

    def _losses(self) -> Iterator[Finding]:
        stuck, dropouts, spikes = self._stuck_runs.stuck, self._dropouts, self._spikes
        if stuck.count:
            message = (
                f"The reading is frozen for {stuck.describe()} ({self._share(stuck)}). The cycles of that "
                "time are missed, so the life is too long. Check the wiring, and leave the span out."
            )
            yield Finding("stuck_channel", message, self._severity(stuck), **stuck.seconds(self.rate_hz))
        if dropouts.count:
            message = (
                f"The signal drops out for {dropouts.describe()} ({self._share(dropouts)}). Missed cycles "
                "make the life too long; a drop to a false level adds a cycle and makes it too short."
            )
            yield Finding("dropouts", message, self._severity(dropouts), **dropouts.seconds(self.rate_hz))
        if spikes.count:
            message = (
                f"The signal jumps away and straight back for {spikes.describe()}, faster than steel moves. "
                "Each spike counts as a cycle, so the life is too short until they are removed."
            )
            yield Finding("spikes", message, **spikes.seconds(self.rate_hz))

    def _only_noise(self) -> bool:
        counts = self._clip_limits is not None and self._clip_limits[1] - self._clip_limits[0] >= 4095
        return counts and 1 <= self._high - self._low <= _NOISE_COUNTS and self._subsample.values.std() < 3

    def _drift(self) -> Iterator[Finding]:
        if self._valid >= max(1000, 20 * (self.rate_hz or 500)) and (change := self._subsample.drift()):
            message = (
                f"The mean level moves steadily by {100 * change / (self._high - self._low):.0f} % of the "
                "signal's span. If the load did not change, the zero drifts: the largest range and the mean "
                "stress are wrong, and the life may be too short or too long. Remove the trend, or zero the "
                "gauge again."
            )
            yield Finding("drift", message)

    def _hum(self) -> Iterator[Finding]:
        rms = float(self._subsample.values.std())
        amplitude, mains_hz = max((self._spectrum.hum_amplitude(hz), hz) for hz in MAINS_HZ)
        if amplitude > 0.01 * rms > 0:
            message = (
                f"There is mains hum at {mains_hz} Hz, with an amplitude of {100 * amplitude / rms:.0f} % of "
                "the signal's rms. It widens every range and adds cycles, so the life is too short. Use a "
                "notch filter."
            )
            yield Finding("mains_hum", message)

    def _sampling(self) -> Iterator[Finding]:
        samples_per_cycle = self._spectrum.samples_per_cycle()
        if 1.02 * samples_per_cycle >= FEWEST_SAMPLES_PER_CYCLE:
            return
        aliased = 1.02 * samples_per_cycle < ALIASING_SAMPLES_PER_CYCLE
        message = (
            f"The damaging motion has about {samples_per_cycle:.1f} samples a cycle, so peaks fall between "
            f"samples and ranges read about {100 - 100 * np.sinc(1 / samples_per_cycle):.0f} % low. "
            + (
                "Faster motion may be aliased, so the life is too long by an unknown amount. "
                if aliased
                else "The life is too long. "
            )
            + "Sample at 10 or more times the highest frequency that matters."
        )
        yield Finding("undersampled", message, "critical" if aliased else "warning")

    def _share(self, places: Spans) -> str:
        return f"{100 * places.samples / self._samples:.3g} % of the record"

    def _severity(self, places: Spans) -> Severity:
        return loss_severity(places.samples, self._samples)


def loss_severity(lost: int, samples: int) -> Severity:
    """How grave it is to have lost this many of a record's samples."""
    return "critical" if lost > _CRITICAL_SHARE * samples else "warning"


def _delayed(finding: Finding, seconds: float | None) -> Finding:
    if seconds is None or finding.start_s is None or finding.end_s is None:
        return replace(finding, start_s=None, end_s=None)
    return replace(finding, start_s=finding.start_s + seconds, end_s=finding.end_s + seconds)
