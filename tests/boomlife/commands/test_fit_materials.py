import math
import tomllib

import numpy as np
import pytest
from pytest import approx

from boomlife.campaign.detail import MaterialSettings
from lifecalc import fit_sn

STRESS = [300, 300, 250, 250, 200, 200, 180]
CYCLES = [1e5, 2e5, 5e5, 9e5, 3e6, 1e7, 1e7]
PLATE = ("--range", 60, "--width-mm", 1e5)


def table(tmp_path, heading, *columns):
    path = tmp_path / "tests.csv"
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join([heading, *rows]) + "\n", encoding="utf-8")
    return path


def kinds(result):
    return {finding["kind"] for finding in result["findings"]}


@pytest.mark.parametrize(
    ("heading", "broke", "survived"),
    [
        ("Comment", "Failure", "RunOut"),
        ("status", "broken", "not broken"),
        ("runout", 0, 1),
        ("fracture", "True", "False"),
        ("result", "", "run-out"),
    ],
)
def test_run_outs_as_people_mark_them(cli, tmp_path, heading, broke, survived):
    path = table(
        tmp_path, f"Cycles N [-],Stress S [Mpa],{heading}", CYCLES, STRESS, [broke] * 5 + [survived] * 2
    )
    result = cli("fit-sn", path, "--json").json
    assert (result["failures"], result["run_outs"]) == (5, 2)
    assert result["slope"] == approx(fit_sn(STRESS, CYCLES, [False] * 5 + [True] * 2).slope)


def test_unmarked_run_outs_and_unnamed_columns_are_guessed_aloud(cli, tmp_path):
    result = cli("fit-sn", table(tmp_path, "x,y", STRESS, CYCLES), "--json").json
    assert result["run_outs"] == 2
    assert {"run_outs_guessed", "column_guessed", "stress_measure_assumed"} <= kinds(result)


@pytest.mark.parametrize(
    ("heading", "outcomes", "cause"),
    [
        ("stress,cycles,status", [1, 1, 1, 1, 1, 0, 0], "how the test ended"),
        ("load [kN],cycles,status", ["failure"] * 7, "MPa"),
    ],
)
def test_an_ambiguous_table_is_refused(cli, tmp_path, heading, outcomes, cause):
    outcome = cli("fit-sn", table(tmp_path, heading, STRESS, CYCLES, outcomes))
    assert outcome.status == 2
    assert "tests.csv" in outcome.stderr and cause in outcome.stderr


def crack_table(tmp_path, heading="specimen,cycles,crack [mm]", per_cycle=1.0):
    """Six simulated specimens that obey da/dN = 1e-11 dK^3."""
    size_mm = np.geomspace(5, 30, 20)
    inverse_root = (size_mm * 1e-3) ** -0.5
    cycles = 2 * (inverse_root[0] - inverse_root) / (1e-11 * (60 * math.sqrt(math.pi)) ** 3)
    return table(
        tmp_path, heading, np.repeat(range(1, 7), 20), np.tile(cycles * per_cycle, 6), np.tile(size_mm, 6)
    )


def test_paris_from_a_table(cli, tmp_path):
    result = cli("fit-paris", crack_table(tmp_path), *PLATE, "--plot", tmp_path / "fit.png", "--json").json
    assert (result["coefficient_m"] * 1e11, result["exponent"], result["held_out"]["median_ratio"]) == approx(
        (1, 3, 1), rel=1e-3
    )
    assert (tmp_path / "fit.png").stat().st_size > 5000


def test_kilocycles_are_noticed(cli, tmp_path):
    path = crack_table(tmp_path, "V1,V2,V3", 1e-3)
    scaled = cli("fit-paris", path, *PLATE, "--cycles-scale", 1000, "--json").json
    assert scaled["coefficient_m"] * 1e11 == approx(1, rel=1e-3)
    assert "cycles_scale" in kinds(cli("fit-paris", path, *PLATE, "--json").json) - kinds(scaled)


def test_the_printed_lines_are_a_material(cli, tmp_path):
    sn = cli(
        "fit-sn",
        table(tmp_path, "stress,cycles", STRESS, CYCLES),
        "--stress-is",
        "amplitude",
        "--plot",
        tmp_path / "sn.png",
    )
    paris = cli("fit-paris", crack_table(tmp_path), *PLATE)
    lines = "\n".join(outcome.stdout.splitlines()[-1] for outcome in (sn, paris))
    material = MaterialSettings(ultimate_mpa=500, yield_mpa=350, **tomllib.loads(lines)).build(
        "mine", tmp_path
    )
    assert material.endurance(500, "air") == approx(
        fit_sn(STRESS, CYCLES, np.array(CYCLES) == 1e7).cycles(250), rel=1e-3
    )
    assert material.law("air").exponent == approx(3, rel=1e-3)


