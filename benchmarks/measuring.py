"""Timing, memory and tables."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import TypeVar

import numpy as np
import psutil
from numpy.typing import ArrayLike

BOOMLIFE = (sys.executable, "-m", "boomlife")
MAX_MEMORY_MB = 500
ROUNDS = 5
Outcome = TypeVar("Outcome")
_MEMORY_POLL_S = 0.05  # polling faster takes time from a process that uses every core


@dataclass(frozen=True)
class Result:
    """One row of the table of targets. Its ratio is the peer's time over ours."""

    work: str
    ours: str
    peer: str
    theirs: str
    ratio: str
    target: str
    met: bool


@dataclass(frozen=True)
class Finished:
    seconds: float
    peak_mb: float
    output: str


@dataclass(frozen=True)
class Ratio:
    """The median of the ratios within pairs of runs, and their spread."""

    median: float
    lowest: float
    highest: float

    @classmethod
    def of(cls, above: Sequence[float], below: Sequence[float]) -> "Ratio":
        ratios = np.divide(above, below)
        return cls(median(ratios), ratios.min(), ratios.max())

    def __str__(self) -> str:
        return f"{self.median:.3g} ({self.lowest:.3g} to {self.highest:.3g})"


def race(
    work: str, peer: str, seconds: Sequence[Sequence[float]], target: float, amount: float, unit: str
) -> Result:
    """`seconds` are ours and the peer's, from `in_turns`, for this amount of work."""
    ours, theirs = (f"{amount / median(each) / 1e6:.3g} M {unit}/s" for each in seconds)
    ratio = Ratio.of(seconds[1], seconds[0])
    return Result(work, ours, peer, theirs, str(ratio), f"{target:g}", ratio.median >= target)


def process_race(
    work: str, peer: str, runs: Sequence[Sequence[Finished]], target: float, most_mb: float | None = None
) -> Result:
    """`runs` are ours and the peer's, from `in_turns`."""
    seconds = [[run.seconds for run in side] for side in runs]
    peaks_mb = [max(run.peak_mb for run in side) for side in runs]
    ours, theirs = (f"{median(s):.1f} s, {mb:.0f} MB" for s, mb in zip(seconds, peaks_mb, strict=True))
    ratio, limit = Ratio.of(seconds[1], seconds[0]), f", under {most_mb} MB" if most_mb else ""
    met = ratio.median >= target and peaks_mb[0] < (most_mb or np.inf)
    return Result(work, ours, peer, theirs, str(ratio), f"{target:g}{limit}", met)


def require_agreement(what: str, ours: ArrayLike, theirs: ArrayLike, tolerance: float) -> None:
    """A fast wrong answer is not timed."""
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, err_msg=f"{what} disagree")


def in_turns(*contenders: Callable[[], Outcome]) -> list[tuple[Outcome, ...]]:
    """Five outcomes of each. They take turns, so that a busy moment hits all alike."""
    return list(zip(*([contender() for contender in contenders] for _ in range(ROUNDS)), strict=True))


def seconds_in_turns(*works: Callable[[], object]) -> list[tuple[float, ...]]:
    return in_turns(*(partial(_seconds, work) for work in works))


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def run_process(
    *command: object, environment: Mapping[str, str] = {}, folder: Path | None = None
) -> Finished:
    """Wall time from start to exit, and the highest resident memory of the process and its children."""
    with ThreadPoolExecutor(1) as watcher:
        start = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, **environment},
            cwd=folder,
        )
        peak_mb = watcher.submit(_peak_mb, process)
        output, errors = process.communicate()
        seconds = time.perf_counter() - start
    if process.returncode:
        raise subprocess.SubprocessError(f"{command} failed:\n{errors.decode(errors='replace')}")
    return Finished(seconds, peak_mb.result(), output.decode())


def _peak_mb(process: subprocess.Popen) -> float:
    family, peak_bytes, polls = [], 0, 0
    while process.returncode is None:
        with contextlib.suppress(psutil.Error):
            if polls % 20 == 0:  # listing children is slow
                family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
        polls += 1
        time.sleep(_MEMORY_POLL_S)
    return peak_bytes / 1e6


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows)]
    print(f"## {title}\n", *lines, "", sep="\n", flush=True)
