import numpy as np
import pytest

from daq.protocols import ProtocolError, Settings, instrument
from daq.protocols.dataq import DataqEmulator
from tests.daq.protocols.decoding import commands, decode

SCAN = bytes.fromhex("00 40 00 E0")


def test_di2108_words_are_volts():
    assert decode("dataq", SCAN, channel_count=2).values == [[5.0, -2.5]]


@pytest.mark.parametrize("how", [{"model": "di-1100"}, {"reply": b"stop\rinfo 1 1100\rsrate 60000\r"}])
def test_di1100_digital_inputs_are_cleared(how):
    assert decode("dataq", bytes.fromhex("03 40 00 E0"), channel_count=2, **how).values == [[5.0, -2.5]]


def test_commands_for_two_channels_at_1000_hz():
    starting, stopping = commands("dataq", channel_count=2, rate_hz=1000)
    expected = [
        "stop",
        "info 1",
        "encode 0",
        "ps 0",
        "slist 0 0",
        "slist 1 1",
        "filter 0 1",
        "filter 1 1",
        "dec 10",
        "deca 1",
        "srate 6000",
        "start",
    ]
    assert starting == [f"{command}\r".encode() for command in expected]
    assert stopping == [b"stop\r"]


def test_a_di1120_is_put_in_its_10_volt_range():
    starting, _ = commands("dataq", {b"info 1\r": b"info 1 1120\r"}, channel_count=1)
    assert b"slist 0 768\r" in starting
    assert decode("dataq", SCAN, channel_count=2, model="di-1120", range_volts=2).values == [[1.0, -0.5]]


@pytest.mark.parametrize("rate_hz", [2, 10, 123.4, 2000, 40000])
def test_the_divisors_give_the_rate(rate_hz):
    starting, _ = commands("dataq", rate_hz=rate_hz)
    dec, srate = (int(each.split()[1]) for each in starting if each.startswith((b"dec ", b"srate")))
    assert 1 <= dec <= 512 and 375 <= srate <= 65535
    assert 60e6 / dec / srate == pytest.approx(rate_hz, rel=1e-4)


def test_a_di1100_cannot_go_slowly_and_its_true_rate_is_used():
    result = decode("dataq", SCAN, model="di-1100", rate_hz=100)
    assert result.decoder.rate_hz == pytest.approx(915.5, abs=0.1)


def test_an_earlier_run_and_the_echoes_are_not_data():
    reply = b"\x11\x22\x33stop\r\x00info 1 2108\r\x00srate 6000\r\x00"
    result = decode("dataq", SCAN * 20 + b"stop\r", channel_count=2, reply=reply)
    assert (result.values, result.findings) == ([[5.0, -2.5]] * 20, {})


def test_late_echoes_are_not_data():
    result = decode("dataq", b"\x00dec 10\r\x00srate 6000\rstart\r" + SCAN * 20, channel_count=2)
    assert result.values == [[5.0, -2.5]] * 20


def test_a_source_that_never_echoes_loses_nothing_even_if_it_starts_with_zeros():
    result = decode("dataq", SCAN * 20, channel_count=2, reply=bytes(4) + SCAN)
    assert result.values == [[0, 0]] + [[5.0, -2.5]] * 21
    assert "never echoed" in result.findings["channel_order"].message
    assert result.findings["channel_order"].severity == "critical"


def test_overflow_is_reported_and_asks_for_a_restart():
    result = decode("dataq", SCAN * 20 + b"stop 01", channel_count=2)
    assert len(result.values) == 20
    assert "overflow" in result.findings["instrument_message"].message
    assert instrument(Settings(protocol="dataq")).has_halted(SCAN + b"stop 01\r")


@pytest.mark.parametrize(
    "settings", [{"channel_count": 9}, {"range_volts": 3}, {"model": "gsv-8"}, {"word": "u16le"}]
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(ProtocolError):
        instrument(Settings(protocol="dataq", **settings))


SWING = np.array([[1000, -1000], [-1000, 1000]] * 10)
LEFT_BEHIND = b"srate 6000\rdec 100\rdeca 3\rfilter 0 2\rfilter 1 3\rstart\r"


def record(unit, rate_hz):
    heard = []

    def send(command, *, wait_s=0.0, until=None):
        heard.append(unit.hear(command))
        return heard[-1]

    settings = {"channel_count": 2, "rate_hz": rate_hz}
    unit.hear(instrument(Settings(protocol="dataq", **settings)).prepare(send))
    return decode("dataq", unit.encode(SWING), reply=b"".join(heard), **settings)


def test_the_simulated_unit_obeys_deca_and_filter():
    unit = DataqEmulator(["a", "b"], 200)
    unit.hear(LEFT_BEHIND)
    assert unit.rate_hz == pytest.approx(100 / 3)
    assert np.frombuffer(unit.encode(SWING), "<i2").tolist() == [1000, -1000] * 20


@pytest.mark.parametrize(
    ("model", "wanted_hz", "true_hz"),
    [
        ("di-2108", 200, 200),
        ("di-1120", 200, 200),
        ("di-1110", 2000, 2000),
        ("di-1110", 200, 60e6 / 65535),
        ("di-1100", 100_000, 40_000),
    ],
)
def test_what_another_program_left_in_the_unit_changes_neither_rate_nor_readings(model, wanted_hz, true_hz):
    unit = DataqEmulator(["a", "b"], 50, model)
    unit.hear(LEFT_BEHIND)
    result = record(unit, wanted_hz)
    assert (unit.rate_hz, result.decoder.rate_hz) == pytest.approx((true_hz, true_hz))
    assert (result.raw.tolist(), result.findings) == (SWING.tolist(), {})


def test_a_stored_capture_of_a_di1110_that_was_sent_dec_has_the_rate_at_which_it_ran():
    reply = b"stop\rinfo 1 1110\rdec 10\rsrate 6000\r"
    assert decode("dataq", SCAN, reply=reply, rate_hz=1000).decoder.rate_hz == 10_000
