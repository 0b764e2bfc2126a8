"""A track from named channels: the columns of any recording, or the signals of a CAN log."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from boomcore.arrays import Floats
from boomcore.findings import Finding
from daq.errors import DaqError
from daq.naming import some_of
from daq.recording import Channel, Recording
from daq.tracks.track import DAY_S, Track, held

_KMH_PER = {
    **dict.fromkeys(("km/h", "kmh", "kph", "km/hr", "kmph", "км/год", "км/ч"), 1.0),
    **dict.fromkeys(("m/s", "mps", "m/sec", "м/с"), 3.6),
    **dict.fromkeys(("kn", "kt", "kts", "knot", "knots"), 1.852),
    "mph": 1.609344,
    "mm/s": 0.0036,
}
_NAMES = {
    "latitude": r"\b(gps|gnss)?(lat|latitude|широта)\b",
    "longitude": r"\b(gps|gnss)?(lon|lng|long|longitude|довгота|долгота)\b",
    "speed_channel": r"speed|velocity|\bsog\b|швидкість|скорость",
    "work_channel": r"\bwork ?(state|status)\b|^(is |in )?(work|working|spraying|spray on)$",
}
_SOMETHING_ELSE = (
    r"\b(acc\w*|err\w*|std|sd|sigma|valid|wind|set\w*|limit|vertical|north|east|down|force|engine)\b"
)
_ANGLE = r"|°.*|º.*|deg.*|dd|rad|град.*|[nsew]"
# These speak of cycles and spectra; a track has findings of its own on its times.
_OF_SIGNALS = ("time_gap", "rows_lost", "time_jitter", "time_repeats")
_MOST_HZ = 20
_HOLD_S = 5.0  # a speed older than this is not used


@dataclass(frozen=True)
class Series:
    channel: Channel
    time_s: Floats
    values: Floats


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).lower()


def _kmh_per(channel: Channel) -> float | None:
    return _KMH_PER.get((channel.unit or _words(channel.name).rpartition(" ")[2]).lower().strip())


def _suits(role: str, channel: Channel) -> bool:
    words = _words(channel.name)
    if not re.search(_NAMES[role], words) or re.search(_SOMETHING_ELSE, words):
        return False
    if role == "speed_channel":
        return _kmh_per(channel) is not None
    return role == "work_channel" or bool(re.fullmatch(_ANGLE, (channel.unit or "").lower()))


def choose(source: str, channels: Sequence[Channel], named: Mapping[str, str]) -> dict[str, int]:
    """The index of the channel for each role that has one. A speed over ground goes before a wheel's."""
    names, chosen = [each.name for each in channels], {}
    for role in _NAMES:
        if role in named:
            if named[role] not in names:
                cure = f"Give `{role}` one of {some_of(names, 30)}"
                raise DaqError(source, f"it has no channel {named[role]!r}", cure)
            chosen[role] = names.index(named[role])
        elif found := [index for index, each in enumerate(channels) if _suits(role, each)]:
            chosen[role] = min(
                found, key=lambda i: ("wheel" in names[i].lower(), "itude" not in names[i].lower())
            )
    if not {"latitude", "longitude"} <= chosen.keys():
        cause = f"it has no latitude and longitude among its channels ({some_of(names, 12)})"
        raise DaqError(source, cause, "Name them with `latitude` and `longitude`, or give a log of positions")
    if "speed_channel" in chosen and _kmh_per(speed := channels[chosen["speed_channel"]]) is None:
        cure = "Give one in km/h, m/s, knots or mph, or leave out `speed_channel`"
        raise DaqError(source, f"the unit of {speed.name!r} is no speed", cure)
    return chosen


def _at(series: Series, time_s: Floats, hold_s: float) -> Floats:
    """The last value before each time, or the next if that is less than a quarter as far."""
    if not len(series.time_s):
        return np.full(len(time_s), np.nan)
    switch_s = series.time_s[1:] - np.minimum(np.diff(series.time_s) / 5, 0.1)
    index = np.searchsorted(switch_s, time_s, side="right")
    age_s = time_s - series.time_s[index]
    return np.where((age_s >= -0.1) & (age_s <= hold_s), series.values[index], np.nan)


def _degrees(source: str, latitude: Series, longitude: Series) -> float:
    """Degrees in one unit of the positions."""
    if (latitude.channel.unit or "").lower() == "rad":
        return float(np.degrees(1.0))
    sizes = [np.abs(each.values[np.abs(each.values) > 0]) for each in (latitude, longitude)]
    north, east = (float(np.median(each)) if len(each) else 0.0 for each in sizes)
    if north <= 90 and east <= 360:
        return 1.0
    if 9e7 < north <= 9e8:  # as receivers send them; too large for any coarser step
        return 1e-7
    cause = f"its positions, such as {north:g} and {east:g}, are not degrees"
    raise DaqError(source, cause, "Convert them to decimal degrees")


