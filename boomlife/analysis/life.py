"""The life at one gauge, from plain keyword settings."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from boomcore.findings import Finding, merge_findings
from boomlife.analysis.gauge import Gauge
from boomlife.analysis.result import Figure, Result
from boomlife.campaign.curves import chosen_material
from boomlife.errors import InputError, did_you_mean, error_context
from boomlife.signals.summary import ChannelSummary
from lifecalc import (
    Assessment,
    Detail,
    Material,
    Scatter,
    Service,
    assess,
    assess_constant_amplitude,
)
from lifecalc.assessment.cross_checks import PUBLISHED_RATIO
from processing.quality.monitor import short_record_findings


def _fields(kind: type) -> list[str]:
    return [each.name for each in dataclasses.fields(kind) if each.name != "material"]


GAUGE_TYPES = {  # of a gauge's settings that are no fields of its detail
    "curve": str | Material | None,
    "campaign": str | Path | None,
    "ultimate_mpa": float | None,
    "yield_mpa": float | None,
    "gate_mpa": float,
}
_GAUGE_KEYS = [*GAUGE_TYPES, *_fields(Detail)]


@dataclass(frozen=True, kw_only=True, eq=False)
class Life(Assessment, Result):
    """A `lifecalc.Assessment` that can be drawn. Its attributes are the keys of `boomlife life --json`.

    `verdict` is "pass", "fail" or "unknown" (not proven). An unlimited life is infinity.
    """

    def to_dict(self) -> dict[str, Any]:
        """The figures and findings, by the keys that the command's JSON has."""
        return {name: value for name, value in vars(self).items() if name != "diagram"}

    def _figure(self) -> Figure:
        from boomlife.plots.life import life_figure

        return life_figure(self)


def require_known(settings: Mapping[str, Any], known: Collection[str]) -> None:
    for name in settings.keys() - set(known):
        raise TypeError(f"there is no argument {name!r}. {did_you_mean(name, list(known))}")


def _material(curve: str | Material | None, campaign: str | Path | None) -> Material:
    if campaign is not None:
        from boomlife.campaign.loading import load_campaign

        loaded = load_campaign(campaign)
        if isinstance(curve, str) and curve in loaded.settings.materials:
            return loaded.settings.materials[curve].build(curve, loaded.folder)
        cause = f"it has no material {curve!r} (it has {', '.join(loaded.settings.materials) or 'none'})"
        raise InputError(campaign, cause, "Name one of its own with `curve`, or leave out `campaign`")
    with error_context("`curve`"):
        return curve if isinstance(curve, Material) else chosen_material(curve)


def gauge_from(settings: Mapping[str, Any]) -> Gauge:
    """The keys are those of `Signal.life` that describe the place."""
    require_known(settings, _GAUGE_KEYS)
    material = _material(settings.get("curve"), settings.get("campaign")).with_strengths(
        ultimate_mpa=settings.get("ultimate_mpa"), yield_mpa=settings.get("yield_mpa")
    )
    return Gauge(Detail(material, **_picked(settings, _fields(Detail))), None, settings.get("gate_mpa", 0.0))


def _picked(settings: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key in keys}


@dataclass(frozen=True)
class LifeSettings:
    """Checked before any file is read."""

    gauge: Gauge
    service: Service
    scatter: Scatter | None

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "LifeSettings":
        require_known(settings, [*_GAUGE_KEYS, *_fields(Service), *_fields(Scatter)])
        gauge = gauge_from(_picked(settings, _GAUGE_KEYS))
        service, scatter = Service(**_picked(settings, _fields(Service))), _picked(settings, _fields(Scatter))
        with error_context("`crack_mm`" if service.crack_mm else "`crack_length_mm`"):
            gauge.detail.require_room_for(service.crack_mm, service.crack_length_mm)
        if (inspected_hours := service.inspected_hours) is not None:
            if gauge.detail.section is None:
                cause = "a crack cannot be grown without its tube"
                raise InputError("`inspected_hours`", cause, "Add `section`, such as 40x25x3")
            if inspected_hours > service.found_hours:
                cause = "a clean inspection is dated after the crack was found"
                raise InputError("`inspected_hours`", cause, "Leave it out, or the crack if it was repaired")
        if scatter.get("draws") != 0:
            return cls(gauge, service, Scatter(**scatter))
        if scatter.keys() - {"draws", "seed"}:
            raise InputError("`draws=0`", "a scatter is given, but nothing is drawn", "Leave out one of them")
        return cls(gauge, service, None)

    def counted_life(self, stress: ChannelSummary, findings: Sequence[Finding]) -> Life:
        too_short = short_record_findings(stress.valid_duration_s or 0.0, self.service.season_hours)
        exposure = self.gauge.exposure(stress, stress.name, [*findings, *too_short])
        return _life(assess([exposure], self.gauge.detail, self.service, scatter=self.scatter))

    def one_amplitude_life(
        self, peak_mpa: float, ratio: float = PUBLISHED_RATIO, frequency_hz: float = 1.0
    ) -> Life:
        load = peak_mpa, ratio, frequency_hz
        return _life(assess_constant_amplitude(*load, self.gauge.detail, self.service, scatter=self.scatter))


def _life(assessment: Assessment) -> Life:
    return replace(Life(**vars(assessment)), findings=merge_findings(assessment.findings))
