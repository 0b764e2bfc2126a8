"""A simulated staircase: weights hung by hand, which swing for a while."""

import numpy as np

ZERO, COUNTS_PER_KG = 2048, 265


def staircase(loads, rate_hz=200, *, hold_s=6.0, ramp_s=1.0, swing=30.0, noise=1.5, hum=0.0, seed=0):
    rng = np.random.default_rng(seed)
    parts, before = [], loads[0]
    for load in loads:
        ramp = np.linspace(before, load, int(ramp_s * rate_hz), endpoint=False)
        time_s = np.arange(int(hold_s * rng.uniform(0.8, 1.3) * rate_hz)) / rate_hz
        settling = swing * np.exp(-time_s / 0.5) * np.sin(2 * np.pi * 1.7 * time_s)
        parts += [COUNTS_PER_KG * ramp, COUNTS_PER_KG * load + settling]
        before = load
    clean = ZERO + np.concatenate(parts)
    mains = hum * np.sin(2 * np.pi * 50.02 * np.arange(len(clean)) / rate_hz)
    return np.round(clean + mains + rng.normal(0, noise, len(clean)))
