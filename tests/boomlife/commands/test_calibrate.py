import numpy as np
import pytest

from calibration import read_calibration
from daq.formats.legacy import write_dump
from tests.calibration import published
from tests.calibration.simulated import COUNTS_PER_KG, ZERO, staircase

RIG = ("--rig", "7.8,18,180,100,50")
PNG = b"\x89PNG"


@pytest.fixture
def table(tmp_path):
    return published.write_long_table(tmp_path / "table.csv")


@pytest.fixture
def stairs(tmp_path):
    readings = staircase([0, 1, 2, 3, 2, 1, 0], 50)
    return published.write_table(
        tmp_path / "stairs.csv", "time [s],G1", np.arange(len(readings)) / 50, readings
    )


@pytest.mark.parametrize(("gauge", "degree", "coefficients", "residual_sd"), published.FITS)
def test_published_fits(cli, tmp_path, gauge, degree, coefficients, residual_sd):
    means = [published.rounded_means(name) for name in ("R1", "R2")]
    path = published.write_table(tmp_path / "means.csv", "step,R1,R2", range(1, 8), *means)
    fits = cli("calibrate", path, "--load", "step", "--degree", degree, "--json").json["fits"]
    [fit] = [each for each in fits if each["channel"] == gauge]
    assert fit["coefficients"] == pytest.approx(coefficients, rel=6e-5)
    assert fit["residual_sd"] == pytest.approx(residual_sd, abs=5e-4)


@pytest.mark.parametrize("name", ["Norris", "Pontius"])
def test_nist_certified_values(cli, samples, name):
    path = samples / "reference" / f"{name}.dat"
    estimates, sds, residual_sd, _ = published.certified_values(path)
    [fit] = cli("calibrate", path, "--load", "x", "--degree", len(estimates) - 1, "--json").json["fits"]
    found = [*fit["coefficients"], *fit["coefficient_sd"], fit["residual_sd"]]
    np.testing.assert_allclose(found, [*estimates, *sds, residual_sd], rtol=1e-11)


def test_weights_on_the_rig_give_the_gauge_constants(cli, table, tmp_path):
    result = cli(
        "calibrate", table, "--load", "kg", *RIG, "--gain", 16, "--plot", tmp_path / "p.png", "--json"
    ).json
    assert [fit["mpa_per_reading_at_gain_1"] for fit in result["fits"]] == pytest.approx(
        [2.809, 2.754], abs=5e-4
    )
    finding, skipped = result["findings"]
    assert "'pass'" in skipped["message"]
    assert (finding["channel"], finding["message"][:7]) == ("R2", "At 5 kg")
    assert (tmp_path / "p.png").read_bytes().startswith(PNG)


def test_the_file_of_a_compressed_gauge_keeps_the_sign(cli, table, tmp_path):
    out = tmp_path / "r2.json"
    arguments = ("calibrate", table, "--load", "kg", "--reading", "R2", *RIG, "--out", out)
    refused = cli(*arguments)
    assert (refused.status, "--loaded-in" in refused.stderr, out.exists()) == (2, True, False)
    assert "-270.52" in cli(*arguments, "--loaded-in", "compression").stdout
    assert read_calibration(out).apply(383) == pytest.approx(-279.4, rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--load", "kgs"), "table.csv: there is no column 'kgs'. Did you mean 'kg'?"),
        (("--load", "kg", "--degree", 7), "at least 8 different loads"),
        (("--load", "kg", "--out", "g.json"), "--reading"),
        (("--load", "kg", "--rig", "1,2"), "Give five"),
        (("--load", "pass", *RIG), "takes weights"),
        (("--load", "kg", "--gain", "nan"), "above zero"),
    ],
)
def test_bad_requests(cli, table, arguments, cause):
    outcome = cli("calibrate", table, *arguments)
    assert (outcome.status, outcome.stdout) == (2, "")
    assert cause in outcome.stderr


def test_staircase_to_calibration_file(cli, stairs, tmp_path):
    out, plot = tmp_path / "g1.json", tmp_path / "p.png"
    outcome = cli(
        "staircase",
        stairs,
        "--loads",
        "0,1,2,3,2,1,0",
        "--load-unit",
        "kg",
        *RIG,
        "--out",
        out,
        "--plot",
        plot,
    )
    assert "7 plateaus" in outcome.stdout
    assert read_calibration(out).apply(ZERO + 2 * COUNTS_PER_KG) == pytest.approx(2 * 46.565, rel=2e-3)
    assert plot.read_bytes().startswith(PNG)


