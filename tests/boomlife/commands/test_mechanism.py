"""`boomlife mechanism`: the examples, stored models, and recordings that go on to `life`."""

import re
from pathlib import Path

import numpy as np
import pytest
import rainflow
from scipy import signal

from boomlife.language import catalogue
from daq import open_recording
from tests import test_public_surface
from tests.boomlife.report.test_language import first_arguments

KINDS = ("tine", "hoist", "linkage")
TUBE_MM3, FLAT_MM3 = np.pi * (20**4 - 16**4) / 640, 500
CLAMP_MM = 700 + 60 * np.pi


@pytest.fixture
def model(fixtures, tmp_path):
    """A stored model, with one text in it replaced."""

    def changed(kind, old="", new=""):
        text = (fixtures / "mechanisms" / f"{kind}-version-1.toml").read_text("utf-8")
        assert old in text
        (path := tmp_path / f"{kind}.toml").write_text(text.replace(old, new), "utf-8")
        return path

    return changed


def forces_n():
    noise = np.random.default_rng(0).standard_normal((2, 6000))
    swings = signal.sosfilt(signal.butter(2, (1, 3), "band", fs=100, output="sos"), noise)
    return 40 + 60 * swings[0], 200 * swings[1]


def gauges_mpa(back, up):
    """The drop leg's: 400 mm above the tip, and on the left face 620 mm above it and 281.5 mm ahead."""
    return back * 400 / TUBE_MM3, -(back * 620 + up * (320 - (CLAMP_MM - 850))) / FLAT_MM3


def logged(folder, first, second, unit="MPa"):
    table = np.column_stack([np.arange(len(first)) / 100, first, second])
    header = f"time [s],G1 [{unit}],G2 [{unit}]"
    np.savetxt(path := folder / "run.csv", table, "%.7f", ",", header=header, comments="")
    return path


def damage_at_class_71(stress_mpa):
    """Miner's sum on EN 1993-1-9's line, for a record that repeats."""
    closed = np.roll(stress_mpa, -np.argmax(stress_mpa))
    ranges, counts = np.array(rainflow.count_cycles(np.r_[closed, closed[0]])).T
    knee = 71 * 0.4 ** (1 / 3)
    lives = 5e6 * (knee / ranges.clip(1e-9)) ** np.where(ranges > knee, 3, 5)
    return (counts / lives)[ranges > knee * 0.05**0.2].sum()


def kinds_of(result, severity=None):
    return {each["kind"] for each in result["findings"] if severity in (None, each["severity"])}


def test_the_examples_are_the_sources_cases(cli):
    tine, hoist, linkage = (cli("mechanism", kind, "--json").json for kind in KINDS)
    assert (tine["largest_stress_mpa"], tine["clamp_moment_nm"]) == pytest.approx((223.1, 685.0), abs=0.06)
    assert hoist["frequencies_rad_s"] == pytest.approx([3.59, 13.90, 20.98, 113.91, 130.77], abs=0.006)
    assert hoist["stages"][0]["dynamic_factors"] == pytest.approx(
        [1.761, 1.812, 1.84, 1.954, 1.707], abs=1e-3
    )
    assert (linkage["stroke"], linkage["dwell_deg"]) == pytest.approx((0.6, 91), rel=2e-3)
    assert (
        kinds_of(tine)
        == kinds_of(hoist)
        == kinds_of(linkage) - {"poor_transmission"}
        == {"example_mechanism"}
    )


def test_the_levelling_pressure_levels_the_tip(cli):
    pressure_mpa = cli("mechanism", "tine", "--force-n", 400, "--json").json["levelling_pressure_mpa"]
    result = cli("mechanism", "tine", "--force-n", 400, "--pressure-mpa", pressure_mpa, "--json").json
    assert result["tip_up_mm"] == pytest.approx(0, abs=1e-9)
    assert pressure_mpa == pytest.approx(2.5 * (11.7 / 3) / 4.3, rel=0.01)


def test_models_of_version_1_open(cli, model):
    tine, hoist, linkage = (cli("mechanism", kind, model(kind), "--json").json for kind in KINDS)
    assert tine["largest_stress_mpa"] == pytest.approx(60 * 620 / TUBE_MM3)
    squares = np.roots([80 * 600, -(2.8e6 * 600 + 8e5 * 80), 2e6 * 8e5])
    assert hoist["frequencies_rad_s"] == pytest.approx(np.sqrt(np.sort(squares)))
    assert linkage["stroke"] == pytest.approx(1.2 * np.sin(np.radians([35, 40])).sum())
    longest_m = np.sqrt(0.36 + 0.49 + 0.84 * np.sin(np.radians(40)))
    assert linkage["cylinder"]["largest_push_n"] == pytest.approx(6000 * 1.2 * longest_m / 0.42)


