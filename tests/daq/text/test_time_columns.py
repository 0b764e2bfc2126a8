from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

SIGNAL = np.random.default_rng(0).normal(size=200).round(3)


def table(header, times, separator=","):
    return header + "".join(f"{time}{separator}{value}\n" for time, value in zip(times, SIGNAL, strict=False))


@pytest.mark.parametrize(
    ("header", "times", "rate_hz"),
    [
        ("", np.arange(200) / 4 + 0.05, 4),
        ("Time,a\n", np.arange(200) / 50, 50),
        ("Time,a\n", np.arange(200), 1),
        ("millis,a\n", np.arange(200) * 20 + 5000, 50),
        ("timeUs,a\n", np.arange(200) * 500, 2000),
        ("Elapsed [min],a\n", np.arange(200) / 2, 1 / 30),
        ("Час (мс),a\n", np.arange(200) * 2, 500),
        ("timestamp,a\n", np.arange(200) * 10 + 1_700_000_000_000, 100),
        ("timestamp,a\n", np.arange(200) / 8 + 1_700_000_000, 8),
        ("Date,a\n", np.arange(200) / 86400 + 45000.5, 1),
        ("x [s],a\n", np.arange(200) / 10, 10),
        ("", np.arange(200) * 10, None),
        ("Time,a\n", np.arange(200) * 10, None),
        ("Sample,a\n", np.arange(200), None),
    ],
)
def test_numeric_time(read, header, times, rate_hz):
    got = read(table(header, times))
    assert_array_equal(got.values, [SIGNAL])
    assert got.rates == [pytest.approx(rate_hz)]
    assert not got.kinds & {"time_jitter", "time_gap"}


def test_a_counter_needs_its_unit_or_a_rate(read):
    content = table("", np.arange(200) * 10)
    assert "`time_unit`" in read(content).message("time_unit")
    assert read(content, time_unit="ms").rates == [100]
    assert read(content, rate_hz=250).rates == [250]
    assert read(content, time_column="none").names == ["col1", "col2"]


def test_the_time_column_can_be_named(read):
    content = "a,k,Time\n" + "".join(f"{value},{index / 5},{index}\n" for index, value in enumerate(SIGNAL))
    for column in ("k", "2", 2):
        got = read(content, time_column=column)
        assert (got.names, got.rates) == (["a"], [5])


@pytest.mark.parametrize(
    "content",
    [
        table("Load (kN),a\n", np.arange(200) / 4),
        table("V1,V2\n", np.arange(200) / 4),
        table("T (°C),a\n", 20 + np.arange(200) / 100),
        table("Time_chan_1,a\n", SIGNAL[::-1]),
        table("", np.arange(200) // 10),
        "".join(f"{load} {2050 + 265.3 * load:.1f}\n" for load in range(7)),
        "".join(f"{load / 2} {2050 - 26.5 * load:.1f}\n" for load in [*range(20), *range(20)]),
    ],
    ids=["load", "unknown", "temperature", "named like time", "specimen", "calibration", "two passes"],
)
def test_other_rising_columns_are_channels(read, content):
    assert read(content).rates == [None, None]


@pytest.mark.parametrize(
    ("form", "separator"),
    [
        ("%Y-%m-%dT%H:%M:%S.%fZ", ","),
        ("%Y-%m-%d %H:%M:%S.%f+02:00", ","),
        ("%d.%m.%Y %H:%M:%S,%f", ";"),
        ("%d/%m/%Y %H:%M:%S.%f", ","),
        ("%m/%d/%Y %I:%M:%S.%f %p", ","),
        ("%d %b %Y %H:%M:%S.%f", "\t"),
        ("%Y/%m/%d,%H:%M:%S.%f", ","),
        ("%Y-%m-%d %H:%M:%S.%f", " "),
        ("%H:%M:%S.%f", ","),
        ("%M:%S.%f", ","),
    ],
)
@pytest.mark.parametrize("day", [datetime(2024, 1, 31), datetime(2024, 3, 4)])
def test_stamps_across_midnight(read, form, separator, day):
    start = day + timedelta(hours=23, minutes=59, seconds=55)
    got = read(
        table("", [(start + timedelta(seconds=index / 20)).strftime(form) for index in range(200)], separator)
    )
    assert_array_equal(got.values, [SIGNAL])
    assert got.rates == [pytest.approx(20)]
    assert got.recording.timing(0).even


def test_stamps_of_whole_seconds_on_faster_samples(read):
    got = read(table("Time,a\n", [f"10:00:{(index + 3) // 10:02}" for index in range(200)]))
    assert got.rates == [pytest.approx(10)]
    assert got.kinds == {"time_repeats"}


def test_milliseconds_in_a_column_of_their_own(read):
    got = read(
        table("Date;Time;ms;a\n", [f"01.05.2024;10:00:{i // 50:02};{i % 50 * 20}" for i in range(200)], ";")
    )
    assert (got.names, got.rates, got.kinds) == (["a"], [50], set())


def test_a_constant_duration_is_a_channel(read):
    got = read(table("t_s,Cycle time (s),a\n", [f"{index / 10},0.5" for index in range(200)]))
    assert (got.names, got.rates) == (["Cycle time", "a"], [10, 10])


def test_each_channel_has_the_time_column_before_it(read):
    lines = [
        f"{i / 100},{SIGNAL[i]}," + (f"{i / 10},{'nan' if i == 3 else i}" if i < 20 else ",")
        for i in range(200)
    ]
    got = read("time [s],a [N],time 2 [s],b [g]\n" + "\n".join(lines) + "\n")
    assert (got.names, got.rates, got.kinds) == (["a", "b"], [100, 10], set())
    assert_array_equal(got.values[1], [0, 1, 2, np.nan, *range(4, 20)])


def test_a_column_filled_in_every_tenth_row_is_a_slower_channel(read):
    got = read("t,a,b\n" + "".join(f"{i / 100},{SIGNAL[i]},{'' if i % 10 else -i}\n" for i in range(200)))
    assert got.rates == [100, 10]
    assert_array_equal(got.values[1], -np.arange(0, 200, 10))
    frame = got.recording.to_frame()
    assert_allclose(frame.index, np.arange(200) / 100)
    assert frame["b"].count() == 20


def test_the_time_column_beats_the_header_and_the_user_beats_both(read):
    content = table("Sample rate: 100 Hz\nTime,a\n", np.arange(200) / 50)
    got = read(content)
    assert got.rates == [50] and "100 Hz" in got.message("rate_contradicted")
    got = read(content, rate_hz=25)
    assert got.rates == [25] and "50 Hz" in got.message("rate_overridden")


def test_nanoseconds_labelled_as_seconds(read):
    got = read(table("Time (s),a\n", np.arange(200) * 20_000_000))
    assert got.rates == [50] and "nanoseconds" in got.message("time_unit")
