"""Print the tables of docs/methods/performance.md. The exit status is 1 if a target is missed."""

import argparse
import compileall
import os
import platform
import sys
import tempfile
from dataclasses import astuple
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks import counting, growth, places, reading, whole_job
from benchmarks.measuring import print_table
from boomlife.version import PACKAGES

# Each part prints tables of its own, gives rows for the table of targets, or both.
PARTS = {
    "day": whole_job.day_targets,
    "life": whole_job.life_targets,
    "cached": whole_job.cached_targets,
    "demo": whole_job.demo_targets,
    "ten-days": whole_job.print_ten_days,
    "csv": reading.csv_targets,
    "places": places.cost_targets,
    "rainflow": lambda folder: counting.rainflow_targets(),
    "welch": lambda folder: counting.welch_targets(),
    "growth": lambda folder: growth.growth_targets(),
    "counters": lambda folder: counting.print_counters(),
    "stages": lambda folder: counting.print_stages(),
    "start-up": reading.print_start_up,
}


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text(encoding="utf-8").splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    packages = ("numpy", "scipy", "numba", "pandas", "pyarrow", "pylife", "py-fatigue")
    return (
        f"{next(names, platform.processor())}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()};\n" + ", ".join(f"{name} {version(name)}" for name in packages)
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; default: all")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}; the parts are {', '.join(PARTS)}")
    print(f"Measured on {machine()}.\n")
    for package in PACKAGES:  # as an install does, whether or not Python may write bytecode itself
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    results = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BOOMLIFE_CACHE"] = f"{folder}/cache"
        for name in chosen:
            print(f"running {name}", file=sys.stderr)
            for result in PARTS[name](Path(folder)) or []:
                print(f"  {result.work}: {result.ours} against {result.theirs}", file=sys.stderr)
                results.append(result)
    if results:
        rows = [(*astuple(each)[:-1], "yes" if each.met else "**no**") for each in results]
        print_table(
            "Targets", ("Work", "boomlife", "Peer", "Peer's figure", "Times as fast", "Target", "Met"), rows
        )
    return int(not all(each.met for each in results))


if __name__ == "__main__":
    sys.exit(main())
