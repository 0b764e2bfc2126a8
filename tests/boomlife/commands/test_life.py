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
    assert "NO VERDICT" in shown and "unlimited" not in shown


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
        (("--peak", 100, "--hours-used", -1), "hours used"),
        (("--peak", 100, "--yield", 500), "yield"),
        (("--peak", 100, "--draws", 10**9), "draws"),
    ],
)
def test_bad_input_gets_a_message(cli, options, cause):
    outcome = cli("life", *options, "--json")
    assert (outcome.status, outcome.stdout) == (2, "")
    assert cause in outcome.stderr
