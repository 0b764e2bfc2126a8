"""The simulated signals that every benchmark uses."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import NDArray

ZERO_COUNTS = 2048
CHANNELS, DUMP_RATE_HZ = 8, 2000
_FRAMES_AT_ONCE = 1 << 18
_SWING_RMS_COUNTS, _MODE_RMS_COUNTS, _NOISE_RMS_COUNTS = 250.0, 40.0, 1.5


class Boom:
    """A 1-2 Hz narrow band plus a 12 Hz mode, quantised to 12 bits with 1.5 counts of noise."""

    def __init__(self, rate_hz: float, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._bands = [
            _Band(rate_hz, (1.0, 2.0), _SWING_RMS_COUNTS),
            _Band(rate_hz, (11.5, 12.5), _MODE_RMS_COUNTS),
        ]

    def counts(self, samples: int) -> NDArray[np.int16]:
        """The next samples of one endless record."""
        motion = sum(band.next(self._random.standard_normal(samples)) for band in self._bands)
        readings = ZERO_COUNTS + motion + _NOISE_RMS_COUNTS * self._random.standard_normal(samples)
        return np.clip(np.rint(readings), 0, 4095).astype(np.int16)


class _Band:
    def __init__(self, rate_hz: float, edges_hz: tuple[float, float], rms: float) -> None:
        self._sections = scipy.signal.butter(2, edges_hz, "bandpass", fs=rate_hz, output="sos")
        impulse = scipy.signal.sosfilt(self._sections, scipy.signal.unit_impulse(int(60 * rate_hz)))
        self._gain = rms / np.linalg.norm(impulse)
        self._state = np.zeros((len(self._sections), 2))

    def next(self, noise: NDArray) -> NDArray:
        filtered, self._state = scipy.signal.sosfilt(self._sections, noise, zi=self._state)
        return self._gain * filtered


def write_boom_dump(path: Path, duration_s: int) -> None:
    """A logger's dump of independent boom-like channels."""
    booms, frames = [Boom(DUMP_RATE_HZ, seed) for seed in range(CHANNELS)], duration_s * DUMP_RATE_HZ
    with path.open("wb") as file, ThreadPoolExecutor() as pool:
        for start in range(0, frames, _FRAMES_AT_ONCE):
            columns = pool.map(Boom.counts, booms, [min(_FRAMES_AT_ONCE, frames - start)] * CHANNELS)
            np.column_stack(list(columns)).astype("<u2").tofile(file)
        os.fsync(file.fileno())  # or the system would still be writing it out during the first timings
