"""One signal's way from raw samples through calibration and cleaning into the accumulators."""

import functools
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding, merge_findings
from boomcore.units import STRESS_UNIT, metres_per, ms2_per, rad_s_per
from boomlife.errors import InputError, error_context
from boomlife.signals.cuts import ByStretch, Cutter, blanked
from boomlife.signals.opening import require_rate
from boomlife.signals.pauses import PauseFiller, position_in
from boomlife.signals.spec import SignalSpec
from boomlife.signals.summary import ChannelSummary, cleaned_timing, merged, on_clock
from daq.recording import Channel, Recording
from daq.timing import Timing
from processing.cleaning.loss import LOSS_KINDS
from processing.envelope import EnvelopeAccumulator
from processing.quality.activity import QUIET_RANGE_MPA
from processing.quality.monitor import QualityMonitor
from processing.rainflow.counter import RainflowCounter
from processing.spans import shared
from processing.statistics import Statistics, StatisticsAccumulator
from processing.welch import WelchAccumulator

_BLOCKS_AHEAD = 4


class SignalProcessor:
    """Gives out samples whose values are `output.to_values(samples)`, from `start_s` into the recording.

    Where a straight line is all that is to be done, the samples stay raw counts and the line is applied to
    the accumulators' results. That is exact, and faster. `timing` is the source's, if known beforehand.
    With a `spare_core`, cycles and spectra each get a thread.
    """

    def __init__(
        self,
        recording: Recording,
        spec: SignalSpec,
        timing: Timing | None = None,
        *,
        spare_core: bool = False,
    ) -> None:
        self.recording, self.spec, self._spare_core = recording, spec, spare_core
        self._source = source = recording.channels[spec.index]
        self._pauses = PauseFiller(timing) if timing and spec.fills_pauses else None
        self._cutter = Cutter.of(recording, spec, timing)
        self._stages: list[Any] = []
        rate_hz, self._start_index = source.rate_hz, 0.0
        with error_context(f"{recording.path}, channel {spec.name!r}"):
            if spec.cleaning and spec.cleans:
                if replace(spec.cleaning, despike=False).active:
                    require_rate(recording, spec.index)
                cleaner = spec.cleaning.stream(
                    rate_hz,
                    position=self._pauses.position if self._pauses else None,
                    in_mpa=spec.unit == STRESS_UNIT,
                )
                self._stages.append(cleaner)
                rate_hz, self._start_index = cleaner.rate_hz, cleaner.start_s * (rate_hz or 0.0)
            if spec.last_stage:
                self._stages.append(spec.last_stage(rate_hz or require_rate(recording, spec.index)))
        self._line = None if spec.combine or self._stages else spec.sources[0].linear(recording.channels)
        self.output = Channel(spec.name, spec.unit, rate_hz, *self._line or (1.0, 0.0))
        axis = self._pauses.timing if self._pauses else Timing(0, source.rate_hz, None)
        self.start_s = float(axis.seconds(self._start_index)) if self._start_index else 0.0

        self._accumulators = self._new_accumulators(self._pauses.timing if self._pauses else timing or axis)
        altered = self._stages or self._pauses or spec.cuts_s or not self._line
        self._readings = StatisticsAccumulator() if altered else None
        self._quality = QualityMonitor(rate_hz=source.rate_hz, clip_limits=source.clip_limits)

    def _new_accumulators(self, axis: Timing) -> dict[str, Any]:
        spec, accumulators = self.spec, dict[str, Any](statistics=StatisticsAccumulator())
        # Counting and spectra start afresh in the middle of each cut, since the level may jump there.
        step = (self._source.rate_hz or 1.0) / (self.output.rate_hz or 1.0)
        starts = [(position_in(axis, sum(cut) / 2) - self._start_index) / step for cut in spec.cuts_s]

        def by_stretch(make: Callable[[], Any]) -> Any:
            return _OnOwnThread(ByStretch(make, starts)) if self._spare_core else ByStretch(make, starts)

        if spec.envelope_points:
            accumulators["envelope"] = EnvelopeAccumulator(points=spec.envelope_points)
        if spec.cycles:
            accumulators["rainflow"] = by_stretch(
                lambda: RainflowCounter(gate=spec.gate / abs(self.output.scale))
            )
        if spec.spectrum:
            rate_hz = self.output.rate_hz or require_rate(self.recording, spec.index)
            samples = spec.segment_samples or int(np.clip(2 ** np.ceil(np.log2(4 * rate_hz)), 1024, 65536))
            accumulators["spectrum"] = by_stretch(lambda: WelchAccumulator(rate_hz, segment_samples=samples))
        return accumulators

    def process(self, raw: Mapping[int, NDArray]) -> Iterator[NDArray]:
        """Take a block's raw samples by channel index, and yield the output that is ready."""
        spec = self.spec
        if not any(source.index in raw for source in spec.sources):
            return
        raws = shared_time_base(self.recording, raw, [source.index for source in spec.sources])
        kept = self._cutter.next_kept(len(raws[0]))
        if not spec.combine:
            checked = raws[0] if kept is None else raws[0][kept]
            self._quality.add(checked)
            if self._readings:
                self._readings.add(checked)
        raws = [blanked(each, kept) for each in raws]
        signal = raws[0]
        if not self._line:
            values = [s.values(self.recording.channels, r) for s, r in zip(spec.sources, raws, strict=True)]
            signal = spec.combine(values) if spec.combine else values[0]
        for samples in self._pauses.filled(signal) if self._pauses else [signal]:
            for stage in self._stages:
                samples = stage.process(samples)
            yield self._accumulated(samples)

    def add(self, raw: Mapping[int, NDArray]) -> None:
        """As `process`, for a caller who wants only the summary."""
        deque(self.process(raw), maxlen=0)

    def flush(self) -> NDArray:
        """End the record, and return the output that the filters held back."""
        samples: NDArray = np.empty(0)
        with error_context(self.recording.path):
            for stage in self._stages:
                samples = np.concatenate([stage.process(samples), stage.flush()])
        return self._accumulated(samples) if len(samples) else samples

    def _accumulated(self, samples: NDArray) -> NDArray:
        for accumulator in self._accumulators.values():
            accumulator.add(samples)
        return samples

    def summary(self, recorded: Timing) -> ChannelSummary:
        """Once, after `flush`. `recorded` is the source's time axis, as the whole pass has shown it."""
        spec, source, calibration = self.spec, self._source, self.spec.sources[0].calibration
        # Each accumulator is let go once it has answered, to keep the peak of memory low.
        results = {name: self._accumulators.pop(name).result() for name in list(self._accumulators)}
        readings = self._readings.result() if self._readings else results["statistics"]
        parts = {name: each if isinstance(each, tuple) else (each,) for name, each in results.items()}
        if self._line:
            parts = {name: tuple(part.scaled(*self._line) for part in each) for name, each in parts.items()}
        results = {name: functools.reduce(merged, each) for name, each in parts.items()}
        timing = self._pauses.timing if self._pauses else recorded
        if source.rate_hz and self.output.rate_hz and timing.rate_hz:
            if spectrum := results.get("spectrum"):  # stamps give the exact rate only after the pass
                factor = timing.rate_hz / source.rate_hz
                results["spectrum"] = replace(
                    spectrum, frequency_hz=spectrum.frequency_hz * factor, density=spectrum.density / factor
                )
            if self._stages:
                step = source.rate_hz / self.output.rate_hz
                timing = cleaned_timing(timing, self._start_index, step, results["statistics"].samples)
        of_results = [each for result in results.values() for each in getattr(result, "findings", ())]
        if self._cutter.removed:  # what is lost outside the cuts is among the faults, as dropouts
            of_results = [each for each in of_results if each.kind not in ("gaps_bridged", "spectrum_gaps")]
        findings = merge_findings(
            spec.findings,
            self._faults(recorded, results["statistics"]),
            self._step_findings(),
            # A pause, or the time between two windows, is no lost sample.
            (each for each in of_results if each.kind != "gaps_bridged" or readings.invalid or spec.combine),
            self._time_findings(recorded),
            channel=spec.name,
        )
        readings = readings.scaled(source.scale, source.offset).scaled(
            1, calibration.zero if calibration else 0
        )
        return ChannelSummary(
            spec.name,
            spec.unit,
            timing,
            findings,
            readings_from_zero=readings,
            cut_s=self._cutter.removed / (recorded.rate_hz or 1.0),
            cuts_s=shared(spec.cuts_s, ((0.0, float(timing.seconds(timing.samples))),))
            if spec.cuts_s
            else (),
            stretches=parts.get("rainflow", ()) if spec.cuts_s else (),
            **results,
        )

    def _step_findings(self) -> list[Finding]:
        found = [
            each for step in (self.spec.combine, *self._stages) for each in getattr(step, "findings", ())
        ]
        if not any(per(self.spec.unit) for per in (ms2_per, rad_s_per, metres_per)):
            return found
        # No life is counted from a motion, and filtering one hard is usual.
        return [replace(each, severity="note") if each.kind in LOSS_KINDS else each for each in found]

    def _faults(self, recorded: Timing, statistics: Statistics) -> Sequence[Finding]:
        cutter, rate_hz = self._cutter, self._source.rate_hz
        if self.spec.combine or 0 < cutter.removed == cutter.seen:
            return ()
        faults = [
            on_clock(cutter.placed(each, rate_hz), recorded, rate_hz)
            for each in self._quality.result().findings
        ]
        # In a slow log, the noise of an unloaded gauge looks like aliased motion. Only its size tells.
        if self.spec.unit == STRESS_UNIT and statistics.max - statistics.min < QUIET_RANGE_MPA:
            faults = [each for each in faults if each.kind != "undersampled"]
        return self.spec.cleaning.reviewed(faults) if self.spec.cleaning else faults

    def _time_findings(self, recorded: Timing) -> list[Finding]:
        if recorded.even or not (self.spec.spectrum or self.spec.needs_timing):
            return []
        message = (
            "The time stamps are uneven, but spectra, filters and windows take the samples as evenly spaced "
            "at their mean rate. Cycle counts do not depend on the spacing."
        )
        if self._pauses and recorded.breaks:
            message += " Pauses are filled with invalid samples"
            message += (
                ", in part: a written copy is shorter than the clock." if self._pauses.shortened else "."
            )
        return [Finding("uneven_as_even", message)]


class _OnOwnThread:
    """An accumulator that takes each block while its caller goes on to the next."""

    def __init__(self, accumulator: ByStretch) -> None:
        self._accumulator, self._thread = accumulator, ThreadPoolExecutor(1)
        self._adding: deque[Future] = deque()

    def add(self, block: NDArray) -> None:
        self._adding.append(self._thread.submit(self._accumulator.add, block.copy()))
        while len(self._adding) > _BLOCKS_AHEAD:
            self._adding.popleft().result()

    def result(self) -> tuple[Any, ...]:
        self._thread.shutdown()
        for each in self._adding:
            each.result()
        return self._accumulator.result()


def shared_time_base(
    recording: Recording, raw: Mapping[int, NDArray], indices: Sequence[int]
) -> list[NDArray]:
    """The blocks of channels that are to be used sample by sample together."""
    if len({(len(raw.get(index, ())), recording.channels[index].rate_hz) for index in indices}) > 1:
        names = ", ".join(repr(recording.channels[index].name) for index in indices)
        cure = "Resample them to one rate with `boomlife clean` first"
        raise InputError(recording.path, f"channels {names} were not sampled together", cure)
    return [raw[index] for index in indices]
