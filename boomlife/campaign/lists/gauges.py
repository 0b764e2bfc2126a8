"""A list of gauges, as keys of the campaign's channels."""

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from boomcore import units
from boomcore.findings import Finding
from boomlife.campaign.lists import cells
from boomlife.campaign.lists.sheet import Column, Listing, Row, read_list
from boomlife.signals.stress import STEEL_MODULUS_MPA
from daq.naming import some_of

NAMING = ("name", "channel")
COLUMNS = {
    "name": Column(
        "name|gauge|gage|gauge name|gauge id|gauge no|strain gauge|sensor|sensor name|id|label|tag"
        "|датчик|назва|назва датчика|тензодатчик|тензорезистор|позначення|ім'я|№ датчика|номер датчика"
        "|позначення датчика|№ тензодатчика|№ тензорезистора|gauge number|gauge label|sensor id|sensor no"
        "|давач|назва давача|№ давача|позначення давача"
    ),
    "curve": Column(
        "curve|class|weld class|weld category|detail category|detail class|detail|category|fatigue class"
        "|s-n curve|fat|fat class|iiw class|клас|клас шва|клас зварного шва|клас зварного з'єднання"
        "|клас з'єднання|клас деталі|клас втоми|клас fat|категорія|категорія деталі|категорія шва|крива"
        "|крива втоми",
        cells.curve,
    ),
    "position_m": Column(
        "position_m|position|pos|x|distance|distance from centre|distance from center|position from centre"
        "|положення|позиція|координата|відстань|відстань від центру|відстань від центра|відстань від осі",
        cells.number(-50, 50, "m", units.metres_per),
    ),
    "gauge_factor": Column(
        "gauge_factor|gage factor|gf|k|k factor|коефіцієнт тензочутливості|тензочутливість"
        "|коеф. тензочутливості|коефіцієнт чутливості|чутливість|коефіцієнт k",
        cells.number(0.5, 200),
    ),
    "section": Column(
        "section|section_mm|cross section|tube|tube size|profile|переріз|перетин|профіль|труба|переріз труби",
        cells.section,
    ),
    "channel": Column(
        "channel|source|ch|channel no|channel number|channel name|logger channel|input|column"
        "|канал|№ каналу|номер каналу|назва каналу|канал реєстратора|вхід"
        "|канал логера|chan|ch no|logger ch|logger input|daq channel|daq ch"
    ),
    "place": Column(
        "place|location|where|description|місце|розташування|місце встановлення|місце наклеювання|опис"
    ),
    "side": Column(
        "side|wing|бік|сторона|крило",
        cells.choice(
            {
                "left": "l|lh|л|ліва|ліве|лівий|ліво|ліворуч|зліва",
                "right": "r|rh|п|права|праве|правий|право|праворуч|справа",
                "centre": "center|middle|c|центр",
            }
        ),
    ),
    "static_stress_mpa": Column(
        "static_stress_mpa|static stress|static|dead load stress|dead weight stress|статичне напруження"
        "|статична напруга|напруження від власної ваги",
        cells.stress_mpa,
    ),
    "loading": Column(
        "loading|load type|навантаження|вид навантаження|тип навантаження",
        cells.choice({"bending": "bend|згин|вигин", "axial": "tension|осьове|розтяг|розтяг-стиск"}),
    ),
    "medium": Column("medium|environment|середовище", cells.medium),
    "kt": Column("kt|stress concentration factor|scf|коефіцієнт концентрації", cells.number(1, 20)),
    "logger_gauge_factor": Column(
        "logger_gauge_factor|logger gage factor|logger gf|logger k|gauge factor in logger|set gauge factor"
        "|k реєстратора|коефіцієнт реєстратора|коефіцієнт у реєстраторі",
        cells.number(0.5, 200),
    ),
    "modulus_mpa": Column(
        "modulus_mpa|modulus|e|young's modulus|elastic modulus|модуль|модуль пружності|модуль юнга",
        cells.number(1e3, 1e6, "MPa", units.mpa_per),
    ),
    "bridge": Column("bridge|міст|схема", lambda cell: _bridge(cell.text)),
    "excitation_v": Column(
        "excitation_v|excitation|живлення|напруга живлення",
        cells.number(0.1, 50, "V", lambda unit: 1.0 if unit in ("v", "В") else None),
    ),
    "unit": Column("unit|units|одиниця|одиниці|одиниця виміру"),
    "scale": Column(
        "scale|mpa per count|масштаб|ціна поділки", cells.number(-1e20, 1e20, "MPa", units.mpa_per)
    ),
    "zero": Column("zero|offset|нуль|зміщення нуля", cells.zero),
    "notes": Column("notes|note|comment|comments|remark|remarks|примітка|примітки|коментар"),
}
_OF_A_DETAIL = ("curve", "section", "loading", "static_stress_mpa", "medium", "kt")
_OF_A_CALIBRATION = (
    "gauge_factor",
    "logger_gauge_factor",
    "modulus_mpa",
    "bridge",
    "excitation_v",
    "scale",
    "zero",
)
_IF_EMPTY = {
    "static_stress_mpa": "they get no static stress",
    "gauge_factor": "no gauge factor is applied there",
    "side": "they are put on the right",
}
_VOLTAGES = {"mv/v": "mV/V", "мв/в": "mV/V", "v/v": "V/V", "mv": "mV", "мв": "mV", "v": "V", "в": "V"}


