"""The hysteresis loops at a notch's root, from nominal rainflow cycles."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from boomcore.arrays import Floats
from lifecalc.checks import LifeError, require_between
from lifecalc.notch.strain_life import StrainLife, cyclic_strain, masing_range_mpa, neuber_stress_mpa
from processing.cycles import Cycles

# A tally may hold nearly equal cycles at their average.
_GROUPING_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class NotchLoops:
    """Closed loops of local stress and strain, as `notch_loops` gives them.

    Parameters
    ----------
    peak_mpa, range_mpa : numpy.ndarray
        Each loop's highest local stress and its range of local stress, in MPa.
    strain_range : numpy.ndarray
        Each loop's range of local strain, as a fraction.
    count : numpy.ndarray
        How many loops the row stands for.
    ordered : int
        How many rows, from the first, were placed by following the order of the loads.
    outer : NotchLoops, optional
        The one loop between the extremes of the load, which holds all the others. It adds no count.
    """

    peak_mpa: Floats
    range_mpa: Floats
    strain_range: Floats
    count: Floats
    ordered: int = 0
    outer: "NotchLoops | None" = None


def notch_loops(
    cycles: Cycles,
    located: Cycles | None,
    kt: float,
    material: StrainLife,
    *,
    extremes_mpa: tuple[float, float] | None = None,
) -> NotchLoops:
    """The local loops of a record that repeats, by Neuber's rule with Masing's branches and material memory.

    Cycles with positions follow the order of the loads. Any other hangs on the rising branch of the record's
    largest loop, where its mean stress is the highest possible. The net section must stay nearly elastic.

    Parameters
    ----------
    cycles : Cycles
        All the nominal cycles in MPa, static stress included, counted with ``residue="repeat"``.
    located : Cycles or None
        The largest of them, or all, with their positions in one record. With None, or with positions that
        form no sequence of these cycles, the result has the rows of `cycles` in their order.
    kt : float
        The elastic stress concentration factor, from 1 to 20.
    material : StrainLife
        The metal at the notch.
    extremes_mpa : tuple of float, optional
        The lowest and highest nominal stress in MPa of all the loads that the part sees. The record hangs on
        the rising branch between them.

    Examples
    --------
    >>> cycles = Cycles(range=np.array([400.0]), mean=np.array([0.0]), count=np.array([1.0]))
    >>> notch_loops(cycles, None, 3, StrainLife.from_ultimate(500)).peak_mpa.round()
    array([349.])
    """
    require_between("`kt`", kt, 1, 20)
    levels = np.concatenate([cycles.valley, cycles.peak, extremes_mpa or ()])
    if not np.isfinite(levels).all():
        raise LifeError("`cycles` or `extremes_mpa` holds a stress that is not finite. Remove it.")
    if not len(cycles):
        return _loops(np.empty(0), np.empty(0), np.empty(0), material)
    lowest, highest = kt * levels.min(), kt * levels.max()
    outer = _outer_loop(lowest, highest, material)
    valley, peak = kt * cycles.valley.min(), kt * cycles.peak.max()
    to_peak, across = masing_range_mpa([peak - lowest, peak - valley], material)
    peak_mpa = outer.peak_mpa[0] - outer.range_mpa[0] + to_peak

    rows, below_peak = cycles, np.empty(0)
    if located is not None and located.start_index is not None and len(located):
        largest, rest = _split(cycles, located)
        for wholes in _as_whole_cycles(largest) if len(largest) else ():
            if readings := list(_peaks_by_memory(wholes.scaled(kt), material)):
                rows, below_peak = Cycles.join([wholes, rest]), np.max(readings, axis=0)
                break
    hung = masing_range_mpa(kt * rows.peak[len(below_peak) :] - valley, material) - across
    loops = _loops(peak_mpa + np.concatenate([below_peak, hung]), kt * rows.range, rows.count, material)
    return replace(loops, ordered=len(below_peak), outer=outer)


def _loops(peak_mpa: Floats, elastic_range_mpa: Floats, count: Floats, material: StrainLife) -> NotchLoops:
    range_mpa = masing_range_mpa(elastic_range_mpa, material)
    return NotchLoops(peak_mpa, range_mpa, 2 * cyclic_strain(range_mpa / 2, material), count)


def _outer_loop(lowest_mpa: float, highest_mpa: float, material: StrainLife) -> NotchLoops:
    """Its tip that is farther from zero lies on the cyclic curve."""
    span = np.array([highest_mpa - lowest_mpa])
    if highest_mpa >= -lowest_mpa:
        peak_mpa = neuber_stress_mpa([highest_mpa], material)
    else:
        peak_mpa = neuber_stress_mpa([lowest_mpa], material) + masing_range_mpa(span, material)
    return _loops(peak_mpa, span, np.ones(1), material)


def _split(cycles: Cycles, located: Cycles) -> tuple[Cycles, Cycles]:
    """The located cycles down to the first size at which some are missing, and all the other cycles."""
    if located is cycles:
        return located, cycles.select(slice(0))
    tally, located = (each.select(np.argsort(-each.range)) for each in (cycles, located))
    reached = np.cumsum(tally.count)
    expected = np.append(tally.range, np.inf)[np.searchsorted(reached, np.cumsum(located.count) - 1e-6)]
    matching = np.isclose(located.range, expected, rtol=_GROUPING_SHARE, atol=0)
    largest = located.select(np.logical_and.accumulate(matching))
    left = np.clip(reached - largest.total, 0, tally.count)
    return largest, Cycles(tally.range, tally.mean, left).select(left > 0)


def _as_whole_cycles(located: Cycles) -> Iterator[Cycles]:
    """The ways to rejoin half cycles, which the count gives where the load returns exactly to an extreme.

    Of the two halves the return makes the loop, and the cycle that holds it takes the extreme's first visit.
    No cycle holds it if that extreme began the record and is no reversal when the record repeats.
    """
    assert located.start_index is not None and located.end_index is not None
    halves = np.flatnonzero(located.count == 0.5)
    if not len(halves) or len(halves) % 2:
        yield located
        return
    away, back = halves[np.argsort(located.start_index[halves])].reshape(-1, 2).T
    others = located.select(located.count != 0.5)
    loops = replace(located.select(back), count=np.ones(len(back)))
    left, returned = located.start_index[away], located.end_index[back]
    positions = np.concatenate(
        [each[located.count != 0.5] for each in (located.start_index, located.end_index)]
    )
    order = np.argsort(positions)
    following = np.searchsorted(positions[order], returned)
    # A run of equal swings has no other reversal between one return and the next departure.
    first_of_run = np.append(True, following[:-1] != np.searchsorted(positions[order], left[1:]))
    last_of_run = np.roll(first_of_run, -1)
    for skipped in (0, 1):
        holders, moved = following[last_of_run][skipped:], positions.copy()
        if (holders < len(order)).all():
            moved[order[holders]] = left[first_of_run][skipped:]
            start, end = np.split(moved, 2)
            yield Cycles.join([replace(others, start_index=start, end_index=end), loops])


def _peaks_by_memory(elastic: Cycles, material: StrainLife) -> Iterator[Floats]:
    """Each cycle's local peak stress less the highest one, for each sequence that gives these cycles.

    A cycle does not say which of its two positions is the peak. Peaks and valleys alternate, which leaves two
    sequences. Only in a very regular history do both count to the same cycles.
    """
    from lifecalc.notch.memory_kernels import branch_origins, summed_along_branches

    assert elastic.start_index is not None and elastic.end_index is not None
    positions = np.concatenate([elastic.start_index, elastic.end_index])
    rank = np.empty(len(positions), np.int64)
    rank[np.argsort(positions)] = np.arange(len(positions))
    start, end = np.split(rank, 2)
    if ((start + end) % 2 == 0).any() or (elastic.count != 1).any():
        return
    even, odd = np.where(start % 2, end, start), np.where(start % 2, start, end)
    peak, valley = elastic.peak, elastic.valley
    tolerance = 1e-9 * max(peak.max(), -valley.min())
    for peak_at, valley_at in ((even, odd), (odd, even)):
        first = peak_at[peak.argmax()]
        peak_at, valley_at = (peak_at - first) % len(rank), (valley_at - first) % len(rank)
        levels = np.empty(len(rank))
        levels[peak_at], levels[valley_at] = peak, valley
        if (levels[1::2] > np.minimum(levels[::2], np.roll(levels[::2], -1)) + tolerance).any():
            continue
        origins = branch_origins(levels, tolerance)
        swings = levels - levels[origins]
        shorter = np.minimum(
            np.where(swings[peak_at] > tolerance, swings[peak_at], np.inf), -swings[valley_at]
        )
        if np.abs(shorter - elastic.range).max() <= 10 * tolerance:
            yield summed_along_branches(masing_range_mpa(swings, material), origins)[peak_at]
