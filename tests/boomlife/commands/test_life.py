import numpy as np
import pytest
from pytest import approx

from daq.formats.legacy import write_dump

WELD = ("--curve", "en1993:71")
WELD_HOURS = 715822 / 3600  # under a range of 100 MPa at 1 Hz
PUBLISHED = ("--peak", 180, "--ratio", 0.1, "--frequency", 1)
TIME_S = np.arange(4000) / 100
SWING = np.sin(2 * np.pi * TIME_S)


@pytest.fixture
def record(tmp_path):
    def write(values, unit="MPa", time_s=TIME_S):
        path, heading = tmp_path / "run.csv", f"gauge [{unit}]" if unit else "gauge"
        np.savetxt(
            path,
            np.column_stack([time_s, values]),
            "%.12g",
            ",",
            header=f"time [s],{heading}",
            comments="",
            encoding="utf-8",
        )
        return path

    return write


def kinds(result):
    return {finding["kind"]: finding["severity"] for finding in result["findings"]}


def test_the_published_case(cli):
    result = cli("life", *PUBLISHED, "--section", "40x25x3", "--hours-used", 1000, "--json").json
    keys = ("damage", "duration_s", "initiation_hours", "growth_hours", "life_hours", "remaining_hours")
    assert [result[key] for key in keys] == approx(
        [1 / 5.6257e6, 1, 1562.7, 17766 / 3600, 1567.6, 567.6], rel=2e-4
    )
    assert result["verdict"] == "fail"


def test_a_record_repeats_as_a_block(cli, record):
    result = cli("life", record(50 * SWING), *WELD, "--hours-used", 100, "--json").json
    assert (result["damage"], result["duration_s"]) == approx((40 / 715822, 40))
    assert (result["life_hours"], result["remaining_hours"]) == approx((WELD_HOURS, WELD_HOURS - 100))
    assert result["constant_amplitude"]["frequency_hz"] == approx(1, rel=0.01)
    assert "short_record" in kinds(result)


def test_static_stress_and_medium_reach_the_curve(cli, record):
    result = cli("life", record(75 * SWING), "--medium", "nurelle-d", "--static-stress", 100, "--json").json
    assert result["life_hours"] == approx(2.33e8 * 10 ** (-100 / 93.1) / 3600)


@pytest.mark.parametrize(
    ("unit", "per_mpa", "options", "kind"),
    [
        ("kPa", 1000, (), "unit_converted"),
        ("µm/m", 5, (), "unit_converted"),
        ("microstrain", 10, ("--modulus", 1e5), "unit_converted"),
        ("V", 0.1, ("--scale", 10), "unit_assumed"),
        ("V", 0.1, ("--scale", 50, "--modulus", 2e5), "unit_converted"),
        (None, 1, (), "unit_assumed"),
    ],
)
def test_units_become_mpa_with_a_finding(cli, record, unit, per_mpa, options, kind):
    result = cli("life", record(50 * per_mpa * SWING, unit), *WELD, *options, "--json").json
    assert result["life_hours"] == approx(WELD_HOURS)
    assert kind in kinds(result)


@pytest.mark.parametrize("unit", ["g", "counts", "V", "kN"])
def test_other_units_are_refused(cli, record, unit):
    outcome = cli("life", record(SWING, unit))
    assert outcome.status == 2
    assert "run.csv" in outcome.stderr and "--scale" in outcome.stderr


def test_invalid_samples_and_gaps_are_not_time_without_damage(cli, record):
    holed = np.where((TIME_S >= 10) & (TIME_S < 30), np.nan, 50 * SWING)
    paused = np.where(TIME_S < 20, TIME_S, TIME_S + 500)
    for values, time_s in ((holed, TIME_S), (50 * SWING, paused)):
        assert cli("life", record(values, time_s=time_s), *WELD, "--json").json["life_hours"] == approx(
            WELD_HOURS
        )


def test_a_dump_needs_its_rate_and_calibration_and_clipping_withholds_the_pass(cli, tmp_path):
    path = tmp_path / "data.dat"
    write_dump(path, np.clip(np.round(2048 + 2300 * SWING), 0, 4095)[:, None])
    dump = ("life", path, "--channels", 1, "--json")
    assert "--rate" in cli(*dump).stderr
    raw = cli(*dump, "--rate", 100)
    assert raw.status == 2 or kinds(raw.json)["above_ultimate"] == "critical"
    result = cli(*dump, "--rate", 100, "--offset", 2048, "--scale", 0.02).json
    assert result["life_hours"] > result["target_hours"]
    assert (result["verdict"], kinds(result)["clipping"]) == ("unknown", "critical")


