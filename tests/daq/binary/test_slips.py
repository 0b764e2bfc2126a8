from pathlib import Path

import numpy as np
import pytest

import daq

EXAMPLE = Path(__file__).parents[3] / "recordings"
RUNS = ["spraying-10.dat", "spraying-12.dat", "headland.dat", "transport.dat"]


def slips(tmp_path, words):
    words.tofile(tmp_path / "data.dat")
    recording = daq.open_recording(tmp_path / "data.dat", channel_count=8, rate_hz=200)
    return [each for each in recording.findings if each.kind == "channel_order"]


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize(("share", "lost"), [(0.1, 1), (0.5, 3), (0.9, 7)])
def test_words_lost_in_mid_file_are_located(tmp_path, run, share, lost):
    words = np.fromfile(EXAMPLE / run, "<u2")
    at = int(share * len(words))
    [finding] = slips(tmp_path, np.delete(words, range(at, at + lost)))
    assert finding.severity == "critical"
    assert finding.start_s == pytest.approx(at / 8 / 200, abs=6)


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.parametrize("cut", range(1, 8))
def test_a_dump_that_is_only_cut_short_has_not_slipped(tmp_path, run, cut):
    assert slips(tmp_path, np.fromfile(EXAMPLE / run, "<u2")[:-cut]) == []
