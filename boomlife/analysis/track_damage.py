"""Where on a track, and at what speed, a gauge's damage is done."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from boomcore.arrays import Floats
from boomcore.findings import Finding, merge_findings
from boomlife.analysis.result import Figure, Result
from boomlife.errors import InputError
from boomlife.language import tr
from boomlife.signals.summary import ChannelSummary
from daq.tracks.track import Track
from processing.errors import ProcessingError
from processing.loads import DamageTimeline, Span, SpanShare, locate_damage
from processing.usage.advice import SpeedAdvice, speed_advice
from processing.usage.duties import Band, by_band, duty_stretches
from processing.usage.motion import ACTIVITIES, Motion, runs
from processing.usage.offset import ClockOffset, checked_offset, estimate_offset

_PIECE_M, _MOST_PIECES = 10.0, 20_000
_WORST_WAY = 0.01
_WHOLE, _LEAST_LOCATED = 0.98, 0.9
_LARGEST_FACTOR = 10.0  # beyond it, other damage than the recorded one decides the life


@dataclass(frozen=True)
class BandDamage(Band):
    """`share` is of the recording's damage. Only spraying, with a known width, has hectares."""

    share: float
    damage_per_hour: float
    damage_per_km: float | None
    damage_per_hectare: float | None


@dataclass(frozen=True, eq=False)
class Pieces:
    """The way in lengths of about 10 m. Times are the track's."""

    start_s: Floats
    end_s: Floats
    length_m: Floats
    damage: Floats
    activity: NDArray[np.int64]

    @property
    def damage_per_km(self) -> Floats:
        return 1000 * self.damage / self.length_m


@dataclass(frozen=True, eq=False)
class TrackDamage(Result):
    """Shares are of the whole recording's damage.

    `worst_way_share` is done on the worst 1 % of the way. Either `advice` or `no_advice`, the reason, is set.
    """

    channel: str
    clock: ClockOffset
    damage: float
    placed_share: float
    distance_km: float
    width_m: float | None
    worst_way_m: float
    worst_way_share: float
    duties: tuple[SpanShare, ...]
    bands: tuple[BandDamage, ...]
    advice: SpeedAdvice | None
    no_advice: str | None
    findings: tuple[Finding, ...]
    stretches: tuple[Span, ...] = field(repr=False)
    pieces: Pieces = field(repr=False)
    track: Track = field(repr=False)

    def sentence(self) -> str | None:
        """For the operator, in the current language."""
        if not (advice := self.advice):
            return None
        factor = advice.life_factor
        gain = (
            tr("about {factor} times", factor=f"{factor:.2g}")
            if factor < _LARGEST_FACTOR
            else tr("ten or more times")
        )
        return tr(
            "On ground like this, avoid spraying at {low} to {high} km/h: at {slower} or {faster} km/h, "
            "{channel} would last {gain} as many hectares before a crack starts.",
            low=f"{advice.low_kmh:g}",
            high=f"{advice.high_kmh:g}",
            slower=f"{advice.slower_kmh:g}",
            faster=f"{advice.faster_kmh:g}",
            channel=self.channel,
            gain=gain,
        )

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"sentence": self.sentence()}

    def columns(self) -> dict[str, Any]:
        return {name: [getattr(band, name) for band in self.bands] for name in vars(self.bands[0])}

    def geojson(self) -> str:
        """RFC 7946: a line for each piece of the way, as longitude and latitude."""
        track, pieces, features = self.track, self.pieces, []
        longitude_deg = np.unwrap(track.longitude_deg, period=360)
        times_s = np.linspace(pieces.start_s, pieces.end_s, 3, axis=1)
        east = (np.interp(times_s, track.time_s, longitude_deg) + 180) % 360 - 180
        lines = np.stack([east, np.interp(times_s, track.time_s, track.latitude_deg)], axis=2).round(7)
        for index, line in enumerate(lines.tolist()):
            start_s, end_s, length_m = pieces.start_s[index], pieces.end_s[index], pieces.length_m[index]
            properties = {
                "channel": self.channel,
                "activity": ACTIVITIES[pieces.activity[index]],
                "recording_time_s": round(start_s - (self.clock.offset_s or 0.0), 2),
                "length_m": round(length_m, 2),
                "speed_kmh": round(3.6 * length_m / (end_s - start_s), 2),
                "damage": pieces.damage[index],
                "damage_per_km": 1000 * pieces.damage[index] / length_m,
            }
            geometry = {"type": "LineString", "coordinates": line}
            features.append({"type": "Feature", "geometry": geometry, "properties": properties})
        return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"

    def _figure(self) -> Figure:
        from boomlife.plots.track import damage_figure

        pieces = self.pieces
        spraying = [band for band in self.bands if band.activity == "spraying"]
        shown = spraying or [band for band in self.bands if band.activity == "transport"]
        per_way = [
            band.damage_per_hectare if self.width_m and spraying else band.damage_per_km for band in shown
        ]
        return damage_figure(
            self.track,
            (pieces.start_s, pieces.end_s, pieces.damage_per_km),
            shown,
            ([band.damage_per_hour for band in shown], [each or 0.0 for each in per_way]),
            per_hectare=bool(self.width_m and spraying),
            channel=self.channel,
        )


