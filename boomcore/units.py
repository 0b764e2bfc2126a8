"""The one table of units: their sizes, and the ways in which people spell them."""

import functools
import math
import re
import unicodedata

STANDARD_GRAVITY_MS2 = 9.80665
STRESS_UNIT = "MPa"
STRAIN_UNIT = "microstrain"

_PSI_MPA = 0.45359237 * STANDARD_GRAVITY_MS2 / 25.4**2
_MPA = {
    **dict.fromkeys(("mpa", "мпа", "n/mm2", "н/мм2"), 1.0),
    **dict.fromkeys(("pa", "па", "n/m2"), 1e-6),
    **dict.fromkeys(("kpa", "кпа"), 1e-3),
    **dict.fromkeys(("gpa", "гпа"), 1e3),
    **dict.fromkeys(("kgf/mm2", "кгс/мм2"), STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("kgf/cm2", "кгс/см2"), STANDARD_GRAVITY_MS2 / 100),
    "psi": _PSI_MPA,
    "ksi": 1000 * _PSI_MPA,
}
_MICROSTRAIN = {
    **dict.fromkeys(("microstrain", "ustrain", "uε", "ue", "ueps", "um/m", "uin/in", "мкм/м"), 1.0),
    **dict.fromkeys(("mm/m", "millistrain"), 1e3),
    **dict.fromkeys(("strain", "ε", "m/m", "mm/mm", "in/in"), 1e6),
}
# No "g": on an accelerometer it is not grams.
_KILOGRAMS = {
    **dict.fromkeys(("kg", "kgf", "кг", "кгс"), 1.0),
    **dict.fromkeys(("n", "н"), 1 / STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("kn", "кн"), 1000 / STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("lb", "lbs", "lbf"), 0.45359237),
}
_MS2 = {
    **dict.fromkeys(("g", "gn", "g's"), STANDARD_GRAVITY_MS2),
    **dict.fromkeys(("m/s2", "m/s/s", "m/sec2", "ms-2", "м/с2"), 1.0),
    "mg": STANDARD_GRAVITY_MS2 / 1000,
    "mm/s2": 1e-3,
    "cm/s2": 1e-2,
    "in/s2": 0.0254,
    "ft/s2": 0.3048,
}
_METRES = {
    **dict.fromkeys(("m", "м"), 1.0),
    **dict.fromkeys(("cm", "см"), 0.01),
    **dict.fromkeys(("mm", "мм"), 1e-3),
    "um": 1e-6,
    "in": 0.0254,
}
_RAD_S = {"rad/s": 1.0, **dict.fromkeys(("deg/s", "deg/sec", "°/s", "dps", "°/с", "град/с"), math.pi / 180)}
_SIZES = (_MPA, _MICROSTRAIN, _KILOGRAMS, _MS2, _METRES, _RAD_S)
_SIZED = {spelling for sizes in _SIZES for spelling in sizes}
# Case is ignored, except in these: millipascals, hectopascals and picoamperes. They are given no size, as
# "mPa" is often a slip for MPa, and a stress read a billion times too low would pass.
_OTHER_BY_CASE = {"mPa", "мПа", "гПа", "гпа", "pA", "пА"}
# Units that are only recognised in a heading, and never converted.
_PREFIXED = (
    "m|g|s|N|Nm|Pa|V|A|W|Hz|T|J|l|L|bar|Ω|Ohm|ohm|rad|mol|ε|strain|Wh|Ah|G"
    "|м|г|с|Н|Нм|Па|В|А|Вт|Гц|Ом|л|бар|рад|сек"
)
_PLAIN = (
    "sec|secs|second|seconds|msec|usec|millis|micros|milliseconds|microseconds|nanoseconds"
    "|min|minutes|h|hr|hours"
    "|deg|degree|degrees|degc|degf|deg c|deg f|°|°c|°f|°с|c|k|%|‰|ppm|rpm|dps|db"
    "|lx|lux|psi|ksi|kip|kips|lb|lbs|lbf"
    "|kgf|in|inch|ft|mph|kph|kmh|mpa|kpa|gpa|kn|kg|mm|mv|ue|με|microstrain|ustrain|volt|volts|newton|newtons"
    "|count|counts|cycle|cycles|lsb|adc|bit|bits|digits|unitless|raw|mmhg|ha|га|a\\.u\\.|segments"
    "|хв|мин|год|ч|град|об|кгс|мпа|од|ед|од\\.|ед\\.|цикл|цикли|циклів|відл|відліки|код|ацп|мкдеф|еод"
)
_FACTOR = rf"(?:(?:[numμcdhkMGмкМГнс]|мк|da)?(?:{_PREFIXED})|(?i:{_PLAIN}))(?:\^?\(?[-−]?\d(?:[.,]5)?\)?)?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:(?: ?[/*·⋅] ?|[ .-]|√){_FACTOR}){{0,3}}")


def _key(unit: str | None) -> str:
    # NFKC turns the micro sign into Greek mu, and a raised 2 into a plain one.
    spelt = unicodedata.normalize("NFKC", unit or "").replace("^", "").replace(" ", "")
    return spelt if spelt in _OTHER_BY_CASE else spelt.casefold().replace("μ", "u")


def mpa_per(unit: str | None) -> float | None:
    """MPa in one `unit`; None if it is no unit of stress.

    >>> mpa_per("N/mm²"), mpa_per("kg")
    (1.0, None)
    >>> [mpa_per(each) for each in ("mpa", "МПА", "ГПа", "mPa", "гПа")]
    [1.0, 1.0, 1000.0, None, None]
    """
    return _MPA.get(_key(unit))


def microstrain_per(unit: str | None) -> float | None:
    """Microstrain in one `unit`; None if it is no unit of strain."""
    return _MICROSTRAIN.get(_key(unit))


def kilograms_per(unit: str | None) -> float | None:
    """The mass that weighs one `unit`; None if it is no unit of mass or force."""
    return _KILOGRAMS.get(_key(unit))


def ms2_per(unit: str | None) -> float | None:
    """m/s^2 in one `unit`; None if it is no unit of acceleration.

    >>> ms2_per("G"), ms2_per("м/с²"), ms2_per("kg")
    (9.80665, 1.0, None)
    """
    return _MS2.get(_key(unit))


def metres_per(unit: str | None) -> float | None:
    """Metres in one `unit`; None if it is no unit of length."""
    return _METRES.get(_key(unit))


def rad_s_per(unit: str | None) -> float | None:
    """rad/s in one `unit`; None if it is no unit of angular rate."""
    return _RAD_S.get(_key(unit))


@functools.lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether the text is a unit. Every unit that can be converted is one.

    >>> [is_unit(each) for each in ("µin/in", "m/s^2", "МПа", "Trigger", "1")]
    [True, True, True, False, False]
    """
    spelt = len(text) <= 24 and bool(_UNIT.fullmatch(unicodedata.normalize("NFKC", text).strip()))
    return spelt or (len(text) > 1 and _key(text) in _SIZED)  # a lone n or M is more often a name


def contradicts(first: str | None, second: str | None) -> bool:
    """Whether both units are known, and are not two spellings of one.

    >>> contradicts("µm/m", "microstrain"), contradicts("MPa", "microstrain"), contradicts(None, "MPa")
    (False, True, False)
    >>> contradicts("кг", "kg"), contradicts("°/s", "deg/s"), contradicts("mm", "m"), contradicts("m", "kg")
    (False, False, True, True)
    """
    one, other = _key(first), _key(second)
    same = any(one in sizes and sizes[one] == sizes.get(other) for sizes in _SIZES)
    return bool(first and second and first != second and not same)
