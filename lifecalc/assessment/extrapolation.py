"""What a short record stands for: the larger cycles and the higher peak that the required life will bring."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from boomcore.arrays import Floats
from lifecalc.assessment.duty import Duty, HourlyLoad
from processing.cycles import Cycles

_DAMAGE_SLOPE = 5  # a fixed weighting, so that the allowance does not jump with the stress or the curve
_RANDOM_SPREAD = 0.2  # of the damaging ranges over their mean; a Gaussian load has about 0.27
_LARGEST = 8
_TAIL_ROWS = 32
_SCALE_ERROR = _LARGEST**-0.5  # the relative standard error of a mean excess
# A minute may miss the bumps altogether. Set on simulated bumpy loads: see the validation page.
_LEAST_SCALE_IN_A_MINUTE, _LEAST_SCALE_DECAY = 0.35, 0.55


def _weights(cycles: Cycles, top_mpa: float) -> Floats:
    return (cycles.range / (top_mpa or 1.0)) ** _DAMAGE_SLOPE


def variability(cycles: Cycles) -> float:
    """0 for one amplitude, rising to 1 for a load whose damaging ranges vary as a random one's do."""
    if not cycles.max_range:
        return 0.0
    weights = cycles.count * _weights(cycles, cycles.max_range)
    mean_mpa = np.average(cycles.range, weights=weights) if weights.any() else 0.0
    spread = math.sqrt(np.average((cycles.range / mean_mpa - 1) ** 2, weights=weights)) if mean_mpa else 0.0
    return min(spread / _RANDOM_SPREAD, 1.0)


def sampling_sd(duties: Sequence[Duty]) -> float:
    """The relative standard deviation of these records' damage, between one such test and the next.

    It is that of independent cycles, or the scatter between a record's windows if bursts make that larger.
    """
    top_mpa = max(duty.cycles.max_range for duty in duties)
    total = variance = 0.0
    for duty in duties:
        each, windows = _weights(duty.cycles, top_mpa), duty.exposure.windows or ()
        by_window = [float(window.count @ _weights(window, top_mpa)) for window in windows]
        independent = variability(duty.cycles) ** 2 * float(duty.cycles.count @ each**2)
        total += duty.repeats_per_hour * float(duty.cycles.count @ each)
        variance += duty.repeats_per_hour**2 * max(
            independent, len(windows) * float(np.var(by_window or [0.0]))
        )
    return math.sqrt(variance) / total if total else 0.0


def _mean_excess(values: Floats, counts: Floats) -> float:
    """By how much the largest few exceed the next: the scale of an exponential tail."""
    order = np.argsort(-values)
    ranked = np.repeat(
        values[order][: 2 * _LARGEST + 2],
        np.ceil(np.minimum(counts[order][: 2 * _LARGEST + 2], _LARGEST + 1)).astype(int),
    )[: _LARGEST + 1]
    return float(ranked[:-1].mean() - ranked[-1]) if len(ranked) > 1 else 0.0


def _unrecorded_load(
    duties: Sequence[Duty], life_hours: float, survival: float, yield_mpa: float
) -> tuple[float, HourlyLoad]:
    """For the records of one duty: a factor on their counts, and the cycles beyond their largest.

    Cycles larger than any recorded may come -ln(1 - survival) times in each length of record and still have
    been missed. Their excess is exponential, up to the one that comes once in the life.
    """
    cycles = Cycles.join([duty.cycles for duty in duties])
    duration_s = sum(duty.exposure.duration_s for duty in duties)
    repeats_per_hour = duties[0].repeats_per_hour
    randomness = max(variability(duty.cycles) for duty in duties)
    largest_mpa, peak_mpa = cycles.max_range, float(cycles.peak.max())
    least_scale = _LEAST_SCALE_IN_A_MINUTE * min(60 / duration_s, 1.0) ** _LEAST_SCALE_DECAY * largest_mpa
    range_excess = _mean_excess(cycles.range, cycles.count)
    range_scale = randomness * max(range_excess, least_scale)
    peak_scale = randomness * _mean_excess(cycles.peak, cycles.count)

    rarest = math.log(max(life_hours * repeats_per_hour, math.e))
    edges = rarest * np.linspace(0, 1, _TAIL_ROWS + 1) ** 2
    excess = np.append((edges[:-2] + edges[1:-1]) / 2, rarest)
    counts = randomness * -math.log(1 - survival) * -np.diff(np.exp(-edges))
    # Beyond yield the boom bends, and its stress does not rise further.
    ranges = np.minimum(largest_mpa + range_scale * excess, max(largest_mpa, 2 * yield_mpa))
    ceiling_mpa = max(peak_mpa, yield_mpa)
    likely_mpa = min(peak_mpa + peak_scale * rarest, ceiling_mpa)
    peaks = np.minimum(peak_mpa + max(peak_scale, range_scale / 2) * excess, likely_mpa)
    # One peak breaks a cracked tube, so the highest is taken high. Its row has no count and does no damage.
    high_scale = (1 + _SCALE_ERROR) * max(peak_scale, randomness * range_excess / 2)
    highest_mpa = min(peak_mpa + high_scale * rarest, ceiling_mpa)
    tail = Cycles(
        np.append(ranges, 0.0),
        np.append(peaks - ranges / 2, highest_mpa),
        np.append(counts * repeats_per_hour, 0.0),
    )
    factor = 1 + NormalDist().inv_cdf(survival) * sampling_sd(duties)
    return factor, HourlyLoad(duties[0].medium, tail, np.zeros(len(tail)))


def extrapolated(
    duties: Sequence[Duty], life_hours: float, survival: float, yield_mpa: float
) -> tuple[tuple[Duty, ...], tuple[HourlyLoad, ...]]:
    """The duties at the upper bound of their damage, and the cycles that their records have missed."""
    # Runs that weigh by their length in one medium are samples of the same work, and are taken together.
    groups: dict[tuple[object, ...], list[Duty]] = {}
    for duty in duties:
        groups.setdefault((duty.exposure.duty, duty.medium, f"{duty.repeats_per_hour:.6g}"), []).append(duty)
    bounded, tails = [], []
    for group in groups.values():
        factor = 1.0
        if any(duty.cycles.max_range for duty in group):
            factor, tail = _unrecorded_load(group, life_hours, survival, yield_mpa)
            tails.append(tail)
        bounded += [replace(duty, count_factor=factor) for duty in group]
    return tuple(bounded), tuple(tails)
