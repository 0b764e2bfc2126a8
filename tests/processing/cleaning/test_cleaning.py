import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from boomcore.findings import Finding
from processing.cleaning import Cleaning
from processing.errors import ProcessingError
from processing.quality.monitor import QualityMonitor

RATE_HZ = 500.0
TIME_S = np.arange(200_000) / RATE_HZ  # several chunks
SWING = 50 * np.sin(2 * np.pi * 1.5 * TIME_S + 1)
NOISE = np.random.default_rng(0).normal(size=len(TIME_S))
INTERIOR = slice(20_000, -20_000)
EVERYTHING = Cleaning(
    windows_s=((1, 200), (210, 390)),
    despike=True,
    drift_s=40,
    notch_hz=50,
    highpass_hz=0.5,
    lowpass_hz=60,
    resample_hz=200,
)


def clean(values, **fields):
    return Cleaning(**fields).apply(values, RATE_HZ).values


@pytest.mark.parametrize(
    ("kind", "cutoff_hz", "order"), [("lowpass", 20, 4), ("highpass", 0.3, 4), ("lowpass", 2, 7)]
)
def test_a_streamed_filter_equals_scipy_on_the_whole_array(kind, cutoff_hz, order):
    values = 80 + SWING + NOISE
    sections = signal.butter(order, cutoff_hz, kind, fs=RATE_HZ, output="sos")
    cleaned = clean(values, filter_order=order, **{f"{kind}_hz": cutoff_hz})
    mirrored = signal.sosfiltfilt(sections, values, padtype="even", padlen=50_000)
    np.testing.assert_allclose(cleaned, mirrored, atol=1e-6, rtol=0)
    np.testing.assert_allclose(cleaned[INTERIOR], signal.sosfiltfilt(sections, values)[INTERIOR], atol=1e-6)


def test_the_cut_off_is_halved_and_not_delayed():
    np.testing.assert_allclose(clean(SWING, lowpass_hz=1.5)[INTERIOR], SWING[INTERIOR] / 2, atol=1e-6)


def test_a_high_pass_makes_no_large_cycle_at_the_ends():
    assert np.ptp(clean(100 + SWING, highpass_hz=0.05)) < 1.04 * np.ptp(SWING)


def test_the_notch_takes_out_hum_and_its_harmonics():
    hum = sum(10 * np.sin(2 * np.pi * each * TIME_S) for each in (50, 100, 150))
    cleaned = clean(30 + SWING + hum, notch_hz=50, notch_harmonics=3)
    np.testing.assert_allclose(cleaned[INTERIOR], 30 + SWING[INTERIOR], atol=1e-3)


@pytest.fixture(scope="module")
def holed():
    values = SWING + NOISE
    values[[0, 65_535, 90_000]] = np.nan
    values[130_000:133_000] = np.nan
    values[70_000] += 500
    return values, EVERYTHING.apply(values, RATE_HZ)


@settings(max_examples=10)
@given(st.lists(st.integers(0, len(TIME_S)), max_size=12))
def test_the_output_is_the_same_wherever_blocks_are_cut(holed, cuts):
    values, whole = holed
    cleaner = EVERYTHING.stream(RATE_HZ)
    parts = [cleaner.process(block) for block in np.split(values, sorted(cuts))]
    np.testing.assert_array_equal(np.concatenate([*parts, cleaner.flush()]), whole.values)
    assert cleaner.findings == whole.findings


def test_every_step_is_recorded(holed):
    kinds = [
        "time_window",
        "spikes_removed",
        "drift_removed",
        "filtered",
        "filtered",
        "filtered",
        "resampled",
    ]
    assert [finding.kind for finding in holed[1].findings] == kinds
    assert holed[1].findings[1].start_s == pytest.approx(140.0)


@pytest.mark.parametrize("fields", [{"lowpass_hz": 30}, {"notch_hz": 50}, {"drift_s": 60}, {"despike": True}])
def test_invalid_samples_stay_invalid_and_do_not_spread(fields):
    values = SWING.copy()
    values[5::97] = np.nan
    values[60_000:140_000] = np.nan
    values[150_000] = np.inf
    cleaned = clean(values, **fields)
    valid = np.isfinite(values)
    np.testing.assert_array_equal(np.isnan(cleaned), ~valid)
    np.testing.assert_allclose(cleaned[valid], SWING[valid], atol=3)


