"""Describe: the campaign's tables, edited as in a spreadsheet."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, ui

from boomlife.language import current_language, tr
from boomlife.welds import weld_guide
from boomlife.workbench.bench import Bench
from boomlife.workbench.cells import cell_at, faults_in_cells, pasted, set_cells, size_of
from boomlife.workbench.columns import Column, Sheet, entries_of, sheets, value_at
from boomlife.workbench.pages.starting import Starter
from boomlife.workbench.pages.widgets import (
    Following,
    attempt,
    banner,
    box,
    button,
    dialog,
    drawing,
    tabs,
    tell,
    words,
)
from boomlife.workbench.record import Place

# The free AG Grid has no clipboard. An open editor pastes its own text.
# The cell goes along, because the grid's own event of a new focus may arrive after this one.
_PASTE = """event => {
    if (event.target.closest("input, textarea")) return;
    event.preventDefault();
    const cell = getElement(GRID).api.getFocusedCell(), text = event.clipboardData.getData("text/plain");
    emit({rowIndex: cell?.rowIndex, colId: cell?.column.getColId(), text});
}"""
# By itself, a list opens only at the third click.
_OPEN_LIST = """cell => cell.api.getEditingCells().length
    || cell.api.startEditingCell({rowIndex: cell.rowIndex, colKey: cell.column, key: "Enter"})"""


class DescribeScreen:
    def __init__(self, bench: Bench, go_to: Callable[[str], object]) -> None:
        self._bench, self._starter = bench, Starter(bench)
        self._focus: tuple[int, int] | None = None  # row and column
        self._grid: ui.aggrid | None = None
        self._rows_revision = -1
        with box("pane stack grow padded"):
            self._start = Following("stack centre", self._starter.draw_form)
            with box("bar") as self._heading:
                titles = {name: sheet.title for name, sheet in sheets({}).items()}
                self._tabs = tabs(titles, "gauges", self.tick).props("dense active-color=primary")
                ui.space()
                button(tr("Add recordings or lists…"), self._starter.ask, icon="playlist_add")
            self._starter.draw_progress()
            self._table = Following("stack grow", self._draw_table)
            self._state = Following("", self._draw_state).style("max-height: 30%; overflow: auto")

    @property
    def _data(self) -> dict[str, Any]:
        return self._bench.record.editor.data if self._bench.record.editor else {}

    @property
    def _sheet(self) -> Sheet:
        return sheets(self._data)[str(self._tabs.value)]

    def tick(self) -> None:
        bench, record = self._bench, self._bench.record
        self._starter.tick()
        self._start.visible = not record.exists
        self._heading.visible = self._table.visible = record.editor is not None
        if not record.exists:
            self._start.follow(bench.lists, len(bench.sources()))
        if record.editor:
            self._table.follow(self._sheet)
            if self._grid and self._rows_revision != record.revision:
                self._grid.run_grid_method("setGridOption", "rowData", self._rows())
        self._state.follow(record.revision, bench.assessment.error)

    def _draw_state(self) -> None:
        record = self._bench.record
        if record.problem:
            title = (
                tr("Not saved yet. Correct this, or press Undo.") if record.unsaved else tr("Needs attention")
            )
            in_file = self._bench.shortened(record.problem).replace(f"{record.path.name}: ", "")
            in_cells = faults_in_cells(self._data) if record.editor else []
            banner("fail", "\n".join(in_cells) or in_file, title)
        elif error := self._bench.assessment.error:
            banner(
                "warning", self._bench.shortened(error), tr("There is no verdict until this is put right.")
            )
        elif record.exists:
            words(tr("All is saved in {file}.", file=record.path), "faint")

    def _draw_table(self) -> None:
        sheet, self._focus = self._sheet, None
        if sheet.table:
            with box("bar"):
                button(tr("Add a row"), self._add_row, icon="add")
                button(tr("Remove the row"), self._remove_row, icon="delete")
                button(tr("Fill down"), self._fill_down, icon="south")
                if sheet.table == "channels":
                    button(tr("Weld class guide"), self._show_guide, icon="menu_book")
                words(sheet.hint, "faint grow")
            columns = [_definition(number, column) for number, column in enumerate(sheet.columns)]
            columns[0]["pinned"] = "left"
        else:
            value = _definition(0, Column((), "", 420))
            columns = [{"field": "title", "headerName": "", "width": 340, "editable": False}, value]
        options = {
            "columnDefs": columns,
            "rowData": self._rows(),
            ":getRowId": "row => row.data.id",
            "defaultColDef": {"sortable": False, "suppressMovable": True, "wrapHeaderText": True},
            "headerHeight": 44 if sheet.table else 0,
            "rowHeight": 28,
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "suppressNoRowsOverlay": True,
            "animateRows": False,
            "alwaysShowHorizontalScroll": bool(sheet.table),
        }
        self._grid = ui.aggrid(options, auto_size_columns=False).classes("grow")
        self._grid.on("cellValueChanged", self._on_edit, ["rowIndex", "colId", "newValue", "data"])
        self._grid.on("cellFocused", self._on_focus, ["rowIndex", "colId"])
        self._grid.on("paste", self._on_paste, js_handler=_PASTE.replace("GRID", str(self._grid.id)))

    def _rows(self) -> list[dict[str, Any]]:
        sheet, record, data = self._sheet, self._bench.record, self._data
        faulty, self._rows_revision, rows = record.faulty_places(), record.revision, []
        row_count, column_count = size_of(data, sheet)
        for row in range(row_count):
            cells: dict[str, Any] = {
                "id": str(row),
                "faulty": [],
                "count": len(entries_of(data, sheet.table or "")),
            }
            for number in range(column_count):
                place, column = cell_at(self._data, sheet, row, number)
                cells |= {f"c{number}": column.shown(value_at(data, place)), "title": column.title}
                if any(place[: len(each)] == each[: len(place)] for each in faulty):
                    cells["faulty"].append(f"c{number}")
            rows.append(cells)
        return rows

    def _on_focus(self, event: events.GenericEventArguments) -> None:
        if (row := event.args.get("rowIndex")) is not None and (column := event.args.get("colId")):
            self._focus = int(row), 0 if column == "title" else int(column[1:])

    def _on_edit(self, event: events.GenericEventArguments) -> None:
        sheet, row = self._sheet, int(event.args["rowIndex"])
        if event.sender is self._grid and event.args["data"]["count"] == len(
            entries_of(self._data, sheet.table or "")
        ):
            place, column = cell_at(self._data, sheet, row, int(event.args["colId"][1:]))
            attempt(lambda: self._set([place], column.parsed(str(event.args.get("newValue") or ""))))
        self._rows_revision = -1  # also after a refusal, the cell shows what the campaign holds
        self.tick()

    def _on_paste(self, event: events.GenericEventArguments) -> None:
        def paste() -> None:
            if not self._focus:
                raise ValueError(tr("Click a cell first."))
            set_cells(self._bench.record, pasted(self._data, self._sheet, *self._focus, event.args["text"]))

        self._on_focus(event)
        if self._grid:
            self._grid.run_grid_method("stopEditing", True)  # a list may be open
        attempt(paste)
        self.tick()

    def _set(self, places: list[Place], value: Any) -> None:
        set_cells(self._bench.record, dict.fromkeys(places, value))

    def _chosen(self) -> tuple[int, int]:
        if not self._focus or self._focus[0] >= len(entries_of(self._data, self._sheet.table or "")):
            raise ValueError(tr("Click a cell first."))
        return self._focus

    def _add_row(self) -> None:
        sheet, table = self._sheet, str(self._sheet.table)
        place = table, len(entries_of(self._data, table))
        self._bench.record.edit(lambda editor: editor.add(table, sheet.new_row or {}), [place])

    def _remove_row(self) -> None:
        table, (row, _) = str(self._sheet.table), self._chosen()
        place: Place = (table, row) if len(self._data[table]) > 1 else (table,)
        self._bench.record.edit(lambda editor: editor.set(place, None), [(table,)])

    def _fill_down(self) -> None:
        sheet, (row, number) = self._sheet, self._chosen()
        entries = entries_of(self._data, str(sheet.table))
        place, column = cell_at(self._data, sheet, row, number)
        if column.keys in (("name",), ("source",), ("file",), ("files",)):
            raise ValueError(tr("This column differs from row to row."))
        alike = [n for n in range(row + 1, len(entries)) if _kind(entries[n]) == _kind(entries[row])]
        self._set([cell_at(self._data, sheet, n, number)[0] for n in alike], value_at(self._data, place))

    def _show_guide(self) -> None:
        guide, entries = weld_guide(current_language()), entries_of(self._data, "channels")
        gauges = {n: str(each.get("name")) for n, each in enumerate(entries) if _kind(each) == "strain"}

        def choose(curve: str, advice: str) -> None:
            if not which.value:
                raise ValueError(tr("Choose a channel."))
            self._set([("channels", row, "detail", "curve") for row in which.value], curve)
            asked.close()
            tell(advice, lasting=True)  # a hole, for one, also needs its Kt

        with dialog(tr("Which joint is beside the gauge?"), "wide") as asked:
            with box("bar tight"):
                chosen = [self._focus[0]] if self._focus and self._focus[0] in gauges else []
                which = ui.select(gauges, label=tr("Gauges"), value=chosen, multiple=True).classes("grow")
                which.props("dense outlined use-chips options-dense")
                button(tr("All gauges"), lambda: which.set_value(list(gauges)))
                button(tr("Cancel"), asked.close)
            words(f"{guide.when_unsure} {guide.legend}")
            with box("joints"):
                for joint in guide.joints:
                    with box("figure stack joint", "gap: 4px"):
                        words(joint.name, "strong")
                        drawing(joint.svg)
                        words(joint.advice, "faint").style("flex: 1 0 auto")
                        curves = {joint.round_curve: joint.round_curve}
                        if joint.round_curve != joint.rectangular_curve:
                            curves = {
                                joint.round_curve: tr("Round tube: {curve}", curve=joint.round_curve),
                                joint.rectangular_curve: tr(
                                    "Rectangular: {curve}", curve=joint.rectangular_curve
                                ),
                            }
                        for curve, text in curves.items():
                            button(text, partial(choose, curve, joint.advice))
            words(f"{guide.gauge_advice} {guide.caution}", "faint")


def _kind(entry: dict[str, Any]) -> object:
    """Of a channel or of an event."""
    return entry.get("event") or entry.get("kind", "strain")


def _definition(number: int, column: Column) -> dict[str, Any]:
    definition = {
        "field": f"c{number}",
        "headerName": column.title,
        "width": column.width,
        "editable": column.kind != "fixed",
        "cellDataType": False,
        ":equals": "(a, b) => (a ?? '') === (b ?? '')",
        "cellClassRules": {":faulty": "cell => cell.data.faulty.includes(cell.colDef.field)"},
    }
    if column.choices is not None:
        values = ["", *column.choices.values()]
        definition |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": values}}
        definition[":onCellClicked"] = _OPEN_LIST
    return definition
