"""Sets of time, each a tuple of (start, end) in order and without overlap. An end may be infinite."""

import math
from collections.abc import Iterable

TimeSpans = tuple[tuple[float, float], ...]
ALWAYS: TimeSpans = ((0.0, math.inf),)


def united(spans: Iterable[tuple[float, float]], closer_than: float = 0.0) -> TimeSpans:
    """The spans in order, with those that touch or lie this close made one."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1] + closer_than:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return tuple(joined)


def without(spans: TimeSpans, removed: TimeSpans) -> TimeSpans:
    edges = [-math.inf, *(edge for span in removed for edge in span), math.inf]
    return shared(spans, tuple(zip(edges[::2], edges[1::2], strict=True)))


def shared(first: TimeSpans, second: TimeSpans) -> TimeSpans:
    return united((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)


def counted_from(spans: TimeSpans, origin: float) -> TimeSpans:
    """What is left of the spans on a clock that starts at `origin`."""
    return united((max(start - origin, 0.0), end - origin) for start, end in spans)


def length(spans: TimeSpans) -> float:
    return sum(end - start for start, end in spans)
