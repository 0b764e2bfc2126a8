"""Estimate the life at places that have no gauge, or plan where gauges should go."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from boomcore.findings import merge_findings
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.detail import DAMAGE_SETTINGS, detail_options
from boomlife.commands.options.numbers import rounded
from boomlife.commands.options.reading import PlotOption, ReadingOptions
from boomlife.commands.output.life import VERDICTS
from boomlife.commands.output.table import require_csv_name, write_columns
from boomlife.errors import InputError
from boomlife.places.advice import PlannedPlace, plan_gauges
from boomlife.places.lives import PlaceLife
from boomlife.places.single_file import PlacesResult, places_in_file, settings_of_places
from boomlife.places.table import read_stress_table
from boomlife.terminal import Outcome, cell_text, print_out, show_table
from daq.naming import some_of

_SETTINGS = detail_options(
    *DAMAGE_SETTINGS,
    *("campaign", "section", "loading", "ultimate_mpa", "yield_mpa", "lightly_loaded", "modulus_mpa"),
    *("hours_used", "season_hours", "required_seasons", "survival"),
)
_SHOWN_PLACES = 20


def command(
    settings: Annotated[dict[str, Any], _SETTINGS],
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    stresses: Annotated[
        Path,
        typer.Option(
            metavar="TABLE", help="A row for each place, its name first; a column for each load case."
        ),
    ],
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The gauges' recording.")] = None,
    gauges: Annotated[
        int | None, typer.Option(help="In place of FILE: plan where this many should go.")
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="CHANNEL", help="A channel to leave out, so that its place is estimated."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write every place as CSV.")] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Estimate the life at places that have no gauge, from a model's table of stresses.

    A place named like a channel is that gauge. The detail's options apply where the table gives none.
    """
    if out:
        require_csv_name(out)
    if (file is None) == (gauges is None):
        cure = "Give a FILE for the lives, or --gauges N to plan a test"
        raise InputError("places", "it takes either a recording or a number of gauges", cure)
    if reading.channel:
        cause = "every channel that the table names is used"
        raise InputError("--channel", cause, "Leave a gauge out with --without")
    table = read_stress_table(stresses)
    inputs = [each for each in (stresses, file, settings.get("campaign")) if each]
    if file is None:
        of_record = {"--plot": plot, "--without": without, "--modulus": settings.get("modulus_mpa")}
        if given := [flag for flag, value in of_record.items() if value]:
            raise InputError(given[0], "it needs a recording, and --gauges plans without one", "Leave it out")
        details = [each.gauge.detail for each in settings_of_places(table, settings)]
        planned, findings = plan_gauges(table, details, gauges or 0)
        _write(out, planned, inputs)
        plan = {
            "cases": table.cases,
            "gauges": [each.name for each in planned if each.gauge],
            "places": planned,
        }
        return Outcome(plan, merge_findings(table.findings, findings), lambda: _show_plan(planned))
    result = places_in_file(reading.open(file), table, cleaning=cleaning, without=without or (), **settings)
    _write(out, result.places, inputs)
    if plot:
        from boomlife.plots.places import places_figure

        places_figure(result.places, result.target_hours).save(plot, inputs=inputs)
    return Outcome(vars(result), result.findings, lambda: _show(result))


def _write(out: Path | None, rows: list[PlannedPlace] | tuple[PlaceLife, ...], inputs: list[Path]) -> None:
    if out:
        write_columns(
            out, {key.name: [getattr(row, key.name) for row in rows] for key in fields(rows[0])}, inputs
        )


def _show_plan(planned: list[PlannedPlace]) -> None:
    count = sum(bool(each.gauge) for each in planned)
    rows = [
        (each.name, each.gauge, each.position_m, round(each.severity, 2), round(100 * each.unseen_share))
        for each in planned[: count + _SHOWN_PLACES // 2]
    ]
    header = ("Place", "Gauge", "Position (m)", "Damage over the worst", "Unseen (%)")
    show_table(header, rows, "Where to put the gauges, and the most severe places without one")


def _band(place: PlaceLife) -> str | None:
    ends = (place.design_life_low_hours, place.design_life_high_hours)
    return " to ".join(cell_text(rounded(each, 2)) for each in ends) if place.source == "estimated" else None


def _show(result: PlacesResult) -> None:
    print_out(f"{len(result.places)} places, {len(result.cases)} load cases: {some_of(result.cases)}")
    checks = [
        (
            each.gauge,
            *(
                rounded(ratio, 3)
                for ratio in (each.range_ratio, each.damage_ratio, each.damage_ratio_slope_5)
            ),
            f"disagrees in {each.disagrees}"
            if each.disagrees
            else ""
            if each.checkable
            else "cannot be checked",
        )
        for each in result.checks
    ]
    title = "Each gauge from the others, predicted over measured"
    show_table(("Gauge", "Range", "Damage, slope 3", "Slope 5", ""), checks, title)
    print_out()
    shown = [each for n, each in enumerate(result.places) if n < _SHOWN_PLACES or each.source == "measured"]
    rows = [
        (
            each.name,
            each.source,
            *(rounded(figure, 3) for figure in (each.max_range_mpa, each.design_life_hours)),
            _band(each),
            VERDICTS[each.verdict][0] if each.source == "measured" else each.concern or "",
        )
        for each in shown
    ]
    show_table(
        ("Place", "Source", "Range (MPa)", "Design life (h)", "Band (h)", ""), rows, "Shortest life first"
    )
    if hidden := len(result.places) - len(shown):
        print_out(f"{hidden} more places are in --out and --json.")
    print_out(
        f"{VERDICTS[result.verdict][0]} against {result.target_hours:g} h. Only a gauge can pass or fail.",
        "bold",
    )
    if result.next_gauge:
        print_out(f"The best place for one more gauge: {result.next_gauge}")
