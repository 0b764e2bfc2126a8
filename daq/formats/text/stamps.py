"""Dates and times of day as seconds."""

import re

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*"
_DATE = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)"
    r"|(?P<first>\d\d?)(?P<mark2>[-/.])(?P<second_part>\d\d?)(?P=mark2)(?P<year2>\d{4}|\d\d)"
    rf"|(?P<day3>\d\d?)[- ](?P<name3>{_MONTH})[- ](?P<year3>\d{{4}}|\d\d)"
    rf"|(?P<name4>{_MONTH}) (?P<day4>\d\d?),? (?P<year4>\d{{4}})"
)
_CLOCK = (
    r"(?P<high>\d{1,3}):(?P<middle>\d\d?)(?::(?P<low>\d\d?))?(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt|(?P<zone_sign>[-+])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?"
)
_STAMP = re.compile(rf"(?:(?:{_DATE})(?:$|,? +|[T_-]))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII)
DAY_S = 86400.0


def is_stamp(cell: str) -> bool:
    return 0 < len(cell) < 64 and bool(_STAMP.fullmatch(cell))


def has_date(cell: str) -> bool:
    found = _STAMP.fullmatch(cell)
    return bool(found and _year_of(found))


def _year_of(found: re.Match[str]) -> str | None:
    return found["year"] or found["year2"] or found["year3"] or found["year4"]


def has_clock(cell: str) -> bool:
    found = _STAMP.fullmatch(cell)
    return bool(found and found["high"])


class StampReader:
    """Seconds since the start of the first day, for one column read from the top.

    >>> StampReader(None).read(np.array([b"31.12.2025 23:59:59,5", b"01.01.2026 00:00:00", b"?"]))
    array([86399.5, 86400. ,     nan])
    """

    def __init__(self, date_order: str | None) -> None:
        self.findings: list[Finding] = []
        self._order = date_order
        self._first_days: NDArray | None = None  # read day first, and month first

    def read(self, cells: NDArray[np.bytes_]) -> NDArray[np.float64]:
        days, seconds = _parse(cells)
        dated = ~np.isnan(days).all(axis=0)
        if not dated.any():
            return np.full(len(cells), np.nan)
        if self._first_days is None:
            self._first_days = days[:, dated.argmax(), None]
        days = days - self._first_days
        self._order = self._order or self._settle_order(days[:, dated])
        return days[int(self._order == "mdy")] * DAY_S + seconds

    def _settle_order(self, days: NDArray) -> str | None:
        """The order matters only once the date changes; then one reading is impossible or leaps a month."""
        if np.array_equal(days[0], days[1]):
            return None
        impossible = np.isnan(days).sum(axis=1)
        if impossible[0] != impossible[1]:
            return "dmy" if impossible[0] < impossible[1] else "mdy"
        order = "dmy" if np.nanmax(abs(days[0])) <= np.nanmax(abs(days[1])) else "mdy"
        message = f"Dates were read as {order}, which makes the record shortest. Give `date_order` if not."
        self.findings.append(Finding("date_order_guessed", message, "note"))
        return order


def _parse(cells: NDArray[np.bytes_]) -> tuple[NDArray, NDArray]:
    """Stamps of one shape have their digits in the same places, so each shape is read as a matrix."""
    days, seconds = np.full((2, len(cells)), np.nan), np.full(len(cells), np.nan)
    if not len(cells):
        return days, seconds
    characters = np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), -1)
    digits = characters - np.uint8(ord("0"))
    shapes = np.where(digits < 10, np.uint8(ord("0")), characters).view(cells.dtype).ravel()
    order = np.argsort(shapes, kind="stable")
    ordered = shapes[order]
    for rows in np.split(order, np.flatnonzero(ordered[1:] != ordered[:-1]) + 1):
        shape = shapes[rows[0]].decode("latin-1")
        start, end = len(shape) - len(shape.lstrip()), len(shape.rstrip())
        if start < end and (found := _STAMP.fullmatch(shape, start, end)):
            fields = _Fields(found, digits[rows])
            days[:, rows], seconds[rows] = fields.days(), fields.seconds()
    return days, seconds


class _Fields:
    def __init__(self, found: re.Match[str], digits: NDArray[np.uint8]) -> None:
        self._found, self._digits = found, digits

    def _number(self, *names: str) -> NDArray[np.int64]:
        """The first of these fields that the stamps have, or zeros."""
        value = np.zeros(len(self._digits), dtype=np.int64)
        start, end = next((self._found.span(name) for name in names if self._found[name]), (0, 0))
        for position in range(start, min(end, start + 9)):
            value = value * 10 + self._digits[:, position]
        return value

    def days(self) -> NDArray:
        found = self._found
        if not (year_text := _year_of(found)):
            return np.zeros((2, len(self._digits)))
        year = self._number("year", "year2", "year3", "year4") + (2000 if len(year_text) == 2 else 0)
        day, month = self._number("day", "first", "day3", "day4"), self._number("month", "second_part")
        if name := found["name3"] or found["name4"]:
            month += _MONTHS.index(name[:3].lower()) + 1
        day_first = day_number(year, month, day)
        return np.stack([day_first, day_number(year, day, month) if found["first"] else day_first])

    def seconds(self) -> NDArray:
        found = self._found
        high, middle = self._number("high"), self._number("middle")
        fraction = self._number("fraction") / 10 ** min(len(found["fraction"] or ""), 9)
        if found["fraction"] and not found["low"]:  # mm:ss.0, as a spreadsheet shows a time
            return high * 60 + middle + fraction
        if found["half"]:
            high = high % 12 + (12 if found["half"].lower() == "pm" else 0)
        zone_minutes = self._number("zone_hours") * 60 + self._number("zone_minutes")
        minutes = high * 60 + middle + (zone_minutes if found["zone_sign"] == "-" else -zone_minutes)
        return minutes * 60 + self._number("low") + fraction


def day_number(year: NDArray, month: NDArray, day: NDArray) -> NDArray[np.float64]:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    first, following = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (first + day <= following)
    return np.where(exists, first + day - 1, np.nan)