def track_of(source: str, format: str, series: Mapping[str, Series], findings: Sequence[Finding]) -> Track:
    latitude, longitude = series["latitude"], series["longitude"]
    time_s, degrees = latitude.time_s, _degrees(source, latitude, longitude)
    same_clock = np.array_equal(time_s, longitude.time_s)
    east = degrees * (longitude.values if same_clock else _at(longitude, time_s, 1.0))
    speed_kmh = working = np.full(len(time_s), np.nan)
    if speed := series.get("speed_channel"):
        speed_kmh = np.abs(_at(speed, time_s, _HOLD_S)) * (_kmh_per(speed.channel) or np.nan)
    if work := series.get("work_channel"):
        state = _at(work, time_s, np.inf)
        # On the bus, 2 and 3 stand for an error and for no value.
        working = np.where(np.isnan(state) | ((format == "can") & (state > 1)), np.nan, state > 0)
    used = ", ".join(
        f"{role.removesuffix('_channel')} from {each.channel.name!r}" for role, each in series.items()
    )
    note = Finding("track_channels", f"The track takes {used}.", "note")
    fixes = time_s, degrees * latitude.values, np.where((east > 180) & (east <= 360), east - 360, east)
    work_source = f"the channel {work.channel.name!r}" if work else None
    return Track(
        source, format, *fixes, speed_kmh, working, work_source=work_source, findings=(*findings, note)
    )


def _thinned(time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """A fast logger repeats each fix, or leaves the rows between fixes empty."""
    present = np.isfinite(values)
    if 2 * present.sum() < len(values):
        time_s, values = time_s[present], values[present]
    if len(time_s) > 2 and len(time_s) > 1.5 * _MOST_HZ * np.ptp(time_s):
        first = np.diff(np.floor(time_s * _MOST_HZ), prepend=-np.inf) != 0
        return time_s[first], values[first]
    return time_s, values


def _first_stamp_s(recording: Recording) -> float:
    """Of any channel: the positions may start later than the gauges, at the first fix."""
    first_s: dict[int, float] = {}
    for block in recording.blocks():
        for index in block.raw.keys() - first_s.keys():
            stamps_s = block.times_s.get(index, np.empty(0))
            if len(block.raw[index]):
                first_s[index] = next(iter(stamps_s[np.isfinite(stamps_s)]), np.inf)
        if len(first_s) == len(recording.channels):
            break
    return float(np.nan_to_num(min(first_s.values(), default=0.0), posinf=0.0))


def _running_on(time_s: Floats) -> Floats:
    """Past midnight, and past a counter's restart. Rows that are only out of order are left to be sorted."""
    steps_s = np.diff(held(time_s), prepend=np.nan)
    back = steps_s < -_HOLD_S
    if not back.any() or (steps_s < 0).sum() > len(steps_s) / 10:
        return time_s
    midnight = np.abs(steps_s + DAY_S) < DAY_S / 24
    added_s = np.where(midnight, DAY_S, np.nanmedian(steps_s) - steps_s)
    return time_s + np.cumsum(np.where(back, added_s, 0.0))


def read(recording: Recording, named: Mapping[str, str]) -> Track:
    source = str(recording.path)
    chosen = choose(source, recording.channels, named)
    parts: dict[int, list[tuple[Floats, Floats]]] = {index: [] for index in chosen.values()}
    samples, first_s = dict.fromkeys(parts, 0), _first_stamp_s(recording)
    for block in recording.blocks(list(parts)):
        for index in block.raw.keys() & parts.keys():
            channel, count = recording.channels[index], len(block.raw[index])
            time_s = None if recording.forced_rate_hz else block.times_s.get(index)
            if time_s is None and not channel.rate_hz:
                cure = "Give `time_unit`, `time_column` or `rate_hz`"
                raise DaqError(source, "the times of its positions, or their unit, are unknown", cure)
            if time_s is None:
                time_s = (samples[index] + np.arange(count)) / (channel.rate_hz or 1.0)
            else:
                time_s = time_s - first_s
            parts[index].append(_thinned(time_s, channel.to_values(block.raw[index])))
            samples[index] += count
    series = {}
    for role, index in chosen.items():
        time_s, values = np.concatenate([np.empty((2, 0)), *parts[index]], axis=1)
        series[role] = Series(recording.channels[index], _running_on(time_s), values)
    names = {None, *(each.channel.name for each in series.values())}
    findings = [each for each in recording.findings if each.channel in names and each.kind not in _OF_SIGNALS]
    return track_of(source, "columns", series, findings)
