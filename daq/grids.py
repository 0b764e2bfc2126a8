"""The cells of a small sheet as text, for lists that people type.

`read_table` finds a table by its numbers. A list may hold none, so here the caller finds the headings.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats import xlsx
from daq.formats.text.encoding import decode_text
from daq.head import read_head

MAX_BYTES = 10_000_000
_MAX_SHEET_XML_BYTES = 10 * MAX_BYTES
_MERGED = re.compile(rb"""<(?:\w{1,20}:)?mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_SEPARATORS = "\t;,|"
_INVISIBLE = re.compile("[\0\x1a\u00ad\u200b-\u200f\u2060\ufeff]")


@dataclass(frozen=True)
class Grid:
    """A sheet, or a text file split at one separator. The first row is the sheet's row 1."""

    rows: list[list[str]]
    sheet: str | None = None
    findings: tuple[Finding, ...] = ()


def read_grids(path: Path) -> Iterator[Grid]:
    """Each visible sheet of a workbook, or a text file under each separator that it may have."""
    head = read_head(path)
    if path.stat().st_size > MAX_BYTES:
        raise _too_large(path)
    if not xlsx.matches(head):
        text, findings = decode_text(path)
        yield from (Grid(_rows(path, text, each), None, tuple(findings)) for each in _SEPARATORS)
        return
    for sheet in xlsx.sheets_of(path)[1]:
        data = b""
        for lines, _ in () if sheet.hidden else sheet.lines(2**20):
            if len(data := data + lines) > MAX_BYTES:
                raise _too_large(path)
        yield Grid(_rows(path, data.decode(), "\t"), sheet.name)


def merged_cells(path: Path, grid: Grid) -> list[tuple[range, range]]:
    """The rows and columns, from 0, of each merged block. Only an .xlsx workbook tells them."""
    if grid.sheet is None or xlsx.format_of(path) != "xlsx":
        return []
    from openpyxl.utils import range_boundaries

    # openpyxl streams no merged ranges, and its full reader makes an object for each cell in them.
    with xlsx.open_workbook(path) as workbook, workbook[grid.sheet]._get_source() as source:
        text = source.read(_MAX_SHEET_XML_BYTES)
        if source.read(1):
            raise _too_large(path)
        blocks = [range_boundaries(each.decode()) for each in _MERGED.findall(text)]
    return [(range(top - 1, bottom), range(left - 1, right)) for left, top, right, bottom in blocks]


def _too_large(path: Path) -> DaqError:
    return DaqError(path, "it holds over 10 MB, too much for a list", "Save the list as a file of its own")


def _rows(path: Path, text: str, separator: str) -> list[list[str]]:
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise DaqError(path, f"line {reader.line_num} cannot be read ({error})", "Check its quotes") from None
