"""Draw the guide's pictures of cracks and rosettes: python -m tools.draw_pictures

The crack's sizes are the product's own, for the simulated record and the weld that the guide uses.
"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Arc, Rectangle, Wedge

from boomlife import Signal
from boomlife.example.runs import example_runs
from boomlife.plots.life import crack_figure
from boomlife.plots.rosette import mohr_figure
from boomlife.plots.style import BLUE, GREY, INK, PALE, RED, StyledFigure, new_figure, styled
from calibration import rosette_stress
from lifecalc import Assessment
from lifecalc.crack.routes import Crack, route_of
from lifecalc.tube import Tube, as_section

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
TUBE, ROUND_TUBE = "40x25x3", "d38x3"
CRACKED = "#f0b9b4"


def weld_life(section: str, **service: float) -> Assessment:
    stress_mpa = 0.0219 * (example_runs()["spraying-12.dat"][:, 0] - 2048.0)
    gauge = Signal.from_series(stress_mpa, unit="MPa", rate_hz=200)
    return gauge.life("en1993:45", section=section, static_stress_mpa=60, **service)


def draw_tube(axes: Axes, tube: Tube) -> None:
    """The tension face lies along y = 0, with the tube below it."""
    width, height, wall = tube.width_mm, tube.height_mm, tube.wall_mm
    axes.add_patch(Rectangle((-width / 2, -height), width, height, facecolor=PALE, zorder=0))
    axes.add_patch(Rectangle((-width / 2, -height), width, height, fill=False, edgecolor=INK, zorder=3))
    hollow = (wall - width / 2, wall - height), width - 2 * wall, height - 2 * wall
    axes.add_patch(Rectangle(*hollow, facecolor="white", edgecolor=INK, zorder=3))


def draw_crack(axes: Axes, fronts: list[tuple[np.ndarray, np.ndarray]]) -> None:
    """Each front is the outline of the cracked area at one time, and the last is the largest."""
    axes.fill(*fronts[-1], color=CRACKED, zorder=1)
    for front in fronts:
        axes.plot(*front, "-", color=RED, linewidth=0.9, zorder=2)


@styled
def crack_paths_figure() -> StyledFigure:
    tube, pipe = as_section(TUBE), as_section(ROUND_TUBE)
    surface, flange, _ = (stage.geometry for stage in route_of(Crack(0.5), tube, "axial", True, None)[0])
    critical, round_critical = weld_life(TUBE).crack, weld_life(ROUND_TUBE).crack
    figure, panels = new_figure(1, 4, height_inches=3.5, width_inches=8, width_ratios=[29, 29, 29, 42])

    turn = np.linspace(0, np.pi, 60)
    depths_mm = surface.boundary_mm * np.array([0.5, 1])
    draw_crack(panels[0], [(surface.half_length_mm(a) * np.cos(turn), -a * np.sin(turn)) for a in depths_mm])
    across, down = np.array([-1, -1, 1, 1]), np.array([0, -1, -1, 0])
    halves_mm = np.linspace(surface.half_length_mm(surface.boundary_mm), tube.width_mm / 2 - tube.wall_mm, 3)
    draw_crack(panels[1], [(half_mm * across, tube.wall_mm * down) for half_mm in halves_mm])
    depths_mm = np.linspace(tube.depth_at(flange.boundary_mm), critical.critical_mm, 3)
    draw_crack(panels[2], [(tube.width_mm / 2 * across, depth_mm * down) for depth_mm in depths_mm])
    for axes in panels[:3]:
        draw_tube(axes, tube)

    radius_mm = pipe.diameter_mm / 2
    angles_deg = np.degrees(round_critical.critical_length_mm / 2 / radius_mm) * np.array([1, 2 / 3, 1 / 3])
    ring = {"center": (0, -radius_mm), "r": radius_mm, "width": pipe.wall_mm}
    panels[3].add_patch(Wedge(theta1=0, theta2=360, facecolor=PALE, **ring))
    for angle in angles_deg:
        panels[3].add_patch(Wedge(theta1=90 - angle, theta2=90 + angle, fc=CRACKED, ec=RED, lw=0.9, **ring))
    for diameter_mm in (pipe.diameter_mm, pipe.diameter_mm - 2 * pipe.wall_mm):
        panels[3].add_patch(Arc(ring["center"], diameter_mm, diameter_mm, color=INK))

    titles = (
        "1. Into the wall,\nas a surface crack",
        "2. Through the wall\nand across the flange",
        f"3. Down both webs;\nfails at {critical.critical_length_mm:.0f} mm long",
        f"In a round tube;\nfails at {round_critical.critical_length_mm:.0f} mm long",
    )
    for axes, title, half_mm in zip(panels, titles, (14.5, 14.5, 14.5, 21), strict=True):
        axes.set(xlim=(-half_mm, half_mm), ylim=(-41, 1), aspect="equal")
        axes.set_title(title, loc="center")
        axes.set_axis_off()
    caption = f"Welded tubes {TUBE} and Ø{ROUND_TUBE[1:]}, to scale, under a simulated load."
    figure.supxlabel(f"{caption} Red lines are successive crack fronts.", fontsize=9)
    return figure


@styled
def rosette_figure() -> StyledFigure:
    figure, panels = new_figure(1, 2, height_inches=2.4)
    # One grid along the x axis: a wire that runs to and fro.
    wire = np.tile([0.45, 0.95, 0.95, 0.45], 4) + 1j * np.repeat(np.linspace(-0.09, 0.09, 8), 2)
    for axes, step_deg in zip(panels, (45, 60), strict=True):
        for number, name in enumerate("ABC"):
            direction = np.exp(1j * np.radians(number * step_deg))
            grid, tip, label = wire * direction, 1.08 * direction, 1.24 * direction
            axes.plot([0, tip.real], [0, tip.imag], "-.", color=GREY, linewidth=0.6)
            axes.plot(grid.real, grid.imag, "-", color=BLUE)
            axes.text(label.real, label.imag, f"{name}, {number * step_deg}°", ha="center", va="center")
        axes.set(xlim=(-0.8, 2.1), ylim=(-0.2, 1.35), aspect="equal")
        axes.set_title(f"Layout 0/{step_deg}/{2 * step_deg}", loc="center")
        axes.set_axis_off()
        end = np.exp(1j * np.radians(step_deg / 2))
        axes.plot([0, 1.55 * end.real], [0, 1.55 * end.imag], "--", color=RED)
        arrow = {"arrowstyle": "->", "color": RED, "connectionstyle": "arc3,rad=0.12"}
        axes.annotate("", (1.48 * end.real, 1.48 * end.imag), (1.48, 0), arrowprops=arrow)
        axes.text(1.52, 0.3, "angle_deg", color=RED)
    return figure


if __name__ == "__main__":
    crack_paths_figure().save(PICTURES / "crack-paths.png")
    crack_figure(weld_life(TUBE, crack_length_mm=15, hours_used=600)).save(PICTURES / "crack-growth.png")
    rosette_figure().save(PICTURES / "rosette.png")
    mohr_figure(rosette_stress(500, 300, -100, modulus_mpa=200_000)).save(PICTURES / "rosette-mohr.png")
