"""The campaign's keys as the columns of tables, and what typing into a cell changes."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, get_args

from boomlife.campaign.editing import CampaignEditor
from boomlife.language import current_language, tr
from boomlife.report.wording import term
from boomlife.workbench.record import Place
from lifecalc import Medium

Kind = Literal["text", "number", "share", "date", "curve", "source", "fixed"]

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Column:
    keys: Place  # within a row's entry
    title: str
    width: int = 110
    kind: Kind = "text"
    choices: Mapping[str, str] | None = None  # the word shown for each value

    def shown(self, value: Any) -> str:
        if value is None:
            return ""
        if isinstance(value, list):
            return ", ".join(map(str, value))
        if isinstance(value, float) and current_language() == "uk":
            return str(value).replace(".", ",")
        return (self.choices or {}).get(str(value), str(value))

    def parsed(self, text: str) -> Any:
        """None for an empty cell. What is not understood stays text, for the schema to refuse in place."""
        if self.choices is not None:
            return next((value for value, word in self.choices.items() if word == text), text or None)
        if not (text := text.strip()):
            return None
        if self.kind == "source" and re.fullmatch(r"[0-9]{1,4}", text):
            return int(text)
        if self.kind == "curve" and re.fullmatch(r"[0-9]+", text):
            return f"en1993:{text}"
        if self.kind == "share" and text.endswith("%") and (percent := number_in(text[:-1])) is not None:
            return round(percent / 100, 12)
        if self.kind in ("number", "share") and (value := number_in(text)) is not None:
            return value
        for pattern in ("%Y-%m-%d", "%d.%m.%Y") if self.kind == "date" else ():
            with suppress(ValueError):
                return datetime.datetime.strptime(text, pattern).date()
        return text


@dataclass(frozen=True)
class Sheet:
    """`table` is the campaign's list of entries. Without one, each column is a row of a form."""

    title: str
    table: str | None
    columns: Sequence[Column]
    hint: str = ""
    new_row: Mapping[str, Any] | None = None


def number_in(text: str) -> float | None:
    """With a point or a comma. In English, 1,500 could be either of two numbers, so it is none."""
    text = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(text) or (current_language() == "en" and _THOUSANDS_OR_DECIMAL.fullmatch(text)):
        return None
    return float(text.replace(",", "."))


def value_at(data: Any, keys: Place) -> Any:
    for key in keys:
        try:
            data = None if isinstance(data, str) else data[key]
        except (LookupError, TypeError):
            return None
    return data


def entries_of(data: Mapping[str, Any], table: str) -> list[dict[str, Any]]:
    """Also of a file that is not valid."""
    entries = data.get(table)
    return entries if isinstance(entries, list) and all(isinstance(e, dict) for e in entries) else []


def sheets(data: Mapping[str, Any]) -> dict[str, Sheet]:
    def names(table: str) -> dict[str, str]:
        return {str(each.get("name")): str(each.get("name")) for each in entries_of(data, table)}

    media = {each: term(each) for each in get_args(Medium)}
    ends = names("duty") or names("runs")
    duties = [
        Column(("name",), tr("Duty"), 220),
        Column(("share",), tr("Share of the season"), 170, "share"),
        Column(("medium",), tr("Medium"), 150, choices=media),
    ]
    folds = [
        Column(("between", 0), tr("One duty"), 220, choices=ends),
        Column(("between", 1), tr("The other"), 220, choices=ends),
        Column(("per_hour",), tr("Round trips an hour"), 190, "number"),
    ]
    return {
        "gauges": Sheet(
            tr("Gauges"),
            "channels",
            _gauge_columns(media),
            tr("A gauge needs a weld class to pass. Value = scale × (reading − zero)."),
            {},
        ),
        "runs": Sheet(tr("Runs"), "runs", _run_columns(names("duty")), tr("Give each run its duty."), {}),
        "duties": Sheet(
            tr("Duties"), "duty", duties, tr("The shares add up to 1. Type them as 0.85 or as 85 %."), {}
        ),
        "folds": Sheet(
            tr("Folds"),
            "transitions",
            folds,
            tr("A change between two duties is one large cycle that neither run holds."),
            {"between": ["", ""]},
        ),
        "history": Sheet(
            tr("History"),
            "history",
            _history_columns(names("channels")),
            tr("Oldest first."),
            {"event": "season"},
        ),
        "sprayer": Sheet(tr("Sprayer"), None, _sprayer_columns()),
    }


def _gauge_columns(media: Mapping[str, str]) -> list[Column]:
    kinds = {each: term(each) for each in ("strain", "acceleration", "rate", "other")}
    return [
        Column(("name",), tr("Name"), 90),
        Column(("place",), tr("Place"), 250),
        Column(("position_m",), tr("Position, m"), 105, "number"),
        Column(("detail", "curve"), tr("Weld class"), 105, "curve"),
        Column(("detail", "kt"), "Kt", 55, "number"),
        Column(("detail", "section"), tr("Tube, mm"), 95),
        Column(
            ("detail", "loading"),
            tr("Loading"),
            125,
            choices={"bending": tr("bending"), "axial": tr("axial")},
        ),
        Column(("detail", "static_stress_mpa"), tr("Static stress, MPa"), 135, "number"),
        Column(("detail", "medium"), tr("Medium"), 110, choices=media),
        Column(("calibration", "scale"), tr("Scale"), 90, "number"),
        Column(("calibration", "zero"), tr("Zero"), 90, "number"),
        Column(("calibration", "gauge_factor"), tr("Gauge factor"), 130, "number"),
        Column(("calibration", "logger_gauge_factor"), tr("Logger's gauge factor"), 130, "number"),
        Column(("calibration", "unit"), tr("Calibration's unit"), 120),
        Column(("calibration", "modulus_mpa"), tr("Modulus, MPa"), 100, "number"),
        Column(("unit",), tr("Unit, if not calibrated"), 130),
        Column(("source",), tr("Channel in the file"), 110, "source"),
        Column(("kind",), tr("Measures"), 130, choices=kinds),
        Column(("detail", "coating_hours"), tr("Coating lasts, h"), 110, "number"),
    ]


