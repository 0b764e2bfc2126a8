"""Choose the table to read in a file, and learn its layout."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats.text.cells import decoded, kind_of, split_cells
from daq.formats.text.detect.candidates import Candidate, FoundTable, real_tables
from daq.formats.text.detect.columns import Draft, describe
from daq.formats.text.detect.count_line import counted_series, without_count_line
from daq.formats.text.detect.instruments import Describer, describer_for
from daq.formats.text.detect.other_formats import refuse_other_formats
from daq.formats.text.detect.serial_monitor import Log, as_table
from daq.formats.text.detect.side_settings import find_side_settings
from daq.formats.text.detect.sniff import layout_of, sniff
from daq.formats.text.layout import Layout
from daq.formats.text.parse.body import Body
from daq.formats.text.source import Source, file_source
from daq.options import ReadOptions

HEAD_BYTES = 2**16
_MAX_HEAD_BYTES = 2**21
_MAX_HEAD_LINES = 20_000
_ENOUGH_ROWS = 20


class NoTableError(DaqError):
    """Text without rows of numbers."""


def locate_in_file(path: Path, options: ReadOptions, *, for_recording: bool = True) -> tuple[Source, Layout]:
    source, findings = file_source(path, options.encoding)
    head, _ = source.head(0, HEAD_BYTES)
    refuse_other_formats(path, head)
    describer = describer_for(head)
    log = None if describer else as_table(source, head)
    if describer:
        layout = _instrument_table(source, describer, options)
    elif for_recording and (series := counted_series(source, head, options)):
        source, layout = series
    elif log is None:
        layout = without_count_line(source, locate(source, options, for_recording=for_recording))
    else:
        source, layout = log.source, _log_table(log, options, for_recording)
    return source, replace(layout, findings=(*findings, *layout.findings))


def _heads(source: Source, start: int) -> Iterator[tuple[bytes, bool]]:
    """Ever longer heads, each with whether it is the last."""
    size = HEAD_BYTES
    while True:
        head, whole = source.head(start, size)
        lines = head.splitlines(keepends=True)
        yield (
            b"".join(lines[:_MAX_HEAD_LINES]),
            whole or size >= _MAX_HEAD_BYTES or len(lines) > _MAX_HEAD_LINES,
        )
        size = min(size * 8, _MAX_HEAD_BYTES)


def _table_number(path: Path, options: ReadOptions) -> int | None:
    if (text := options.table) is None:
        return None
    if not text.isdecimal() or not 1 <= int(text[:9]) <= 1000:
        raise DaqError(path, f"there is no table {text!r}", "Give `table` a number from 1")
    return int(text)


def _no_table(source: Source, start: int, found: int = 0) -> DaqError:
    if found:
        return DaqError(source.path, f"it has only {found} table(s)", "Give `table` a number up to that")
    head, whole = source.head(start, _MAX_HEAD_BYTES)
    if not head.strip():
        return NoTableError(source.path, "it is empty", "Export or copy it again")
    where = "it" if whole else f"its first {_MAX_HEAD_BYTES // 2**20} MB"
    cure = "Check that the export holds data; `separator` and `encoding` override what was detected"
    return NoTableError(source.path, f"no rows of numbers were found in {where}", cure)


def _next_table(source: Source, layout: Layout) -> int | None:
    body = Body(source, layout)
    for _ in body.rows():
        if body.further_table is not None:
            break
    return body.further_table


def _instrument_table(source: Source, describer: Describer, options: ReadOptions) -> Layout:
    start, wanted = 0, _table_number(source.path, options) or 1
    for found in range(wanted):
        for head, last in _heads(source, start):
            layout = describer(source.path, head, start, options)
            if last or (layout and head[layout.start - start :].count(b"\n") >= _ENOUGH_ROWS):
                break
        if layout is None:
            raise _no_table(source, start, found)
        if found + 1 == wanted:
            break
        if (following := _next_table(source, layout)) is None:
            raise _no_table(source, start, found + 1)
        start = following
    assert layout is not None
    return layout


def _log_table(log: Log, options: ReadOptions, for_recording: bool) -> Layout:
    if log.titles is None:
        layout = locate(log.source, replace(options, separator="\t"), for_recording=for_recording)
    else:
        head, _ = log.source.head(0, HEAD_BYTES)
        rows = [split_cells(decoded(line), "\t") for line in head.splitlines()]
        rows = [row for row in rows if len(row) == len(log.titles) and "text" not in map(kind_of, row)]
        draft = Draft("\t", 0, rows, log.titles, decimal=".")
        layout = replace(
            describe(log.source.path, draft, None), blanks_absent=log.one_by_one, only_table=True
        )
    return replace(layout, format="serial monitor log")


def _tables_from(
    source: Source, start: int, options: ReadOptions, for_recording: bool
) -> tuple[Candidate, list[FoundTable], list[Finding]]:
    for head, last in _heads(source, start):
        candidate, findings = sniff(source.path, head, start, options, for_recording=for_recording)
        tables = real_tables(candidate)
        rows = sum(len(table.rows) for table in tables if table.header or not table.named_rows)
        if last or (rows >= _ENOUGH_ROWS and tables[-1].rows[-1] > 0.8 * len(candidate.lines)):
            break
    return candidate, tables, findings


def locate(source: Source, options: ReadOptions, *, for_recording: bool) -> Layout:
    """The table that `options.table` numbers; by default the first that is not dwarfed by another."""
    side = find_side_settings(source.head(0, HEAD_BYTES)[0]) if for_recording else None
    if side is None or options.table is not None:
        return _locate(source, options, for_recording)
    options = replace(options, separator=options.separator or side.separator)
    return side.applied_to(_locate(side.hidden_in(source), options, for_recording))


def _locate(source: Source, options: ReadOptions, for_recording: bool) -> Layout:
    wanted = _table_number(source.path, options)
    start, passed = 0, 0
    while True:
        candidate, tables, findings = _tables_from(source, start, options, for_recording)
        if not tables:
            raise _no_table(source, start, passed)
        if wanted is None or wanted - passed <= len(tables):
            break
        passed += len(tables)
        following = _next_table(source, layout_of(source.path, candidate, tables[-1], options))
        if following is None:
            raise _no_table(source, start, passed)
        start = following
    if wanted is None:
        wanted = _main_table(tables) + 1
        if wanted > 1:
            message = f"Table {wanted} was read, not the smaller one(s) above it. Choose with `table`."
            findings.append(Finding("further_table", message, "note"))
    layout = layout_of(source.path, candidate, tables[wanted - passed - 1], options)
    return replace(layout, findings=(*findings, *layout.findings), joins_repeats=for_recording)


def _main_table(tables: list[FoundTable]) -> int:
    most_rows = max(len(table.rows) for table in tables)
    # Labelled rows above a longer table of plain numbers are its settings or its summary.
    labels_count = all(table.named_rows for table in tables if len(table.rows) == most_rows)
    return next(
        index
        for index, table in enumerate(tables)
        if len(table.rows) == most_rows
        or (
            len(table.rows) >= max(most_rows / 5, 3)
            and (not table.named_rows or (table.header and labels_count))
        )
    )
