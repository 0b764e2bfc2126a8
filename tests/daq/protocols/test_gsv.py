import struct

import numpy as np
import pytest

from tests.daq.protocols.decoding import commands, decode

hexes = bytes.fromhex


def frame(*values, status=0xB0):
    return bytes([0xAA, 0x10 | len(values) - 1, status]) + struct.pack(f">{len(values)}f", *values) + b"\x85"


@pytest.mark.parametrize(
    ("text", "values", "overloaded"),
    [
        ("AA 11 B0 3F800000 BF000000 85", [1.0, -0.5], False),
        (
            "AA 17 B1 00000000 3F000000 3F800000 BF800000 40000000 C0000000 3E800000 40600000 85",
            [0, 0.5, 1, -1, 2, -2, 0.25, 3.5],
            True,
        ),
        ("AA 11 90 8000 C000 85", [0, 16384], False),
        ("AA 11 A0 800001 000000 85", [1, -8388608], False),
    ],
)
def test_measurement_frames(text, values, overloaded):
    result = decode("gsv", hexes(text))
    assert result.values == [values]
    assert set(result.findings) == ({"overload"} if overloaded else set())


def test_gsv6_integers_are_twos_complement():
    assert decode("gsv", hexes("AA 11 90 FFFF 4000 85"), model="gsv-6").values == [[-1, 16384]]


def test_responses_are_not_samples_and_give_the_rate():
    result = decode(
        "gsv", frame(1) + hexes("AA 50 00 85") + frame(2) + hexes("AA 54 00 42C80000 85") + frame(3)
    )
    assert (result.values, result.findings, result.decoder.rate_hz) == ([[1], [2], [3]], {}, 100.0)


def test_error_codes_are_reported_in_words():
    result = decode("gsv", frame(1) * 2 + hexes("AA 50 91 85"))
    assert "transmit buffer overflow" in result.findings["instrument_message"].message


def test_prefix_and_suffix_inside_a_payload_are_data():
    awkward = hexes("AA 11 B0 AA11B085 85AA11B0 85")
    expected = list(struct.unpack(">2f", awkward[3:-1]))
    assert decode("gsv", awkward * 5).values == [expected] * 5


def test_joining_in_mid_frame_and_garbage_cost_only_the_broken_frames():
    stream = (
        frame(0, 0)[4:] + frame(1, 1) * 2 + b"\xaa\x11\xb0junk" + frame(2, 2) + frame(9, 9)[:-3] + frame(3, 3)
    )
    result = decode("gsv", stream)
    assert result.values == [[1, 1], [1, 1], [2, 2], [3, 3]]
    assert result.decoder.faults.bad_frames.count == 3


def test_a_cut_frame_that_ends_on_85_by_chance_is_no_sample():
    following = hexes("AA 11 B0 3F800085 3F800000 85")
    result = decode("gsv", frame(1, 1) * 2 + frame(9, 9)[:5] + following + frame(2, 2))
    assert [row[1] for row in result.values] == [1, 1, 1, 2]


def test_noise_inside_a_frame_that_leaves_85_in_its_place_is_no_sample():
    spliced = hexes("AA 11 B0 7E 3F800000 3F8000 85 85")
    assert decode("gsv", frame(1, 1) * 2 + spliced + frame(2, 2)).values == [[1, 1], [1, 1], [2, 2]]


def test_frames_of_another_layout_are_left_out():
    result = decode("gsv", frame(1, 1) * 3 + frame(5) + frame(2, 2))
    assert len(result.values) == 4
    assert "layout_changed" in result.findings


def test_infinite_floats_are_invalid():
    assert np.isnan(decode("gsv", frame(float("inf"), 1)).raw).tolist() == [[True, False]]


def test_crc_frames_count_only_with_the_right_crc():
    def with_crc(body):
        crc = 0xFFFF
        for bit in np.unpackbits(np.frombuffer(body, np.uint8), bitorder="little").tolist():
            crc = crc >> 1 ^ (0xA001 if crc & 1 != bit else 0)
        return b"\xaa" + body + struct.pack("<H", crc) + b"\x85"

    good = with_crc(hexes("30 B0 3F800000"))
    result = decode("gsv", good * 2 + good.replace(b"\x3f", b"\x40") + good)
    assert result.values == [[1.0]] * 3
    assert result.decoder.faults.bad_frames.count == 1


def test_commands_are_the_vendors():
    starting, stopping = commands("gsv", rate_hz=100)
    assert starting == [hexes("AA 94 8B 42C80000 85"), hexes("AA 90 8A 85"), hexes("AA 90 24 85")]
    assert stopping == [hexes("AA 90 23 85")]