def test_a_step_across_a_long_gap_does_not_ring():
    values = np.repeat([0.0, np.nan, 100.0], 1000)
    np.testing.assert_allclose(clean(values, lowpass_hz=1), values, atol=1e-6)


@given(st.lists(st.sampled_from([0.0, 1.0, -7.5, np.nan]), max_size=30))
def test_tiny_records_keep_their_length(values):
    cleaned = clean(values, despike=True, drift_s=1, notch_hz=50, lowpass_hz=20, resample_hz=2 * RATE_HZ)
    np.testing.assert_array_equal(np.isnan(cleaned[::2]), np.isnan(values))


def test_a_steady_drift_goes_and_the_static_level_stays():
    np.testing.assert_allclose(clean(40 + 0.2 * TIME_S, drift_s=60), 40, atol=1e-9)


def test_warm_up_drift_goes_and_the_swing_stays():
    warming = 30 * (1 - np.exp(-TIME_S / 200))
    np.testing.assert_allclose(clean(40 + warming + SWING, drift_s=60), 40 + SWING, atol=1.5)


@pytest.mark.parametrize("phase", [0, 1, 2, 4])
def test_a_swing_at_the_ends_and_at_a_gap_is_not_taken_for_drift(phase):
    wanted = 60 + 100 * np.sin(2 * np.pi * 1.2 * TIME_S + phase)
    wanted[(TIME_S > 100) & (TIME_S < 130)] = np.nan
    np.testing.assert_allclose(clean(wanted + 0.05 * TIME_S, drift_s=20), wanted, atol=1)


def test_only_the_spikes_are_replaced():
    spikes = np.zeros(len(TIME_S))
    spikes[[0, 1000, 65_535, 65_536, 65_537, len(spikes) - 1]] = [90, -40, 300, 300, 300, 60]
    values = SWING + NOISE + spikes
    cleaned = clean(values, despike=True)
    np.testing.assert_array_equal(cleaned != values, spikes != 0)
    np.testing.assert_allclose(cleaned, SWING, atol=6)


@pytest.mark.parametrize(
    "values",
    [
        pytest.param(
            0.01 * NOISE + 200 * (TIME_S > 9) * np.exp(-abs(TIME_S - 9)) * np.sin(75 * (TIME_S - 9)),
            id="impact",
        ),
        pytest.param(NOISE + 200 * (TIME_S > 9), id="step"),
        pytest.param(np.round(0.2 * NOISE), id="flicker of one count"),
    ],
)
def test_real_signals_are_no_spikes(values):
    np.testing.assert_array_equal(clean(values, despike=True), values)


def test_despiking_needs_no_rate():
    values = np.where(np.arange(100) == 40, 9.0, 2.0)
    np.testing.assert_array_equal(Cleaning(despike=True).apply(values, None).values, 2.0)


@pytest.mark.parametrize("rate_hz", [100, 128, 500, 1651.6128854662816])
def test_resampling_gives_the_same_curve_at_the_new_times(rate_hz):
    cleaned = Cleaning(resample_hz=rate_hz).apply(2048 + SWING, RATE_HZ)
    assert cleaned.rate_hz == pytest.approx(rate_hz, rel=1e-7)
    assert len(cleaned.values) == pytest.approx(400 * rate_hz, abs=1)
    expected = 2048 + 50 * np.sin(2 * np.pi * 1.5 * np.arange(len(cleaned.values)) / cleaned.rate_hz + 1)
    np.testing.assert_allclose(cleaned.values[200:-200], expected[200:-200], atol=0.01, rtol=0)


def test_resampling_does_not_alias():
    assert np.abs(clean(np.sin(2 * np.pi * 98.5 * TIME_S), resample_hz=100)[50:-50]).max() < 1e-4


def test_windows_keep_their_place_in_time():
    cleaned = Cleaning(windows_s=((0.11, 0.13), (0.07, 0.09))).apply(np.arange(20), 100.0)
    np.testing.assert_array_equal(cleaned.values, [7, 8, np.nan, np.nan, 11, 12])
    assert cleaned.start_s == 0.07


def test_findings_that_the_cleaning_deals_with_become_notes():
    findings = [
        Finding("clipping", "", "critical", start_s=1, end_s=4),
        Finding("clipping", "", "critical", start_s=1, end_s=6),
        Finding("spikes", ""),
        Finding("drift", ""),
    ]
    reviewed = Cleaning(windows_s=((5, 60),), despike=True).reviewed(findings)
    assert [finding.severity for finding in reviewed] == ["note", "critical", "note", "warning"]


