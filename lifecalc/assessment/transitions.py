"""Swings between duties, such as folding the boom, which no record of either duty holds."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifecalc.assessment.duty import Duty, HourlyLoad
from lifecalc.checks import LifeError, require_between
from lifecalc.materials import MEDIA
from processing.cycles import Cycles

WORST_PER_HOUR = 10.0  # tried for a swing whose rate is not stated
_NOTABLE_SWING = 1.2  # times the largest range within either duty
_MOST_TRIED = 6  # swings at once: every pair of four duties, and a round trip a minute
_CANDIDATES = 20


@dataclass(frozen=True)
class Transition:
    """Changes between two duties. Each is a cycle from the highest stress in either to the lowest in either.

    Parameters
    ----------
    between : (str, str)
        The `duty` of some exposures, or the `name` of one that has no duty.
    per_hour : float
        Round trips in a working hour. Zero states that the two never alternate.
    """

    between: tuple[str, str]
    per_hour: float

    def __post_init__(self) -> None:
        require_between("`per_hour`", self.per_hour, 0, 3600)
        if isinstance(self.between, str) or len(self.between) != 2 or self.between[0] == self.between[1]:
            raise LifeError(f"`between` is {self.between!r}. Name two different duties.")


class DutyLevels:
    """The highest and lowest stress in each duty, or else in each run, static stress included."""

    def __init__(self, duties: Sequence[Duty], *, by_run: bool = False) -> None:
        self._members: dict[str, list[Duty]] = {}
        for number, duty in enumerate(duties, 1):
            if len(duty.cycles):
                name = (not by_run and duty.exposure.duty) or duty.exposure.name or f"record {number}"
                self._members.setdefault(name, []).append(duty)
        self.high = {n: max(float(d.cycles.peak.max()) for d in each) for n, each in self._members.items()}
        self.low = {n: min(float(d.cycles.valley.min()) for d in each) for n, each in self._members.items()}

    def knows(self, transition: Transition) -> bool:
        return all(name in self.high for name in transition.between)

    def range_mpa(self, between: Sequence[str]) -> float:
        return max(self.high[name] for name in between) - min(self.low[name] for name in between)

    def loads(self, transition: Transition) -> list[HourlyLoad]:
        """One for each medium of the two duties. The caller takes the most damaging."""
        range_mpa = self.range_mpa(transition.between)
        peak_mpa = max(self.high[name] for name in transition.between)
        swing = Cycles(*np.array([[range_mpa], [peak_mpa - range_mpa / 2], [transition.per_hour]]))
        media = {duty.medium for name in transition.between for duty in self._members[name]}
        return [HourlyLoad(medium, swing, np.zeros(1)) for medium in MEDIA if medium in media]

    def unstated(self, stated: Sequence[Transition] = ()) -> list[Transition]:
        """The largest swings that are notably larger than any range in their duties, at the worst rate."""
        highest = sorted(self.high, key=self.high.__getitem__)[-_CANDIDATES:]
        lowest = sorted(self.low, key=self.low.__getitem__)[:_CANDIDATES]
        settled, pairs = {frozenset(each.between) for each in stated}, []
        for pair in itertools.product(highest, lowest):
            within_mpa = max(self.range_mpa([name]) for name in pair)
            if frozenset(pair) not in settled and self.range_mpa(pair) > _NOTABLE_SWING * within_mpa:
                settled.add(frozenset(pair))
                pairs.append(pair)
        pairs.sort(key=self.range_mpa, reverse=True)
        return [Transition(pair, WORST_PER_HOUR) for pair in pairs[:_MOST_TRIED]]


@dataclass(frozen=True, eq=False)
class RunSwing:
    """Between runs of one duty that lie at different levels: a fold, or a zero that moved."""

    duty: str
    runs: tuple[str, str]
    range_mpa: float
    loads: list[HourlyLoad]


def swings_within_duties(duties: Sequence[Duty]) -> list[RunSwing]:
    """The largest first."""
    runs: dict[str, list[Duty]] = {}
    for each in duties:
        if each.exposure.duty:
            runs.setdefault(each.exposure.duty, []).append(each)
    swings = []
    for name, own in runs.items():
        if len(own) > 1:
            levels = DutyLevels(own, by_run=True)
            swings += [
                RunSwing(name, each.between, levels.range_mpa(each.between), levels.loads(each))
                for each in levels.unstated()
            ]
    return sorted(swings, key=lambda each: -each.range_mpa)[:_MOST_TRIED]
