"""Tables in which several sensors take turns, with a column that says whose row it is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from boomcore.arrays import Floats
from boomcore.findings import Finding
from boomcore.units import is_unit
from daq.errors import DaqError
from daq.formats.headings import is_counter_name, is_time_name
from daq.formats.text.cells import decoded
from daq.formats.text.detect.time_columns import plan_time
from daq.formats.text.layout import Column, Layout, Rows, joined
from daq.formats.text.parse.body import Body
from daq.formats.text.source import Source
from daq.formats.text.time_base import TimeReader
from daq.naming import some_of
from daq.options import ReadOptions

MAX_SENSORS = 1000
_FIRST_ROWS = 2000
_ROWS_BEFORE_A_CHANGE = 50
_SENSOR = (
    r"(?:sensor|gau?ge|channel|chan|ch|node|device|dev|probe|signal|tag|variable|parameter|quantity|metric|axis"
    r"|topic|imu|can|beacon|kanal|messstelle|датчик|канал)"
)
# "sensor" may as well head readings, and "id" the number of a row or a batch. "sensor_id" can do neither.
_SENSOR_ID = re.compile(
    rf"{_SENSOR}[ _.-]?(?:id|no\.?|nr\.?|num|number|index|idx|name|type|addr|address|#)", re.I
)
_SENSOR_WORD = re.compile(_SENSOR, re.IGNORECASE)
_ID = re.compile(r"id|name|type|source|addr|address|mac|location|_?field", re.IGNORECASE)
_STATE = re.compile(
    r"stat(?:e|us)|flag|alarm|mode|event|mark|comment|note|phase|step|stage|run|trial|cycle|lap|activity|unit"
    r"|direction|quality|valid",
    re.IGNORECASE,
)
_UNIT_NAME = re.compile(r"units?|einheit|одиниц[яі]", re.IGNORECASE)

Codes = NDArray[np.intp]


@dataclass(frozen=True)
class Sensor:
    """In an ordinary table all rows belong to one, which has no labels and no name."""

    labels: tuple[bytes, ...]
    first_rows: Rows
    name: str = ""
    unit: str | None = None
    unused: frozenset[int] = field(default_factory=frozenset)  # columns that it always leaves empty


def rows_by_sensor(rows: Rows, columns: tuple[int, ...]) -> dict[tuple[bytes, ...], Rows]:
    if not columns:
        return {(): rows}
    cells = [np.char.strip(rows.stamps[index], b' \t"') for index in columns]
    codes = np.zeros(rows.count, np.intp)
    for each in cells:
        codes = _codes(codes * rows.count + _codes(each))
    order = np.argsort(codes, kind="stable")
    groups = sorted(np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), key=lambda places: places[0])
    return {tuple(bytes(each[places[0]]) for each in cells): rows.taken(places) for places in groups}


def find_sensors(
    source: Source, layout: Layout, options: ReadOptions, head_bytes: int
) -> tuple[Layout, Rows, list[Sensor]]:
    """The layout with its labels, the first rows and the sensors. A table with labels is read through."""
    texts = tuple(layout.indices("text"))
    sample = Body(source, replace(layout, labels=texts)).first_rows(head_bytes)
    whole = layout, sample, [Sensor((), sample)]
    if sample.count < 4 or layout.only_table or options.time_column == "none":
        return whole
    labels, doubtful = _label_columns(source, layout, sample, options)
    for later in () if labels else _first_changes(source, replace(layout, labels=texts), sample):
        labels, doubts = _label_columns(source, layout, later, options)
        doubtful = doubtful or doubts
        if labels:
            break
    if not labels:
        return replace(layout, findings=(*layout.findings, *doubtful)), *whole[1:]
    units = [index for index in texts if _holds_units(layout.columns[index], sample.stamps[index])][:1]
    columns = (replace(each, kind="text") if at in labels else each for at, each in enumerate(layout.columns))
    long = replace(layout, columns=tuple(columns), labels=(*labels, *units))
    sensors = _all_sensors(source, long, len(labels), [layout.columns[index] for index in labels])
    if len(sensors) < 2:
        return whole
    titles = " and ".join(repr(layout.columns[index].name or f"column {index + 1}") for index in labels)
    message = (
        f"The rows were sorted by {titles} into {some_of([sensor.name for sensor in sensors])}. "
        "Give `time_column='none'` to read the columns as they stand."
    )
    return (
        replace(long, findings=(*layout.findings, Finding("long_format", message, "note"))),
        sample,
        sensors,
    )


def _first_changes(source: Source, layout: Layout, sample: Rows) -> Iterator[Rows]:
    """The rows around the first change of each column that may label them but starts with one value."""
    steady = {
        index: _cells(sample, index)[0]
        for index, column in enumerate(layout.columns)
        if column.kind == "text"
        or (column.kind == "number" and (_ID.fullmatch(column.name) or _SENSOR_WORD.fullmatch(column.name)))
        if _may_label(column, index, sample)
        and len(np.unique(_cells(sample, index))) == 1
        and not (column.kind == "text" and _holds_units(column, sample.stamps[index]))
    }
    kept: list[Rows] = []
    blocks = ([rows] for rows, _ in Body(source, layout).rows() if rows.count)
    for block in chain(blocks, [[]]) if steady else ():  # the empty one marks the end
        rows = joined([*kept, *block])
        for index, first in list(steady.items()):
            cells = _cells(rows, index)
            filled = cells != b"" if index in rows.stamps else np.isfinite(cells)
            changes = np.flatnonzero(filled & (cells != first))
            if len(changes) and (not block or changes[0] + _FIRST_ROWS <= rows.count):
                del steady[index]
                around = np.flatnonzero(filled[: changes[0] + _FIRST_ROWS])
                yield rows.taken(around[around >= changes[0] - _ROWS_BEFORE_A_CHANGE])
        if not steady:
            return
        kept = [rows.taken(np.arange(rows.count)[-_FIRST_ROWS - _ROWS_BEFORE_A_CHANGE :])]


def _cells(rows: Rows, index: int) -> NDArray:
    return rows.numbers[index] if index in rows.numbers else rows.stamps[index]


def _holds_units(column: Column, cells: NDArray[np.bytes_]) -> bool:
    return bool(_UNIT_NAME.fullmatch(column.name)) or (
        all(is_unit(decoded(each).strip()) for each in set(cells)) and not column.name
    )


def _all_sensors(source: Source, layout: Layout, named_by: int, titles: list[Column]) -> list[Sensor]:
    firsts: dict[tuple[bytes, ...], Rows] = {}
    filled: dict[tuple[bytes, ...], set[int]] = {}
    for rows, _ in Body(source, layout).rows():
        for labels, own in rows_by_sensor(rows, layout.labels).items() if rows.count else ():
            if not any(labels[:named_by]):
                continue  # a damaged row, which is reported as such
            parts = [firsts[labels]] if labels in firsts else []
            if room := min(_FIRST_ROWS - sum(part.count for part in parts), own.count):
                firsts[labels] = joined([*parts, own.taken(np.arange(room))])
            filled.setdefault(labels, set()).update(i for i in own.numbers if not own.blank(i).all())
            if len(firsts) > MAX_SENSORS:
                cause = f"its rows are labelled with more than {MAX_SENSORS} different sensors"
                raise DaqError(source.path, cause, "Export only those needed, or each in a column of its own")
    return [
        Sensor(
            labels,
            rows,
            " ".join(map(_name, titles, map(decoded, labels))),
            decoded(labels[-1]) or None if len(labels) > named_by else None,
            frozenset(rows.numbers.keys() - filled[labels]),
        )
        for labels, rows in firsts.items()
    ]


def _name(title: Column, label: str) -> str:
    """A bare number would be taken for a channel's place in the list."""
    return f"{title.name or 'id'} {label}" if title.kind == "number" or label.isdecimal() else label


