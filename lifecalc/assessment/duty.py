"""The duty mix at a detail: the records with their shares, and the load of one working hour."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from boomcore.arrays import Floats
from lifecalc.binning import bin_of_each, pool_bins
from lifecalc.checks import LifeError
from lifecalc.crack.growth import time_shares
from lifecalc.detail import Detail
from lifecalc.exposure import Exposure
from lifecalc.materials import Medium
from processing.cycles import Cycles


@dataclass(frozen=True, eq=False)
class Duty:
    """An exposure with the static stress, its medium and a share out of 1."""

    exposure: Exposure
    cycles: Cycles
    share: float
    medium: Medium
    static_stress_mpa: float = 0.0
    stress_factor: float = 1.0  # already in `cycles`
    count_factor: float = 1.0  # above 1 at the upper bound of the record's damage

    @property
    def repeats_per_hour(self) -> float:
        return self.count_factor * self.share * 3600 / self.exposure.duration_s

    def scaled(self, factor: float) -> "Duty":
        return replace(self, cycles=self.cycles.scaled(factor), stress_factor=self.stress_factor * factor)


@dataclass(frozen=True, eq=False)
class HourlyLoad:
    """All that an hour of work brings in one medium, binned so that many trials cost little."""

    medium: Medium
    cycles: Cycles
    seconds: Floats  # under each row's load


def duties_of(exposures: Sequence[Exposure], detail: Detail) -> tuple[Duty, ...]:
    total = sum(exposure.share for exposure in exposures)
    if not total:
        raise LifeError("no record has a share of the work. Give at least one with `share` above zero.")
    duties = []
    for each in exposures:
        static_mpa = (detail if each.static_stress_mpa is None else each).static_stress_mpa or 0.0
        loaded = each.cycles.scaled(1.0, -static_mpa)
        duties.append(Duty(each, loaded, each.share / total, each.medium or detail.medium, static_mpa))
    return tuple(duties)


def hourly_loads(duties: Sequence[Duty]) -> tuple[HourlyLoad, ...]:
    working = [duty for duty in duties if duty.share]
    media = dict.fromkeys(duty.medium for duty in working)
    return tuple(_hourly_load([duty for duty in working if duty.medium == medium]) for medium in media)


def _hourly_load(duties: Sequence[Duty]) -> HourlyLoad:
    columns = [
        (
            each.cycles.range,
            each.cycles.mean,
            each.cycles.count * each.repeats_per_hour,
            time_shares(each.cycles, each.exposure.duration_s) * each.share * 3600,
        )
        for each in duties
    ]
    range_mpa, mean_mpa, count, seconds = map(np.concatenate, zip(*columns, strict=True))
    cycles = Cycles(range_mpa, mean_mpa, count)
    bins = bin_of_each(cycles)
    return HourlyLoad(duties[0].medium, pool_bins(cycles, bins), np.bincount(bins, seconds).astype(float))
