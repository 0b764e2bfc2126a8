"""Whole processes, against the scripts that an engineer would write and against the first release."""

import compileall
import io
import itertools
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.day import DAY_HOURS, MPA_PER_COUNT, write_campaign
from benchmarks.measuring import (
    BOOMLIFE,
    MAX_MEMORY_MB,
    Finished,
    Result,
    in_turns,
    print_table,
    process_race,
    require_agreement,
    run_process,
)
from benchmarks.signals import CHANNELS, DUMP_RATE_HZ, ZERO_COUNTS, write_boom_dump

RELEASE = "428f721"
LONG_CHANNEL_SAMPLES = 180_000_000
DAYS = 10
_ROOT = Path(__file__).parents[1]
_LINE_HZ = DUMP_RATE_HZ / 8192


def day_targets(folder: Path) -> Iterator[Result]:
    ours, theirs = partial(_report, _day(folder), "--no-cache"), partial(_script, _day(folder) / "data.dat")
    ours()  # compiles
    runs = in_turns(ours, partial(theirs, CHANNELS, "spectra"))
    _require_same_answers(runs[0][0], runs[1][0])
    work = f"{DAY_HOURS} h of {CHANNELS} gauges, from the dump to the finished report"
    yield process_race(work, "script of NumPy, pyLife and SciPy", runs, 8, MAX_MEMORY_MB)


def life_targets(folder: Path) -> Iterator[Result]:
    dump, frames = (
        folder / "channel.dat",
        np.memmap(_day(folder) / "data.dat", "<u2", "r").reshape(-1, CHANNELS),
    )
    _write_through(dump, frames.T.flat[:LONG_CHANNEL_SAMPLES])
    reading = "--channels", 1, "--rate", DUMP_RATE_HZ, "--offset", ZERO_COUNTS, "--scale", MPA_PER_COUNT
    ours = partial(run_process, *BOOMLIFE, "life", dump, *reading, "--curve", "en1993:71", "--json")
    ours()
    runs = in_turns(ours, partial(_script, dump, 1))
    life, [expected] = (json.loads(side[0].output) for side in runs)
    require_agreement("the Miner sums", life["damage"], expected["damage"], 1e-9)
    dump.unlink()
    work = f"`life` on one channel of {LONG_CHANNEL_SAMPLES // 10**6} million samples"
    yield process_race(work, "script of NumPy and pyLife", runs, 4)


def cached_targets(folder: Path) -> Iterator[Result]:
    """Each run meets a curve that the run before it did not have."""
    day, trees = _day(folder), (_ROOT, _exported(folder, RELEASE))

    def after_change(tree: Path, gauges: int, classes: Iterator[int]) -> Finished:
        text = (day / "campaign.toml").read_text(encoding="utf-8")
        changed = text.replace("en1993:71", f"en1993:{next(classes)}", gauges)
        (day / "changed.toml").write_text(changed, encoding="utf-8")
        out = folder / f"report of {tree.name}"
        command = "report", day / "changed.toml", "--out", out, "--cache", folder / f"cache of {tree.name}"
        return run_process(*BOOMLIFE, *command, folder=tree)

    for gauges, what in ((1, "one gauge's curve"), (CHANNELS, "every gauge's curve")):
        sides = [partial(after_change, tree, gauges, itertools.cycle((63, 56, 80))) for tree in trees]
        for side in sides:
            side()
        yield process_race(
            f"that day's report from the cache, after changing {what}", "first release", in_turns(*sides), 2
        )


def demo_targets(folder: Path) -> Iterator[Result]:
    """As after an install: Python's bytecode exists, and no cache of numba, matplotlib or boomlife."""

    def first_demo(tree: Path) -> Finished:
        with tempfile.TemporaryDirectory(dir=folder) as empty:
            caches = {
                name: f"{empty}/{name}" for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "BOOMLIFE_CACHE")
            }
            return run_process(*BOOMLIFE, "demo", f"{empty}/demo", environment=caches, folder=tree)

    runs = in_turns(partial(first_demo, _ROOT), partial(first_demo, _exported(folder, RELEASE)))
    yield process_race("the first `demo` after installing", "first release", runs, 1)


def print_ten_days(folder: Path) -> None:
    """Each day is the same record, begun at another moment."""
    frames = np.fromfile(_day(folder) / "data.dat", "<u2").reshape(-1, CHANNELS)
    (days := folder / "days").mkdir()
    for day in range(DAYS):
        _write_through(days / f"day{day}.dat", np.roll(frames, day * len(frames) // DAYS, axis=0))
    del frames
    write_campaign(days, [f"day{day}.dat" for day in range(DAYS)])
    runs = {when: _report(days, "--cache", days / "cache") for when in ("first", "second, from the cache")}
    shutil.rmtree(days)
    rows = [(when, f"{run.seconds:.1f}", f"{run.peak_mb:.0f}") for when, run in runs.items()]
    print_table(f"A campaign of {DAYS} days", ("Report", "Seconds", "Peak memory, MB"), rows)


def _day(folder: Path) -> Path:
    if not (day := folder / "day").exists():
        day.mkdir()
        write_campaign(day)
        write_boom_dump(day / "data.dat", 3600 * DAY_HOURS)
    return day


def _write_through(path: Path, words: np.ndarray) -> None:
    with path.open("wb") as file:
        words.tofile(file)
        os.fsync(file.fileno())


def _exported(folder: Path, commit: str) -> Path:
    if not (tree := folder / commit).exists():
        archive = subprocess.run(["git", "archive", commit], cwd=_ROOT, capture_output=True, check=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(tree, filter="data")
        compileall.compile_dir(tree, quiet=1)
    return tree


def _report(folder: Path, *options: object) -> Finished:
    run = run_process(*BOOMLIFE, "report", folder, *options)
    return replace(run, output=(folder / "report/results.json").read_text(encoding="utf-8"))


def _script(dump: Path, channels: int, *spectra: str) -> Finished:
    script = Path(__file__).with_name("fair_script.py")
    return run_process(
        sys.executable, script, dump, channels, DUMP_RATE_HZ, ZERO_COUNTS, MPA_PER_COUNT, *spectra
    )


def _require_same_answers(report: Finished, script: Finished) -> None:
    ours, theirs = json.loads(report.output), json.loads(script.output)
    gauges = {gauge["name"]: gauge for gauge in ours["gauges"]}
    for channel, expected in zip(ours["channels"], theirs, strict=True):
        gauge = gauges[channel["name"]]
        require_agreement("the Miner sums", gauge["runs"][0]["damage"], expected["damage"], 1e-9)
        require_agreement("the sums behind the life", gauge["damage"], expected["damage"], 1e-3)  # grouped
        # The script names the highest line; boomlife interpolates between the lines.
        peak_hz = channel["runs"][0]["dominant_frequency_hz"]
        require_agreement("the peaks", peak_hz, expected["peak_hz"], _LINE_HZ / expected["peak_hz"])
