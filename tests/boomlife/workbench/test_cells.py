"""Pasted blocks, names in use, and faults in the words of the tables."""

import tomllib

import pytest

from boomlife.language import use_language
from boomlife.workbench.cells import faults_in_cells, pasted, set_cells
from boomlife.workbench.columns import sheets
from boomlife.workbench.record import Record
from tests.boomlife.workbench.conftest import CAMPAIGN


def paste(record, row, column, text):
    data = record.editor.data
    set_cells(record, pasted(data, sheets(data)["gauges"], row, column, text))


def gauges(record):
    return tomllib.loads(record.path.read_text("utf-8"))["channels"]


def test_a_block_from_excel_is_one_step(folder):
    paste(record := Record(folder), 0, 1, '"Left\nroot"\t-1,5\t56\r\nHinge\t\t36\r\n')
    assert [(each["place"], each.get("position_m"), each["detail"]["curve"]) for each in gauges(record)] == [
        ("Left\nroot", -1.5, "en1993:56"),
        ("Hinge", None, "en1993:36"),
    ]
    record.undo()
    assert record.path.read_text() == CAMPAIGN


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        (1, "a\n" * 2001, "do not fit"),
        (1, "a\t" * 30, "do not fit"),
        (0, "G2\nG1", "Another row"),
        (0, "root\nroot", "Another row"),
        (0, "G1\nG2\nG1", "Another row"),
    ],
    ids=["too many", "too wide", "swapped", "twice", "twice in a new row"],
)
def test_a_block_is_refused_whole(folder, column, text, cause):
    with pytest.raises(ValueError, match=cause):
        paste(record := Record(folder), 0, column, text)
    assert (record.editor.data, record.path.read_text()) == (tomllib.loads(CAMPAIGN), CAMPAIGN)


def test_a_slip_in_a_name_does_not_give_a_gauge_its_neighbours_column(folder):
    with pytest.raises(ValueError, match="Another row"):
        set_cells(record := Record(folder), {("channels", 0, "name"): "G2"})
    set_cells(record, {("channels", 0, "name"): "root"})
    assert gauges(record)[0]["source"] == "G1"


@pytest.mark.parametrize(
    ("place", "value", "start"),
    [
        (("channels", 1, "detail", "kt"), "abc", "Gauges, G2, Kt: “abc” is not a number."),
        (("channels", 1, "detail", "kt"), -2.0, "Gauges, G2: kt is -2."),
        (("duty", 0, "share"), 85.0, "Duties, spraying, Share of the season: it must be at most 1."),
        (("duty", 0, "name"), None, "Duties, row 1, Duty: fill it in."),
        (("test", "date"), "05/06/2026", "Sprayer, Date of the test: “05/06/2026” is not a date."),
    ],
)
def test_a_fault_is_named_by_its_table_row_and_column(folder, place, value, start):
    set_cells(record := Record(folder), {place: value})
    [line] = faults_in_cells(record.editor.data)
    assert line.startswith(start)


def test_a_new_fold_asks_for_its_duties_in_ukrainian():
    data = tomllib.loads(CAMPAIGN) | {"transitions": [{"between": ["", ""], "per_hour": 1}]}
    with use_language("uk"):
        assert faults_in_cells(data)[0] == "Складання, рядок 1, Один режим: заповніть клітинку."


def test_a_fault_that_no_cell_shows_is_left_to_the_files_words():
    assert faults_in_cells(tomllib.loads(CAMPAIGN) | {"sprayr": {}}) == []


def test_a_longer_block_adds_its_rows_in_the_same_step(folder):
    paste(record := Record(folder), 1, 0, "G2\tHinge\t1\t36\r\nG3\tLug\t\t56\r\nG4\tTip\t9\t71\r\n\t\r\n")
    assert [(each["name"], each.get("position_m"), each["detail"]["curve"]) for each in gauges(record)][
        1:
    ] == [
        ("G2", 1, "en1993:36"),
        ("G3", None, "en1993:56"),
        ("G4", 9, "en1993:71"),
    ]
    record.undo()
    assert record.path.read_text() == CAMPAIGN


def test_folds_can_be_pasted_into_new_rows(folder):
    data = (record := Record(folder)).editor.data
    set_cells(record, pasted(data, sheets(data)["folds"], 0, 0, "a\tb\t2\nb\tc\t0,5"))
    assert record.editor.data["transitions"] == [
        {"between": ["a", "b"], "per_hour": 2},
        {"between": ["b", "c"], "per_hour": 0.5},
    ]


def test_a_form_does_not_grow():
    data = tomllib.loads(CAMPAIGN)
    with pytest.raises(ValueError, match="do not fit"):
        pasted(data, sheets(data)["sprayer"], 0, 0, "a\n" * 100)


def test_a_renamed_gauge_stays_out_of_the_estimates(folder):
    (folder / "campaign.toml").write_text(f'{CAMPAIGN}[places]\ntable = "fe.csv"\nwithout = ["G1"]\n')
    set_cells(record := Record(folder), {("channels", 0, "name"): "root"})
    assert tomllib.loads(record.path.read_text("utf-8"))["places"]["without"] == ["root"]


def test_a_stray_quote_swallows_no_rows(folder):
    paste(record := Record(folder), 0, 1, '"Root\t1\r\n"A" lug\t2\r\n')
    assert [(each["place"], each["position_m"]) for each in gauges(record)] == [('"Root', 1), ('"A" lug', 2)]