@pytest.mark.parametrize("kind", KINDS)
def test_the_written_example_opens_and_draws(cli, kind, tmp_path):
    path, picture = tmp_path / "model.toml", tmp_path / "picture.svg"
    first = cli("mechanism", kind, "--out-model", path)
    again = cli("mechanism", kind, path, "--plot", picture)
    assert first.stdout == f"{again.stdout}Wrote {path}\n"
    assert {"tine": "223 MPa", "hoist": "Simulated", "linkage": "90.9 deg"}[kind] in picture.read_text(
        "utf-8"
    )


def test_a_synthesised_model_gives_the_same_linkage(cli, tmp_path):
    found = cli("mechanism", "linkage", "--synthesise", "--out-model", tmp_path / "new.toml", "--json").json
    again = cli(
        "mechanism", "linkage", tmp_path / "new.toml", "--out", tmp_path / "motion.csv", "--json"
    ).json
    assert found["four_bar"]["arm_m"] < 0.153
    assert again["dwell_deg"] == found["dwell_deg"] >= 90
    table = np.genfromtxt(tmp_path / "motion.csv", delimiter=",", names=True)
    assert np.ptp(table["output_m"]) == pytest.approx(found["stroke"], rel=1e-4)


@pytest.mark.parametrize(
    ("unit", "per_mpa", "name"), [("MPa", 1, "a.parquet"), ("microstrain", 1 / 0.21, "a.csv")]
)
def test_two_gauges_give_the_force_and_a_life(cli, model, tmp_path, unit, per_mpa, name):
    (back, up), out = forces_n(), tmp_path / name
    run = logged(tmp_path, *np.multiply(gauges_mpa(back, up), per_mpa), unit)
    arguments = "--recording", run, "--out", out, "--plot", tmp_path / "a.png", "--json"
    result = cli("mechanism", "tine", model("tine"), *arguments).json
    clamp_mpa, written = (back * 620 + up * 320) / FLAT_MM3, open_recording(out)
    assert (result["section_mm"], result["face"]) == (pytest.approx(CLAMP_MM), "right")
    assert result["largest_stress_mpa"] == pytest.approx(clamp_mpa.max())
    for channel, expected in (("force back", back), ("force up", up), ("stress", clamp_mpa)):
        assert np.abs(written.read(channel) - expected).max() < 1e-4
    assert (
        np.abs(written.read("tip up") - result["compliance_mm_kn"][1] @ np.array([back, up]) / 1000).max()
        < 1e-4
    )
    life = cli("life", out, "--channel", "stress", "--curve", "en1993:71", "--json").json
    assert life["damage"] == pytest.approx(damage_at_class_71(clamp_mpa), rel=1e-4)
    assert "simulated" not in written.metadata


def test_the_worst_section_is_that_of_the_most_damage_and_not_of_the_peak(cli, model, tmp_path):
    back, _ = forces_n()
    up = 250 - 2 * back  # spares the clamp from the swing, and gives it the highest steady stress
    run = logged(tmp_path, *gauges_mpa(-back, -up))
    result = cli("mechanism", "tine", model("tine"), "--recording", run, "--json").json
    assert result["section_mm"] == pytest.approx(500 + 120 * np.arctan(0.5), abs=6)
    assert (result["largest_stress_at_mm"], result["face"]) == (pytest.approx(CLAMP_MM), "left")


def test_cleaning_applies_and_simulated_gauges_stay_simulated(cli, model, tmp_path):
    (back, up), out = forces_n(), tmp_path / "a.parquet"
    run = logged(tmp_path, *gauges_mpa(back, up))
    run.write_text(f"simulated {run.read_text()}")
    options = "--recording", run, "--window", "10:40", "--at-mm", 250, "--out", out, "--json"
    result, written = cli("mechanism", "tine", model("tine"), *options).json, open_recording(out)
    assert np.abs(written.read("stress") - back[1000:4000] * 250 / TUBE_MM3).max() < 1e-4
    assert [each["kind"] for each in result["findings"]].count("time_window") == 1
    assert written.metadata["simulated"] == "true"


