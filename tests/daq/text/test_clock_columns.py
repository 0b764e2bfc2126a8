"""Row counters, and clocks that are written as plain numbers."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from lifecalc.assessment.verdict import verdict

WAVE = np.round(2 * np.sin(np.arange(3000) / 3), 3)
KEPT = np.delete(np.arange(3000), slice(2000, 2011))


@pytest.mark.parametrize(
    ("header", "row", "period"),
    [
        ("Sample,x\n", "{n},{v}", 10**9),
        (",x\n", "{n},{v}", 10**9),
        ("", "{n},{v}", 10**9),
        ("", "{v},{n}", 10**9),
        ("", "{n},{v}", 256),
        ("x,packet_count\n", "{v},{n}", 16),
        ("seq,x\n", "{n},{v}", 1024),
    ],
)
@pytest.mark.parametrize("stated", [True, False])
def test_a_skip_in_a_counter_is_a_gap(read, small_chunks, header, row, period, stated):
    got = read(
        "Sample rate: 100 Hz\n" * stated
        + header
        + "".join(row.format(n=i % period, v=WAVE[i]) + "\n" for i in KEPT)
    )
    assert_array_equal(got.values, [WAVE[KEPT]])
    assert "about 11 sample" in got.message("time_gap") and "time_jump_back" not in got.kinds
    timing = got.recording.timing(0)
    assert (timing.rate_hz, timing.breaks) == (
        (100, ((2000, pytest.approx(20.11)),)) if stated else (None, ())
    )


@pytest.mark.parametrize("clock_skips", [True, False])
def test_a_skip_beside_a_clock_is_reported_once(read, clock_skips):
    rows = (f"{n},{(n if clock_skips else i) / 100},{WAVE[n]}\n" for i, n in enumerate(KEPT))
    got = read("record,time_s,x\n" + "".join(rows))
    [gap] = [each for each in got.recording.findings if each.kind in ("time_gap", "rows_lost")]
    assert "11 sample" in gap.message and gap.kind == ("time_gap" if clock_skips else "rows_lost")


@pytest.mark.parametrize("in_a_gap", [0, 30])
@pytest.mark.parametrize(("lost", "severity"), [(20, "warning"), (400, "critical")])
def test_rows_lost_under_an_even_clock_withhold_a_narrow_pass(read, lost, severity, in_a_gap):
    def row(i):
        tick = i + in_a_gap * (i >= 500)
        return f"{tick + lost * (i >= 1500)},{tick / 100},{WAVE[i]}\n"

    findings = read("record,time_s,x\n" + "".join(map(row, range(2000)))).recording.findings
    [found] = [each for each in findings if each.kind == "rows_lost"]
    assert found.severity == severity and f"skips {lost} sample" in found.message
    assert verdict(1010, 1000, findings) == "unknown"
    assert verdict(2000, 1000, findings) == ("pass" if severity == "warning" else "unknown")


def test_a_counter_of_another_name_stays_a_channel_and_shows_its_gap(read):
    got = read("lfd,x\n" + "".join(f"{i},{WAVE[i]}\n" for i in KEPT), rate_hz=100)
    assert got.names == ["lfd", "x"] and "11 sample" in got.message("time_gap")


@pytest.mark.parametrize("header", ["", "count,x\n"])
def test_a_slowly_rising_gauge_is_no_counter(read, header):
    got = read(header + "".join(f"{500 + i // 3},{v}\n" for i, v in enumerate(WAVE)))
    assert len(got.names) == 2 and "time_gap" not in got.kinds


def clocked(header, row, start, rate_hz):
    moments = (start + timedelta(seconds=i / rate_hz) for i in range(len(WAVE)))
    rows = (row.format(t=t, ms=t.microsecond // 1000, v=v) for t, v in zip(moments, WAVE, strict=True))
    return header + "\n".join(rows) + "\n"


VBO = (
    "File created on 15/05/2024 @ 10:15:01\n\n[header]\nsatellites\ntime\nvelocity kmh\n\n[channel units]\n\n"
    "[comments]\nSerial Number : 005201\nLog Rate (Hz) : 100.00\n\n"
    "[column names]\nsats time velocity\n\n[data]\n"
)


@pytest.mark.parametrize("start", [datetime(2024, 5, 15, 9, 15, 45), datetime(2024, 5, 31, 23, 59, 50)])
@pytest.mark.parametrize(
    ("header", "row", "rate_hz"),
    [
        ("", "{t.hour},{t.minute},{t.second},{ms},{v}", 100),
        ("", "{t.hour},{t.minute},{t.second},{t.microsecond},{v}", 2000),
        ("", "{t:%H %M %S.%f} {v}", 100),
        ("", "{t:%H,%M,%S},{v}", 1),
        ("", "{t:%Y,%m,%d,%H,%M,%S},{ms},{v}", 50),
        ("", "{t:%d,%m,%Y,%H,%M,%S},{v}", 1 / 600),
        ("x,Hour,Minute,Second,Microsecond\n", "{v},{t:%H,%M,%S,%f}", 100),
        ("Date;hh;mm;ss;ms;x\n", "{t:%Y-%m-%d;%H;%M;%S};{ms};{v}", 100),
        ("year,month,day,hour,min,x\n", "{t:%Y,%m,%d,%H,%M},{v}", 1 / 3600),
        ("time x\n", "{t:%H%M%S}.{ms:03} {v}", 100),
        ("UTC,x\n", "{t:%H%M%S},{v}", 1),
        ("", "{t:%H%M%S}.{ms:03},{v}", 20),
        ("time,x\n", "{t:%H%M%S}{ms:03},{v}", 100),
        ("timestamp,x\n", "{t:%Y%m%d%H%M%S},{v}", 1),
    ],
)
def test_clocks_in_plain_numbers(read, small_chunks, header, row, rate_hz, start):
    got = read(clocked(header, row, start, rate_hz))
    assert_array_equal(got.values, [WAVE])
    assert got.rates == [pytest.approx(rate_hz)] and got.recording.timing(0).even


def test_a_racelogic_file(read):
    got = read(clocked(VBO, "009 {t:%H%M%S}.{ms:03} {v:+08.3f} ", datetime(2024, 5, 15, 10, 15, 40), 100))
    assert (got.names, got.rates, got.kinds) == (["sats", "velocity"], [100, 100], {"time_column_guessed"})


def test_seconds_and_nanoseconds(read):
    rows = (f"{1700000000 + i // 100},{i % 100 * 10**7},{v}\n" for i, v in enumerate(WAVE))
    got = read("secs,nsecs,x\n" + "".join(rows))
    assert (got.names, got.rates) == (["x"], [pytest.approx(100)])


@pytest.mark.parametrize(
    ("times_s", "gaps"),
    [(101540 + np.arange(3000) / 20, 0), (np.append(np.arange(1200), np.arange(2000, 3000)) / 20, 1)],
)
def test_plain_seconds_are_no_hhmmss(read, small_chunks, times_s, gaps):
    got = read("time,x\n" + "".join(f"{t:.2f},{v}\n" for t, v in zip(times_s, WAVE, strict=False)))
    assert (got.rates, len(got.recording.timing(0).breaks)) == ([pytest.approx(20)], gaps)


def test_flags_and_small_readings_are_no_clock(read):
    assert (
        len(read("".join(f"1,0,{20 + round(v)},{500 + i % 9},{v}\n" for i, v in enumerate(WAVE))).names) == 5
    )
    assert len(read("".join(f"0,0,{i // 100},{v},{v}\n" for i, v in enumerate(WAVE))).names) == 5
