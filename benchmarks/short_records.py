"""How often a design life from minutes of a simulated load is safe. Run: python -m benchmarks.short_records

The long-run life is that of 100 hours of the same load. The tables are those of docs/methods/validation.md.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
from scipy import optimize, signal, stats

from lifecalc import Detail, Exposure, Scatter, Service, assess, split_by_time
from lifecalc.assessment.design import Design
from lifecalc.assessment.model import LifeModel, Trials
from processing import count_cycles

RATE_HZ = 32
LENGTHS_S = (60, 600)
SERVICE = Service()


@dataclass(frozen=True)
class Load:
    """A Gaussian swing of 0.6 to 2.5 Hz with an r.m.s. of 1, and bumps that ring at 1.2 Hz."""

    name: str
    bump_every_s: float = math.inf
    bump_height: float = 0.0  # the mean, over the swing's r.m.s.
    bump_spread: float = 0.3  # the coefficient of variation of the heights, which are gamma-distributed

    def samples(self, seconds: int, seed: int) -> np.ndarray:
        random, settling = np.random.default_rng([seed, seconds]), 20 * RATE_HZ
        band = signal.butter(2, (0.6, 2.5), "band", fs=RATE_HZ, output="sos")
        gain = np.linalg.norm(signal.sosfilt(band, signal.unit_impulse(settling)))
        swing = signal.sosfilt(band, random.standard_normal(seconds * RATE_HZ + settling)) / gain
        hit, shape = random.random(len(swing)) < 1 / self.bump_every_s / RATE_HZ, self.bump_spread**-2
        kicks = np.zeros(len(swing))
        kicks[hit] = random.gamma(shape, self.bump_height / shape, hit.sum())
        time_s = np.arange(6 * RATE_HZ) / RATE_HZ
        ringing = np.exp(-0.9 * time_s) * np.sin(2 * np.pi * 1.2 * time_s)
        return (swing + signal.oaconvolve(kicks, ringing / ringing.max())[: len(swing)])[settling:]


LOADS = (
    Load("Gaussian"),
    Load("a bump of 4 every 8 s", 8, 4),
    Load("a bump of 2.5 every 15 s, exponential", 15, 2.5, 1.0),
    Load("a bump of 5 every 25 s", 25, 5),
    Load("a bump of 6 every 90 s", 90, 6),
)
DETAILS = {
    "weld": Detail("en1993:71", static_stress_mpa=40),
    "St3": Detail("st3", static_stress_mpa=40, kt=2),
}


@cache
def counted(load: Load, seconds: int, seed: int) -> Exposure:
    cycles = count_cycles(load.samples(seconds, seed), residue="repeat")
    return Exposure(cycles, seconds, windows=split_by_time(cycles, seconds * RATE_HZ)).condensed()


def record(load: Load, seconds: int, seed: int, rms_mpa: float) -> Exposure:
    unit = counted(load, seconds, seed)
    windows = tuple(window.scaled(rms_mpa) for window in unit.windows)
    return replace(unit, cycles=unit.cycles.scaled(rms_mpa), windows=windows)


def design_of(exposure: Exposure, detail: Detail, service: Service = SERVICE) -> Design:
    """What `assess` takes its design life from, without the time for its advice."""
    return Design(LifeModel.of([exposure], detail, service.season_hours), service, Scatter())


@cache
def deciding_rms_mpa(load: Load, kind: str, long_hours: int) -> float:
    """Where verdicts are decided: the long run's design life is twice the required one."""

    def surplus(rms_mpa: float) -> float:
        hours = design_of(record(load, long_hours * 3600, 0, rms_mpa), DETAILS[kind]).hours
        return 2 * SERVICE.target_hours / hours - 1

    return optimize.brentq(surplus, 1, 40, rtol=1e-3)


@dataclass(frozen=True)
class Coverage:
    load_alone: float  # the share of records whose extrapolated life on the line is below the long-run one
    load_margin: float  # the median of the long-run life over that life
    design: float  # the share of records whose design life is below the long-run life on the line
    survival: float  # the share of booms, scattered as the method assumes, that outlast the design life
    design_margin: float  # the median of the long-run median life over the design life


