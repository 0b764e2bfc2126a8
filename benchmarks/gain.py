"""Simulated gauges with and without a change of gain. Prints the rates in docs/methods/quality.md."""

import functools
from collections import Counter

import numpy as np
from scipy import signal

import boomsim
from boomlife.campaign.schema import Run
from boomlife.example.runs import GAUGES_M, STIFF_SUSPENSION
from boomlife.pipeline.neighbours import GainWatch
from boomlife.signals.summary import ENVELOPE_POINTS, ChannelSummary
from daq.timing import Timing
from processing.envelope import EnvelopeAccumulator
from processing.statistics import Statistics
from processing.welch import WelchAccumulator

RATE_HZ, SECONDS = 50, 300
SHARE = np.arange(RATE_HZ * SECONDS) / (RATE_HZ * SECONDS)  # of the run, at each sample


@functools.cache
def _band(band_hz):
    return signal.butter(2, band_hz, "band", fs=RATE_HZ, output="sos")


def motion(rng, rows=1, band_hz=(1, 3)):
    samples = signal.sosfilt(_band(band_hz), rng.normal(size=(rows, len(SHARE))))
    return samples / samples.std()


class Boom:
    """Gauges of 4 to 25 MPa rms, each with a shared motion and some of its own."""

    def __init__(self, rng, gauges, correlation):
        self.rng, self.correlation, self.rms_mpa = rng, correlation, rng.uniform(4, 25, (gauges, 1))

    def run(self):
        shared, own = motion(self.rng), motion(self.rng, len(self.rms_mpa))
        ground = np.exp(0.2 * np.sin(self.rng.uniform(10, 40) * SHARE + self.rng.uniform(0, 6)))
        return self.rms_mpa * ground * (self.correlation**0.5 * shared + (1 - self.correlation) ** 0.5 * own)


def summary(name, stress_mpa):
    envelope, spectrum = EnvelopeAccumulator(ENVELOPE_POINTS), WelchAccumulator(RATE_HZ, segment_samples=1024)
    envelope.add(stress_mpa)
    spectrum.add(stress_mpa)
    timing = Timing(len(stress_mpa), RATE_HZ, len(stress_mpa) / RATE_HZ)
    empty = Statistics()
    return ChannelSummary(name, "MPa", timing, (), empty, empty, envelope.result(), None, spectrum.result())


def findings(runs, **settings):
    """Gauges and runs are named by their numbers. Each setting has a value for each run."""
    watch, found, rng = GainWatch(), [], np.random.default_rng(0)
    for number, rows in enumerate(runs):
        run = Run(name=f"r{number}", file="a.csv", **{key: each[number] for key, each in settings.items()})
        noisy = rows + 0.25 * rng.normal(size=rows.shape)
        found += watch.findings(run, [summary(f"G{gauge}", row) for gauge, row in enumerate(noisy)])
    return found


def scaled(rows, gain, gauges=1):
    rows[:gauges] *= gain
    return rows


def step(boom, left, low=0.25, high=0.75):
    return np.where(boom.rng.uniform(low, high) < SHARE, left, 1)


def a_while(boom):
    return np.abs(SHARE - boom.rng.uniform(0.3, 0.7)) < boom.rng.uniform(0.03, 0.2)


def other_mode(boom, when):
    shape = boom.rms_mpa * boom.rng.uniform(-2, 2, boom.rms_mpa.shape)
    return boom.run() + when * shape * motion(boom.rng, band_hz=(4, 6))


FAULTS = {
    "step": lambda boom, left: findings([scaled(boom.run(), step(boom, left))]),
    "early step": lambda boom, left: findings([scaled(boom.run(), step(boom, left, 0.05, 0.12))]),
    "slide": lambda boom, left: findings([scaled(boom.run(), np.interp(SHARE, (0.15, 0.85), (1, left)))]),
    "rise": lambda boom, left: findings([scaled(boom.run(), step(boom, left)[::-1])]),
    "between runs": lambda boom, left: findings([boom.run(), scaled(boom.run(), left)]),
    "between speeds": lambda boom, left: findings([boom.run(), scaled(boom.run(), left)], speed_kmh=(8, 12)),
}
SOUND = {
    "steady": lambda boom: findings([boom.run(), boom.run(), boom.run()]),
    "all change": lambda boom: findings([boom.run() * step(boom, 0.3), 2 * boom.run()]),
    "parked": lambda boom: findings([boom.run() * step(boom, 0), 0 * boom.run(), boom.run()]),
    "short": lambda boom: findings([boom.run()[:, : boom.rng.integers(100, 3000)] for _ in range(3)]),
    "one wing for a while": lambda boom: findings(
        [scaled(boom.run(), 1 + a_while(boom), len(boom.rms_mpa) // 2), boom.run()]
    ),
    "turns": lambda boom: findings([other_mode(boom, (5 * SHARE + boom.rng.random()) % 1 < 0.25)]),
    "other mode to the end": lambda boom: findings([other_mode(boom, step(boom, 0) == 0)]),
    "other ground": lambda boom: findings([boom.run(), other_mode(boom, 1)], surface=("stubble", "ridges")),
    "other duty": lambda boom: findings([boom.run(), scaled(boom.run(), 0.2)], duty=("spraying", "road")),
}


def ride(road_class, speed_kmh, seed, ridges=False):
    frame = boomsim.random_ground(road_class, speed_kmh, 120, seed=seed)
    if ridges:
        frame += boomsim.sine_ground(speed_kmh, 120)
    response = boomsim.simulate(boomsim.EXAMPLE_BOOM, STIFF_SUSPENSION, frame, sections_m=GAUGES_M)
    return np.array([samples[::10] for _, _, samples in response.signals()[: len(GAUGES_M)]])


def booms(correlations):
    for seed, gauges in enumerate((2, 2, 3, 3, 3, 4, 5, 5, 8, 16)):
        for correlation in correlations:
            yield Boom(np.random.default_rng([seed, round(100 * correlation)]), gauges, correlation)


def worst(found):
    return min((each.severity for each in found), default="none")


if __name__ == "__main__":
    for name, fault in FAULTS.items():
        for correlations in ((1, 0.99), (0.8, 0.5)):
            tallies = {
                left: Counter(
                    worst(each for each in fault(boom, left) if each.channel == "G0")
                    for boom in booms(correlations)
                )
                for left in (0.02, 0.15, 0.3, 0.5, 0.7)
            }
            cells = (f"{left}: {each['critical']}+{each['warning']}" for left, each in tallies.items())
            print(name, correlations, *cells, sep=" | ")
    for name, sound in SOUND.items():
        print(name, Counter(worst(sound(boom)) for boom in booms((1, 0.99, 0.8, 0.5, 0))))
    grounds = [
        (road, kmh, ridges) for road, ridges in (("B", 0), ("D", 0), ("B", 1)) for kmh in (6, 9, 12, 18)
    ]
    rides = [ride(road, kmh, seed, ridges) for seed, (road, kmh, ridges) in enumerate(grounds)]
    for gauges in ([0, 1, 2, 3, 4], [0, 1, 4], [0, 3]):
        pairs = [(a, b) for a in range(len(rides)) for b in range(a)]
        alarms = Counter(
            worst(findings([rides[a][gauges], rides[b][gauges]], surface=(f"{a}", f"{b}"))) for a, b in pairs
        )
        print("boomsim rides", gauges, alarms)
