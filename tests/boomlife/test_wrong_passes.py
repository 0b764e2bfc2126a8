"""Booms that fail, under simulated loads. The right values come from separate calculations."""

import numpy as np
import pytest
from pytest import approx
from scipy import signal

from tests.boomlife.campaigns import HEAD, assessed, kinds, run, write_campaign, write_csv

SECONDS = np.arange(60_000) / 100


def gaussian(rms_mpa, rate_hz=100, seed=1):
    noise = np.random.default_rng(seed).standard_normal(620 * rate_hz)
    stress = signal.sosfilt(signal.butter(4, (1, 2), "band", fs=rate_hz, output="sos"), noise)[20 * rate_hz :]
    return rms_mpa * stress / stress.std()


def swing(amplitude_mpa):
    return amplitude_mpa * np.sin(2 * np.pi * 1.25 * SECONDS)


@pytest.fixture
def life(cli, tmp_path):
    def of(stress_mpa, options, rate_hz=100):
        write_csv(tmp_path / "run.csv", {"G [MPa]": stress_mpa})
        return cli("life", tmp_path / "run.csv", "--rate", rate_hz, *options.split(), "--json").json

    return of


@pytest.mark.parametrize(
    ("stress_mpa", "options", "hours"),
    [
        (gaussian(4), "--static-stress 30 --crack-mm 8", 103),
        (swing(10), "--static-stress 50 --crack-mm 4", 24),
    ],
)
def test_a_severed_flange_leaves_hours(life, stress_mpa, options, hours):
    common = f"--curve st3 --section 60x60x3 --hours-used 1000 {options}"
    bending, unstated = (life(stress_mpa, f"{common} {more}") for more in ("--loading bending", ""))
    assert (bending["verdict"], bending["remaining_hours"]) == ("fail", approx(hours, rel=0.1))
    assert unstated["remaining_hours"] < bending["remaining_hours"]


@pytest.mark.parametrize(
    "crack", ["", *(f"--crack-mm {mm}" for mm in (0.5, 3.5, 10)), "--crack-length-mm 20"]
)
def test_a_crack_does_not_renew_a_worn_out_weld(life, crack):
    worn = life(
        gaussian(6), f"--curve en1993:36 --static-stress 40 --section 60x60x3 --hours-used 3500 {crack}"
    )
    assert (worn["verdict"], worn["remaining_hours"], worn["life_hours"]) == ("fail", 0, approx(3409, abs=1))


def test_a_curve_that_nobody_chose_earns_no_pass(life, cli, tmp_path):
    unstated, plain, welded = (
        life(gaussian(25), f"--static-stress 60 --section 40x25x3 {curve}")
        for curve in ("", "--curve st3", "--curve en1993:71")
    )
    assert [each["verdict"] for each in (unstated, plain, welded)] == ["unknown", "pass", "fail"]
    assert (unstated["life_hours"], welded["life_hours"]) == (plain["life_hours"], approx(275, abs=1))
    assert {each["severity"] for each in plain["findings"]} <= {"note"}
    cli("init", tmp_path, "--rate", 100)
    untouched = cli("report", tmp_path, "--json").json
    assert (untouched["verdict"], untouched["at_most"]) == ("unknown", True)


def test_a_repair_must_last_one_more_season(tmp_path):
    text = (
        '[sprayer]\nname = "Rig"\nhours_used = 4000\n[logger]\nrate_hz = 100\n[[channels]]\nname = "G"\n'
        'detail = { curve = "st3", section = "40x25x3", static_stress_mpa = 60 }\n'
        '[[history]]\nevent = "repair"\ngauge = "G"\ncurve = "en1993:36"\n'
    )
    results = assessed(write_campaign(tmp_path, text + run("a"), a=gaussian(25)))
    assert (results["verdict"], results["remaining_hours"]) == ("fail", approx(35, abs=1))


@pytest.mark.parametrize("amplitude_mpa", [3, 20])
def test_a_found_crack_never_passes_on_a_threshold(life, amplitude_mpa):
    options = "--curve st3 --static-stress 22 --section 40x25x3 --crack-mm 1.5 --hours-used 1000"
    cracked = life(swing(amplitude_mpa), options)
    assert cracked["verdict"] != "pass"
    assert cracked["design_remaining_hours"] < cracked["typical_remaining_hours"] < 1e6


