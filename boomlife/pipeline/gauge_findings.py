"""What a campaign knows about a gauge beyond its counted runs: runs left out, repairs and past cracks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from boomcore.findings import RunFinding
from boomlife.campaign.history import GaugeHistory
from boomlife.campaign.loading import Campaign
from boomlife.campaign.tracks import band_of
from boomlife.pipeline.duty import Record
from lifecalc import Assessment, Detail, Exposure
from lifecalc.assessment.design import Design
from lifecalc.assessment.duty import Duty
from lifecalc.assessment.suppositions import first_miss
from lifecalc.assessment.transitions import DutyLevels

_CRACK_FOUND_BY = 1 / 3  # of the design life: a crack can be found before it breaks the tube
_LEFT_OUT, _A_MOMENT = "(left out)", 1e-9  # a duty and a share with which a run adds only the swing to it


def unmeasured(campaign: Campaign, exposures: Sequence[Exposure]) -> list[RunFinding]:
    """What a gauge's missing runs take with them. With duties, the mix says so."""
    if campaign.settings.has_duties:
        return []
    if not exposures:
        return [RunFinding("no_data", "No run is left for this gauge, so it has no life.", "critical")]
    return [
        RunFinding(
            "transition_not_measured",
            f"The gauge has no data in run {name!r}, so the transition to it is missing from the life.",
            "critical",
        )
        for transition in campaign.settings.transitions
        for name in transition.between
        if transition.per_hour and name not in {each.name for each in exposures}
    ]


def runs_left_out(
    campaign: Campaign, shares: Mapping[Record, float], design_of: Callable[[Sequence[Exposure]], Design]
) -> list[RunFinding]:
    """A run without a duty could be any share of the season. Logs show which speeds have none."""
    in_life = [replace(each.exposure, share=share) for each, share in shares.items() if share]
    harshest = max((each.damage_per_hour for each, share in shares.items() if share), default=0.0)
    # Logs without any spraying may come from a work switch that is not connected.
    speeds_logged = campaign.settings.season.logs and any(band_of(e.duty) is not None for e in in_life)
    left_out = [
        each
        for each, share in shares.items()
        if not (share or (speeds_logged and band_of(each.exposure.duty) is not None))
    ]

    def fails_as_all_the_work(record: Record) -> bool:
        alone = [replace(record.exposure, share=1.0)]
        return record.damage_per_hour > harshest and _falls_short(design_of(alone))

    def fails_by_swings(records: Sequence[Record]) -> bool:
        visited = [
            replace(each.exposure, duty=f"{_LEFT_OUT} {number}", share=_A_MOMENT)
            for number, each in enumerate(records)
        ]
        design = design_of([*in_life, *visited])
        return _lie_apart(design.nominal.working, len(records)) and _falls_short(design)

    to_blame = [each for each in left_out if fails_as_all_the_work(each) or fails_by_swings([each])]
    if not to_blame and len(left_out) > 1 and fails_by_swings(left_out):
        to_blame = left_out
    return [
        RunFinding(
            "run_without_duty",
            f"The run {each.exposure.name!r} is harsher than any in the life, or lies at another level of "
            "stress, and the boom could fail on that. Give it a duty, or remove it if the sprayer never "
            "works so.",
            "critical",
        )
        for each in to_blame
    ]


def _lie_apart(duties: Sequence[Duty], last: int) -> bool:
    """Whether a swing among the `last` of these, or between them and all the others, is notable."""
    as_one = [replace(each, exposure=replace(each.exposure, duty="in the life")) for each in duties[:-last]]
    return bool(DutyLevels([*as_one, *duties[-last:]]).unstated())


def _falls_short(design: Design) -> bool:
    target_hours = design.service.target_hours
    return design.proven_hours < target_hours or first_miss(design, target_hours) is not None


def repair_findings(history: GaugeHistory, detail: Detail) -> list[RunFinding]:
    if history.repaired_at_hours is None:
        return []
    message = (
        f"Repaired at {history.repaired_at_hours:g} h, and taken as new from then on the curve "
        f"{detail.material.name}."
    )
    if history.repair_curve and detail.material.welded:
        return [RunFinding("repaired", message, "note")]
    return [
        RunFinding("repaired", f"{message} A repair weld is usually weaker: give the repair its weld class.")
    ]


def early_cracks(history: GaugeHistory, assessment: Assessment) -> list[RunFinding]:
    """One may have been a flaw, which the repair removed. Two show that the assessment misses something."""
    early = [
        age
        for age in history.repaired_crack_ages_hours
        if age < _CRACK_FOUND_BY * assessment.design_life_hours
    ]
    if not early:
        return []
    message = (
        f"This place cracked after {' and again after '.join(f'{age:g} h' for age in early)}, far sooner "
        "than these loads explain on its present curve. The runs may miss the damaging work, the gauge may "
        "miss the stress, or the class may be too high. If the place was redesigned, take the old cracks out "
        "of the history."
    )
    return [RunFinding("cracked_early", message, "critical" if len(early) > 1 else "warning")]
