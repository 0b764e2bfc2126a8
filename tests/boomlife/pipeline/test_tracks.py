"""Tracks in a campaign. Each duty is a sine of one range at 1 Hz, so that the life has a closed form."""

import json

import numpy as np
import pypdf
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from boomlife.analysis.gauge import Gauge
from boomlife.campaign.loading import load_campaign
from boomlife.example.track import Leg, simulated_track, track_csv
from boomlife.pipeline.assessment import assess_campaign
from boomlife.pipeline.splitting import Split, split_records
from boomlife.report.writing import write_report
from boomlife.signals.summary import ChannelSummary
from daq.timing import Timing
from lifecalc import Detail
from processing import Statistics, count_cycles
from processing.expansion.accumulators import CompactCounters
from processing.loads import Span
from tests.boomlife.campaigns import (
    HEAD,
    RATE_HZ,
    WELD,
    assessed,
    kinds,
    run,
    sine,
    weld_hours,
    write_campaign,
    write_csv,
)
from tests.boomlife.tracks import runs as simulated

SEASON = '[season]\nlogs = ["season.csv"]\n'
TRACK = 'track = { file = "way.csv", clock_offset_s = 0 }'
NO_ROAD = "transport_share = 0\n"


def spraying(seconds, speed_kmh):
    return Leg(seconds, speed_kmh, working=True)


def write_tracks(folder, **legs):
    for name, own in legs.items():
        (folder / f"{name}.csv").write_text(track_csv(simulated_track(own)), "utf-8")


def damage_per_hour(results):
    return results["gauges"][0]["damage_per_hour"]


def test_one_recording_is_weighed_by_the_seasons_bands_and_its_stop_dilutes_nothing(tmp_path):
    way = [Leg(20, 0), spraying(100, 8), Leg(200, 0), spraying(300, 12)]
    write_tracks(tmp_path, season=[spraying(3000, 8), spraying(1000, 12)], way=way)
    stress = np.concatenate([sine(100, 100), sine(0.1, 200), sine(60, 300)])
    text = HEAD + SEASON + NO_ROAD + WELD + run("a", TRACK.replace("= 0", "= 20"))
    results = assessed(write_campaign(tmp_path, text, a=stress))
    assert damage_per_hour(results) == pytest.approx(0.75 / weld_hours(100) + 0.25 / weld_hours(60), rel=0.02)
    parts = {each["duty"]: each for each in results["gauges"][0]["parts"]}
    assert parts["spraying-8"]["duration_s"] == pytest.approx(100, abs=2)
    assert results["gauges"][0]["runs"][0]["damage_share"] == pytest.approx(1, rel=0.002)
    assert results["tracks"][0]["clock"]["offset_s"] == 20
    assert not kinds(results) & {"idle_time", "run_without_duty", "band_not_covered", "transport_not_logged"}
    assert {"season.csv", "way.csv"} < {each["path"] for each in results["provenance"]["inputs"]}


def test_a_cut_leaves_the_time_of_its_own_duty(tmp_path):
    write_tracks(tmp_path, season=[spraying(2000, 8), spraying(2000, 12)])
    write_tracks(tmp_path, way=[spraying(200, 8), spraying(200, 12)])
    keys = TRACK + '\nexclude = [{ start_s = 20, end_s = 120, reason = "radio" }]'
    stress = np.concatenate([sine(100, 200), sine(60, 200)])
    results = assessed(write_campaign(tmp_path, HEAD + SEASON + WELD + run("a", keys), a=stress))
    assert damage_per_hour(results) == pytest.approx(0.5 / weld_hours(100) + 0.5 / weld_hours(60), rel=0.02)


def test_the_swings_between_passes_at_different_levels_are_kept(tmp_path):
    passes = [spraying(60, 8), spraying(60, 12)] * 5
    write_tracks(tmp_path, season=passes, way=passes)
    stress = np.tile(np.concatenate([sine(10) + 50, sine(10) - 50]), 5)
    results = assessed(write_campaign(tmp_path, HEAD + SEASON + WELD + run("a", TRACK), a=stress))
    assert damage_per_hour(results) == pytest.approx(1 / weld_hours(110) / 120, rel=0.02)
    assert "transition_unstated" not in kinds(results)


