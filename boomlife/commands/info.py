"""Show the format, channels and quality of a recording, or of many in one table."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from boomcore.findings import Finding, merge_findings
from boomcore.units import mpa_per
from boomlife.commands.options.reading import ReadingOptions
from boomlife.errors import InputError, explain
from boomlife.pipeline.overview import scan_side_by_side, silent_gauges
from boomlife.signals.opening import Reading
from boomlife.signals.summary import ChannelSummary
from boomlife.terminal import Outcome, print_out, show_table
from daq.dump_names import list_dumps
from daq.naming import some_of
from daq.recording import Recording
from processing.quality.monitor import short_record_findings, yield_findings

_STATISTICS = ("samples", "invalid", "min", "max", "mean")
_COLUMNS = {
    "name": "channel",
    "unit": "unit",
    "rate_hz": "rate, Hz",
    **{key: key for key in _STATISTICS},
    "duration_s": "duration, s",
}


def _row(summary: ChannelSummary) -> dict[str, Any]:
    return {
        "name": summary.name,
        "unit": summary.unit,
        "rate_hz": summary.timing.rate_hz,
        **{key: getattr(summary.statistics, key) for key in _STATISTICS},
        "duration_s": summary.timing.duration_s,
        "mean_rate_hz": summary.timing.rate_hz,  # the same figure, under the key that scripts may use
    }


def _findings(summary: ChannelSummary, yield_mpa: float | None) -> tuple[Finding, ...]:
    """The checks that concern a life are made on gauges only."""
    if yield_mpa is None and mpa_per(summary.unit) != 1:
        return summary.findings
    from lifecalc import Steel  # only here, so that `info` on raw counts starts without it

    statistics, duration_s = summary.statistics, summary.valid_duration_s
    return merge_findings(
        summary.findings,
        yield_findings(statistics.min, statistics.max, Steel.yield_mpa if yield_mpa is None else yield_mpa),
        short_record_findings(duration_s) if duration_s else (),
        channel=summary.name,
    )


def _show(recording: Recording, rows: dict[int, dict[str, Any]]) -> None:
    simulated = " (simulated data)" if recording.simulated else ""
    print_out(f"{recording.path}: {recording.format}{simulated}", "bold")
    show_table(
        ("", *_COLUMNS.values()),
        [(index + 1, *(row[key] for key in _COLUMNS)) for index, row in rows.items()],
    )
    if recording.markers:
        print_out()
        show_table(("marker", "time, s"), [(marker.name, marker.time_s) for marker in recording.markers])


def _one(file: Path, reading: Reading, yield_mpa: float | None) -> tuple[Outcome, list[ChannelSummary]]:
    recording = reading.open(file)
    indices = reading.indices(recording)
    summaries, shared = scan_side_by_side(recording, reading)
    rows = dict(zip(indices, map(_row, summaries), strict=True))
    result = {
        "format": recording.format,
        "channels": list(rows.values()),
        "markers": recording.markers,
        "metadata": recording.metadata,
    }
    own = (_findings(summary, yield_mpa) for summary in summaries)
    findings = merge_findings(recording.findings, *own, shared)
    return Outcome(result, findings, lambda: _show(recording, rows)), summaries


def _recordings_in(path: Path, reading: Reading) -> list[Path]:
    """A folder of nothing but the field logger's dumps is one recording, as for every other command."""
    if not os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises where access is denied)
        return [path]
    dumps = list_dumps(path)
    if dumps and (reading.options.join or reading.options.table is not None):
        return [path]
    from boomlife.campaign.finding_runs import candidates

    if not (files := candidates(path)):
        raise InputError(path, "it holds no recordings", "Give a recording, or the folder that it lies in")
    return [path] if set(files) == set(dumps) else files


def _file_row(label: str, file: dict[str, Any], findings: Sequence[Finding]) -> tuple[object, ...]:
    if not (channels := file["channels"]):
        return label, *[None] * 5, "cannot be read"
    rates = sorted({float(f"{each['rate_hz']:.6g}") for each in channels if each["rate_hz"]})
    faults = []
    for kind in dict.fromkeys(each.kind for each in findings if each.severity != "note"):
        names = list(dict.fromkeys(each.channel for each in findings if each.kind == kind and each.channel))
        where = "all" if len(names) == len(channels) > 1 else some_of(names, 3)
        faults.append(f"{kind} [{where}]" if names else kind)
    return (
        label,
        file["format"],
        len(channels),
        f"{rates[0]:g} to {rates[-1]:g}" if len(rates) > 1 else next(iter(rates), None),
        max((each["duration_s"] for each in channels if each["duration_s"] is not None), default=None),
        sum(each["invalid"] for each in channels),
        some_of(faults, 3) or None,
    )


def _many(paths: Sequence[Path], reading: Reading, yield_mpa: float | None) -> Outcome:
    names_differ = len({path.name for path in paths}) == len(paths)
    files: list[dict[str, Any]] = []
    scanned: list[tuple[list[ChannelSummary], list[Finding]]] = []
    for path in paths:
        try:
            outcome, summaries = _one(path, reading, yield_mpa)
            file, own = {**outcome.result, "error": None}, list(outcome.findings)
        except (ValueError, OSError) as error:
            file = {"format": None, "channels": [], "markers": [], "metadata": {}, "error": explain(error)}
            summaries, own = [], [Finding("file_unreadable", explain(error))]
        files.append({"file": path, **file})
        scanned.append((summaries, own))
    rows, findings = [], list[Finding]()
    for path, file, (_, own), silent in zip(paths, files, scanned, silent_gauges(scanned), strict=True):
        label = path.name if names_differ else str(path)
        rows.append(_file_row(label, file, own + silent))
        findings += merge_findings(own, silent, run=label)
    if all(each["error"] for each in files):
        raise ValueError("\n".join(each["error"] for each in files[:10]))
    formats = {each["format"] for each in files if each["format"]}
    result: dict[str, Any] = {
        "format": formats.pop() if len(formats) == 1 else None,
        "channels": [{**row, "file": each["file"]} for each in files for row in each["channels"]],
        "markers": [],
        "metadata": {},
        "files": files,
    }
    header = ("file", "format", "channels", "rate, Hz", "duration, s", "invalid", "look at")
    return Outcome(result, findings, lambda: show_table(header, rows))


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE", help="Recordings in any supported format, or folders.")
    ],
    reading: ReadingOptions,
    yield_mpa: Annotated[
        float | None,
        typer.Option(
            "--yield",
            help="Take the values as MPa and check them against this. Default: St3's 240, for channels in "
            "MPa.",
        ),
    ] = None,
) -> Outcome:
    """Show a recording's format and channels, and whether it can be trusted.

    A folder, or several files, gives one table with a row for each file.
    """
    paths = list(dict.fromkeys(path for each in files for path in _recordings_in(each, reading)))
    if len(files) == 1 and paths == files:
        return _one(paths[0], reading, yield_mpa)[0]
    return _many(paths, reading, yield_mpa)
