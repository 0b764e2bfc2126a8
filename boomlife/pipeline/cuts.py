"""A run's `exclude`: what it takes from each channel, and the notes that say so."""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from boomcore.arrays import Floats
from boomcore.findings import Finding, RunFinding
from boomlife.campaign.schema import CampaignSettings, Channel, Run
from boomlife.pipeline.results import Exclusion
from boomlife.signals.summary import ChannelSummary
from processing.rainflow.counter import RainflowSummary
from processing.rainflow.stream import Residue
from processing.spans import ALWAYS, TimeSpans, united, without

Cuts = Mapping[str, TimeSpans]  # by channel, on the run's clock

_LEVEL_CELL_S = 4.0  # several swings of a boom
_LEVEL_CELLS = 15  # on each side of a cut
_LEAST_SHIFT = 0.1  # of the swing beside the cut
_LEAST_SHIFT_MPA = 1.0


def cuts_in(settings: CampaignSettings, run: Run) -> dict[str, TimeSpans]:
    """A derived channel also loses what any of its gauges loses."""
    cuts = {}
    for channel in settings.channels:
        names = {channel.name, *(channel.derived.gauges if channel.derived else ())}
        own = (cut.span_s for cut in run.exclude if not cut.channels or names & set(cut.channels))
        cuts[channel.name] = united(own)
    return cuts


def windows_of(channel: Channel, run: Run) -> TimeSpans:
    """The time windows that `Cleaning` cannot apply, because it sees one of the run's files at a time."""
    return united(channel.cleaning.windows_s) if channel.cleaning and len(run.parts) > 1 else ()


def unused_in(settings: CampaignSettings, run: Run) -> dict[str, TimeSpans]:
    """The cuts, and the time outside such windows."""
    cuts = cuts_in(settings, run)
    for channel in settings.channels:
        if windows_s := windows_of(channel, run):
            cuts[channel.name] = united((*cuts[channel.name], *without(ALWAYS, windows_s)))
    return cuts


def exclusions_of(settings: CampaignSettings) -> tuple[Exclusion, ...]:
    return tuple(
        Exclusion(run.name, cut.channels, cut.start_s, cut.end_s, cut.reason)
        for run in settings.runs
        for cut in run.exclude
    )


def cut_findings(settings: CampaignSettings, run: Run, end_s: float | None) -> Iterator[Finding]:
    """`end_s` is the record's, if it was read."""
    for cut in run.exclude:
        when = f"from {cut.start_s or 0:g} s to {f'{cut.end_s:g} s' if cut.end_s else 'the end'}"
        when = "for the whole run" if (cut.span_s,) == ALWAYS else when
        message = f"Left out on purpose {when}: {cut.reason}"
        for name in cut.channels or (None,):
            yield Finding("excluded", message, "note", name, cut.start_s, cut.end_s)
        if end_s is not None and cut.span_s[0] >= end_s:
            message = (
                f"The cut {when} starts after the record's end at {end_s:.6g} s, so it removes nothing. "
                "Give its times in seconds from the start of the run's first file."
            )
            yield Finding("cut_outside_record", message)
    for channel in settings.channels:
        if windows_s := windows_of(channel, run):
            listed = ", ".join(f"{start:g} to {end:g} s" for start, end in windows_s)
            message = f"Only {listed} is used. The life assumes that this part is typical."
            yield Finding("time_window", message, "note", channel.name)


def is_cut_out(finding: Finding, cuts: Cuts) -> bool:
    """Whether a finding lies whole in the cuts of its channel, or without one, in those of all."""
    if finding.start_s is None:
        return False
    span_s = ((finding.start_s, max(finding.end_s or 0.0, finding.start_s + 1e-6)),)
    own = [cuts[finding.channel]] if finding.channel and finding.channel in cuts else cuts.values()
    return all(each and all(end - start < 1e-7 for start, end in without(span_s, each)) for each in own)


def parted_at_shifts(summary: ChannelSummary, cuts_s: TimeSpans) -> ChannelSummary:
    """Count no cycle across a cut at which the gauge's level jumps.

    Across any other cut counting goes on. That keeps slow cycles, and joins only levels that the steel had.
    """
    shifts = list(_shifts(summary, cuts_s)) if summary.stretches and cuts_s else []
    if not shifts:
        return replace(summary, stretches=())

    def joined(first: RainflowSummary, following: RainflowSummary) -> RainflowSummary:
        before_s, after_s = summary.timing.seconds([first.samples - 1, first.samples + 1])
        parted = any(start_s <= after_s and before_s <= end_s for start_s, end_s, _ in shifts)
        return (_closed(first) if parted else first).merge(following)

    findings = [
        RunFinding(
            "level_shift",
            f"The level moves by {shift_mpa:+.3g} MPa across the cut. That is taken for a jump of the "
            "gauge's zero, and no cycle is counted across it. If the load really changed, the life is too "
            "long: make the two parts duties, and list the change in [[transitions]].",
            "note",
            summary.name,
            start_s,
            end_s,
        )
        for start_s, end_s, shift_mpa in shifts
    ]
    rainflow = functools.reduce(joined, summary.stretches)
    return replace(summary, rainflow=rainflow, stretches=(), findings=(*summary.findings, *findings))


def _closed(counted: RainflowSummary) -> RainflowSummary:
    """The stretch as a repeating block of its own, with no reversal left to pair with a later one."""
    nothing = Residue(np.empty(0), np.empty(0, np.int64), np.empty(0, np.int64))
    return replace(
        counted, tally=counted.cycles("repeat"), located=counted.largest("repeat"), residue=nothing
    )


def _shifts(summary: ChannelSummary, cuts_s: TimeSpans) -> Iterator[tuple[float, float, float]]:
    """The start, end and size of each jump that lasts, and exceeds the level's wander on both sides."""
    envelope = summary.envelope
    if not envelope or len(envelope.index) < 2:
        return
    times_s, middles = summary.timing.seconds(envelope.index), (envelope.low + envelope.high) / 2
    bucket_s = float(np.median(np.diff(times_s)))
    size = max(round(_LEVEL_CELL_S / bucket_s), 1)
    stretches = []
    for start_s, end_s in without(((0.0, summary.end_s),), cuts_s):
        inside = (times_s >= start_s) & (times_s + bucket_s <= end_s) & np.isfinite(middles)
        if 2 * inside.sum() >= size:
            stretches.append((start_s, end_s, np.flatnonzero(inside)))
    for (_, start_s, earlier), (end_s, _, later) in itertools.pairwise(stretches):
        sides = earlier[::-1][: size * _LEVEL_CELLS], later[: size * _LEVEL_CELLS]
        before, after = (_cell_means(middles[side], size) for side in sides)
        swing = max(envelope.high[side].max() - envelope.low[side].min() for side in sides)
        least = max(np.ptp(before), np.ptp(after), _LEAST_SHIFT * swing, _LEAST_SHIFT_MPA)
        shift = float(np.median(after) - np.median(before))
        if min(abs(shift), abs(after[0] - before[0])) > least:
            yield start_s, end_s, shift


def _cell_means(values: Floats, size: int) -> Sequence[float]:
    return [float(cell.mean()) for cell in np.array_split(values, max(len(values) // size, 1))]
