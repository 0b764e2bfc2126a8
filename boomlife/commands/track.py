"""The duty mix from a machine's own logs, and a recording's damage on its track."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from boomcore.findings import Finding
from boomlife.analysis.track_damage import TrackDamage, clock_offset, damage_on_track
from boomlife.analysis.track_usage import Usage, usage_of
from boomlife.commands.options.cleaning import CleaningOptions
from boomlife.commands.options.detail import DAMAGE_SETTINGS, detail_options
from boomlife.commands.options.numbers import rounded
from boomlife.commands.options.reading import PlotOption, ReadingOptions, open_cleaned
from boomlife.errors import InputError
from boomlife.terminal import Outcome, print_out, show_table
from daq import read_tracks
from daq.atomic import together, write_atomically
from processing.usage.motion import UsageRules

_LOG, _DAMAGE = "Reading the log", "Damage on the track"


def _option(flag: str, text: str, panel: str) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=panel)


@dataclass(frozen=True)
class LogOptions:
    dbc: Annotated[Path | None, _option("--dbc", "Decodes the CAN frames of an MF4 log.", _LOG)] = None
    latitude: Annotated[str | None, _option("--latitude", "The channel or CAN signal of latitude.", _LOG)] = (
        None
    )
    longitude: Annotated[
        str | None, _option("--longitude", "The channel or CAN signal of longitude.", _LOG)
    ] = None
    speed_channel: Annotated[str | None, _option("--speed-channel", "The speed over ground.", _LOG)] = None
    work_channel: Annotated[str | None, _option("--work-channel", "Above 0 while spraying.", _LOG)] = None


@dataclass(frozen=True)
class RuleOptions:
    band_kmh: Annotated[float, _option("--band", "The width of a speed band in km/h.", _LOG)] = (
        UsageRules.band_kmh
    )
    idle_kmh: Annotated[float, _option("--idle-speed", "Below this km/h it stands.", _LOG)] = (
        UsageRules.idle_kmh
    )
    transport_kmh: Annotated[
        float, _option("--transport-speed", "Without a work state, above this km/h is transport.", _LOG)
    ] = UsageRules.transport_kmh


@dataclass(frozen=True)
class RunOptions:
    recording: Annotated[Path | None, _option("--recording", "Stress or strain on this track.", _DAMAGE)] = (
        None
    )
    clock_offset_s: Annotated[
        float | None,
        _option(
            "--clock-offset", "Seconds from the first fix to the first sample. Default: estimated.", _DAMAGE
        ),
    ] = None
    width_m: Annotated[
        float | None, _option("--width", "Working width in m. Default: the log's.", _DAMAGE)
    ] = None
    geojson: Annotated[Path | None, _option("--geojson", "Write the damage on the way.", _DAMAGE)] = None


def _show_usage(usage: Usage) -> None:
    print_out(
        f"{usage.logs} log(s), {usage.fixes} fixes: {usage.distance_km:.2f} km in "
        f"{usage.duration_s / 3600:.3g} h, of which {usage.logged_s / 3600:.3g} h are logged."
    )
    source = f", from {usage.work_source}" if usage.work_source else " from speed and turn rate"
    print_out(f"The work state is {usage.work_state}{source}.")
    if usage.folds_per_hour:
        print_out(f"Folds: {usage.folds:g}, or {usage.folds_per_hour:.2g} in an hour of motion.\n")
    else:
        print_out("The folds cannot be told: no change between spraying and a road journey is logged.\n")
    rows: list[tuple[object, ...]] = []
    for activity in usage.activities:
        bands = [each for each in usage.bands if each.activity == activity.name != "idle"]
        parts: list[tuple[str, str, Any]] = [("", f"{b.low_kmh:g} to {b.high_kmh:g}", b) for b in bands]
        for name, speeds, part in [(activity.name, "all", activity), *parts]:
            share = round(100 * part.duration_s / usage.logged_s, 1)
            rows.append((name, speeds, round(part.duration_s / 60, 1), share, round(part.distance_km, 2)))
    show_table(("Activity", "Speed (km/h)", "Time (min)", "Time (%)", "Way (km)"), rows)
    print_out(f"\n{usage.toml()}")


def _show_damage(placed: TrackDamage) -> None:
    print_out(
        f"{placed.channel}: damage {placed.damage:.4g}, {100 * placed.placed_share:.0f} % of it on the "
        f"track, at a clock offset of {placed.clock.offset_s:g} s ({placed.clock.source}).\n"
    )
    rows = [
        (
            band.activity,
            f"{band.low_kmh:g} to {band.high_kmh:g}",
            round(band.duration_s),
            round(100 * band.share, 1),
            *(rounded(d, 3) for d in (band.damage_per_hour, band.damage_per_km, band.damage_per_hectare)),
        )
        for band in placed.bands
    ]
    show_table(
        ("Activity", "Speed (km/h)", "Time (s)", "Damage (%)", "Per hour", "Per km", "Per hectare"), rows
    )
    print_out(
        f"\nThe worst 1 % of the way, {placed.worst_way_m:.0f} m, does {100 * placed.worst_way_share:.1f} % "
        "of the damage."
    )
    print_out(placed.sentence() or f"No advice on speed: {placed.no_advice}.", "bold")


def _require_sensible(run: RunOptions, settings: dict[str, Any], toml: Path | None) -> None:
    needing = [name for name, value in (asdict(run) | settings).items() if value is not None]
    if needing and not run.recording:
        raise InputError(f"`{needing[0]}`", "it concerns a recording", "Give one with `recording`")
    for path, endings in ((toml, (".toml", ".txt")), (run.geojson, (".geojson", ".json"))):
        if path and path.suffix.lower() not in endings:
            raise InputError(path, "its ending names another format", f"End the name with {endings[0]}")


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="LOG", help="NMEA, GPX, ISOXML, MF4 or a recording; or folders or zips of them."
        ),
    ],
    log: LogOptions,
    rules: RuleOptions,
    run: RunOptions,
    settings: Annotated[
        dict[str, Any], detail_options(*DAMAGE_SETTINGS, "campaign", "modulus_mpa", "gate_mpa")
    ],
    cleaning: CleaningOptions,
    reading: ReadingOptions,
    out: Annotated[Path | None, typer.Option("--out", help="Write the campaign's lines as TOML.")] = None,
    plot: PlotOption = None,
) -> Outcome:
    """The time spent spraying, turning, in transport and idle, by speed, and the campaign's lines for it.

    With --recording, also where and at what speed its damage is done. The options for reading and cleaning
    a file then concern the recording.
    """
    _require_sensible(run, settings, out)
    same_file = any(run.recording and run.recording.resolve() == each.resolve() for each in files)
    options = asdict(reading.options) if same_file or not run.recording else {}
    usage = usage_of(read_tracks(files, **asdict(log), **options), UsageRules(**asdict(rules)))
    findings: list[Finding] = list(usage.findings)
    result, placed = usage.to_dict() | {"out": out}, None
    if run.recording:
        if usage.logs > 1:
            raise InputError(files[0], f"{usage.logs} logs were found", "Give the one log of this recording")
        [track], [motion] = usage.tracks, usage.motions
        signal = open_cleaned(run.recording, reading, cleaning)
        damage, counted = signal.damage(events=0, **settings), signal.cycles().summary
        clock = clock_offset(track, motion, counted, run.clock_offset_s, same_file=same_file)
        if clock.offset_s is not None or run.geojson:
            gauge: dict[str, Any] = {"channel": damage.channel, "valid_s": damage.duration_s}
            placed = damage_on_track(
                track,
                motion,
                damage.timeline,
                clock,
                gauge_findings=damage.findings,
                width_m=run.width_m,
                **gauge,
            )
        findings += [*damage.findings, *(placed.findings if placed else [clock.finding])]
        result |= {"clock": clock, "on_track": placed.to_dict() if placed else None}
    inputs = [path for path in (*files, log.dbc, run.recording, settings.get("campaign")) if path]
    with together():
        if out:
            write_atomically(out, usage.toml(), inputs=inputs)
        if plot:
            (placed or usage).plot(plot, inputs=inputs)
        if placed and run.geojson:
            write_atomically(run.geojson, placed.geojson(), inputs=inputs)

    def show() -> None:
        _show_usage(usage)
        if placed:
            _show_damage(placed)

    return Outcome(result, findings, show)
