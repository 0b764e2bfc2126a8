import struct

import numpy as np
import pytest

from tests.daq.protocols.decoding import commands, decode

hexes = bytes.fromhex
UNLOCK = hexes("FF AA 69 88 B5")


def frame(kind, *words):
    body = struct.pack("<BB4h", 0x55, kind, *words)
    return body + bytes([sum(body) % 256])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("55 51 00 00 00 00 00 08 C4 09 7B", [0, 0, 1, 25.0]),
        ("55 51 00 FC 00 02 00 08 29 09 DE", [-0.5, 0.25, 1, 23.45]),
    ],
)
def test_acceleration_frames(text, values):
    result = decode("witmotion", hexes(text))
    assert result.names == ["ax", "ay", "az", "temperature"]
    assert result.values == [pytest.approx(values)]


def test_frost_is_negative():
    assert decode("witmotion", frame(0x51, 0, 0, 0, -550)).values[0][3] == pytest.approx(-5.5)


def test_a_round_of_types_is_one_row_and_other_types_are_skipped():
    turn = [frame(0x50, 1, 2, 3, 4), frame(0x51, 2048, 0, 0, 0), frame(0x52, 16384, 0, 0, 7)]
    turn += [frame(0x53, 0, 0, -16384, 7), frame(0x54, 1, 2, 3, 4)]
    result = decode("witmotion", b"".join(turn[2:] + turn * 5))
    assert result.names[4:] == ["wx", "wy", "wz", "roll", "pitch", "yaw"]
    assert result.values == [[1, 0, 0, 0, 1000, 0, 0, 0, 0, -90]] * 5
    assert result.findings == {}


def test_a_bad_sum_costs_one_frame_and_leaves_the_rest_of_its_row():
    acceleration, rate = frame(0x51, 1, 1, 1, 1), frame(0x52, 2, 2, 2, 2)
    result = decode(
        "witmotion", (acceleration + rate) * 4 + acceleration[:-1] + b"\0" + rate + acceleration + rate
    )
    assert np.isnan(result.raw).sum(axis=1).tolist() == [0, 0, 0, 0, 4, 0]
    assert result.decoder.faults.bad_frames.count == 1


def test_a_rate_is_set_and_never_saved():
    starting, stopping = commands("witmotion", rate_hz=100, baud=115200)
    assert starting == [UNLOCK, hexes("FF AA 1F 03 00"), UNLOCK, hexes("FF AA 03 09 00")]
    assert stopping == [UNLOCK, hexes("FF AA 03 0D 00")]


def test_a_slow_line_carries_acceleration_only():
    assert hexes("FF AA 02 02 00") in commands("witmotion", rate_hz=50)[0]


def test_without_a_rate_a_running_sensor_is_left_alone_and_a_silent_one_is_woken():
    assert commands("witmotion", {b"": b"\x55"}) == ([], [])
    assert commands("witmotion")[0][-1] == hexes("FF AA 03 08 00")
