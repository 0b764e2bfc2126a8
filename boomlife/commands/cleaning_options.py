"""The cleaning options, spelt once for every command that takes them."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import fields
from typing import Annotated, Any

import typer

from boomlife.errors import InputError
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
    "filter_order": (int, "--filter-order", "N", "Of the Butterworth filters, on each pass."),
    "resample_hz": (float | None, "--resample", "HZ", "Bring the channels to this rate."),
}


def parse_interval(option: str, text: str) -> tuple[float, float]:
    """LOW:HIGH, where a missing end is open."""
    try:
        low, high = text.split(":")
        return float(low or 0), float(high or math.inf)
    except ValueError:
        cure = "Give two numbers with a colon between them, such as 1.5:20, or leave one out"
        raise InputError(option, f"{text!r} is no interval", cure) from None


def _parameter(name: str) -> inspect.Parameter:
    kind, flag, metavar, help_text = _OPTIONS[name]
    option = typer.Option(flag, metavar=metavar, help=help_text, rich_help_panel="Cleaning")
    default = None if name == "windows_s" else getattr(Cleaning, name)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
    )


def cleans(function: Callable[..., None]) -> Callable[..., None]:
    """Give a command the cleaning options, delivered as its keyword-only `cleaning` argument."""

    @functools.wraps(function)
    def with_options(**arguments: Any) -> None:
        chosen = {field.name: arguments.pop(field.name) for field in fields(Cleaning)}
        chosen["windows_s"] = tuple(parse_interval("--window", each) for each in chosen["windows_s"] or ())
        function(**arguments, cleaning=Cleaning(**chosen))

    own = [each for each in inspect.signature(function).parameters.values() if each.name != "cleaning"]
    with_options.__signature__ = inspect.Signature([*own, *map(_parameter, _OPTIONS)])  # type: ignore[attr-defined]
    return with_options
