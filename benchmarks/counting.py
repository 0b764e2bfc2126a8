"""Rainflow counting and Welch's spectrum on arrays in memory."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from importlib.metadata import version
from statistics import median

import fatpack
import numpy as np
import rainflow
import scipy
import typhoon
from numpy.typing import NDArray
from pylife.stress.rainflow import FourPointDetector, FullRecorder

from benchmarks.measuring import Result, print_table, race, require_agreement, seconds_in_turns
from benchmarks.signals import Boom
from processing.cycles import Cycles
from processing.envelope import EnvelopeAccumulator
from processing.quality.monitor import QualityMonitor
from processing.rainflow.counter import RainflowCounter, count_cycles
from processing.statistics import StatisticsAccumulator
from processing.welch import WelchAccumulator

SAMPLES = 10_000_000
RATE_HZ = 1000.0
_SLOW_PEER_SAMPLES = 1_000_000
_BLOCK_SAMPLES = 1 << 18
_PYLIFE = "pyLife `FourPointDetector`"


def rainflow_targets() -> Iterator[Result]:
    """Both sides get the same float64 array, and both give every cycle with its position."""
    boom, other = _boom(0).astype(float), _boom(1).astype(float)
    white = np.random.default_rng(0).standard_normal(SAMPLES)
    for signal in (boom, other, white):
        _require_same_cycles("pyLife", signal, _from_pylife(_pylife(signal)))
    for name, signal, target in (("boom-like", boom, 5), ("white noise", white, 3)):
        seconds = seconds_in_turns(partial(count_cycles, signal), partial(_pylife, signal))
        yield race(f"`count_cycles`, {name}, one thread", _PYLIFE, seconds, target, SAMPLES, "samples")
    with ThreadPoolExecutor(2) as pool:
        seconds = seconds_in_turns(
            lambda: list(pool.map(count_cycles, (boom, other))), lambda: list(map(_pylife, (boom, other)))
        )
    work = "`count_cycles`, two boom-like channels, two threads"
    yield race(work, "pyLife on one thread", seconds, 9, 2 * SAMPLES, "samples")


def welch_targets() -> Iterator[Result]:
    for signal, tolerance in ((_boom(0).astype(float), 1e-8), (_boom(0), 1e-3)):
        ours = partial(_accumulate, partial(WelchAccumulator, RATE_HZ), signal)
        theirs = partial(scipy.signal.welch, signal, RATE_HZ, nperseg=8192)
        require_agreement("the spectra", ours().density, theirs()[1], tolerance)
        work = f"`WelchAccumulator`, 8192-point segments, {signal.dtype}"
        yield race(work, "`scipy.signal.welch`", seconds_in_turns(ours, theirs), 3, SAMPLES, "samples")


def print_counters() -> None:
    """Those that the table of targets lacks."""
    counts = _boom(0)
    values, single = counts.astype(float), counts.astype(np.float32)
    few, tally = values[:_SLOW_PEER_SAMPLES], partial(_accumulate, RainflowCounter)
    listed, every = few.tolist(), "every cycle, with positions"
    contenders = (
        (
            "boomlife",
            "`RainflowCounter`, int16",
            "a tally, and the largest with positions",
            counts,
            tally,
            _from_summary,
        ),
        ("typhoon-rainflow", "`rainflow`, float32, no bins", "a tally", single, _typhoon, _from_typhoon),
        (
            "fatpack",
            "`find_rainflow_cycles`, a class for each count",
            "every cycle",
            few,
            _fatpack,
            _from_pairs,
        ),
        (
            "rainflow",
            "`extract_cycles`",
            every,
            listed,
            _rainflow,
            lambda rows: Cycles(*np.array(rows).T[:3]),
        ),
    )
    rows = []
    for package, call, gives, signal, count, as_cycles in contenders:
        _require_same_cycles(package, signal, as_cycles(count(signal)))
        [seconds] = map(median, seconds_in_turns(partial(count, signal)))
        rows.append((f"{package} {version(package)}", call, gives, f"{len(signal) / seconds / 1e6:.3g}"))
    print_table("Rainflow counters", ("Package", "Call", "Gives", "M samples/s"), rows)


def print_stages() -> None:
    """Each stage of the pass, on one thread."""
    counts = Boom(2000.0, seed=0).counts(3 * SAMPLES)
    stages = {
        "statistics": StatisticsAccumulator,
        "plot envelope": EnvelopeAccumulator,
        "quality checks": partial(QualityMonitor, rate_hz=2000.0, clip_limits=(0, 4095)),
        "Welch spectrum": partial(WelchAccumulator, 2000.0),
    }
    runs = (partial(_accumulate, stage, counts) for stage in stages.values())
    each_ns = [f"{1e9 * median(each) / len(counts):.1f}" for each in seconds_in_turns(*runs)]
    print_table(
        "Stages of the pass", ("Stage, on int16 blocks", "ns a sample"), zip(stages, each_ns, strict=True)
    )


@cache
def _boom(seed: int) -> NDArray[np.int16]:
    return Boom(RATE_HZ, seed).counts(SAMPLES)


def _accumulate(new_accumulator, signal: NDArray):
    accumulator = new_accumulator()
    for start in range(0, len(signal), _BLOCK_SAMPLES):
        accumulator.add(signal[start : start + _BLOCK_SAMPLES])
    return accumulator.result()


def _require_same_cycles(package: str, signal: NDArray, theirs: Cycles) -> None:
    def sums(cycles: Cycles) -> list[float]:
        terms = (1, cycles.range, cycles.range**5, cycles.range * np.abs(cycles.mean))
        return [cycles.max_range, *(np.sum(cycles.count * term) for term in terms)]

    require_agreement(f"boomlife and {package}", sums(count_cycles(signal)), sums(theirs), 1e-9)


def _pylife(signal: NDArray) -> FourPointDetector:
    return FourPointDetector(recorder=FullRecorder()).process(signal)


def _typhoon(signal: NDArray) -> tuple:
    return typhoon.rainflow(signal, bin_size=0.0, min_chunk_size=len(signal))


def _fatpack(signal: NDArray) -> tuple:
    reversals, _ = fatpack.find_reversals(signal, k=int(np.ptp(signal)))
    return fatpack.find_rainflow_cycles(reversals)


def _rainflow(signal: list[float]) -> list[tuple]:
    return list(rainflow.extract_cycles(signal))


def _from_summary(summary) -> Cycles:
    return summary.cycles()


def _from_pylife(detector: FourPointDetector) -> Cycles:
    pairs = np.column_stack([detector.recorder.values_from, detector.recorder.values_to])
    return _from_pairs((pairs, detector.residuals))


def _from_typhoon(found: tuple) -> Cycles:
    tally, residue = found
    return _from_pairs((np.array(list(tally)), residue), np.array(list(tally.values())))


def _from_pairs(found: tuple, counts: NDArray | float = 1.0) -> Cycles:
    """From the reversals of whole cycles and a residue, which counts as half cycles."""
    pairs, residue = found
    both = np.concatenate([pairs, np.column_stack([residue[:-1], residue[1:]])], dtype=float)
    counts = np.append(np.broadcast_to(counts, len(pairs)), np.full(len(residue) - 1, 0.5))
    return Cycles(np.ptp(both, axis=1), both.mean(axis=1), counts).select(both[:, 0] != both[:, 1])
