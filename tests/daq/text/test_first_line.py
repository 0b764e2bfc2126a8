"""Lines at the top of a file that may be neither samples nor names."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

WAVE = np.round(10 * np.sin(np.arange(5000)), 2)


def column(values, end="\n"):
    return "".join(f"{value}{end}" for value in values)


@pytest.mark.parametrize("values", [WAVE, WAVE[:8], np.rint(WAVE).astype(int)])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_count_of_the_samples_is_skipped(read, values, end):
    got = read(f"  {len(values)}{end}" + column(values, end))
    assert_array_equal(got.values, [values])
    assert "number of rows" in got.message("lines_skipped")


def test_a_count_above_several_columns_is_skipped(read):
    got = read("50\n" + column(f"{value} {-value}" for value in WAVE[:50]))
    assert_array_equal(got.values, [WAVE[:50], -WAVE[:50]])


def test_a_count_that_does_not_fit_is_kept_with_a_warning(read):
    got = read("6000\n" + column(WAVE))
    assert_array_equal(got.values, [[6000, *WAVE]])
    assert "false cycle" in got.message("number_format")


def test_a_reading_that_happens_to_equal_the_count_stays(read):
    readings = [2048, *(2048 + np.rint(WAVE[:2048]).astype(int))]
    got = read(column(readings))
    assert_array_equal(got.values, [readings])
    assert not got.kinds


def test_columns_numbered_from_one(read):
    got = read("1 2 3\n" + column(f"{value} 0.5 1.5" for value in WAVE[:30]))
    assert got.names == ["1", "2", "3"]
    assert_array_equal(got.values[0], WAVE[:30])


def test_time_0_and_value_1_are_no_column_numbers(read):
    got = read(column(f"{step / 100:g},{np.cos(step):g}" for step in range(50)))
    assert (len(got.values[0]), got.values[0][0], got.rates) == (50, 1, [100])


def test_a_list_of_parameters_gives_way_to_the_data_below_it(read):
    parameters = "Parameter   Estimate   Deviation\n" + column(f"B{i}   1.5   0.25" for i in range(11))
    got = read(parameters + "\n\ny   x\n" + column(f"{value}   {-value}" for value in WAVE[:21]))
    assert got.names == ["y", "x"]
    assert_array_equal(got.values[0], WAVE[:21])


def test_a_prompt_is_no_name(read):
    assert read(">>> \n" + column(WAVE[:30])).names == ["col1"]
