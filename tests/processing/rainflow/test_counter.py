import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from processing.cycles import Cycles
from processing.errors import ProcessingError
from processing.rainflow import tally as rainflow_tally
from processing.rainflow.counter import RainflowCounter, count_cycles
from processing.rainflow.reference import verify
from processing.rainflow.stream import CycleStream, close_reversals

ASTM = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])
ASTM_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@st.composite
def signals(draw):
    """Short ones that Hypothesis can shrink, and long ones with ties and plateaus for the 64-wide code."""
    if draw(st.booleans()):
        return np.array(draw(st.lists(st.integers(-4, 4) | st.integers(-(10**6), 10**6), max_size=40))) / 4
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    levels, length = draw(st.sampled_from([1, 3, 50])), draw(st.sampled_from([70, 300, 2000]))
    signal = random.integers(-levels, levels + 1, length)
    if draw(st.booleans()):
        signal = signal.cumsum()
    if draw(st.booleans()):
        signal = signal.repeat(random.choice([1, 2, 3, 150], length, p=[0.6, 0.2, 0.19, 0.01]))
    return signal.astype(draw(st.sampled_from(["int16", "uint16", "int32", "float32", "float64"])))


cuts = st.lists(st.floats(0, 1), max_size=4)


def split(signal, shares):
    return np.split(signal, sorted(int(share * len(signal)) for share in shares))


def summarise(*blocks, gate=0.0):
    counter = RainflowCounter(gate=gate)
    for block in blocks:
        counter.add(block)
    return counter.result()


def reference_rows(signal):
    return sorted(row for row in rainflow.extract_cycles(np.asarray(signal, float).tolist()) if row[0])


def rows(cycles):
    return sorted(zip(*(column.tolist() for column in cycles.columns().values()), strict=True))


def tally(listed, key=slice(2)):
    counts = Counter()
    for row in listed:
        counts[row[key]] += row[2]
    return dict(counts)


def by_range(cycles):
    return tally(rows(cycles), 0)


@pytest.mark.parametrize(
    ("signal", "expected"),
    [
        (ASTM, ASTM_COUNTS),
        (ASTM.repeat(2), ASTM_COUNTS),
        ((ASTM * 100).astype(np.int16), {100 * size: count for size, count in ASTM_COUNTS.items()}),
        ((ASTM * 6000).astype(np.int16), {6000 * size: count for size, count in ASTM_COUNTS.items()}),
        ((ASTM * 100000).astype(np.int32), {100000 * size: count for size, count in ASTM_COUNTS.items()}),
        ((ASTM + 4).astype(np.uint8), ASTM_COUNTS),
        (ASTM.astype(">i2"), ASTM_COUNTS),
        (ASTM * 2.0**-700, {2.0**-700 * size: count for size, count in ASTM_COUNTS.items()}),
        (pd.Series(ASTM, index=np.linspace(9, 0.5, 9)), ASTM_COUNTS),
        ([0, 2, 2, 1, 1, 3, 0], {1: 1, 3: 1}),
        ([0, 5, np.nan, -5, 3, 0], {3: 0.5, 5: 0.5, 8: 0.5, 10: 0.5}),
        ([np.nan, 0, np.inf, 5, -np.inf], {5: 0.5}),
        ([], {}),
        ([1], {}),
        ([0] * 100, {}),
        ([np.nan] * 100, {}),
        ([0, 1], {1: 0.5}),
        ([1, 2, 3, 4, 5], {4: 0.5}),
        ([0, 2, 1], {1: 0.5, 2: 0.5}),
    ],
)
def test_known_counts(signal, expected):
    assert by_range(count_cycles(signal)) == expected
    for cut in range(len(signal) + 1) if len(signal) < 20 else [50]:
        assert by_range(summarise(*np.split(np.asarray(signal), [cut])).cycles()) == expected


