import numpy as np
import pytest

from tests.daq.protocols.decoding import decode

FRAMES = (np.array([1000, 2000, 3000]) + 100 * np.sin(np.arange(300)[:, None] / [20, 23, 29])).astype("<u2")
STREAM = FRAMES.tobytes()


def assert_in_their_channels(raw):
    assert np.abs(raw - np.array([1000, 2000, 3000])).max() <= 100


@pytest.mark.parametrize(
    ("word", "dtype", "shift"), [("u16le", "<u2", 0), ("u16be", ">u2", 0), ("s16le", "<i2", 2048)]
)
def test_every_reading_comes_back(word, dtype, shift):
    frames = np.arange(4096).reshape(-1, 4) - shift
    result = decode("words", frames.astype(dtype).tobytes(), channel_count=4, word=word)
    assert np.array_equal(result.raw, frames)
    assert result.findings["channel_order"].severity == "note"


@pytest.mark.parametrize("stream", [STREAM, b"\xff" + STREAM, STREAM[:301] + STREAM[302:]])
def test_without_a_count_the_data_show_it(stream):
    result = decode("words", stream)
    assert len(result.decoder.wiser().channels) == 3
    assert result.findings["channel_count_inferred"].severity == "note"


def test_a_count_that_does_not_show_is_the_loggers_and_critical():
    result = decode("words", np.full(800, 2048, "<u2").tobytes())
    assert (result.raw.shape, result.decoder.wiser()) == ((100, 8), None)
    assert result.findings["channel_count_inferred"].severity == "critical"


def test_levels_that_a_tone_could_explain_give_a_count_that_is_critical():
    result = decode("words", (FRAMES[:, :1] + np.array([0, 1000, 2000])).astype("<u2").tobytes())
    assert len(result.decoder.wiser().channels) == 3
    assert result.findings["channel_count_inferred"].severity == "critical"


@pytest.mark.parametrize("given", [1, 2, 4, 6])
def test_a_wrong_count_is_kept_but_critical(given):
    result = decode("words", STREAM, channel_count=given)
    assert (len(result.names), result.decoder.wiser()) == (given, None)
    assert "look like 3" in result.findings["channel_count_contradicted"].message


@pytest.mark.parametrize(
    ("lost", "inserted"), [(1, b""), (3, b""), (0, b"\xff"), (0, b"\xff\xff"), (4, b"\xf0" * 7)]
)
def test_channels_keep_their_places_after_a_slip(lost, inserted):
    result = decode("words", STREAM[:902] + inserted + STREAM[902 + lost :], channel_count=3)
    assert len(result.raw) >= 290
    assert_in_their_channels(result.raw)
    assert result.findings["bad_frames"]
    assert result.findings["channel_order"].severity == "warning"


def test_channels_keep_their_places_when_a_connection_resumes_in_mid_frame():
    result = decode("words", STREAM[:900], STREAM[1003:], channel_count=3)
    assert len(result.raw) >= 280
    assert_in_their_channels(result.raw)


def test_channels_that_cannot_be_told_apart_are_critical():
    alike = np.random.default_rng(0).integers(2000, 2100, 600).astype("<u2").tobytes()
    result = decode("words", alike[:601] + b"\xff" + alike[601:], channel_count=3)
    assert result.findings["channel_order"].severity == "critical"


def test_opposed_gauges_are_not_swapped_to_look_continuous_across_an_unplug():
    swing = 1000 * np.cos(np.arange(200) * np.pi / 100)
    frames = np.column_stack([2048 + swing, 2048 - swing]).astype("<u2")
    result = decode("words", frames.tobytes(), frames[100:].tobytes(), channel_count=2)
    assert np.array_equal(result.raw[200:], frames[100:])
    assert result.findings["channel_order"].severity == "critical"


def test_joining_on_an_odd_byte_is_critical():
    assert decode("words", STREAM[1:], channel_count=3).findings["channel_order"].severity == "critical"


def test_an_unloaded_gauge_is_not_read_with_its_bytes_swapped():
    quiet = np.full(200, 2049, "<u2").tobytes()
    result = decode("words", quiet + b"\xff\xff\x08" + quiet, channel_count=1)
    assert set(result.raw.ravel()) == {2049}
