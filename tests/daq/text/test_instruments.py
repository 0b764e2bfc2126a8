import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


def lvm(*segments, decimal="."):
    top = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\t\n"
    return (top + "".join(segments)).replace(".", decimal)


def segment(rows, steps="0.010000\t0.010000", units="g\tN", names="X_Value\ta\tb", samples="3\t3"):
    return (
        f"\t\nChannels\t2\t\t\nSamples\t{samples}\t\nY_Unit_Label\t{units}\t\nX_Dimension\tTime\tTime\t\n"
        f"X0\t0.0E+0\t0.0E+0\t\nDelta_X\t{steps}\t\n***End_of_Header***\t\t\t\n{names}\tComment\n{rows}"
    )


FIRST = "0.00\t1.5\t4.5\tstart\n0.01\t2.5\tNaN\n0.02\t3.5\t6.5\n"
SECOND = "0.03\t7.5\t8.5\n0.04\t9.5\t0.5\n"


@pytest.mark.parametrize("decimal", [".", ","])
def test_lvm_segments_are_joined(read, decimal):
    got = read(lvm(segment(FIRST), segment(SECOND, samples="2\t2"), decimal=decimal))
    assert (got.names, got.units, got.rates) == (["a", "b"], ["g", "N"], [100, 100])
    assert_array_equal(got.values, [[1.5, 2.5, 3.5, 7.5, 9.5], [4.5, np.nan, 6.5, 8.5, 0.5]])
    assert got.kinds == {"header_repeated"}


@pytest.mark.parametrize(
    "change", [{"steps": "0.020000\t0.020000"}, {"units": "g\tkN"}, {"names": "X_Value\tc\td"}]
)
def test_an_lvm_segment_with_other_settings_is_another_table(read, change):
    content = lvm(segment("\t1.5\t2.5\n\t3.5\t4.5\n"), segment("\t5.5\t6.5\n\t7.5\t8.5\n", **change))
    first, second = read(content), read(content, table="2")
    assert_array_equal(first.values, [[1.5, 3.5], [2.5, 4.5]])
    assert "further_table" in first.kinds
    assert_array_equal(second.values, [[5.5, 7.5], [6.5, 8.5]])
    assert second.rates[0] == (50 if "steps" in change else 100)


def test_lvm_with_an_x_column_for_each_channel(read):
    rows = "0.00\t1.5\t0.0\t5.5\n0.01\t2.5\t0.1\t6.5\n0.02\t3.5\t\t\n0.03\t4.5\n"
    got = read(lvm(segment(rows, "0.01\t\t0.1", "g\t\tN", "X_Value\ta\tX_Value\tb", "4\t\t2")))
    assert (got.names, got.units, got.rates, got.kinds) == (["a", "b"], ["g", "N"], [100, 10], set())
    assert [list(each) for each in got.values] == [[1.5, 2.5, 3.5, 4.5], [5.5, 6.5]]


def test_one_lvm_x_column_times_only_channels_of_its_rate(read):
    got = read(lvm(segment("0.00\t1.5\t5.5\n0.01\t2.5\t6.5\n0.02\t3.5\t\n", "0.01\t0.5")))
    assert (got.rates, [len(each) for each in got.values]) == ([100, 2], [3, 2])


def test_the_default_step_of_single_lvm_readings_is_no_rate(read):
    assert read(lvm(segment("\t1.5\t2.5\n\t3.5\t4.5\n", "1.000000\t1.000000", samples="1\t1"))).rates == [
        None,
        None,
    ]


def catman(names, units, steps, rows):
    top = "HBM_CATMAN_DATAFILE_40\n\n05/06/2025\n12:05\nCHANNELS: 4\nSEPARATOR: 9\nMAXLINES: 9   \n\n"
    zeros = "\t".join(["0  Zero"] * len(names.split("\t")))
    return f"{top}{names}\n{units}\n{steps}\n{zeros}\n\n{rows}"


