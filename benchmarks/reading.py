"""Reading a large CSV, and how soon the command line answers."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import daq
from benchmarks.measuring import (
    BOOMLIFE,
    Result,
    in_turns,
    print_table,
    race,
    require_agreement,
    run_process,
    seconds_in_turns,
)
from benchmarks.signals import CHANNELS, DUMP_RATE_HZ, ZERO_COUNTS, Boom, write_boom_dump

CSV_BYTES = 500_000_000
_CSV_ROWS_AT_ONCE = 200_000
_SMALL_DUMP_S = 60
_LOGGER = ("--channels", str(CHANNELS), "--rate", str(DUMP_RATE_HZ))


def csv_targets(folder: Path) -> Iterator[Result]:
    """Both sides end with a DataFrame; boomlife also checks the characters and the time stamps."""
    path = folder / "record.csv"
    _write_csv(path)

    def ours() -> pd.DataFrame:
        return daq.open_recording(path).to_frame()

    require_agreement("the columns", ours(), pd.read_csv(path, index_col=0), 1e-12)
    seconds, size = seconds_in_turns(ours, partial(pd.read_csv, path)), path.stat().st_size
    path.unlink()
    yield race(f"`to_frame()` on {size / 1e6:.0f} MB of CSV", "`pandas.read_csv`", seconds, 1, size, "bytes")


def print_start_up(folder: Path) -> None:
    """The first run finds numba's cache empty."""
    dump, rows = _small_dump(folder), []
    for name, *arguments in (
        ("--help",),
        ("info", dump, *_LOGGER),
        ("spectrum", dump, *_LOGGER, "--channel", 1),
        ("cycles", dump, *_LOGGER, "--channel", 1),
    ):
        environment = {"NUMBA_CACHE_DIR": str(folder / f"compiled for {name}")}
        run = partial(run_process, *BOOMLIFE, name, *arguments, environment=environment)
        first, [later] = run(), in_turns(run)
        rows.append((f"`{name}`", f"{first.seconds:.2f}", f"{median(each.seconds for each in later):.2f}"))
    print_table(
        "Start-up", (f"Command, on {_SMALL_DUMP_S} s of a dump", "First run, s", "Later runs, s"), rows
    )


def _small_dump(folder: Path) -> Path:
    write_boom_dump(folder / "small.dat", _SMALL_DUMP_S)
    return folder / "small.dat"


def _write_csv(path: Path) -> None:
    """A time column and eight stresses to three decimals. The stresses repeat; the time runs on."""
    counts = [Boom(DUMP_RATE_HZ, seed).counts(_CSV_ROWS_AT_ONCE) for seed in range(CHANNELS)]
    stresses = (0.172 * (np.column_stack(counts) - ZERO_COUNTS)).tolist()
    lines = [",".join(f"{value:.3f}" for value in row) for row in stresses]
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.write(",".join(["time_s", *(f"G{number + 1}" for number in range(CHANNELS))]) + "\n")
        first = 0
        while file.tell() < CSV_BYTES:
            file.writelines(f"{row / DUMP_RATE_HZ:.4f},{line}\n" for row, line in enumerate(lines, first))
            first += len(lines)