class TestFolds:
    text = (
        '[sprayer]\nname = "Rig"\n[logger]\nrate_hz = 50\n[[channels]]\nname = "G"\n'
        'detail = { curve = "en1993:36", section = "60x60x3", static_stress_mpa = 90 }\n'
        + run("a", 'duty = "spraying"')
        + run("b", 'duty = "transport"')
        + '[[duty]]\nname = "spraying"\nshare = 0.5\n[[duty]]\nname = "transport"\nshare = 0.5\n'
    )

    def folded(self, folder, more="", shift_mpa=-170):
        runs = {"a": gaussian(5, 50), "b": gaussian(5, 50, seed=2) + shift_mpa}
        return assessed(write_campaign(folder, self.text + more, **runs))

    @staticmethod
    def folds(per_hour):
        return f'[[transitions]]\nbetween = ["spraying", "transport"]\nper_hour = {per_hour}\n'

    @pytest.mark.parametrize(("per_hour", "hours"), [(3, 2522), (2, 3264), (1, 4659), (0.5, 5926), (0, 8139)])
    def test_the_swing_between_duties_counts(self, tmp_path, per_hour, hours):
        assert self.folded(tmp_path, self.folds(per_hour))["life_hours"] == approx(hours, rel=0.01)

    def test_a_duty_may_have_its_own_static_stress(self, tmp_path):
        results = self.folded(tmp_path, "static_stress_mpa = { G = -80 }\n" + self.folds(3), shift_mpa=0)
        assert results["life_hours"] == approx(2522, rel=0.01)

    def test_an_unstated_swing_withholds_the_pass_only_where_it_could_matter(self, tmp_path):
        unstated, level, never = (self.folded(tmp_path, *each) for each in ((), ("", 0), (self.folds(0),)))
        assert (unstated["verdict"], kinds(unstated, "critical")) == ("unknown", {"transition_unstated"})
        assert [(each["verdict"], kinds(each, "warning")) for each in (level, never)] == [("pass", set())] * 2


@pytest.mark.parametrize(("share", "verdict"), [(1, "fail"), (0.15, "unknown")])
def test_a_loose_gauge_earns_no_pass(tmp_path, share, verdict):
    for number in range(4):
        stress = gaussian(12, seed=number)[:20_000]
        loose = np.where(SECONDS[:20_000] + 200 * number >= 300, share * stress, stress)
        write_csv(tmp_path / f"r{number}.csv", {"A [MPa]": stress, "B [MPa]": loose, "C [MPa]": 0.9 * stress})
    gauges = "".join(
        f'[[channels]]\nname = "{name}"\ndetail = {{ curve = "en1993:{category}" }}\n'
        for name, category in zip("ABC", (100, 71, 100), strict=True)
    )
    results = assessed(write_campaign(tmp_path, HEAD + gauges + "".join(run(f"r{n}") for n in range(4))))
    assert (results["verdict"], results["worst_gauge"]) == (verdict, "B")


@pytest.mark.parametrize("loading", ["", "axial", "bending"])
def test_the_proposed_tube_passes_under_its_loading(life, loading):
    def properties(height, width, wall):
        inner = (width - 2 * wall) * (height - 2 * wall)
        return np.array(
            [width * height - inner, (width * height**3 - inner * (height - 2 * wall) ** 2) / (6 * height)]
        )

    options = f"--curve en1993:45 {f'--loading {loading}' if loading else ''}"
    remedy = life(gaussian(12), f"{options} --section 40x25x3")["remedy"]
    relief = properties(40, 25, 3) / properties(*map(float, remedy["section"].split("x")))
    rebuilt = life(
        gaussian(12) * relief[int(loading == "bending")], f"{options} --section {remedy['section']}"
    )
    assert (rebuilt["verdict"], rebuilt["life_hours"]) == (
        "pass",
        approx(remedy["section_life_hours"], rel=0.01),
    )


def test_a_slow_logger_earns_no_pass(life):
    stress, options = gaussian(13, 200), "--curve en1993:71 --required-seasons 3"
    assert life(stress, options, 200)["verdict"] != "pass"
    slow = life(stress[::40], options, 5)
    assert (slow["verdict"], slow["design_life_hours"] > slow["target_hours"]) == ("unknown", True)


