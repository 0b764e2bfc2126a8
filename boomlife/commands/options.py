"""Options that many commands share, spelt once."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from boomlife.errors import InputError
from daq.opening import open_recording
from daq.options import ReadOptions, TimeUnit, Word
from daq.recording import Recording

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A recording in any supported format.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
PlotOption = Annotated[Path | None, typer.Option("--plot", help="Also draw it, as .png, .svg or .pdf.")]


@dataclass(frozen=True)
class Reading:
    """How the user asked for a FILE to be read."""

    options: ReadOptions
    channel: str | None = None
    offset: float | None = None
    scale: float | None = None

    def open(self, path: Path) -> Recording:
        """Open the file. --offset and --scale act on --channel, or on every channel without it."""
        recording = open_recording(path, **asdict(self.options))
        if self.offset is None and self.scale is None:
            return recording
        scale, offset = self.line(path)
        chosen = self.indices(recording)
        recording.forget_calibration(chosen)
        recording.channels = tuple(
            replace(
                channel,
                scale=channel.scale * scale,
                offset=channel.offset + offset / channel.scale,
                unit=channel.unit if self.scale is None else None,
            )
            if index in chosen
            else channel
            for index, channel in enumerate(recording.channels)
        )
        return recording

    def line(self, source: Path) -> tuple[float, float]:
        """--scale and --offset, checked."""
        offset, scale = self.offset or 0.0, 1.0 if self.scale is None else self.scale
        if not (math.isfinite(offset) and math.isfinite(scale) and scale):
            cure = "Give finite numbers and a scale other than zero"
            raise InputError(source, f"--offset {offset} --scale {scale} is no calibration", cure)
        return scale, offset

    def indices(self, recording: Recording) -> list[int]:
        """The index of --channel, or all of them."""
        if self.channel is None:
            return list(range(len(recording.channels)))
        return [recording.index_of(self.channel)]


def _option(name: str, kind: Any, flag: str, help_text: str, default: Any = None) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(flag, help=help_text, rich_help_panel="Reading the file")]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


_READING_OPTIONS = (
    _option("channel", str | None, "--channel", "Channel name, or number from 1 (time columns not counted)."),
    _option("rate_hz", float | None, "--rate", "Sample rate in Hz."),
    _option("offset", float | None, "--offset", "Z in value = K (raw - Z)."),
    _option("scale", float | None, "--scale", "K in value = K (raw - Z)."),
    _option("channel_count", int | None, "--channels", "Channels in a legacy dump."),
    _option("word", Word | None, "--word", "Word layout of a legacy dump."),
    _option("header_bytes", int | None, "--header-bytes", "Bytes to skip at the start of a legacy dump."),
    _option("join", bool, "--join", "Read a DATA folder's files as one record.", False),
    _option("encoding", str | None, "--encoding", "Text encoding, such as cp1251."),
    _option("separator", str | None, "--separator", "Column separator."),
    _option("decimal", Literal[".", ","] | None, "--decimal", "Decimal mark."),
    _option("date_order", Literal["dmy", "mdy"] | None, "--date-order", "Order of day and month in dates."),
    _option("time_column", str | None, "--time-column", "Name or number of the time column, or 'none'."),
    _option("time_unit", TimeUnit | None, "--time-unit", "Unit of the time column."),
    _option("invalid_value", float | None, "--invalid-value", "A number that marks invalid samples."),
    _option("table", str | None, "--table", "Which sheet, table or run to read: a name or a number."),
)


def reads_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options, delivered as its keyword-only `reading` argument."""

    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        options = ReadOptions(**{field.name: arguments.pop(field.name) for field in fields(ReadOptions)})
        chosen = {name: arguments.pop(name) for name in ("channel", "offset", "scale")}
        command(**arguments, reading=Reading(options, **chosen))

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    parameters = [*own, *_READING_OPTIONS]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options