def _codes(cells: NDArray) -> Codes:
    return np.unique(cells, return_inverse=True)[1]


def _label_columns(
    source: Source, layout: Layout, sample: Rows, options: ReadOptions
) -> tuple[list[int], list[Finding]]:
    candidates = [
        index
        for index in layout.indices("text", "number")
        if _may_label(layout.columns[index], index, sample)
    ]
    if not candidates:
        return [], []
    plan = plan_time(source.path, layout, sample, options, lambda: iter(()))
    base = next((base for base in plan.bases.values() if base and base.notation != "count"), None)
    times = TimeReader(base, options.date_order).seconds(sample) if base else None
    readings = list(plan.bases)
    if times is None and readings and not layout.columns[readings[0]].name:
        first = sample.numbers[readings[0]]  # repeated stamps, which pass for time only once they are sorted
        if len(np.unique(first)) > 16 and np.mean(first[1:] >= first[:-1]) > 0.8 and len(readings) > 1:
            candidates = [index for index in candidates if index != readings[0]]
            times, readings = first, readings[1:]
    labels: list[int] = []
    doubtful = []
    places = np.arange(sample.count)
    for index in sorted(candidates, key=lambda index: index in sample.numbers):
        column = layout.columns[index]
        cells = _cells(sample, index)[places]
        values = [sample.numbers[each][places] for each in readings if each != index and each not in labels]
        if not values or (base and index in base.columns):
            continue
        turns = _Turns(_codes(cells), None if times is None else times[places], values)
        if _is_label(column, cells, turns):
            labels.append(index)
            places = places[turns.codes == np.bincount(turns.codes).argmax()]
        elif _ID.fullmatch(column.name) and turns.count > 1 and turns.recur:
            message = (
                f"Column {column.name!r} switches among {turns.count} values. If these are sensors, their "
                "readings are mixed in one channel, which adds false cycles; name that column 'sensor_id'."
            )
            doubtful.append(Finding("long_format", message))
    return sorted(labels), doubtful


