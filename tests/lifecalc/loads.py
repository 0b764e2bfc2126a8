"""Simulated loads and details for the life tests."""

import functools

import numpy as np
from hypothesis import strategies as st

from lifecalc import Detail, Exposure, RoundTube, Tube
from processing.cycles import Cycles
from processing.rainflow.counter import count_cycles

TUBE = Tube(40, 25, 3)
MPA_PER_COUNT = 2.751 / 16
_slenderness = st.floats(2.05, 300)
sections = st.one_of(
    st.builds(lambda height, width: Tube(2 * height, 2 * width, 2), _slenderness, _slenderness),
    st.builds(lambda diameter: RoundTube(2 * diameter, 2), _slenderness),
)


def st3(**settings):
    return Detail("st3", **{"static_stress_mpa": 0.0, **settings})


def weld(name="en1993:71", **settings):
    return Detail(name, **{"static_stress_mpa": 0.0, **settings})


def rows(*cycles):
    """From (range, mean, count)."""
    return Cycles(*np.array(cycles, dtype=float).reshape(-1, 3).T)


def swing(peak_mpa, valley_mpa, frequency_hz=1.0, **options):
    """An hour at one amplitude."""
    return Exposure(
        rows((peak_mpa - valley_mpa, (peak_mpa + valley_mpa) / 2, 3600 * frequency_hz)), 3600, **options
    )


@functools.cache
def boom_signal(seconds=60, rate_hz=2000, seed=3):
    """A 1-2 Hz swing and a faint 12 Hz mode, reaching 1 at most."""
    random, samples = np.random.default_rng(seed), seconds * rate_hz
    frequency = np.fft.rfftfreq(samples, 1 / rate_hz)
    shape = ((frequency >= 1) & (frequency <= 2)) + 0.1 * (abs(frequency - 12) <= 0.5)
    signal = np.fft.irfft(shape * np.exp(2j * np.pi * random.random(len(shape))), samples)
    return signal / abs(signal).max()


def recorded(stress_mpa, rate_hz=2000, **options):
    return Exposure(count_cycles(stress_mpa, residue="repeat"), len(stress_mpa) / rate_hz, **options)


def kinds(answer):
    return {finding.kind: finding.severity for finding in answer.findings}
