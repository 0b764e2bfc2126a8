"""Decide which columns are time, in what unit, and which channels each one times."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats.headings import is_time_name, time_unit_of
from daq.formats.text.detect.counters import counts_rows, find_counters, wrap_of
from daq.formats.text.detect.split_clocks import packed_clock, split_clock
from daq.formats.text.layout import Column, Layout, Rows
from daq.formats.text.stamps import DAY_S, has_clock, has_date
from daq.formats.text.time_base import TimeBase
from daq.naming import find_name
from daq.options import SECONDS_PER, ReadOptions

_UNIX_TIME = (1e9, 4e9)
_SPREADSHEET_DAYS = (30000, 70000)


@dataclass
class TimePlan:
    bases: dict[int, TimeBase | None]  # for each column that is a channel
    findings: list[Finding] = field(default_factory=list)
    counter: TimeBase | None = None  # a row counter beside a clock, which may skip where the clock does not


def plan_time(
    path: Path, layout: Layout, sample: Rows, options: ReadOptions, all_rows: Callable[[], Iterator[Rows]]
) -> TimePlan:
    """`sample` is the first rows. `all_rows` is called only for what they leave open."""
    numbers = layout.indices("number")
    if options.time_column == "none":
        return TimePlan(dict.fromkeys(numbers))
    findings: list[Finding] = []
    split = split_clock(layout, sample) if options.time_column is None else None
    if split:
        numbers = [index for index in numbers if index not in (*split.columns, *split.date)]
        labels = ", ".join(
            _label(layout.columns[index], index) for index in sorted({*split.columns, *split.date})
        )
        message = f"{labels} were read together as one clock. Give `time_column='none'` if they are signals."
        findings.append(Finding("time_column_guessed", message, "note"))
    timed = [index for index in numbers if _is_time(layout, index, sample)]
    if options.time_column is not None:
        chosen = _chosen_column(path, layout, options.time_column)
        timed = sorted(
            {chosen, *timed}
            & {chosen, *(index for index in numbers if layout.columns[index].name)}
            & set(numbers)
        )
    fractions = [index for index in numbers if _is_milliseconds_of_stamp(layout, index, sample)]
    timed = [index for index in timed if index not in fractions]
    calendar = [index for index in numbers if timed and index not in timed and _is_in_days(layout, index)]
    others = [index for index in numbers if index not in timed + fractions + calendar]
    counters = find_counters(layout, sample, others)
    channels = [index for index in others if index not in counters]
    if not channels and len(timed) == 1 and not layout.indices("stamp") and options.time_column is None:
        raise DaqError(
            path, "its only column of numbers is time", "Give `time_column='none'` if it is a signal"
        )
    guesses = {index: _column_base(layout, index, sample, options, all_rows) for index in timed}
    clocks = [split] if split else _stamp_bases(layout, sample, fractions)
    bases = sorted([*(base for base, _ in guesses.values()), *clocks], key=lambda base: base.columns)
    if options.time_column is not None:
        bases = [base for base in bases if chosen in base.columns] or [TimeBase((chosen,))]
    # A first column that counts under a name of its own stays a channel, but its skips are gaps too.
    leading = [index for index in channels[:-1] if index == 0 and _only_counts_up(layout, sample)]
    counter = next((_counter_base(layout, index, sample, options) for index in counters + leading), None)
    assigned = _assign(layout, channels, bases or ([counter] if counter else []))
    for base, guess in guesses.values():
        if guess and base in assigned.values():
            findings.append(guess)
    if counters and layout.format != "Campbell TOA5":
        names = ", ".join(_label(layout.columns[index], index) for index in counters)
        message = f"{names} counts the rows and is no channel. Give `time_column='none'` to keep it."
        findings.append(Finding("columns_skipped", message, "note"))
    return TimePlan(assigned, findings, counter if bases and counters else None)


def _only_counts_up(layout: Layout, sample: Rows) -> bool:
    values = sample.numbers[0]
    return (
        not layout.columns[0].unit and len(values) >= 20 and counts_rows(values) and _steps(values).min() > 0
    )


def _counter_base(layout: Layout, index: int, sample: Rows, options: ReadOptions) -> TimeBase:
    rate_hz = layout.columns[index].rate_hz or options.rate_hz
    base = TimeBase((index,), trust="unknown", notation="count", wraps_at=wrap_of(sample.numbers[index]))
    return replace(base, seconds_per_unit=(1 / rate_hz,), trust="certain") if rate_hz else base


def _column_base(
    layout: Layout, index: int, sample: Rows, options: ReadOptions, all_rows: Callable[[], Iterator[Rows]]
) -> tuple[TimeBase, Finding | None]:
    column, values = layout.columns[index], sample.numbers[index]
    if not options.time_unit and (packed := packed_clock(column, index, values, all_rows)):
        message = f"{_label(column, index)} was read as a time of day, hhmmss. Give `time_unit` if it is not."
        return packed, Finding("time_column_guessed", message, "note")
    base, finding = _numeric_base(column, index, values, options)
    if base.trust == "unknown" and not column.name and counts_rows(values):
        base = _counter_base(layout, index, sample, options)
    return base, finding


def _label(column: Column, index: int) -> str:
    return f"Column {column.name!r}" if column.name else f"Column {index + 1}"


def _chosen_column(path: Path, layout: Layout, wanted: str) -> int:
    names = [column.name or f"col{number}" for number, column in enumerate(layout.columns, 1)]
    index = find_name(path, "column", wanted, names, [column.unit for column in layout.columns])
    if layout.columns[index].kind not in ("number", "stamp"):
        raise DaqError(
            path, f"column {names[index]!r} holds neither numbers nor times", "Correct `time_column`"
        )
    return index


def _steps(values: NDArray) -> NDArray:
    return np.diff(values[abs(values) < 1e30])


def _rises(steps: NDArray) -> bool:
    return bool((steps > 0).any() and (steps < 0).sum() <= max(0.1 * (steps > 0).sum(), len(steps) > 3))


def _is_time(layout: Layout, index: int, sample: Rows) -> bool:
    column, steps = layout.columns[index], _steps(sample.numbers[index])
    if column.is_time is not None:
        return column.is_time
    if "hhmmss" in f"{column.name}{column.unit}".lower():
        return True
    if not column.name:
        has_names = any(each.name for each in layout.columns)
        return (
            index == layout.indices("number")[0]
            and not (has_names and counts_rows(sample.numbers[index]))
            and not wrap_of(sample.numbers[index])
            and _looks_like_time(sample, index)
            and _stands_for_time(layout, steps)
        )
    named, unit = is_time_name(column.name), time_unit_of("", column.unit)
    if column.unit and column.unit != "-" and not unit:
        return False
    if column.name.lower() in ("time", "zeit", "час", "время", "timestamp"):
        return True
    if column.name in ("T", "Ts", "H", "S", "h"):  # as likely a temperature, a height or a stress
        return bool(unit) or (index == 0 and _is_even(steps) and column.name == "T")
    if named and _is_even(-steps):  # the newest row first
        return True
    return bool(named or unit) and (
        _rises(steps) or (named and bool(unit) and (index == 0 or not len(steps)))
    )


def _stands_for_time(layout: Layout, steps: NDArray) -> bool:
    """Beside time stamps, a rising column is a second clock only if it rises at every row."""
    return not layout.indices("stamp") or bool((steps > 0).all())


def _is_even(steps: NDArray) -> bool:
    usual = np.median(steps) if len(steps) else 0
    return bool(usual > 0 and np.mean(abs(steps - usual) <= 0.02 * usual) >= 0.8)


def _looks_like_time(sample: Rows, index: int) -> bool:
    """Without a header. A load or a specimen number rises too, but in stages, or with its readings."""
    values, steps = sample.numbers[index], _steps(sample.numbers[index])
    others = [_steps(each) for other, each in sample.numbers.items() if other != index]
    if not others or not _rises(steps) or len(steps) < 2:
        return False
    follow = [each.any() and max(np.mean(each > 0), np.mean(each < 0)) >= 0.9 for each in others if len(each)]
    if all(follow) and len(values) < 200:
        return False
    if np.mean(steps > 0) >= 0.9:
        return _is_even(steps) or len(values) >= 20
    ticks = steps[steps != 0]
    return not _is_whole(values) and len(ticks) >= 20 and _is_even(ticks) and not (ticks < 0).any()


def _is_whole(values: NDArray) -> bool:
    return not (values[np.isfinite(values)] % 1).any()


def _is_milliseconds_of_stamp(layout: Layout, index: int, sample: Rows) -> bool:
    column, values = layout.columns[index], sample.numbers[index]
    if index - 1 not in layout.indices("stamp") or time_unit_of(column.name, column.unit) != "ms":
        return False
    whole_seconds = not any(re.search(rb":\d\d[.,]\d", cell) for cell in sample.stamps[index - 1][:20])
    return whole_seconds and not ((values < 0) | (values >= 1000)).any()


def _is_in_days(layout: Layout, index: int) -> bool:
    """The date and the time of day that MTS 793 writes beside its running time."""
    column = layout.columns[index]
    return column.unit in ("d", "day", "days") and is_time_name(column.name)


def _numeric_base(
    column: Column, index: int, values: NDArray, options: ReadOptions
) -> tuple[TimeBase, Finding | None]:
    if options.time_unit:
        return TimeBase((index,), (SECONDS_PER[options.time_unit],)), None
    if unit := time_unit_of(column.name, column.unit):
        return TimeBase((index,), (SECONDS_PER[unit],), "labelled" if unit == "s" else "certain"), None
    seconds_per_unit, reason = _guess_unit(column, values)
    said = f"{_label(column, index)} was taken as time"
    otherwise = "" if column.name else ", or `time_column='none'` if it is a signal"
    if seconds_per_unit is None:
        needed = not (options.rate_hz or column.rate_hz)
        message = f"{said}, but its unit is not stated. Give `time_unit` (often ms) or `rate_hz`{otherwise}."
        finding = (
            Finding("time_unit", message) if needed else Finding("time_column_guessed", f"{said}.", "note")
        )
        return TimeBase((index,), trust="unknown"), finding if needed or not column.name else None
    message = f"{said} in {reason}. Give `time_unit` if it is not{otherwise}."
    doubtful = reason == "seconds" and np.median(_steps(values)) >= 1 if len(_steps(values)) else False
    finding = Finding("time_column_guessed", message, "warning" if doubtful else "note")
    return TimeBase((index,), (seconds_per_unit,), "labelled" if reason == "seconds" else "certain"), finding


def _guess_unit(column: Column, values: NDArray) -> tuple[float | None, str]:
    steps = _steps(values)
    if not (steps > 0).any():
        return 1.0, "seconds"
    first, step = float(values[abs(values) < 1e30][0]), float(np.median(steps[steps > 0]))
    for unit in ("s", "ms", "us", "ns"):
        if _UNIX_TIME[0] <= first * SECONDS_PER[unit] <= _UNIX_TIME[1] and (unit != "s" or step <= 60):
            return SECONDS_PER[unit], f"{unit} since 1970"
    dated = re.search("date|datum|дата|stamp", column.name, re.IGNORECASE) or step < 2e-5
    if (
        dated
        and _SPREADSHEET_DAYS[0] <= first <= _SPREADSHEET_DAYS[1]
        and step <= 1
        and not _is_whole(values)
    ):
        return DAY_S, "days, as a spreadsheet counts them"
    # Whole numbers are as often milliseconds, microseconds or a count of samples.
    if _is_whole(values) and not (column.name and step == 1 and first <= 1):
        return None, ""
    return (1.0, "seconds") if step < 2 else (None, "")


def _stamp_bases(layout: Layout, sample: Rows, fractions: list[int]) -> list[TimeBase]:
    examples = {
        index: [cell.decode(errors="replace") for cell in sample.stamps[index][:9]]
        for index in layout.indices("stamp")
    }
    dates = [index for index, cells in examples.items() if any(map(has_date, cells))]
    clocks = [index for index, cells in examples.items() if any(map(has_clock, cells))]
    only_dates = [index for index in dates if index not in clocks]
    bases = [
        TimeBase((*only_dates[: index not in dates], index, *[index + 1] * (index + 1 in fractions)), (1e-3,))
        for index in clocks
    ]
    return bases or [
        TimeBase((index,)) for index in only_dates if len(set(examples[index])) == len(examples[index])
    ]


def _assign(layout: Layout, channels: list[int], bases: list[TimeBase]) -> dict[int, TimeBase | None]:
    """Each channel takes the nearest time column before it, or after it where time closes each group."""
    if not bases or not channels:
        return dict.fromkeys(channels)

    # Numbers of known unit are finer than a wall clock, which in turn beats a counter.
    def rank(base: TimeBase) -> int:
        if base.trust == "unknown" or base.notation == "count":
            return 2
        return int(layout.columns[base.columns[0]].kind == "stamp" or len(base.columns) > 1)

    best = min(map(rank, bases))
    bases = [base for base in bases if rank(base) == best]
    time_closes = bases[0].columns[0] > channels[0] and bases[-1].columns[0] > channels[-1]
    leaders = [
        base
        for position, base in enumerate(bases)
        if not position or any(bases[position - 1].columns[-1] < each < base.columns[-1] for each in channels)
    ]
    assigned: dict[int, TimeBase | None] = {}
    for channel in channels:
        fitting = _of_same_rate(layout, channel, bases, leaders, channels)
        before = [base for base in fitting if base.columns[-1] < channel]
        after = [base for base in fitting if base.columns[-1] > channel]
        assigned[channel] = next(iter(after + before[::-1] if time_closes else before[::-1] + after), None)
    return assigned


def _of_same_rate(
    layout: Layout, channel: int, bases: list[TimeBase], leaders: list[TimeBase], channels: list[int]
) -> list[TimeBase]:
    """Where the header gives each column's rate, a time column of another rate cannot be this channel's."""
    rate_hz = layout.columns[channel].rate_hz

    def fits(base: TimeBase) -> bool:
        following = next((each for each in channels if each > base.columns[-1]), channel)
        stated_hz = layout.columns[base.columns[0]].rate_hz or layout.columns[following].rate_hz
        return not (rate_hz and stated_hz) or stated_hz == rate_hz

    return list(filter(fits, leaders)) or list(filter(fits, bases))
