"""A list of runs, and the duty mix that it holds."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from boomcore.findings import Finding
from boomlife.campaign.lists import cells
from boomlife.campaign.lists.sheet import Column, Listing, Row, folded, read_list
from boomlife.campaign.schema import SHARE_ROUNDING

NAMING = ("file", "name")
COLUMNS = {
    "file": Column(
        "file|file name|data file|recording|record|path|файл|назва файлу|ім'я файлу|файл запису|запис",
        lambda cell: cell.text.replace("\\", "/"),
    ),
    "name": Column("name|run|run name|run no|title|заїзд|назва|назва заїзду|№ заїзду|прохід|дослід"),
    "speed_kmh": Column(
        "speed_kmh|speed|travel speed|velocity|v|швидкість|швидкість руху",
        cells.number(0, 200, "km/h", cells.kmh_per),
    ),
    "surface": Column("surface|ground|terrain|road|поверхня|покриття|агрофон|фон|ґрунт"),
    "duty": Column("duty|mode|operation|task|режим|режим роботи|операція|вид роботи"),
    "share": Column(
        "share|duty share|share of season|season share|share of time|time share|частка|частка сезону"
        "|частка часу|частка режиму",
        cells.share,
    ),
    "medium": Column("medium|environment|середовище", cells.medium),
    "static_stress_mpa": Column(
        "static_stress_mpa|static stress|статичне напруження|статична напруга", cells.stress_mpa
    ),
    "notes": Column("notes|note|comment|comments|remark|remarks|примітка|примітки|коментар"),
}
_OF_A_DUTY = ("share", "medium", "static_stress_mpa")


def read_runs(path: Path, known_duties: list[str]) -> Listing:
    """A duty keeps one spelling. A row that says something of its duty but names none is a duty itself."""
    listing = read_list(path, COLUMNS, NAMING)
    spellings = {folded(name): name for name in known_duties}
    has_duties = any("duty" in row.values for row in listing.rows)
    for row in listing.rows:
        if "duty" not in row.values and row.values.keys() & set(_OF_A_DUTY):
            if has_duties:
                listing.refuse(
                    row.number, "a share, medium or static stress belongs to a duty. Name the duty"
                )
            row.values["duty"] = row.values.get("name") or row.values["file"]
        if duty := row.values.get("duty"):
            row.values["duty"] = spellings.setdefault(folded(duty), duty)
    return listing


def duties_of(listing: Listing) -> dict[str, dict[str, Any]]:
    """The keys of each duty, by its name."""
    rows: dict[str, list[Row]] = defaultdict(list)
    for row in listing.rows:
        if "duty" in row.values:
            rows[row.values["duty"]].append(row)
    duties = {name: {"share": share} for name, share in _shares(listing, rows).items()}
    for name, own in rows.items():
        keys = duties.setdefault(name, {})
        for row, key in ((row, key) for row in own for key in _OF_A_DUTY[1:] if key in row.values):
            if keys.setdefault(key, row.values[key]) != row.values[key]:
                listing.refuse(
                    row.number, f"duty {name!r} has another {key} above. Make it a duty of its own"
                )
    return duties


def _shares(listing: Listing, rows: dict[str, list[Row]]) -> dict[str, float]:
    """A share is the duty's, on one of its rows or on all, or else each run's own. The total tells which."""
    typed = {name: [r.values["share"] for r in own if "share" in r.values] for name, own in rows.items()}
    typed = {name: shares for name, shares in typed.items() if shares}
    if not typed:
        return {}
    once = {name: shares[0] for name, shares in typed.items()}
    summed = {name: sum(shares) for name, shares in typed.items()}
    agree = all(len(set(shares)) == 1 for shares in typed.values())
    for shares in [once, summed] if agree else [summed]:
        for whole in (1, 100):
            if abs(sum(shares.values()) / whole - 1) <= SHARE_ROUNDING:
                if shares != once:
                    message = "The runs' shares are added up by duty. Within one, runs weigh by their length."
                    listing.findings.append(Finding("list_assumed", message, "note" if agree else "warning"))
                return {name: round(share / whole, 10) for name, share in shares.items()}
    total = sum((once if agree else summed).values())
    first = next(row for own in rows.values() for row in own if "share" in row.values)
    listing.refuse(first.number, f"the duties' shares add up to {total:g}. Make that 1, or 100 %")
    return {}
