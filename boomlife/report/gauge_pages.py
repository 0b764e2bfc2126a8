"""The details of each gauge, and of the channels that have no life."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from boomcore.findings import RunFinding
from boomlife.language import tr
from boomlife.pipeline.results import ChannelResult, GaugeResult, Results
from boomlife.plots.cycles import cell_centres, matrix_figure
from boomlife.plots.history import runs_figure
from boomlife.plots.life import crack_figure, failure_chance_figure, sn_figure
from boomlife.plots.spectrum import spectrum_figure
from boomlife.report.charts import chart
from boomlife.report.document import Banner, Block, Heading, Paragraph, Remarks, Table, table_of
from boomlife.report.paperwork import Paperwork
from boomlife.report.verdict_words import gauge_sentences, remedy_sentences
from boomlife.report.wording import (
    UNKNOWN,
    at_most,
    crack_size,
    hours,
    in_hours,
    number,
    percent,
    remarks,
    seasons,
    survival_percent,
    term,
)
from lifecalc import Assessment, cycle_damage
from lifecalc.materials import Medium
from processing.matrix import RangeMeanMatrix

_REMARKS_SHOWN = 60
_CHANNELS_IN_CONTENTS = 48


def gauge_pages(results: Results, gauge: GaugeResult, paperwork: Paperwork) -> Iterator[Block]:
    settings, assessment = gauge.channel.settings, gauge.assessment
    yield Heading(
        _titled(tr("Gauge {gauge}", gauge=gauge.name), settings.place),
        in_contents=len(results.channels) <= _CHANNELS_IN_CONTENTS,
    )
    yield Banner(
        gauge.verdict,
        f"{term(gauge.verdict)}.",
        " ".join([*gauge_sentences(gauge), *remedy_sentences(gauge)]),
    )
    yield Table((), [*_set_up(gauge), *(_lives(gauge, assessment) if assessment else ())], "tt")
    yield from paperwork.photographs(gauge.name)
    if assessment:
        yield from _cross_checks(assessment)
    yield from channel_findings(results.findings, gauge.name)
    yield Heading(tr("Measured stress"), level=2)
    yield from _signal(gauge.channel)
    if gauge.season_matrix:
        yield _matrix(gauge, gauge.season_matrix)
    if not assessment:
        return
    yield chart(tr("The S-N curve, and the load spectrum of the required seasons."), sn_figure, assessment)
    of_concern = gauge.verdict != "pass" or gauge is results.worst or gauge is results.next_to_inspect
    if of_concern and assessment.crack and assessment.crack.growing:
        yield chart(tr("Crack length against hours of work."), crack_figure, assessment)
    if assessment.scatter and gauge is results.worst:
        yield chart(tr("The chance of failure by the end of each season."), failure_chance_figure, assessment)


def _matrix(gauge: GaugeResult, matrix: RangeMeanMatrix) -> Block:
    centres = cell_centres(matrix)
    damage = sum(
        (
            share * cycle_damage(centres, gauge.detail, medium=medium)
            for medium, share in _time_in_media(gauge).items()
        ),
        np.zeros(len(centres)),
    )
    ringed = 0 < damage.sum() < math.inf
    caption = [tr("Rainflow matrix: the cycles of one season, without the static stress.")]
    if ringed:
        caption += [tr("A ring's area is its cell's share of their damage, estimated at the cell's centre.")]
    if gauge.assessment and gauge.assessment.transitions:
        caption += [tr("Folds and other changes of duty count in the life, but are not drawn here.")]
    return chart(" ".join(caption), matrix_figure, matrix, term("MPa"), damage if ringed else None)


def _time_in_media(gauge: GaugeResult) -> dict[Medium, float]:
    shares: dict[Medium, float] = {}
    for each in gauge.assessment.exposures if gauge.assessment else ():
        shares[each.medium] = shares.get(each.medium, 0.0) + each.share
    return shares


def other_channels(results: Results, paperwork: Paperwork) -> Iterator[Block]:
    for channel in (each for each in results.channels if not each.settings.detail):
        settings = channel.settings
        yield Heading(
            _titled(tr("Channel {channel}", channel=settings.name), settings.place),
            in_contents=len(results.channels) <= _CHANNELS_IN_CONTENTS,
        )
        yield from paperwork.photographs(settings.name)
        yield from _signal(channel)
        yield from channel_findings(results.findings, settings.name)


def channel_findings(findings: Sequence[RunFinding], name: str | None) -> Iterator[Block]:
    own = remarks(each for each in findings if each.channel == name).items
    if own and name:
        yield Heading(tr("Findings"), level=2)
    if own:
        yield Remarks(own[:_REMARKS_SHOWN])
    if len(own) > _REMARKS_SHOWN:
        yield Paragraph(tr("{count} more are in findings.csv.", count=len(own) - _REMARKS_SHOWN), small=True)


def _titled(name: str, place: str) -> str:
    return f"{name}: {place}" if place else name


def _set_up(gauge: GaugeResult) -> Iterator[tuple[str, str]]:
    detail, channel = gauge.detail, gauge.channel
    yield tr("Curve"), f"{detail.material.name}, {term(detail.material.basis)}; {term(detail.correction)}"
    static = (
        tr("not given")
        if detail.static_stress_mpa is None
        else f"{number(detail.static_stress_mpa)} {term('MPa')}"
    )
    if detail.kt != 1:
        yield tr("Stress concentration"), number(detail.kt)
    yield tr("Section; static stress"), f"{detail.section or tr('not given')}; {static}"
    if derived := channel.settings.derived:
        yield tr("Derived from"), f"{', '.join(derived.gauges)} ({term(derived.method)})"
    elif channel.calibration:
        yield tr("Calibration"), calibration_rule(channel)
    if gauge.repaired_at_hours is not None:
        yield (
            tr("Repaired"),
            tr("At {hours} h. This gauge's hours count from then.", hours=number(gauge.repaired_at_hours)),
        )


def calibration_rule(channel: ChannelResult) -> str:
    calibration = channel.calibration
    assert calibration and channel.settings.calibration
    span_s = channel.settings.calibration.zero_span_s
    zero = (
        tr("its mean from {start} to {end} s", start=number(span_s[0]), end=number(span_s[1]))
        if span_s
        else number(calibration.zero, 6)
    )
    rule = tr(
        "{scale} {unit} × (reading − {zero})",
        scale=number(calibration.scale, 6),
        unit=term(calibration.unit),
        zero=zero,
    )
    if calibration.curvature:
        terms = "".join(
            f" + ({number(each, 6)}) v^{power}" for power, each in enumerate(calibration.curvature, 2)
        )
        return f"v{terms} = {rule}"
    return rule


def _lives(gauge: GaugeResult, assessment: Assessment) -> Iterator[tuple[str, str]]:
    crack, inspection, scatter = assessment.crack, assessment.inspection, assessment.scatter
    yield (
        tr("Peak with the static stress; largest range"),
        f"{number(assessment.peak_mpa)}; {number(assessment.max_range_mpa)} {term('MPa')}",
    )
    for each in assessment.transitions:
        swing = tr(
            "a range of {range} MPa; {share} % of the damage",
            range=number(each.range_mpa),
            share=percent(each.damage_share),
        )
        yield " ↔ ".join(each.between), swing
    lives = {
        tr("Design life, {survival} % survival", survival=survival_percent(assessment.survival)): (
            assessment.design_life_hours
        ),
        tr("Typical life"): assessment.typical_life_hours,
        tr("Life on the curve's own line"): assessment.life_hours,
    }
    for label, life_hours in lives.items():
        in_seasons = seasons(life_hours / assessment.service.season_hours)
        life = tr("{life}; seasons: {seasons}", life=in_hours(life_hours), seasons=in_seasons)
        yield label, at_most(life, gauge.at_most)
    if crack and crack.known:
        found = tr(
            "{size} at {hours} h; now {now} mm deep",
            size=crack_size(assessment.service.crack_mm, assessment.service.crack_length_mm),
            hours=number(assessment.service.found_hours),
            now=number(crack.current_mm),
        )
        yield tr("Known crack"), found
    elif not assessment.curve.covers_growth:
        growth = UNKNOWN if assessment.growth_hours is None else in_hours(assessment.growth_hours)
        yield tr("To a 1 mm crack; its growth"), f"{in_hours(assessment.initiation_hours)}; {growth}"
    if scatter:
        drawn = scatter.life_hours
        yield (
            tr("Life at 10, 50 and 90 %"),
            tr("{hours} h", hours="; ".join(map(hours, (drawn.p10, drawn.p50, drawn.p90)))),
        )
        yield (
            tr("Scatter"),
            "; ".join(
                f"{term(each.name)}: {term(each.basis)}{_spread(each.sd, each.unit)}"
                for each in scatter.sources
            ),
        )
    if crack:
        size = tr("{size} mm", size=number(crack.critical_mm))
        if crack.critical_length_mm:
            size = crack_size(crack.critical_mm, crack.critical_length_mm)
        peak = tr("at a peak of {peak} MPa", peak=number(crack.peak_mpa))
        yield tr("Critical crack"), f"{size}, {term(crack.critical_stage)}; {term(crack.ends_by)} {peak}"
    if inspection:
        size_mm, interval = number(inspection.detectable_mm), in_hours(inspection.interval_hours)
        text = tr("{life}, to find a {size} mm crack", life=interval, size=size_mm)
        if inspection.impractical:
            text = tr(
                "None is safe: a {size} mm crack may break the tube within two working days", size=size_mm
            )
        yield tr("Inspection interval"), text


def _spread(sd: float | None, unit: str) -> str:
    if sd is None:
        return ""
    return f" ({percent(sd)} %)" if unit == "relative" else f" ({number(sd, 2)} lg)"


def _cross_checks(assessment: Assessment) -> Iterator[Block]:
    yield Heading(tr("The same loads in each medium, on the curve's own line"), level=2)
    yield table_of(
        assessment.media,
        ("t", tr("Medium"), lambda life: term(life.medium)),
        ("n", tr("By the S-N curve, h"), lambda life: hours(life.initiation_hours)),
        ("n", tr("Crack growth, h"), lambda life: hours(life.growth_hours)),
        ("n", tr("Life, seasons"), lambda life: seasons(life.life_seasons)),
        ("n", tr("Remaining, h"), lambda life: hours(life.remaining_hours)),
        ("t", tr("Curve"), lambda life: tr("estimated") if life.estimated else tr("tested")),
    )
    others = []
    if constant := assessment.constant_amplitude:
        method = tr(
            "Constant amplitude: every swing reaches the peak of {peak} MPa, at {frequency} Hz and R = "
            "{ratio}",
            peak=number(constant.peak_mpa),
            frequency=number(constant.frequency_hz),
            ratio=number(constant.ratio, 2),
        )
        others.append((method, hours(constant.life_hours)))
    if spectral := assessment.spectral:
        others += [
            (tr("Counted cycles, S-N curve alone"), hours(spectral.rainflow_hours)),
            (tr("Spectrum: narrow band"), hours(spectral.narrow_band_hours)),
            (tr("Spectrum: Dirlik"), hours(spectral.dirlik_hours)),
            (tr("Spectrum: Tovo-Benasciutti"), hours(spectral.tovo_benasciutti_hours)),
        ]
    if others:
        yield Heading(tr("Cross-checks, not used in the verdict"), level=2)
        yield Table((tr("Method"), tr("Life, h")), others, "tn")


def _signal(channel: ChannelResult) -> Iterator[Block]:
    unit = term(channel.unit) if channel.unit else tr("no unit")
    yield table_of(
        channel.levels,
        ("t", tr("Run"), lambda levels: levels.run),
        ("n", tr("Min, {unit}", unit=unit), lambda levels: number(levels.min)),
        ("n", tr("Max, {unit}", unit=unit), lambda levels: number(levels.max)),
        ("n", tr("Mean, {unit}", unit=unit), lambda levels: number(levels.mean)),
        ("n", tr("RMS about the mean, {unit}", unit=unit), lambda levels: number(levels.rms)),
        ("n", tr("Main frequency, Hz"), lambda levels: number(levels.dominant_frequency_hz)),
    )
    name = channel.settings.name
    caption = tr("History of {channel}, thinned with every peak kept.", channel=name)
    yield chart(caption, runs_figure, channel.traces, f"{term(channel.settings.kind)} ({unit})")
    if channel.spectrum:
        caption = tr(
            "Spectrum of {channel} in the run with the largest RMS, “{run}”.",
            channel=name,
            run=channel.spectrum_run,
        )
        yield chart(caption, spectrum_figure, channel.spectrum, unit)
