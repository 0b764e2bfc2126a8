"""Places without a gauge: what 200 of them cost, and how often the band holds a simulated truth.

Run as `python -m benchmarks.places [cost] [bands]`.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.day import MPA_PER_COUNT, write_campaign
from benchmarks.measuring import (
    BOOMLIFE,
    MAX_MEMORY_MB,
    Finished,
    Result,
    in_turns,
    print_table,
    process_race,
    run_process,
)
from benchmarks.signals import CHANNELS, DUMP_RATE_HZ, ZERO_COUNTS, write_boom_dump
from boomlife.export import csv_text
from boomlife.places.single_file import places_in_file
from boomlife.places.table import Place, StressTable
from boomsim import EXAMPLE_BOOM, Boom, Segment, Suspension, random_ground, simulate
from boomsim.patterns import stress_patterns
from daq import open_recording
from daq.memory import from_arrays
from daq.recording import Channel
from lifecalc import Detail, cycle_damage
from processing.expansion.placement import place_gauges
from processing.rainflow.counter import count_cycles

PLACES = 200
_CURVE = "iiw:71"  # it has no cut-off, so every life is finite and no band holds for nothing
_POSITIONS_M = np.linspace(-11.25, 11.25, 32)
_BOOMS = 25


def cost_targets(folder: Path) -> Iterator[Result]:
    dump, hour_bytes = folder / "data.dat", 2 * 3600 * DUMP_RATE_HZ * CHANNELS
    write_campaign(folder)
    write_boom_dump(dump, 3 * 3600)
    gauges = [
        each.name for each in open_recording(dump, rate_hz=DUMP_RATE_HZ, channel_count=CHANNELS).channels
    ]
    stresses = np.vstack([np.eye(CHANNELS), np.random.default_rng(0).normal(0, 0.3, (PLACES, CHANNELS))])
    names = [*gauges, *(f"weld {number}" for number in range(PLACES))]
    rows = ([name, *row] for name, row in zip(names, stresses.tolist(), strict=True))
    (folder / "table.csv").write_text(csv_text(["place", *(f"case {n}" for n in range(CHANNELS))], rows))
    longer = _places(folder)  # also compiles
    os.truncate(dump, hour_bytes)
    report = (*BOOMLIFE, "report", folder / "campaign.toml", "--out", folder / "report", "--no-cache")
    runs = in_turns(partial(_places, folder), partial(run_process, *report))
    dump.unlink()
    work = f"`places`, {PLACES} from 1 h of {CHANNELS} gauges ({longer.peak_mb:.0f} MB for 3 h)"
    result = process_race(work, "our plain report", runs, 0.1, MAX_MEMORY_MB)
    yield replace(result, met=result.met and longer.peak_mb < MAX_MEMORY_MB)


def _places(folder: Path) -> Finished:
    reading = (
        "--rate",
        DUMP_RATE_HZ,
        "--channels",
        CHANNELS,
        "--offset",
        ZERO_COUNTS,
        "--scale",
        MPA_PER_COUNT,
    )
    detail = ("--curve", "en1993:71", "--section", "40x25x3", "--static-stress", 40)
    table = ("--stresses", folder / "table.csv", "--json")
    run = run_process(*BOOMLIFE, "places", folder / "data.dat", *table, *reading, *detail)
    assert run.output.count('"source": "estimated"') == PLACES
    return run


@dataclass(frozen=True)
class Wrongness:
    """Standard deviations of logarithms, and the RMS of a missing load over that of the vertical bending."""

    name: str
    structure: float = 0.0
    local: float = 0.0
    missing_load: float = 0.0


WRONGNESSES = (
    Wrongness("Right"),
    Wrongness("Masses, stiffnesses and springs out by 25 %", 0.25),
    Wrongness("That, and each place by 10 %", 0.25, 0.1),
    Wrongness("That, and each place by 25 %", 0.25, 0.25),
    Wrongness("Each place by 10 %, and a load of half the size missing", 0.25, 0.1, 0.5),
)


def true_stress_mpa(wrong: Wrongness, random: np.random.Generator) -> np.ndarray:
    """A minute of another boom than the table's, on other ground at another speed, at 500 Hz."""

    def off(value: float) -> float:
        return value * float(random.lognormal(0, wrong.structure))

    def run(boom: Boom) -> np.ndarray:
        ground = random_ground("B", random.uniform(6, 18), 60, seed=int(random.integers(1, 1 << 30)))
        return simulate(boom, springs, ground, sections_m=_POSITIONS_M).stress_mpa

    def changed(each: Segment) -> Segment:
        return replace(each, mass_kg_m=off(each.mass_kg_m), second_moment_cm4=off(each.second_moment_cm4))

    springs = Suspension(
        stiffness_n_m=off(Suspension.stiffness_n_m), damping_ns_m=off(Suspension.damping_ns_m)
    )
    boom = Boom([changed(each) for each in EXAMPLE_BOOM.segments])
    stress_mpa = run(boom)
    if wrong.missing_load:  # like whip: a motion of its own, felt by each place to its own degree
        stress_mpa += wrong.missing_load * random.standard_normal((len(_POSITIONS_M), 1)) * run(boom)
    return stress_mpa * random.lognormal(0, wrong.local, (len(_POSITIONS_M), 1))


