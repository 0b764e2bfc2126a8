"""Timing, memory and tables."""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import psutil
from numpy.typing import ArrayLike

BOOMLIFE = (sys.executable, "-m", "boomlife")
MAX_MEMORY_MB = 500
_MEMORY_POLL_S = 0.05  # polling faster takes time from a process that uses every core


@dataclass(frozen=True)
class Result:
    """One row of the table of targets."""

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


def race(work: str, peer: str, amount: float, unit: str, seconds: Sequence[float], target: float) -> Result:
    ours, theirs = (f"{amount / each / 1e6:.3g} M {unit}/s" for each in seconds)
    ratio = seconds[1] / seconds[0]
    return Result(work, ours, peer, theirs, f"{ratio:.1f}x faster", f"{target:g}x", ratio >= target)


def require_agreement(what: str, ours: ArrayLike, theirs: ArrayLike, tolerance: float) -> None:
    """A fast wrong answer is not timed."""
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, err_msg=f"{what} disagree")


def best_seconds(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """The shortest wall time of each. They take turns, so that a busy moment hits all alike."""
    times = [[_seconds(contender) for contender in contenders] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def run_process(*command: object, environment: dict[str, str] | None = None) -> Finished:
    """Wall time from start to exit, and the highest resident memory of the process and its children."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        start, peak_bytes = time.perf_counter(), 0
        process = psutil.Popen([str(word) for word in command], stdout=output, stderr=errors, env=environment)
        family, polls = [process], 0
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                if polls % 20 == 19:  # listing children is slow
                    family = [process, *process.children(recursive=True)]
                peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
            polls += 1
            time.sleep(_MEMORY_POLL_S)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise subprocess.SubprocessError(f"{command} failed:\n{errors.read().decode(errors='replace')}")
        return Finished(seconds, peak_bytes / 1e6, output.read().decode())


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows)]
    print(f"## {title}\n", *lines, "", sep="\n", flush=True)