def _reversals(gauge: ChannelSummary) -> DamageTimeline:
    """Harmless cycles too, since a sound boom has few others to show its stops and turns."""
    assert gauge.rainflow
    cycles, start_s = gauge.rainflow.largest("repeat"), float(gauge.timing.seconds(0))
    return locate_damage(
        cycles, cycles.count, gauge.timing.seconds, duration_s=gauge.end_s - start_s, start_s=start_s
    )


def clock_offset(
    track: Track,
    motion: Motion,
    gauge: ChannelSummary,
    given_s: float | None = None,
    *,
    same_file: bool = False,
) -> ClockOffset:
    """The offset that is given, or known from the recording's own columns, or else estimated."""
    ProcessingError.require_finite("`clock_offset_s`", given_s)
    if given_s is not None:
        return checked_offset(given_s, motion, _reversals(gauge))
    if same_file:
        return ClockOffset(0.0 - track.start_s, "same file")
    return estimate_offset(motion, _reversals(gauge))


def _pieces(motion: Motion, damage: Floats) -> Pieces:
    length_m = motion.length_m
    piece_m = max(_PIECE_M, length_m.sum() / _MOST_PIECES)
    number = (np.cumsum(length_m) - length_m / 2) // piece_m
    parts = [part for part in runs(number, motion.activity, motion.stretch) if length_m[part.start]]
    first, last = np.array([(part.start, part.stop - 1) for part in parts], dtype=int).reshape(-1, 2).T
    way_m, done = (np.array([each[part].sum() for part in parts]) for each in (length_m, damage))
    end_s = motion.start_s[last] + motion.step_s[last]
    return Pieces(motion.start_s[first], end_s, way_m, done, motion.activity[first])


def _worst_way_damage(pieces: Pieces) -> float:
    order = np.argsort(-pieces.damage_per_km)
    way_m, done = (np.append(0.0, np.cumsum(each[order])) for each in (pieces.length_m, pieces.damage))
    return float(np.interp(_WORST_WAY * way_m[-1], way_m, done))


def _band_damage(band: Band, damage: float, total: float, width_m: float | None) -> BandDamage:
    per_km = damage / band.distance_km if band.distance_km else None
    hectares = band.distance_km * width_m / 10 if width_m and band.activity == "spraying" else 0.0
    return BandDamage(
        **vars(band),
        share=damage / total,
        damage_per_hour=3600 * damage / band.duration_s,
        damage_per_km=per_km,
        damage_per_hectare=damage / hectares if hectares else None,
    )


def _doubt(timeline: DamageTimeline, valid_s: float, findings: Sequence[Finding]) -> str | None:
    """Why the damage of the bands cannot be compared."""
    if critical := [each.kind for each in findings if each.severity == "critical"]:
        return f"the gauge has a critical finding ({critical[0]})"
    if valid_s < _WHOLE * timeline.duration_s:
        return "the recording has gaps or invalid samples, which would pass for calm driving"
    if timeline.located_share < _LEAST_LOCATED:
        return "too much of the damage has no known time"
    return None


