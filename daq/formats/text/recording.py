"""A table of text or spreadsheet cells as a recording."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.clock import Clock
from daq.errors import DaqError
from daq.formats.text.detect.locate import HEAD_BYTES
from daq.formats.text.detect.long_format import Sensor, find_sensors, rows_by_sensor
from daq.formats.text.detect.time_columns import plan_time
from daq.formats.text.layout import SIMULATED_TIME, Layout, Rows
from daq.formats.text.parse.body import Body
from daq.formats.text.parse.invalid import InvalidMarkers
from daq.formats.text.source import Source
from daq.formats.text.time_base import TimeBase, TimeReader
from daq.naming import listing
from daq.options import ReadOptions
from daq.recording import Block, Channel, Recording

_MANY_COLUMNS = 64
_CRITICAL_LOSS = 0.05
_GAP_ACCURACY = 0.2  # of a gap's length, as uneven stamps show it


@dataclass(frozen=True)
class _Place:
    """Where a channel's samples stand."""

    sensor: tuple[bytes, ...]  # the labels of its rows; none if every row is its own
    column: int
    base: TimeBase | None
    slow: bool


class TextRecording(Recording):
    def __init__(self, source: Source, layout: Layout, options: ReadOptions) -> None:
        layout, sample, sensors = find_sensors(source, layout, options, HEAD_BYTES)
        self._source, self._layout, self._options = source, layout, options
        fullest = max((sensor.first_rows for sensor in sensors), key=lambda rows: rows.count)
        plan = plan_time(
            source.path, layout, fullest, options, lambda: (rows for rows, _ in Body(source, layout).rows())
        )
        if options.time_column is None and not any(plan.bases.values()):
            _refuse_signals_in_rows(source, layout)
        self._counter = plan.counter
        self._counted: dict[tuple[bytes, ...], TimeReader] = {}  # the row counter of each sensor
        self._places: list[_Place] = []
        channels = [channel for sensor in sensors for channel in self._add_channels(sensor, plan.bases)]
        if not channels or not sample.count:
            cure = (
                "Check that the export holds data; `separator` and `time_column` override what was detected"
            )
            raise DaqError(source.path, "it has no rows of numbers besides time", cure)
        self._several_bases = len(set(plan.bases.values())) > 1
        findings = [*layout.findings, *plan.findings, *self._column_findings()]
        simulated = any(column.name == SIMULATED_TIME for column in layout.columns)
        metadata = layout.metadata | ({"simulated": "true"} if simulated else {})
        super().__init__(source.path, layout.format, channels, findings, metadata=metadata, options=options)
        firsts = {sensor.labels: sensor.first_rows for sensor in sensors}
        self._estimate_rates(self._block(firsts, range(len(channels)), _Pass(layout, options), 0.0))

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*super().findings, *self._lost_rows())

    def _lost_rows(self) -> list[Finding]:
        """Rows that the counter misses beyond the gaps in the stamps, so that their time is not left out."""
        lost = sum(self._hidden_rows(sensor, counter.rows_lost) for sensor, counter in self._counted.items())
        if not lost:
            return []
        message = (
            f"The row counter skips {lost} sample(s) where the time stamps show no gap. Their cycles are "
            "lost, and their time may stay in the duration, so the life may be too long."
        )
        grave = lost > _CRITICAL_LOSS * (lost + sum(each.rows_counted for each in self._counted.values()))
        return [Finding("rows_lost", message, "critical" if grave else "warning")]

    def _hidden_rows(self, sensor: tuple[bytes, ...], lost: int) -> int:
        shown = 0
        for index, timing in self._timings.items():
            if self._places[index].sensor != sensor:
                continue
            if timing.breaks and timing.rate_hz:
                sample, time_s = timing.breaks[-1]
                shown = max(shown, round(time_s * timing.rate_hz) - sample)
            elif any(each.kind == "time_gap" for each in self._time_findings[index]):
                return 0  # without a rate there is no life, and no length of a gap
        return lost - shown if lost > (1 + _GAP_ACCURACY) * shown else 0

    def _add_channels(self, sensor: Sensor, bases: dict[int, TimeBase | None]) -> list[Channel]:
        channels = []
        own = [index for index in bases if index not in sensor.unused]
        for number, index in enumerate(own, 1):
            column, base = self._layout.columns[index], bases[index]
            slow = bool(base) and _is_slow(sensor.first_rows, index)
            self._places.append(_Place(sensor.labels, index, base, slow))
            name = column.name or f"col{number}"
            if sensor.name:
                name = sensor.name if len(bases) == 1 else f"{sensor.name} {name}"
            channels.append(Channel(name, column.unit or sensor.unit, None if slow else column.rate_hz))
        return channels

    def _column_findings(self) -> list[Finding]:
        columns = self._layout.columns
        findings = []
        texts = [
            repr(column.name) if column.name else f"column {number}"
            for number, column in enumerate(columns, 1)
            if column.kind == "text"
            and not column.holds_settings
            and column.name != "Comment"
            and number - 1 not in self._layout.labels
        ]
        if texts:
            names = ", ".join(texts[:10])
            findings.append(Finding("columns_skipped", f"Columns of text are no channels: {names}.", "note"))
        slow = {place.column for place in self._places if place.slow}
        if slow and not self._layout.blanks_absent:
            names = listing([columns[index].name or f"column {index + 1}" for index in sorted(slow)])
            message = f"Filled only in every few rows, and so read at a lower rate: {names}."
            findings.append(Finding("slow_channel", message, "note"))
        return findings

    def _new_clock(self, index: int) -> Clock:
        base = self._places[index].base
        return Clock(
            self._stated_channels[index].rate_hz, self.forced_rate_hz, base.trust if base else "certain"
        )

    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        body, state = Body(self._source, self._layout), _Pass(self._layout, self._options)
        wanted = {self._places[index].sensor for index in indices}
        for rows, progress in body.rows():
            by_sensor = rows_by_sensor(rows, self._layout.labels) if rows.count else {}
            if by_sensor := {sensor: own for sensor, own in by_sensor.items() if sensor in wanted}:
                yield self._block(by_sensor, indices, state, progress)
            if self._counter:
                for sensor, own in by_sensor.items():
                    state.reader(sensor, self._counter).seconds(own)
        self._reading_findings += [*body.findings(), *state.findings()]
        self._counted = state.readers_of(self._counter)

    def _block(
        self,
        by_sensor: dict[tuple[bytes, ...], Rows],
        indices: Sequence[int],
        state: "_Pass",
        progress: float,
    ) -> Block:
        places = {index: self._places[index] for index in indices if self._places[index].sensor in by_sensor}
        clocks = {(place.sensor, place.base) for place in places.values() if place.base}
        stamps = {
            (sensor, base): state.reader(sensor, base).seconds(by_sensor[sensor]) for sensor, base in clocks
        }
        thinned: dict[tuple[int, bytes], NDArray[np.float64]] = {}
        raw, times_s = {}, {}
        for index, place in places.items():
            rows = by_sensor[place.sensor]
            own = stamps[place.sensor, place.base] if place.base else None
            raw[index] = state.markers.clear(index, rows.numbers[place.column])
            present = self._present(rows, place, raw[index], own)
            if present is not None:
                raw[index] = raw[index][present]
            if own is not None and present is not None:
                times_s[index] = thinned.setdefault((id(own), present.tobytes()), own[present])
            elif own is not None:
                times_s[index] = own
        return Block(raw, times_s, progress)

    def _present(self, rows: Rows, place: _Place, values: NDArray, times_s: NDArray | None) -> NDArray | None:
        """The rows in which a channel has a sample at all, valid or not; None for every row."""
        absent = rows.blanks.get(place.column) if self._layout.blanks_absent or place.slow else None
        if self._several_bases and times_s is not None:
            ended = np.isnan(times_s) & np.isnan(values)
            absent = ended if absent is None else absent | ended
        return ~absent if absent is not None and absent.any() else None


