"""Shorten a record for a test rig, keeping its damage on every gauge."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from boomlife.analysis.edit import RigEdit, rig_channels
from boomlife.analysis.life import gauge_from
from boomlife.campaign.loading import load_campaign
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.detail import DAMAGE_SETTINGS, detail_options
from boomlife.commands.options.reading import FileArgument, PlotOption, ReadingOptions
from boomlife.errors import InputError
from boomlife.pipeline.rig import campaign_channels
from boomlife.signals.opening import Reading
from boomlife.terminal import Outcome, print_out, show_table
from daq.store import writer_for
from processing.editing import Edit


def _figures(edit: Edit) -> dict[str, Any]:
    gauges = [
        {
            "name": name,
            "damage": edit.original_damage[name],
            "edited_damage": edit.edited_damage[name],
            "retained": share,
        }
        for name, share in edit.retained.items()
    ]
    times = {key: getattr(edit, key) for key in ("original_s", "edited_s", "saved_share", "kept_s")}
    return times | {"gauges": gauges}


def _show(edit: Edit, outs: Sequence[Path]) -> None:
    print_out(
        f"{edit.original_s:.6g} s cut to {edit.edited_s:.6g} s in {len(edit.kept_s)} "
        f"piece{'s' * (len(edit.kept_s) > 1)}: {edit.saved_share:.1%} of the time saved"
    )
    rows = (
        (name, edit.original_damage[name], edit.edited_damage[name], round(100 * share, 2))
        for name, share in edit.retained.items()
    )
    show_table(("Gauge", "Damage before", "Damage after, recounted", "Retained (%)"), rows)
    print_out(
        f"Wrote {', '.join(map(str, outs))}" if outs else "Give --out to write it as .csv or .rsp (RPC-III)."
    )


def command(
    file: FileArgument,
    settings: Annotated[dict[str, Any], detail_options(*DAMAGE_SETTINGS, "modulus_mpa", "gate_mpa")],
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    retain: Annotated[float, typer.Option("--retain", help="Share of the damage to keep, up to 1.")] = 0.9,
    gauges: Annotated[
        str | None,
        typer.Option(
            "--gauges", metavar="A,B...", help="Whose damage to keep. Default: all in stress or strain."
        ),
    ] = None,
    piece_s: Annotated[float, typer.Option("--piece", metavar="S", help="The shortest piece to keep.")] = 2.0,
    fade_s: Annotated[float, typer.Option("--fade", metavar="S", help="The length of each join.")] = 0.5,
    campaign: Annotated[
        Path | None, typer.Option("--campaign", help="Take the logger, channels and details from it.")
    ] = None,
    outs: Annotated[
        list[Path] | None,
        typer.Option(
            "--out", metavar="FILE", help="Write .csv, .rsp (RPC-III) or .parquet. May be repeated."
        ),
    ] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Cut all channels to the pieces that hold the damage, join them smoothly, and recount to prove it."""
    outs, inputs = list(dict.fromkeys(outs or ())), [file]
    for out in outs:
        writer_for(out)  # refuses an unknown ending before the long work
    if campaign is None:
        modulus_mpa, source = settings.pop("modulus_mpa", None), reading.open(file)
        names = [name.strip() for name in gauges.split(",")] if gauges else []
        channels = rig_channels(
            source, reading.indices(source), names, gauge_from(settings), modulus_mpa, cleaning
        )
    elif gauges or settings or reading != Reading():
        cause = "it already says how the file is read and what each gauge is"
        raise InputError(campaign, cause, "Leave out the options for reading, gauges and the detail")
    else:
        loaded = load_campaign(campaign)
        (source, channels), inputs = campaign_channels(loaded, file, cleaning), [file, *loaded.table_files()]
    rig = RigEdit(source, channels, {"retain": retain, "piece_s": piece_s, "fade_s": fade_s})
    for out in outs:
        rig.write(out, inputs)
    if plot:
        rig.figure().save(plot, inputs=inputs)
    return Outcome(_figures(rig.edit) | {"out": outs}, rig.findings, lambda: _show(rig.edit, outs))