def test_one_gauge_uses_the_stated_direction_and_says_so(cli, model, tmp_path):
    back, _ = forces_n()
    one = model("tine", ', { channel = "G2", at_mm = 850, face = "left" }')
    run = logged(tmp_path, *gauges_mpa(back, back))
    result = cli("mechanism", "tine", one, "--recording", run, "--angle-deg", 45, "--json").json
    assert result["channels"][0]["max"] == pytest.approx(back.max() * 940 / FLAT_MM3)
    assert "force_direction_assumed" in kinds_of(result, "warning")


@pytest.mark.parametrize("fault", ["clipped", "flat", "noise", "lost", "dies"])
def test_a_faulty_gauge_cannot_earn_a_pass(cli, model, tmp_path, fault):
    first, second = gauges_mpa(*forces_n())
    second = {
        "clipped": second.clip(-70, None),
        "flat": 0 * second,
        "noise": np.random.default_rng(1).normal(0, 0.05, 6000),
        "dies": np.r_[second[:3000], np.random.default_rng(1).normal(0, 0.05, 3000)],
        "lost": np.where(np.arange(6000) > 2000, np.nan, second),
    }[fault]
    run = logged(tmp_path, first, second)
    alone = cli("life", run, "--channel", "G2", "--curve", "st3", "--json").json
    arguments = "mechanism", "tine", model("tine"), "--recording", run, "--out"
    assert cli(*arguments, tmp_path / "a.parquet").status == 0
    life = cli("life", tmp_path / "a.parquet", "--channel", "stress", "--curve", "st3", "--json").json
    no_faults = {"pass_withheld", "compressive_mean", "static_stress_missing"}  # of that face's assessment
    assert kinds_of(life, "critical") >= (kinds_of(alone, "critical") - no_faults or {"dead_channel"})
    assert life["verdict"] != "pass"
    assert "only Parquet" in cli(*arguments, tmp_path / "a.csv").stderr
    assert not (tmp_path / "a.csv").exists()


@pytest.mark.parametrize("name", ["lift.parquet", "lift.csv"])
def test_a_duty_cycle_is_a_simulated_recording_for_life(cli, model, tmp_path, name):
    result = cli(
        "mechanism", "hoist", model("hoist"), "--repeats", 30, "--out", tmp_path / name, "--json"
    ).json
    written = open_recording(tmp_path / name)
    chain_n = written.read("chain load")
    assert written.metadata["simulated"] == "true"
    assert (chain_n[0], chain_n.max()) == pytest.approx((5886, result["springs"][1]["peak_load"]))
    life = cli("life", tmp_path / name, "--channel", "chain stress", "--curve", "en1993:71", "--json").json
    assert (life["damage"], life["duration_s"]) == pytest.approx(
        (damage_at_class_71(0.012 * chain_n), 600), rel=1e-4
    )
    assert life["verdict"] == "pass"


def test_a_rate_that_cuts_the_peaks_is_reported(cli):
    result = cli(
        "mechanism", "hoist", "--rate", 500, "--json"
    ).json  # enough for the drive, but not the shaft
    assert (result["rate_hz"], kinds_of(result, "warning")) == (500, {"mode_undersampled"})


def test_a_slack_chain_withholds_the_pass(cli, model, tmp_path):
    slack = model("hoist", "boom = -4086 }, ramp_s = 0.2", "boom = -1500 }")
    assert cli("mechanism", "hoist", slack, "--out", tmp_path / "a.parquet").status == 0
    life = cli("life", tmp_path / "a.parquet", "--channel", "chain stress", "--curve", "st3", "--json").json
    assert ("goes_slack" in kinds_of(life, "critical"), life["verdict"]) == (True, "unknown")
    assert cli("mechanism", "hoist", slack, "--out", tmp_path / "a.csv").status == 2


