import math
from dataclasses import astuple

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from processing.statistics import Statistics, StatisticsAccumulator


def describe(*blocks):
    accumulator = StatisticsAccumulator()
    for block in blocks:
        accumulator.add(block)
    return accumulator.result()


def expected(signal):
    valid = signal[np.isfinite(signal)].astype(float)
    shape = scipy.stats.skew(valid), scipy.stats.kurtosis(valid, fisher=False)
    extremes = valid.min(), valid.max()
    numbers = (len(signal), len(signal) - len(valid), *extremes, valid.mean(), valid.std(), *shape)
    return pytest.approx(numbers, rel=1e-7, abs=1e-7)


@given(st.integers(0, 999), st.lists(st.integers(0, 300), max_size=5), st.sampled_from([0, 1e6]))
def test_equals_scipy_wherever_blocks_are_cut(seed, cuts, offset):
    random = np.random.default_rng(seed)
    signal = offset + random.exponential(size=300)
    signal[random.integers(0, 300, 20)] = random.choice([np.nan, np.inf, -np.inf], 20)
    assert astuple(describe(*np.split(signal, sorted(cuts)))) == expected(signal)
    assert astuple(describe(signal[:99]).merge(describe(signal[99:]))) == expected(signal)
    assert astuple(describe(signal).scaled(-2.5, 3)) == expected(-2.5 * (signal - 3))


def test_a_long_signal_of_full_scale_counts():
    period = (65535 * np.random.default_rng(0).random(100_000) ** 3 - 32768).astype(np.int16)
    result = describe(*[period] * 60)
    assert (result.samples // 60, *astuple(result)[1:]) == expected(period)


def test_signals_without_spread_or_samples():
    constant = describe([0.1] * 7, [np.nan], [0.1] * 4)
    assert astuple(constant)[:6] == (12, 1, 0.1, 0.1, 0.1, 0)
    assert math.isnan(constant.kurtosis)
    assert math.isnan(describe([np.nan], []).scaled(2).mean)
    assert describe([]) == Statistics()


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_extreme_magnitudes(size):
    result = describe([size, -size], [size, -size])
    assert (result.std / size, result.kurtosis) == pytest.approx((1, 1))
