import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.protocols import INSTRUMENTS, ProtocolError, Settings
from tests.daq.protocols.decoding import decode

FRAMES = np.array([500, 1500, 2500]) + np.random.default_rng(1).integers(0, 90, (60, 3))
every_protocol = pytest.mark.parametrize("protocol", INSTRUMENTS)


def encoded(protocol):
    return INSTRUMENTS[protocol].emulator(["a", "b", "c"], 100.0).encode(FRAMES)


@every_protocol
def test_emulators_are_decoded_exactly(protocol):
    assert np.array_equal(decode(protocol, encoded(protocol), channel_count=3).raw[:, :3], FRAMES)


@every_protocol
@given(
    injuries=st.lists(st.tuples(st.integers(0, 700), st.integers(0, 30), st.binary(max_size=40)), max_size=4),
    cuts=st.lists(st.integers(0, 900), max_size=30),
    silence=st.booleans(),
)
def test_cuts_change_neither_frames_nor_findings(protocol, injuries, cuts, silence):
    stream = encoded(protocol)
    for at, lost, noise in injuries:
        stream = stream[:at] + noise + stream[at + lost :]
    whole = decode(protocol, stream, stream, silence=silence, channel_count=3)
    for places in (cuts, range(0, len(stream), 1 + len(cuts))):
        pieces = decode(protocol, stream, stream, cuts=places, silence=silence, channel_count=3)
        assert np.array_equal(pieces.raw, whole.raw, equal_nan=True)
        assert pieces.decoder.findings(float) == whole.decoder.findings(float)


@pytest.mark.parametrize("protocol", ["lines", "words", "gsv", "witmotion"])
def test_noise_alone_gives_no_samples_and_is_not_hoarded(protocol):
    noise = np.random.default_rng(0).bytes(300_000)
    result = decode(protocol, noise, cuts=range(0, len(noise), 4096), channel_count=3)
    assert len(result.raw) == 0
    assert result.decoder.faults.skipped_bytes > 280_000


@pytest.mark.parametrize("protocol", ["lines", "words", "gsv", "witmotion"])
def test_all_256_byte_values_between_frames_are_survived(protocol):
    stream = encoded(protocol)
    result = decode(protocol, stream + bytes(range(256)) + b"\n" + stream, channel_count=3)
    assert len(result.raw) >= 2 * len(FRAMES) - 8
    assert {tuple(row) for row in result.raw[:, :3].tolist()} <= {tuple(row) for row in FRAMES.tolist()}
    assert "bad_frames" in result.findings


@pytest.mark.parametrize(
    "settings",
    [{"rate_hz": 0}, {"rate_hz": float("nan")}, {"rate_hz": 1e99}, {"baud": -1}, {"channel_count": 0}],
)
def test_senseless_settings_are_refused(settings):
    with pytest.raises(ProtocolError):
        Settings(protocol="lines", **settings)
