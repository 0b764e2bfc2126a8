"""What the machine's own logs add: the season's duty mix, and where and at what speed the damage is done."""

from collections.abc import Iterator

from boomlife.analysis.track_damage import TrackDamage
from boomlife.campaign.tracks import band_of
from boomlife.language import current_language, tr
from boomlife.pipeline.results import GaugeResult, Results, RunTrack, SeasonResult
from boomlife.plots.track import PASSING_S
from boomlife.report.document import Block, Heading, Paragraph, table_of
from boomlife.report.render import picture
from boomlife.report.wording import UNKNOWN, number, percent, term

_RUNS_DRAWN = 2


def duty_words(duty: str | None) -> str:
    if (speed_kmh := band_of(duty)) is not None:
        return tr("spraying at {speed} km/h", speed=number(speed_kmh))
    return tr("no track") if duty is None else term(duty)


def track_pages(results: Results) -> Iterator[Block]:
    if results.season:
        yield from _season(results.season, results.worst)
    if not results.tracks:
        return
    gauge = results.worst or results.gauges[0]
    yield Heading(tr("Damage on the track"))
    yield table_of(
        results.tracks,
        ("t", tr("Run"), lambda each: each.run),
        ("n", tr("Clock offset, s"), _offset),
        ("t", tr("The offset is"), lambda each: term(f"offset {each.clock.source}")),
        ("n", tr("Way, km"), lambda each: number(getattr(each.of(gauge.name), "distance_km", None))),
        ("n", tr("Damage on the worst 1 % of it, %"), lambda each: _worst_way(each.of(gauge.name))),
    )
    yield Paragraph(
        tr(
            "At gauge {gauge}. The clock offset is the time from the track's first fix to the recording's "
            "first sample.",
            gauge=gauge.name,
        ),
        small=True,
    )
    if gauge.parts:
        yield Heading(tr("Runs divided into duties"), level=2)
        yield table_of(
            gauge.parts,
            ("t", tr("Run"), lambda part: part.run),
            ("t", tr("Duty"), lambda part: duty_words(part.duty)),
            ("t", tr("Medium"), lambda part: term(part.medium)),
            ("n", tr("Length, s"), lambda part: number(part.duration_s)),
            ("n", tr("Season, %"), lambda part: percent(part.time_share)),
            ("n", tr("Damage, %"), lambda part: percent(part.damage_share)),
            ("n", tr("Damage per hour"), lambda part: number(part.damage_per_hour)),
        )
    laid = [(each.run, own) for each in results.tracks if (own := each.of(gauge.name))]
    if laid:
        yield from _by_speed(results, laid)


def _offset(track: RunTrack) -> str:
    clock = track.clock
    return number(clock.offset_s, 7) + (f" ± {number(clock.uncertainty_s)}" if clock.uncertainty_s else "")


def _worst_way(laid: TrackDamage | None) -> str:
    return percent(laid.worst_way_share) if laid and laid.damage else UNKNOWN


def _season(season: SeasonResult, gauge: GaugeResult | None) -> Iterator[Block]:
    usage, recorded_s = season.usage, dict[str | None, float]()
    for duty, duration_s in gauge.recorded_s if gauge else ():
        recorded_s[duty] = recorded_s.get(duty, 0.0) + duration_s
    yield Heading(tr("The season from the machine's logs"))
    yield Paragraph(
        tr(
            "Logs: {logs}, of {hours} h and {km} km. The work state is {state}. Folds in an hour of motion: "
            "{folds}. The shares are of the time in motion.",
            logs=usage.logs,
            hours=number(usage.logged_s / 3600),
            km=number(usage.distance_km),
            state=term(usage.work_state),
            folds=number(season.folds_per_hour, 2),
        )
    )
    yield table_of(
        list(season.shares),
        ("t", tr("Duty"), duty_words),
        ("n", tr("Season, %"), lambda duty: percent(season.shares[duty])),
        ("n", tr("Recorded, s"), lambda duty: number(recorded_s.get(duty, 0.0))),
    )
    yield picture(usage.plot(), tr("The logged way by activity, and the time at each speed."))


def _by_speed(results: Results, laid: list[tuple[str, TrackDamage]]) -> Iterator[Block]:
    yield Heading(tr("Damage against speed"), level=2)
    bands = [
        (run, band)
        for run, each in laid
        for band in each.bands
        if band.activity != "idle" and (band.duration_s >= PASSING_S or band.share >= 0.01)
    ]
    yield table_of(
        bands,
        ("t", tr("Run"), lambda row: row[0]),
        ("t", tr("Activity"), lambda row: term(row[1].activity)),
        ("n", tr("Speed, km/h"), lambda row: f"{number(row[1].low_kmh)}–{number(row[1].high_kmh)}"),
        ("n", tr("Length, s"), lambda row: number(row[1].duration_s)),
        ("n", tr("Of the run's damage, %"), lambda row: percent(row[1].share)),
        ("n", tr("Damage per hour"), lambda row: number(row[1].damage_per_hour)),
        ("n", tr("Damage per hectare"), lambda row: number(row[1].damage_per_hectare)),
    )
    if any(each.split for each in results.tracks):
        note = tr("Here a divided run is taken in one medium throughout, so that its speeds can be compared.")
        yield Paragraph(note, small=True)
    advised = results.speed_advice
    drawn = sorted(laid, key=lambda each: (each != advised, -each[1].damage))[:_RUNS_DRAWN]
    if advised:
        yield Paragraph(f"{advised[1].sentence()} ({advised[0]})")
    elif current_language() == "en":
        yield Paragraph(f"No advice on speed follows from “{drawn[0][0]}”: {drawn[0][1].no_advice}.")
    else:
        yield Paragraph(tr("The runs support no advice on speed."))
    for run, each in drawn:
        if each.damage and len(each.pieces.damage):
            caption = tr("Where “{run}” damages gauge {gauge}.", run=run, gauge=each.channel)
            yield picture(each.plot(), caption)