@pytest.mark.parametrize("recorded_mpa", [-100, -40, 0])
def test_a_fold_counts_once_whether_the_gauge_or_the_duty_gives_its_swing(tmp_path, recorded_mpa):
    road = Leg(120, 30)
    write_tracks(tmp_path, season=[spraying(1680, 12), road] * 2 + [spraying(1, 12)])
    write_tracks(tmp_path, way=[spraying(100, 12), road] * 3)
    stress = np.tile(np.concatenate([sine(10, 100), sine(10, 120) + recorded_mpa]), 3)
    folded = '[[duty]]\nname = "transport"\nstatic_stress_mpa = -100\n'
    results = assessed(write_campaign(tmp_path, HEAD + SEASON + WELD + run("a", TRACK) + folded, a=stress))
    folds_per_hour = results["season"]["folds_per_hour"]
    assert folds_per_hour == pytest.approx(2, rel=0.01)
    assert damage_per_hour(results) == pytest.approx(folds_per_hour / weld_hours(110) / 3600, rel=0.02)


def test_a_duty_keeps_its_medium_and_a_band_overrides_spraying(tmp_path):
    write_tracks(tmp_path, season=[spraying(2000, 8), spraying(2000, 12)])
    duties = '[[duty]]\nname = "spraying"\nmedium = "water"\n[[duty]]\nname = "spraying-8"\nmedium = "air"\n'
    text = HEAD + SEASON + WELD + run("a", 'duty = "spraying-8"') + run("b", 'duty = "spraying-12"') + duties
    results = assessed(write_campaign(tmp_path, text, a=sine(60), b=sine(60)))
    assert [each["medium"] for each in results["gauges"][0]["runs"]] == ["air", "water"]


@pytest.mark.parametrize(
    ("other_s", "range_mpa", "road", "verdict"),
    [
        (0, 31, NO_ROAD, "pass"),  # it lasts twice the requirement
        (0, 31, "", "unknown"),
        (0, 10, "", "pass"),
        (120, 31, NO_ROAD, "unknown"),
        (120, 10, NO_ROAD, "pass"),
        (1000, 10, NO_ROAD, "unknown"),
    ],
)
def test_work_that_no_run_covers_withholds_a_pass_where_it_could_matter(
    tmp_path, other_s, range_mpa, road, verdict
):
    write_tracks(tmp_path, season=[spraying(4000, 12), spraying(other_s, 16)])
    text = HEAD + "[requirement]\nseasons = 10\n" + SEASON + road + WELD + run("a", 'duty = "spraying-12"')
    results = assessed(write_campaign(tmp_path, text, a=sine(range_mpa, 600)))
    assert results["design_unlimited"] or 5500 < results["design_life_hours"] < 4 * 5500
    assert results["verdict"] == verdict
    assert ("band_not_covered" in kinds(results)) == bool(other_s)


def test_logs_that_never_spray_do_not_dismiss_a_spraying_run(tmp_path):
    write_tracks(tmp_path, season=[Leg(4000, 25, working=False)])
    text = HEAD + SEASON + WELD + run("a", 'duty = "transport"') + run("b", 'duty = "spraying-12"')
    results = assessed(write_campaign(tmp_path, text, a=sine(20, 600), b=sine(100, 600)))
    assert weld_hours(100) < 3850
    assert (results["verdict"], kinds(results, "critical")) == ("unknown", {"run_without_duty"})


def test_a_calm_rare_band_neither_dilutes_nor_stands_in_for_its_neighbour(tmp_path):
    write_tracks(tmp_path, season=[spraying(3960, 12), spraying(40, 14)])
    rare = HEAD + SEASON + NO_ROAD + WELD + run("b", 'duty = "spraying-14"')
    both = assessed(
        write_campaign(tmp_path, rare + run("a", 'duty = "spraying-12"'), a=sine(100), b=sine(10))
    )
    assert damage_per_hour(both) == pytest.approx(0.99 / weld_hours(100), rel=0.003)
    assert "band_not_covered" in kinds(assessed(write_campaign(tmp_path, rare)), "critical")


def test_folds_without_a_road_run_withhold_the_pass_however_short_the_road(tmp_path):
    write_tracks(tmp_path, season=[spraying(3000, 12), Leg(100, 30), spraying(3000, 12)])
    text = HEAD + SEASON + WELD + run("a", 'duty = "spraying-12"')
    results = assessed(write_campaign(tmp_path, text, a=sine(10)))
    assert results["verdict"] == "unknown" and "transition_not_measured" in kinds(results, "critical")


@pytest.mark.parametrize(
    ("file", "kind"), [("way.csv", "clock_offset_unknown"), ("gone.csv", "track_not_used")]
)
def test_a_track_that_cannot_be_aligned_splits_nothing_and_costs_a_run_with_a_duty_nothing(
    tmp_path, file, kind
):
    write_tracks(tmp_path, way=[spraying(600, 12)])
    duty = '[[duty]]\nname = "spraying"\nshare = 1\n'
    text = HEAD + WELD + duty + run("a", 'duty = "spraying"') + run("b", f'track = "{file}"')
    results = assessed(write_campaign(tmp_path, text, a=sine(10), b=sine(12, 120)))
    assert results["verdict"] == "unknown" and {kind, "run_not_split"} <= kinds(results)
    results = assessed(write_campaign(tmp_path, text + 'duty = "spraying"\n'))
    assert results["verdict"] == "pass" and kind in kinds(results)


