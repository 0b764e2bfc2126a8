"""Write or extend a commented campaign.toml for the recordings in a folder."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from boomlife.campaign.drafting import Draft, Given, draft_campaign
from boomlife.commands.options.reading import ReadingOptions
from boomlife.errors import InputError
from boomlife.language import Language
from boomlife.terminal import Outcome, print_out


def _in_folder(table: Path | None, folder: Path) -> Path | None:
    """A list is looked for where the command runs, and then beside the recordings."""
    return folder / table if table and not table.exists() and (folder / table).exists() else table


def _show(draft: Draft) -> None:
    if draft.is_new:
        print_out(f"Wrote {draft.path} (runs: {len(draft.runs)}).")
    elif draft.written:
        print_out(f"Updated {draft.path} (runs: {len(draft.runs)}, of which new: {len(draft.added_runs)}).")
    else:
        print_out(f"{draft.path} is left as it is: there is nothing to add.")
    if draft.blank_lists:
        flags = " ".join(f"--{path.stem} {path.name}" for path in draft.blank_lists)
        names = " and ".join(map(str, draft.blank_lists))
        print_out(f"Fill in {names}, then: boomlife init {draft.path.parent} {flags}")
    print_out(f"Complete the campaign's FILL IN lines, then: boomlife report {draft.path}")


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of one sprayer's recordings.")],
    reading: ReadingOptions,
    gauges: Annotated[
        Path | None,
        typer.Option(
            metavar="TABLE", help="A list of gauges: name, curve, position_m, gauge_factor, section..."
        ),
    ] = None,
    runs: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="A list of runs: file, speed_kmh, surface, duty, share..."),
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Where a list and the campaign differ, take the list's value.")
    ] = False,
    language: Annotated[
        Language, typer.Option("--language", "--lang", help="The language of the lists to fill in.")
    ] = "en",
) -> Outcome:
    """Write a commented campaign.toml for the recordings in DIR and DIR/DATA, or add the new ones to it.

    The lists are CSV files or workbooks, with English or Ukrainian headings. Without them, it writes lists to
    fill in. Reading options are saved, and --offset with --scale become the gauges' calibration in MPa.
    """
    if reading.channel is not None:
        raise InputError(
            "--channel", "init lists every channel", "Delete the unwanted ones from the file it writes"
        )
    if reading.offset is not None and reading.scale is None:
        raise InputError(
            "--offset", "it is only half of a calibration", "Give --scale too, in MPa for one count"
        )
    options = {
        key: each for key, each in asdict(reading.options).items() if each is not None and each is not False
    }
    line = None if reading.scale is None else reading.line(folder)
    lists = _in_folder(gauges, folder), _in_folder(runs, folder)
    draft = draft_campaign(folder, Given(options, line, *lists, update, language))
    result = {
        "campaign": draft.path,
        "runs": draft.runs,
        "added_runs": draft.added_runs,
        "lists": draft.blank_lists,
    }
    return Outcome(result, draft.findings, lambda: _show(draft))