def test_a_rate_far_below_the_time_stamps_earns_no_pass(cli, tmp_path):
    write_csv(tmp_path / "run.csv", {"time [s]": SECONDS, "G [MPa]": gaussian(13)})
    results = (
        cli("life", tmp_path / "run.csv", "--curve", "en1993:71", *more, "--json")
        for more in ((), ("--rate", 10))
    )
    assert [each.json["verdict"] for each in results] == ["fail", "unknown"]


def test_the_opposite_face_is_named(life):
    result = life(swing(135), "--curve st3 --static-stress -45 --section 40x25x3 --required-seasons 3")
    [finding] = (each for each in result["findings"] if each["kind"] == "compressive_mean")
    assert (result["verdict"], finding["severity"]) == ("unknown", "critical")
    assert float(finding["message"].split("its life is ")[1].split()[0]) == approx(2938, rel=0.01)


def test_the_partial_factor_acts_on_growth(life):
    options = "--curve en1993:56 --static-stress 40 --section 60x60x3 --crack-mm 2 --hours-used 1500"
    plain, factored = (life(gaussian(6), f"{options} {more}") for more in ("", "--partial-factor 1.35"))
    assert plain["growth_hours"] / factored["growth_hours"] == approx(1.35**3, rel=0.1)


@pytest.mark.parametrize("noise_counts", [0, 1.5])
def test_a_crack_near_its_critical_size_is_critical_whatever_one_sample_says(life, noise_counts):
    seconds = np.arange(20_000) / 2000
    tones = 14.7 * sum(
        np.cos(2 * np.pi * hz * seconds + phase) for hz, phase in ((1.1, 0), (1.5, 0.6), (1.9, 0))
    )
    stress = tones + 0.172 * noise_counts * np.random.default_rng(2).standard_normal(len(seconds))
    result = life(
        stress, "--curve st3 --static-stress 110 --section 60x60x3 --crack-mm 4 --loading bending", 2000
    )
    assert (result["design_remaining_hours"], "crack_critical" in kinds(result)) == (0, True)
    assert result["crack"]["peak_mpa"] > result["peak_mpa"]


def test_a_doubtful_verdict_says_how_long_to_record(life):
    minute = life(gaussian(9)[:6000], "--curve en1993:71")
    [finding] = (each for each in minute["findings"] if each["kind"] == "record_too_short")
    assert (minute["verdict"], "more minutes" in finding["message"]) == ("unknown", True)
    assert life(gaussian(9), "--curve en1993:71")["verdict"] == "pass"


def gauge_with(detail):
    return HEAD + f'[[channels]]\nname = "G"\ndetail = {{ {detail} }}\n'


def season(hours):
    return f'[[history]]\nevent = "season"\nhours = {hours}\n'


def repair(curve):
    return f'[[history]]\nevent = "repair"\ngauge = "G"\ncurve = "{curve}"\n'


@pytest.mark.parametrize(("cracks", "verdict"), [(1, "pass"), (2, "unknown")])
def test_a_weld_that_keeps_cracking_contradicts_its_life(tmp_path, cracks, verdict):
    crack = '[[history]]\nevent = "crack"\ngauge = "G"\ncrack_length_mm = 20\n'
    history = (season(300) + crack + repair("en1993:71")) * cracks
    text = gauge_with('curve = "en1993:71", section = "60x40x3"') + run("a") + history
    results = assessed(write_campaign(tmp_path, text, a=gaussian(5)))
    assert (results["verdict"], "cracked_early" in kinds(results)) == (verdict, True)


def test_a_repair_is_no_plain_tube(tmp_path):
    text = gauge_with('curve = "en1993:71", static_stress_mpa = 0') + run("a") + season(300) + repair("st3")
    assert assessed(write_campaign(tmp_path, text, a=gaussian(15)))["verdict"] == "unknown"


def test_a_repair_does_not_restore_the_wall(tmp_path):
    def life_hours(section, history, stress_mpa):
        detail = f'curve = "en1993:71", section = "{section}", medium = "water", wet_hours_per_season = 8760'
        results = assessed(write_campaign(tmp_path, gauge_with(detail) + run("a") + history, a=stress_mpa))
        return results["remaining_hours"]

    # Ten wet years take 0.664 mm from the outside, and the same force acts on what is left.
    thinned = life_hours("58.672x38.672x1.336", "", swing(6) * 384 / (58.672 * 38.672 - 56 * 36))
    assert life_hours("60x40x2", season(5500) + repair("en1993:71"), swing(6)) == approx(thinned, rel=0.03)