def test_a_dead_channel_is_not_an_unlimited_life(cli, record):
    path = record(np.full(len(TIME_S), 3.0))
    result = cli("life", path, "--section", "40x25x3", "--json").json
    assert (result["life_hours"], result["verdict"], kinds(result)["no_load"]) == (
        None,
        "unknown",
        "critical",
    )
    shown = cli("life", path).stdout
    assert "NOT PROVEN" in shown and "unlimited" not in shown


def test_an_unlimited_life_is_null(cli, record):
    result = cli("life", record(12 * SWING), *WELD, "--json").json
    assert (result["damage"], result["life_hours"], result["remaining_hours"], result["verdict"]) == (
        0,
        None,
        None,
        "pass",
    )


def test_a_resting_crack_is_said_to_be_not_growing(cli):
    options = ("life", "--peak", 40, "--section", "40x25x3", "--crack-mm", 1)
    assert cli(*options, "--json").json["growth_hours"] is None
    assert "not growing" in cli(*options).stdout


def test_the_text_gives_every_answer_and_the_plot_is_written(cli, record, tmp_path):
    options = (
        "--section",
        "40x25x3",
        "--medium",
        "nurelle-d",
        "--static-stress",
        100,
        "--plot",
        tmp_path / "life.svg",
    )
    shown = cli("life", record(110 * SWING), *options).stdout
    for words in (
        "FAIL",
        "mean line",
        "Critical crack",
        "Next inspection",
        "less stress",
        "as a tube",
        "Dirlik",
        "10 % fail",
        "(assumed)",
        "uan-32 (estimate)",
        "one amplitude",
    ):
        assert words in shown
    assert "Chance of failure" in (tmp_path / "life.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "no load"),
        (("run.csv", "--peak", 100), "another load"),
        (("missing.csv",), "missing.csv"),
        (("--peak", 100, "--scale", 2), "no file"),
        (("--peak", "nan"), "peak"),
        (("--peak", -5), "peak"),
        (("--peak", 100, "--ratio", 1), "ratio"),
        (("--peak", 100, "--frequency", 0), "frequency"),
        (("--peak", 100, "--curve", "en1993:17"), "36, 40"),
        (("--peak", 100, "--section", "40x25"), "40x25x3"),
        (("--peak", 100, "--crack-mm", 1), "--section"),
        (("--peak", 100, "--section", "40x25x3", "--crack-mm", -1), "crack"),
        (("--peak", 100, "--hours-used", -1), "--hours-used"),
        (("--peak", 100, "--yield", 500), "yield"),
        (("--peak", 100, "--draws", 10**9), "draws"),
    ],
)
def test_bad_input_gets_a_message(cli, options, cause):
    outcome = cli("life", *options, "--json")
    assert (outcome.status, outcome.stdout) == (2, "")
    assert cause in outcome.stderr


TUBE = ("--section", "40x25x3")


@pytest.mark.parametrize("more", [(), ("--crack-mm", 0.2), ("--crack-mm", 1.2), ("--wet-hours", 100)])
def test_a_threshold_alone_earns_no_pass_where_cracks_start_early(cli, record, more):
    result = cli(
        "life", record(60 * SWING), *TUBE, "--medium", "uan-32", "--curve", "st3", *more, "--json"
    ).json
    assert result["verdict"] == "fail"


def test_a_crack_that_starts_and_stops_is_not_called_an_unlimited_life(cli, record):
    headline = cli("life", record(60 * SWING), *TUBE, "--medium", "uan-32").stdout.splitlines()[0]
    assert headline.startswith("FAIL: the design life is")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--mean-stress", "swt"), "mean-stress"),
        (("--walker-exponent", 0.7), "Walker"),
        ((*TUBE, "--crack-path", "wall", "--crack-aspect", 1), "aspect"),
        (("--growth-law", "paris"), "without a section"),
        (("--coating-hours", 500), "in air"),
    ],
)
def test_a_setting_without_effect_is_named(cli, options, words):
    plain, result = (cli("life", *PUBLISHED, *each, "--json").json for each in ((), options))
    [message] = (each["message"] for each in result["findings"] if each["kind"] == "setting_ignored")
    assert words in message
    assert result["initiation_hours"] == approx(plain["initiation_hours"])
    assert "setting_ignored" not in kinds(plain)


