"""A campaign's places without a gauge: estimated run by run, and assessed over the same season."""

import functools
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from boomcore.findings import Finding, RunFinding, merge_findings
from boomcore.units import mpa_per
from boomlife.analysis.gauge import Gauge
from boomlife.campaign.history import hours_worked
from boomlife.campaign.loading import Campaign
from boomlife.errors import InputError, did_you_mean, error_context
from boomlife.pipeline.cuts import unused_in
from boomlife.pipeline.duty import Mix
from boomlife.pipeline.executors import Executor
from boomlife.pipeline.gauges import on_duty, scatter_of
from boomlife.pipeline.place_jobs import PlaceJob, estimate_file, joined
from boomlife.pipeline.results import GaugeResult, PlacesResult, RunCheck
from boomlife.pipeline.runs import MeasuredRun, as_in
from boomlife.pipeline.splitting import Split, split_records
from boomlife.places.advice import next_gauge
from boomlife.places.estimate import RunEstimate
from boomlife.places.lives import PlaceLife, WorkedRun, measured_life, place_lives, rank
from boomlife.places.table import Place, StressTable, read_stress_table
from daq.naming import some_of
from lifecalc import Detail, Exposure, Service
from processing.expansion import expand
from processing.spans import united


class PlaceSurvey:
    """Takes the runs as they come. Faults of the table are found before the first is read."""

    def __init__(self, campaign: Campaign, mix: Mix, gauges: Mapping[str, Gauge], executor: Executor) -> None:
        self._campaign, self._mix, self._executor = campaign, mix, executor
        stated = campaign.settings.places
        assert stated
        path = campaign.locate(stated.table)
        if not path.is_file():
            raise InputError(path, "there is no such file", "Give the table's path from the campaign file")
        table = read_stress_table(path.absolute(), **({"table": stated.sheet} if stated.sheet else {}))
        self._table = table = _named_like_channels(campaign, table)
        strain = [each.name for each in campaign.settings.channels if each.kind == "strain"]
        self._gauges = [name for name in strain if name in table.names and name not in stated.without]
        if not self._gauges:
            cause = f"its places ({some_of(table.names)}) name no gauge that the estimates may use"
            raise InputError(path, cause, table.cure_for(strain))
        _require_static_stresses_known(campaign, [*gauges, *table.names])

        @functools.cache
        def detail_of(keys: tuple[tuple[str, Any], ...]) -> Detail:
            return stated.detail_with(dict(keys)).build(campaign.settings.materials, campaign.folder)

        of_rows = table.built(lambda own: detail_of(tuple(own.items())))
        self._details = {
            name: gauges[name].detail if name in gauges else detail
            for name, detail in zip(table.names, of_rows, strict=True)
        }
        self._assessed = set(gauges)
        self._key = hashlib.sha256(ascii(table.names).encode() + table.stresses.tobytes()).hexdigest()
        self._runs: list[WorkedRun] = []
        self.checks: list[RunCheck] = []
        self.findings: list[RunFinding] = list(merge_findings(_worded(campaign, table.findings)))
        if unplaced := [name for name in strain if name not in table.names]:
            message = f"No place is named like {some_of(unplaced)}, so the estimates do without these gauges."
            self.findings.append(RunFinding("channel_without_place", message, "note"))

    def add(self, measured: MeasuredRun, split: Split | None) -> None:
        run, campaign = measured.settings, self._campaign
        if not measured.summary or self._mix.leaves_out(run) or (campaign.settings.splits(run) and not split):
            return
        jobs = [
            PlaceJob(job, names, self._table, self._key)
            for job, units in measured.jobs
            if (names := tuple(name for name in self._gauges if mpa_per(units.get(name))))
        ]
        message = "The estimates do without this gauge: its values are not a stress."
        for name, unit in (each for _, units in measured.jobs for each in units.items()):
            if name in self._gauges and not mpa_per(unit):
                self.findings.append(RunFinding("gauge_not_used", message, channel=name))
        estimates = list(self._executor.map(estimate_file, jobs, lambda *_: None))
        done = [each for each in estimates if isinstance(each, RunEstimate)]
        if len(done) < len(measured.jobs):
            cause = next((each for each in estimates if isinstance(each, str)), None)
            cause = cause or ("Its worker died." if len(done) < len(jobs) else "It lacks the table's gauges.")
            message = f"The places without a gauge are estimated without this run. {as_in(campaign, cause)}"
            self.findings.append(RunFinding("places_not_estimated", message, "critical", run=run.name))
            return
        estimate = joined(done)
        self.checks += [RunCheck(**vars(each), run=run.name) for each in estimate.checks]
        self.findings += merge_findings(estimate.findings, run=run.name)
        light = replace(estimate, estimated={})  # a season's cycles at every place would not fit in memory
        self._runs += [WorkedRun(light, each) for each in self._exposures(measured, estimate, split)]

    def _exposures(
        self, measured: MeasuredRun, estimate: RunEstimate, split: Split | None
    ) -> list[dict[str, Exposure]]:
        """By place, for the run or for each of its duties."""
        run, duties = measured.settings, split.duties if split else (measured.settings.duty,)
        used = [each.gauge for each in estimate.checks if each.used]
        on = {duty: self._on_duty(duty, used) for duty in duties}
        if not split:
            exposures = (
                on[run.duty][name].exposure(each, run.name) for name, each in estimate.estimated.items()
            )
            kept = [replace(each, findings=(), duty=run.duty).condensed() for each in exposures]
            return [dict(zip(estimate.estimated, kept, strict=True))]
        assert measured.summary
        cuts = unused_in(self._campaign.settings, run)
        unused_s = united(span for check in estimate.checks for span in cuts[check.gauge])
        counted = [each for each in measured.summary.channels if each.name in used and each.rainflow]
        like = max(counted, key=lambda each: each.statistics.std, default=None)
        parts: dict[str | None, dict[str, Exposure]] = {}
        for name, summary in estimate.estimated.items():
            gauges = {duty: on[duty][name] for duty in duties}
            summary = replace(
                summary, envelope=like.envelope if like else None
            )  # which shows the time without samples
            for record in split_records(run.name, split, summary, gauges.__getitem__, unused_s, like)[0]:
                parts.setdefault(record.exposure.duty, {})[name] = record.exposure
        return list(parts.values())

    def _on_duty(self, duty: str | None, used: Sequence[str]) -> dict[str, Gauge]:
        """A static stress that a duty gives at the gauges alone is carried to the others like a load."""
        stated, table = self._campaign.settings.duty_named(duty), self._table
        gauges = {n: on_duty(Gauge(each), n, [stated] if stated else []) for n, each in self._details.items()}
        known = [name for name in used if name in self._assessed]
        if not (stated and isinstance(stated.static_stress_mpa, dict) and known):
            return gauges

        def static_mpa(detail: Detail) -> float:
            return detail.static_stress_mpa or 0.0

        changes = np.array([static_mpa(gauges[n].detail) - static_mpa(self._details[n]) for n in known])
        carried = expand(table.stresses, [table.names.index(name) for name in known]).weights @ changes
        others = [name for name in table.names if name not in (*self._assessed, *stated.static_stress_mpa)]
        for name in others if changes.any() else ():
            stress_mpa = static_mpa(self._details[name]) + float(carried[table.names.index(name)])
            detail = replace(self._details[name], static_stress_mpa=float(np.clip(stress_mpa, -5000, 5000)))
            gauges[name] = replace(gauges[name], detail=detail)
        if others and changes.any():
            message = (
                f"In the duty {stated.name!r}, the static stress at {some_of(others)} is estimated from its "
                "change at the gauges. If the boom then rests on other supports, give it for each place."
            )
            self.findings.append(RunFinding("place_static_estimated", message, "note"))
        return gauges

    def result(self, gauges: Sequence[GaugeResult]) -> PlacesResult:
        settings, table, details = self._campaign.settings, self._table, list(self._details.values())
        service = Service(
            hours_used=hours_worked(settings.sprayer.hours_used, settings.history),
            season_hours=settings.requirement.season_hours,
            required_seasons=settings.requirement.seasons,
            survival=settings.requirement.survival,
        )
        weighed, _ = self._mix.weighed([next(iter(run.exposures.values())) for run in self._runs])
        runs = [
            WorkedRun(
                run.estimate, {n: replace(e, duty=own.duty) for n, e in run.exposures.items()}, own.share
            )
            for run, own in zip(self._runs, weighed, strict=True)
            if own.share
        ]
        measured = {gauge.name: gauge.assessment for gauge in gauges if gauge.assessment}
        with error_context(table.path):
            lives, of_lives = place_lives(
                table,
                details,
                runs,
                service,
                measured,
                scatter=scatter_of(
                    self._campaign, (g.channel.calibration for g in gauges if g.name in self._gauges)
                ),
                transitions=self._mix.transitions,
            )
        advice = next_gauge(table, details, runs, lives) if runs else None
        ranked = sorted(_with_gauges(lives, gauges), key=rank)
        findings = merge_findings(self.findings, of_lives)
        return PlacesResult(
            service.target_hours, table.cases, tuple(ranked), tuple(self.checks), advice, findings
        )