def test_staircase_without_loads_lists_the_plateaus(cli, stairs):
    levels = [each["reading"] for each in cli("staircase", stairs, "--json").json["plateaus"]]
    assert levels == pytest.approx(ZERO + COUNTS_PER_KG * np.array([0, 1, 2, 3, 2, 1, 0]), abs=1)
    assert "3 loads but 7 plateaus" in cli("staircase", stairs, "--loads", "0,1,2").stderr


def test_a_clipped_staircase_is_refused(cli, tmp_path):
    counts = np.minimum(staircase([0, 4, 8, 4, 0]), 4095).astype(int)
    write_dump(tmp_path / "data.dat", counts[:, None])
    outcome = cli("staircase", tmp_path / "data.dat", "--channels", 1, "--rate", 200, "--loads", "0,4,8,4,0")
    assert (outcome.status, "lower gain" in outcome.stderr) == (2, True)


def test_bridge_sizes_a_shunt_and_calibrates_with_it(cli, tmp_path):
    bridge = ("bridge", "quarter", "--gauge-factor", 2, "--gauge-ohm", 350)
    sized = cli(*bridge, "--microstrain", 1000, "--json").json
    assert (sized["shunt_ohm"], sized["shunt_mv_per_v"]) == pytest.approx((174_650, -0.50050), rel=1e-5)
    shunt = ("--shunt-ohm", 174_650, "--zero", 2048, "--shunted", 1048, "--modulus", 2e5)
    assert cli(*bridge, *shunt, "--out", tmp_path / "g.json", "--plot", tmp_path / "p.png").status == 0
    assert read_calibration(tmp_path / "g.json").linear == pytest.approx((0.2, 2048))
    assert cli(*bridge, "--shunt-ohm", 174_650, "--shunted", 1048).status == 2


def test_bridge_from_its_data_sheet(cli):
    chain = ("--reading-unit", "V", "--excitation", 5, "--gain", 100)
    result = cli("bridge", "full", "--gauge-factor", 2, *chain, "--json").json["calibration"]
    assert (result["scale"], result["unit"]) == (pytest.approx(1000), "microstrain")


def test_accelerometer(cli):
    flipped = cli("accelerometer", "--up", 2460, "--down", 1640, "--json").json["calibration"]
    assert (flipped["zero"], flipped["scale"]) == pytest.approx((2050, 1 / 410))
    assert "g = 10 (reading - 0)" in cli("accelerometer", "--mv-per-g", 100, "--reading-unit", "V").stdout
    assert cli("accelerometer", "--up", 2460).status == 2
    assert "--zero" in cli("accelerometer", "--mv-per-g", 100, "--volts-per-count", 0.0025).stderr


def test_rosette_of_three_strains(cli, tmp_path):
    options = ("--layout", "0/60/120", "--modulus", 210_000, "--plot", tmp_path / "p.png", "--json")
    result = cli("rosette", "--microstrain", "600,-360,300", *options).json
    found = [result[name] for name in ("e1_microstrain", "angle_deg", "s2_mpa", "von_mises_mpa")]
    assert found == pytest.approx([747.098, -21.108, -37.608, 167.607], abs=5e-4)


def test_rosette_of_a_recording(cli, tmp_path):
    # 100 MPa, fully reversed, along gauge B.
    along = 500 * np.sin(np.arange(400) * np.pi / 20)
    path = published.write_table(
        tmp_path / "r.csv", "time,A,B,C", np.arange(400) / 40, 0.35 * along, along, 0.35 * along
    )
    assert "--unit" in cli("rosette", path).stderr
    result = cli("rosette", path, "--unit", "microstrain", "--plot", tmp_path / "p.png", "--json").json
    assert result["critical_angle_deg"] == 45
    assert [signal["max_range_mpa"] for signal in result["signals"]] == pytest.approx([200, 200])
    assert "no rosette" in cli("rosette", path, "--gauges", "A,B,B").stderr


def test_a_written_calibration_is_named_with_the_result(cli, tmp_path):
    outcome = cli("accelerometer", "--up", 3000, "--down", 1000, "--out", out := tmp_path / "g.json")
    assert outcome.stdout.endswith(f"Wrote {out}\n") and not outcome.stderr


def test_three_strains_take_no_unit_or_scale(cli):
    assert cli("rosette", "--microstrain", "1,2,3", "--unit", "MPa").status == 2
    assert cli("rosette", "--microstrain", "1,2,3", "--scale", 5).status == 2
