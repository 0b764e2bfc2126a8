"""The cleaning options, spelt once for every command that takes them."""

from typing import Annotated, Any

import typer

from boomlife.commands.options.groups import Group
from boomlife.commands.options.numbers import parse_interval
from processing.cleaning import Cleaning

MaxFrequencyOption = Annotated[
    float | None,
    typer.Option("--max-frequency", metavar="HZ", help="Look no higher than this; it is faster."),
]
ResolutionOption = Annotated[
    float, typer.Option("--resolution", metavar="HZ", help="The widest spacing of the spectral lines.")
]

_OPTIONS: dict[str, tuple[Any, str, str | None, str]] = {
    "windows_s": (list[str] | None, "--window", "START:END", "Keep only these seconds. May be repeated."),
    "despike": (bool, "--despike", None, "Replace spikes by straight lines."),
    "spike_threshold": (float, "--spike-threshold", "STEPS", "A spike's least height, in usual steps."),
    "spike_samples": (int, "--spike-samples", "N", "The widest spike."),
    "drift_s": (float | None, "--drift", "S", "Remove changes slower than this; keeps the static level."),
    "notch_hz": (float | None, "--notch", "HZ", "Remove mains hum."),
    "notch_harmonics": (int, "--notch-harmonics", "N", "Notches at multiples of it, counting the first."),
    "highpass_hz": (float | None, "--highpass", "HZ", "Zero-phase high-pass filter; removes the mean."),
    "lowpass_hz": (float | None, "--lowpass", "HZ", "Zero-phase low-pass filter."),
    "filter_order": (int, "--filter-order", "N", "The Butterworth filters' order on each pass."),
    "resample_hz": (float | None, "--resample", "HZ", "Bring the channels to this rate."),
}


def _option(name: str) -> tuple[Any, Any]:
    kind, flag, metavar, help_text = _OPTIONS[name]
    option = typer.Option(flag, metavar=metavar, help=help_text, rich_help_panel="Cleaning")
    return Annotated[kind, option], None if name == "windows_s" else getattr(Cleaning, name)


def _cleaning(windows_s: list[str] | None, **others: Any) -> Cleaning:
    return Cleaning(windows_s=tuple(parse_interval("--window", each) for each in windows_s or ()), **others)


CleaningOptions = Annotated[Cleaning, Group({name: _option(name) for name in _OPTIONS}, _cleaning)]