def test_catman_channels_of_different_rates_and_lengths(read):
    rows = "0\t1.5\t0\t20.5\t\n0.01\t-1000000\t0.5\t21.5\t\n0.02\t3.5\t\t\t\n0.03\t4.5\t\t\t\n"
    names = "Time  1 - default sample rate\tSG CH=1\tTime  1 - slow sample rate\tOil"
    got = read(
        catman(names, "s\tµm/m\ts\t°C", "dt =10 ms\tdt =10 ms\tdt =500 ms\tdt =500 ms", rows).encode("cp1252")
    )
    assert (got.names, got.units, got.rates) == (["SG CH=1", "Oil"], ["µm/m", "°C"], [100, 2])
    assert_array_equal(got.values[0], [1.5, np.nan, 3.5, 4.5])
    assert_array_equal(got.values[1], [20.5, 21.5])


def test_catman_time_of_five_digits_is_not_taken_for_jitter(read):
    rows = "".join(f"{index % 7}\t{990 + index / 300:.5g}\t\n" for index in range(9000))
    got = read(
        catman("SG\tTime  1 - default sample rate", "mm\ts", "dt =3.33333333 ms\tdt =3.33333333 ms", rows)
    )
    assert got.rates == [pytest.approx(300)]
    assert got.recording.timing(0).even


def test_toa5_with_fractions_of_a_second(read):
    top = '"TOA5","Boom","CR1000X"\r\n"TIMESTAMP","RECORD","SG(1)","SG(2)"\r\n'
    top += '"TS","RN","microstrain",""\r\n"","","Smp","Smp"\r\n'
    stamps = [f"2024-05-01 12:00:{index // 20:02}" + f"{index % 20 / 20:g}"[1:] for index in range(100)]
    got = read(
        top + "".join(f'"{stamp}",{index},{index % 3},"NAN"\r\n' for index, stamp in enumerate(stamps))
    )
    assert (got.names, got.units, got.rates, got.kinds) == (
        ["SG(1)", "SG(2)"],
        ["microstrain", None],
        [20, 20],
        set(),
    )
    assert_array_equal(got.values[0], np.arange(100) % 3)


def test_mts_sections_are_joined_around_other_tables(read):
    def section(start, names="Time\tAxial Force", units="s\tkN"):
        rows = "".join(f"{index / 10}\t{index % 3}.5\n" for index in range(start, start + 5))
        return f"\nData Acquisition\t\t\tTime:\t{start}.2\ts\t5/1/2024 10:00:00\n{names}\n{units}\n{rows}"

    got = read(
        "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n"
        + section(0)
        + section(5)
        + section(70, "Peak\tValley", "kN\tkN")
        + section(10)
    )
    assert (got.names, got.units, got.rates) == (["Axial Force"], ["kN"], [10])
    assert_array_equal(got.values[0], np.arange(15) % 3 + 0.5)
    assert got.kinds == {"header_repeated", "further_table"}


VALUES = [(index * 37 % 11 - 5.5, index % 4) for index in range(30)]
CLOCKS = [f"12:00:{index // 10:02}.{index % 10}00 -> " for index in range(30)]


@pytest.mark.parametrize("clocked", [False, True])
@pytest.mark.parametrize(
    ("form", "names", "units"),
    [
        ("sg1:{},az:{}", ["sg1", "az"], [None, None]),
        ("sg1:{} az:{}", ["sg1", "az"], [None, None]),
        ("Load cell: {} kg\t| Raw value = {}", ["Load cell", "Raw value"], ["kg", None]),
        ("x: {}\r\ny: {}", ["x", "y"], [None, None]),
        ("{},{}", ["col1", "col2"], [None, None]),
        ("{} {}", ["col1", "col2"], [None, None]),
    ],
)
def test_serial_monitor_logs(read, form, names, units, clocked):
    lines = ["HX711 demo 2 is ready"] + [form.format(*each) for each in VALUES]
    lines.insert(10, "HX711 not found.")
    clocks = [CLOCKS[0], *CLOCKS[:9], CLOCKS[9], *CLOCKS[9:]] if clocked else [""] * 32
    got = read(
        "".join(
            f"{clock}{part}\r\n"
            for clock, line in zip(clocks, lines, strict=True)
            for part in line.split("\r\n")
        )
    )
    assert (got.names, got.units, got.rates) == (names, units, [10 if clocked else None] * 2)
    assert_array_equal(np.transpose(got.values), VALUES)
    assert "lines_skipped" in got.kinds


