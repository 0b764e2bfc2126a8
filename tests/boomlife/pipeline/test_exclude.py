"""Deliberate cuts. The gauges see sines, so the life of what is kept has a closed form."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.opening import open_recording
from processing.spans import shared, united, without
from tests.boomlife.campaigns import HEAD, assessed, kinds, run, sine, weld_hours, write_campaign, write_csv

TIME_S = np.arange(12_000) / 100
GAUGES = "".join(f'[[channels]]\nname = "{name}"\ndetail = {{ curve = "en1993:71" }}\n' for name in "ABC")
JOINED = '[[runs]]\nname = "a"\nfiles = ["p.csv", "q.csv", "r.csv"]\n'


def during(start_s, end_s):
    return (start_s <= TIME_S) & (end_s > TIME_S)


def swings(range_mpa=60.0, noise_mpa=0.0):
    return sine(range_mpa, 120) + noise_mpa * np.random.default_rng(5).normal(size=(3, len(TIME_S)))


def write(folder, name, rows, gauges="ABC"):
    write_csv(folder / f"{name}.csv", {f"{g} [MPa]": rows["ABC".index(g)] for g in gauges})


def write_parts(folder, rows):
    for name, part in zip("pqr", np.split(rows, 3, axis=1), strict=True):
        write(folder, name, part)


def results_of(folder, runs, channels=GAUGES, **options):
    return assessed(write_campaign(folder, HEAD + channels + runs), **options)


def cut(keys):
    return f'exclude = [{{ {keys}, reason = "cable snagged" }}]\n'


def gauge(results, name):
    return next(each for each in results["gauges"] if each["name"] == name)


def found(results, kind):
    return [each for each in results["findings"] if each["kind"] == kind]


def alarms(results):
    return kinds(results, "warning") | kinds(results, "critical")


@pytest.mark.parametrize("joined", [False, True])
@pytest.mark.parametrize("shift_mpa", [0, 15, -90])
@pytest.mark.parametrize("start_s", [30, 40])
def test_a_cut_leaves_the_life_and_the_alarms_of_a_sound_record(tmp_path, joined, shift_mpa, start_s):
    rows = swings()
    write(tmp_path, "sound", rows)
    rows[0] += shift_mpa * during(start_s + 5, 120)
    rows[:, during(start_s, start_s + 20)] = (
        np.random.default_rng(1).normal(0, 300, (3, 2000)).clip(-500, 500)
    )
    write_parts(tmp_path, rows) if joined else write(tmp_path, "a", rows)
    results = results_of(
        tmp_path, (JOINED if joined else run("a")) + cut(f"start_s = {start_s}, end_s = {start_s + 20}")
    )
    for each in results["gauges"]:
        assert each["max_range_mpa"] == pytest.approx(60)
        assert each["duration_s"] == pytest.approx(100)
        assert each["life_hours"] == pytest.approx(weld_hours(60), rel=0.011)
    assert results["runs"][0]["duration_s"] == pytest.approx(100)
    assert results["exclusions"] == [
        {"run": "a", "channels": [], "start_s": start_s, "end_s": start_s + 20, "reason": "cable snagged"}
    ]
    [note] = found(results, "excluded")
    assert note["severity"] == "note" and "cable snagged" in note["message"]
    assert [each["channel"] for each in found(results, "level_shift")] == ["A"] * bool(shift_mpa)
    assert alarms(results) <= alarms(results_of(tmp_path, run("sound")))


def test_a_slow_cycle_is_kept_across_short_cuts(tmp_path):
    write(tmp_path, "a", swings(10) + sine(100, 120, 1 / 120))
    cuts = ", ".join(f'{{ start_s = {at}, end_s = {at + 1}, reason = "spike" }}' for at in range(10, 120, 25))
    results = results_of(tmp_path, run("a", f"exclude = [{cuts}]"))
    assert gauge(results, "A")["max_range_mpa"] == pytest.approx(110, abs=0.1)


def test_a_fault_outside_the_cut_stays_and_keeps_its_time(tmp_path):
    rows = swings(noise_mpa=0.2)
    rows[0, [2500, 9000]] += 150
    write(tmp_path, "a", rows)
    [spike] = found(results_of(tmp_path, run("a", cut("start_s = 20, end_s = 30"))), "spikes")
    assert (spike["start_s"], spike["end_s"]) == pytest.approx((90, 90.01))


def test_a_burst_cut_from_one_channel_stays_on_the_others(tmp_path):
    write(tmp_path, "a", swings(noise_mpa=0.2) + during(50, 54) * (swings(0, 15)))
    results = results_of(tmp_path, run("a", cut('start_s = 49, end_s = 55, channels = ["A"]')))
    assert {each["channel"] for each in found(results, "noise_burst")} == {"B", "C"}


FAULTS = {
    "noise_burst": lambda rows: rows + during(50, 54) * swings(0, 15),
    "idle_time": lambda rows: np.where(during(0, 50), swings(0, 0.2), rows),
    "spikes": lambda rows: [rows[0] + 150 * during(61, 61.01), *rows[1:]],
    "dropouts": lambda rows: [np.where(during(61.3, 70.2), 0, rows[0]), *rows[1:]],
    "stuck_channel": lambda rows: [np.where(during(91.1, 120), rows[0, 9110], rows[0]), *rows[1:]],
    "dead_channel": lambda rows: [np.where(during(71, 120), swings(0, 0.2)[0], rows[0]), *rows[1:]],
    "gain_change": lambda rows: [rows[0] * np.where(during(83, 120), 0.4, 1), *rows[1:]],
}


def pasted(results, kind):
    return re.search(r"exclude = \[.*\]$", found(results, kind)[0]["message"])[0] + "\n"


@pytest.mark.parametrize("joined", [False, True])
@pytest.mark.parametrize("kind", FAULTS)
def test_pasting_a_findings_line_settles_it(tmp_path, kind, joined):
    rows = np.array(FAULTS[kind](swings(noise_mpa=0.2)))
    write_parts(tmp_path, rows) if joined else write(tmp_path, "a", rows)
    text = JOINED if joined else run("a")
    results = results_of(tmp_path, text + pasted(results_of(tmp_path, text), kind))
    assert not alarms(results) & set(FAULTS)
    assert gauge(results, "A")["life_hours"] == pytest.approx(weld_hours(60.6), rel=0.06)


def test_a_channel_missing_from_one_file_costs_only_itself(tmp_path):
    rows = swings(20)
    write_parts(tmp_path, rows)
    write(tmp_path, "q", rows[:, 4000:8000], "BC")
    results = results_of(tmp_path, JOINED)
    assert {g["name"]: (g["verdict"], round(g["duration_s"])) for g in results["gauges"]} == {
        "A": ("unknown", 80),
        "B": ("pass", 120),
        "C": ("pass", 120),
    }
    assert "start_s = 40.0, end_s = 80.0" in (line := pasted(results, "channel_not_used"))
    assert results_of(tmp_path, JOINED + line)["verdict"] == "pass"


def test_a_garbled_file_costs_only_itself(tmp_path):
    write(tmp_path, "a", swings(15))
    (tmp_path / "b.csv").write_bytes(bytes(range(256)) * 9)
    results = results_of(tmp_path, run("a") + run("b"))
    assert (results["verdict"], gauge(results, "A")["duration_s"]) == ("unknown", 120)
    results = results_of(tmp_path, run("a") + run("b", pasted(results, "file_not_used")))
    assert (results["verdict"], results["complete"]) == ("pass", True)


@pytest.mark.parametrize(("later_mpa", "verdict"), [(20, "pass"), (60, "unknown")])
def test_a_gauge_that_came_off_passes_only_if_it_missed_nothing_harsher(tmp_path, later_mpa, verdict):
    scale = np.array([[1], [0.3], [0.3]])
    write(tmp_path, "a", scale * swings(20))
    write(tmp_path, "b", scale * swings(later_mpa) * [[0], [1], [1]])
    results = results_of(tmp_path, run("a") + run("b", cut('channels = ["A"]')))
    assert (results["verdict"], gauge(results, "B")["verdict"]) == (verdict, "pass")
    assert kinds(results, "critical") == ({"cut_hides_load"} if verdict == "unknown" else set())
    for each in found(results, "cut_hides_load"):  # half of the time at 60 MPa, and none of the rest harmful
        hours = float(re.search(r"about ([\d,]+) h", each["message"])[1].replace(",", ""))
        assert hours == pytest.approx(2 * weld_hours(60), rel=0.06)


@pytest.mark.parametrize(("end_s", "verdict"), [(20, "pass"), (100, "unknown")])
def test_much_that_no_gauge_saw_needs_a_margin(tmp_path, end_s, verdict):
    write(tmp_path, "a", swings(40))
    assert results_of(tmp_path, run("a", cut(f"end_s = {end_s}")))["verdict"] == verdict


def test_a_gauge_cut_from_a_whole_duty_or_from_all_cannot_pass(tmp_path, cli):
    write(tmp_path, "a", swings(20))
    write(tmp_path, "b", swings(19))
    duties = '[[duty]]\nname = "x"\nshare = 0.5\n[[duty]]\nname = "y"\nshare = 0.5\n'
    runs = run("a", 'duty = "x"\n' + cut('channels = "B"')) + run(
        "b", 'duty = "y"\n' + cut('channels = ["A", "B"]')
    )
    results = results_of(tmp_path, runs + duties)
    assert [gauge(results, name)["verdict"] for name in "ABC"] == ["unknown", "unknown", "pass"]
    assert {each["channel"] for each in found(results, "duty_not_measured")} == {"A", "B"}
    cli("report", tmp_path, "--out", tmp_path / "out")
    assert "cable snagged" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_a_derived_channel_loses_what_its_gauge_does_before_any_filter(tmp_path):
    rows = swings() * [[1], [-1], [1]]
    rows[0, during(30, 50)] = 900
    write(tmp_path, "a", rows)
    derived = (
        '[[channels]]\nname = "D"\nderived = { method = "bending", gauges = ["A", "B"] }\n'
        'detail = { curve = "en1993:71" }\ncleaning = { lowpass_hz = 20, resample_hz = 200 }\n'
    )
    results = results_of(
        tmp_path, run("a", cut('start_s = 30, end_s = 50, channels = ["A"]')), GAUGES + derived
    )
    assert [gauge(results, name)["duration_s"] for name in "ABD"] == pytest.approx([100, 120, 100], abs=0.1)
    assert gauge(results, "D")["max_range_mpa"] == pytest.approx(60, rel=0.005)


def test_a_cut_is_on_the_clock_after_a_pause_and_is_in_the_cache_key(tmp_path):
    stress_mpa = sine(60, 120) * np.where(during(80, 100), 2, 1)
    write_csv(tmp_path / "a.csv", {"time [s]": TIME_S + 500 * during(60, 120), "A [MPa]": stress_mpa})
    head = '[sprayer]\nname = "Rig"\n' + GAUGES[: len(GAUGES) // 3]
    for start_s, range_mpa in ((80, 120), (580, 60)):
        path = write_campaign(tmp_path, head + run("a", cut(f"start_s = {start_s}, end_s = {start_s + 20}")))
        results = assessed(path, cache_folder=tmp_path / "cache")
        assert gauge(results, "A")["max_range_mpa"] == pytest.approx(range_mpa)


def test_a_window_spans_the_files_of_a_run(tmp_path):
    write_parts(tmp_path, swings() * np.where(during(30, 70), 1, 2))
    kept = gauge(results_of(tmp_path, JOINED, GAUGES + "cleaning = { windows_s = [30, 70] }\n"), "C")
    assert (kept["duration_s"], kept["max_range_mpa"]) == pytest.approx((40, 60))


@pytest.mark.parametrize("keys", ["start_s = 2, end_s = 3", "end_s = 10"])
def test_a_zero_span_skips_a_cut_fault_and_survives_a_cut_standstill(tmp_path, keys):
    write(tmp_path, "a", 7 + swings() * during(10, 120) + 400 * during(2, 3) * ("start_s" in keys))
    channels = GAUGES + 'calibration = { unit = "MPa", zero_span_s = [0, 10] }\n'
    results = results_of(tmp_path, run("a", cut(keys)), channels)
    assert results["channels"][2]["runs"][0]["max"] == pytest.approx(30)


def test_a_cut_keeps_a_fault_out_of_the_isolation_ratio(tmp_path):
    frame = np.random.default_rng(3).normal(size=len(TIME_S))
    write_csv(tmp_path / "a.csv", {"frame [g]": frame, "boom [g]": frame * np.where(during(30, 50), 9, 0.5)})
    channels = "".join(
        f'[[channels]]\nname = "{name}"\nkind = "acceleration"\nmount = "{name}"\n'
        for name in ("frame", "boom")
    )
    results = results_of(tmp_path, run("a", cut('start_s = 30, end_s = 50, channels = ["boom"]')), channels)
    assert results["isolation"][0]["ratio"] == pytest.approx(1 / 0.5)  # the frame over the boom
    assert not alarms(results)


def test_undersampling_is_not_critical_without_a_life(tmp_path):
    write(tmp_path, "a", np.array([sine(60, 120, 27.3)] * 3))
    results = results_of(tmp_path, run("a"), GAUGES[: len(GAUGES) // 3] + '[[channels]]\nname = "B"\n')
    assert {f["channel"]: f["severity"] for f in found(results, "undersampled")} == {
        "A": "critical",
        "B": "warning",
    }


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("exclude = [{ end_s = 3 }]", "'reason' is missing"),
        (cut("start_s = 5, end_s = 3"), "ends before it starts"),
        (cut('channels = ["a"]'), "Did you mean 'A'"),
        (cut("channels = []"), "channels is empty"),
        (cut("end_s = 3") * 2, "share one list"),
        (cut("start_s = 0"), "every run is excluded"),
    ],
)
def test_a_cut_that_cannot_be_meant_is_refused(tmp_path, line, words):
    with pytest.raises(ValueError, match=words):
        results_of(tmp_path, run("a", line))


SPANS = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 20)), max_size=5)


@given(SPANS, SPANS)
def test_spans_behave_as_sets(first, second):
    def members(spans):
        return {each for start, end in spans for each in range(start, end)}

    assert members(shared(united(first), united(second))) == members(first) & members(second)
    assert members(without(united(first), united(second))) == members(first) - members(second)


@pytest.mark.parametrize("joined", [False, True])
def test_a_spans_share_of_time_leaves_out_what_is_cut(tmp_path, joined):
    write_parts(tmp_path, swings()) if joined else write(tmp_path, "a", swings())
    span = 'spans = [{ name = "turn", start_s = 20, end_s = 60 }]\n'
    results = results_of(tmp_path, (JOINED if joined else run("a")) + span + cut("start_s = 30, end_s = 50"))
    [turn] = gauge(results, "A")["runs"][0]["spans"]
    assert (turn["duration_s"], turn["time_share"]) == pytest.approx((20, 0.2))
    assert turn["share"] == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize(("joined", "file"), [(False, "a.csv"), (True, "q.csv")])
def test_a_rig_edit_neither_counts_nor_plays_what_is_cut(tmp_path, cli, joined, file):
    rows = swings()
    rows[:, during(50, 60)] *= 8
    write_parts(tmp_path, rows) if joined else write(tmp_path, "a", rows)
    runs = (JOINED if joined else run("a")) + cut("start_s = 50, end_s = 60")
    campaign, out = write_campaign(tmp_path, HEAD + GAUGES + runs), tmp_path / "rig.csv"
    result = cli("edit", tmp_path / file, "--campaign", campaign, "--out", out, "--json")
    kept_hours = (30 if joined else 110) / 3600
    for each in result.json["gauges"]:
        assert each["damage"] == pytest.approx(kept_hours / weld_hours(60), rel=0.04)
    played = np.concatenate([block.raw[0] for block in open_recording(out).blocks()])
    assert np.abs(played).max() == pytest.approx(30, rel=0.01)
