"""The guide's simulated field test: 12 runs of 16 gauges with two faults, and the engineer's two lists.

Each gauge swings as a sine, so that its life can be checked by hand. Run as `python -m` with a new folder.
"""

import io
import sys
from pathlib import Path

import numpy as np

from boomlife.errors import InputError
from daq.atomic import write_atomically
from daq.formats.text.layout import SIMULATED_TIME

RATE_HZ, RUN_S, SWING_HZ = 50, 90, 0.7
GAUGES, RUNS = range(1, 17), range(1, 13)
NOISY_RUN, NOISY_S = 5, (30, 50)
LOST_GAUGE, LOST_FROM_RUN = 11, 11
_MODULUS_MPA, _GAUGE_FACTOR, _LOGGER_GAUGE_FACTOR = 2e5, 2.1, 2.0


def is_transport(run: int) -> bool:
    return run % 4 == 0


def range_mpa(gauge: int, run: int) -> float:
    """It falls from the root outwards. Gauges 1 to 8 are on the left wing, which works a little harder."""
    return (40.0 if gauge <= 8 else 38.0) * (1 - 0.04 * ((gauge - 1) % 8)) * (1.4 if is_transport(run) else 1)


def _recording(run: int) -> str:
    random, time_s = np.random.default_rng(run), np.arange(RATE_HZ * RUN_S) / RATE_HZ
    shown_per_mpa = 1e6 / _MODULUS_MPA * _GAUGE_FACTOR / _LOGGER_GAUGE_FACTOR
    amplitudes = [shown_per_mpa * range_mpa(gauge, run) / 2 for gauge in GAUGES]
    strain = np.outer(np.sin(2 * np.pi * SWING_HZ * time_s), amplitudes)
    strain += random.normal(0, 0.2, strain.shape)
    if run == NOISY_RUN:
        noisy = (time_s >= NOISY_S[0]) & (time_s < NOISY_S[1])
        strain[noisy] += random.normal(0, 150, strain[noisy].shape)
    if run >= LOST_FROM_RUN:
        strain[:, LOST_GAUGE - 1] = 5000
    text, header = (
        io.StringIO(),
        ",".join([f"{SIMULATED_TIME} [s]", *(f"G{gauge} [µm/m]" for gauge in GAUGES)]),
    )
    np.savetxt(text, np.column_stack([time_s, strain]), "%.2f", ",", header=header, comments="")
    return text.getvalue()


def _gauge_list() -> str:
    lines = [
        "Gauges of the simulated sprayer",
        "Gauge;Place;Position, m;Weld class;Section;Loading;Static stress, MPa;"
        "Gauge factor;Logger gauge factor",
    ]
    for gauge in GAUGES:
        wing, sign, node = ("Left", -1, gauge) if gauge <= 8 else ("Right", 1, gauge - 8)
        place = f"{wing} wing, node {node};{sign * 1.25 * node:g}"
        lines.append(f"G{gauge};{place};71;60x40x3;bending;40;{_GAUGE_FACTOR};{_LOGGER_GAUGE_FACTOR}")
    return "\n".join(lines).replace(".", ",") + "\n"


def _run_list() -> str:
    rows = (
        f"run{run:02};" + ("25;dirt road;transport;15 %" if is_transport(run) else "12;stubble;spraying;85 %")
        for run in RUNS
    )
    return "\n".join(["File;Speed, km/h;Surface;Duty;Share", *rows, ""])


def write_field_job(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(folder, "it is in use", "Give the name of a new or empty folder")
    texts = {f"run{run:02}.csv": _recording(run) for run in RUNS}
    for name, text in (texts | {"gauges.csv": _gauge_list(), "runs.csv": _run_list()}).items():
        write_atomically(folder / name, text)


if __name__ == "__main__":
    try:
        write_field_job(Path(sys.argv[1] if sys.argv[1:] else "sprayer"))
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")
