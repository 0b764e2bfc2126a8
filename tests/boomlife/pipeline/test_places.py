"""Places in a campaign. One load case and a sine make each place a known multiple of the gauges."""

import numpy as np
import pypdf
import pytest

from boomlife.campaign.loading import load_campaign
from boomlife.pipeline import place_jobs
from boomlife.pipeline.assessment import assess_campaign
from boomlife.report.place_pages import place_warning
from boomlife.report.writing import write_report
from tests.boomlife.campaigns import HEAD, WELD, assessed, kinds, run, sine, weld_hours, write_csv
from tests.boomlife.pipeline.test_tracks import NO_ROAD, SEASON, TRACK, spraying, write_tracks

GAUGES = {"A": 1.0, "B": 0.9, "C": 0.8, "D": 0.7}
CHANNELS = "".join(WELD.replace('"G"', f'"{name}"') for name in GAUGES)
PLACES = '[places]\ntable = "table.csv"\ndetail = { curve = "en1993:71" }\n'


def write(folder, text, lug=5.0, gains=GAUGES, **stresses_mpa):
    for name, stress in stresses_mpa.items():
        write_csv(folder / f"{name}.csv", {f"{gauge} [MPa]": gain * stress for gauge, gain in gains.items()})
    rows = "".join(f"{name.lower()},{at},{gain}\n" for at, (name, gain) in enumerate(GAUGES.items()))
    (folder / "table.csv").write_text(f"place,position_m,bending [MPa]\n{rows}lug,5,{lug}\n", "utf-8")
    (folder / "campaign.toml").write_text(HEAD + CHANNELS + text, "utf-8")
    return folder / "campaign.toml"


def lug_of(results):
    return next(each for each in results["places"]["lives"] if each["name"] == "lug")


def test_an_estimate_withholds_the_pass_of_sound_gauges_and_page_one_says_so(tmp_path):
    results = assess_campaign(load_campaign(write(tmp_path, PLACES + run("a"), a=sine(20))))
    document = write_report(results, tmp_path / "report")
    assert lug_of(document)["life_hours"] == pytest.approx(weld_hours(100), rel=0.01)
    assert {each["verdict"] for each in document["gauges"]} == {"pass"}
    assert (document["verdict"], document["at_most"]) == ("unknown", True)
    assert document["places"]["next_gauge"] == "lug"
    page = " ".join(pypdf.PdfReader(tmp_path / "report/report.pdf").pages[0].extract_text().split())
    assert "“lug” has no gauge and is worse than the worst gauge" in page
    assert "lug,5.0,estimated" in (tmp_path / "report/place-lives.csv").read_text("utf-8")


@pytest.mark.parametrize(("range_mpa", "verdict"), [(20, "pass"), (100, "fail")])
def test_a_mild_estimate_changes_no_verdict(tmp_path, range_mpa, verdict):
    results = assessed(write(tmp_path, PLACES + run("a"), lug=0.1, a=sine(range_mpa)))
    assert (results["verdict"], lug_of(results)["verdict"]) == (verdict, "unknown")
    assert results["places"]["worse_than_gauges"] is None


def test_a_place_without_a_curve_withholds_the_machines_pass_and_no_gauges(tmp_path):
    results = assessed(write(tmp_path, '[places]\ntable = "table.csv"\n' + run("a"), lug=0.1, a=sine(20)))
    assert results["verdict"] == "unknown" and {each["verdict"] for each in results["gauges"]} == {"pass"}
    assert "place_without_curve" in kinds(results, "critical")


def test_a_severe_place_that_no_gauge_observes_withholds_the_pass_on_page_one(tmp_path):
    path = write(tmp_path, PLACES + run("a"), a=sine(20))
    rows = "".join(f"{name},{gain},0\n" for name, gain in GAUGES.items())
    (tmp_path / "table.csv").write_text(f"place,bending,whip\n{rows}lug,5,5\n", "utf-8")
    results = assess_campaign(load_campaign(path))
    assert results.verdict == "unknown" and "cannot observe “lug”" in place_warning(results)


@pytest.mark.parametrize(("stated", "swing_mpa"), [("", 2 * 55), (", lug = -150", 160)])
def test_a_fold_counts_at_a_place_without_a_gauge(tmp_path, stated, swing_mpa):
    folded = ", ".join(f"{name} = {-50 * gain}" for name, gain in GAUGES.items())
    text = PLACES + run("a", 'duty = "field"') + run("b", 'duty = "road"')
    text += '[[duty]]\nname = "field"\nshare = 0.5\n[[duty]]\nname = "road"\nshare = 0.5\n'
    text += f"static_stress_mpa = {{ {folded}{stated} }}\n"
    text += '[[transitions]]\nbetween = ["field", "road"]\nper_hour = 4\n'
    results = assessed(write(tmp_path, text, lug=2, a=sine(5), b=sine(5)))
    assert lug_of(results)["damage_per_hour"] == pytest.approx(4 / weld_hours(swing_mpa) / 3600, rel=0.01)
    assert ("place_static_estimated" in kinds(results)) == (not stated)


def test_a_cut_in_the_second_file_of_a_run_reaches_the_estimate(tmp_path):
    keys = 'files = ["a.csv", "b.csv"]\nexclude = [{ start_s = 70, end_s = 80, reason = "radio" }]\n'
    noisy = np.concatenate([sine(20, 10), sine(200, 10), sine(20, 40)])
    results = assessed(write(tmp_path, PLACES + '[[runs]]\nname = "a"\n' + keys, a=sine(20), b=noisy))
    assert lug_of(results)["life_hours"] == pytest.approx(weld_hours(100), rel=0.01)


