"""Capture from a simulated instrument on a pseudo-terminal, with the live view on. Linux and macOS.

    python benchmarks/capture.py endurance [--seconds 600] [--protocol gsv]
    python benchmarks/capture.py rates [--protocol P]

A run is lossless if the saved file holds exactly the frames sent and the sender never had to hold back more
than 0.1 s of signal: a pseudo-terminal makes it wait, where a real instrument would overflow.
"""

import argparse
import contextlib
import itertools
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from boomlife.example import CHANNEL_NAMES, example_counts
from daq import open_recording
from daq.live.simulator import Simulator
from daq.live.transports import PseudoTerminal
from daq.protocols import INSTRUMENTS

LOAD_SAMPLES_PER_S = 8 * 2000
MAX_BACKLOG_S = 0.1
MAX_LATENESS = 1.1
TRIAL_S = 3.0
# Multiples of the load, tried from the top until one is lossless. A DATAQ unit cannot be set above 80.
LADDERS = {
    "lines": (320, 160, 80, 40, 20, 5, 1),
    "words": (2560, 1280, 640, 320, 80, 20, 1),
    "gsv": (1280, 640, 320, 160, 80, 20, 1),
    "dataq": (80, 40, 20, 1),
    "witmotion": (640, 320, 160, 80, 20, 1),
}


@dataclass
class Run:
    sent_frames: int
    saved_frames: int
    identical: bool
    backlog_s: float
    lateness: float
    catch_up_s: float  # from the end of the signal to the final figures
    usage: np.ndarray  # rows of seconds, CPU seconds of the recorder and of the analysis, and their MB

    @property
    def lossless(self) -> bool:
        return self.identical and self.backlog_s <= MAX_BACKLOG_S and self.lateness <= MAX_LATENESS

    def cpu_percent(self, from_s: float) -> np.ndarray:
        first = self.usage[np.searchsorted(self.usage[:, 0], from_s)]
        return 100 * (self.usage[-1, 1:3] - first[1:3]) / (self.usage[-1, 0] - first[0])


def _drain(screen: int, shown: threading.Event) -> None:
    with contextlib.suppress(OSError):
        while data := os.read(screen, 65536):
            if b"cycles" in data:
                shown.set()


def _usage(process: psutil.Process, seconds: float) -> list[float]:
    both = [process, *process.children()[:1]]
    cpu_s = [sum(each.cpu_times()[:2]) for each in both]
    megabytes = [each.memory_info().rss / 1e6 for each in both]
    return [seconds, *np.resize(cpu_s, 2), *np.resize(megabytes, 2)]


def _matches(path: Path, counts: np.ndarray, frames: int) -> tuple[int, bool]:
    saved, identical = 0, True
    for block in open_recording(path).blocks(range(counts.shape[1])):
        table = np.column_stack(list(block.raw.values()))
        identical &= np.array_equal(table, counts[(saved + np.arange(len(table))) % len(counts)])
        saved += len(table)
    return saved, identical and saved == frames


