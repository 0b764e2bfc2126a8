import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from processing import welch as welch_module
from processing.errors import ProcessingError
from processing.welch import WelchAccumulator


@pytest.fixture(scope="module", autouse=True, params=["NumPy", "compiled"])
def _both_ways(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(welch_module, "WORTH_COMPILING", 0 if request.param == "compiled" else np.inf)
        yield


def spectrum_of(*blocks, rate_hz=100.0, segment=256):
    welch = WelchAccumulator(rate_hz, segment_samples=segment)
    for block in blocks:
        welch.add(block)
        spectrum = welch.result()
    return spectrum


def sine(frequency_hz, samples=5000):
    return np.sin(2 * np.pi * frequency_hz * np.arange(samples) / 100)


def power(spectrum):
    return spectrum.density.sum() * spectrum.resolution_hz


@given(st.integers(2, 3000), st.integers(2, 600), st.lists(st.integers(0, 3000), max_size=4))
def test_equals_scipy_wherever_blocks_are_cut(samples, segment, cuts):
    signal = np.random.default_rng(samples).normal(1000, 3, samples)
    spectrum = spectrum_of(*np.split(signal, sorted(cuts)), segment=segment)
    frequency_hz, density = scipy.signal.welch(signal, 100, nperseg=min(segment, samples))
    np.testing.assert_allclose(spectrum.frequency_hz, frequency_hz)
    np.testing.assert_allclose(spectrum.density, density, rtol=1e-7, atol=1e-12 * density.max())


@pytest.mark.parametrize("dtype", ["int16", "uint16", "int32", "float32"])
def test_counts_equal_scipy_in_double_precision(dtype):
    noise = np.random.default_rng(0).normal(0, 1.5, 200_000)
    counts = np.rint(2048 + 1500 * sine(0.15, len(noise)) + noise).astype(dtype)
    expected = scipy.signal.welch(counts.astype(float), 100, nperseg=8192)[1]
    np.testing.assert_allclose(spectrum_of(counts, segment=8192).density, expected, rtol=1e-3)  # 90 dB down


@pytest.mark.parametrize("segment", [64, 255, 1000, 8192])
def test_a_sine_of_amplitude_three_integrates_to_four_and_a_half(segment):
    assert power(spectrum_of(3 * sine(12.3), segment=segment)) == pytest.approx(4.5, rel=1e-3)


def test_peaks_are_placed_and_ranked_between_the_lines():
    # The stronger tone falls midway between two lines, where it reads lower than the weaker one.
    peaks = spectrum_of(sine(10.5) + 0.9 * sine(30), segment=100).peaks(2)
    assert [peak.frequency_hz for peak in peaks] == pytest.approx([10.5, 30], abs=1e-3)


def test_ripples_on_one_hump_are_one_peak():
    band = scipy.signal.butter(1, (18, 22), "bandpass", fs=100, output="sos")
    hump = scipy.signal.sosfilt(band, np.random.default_rng(0).normal(size=100_000))
    peaks = spectrum_of(hump + 0.02 * sine(40, len(hump)), segment=1024).peaks(2)
    assert [peak.frequency_hz for peak in peaks] == pytest.approx([20, 40], abs=1)


def test_a_trend_is_no_peak_but_a_slow_tone_is():
    trend = spectrum_of(np.arange(5000) + sine(20))
    assert trend.peaks(1)[0].frequency_hz == pytest.approx(20, abs=0.01)
    assert spectrum_of(sine(1), segment=100).peaks(1)[0].frequency_hz == 1


def test_gaps_are_mended_or_left_out_and_reported():
    signal = 3 * sine(2)
    signal[::97] = signal[1000:3000] = np.nan
    spectrum = spectrum_of(signal)
    assert power(spectrum) == pytest.approx(4.5, rel=0.03)
    assert [each.kind for each in spectrum.findings] == ["spectrum_gaps"]
    np.testing.assert_allclose(spectrum_of(*np.array_split(signal, 23)).density, spectrum.density)


def test_a_short_valid_stretch_still_gives_a_spectrum():
    signal = np.concatenate([sine(20, 100), np.full(2000, np.nan)])
    assert spectrum_of(signal).peaks(1)[0].frequency_hz == pytest.approx(20, abs=0.01)


@pytest.mark.parametrize("signal", [[], [1.0], [np.nan] * 999, [7] * 999, [0.1] * 999])
def test_dead_channels_have_no_peaks(signal):
    assert spectrum_of(signal).peaks() == ()


def test_merging_weighs_by_duration_and_keeps_the_power():
    long, short = spectrum_of(sine(10, 384)), spectrum_of(2 * sine(30, 128))
    for merged in (long.merge(short), short.merge(long), spectrum_of([]).merge(long).merge(short)):
        assert power(merged) == pytest.approx((4 * 0.5 + 1 * 2) / 5, rel=1e-3)
    assert power(long.scaled(-3, 7)) == pytest.approx(4.5, rel=1e-3)


def test_motion_slower_than_the_lines_is_pointed_out():
    slow, fast = sine(0.05), sine(5)
    assert spectrum_of(slow).coverage_findings(slow.std())[0].kind == "spectrum_incomplete"
    assert spectrum_of(fast).coverage_findings(fast.std()) == ()


@pytest.mark.parametrize(("rate_hz", "segment"), [(0, 8), (np.nan, 8), (np.inf, 8), (1, 1), (1, 10**9)])
def test_bad_settings(rate_hz, segment):
    with pytest.raises(ProcessingError, match="Give"):
        WelchAccumulator(rate_hz, segment_samples=segment)


def test_a_long_record_with_a_gap_equals_scipy_across_batches_and_the_change_of_loops(monkeypatch):
    monkeypatch.setattr(welch_module, "WORTH_COMPILING", 200_000)
    signal = np.random.default_rng(0).normal(0, 1, 700_000)
    signal[300_123] = signal[[300_122, 300_124]].mean()
    expected = scipy.signal.welch(signal, 100, nperseg=1000)[1]
    signal[300_123] = np.nan
    np.testing.assert_allclose(spectrum_of(signal, segment=1000).density, expected, rtol=1e-6)
