"""Work out a spring tine, a hoist drive or a linkage."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.groups import given
from boomlife.commands.options.reading import PlotOption, ReadingOptions
from boomlife.commands.output import mechanisms as output
from boomlife.commands.output.table import write_columns
from boomlife.errors import InputError
from boomlife.mechanisms import files
from boomlife.mechanisms.hoist import run_hoist
from boomlife.mechanisms.linkage import move_linkage
from boomlife.mechanisms.tine import Tine, loaded_tine, recorded_tine
from boomlife.signals.opening import Reading
from boomlife.terminal import Outcome
from processing.cleaning import Cleaning

_tine = functools.partial(typer.Option, rich_help_panel="Tine")
_linkage = functools.partial(typer.Option, rich_help_panel="Linkage")


@dataclass(frozen=True)
class TineOptions:
    force_n: Annotated[float | None, _tine(help="The force on the tip, in place of the model's.")] = None
    angle_deg: Annotated[float | None, _tine(help="Its angle above straight back.")] = None
    pressure_mpa: Annotated[float | None, _tine(help="The pressure in the tube.")] = None
    recording: Annotated[
        Path | None, _tine(metavar="FILE", help="A recording of the model's one or two gauges.")
    ] = None
    unit: Annotated[str | None, _tine(help="The gauges' unit, if they give none or --scale is used.")] = None
    at_mm: Annotated[float | None, _tine(help="The section to record, from the tip; else the worst.")] = None


@dataclass(frozen=True)
class LinkageOptions:
    tolerance: Annotated[float | None, _linkage(help="The dwell's whole band, in m or degrees.")] = None
    synthesis: Annotated[bool, _linkage("--synthesise", help="Find links for the synthesis table.")] = False


def command(
    kind: Annotated[
        Literal["tine", "hoist", "linkage"], typer.Argument(metavar="KIND", help="tine, hoist or linkage.")
    ],
    of_tine: TineOptions,
    of_linkage: LinkageOptions,
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    path: Annotated[
        Path | None, typer.Argument(metavar="MODEL", help="A model file. Default: the example.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Write a recording (.parquet, .csv), or a linkage's motion (.csv).")
    ] = None,
    out_model: Annotated[
        Path | None, typer.Option(help="Write the example, or a synthesised linkage, as a model file.")
    ] = None,
    repeats: Annotated[int, typer.Option(help="Copies of a hoist's duty cycle in its recording.")] = 1,
    plot: PlotOption = None,
) -> Outcome:
    """Work out a curved bar (tine), a lumped drive (hoist) or a planar linkage.

    The recordings that --out writes for a tine and a hoist are ready for `boomlife life`.
    """
    for owner, options in (("tine", of_tine), ("linkage", of_linkage)):
        names = [name for name, value in vars(options).items() if value is not getattr(type(options), name)]
        if names and kind != owner:
            raise InputError(f"`{names[0]}`", f"it is for a {owner}, and this is a {kind}", "Leave it out")
    if repeats != 1 and not (kind == "hoist" and out):
        raise InputError("`repeats`", "it lengthens a hoist's recording", "Give it with hoist and --out")
    rate_hz = reading.options.rate_hz
    if kind == "hoist":  # --rate is that of the recording it writes
        reading = replace(reading, options=replace(reading.options, rate_hz=None))
    of_record = (reading, cleaning, of_tine.unit, of_tine.at_mm) != (Reading(), Cleaning(), None, None)
    if not of_tine.recording and of_record:
        cause = "only a tine's --recording takes the reading and cleaning options, --unit and --at-mm"
        raise InputError(kind, cause, "Leave them out")
    if not of_tine.recording and out and kind == "tine":
        raise InputError(out, "a tine's --out is made from its gauges", "Add --recording, or use --json")
    if out_model and path and not of_linkage.synthesis:
        raise InputError(out_model, "--out-model writes the example or a synthesis", "Leave it out, or MODEL")
    drawn: object
    source, text = path or files.example_path(kind), None
    if kind == "tine":
        tine = _run_tine(files.load(kind, files.TineFile, path), of_tine, reading, cleaning, out)
        result, findings, show, drawn = tine.result, tine.findings, output.show_tine, tine
    elif kind == "hoist":
        hoist = run_hoist(files.load(kind, files.HoistFile, path).changed(**given(rate_hz=rate_hz)))
        findings = [*hoist.findings, *(hoist.write(out, repeats) if out else ())]
        result, show, drawn = hoist.result, output.show_hoist, hoist
    else:
        moved = move_linkage(files.load(kind, files.LinkageFile, path), **vars(of_linkage))
        if out:
            write_columns(out, moved.columns(), [source])
        text = moved.model_text() if of_linkage.synthesis else None
        result, findings, show, drawn = moved.result, moved.findings, output.show_linkage, moved
    if out_model:
        files.write_model(text or source.read_text("utf-8"), out_model, source)
    if plot:
        from boomlife.mechanisms.figures import FIGURES

        FIGURES[kind](drawn).save(plot, inputs=filter(None, (source, of_tine.recording)))
    result = {"mechanism": kind, **result, "out": out, "out_model": out_model}
    return Outcome(result, findings, lambda: output.show_with_files(show, result))


def _run_tine(
    model: files.ModelFile[files.TineFile],
    options: TineOptions,
    reading: Reading,
    cleaning: Cleaning,
    out: Path | None,
) -> Tine:
    load = given(force_n=options.force_n, angle_deg=options.angle_deg, pressure_mpa=options.pressure_mpa)
    model = model.changed(**load)
    if options.recording is None:
        return loaded_tine(model)
    if "force_n" in load or ("angle_deg" in load and len(model.content.gauges) == 2):
        raise InputError(options.recording, "the gauges measure `force_n` and `angle_deg`", "Leave them out")
    if reading.channel is not None:
        raise InputError("`channel`", "the model names the channels", "Change them in its [[gauges]]")
    recording = reading.open(options.recording)
    return recorded_tine(model, recording, cleaning, unit=options.unit, at_mm=options.at_mm, out=out)