def test_harsh_time_beyond_the_track_withholds_the_pass(tmp_path):
    write_tracks(tmp_path, way=[spraying(100, 12)])
    text = HEAD + WELD + '[[duty]]\nname = "spraying"\nshare = 1\n' + run("a", TRACK)
    stress = np.concatenate([sine(10, 110), sine(100, 60)])
    results = assessed(write_campaign(tmp_path, text, a=stress))
    assert results["verdict"] == "unknown" and "track_partial" in kinds(results)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SEASON + '[[duty]]\nname = "turning"\nshare = 1\n', "so do the .season. logs"),
        (SEASON + run("a", 'duty = "spraying-11"'), "multiple of band_kmh"),
        ('[[duty]]\nname = "turning"\n', "'share' is missing"),
        ("[season]\ntransport_share = 0.1\n", "Add logs"),
        ("[season]\nband_kmh = 0\n", "band_kmh"),
        (run("a", 'track = { fil = "x" }'), "Did you mean 'file'"),
        (SEASON + run("a"), "season.csv.*no such file"),
    ],
)
def test_wrong_keys_are_explained(tmp_path, text, said):
    with pytest.raises(ValueError, match=said):
        assessed(write_campaign(tmp_path, HEAD + WELD + text))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.integers(0, 100),
    st.sampled_from([600, 12_000]),
    st.lists(st.sampled_from(["a", "b", "idle"]), max_size=6),
)
def test_the_parts_hold_the_whole_records_cycles_and_damage(seed, samples, names):
    stress, names = np.random.default_rng(seed).normal(0, 40, samples), ["a", *names]
    counters = CompactCounters(np.array([0.01]))  # which keep the times of 2000 cycles
    counters.add(stress[None])
    timing = Timing(samples, 10.0, samples / 10)
    summary = ChannelSummary(
        "G", "MPa", timing, (), Statistics(), Statistics(), rainflow=counters.results()[0]
    )
    edges_s = np.linspace(0, samples / 10, len(names) + 1)
    split = Split.of(list(map(Span, names, edges_s, edges_s[1:])), edges_s[-1], counts_folds=False)
    gauge, whole = Gauge(Detail("en1993:71")), count_cycles(stress, residue="repeat")
    records, _ = split_records("run", split, summary, lambda _: gauge)
    assert sum(each.exposure.cycles.total for each in records) == pytest.approx(whole.total)
    damage = sum(each.damage_per_hour * each.exposure.duration_s / 3600 for each in records)
    assert damage == pytest.approx(gauge.damage(whole).sum(), rel=1e-3)
    moving_s = sum(name != "idle" for name in names) * edges_s[1]
    assert sum(each.exposure.duration_s for each in records) == pytest.approx(moving_s)


def test_the_report_estimates_the_offset_and_gives_the_operator_the_resonant_speed(tmp_path):
    track = simulated.field(1)
    (tmp_path / "way.csv").write_text(track_csv(track), "utf-8")
    stress = simulated.stress_mpa(track, 1, resonant_kmh=12)[17 * simulated.RATE_HZ :]
    head = f'[sprayer]\nname = "Rig"\nworking_width_m = 24\n[logger]\nrate_hz = {simulated.RATE_HZ}\n'
    text = head + '[season]\nlogs = ["way.csv"]\n' + WELD + run("a", 'track = "way.csv"')
    results = assess_campaign(load_campaign(write_campaign(tmp_path, text, a=stress)))
    document = write_report(results, out := tmp_path / "report", language="uk")
    assert document["tracks"][0]["clock"]["offset_s"] == pytest.approx(17, abs=1)
    assert "avoid spraying at 11 to 13 km/h" in document["speed_advice"]["sentence"]
    first_page = " ".join(pypdf.PdfReader(out / "report.pdf").pages[0].extract_text().split())
    assert "від 11 до 13 км" in first_page
    features = json.loads((out / "track-damage.geojson").read_text("utf-8"))["features"]
    placed = sum(each["properties"]["damage"] for each in features)
    assert placed == pytest.approx(document["gauges"][0]["runs"][0]["damage"], rel=0.02)
    assert "spraying-12" in (out / "track-duties.csv").read_text("utf-8")

    plain = assess_campaign(load_campaign(write_campaign(tmp_path, head + WELD + run("a"))))
    write_report(plain, out)
    assert (
        "spraying"
        not in (out / "track-bands.csv").read_text("utf-8") + (out / "track-damage.geojson").read_text()
    )
    assert not list(out.glob("*kept*")) and not list(out.glob("place*"))


