"""Work out the life of a boom from a record, or from one stress amplitude."""

import functools
from pathlib import Path
from typing import Annotated, Any

import typer

from boomlife.analysis.life import LifeSettings
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.detail import detail_options
from boomlife.commands.options.groups import given
from boomlife.commands.options.reading import PlotOption, ReadingOptions, open_cleaned
from boomlife.commands.output.life import headline, show_assessment
from boomlife.errors import InputError
from boomlife.signals.opening import Reading
from boomlife.terminal import Outcome
from processing.cleaning import Cleaning

_option = functools.partial(typer.Option, rich_help_panel="One amplitude, in place of FILE")


def command(
    settings: Annotated[dict[str, Any], detail_options()],
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A recording of stress or strain.")
    ] = None,
    peak_mpa: Annotated[float | None, _option("--peak", help="Peak stress in MPa.")] = None,
    ratio: Annotated[float | None, _option(help="Valley over peak; 0.1 by default.")] = None,
    frequency_hz: Annotated[
        float | None, _option("--frequency", help="Cycles a second; 1 by default.")
    ] = None,
    plot: PlotOption = None,
) -> Outcome:
    """Work out the life of a boom from a record that repeats, or by the published one-amplitude method."""
    swing = given(peak_mpa=peak_mpa, ratio=ratio, frequency_hz=frequency_hz)
    of_record = settings.keys() & {"modulus_mpa", "gate_mpa", "lightly_loaded"}
    if file and swing:
        raise InputError(
            file, "--peak, --ratio and --frequency describe another load", "Give them or the file"
        )
    elif file:
        life = open_cleaned(file, reading, cleaning).life(**settings)
    elif peak_mpa is None:
        raise InputError("life", "no load is given", "Give a FILE, or --peak MPA --ratio R --frequency HZ")
    elif of_record or (reading, cleaning) != (Reading(), Cleaning()):
        raise InputError("--peak", "options for a record are given, but no file", "Leave them out")
    else:
        life = LifeSettings.of(settings).one_amplitude_life(**swing)
    if plot:
        life.plot(plot, inputs=filter(None, (file, settings.get("campaign"))))
    return Outcome(life.to_dict(), life.findings, lambda: show_assessment(life), verdict=headline(life))
