import numpy as np
import pytest

import daq


def kinds(result):
    return {finding["kind"] for finding in result["findings"]}


def test_the_defaults_are_the_published_case(cli):
    result = cli("suspension", "--json").json
    assert result["natural_frequency_rad_s"] == pytest.approx(11.66, rel=1e-3)
    assert result["heave_acceleration_ms2"] == pytest.approx(2.556, rel=1e-3)
    assert result["first_trough_ms2"] == pytest.approx(-3.47, rel=1e-3)
    assert result["roll_peak_rad"] == pytest.approx(0.0075, rel=0.01)
    assert result["findings"] == []


def test_it_names_the_published_resonant_speed_and_plots(cli, tmp_path):
    outcome = cli("suspension", "--bump-length-m", 0.718, "--damping", 2400, "--plot", tmp_path / "a.svg")
    [row] = [line for line in outcome.stdout.splitlines() if "Resonant speed of the springs" in line]
    assert float(row.split()[-2]) == pytest.approx(9.6, abs=0.01)
    assert "Heave resonance" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_options_reach_the_model(cli):
    options = "--mass 400 --stiffness 5000 --link-m 0.5 --ground manoeuvre --duration 2 --json"
    result = cli("suspension", *options.split()).json
    assert result["natural_frequency_rad_s"] == pytest.approx(5)
    assert result["heave_frequency_rad_s"] == pytest.approx(5 * np.sin(np.radians(60.4)) ** 0.5, rel=1e-3)
    assert (result["steady"], result["speed_kmh"]) == (False, None)


def test_a_measured_frame_acceleration_gives_the_same_response(cli, tmp_path):
    time_s = np.arange(6000) / 100
    upward_g = 1 - 0.05 * 6.302**2 * np.sin(6.302 * time_s) / 9.80665
    path, out = tmp_path / "frame.parquet", tmp_path / "run.parquet"
    daq.write_parquet(daq.from_arrays([daq.Channel("z", "g", 100.0)], [upward_g]), path)
    result = cli("suspension", "--frame-file", path, "--window", "5:45", "--out", out, "--json").json
    run = daq.open_recording(out)
    assert run.read("boom_acceleration")[5000:15000].max() == pytest.approx(2.556, rel=0.005)
    assert run.metadata["simulated"] == "true" and len(run.read("tip_left")) == 20_000
    assert "roll_not_measured" in kinds(result)
    assert "overwrite an input" in cli("suspension", "--frame-file", path, "--out", path).stderr


@pytest.mark.parametrize(
    "options, cause",
    [
        ("--mass 0", "boom's mass is 0 kg"),
        ("--stiffness -5", "spring stiffness is -5 N/m"),
        ("--damping nan", "damping is nan"),
        ("--speed-kmh 1e300", "speed is 1e+300 km/h"),
        ("--duration inf", "duration is inf s"),
        ("--spring-m 3", "does not fit"),
        ("--ground sin", "Did you mean 'sine'"),
        ("--bump-height-m 0.2", "--ground bump"),
        ("--channel 2", "--frame-file"),
        ("--speed-kmh 5 --speed-kmh 6", "more than once"),
    ],
)
def test_bad_options_get_a_clear_error(cli, options, cause):
    outcome = cli("suspension", *options.split())
    assert outcome.status == 2 and cause in outcome.stderr
