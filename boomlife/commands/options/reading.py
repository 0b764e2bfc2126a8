"""Options that many commands share, spelt once."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from boomlife.commands.options.groups import Group
from boomlife.picture_names import picture_name
from boomlife.signals.opening import Reading
from boomlife.signals.spec import SignalSpec
from daq.options import ReadOptions, TimeUnit, Word

if TYPE_CHECKING:
    from boomlife.api import Signal
    from processing.cleaning import Cleaning

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A recording in any supported format.")]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", help="Also draw it, as .png, .svg or .pdf.", callback=picture_name)
]


def _option(kind: Any, flag: str, help_text: str, default: Any = None) -> tuple[Any, Any]:
    return Annotated[kind, typer.Option(flag, help=help_text, rich_help_panel="Reading the file")], default


_READING_OPTIONS = {
    "channel": _option(str | None, "--channel", "Channel name, or number from 1 (time columns not counted)."),
    "rate_hz": _option(float | None, "--rate", "Sample rate in Hz."),
    "offset": _option(float | None, "--offset", "Z in value = K (raw - Z)."),
    "scale": _option(float | None, "--scale", "K in value = K (raw - Z)."),
    "channel_count": _option(int | None, "--channels", "Channels in a logger dump."),
    "word": _option(Word | None, "--word", "Word layout of a logger dump."),
    "header_bytes": _option(int | None, "--header-bytes", "Bytes to skip at the start of a logger dump."),
    "join": _option(bool, "--join", "Read a DATA folder's files as one record.", False),
    "encoding": _option(str | None, "--encoding", "Text encoding, such as cp1251."),
    "separator": _option(str | None, "--separator", "Column separator."),
    "decimal": _option(Literal[".", ","] | None, "--decimal", "Decimal mark."),
    "date_order": _option(Literal["dmy", "mdy"] | None, "--date-order", "Order of day and month in dates."),
    "time_column": _option(str | None, "--time-column", "Name or number of the time column, or 'none'."),
    "time_unit": _option(TimeUnit | None, "--time-unit", "Unit of the time column."),
    "invalid_value": _option(float | None, "--invalid-value", "A number that marks invalid samples."),
    "table": _option(str | None, "--table", "Which sheet, table or run to read: a name or a number."),
}


def _reading(channel: str | None, offset: float | None, scale: float | None, **options: Any) -> Reading:
    return Reading(ReadOptions(**options), channel, offset, scale)


_TABLE_OPTIONS = {
    "table": _option(str | None, "--table", "Which sheet or table: a name or a number."),
    **{name: _READING_OPTIONS[name] for name in ("encoding", "separator", "decimal")},
}
ReadingOptions = Annotated[Reading, Group(_READING_OPTIONS, _reading)]
TableOptions = Annotated[ReadOptions, Group(_TABLE_OPTIONS, ReadOptions)]


def open_cleaned(file: Path, reading: Reading, cleaning: "Cleaning") -> "Signal":
    from boomlife.api import Signal  # not at the top, so that `info` starts without the life models

    recording = reading.open(file)
    return Signal(recording, SignalSpec.of(recording, recording.index_of(reading.channel), cleaning=cleaning))
