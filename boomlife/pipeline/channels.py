"""A campaign's channels, bound to one recording as specs for the signal path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from boomcore import Finding, units
from boomlife.campaign.derived import Combiner
from boomlife.campaign.loading import Campaign
from boomlife.campaign.schema import Channel, Run
from boomlife.errors import InputError, error_context, explain
from boomlife.pipeline.cuts import unused_in, windows_of
from boomlife.signals.cuts import Cutter
from boomlife.signals.opening import require_rate
from boomlife.signals.spec import ChannelSource, SignalSpec
from boomlife.signals.stress import as_stress, with_unit
from calibration import Calibration, zero_from_quiet_span
from daq.opening import open_recording
from daq.recording import Recording
from processing.spans import ALWAYS, TimeSpans, counted_from

_DEFAULT_UNITS = {"strain": units.STRESS_UNIT, "acceleration": "m/s^2", "rate": "deg/s", "other": "-"}
_MAX_ZERO_SAMPLES = 10_000_000
_KEYS_THAT_DO_NOT_SCALE = {
    "unit",
    "modulus_mpa",
    "zero",
    "offset",
    "zero_span_s",
    "uncertainty",
    "gauge_factor",
    "logger_gauge_factor",
}


@dataclass(frozen=True)
class Sensor:
    """A campaign channel with its calibration files already read, so that it can travel to a worker."""

    settings: Channel
    calibration: Calibration | None
    cuts_s: TimeSpans = ()  # on the clock of the file that is read
    fault: str | None = None  # why that file cannot give this channel

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def source(self) -> str | int:
        return self.name if self.settings.source is None else self.settings.source

    @property
    def zero_span_s(self) -> tuple[float, float] | None:
        return self.settings.calibration.zero_span_s if self.settings.calibration else None

    @property
    def reading_unit(self) -> str | None:
        """A channel or a calibration that only names a unit or a modulus says what the readings are."""
        stated = self.settings.calibration
        if stated is None:
            return self.settings.unit
        return None if stated.model_fields_set - _KEYS_THAT_DO_NOT_SCALE else stated.unit or units.STRAIN_UNIT


def sensors_of(campaign: Campaign) -> list[Sensor]:
    sensors = []
    for channel in campaign.settings.channels:
        with error_context(f"{campaign.path}: channel {channel.name!r}"):
            stated, unit = channel.calibration, _DEFAULT_UNITS[channel.kind]
            calibration = stated.resolve(campaign.folder, default_unit=unit) if stated else None
            if calibration and channel.detail and calibration.unit != units.STRESS_UNIT:
                raise ValueError(
                    f"a life needs MPa, but the calibration gives {calibration.unit}. "
                    "For strain, add modulus_mpa to it; for a load, rig or mpa_per_load."
                )
        sensors.append(Sensor(channel, calibration))
    return sensors


def sensors_in(campaign: Campaign, run: Run, sensors: Sequence[Sensor]) -> tuple[Sensor, ...]:
    """Those that the run does not exclude whole, with their cuts on the run's clock."""
    cuts, kept = unused_in(campaign.settings, run), []
    for sensor in sensors:
        settings = sensor.settings
        if settings.cleaning and windows_of(settings, run):
            cleaning = settings.cleaning.model_copy(update={"windows_s": ()})
            settings = settings.model_copy(update={"cleaning": cleaning})
        kept.append(replace(sensor, settings=settings, cuts_s=cuts[sensor.name]))
    return tuple(each for each in kept if each.cuts_s != ALWAYS)


def from_time(sensors: Sequence[Sensor], start_s: float) -> tuple[Sensor, ...]:
    """The sensors with their cuts on the clock of a file that starts this far into the run."""
    return tuple(replace(each, cuts_s=counted_from(each.cuts_s, start_s)) for each in sensors)


def open_as_readings(path: Path, options: Mapping[str, Any], sensors: Sequence[Sensor]) -> Recording:
    """A campaign's calibration replaces one that was stored with the recording."""
    recording = open_recording(path, **options)
    calibrated = (each for each in found_in(recording, sensors) if each.calibration and not each.fault)
    recording.forget_calibration([recording.index_of(each.source) for each in calibrated])
    return recording


