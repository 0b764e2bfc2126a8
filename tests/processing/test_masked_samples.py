import numpy as np

from processing.cleaning import Cleaning
from processing.dynamics import TransferAccumulator
from processing.experiments import analyse_experiment


def test_cleaning_keeps_a_masked_sample_invalid():
    cleaned = Cleaning(despike=True).apply(np.ma.masked_equal([1.0, 2, -999, 2, 1], -999), None)
    np.testing.assert_array_equal(cleaned.values, [1, 2, np.nan, 2, 1])


def test_a_masked_sample_stays_out_of_a_transfer():
    frame = np.random.default_rng(0).normal(size=20_000)
    boom = frame / 3
    boom[9000] = -999
    ratios = []
    for signal in (np.ma.masked_equal(boom, -999), np.where(boom == -999, np.nan, boom)):
        accumulator = TransferAccumulator(100.0)
        accumulator.add(frame, signal)
        ratios.append(accumulator.result().isolation_ratio())
    assert ratios[0] == ratios[1]
    np.testing.assert_allclose(ratios[0], 3, rtol=1e-3)


def test_a_masked_trial_is_a_missing_one():
    assert analyse_experiment({}, np.ma.masked_equal([1.0, -999, 3], -999)).points[0].mean == 2