def test_a_clocked_log_with_its_own_header_and_counter(read):
    lines = [f"{clock}{index * 50},{VALUES[index][0]}\n" for index, clock in enumerate(CLOCKS)]
    got = read(f"{CLOCKS[0]}millis,load\n" + "".join(lines))
    assert (got.names, got.rates) == (["load"], [20])


def test_a_bare_counter_before_labelled_values(read):
    got = read(
        "".join(f"{index * 20},sg:{a},az:{b}\n" for index, (a, b) in enumerate(VALUES)), time_unit="ms"
    )
    assert (got.names, got.rates) == (["sg", "az"], [50, 50])


def test_a_partial_first_line_is_not_a_row(read):
    got = read("48,7.5\n" + "".join(f"{1000 + 10 * index},{a},{b}\n" for index, (a, b) in enumerate(VALUES)))
    assert_array_equal(np.transpose(got.values), VALUES)


def test_openscale(read):
    rows = "".join(f"{500 * index + 43},{a},kg,23.{b},\r\n" for index, (a, b) in enumerate(VALUES))
    got = read(f"Serial Load Cell Converter version 1.2\r\nReadings:\r\n{rows}", time_unit="ms")
    assert (got.units, got.rates) == (["kg", None], [2, 2])


@pytest.mark.parametrize(
    "folder", ["catman_ascii", "history", "hx711", "lvm", "phyphox", "reference", "semicolon", "toa5", "xlsx"]
)
def test_public_samples_agree_with_their_established_readers(read, samples, folder):
    manifest = json.loads((samples / "manifest.json").read_text(encoding="utf-8"))
    entries = [entry for entry in manifest if entry["file"].startswith(f"{folder}/")]
    assert entries
    for entry in entries:
        got = read(samples / entry["file"])
        assert len(got.names) == entry["data_channels_total"]
        for index, channel in enumerate(entry["channels"]):
            values = got.values[index]
            assert got.names[index] == ("col1" if folder == "history" else channel["name"])
            assert (got.units[index], len(values)) == (channel["unit"], channel["samples"])
            assert got.rates[index] == (
                entry["sample_rate_hz"] and pytest.approx(entry["sample_rate_hz"], rel=1e-4)
            )
            expected = np.array([channel[key] for key in ("first", "min", "max", "mean")], dtype=float)
            assert_allclose(
                [values[0], values.min(), values.max(), values.mean()], expected, rtol=1e-9, atol=1e-12
            )


@pytest.mark.parametrize(
    ("x_values", "doubted"), [(["", ""], True), (["0", "1"], True), (["0", "0.01"], False)]
)
def test_lvm_with_labviews_default_step_is_doubted(read, x_values, doubted):
    rows = "".join(f"{x}\t1.5\t2.5\n" for x in x_values)
    assert ("time_unit" in read(lvm(segment(rows, steps="1.000000\t1.000000"))).kinds) == doubted


def test_toa5_time_of_a_maximum_times_no_channel(read):
    top = "TOA5,rig\nTIMESTAMP,RECORD,a_Max,a_TMx,b\nTS,RN,N,N,V\n,,Max,TMx,Smp\n"
    rows = (
        f'"2024-05-01 10:{i:02}:00",{i},1.5,"2024-05-01 10:{i - 1:02}:{i * 17 % 60:02}",2.5\n'
        for i in range(1, 20)
    )
    got = read(top + "".join(rows))
    assert (got.names, got.kinds) == (["a_Max", "b"], {"columns_skipped"})
    assert_allclose(got.rates, 1 / 60)


def test_mts_793_date_and_time_of_day_are_no_channels(read):
    rows = "".join(f"45000\t{0.5 + i / 864000:.8f}\t{i / 10}\t{i % 3}.5\n" for i in range(30))
    got = read("Datum\tTageszeit\tLaufzeit\tKraft\nd\td\ts\tkN\n" + rows.replace(".", ","))
    assert (got.names, got.units, got.rates) == (["Kraft"], ["kN"], [10])
