"""What eats the life: where in a record its damage is done."""

import bisect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boomcore.findings import Finding
from boomcore.markers import closed_by
from processing.cycles import Cycles
from processing.errors import ProcessingError, require_positive
from processing.spans import united
from processing.tabular import Tabular

MAX_EVENTS = 1000
_AROUND_MOMENT_S = 3.0  # a key is pressed a second or two late, and a boom swings on after a blow
_WHOLE = 0.995  # a smaller shortfall is within the grouping of a long record's total


@dataclass(frozen=True)
class Span:
    """A named part of a record.

    Parameters
    ----------
    name : str
        Such as "turn". Several spans may share one.
    start_s, end_s : float
        It runs from `start_s` up to but not including `end_s`, in seconds since the first sample.
    """

    name: str
    start_s: float
    end_s: float

    def __post_init__(self) -> None:
        if not 0 <= self.start_s < self.end_s:
            raise ProcessingError(
                f"the span {self.name!r} runs from {self.start_s:g} to {self.end_s:g} s. "
                "Give a start of 0 or more, and a later end."
            )


@dataclass(frozen=True)
class SpanShare:
    """The time and damage of all the spans of one name.

    Parameters
    ----------
    name : str
        The name of the spans.
    duration_s : float
        The seconds of the record that they cover, without pauses.
    time_share : float
        That time as a share of the record's time without pauses, from 0 to 1.
    damage : float
        The damage done in them.
    share : float
        That damage as a share of the record's, from 0 to 1.
    """

    name: str
    duration_s: float
    time_share: float
    damage: float
    share: float


@dataclass(frozen=True)
class Event:
    """A short burst of damage.

    Parameters
    ----------
    time_s : float
        The time of its most damaging reversal, in seconds.
    start_s, end_s : float
        The times of its first and last reversal.
    damage : float
        The damage done in it.
    share : float
        That damage as a share of the record's, from 0 to 1.
    max_range : float
        The largest range with a reversal in it, in the unit of the cycles.
    """

    time_s: float
    start_s: float
    end_s: float
    damage: float
    share: float
    max_range: float


def spans_between(markers: Iterable[tuple[str, float]], end_s: float) -> tuple[Span, ...]:
    """Make a span from each marker to the next later one, and from the last to the end.

    This suits markers that divide a whole record into parts. For a capture's, see `marked_spans`.

    Parameters
    ----------
    markers : iterable of (str, float)
        Names with their times in seconds, in any order. Those at or after `end_s` are ignored.
    end_s : float
        The end of the record, in seconds.

    Examples
    --------
    >>> spans_between([("turn", 50.0), ("spraying", 0.0)], 60.0)[1]
    Span(name='turn', start_s=50.0, end_s=60.0)
    """
    inside = sorted((max(time_s, 0.0), name) for name, time_s in markers if time_s < end_s)
    edges = [*(time_s for time_s, _ in inside), end_s]
    return tuple(Span(name, time_s, edges[bisect.bisect_right(edges, time_s)]) for time_s, name in inside)


def marked_spans(markers: Iterable[tuple[str, float]], end_s: float) -> tuple[Span, ...]:
    """Make a span of each closed marker, and of the 3 s before and after every other one.

    A marker named "turn (end)" closes the latest open one named "turn".

    Parameters
    ----------
    markers : iterable of (str, float)
        Names with their times in seconds, in any order. Spans are cut off at `end_s`.
    end_s : float
        The end of the record, in seconds.

    Examples
    --------
    >>> spans = marked_spans([("pothole", 10.0), ("turn", 30.0), ("turn (end)", 42.0)], 60.0)
    >>> [(span.name, span.start_s, span.end_s) for span in spans]
    [('pothole', 7.0, 13.0), ('turn', 30.0, 42.0)]
    """
    open_s: dict[str, list[float]] = {}
    marked = []
    for time_s, name in sorted((max(time_s, 0.0), name) for name, time_s in markers):
        if (opening := closed_by(name)) and open_s.get(opening):
            marked.append((open_s[opening].pop(), time_s, opening))
        else:
            open_s.setdefault(name, []).append(time_s)
    marked += [(time_s, time_s, name) for name, times_s in open_s.items() for time_s in times_s]
    spans = []
    for first_s, last_s, name in sorted(marked):
        around_s = _AROUND_MOMENT_S if first_s == last_s else 0.0
        if first_s - around_s < end_s:
            spans.append(Span(name, max(first_s - around_s, 0.0), min(last_s + around_s, end_s)))
    return tuple(spans)


