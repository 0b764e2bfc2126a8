"""A day's dump to the finished report as a whole process, and how that grows with the record."""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import (
    BOOMLIFE,
    MAX_MEMORY_MB,
    Finished,
    Result,
    print_table,
    require_agreement,
    run_process,
)
from benchmarks.signals import CHANNELS, DUMP_RATE_HZ, ZERO_COUNTS, write_boom_dump

DAY_HOURS = 8
HOURS = (10, DAY_HOURS, 4, 2, 1)  # falling, so that one file can be cut shorter and shorter
MPA_PER_COUNT = 0.1
_ROUNDS = 4
_SAMPLES_AN_HOUR = 3600 * DUMP_RATE_HZ * CHANNELS
_LINE_HZ = DUMP_RATE_HZ / 8192

_CAMPAIGN = f"""format_version = 1
sprayer = {{ name = "Benchmark" }}
test = {{ simulated = true }}
logger = {{ rate_hz = {DUMP_RATE_HZ}, channels = {CHANNELS} }}
runs = [{{ name = "day", file = "data.dat" }}]
"""
_GAUGE = """
[[channels]]
name = "G{number}"
source = {number}
calibration = {{ offset = {zero}, scale = {scale} }}
detail = {{ curve = "en1993:71", section = "40x25x3", static_stress_mpa = 40 }}
"""


def day_targets(folder: Path) -> Iterator[Result]:
    dump, reports = folder / "data.dat", {}
    write_campaign(folder)
    write_boom_dump(dump, 3600 * HOURS[0])
    with dump.open("rb+") as file:
        os.fsync(file.fileno())  # or the system would still be writing it out during the first timings
    _report(folder)  # compiles, and brings the file into the system's cache for both sides
    for hours in HOURS:
        os.truncate(dump, 2 * _SAMPLES_AN_HOUR * hours)
        if hours == DAY_HOURS:
            script = _fair_script(dump)
            _require_same_answers(_report(folder), script)
            script = min(script, _fair_script(dump), key=lambda run: run.seconds)
        runs = [_report(folder) for _ in range(_ROUNDS)]
        reports[hours] = min(run.seconds for run in runs), max(run.peak_mb for run in runs)
    dump.unlink()
    _print_scaling(reports)

    seconds, peak_mb = reports[DAY_HOURS]
    yield Result(
        f"{DAY_HOURS} h of {CHANNELS} gauges, dump to finished report",
        f"{seconds:.1f} s, {peak_mb:.0f} MB",
        "`benchmarks/fair_script.py`",
        f"{script.seconds:.1f} s, {script.peak_mb:.0f} MB",
        f"{script.seconds / seconds:.1f}x faster",
        f"5x, under {MAX_MEMORY_MB} MB",
        script.seconds >= 5 * seconds and peak_mb < MAX_MEMORY_MB,
    )


def write_campaign(folder: Path) -> None:
    gauges = (
        _GAUGE.format(number=index + 1, zero=ZERO_COUNTS, scale=MPA_PER_COUNT) for index in range(CHANNELS)
    )
    (folder / "campaign.toml").write_text(_CAMPAIGN + "".join(gauges), encoding="utf-8")


def _report(folder: Path) -> Finished:
    run = run_process(*BOOMLIFE, "report", folder / "campaign.toml", "--out", folder / "report", "--no-cache")
    return Finished(run.seconds, run.peak_mb, (folder / "report/results.json").read_text(encoding="utf-8"))


def _fair_script(dump: Path) -> Finished:
    script = Path(__file__).with_name("fair_script.py")
    return run_process(sys.executable, script, dump, CHANNELS, DUMP_RATE_HZ, ZERO_COUNTS, MPA_PER_COUNT)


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


def _print_scaling(reports: dict[int, tuple[float, float]]) -> None:
    rows, before = [], None
    for hours, (seconds, peak_mb) in sorted(reports.items()):
        added = f"{(seconds - reports[before][0]) / (hours - before):.2f}" if before else "-"
        rows.append(
            (hours, f"{2e-6 * _SAMPLES_AN_HOUR * hours:.0f}", f"{seconds:.1f}", added, f"{peak_mb:.0f}")
        )
        before = hours
    header = ("Hours", "Dump, MB", "Report, s", "s for each added hour", "Peak memory, MB")
    print_table("Time and memory against length", header, rows)
