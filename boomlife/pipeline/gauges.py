"""From a gauge's runs and the sprayer's history to that gauge's life."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from boomcore.findings import RunFinding, merge_findings
from boomlife.analysis.gauge import Gauge
from boomlife.campaign.history import GaugeHistory, gauge_history, hours_worked
from boomlife.campaign.loading import Campaign
from boomlife.campaign.schema import Channel, Duty, Run
from boomlife.errors import error_context
from boomlife.pipeline.cut_load import HiddenLoad, by_duty, hidden_load_findings
from boomlife.pipeline.duty import Mix, Record
from boomlife.pipeline.gauge_findings import early_cracks, repair_findings, runs_left_out, unmeasured
from boomlife.pipeline.results import ChannelResult, GaugeResult, RunDamage, RunPart
from boomlife.pipeline.run_damage import GaugeDamage
from calibration import Calibration
from lifecalc import Assessment, Detail, Exposure, Scatter, Service, assess
from lifecalc.assessment.design import Design
from lifecalc.assessment.scatter import ASSUMED_CALIBRATION_SD
from processing.cycles import Cycles
from processing.matrix import RangeMeanMatrix, range_mean_matrix
from processing.quality.monitor import short_record_findings


def _history(campaign: Campaign, channel: Channel) -> GaugeHistory:
    return gauge_history(channel.name, campaign.settings.sprayer.hours_used, campaign.settings.history)


def gauges_of(campaign: Campaign) -> dict[str, Gauge]:
    """The channels with a detail, as they are today: a repair may have given one another curve."""
    gauges = {}
    for channel in (each for each in campaign.settings.channels if each.detail):
        with error_context(f"{campaign.path}: channel {channel.name!r}"):
            assert channel.detail
            current_services(campaign, channel)  # refuses an impossible history before any file is read
            curve = _history(campaign, channel).repair_curve
            settings = channel.detail.model_copy(update={"curve": curve}) if curve else channel.detail
            detail = settings.build(campaign.settings.materials, campaign.folder)
        gauges[channel.name] = Gauge(detail, None, channel.gate_mpa)
    return gauges


def on_duty(gauge: Gauge, name: str, duties: Sequence[Duty]) -> Gauge:
    """The gauge with the medium and the static stress that these duties all share."""
    media, stresses = {duty.medium for duty in duties}, {duty.static_stress_at(name) for duty in duties}
    if len(stresses) == 1 and None not in stresses:
        gauge = replace(gauge, detail=replace(gauge.detail, static_stress_mpa=stresses.pop()))
    return replace(gauge, medium=media.pop() if len(media) == 1 else None)


def gauges_in(campaign: Campaign, run: Run | None) -> dict[str, Gauge]:
    return {name: on_duty(each, name, campaign.duties_of(run)) for name, each in gauges_of(campaign).items()}


def current_services(campaign: Campaign, channel: Channel) -> list[Service]:
    """The hours asked of the detail and worked by it since its last repair, with each crack reported."""
    assert channel.detail
    settings, history = campaign.settings, _history(campaign, channel)
    start_hours, season_hours = history.repaired_at_hours or 0.0, settings.requirement.season_hours
    used_hours = hours_worked(settings.sprayer.hours_used, settings.history)
    required_hours = settings.requirement.seasons * season_hours
    if history.repaired_at_hours is not None:
        required_hours = max(required_hours, used_hours + season_hours)  # a repair must last the next season
        if channel.detail.crack_mm or channel.detail.crack_length_mm:
            raise ValueError(
                "it has both a crack and a repair, in unknown order. Move the crack to [[history]]."
            )
    service = Service(
        hours_used=used_hours - start_hours,
        season_hours=season_hours,
        required_seasons=min(max((required_hours - start_hours) / season_hours, 0.01), 200),
        inspected_hours=None
        if history.inspected_at_hours is None
        else history.inspected_at_hours - start_hours,
        survival=settings.requirement.survival,
        tube_age_hours=start_hours,
    )
    reported = [
        replace(
            service,
            crack_mm=e.crack_mm,
            crack_length_mm=e.crack_length_mm,
            crack_found_hours=at - start_hours,
        )
        for at, e in history.cracks
    ]
    services = [channel.detail.with_crack(service), *reported]
    return [each for each in services if each.crack] or services


def assess_gauge(
    campaign: Campaign,
    mix: Mix,
    channel: ChannelResult,
    damage: GaugeDamage,
    parts: Sequence[Record],
    calibrations: Mapping[str, Calibration | None],
    of_test: Sequence[RunFinding],
    hidden: Sequence[HiddenLoad],
) -> tuple[GaugeResult, tuple[RunFinding, ...]]:
    """The gauge's result, and the findings that arose in reaching it. `parts` replace their runs."""
    settings, history, detail = channel.settings, _history(campaign, channel.settings), damage.gauge.detail
    sources = settings.derived.gauges if settings.derived else (settings.name,)
    divided = {each.run for each in parts}
    records = [Record(r.run, damage.exposures[r.run], r.damage_per_hour) for r in damage.runs]
    records = [*(each for each in records if each.run not in divided), *parts]
    weighed, of_mix = mix.weighed([each.exposure for each in records])
    shares = {record: each.share for record, each in zip(records, weighed, strict=True)}
    exposures = [each for each in weighed if each.share]
    season_hours, assessment = campaign.settings.requirement.season_hours, None
    scatter = scatter_of(campaign, (calibrations[name] for name in sources))
    assessor = _Assessor(mix, detail, current_services(campaign, settings), scatter)
    own = merge_findings(
        damage.findings,
        of_mix,
        unmeasured(campaign, exposures),
        repair_findings(history, detail),
        runs_left_out(campaign, shares, assessor.design),
        short_record_findings(sum(each.duration_s for each in exposures), season_hours) if exposures else (),
        channel=settings.name,
    )
    left_out = {run.name for run in campaign.settings.runs if mix.leaves_out(run)}
    bearing = [
        f for f in (*of_test, *own) if f.channel in (None, settings.name, *sources) and f.run not in left_out
    ]
    if exposures:
        assessment = assessor.assessed(exposures, bearing)
        hidden = list(by_duty(hidden, parts))
        of_cuts = hidden_load_findings(hidden, exposures, assessment, assessor.assessed)
        if doubts := merge_findings(of_cuts, early_cracks(history, assessment), channel=settings.name):
            own, bearing = (*own, *doubts), [*bearing, *doubts]
            assessment = assessor.assessed(exposures, bearing)
        of_life = merge_findings(assessment.findings[len(bearing) :], channel=settings.name)
        own, bearing = (*own, *of_life), [*bearing, *of_life]
    total = (assessment and assessment.damage_per_hour) or 1.0
    result = GaugeResult(
        channel=channel,
        detail=detail,
        assessment=assessment,
        repaired_at_hours=history.repaired_at_hours,
        runs=_in_season(damage.runs, shares, total),
        season_matrix=_season_matrix(exposures, season_hours) if exposures else None,
        harshest=damage.harshest,
        critical_findings=tuple(each for each in bearing if each.severity == "critical"),
        parts=tuple(_part(each, detail, shares[each], total) for each in parts),
        recorded_s=tuple((each.exposure.duty, each.exposure.duration_s) for each in records),
    )
    return result, own