def test_a_weld_says_when_it_borrows_the_growth_law_of_st3(cli):
    paris = (*PUBLISHED, *TUBE, "--growth-law", "paris", "--json")
    assert "growth_law_borrowed" in kinds(cli("life", *paris, *WELD).json)
    assert "growth_law_borrowed" not in kinds(cli("life", *paris).json)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((*TUBE, "--crack-mm", 41), "does not fit"),
        (("--hours-used", 9, "--inspected-hours", 5), "--section"),
        (
            (*TUBE, "--hours-used", 9, "--crack-mm", 1, "--crack-found-hours", 2, "--inspected-hours", 5),
            "after the crack",
        ),
        (("--draws", 0, "--life-log10-sd", 0.3), "nothing is drawn"),
        (("--draws", 10**400), "draws"),
        (("--despike",), "no file"),
        (("--lightly-loaded",), "no file"),
    ],
)
def test_options_that_contradict_each_other_are_refused(cli, options, words):
    result = cli("life", *PUBLISHED, *options)
    assert result.status == 2
    assert words in " ".join(result.stderr.split())


def test_a_light_load_can_be_vouched_for(cli, record):
    doubted, vouched = (
        cli("life", record(2 * SWING), "--curve", "en1993:71", *flag, "--json").json
        for flag in ((), ("--lightly-loaded",))
    )
    assert (doubted["verdict"], vouched["verdict"]) == ("unknown", "pass")


def test_a_window_after_a_gap_keeps_its_own_seconds(cli, record):
    path = record(np.where(TIME_S < 20, 100, 50) * SWING, time_s=TIME_S + 10 * (TIME_S >= 10))
    life, damage = (cli(name, path, *WELD, "--window", "30:50", "--json").json for name in ("life", "damage"))
    assert (life["duration_s"], life["life_hours"]) == approx((20, WELD_HOURS), rel=1e-3)
    assert life["damage"] == approx(damage["damage"])


def test_despiking_gives_back_the_life(cli, record):
    spiked = 50 * SWING
    spiked[1000] = 900
    raw, cleaned = (cli("life", record(spiked), *WELD, *flag, "--json").json for flag in ((), ("--despike",)))
    assert raw["life_hours"] < WELD_HOURS / 2
    assert cleaned["life_hours"] == approx(WELD_HOURS, rel=1e-3)


def test_a_boom_that_stood_still_for_much_of_the_record_is_noticed(cli, record):
    time_s = np.arange(30_000) / 100
    swing = 50 * np.sin(2 * np.pi * time_s)
    assert "idle_time" not in kinds(cli("life", record(swing, time_s=time_s), "--json").json)
    assert "idle_time" in kinds(cli("life", record(swing * (time_s < 100), time_s=time_s), "--json").json)


def test_a_crack_given_by_its_length_has_its_depth_called_so(cli):
    outcome = cli("life", "--peak", 100, "--section", "40x25x3", "--crack-length-mm", 15, "--draws", 0)
    assert "The crack is now 3 mm deep." in outcome.stdout


@pytest.mark.parametrize("unit", ["mPa", "мПа", "гПа", "pA"])
def test_a_unit_that_differs_from_a_stress_only_in_case_is_refused(cli, record, unit):
    refused = cli("life", record(50 * SWING, unit), *WELD)
    assert refused.status == 2 and f"is in {unit!r}" in refused.stderr


def test_no_interval_is_given_where_a_crack_that_can_be_found_breaks_the_tube(cli, record):
    shown = cli("life", record(230 * SWING), "--curve", "st3", "--section", "40x25x3").stdout
    assert "Inspection cannot keep this boom safe" in shown and "Next inspection" not in shown


def test_a_picture_s_name_is_refused_before_anything_is_written(cli, record, tmp_path):
    out = tmp_path / "clean.csv"
    refused = cli("clean", record(SWING), "--lowpass", 10, "--out", out, "--plot", tmp_path / "a.jpg")
    assert refused.status == 2 and ".png, .svg or .pdf" in refused.stderr and not out.exists()
