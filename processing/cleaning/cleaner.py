"""The cleaning settings, and the chain of stages that carries them out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from boomcore.findings import Finding
from processing.cleaning.drift import DriftStage
from processing.cleaning.filters import NOTCH_QUALITY, butterworth, notch
from processing.cleaning.gaps import as_floats
from processing.cleaning.loss import BRIEFEST_IMPACT_S, Aim, DamageMeter, StepLoss, loss_findings, near_mains
from processing.cleaning.overlap import OverlappedStage, Samples
from processing.cleaning.resampling import ResamplingStage
from processing.cleaning.spikes import SpikeStage
from processing.cleaning.windows import Position, WindowStage, as_windows
from processing.errors import ProcessingError, require_positive
from processing.quality.trends import MAINS_HZ
from processing.tabular import Tabular

_TIMED = ("drift_s", "notch_hz", "highpass_hz", "lowpass_hz", "resample_hz")
_LARGEST = {"spike_samples": 25, "notch_harmonics": 20, "filter_order": 10}


@dataclass(frozen=True, eq=False)
class Cleaned(Tabular):
    """A cleaned signal, as `Cleaning.apply` returns it.

    Parameters
    ----------
    values : ndarray
        The samples, in the original's unit. NaN where they were invalid or lie between two windows.
    rate_hz : float or None
        Samples a second, after any resampling.
    start_s : float
        The time of the first value, in seconds since the original's first sample.
    findings : tuple of Finding
        What each step did.
    """

    values: Samples
    rate_hz: float | None
    start_s: float
    findings: tuple[Finding, ...]

    _columns = ("time_s", "values")

    @property
    def time_s(self) -> Samples | None:
        """The time of each value in seconds since the original's first sample, or None without a rate."""
        return self.start_s + np.arange(len(self.values)) / self.rate_hz if self.rate_hz else None