@pytest.mark.parametrize(
    ("kind", "old", "new", "words"),
    [
        ("tine", "format_version = 1", "format_version = 2", "newer than this program"),
        ("tine", "turn_deg", "turn", "Did you mean 'turn_deg'"),
        ("tine", "width_mm = 30", "widht_mm = 30", "Did you mean 'width_mm'"),
        ("tine", "wall_mm = 2", "wall_mm = 12", "segments number 1 > section: wall_mm is 12"),
        ("tine", "force_n = 60", "", "no load"),
        ("tine", 'mechanism = "tine"', 'mechanism = "hoist"', "Run it with boomlife mechanism hoist"),
        ("hoist", '"ground", "carriage"', '"boom", "carriage"', "not held before the start"),
        ("hoist", "boom = -7686", "bom = -7686", "no body 'bom'"),
        ("hoist", "duration_s = 14", "duration_s = 1e6", "Shorten"),
        ("linkage", "[-35, 40]", "[-35, 100]", "not held at a dead point"),
        ("linkage", "[0, -6000]", "[true, -6000]", "Give numbers"),
        ("linkage", "coupler_m = 0.5", "coupler_m = 0.1", "cannot be assembled"),
    ],
)
def test_a_bad_model_is_explained(cli, model, kind, old, new, words):
    outcome = cli("mechanism", kind, path := model(kind, old, new))
    assert (outcome.status, outcome.stdout) == (2, "")
    assert str(path) in outcome.stderr
    assert words in outcome.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("hoist --force-n 0", "--force-n"),
        ("tine --synthesise", "--synthesise"),
        ("tine --out a.csv", "--out is made from its gauges"),
        ("hoist --lowpass 5", "cleaning options"),
        ("linkage --tolerance -1", "--tolerance"),
    ],
)
def test_an_option_is_never_ignored(cli, line, words):
    outcome = cli("mechanism", *line.split())
    assert (outcome.status, words in outcome.stderr) == (2, True)


def test_another_kind_s_model_is_one_error(cli, model):
    assert cli("mechanism", "tine", model("linkage")).stderr.count("linkage.toml") == 1


@pytest.mark.parametrize(
    ("kind", "old", "new", "finding"),
    [
        ("tine", "force_n = 60", "force_n = 1200", "above_yield"),
        ("hoist", "mpa_per_load = 0.012", "mpa_per_load = 12e3", "above_yield"),
        ("linkage", "[0.25, 0.3]", "[250, 300]", "far_point"),
        ("linkage", "[0.7, 0]", "[700, 0]", "far_point"),
        ("linkage", "[0, -0.6]", "[0, -600]", "far_point"),
    ],
)
def test_a_wrong_unit_is_reported(cli, model, kind, old, new, finding):
    assert not kinds_of(cli("mechanism", kind, model(kind), "--json").json)
    assert finding in kinds_of(cli("mechanism", kind, model(kind, old, new), "--json").json)


@pytest.mark.parametrize("face", ["left", "right"])
def test_a_gauge_on_the_wrong_face_is_reported(cli, model, tmp_path, face):
    back, _ = forces_n()
    run, leg = logged(tmp_path, *gauges_mpa(back, 0 * back)), model("tine", '"left"', f'"{face}"')
    result = cli("mechanism", "tine", leg, "--recording", run, "--json").json
    assert ("force_direction_differs" in kinds_of(result)) == (face == "right")


def test_the_manual_s_models_are_the_stored_ones(fixtures):
    manual = (Path(__file__).parents[3] / "docs" / "reference" / "model-files.md").read_text("utf-8")
    stored = [(fixtures / "mechanisms" / f"{kind}-version-1.toml").read_text("utf-8") for kind in KINDS]
    assert re.findall("```toml\n(format_version.*?)```", manual, re.DOTALL) == stored


def test_public_names_are_documented_and_findings_translated():
    test_public_surface.test_every_public_name_documents_itself_and_its_arguments("boomsim.mechanisms")
    kinds = first_arguments("Finding", ["boomsim/mechanisms", "boomlife/mechanisms"])
    assert kinds - set(catalogue("uk")["findings"]) == {"poor_transmission", "far_point"}  # never recorded


def test_an_angle_that_looks_like_radians_is_pointed_out(cli, model):
    def warned(*arguments):
        return "angle_in_radians" in kinds_of(cli("mechanism", "tine", *arguments, "--json").json)

    assert warned(model("tine", "turn_deg = -90", "turn_deg = -1.571"))
    assert warned("--angle-deg", 0.52)
    assert not warned("--angle-deg", 2.5)


def test_an_angle_that_looks_like_radians_withholds_any_pass(cli, model, tmp_path):
    run = logged(tmp_path, *gauges_mpa(*(force / 20 for force in forces_n())))
    tine, out = model("tine", "heading_deg = 90", "heading_deg = 1.571"), tmp_path / "a.parquet"
    assert cli("mechanism", "tine", tine, "--recording", run, "--out", out).status == 0
    life = cli("life", out, "--channel", "stress", "--curve", "en1993:71", "--json").json
    [withheld] = [each["message"] for each in life["findings"] if each["kind"] == "pass_withheld"]
    assert life["verdict"] == "unknown" and "angle_in_radians" in withheld