def model_table() -> StressTable:
    stresses = stress_patterns(
        EXAMPLE_BOOM, Suspension(), [random_ground("B", 12, 60)], _POSITIONS_M.tolist()
    )
    places = tuple(Place(f"P{row}", at_m, {}) for row, at_m in enumerate(_POSITIONS_M.tolist()))
    return StressTable(Path("model"), places, tuple(map(str, range(stresses.shape[1]))), stresses)


def trial(table: StressTable, gauges: list[int], truth_mpa: np.ndarray, random: np.random.Generator) -> tuple:
    """Each estimated place's true life, estimate and band's ends; and whether a gauge is named."""
    measured = truth_mpa[gauges] * random.lognormal(0, 0.02, (len(gauges), 1))
    measured += random.normal(0, 0.15, measured.shape)
    recording = from_arrays([Channel(table.names[row], "MPa", 500.0) for row in gauges], list(measured))
    result, lives = places_in_file(recording, table, curve=_CURVE), []
    for place in (each for each in result.places if each.source == "estimated"):
        history = truth_mpa[table.names.index(place.name)]
        damage = cycle_damage(count_cycles(history, residue="repeat"), Detail(_CURVE)).sum()
        true_hours = len(history) / 500 / 3600 / damage
        lives.append((true_hours, place.life_hours, place.life_low_hours, place.life_high_hours))
    return np.reshape(lives, (-1, 4)), any(each.disagrees for each in result.checks)


def print_bands() -> None:
    table, rows = model_table(), []
    for seed, wrong in enumerate(WRONGNESSES):
        random = np.random.default_rng(seed)
        truths = [true_stress_mpa(wrong, random) for _ in range(_BOOMS)]
        for count in (4, 8):
            gauges = place_gauges(table.stresses, count)
            lives, named = zip(*(trial(table, gauges, each, random) for each in truths), strict=True)
            true, estimate, low, high = np.vstack(lives).T
            assert np.isfinite(true).all()
            rows.append(
                (
                    wrong.name,
                    count,
                    len(true),
                    f"{100 * np.mean((low <= true) & (true <= high)):.0f}",
                    f"{100 * np.mean(true < low):.1f}",
                    f"{np.exp(np.median(np.abs(np.log(estimate / true)))):.2f}",
                    f"{np.median(estimate / low):.1f}",
                    sum(named),
                )
            )
    header = ("Model", "Gauges", "Lives", "In the band, %", "Below it, %", "Error", "Band", "Gauge named")
    print_table(f"The band against the truth, on {_BOOMS} simulated booms each", header, rows)


if __name__ == "__main__":
    parts = sys.argv[1:] or ["cost", "bands"]
    if "bands" in parts:
        print_bands()
    if "cost" in parts:
        with tempfile.TemporaryDirectory() as scratch:
            print(*cost_targets(Path(scratch)), sep="\n")