def run(protocol: str, multiple: float, seconds: float, counts: np.ndarray) -> Run | None:
    """None if the pace was not held."""
    emulator = INSTRUMENTS[protocol].emulator
    counts = counts[:, : emulator.max_channels]
    rate_hz = multiple * LOAD_SAMPLES_PER_S / counts.shape[1]
    options = ["--protocol", protocol, "--rate", str(rate_hz)]
    options += ["--channels", "8"] if protocol in ("words", "dataq") else []
    unit = emulator.reading_per_count
    options += ["--offset", str(2048 * unit), "--scale", str(0.172 / unit), "--static-stress", "60"]
    with tempfile.TemporaryDirectory() as folder:
        out, transport = Path(folder) / "run.cap", PseudoTerminal(Path(folder) / "port")
        transport.plug()
        screen, terminal = os.openpty()
        command = [sys.executable, "-m", "boomlife", "capture", transport.name, "--out", str(out), *options]
        environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120", "LINES": "30"}
        capture = subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal, env=environment)
        os.close(terminal)
        view_shown = threading.Event()
        threading.Thread(target=_drain, args=(screen, view_shown), daemon=True).start()
        simulator = Simulator(emulator(CHANNEL_NAMES, rate_hz), transport, itertools.repeat(counts))
        player = threading.Thread(target=simulator.play, args=(seconds,))
        player.start()
        while not simulator.sent_frames and capture.poll() is None:
            time.sleep(0.005)
        started, process, usage = time.monotonic(), psutil.Process(capture.pid), []
        while player.is_alive() and simulator.played_s < seconds - 1 / rate_hz:
            usage.append(_usage(process, time.monotonic() - started))
            if simulator.longest_backlog_s > MAX_BACKLOG_S or usage[-1][0] > MAX_LATENESS * seconds:
                simulator.stop()
                capture.kill()
                player.join()
                capture.wait()
                return None
            time.sleep(min(seconds / 60, max(seconds - simulator.played_s, 0.01)))
        ended = time.monotonic() - started
        player.join()
        capture.terminate()
        stopped = time.monotonic()
        if capture.wait() or (seconds > 30 and not view_shown.is_set()):
            raise SystemExit(f"the capture failed: {' '.join(command)}")
        catch_up_s = time.monotonic() - stopped
        os.close(screen)
        saved, identical = _matches(out, counts, simulator.sent_frames)
    return Run(
        simulator.sent_frames,
        saved,
        identical,
        simulator.longest_backlog_s,
        ended / seconds,
        catch_up_s,
        np.array(usage),
    )


def endurance(protocol: str, seconds: float, counts: np.ndarray) -> None:
    result = run(protocol, 1, seconds, counts)
    if result is None:
        raise SystemExit("the pace was not held")
    print(f"{protocol}, 16000 samples/s for {seconds:g} s: lossless {result.lossless}")
    print(f"frames sent {result.sent_frames}, saved {result.saved_frames}, backlog {result.backlog_s:.3f} s")
    print(
        "CPU, % of one core: recorder and view {:.1f}, analysis {:.1f}".format(
            *result.cpu_percent(seconds / 20)
        )
    )
    for share in (0.1, 0.5, 1.0):
        row = result.usage[round(share * (len(result.usage) - 1))]
        print(f"memory at {row[0]:.0f} s: recorder and view {row[3]:.0f} MB, analysis {row[4]:.0f} MB")


def rates(protocols: list[str], counts: np.ndarray) -> None:
    print("protocol   x load   samples/s  backlog s  time/signal  recorder CPU %  catch-up s  lossless")
    for protocol in protocols:
        for multiple in LADDERS[protocol]:
            result = run(protocol, multiple, TRIAL_S, counts)
            if result is None:
                print(
                    f"{protocol:10} {multiple:6} {multiple * LOAD_SAMPLES_PER_S:11}   the pace was not held"
                )
                continue
            print(
                f"{protocol:10} {multiple:6} {multiple * LOAD_SAMPLES_PER_S:11} {result.backlog_s:10.3f} "
                f"{result.lateness:12.2f} {result.cpu_percent(0)[0]:15.0f} "
                f"{result.catch_up_s:11.1f}  {result.lossless}",
                flush=True,
            )
            if result.lossless:
                break


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=["endurance", "rates"])
    parser.add_argument("--protocol", choices=list(INSTRUMENTS))
    parser.add_argument("--seconds", type=float, default=600.0)
    arguments = parser.parse_args()
    counts = example_counts(2000, 600)
    if arguments.part == "endurance":
        endurance(arguments.protocol or "gsv", arguments.seconds, counts)
    else:
        rates([arguments.protocol] if arguments.protocol else list(INSTRUMENTS), counts)


if __name__ == "__main__":
    main()