def _run_columns(duties: Mapping[str, str]) -> list[Column]:
    return [
        Column(("name",), tr("Name"), 260),
        Column(("file",), tr("File"), 200),
        Column(("speed_kmh",), tr("Speed, km/h"), 120, "number"),
        Column(("surface",), tr("Surface"), 200),
        Column(("duty",), tr("Duty"), 200, choices=duties),
        Column(("files",), tr("Or consecutive files"), 240, "fixed"),
    ]


def _history_columns(gauges: Mapping[str, str]) -> list[Column]:
    events = {each: term(each) for each in ("season", "inspection", "crack", "repair")}
    return [
        Column(("event",), tr("Event"), 190, choices=events),
        Column(("date",), tr("Date"), 115, "date"),
        Column(("hours",), tr("Hours worked"), 130, "number"),
        Column(("at_hours",), tr("Hour meter"), 115, "number"),
        Column(("gauge",), tr("Gauge"), 100, choices=gauges),
        Column(("crack_mm",), tr("Crack depth, mm"), 115, "number"),
        Column(("crack_length_mm",), tr("Crack length, mm"), 115, "number"),
        Column(("curve",), tr("Weld class after repair"), 130, "curve"),
        Column(("note",), tr("Note"), 280),
    ]


def _sprayer_columns() -> list[Column]:
    return [
        Column(("sprayer", "name"), tr("Name")),
        Column(("sprayer", "serial"), tr("Serial number")),
        Column(("sprayer", "boom_width_m"), tr("Boom width, m"), kind="number"),
        Column(("sprayer", "hours_used"), tr("Hours worked before the history"), kind="number"),
        Column(("requirement", "seasons"), tr("Seasons required"), kind="number"),
        Column(("requirement", "season_hours"), tr("Hours in a season"), kind="number"),
        Column(("requirement", "survival"), tr("Probability of survival"), kind="share"),
        Column(("logger", "rate_hz"), tr("Sample rate, Hz"), kind="number"),
        Column(("logger", "channels"), tr("Channels in a dump"), kind="number"),
        Column(("test", "date"), tr("Date of the test"), kind="date"),
        Column(("test", "engineer"), tr("Engineer")),
        Column(("test", "notes"), tr("Note")),
        Column(("report", "number"), tr("Report number")),
        Column(("report", "customer"), tr("Customer")),
    ]


def actual_place(data: Mapping[str, Any], place: Place) -> Place:
    """`offset` is another name for the zero."""
    other = (*place[:-1], "offset")
    return other if place[-1] == "zero" and value_at(data, other) is not None else place


def set_cell(editor: CampaignEditor, place: Place, value: Any) -> None:
    """A new name is also given to all that refer to the old one."""
    place = actual_place(editor.data, place)
    old, table = value_at(editor.data, place), str(place[0])
    if value is None and isinstance(place[-1], int):
        value = ""  # one end of a fold
    entries = entries_of(editor.data, table)
    if place[2:] == ("name",) and isinstance(old, str) and value not in [e.get("name") for e in entries]:
        if table == "channels" and not {"source", "derived"} & entries[int(place[1])].keys():
            editor.set((*place[:2], "source"), old)  # or the new name would choose another column
        unique = sum(each.get("name") == old for each in entries) == 1
        for reference in list(_references(editor.data, table)) if value and unique else ():
            if value_at(editor.data, reference) == old:
                editor.set(reference, value)
        for index, duty in enumerate(
            entries_of(editor.data, "duty") if value and table == "channels" else ()
        ):
            if unique and (stress := value_at(duty, ("static_stress_mpa", old))) is not None:
                editor.set(("duty", index, "static_stress_mpa", value), stress)
                editor.set(("duty", index, "static_stress_mpa", old), None)
    editor.set(place, value)
    if place[2:3] == ("calibration",) and value_at(editor.data, place[:3]) == {}:
        editor.set(place[:3], None)


def _references(data: Mapping[str, Any], table: str) -> Iterator[Place]:
    """Where the name of one of the table's entries may stand."""

    def each(*place: str | int) -> list[Place]:
        items = value_at(data, place)
        return [(*place, index) for index in range(len(items))] if isinstance(items, list) else [place]

    if table == "channels":
        yield from ((*event, "gauge") for event in each("history"))
        yield from ((*photo, "gauge") for photo in each("report", "photos"))
        yield from each("places", "without")
        for cut in (cut for run in each("runs") for cut in each(*run, "exclude")):
            yield from each(*cut, "channels")
        yield from (gauge for channel in each("channels") for gauge in each(*channel, "derived", "gauges"))
    if table == "duty":
        yield from ((*run, "duty") for run in each("runs"))
    if table == ("duty" if data.get("duty") else "runs"):
        yield from (end for fold in each("transitions") for end in each(*fold, "between"))
