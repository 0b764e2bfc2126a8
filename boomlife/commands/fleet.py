"""Report on every campaign under a folder, ranked by remaining life."""

from pathlib import Path
from typing import Annotated

import typer

from boomlife.campaign.loading import load_campaign
from boomlife.commands.output.report import (
    INCOMPLETE,
    LanguageOption,
    NoCacheOption,
    WorkOptions,
    folder_within,
    write_with_progress,
)
from boomlife.commands.output.verdict import fleet_headline
from boomlife.errors import explain
from boomlife.export import json_text
from boomlife.language import Language, use_language
from boomlife.pipeline.executors import ClusterError
from boomlife.report import fleet
from boomlife.report.render import rendered, write_together
from boomlife.report.semicolons import semicolon_tables
from boomlife.report.stored import Overview
from boomlife.report.tables import records_csv
from boomlife.terminal import Outcome, print_err, print_out, show_table
from daq.atomic import together


def _member(folder: Path, path: Path, out: Path, language: Language, work: WorkOptions) -> fleet.Member:
    relative = path.relative_to(folder)
    name = fleet.report_folder_name(relative)
    try:
        results = work.assess(load_campaign(path))
    except ClusterError:
        raise  # no other campaign would fare better
    except (ValueError, OSError) as error:
        return fleet.Member(relative.as_posix(), name, None, explain(error))
    document = write_with_progress(results, folder_within(out, name), language)
    return fleet.Member(relative.as_posix(), name, Overview.model_validate(document))


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Searched for campaign.toml at any depth.")],
    work: WorkOptions,
    out: Annotated[
        Path | None, typer.Option("--out", help="The folder to write. Default: DIR/fleet-report.")
    ] = None,
    language: LanguageOption = "en",
    no_cache: NoCacheOption = False,
) -> Outcome:
    """Write a report for every campaign under DIR, and an index ranked by remaining life.

    The exit status is 3 if a campaign or one of its files had to be left out.
    """
    campaigns, out = fleet.find_campaigns(folder), out or folder_within(folder, "fleet-report")
    work = work.writing_to(out, no_cache)
    with together():
        members = []
        for done, path in enumerate(campaigns, 1):
            print_err(f"{done} of {len(campaigns)}: {path}", "dim")
            members.append(_member(folder, path, out, language, work))
        members = fleet.ranked(members)
        records, findings = [fleet.member_record(each) for each in members], fleet.fleet_findings(members)
        complete = all(each.complete for each in members)
        result = {
            "format": fleet.FLEET_FORMAT,
            "format_version": fleet.FLEET_VERSION,
            "complete": complete,
            "sprayers": records,
        }
        with use_language(language):
            files = rendered(fleet.fleet_document(folder.resolve().name, members), "index")
        files |= {
            "fleet.json": json_text(result | {"findings": findings}),
            "fleet.csv": records_csv(list(records[0]), records),
        }
        write_together(out, files | semicolon_tables(files, out, language), campaigns)

    verdict = fleet_headline([each["verdict"] for each in records])

    def show() -> None:
        print_out(verdict, "bold")
        table = fleet.fleet_table(members)
        show_table(table.header, table.rows)
        print_out(f"Wrote {out / 'index.html'}")

    return Outcome(result, findings, show, 0 if complete else INCOMPLETE, verdict)
