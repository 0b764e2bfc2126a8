"""A sprayer's service history, and what it means for each gauge today."""

import datetime
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from boomlife.campaign.section import Section

# For each event, the keys it needs and those it may have.
_KEYS = {
    "season": ({"hours"}, set[str]()),
    "inspection": (set[str](), {"gauge", "at_hours"}),
    "crack": ({"gauge"}, {"at_hours", "crack_mm", "crack_length_mm"}),
    "repair": ({"gauge"}, {"at_hours", "curve"}),
}


class Event(Section):
    event: Literal["season", "inspection", "crack", "repair"]
    date: datetime.date | None = None
    note: Annotated[str, Field(max_length=1000)] = ""
    hours: Annotated[float, Field(ge=0, le=8784)] | None = None  # worked in the season
    at_hours: Annotated[float, Field(ge=0)] | None = None  # hour meter; default: the seasons listed so far
    gauge: str | None = None  # an inspection without one covers every gauge
    crack_mm: Annotated[float, Field(gt=0)] | None = None
    crack_length_mm: Annotated[float, Field(gt=0)] | None = None
    curve: str | None = None  # of the repaired detail

    @model_validator(mode="after")
    def _has_its_own_keys(self) -> Self:
        needed, allowed = _KEYS[self.event]
        given = self.model_fields_set - {"event", "date", "note"}
        if missing := needed - given:
            raise ValueError(f"this {self.event} is incomplete. Add {', '.join(sorted(missing))}")
        if self.event == "crack" and not (self.crack_mm or self.crack_length_mm):
            raise ValueError("this crack is incomplete. Add crack_mm, crack_length_mm or both")
        if foreign := given - needed - allowed:
            raise ValueError(
                f"{', '.join(sorted(foreign))} means nothing for this {self.event}. "
                f"It takes {', '.join(sorted(needed | allowed))}, date and note"
            )
        return self


@dataclass(frozen=True)
class GaugeHistory:
    """Hour-meter readings that bear on one gauge, since its last repair."""

    repaired_at_hours: float | None = None
    repair_curve: str | None = None
    inspected_at_hours: float | None = None
    cracks: tuple[tuple[float, Event], ...] = ()  # each with its reading
    repaired_crack_ages_hours: tuple[float, ...] = ()  # how long the detail had worked before each


def hours_worked(hours_before: float, events: Sequence[Event]) -> float:
    return hours_before + sum(event.hours or 0.0 for event in events)


def meter_readings(hours_before: float, events: Sequence[Event]) -> list[float]:
    """The hour meter at each event; a season's is that at its end."""
    dates = [event.date for event in events if event.date]
    for earlier, later in itertools.pairwise(dates):
        if later < earlier:
            raise ValueError(f"[[history]] lists {later} after {earlier}. Put the oldest entry first")
    today_hours = hours_worked(hours_before, events)
    readings, so_far_hours = [], hours_before
    for event in events:
        so_far_hours += event.hours or 0.0
        readings.append(so_far_hours if event.at_hours is None else event.at_hours)
        if readings[-1] > today_hours:
            raise ValueError(
                f"a {event.event} in [[history]] is at {readings[-1]:g} h, but the sprayer has worked "
                f"{today_hours:g} h. Add the missing season, or correct at_hours"
            )
    # A repair without a reading must not slip past, and so remove, a crack that is listed after it.
    first_crack_hours: dict[str | None, float] = {}
    for index, event in reversed(list(enumerate(events))):
        earliest_hours = min(readings[index], first_crack_hours.get(event.gauge, math.inf))
        if event.event == "crack":
            first_crack_hours[event.gauge] = earliest_hours
        elif event.event == "repair" and event.at_hours is None:
            readings[index] = earliest_hours
    return readings


def gauge_history(gauge: str, hours_before: float, events: Sequence[Event]) -> GaugeHistory:
    """Replay the events in the order of the hour meter. Only a repair removes a crack."""
    state = GaugeHistory()
    timed = zip(meter_readings(hours_before, events), events, strict=True)
    for at_hours, event in sorted(timed, key=lambda pair: pair[0]):
        if event.event == "season" or event.gauge not in (None, gauge):
            continue
        if event.event == "repair":
            ages = [found - (state.repaired_at_hours or 0.0) for found, _ in state.cracks[:1]]
            earlier = (*state.repaired_crack_ages_hours, *ages)
            state = GaugeHistory(
                at_hours, event.curve or state.repair_curve, repaired_crack_ages_hours=earlier
            )
        elif event.event == "crack":
            state = replace(state, cracks=(*state.cracks, (at_hours, event)))
        else:
            state = replace(state, inspected_at_hours=at_hours)
    return state