def _in_season(
    rows: Sequence[RunDamage], shares: Mapping[Record, float], total: float
) -> tuple[RunDamage, ...]:
    time, damage = defaultdict[str, float](float), defaultdict[str, float](float)
    for record, share in shares.items():
        time[record.run] += share
        damage[record.run] += share * record.damage_per_hour / total
    return tuple(replace(row, time_share=time[row.run], damage_share=damage[row.run]) for row in rows)


def _part(record: Record, detail: Detail, share: float, total: float) -> RunPart:
    exposure = record.exposure
    return RunPart(
        record.run,
        exposure.duty,
        exposure.medium or detail.medium,
        exposure.duration_s,
        exposure.cycles.max_range,
        record.damage_per_hour,
        share,
        share * record.damage_per_hour / total,
    )


def scatter_of(campaign: Campaign, calibrations: Iterable[Calibration | None]) -> Scatter:
    """A calibration cannot see the errors of the gauge's seat or of the modulus, so it only adds doubt."""
    own_sd = max((each.relative_uncertainty or 0.0 for each in calibrations if each), default=0.0)
    return campaign.settings.scatter.build(own_sd if own_sd > ASSUMED_CALIBRATION_SD else None)


@dataclass(frozen=True)
class _Assessor:
    """Asks a gauge's question of any records."""

    mix: Mix
    detail: Detail
    services: Sequence[Service]
    scatter: Scatter

    def assessed(self, exposures: Sequence[Exposure], findings: Sequence[RunFinding] = ()) -> Assessment:
        swings = self.mix.transitions(exposures, self.detail)
        each_report = (
            assess(
                exposures, self.detail, service, scatter=self.scatter, transitions=swings, findings=findings
            )
            for service in self.services
        )
        # A later, milder report of a crack does not undo an earlier one.
        return min(each_report, key=lambda each: (each.design_life_hours, each.life_hours))

    def design(self, exposures: Sequence[Exposure]) -> Design:
        swings = self.mix.transitions(exposures, self.detail)
        return Design.of(exposures, self.detail, self.services[0], self.scatter, swings)


def _season_matrix(exposures: Sequence[Exposure], season_hours: float) -> RangeMeanMatrix:
    weighted = [
        replace(each.cycles, count=each.cycles.count * each.share * season_hours * 3600 / each.duration_s)
        for each in exposures
    ]
    return range_mean_matrix(Cycles.join(weighted), bins=24)
