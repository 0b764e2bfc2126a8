import gzip

import numpy as np
import pytest

from daq import write_csv, write_parquet
from daq.errors import DaqError
from daq.live import Conversion, raw_bytes
from daq.opening import open_recording
from daq.recording import Marker
from tests.daq.live.journals import END, connect, gsv_frame, kinds, paced, write_journal

COUNTING = [gsv_frame(n) for n in range(100)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "misleading.csv"


def test_version_1_still_opens(fixtures):
    recording = open_recording(fixtures / "capture" / "version-1.cap")
    assert recording.read(1).tolist() == [-2, 2] * 15
    assert recording.read(2).tolist() == list(range(30))
    assert (recording.channels[0].unit, recording.channels[0].rate_hz) == ("MPa", 10)
    assert recording.timing(0).breaks == ((20, pytest.approx(5.0)),)
    assert recording.markers == (Marker("headland turn", pytest.approx(5.5)),)
    assert set(kinds(recording)) == {"time_gap", "zeroed"}
    assert recording.metadata["simulated"] == "true"


def test_version_2_still_opens_and_converts_only_readings_in_the_stated_unit(fixtures):
    recording = open_recording(fixtures / "capture" / "version-2.cap")
    assert [(channel.name, channel.unit) for channel in recording.channels] == [
        ("root", "MPa"),
        ("tip", "MPa"),
    ]
    assert recording.read("root").tolist() == pytest.approx([20, -20] * 10)  # 100 microstrain
    assert recording.read("tip").tolist() == [50, -50] * 10  # sent in MPa, and left so


def test_a_newer_version_is_refused(path):
    with pytest.raises(DaqError, match="Upgrade"):
        open_recording(write_journal(path, [], version=3))


def test_a_file_cut_anywhere_gives_its_whole_records(path):
    whole = write_journal(path, paced(COUNTING[:6], 10), rate_hz=10).read_bytes()
    record_bytes = 19 + len(COUNTING[0])
    for lost in range(4 * record_bytes):
        path.write_bytes(whole[: len(whole) - lost] + bytes(lost % 2 * 4096))  # a power cut may leave zeros
        recording = open_recording(path)
        assert recording.read().tolist() == list(range(6 + -lost // record_bytes))
        assert list(kinds(recording)) == ["capture_unfinished"]


@pytest.mark.parametrize("length", [30, 100])
def test_a_cut_header_is_a_clear_error(path, length):
    path.write_bytes(write_journal(path, []).read_bytes()[:length])
    with pytest.raises(DaqError, match="damaged or missing"):
        open_recording(path)


def test_damage_in_the_middle_costs_its_record_and_leaves_a_gap(path):
    whole = write_journal(path, [*paced(COUNTING, 10), (10, END)], rate_hz=10).read_bytes()
    path.write_bytes(whole.replace(gsv_frame(50), gsv_frame(51), 1))
    recording = open_recording(path)
    assert recording.read().tolist() == [n for n in range(100) if n != 50]
    assert set(kinds(recording)) == {"capture_damaged", "time_gap"}


def test_dataq_is_not_read_out_of_step_after_damage(path):
    stream = np.tile(np.array([1000, 2000], "<i2"), 100).tobytes()
    records = [(1, stream[:101]), (2, b"LOST!"), (3, stream[106:]), (3, END)]
    whole = write_journal(path, records, protocol="dataq", channel_count=2).read_bytes()
    path.write_bytes(whole.replace(b"LOST!", b"lost!"))
    assert open_recording(path).read(1).tolist() == [1000 * 10 / 32768] * 25


def test_raw_bytes_are_kept_and_can_be_decoded_again(path):
    stream = np.arange(600, dtype="<u2").tobytes()
    write_journal(path, [(1, stream[:7]), (2, stream[7:])], protocol="words", channel_count=2)
    assert b"".join(raw_bytes(path)) == stream
    assert open_recording(path, channel_count=3).read(3).tolist() == list(range(2, 600, 3))


@pytest.mark.parametrize(("silence", "severity"), [([(0.05, b"")], "note"), ([], "critical")])
def test_words_that_were_running_at_the_opening_may_be_swapped(path, silence, severity):
    records = [*silence, (0.1, np.tile(np.array([1000, 2000], "<u2"), 50).tobytes())]
    recording = open_recording(write_journal(path, records, protocol="words", channel_count=2))
    assert kinds(recording)["channel_order"].severity == severity


def test_a_first_line_is_trusted_only_on_a_connection_that_began_in_silence(path):
    lines = b"1\n2\n3\n4\n5\n6\n"
    records = [(0.05, b""), (0.1, lines), (0.2, {"event": "disconnected"}), *connect(1), (1, lines), (2, b"")]
    recording = open_recording(write_journal(path, records, protocol="lines"))
    assert recording.read().tolist() == [1, 2, 3, 4, 5, 6, 2, 3, 4, 5, 6]


def test_a_growing_file_is_read_as_it_was_when_opened(path):
    recording = open_recording(write_journal(path, paced(COUNTING[:10], 10)))
    write_journal(path, paced(COUNTING, 10))
    assert len(recording.read()) == recording.timing(0).samples == 10


@pytest.mark.parametrize(
    ("records", "words"), [([], "sent nothing"), ([(1, bytes(range(256)))], "Check `baud`")]
)
def test_a_capture_without_samples_says_why(path, records, words):
    with pytest.raises(DaqError, match=words):
        open_recording(write_journal(path, records))


def test_without_a_nominal_rate_the_measured_one_is_used_despite_a_stall_and_a_gap(path):
    stalled = [(4.0 if 3 < time_s < 4 else time_s, chunk) for time_s, chunk in paced(COUNTING, 12.5)]
    records = [*stalled, (8, {"event": "disconnected"}), *connect(30), *paced(COUNTING, 12.5, 30), (38, END)]
    recording = open_recording(write_journal(path, records))
    assert recording.channels[0].rate_hz == pytest.approx(12.5, rel=1e-3)
    assert recording.timing(0).duration_s == pytest.approx(16, rel=1e-3)
    assert set(kinds(recording)) == {"rate_measured", "time_gap"}


@pytest.mark.parametrize(("true_hz", "severity"), [(10.1, None), (10.6, "warning"), (5, "critical")])
def test_the_measured_rate_is_checked_against_the_nominal_one(path, true_hz, severity):
    recording = open_recording(write_journal(path, [*paced(COUNTING, true_hz), (20, END)], rate_hz=10))
    assert recording.channels[0].rate_hz == 10
    assert [finding.severity for finding in recording.findings] == ([severity] if severity else [])


def test_a_full_line_is_named_as_the_cause(path):
    recording = open_recording(write_journal(path, paced(COUNTING * 5, 120), rate_hz=500, baud=9600))
    assert "raise the baud rate" in kinds(recording)["rate_mismatch"].message


def test_the_reading_option_overrides_the_rate(path):
    recording = open_recording(write_journal(path, paced(COUNTING, 10), rate_hz=10), rate_hz=20)
    recording.read()
    assert recording.timing(0).duration_s == 5
    assert "rate_overridden" in kinds(recording)


def test_silence_is_a_gap_but_a_late_computer_and_a_slow_instrument_are_not(path):
    silence = [(10 + n / 2, b"") for n in range(1, 10)]
    records = [*paced(COUNTING, 10), *silence, *paced(COUNTING, 10, 15)]
    gap = kinds(open_recording(write_journal(path, records, rate_hz=10)))["time_gap"]
    assert (gap.start_s, gap.end_s) == pytest.approx((10, 15.1))
    late = [*paced(COUNTING, 10), (20, b"".join(COUNTING)), *paced(COUNTING, 10, 20)]
    assert open_recording(write_journal(path, late, rate_hz=10)).timing(0).even
    slow = [(n / 2, COUNTING[n // 6] if n % 6 == 0 else b"") for n in range(100)]
    assert open_recording(write_journal(path, slow)).timing(0).even


def test_a_connection_that_never_came_back_is_reported_but_is_no_gap(path):
    records = [*paced(COUNTING, 10), (10, {"event": "disconnected"}), (70, END)]
    [finding] = open_recording(write_journal(path, records, rate_hz=10)).findings
    assert (finding.kind, finding.start_s) == ("stream_ended", 10)
    assert "last 60.0 s" in finding.message


def test_missing_lines_move_the_time_axis(path):
    lines = [f"n:{n},x:1\n".encode() for n in range(40) if not 20 <= n < 25]
    recording = open_recording(write_journal(path, paced(lines, 10), protocol="lines", rate_hz=10))
    assert recording.timing(0).seconds([19, 20]).tolist() == pytest.approx([1.9, 2.5])


def zeroed_at_2060(path, *conversions):
    records = paced([gsv_frame(2060)] * 20, 10)
    records += [(2, {"event": "zero", "channels": None}), *paced([gsv_frame(2160)] * 20, 10, 2), (4, END)]
    return open_recording(write_journal(path, records, rate_hz=10, conversions=conversions))


def test_a_zero_holds_for_the_whole_record_and_so_makes_no_cycle(path):
    assert zeroed_at_2060(path, Conversion(None, 0.5, 2048, "MPa")).read().tolist() == [0] * 20 + [50] * 20


def test_a_later_calibration_starts_from_the_readings_with_their_drift_removed(path):
    recording = zeroed_at_2060(path, Conversion(None, 0.5, 2048, "MPa"))
    recording.forget_calibration([0])
    assert (recording.read()[[0, -1]].tolist(), recording.channels[0].unit) == ([2048, 2148], None)


def packed(path):
    path.with_suffix(".gz").write_bytes(gzip.compress(path.read_bytes()))
    return open_recording(path.with_suffix(".gz"))


def test_a_packed_capture_gives_its_readings_to_a_later_calibration(path):
    zeroed_at_2060(path, Conversion(1, 0.5, 2048, "MPa", name="root"))
    recording = packed(path)
    recording.forget_calibration([recording.index_of("ch1")])
    assert (recording.read()[[0, -1]].tolist(), recording.channels[0].unit) == ([2048, 2148], None)


def test_a_packed_capture_keeps_its_gap_and_outlives_a_conversion(fixtures, path):
    path.write_bytes((fixtures / "capture" / "version-1.cap").read_bytes())
    recording = packed(path)
    write_parquet(recording, path.with_suffix(".parquet"))
    assert recording.timing(0).breaks == ((20, pytest.approx(5.0)),)
    assert (recording.read(1).tolist(), recording.channels[0].unit) == ([-2, 2] * 15, "MPa")


def test_a_later_calibration_is_told_of_a_zero_that_it_replaces(path):
    recording = zeroed_at_2060(path)
    recording.forget_calibration([0])
    assert recording.read()[0] == 2060
    assert "taken live was 2060" in recording.findings[-1].message


def test_a_quiet_span_gives_the_zero(path):
    conversion = Conversion(1, 2.0, zero_span_s=(1.0, 2.0))
    recording = open_recording(write_journal(path, paced(COUNTING, 10), rate_hz=10, conversions=[conversion]))
    assert recording.read()[0] == 2 * (0 - 14.5)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"root: 12.5 furlongs\r\n", "'furlongs', which is no known unit"),
        (b"1,5;2,5\r\n", "semicolons"),
        (b"HX not found.\r\n", "holds no number"),
        (b'{"root": 12.5}\r\n', "cannot be read from"),
        (b"12.5 " * 70 + b"\n", "64 fields"),
        (b"12.5,", "no line ending"),
    ],
)
def test_legible_lines_that_are_refused_do_not_blame_the_baud_rate(path, line, cause):
    with pytest.raises(DaqError, match=cause) as refusal:
        open_recording(write_journal(path, paced([line] * 20, 10), protocol="lines"))
    assert "`baud`" not in str(refusal.value)


def zeroed_after(path, *seconds, unit="MPa"):
    records = []
    for start_s, values in enumerate(seconds):
        records += paced([gsv_frame(value) for value in values], 100, start_s)
        records.append((start_s + 1, {"event": "zero", "channels": None}))
    conversions = [Conversion(1, 0.5, None, unit, name="root")]
    return open_recording(write_journal(path, records, rate_hz=100, conversions=conversions))


SWING = 270 * np.sin(2 * np.pi * np.arange(100) / 50)
NOISE = np.random.default_rng(0).normal(size=100)


@pytest.mark.parametrize("unit", ["MPa", None, "microstrain", "V"])
def test_a_zero_taken_in_a_swing_is_a_warning_until_it_is_taken_again_at_rest(path, unit):
    warning = kinds(zeroed_after(path, NOISE, SWING, unit=unit))["calibration_zero"]
    assert (warning.severity, warning.channel, warning.start_s) == ("warning", "root", 2)
    assert f"{135 / 2**0.5:.3g}" in warning.message
    assert "calibration_zero" not in kinds(zeroed_after(path, SWING, NOISE, unit=unit))


@pytest.mark.parametrize("values", [500 * NOISE, [7] * 50 + [8] * 50, [7] * 100])
def test_noise_in_a_unit_without_a_limit_is_no_swing(path, values):
    assert "calibration_zero" not in kinds(zeroed_after(path, values, unit="counts"))


def test_a_zero_that_a_later_calibration_replaces_is_not_warned_of(path):
    recording = zeroed_after(path, SWING)
    recording.forget_calibration([0])
    assert "calibration_zero" not in kinds(recording)


@pytest.mark.parametrize(("write", "name"), [(write_parquet, "copy.parquet"), (write_csv, "copy.csv")])
def test_a_copy_keeps_the_unplugged_time_so_that_markers_stay_with_their_samples(
    fixtures, tmp_path, write, name
):
    write(open_recording(fixtures / "capture" / "version-1.cap"), tmp_path / name)
    timing = open_recording(tmp_path / name).timing(0)
    assert (timing.rate_hz, timing.duration_s) == pytest.approx((10, 3))
    assert timing.breaks == ((20, pytest.approx(5.0)),)


def test_a_copy_tells_of_each_gap_once_and_with_its_cause(fixtures, tmp_path):
    write_parquet(open_recording(fixtures / "capture" / "version-1.cap"), tmp_path / "copy.parquet")
    copy = open_recording(tmp_path / "copy.parquet")
    copy.to_frame()
    [gap] = [each for each in copy.findings if each.kind == "time_gap"]
    assert "connection was lost" in gap.message
