"""`boomlife places`, on sines whose lives have a closed form and on the simulated boom."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.places import WRONGNESSES, model_table, trial, true_stress_mpa
from boomlife.messages import translate_message
from boomlife.places.estimate import estimate_run
from boomlife.places.lives import WorkedRun, place_lives
from boomlife.places.table import read_stress_table
from boomlife.signals.spec import SignalSpec
from daq.memory import from_arrays
from daq.recording import Channel
from lifecalc import Detail, Service
from processing.cleaning import Cleaning

TIME_S = np.arange(60_000) / 100
LOADS = np.array([np.sin(2 * np.pi * TIME_S), np.sin(2 * np.pi * 1.7 * TIME_S)])
GAUGES = {"G1": (6, 0), "G2": (0, 6), "G3": (4, 4), "G4": (4, -4), "G5": (5, 2)}
HEAD = "place,position_m,curve,heave,roll,whip\n"
ROWS = "".join(f"{name},{n},,{a},{b},0\n" for n, (name, (a, b)) in enumerate(GAUGES.items()))
HOT = "hot,-3,,50,0,0\n"


def hours(detail_class, range_mpa):
    return 2e6 * (detail_class / range_mpa) ** 3 / 3600


@pytest.fixture
def places(cli, tmp_path):
    def run(rows, *options, head=HEAD + ROWS, gains=None, change=lambda signals: None):
        signals = np.array([(gains or {}).get(name, 1) * (row @ LOADS) for name, row in GAUGES.items()])
        change(signals)
        header = "time [s]," + ",".join(f"{name} [MPa]" for name in GAUGES)
        np.savetxt(tmp_path / "run.csv", np.c_[TIME_S, signals.T], "%.5f", ",", header=header, comments="")
        (tmp_path / "table.csv").write_text(head + rows, encoding="utf-8")
        table = ("--stresses", tmp_path / "table.csv", "--curve", "en1993:71")
        return cli("places", tmp_path / "run.csv", *table, *options)

    return run


def by_name(result):
    return {each["name"]: each for each in result["places"]}


def kinds(result):
    return {each["kind"]: each for each in result["findings"]}


def test_each_place_has_the_life_of_its_own_detail_and_an_unseen_one_has_none(places, tmp_path):
    files = ("--out", tmp_path / "places.csv", "--plot", tmp_path / "places.svg")
    result = places(HOT + "weak,-4,en1993:36,50,0,0\n=brace,6,,1,0,30\n", "--json", *files).json
    found = by_name(result)
    assert found["hot"]["life_hours"] == pytest.approx(hours(71, 100), rel=0.01)
    assert found["weak"]["life_hours"] == pytest.approx(hours(36, 100), rel=0.01)
    assert found["hot"]["life_low_hours"] < hours(71, 100) < found["hot"]["life_high_hours"]
    assert (found["=brace"]["source"], found["=brace"]["life_hours"]) == ("unobservable", None)
    assert "=brace" in kinds(result)["place_unobservable"]["message"]
    assert [each["damage_ratio"] for each in result["checks"]] == pytest.approx([1] * 5, abs=0.02)
    with (tmp_path / "places.csv").open() as file:
        names = [row["name"] for row in csv.DictReader(file)]
    assert (names[:2], names[-1]) == (["weak", "hot"], "'=brace")
    assert "Shortest life: weak" in (tmp_path / "places.svg").read_text()


def test_an_estimate_withholds_a_pass_and_never_gives_a_verdict(places):
    mild, hot = places("mild,-3,,5,0,0\n", "--json").json, places(HOT, "--json").json
    assert (mild["verdict"], by_name(mild)["mild"]["verdict"]) == ("pass", "unknown")
    assert (hot["verdict"], by_name(hot)["G1"]["verdict"], hot["next_gauge"]) == ("unknown", "pass", "hot")
    assert kinds(hot)["estimated_life_short"]["severity"] == "critical"
    assert "NOT PROVEN" in places(HOT).stdout


def test_a_band_that_reaches_below_the_requirement_withholds_a_pass(places):
    hot = by_name(places(HOT, "--json").json)["hot"]
    between = (hot["design_life_low_hours"] + hot["design_life_hours"]) / 2
    result = places(HOT, "--json", "--required-seasons", 1, "--season-hours", between).json
    assert (result["verdict"], by_name(result)["hot"]["concern"]) == ("unknown", "may be short")


@pytest.mark.parametrize(
    ("row", "concern"),
    [("50,0,50", "may be short"), ("0,0,50", "may be short"), ("3,0,3", None), ("0,0,0", None)],
)
def test_a_place_does_not_pass_by_being_unobservable(places, row, concern):
    result = places(f"lug,1,,{row}\n", "--json").json
    lug = by_name(result)["lug"]
    assert (lug["source"], lug["design_life_hours"], lug["concern"]) == ("unobservable", None, concern)
    assert result["verdict"] == ("unknown" if concern else "pass")
    assert ("unobserved_life_in_doubt" in kinds(result)) == bool(concern)


def test_a_notch_that_yields_at_an_estimated_place_withholds_the_pass(places):
    head = HEAD.replace("curve", "curve,kt,static_stress_mpa") + ROWS.replace(",,", ",,,,")
    result = places("hole,-3,st3,3,72,5,0,0\nbig hole,-4,st3,3.2,72,5,0,0\n", "--json", head=head).json
    assert 3 * (72 + 5) < 240 < 3.2 * (72 + 5)
    assert [by_name(result)[name]["concern"] for name in ("hole", "big hole")] == [None, "yields"]
    assert (result["verdict"], "estimated_above_yield" in kinds(result)) == ("unknown", True)


def test_an_estimate_without_a_static_stress_is_tried_with_one(places):
    head = HEAD.replace("curve", "curve,static_stress_mpa") + ROWS.replace(",,", ",,,")
    stated, tried, unstated = (
        places(f"tube,-3,st3,{mpa},85,0,0\n", "--json", head=head).json for mpa in (0, 120, "")
    )
    assert [each["verdict"] for each in (stated, tried, unstated)] == ["pass", "unknown", "unknown"]
    message = kinds(unstated)["estimate_not_proven"]["message"]
    assert "static_stress_missing" in message and translate_message(message, "uk")


def test_an_estimate_needs_the_margin_that_its_material_asks(places):
    head = HEAD.replace("curve", "curve,static_stress_mpa") + ROWS.replace(",,", ",,,")

    def judged(*options):
        return places("notch,-3,strain-life,0,130,0,0\n", "--json", *options, head=head).json

    low_hours = by_name(judged())["notch"]["design_life_low_hours"]
    ample, scant = (judged("--required-seasons", low_hours / margin / 550) for margin in (2.1, 1.9))
    assert (ample["verdict"], scant["verdict"]) == ("pass", "unknown")
    assert "constants_estimated" in kinds(scant)["estimate_not_proven"]["message"]


def test_a_table_of_magnitudes_is_suspected_only_when_a_sign_disagrees(places):
    head = HEAD + ROWS.replace("G4,3,,4,-4,0\n", "")
    assert "table_without_signs" not in kinds(places("", "--json", head=head).json)
    assert "table_without_signs" in kinds(places("", "--json", head=head, gains={"G1": -1}).json)


def test_an_option_that_would_do_nothing_is_refused_by_name(places, cli, tmp_path):
    assert "--without" in places(HOT, "--channel", "G1").stderr
    plan = cli("places", "--stresses", tmp_path / "table.csv", "--gauges", 2, "--plot", tmp_path / "plan.png")
    assert plan.status == 2 and "--plot" in plan.stderr


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        ("lug, left,-3,,50,0,0\n", "unknown"),
        ("lug, left,-3,,50,0,0\nmild,1,,5,0,0\n", "unknown"),
        ("# exported in 2026\n", "pass"),
        ("max,4,,6,6,0\n", "pass"),
    ],
)
def test_a_skipped_line_that_may_be_a_place_withholds_the_pass(places, rows, verdict):
    result = places(rows, "--json", head="Stresses of model 7\n" + HEAD + ROWS).json
    assert (result["verdict"], "place_skipped" in kinds(result)) == (verdict, verdict != "pass")


def test_a_members_geometry_is_no_load_case(tmp_path):
    (tmp_path / "table.csv").write_text("name,A [mm2],Length,Iy_cm4,LC1\nG1,400,1000,7,2\nG2,200,860,3,-1\n")
    assert read_stress_table(tmp_path / "table.csv").cases == ("LC1",)


def test_a_gauge_has_the_life_that_the_life_command_gives(places, cli, tmp_path):
    result = places(HOT, "--json", gains=dict.fromkeys(GAUGES, 8)).json
    life = cli("life", tmp_path / "run.csv", "--channel", "G3", "--curve", "en1993:71", "--json").json
    assert by_name(result)["G3"]["design_life_hours"] == pytest.approx(life["design_life_hours"])
    without = by_name(places(HOT, "--json", "--without", "G3", gains=dict.fromkeys(GAUGES, 8)).json)["G3"]
    assert without["source"] == "estimated"
    assert without["design_life_hours"] == pytest.approx(life["design_life_hours"], rel=0.02)


@pytest.mark.parametrize(("gain", "fault"), [(-1, "sign"), (0.5, "scale")])
def test_a_wrong_gauge_is_named_and_spoils_no_estimate(places, gain, fault):
    result = places(HOT, "--json", gains={"G1": gain}).json
    assert [(each["gauge"], each["disagrees"]) for each in result["checks"] if each["disagrees"]] == [
        ("G1", fault)
    ]
    assert result["checks"][0]["damage_ratio"] == pytest.approx(abs(gain) ** -3, rel=0.02)
    assert kinds(result)["gauge_disagrees"]["channel"] == "G1"
    assert by_name(result)["hot"]["life_hours"] == pytest.approx(hours(71, 100), rel=0.02)


def test_dead_and_broken_gauges_are_done_without_and_gaps_dilute_nothing(places):
    def damage(signals):
        signals[0], signals[1, 20_000:], signals[2, 1000:7000] = 0.0, np.nan, np.nan

    result = places(HOT, "--json", change=damage).json
    assert {each["channel"] for each in result["findings"] if each["kind"] == "gauge_not_used"} == {
        "G1",
        "G2",
    }
    assert by_name(result)["hot"]["life_hours"] == pytest.approx(hours(71, 100), rel=0.02)
    assert by_name(result)["G1"]["max_range_mpa"] == pytest.approx(12, rel=0.01)


@pytest.mark.parametrize(
    ("head", "rows", "said"),
    [
        (HEAD + ROWS, "hot,1,,5,,0\n", "'hot' has nothing in column 'roll'"),
        (HEAD + ROWS, "hot,1,,5,oops,0\n", "oops"),
        (HEAD + ROWS, "G1,1,,5,0,0\n", "2 rows are named 'G1'"),
        (HEAD + ROWS, "hot,1,nonsense,5,0,0\n", "place 'hot'"),
        (HEAD.replace("position_m", "postion_m"), ROWS, "misspelt"),
        (HEAD.replace("position_m", "x"), ROWS, "may or may not be a load case"),
        (HEAD.replace("heave", "position_m"), ROWS, "position_m"),
        (HEAD.replace("heave", "heave [Pa]"), ROWS, "unit of every case"),
        (HEAD, ROWS.replace("G", "S"), "named like its channel (G1"),
        ("case,G1,G2\n", "heave,6,0\nroll,0,6\n", "transpose"),
    ],
)
def test_a_faulty_table_is_refused_by_name(places, head, rows, said):
    outcome = places(rows, head=head)
    assert outcome.status == 2 and said in outcome.stderr and "table.csv" in outcome.stderr


def test_units_coordinates_and_node_numbers_are_no_load_cases(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(
        "Name;Node;X [mm];Position [mm];Can gauge;kt;LC1 [Pa];LC2 [MPa]\n"
        "101;7;10,5;1500;no;2,5;2e6;3,5\n102;8;20,5;;;;-1e6;4,5\n"
    )
    table = read_stress_table(path)
    np.testing.assert_allclose(table.stresses, [[2, 3.5], [-1, 4.5]])
    assert [tuple(vars(each).values()) for each in table.places] == [
        ("101", 1.5, {"kt": 2.5}, False),
        ("102", None, {}, True),
    ]


def test_numbered_load_cases_are_headings_and_no_place(tmp_path):
    (tmp_path / "table.csv").write_text("weld,1,2,3\nG1,4,1,2\nG2,0,5,1\n")
    table = read_stress_table(tmp_path / "table.csv")
    assert (table.names, table.cases, table.stresses[0].tolist()) == (
        ["G1", "G2"],
        ("1", "2", "3"),
        [4, 1, 2],
    )


def test_runs_count_by_their_share_and_gauges_may_be_cleaned_differently(tmp_path):
    (tmp_path / "table.csv").write_text(HEAD + ROWS + HOT)
    table, runs = read_stress_table(tmp_path / "table.csv"), []
    for gain, share in ((1, 0.75), (2, 0.25)):
        signals = [gain * (row @ LOADS) for row in GAUGES.values()]
        recording = from_arrays([Channel(name, "MPa", 100.0) for name in GAUGES], signals)
        specs = [SignalSpec.of(recording, index) for index in range(5)]
        specs[0] = replace(specs[0], cleaning=Cleaning(lowpass_hz=20))
        details = dict.fromkeys(table.names, Detail("en1993:71"))
        runs.append(WorkedRun.of(estimate_run(recording, specs, table), details, str(gain), share))
    lives, _ = place_lives(table, [Detail("en1993:71")] * 6, runs, Service(), {})
    assert lives[0].life_hours == pytest.approx(hours(71, 100) / (0.75 + 0.25 * 8), rel=0.01)


def test_the_booms_own_table_finds_a_place_that_has_no_gauge(cli, tmp_path):
    run, table, ride = tmp_path / "run.parquet", tmp_path / "table.csv", ("--duration", 20)
    written = cli("boom", *ride, "--out", run, "--out-stresses", table, "--every-m", 3, "--json").json
    assert "whip" in kinds(written)["stress_table_limits"]["message"]
    cli("boom", *ride, "--at-m", 5, "--out", tmp_path / "truth.parquet")
    truth = cli("cycles", tmp_path / "truth.parquet", "--channel", 1, "--json").json
    result = cli("places", run, "--stresses", table, "--json").json
    assert by_name(result)["stress_right_5m"]["max_range_mpa"] == pytest.approx(truth["max_range"], rel=0.03)
    plan = cli("places", "--stresses", table, "--gauges", 4, "--json").json
    assert {name.split("_")[1] for name in plan["gauges"]} == {"left", "right"}
    assert all(each["observable"] for each in plan["places"])


def test_the_band_mostly_holds_under_a_wrong_model():
    table, random = model_table(), np.random.default_rng(0)
    gauges = [2, 7, 11, 14, 17, 20, 24, 29]
    trials = [trial(table, gauges, true_stress_mpa(WRONGNESSES[2], random), random)[0] for _ in range(3)]
    true, estimate, low, high = np.vstack(trials).T
    assert len(true) == 72 and np.mean((low <= true) & (true <= high)) > 0.85
    assert np.median(estimate / low) < 1.5**5  # a band of under 50 % in stress