def _without_overlap(edges_s: Iterable[tuple[float, float]]) -> NDArray[np.float64]:
    """A row of starts and a row of ends, in order, that cover the same time once."""
    return np.array(united(edges_s), dtype=np.float64).reshape(-1, 2).T


@dataclass(frozen=True, eq=False)
class DamageTimeline(Tabular):
    """The damaging reversals of a record in order of time, as `locate_damage` returns them.

    Parameters
    ----------
    time_s : ndarray
        The time of each reversal, in seconds.
    damage : ndarray
        Half the damage of its cycle.
    range : ndarray
        The range of its cycle, in the unit of the cycles.
    total_damage : float
        The damage of the whole record, including cycles whose time is unknown.
    duration_s, start_s : float
        The record's length and the time at which it starts, in seconds.
    pauses_s : tuple of (float, float)
        The start and end of each time without samples, in seconds. `duration_s` includes them.
    """

    time_s: NDArray[np.float64]
    damage: NDArray[np.float64]
    range: NDArray[np.float64]
    total_damage: float
    duration_s: float
    start_s: float = 0.0
    pauses_s: tuple[tuple[float, float], ...] = ()

    _shown = ("total_damage", "duration_s", "located_share")
    _columns = ("time_s", "range", "damage")

    @property
    def end_s(self) -> float:
        """The time at which the record ends, in seconds."""
        return self.start_s + self.duration_s

    def sampled_s(self, times_s: ArrayLike) -> NDArray[np.float64]:
        """The seconds with samples from the record's start up to each time.

        Parameters
        ----------
        times_s : array_like
            Times in seconds.
        """
        pauses_s = np.clip(_without_overlap(self.pauses_s), self.start_s, self.end_s)
        edges_s = np.concatenate([[self.start_s], pauses_s.T.ravel(), [self.end_s]])
        steps_s = np.diff(edges_s)
        steps_s[1::2] = 0.0
        return np.interp(np.asarray(times_s, dtype=np.float64), edges_s, np.append(0.0, np.cumsum(steps_s)))

    def _share(self, damage: float) -> float:
        return damage / self.total_damage if self.total_damage else 0.0

    @property
    def located_share(self) -> float:
        """The share of the total damage whose time is known."""
        return self._share(float(self.damage.sum())) if self.total_damage else 1.0

    @property
    def findings(self) -> tuple[Finding, ...]:
        """A note if less than 99.5 % of the damage has a known time."""
        if self.located_share >= _WHOLE:
            return ()
        message = (
            f"Only the largest cycles keep their times; they do {self.located_share * 100:.1f} % of the "
            "damage. The shares of events and spans are lower bounds. The life counts every cycle."
        )
        return (Finding("damage_partly_located", message, "note"),)

    def _running(self) -> NDArray[np.float64]:
        return np.concatenate([[0.0], np.cumsum(self.damage)])

    def cumulative(self, times_s: ArrayLike) -> NDArray[np.float64]:
        """The share of the total damage done up to and including each time.

        Parameters
        ----------
        times_s : array_like
            Times in seconds.
        """
        done = self._running()[np.searchsorted(self.time_s, np.asarray(times_s), side="right")]
        return done / (self.total_damage or 1.0)

    def worst_events(self, count: int = 10, *, event_s: float = 2.0) -> tuple[Event, ...]:
        """The most damaging short stretches, worst first. They do not overlap.

        Parameters
        ----------
        count : int
            The most events to return, up to 1000.
        event_s : float
            The longest that an event may last, in seconds.
        """
        require_positive("`event_s`", event_s)
        if count not in range(MAX_EVENTS + 1):
            raise ProcessingError(f"{count} events were asked for. Give `count` from 0 to {MAX_EVENTS}.")
        stops = np.searchsorted(self.time_s, self.time_s + event_s, side="right")
        running = self._running()
        bursts = running[stops] - running[:-1]  # damage of the event that starts at each reversal
        events: list[Event] = []
        while len(events) < count and bursts.max(initial=0.0) > 0:
            first = int(bursts.argmax())
            events.append(self._event(slice(first, stops[first])))
            bursts[first : stops[first]] = 0.0
            reaching = np.flatnonzero((stops[:first] > first) & (bursts[:first] > 0))
            stops[reaching] = first
            bursts[reaching] = running[first] - running[reaching]
        return tuple(events)

    def _event(self, part: slice) -> Event:
        times_s, damage = self.time_s[part], float(self.damage[part].sum())
        return Event(
            time_s=float(times_s[self.damage[part].argmax()]),
            start_s=float(times_s[0]),
            end_s=float(times_s[-1]),
            damage=damage,
            share=self._share(damage),
            max_range=float(self.range[part].max()),
        )

    def span_shares(self, spans: Iterable[Span]) -> tuple[SpanShare, ...]:
        """The time and damage of the spans of each name, in order of appearance.

        Parameters
        ----------
        spans : iterable of Span
            Where spans of one name overlap, that time counts once. Pauses do not count.
        """
        by_name: dict[str, list[tuple[float, float]]] = {}
        for span in spans:
            by_name.setdefault(span.name, []).append((span.start_s, span.end_s))
        running, shares, whole_s = self._running(), [], float(self.sampled_s(self.end_s))
        for name, edges in by_name.items():
            edges_s = _without_overlap(edges)
            before, after = running[np.searchsorted(self.time_s, edges_s)]
            damage = float((after - before).sum())
            duration_s = float(np.diff(self.sampled_s(edges_s), axis=0).sum())
            shares.append(SpanShare(name, duration_s, duration_s / whole_s, damage, self._share(damage)))
        return tuple(shares)

    def columns(self) -> dict[str, NDArray]:
        """Each reversal's time, range and damage, and the share of the total damage done by then."""
        return {**super().columns(), "cumulative_share": self.cumulative(self.time_s)}


