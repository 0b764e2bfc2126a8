from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from daq import Timing, from_arrays, open_recording, write_parquet
from daq.errors import DaqError
from daq.growing import GrowingArray
from daq.memory import ArrayRecording
from daq.options import ReadOptions
from daq.recording import Block, Channel, Recording


class Listed(Recording):
    def __init__(self, channels, blocks, **options):
        super().__init__(Path("listed"), "test", channels, options=ReadOptions(**options))
        self.listed, self.passes = blocks, 0

    def _read_blocks(self, indices):
        self.passes += 1
        for raw, times_s in self.listed:
            yield Block(
                {i: raw[i] for i in indices if i in raw}, {i: times_s[i] for i in indices if i in times_s}
            )


def test_a_frame_of_two_rates_takes_one_pass_and_invents_no_samples():
    channels = [Channel("a", "N", 10, scale=2, offset=1), Channel("a", "g", 5)]
    recording = Listed(channels, [({0: np.arange(4), 1: np.array([7, 8])}, {})])
    frame = recording.to_frame()
    assert (recording.passes, frame.index.name, frame.attrs["units"]) == (
        1,
        "time_s",
        {"a": "N", "a #2": "g"},
    )
    assert_allclose(frame.index, [0, 0.1, 0.2, 0.3])
    assert_array_equal(frame.T, [[-2, 0, 2, 4], [7, np.nan, 8, np.nan]])
    assert list(recording.to_frame([2])) == ["a #2"]


def test_a_frame_keeps_uneven_stamps_and_the_delay_between_channels():
    stamps = {0: np.array([50.0, 50.1, 50.25, 53.0]), 1: np.array([50.5, 51.5])}
    frame = Listed([Channel("a"), Channel("b")], [({0: np.ones(4), 1: np.ones(2)}, stamps)]).to_frame()
    assert_allclose(frame["a"].dropna().index, [0, 0.1, 0.25, 3])
    assert_allclose(frame["b"].dropna().index, [0.5, 1.5])


def test_a_frame_stays_in_file_order_when_time_jumps_back():
    frame = Listed(
        [Channel("a")], [({0: np.arange(6)}, {0: np.array([5, 5.1, 5.2, 1, 1.1, 1.2])})]
    ).to_frame()
    assert_array_equal(frame["a"], np.arange(6))
    assert_allclose(frame.index, np.arange(6) / 10)


def test_a_frame_without_a_rate_counts_samples():
    blocks = [({0: np.arange(3), 1: np.arange(3)}, {})]
    assert Listed([Channel("a"), Channel("b")], blocks).to_frame().index.name == "sample"
    with pytest.raises(DaqError, match="'b' has no sample rate"):
        Listed([Channel("a", rate_hz=5), Channel("b")], blocks).to_frame()


def test_channels_that_part_ways_keep_their_own_clocks():
    shared, late, on_time = np.arange(50) / 10, np.arange(80, 90) / 10, np.arange(50, 55) / 10
    blocks = [
        ({0: shared, 1: shared}, {0: shared, 1: shared}),
        ({0: late, 1: on_time}, {0: late, 1: on_time}),
    ]
    recording = Listed([Channel("a"), Channel("b")], blocks)
    assert [recording.timing(index).samples for index in (0, 1)] == [60, 55]
    for _ in range(2):
        list(recording.blocks())
        assert [(each.kind, each.channel) for each in recording.findings] == [("time_gap", "a")]
        assert [recording.timing(index).samples for index in (0, 1)] == [60, 55]


def test_the_users_rate_wins_and_the_disagreement_is_reported_once():
    recording = Listed(
        [Channel("a", rate_hz=10), Channel("b", rate_hz=10)],
        [({0: np.ones(4), 1: np.ones(4)}, {})],
        rate_hz=2,
    )
    list(recording.blocks())
    assert recording.timing(0).duration_s == 2
    assert [(each.kind, each.channel) for each in recording.findings] == [("rate_overridden", None)]


def test_channels_are_found_by_name_number_or_title():
    recording = Listed([Channel("Load", "kN"), Channel("1")], [])
    assert [recording.index_of(each) for each in ("Load", "load [kN]", 1, "1", "2")] == [0, 0, 0, 1, 1]
    with pytest.raises(DaqError, match="Did you mean 'Load'"):
        recording.index_of("Lod")
    with pytest.raises(DaqError, match="Pick one with `channel`"):
        recording.index_of(None)


def test_a_calibration_can_be_forgotten():
    own = Channel("a", "V", 10, scale=0.5)
    recording = Listed([own], [])
    recording.channels = (replace(own, unit="MPa", scale=7, offset=3),)
    recording.forget_calibration([0])
    assert recording.channels == (own,)


def test_reprs_stay_short_however_much_was_read():
    recording = from_arrays([Channel(f"gauge {n}") for n in range(200)], np.zeros((200, 500)))
    timing = Timing(9000, 100.0, 90.0, False, tuple((n, float(n)) for n in range(1000)))
    assert "gauge 0" in repr(recording)
    assert all(len(repr(each)) < 200 for each in (recording, next(recording.blocks()), timing))


def test_a_stored_finding_in_an_older_wording_is_not_repeated(tmp_path):
    source = ArrayRecording(
        tmp_path / "slow", "arrays", [Channel("x")], [np.arange(50.0)], times_s={0: np.arange(50.0) * 10}
    )
    source.read()
    (now,) = source.findings
    older = replace(now, message=now.message.replace("`time_unit` or `rate_hz`", "--time-unit or --rate"))
    assert older != now
    source._opening_findings = (older,)
    write_parquet(source, tmp_path / "slow.parquet")
    stored = open_recording(tmp_path / "slow.parquet")
    stored.read()
    assert stored.findings == (now,)


@given(st.lists(st.tuples(st.integers(0, 40), st.floats(0, 1)), max_size=12))
def test_blocks_are_gathered_whatever_progress_they_claim(blocks):
    gathered, count = GrowingArray(), 0
    for length, progress in blocks:
        gathered.append(np.arange(count, count := count + length, dtype=np.int16), progress)
    assert_array_equal(gathered.finish(), np.arange(count, dtype=np.float64), strict=True)


def test_a_frame_leaves_the_stamps_of_its_source_alone():
    stamps = np.array([50.0, 50.1, 50.2])
    frame = Listed([Channel("a")], [({0: np.ones(3)}, {0: stamps})]).to_frame()
    assert (frame.index.tolist(), stamps.tolist()) == ([0, 0.1, 0.2], [50.0, 50.1, 50.2])
