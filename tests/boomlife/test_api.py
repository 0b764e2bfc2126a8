"""`boomlife.open_signal` and its results, as a notebook uses them."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import boomlife
from boomlife.export import plain
from tests.boomlife.campaigns import sine, weld_hours, write_csv

STRESS_MPA = sine(100) + sine(8, frequency_hz=7)


@pytest.fixture
def file(tmp_path):
    counts = 2048 + STRESS_MPA / 0.2
    write_csv(tmp_path / "run.csv", {"time [s]": np.arange(6000) / 100, "<b>G": counts, "other": counts})
    return tmp_path / "run.csv"


@pytest.fixture
def gauge(file):
    return boomlife.open_signal(file, channel=1, offset=2048, scale=0.2).clean(lowpass_hz=20)


@pytest.mark.parametrize("method", ["cycles", "spectrum", "loads", "life", "damage"])
def test_a_result_has_the_commands_json_and_shows_itself(method, gauge, file, cli, tmp_path):
    result = getattr(gauge, method)()
    printed = cli(
        method, file, "--channel", 1, "--offset", 2048, "--scale", 0.2, "--lowpass", 20, "--json"
    ).json
    own = plain(result.to_dict())
    assert [f["kind"] for f in own.pop("findings")] == [f["kind"] for f in printed.pop("findings")]
    assert own == {key: value for key, value in printed.items() if key != "out"}
    assert all(hasattr(result, key) for key in own)
    assert len(repr(result)) < 300
    assert "<table" in result._repr_html_() and "<b>" not in result._repr_html_()
    assert len(result.to_frame()) > 1
    assert result.plot(tmp_path / "plot.png")._repr_png_()[:4] == (tmp_path / "plot.png").read_bytes()[:4]


@pytest.mark.parametrize(
    ("index", "rate_hz"),
    [
        (np.arange(6000) / 100 + 17, None),
        (pd.to_timedelta(np.arange(6000) * 10, "ms"), None),
        (pd.date_range("2026-05-01", periods=6000, freq="10ms", tz="UTC"), None),
        (range(500, 6500), 100),
    ],
)
def test_a_series_goes_in_with_its_time(index, rate_hz):
    signal = boomlife.Signal.from_series(pd.Series(sine(500), index), unit="µm/m", rate_hz=rate_hz)
    assert signal.life("en1993:71").life_hours == pytest.approx(weld_hours(100))
    assert signal.life("en1993:71", modulus_mpa=210_000).life_hours == pytest.approx(weld_hours(105))


def test_a_frame_comes_out_and_goes_in_again_with_its_times():
    signal = boomlife.Signal.from_series(sine(500), "microstrain", rate_hz=100)
    frame = signal.clean(windows_s=(10, 20)).to_frame()
    assert frame.index[[0, -1]].tolist() == pytest.approx([10, 19.99])
    assert frame["signal"].to_numpy() == pytest.approx(sine(500)[1000:2000])
    assert boomlife.Signal.from_series(frame["signal"], "µm/m").life("en1993:71").life_hours == pytest.approx(
        weld_hours(100)
    )
    assert len(signal.to_frame()) == 6000


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda file: boomlife.open_signal(file), ValueError, "`channel`"),
        (lambda file: boomlife.open_signal(file, 1, rate=100), TypeError, "Did you mean 'rate_hz'"),
        (lambda file: boomlife.open_signal(file, 1).clean(lowpass=5), TypeError, "'lowpass_hz'"),
        (lambda file: boomlife.open_signal(file, 1).life(static_stress=5), TypeError, "'static_stress_mpa'"),
        (lambda file: boomlife.open_signal(file, 1, scale="0.2"), TypeError, "`scale` is of type str"),
        (lambda file: boomlife.open_signal(file, 1).life(kt=[2]), TypeError, "`kt` is of type list"),
        (lambda file: boomlife.open_signal(file, 1).life(lightly_loaded="no"), TypeError, "True or False"),
        (lambda file: boomlife.open_signal(file, 1).clean(lowpass_hz=[5]), TypeError, "`lowpass_hz`"),
        (lambda file: boomlife.open_signal(file, 1).cycles(gate=None), TypeError, "Give a number"),
        (lambda file: boomlife.open_signal(file, 1, unit="V").life(), ValueError, "`scale=K`"),
        (lambda file: boomlife.open_signal(file, 1).life(crack_mm=2), ValueError, "`section`"),
        (lambda file: boomlife.Signal.from_series(STRESS_MPA, "MPa").life(), ValueError, "`rate_hz`"),
        (lambda file: boomlife.Signal.from_series(pd.read_csv(file)), ValueError, "one channel"),
    ],
)
def test_an_error_names_the_argument_and_no_flag(call, error, words, file):
    with pytest.raises(error) as raised:
        call(file)
    assert words in str(raised.value) and " --" not in str(raised.value)


def test_importing_and_drawing_change_no_matplotlib_setting(tmp_path):
    script = f"""
import importlib, pkgutil, matplotlib, numpy, boomlife, boomlife.plots
before = repr(matplotlib.rcParams)
for module in pkgutil.iter_modules(boomlife.plots.__path__, "boomlife.plots."):
    importlib.import_module(module.name)
figure = boomlife.Signal.from_series(numpy.arange(9.0)).plot({str(tmp_path / "plot.svg")!r})
assert figure.axes[0].xaxis.label.get_size() == 9 != matplotlib.rcParams["font.size"]
assert before == repr(matplotlib.rcParams)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_findings_stay_with_a_frame_and_its_unit_does_not():
    clipped = np.clip(sine(140) * (1 + sine(0.4, frequency_hz=0.13)), -75, 75)
    frame = boomlife.Signal.from_series(clipped, "µm/m", rate_hz=100).clean(lowpass_hz=10).to_frame()
    life = boomlife.Signal.from_series(0.2 * frame["signal"]).life("en1993:71")  # converted by hand
    assert life.max_range_mpa == pytest.approx(30, rel=0.02)
    assert life.verdict == "unknown" and "clipping" in {each.kind for each in life.findings}


def test_dropped_rows_are_a_gap():
    series = pd.Series(sine(100)).drop(range(1000, 4000))
    damage = boomlife.Signal.from_series(series, "MPa", rate_hz=100).damage("en1993:71")
    assert damage.duration_s == 30 and "time_gap" in {each.kind for each in damage.findings}


@pytest.mark.parametrize("command", ["life", "damage", "edit"])
def test_a_stress_past_the_ultimate_is_critical_wherever_damage_is_given(command, cli, tmp_path):
    write_csv(tmp_path / "a.csv", {"G [MPa]": STRESS_MPA})
    findings = cli(command, tmp_path / "a.csv", "--rate", 100, "--static-stress", 390, "--json").json[
        "findings"
    ]
    assert ("above_ultimate", "critical") in {(each["kind"], each["severity"]) for each in findings}


def test_a_value_of_another_type_that_serves_is_accepted(file):
    signal = boomlife.open_signal(file, 1, offset=np.array(2048), scale=np.float32(0.25), table=None)
    assert signal.clean(despike=0).cycles().max_range == pytest.approx(1.25 * np.ptp(STRESS_MPA), rel=1e-4)
