"""A mechanism's results, for the terminal."""

from collections.abc import Callable, Iterable
from typing import Any

from boomlife.commands.options.numbers import rounded
from boomlife.terminal import print_out, show_table, show_written

Result = dict[str, Any]


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{each:.2f}" for each in values) or "none"


def _table(header: tuple[str, ...], rows: Iterable[Iterable[Any]], title: str | None = None) -> None:
    print_out()
    show_table(header, ([rounded(v) if isinstance(v, float) else v for v in row] for row in rows), title)


def show_with_files(show: Callable[[Result], None], result: Result) -> None:
    show(result)
    show_written(result["out"], result["out_model"])


def show_tine(result: Result) -> None:
    lines = [
        "Largest stress {largest_stress_mpa:.1f} MPa, {largest_stress_at_mm:.0f} mm from the tip, under "
        "{force_back_n:.0f} N back and {force_up_n:.0f} N up",
        "The tip then moves {tip_back_mm:.2f} mm back and {tip_up_mm:.2f} mm up",
    ]
    if result["levelling_pressure_mpa"]:
        lines.append("{levelling_pressure_mpa:.2f} MPa in the tube keeps the tip at its unloaded height")
    print_out("\n".join(lines).format(**result))
    header = ("Segment", "End (mm)", "End moment (N m)", "Largest stress (MPa)", "I (mm4)", "W (mm3)")
    _table(header, ((n, *each.values()) for n, each in enumerate(result["segments"], 1)))
    if "channels" in result:
        title = f"Stress on the {result['face']} face, {result['section_mm']:.0f} mm from the tip"
        _table(("Channel", "Unit", "Min", "Max"), (each.values() for each in result["channels"]), title)


def show_hoist(result: Result) -> None:
    print_out(f"Natural frequencies (rad/s): {_listed(result['frequencies_rad_s'])}")
    header = ("Spring", f"Peak ({result['load_unit']})", "Dynamic factor", "Peak stress (MPa)")
    title = f"Simulated: one cycle of {result['duration_s']:g} s"
    _table(header, (each.values() for each in result["springs"]), title)
    rows = ((each["name"], *each["dynamic_factors"]) for each in result["stages"])
    _table(
        ("Stage", *(each["name"] for each in result["springs"])), rows, "Peak over the stage's steady load"
    )
    if shaft := result["shaft"]:
        print_out(f"\nShaft frequencies (rad/s): {_listed(shaft['frequencies_rad_s'])}")
        print_out(
            "Peaks: deflection {peak_deflection_mm:.3g} mm, moment {peak_moment_nm:.4g} N m, gap change "
            "{peak_gap_change_mm:.3g} mm; dynamic factor {dynamic_factor:.3g}".format(**shaft)
        )


def show_linkage(result: Result) -> None:
    lines = [
        "Ground {four_bar.ground_m:.6g}, crank {four_bar.crank_m:.6g}, coupler {four_bar.coupler_m:.6g}, "
        "rocker {four_bar.rocker_m:.6g}, arm {four_bar.arm_m:.6g} m at {four_bar.arm_deg:.2f} deg",
        "Stroke {stroke:.4f} {unit} ({output.kind}); the path is {path_width_m:.4f} m wide and "
        "{path_height_m:.4f} m high",
        "Dwell {dwell_deg:.1f} deg, from {dwell_from_deg:.1f} to {dwell_to_deg:.1f}, in a band of "
        "{tolerance:.3g} {unit}",
        "Least transmission angle {least_transmission_deg:.1f} deg",
        f"Dead points, with the crank and the coupler in line (deg): {_listed(result['dead_points_deg'])}",
    ]
    if result["largest_torque_nm"]:
        lines.append("Largest torque on the crank {largest_torque_nm:.0f} N m")
    if cylinder := result["cylinder"]:
        lines.append("Cylinder {shortest_m:.3f} to {longest_m:.3f} m".format(**cylinder))
        for verb, key in (("pushes", "largest_push_n"), ("pulls", "largest_pull_n")):
            if cylinder[key] >= 0.5:
                lines[-1] += f"; it {verb} with up to {cylinder[key]:.0f} N"
    print_out("\n".join(lines).format(**result))
