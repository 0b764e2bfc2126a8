"""The options that describe a place on the boom and its service, named as `Signal.life` names them."""

from pathlib import Path
from typing import Annotated, Any

import typer

from boomlife.commands.options.groups import Group, given
from lifecalc import CrackPath, Detail, GrowthLaw, Loading, MeanStress, Medium, Scatter, Service

# By panel and argument: the type, the flag and the help. An option that is not given is not passed on.
_PANELS: dict[str, dict[str, tuple[Any, str, str]]] = {
    "The detail": {
        "curve": (str, "--curve", "A weld class (en1993:71), st3, strain-life, or one of --campaign."),
        "campaign": (Path, "--campaign", "A campaign file whose own materials --curve may name."),
        "medium": (Medium, "--medium", "What wets the steel; air by default."),
        "static_stress_mpa": (
            float,
            "--static-stress",
            "Dead-weight stress in MPa that the gauge does not see.",
        ),
        "section": (str, "--section", "Height x width x wall in mm, such as 40x25x3, or d48x3."),
        "loading": (Loading, "--loading", "How the tube carries the stress; by default the worse, axial."),
        "kt": (float, "--kt", "The stress concentration of a hole or notch, on an unwelded curve."),
        "mean_stress": (MeanStress, "--mean-stress", "The correction: goodman, or none for a weld."),
        "walker_exponent": (
            float,
            "--walker-exponent",
            f"For --mean-stress walker; {Detail.walker_exponent} by default.",
        ),
        "ultimate_mpa": (float, "--ultimate", "Ultimate strength in MPa; St3 has 400."),
        "yield_mpa": (float, "--yield", "Yield strength in MPa; St3 has 240."),
        "miner_limit": (float, "--miner-limit", "The damage sum that ends the life; 1 by default."),
        "partial_factor": (float, "--partial-factor", "Divides the S-N strength."),
        "lightly_loaded": (
            bool,
            "--lightly-loaded",
            "Ranges under 5 MPa are real, and the gauge is not dead.",
        ),
        "coating_hours": (float, "--coating-hours", "Working hours before the medium starts to act."),
        "wet_hours_per_season": (float, "--wet-hours", "Wet hours a season, parked too; they thin the wall."),
    },
    "Reading the file": {
        "modulus_mpa": (float, "--modulus", "Young's modulus in MPa, for strain; 200000 by default."),
        "gate_mpa": (float, "--gate", "Leave out ranges below this many MPa."),
    },
    "Cracks": {
        "crack_mm": (float, "--crack-mm", "Depth of a crack that was found."),
        "crack_length_mm": (float, "--crack-length-mm", "Its length on the surface, from tip to tip."),
        "crack_found_hours": (
            float,
            "--crack-found-hours",
            "The hour meter when it was found; now by default.",
        ),
        "crack_path": (CrackPath, "--crack-path", "A named path, in place of a realistic shape."),
        "crack_aspect": (float, "--crack-aspect", "Depth over half-length: 0.5, or 0.25 at a weld."),
        "growth_law": (GrowthLaw, "--growth-law", "A growth law in place of the material's own."),
        "detectable_crack_mm": (
            float,
            "--detectable-crack-mm",
            "The smallest crack that inspection finds; 2 by default.",
        ),
    },
    "Service": {
        "hours_used": (float, "--hours-used", "The hour meter now."),
        "inspected_hours": (float, "--inspected-hours", "The hour meter at the last clean inspection."),
        "season_hours": (float, "--season-hours", f"Hours a season; {Service.season_hours:g} by default."),
        "survival": (
            float,
            "--survival",
            f"Share that outlasts the design life; {Service.survival:g} by default.",
        ),
        "required_seasons": (
            float,
            "--required-seasons",
            f"The life that passes; {Service.required_seasons:g} by default.",
        ),
    },
    "Scatter": {
        "draws": (int, "--draws", f"Monte Carlo draws, {Scatter.draws} by default; 0 for none."),
        "seed": (int, "--seed", "The same seed gives the same draws."),
        "calibration_sd": (float, "--calibration-sd", "The calibration's relative SD; 0.03 by default."),
        "life_log10_sd": (float, "--life-log10-sd", "SD of log10 of the S-N life; 0.2 if not measured."),
        "growth_log10_sd": (
            float,
            "--growth-log10-sd",
            "SD of log10 of the growth time; 0.15 if not measured.",
        ),
    },
}
_OPTIONS = {
    name: (Annotated[kind | None, typer.Option(flag, help=text, rich_help_panel=panel)], None)
    for panel, options in _PANELS.items()
    for name, (kind, flag, text) in options.items()
}
DAMAGE_SETTINGS = ("curve", "medium", "static_stress_mpa", "mean_stress", "kt")


def detail_options(*names: str) -> Group:
    """These options, or all, as a dict of those that were given."""
    return Group({name: _OPTIONS[name] for name in names or _OPTIONS}, given)
