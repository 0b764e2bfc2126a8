"""Print the mesh study and the table's errors. Run `python -m tools.through_wall_check` in the repository."""

import sys

import numpy as np

from boomcore.arrays import Floats
from lifecalc.crack import through_wall
from lifecalc.tube import RoundTube, Section, as_section
from tools.cracked_tube import converged_intensity, release_rates
from tools.through_wall_table import RECTANGULAR_EDGES, ROUND_EDGES, middles

MESH_STUDY = ["40x25x3", "120x120x2", "d48x3"]
BETWEEN_NODES = ["40x25x3", "30x10x2", "20x20x4", "10x30x3", "20x60x4", "100x50x4", "180x60x1", "20x60x1"]
BETWEEN_NODES += ["d24x3", "d48x3", "d160x2"]
OUTSIDE = ["200x200x1", "200x20x2", "10x100x2", "12x12x4", "d300x1", "d12x4"]


def _edges_mm(section: Section) -> Floats:
    edges = ROUND_EDGES if isinstance(section, RoundTube) else RECTANGULAR_EDGES
    return through_wall.half_lengths_mm(section, edges)


def _report(title: str, section: Section, found: Floats, reference: Floats) -> None:
    """The range of the error. A short crack measures less from tip to tip than the wall is thick."""
    lengths_mm = middles(_edges_mm(section))
    errors = 100 * (found / reference - 1)
    short = lengths_mm < section.wall_mm / 2
    long = ~short & (lengths_mm <= through_wall.longest_half_length_mm(section))
    spans = [
        f"{name} {errors[:, part].min():+.1f} to {errors[:, part].max():+.1f} %"
        for name, part in (("long", long), ("short", short))
        if part.any()
    ]
    sys.stdout.write(f"{section!s:10} {title:26} {', '.join(spans)}\n")


def mesh_study(section: Section) -> None:
    edges_mm = _edges_mm(section)
    rates = {parts: release_rates(section, edges_mm, parts=parts) for parts in (1, 2, 4)}
    finest = np.sqrt(2 * rates[4] - rates[2])
    for parts, rate in rates.items():
        _report(f"{parts} elements a step", section, np.sqrt(rate), finest)
    used = np.sqrt(2 * rates[2] - rates[1])
    _report("extrapolated from 1 and 2", section, used, finest)
    _report("one layer against two", section, used, converged_intensity(section, edges_mm, layers=2))
    dense = release_rates(section, edges_mm, parts=1, wave_step=0.35)
    _report("twice as many waves", section, np.sqrt(rates[1]), np.sqrt(dense))


def table_error(section: Section) -> None:
    edges_mm = _edges_mm(section)
    tabled = [
        through_wall.intensity_per_mpa(section, middles(edges_mm), load) for load in ("bending", "axial")
    ]
    title = "table against a direct run" if through_wall.covers(section) else "outside the table"
    _report(title, section, np.array(tabled), converged_intensity(section, edges_mm) / np.sqrt(1000))


if __name__ == "__main__":
    for name in MESH_STUDY:
        mesh_study(as_section(name))
    for name in BETWEEN_NODES + OUTSIDE:
        table_error(as_section(name))
