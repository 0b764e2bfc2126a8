"""Find the separator and the tables in the first lines of a file."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from daq.findings import DaqError, Finding
from daq.formats.text.cells import (
    ONE_COLUMN,
    SPACES,
    first_filled,
    is_comment,
    kind_of,
    logical_lines,
    split_cells,
    trimmed,
)
from daq.formats.text.columns import Draft, describe
from daq.formats.text.header import Header, find_header, is_rule, opens_table, stated_rate_hz
from daq.formats.text.layout import Layout
from daq.formats.text.units import is_unit
from daq.options import ReadOptions

_SEPARATORS = ("\t", ";", ",", "|", ONE_COLUMN, SPACES)  # in order of preference
_SEPARATOR_NAMES = {
    "tab": "\t",
    "\\t": "\t",
    "space": SPACES,
    "comma": ",",
    "semicolon": ";",
    "none": ONE_COLUMN,
}


@dataclass(frozen=True)
class Found:
    """One table, as line indices."""

    rows: list[int]
    start: int
    header: Header | None
    named_rows: bool  # rows start with text


class Reading:
    """The lines as one separator splits them."""

    def __init__(self, head: bytes, offset: int, separator: str, *, join_repeats: bool) -> None:
        self.separator = separator
        lines = logical_lines(head, separator, offset)
        self.offsets = [offset for offset, _ in lines]
        self.lines = [line for _, line in lines]
        self.cells = [split_cells(line, separator) for line in self.lines]
        self._join_repeats = join_repeats
        self._kinds = [[kind_of(cell) for cell in row] for row in self.cells]
        self.tables = self._tables()

    def score(self) -> float:
        """How cleanly this separator turns the lines into tables of numbers."""
        total = 0.0
        for table in real_tables(self):
            cleanness = sum(self._cleanness(row) for row in table.rows)
            total += cleanness * (1.2 if table.header and self.separator != ONE_COLUMN else 1)
        return total

    def is_prose(self, table: Found) -> bool:
        """A few lines with words and numbers, as any text has."""
        kinds = self._kinds[table.rows[0]]
        if "text" not in kinds:
            return len(table.rows) == 1 and not table.header and len(self.lines) > 5
        if self.separator == SPACES:
            return len(table.rows) < (10 if not table.header else 4 if table.header.first_line else 2)
        return not table.header and len(table.rows) < (
            10 if table.named_rows and kinds.count("number") < 2 else 2
        )

    def _cleanness(self, row: int) -> float:
        filled = [(cell, kind) for cell, kind in zip(self.cells[row], self._kinds[row], strict=True) if cell]
        texts = [cell for cell, kind in filled if kind == "text"]
        # Text that holds numbers beside another separator is a row that was split wrongly.
        missplit = sum(bool(re.search(r"[\t;]|\d,|,[-\d]", cell)) for cell in texts)
        return (
            (len(filled) - len(texts) + 0.5 * (len(texts) - missplit))
            / len(filled)
            * (0.5 if missplit else 1)
        )

    def _tables(self) -> list[Found]:
        alike: dict[tuple[int, bool], list[int]] = defaultdict(list)
        for index, cells in enumerate(self.cells):
            if self._is_row(index):
                alike[len(cells), self._is_named(index)].append(index)
        tables: list[Found] = []
        for rows in sorted(alike.values(), key=len, reverse=True)[:12]:
            # Rows of another width amid a larger table are its damaged rows, unless they have a header.
            for table in self._split(rows):
                if not any(self._is_part(table, other) for other in tables):
                    tables.append(table)
        return sorted(tables, key=lambda table: table.start)

    def _is_part(self, table: Found, other: Found) -> bool:
        inside = table.start <= other.rows[-1] + 1 and table.rows[-1] >= other.start
        top = other.header.first_line if other.header else other.start
        if table.header is None:
            return inside or top <= table.start <= other.start
        return top <= table.header.first_line <= other.start or (
            inside and table.header.titles == self.cells[top]
        )

    def _is_row(self, index: int) -> bool:
        kinds = self._kinds[index]
        has_value = "number" in kinds or ("stamp" in kinds and "missing" in kinds)
        return has_value and not is_comment(self.cells[index])

    def _is_named(self, index: int) -> bool:
        return kind_of(first_filled(self.cells[index])) == "text"

    def _split(self, rows: list[int]) -> list[Found]:
        tables = [self._start_table(rows, 0, 0)]
        for position, (before, row) in enumerate(pairwise(rows), 1):
            if row > before + 1 and len(tables) < 200 and self._is_new(tables[-1], before, row):
                tables.append(self._start_table(rows, position, before + 1))
            else:
                tables[-1].rows.append(row)
        return tables

    def _is_new(self, table: Found, before: int, row: int) -> bool:
        between = range(before + 1, row)
        header = table.header
        if header and any(
            trimmed(self.cells[each]) == trimmed(self.cells[header.first_line]) for each in between
        ):
            return not self._join_repeats and len(between) > header.last_line - header.first_line + 1
        lines = self.lines[before + 1 : row]
        return opens_table(lines, self.cells[row], self.separator, after_header=bool(header)) is not None

    def _start_table(self, rows: list[int], position: int, floor: int) -> Found:
        start = first = rows[position]
        named = self._is_named(first)
        while start > floor and self._continues_upward(start - 1, named):
            start -= 1
        firsts = sorted(
            (self.cells[row] for row in rows[position : position + 3]), key=lambda row: len(trimmed(row))
        )
        header = find_header(self.lines, floor, start, self.separator, firsts[(len(firsts) - 1) // 2])
        if header and named and header.first_line == start - 1 and "number" in self._kinds[start - 1]:
            header = None
        if header:
            start = next(
                index for index in range(header.last_line + 1, first + 1) if not is_rule(self.lines[index])
            )
        return Found([first], start, header, named)

    def _continues_upward(self, index: int, named: bool) -> bool:
        kinds = set(self._kinds[index]) - {"empty"}
        only_missing = kinds == {"missing"} and any(map(str.isalpha, self.lines[index]))
        return only_missing or (self._is_row(index) and self._is_named(index) == named)


def sniff(
    path: Path, head: bytes, offset: int, options: ReadOptions, *, for_recording: bool
) -> tuple[Reading, list[Finding]]:
    """The best way to split `head`, which starts at `offset`."""
    separator = _given_separator(path, head, options)
    if separator:
        return Reading(head, offset, separator, join_repeats=for_recording), []
    lines = head.splitlines(keepends=True)
    sample = head if len(lines) <= 300 else b"".join(lines[:200] + lines[-100:])
    candidates = [each for each in _SEPARATORS if each == ONE_COLUMN or each.encode() in sample]
    readings = {each: Reading(sample, offset, each, join_repeats=for_recording) for each in candidates}
    scores = {each: round(reading.score(), 6) for each, reading in readings.items()}
    separator, findings = max(scores, key=scores.__getitem__), list[Finding]()
    if separator in (",", ONE_COLUMN) and "," in readings and _commas_may_be_decimal(readings):
        separator, findings = _comma_role(path, readings[","], readings[ONE_COLUMN], options.decimal)
    if sample is head:
        return readings[separator], findings
    return Reading(head, offset, separator, join_repeats=for_recording), findings


def _given_separator(path: Path, head: bytes, options: ReadOptions) -> str | None:
    if options.separator is None:
        line = re.match(rb'"?sep=([\t;,|:])', head, re.IGNORECASE)
        return line[1].decode() if line else None
    separator = _SEPARATOR_NAMES.get(options.separator.lower(), options.separator)
    if len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0.+-' or separator.isalnum():
        cure = "Give one punctuation character, or tab, space or none"
        raise DaqError(path, f"{options.separator!r} cannot separate columns", cure)
    return separator


def _commas_may_be_decimal(readings: dict[str, Reading]) -> bool:
    whole, split = (
        max((len(table.rows) for table in readings[each].tables), default=0) for each in (ONE_COLUMN, ",")
    )
    return whole > 0 and whole >= 0.95 * split


def _comma_role(path: Path, split: Reading, whole: Reading, decimal: str | None) -> tuple[str, list[Finding]]:
    """Whether lines such as "12,5" are one number or two."""
    table = max(whole.tables, key=lambda table: len(table.rows))
    rows = [split.cells[row] for row in table.rows]
    pairs = [row for row in rows if len(row) > 1]
    titles = split_cells(table.header.titles[0], ",") if table.header else []
    if table.header and len(split.cells[table.header.first_line]) == 1:
        return ONE_COLUMN, []
    if (
        not pairs
        or decimal == ","
        or (len(titles) == 2 and is_unit(titles[1]) and len(titles[0]) > 1 and _spaced(table))
    ):
        return ONE_COLUMN, []
    if len(titles) > 1 or decimal == "." or any(len(pair) > 2 or "." in pair[1] for pair in pairs):
        return ",", []
    if len(pairs) < 0.9 * len(rows) or any(
        re.match(r"0\d|\d+[eE]", pair[1]) or pair[0] == "-0" for pair in pairs
    ):
        return ONE_COLUMN, []
    firsts = [int(pair[0]) for pair in pairs if re.fullmatch(r"[-+]?\d{1,18}", pair[0], re.ASCII)]
    steps = {after - before for before, after in pairwise(firsts)}
    counts_up = len(firsts) > 3 and min(steps) > 0 and (len(steps) == 1 or len(firsts) > 20)
    lengths = {len(pair[1]) for pair in pairs}
    example = whole.lines[table.rows[0]].strip()
    # Among many decimals, some would start with a zero, or some values would be whole.
    if counts_up or (len(pairs) >= 60 and max(lengths) <= 8 and lengths != {1}):
        message = (
            f"Lines such as {example!r} were read as two columns. If they are one number, give --decimal ','."
        )
        return ",", [Finding("number_format", message, "note" if counts_up else "warning")]
    if len(pairs) >= 60:
        message = f"Lines such as {example!r} were read as one number. If they are two, give --separator ','."
        return ONE_COLUMN, [Finding("number_format", message)]
    cause = f"{example!r} may be one number with a decimal comma, or two columns"
    raise DaqError(path, cause, "Give --decimal ',' for one number or --separator ',' for two")


def _spaced(table: Found) -> bool:
    return table.header is not None and ", " in table.header.titles[0]


def real_tables(reading: Reading) -> list[Found]:
    """Without the stray lines of a preamble or footer that happen to hold numbers."""
    tables = [table for table in reading.tables if not reading.is_prose(table)]
    if not tables:
        return []
    largest = max(tables, key=lambda table: (bool(table.header) or not table.named_rows, len(table.rows)))
    return [
        table
        for table in tables
        if table is largest or table.header or (not table.named_rows and len(table.rows) >= 3)
    ]


def layout_of(path: Path, reading: Reading, table: Found, options: ReadOptions) -> Layout:
    rows = [reading.cells[row] for row in table.rows]
    header, start, findings = table.header, table.start, []
    if header is None and _is_numbered_header(rows):
        header, start, rows = Header(rows[0], None, table.rows[0], table.rows[0]), table.rows[0] + 1, rows[1:]
    if header is None:
        findings = _unfitting_header(path, reading, start, rows)
    own_lines = [header.first_line, *([header.last_line] if header.units else [])] if header else []
    draft = Draft(
        reading.separator,
        reading.offsets[start],
        rows,
        header.titles if header else [],
        header.units if header else None,
        tuple(trimmed(reading.cells[line]) for line in own_lines),
    )
    layout = describe(path, draft, options.decimal)
    preamble = reading.lines[: header.first_line if header else start]
    if rate_hz := stated_rate_hz(preamble[::-1]):
        layout = replace(layout, columns=tuple(replace(column, rate_hz=rate_hz) for column in layout.columns))
    return replace(layout, findings=(*layout.findings, *findings))


def _is_numbered_header(rows: list[list[str]]) -> bool:
    """The 0, 1, 2 that pandas writes above columns without names."""
    labels = rows[0][1:] if rows[0][:1] == [""] else rows[0]
    fractional = len(rows) > 3 and all("." in cell for row in rows[1:4] for cell in row[-len(labels) :])
    return len(labels) > 1 and labels == [str(number) for number in range(len(labels))] and fractional


def _unfitting_header(path: Path, reading: Reading, start: int, rows: list[list[str]]) -> list[Finding]:
    above = trimmed(reading.cells[start - 1]) if start else []
    if len(above) < 2 or reading.separator == SPACES or any(kind_of(cell) != "text" for cell in above):
        return []
    width = len(trimmed(rows[0]))
    cause = f"the header has {len(above)} names but the rows have {width} values"
    if (
        reading.separator == ","
        and width > len(above)
        and not any("." in cell for row in rows for cell in row)
    ):
        cure = "If commas both separate columns and mark decimals, export it again with semicolons"
        raise DaqError(path, cause, cure)
    return [Finding("header_ignored", f"{cause.capitalize()}, so the columns are numbered instead.")]
