"""Several cells at once: a block pasted from a spreadsheet, and the schema's faults in the tables' words."""

import csv
import io
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from boomlife.campaign.editing import CampaignEditor
from boomlife.campaign.schema import CampaignSettings
from boomlife.errors import as_keys
from boomlife.language import tr
from boomlife.workbench.columns import Column, Sheet, actual_place, entries_of, set_cell, sheets, value_at
from boomlife.workbench.record import Place, Record

MOST_PASTED_CELLS = 2000
_FAULTS_SHOWN = 10


def cell_at(data: Mapping[str, Any], sheet: Sheet, row: int, number: int) -> tuple[Place, Column]:
    column = sheet.columns[number if sheet.table else row]
    return actual_place(data, (sheet.table, row, *column.keys) if sheet.table else column.keys), column


def size_of(data: Mapping[str, Any], sheet: Sheet) -> tuple[int, int]:
    """Rows and columns."""
    if sheet.table:
        return len(entries_of(data, sheet.table)), len(sheet.columns)
    return len(sheet.columns), 1


def set_cells(record: Record, values: Mapping[Place, Any]) -> None:
    """As one step, which adds the rows that are missing.

    A name in use is refused: while two rows share it, neither keeps what refers to it.
    """
    data = record.editor.data if record.editor else {}
    taken = {
        (table, entry.get("name")): row
        for table in ("channels", "runs", "duty")
        for row, entry in enumerate(entries_of(data, table))
        if isinstance(entry.get("name"), str)
    }
    for place, value in values.items():
        renamed = place[2:] == ("name",) and value and value != value_at(data, place)
        if renamed and taken.setdefault((str(place[0]), value), int(place[1])) != place[1]:
            raise ValueError(tr("Another row has the name “{name}”. Choose another.", name=value))

    new_rows = {sheet.table: sheet.new_row for sheet in sheets(data).values() if sheet.table}

    def change(editor: CampaignEditor) -> None:
        for place, value in values.items():
            if (table := str(place[0])) in new_rows:
                for _ in range(len(entries_of(editor.data, table)), int(place[1]) + 1):
                    editor.add(table, new_rows[table] or {})
            set_cell(editor, place, value)

    record.edit(change, values)


def pasted(data: Mapping[str, Any], sheet: Sheet, row: int, number: int, text: str) -> dict[Place, Any]:
    """The values of a copied block, whose first cell goes to this row and column."""
    too_large = ValueError(tr("The copied cells do not fit here. Copy fewer cells."))
    try:
        block = [line or [""] for line in _lines(text)]
    except csv.Error:
        raise too_large from None
    rows, columns = size_of(data, sheet)
    while block and row + len(block) > rows and not "".join(block[-1]).strip():
        block.pop()
    fits_down = sheet.table or row + len(block) <= rows  # a table grows, a form does not
    fits = fits_down and number + max(map(len, block), default=0) <= columns
    if not fits or sum(map(len, block)) > MOST_PASTED_CELLS:
        raise too_large
    values = {}
    for down, line in enumerate(block):
        for across, typed in enumerate(line):
            place, column = cell_at(data, sheet, row + down, number + across)
            if column.kind != "fixed":
                values[place] = column.parsed(typed.strip())
    return values


def _lines(text: str) -> list[list[str]]:
    """Excel quotes a cell that holds a line break, but copies one that starts with a quote as it is."""
    try:
        return list(csv.reader(io.StringIO(text, newline=""), "excel-tab", strict=True))
    except csv.Error:
        return list(csv.reader(io.StringIO(text, newline=""), "excel-tab", quoting=csv.QUOTE_NONE))


def faults_in_cells(data: Mapping[str, Any]) -> list[str]:
    """Empty unless every fault lies in a table; the file's own keys then name the place better."""
    try:
        CampaignSettings.model_validate(data)
    except ValidationError as error:
        cells, lines = dict(_titled_cells(data)), []
        for fault in error.errors():
            if fault["type"] == "too_short" and error.error_count() > 1:
                continue  # a list with a bad item also counts as too short
            if fault["loc"] not in cells:
                return []
            lines.append(f"{cells[fault['loc']]}: {_cure(fault)}")
        return lines[:_FAULTS_SHOWN]
    return []


def _titled_cells(data: Mapping[str, Any]) -> Iterator[tuple[Place, str]]:
    """Each cell, and each row and part of a row that the schema checks as a whole."""
    for sheet in sheets(data).values():
        rows, columns = size_of(data, sheet)
        for row in range(rows):
            title = sheet.title
            if sheet.table:
                name = value_at(data, (sheet.table, row, "name"))
                title += f", {name or tr('row {number}', number=row + 1)}"
            for number in range(columns):
                place, column = cell_at(data, sheet, row, number)
                yield from ((place[:depth], title) for depth in range(2, len(place)))
                yield place, f"{title}, {column.title}"


def _cure(fault: Mapping[str, Any]) -> str:
    kind, typed, limits = fault["type"], fault["input"], fault.get("ctx", {})
    if kind == "missing" or typed == "":
        return tr("fill it in.")
    if kind == "value_error":
        return f"{as_keys(str(limits['error'])).rstrip('.')}."
    if kind in ("float_parsing", "float_type"):
        return tr("“{text}” is not a number. Type it without a unit or a thousands separator.", text=typed)
    if kind.startswith("date_"):
        return tr("“{text}” is not a date. Type it as 2026-05-14 or 14.05.2026.", text=typed)
    if kind == "greater_than":
        return tr("it must be over {limit}.", limit=f"{limits['gt']:g}")
    if kind == "greater_than_equal":
        return tr("it must be at least {limit}.", limit=f"{limits['ge']:g}")
    if kind == "less_than":
        return tr("it must be under {limit}.", limit=f"{limits['lt']:g}")
    if kind == "less_than_equal":
        return tr("it must be at most {limit}.", limit=f"{limits['le']:g}")
    return f"{fault['msg']}."