def test_a_run_that_its_track_divides_is_weighed_alike_at_every_place(tmp_path):
    write_tracks(
        tmp_path, season=[spraying(3000, 8), spraying(1000, 12)], way=[spraying(100, 8), spraying(300, 12)]
    )
    stress = np.concatenate([sine(20, 100), sine(12, 300)])
    results = assessed(write(tmp_path, PLACES + SEASON + NO_ROAD + run("a", TRACK), a=stress))
    expected = 0.75 / weld_hours(100) + 0.25 / weld_hours(60)
    assert lug_of(results)["damage_per_hour"] == pytest.approx(expected, rel=0.02)


def test_a_gauge_that_disagrees_loses_its_own_pass_until_the_estimates_do_without_it(tmp_path):
    results = assessed(write(tmp_path, PLACES + run("a"), 0.1, GAUGES | {"B": -0.9}, a=sine(20)))
    assert [each["name"] for each in results["gauges"] if each["verdict"] != "pass"] == ["B"]
    results = assessed(write(tmp_path, PLACES + 'without = ["B"]\n' + run("a"), 0.1))
    assert results["verdict"] == "pass"
    assert [each["gauge"] for each in results["places"]["checks"]] == ["A", "C", "D"]


def test_a_run_that_cannot_be_estimated_withholds_the_pass(tmp_path):
    slower = CHANNELS.replace('"B"\n', '"B"\ncleaning = { resample_hz = 50 }\n')
    path = write(tmp_path, PLACES + run("a"), 0.1, a=sine(20))
    path.write_text(HEAD + slower + PLACES + run("a"), "utf-8")
    results = assessed(path)
    assert results["verdict"] == "unknown" and "places_not_estimated" in kinds(results, "critical")
    assert lug_of(results)["life_hours"] is None


def test_the_estimate_is_cached_until_the_tables_stresses_change(tmp_path, monkeypatch):
    calls, estimate_run = [], place_jobs.estimate_run
    monkeypatch.setattr(place_jobs, "estimate_run", lambda *given: calls.append(1) or estimate_run(*given))
    path, cache = write(tmp_path, PLACES + run("a"), a=sine(20)), tmp_path / "cache"
    assert assessed(path, cache_folder=cache) == assessed(path, cache_folder=cache) and len(calls) == 1
    changed = assessed(write(tmp_path, PLACES + run("a"), lug=4), cache_folder=cache)
    assert lug_of(changed)["life_hours"] == pytest.approx(weld_hours(80), rel=0.01)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (PLACES.replace("table.csv", "gone.csv"), "gone.csv.*no such file"),
        (PLACES + 'without = ["A", "B", "C", "D"]\n', "name no gauge"),
        (PLACES + 'without = ["E"]\n', "is without 'E'"),
        (PLACES.replace('" }', '", crack_mm = 1, section = "60x60x3" }'), "belongs to one gauge"),
        (PLACES.replace("en1993:71", "en1993:7"), "place '.*en1993"),
        (
            PLACES + '[[duty]]\nname = "x"\nshare = 1\nstatic_stress_mpa = { lugg = 1 }\n',
            "Did you mean 'lug'",
        ),
    ],
)
def test_wrong_keys_are_explained(tmp_path, text, said):
    with pytest.raises(ValueError, match=said):
        assessed(write(tmp_path, text + run("a")))


def test_an_unstated_fold_is_tried_at_a_place_without_a_gauge(tmp_path):
    text = PLACES + run("a") + run("b")
    assert 3600 * weld_hours(2.5 * 108) / 10 < 3850 < 3600 * weld_hours(108) / 10
    results = assessed(write(tmp_path, text, lug=2.5, a=sine(8) + 20, b=sine(8) - 80))
    assert (results["verdict"], kinds(results, "critical")) == ("unknown", {"estimate_not_proven"})


def test_an_estimate_needs_the_margin_that_its_gauges_records_ask(tmp_path):
    def judged(seasons):
        text = f"[requirement]\nseasons = {seasons}\n" + PLACES + run("a")
        return assessed(write(tmp_path, text, a=sine(12, frequency_hz=100 / 7)))

    scant = judged(lug_of(judged(0.01))["design_life_low_hours"] / 1.9 / 550)
    assert "undersampled" in kinds(scant, "warning")
    assert (scant["verdict"], kinds(scant, "critical")) == ("unknown", {"estimate_not_proven"})


@pytest.mark.parametrize(("uncertainty", "sd"), [(0.001, 0.03), (0.08, 0.08)])
def test_a_calibration_only_adds_doubt_at_gauges_and_places(tmp_path, uncertainty, sd):
    def design_hours(calibration, scatter):
        path = write(tmp_path, PLACES + run("a") + scatter, a=sine(100), lug=1.5)
        path.write_text(
            path.read_text("utf-8").replace("[[channels]]\n", f"[[channels]]\n{calibration}"), "utf-8"
        )
        return [each["design_life_hours"] for each in assessed(path)["places"]["lives"]]

    own = design_hours(f"calibration = {{ scale = 1, uncertainty = {uncertainty} }}\n", "")
    assert own == pytest.approx(design_hours("", f"[scatter]\ncalibration_sd = {sd}\n"))
