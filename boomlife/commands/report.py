"""Write a sprayer's test report from its campaign file."""

from pathlib import Path
from typing import Annotated

import typer

from boomlife.campaign.loading import load_campaign
from boomlife.commands.options.groups import JsonOption
from boomlife.commands.output.report import (
    LanguageOption,
    NoCacheOption,
    WorkOptions,
    folder_within,
    report_on,
)


def command(
    campaign: Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="A campaign.toml, or its folder.")],
    work: WorkOptions,
    out: Annotated[
        Path | None,
        typer.Option("--out", help="The folder to write. Default: report/ beside the campaign file."),
    ] = None,
    language: LanguageOption = "en",
    no_cache: NoCacheOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write a sprayer's test report: HTML, PDF, results.json and CSV tables.

    The exit status is 0 for a complete report, whatever its verdict, and 3 if a file had to be left out.
    """
    loaded = load_campaign(campaign)
    out = out or folder_within(loaded.folder, "report")
    report_on(loaded, out, language, work.writing_to(out, no_cache), as_json)
