"""Workbooks. A sheet becomes lines of text, so that it is read by the same rules as a CSV file.

openpyxl streams an .xlsx. calamine reads .xls, .xlsb and .ods, but holds a whole sheet in memory.
"""

import datetime
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats.archive import member_sizes
from daq.formats.child_process import Library
from daq.head import read_head
from daq.naming import find_name, listing
from daq.options import ReadOptions
from daq.recording import Recording

if TYPE_CHECKING:
    from daq.formats.text.layout import Layout
    from daq.formats.text.source import Source

MAX_SHEET_BYTES = 2**31  # unpacked; a sheet is streamed
MAX_OTHER_PART_BYTES = 2**28  # unpacked; strings and styles are loaded whole
_MAX_ROWS = 2**20  # Excel's own limit
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_FIRST_PARTS = re.compile(rb"PK\x03\x04.{26}(xl/|\[Content_Types]\.xml|mimetype|content\.xml)", re.DOTALL)

Lines = Callable[[int], Iterator[tuple[bytes, float]]]


@dataclass(frozen=True)
class _Sheet:
    name: str
    hidden: bool
    lines: Lines


def matches(head: bytes) -> bool:
    # A part's name follows the 30 bytes of its header.
    return head.startswith(_COMPOUND_FILE) or (head.startswith(b"PK") and bool(_FIRST_PARTS.search(head)))


def is_document(zip_members: Collection[str]) -> bool:
    """Whether a ZIP file is an office document, and not an archive."""
    return "[Content_Types].xml" in zip_members or _zipped_format(zip_members) is not None


def _zipped_format(members: Collection[str]) -> str | None:
    if any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in members):
        return "xlsx"
    if "content.xml" in members and "mimetype" in members:
        return "ods"
    return "xlsb" if "xl/workbook.bin" in members else None


def open_file(path: Path, options: ReadOptions) -> Recording:
    from daq.formats.text.recording import TextRecording

    return TextRecording(*locate_in_workbook(path, options), options)


def locate_in_workbook(
    path: Path, options: ReadOptions, *, for_recording: bool = True
) -> tuple["Source", "Layout"]:
    """`options.table` is a sheet's name or number, and may end in ":2" for the second table on that sheet."""
    from daq.formats.text.detect.locate import NoTableError, locate
    from daq.formats.text.source import Source

    format, sheets = sheets_of(path)
    names = [sheet.name for sheet in sheets]
    candidates = [sheet.name for sheet in sorted(sheets, key=lambda sheet: sheet.hidden)]
    table = ""
    if options.table is not None:
        sheet, _, table = options.table.partition(":")
        candidates = [names[find_name(path, "sheet", sheet, names)]]
    found = []
    for name in candidates:
        source = Source(path, sheets[names.index(name)].lines)
        try:
            layout = locate(
                source, replace(options, separator="\t", table=table or None), for_recording=for_recording
            )
        except NoTableError:
            continue
        found.append((name, source, layout))
        if _is_data(source, layout):
            found = found[-1:]
            break
    if not found:
        cure = "Check the sheet; formulas have no values until the workbook is saved by a spreadsheet program"
        raise DaqError(path, f"no rows of numbers were found in {listing(candidates)}", cure)
    name, source, layout = found[0]
    findings = list(layout.findings)
    if len(names) > 1 and options.table is None:
        message = f"Sheet {name!r} was read. Choose with `table`: {listing(names)}."
        findings.append(Finding("further_table", message, "note"))
    return source, replace(
        layout, format=format, short_rows=True, findings=tuple(findings), metadata={"sheet": name}
    )


def _is_data(source: "Source", layout: "Layout") -> bool:
    """A cover sheet has a few labelled numbers; data has a header, or numbers from its first column on."""
    kinds = [column.kind for column in layout.columns if column.kind != "empty"]
    settings = kinds[:2] == ["text", "number"] and kinds.count("number") == 1
    return "number" in kinds and not settings and source.head(layout.start, 2**12)[0].count(b"\n") >= 2


@contextmanager
def open_workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    try:
        # Given a path, openpyxl would judge the file by its extension.
        with path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):
                workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield workbook
    except DaqError:
        raise
    except Exception as error:  # openpyxl passes on whatever the ZIP and XML layers raise
        cause = f"the workbook is damaged ({type(error).__name__}: {str(error)[:100]})"
        raise DaqError(
            path, cause, "Open it in a spreadsheet program and save it again, or as CSV"
        ) from error