def coverage(load: Load, kind: str, seconds: int, records: int, long_hours: int = 100) -> Coverage:
    detail, rms_mpa = DETAILS[kind], deciding_rms_mpa(load, kind, long_hours)
    long_run = record(load, long_hours * 3600, 0, rms_mpa)
    true = assess(long_run, detail, scatter=Scatter(draws=100))
    designs = [design_of(record(load, seconds, 1 + seed, rms_mpa), detail) for seed in range(records)]
    alone = np.array([1 / each.model.damage_per_hour(1.0, coated=False) for each in designs])
    hours = np.array([each.hours for each in designs])
    steeper = assess(replace(long_run, cycles=long_run.cycles.scaled(math.exp(0.03))), detail).life_hours
    life_sds = [each.sd for each in true.scatter.sources if each.name in ("endurance", "miner")]
    sd = math.hypot(*life_sds, math.log10(true.life_hours / steeper))
    return Coverage(
        float(np.mean(alone <= true.life_hours)),
        float(np.median(true.life_hours / alone)),
        float(np.mean(hours <= true.life_hours)),
        float(stats.norm.cdf(np.log10(true.typical_life_hours / hours) / sd).mean()),
        float(np.median(true.typical_life_hours / hours)),
    )


def peaks_and_cracks(load: Load, seconds: int, records: int, long_hours: int = 100) -> np.ndarray:
    """For each record, over the long run's: the peak, the critical crack and the life of a found crack.

    The weld must last as long as the long run. The record's figure for the life is its design life.
    """
    detail = replace(DETAILS["weld"], section="60x60x3")
    rms_mpa = deciding_rms_mpa(load, "weld", long_hours)
    service = Service(required_seasons=1, season_hours=long_hours, crack_mm=1, crack_length_mm=8)

    def figures(model: LifeModel, hours: float) -> list[float]:
        peak_mpa = max(each.cycles.peak.max() for each in model.loads) - detail.static_stress_mpa
        critical = model.growth(model.timeline[0], service.crack).critical
        length_mm = critical.stage.geometry.depth_and_length_mm(np.array(critical.size_mm))[1]
        return [peak_mpa, float(length_mm), hours]

    true = design_of(record(load, long_hours * 3600, 0, rms_mpa), detail, service).as_recorded
    designs = (
        design_of(record(load, seconds, 1 + each, rms_mpa), detail, service) for each in range(records)
    )
    found = np.array([figures(each.model, each.hours) for each in designs])
    return found / figures(true, true.lives(Trials.one(), service).life[0])


def advice(load: Load, kind: str, records: int, long_hours: int = 100) -> Iterator[tuple[float, bool]]:
    """The minutes in all that are advised after the first, and whether a record of that length passes."""
    detail, rms_mpa = DETAILS[kind], deciding_rms_mpa(load, kind, long_hours)
    for seed in range(1, 1 + records):
        if needed_s := design_of(record(load, 60, seed, rms_mpa), detail).needed_record_s:
            minutes = math.ceil(needed_s / 60)
            longer = design_of(record(load, 60 * minutes, seed, rms_mpa), detail)
            yield minutes, longer.hours >= SERVICE.target_hours


def main() -> None:
    from benchmarks.measuring import print_table

    lives, peaks, advised = [], [], []
    for load in LOADS:
        for kind, seconds in product(DETAILS, LENGTHS_S):
            found = coverage(load, kind, seconds, 200)
            shares = (f"{each:.3f}" for each in (found.survival, found.design, found.load_alone))
            margins = (f"{each:.3g}" for each in (found.design_margin, found.load_margin))
            lives.append((load.name, kind, seconds, *shares, *margins))
        for seconds in LENGTHS_S:
            peak, crack, life = peaks_and_cracks(load, seconds, 50).T
            cells = (np.mean(peak >= 1), np.median(peak), np.mean(crack <= 1), np.median(crack), crack.max())
            peaks.append((load.name, seconds, *(f"{each:.2f}" for each in (*cells, np.mean(life <= 1)))))
        for kind in DETAILS:
            minutes, passed = np.array(list(advice(load, kind, 40))).T
            advised.append(
                (load.name, kind, len(minutes), f"{np.median(minutes):.0f}", f"{passed.mean():.2f}")
            )
    header = ("Survival", "Below the line", "Load alone", "Margin", "Of it, the load")
    print_table("Design life", ("Load", "Detail", "Record, s", *header), lives)
    header = ("Peak safe", "Median", "Crack safe", "Median", "Largest", "Life safe")
    print_table("Peak and crack", ("Load", "Record, s", *header), peaks)
    print_table("Advice", ("Load", "Detail", "Records advised", "Median minutes", "Then pass"), advised)


if __name__ == "__main__":
    main()
