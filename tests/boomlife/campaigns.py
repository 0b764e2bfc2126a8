"""Small campaigns of sine waves, whose lives have a closed form."""

import numpy as np

from boomlife.campaign.loading import load_campaign
from boomlife.pipeline.assessment import assess_campaign
from boomlife.report.tables import results_dict

RATE_HZ = 100
HEAD = f'[sprayer]\nname = "Rig"\n[logger]\nrate_hz = {RATE_HZ}\n'
WELD = '[[channels]]\nname = "G"\ndetail = { curve = "en1993:71" }\n'
CRACKED = '[[channels]]\nname = "G"\ndetail = { curve = "en1993:71", section = "60x60x3" }\n'


def weld_hours(range_mpa):
    """EN 1993-1-9, category 71, above its knee, at one cycle a second."""
    return 2e6 * (71 / range_mpa) ** 3 / 3600


def sine(range_mpa, seconds=60, frequency_hz=1.0):
    return range_mpa / 2 * np.sin(2 * np.pi * frequency_hz * np.arange(seconds * RATE_HZ) / RATE_HZ)


def write_csv(path, columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, "%.9f", ",", header=",".join(columns), comments="", encoding="utf-8")


def run(name, extra=""):
    return f'[[runs]]\nname = "{name}"\nfile = "{name}.csv"\n{extra}\n'


def write_campaign(folder, text, **stresses_mpa):
    for name, stress_mpa in stresses_mpa.items():
        write_csv(folder / f"{name}.csv", {"G [MPa]": stress_mpa})
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "campaign.toml"
    path.write_text(text, encoding="utf-8")
    return path


def assessed(path, **options):
    return results_dict(assess_campaign(load_campaign(path), **options))


def kinds(results, severity=None):
    return {each["kind"] for each in results["findings"] if severity in (None, each["severity"])}