def test_masked_samples_are_invalid():
    assert by_range(count_cycles(np.ma.masked_equal([0, 5, -999, 1], -999))) == {4: 0.5, 5: 0.5}


def test_repeating_block_closes_the_residue():
    assert by_range(count_cycles(ASTM, residue="repeat")) == {3: 1, 4: 1, 7: 1, 9: 1}
    assert by_range(count_cycles([0, 1], residue="repeat")) == {1: 1}
    assert by_range(count_cycles([7], residue="repeat")) == {}


@given(signals(), cuts)
def test_equals_the_rainflow_package_row_by_row_wherever_blocks_are_cut(signal, shares):
    expected, counter = reference_rows(signal), RainflowCounter()
    for block in split(signal, shares):
        counter.add(block)
        summary = counter.result()
    assert rows(count_cycles(signal)) == expected
    assert rows(summary.largest()) == expected
    assert tally(rows(summary.cycles())) == tally(expected)
    assert (
        sorted(r for part in CycleStream().count(split(signal, shares), "half") for r in rows(part))
        == expected
    )


@pytest.mark.parametrize("signal", [np.arange(140_000) % 2, np.random.default_rng(0).normal(size=140_000)])
def test_signals_longer_than_the_scratch_arrays(signal):
    assert rows(count_cycles(signal)) == reference_rows(signal)


def test_a_decaying_swing_stays_on_the_stack_until_it_is_closed():
    signal = np.append(np.arange(20_000, 0, -1) * (-1) ** np.arange(20_000), 30_000)
    assert rows(summarise(*np.array_split(signal, 7)).largest()) == reference_rows(signal)


@given(signals())
def test_repeat_is_what_one_more_repetition_adds(signal):
    twice, thrice = (Counter(tally(reference_rows(np.tile(signal, times)))) for times in (2, 3))
    assert tally(rows(count_cycles(signal, residue="repeat"))) == thrice - twice


@given(signals(), cuts)
def test_merged_files_count_as_one_record(signal, shares):
    first, *others = (summarise(block) for block in split(signal, shares))
    for other in others:
        first = first.merge(other)
    located = first.largest()
    assert tally(rows(first.cycles())) == tally(rows(located)) == tally(reference_rows(signal))
    assert (abs(signal[located.start_index].astype(float) - signal[located.end_index]) == located.range).all()
    assert first.samples == len(signal)


@given(signals(), cuts, st.integers(0, 2**32))
def test_invalid_samples_are_stepped_over_and_reported(signal, shares, seed):
    invalid = np.random.default_rng(seed).random(len(signal)) < 0.02
    summary = summarise(*split(np.where(invalid, np.nan, signal), shares))
    located = summary.largest()
    assert [row[:3] for row in rows(located)] == [row[:3] for row in reference_rows(signal[~invalid])]
    assert not invalid[located.start_index].any() and not invalid[located.end_index].any()
    assert summary.invalid == invalid.sum()
    assert [each.kind for each in summary.findings] == ["gaps_bridged"] * bool(invalid.any())


@given(signals(), st.sampled_from([1, 2.5, 40]))
def test_gate_leaves_out_only_smaller_ranges(signal, gate):
    expected = [row for row in reference_rows(signal) if row[0] >= gate]
    assert rows(count_cycles(signal, gate=gate)) == expected
    assert tally(rows(summarise(signal, gate=gate).cycles())) == tally(expected)


@given(signals(), st.sampled_from(["half", "repeat"]))
def test_scaling_the_summary_is_scaling_the_signal(signal, residue):
    scaled = pickle.loads(pickle.dumps(summarise(signal, gate=2))).scaled(-0.25, 8)
    direct = count_cycles(-0.25 * (signal.astype(float) - 8), residue=residue, gate=0.5)
    assert tally(rows(scaled.cycles(residue))) == tally(rows(direct))