def _may_label(column: Column, index: int, sample: Rows) -> bool:
    name = column.name
    if column.unit or _STATE.search(name) or is_time_name(name) or is_counter_name(name):
        return False
    if column.kind == "text":
        cells = sample.stamps[index]
        return np.mean(cells == b"") < 0.1 and len(set(cells)) <= sample.count / 2
    values = sample.numbers[index]
    values = values[np.isfinite(values)]
    few = len(values) > 0.9 * sample.count and len(np.unique(values)) <= sample.count / 2
    return bool(few and values.min() >= 0 and not (values % 1).any())


class _Turns:
    """How the values of a column follow one another, and what time and the readings do meanwhile."""

    def __init__(self, codes: Codes, times: Floats | None, readings: list[Floats]) -> None:
        self.codes, self._times, self._readings = codes, times, readings
        self.timed = times is not None
        self.count = int(codes.max()) + 1
        self._starts = np.flatnonzero(np.diff(codes, prepend=-1))
        self.recur = len(self._starts) >= 2 * self.count
        self.rows_in_a_turn = len(codes) / len(self._starts)
        runs = codes[self._starts]
        self.rotate = self.recur and bool(np.mean(runs[self.count :] == runs[: -self.count]) >= 0.9)
        order = np.argsort(codes, kind="stable")
        same = np.diff(codes[order]) == 0
        self._rows, self._own_last = order[1:][same], order[:-1][same]

    def overlap(self) -> bool:
        """Whether time stands or goes back as the value changes, but runs on for each value by itself."""
        if self._times is None or len(self._starts) < 2 or not len(self._rows):
            return False
        changes = self._starts[1:]
        across = self._times[changes] <= self._times[changes - 1]
        return bool(
            across.mean() >= 0.3 and np.mean(self._times[self._rows] > self._times[self._own_last]) >= 0.9
        )

    def readings_jump(self, factor: float) -> bool:
        """Whether a reading lies that much nearer to the last of its own label than to the row before it."""
        resumed = self._own_last < self._rows - 1
        rows, own_last = self._rows[resumed], self._own_last[resumed]
        for values in self._readings if len(rows) else ():
            values = np.nan_to_num(values).clip(-1e30, 1e30)
            if np.median(abs(values[rows] - values[rows - 1])) > factor * np.median(
                abs(values[rows] - values[own_last])
            ):
                return True
        return False


def _is_label(column: Column, cells: NDArray, turns: _Turns) -> bool:
    """The less its name says, the more its rows must show. A state or a stepped load also comes in turns."""
    name, is_text = column.name, column.kind == "text"
    if _SENSOR_ID.fullmatch(name) or (is_text and _SENSOR_WORD.fullmatch(name)):
        return True  # even with one value so far, since the rows may be sorted by it
    if turns.count < 2:
        return False
    if _ID.fullmatch(name):
        return turns.timed and (turns.recur or turns.overlap())
    in_order = turns.rotate and turns.rows_in_a_turn < 1.1
    if is_text:
        mixed = turns.recur and turns.rows_in_a_turn <= 4 and turns.readings_jump(5)
        return in_order or mixed or turns.overlap()
    if np.nanmax(cells) > turns.count + 1:  # no numbering from 0 or 1
        return (
            turns.rotate
            and turns.overlap()
            and (bool(_SENSOR_WORD.fullmatch(name)) or turns.readings_jump(5))
        )
    if _SENSOR_WORD.fullmatch(name):
        return turns.rotate or turns.overlap()
    if turns.rotate and turns.overlap():
        return turns.readings_jump(2)
    return not name and turns.timed and in_order and turns.readings_jump(5)