@pytest.mark.parametrize(
    ("hum_hz", "notch_hz", "harmonics"), [(50, 50, 1), (60, 50, 3), (60, 59.9, 1), (50, 25, 2), (50, 25, 1)]
)
def test_hum_becomes_a_note_only_if_the_notch_removes_it(hum_hz, notch_hz, harmonics):
    hum = 5 * np.sin(2 * np.pi * hum_hz * TIME_S[:20_000])
    monitor = QualityMonitor(rate_hz=RATE_HZ)
    monitor.add((SWING + NOISE)[:20_000] + hum)
    cleaning = Cleaning(notch_hz=notch_hz, notch_harmonics=harmonics)
    [found] = [each for each in cleaning.reviewed(monitor.result().findings) if each.kind == "mains_hum"]
    removed = cleaning.apply(hum, RATE_HZ).values.std() < 0.2 * hum.std()
    assert found.severity == ("note" if removed else "warning")


def test_the_defaults_do_nothing():
    assert not Cleaning().active
    np.testing.assert_array_equal(clean(NOISE), NOISE)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"lowpass_hz": 250}, "Nyquist"),
        ({"highpass_hz": 300}, "Nyquist"),
        ({"notch_hz": 50, "notch_harmonics": 5}, "Nyquist"),
        ({"highpass_hz": 5, "lowpass_hz": 2}, "leave nothing"),
        ({"highpass_hz": 1e-9}, "reaches over"),
        ({"drift_s": 1e300}, "reaches over"),
        ({"drift_s": 0.01}, "fewer than"),
        ({"lowpass_hz": np.nan}, "above zero"),
        ({"resample_hz": 0}, "above zero"),
        ({"resample_hz": 1e9}, "cannot be resampled"),
        ({"filter_order": 0}, "whole number"),
        ({"windows_s": ((5, 2),)}, "later end"),
        ({"windows_s": ((500, 600),)}, "lasts 400 s"),
    ],
)
def test_impossible_requests_are_refused(fields, cause):
    with pytest.raises(ProcessingError, match=cause):
        clean(SWING, **fields)


def test_a_filter_needs_the_rate():
    with pytest.raises(ProcessingError, match="sample rate"):
        Cleaning(lowpass_hz=5).stream(None)


@pytest.mark.parametrize(
    ("start_s", "end_s", "severity"),
    [
        (12, 13, "critical"),
        (42, 43, "critical"),
        (18, 25, "critical"),
        (35, 41, "critical"),
        (5, 55, "critical"),
        (None, None, "critical"),
        (25, 30, "note"),
        (50, 60, "note"),
    ],
)
def test_a_fault_inside_one_of_two_windows_stays_as_grave(start_s, end_s, severity):
    fault = Finding("clipping", "", "critical", start_s=start_s, end_s=end_s)
    [reviewed] = Cleaning(windows_s=[(10, 20), (40, 50)]).reviewed([fault])
    assert reviewed.severity == severity


@pytest.mark.parametrize(
    ("given_s", "stored_s"),
    [
        ((120, 180), ((120, 180),)),
        ([120, np.inf], ((120, np.inf),)),
        ([[1, 2], (3, 4)], ((1, 2), (3, 4))),
        (np.array([[1, 2], [3, 4]]), ((1, 2), (3, 4))),
        ([], ()),
    ],
)
def test_windows_take_natural_forms(given_s, stored_s):
    cleaning = Cleaning(windows_s=given_s)
    assert cleaning.windows_s == stored_s
    assert hash(cleaning) == hash(Cleaning(windows_s=stored_s))


@pytest.mark.parametrize(
    "windows_s",
    [120, "120:180", (1, 2, 3), (1, 2, 3, 4), [(1, 2), (3,)], (None, 1), [[(1, 2), (3, 4)]], {1: 2}],
)
def test_malformed_windows_are_refused(windows_s):
    with pytest.raises(ProcessingError, match="`windows_s`"):
        Cleaning(windows_s=windows_s)


@pytest.mark.parametrize("name", ["lowpass_hz", "highpass_hz", "notch_hz", "resample_hz", "drift_s"])
@pytest.mark.parametrize("value", [-1, 1e9])
def test_an_error_names_the_argument(name, value):
    with pytest.raises(ProcessingError, match=f"`{name}`"):
        clean(SWING, **{name: value})
