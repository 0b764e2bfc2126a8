"""The Python way in: one signal, from a file or a Series, to its cycles, spectrum and life."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from boomcore.arrays import DataFrame, data_frame
from boomcore.findings import Finding, merge_findings
from boomlife.analysis.counting import CycleCount, cycle_count
from boomlife.analysis.damage import Damage, damage_of
from boomlife.analysis.gauge import idle_stretches
from boomlife.analysis.life import GAUGE_TYPES, Life, LifeSettings, gauge_from, require_known
from boomlife.analysis.loads import Loads, LoadSettings, loads_of
from boomlife.analysis.result import Figure
from boomlife.analysis.spectrum import PowerSpectrum, power_spectrum
from boomlife.arguments import naming_wrong_types
from boomlife.errors import InputError, error_context
from boomlife.signals.opening import Reading, require_rate
from boomlife.signals.scan import scan
from boomlife.signals.series import series_recording
from boomlife.signals.spec import SignalSpec
from boomlife.signals.stream import ProcessedRecording
from boomlife.signals.stress import as_stress, with_unit
from boomlife.signals.summary import ENVELOPE_POINTS, ChannelSummary
from daq.options import ReadOptions
from daq.recording import Recording
from lifecalc import Detail, Material, Scatter, Service
from processing.cleaning import Cleaning
from processing.loads import Span, marked_spans
from processing.rainflow.stream import ResidueRule

_MOST_FRAME_ROWS = 200_000_000


def _checked(kind: type, settings: Mapping[str, Any]) -> Mapping[str, Any]:
    require_known(settings, [each.name for each in dataclasses.fields(kind)])
    return settings


@naming_wrong_types(ReadOptions)
def open_signal(
    path: str | Path,
    channel: str | int | None = None,
    *,
    offset: float | None = None,
    scale: float | None = None,
    unit: str | None = None,
    **options: Any,
) -> "Signal":
    """One channel of a recording in any supported format. Its samples are read when a result is asked for.

    Parameters
    ----------
    path : str or Path
    channel : str or int, optional
        A name, or a number from 1 that does not count time columns. Needed if there are several.
    offset, scale : float, optional
        value = scale (reading - offset). A scale drops the file's unit.
    unit : str, optional
        The unit of the values, such as "MPa" or "microstrain", where the file gives none.
    **options : dict
        The fields of `daq.ReadOptions`, such as `rate_hz` and, for a legacy dump, `channel_count`.
    """
    reading = Reading(ReadOptions(**_checked(ReadOptions, options)), channel, offset, scale)
    recording = reading.open(Path(path))
    spec = SignalSpec.of(recording, recording.index_of(channel))
    return Signal(recording, with_unit(recording, spec, unit, "Leave out `unit`, or give a `scale`"))


@dataclass(frozen=True, repr=False)
class Signal:
    """One channel and its cleaning, from `open_signal` or `Signal.from_series`. It never changes.

    Each result takes one pass in bounded memory, and has the figures and findings of the command of its name.

    >>> swings = 50 * np.sin(2 * np.pi * np.arange(60_000) / 100)
    >>> life = Signal.from_series(swings, unit="MPa", rate_hz=100).life("en1993:71")
    >>> life.verdict, round(life.life_hours, 1)  # 2e6 (71 / 100)^3 cycles at 1 Hz
    ('fail', 198.8)
    """

    _recording: Recording
    _spec: SignalSpec

    @classmethod
    @naming_wrong_types()
    def from_series(cls, series: Any, unit: str | None = None, *, rate_hz: float | None = None) -> "Signal":
        """A signal from values in memory, which are copied. NaN marks an invalid sample.

        Parameters
        ----------
        series : pandas.Series or array
            An index of dates, of time spans or of floats in seconds gives the time, pauses included.
        unit : str, optional
            Such as "MPa" or "microstrain". Without it, a life takes the values as MPa, with a warning.
        rate_hz : float, optional
            For an array, or an index of integers.
        """
        recording = series_recording(series, unit, rate_hz)
        return cls(recording, SignalSpec.of(recording, 0))

    @property
    def name(self) -> str:
        """The channel's name."""
        return self._spec.name

    @property
    def unit(self) -> str | None:
        """The unit of the values, if it is known."""
        return self._spec.unit

    def __repr__(self) -> str:
        cleaning = vars(self._spec.cleaning or Cleaning()).items()
        steps = "".join(f", {name}={value!r}" for name, value in cleaning if value != getattr(Cleaning, name))
        return f"Signal({self.name!r}, unit={self.unit!r}, source={self._recording.path.name!r}{steps})"

    @naming_wrong_types(Cleaning)
    def clean(self, **settings: Any) -> "Signal":
        """This signal with these settings, each in place of an earlier one. The steps run in a fixed order.

        Parameters
        ----------
        **settings : dict
            The fields of `processing.cleaning.Cleaning`: `windows_s` (start and end in seconds, or a list of
            such pairs), `despike`, `drift_s`, `notch_hz`, `highpass_hz`, `lowpass_hz`, `resample_hz` ...
        """
        cleaning = replace(self._spec.cleaning or Cleaning(), **_checked(Cleaning, settings))
        return Signal(self._recording, replace(self._spec, cleaning=cleaning))

    @naming_wrong_types()
    def cycles(self, *, gate: float = 0.0, residue: ResidueRule = "half", verify: bool = False) -> CycleCount:
        """Count rainflow cycles exactly, by ASTM E1049.

        Parameters
        ----------
        gate : float
            Leave out ranges below this, in the signal's unit.
        residue : {"half", "repeat"}
            Unclosed reversals count as half cycles, or are closed as if the record repeats, as for a life.
        verify : bool
            Count again with the independent `rainflow` package.
        """
        if not 0 <= gate < np.inf:
            raise InputError("`gate`", f"it is {gate:g}", "Give a range of zero or more")
        counted = self._summary(self._spec, cycles=True, gate=gate)
        with error_context(self._recording.path):
            return cycle_count(*counted, gate, residue, self._stream() if verify else None)

    @naming_wrong_types()
    def spectrum(self, *, segment_samples: int | None = None, peaks: int = 5) -> PowerSpectrum:
        """Estimate the power spectral density by Welch's method, with Hann windows that overlap by half.

        Parameters
        ----------
        segment_samples : int, optional
            More give finer lines, and fewer a smoother curve. By default 4 to 8 s, and at least 1024.
        peaks : int
            How many of the strongest to list.
        """
        summary = self._summary(self._spec, spectrum=True, segment_samples=segment_samples)
        with error_context(self._recording.path):
            return power_spectrum(*summary, peaks)

    @naming_wrong_types(LoadSettings)
    def loads(self, **settings: Any) -> Loads:
        """Exceedance, level crossings, equivalent load and dynamic factor, in the signal's unit.

        Parameters
        ----------
        **settings : dict
            `slope` (3) and `equivalent_cycles` (one a second) for the equivalent load; `static_level`, which
            the channel reads at rest, or `static_stress`, which it does not see; `extrapolate_hours`, with
            `threshold_range`, `limit_range` and `seed` for its tail.
        """
        wanted = LoadSettings(**_checked(LoadSettings, settings))
        if wanted.extrapolate_hours:
            require_rate(self._recording, self._spec.index)
        summary, findings = self._summary(self._spec, cycles=True)
        with error_context(self._recording.path):
            return loads_of(_with_samples(summary), findings, wanted)

    @naming_wrong_types(Detail, Service, Scatter, **GAUGE_TYPES)
    def life(
        self, curve: str | Material | None = None, *, modulus_mpa: float | None = None, **settings: Any
    ) -> Life:
        """The life and the verdict if this record repeats: Miner's rule, then crack growth.

        Parameters
        ----------
        curve : str or lifecalc.Material
            "st3", a weld class such as "en1993:71" or "iiw:71", or a material of the `campaign` file.
            Without it the figures are St3's, and the verdict is never a pass.
        modulus_mpa : float, optional
            For a signal in strain; 200000 by default.
        **settings : dict
            The fields of `lifecalc.Detail` (`section`, `static_stress_mpa`, `medium` ...), of
            `lifecalc.Service` (`hours_used`, `crack_mm` ...) and of `lifecalc.Scatter` (`draws=0` for none);
            also `ultimate_mpa`, `yield_mpa`, `campaign`, and `gate_mpa` to leave out smaller ranges.
        """
        wanted = LifeSettings.of({"curve": curve, **settings})
        stress = self._stress(modulus_mpa, spectrum=True)
        with error_context(self._recording.path):
            return wanted.counted_life(*stress)

    @naming_wrong_types(Detail, **GAUGE_TYPES)
    def damage(
        self,
        curve: str | Material | None = None,
        *,
        spans: Any = None,
        events: int = 10,
        event_s: float = 2.0,
        modulus_mpa: float | None = None,
        **settings: Any,
    ) -> Damage:
        """Miner's damage against time, and the worst events. The total is that of `life`.

        Parameters
        ----------
        curve, modulus_mpa, settings : optional
            As for `life`, without the service and the scatter.
        spans : dict or list of processing.loads.Span, optional
            Stretches whose share is wanted, as {"turn": (50, 62)} in seconds. By default the markers'.
        events : int
            How many of the worst to list.
        event_s : float
            The longest event.
        """
        gauge = gauge_from({"curve": curve, **settings})
        summary, findings = self._stress(modulus_mpa)
        if isinstance(spans, Mapping):
            spans = [Span(name, *times_s) for name, times_s in spans.items()]
        markers = ((marker.name, marker.time_s) for marker in self._recording.markers)
        spans = tuple(spans or marked_spans(markers, summary.end_s))
        with error_context(self._recording.path):
            return damage_of(summary, findings, gauge, spans, events, event_s)

    @naming_wrong_types()
    def plot(self, path: str | Path | None = None) -> Figure:
        """Draw the cleaned signal against time, thinned without losing a peak.

        Parameters
        ----------
        path : str or Path, optional
            Also save the figure there, as .png, .svg or .pdf.
        """
        from boomlife.plots.history import PLOT_POINTS, channels_figure

        summary, _ = self._summary(self._spec, envelope_points=PLOT_POINTS)
        figure = channels_figure([summary], self._recording.path.name, self._recording.markers)
        return figure if path is None else figure.save(Path(path), inputs=[self._recording.path])

    def to_frame(self) -> DataFrame:
        """Every cleaned value, against `time_s` or without a rate `sample`.

        `attrs` has the "units", and the "findings", which `from_series` takes over.
        """
        stream = self._stream()
        [values], [summary] = stream.arrays(_MOST_FRAME_ROWS), stream.summaries
        frame = data_frame({self.name: values}, index=np.arange(len(values))).rename_axis("sample")
        if summary.timing.rate_hz:
            frame = frame.set_axis(summary.timing.seconds(frame.index)).rename_axis("time_s")
        frame.attrs["units"] = {self.name: self.unit}
        frame.attrs["findings"] = [vars(f).copy() for f in stream.findings if f.channel in (None, self.name)]
        return frame

    def _stream(self) -> ProcessedRecording:
        return ProcessedRecording(self._recording, [self._spec], even_time=False)

    def _summary(self, spec: SignalSpec, **wanted: Any) -> tuple[ChannelSummary, tuple[Finding, ...]]:
        [summary] = scan(self._recording, [replace(spec, **wanted)])
        of_file = (each for each in self._recording.findings if each.channel in (None, spec.name))
        return summary, merge_findings(of_file, summary.findings)

    def _stress(self, modulus_mpa: float | None, **wanted: Any) -> tuple[ChannelSummary, tuple[Finding, ...]]:
        require_rate(self._recording, self._spec.index)
        spec = as_stress(self._recording, self._spec, modulus_mpa)
        summary, findings = self._summary(spec, cycles=True, envelope_points=ENVELOPE_POINTS, **wanted)
        with error_context(self._recording.path):
            return _with_samples(summary), merge_findings(findings, idle_stretches(summary))


def _with_samples(summary: ChannelSummary) -> ChannelSummary:
    if summary.statistics.samples - summary.statistics.invalid < 2:
        cure = "Check the gauge, or pick another `channel` or `windows_s`"
        raise ValueError(f"channel {summary.name!r} has fewer than two valid samples. {cure}.")
    return summary