@pytest.mark.parametrize("duty", ['duty = "work"', ""])
def test_a_fold_that_hides_in_one_duty_or_in_none_withholds_the_pass(tmp_path, duty):
    text = gauge_with('curve = "en1993:36"') + run("a", 'duty = "work"') + run("b", duty)
    text += '[[duty]]\nname = "work"\nshare = 1\n'
    verdicts = [
        assessed(write_campaign(tmp_path, text, a=gaussian(3), b=gaussian(3, seed=2) + shift))["verdict"]
        for shift in (0, -140)
    ]
    assert verdicts == ["pass", "unknown"]


def test_compression_does_not_shelter_a_found_crack(life):
    options = "--curve st3 --section 60x40x3 --crack-length-mm 20 --static-stress"
    pressed, level = (life(swing(20), f"{options} {mpa}") for mpa in (-60, 0))
    assert pressed["inspection"]["interval_hours"] == approx(level["inspection"]["interval_hours"], rel=0.01)
    assert pressed["design_remaining_hours"] < 5000
    assert pressed["inspection"]["interval_hours"] <= pressed["design_remaining_hours"] / 2


@pytest.mark.parametrize("hours", [3840, 3850])
def test_a_late_inspection_does_not_pass_a_spent_boom(life, hours):
    result = life(
        gaussian(15), f"--curve en1993:71 --section 60x60x3 --hours-used {hours} --inspected-hours {hours}"
    )
    assert result["verdict"] != "pass"
    assert 0 < result["inspection"]["due_in_hours"] <= result["design_remaining_hours"]


def test_a_gauge_that_gives_only_noise_earns_no_pass(life):
    noise = np.random.default_rng(0).normal(0, 1, 30_000)
    assert [life(each, "--curve en1993:71")["verdict"] for each in (noise, noise + gaussian(1)[:30_000])] == [
        "unknown",
        "pass",
    ]


def test_a_file_that_is_mostly_unwritten_needs_a_margin(tmp_path):
    path = write_campaign(tmp_path, gauge_with('curve = "en1993:71"') + run("a"), a=gaussian(9))
    whole = assessed(path)
    with (tmp_path / "a.csv").open("ab") as file:
        file.write(bytes(2_000_000))
    cut = assessed(path)
    assert (whole["verdict"], cut["verdict"], "file_unwritten" in kinds(cut)) == ("pass", "unknown", True)


@pytest.mark.parametrize(
    ("curve", "medium", "left_out"),
    [("st3", "air", swing(140)), ("en1993:56", "water", swing(4) - 140)],
    ids=["harsher", "at another level"],
)
def test_a_run_without_a_duty_is_tried_as_it_would_be_with_one(tmp_path, curve, medium, left_out):
    # Each would pass on a simpler measure: the run on St3's mean line, and the swing in air.
    assert min(1e7 * (158 / 140) ** 7.28 / 4500, 2e6 * (56 / 148) ** 3 / 10) > 3850
    text = gauge_with(f'curve = "{curve}", static_stress_mpa = 0') + run("a", 'duty = "work"')
    duty = f'[[duty]]\nname = "work"\nshare = 1\nmedium = "{medium}"\n'
    alone, beside = (
        assessed(write_campaign(tmp_path, text + more + duty, a=swing(4), b=left_out))
        for more in ("", run("b"))
    )
    assert (alone["verdict"], beside["verdict"], kinds(beside, "critical")) == (
        "pass",
        "unknown",
        {"run_without_duty"},
    )


def test_runs_without_a_duty_are_tried_together(tmp_path):
    # At the trial's ten swings an hour, category 56 bears the swing to either, but not that between them.
    assert 2e6 * (56 / 113) ** 3 / 10 > 5 * 3850 and 2e6 * (56 / 218) ** 3 / 10 < 3850
    text = gauge_with('curve = "en1993:56", static_stress_mpa = 0') + run("a", 'duty = "work"')
    duty, runs = (
        '[[duty]]\nname = "work"\nshare = 1\n',
        {"a": swing(4), "b": swing(4) + 105, "c": swing(4) - 105},
    )
    above, below, both = (
        assessed(write_campaign(tmp_path, text + more + duty, **runs))
        for more in (run("b"), run("c"), run("b") + run("c"))
    )
    assert (above["verdict"], below["verdict"], both["verdict"]) == ("pass", "pass", "unknown")
    assert kinds(both, "critical") == {"run_without_duty"}
