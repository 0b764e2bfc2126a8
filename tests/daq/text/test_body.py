"""What turns up far past the lines that the sniffer saw."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from daq.formats.text.parse import arrow_parser

pytestmark = pytest.mark.usefixtures("small_chunks")
VALUES = np.random.default_rng(0).integers(-3000, 3000, (4000, 2)) / 4
LATE = 2500


def lines(separator=",", decimal="."):
    rows = [f"{index / 100:.2f}|{a:.2f}|{b:.2f}" for index, (a, b) in enumerate(VALUES)]
    return [line.replace(".", decimal).replace("|", separator) + "\n" for line in ["t_s|a|b", *rows]]


def with_line(text, *, replace=False, **dialect):
    content = lines(**dialect)
    content[LATE + 1 : LATE + 1 + replace] = [text]
    return "".join(content)


@pytest.mark.parametrize(
    ("separator", "decimal"), [(",", "."), (";", ","), ("\t", "."), ("  ", "."), (" ", ",")]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", " \n\n"])
def test_plain_lines_are_read_by_pyarrow(read, monkeypatch, separator, decimal, end):
    parsed, parse = [], arrow_parser.parse_with_arrow
    monkeypatch.setattr(
        arrow_parser, "parse_with_arrow", lambda *given: parsed.append(parse(*given)) or parsed[-1]
    )
    got = read("".join(lines(separator, decimal)).replace("\n", end))
    assert_array_equal(np.transpose(got.values), VALUES)
    assert (got.rates, got.kinds) == ([100, 100], set())
    assert sum(rows.count for rows in parsed) > 3000


@pytest.mark.parametrize("form", ["{:.0f}", "{:+.3f}", "{:14.6f}", "{:.7E}", "{!r}", "{:.18e}"])
def test_values_equal_pythons_to_the_last_bit(read, form):
    random = np.random.default_rng(0)
    values = random.choice([-1, 1], 20_000) * 10 ** random.uniform(-3, 7, 20_000)
    cells = [form.format(value) for value in values.tolist()]
    got = read("x\n" + "\n".join(cells) + "\n", invalid_value=np.nan)
    assert_array_equal(got.values[0], [float(cell) for cell in cells])


@pytest.mark.parametrize(
    "line",
    ["25.00,1.5\n", "25.00,1.5,2.525.01,3.5,4.5\n", "25.00,1\0\0\0\0\0\0\0\0\0003,4,5\n", "oops,1,2\n"],
)
def test_a_damaged_row_keeps_its_place_as_an_invalid_sample(read, line):
    got = read(with_line(line, replace=True))
    expected = VALUES.copy()
    expected[LATE] = np.nan
    assert_array_equal(np.transpose(got.values), expected)
    assert f"line {LATE + 2} " in got.message("rows_damaged")


@pytest.mark.parametrize("cell", ["1.2.3", "12x", "1_000", '"7'])
def test_an_unreadable_cell_spares_its_neighbours(read, cell):
    got = read(with_line(f"25.00,{cell},5\n", replace=True))
    assert np.flatnonzero(np.isnan(got.values[0])).tolist() == [LATE]
    assert (len(got.values[1]), got.values[1][LATE]) == (4000, 5)
    assert f"line {LATE + 2} " in got.message("cells_unreadable")


@pytest.mark.parametrize(
    "line",
    [
        "# paused\n",
        "#25.0,1,2\n",
        "SD card slow\n",
        "\nWarning, SD card, retrying\n",
        "t_s,a,b\n",
        "\nRun 2\nt_s,a,b\n",
    ],
)
def test_lines_between_rows_are_skipped_and_reported(read, line):
    got = read(with_line(line))
    assert_array_equal(np.transpose(got.values), VALUES)
    assert got.kinds == {"header_repeated" if "t_s,a" in line else "lines_skipped"}


@pytest.mark.parametrize("header", ["\nf,x,y\n", "f,x,y\n", "\nSpectrum\nf,x,y\nHz,g,g\n", "\n# f,x,y\n"])
def test_a_further_table_is_left_out_and_can_be_chosen(read, header):
    rows = lines()
    content = "".join([*rows[: LATE + 1], header, *(f"-{line}" for line in rows[LATE + 1 :])])
    first, second = read(content), read(content, table="2")
    assert_array_equal(np.transpose(first.values), VALUES[:LATE])
    assert first.kinds == {"further_table"}
    assert second.names == ["f", "x", "y"]
    assert_array_equal(np.transpose(second.values[1:]), VALUES[LATE:])


@pytest.mark.parametrize(("first", "second"), [("a\n1.5\n", "\nR2\n7\n"), ("a,b\n1.5,2\n", "R1,R2\n7,8\n")])
def test_a_late_header_with_digits_in_its_names(read, first, second):
    header, row = first.splitlines(keepends=True)
    got = read(header + row * 9000 + second)
    assert (list(got.values[0]), got.kinds) == ([1.5] * 9000, {"further_table"})


def test_a_message_near_the_top_does_not_split_the_table(read):
    content = lines()
    content.insert(9, "Warning, SD card, retrying\n")
    assert_array_equal(np.transpose(read("".join(content)).values), VALUES)


def test_the_same_names_with_other_units_are_another_table(read):
    got = read(with_line("t_s,a,b\ns,kN,kN\n").replace("t_s,a,b\n", "t_s,a,b\ns,N,N\n", 1))
    assert (len(got.values[0]), got.kinds) == (LATE, {"further_table"})


def test_rows_that_gain_a_column_for_good_are_critical(read):
    content = lines()
    got = read("".join(content[:LATE] + [line.replace("\n", ",1\n") for line in content[LATE:]]))
    assert [(finding.kind, finding.severity) for finding in got.recording.findings] == [
        ("footer", "critical")
    ]


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(("cell", "value"), [("1,5", 1.5), ("1.5", 1.5), ("−7", -7)])
def test_a_decimal_mark_that_first_appears_late(read, separator, cell, value):
    got = read(f"a{separator}b\n" + f"1{separator}2\n" * 20000 + f"{cell}{separator}2\n" * 20000)
    assert_array_equal(got.values[0], [1] * 20000 + [value] * 20000)


def test_the_other_decimal_mark_is_read_only_where_it_is_clear(read):
    got = read(with_line("25,00;1.5;1.234\n", replace=True, separator=";", decimal=","))
    assert_array_equal(np.transpose(got.values)[LATE], [1.5, np.nan])
    assert got.kinds == {"number_format", "cells_unreadable"}


@pytest.mark.parametrize(
    "ending",
    ["40.00,12.50,3", "40.00,12.50,31.2", "40.00,12", "40.00,12.50,", "4", "40.00,12.50,3" + "\0" * 600],
)
def test_a_cut_last_line_is_dropped(read, ending):
    got = read("".join(lines()) + ending)
    assert_array_equal(np.transpose(got.values), VALUES)
    assert got.kinds == {"truncated"}


def test_a_last_count_that_may_be_cut_is_pointed_out(read):
    assert read("2048\n2051\n" * 50 + "20").kinds == {"truncated"}
    assert read("2048\n2051\n" * 50 + "2050").kinds == set()


def test_an_open_quote_in_a_remark_swallows_no_rows(read):
    content = [line.replace("\n", ",ok\n") for line in lines()]
    content[LATE] = content[LATE].replace("ok", '"3 inch')
    content[LATE + 3] = content[LATE + 3].replace("ok", 'pipe"')
    assert_array_equal(np.transpose(read("".join(content)).values), VALUES)


def test_values_in_a_column_that_began_empty_are_reported(read):
    content = [line.replace("\n", ",5\n" if index > LATE else ",\n") for index, line in enumerate(lines())]
    assert "cells_unreadable" in read("".join(content)).kinds


def test_time_stamps_in_many_blocks(read):
    stamps = np.datetime64("2024-02-28T23:59:50") + np.arange(4000) * np.timedelta64(10, "ms")
    got = read("Time,a\n" + "".join(f"{stamp},{a}\n" for stamp, a in zip(stamps, VALUES[:, 0], strict=True)))
    assert (got.rates, got.kinds) == ([100], set())


def test_empty_cells_are_invalid_samples_and_empty_rows_are_none(read):
    content, expected = lines(), VALUES.copy()
    for row in (1000, 1007, LATE):
        content[row + 1], expected[row, 0] = f"{row / 100:.2f},,{VALUES[row, 1]}\n", np.nan
    content.insert(3000, ",,\n")
    got = read("".join(content))
    assert_array_equal(np.transpose(got.values), expected)
    assert got.kinds == set()
