import numpy as np
import pytest

import daq

TIME_S = np.arange(6000) / 50
SWING_M = 0.09 * np.sin(2 * np.pi * 1.03 * TIME_S)
BAND = ("--height-m", 0.6, "--tolerance-m", 0.045, "--json")


def recorded(tmp_path, unit, values):
    path = tmp_path / "tip.parquet"
    daq.write_parquet(daq.from_arrays([daq.Channel("tip", unit, 50.0)], [values]), path)
    return path


def test_it_states_the_pattern_and_the_published_height(cli):
    result = cli("spray", "--angle-deg", 120, "--json").json
    assert result["overlap_height_m"] == pytest.approx(0.289, abs=5e-4)
    assert result["dose_within_tolerance"] and result["run"] is None
    assert not cli("spray", "--height-m", 0.5, "--json").json["dose_within_tolerance"]
    assert "triangular pattern assumed" in cli("spray").stdout


@pytest.mark.parametrize(
    "unit, values, options",
    [
        ("mm", 600 + 1000 * SWING_M, ()),
        ("m", SWING_M, ("--signal", "movement")),
        ("m/s^2", 9.81 - (2 * np.pi * 1.03) ** 2 * SWING_M, ()),
    ],
)
def test_a_sine_of_twice_the_tolerance_is_inside_for_a_third(cli, tmp_path, unit, values, options):
    run = cli("spray", recorded(tmp_path, unit, values), *BAND, *options).json["run"]
    assert run["within_tolerance_share"] == pytest.approx(1 / 3, abs=0.01)


def test_a_simulated_run_is_read_as_movement(cli, tmp_path):
    path, plot = tmp_path / "run.parquet", tmp_path / "spray.svg"
    cli("suspension", "--ground", "iso8608:A", "--out", path)
    run = cli("spray", path, "--channel", "tip_left", "--plot", plot, *BAND).json["run"]
    inside = np.abs(daq.open_recording(path).read("tip_left")) <= 0.045
    assert run["simulated"] and run["within_tolerance_share"] == pytest.approx(inside.mean())
    assert "Tip height" in plot.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "unit, values, cause",
    [
        ("m", SWING_M, "--signal movement"),
        ("MPa", SWING_M, "not a length"),
        (None, 600 + SWING_M, "median height"),
    ],
)
def test_a_channel_that_is_no_height_is_refused(cli, tmp_path, unit, values, cause):
    outcome = cli("spray", recorded(tmp_path, unit, values))
    assert outcome.status == 2 and cause in outcome.stderr and "tip.parquet" in outcome.stderr


def test_a_reading_option_without_a_file_is_refused(cli):
    refused = cli("spray", "--rate", 50)
    assert refused.status == 2 and "without one" in refused.stderr