def _with_gauges(lives: Sequence[PlaceLife], gauges: Sequence[GaugeResult]) -> Iterator[PlaceLife]:
    """Every gauge is listed, at its channel's position, and with its life as a reading of the hour meter."""
    by_name = {each.name: each for each in lives}
    for gauge in (each for each in gauges if each.assessment):
        assert gauge.assessment
        life = by_name.get(gauge.name) or measured_life(Place(gauge.name, None, {}), gauge.assessment)
        if life.source == "measured":
            life = replace(life, life_hours=gauge.failure_at_hours, design_life_hours=gauge.design_at_hours)
        position_m = gauge.channel.settings.position_m
        by_name[gauge.name] = life if position_m is None else replace(life, position_m=position_m)
    yield from by_name.values()


def _named_like_channels(campaign: Campaign, table: StressTable) -> StressTable:
    """The gauges' rows spelt as the campaign spells them."""
    channels = [each.name for each in campaign.settings.channels if each.kind == "strain"]
    names = {table.row_of(name): name for name in sorted(channels, key=lambda name: name in table.names)}
    places = (replace(place, name=names.get(row, place.name)) for row, place in enumerate(table.places))
    return replace(table, places=tuple(places))


def _require_static_stresses_known(campaign: Campaign, known: list[str]) -> None:
    for duty in campaign.settings.duty:
        for name in duty.static_stress_mpa if isinstance(duty.static_stress_mpa, dict) else ():
            if name not in known:
                cause = f"duty {duty.name!r} has a static stress for {name!r}, which is no gauge and no place"
                raise ValueError(f"{campaign.path}: {cause}. {did_you_mean(name, known)}")


def _worded(campaign: Campaign, findings: Sequence[Finding]) -> list[Finding]:
    return [Finding(each.kind, as_in(campaign, each.message), each.severity) for each in findings]
