"""Write lifecalc/crack/through_wall.json. Run `python -m tools.through_wall_table` in the repository."""

import json
import re
from pathlib import Path

import numpy as np

from boomcore.arrays import Floats
from lifecalc.crack import through_wall
from lifecalc.tube import RoundTube, Section, Tube
from tools.cracked_tube import converged_intensity

WALL_MM = 2.0
RECTANGULAR_WIDTHS = [2, 4, 8, 16, 32, 64]
RECTANGULAR_HEIGHTS = [0.1, 0.22, 0.47, 1, 2.2, 5]
ROUND_WIDTHS = [2, 4, 8, 16, 32, 64, 128]

# The steps between crack sizes, as places. They shorten where K changes fastest.
_FLANGE = (1 - np.cos(np.linspace(0.25, np.pi - 0.45, 13))) / 2
_WEB = (1 - np.cos(np.linspace(0.25, np.pi - 0.25, 25))) / 2
RECTANGULAR_EDGES = np.r_[0, _FLANGE, 1, 2 + _WEB, 3]
ROUND_EDGES = 0.88 * (1 - np.cos(np.linspace(0, np.pi - 0.5, 37))) / (1 + np.cos(0.5))


def middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def factors(section: Section, edges: Floats) -> Floats:
    """K / (stress sqrt(pi a)) at the middle of each step, under bending and axial stress."""
    edges_mm = through_wall.half_lengths_mm(section, edges)
    found = converged_intensity(section, edges_mm) / np.sqrt(np.pi * middles(edges_mm))
    # A crack shorter than the wall is in plane strain, where sqrt(E G) is up to 5 % under K. The floor is
    # the exact K of a short crack: sqrt(pi a) times the stress in the middle of the wall.
    return np.maximum(found, [[1 - section.wall_mm / section.height_mm], [1]])


def _entries(edges: Floats, found: Floats) -> dict[str, list]:
    rounded = np.vectorize(lambda value: float(f"{value:.4g}"))(found)
    return {
        "places": middles(edges).round(6).tolist(),
        "bending": rounded[..., 0, :].tolist(),
        "axial": rounded[..., 1, :].tolist(),
    }


def main() -> None:
    boxes = [
        [
            factors(Tube(WALL_MM * (height * width + 2), WALL_MM * (width + 2), WALL_MM), RECTANGULAR_EDGES)
            for height in RECTANGULAR_HEIGHTS
        ]
        for width in RECTANGULAR_WIDTHS
    ]
    pipes = [factors(RoundTube(WALL_MM * (width + 2), WALL_MM), ROUND_EDGES) for width in ROUND_WIDTHS]
    tables = {
        "rectangular": {
            "hollow_width_over_wall": RECTANGULAR_WIDTHS,
            "hollow_height_over_width": RECTANGULAR_HEIGHTS,
            **_entries(RECTANGULAR_EDGES, np.array(boxes)),
        },
        "round": {"hollow_width_over_wall": ROUND_WIDTHS, **_entries(ROUND_EDGES, np.array(pipes))},
    }
    one_curve_a_line = re.sub(r"(\],)", r"\1\n", json.dumps(tables, separators=(",", ":")))
    Path(through_wall.__file__).with_suffix(".json").write_text(one_curve_a_line + "\n", "utf-8")


if __name__ == "__main__":
    main()