def test_a_stated_road_share_and_fold_rate_complete_logs_of_the_field_alone(tmp_path):
    write_tracks(tmp_path, season=[spraying(600, 12)])
    text = HEAD + SEASON + "transport_share = 0.2\nfolds_per_hour = 3\n" + WELD
    text += run("a", 'duty = "spraying-12"') + run("b", 'duty = "transport"')
    results = assessed(write_campaign(tmp_path, text, a=sine(60), b=sine(100) - 200))
    expected = 0.8 / weld_hours(60) + 0.2 / weld_hours(100) + 3 / 3600 / weld_hours(280)
    assert damage_per_hour(results) == pytest.approx(expected, rel=0.003)
    unstated = text.replace("transport_share = 0.2\n", "")
    assert "transport_not_logged" in kinds(assessed(write_campaign(tmp_path, unstated)), "critical")


def test_a_recording_that_holds_its_own_positions_needs_no_offset(tmp_path):
    track, stress = simulated_track([spraying(100, 8), spraying(100, 12)]), sine(100, 200)
    stress[100 * RATE_HZ :] *= 0.6
    times_s = np.arange(len(stress)) / RATE_HZ
    fixes = {"latitude [deg]": track.latitude_deg, "longitude [deg]": track.longitude_deg}
    columns = {name: np.interp(times_s, track.time_s, each) for name, each in fixes.items()}
    write_csv(tmp_path / "a.csv", {"G [MPa]": stress, **columns})
    duties = '[[duty]]\nname = "spraying-8"\nshare = 0.9\n[[duty]]\nname = "spraying-12"\nshare = 0.1\n'
    results = assessed(write_campaign(tmp_path, HEAD + WELD + duties + run("a", 'track = "a.csv"')))
    assert results["tracks"][0]["clock"]["source"] == "same file"
    assert damage_per_hour(results) == pytest.approx(0.9 / weld_hours(100) + 0.1 / weld_hours(60), rel=0.02)


def test_a_cut_that_may_hide_load_is_weighed_in_a_split_run_too(tmp_path):
    write_tracks(tmp_path, way=[spraying(600, 12)])
    keys = TRACK + '\nexclude = [{ start_s = 100, end_s = 500, reason = "radio" }]'
    text = HEAD + WELD + '[[duty]]\nname = "spraying"\nshare = 1\n' + run("a", keys)
    results = assessed(write_campaign(tmp_path, text, a=sine(31, 600)))
    assert results["verdict"] == "unknown" and "cut_hides_load" in kinds(results, "critical")


@pytest.mark.parametrize(("given_s", "verdict"), [(60, "pass"), (55, "pass"), (-60, "unknown")])
def test_a_given_offset_that_the_gauge_contradicts_withholds_the_pass(tmp_path, given_s, verdict):
    write_tracks(tmp_path, way=[Leg(90, 0), spraying(200, 12), Leg(40, 0), spraying(500, 12)])
    stress = np.concatenate([sine(0.1, 30), sine(10, 200), sine(0.1, 40), sine(10, 400)])
    keys = TRACK.replace("= 0", f"= {given_s}")
    text = HEAD + WELD + '[[duty]]\nname = "spraying"\nshare = 1\n' + run("a", keys)
    results = assessed(write_campaign(tmp_path, text, a=stress))
    assert results["verdict"] == verdict
    assert ("clock_offset_contradicted" in kinds(results, "critical")) == (verdict == "unknown")


@pytest.mark.parametrize("keys", [TRACK, 'duty = "transport"\nspeed_kmh = KMH'])
@pytest.mark.parametrize(("road_kmh", "verdict"), [(25, "unknown"), (48, "pass")])
def test_a_slow_road_run_cannot_pass_a_season_of_fast_journeys(tmp_path, keys, road_kmh, verdict):
    write_tracks(tmp_path, season=[spraying(1500, 12), Leg(500, 50)], way=[Leg(60, road_kmh)])
    text = (
        HEAD + SEASON + WELD + run("a", 'duty = "spraying-12"') + run("b", keys.replace("KMH", str(road_kmh)))
    )
    results = assessed(write_campaign(tmp_path, text, a=sine(10), b=sine(12)))
    assert results["verdict"] == verdict
    assert ("band_not_covered" in kinds(results, "critical")) == (verdict == "unknown")
