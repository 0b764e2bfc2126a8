"""What an engineer would write without boomlife: NumPy, pyLife, SciPy and Miner's sum for each channel.

Usage: python fair_script.py DUMP CHANNELS RATE_HZ ZERO_COUNTS MPA_PER_COUNT [spectra]

It draws and checks nothing.
"""

import json
import sys

import numpy as np
import scipy
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

CATEGORY_MPA = 71.0  # EN 1993-1-9
KNEE_MPA = CATEGORY_MPA * (2 / 5) ** (1 / 3)
CUT_OFF_MPA = KNEE_MPA * (1 / 20) ** (1 / 5)


def count(stress):
    detector = FourPointDetector(recorder=LoopValueRecorder()).process(stress)
    return np.abs(detector.recorder.values_to - detector.recorder.values_from), detector.residuals


def miner_sum(ranges):
    ranges = ranges[ranges >= CUT_OFF_MPA]
    return float(np.sum((ranges / KNEE_MPA) ** np.where(ranges >= KNEE_MPA, 3, 5)) / 5e6)


def analyse(stress, rate_hz, spectra):
    ranges, residue = count(stress)
    closing, _ = count(np.tile(residue, 2))  # the record is a repeating block
    answer = {"damage": miner_sum(ranges) + miner_sum(closing)}
    if spectra:
        frequency_hz, density = scipy.signal.welch(stress, rate_hz, nperseg=8192)
        answer["peak_hz"] = frequency_hz[density.argmax()]
    return answer


if __name__ == "__main__":
    channels, rate_hz, zero, scale = map(float, sys.argv[2:6])
    frames = np.fromfile(sys.argv[1], "<u2").reshape(-1, int(channels))
    print(json.dumps([analyse(scale * (column - zero), rate_hz, sys.argv[6:]) for column in frames.T]))
