"""Record an instrument on a serial port, with a live view of its damage."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from boomlife.analysis.life import gauge_from
from boomlife.commands.options.detail import DAMAGE_SETTINGS, detail_options
from boomlife.commands.options.groups import Group, JsonOption
from boomlife.errors import InputError
from boomlife.live.session import run_capture
from boomlife.live.setup import from_campaign, from_options
from boomlife.live.snapshot import REFUSED_KIND, Snapshot
from boomlife.signals.opening import Reading
from boomlife.terminal import Outcome, print_out, show_table
from daq.live import Recorder
from daq.options import Word
from daq.protocols import Settings
from daq.protocols.base import Model, ProtocolName

_PORT_PATIENCE_S = 3.0
_EXPORT_SUFFIXES = (".csv", ".parquet", ".txt")
_LIVE_ONLY = ("value", "clipping_now", "trace")


def _instrument(kind: Any, flag: str, help_text: str) -> tuple[Any, Any]:
    return Annotated[kind, typer.Option(flag, help=help_text, rich_help_panel="Instrument")], None


_INSTRUMENT_OPTIONS = {
    "protocol": (Annotated[ProtocolName, typer.Option(help="What the instrument speaks.")], ...),
    "baud": _instrument(int | None, "--baud", "Bits a second. Default: the protocol's usual rate."),
    "rate_hz": _instrument(float | None, "--rate", "Samples a second on each channel."),
    "channel_count": _instrument(int | None, "--channels", "How many, for words and dataq."),
    "model": _instrument(Model | None, "--model", "The instrument's model, for gsv and dataq."),
    "range_volts": _instrument(float | None, "--range-volts", "Input range of a DI-1120."),
    "word": _instrument(Word | None, "--word", "Word layout, for words."),
    "time_column": _instrument(str | None, "--time-column", "Field with the time, for lines."),
    "counter_column": _instrument(str | None, "--counter-column", "Field that counts lines."),
}


def _calibration(flag: str, help_text: str) -> Any:
    return typer.Option(flag, help=help_text, rich_help_panel="Calibration")


def command(
    port: Annotated[str, typer.Argument(metavar="PORT", help="COM3, /dev/ttyUSB0, or a pyserial URL.")],
    instrument: Annotated[Settings, Group(_INSTRUMENT_OPTIONS, Settings)],
    path: Annotated[Path, typer.Option("--out", help="The new recording. Any name will do.")],
    settings: Annotated[dict[str, Any], detail_options(*DAMAGE_SETTINGS)],
    duration_s: Annotated[
        float | None, typer.Option("--duration", help="Stop after so many seconds.")
    ] = None,
    plot: Annotated[bool, typer.Option("--plot", help="Open a scrolling scope as well.")] = False,
    simulated: Annotated[bool, typer.Option("--simulated", help="Label the recording as simulated.")] = False,
    as_json: JsonOption = False,
    no_reset: Annotated[
        bool,
        typer.Option(
            "--no-reset", help="Keep DTR low, so as not to reset an Arduino.", rich_help_panel="Instrument"
        ),
    ] = False,
    campaign: Annotated[
        Path | None, _calibration("--campaign", "Take channels, calibration and details.")
    ] = None,
    channel: Annotated[str | None, _calibration("--channel", "The gauge that these options are for.")] = None,
    offset: Annotated[float | None, _calibration("--offset", "Z in value = K (raw - Z).")] = None,
    scale: Annotated[float | None, _calibration("--scale", "K in value = K (raw - Z).")] = None,
) -> None:
    """Record an instrument on a serial port. Keys: z zeroes, m marks, e ends the marked span, q stops."""
    reading = Reading(channel=channel, offset=offset, scale=scale)
    if campaign is None:
        setup = from_options(reading, gauge_from(settings))
    elif settings or reading != Reading():
        cure = "Leave out the options for calibration and for the detail"
        raise InputError(campaign, "the campaign gives the calibration and the details", cure)
    else:
        setup, instrument = from_campaign(campaign, instrument, path)
    recorder = Recorder(
        port,
        instrument,
        path,
        duration_s=duration_s,
        conversions=setup.conversions,
        simulated=simulated or setup.simulated,
        raise_dtr=not no_reset,
        patience_s=_PORT_PATIENCE_S,
    )
    try:
        snapshot = _require_samples(run_capture(recorder, setup, port, scope=plot), recorder, port)
    except OSError:
        _require_written(recorder)  # a full disk can stop the analysis too, and is the news that matters
        raise
    result = {"out": path, "port": port, "protocol": instrument.protocol, **_result(snapshot)}
    Outcome(result, (*setup.findings, *snapshot.findings), lambda: _show(snapshot, path)).emit(as_json)
    _require_written(recorder)
    for finding in (each for each in snapshot.findings if each.kind == REFUSED_KIND):
        raise InputError(path, f"it is saved whole, but {finding.message.rstrip('.')}", "Then run the report")


def _require_written(recorder: Recorder) -> None:
    if recorder.failure:
        cause = f"the capture ended early ({recorder.failure}); what was written before that is valid"
        raise InputError(recorder.path, cause, "Free some space, and go on in a new file")


def _require_samples(snapshot: Snapshot | None, recorder: Recorder, port: str) -> Snapshot:
    if snapshot is None:
        recorder.path.unlink()  # it holds nothing, and would be in the way of the next try
        _require_written(recorder)
        cure = "Check its power, the cable and that this is its port"
        raise InputError(port, "the instrument sent nothing, so no recording was made", cure)
    if snapshot.trouble:
        _require_written(recorder)
        cause, cure = snapshot.trouble
        raise InputError(port, f"{cause}; they are kept in {recorder.path}", cure)
    return snapshot


def _result(snapshot: Snapshot) -> dict[str, Any]:
    counts = (
        "frames",
        "rate_hz",
        "measured_rate_hz",
        "received_bytes",
        "bad_frames",
        "overloads",
        "counter_gaps",
    )
    return {
        **{name: getattr(snapshot, name) for name in (*counts, "gaps", "markers")},
        "duration_s": snapshot.frames / snapshot.rate_hz if snapshot.rate_hz else None,
        "channels": [
            {name: value for name, value in asdict(signal).items() if name not in _LIVE_ONLY}
            for signal in snapshot.signals
        ],
    }


def _show(snapshot: Snapshot, out: Path) -> None:
    pace = (
        f" at {snapshot.rate_hz:.6g} Hz ({snapshot.frames / snapshot.rate_hz:.1f} s)"
        if snapshot.rate_hz
        else ""
    )
    print_out(f"Saved {out}: {snapshot.frames} frames{pace}")
    if out.suffix.lower() in _EXPORT_SUFFIXES:
        print_out("Despite its name it is a capture file. For other programs, use `boomlife convert`.")
    show_table(
        ["channel", "unit", "min", "max", "cycles", "damage", "life h"],
        ([s.name, s.unit, s.min, s.max, s.cycles, s.damage, s.life_hours] for s in snapshot.signals),
    )
    for marker in snapshot.markers:
        print_out(f"marker at {marker.time_s:.1f} s: {marker.name}")