def _coverage_findings(timeline: DamageTimeline, valid_s: float, tracked_s: float) -> list[Finding]:
    findings = []
    if tracked_s + 2 < _WHOLE * timeline.duration_s:
        message = (
            f"The track covers {100 * tracked_s / timeline.duration_s:.0f} % of the recording. The rest lies "
            "in no duty and on no part of the way. Check the clock offset."
        )
        findings.append(Finding("track_partial", message))
    if valid_s < _WHOLE * timeline.duration_s:
        message = (
            f"The gauge is valid for {100 * valid_s / timeline.duration_s:.0f} % of the recording. The way "
            "driven meanwhile shows no damage, so the damage per hour and per hectare is too low."
        )
        findings.append(Finding("track_gauge_gaps", message))
    return findings


def damage_on_track(
    track: Track,
    motion: Motion,
    timeline: DamageTimeline,
    clock: ClockOffset,
    *,
    channel: str,
    valid_s: float,
    gauge_findings: Sequence[Finding] = (),
    width_m: float | None = None,
    surfaces: Sequence[Span] = (),
) -> TrackDamage:
    """Lay a gauge's timeline on its track. `valid_s` is the time that the gauge's valid samples cover.

    `surfaces` name the ground on the recording's clock; speeds are then compared only within one name.
    """
    ProcessingError.require_between("`width_m`", width_m, 0.1, 100, "m")
    if clock.offset_s is None:
        raise InputError(
            track.source, f"its clock offset is unknown: {clock.reason}", "Give `clock_offset_s`"
        )
    start_s = motion.start_s - clock.offset_s
    middle_s = start_s + motion.step_s / 2
    recorded = (middle_s >= timeline.start_s) & (middle_s <= timeline.end_s)
    if not recorded.any():
        cause = f"at a clock offset of {clock.offset_s:g} s it shares no time with the recording"
        raise InputError(track.source, cause, "Give `clock_offset_s` in seconds from the track's first fix")
    steps, start_s, middle_s = motion.only(recorded), start_s[recorded], middle_s[recorded]
    step = np.maximum(np.searchsorted(start_s, timeline.time_s, side="right") - 1, 0)
    inside = (timeline.time_s >= start_s[0]) & (timeline.time_s <= (start_s + steps.step_s)[step] + 1e-6)
    damage = np.bincount(step[inside], timeline.damage[inside], len(start_s)).astype(float)
    total, width_m, pieces = (
        timeline.total_damage or math.inf,
        width_m or track.width_m,
        _pieces(steps, damage),
    )
    ground = None
    if surfaces:
        ground, names = np.full(len(start_s), -1), [each.name for each in surfaces]
        for span in surfaces:
            ground[(middle_s >= span.start_s) & (middle_s < span.end_s)] = names.index(span.name)
    advice = _doubt(timeline, valid_s, gauge_findings) or speed_advice(steps, damage, total, ground)
    stretches = duty_stretches(motion, clock.offset_s, timeline.start_s, timeline.end_s)
    coverage = _coverage_findings(timeline, valid_s, float(steps.step_s.sum()))
    return TrackDamage(
        channel=channel,
        clock=clock,
        damage=timeline.total_damage,
        placed_share=float(damage.sum()) / total,
        distance_km=float(pieces.length_m.sum()) / 1000,
        width_m=width_m,
        worst_way_m=_WORST_WAY * float(pieces.length_m.sum()),
        worst_way_share=_worst_way_damage(pieces) / total,
        duties=timeline.span_shares(stretches),
        bands=tuple(
            _band_damage(band, float(damage[own].sum()), total, width_m) for band, own in by_band(steps)
        ),
        advice=None if isinstance(advice, str) else advice,
        no_advice=advice if isinstance(advice, str) else None,
        findings=merge_findings([clock.finding], coverage, timeline.findings),
        stretches=stretches,
        pieces=pieces,
        track=track,
    )