def reversal_damage(cycles: Cycles, damage: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Sample indices of all first and then all second reversals, each with half its cycle's damage."""
    damage = np.asarray(damage, dtype=np.float64)
    if cycles.start_index is None or cycles.end_index is None:
        raise ProcessingError("these cycles are a tally, without positions. Give cycles that have them.")
    if damage.shape != (len(cycles),) or not (np.isfinite(damage) & (damage >= 0)).all():
        raise ProcessingError("each row of cycles needs a finite damage of zero or more. Check the units.")
    return np.concatenate([cycles.start_index, cycles.end_index]), np.tile(damage / 2, 2)


def locate_damage(
    cycles: Cycles,
    damage: ArrayLike,
    seconds: Callable[[NDArray[np.int64]], NDArray[np.float64]],
    *,
    duration_s: float,
    start_s: float = 0.0,
    total_damage: float | None = None,
    pauses_s: Iterable[tuple[float, float]] = (),
) -> DamageTimeline:
    """Place the damage of counted cycles in time.

    A large cycle's peak and valley can lie minutes apart, so each gets half of its damage.

    Parameters
    ----------
    cycles : Cycles
        Cycles with positions, from `count_cycles` or `RainflowSummary.largest`.
    damage : array_like
        The damage of each row of `cycles`.
    seconds : callable
        Turns an array of sample indices into times in seconds.
    duration_s, start_s : float
        The record's length and the time at which it starts, in seconds.
    total_damage : float, optional
        The damage of the whole record, for when `cycles` holds only the largest.
    pauses_s : iterable of (float, float)
        The start and end of each time without samples, in seconds. They count in no span's time.

    Examples
    --------
    >>> from processing import count_cycles
    >>> cycles = count_cycles([0, 1, 0, 9, -9, 1, 0])
    >>> timeline = locate_damage(cycles, cycles.count * cycles.range**3, lambda i: i / 10, duration_s=0.7)
    >>> timeline.worst_events(1)[0].max_range
    18.0
    """
    require_positive("`duration_s`", duration_s)
    if total_damage is not None and not 0 <= total_damage < math.inf:
        raise ProcessingError(f"`total_damage` is {total_damage:g}. Give a finite number, zero or more.")
    indices, halves = reversal_damage(cycles, damage)
    harmful = halves > 0
    times_s = np.asarray(seconds(indices[harmful]), dtype=np.float64)
    if np.isnan(times_s).any():
        raise ProcessingError("the times of the cycles are unknown. Give the sample rate.")
    order = np.argsort(times_s, kind="stable")
    total = max(float(halves.sum()), total_damage or 0.0)
    ranges = np.tile(cycles.range, 2)[harmful]
    pauses = tuple((float(first_s), float(last_s)) for first_s, last_s in pauses_s if last_s > first_s)
    timeline = DamageTimeline(
        times_s[order], halves[harmful][order], ranges[order], total, duration_s, start_s, pauses
    )
    if not timeline.sampled_s(timeline.end_s):
        raise ProcessingError("`pauses_s` cover the whole record. Give only the times without samples.")
    return timeline
