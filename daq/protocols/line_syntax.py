"""One line of text as fields: Arduino plotter values, `label: value` pairs, or an OpenScale report."""

import re
from typing import NamedTuple

# Possessive, or a spoilt line of many whole numbers would take for ever to refuse.
_NUMBER = r"[-+]?(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?|(?i:nan|inf|ovf))"
_UNIT = r"lbs?|kg|g|k?N|m?V|mV/V|MPa|[uµ]e|°?C|ms|s"
_PLAIN = re.compile(rf"[, \t]*+{_NUMBER}(?:[, \t]++{_NUMBER})*+(?: ?({_UNIT}))?[, \t]*", re.ASCII)
_PAIR = re.compile(
    rf"[, \t|]*+([^:,\t|]++):[ \t]*({_NUMBER})(?: ?({_UNIT})(?![ \t]*:))?(?:[, \t|]+|\Z)", re.ASCII
)
_OPENSCALE = re.compile(rf"(?:(-?\d+),)?({_NUMBER}),(lbs|kg),((?:{_NUMBER},){{0,3}})", re.ASCII)
_HEADING = re.compile(r"[^\W\d][\w .()/\[\]%°-]*")


class Field(NamedTuple):
    label: str | None
    unit: str | None = None


class Line(NamedTuple):
    fields: tuple[Field, ...]
    numbers: list[str]
    labelled: bool = False  # by the line itself, so that a missing start would show


def parse_line(text: str) -> Line | None:
    """None if the line is not wholly data.

    >>> parse_line("HX711 reading: -12345")
    Line(fields=(Field(label='HX711 reading', unit=None),), numbers=['-12345'], labelled=True)
    """
    if ":" in text:
        return _parse_pairs(text)
    if plain := _PLAIN.fullmatch(text):
        numbers = (text[: plain.start(1)] if plain[1] else text).replace(",", " ").split()
        return Line((Field(None),) * (len(numbers) - 1) + (Field(None, plain[1]),), numbers)
    if report := _OPENSCALE.fullmatch(text):
        return _parse_openscale(report)
    return None


def pattern_like(text: str, line: Line) -> re.Pattern[bytes]:
    """Matches, much faster than `parse_line`, the lines that differ from this one in plain numbers alone."""
    between = re.split(
        rf"(?<=:)[ \t]*{_NUMBER}" if line.labelled else rf"[ \t]*{_NUMBER}", text, flags=re.ASCII
    )
    pattern = re.escape(between[0].encode())
    for place, literal in enumerate(between[1:]):
        # Between bare numbers, blanks may be the only separator.
        gap = rb"[ \t]*+" if line.labelled or not place or between[place] else rb"[ \t]++"
        pattern += gap + rb"(-?\d{1,20}+(?:\.\d{1,20}+)?+)" + re.escape(literal.encode())
    return re.compile(pattern)


def parse_headings(text: str) -> list[str]:
    """The names in a line such as `time_ms,left,right`; none if it is prose."""
    names = [name.strip() for name in re.split("[,\t]", text.strip(", \t"))]
    return names if len(names) > 1 and all(_HEADING.fullmatch(name) for name in names) else []


def _parse_pairs(text: str) -> Line | None:
    fields, numbers, position = [], [], 0
    while position < len(text):
        pair = _PAIR.match(text, position)
        if not pair or not pair[1].isprintable() or "\ufffd" in pair[1] or pair[1].strip().isdecimal():
            return None
        fields.append(Field(pair[1].strip(), pair[3]))
        numbers.append(pair[2])
        position = pair.end()
    return Line(tuple(fields), numbers, labelled=True)


def _parse_openscale(report: re.Match[str]) -> Line:
    milliseconds, weight, unit, rest = report.groups()
    extras = rest.split(",")[:-1]
    # The raw count is the only whole number there, but for the 0 of an absent probe at the very end.
    has_count = len(extras) == 3 or (bool(extras) and extras[0].lstrip("-").isdigit() and extras != ["0"])
    optional = [Field("raw", "counts"), Field("board_temperature", "°C"), Field("probe_temperature", "°C")]
    fields = [Field("weight", unit), *optional[0 if has_count else 1 :][: len(extras)]]
    if milliseconds is None:
        return Line(tuple(fields), [weight, *extras])
    return Line((Field("millis"), *fields), [milliseconds, weight, *extras])