def test_constant_amplitude_needs_no_more_memory_with_time():
    summary = summarise(np.tile(np.array([0, 4095], np.int16), 300_000))
    assert len(summary.cycles()) < 5 and len(summary.residue.value) < 5
    assert by_range(summary.cycles("repeat")) == {4095: 300_000}


def test_grouping_keeps_count_largest_range_and_damage():
    signal = 150 + 20 * np.random.default_rng(1).normal(size=1_500_000)
    signal[1000] = 1e6  # one wild sample must not coarsen the rest
    exact, summary = count_cycles(signal), summarise(signal)
    grouped = summary.cycles()
    assert [each.kind for each in summary.findings] == ["cycles_grouped"]
    assert len(grouped) < 0.8 * len(exact)
    assert (grouped.total, grouped.max_range) == (exact.total, exact.max_range)
    for slope in (3, 5, 12):
        ordinary = (each.select(each.range < 1e3) for each in (exact, grouped))
        expected, found = (np.sum(c.count * (c.range / (1 - c.mean / 400)) ** slope) for c in ordinary)
        assert found == pytest.approx(expected, rel=1e-4)


def test_bounded_summary_does_not_depend_on_the_cuts(monkeypatch):
    monkeypatch.setattr(rainflow_tally, "MAX_SLOTS", 1024)
    monkeypatch.setattr(rainflow_tally, "LARGEST_CYCLES", 50)
    signal = np.random.default_rng(2).normal(size=30_000)
    whole, cut = summarise(signal), summarise(*np.array_split(signal, 37))
    closed = [row for row in reference_rows(signal) if row[2] == 1]
    assert rows(whole.located) == rows(cut.located) == closed[-50:]
    assert whole.range_step == cut.range_step > 0
    np.testing.assert_allclose(rows(whole.tally), rows(cut.tally), atol=1e-12)


def test_verification_notices_a_wrong_count():
    signal = np.random.default_rng(3).integers(0, 4096, 3000).astype(np.int16)
    summary = summarise(signal, gate=100).scaled(-0.17, 2048)
    assert verify(summary, [signal], scale=-0.17, offset=2048).agrees
    for field in ("range", "mean", "count"):
        column = getattr(summary.tally, field).copy()
        column[5] += 0.5
        wrong = replace(summary, tally=replace(summary.tally, **{field: column}))
        assert not verify(wrong, [signal], scale=-0.17, offset=2048).agrees


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: count_cycles(ASTM, gate=-1), "gate"),
        (lambda: RainflowCounter(gate=np.nan), "gate"),
        (lambda: count_cycles(ASTM, residue="full"), "residue rule"),
        (lambda: count_cycles(np.zeros((3, 3))), "one channel"),
        (lambda: count_cycles(["1", "2"]), "real numbers"),
        (lambda: summarise(ASTM, gate=1).merge(summarise(ASTM)), "one gate"),
    ],
)
def test_bad_requests(call, cause):
    with pytest.raises(ProcessingError, match=cause):
        call()


def test_the_gate_applies_across_a_file_joint():
    first, second = [0, 100, 50], [52, -20, 80, 10, 200]  # 50 to 52 closes only once they are joined
    merged = summarise(first, gate=5).merge(summarise(second, gate=5))
    expected = by_range(count_cycles(first + second, gate=5))
    assert 2 in by_range(count_cycles(first + second))
    assert by_range(merged.cycles()) == by_range(merged.largest()) == expected


@given(signals(), st.integers(1, 3))
def test_a_residue_is_closed_as_the_compiled_stream_would_close_it(signal, repeats):
    signal = np.tile(signal[np.isfinite(signal)], repeats).astype(float)
    closed, residue = close_reversals(signal, np.arange(len(signal)))
    ours, streamed = Cycles.join([closed, residue.cycles("half")]), count_cycles(signal)
    assert sorted(zip(*ours.columns().values(), strict=True)) == sorted(
        zip(*streamed.columns().values(), strict=True)
    )
