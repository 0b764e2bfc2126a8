"""Show a recording's format, channels and quality."""

from typing import Any

from boomlife.commands.options import FileArgument, JsonOption, Reading, reads_files
from boomlife.findings import gather
from boomlife.pipeline.scan import plan_for, scan
from boomlife.pipeline.summary import ChannelSummary
from boomlife.terminal import finish, progress_bar, say, show_table
from daq.recording import Recording

_HEADER = ("", "channel", "unit", "rate, Hz", "samples", "invalid", "min", "max", "mean", "duration, s")


def _row(summary: ChannelSummary) -> dict[str, Any]:
    return {
        "name": summary.name,
        "unit": summary.unit,
        "rate_hz": summary.timing.rate_hz,
        **{key: getattr(summary.statistics, key) for key in ("samples", "invalid", "min", "max", "mean")},
        "duration_s": summary.timing.duration_s,
    }


def _show(recording: Recording, rows: dict[int, dict[str, Any]]) -> None:
    simulated = " (simulated data)" if recording.metadata.get("simulated") == "true" else ""
    say(f"{recording.path}: {recording.format}{simulated}", "bold")
    show_table(_HEADER, [(index + 1, *row.values()) for index, row in rows.items()])
    if recording.markers:
        say()
        show_table(("marker", "time, s"), [(marker.name, marker.time_s) for marker in recording.markers])


@reads_files
def command(file: FileArgument, as_json: JsonOption = False, *, reading: Reading) -> None:
    """Show a recording's format and channels, and whether it can be trusted."""
    recording = reading.open(file)
    indices = reading.indices(recording)
    with progress_bar(f"Reading {file.name}") as progress:
        summaries = scan(recording, [plan_for(index) for index in indices], progress)
    rows = dict(zip(indices, map(_row, summaries), strict=True))
    result = {
        "format": recording.format,
        "channels": list(rows.values()),
        "markers": recording.markers,
        "metadata": recording.metadata,
    }
    findings = gather(recording.findings, *(summary.findings for summary in summaries))
    finish(result, findings, as_json, lambda: _show(recording, rows))