def _bridge(text: str) -> str:
    """The campaign checks any other wiring."""
    return "quarter" if text.casefold() in ("1/4", "¼", "чверть", "чвертьміст") else text.casefold()


def read_gauges(path: Path, own_materials: Collection[str] = ()) -> Listing:
    curve = Column(COLUMNS["curve"].headings, partial(cells.curve, own_materials=own_materials))
    listing = read_list(path, COLUMNS | {"curve": curve}, NAMING)
    for row in listing.rows:
        if "curve" in row.values and cells.is_bare_class(row.cells["curve"].text):
            family = row.values["curve"].partition(":")[0]
            other = "en1993" if family == "iiw" else "iiw"
            message = f"A bare class is taken as {family}:CLASS. For another standard, write {other}:71."
            listing.findings.append(Finding("list_assumed", message, "note"))
        if "section" in row.values and cells.is_bare_pair(text := row.cells["section"].text):
            message = f"The section {text!r} is taken as a round tube. For a square one, give three sizes."
            listing.findings.append(Finding("list_assumed", message))
    listing.findings += _gaps(listing)
    return listing


def _gaps(listing: Listing) -> Iterator[Finding]:
    """People leave a cell empty to mean "as above", and a merged cell is saved so in a CSV file."""
    gauges = [row for row in listing.rows if "curve" in row.values]
    for key, effect in _IF_EMPTY.items():
        given = [row.cells[key] for row in gauges if key in row.cells]
        empty = [
            str(row.number)
            for row in gauges
            if key not in row.cells and (key != "side" or row.values.get("position_m", 0) > 0)
        ]
        if given and empty:
            where = f"{listing.path}: {given[0].heading!r} is empty in rows {some_of(empty)}"
            yield Finding("list_assumed", f"{where}, so {effect}. If the value above holds, repeat it.")


def channel_keys(listing: Listing, row: Row, name: str, file_unit: str | None) -> dict[str, Any]:
    """What the row says of the channel `name`, whose values the files give in `file_unit`."""
    values = row.values
    keys: dict[str, Any] = {key: values[key] for key in ("place", "position_m") if key in values}
    if (side := values.get("side")) and (position_m := values.get("position_m")):
        if position_m < 0 and side == "right":
            listing.refuse(row.number, "a negative position lies on the left. Correct it or the side")
        keys["position_m"] = -abs(position_m) if side == "left" else position_m
    if units.contradicts(values.get("unit"), file_unit) and file_unit != "counts":
        listing.refuse(row.number, f"the files give {name!r} in {file_unit}. Correct or clear its unit")
    unit = values.get("unit", file_unit) if file_unit in (None, "counts") else file_unit
    calibration = _calibration(values, unit)
    if unused := [key for key in _OF_A_CALIBRATION if key in values and key not in calibration]:
        message = (
            f"The list's {', '.join(unused)} cannot be applied to values in {unit or 'no stated unit'}. "
            "If they are strain or mV/V, say so in a column 'unit'; for counts, give a scale."
        )
        listing.findings.append(Finding("list_not_applied", message, channel=name))
    if "gauge_factor" in calibration and "bridge" not in values and "bridge" in calibration:
        message = "The list has no bridge, so a quarter bridge is taken."
        listing.findings.append(Finding("list_assumed", message, channel=name))
    if "gauge_factor" in calibration and not calibration.keys() & {"bridge", "logger_gauge_factor"}:
        message = (
            "The list has no logger gauge factor, so the strain is corrected as if the logger was set to 2. "
            "Give its setting in a column 'logger gauge factor', and run init again."
        )
        listing.findings.append(Finding("list_assumed", message, channel=name))
    if calibration.keys() - {"unit"} or (calibration and unit != file_unit):
        keys["calibration"] = calibration
    if detail := {key: values[key] for key in _OF_A_DETAIL if key in values}:
        keys["detail"] = detail
    return keys


def _calibration(values: Mapping[str, Any], unit: str | None) -> dict[str, Any]:
    def given(*keys: str) -> dict[str, Any]:
        return {key: values[key] for key in keys if key in values}

    modulus = {"modulus_mpa": values.get("modulus_mpa", STEEL_MODULUS_MPA)}
    if "scale" in values:
        return given("scale", "zero")
    if units.microstrain_per(unit):
        factors = given("gauge_factor", "logger_gauge_factor") if "gauge_factor" in values else {}
        wanted = factors or given("modulus_mpa", "zero", "unit")
        return {"unit": unit, **factors, **modulus, **given("zero")} if wanted else {}
    if (voltage := _VOLTAGES.get((unit or "").casefold())) and "gauge_factor" in values:
        wiring = {"bridge": "quarter", **given("bridge", "gauge_factor", "zero")}
        return {**wiring, "reading_unit": voltage, **given("excitation_v"), **modulus}
    return {"unit": unit, **given("zero")} if units.mpa_per(unit) else {}
