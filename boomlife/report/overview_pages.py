"""The sprayer as a whole: what eats the life, isolation and history."""

from collections.abc import Iterator

from boomlife.campaign.history import meter_readings
from boomlife.language import tr
from boomlife.pipeline.results import GaugeResult, Results
from boomlife.plots.damage import damage_time_figure
from boomlife.plots.dynamics import transmissibility_figure
from boomlife.plots.sprayer import paired_bars_figure
from boomlife.report.document import Block, Heading, Paragraph, Table, table_of
from boomlife.report.render import picture
from boomlife.report.wording import (
    clock,
    crack_size,
    day,
    number,
    percent,
    term,
)

_BARS_SHOWN = 12
_EVENTS_SHOWN = 8


def life_eaters(results: Results) -> Iterator[Block]:
    worst = results.worst
    if not (worst and worst.harshest and worst.assessment and worst.assessment.damage_per_hour):
        return
    yield Heading(tr("Where the damage comes from"))
    eaters = [(run.run, run.time_share, run.damage_share) for run in worst.runs]
    for each in worst.assessment.transitions:
        eaters.append((" ↔ ".join(each.between), 0.0, each.damage_share))
    if len(eaters) > 1:
        names, in_time, in_damage = zip(*sorted(eaters, key=lambda each: -each[2])[:_BARS_SHOWN], strict=True)
        shares = {
            tr("Hours"): [round(100 * share, 1) for share in in_time],
            tr("Damage"): [round(100 * share, 1) for share in in_damage],
        }
        figure = paired_bars_figure(names, shares, tr("Share of a season (%)"))
        yield picture(figure, tr("The runs that do the most damage at gauge {gauge}.", gauge=worst.name))
    if worst.assessment.transitions:
        yield table_of(
            worst.assessment.transitions,
            ("t", tr("Change of duty"), lambda each: " ↔ ".join(each.between)),
            ("n", tr("Round trips an hour"), lambda each: number(each.per_hour)),
            ("n", tr("Largest range, MPa"), lambda each: number(each.range_mpa)),
            ("n", tr("Of a season's damage, %"), lambda each: percent(each.damage_share)),
        )
    if not any(run.damage for run in worst.runs):
        return
    harshest = worst.harshest
    yield picture(
        damage_time_figure(harshest.timeline, events=harshest.events, spans=harshest.spans),
        tr(
            "Damage against time at gauge {gauge} in its harshest run, “{run}”.",
            gauge=worst.name,
            run=harshest.run,
        ),
    )
    yield from _events(worst)
    spans = [
        (run.run, span.name, percent(span.time_share), percent(span.share))
        for run in worst.runs
        for span in run.spans
    ]
    if spans:
        yield Heading(tr("Marked spans"), level=2)
        yield Table(
            (tr("Run"), tr("Span"), tr("Of the run's time, %"), tr("Of the run's damage, %")), spans, "ttnn"
        )


def _events(gauge: GaugeResult) -> Iterator[Block]:
    events = sorted(
        ((run, event) for run in gauge.runs for event in run.events), key=lambda pair: -pair[1].damage
    )
    yield Heading(tr("Worst events"), level=2)
    yield table_of(
        events[:_EVENTS_SHOWN],
        ("t", tr("Run"), lambda pair: pair[0].run),
        ("n", tr("Time"), lambda pair: clock(pair[1].time_s)),
        ("n", tr("Largest range, MPa"), lambda pair: number(pair[1].max_range)),
        ("n", tr("Of the run's damage, %"), lambda pair: percent(pair[1].share)),
        ("n", tr("Of a season's damage, %"), lambda pair: percent(pair[1].share * pair[0].damage_share)),
    )


def isolation(results: Results) -> Iterator[Block]:
    if not results.isolation:
        return
    yield Heading(tr("Suspension isolation"))
    for pair in results.isolation:
        yield Paragraph(
            tr(
                "The isolation ratio is the RMS acceleration of “{frame}” over that of “{boom}”, up to "
                "{top} Hz. Above 1 the suspension protects the boom; below 1 it amplifies the frame's "
                "motion.",
                frame=pair.frame,
                boom=pair.boom,
                top=number(pair.transfer.frequency_hz[-1], 2),
            )
        )
        rows = [(each.run, number(each.ratio), number(each.coherence, 2)) for each in pair.runs]
        yield Table((tr("Run"), tr("Isolation ratio"), tr("Mean coherence")), rows, "tnn")
        yield picture(transmissibility_figure(pair.transfer), tr("From frame to boom, over all runs."))


def service_history(results: Results) -> Iterator[Block]:
    settings = results.campaign.settings
    if not settings.history:
        return
    yield Heading(tr("Service history"))
    rows = []
    for event, at_hours in zip(
        settings.history, meter_readings(settings.sprayer.hours_used, settings.history), strict=True
    ):
        details = (
            "" if event.hours is None else tr("{hours} h", hours=number(event.hours)),
            crack_size(event.crack_mm, event.crack_length_mm),
            event.curve or "",
            event.note,
        )
        date = day(event.date)
        rows.append(
            (date, term(event.event), number(at_hours), event.gauge or "", "; ".join(filter(None, details)))
        )
    yield Table((tr("Date"), tr("Event"), tr("Hour meter, h"), tr("Gauge"), tr("Details")), rows, "ttntt")
