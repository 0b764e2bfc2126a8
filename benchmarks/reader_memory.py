"""Peak memory of the streaming readers at one hour and at ten, and how well the Parquet store packs.

Run with `python -m benchmarks.reader_memory`. It needs about 4 GB of scratch space. The data are simulated.
"""

import struct
import sys
import tempfile
from pathlib import Path

import numpy as np
from nptdms import ChannelObject, TdmsWriter
from numpy.typing import NDArray

from benchmarks.measuring import BOOMLIFE, print_table, run_process
from benchmarks.signals import CHANNELS, DUMP_RATE_HZ, write_boom_dump

HOURS = (1, 10)
_STRETCH_S = 600  # repeated to make the hours; longer than a row group, so packing gains nothing by it
_FLAT_GROWTH = 1.25
_SUM_ALL_SAMPLES = (
    "import sys, daq; blocks = daq.open_recording(sys.argv[1]).blocks();"
    "print(sum(int(raw.sum()) for block in blocks for raw in block.raw.values()))"
)


def _write_dump(path: Path, frames: NDArray, repeats: int, header: bytes = b"") -> None:
    with path.open("wb") as file:
        file.write(header)
        for _ in range(repeats):
            file.write(frames.tobytes())


def _write_segmented_tdms(path: Path, frames: NDArray, repeats: int) -> None:
    with TdmsWriter(path) as writer:
        for second in np.split(frames, _STRETCH_S) * repeats:
            writer.write_segment(
                [ChannelObject("boom", f"ch{n}", row.copy()) for n, row in enumerate(second.T)]
            )


def _write_interleaved_tdms(path: Path, frames: NDArray, repeats: int) -> None:
    """One segment, as a logger leaves it that keeps appending."""
    objects = struct.pack("<I", CHANNELS)
    for number in range(CHANNELS):
        name = f"/'boom'/'ch{number}'".encode()
        objects += struct.pack("<I", len(name)) + name + struct.pack("<IIIQI", 20, 2, 1, DUMP_RATE_HZ, 0)
    lead_in = struct.pack(
        "<4sIIQQ", b"TDSm", 0b101110, 4713, len(objects) + repeats * frames.nbytes, len(objects)
    )
    _write_dump(path, frames, repeats, lead_in + objects)


def _peak_reading(path: Path, expected_sum: int) -> float:
    finished = run_process(sys.executable, "-c", _SUM_ALL_SAMPLES, path)
    np.testing.assert_equal(int(finished.output), expected_sum)
    return finished.peak_mb


def _measure(folder: Path, frames: NDArray, hours: int) -> tuple[dict[str, float], float]:
    repeats = hours * 3600 // _STRETCH_S
    total = repeats * int(frames.sum())
    path, store = folder / "recording", folder / "store.parquet"
    _write_dump(path, frames, repeats)
    peaks_mb = {
        "read a dump": _peak_reading(path, total),
        "convert it to Parquet": run_process(
            *BOOMLIFE, "convert", path, store, "--rate", DUMP_RATE_HZ
        ).peak_mb,
        "read that Parquet": _peak_reading(store, total),
    }
    packing = path.stat().st_size / store.stat().st_size
    _write_segmented_tdms(path, frames, repeats)
    peaks_mb["read TDMS, a segment each second"] = _peak_reading(path, total)
    _write_interleaved_tdms(path, frames, repeats)
    peaks_mb["read TDMS, one interleaved segment"] = _peak_reading(path, total)
    return peaks_mb, packing


def main() -> int:
    with tempfile.TemporaryDirectory() as name:
        write_boom_dump(stretch := Path(name) / "stretch", _STRETCH_S)
        frames = np.fromfile(stretch, "<i2").reshape(-1, CHANNELS)
        (short, _), (long, packing) = (_measure(Path(name), frames, hours) for hours in HOURS)
    rows = [(work, f"{short[work]:.0f}", f"{long[work]:.0f}") for work in short]
    print_table("Peak memory, MB", ("Work", *(f"{hours} h" for hours in HOURS)), rows)
    print(f"The store is {packing:.2f} times smaller than the dump.")
    return int(any(long[work] > _FLAT_GROWTH * short[work] for work in short))


if __name__ == "__main__":
    sys.exit(main())
