import numpy as np
import pandas as pd
import pytest
import scipy

from boomlife.plots.spectrum import spectrum_figure
from processing.welch import WelchAccumulator

TIME_S = np.arange(6000) / 200
TONES = 40 + 3 * np.sin(2 * np.pi * 1.5 * TIME_S) + np.sin(2 * np.pi * 12 * TIME_S)


def write(folder, **columns):
    path = folder / "record.csv"
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def test_rms_peaks_and_table(cli, tmp_path):
    out, plot = tmp_path / "psd.csv", tmp_path / "psd.png"
    source = write(tmp_path, time_s=TIME_S, stress=TONES)
    result = cli("spectrum", source, "--segment", 1000, "--out", out, "--plot", plot, "--json").json
    assert result["rms"] == pytest.approx(np.sqrt(4.5 + 0.5))
    assert [peak["frequency_hz"] for peak in result["peaks"][:2]] == pytest.approx([1.5, 12], abs=1e-3)
    assert result["findings"] == []
    expected = np.transpose(scipy.signal.welch(TONES, 200, nperseg=1000))
    np.testing.assert_allclose(pd.read_csv(out), expected, rtol=1e-6, atol=1e-12)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_uneven_samples_are_pointed_out(cli, tmp_path):
    jittered_s = TIME_S + np.random.default_rng(0).uniform(0, 0.004, len(TIME_S))
    outcome = cli("spectrum", write(tmp_path, time_s=jittered_s, stress=TONES))
    assert "uneven_as_even" in outcome.stderr


def test_the_rate_is_never_guessed(cli, tmp_path):
    source = write(tmp_path, stress=TONES)
    outcome = cli("spectrum", source)
    assert outcome.status == 2 and "--rate" in outcome.stderr
    peak = cli("spectrum", source, "--rate", 400, "--json").json["peaks"][0]
    assert peak["frequency_hz"] == pytest.approx(3, abs=0.01)


def test_a_dead_channel_has_no_peaks_and_still_draws(cli, tmp_path):
    source = write(tmp_path, time_s=TIME_S, stress=0 * TIME_S)
    result = cli("spectrum", source, "--plot", tmp_path / "psd.svg", "--json").json
    assert (result["rms"], result["peaks"]) == (0, [])
    assert (tmp_path / "psd.svg").stat().st_size


def test_the_thinned_figure_keeps_a_narrow_peak():
    welch = WelchAccumulator(200.0, segment_samples=16384)
    welch.add(np.sin(np.arange(50_000) * 2.5) + np.random.default_rng(0).normal(size=50_000))
    spectrum = welch.result()
    [line] = spectrum_figure(spectrum, "m/s²").axes[0].lines
    assert len(line.get_ydata()) < 800
    assert line.get_ydata().max() == spectrum.density.max()