def found_in(recording: Recording, sensors: Sequence[Sensor]) -> list[Sensor]:
    """The sensors, with a fault for each whose name the file lacks.

    A number that it lacks is an error, because the other numbers may then mean other columns.
    """
    found = []
    for sensor in sensors:
        try:
            if not sensor.settings.derived:
                recording.index_of(sensor.source)
        except ValueError as error:
            if any(isinstance(each.source, int) for each in sensors):
                raise
            sensor = replace(sensor, fault=explain(error))
        found.append(sensor)
    return found


def zeroed(path: Path, options: Mapping[str, Any], sensors: Sequence[Sensor]) -> Sequence[Sensor]:
    """The sensors with the zeros of their quiet spans in this file, the first of a run, or with a fault."""
    if not any(sensor.zero_span_s for sensor in sensors):
        return sensors
    recording = open_as_readings(path, options, sensors)
    done = []
    for sensor in sensors:
        try:
            done.append(_zeroed(recording, sensor))
        except ValueError as error:
            done.append(replace(sensor, fault=explain(error)))
    return done


def _zeroed(recording: Recording, sensor: Sensor) -> Sensor:
    if not (sensor.zero_span_s and sensor.calibration):
        return sensor
    index, parts = recording.index_of(sensor.source), [np.empty(0)]
    start, end = (round(time_s * require_rate(recording, index)) for time_s in sensor.zero_span_s)
    if end > _MAX_ZERO_SAMPLES:
        raise InputError(
            recording.path, "zero_span_s ends over 1e7 samples in", "Choose a span near the start"
        )
    for block in recording.blocks([index]):
        parts.append(block.raw.get(index, parts[0]))
        if sum(map(len, parts)) >= end:
            break
    with error_context(f"{recording.path}: channel {sensor.name!r}"):
        raw = np.concatenate(parts)[:end]
        kept = Cutter(recording, index, sensor.cuts_s, None).next_kept(len(raw))
        # A standstill that is cut whole is still the zero. A cut in a small part of it is a fault.
        partly = kept is not None and 2 * kept[start:].sum() >= len(kept[start:])
        readings = recording.channels[index].to_values(
            raw[start:][kept[start:]] if kept is not None and partly else raw[start:]
        )
        return replace(sensor, calibration=zero_from_quiet_span(sensor.calibration, readings))


def spec_for(recording: Recording, sensor: Sensor, sensors: Sequence[Sensor], **wanted: Any) -> SignalSpec:
    """Refuses a campaign that the file contradicts. `sensors` hold the gauges of a derived channel."""
    channel, by_name = sensor.settings, {each.name: each for each in sensors}
    for name in (sensor.name, *(channel.derived.gauges if channel.derived else ())):
        if fault := by_name.get(name, sensor).fault:
            raise ValueError(fault)
    if derived := channel.derived:
        gauges = [_measured(recording, by_name[name]) for name in derived.gauges]
        combine = Combiner(derived, [gauge.unit for gauge in gauges])
        spec = SignalSpec(
            sensor.name, units.STRESS_UNIT, tuple(gauge.sources[0] for gauge in gauges), combine
        )
    else:
        spec = _measured(recording, sensor)
    return replace(
        spec, cleaning=channel.cleaning.build() if channel.cleaning else None, cuts_s=sensor.cuts_s, **wanted
    )


def _measured(recording: Recording, sensor: Sensor) -> SignalSpec:
    spec = replace(SignalSpec.of(recording, recording.index_of(sensor.source)), name=sensor.name)
    cure = (
        "Give the file's unit in its calibration, or a scale"
        if sensor.calibration
        else "Give it a calibration"
    )
    spec = with_unit(recording, spec, sensor.reading_unit, cure)
    if calibration := sensor.calibration:
        message = (
            "The file gives this channel as a stress already, and the campaign calibrates it again. "
            "If that is not meant, every stress and the life are wrong: remove the calibration."
        )
        twice = [Finding("calibrated_twice", message)] * bool(
            units.mpa_per(spec.unit) and not sensor.reading_unit
        )
        source = ChannelSource(spec.index, calibration)
        return SignalSpec(sensor.name, calibration.unit, (source,), findings=(*twice, *calibration.findings))
    if not sensor.settings.detail:
        return spec
    if not (units.mpa_per(spec.unit) or units.microstrain_per(spec.unit)):
        cause = f"channel {sensor.name!r} is in {spec.unit or 'no stated unit'}, and a life needs MPa"
        cure = 'Give it a calibration in the campaign, or unit = "MPa" if the values are already that'
        raise InputError(recording.path, cause, cure)
    return as_stress(recording, spec)
