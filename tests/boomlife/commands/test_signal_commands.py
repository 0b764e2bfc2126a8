"""clean, spectrogram, transfer, modes and displacement."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from daq.memory import from_arrays
from daq.opening import open_recording
from daq.recording import Channel, Marker
from daq.store import write_parquet

TIME_S = np.arange(12_000) / 200
SWING = np.sin(2 * np.pi * 1.5 * TIME_S)
OMEGA = 2 * np.pi * 1.5


def kinds(result):
    return {finding["kind"] for finding in result["findings"]}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    noise = np.random.default_rng(0).normal(size=len(TIME_S))
    channels = {
        Channel("root", "MPa", 200.0, scale=0.5, offset=2048): 2128 + 100 * SWING + 4 * noise,
        Channel("frame", "m/s²", 200.0): 3 * 0.05 * OMEGA**2 * SWING + 9.81,
        Channel("$tip_$", "g", 200.0): -0.05 * OMEGA**2 * SWING / 9.80665,
        Channel("slow", "m/s^2", 50.0): 0.05 * OMEGA**2 * SWING[::4],
        Channel("pluck", "mm", 200.0): (TIME_S >= 10) * np.exp(-0.03 * OMEGA * (TIME_S - 10)) * SWING,
    }
    path = tmp_path_factory.mktemp("signals") / "run.parquet"
    markers = [Marker("early", 1.0), Marker("turn", 20.0)]
    write_parquet(from_arrays(list(channels), list(channels.values()), markers=markers), path)
    return path


def stamped(path, times_s, values):
    pd.DataFrame({"time [s]": times_s, "a [m/s2]": values}).to_csv(path, index=False)
    return path


def test_clean_writes_what_scipy_gives_and_records_it(cli, run, tmp_path):
    out = tmp_path / "clean.parquet"
    options = ["--window", "10:", "--lowpass", 5, "--out", out, "--plot", tmp_path / "clean.svg"]
    assert cli("clean", run, *options, "--json").json["channels"][0]["start_s"] == 10
    expected = signal.sosfiltfilt(signal.butter(4, 5, fs=200, output="sos"), open_recording(run).read("root"))
    cleaned = open_recording(out)
    np.testing.assert_allclose(cleaned.read("root")[400:-400], expected[2400:-400], atol=1e-6)
    assert cleaned.markers == (Marker("turn", 10.0),)
    assert {"filtered", "time_window"} <= {finding.kind for finding in cleaned.findings}
    assert "$tip_$" in (tmp_path / "clean.svg").read_text(encoding="utf-8").replace("\\", "")


def test_clean_brings_channels_to_one_rate(cli, run, tmp_path):
    assert "Wrote" in cli("clean", run, "--resample", 100, "--out", tmp_path / "even.csv").stdout
    table = pd.read_csv(tmp_path / "even.csv")[100:-100]
    np.testing.assert_allclose(
        table["slow [m/s^2]"], 0.05 * OMEGA**2 * np.sin(OMEGA * table["time [s]"]), atol=1e-3
    )


def test_a_gap_keeps_later_samples_at_their_times(cli, tmp_path):
    kept = (TIME_S < 10) | (TIME_S >= 25)
    file, out = stamped(tmp_path / "gap.csv", TIME_S[kept], TIME_S[kept]), tmp_path / "out.parquet"
    assert "uneven_as_even" in kinds(cli("clean", file, "--window", "5:30", "--out", out, "--json").json)
    np.testing.assert_allclose(open_recording(out).read(), np.where(kept, TIME_S, np.nan)[1000:6000])


@pytest.mark.parametrize("command", ["spectrogram", "modes", "displacement"])
def test_jitter_is_a_finding(cli, tmp_path, command):
    times_s = np.cumsum(np.random.default_rng(1).uniform(0.006, 0.014, 3000))
    file = stamped(tmp_path / "jitter.csv", times_s, np.sin(OMEGA * times_s))
    assert "uneven_as_even" in kinds(cli(command, file, "--json").json)


def test_spectrogram_keeps_the_files_time(cli, run, tmp_path):
    options = ["--window", "20:50", "--out", tmp_path / "s.csv", "--plot", tmp_path / "s.png"]
    slices = pd.DataFrame(cli("spectrogram", run, "--channel", "root", *options, "--json").json["slices"])
    assert slices["time_s"][0] == pytest.approx(22.56)
    np.testing.assert_allclose(slices["dominant_frequency_hz"], 1.5, atol=0.1)
    np.testing.assert_allclose(slices["rms"], 50 / np.sqrt(2), rtol=0.01)
    assert pd.read_csv(tmp_path / "s.csv").shape == (len(slices), 514)


def test_transfer_converts_units(cli, run, tmp_path):
    options = ["--out", tmp_path / "t.csv", "--plot", tmp_path / "t.png", "--json"]
    result = cli("transfer", run, "--frame", "frame", "--boom", 3, *options).json
    assert (result["isolation_ratio"], result["mean_coherence"]) == pytest.approx((3, 1))
    assert pd.read_csv(tmp_path / "t.csv")["transmissibility"][8] == pytest.approx(1 / 3)


def test_transfer_of_different_rates_needs_resampling(cli, run):
    arguments = ["transfer", run, "--frame", "frame", "--boom", "slow"]
    assert "--resample 50" in cli(*arguments).stderr
    assert cli(*arguments, "--resample", 50, "--json").json["isolation_ratio"] == pytest.approx(3, rel=1e-3)


def test_transfer_of_unlike_units_says_so(cli, run):
    arguments = ["transfer", run, "--frame", "frame", "--boom", "root", "--band", "1:2", "--json"]
    plain, scaled = cli(*arguments).json, cli(*arguments, "--boom-scale", 0.5).json
    assert "units_unmatched" in kinds(plain) - kinds(scaled)
    assert scaled["isolation_ratio"] == pytest.approx(2 * plain["isolation_ratio"])


def test_modes_of_a_pluck(cli, run, tmp_path):
    options = ["--window", "10:", "--plot", tmp_path / "m.png", "--json"]
    [mode] = cli("modes", run, "--channel", "pluck", *options).json["modes"]
    assert (mode["frequency_hz"], mode["damping_ratio"]) == pytest.approx((1.5, 0.03), rel=0.005)


def test_displacement_in_millimetres_from_g(cli, run, tmp_path):
    options = ["--out", tmp_path / "d.csv", "--plot", tmp_path / "d.png", "--json"]
    assert cli("displacement", run, "--channel", 3, *options).json["range_mm"] == pytest.approx(100, rel=0.01)
    np.testing.assert_allclose(
        pd.read_csv(tmp_path / "d.csv").iloc[2000:-2000, 1], 50 * SWING[2000:-2000], atol=0.3
    )


@pytest.mark.parametrize(
    ("arguments", "heading"),
    [
        ("spectrogram --channel 1", "Strongest line"),
        ("transfer --frame 2 --boom 3", "Isolation ratio"),
        ("modes --channel 5", "Damping (%)"),
        ("displacement --channel 2", "Range (mm)"),
    ],
)
def test_results_are_shown_as_tables(cli, run, arguments, heading):
    command, *options = arguments.split()
    assert heading in cli(command, run, *options).stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("clean", "no cleaning"),
        ("clean --lowpass 30", "channel 'slow': the low-pass cut-off of 30 Hz is not below 25 Hz"),
        ("clean --window 70:80", "lasts 60 s"),
        ("transfer --frame 2 --boom frame", "same channel"),
        ("transfer --frame 2 --boom 3 --band 300:400", "no spectral line"),
        ("displacement --channel root", "no acceleration"),
        ("displacement --channel 2 --cutoff 0.01", "unbroken"),
        ("modes --channel 1 --modes 0", "--modes from 1 to"),
    ],
)
def test_impossible_requests_name_the_file_and_write_nothing(cli, run, tmp_path, arguments, cause):
    command, *options = arguments.split()
    flag, name = ("--plot", "out.png") if command == "modes" else ("--out", "out.csv")
    outcome = cli(command, run, *options, flag, tmp_path / name)
    assert outcome.status == 2
    assert cause in outcome.stderr
    assert outcome.stderr.count(run.name) == 1
    assert not list(tmp_path.iterdir())


def test_clean_never_replaces_its_input(cli, run):
    assert "overwrite an input" in cli("clean", run, "--despike", "--out", run).stderr


def test_a_window_needs_a_colon(cli, run):
    assert "such as 1.5:20" in cli("clean", run, "--window", "10-20").stderr


def test_a_scale_acts_on_top_of_the_conversion_of_units(cli, run):
    result = cli("transfer", run, "--frame", "frame", "--boom", 3, "--boom-scale", 1.5, "--json").json
    assert result["isolation_ratio"] == pytest.approx(2)
    assert "unit_converted" in kinds(result)


def test_clean_takes_its_output_as_convert_does(cli, run, tmp_path):
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    options = ("--channel", 1, "--lowpass", 10)
    cli("clean", run, first, *options)
    cli("clean", run, "--out", second, *options)
    assert first.read_bytes() == second.read_bytes()
    assert "not both" in cli("clean", run, first, "--out", second, *options).stderr


def test_a_table_is_not_written_under_another_formats_name(cli, run, tmp_path):
    out = tmp_path / "densities.xlsx"
    assert "End the name with .csv" in cli("spectrogram", run, "--channel", 1, "--out", out).stderr
    assert not out.exists()
