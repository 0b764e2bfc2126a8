"""Reading a large CSV, and how soon the command line answers."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import daq
from benchmarks.measuring import BOOMLIFE, Result, best_seconds, print_table, require_agreement, run_process
from benchmarks.signals import CHANNELS, DUMP_RATE_HZ, ZERO_COUNTS, Boom, write_boom_dump

CSV_BYTES = 500_000_000
_CSV_ROWS_AT_ONCE = 200_000
_SMALL_DUMP_S = 60
_LOGGER = ("--channels", str(CHANNELS), "--rate", str(DUMP_RATE_HZ))


def csv_targets(folder: Path) -> Iterator[Result]:
    """Both sides end with every column in memory; boomlife also checks the time stamps."""
    path = folder / "record.csv"
    _write_csv(path)

    def ours() -> list[daq.Block]:
        return list(daq.open_recording(path).blocks())

    blocks, frame = ours(), pd.read_csv(path)
    for index in range(CHANNELS):
        column = np.concatenate([block.raw[index] for block in blocks])
        require_agreement("the columns", column, frame.iloc[:, index + 1], 1e-12)
    del blocks, frame
    ours_s, frame_s, pandas_s, serial_s = best_seconds(
        ours,
        lambda: daq.open_recording(path).to_frame(),
        partial(pd.read_csv, path),
        partial(_read_on_one_thread, path),
        rounds=5,
    )
    work = f"reading a {path.stat().st_size / 1e6:.0f} MB CSV"
    path.unlink()
    rows = [
        ("boomlife `blocks()`", ours_s),
        ("boomlife `to_frame()`", frame_s),
        ("`pandas.read_csv`", pandas_s),
        ("`pandas.read_csv` on one thread", serial_s),
    ]
    print_table("Reading CSV", ("Call", "Seconds"), [(name, f"{seconds:.2f}") for name, seconds in rows])
    ratio = pandas_s / ours_s
    yield Result(
        work,
        f"{ours_s:.2f} s",
        "`pandas.read_csv`",
        f"{pandas_s:.2f} s",
        f"{ratio:.1f}x faster",
        "2x",
        ratio >= 2,
    )


def _read_on_one_thread(path: Path) -> pd.DataFrame:
    """Versions of pandas without the option have only this way."""
    if not hasattr(pd.options.mode, "max_threads"):
        return pd.read_csv(path)
    with pd.option_context("mode.max_threads", 1):
        return pd.read_csv(path)


def start_up_targets(folder: Path) -> Iterator[Result]:
    commands = [
        (sys.executable, "-c", "import numpy"),
        (*BOOMLIFE, "--help"),
        (*BOOMLIFE, "info", _small_dump(folder), *_LOGGER),
    ]
    runs = (partial(subprocess.run, command, capture_output=True, check=True) for command in commands)
    numpy_s, help_s, info_s = best_seconds(*runs, rounds=15)
    info = f"`boomlife info`, {_SMALL_DUMP_S} s of {CHANNELS} channels"
    for work, seconds, most in (("`boomlife --help`", help_s, 3), (info, info_s, 8)):
        peer, ratio = '`python -c "import numpy"`', seconds / numpy_s
        times = f"{seconds:.2f} s", f"{numpy_s:.2f} s"
        yield Result(
            work, times[0], peer, times[1], f"{ratio:.1f}x its time", f"at most {most}x", ratio <= most
        )


def print_first_run(folder: Path) -> None:
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "empty-cache")}
    dump, rows = _small_dump(folder), []
    for name in ("cycles", "spectrum"):
        command = (*BOOMLIFE, name, dump, *_LOGGER, "--channel", 1)
        runs = [run_process(*command, environment=environment) for _ in range(2)]
        rows.append((f"`boomlife {name}`", *(f"{run.seconds:.1f}" for run in runs)))
    print_table("First run", ("Command, on a small dump", "First run, s", "Later runs, s"), rows)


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