def test_the_public_sn_tests(cli, samples):
    result = cli("fit-sn", samples / "reference/sn_runouts.csv", "--json").json
    assert (result["failures"], result["run_outs"]) == (22, 8)
    # pyLife 2.3.1, MaxLikeInf: SD, and TS, which is the ratio of the 90 % limit to the 10 % one
    assert result["fatigue_limit_mpa"] == approx(294.63, rel=0.005)
    assert 10 ** (2.563 * result["limit_log10_sd"]) == approx(1.0889, abs=0.01)


def test_the_452_public_tests(cli, samples):
    result = cli("fit-sn", samples / "xlsx/sn_452_tests.xlsx", "--json").json
    assert (result["failures"], result["run_outs"]) == (360, 92)
    # pyLife 2.3.1, MaxLikeFull
    assert result["fatigue_limit_mpa"] == approx(295.60, rel=0.002)
    assert 10 ** (2.563 * result["limit_log10_sd"]) == approx(1.0774, abs=0.005)
    assert (result["slope"], result["knee_cycles"]) == approx((12.61, 1.90e6), rel=0.15)


def test_the_knee_reaches_the_printed_line_and_the_campaign(cli, tmp_path):
    stress = [200, 200, 160, 160, 125, 125, 100, 100, 100]
    path = table(tmp_path, "stress,cycles", stress, [3e4, 33e3, 9e4, 1e5, 3e5, 35e4, 1e7, 1e7, 1e7])
    options = ("fit-sn", path, "--stress-is", "amplitude", "--survival", 0.9)
    result, printed = cli(*options, "--json").json, cli(*options).stdout.splitlines()[-1]
    assert result["design_limit_mpa"] < result["fatigue_limit_mpa"] == approx(100)
    assert all(row["design_cycles"] < row["median_cycles"] for row in result["design_line"])
    for source in (tomllib.loads(printed), {"sn_tests": {"file": path.name, "stress_is": "amplitude"}}):
        material = MaterialSettings(ultimate_mpa=500, yield_mpa=350, **source).build("own", tmp_path)
        haibach = result["knee_cycles"] * 2 ** (2 * result["slope"] - 1)
        assert material.endurance(100, "air") == approx(haibach, rel=1e-3)


def test_half_of_virklers_specimens_predict_the_others(cli, samples):
    options = ("--range", 48.28, "--width-mm", 152.4, "--cycles-scale", 1000, "--json")
    result = cli("fit-paris", samples / "reference/virkler.csv", *options).json
    held_out = result["held_out"]
    assert (result["specimens"], held_out["specimens"]) == (68, 34)
    assert held_out["rms_error"] < 0.1 and 0.65 < held_out["share_in_band"] < 0.95


def test_the_table_options_reach_the_reader(cli, tmp_path):
    path, options = tmp_path / "tests.csv", ("--encoding", "utf-16-le", "--separator", ";", "--decimal", ",")
    rows = (f"{stress},000;{cycles:.0f}" for stress, cycles in zip(STRESS, CYCLES, strict=True))
    path.write_text("\n".join(["stress;cycles", *rows]) + "\n", encoding="utf-16-le")
    expected = fit_sn(STRESS, CYCLES, [False] * 5 + [True] * 2)
    assert cli("fit-sn", path, *options, "--json").json["stress_mpa"] == approx(expected.stress_mpa)
    tests = {
        "file": path.name,
        "stress_is": "range",
        "encoding": "utf-16-le",
        "separator": ";",
        "decimal": ",",
    }
    material = MaterialSettings(ultimate_mpa=500, yield_mpa=350, sn_tests=tests).build("own", tmp_path)
    assert material.endurance(expected.stress_mpa, "air") == approx(expected.at_cycles)
    for command in (("fit-sn",), ("fit-paris", *PLATE)):
        assert "no-such-code" in cli(*command, path, "--encoding", "no-such-code").stderr


@pytest.mark.parametrize("other", ["load", "mean stress", "max stress"])
def test_a_second_column_like_the_stress_is_passed_over_aloud(cli, tmp_path, other):
    path = table(tmp_path, f"{other},stress amplitude,cycles", 1.5 * np.array(STRESS), STRESS, CYCLES)
    result = cli("fit-sn", path, "--json").json
    assert result["design_line"][0]["stress_mpa"] == approx(max(STRESS))
    assert "column_guessed" in kinds(result)


@pytest.mark.parametrize(("heading", "per_cycle"), [("kilocycles", 1e-3), ("block cycles", 1)])
def test_both_fits_read_thousands_from_the_heading(cli, tmp_path, heading, per_cycle):
    path = table(tmp_path, f"stress,{heading}", STRESS, per_cycle * np.array(CYCLES))
    expected = fit_sn(STRESS, CYCLES, [False] * 5 + [True] * 2).cycles(300)
    assert cli("fit-sn", path, "--json").json["design_line"][0]["median_cycles"] == approx(expected, rel=1e-4)
    path = crack_table(tmp_path, f"specimen,{heading},crack [mm]", per_cycle)
    found = cli("fit-paris", path, *PLATE, "--json").json["coefficient_m"]
    plain = cli("fit-paris", crack_table(tmp_path), *PLATE, "--json").json["coefficient_m"]
    assert found / plain == approx(1, rel=1e-4)
