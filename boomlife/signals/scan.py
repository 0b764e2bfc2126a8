"""One pass through a recording, which leaves a summary of each signal."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext

from boomlife.errors import error_context
from boomlife.signals.processor import SignalProcessor
from boomlife.signals.spec import SignalSpec
from boomlife.signals.summary import ChannelSummary
from boomlife.terminal import progress_bar
from daq.recording import Block, Recording
from daq.timing import Timing


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def indices_of(specs: Sequence[SignalSpec]) -> list[int]:
    return sorted({source.index for spec in specs for source in spec.sources})


def timings_ahead(
    recording: Recording, specs: Sequence[SignalSpec], progress: Callable[[float], None]
) -> dict[int, Timing]:
    """Time stamps give the rate and the pauses only when read to the end, so such a file is read twice."""
    indices = indices_of(specs) if any(spec.needs_timing for spec in specs) else []
    unseen, stamped = set(indices), False
    for block in recording.blocks(indices) if indices else ():
        unseen -= block.raw.keys()
        stamped = stamped or bool(block.times_s)
        if not (stamped or unseen):
            return {}
        progress(block.progress)
    return {index: recording.timing(index) for index in indices}


def scan(
    recording: Recording,
    specs: Sequence[SignalSpec],
    progress: Callable[[float], None] | None = None,
    taps: Sequence[Callable[[Block], None]] = (),
    timings: dict[int, Timing] | None = None,
) -> list[ChannelSummary]:
    """Each tap is also shown every block. Without `progress`, a terminal shows a bar.

    The file's own findings stay on the recording. `timings` are from `timings_ahead`, if a tap needed them.
    """
    bar = nullcontext(progress) if progress else progress_bar(f"Reading {recording.path.name}")
    with bar as advance, error_context(recording.path):
        if timings is None:
            timings = timings_ahead(recording, specs, lambda share: advance(share / 2))
        spare = 2 * len(specs) <= available_cores()
        processors = [SignalProcessor(recording, s, timings.get(s.index), spare_core=spare) for s in specs]
        with ThreadPoolExecutor(min(len(specs) + len(taps), available_cores())) as pool:
            working: list[Future] = []
            # The next block is read while the threads work on this one.
            for block in recording.blocks(indices_of(specs)):
                for future in working:
                    future.result()
                working = [pool.submit(each.add, block.raw) for each in processors]
                working += [pool.submit(tap, block) for tap in taps]
                advance((1 + block.progress) / 2 if timings else block.progress)
            for future in working:
                future.result()
            list(pool.map(SignalProcessor.flush, processors))
            return list(pool.map(lambda each: each.summary(recording.timing(each.spec.index)), processors))
