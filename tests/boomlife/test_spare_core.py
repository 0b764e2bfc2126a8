"""One channel is counted on a second core, where there is one."""

import numpy as np
import pytest
import rainflow

import boomlife
from boomlife.signals import scan
from daq import write_dump
from daq.formats.legacy import stream
from processing.rainflow.counter import RainflowCounter

COUNTS = np.random.default_rng(0).integers(1000, 3000, (20_000, 1))


@pytest.fixture(params=[1, 2], ids=["one core", "two cores"])
def signal(request, tmp_path, monkeypatch):
    monkeypatch.setattr(scan, "available_cores", lambda: request.param)
    monkeypatch.setattr(stream, "BLOCK_WORDS", 1000)
    write_dump(tmp_path / "data.dat", COUNTS)
    return boomlife.open_signal(tmp_path / "data.dat", channel_count=1, rate_hz=100)


def test_the_count_is_that_of_the_rainflow_package(signal):
    cycles = signal.cycles().to_frame()
    expected = sum(count * size**3 for size, count in rainflow.count_cycles(COUNTS[:, 0].tolist()))
    assert (cycles["count"] * cycles["range"] ** 3).sum() == expected


@pytest.mark.parametrize("failing", [1, 20], ids=["first block", "last block"])
def test_a_failure_while_counting_is_not_lost(signal, monkeypatch, failing):
    blocks = []

    def add(counter, block):
        blocks.append(block)
        if len(blocks) == failing:
            raise MemoryError

    monkeypatch.setattr(RainflowCounter, "add", add)
    with pytest.raises(MemoryError):
        signal.cycles()
