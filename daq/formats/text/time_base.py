"""The columns that time a channel, and their cells as seconds."""

import functools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from boomcore.arrays import Floats
from daq.clock import UnitTrust
from daq.formats.text.layout import Rows
from daq.formats.text.stamps import DAY_S, StampReader, day_number


@dataclass(frozen=True)
class TimeBase:
    columns: tuple[int, ...]  # they add up, as a date, a time of day and its milliseconds do
    seconds_per_unit: tuple[float, ...] = (1.0,)  # of each column of numbers among them
    trust: UnitTrust = "certain"
    notation: Literal["plain", "hhmmss", "count"] = "plain"
    wraps_at: int | None = None  # for a count that starts over within the first rows
    date: tuple[int, ...] = ()  # the columns of year, month and day


def unpacked_seconds(hhmmss: Floats) -> Floats:
    """
    >>> unpacked_seconds(np.array([101555.5, 20240515000100])).tolist()
    [36955.5, 60.0]
    """
    with np.errstate(invalid="ignore"):
        return hhmmss % 1e6 // 1e4 * 3600 + hhmmss % 1e4 // 100 * 60 + hhmmss % 100


class TimeReader:
    """One time base, read from the top. `stamps` may be those of another reader of the same columns."""

    def __init__(
        self,
        base: TimeBase,
        date_order: str | None = None,
        invalid_value: float | None = None,
        stamps: dict[int, StampReader] | None = None,
    ) -> None:
        self.stamps = stamps or {index: StampReader(date_order) for index in base.columns}
        self.rows_counted = self.rows_lost = 0  # as a count shows
        self._base, self._invalid_value = base, invalid_value
        self._last_count = np.nan
        self._rows_since_count = 0
        self._wrapped = 0.0
        self._first_day = np.nan

    def seconds(self, rows: Rows) -> Floats:
        base = self._base
        parts = [
            self.stamps[index].read(rows.stamps[index]) for index in base.columns if index in rows.stamps
        ]
        numbers = [rows.numbers[index] for index in base.columns if index in rows.numbers]
        for values, factor in zip(numbers, base.seconds_per_unit, strict=False):
            if self._invalid_value is not None:
                values = np.where(values == self._invalid_value, np.nan, values)
            if base.notation == "count":
                values = self._unwrapped(values)
            parts.append(values if factor == 1 else values * factor)
        if base.notation == "hhmmss":
            return unpacked_seconds(parts[0])
        if base.date:
            parts.append(self._days(rows) * DAY_S)
        return functools.reduce(np.add, parts)

    def _days(self, rows: Rows) -> Floats:
        year, month, day = (
            np.nan_to_num(rows.numbers[index]).clip(0, 9999).astype(np.int64) for index in self._base.date
        )
        days = day_number(np.where(year < 100, year + 2000, year), month, day)
        if np.isnan(self._first_day) and len(days):
            self._first_day = np.fmin.reduce(days)
        return days - self._first_day

    def _unwrapped(self, counts: Floats) -> Floats:
        self.rows_counted += len(counts)
        known = np.flatnonzero(abs(counts) < 2**53)
        if not len(known):
            self._rows_since_count += len(counts)
            return np.full(len(counts), np.nan)
        steps = np.diff(counts[known], prepend=self._last_count)
        periods = np.zeros(len(steps))
        back = steps < 0
        if self._base.wraps_at:
            periods[back] = self._base.wraps_at
        else:  # a binary counter that overflows, as against a restart
            whole_bits = 2 ** np.ceil(np.log2(1 - steps[back]))
            periods[back] = np.where((whole_bits >= 256) & (steps[back] + whole_bits <= 3), whole_bits, 0)
        lost = steps + periods - np.diff(known, prepend=-1 - self._rows_since_count)
        self.rows_lost += int(lost[lost > 0].sum())
        unwrapped = np.full(len(counts), np.nan)
        unwrapped[known] = counts[known] + self._wrapped + np.cumsum(periods)
        self._wrapped += float(periods.sum())
        self._last_count, self._rows_since_count = counts[known[-1]], len(counts) - 1 - int(known[-1])
        return unwrapped
