"""The estimator, its self-check, gauge placement and the compact counters."""

from itertools import combinations

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from processing.errors import ProcessingError
from processing.expansion.accumulators import CompactCounters, CovarianceAccumulator
from processing.expansion.agreement import band_factors, disagreements
from processing.expansion.estimator import expand
from processing.expansion.placement import place_gauges

seeds = st.integers(0, 10_000)


@given(seeds, st.integers(1, 9), st.integers(1, 6))
def test_the_estimate_is_the_ridge_fit_of_the_load_cases(seed, cases, gauges):
    random = np.random.default_rng(seed)
    table = random.normal(size=(10, cases)) * 10 ** random.uniform(-2, 2, (10, 1))
    readings, error = random.normal(size=gauges), 0.05 * np.linalg.norm(table[:gauges], axis=1)
    system = np.vstack([table[:gauges] / error[:, None], np.eye(cases)])
    mix = np.linalg.lstsq(system, np.append(readings / error, np.zeros(cases)), rcond=None)[0]
    found = expand(table * 1e6, range(gauges))
    np.testing.assert_allclose(found.weights @ readings, table @ mix, rtol=1e-6, atol=1e-9)


@given(seeds)
def test_another_gauge_never_hides_anything(seed):
    table = np.random.default_rng(seed).normal(size=(8, 5))
    assert (expand(table, [0, 1, 2]).unseen <= expand(table, [0, 1]).unseen + 1e-9).all()


def test_the_unseen_share_is_the_sine_of_the_angle_to_the_gauges():
    found = expand([[1, 0], [3, 4], [0, 0]], [0])
    assert found.unseen == pytest.approx([0.05, 0.8, 1], abs=0.001)
    assert found.observable.tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("table", "gauges"), [([[0.0]], [0]), ([[np.nan]], [0]), ([[1]], [1]), ([[1]], [0, 0])]
)
def test_impossible_tables_are_refused(table, gauges):
    with pytest.raises(ProcessingError):
        expand(table, gauges)


RING = np.column_stack([np.cos(np.arange(7) * 0.45), np.sin(np.arange(7) * 0.45)])


@pytest.mark.parametrize("gauge", range(7))
@pytest.mark.parametrize(("gain", "fault"), [(-1, "sign"), (2, "scale"), (0.5, "scale"), (1000, "scale")])
def test_only_the_wrong_gauge_is_named(gauge, gain, fault):
    true = RING.copy()
    true[gauge] *= gain
    [found] = disagreements(RING, true @ true.T)
    assert (found.gauge, found.fault, found.left_out) == (gauge, fault, True)
    assert found.gain == pytest.approx(abs(gain), rel=0.05)


def test_of_two_gauges_neither_can_be_blamed():
    found = disagreements(np.array([[1.0], [2.0]]), np.array([[1.0, -2.0], [-2.0, 4.0]]))
    assert [(each.fault, each.or_else) for each in found] == [("sign", (1,)), ("sign", (0,))]


def test_sound_gauges_and_mere_noise_name_none():
    assert disagreements(RING, RING @ RING.T) == disagreements(RING, np.eye(7)) == []


def test_the_band_is_students_and_follows_the_checks():
    expected, seven = np.array([0.1]), np.full(7, 0.1)
    assert np.log(band_factors(expected, seven, seven)) == pytest.approx(0.2228, abs=1e-4)  # t(10) = 2.228
    assert band_factors(expected, 0 * seven, seven) < 1.15 < 1.5 < band_factors(expected, 3 * seven, seven)


@pytest.mark.parametrize("seed", range(5))
def test_placement_is_near_the_best_of_all_sets(seed):
    table = np.random.default_rng(seed).normal(size=(12, 5))
    importance = np.linalg.norm(table, axis=1) ** 3

    def left(gauges):
        return importance @ expand(table, gauges).unseen ** 2

    assert left(place_gauges(table, 3)) <= 1.1 * min(map(left, combinations(range(12), 3)))


def test_placement_keeps_to_the_candidates_and_adds_to_the_fitted():
    table = [[10, 0], [9, 0], [0, 6], [0, 5]]
    assert place_gauges(table, 1, fitted=[0], candidates=[0, 1, 3]) == [3]
    with pytest.raises(ProcessingError, match="Ask for 1 to 4"):
        place_gauges(table, 5)


def test_covariance_is_pandas_pairwise_one():
    import pandas as pd

    values = 1e7 + np.random.default_rng(0).normal(size=(3, 4000)).cumsum(axis=0)
    values[0, :700], values[2, 1500:1600] = np.nan, np.nan
    together = CovarianceAccumulator(3)
    for block in np.array_split(values, 8, axis=1):
        together.add(block)
    np.testing.assert_allclose(together.result(), pd.DataFrame(values.T).cov(), rtol=1e-3)


@pytest.mark.parametrize("blocks", [1, 7])
def test_compact_counts_agree_with_the_rainflow_package(blocks):
    signal = np.random.default_rng(1).normal(0, 20, 20_000)
    counters = CompactCounters(np.array([0.5]))
    for block in np.array_split(signal, blocks):
        counters.add(block[None])
    [summary], (ranges, counts) = counters.results(), np.transpose(rainflow.count_cycles(signal))
    cycles = summary.cycles()
    assert (cycles.total, cycles.max_range) == (counts.sum(), ranges.max())
    assert cycles.count @ cycles.range**5 == pytest.approx(counts @ ranges**5, rel=1e-3)
    assert len(summary.located) == 2000 and summary.located.range.min() > summary.located_above


@pytest.mark.parametrize("rows", [[-1], [3], [1, 1], [0.5]])
@pytest.mark.parametrize("name", ["fitted", "candidates"])
def test_placement_refuses_rows_that_the_table_lacks(name, rows):
    with pytest.raises(ProcessingError, match=f"`{name}` must be different rows of the table, from 0 to 2"):
        place_gauges(np.eye(3), 1, **{name: rows})
