"""Numbers and fixed terms, in the report's language."""

import datetime
import math
from collections.abc import Iterable, Sequence

from boomcore.findings import RunFinding, alike
from boomlife.errors import as_keys
from boomlife.language import catalogue, current_language, tr
from boomlife.messages import translate_message
from boomlife.report.document import Remark, Remarks

UNKNOWN = "–"
_NO_BREAK_SPACE = "\u00a0"
_LONGEST_HOURS = 1e6  # a longer life is an extrapolation that no curve supports
_LONGEST_SEASONS = 1e3
_SHORTEST = 0.01
_PLACES_NAMED = 6


def number(value: float | None, digits: int = 3) -> str:
    """Rounded to significant digits, but never within its whole part."""
    if value is None or math.isnan(value):
        return UNKNOWN
    if math.isinf(value):
        return "∞"
    if value and not 1e-3 <= abs(value) < 1e7:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa}e{int(exponent)}"
    elif abs(value) >= 10**digits - 0.5:
        text = f"{value:,.0f}".replace(",", _NO_BREAK_SPACE if abs(value) >= 1e4 else "")
    else:
        text = f"{value + 0.0:.{digits}g}"
    return text.replace(".", ",") if current_language() == "uk" else text


def percent(share: float | None) -> str:
    if share is None or math.isnan(share):
        return UNKNOWN
    return f"<{_NO_BREAK_SPACE}{number(0.1)}" if 0 < share < 0.001 else number(round(100 * share, 1))


def _life(value: float | None, longest: float) -> str:
    """Three digits, rounded down: 6.999 seasons must not read as the required 7."""
    if value is None or not math.isfinite(value) or value <= 0:
        return number(value)
    if value < _SHORTEST:
        return f"<{_NO_BREAK_SPACE}{number(_SHORTEST)}"
    if value > longest:
        return f">{_NO_BREAK_SPACE}{number(longest)}"
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    return number(math.floor(value / step + 1e-9) * step)


def hours(value: float | None) -> str:
    return _life(value, _LONGEST_HOURS)


def seasons(value: float | None) -> str:
    return _life(value, _LONGEST_SEASONS)


def in_hours(value: float | None) -> str:
    if value is None or math.isnan(value):
        return UNKNOWN
    return tr("unlimited") if value == math.inf else tr("{hours} h", hours=hours(value))


def clock(time_s: float) -> str:
    if time_s < 3600:
        return tr("{seconds} s", seconds=number(round(time_s, 1), 5))
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def day(date: datetime.date | None) -> str:
    if date is None:
        return UNKNOWN
    return f"{date.day:02}.{date.month:02}.{date.year}" if current_language() == "uk" else date.isoformat()


def term(key: str) -> str:
    """The reader's word for one of the libraries' keywords."""
    return catalogue(current_language())["terms"].get(key, key)


def listed(names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    shown = ", ".join(names[:_PLACES_NAMED])
    return (
        shown
        if len(names) <= _PLACES_NAMED
        else tr("{names} and {count} more", names=shown, count=len(names) - _PLACES_NAMED)
    )


def remarks(findings: Iterable[RunFinding], *, most: int | None = None) -> Remarks:
    """Findings with the same message become one remark that names all their places."""
    return Remarks([_remark(group) for group in alike(findings)[:most]])


def finding_title(kind: str) -> str:
    translated = catalogue(current_language()).get("findings", {}).get(kind)
    return translated.partition(": ")[0] if translated else kind.replace("_", " ")


def _remark(group: Sequence[RunFinding]) -> Remark:
    first = group[0]
    places = [
        listed(each.channel for each in group if each.channel),
        listed(each.run for each in group if each.run),
        clock(first.start_s) if len(group) == 1 and first.start_s is not None else "",
    ]
    explanation = catalogue(current_language()).get("findings", {}).get(first.kind, "").partition(": ")[2]
    translated = translate_message(first.message, current_language())
    return Remark(
        severity=first.severity,
        label=term(first.severity),
        title=finding_title(first.kind),
        place=" · ".join(place for place in places if place),
        text=as_keys(translated or explanation or first.message),
        original=as_keys(first.message) if explanation and not translated else "",
    )


def beyond_figures(figure: str) -> bool:
    """Whether a worded life is unlimited, or too long to be given."""
    return figure.startswith(("∞", ">", tr("unlimited")))


def at_most(figure: str, bounded: bool) -> str:
    """A figure that a finding makes an upper bound. A bound beyond all figures says nothing."""
    if not bounded or figure == UNKNOWN or figure.startswith("<") or figure.split()[0] == "0":
        return figure
    return UNKNOWN if beyond_figures(figure) else f"≤{_NO_BREAK_SPACE}{figure}"


def survival_percent(survival: float) -> str:
    return number(100 * survival, 4)


def crack_size(depth_mm: float | None, length_mm: float | None) -> str:
    sizes = (
        tr("{size} mm deep", size=number(depth_mm)) if depth_mm else "",
        tr("{size} mm long", size=number(length_mm)) if length_mm else "",
    )
    return ", ".join(filter(None, sizes))
