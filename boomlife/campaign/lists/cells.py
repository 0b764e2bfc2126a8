"""What a typed cell means. Each reader raises a ValueError that says what to type instead."""

import re
import unicodedata
from collections.abc import Callable, Collection, Mapping

from boomcore import units
from boomlife.campaign.lists.sheet import Cell, folded

_NUMBER = re.compile(r"([-+]?(?:\d{1,3}(?: \d{3})+|\d*)(?:[.,]\d+)?(?:[eE][-+]?\d{1,2})?)\s*(\D.*)?")
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_KMH = {"kmh": 1.0, "kph": 1.0, "кмгод": 1.0, "кмч": 1.0, "ms": 3.6, "мс": 3.6, "mph": 1.609344}
_FAMILIES = {
    "en1993": "en|en1993|en199319|ec3|dc|cat|category|class|клас|кат|категорія",
    "iiw": "fat|iiw|iiwfat|fatclass|класfat",
    "en1993-lattice": "lattice|en1993lattice|ферма|вузолферми",
    "en1993-shear": "shear|en1993shear|зсув",
}
_PLAIN_STEEL = "st3|ст3|ст3сп|ст3пс|plain|plaintube|noweld|unwelded|безшва|основнийметал"
_SQUARE = r"shs|square|квадрат\w*|кв\.?|□"
_ROUND = r"chs|round|pipe|кругл\w*|dia\.?|[dдфøØ⌀∅]"
_TUBE = r"rhs|rect\w*|tube|труба|тр\.|профіл\w*|прямокутн\w*|mm|мм"


def _among(text: str, words: str) -> bool:
    return folded(text) in map(folded, words.split("|"))


def kmh_per(unit: str | None) -> float | None:
    return next((size for name, size in _KMH.items() if folded(name) == folded(unit or "")), None)


def number(
    low: float, high: float, unit: str = "", per: Callable[[str | None], float | None] = lambda unit: None
) -> Callable[[Cell], float]:
    """A reader of numbers in `unit`. `per` converts from the unit in the cell, or else in the heading."""

    def read(cell: Cell) -> float:
        text = re.sub("^[−–—]", "-", " ".join(unicodedata.normalize("NFKC", cell.text).split()))
        found = _NUMBER.fullmatch(text)
        if not found or not re.match(r"[-+]?[.,]?\d", found[1]):
            raise ValueError("give one number")
        stated = found[2] or (cell.unit if unit and cell.unit != "-" else None)
        factor = 1.0 if stated in (None, unit) else per(stated)
        if factor is None:
            raise ValueError(f"{stated!r} is no unit for it. Give a plain number{f' in {unit}' * bool(unit)}")
        if factor < 0.1 and _LIKE_THOUSANDS.fullmatch(found[1]):
            raise ValueError("its mark may be a decimal one or one of thousands. Leave out the latter")
        value = float(f"{float(found[1].replace(' ', '').replace(',', '.')) * factor:.12g}")
        if not low <= value <= high:
            cure = "Check it, and name any other unit in the heading" if unit else "Check it"
            raise ValueError(f"it must lie between {low:g} and {high:g} {unit}".strip() + f". {cure}")
        return value

    return read


def choice(meanings: Mapping[str, str]) -> Callable[[Cell], str]:
    """A reader of one of the keys, or of the other words for it, which are separated by |."""

    def read(cell: Cell) -> str:
        for key, words in meanings.items():
            if _among(cell.text, f"{key}|{words}"):
                return key
        raise ValueError(f"give one of {', '.join(meanings)}")

    return read


def share(cell: Cell) -> float:
    """As typed, unless the cell has a per cent sign. A spreadsheet stores 85 % as 0.85 under any heading."""
    plain = Cell(cell.text.removesuffix("%"), cell.heading, None)
    if cell.unit not in (None, "%", "-"):
        raise ValueError("give the share as a fraction or in per cent")
    return number(1e-9, 100)(plain) / (100 if cell.text.endswith("%") else 1)


def zero(cell: Cell) -> float:
    """A heading such as "Offset, mm" gives a distance, which would otherwise shift every mean stress."""
    if units.metres_per(cell.unit):
        raise ValueError("a zero is a reading, not a length. Rename the column, as 'place' or 'notes'")
    if "," in cell.text and _LIKE_THOUSANDS.fullmatch(cell.text.strip()):
        raise ValueError("its comma may mark decimals or thousands. Write a decimal point, or leave it out")
    return number(-1e20, 1e20)(cell)


def is_bare_class(text: str) -> bool:
    return bool(re.fullmatch(r"\d+(?:[.,]0+)?\*?", text))


def curve(cell: Cell, own_materials: Collection[str] = ()) -> str:
    """A bare class is one of EN 1993-1-9, unless the heading names another family."""
    from lifecalc import material_named

    if cell.text in own_materials:
        return cell.text
    if _among(cell.text, _PLAIN_STEEL):
        return "st3"
    text = " ".join(cell.text.split())[:100]
    if found := re.fullmatch(r"(.*?)(?<![\d.,])(\d{2,3})(?:[.,]0+)?\*?(?: ?(?i:MPa|МПа))?", text):
        named = found[1] or ("iiw" if re.search(r"(?i)\b(fat|iiw)\b", cell.heading) else "en")
        if family := next((key for key, words in _FAMILIES.items() if _among(named, words)), None):
            text = f"{family}:{found[2]}"
    material_named(text)  # refuses an unknown one
    return text.lower()


def is_bare_pair(text: str) -> bool:
    """Whether a section has two sizes and no word for its shape."""
    sizes = re.findall(r"\d+(?:[.,]\d+)?", text)
    return len(sizes) == 2 and not re.search(f"(?i){_SQUARE}|{_ROUND}", text)


def section(cell: Cell) -> str:
    from lifecalc.tube import as_section

    if units.metres_per(cell.unit) not in (None, 1e-3):
        raise ValueError("give the sizes in mm")
    text = re.sub(f"(?i){_TUBE}", " ", cell.text[:100])
    text, squares = re.subn(f"(?i){_SQUARE}", " ", text)
    text, rounds = re.subn(f"(?i){_ROUND}", " ", text)
    sizes = re.split(r"(?i)\s*[xх×*/]\s*", text.strip())
    if squares and len(sizes) == 2:
        sizes.insert(0, sizes[0])
    rectangular = re.search(r"(?i)rhs|rect|прямокутн|профіл", cell.text)
    if (rounds and len(sizes) != 2) or (rectangular and len(sizes) != 3):
        raise ValueError("give height x width x wall, as 40x25x3, or diameter x wall, as d48x3")
    return str(as_section("x".join(sizes))).replace("Ø", "d")


medium = choice(
    {
        "air": "dry|повітря|сухо",
        "water": "вода",
        "nurelle-d": "nurelle|нурел д|нурелл д|нурел",
        "uan-32": "uan|кас|кас 32",
    }
)
stress_mpa = number(-5000, 5000, "MPa", units.mpa_per)
