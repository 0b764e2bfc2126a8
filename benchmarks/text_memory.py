"""Peak memory while a CSV file is read, at a usual size and at ten times that.

Run with `python -m benchmarks.text_memory`. It needs about 5 GB of scratch space. The data are simulated.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import print_table, run_process
from benchmarks.signals import CHANNELS, Boom

SIZES_MB = (500, 5000)
_RATE_HZ = 1000
_FLAT_GROWTH = 1.25
_COUNT_SAMPLES = "import sys, daq; print(daq.open_recording(sys.argv[1]).timing(0).samples)"


def _write_csv(path: Path, size_mb: int) -> int:
    """One second of stresses, repeated under a time that runs on. Returns the number of rows."""
    stresses = zip(*(0.172 * Boom(_RATE_HZ, seed).counts(_RATE_HZ) for seed in range(CHANNELS)), strict=True)
    second = "".join(
        f"@.{index:03},{','.join(f'{value:.3f}' for value in row)}\n" for index, row in enumerate(stresses)
    )
    with path.open("w", encoding="ascii") as file:
        file.write(",".join(["time_s", *(f"G{number + 1}" for number in range(CHANNELS))]) + "\n")
        seconds = 0
        while file.tell() < size_mb * 1e6:
            file.write(second.replace("@", str(seconds)))
            seconds += 1
    return seconds * _RATE_HZ


def _peak_mb(path: Path, size_mb: int) -> float:
    rows = _write_csv(path, size_mb)
    finished = run_process(sys.executable, "-c", _COUNT_SAMPLES, path)
    if int(finished.output) != rows:
        raise SystemExit(f"{finished.output.strip()} rows were read, but {rows} written")
    return finished.peak_mb


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        peaks_mb = [_peak_mb(Path(folder) / "record.csv", size_mb) for size_mb in SIZES_MB]
    rows = [(size_mb, f"{peak_mb:.0f}") for size_mb, peak_mb in zip(SIZES_MB, peaks_mb, strict=True)]
    print_table("Reading a CSV file", ("File, MB", "Peak memory, MB"), rows)
    return int(peaks_mb[1] > _FLAT_GROWTH * peaks_mb[0])


if __name__ == "__main__":
    sys.exit(main())
