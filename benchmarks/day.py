"""The campaign of a simulated day, which several benchmarks use."""

from collections.abc import Sequence
from pathlib import Path

from benchmarks.signals import CHANNELS, DUMP_RATE_HZ, ZERO_COUNTS

DAY_HOURS = 8
MPA_PER_COUNT = 0.1

_CAMPAIGN = f"""format_version = 1
sprayer = {{ name = "Benchmark" }}
test = {{ simulated = true }}
logger = {{ rate_hz = {DUMP_RATE_HZ}, channels = {CHANNELS} }}
"""
_GAUGE = """
[[channels]]
name = "G{number}"
source = {number}
calibration = {{ offset = {zero}, scale = {scale} }}
detail = {{ curve = "en1993:71", section = "40x25x3", static_stress_mpa = 40 }}
"""


def write_campaign(folder: Path, files: Sequence[str] = ("data.dat",)) -> None:
    gauges = [_GAUGE.format(number=n + 1, zero=ZERO_COUNTS, scale=MPA_PER_COUNT) for n in range(CHANNELS)]
    runs = [f'\n[[runs]]\nname = "day {n + 1}"\nfile = "{file}"\n' for n, file in enumerate(files)]
    (folder / "campaign.toml").write_text("".join([_CAMPAIGN, *gauges, *runs]), encoding="utf-8")