@dataclass(frozen=True, kw_only=True)
class Cleaning:
    """The settings for cleaning a signal. The steps run in the order below, and the defaults do nothing.

    Filters run forwards and backwards, so that no peak moves in time.

    Parameters
    ----------
    windows_s : (float, float) or sequence of them
        The start and end of each span to keep, in seconds since the first sample. It is stored as a tuple of
        pairs. Samples between two windows become NaN, so that time runs on.
    despike : bool
        Whether to replace spikes by straight lines.
    spike_threshold : float
        How far a spike stands from the local median, in usual sample-to-sample steps. At least `spike_samples
        + 1` is used.
    spike_samples : int
        The widest spike, from 1 to 25 samples.
    drift_s : float, optional
        Changes slower than this many seconds are removed. The static level at the start is kept.
    notch_hz : float, optional
        The mains frequency to remove, in Hz.
    notch_harmonics : int
        The number of notches, from 1 to 20, at `notch_hz` and its multiples.
    highpass_hz, lowpass_hz : float, optional
        The cut-offs of Butterworth filters, in Hz. The amplitude is halved there. A high-pass also removes
        the mean.
    filter_order : int
        The order of each of a Butterworth filter's two passes, from 1 to 10.
    resample_hz : float, optional
        The new sample rate, reached through a polyphase anti-alias filter.

    Examples
    --------
    >>> drifting = 40 + 0.1 * np.arange(600)
    >>> cleaned = Cleaning(windows_s=((0, 30),), drift_s=10).apply(drifting, rate_hz=10)
    >>> len(cleaned.values), round(float(cleaned.values[-1]), 6)
    (300, 40.0)
    """

    windows_s: tuple[tuple[float, float], ...] = ()
    despike: bool = False
    spike_threshold: float = 6.0
    spike_samples: int = 3
    drift_s: float | None = None
    notch_hz: float | None = None
    notch_harmonics: int = 1
    highpass_hz: float | None = None
    lowpass_hz: float | None = None
    filter_order: int = 4
    resample_hz: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "windows_s", as_windows(self.windows_s))
        for name in (*_TIMED, "spike_threshold"):
            require_positive(f"`{name}`", getattr(self, name))
        for name, largest in _LARGEST.items():
            if getattr(self, name) not in range(1, largest + 1):
                raise ProcessingError(
                    f"`{name}` is {getattr(self, name)}. Give a whole number, 1 to {largest}."
                )
        if (self.highpass_hz or 0) >= (self.lowpass_hz or math.inf):
            raise ProcessingError(
                f"a high-pass at {self.highpass_hz:g} Hz and a low-pass at {self.lowpass_hz:g} Hz leave "
                "nothing. Put `highpass_hz` below `lowpass_hz`."
            )

    @property
    def active(self) -> bool:
        """Whether any step is switched on."""
        return self.despike or self._needs_rate

    @property
    def _needs_rate(self) -> bool:
        return bool(self.windows_s) or any(getattr(self, name) for name in _TIMED)

    def reviewed(self, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        """Turn findings about the raw signal into notes where this cleaning cures the fault or cuts it out.

        A fault is cut out only if its whole span lies outside every window.

        Parameters
        ----------
        findings : iterable of Finding
            Those of the signal before cleaning.

        Returns
        -------
        tuple of Finding
            All of them, in the same order.
        """
        return tuple(
            replace(each, severity="note", message=f"Before cleaning: {each.message}")
            if self._cures(each) or self._cuts_out(each)
            else each
            for each in findings
        )

    def _cures(self, finding: Finding) -> bool:
        if finding.kind == "mains_hum" and self.notch_hz:
            notches_hz = [self.notch_hz * each for each in range(1, self.notch_harmonics + 1)]
            reach_hz = self.notch_hz / NOTCH_QUALITY / 4  # a fifth of the hum is left there
            removed_hz = [hz for hz in MAINS_HZ if any(abs(hz - each) <= reach_hz for each in notches_hz)]
            # Only the message holds the frequency.
            return any(f"hum at {hz} Hz" in finding.message for hz in removed_hz)
        return bool({"spikes": self.despike, "drift": self.drift_s or self.highpass_hz}.get(finding.kind))

    def _cuts_out(self, finding: Finding) -> bool:
        if not self.windows_s or finding.start_s is None or finding.end_s is None:
            return False
        return all(finding.end_s < start_s or end_s <= finding.start_s for start_s, end_s in self.windows_s)

    def stream(
        self, rate_hz: float | None, *, position: Position | None = None, in_mpa: bool = False
    ) -> "Cleaner":
        """Make a `Cleaner`, which cleans one channel block by block.

        Parameters
        ----------
        rate_hz : float or None
            Samples a second. Only despiking can do without it.
        position : callable, optional
            For a record with pauses: the sample number at a time in seconds. By default, time times rate.
        in_mpa : bool
            Whether the signal is a stress in MPa. Its size and its mean then count in the findings.
        """
        require_positive("`rate_hz`", rate_hz)
        if rate_hz is None and self._needs_rate:
            raise ProcessingError("this cleaning needs the sample rate, which is unknown. Give `rate_hz`.")
        return Cleaner(self, rate_hz, position, in_mpa=in_mpa)

    def apply(self, signal: ArrayLike, rate_hz: float | None) -> Cleaned:
        """Clean a whole signal.

        Parameters
        ----------
        signal : array_like
            One channel, in any unit. It is not changed.
        rate_hz : float or None
            Samples a second. Only despiking can do without it.
        """
        cleaner = self.stream(rate_hz)
        values = np.concatenate([cleaner.process(signal), cleaner.flush()])
        return Cleaned(values, cleaner.rate_hz, cleaner.start_s, cleaner.findings)


class Cleaner:
    """Cleans one channel block by block; made by `Cleaning.stream`.

    The output lags the input until `flush`, and is the same wherever the blocks are cut. Invalid samples
    stay invalid and do not spread.

    Parameters
    ----------
    cleaning : Cleaning
        The settings.
    rate_hz : float or None
        Samples a second of the input. The attributes `rate_hz` and `start_s` give the rate of the output and
        the time of its first sample.
    position : callable, optional
        For a record with pauses: the sample number at a time in seconds. By default, time times rate.
    in_mpa : bool
        Whether the signal is a stress in MPa. Its size and its mean then count in the findings.
    """

    def __init__(
        self,
        cleaning: Cleaning,
        rate_hz: float | None,
        position: Position | None = None,
        *,
        in_mpa: bool = False,
    ) -> None:
        self.rate_hz, self.start_s = rate_hz, 0.0
        self._in_mpa, self._removes_drift = in_mpa, bool(cleaning.drift_s or cleaning.highpass_hz)
        self._stages: list[WindowStage | OverlappedStage] = []
        self._meters: dict[int, DamageMeter] = {}  # by the number of stages before them
        self._losses: list[StepLoss] = []
        self._loss_findings: tuple[Finding, ...] = ()
        self._spikes: SpikeStage | None = None
        if cleaning.windows_s and rate_hz:
            windows = WindowStage(cleaning.windows_s, rate_hz, position or (lambda time_s: time_s * rate_hz))
            self._stages.append(windows)
            self.start_s = windows.start_s
        if cleaning.despike:
            self._spikes = SpikeStage(cleaning.spike_threshold, cleaning.spike_samples, rate_hz, self.start_s)
            if rate_hz and cleaning.spike_samples / rate_hz > BRIEFEST_IMPACT_S:
                self._add_measured(self._spikes, "despiking", "spikes")
            else:
                self._stages.append(self._spikes)
        if rate_hz:
            self._add_filters(cleaning, rate_hz)

    def _add_filters(self, cleaning: Cleaning, rate_hz: float) -> None:
        if window_s := cleaning.drift_s:
            self._add_measured(DriftStage(window_s, rate_hz), f"drift removal over {window_s:g} s", "drift")
        if hz := cleaning.notch_hz:
            stage = notch(hz, cleaning.notch_harmonics, rate_hz)
            self._add_measured(stage, f"the notch at {hz:g} Hz", "hum" if near_mains(hz) else "noise")
        if hz := cleaning.highpass_hz:
            stage = butterworth("high-pass", hz, cleaning.filter_order, rate_hz)
            self._add_measured(stage, f"the high-pass at {hz:g} Hz", "mean")
        if hz := cleaning.lowpass_hz:
            stage = butterworth("low-pass", hz, cleaning.filter_order, rate_hz)
            self._add_measured(stage, f"the low-pass at {hz:g} Hz", "noise")
        if hz := cleaning.resample_hz:
            self._add_measured(ResamplingStage(hz, rate_hz), f"resampling to {hz:g} Hz", "noise")

    def _add_measured(self, stage: OverlappedStage, name: str, aim: Aim) -> None:
        before = self._last_meter()
        if aim == "noise":
            before.watch_spectrum()
        self._stages.append(stage)
        if isinstance(stage, ResamplingStage):
            self.rate_hz = stage.rate_hz
        self._losses.append(StepLoss(name, aim, before, self._last_meter()))

    def _last_meter(self) -> DamageMeter:
        assert self.rate_hz
        if (place := len(self._stages)) not in self._meters:
            self._meters[place] = DamageMeter(self.rate_hz, self._removes_drift)
        return self._meters[place]

    def _metered(self, place: int, samples: Samples) -> Samples:
        if meter := self._meters.get(place):
            meter.process(samples.copy())  # it holds them, and the caller may change the output
        return samples

    def process(self, block: ArrayLike) -> Samples:
        """Take the next samples and return those that are ready, which may be none.

        Parameters
        ----------
        block : array_like
            Consecutive samples of one channel. NaN, infinite and masked ones are invalid.
        """
        samples = self._metered(0, as_floats(block))
        for place, stage in enumerate(self._stages, 1):
            samples = self._metered(place, stage.process(samples))
        return samples

    def flush(self) -> Samples:
        """End the record and return the rest."""
        samples = np.empty(0)
        for place, stage in enumerate(self._stages, 1):
            samples = self._metered(place, np.concatenate([stage.process(samples), stage.flush()]))
        while self._meters:
            self._meters.popitem()[1].close()
        brief = not self._spikes or self._spikes.widest_s <= BRIEFEST_IMPACT_S
        losses = [each for each in self._losses if not (brief and each.aim == "spikes")]
        self._loss_findings = loss_findings(losses, self._in_mpa)
        return samples

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was done, and how much damage went with it; complete after `flush`."""
        return (*(finding for stage in self._stages for finding in stage.findings), *self._loss_findings)