def _refuse_signals_in_rows(source: Source, layout: Layout) -> None:
    """Far more nameless columns than rows are samples, not channels."""
    numbers = layout.indices("number")
    if len(numbers) < _MANY_COLUMNS or any(layout.columns[index].name for index in numbers):
        return
    count = 0
    for rows, _ in Body(source, layout).rows():
        if (count := count + rows.count) > len(numbers) / 4:
            return
    cause = f"it has {len(numbers)} columns but only {count} row(s), so signals seem to run along the rows"
    cure = "Save it with one row for each sample, or give `time_column='none'` if each column is a channel"
    raise DaqError(source.path, cause, cure)


def _is_slow(sample: Rows, column: int) -> bool:
    """Whether the column has a value in every second row, or third, and so on."""
    spacing = np.diff(np.flatnonzero(~sample.blank(column)))
    return bool(
        len(spacing) >= 4 and np.median(spacing) > 1 and np.mean(abs(spacing - np.median(spacing)) <= 1) > 0.9
    )


class _Pass:
    """What one reading of the file has to remember from block to block."""

    def __init__(self, layout: Layout, options: ReadOptions) -> None:
        self._stated = layout.invalid_value if options.invalid_value is None else options.invalid_value
        self.markers = InvalidMarkers(self._stated, detect=True)
        self._date_order = options.date_order
        self._readers: dict[tuple[tuple[bytes, ...], TimeBase], TimeReader] = {}

    def reader(self, sensor: tuple[bytes, ...], base: TimeBase) -> TimeReader:
        if (sensor, base) not in self._readers:
            # All sensors count their days from the same first date.
            others = (each.stamps for (_, own), each in self._readers.items() if own == base)
            self._readers[sensor, base] = TimeReader(base, self._date_order, self._stated, next(others, None))
        return self._readers[sensor, base]

    def readers_of(self, base: TimeBase | None) -> dict[tuple[bytes, ...], TimeReader]:
        return {sensor: reader for (sensor, own), reader in self._readers.items() if own == base}

    def findings(self) -> list[Finding]:
        stamps = (each for reader in self._readers.values() for each in reader.stamps.values())
        return [
            *self.markers.findings(),
            *dict.fromkeys(each for reader in stamps for each in reader.findings),
        ]