def format_of(path: Path) -> str:
    if read_head(path).startswith(_COMPOUND_FILE):
        return "xls"
    sizes = member_sizes(path)
    if (format := _zipped_format(sizes)) is None:
        raise DaqError(
            path, "it is a document or an archive, but no workbook", "Save the table as .xlsx or CSV"
        )
    for part, size in sizes.items():
        limit = (
            MAX_SHEET_BYTES if part.startswith(("xl/worksheets/", "content.xml")) else MAX_OTHER_PART_BYTES
        )
        if size > limit:
            raise DaqError(path, f"a part of it unpacks to more than {limit // 2**20} MB", "Save it as CSV")
    return format


def sheets_of(path: Path) -> tuple[str, list[_Sheet]]:
    if (format := format_of(path)) != "xlsx":
        calamine = Library(f"an .{format} workbook", "python_calamine", "python-calamine")
        return format, calamine.load(path, partial(_whole_sheets, path))
    with open_workbook(path) as workbook:
        return format, [
            _Sheet(sheet.title, sheet.sheet_state != "visible", partial(_streamed_lines, path, sheet.title))
            for sheet in workbook.worksheets
        ]


def _whole_sheets(path: Path) -> list[_Sheet]:
    """Runs in a child: calamine aborts on a sheet that claims more cells than there is memory."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    with path.open("rb") as file:  # given a path, it would judge the file by its extension
        workbook = CalamineWorkbook.from_filelike(file)
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            rows = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            text = b"".join(data for data, _ in _lines(map(_as_written, rows), len(rows) or 1, 2**20))
            hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(_Sheet(about.name, hidden, partial(_held_lines, text)))
    return sheets


def _as_written(row: Iterable[object]) -> Iterator[object]:
    """calamine gives whole numbers as floats, and a stamp at midnight as a bare date."""
    for value in row:
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            yield int(value)
        elif type(value) is datetime.date:
            yield datetime.datetime.combine(value, datetime.time())
        else:
            yield value


def _held_lines(text: bytes, size: int) -> Iterator[tuple[bytes, float]]:
    start = 0
    while start < len(text):
        stop = text.find(b"\n", start + size) + 1 or len(text)
        yield text[start:stop], stop / len(text)
        start = stop


def _streamed_lines(path: Path, name: str, size: int) -> Iterator[tuple[bytes, float]]:
    with open_workbook(path) as workbook:
        sheet = workbook[name]
        stated_rows = sheet.max_row or _MAX_ROWS
        sheet.reset_dimensions()  # some writers state them wrongly
        yield from _lines(_quietly(islice(sheet.iter_rows(values_only=True), _MAX_ROWS)), stated_rows, size)


def _lines(values: Iterable[Iterable[object]], row_count: int, size: int) -> Iterator[tuple[bytes, float]]:
    rows = map(_texts, values)
    first_rows = list(islice(rows, 200))
    width = max(map(len, first_rows), default=0)
    lines, length = [], 0
    for number, cells in enumerate(chain(first_rows, rows), 1):
        lines.append("\t".join(cells + [""] * (width - len(cells))) + "\n")
        length += len(lines[-1])
        if length >= size:
            yield "".join(lines).encode(errors="replace"), min(number / row_count, 1.0)
            lines, length = [], 0
    yield "".join(lines).encode(errors="replace"), 1.0


def _quietly(rows: Iterator[tuple]) -> Iterator[tuple]:
    """openpyxl warns of styles and extensions that it drops, none of which matter here."""
    while True:
        with warnings.catch_warnings(action="ignore"):
            some = list(islice(rows, 200))
        if not some:
            return
        yield from some


def _texts(row: Iterable[object]) -> list[str]:
    cells = [_text(value) for value in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case float():
            # A further zero keeps 1.234 from looking like a thousands separator.
            return repr(value) + "0" * bool(_LIKE_THOUSANDS.fullmatch(repr(value)))
        case datetime.timedelta():
            return f"{value // datetime.timedelta(hours=1)}:{(datetime.datetime.min + abs(value)):%M:%S.%f}"
    text = re.sub(r"[\t\r\n]+", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
