"""Tell the time histories among a file's arrays from its time vectors, spectra and settings."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats import adapting, conventions
from daq.formats.arrays.columns import Column, Tree, split
from daq.formats.headings import is_time_name, split_unit
from daq.naming import find_name, some_of
from daq.options import SECONDS_PER, ReadOptions
from daq.recording import Channel

_PEEKED_ROWS = 4096
_LONGEST_SETTINGS = 16  # such as a gain for each channel
_MOST_CHANNELS = 20_000


@dataclass(frozen=True)
class Stamps:
    column: Column
    seconds_per_unit: float
    zero: int


@dataclass(frozen=True)
class Plan:
    """For each channel, where its samples and its stamps lie."""

    channels: list[Channel]
    columns: list[Column]
    stamps: list[Stamps | None]
    findings: list[Finding]


def _full_name(column: Column) -> str:
    leaf = column.key.rpartition("/")[2]
    is_own = column.name == split_unit(leaf)[0] or column.name.startswith(f"{leaf}(")
    return "/".join(filter(None, [column.group if is_own else column.key, column.name]))


def _first_rows(tree: Tree, column: Column) -> NDArray:
    return column.rows(tree.arrays[column.key], 0, _PEEKED_ROWS)


def _time_unit(column: Column) -> str | None:
    """The CF conventions write "seconds since 2024-05-01"."""
    return column.unit and re.sub(r"\s+since\s.*", "", column.unit)


def _is_clock(tree: Tree, column: Column) -> bool:
    if column.seconds_per_tick:
        return True
    unit = _time_unit(column)
    if not (is_time_name(column.name) or adapting.seconds_per(unit)):
        return False
    values = column.values(_first_rows(tree, column))
    return adapting.advances(values) and (not unit or adapting.seconds_per(unit) is not None)


def _runs_like_time(values: NDArray, rate_hz: float | None) -> bool:
    """A ramp that contradicts the stated rate is a counter or a signal."""
    if not conventions.is_even_ramp(values):
        return False
    return rate_hz is None or abs(np.median(np.diff(values)) * rate_hz - 1) < 0.1


def _clocks(path: Path, tree: Tree, columns: Sequence[Column], wanted: str | None) -> list[Column]:
    if wanted == "none":
        return []
    if wanted is not None:
        spelled = (each.name if each.name == wanted else _full_name(each) for each in columns)
        names = [name or f"ch{number}" for number, name in enumerate(spelled, 1)]
        chosen = names[find_name(path, "array", wanted, names)]
        return [each for each, name in zip(columns, names, strict=True) if name == chosen]
    clocks = [column for column in columns if _is_clock(tree, column)]
    timed = {clock.length for clock in clocks}
    matrices = {column.key for column in columns if column.part == 1}
    return clocks + [
        column
        for column in columns
        if (column.key in matrices and column.part == 0 and column.length not in timed)
        and (not column.name or column.name.endswith("(1)"))
        and _runs_like_time(column.values(_first_rows(tree, column)), tree.rate_hz(column.key))
    ]


def _clock_for(column: Column, clocks: Sequence[Column]) -> Column | None:
    """Of its own length: in its own array, else in the nearest group around it, else the only one."""
    fitting = [clock for clock in clocks if clock.length == column.length]
    near, group = [clock for clock in fitting if clock.key == column.key], column.key
    while group and not near:
        group = group.rpartition("/")[0]
        near = [clock for clock in fitting if clock.group == group]
    if len(near := near or (fitting if len(fitting) == 1 else [])) < 2:
        return next(iter(near), None)
    # Such as tip_time for tip, or t2 for x2. The order of arrays in a file says nothing.
    words = set(re.findall(r"[^\W\d_]+|\d+", column.name.lower()))
    return max(near, key=lambda clock: len(words & set(re.findall(r"[^\W\d_]+|\d+", clock.name.lower()))))


def _histories(tree: Tree, signals: dict[Column, Column | None]) -> list[Column]:
    spectral = {each for each in signals if conventions.SPECTRAL_NAME.search(each.name.lower())}
    axes = (each for each in spectral if conventions.is_even_ramp(each.values(_first_rows(tree, each))))
    over_frequency = {(each.group, each.length) for each in axes}
    candidates = [
        column
        for column, clock in signals.items()
        if clock or not (column in spectral or (column.group, column.length) in over_frequency)
    ]
    longest = max((column.length for column in candidates), default=0)
    settings = max(conventions.SHORTEST_SHARE * longest, min(_LONGEST_SETTINGS, longest / 10))
    timed = any(signals.values())
    return [
        column
        for column in candidates
        if signals[column] or (column.length > settings and (tree.rate_hz(column.key) or not timed))
    ]


def _picked(path: Path, signals: Sequence[Column], wanted: str) -> list[Column]:
    keys = list(dict.fromkeys(column.key for column in signals))
    if inside := [column for column in signals if f"{column.key}/".startswith(wanted.strip("/") + "/")]:
        return inside
    key = keys[find_name(path, "array", wanted, keys)]
    return [column for column in signals if column.key == key]


def _stamps(tree: Tree, clock: Column, options: ReadOptions) -> tuple[Stamps, list[Finding]]:
    rows = _first_rows(tree, clock)
    first = clock.stored(rows)[:1]
    is_wide = first.dtype.kind in "iumM" and first.dtype.itemsize == 8
    zero = max(0, int(first.astype("int64")[0])) if is_wide else 0
    factor = clock.seconds_per_tick or SECONDS_PER.get(options.time_unit or "")
    factor = factor or adapting.seconds_per(_time_unit(clock), clock.name)
    guess = adapting.assumed_seconds(_full_name(clock) or "column 1", clock.values(rows))
    return Stamps(clock, factor or 1.0, zero), [] if factor else [guess]


def _split_all(path: Path, tree: Tree) -> tuple[list[Column], dict[str, list[Finding]]]:
    places = (key.rpartition("/") for key in tree.arrays)
    signals_in = Counter(group for group, _, leaf in places if not is_time_name(leaf))
    columns: list[Column] = []
    findings = {}
    for key in tree.arrays:
        group, _, leaf = key.rpartition("/")
        found, findings[key] = split(tree, key, alone=signals_in[group] == 1 and not is_time_name(leaf))
        columns += found
        if len(columns) > _MOST_CHANNELS:
            raise DaqError(path, f"it has more than {_MOST_CHANNELS} vectors", "Save the ones you need")
    return columns, findings


def choose(path: Path, tree: Tree, options: ReadOptions) -> Plan:
    columns, findings_by_key = _split_all(path, tree)
    clocks = _clocks(path, tree, columns, options.time_column)
    signals = {
        column: _clock_for(column, clocks)
        for column in columns
        if column not in clocks and not column.seconds_per_tick
    }
    wanted = options.table if signals else None
    chosen = _histories(tree, signals) if wanted is None else _picked(path, list(signals), wanted)
    if not chosen:
        held = [f"{key} {array.dtype} {array.shape}".strip()[:80] for key, array in tree.arrays.items()]
        cause = f"it holds no time history ({some_of(held, 5) or 'no array of numbers'})"
        notes = "".join(f"{finding.message} " for finding in tree.findings)
        raise DaqError(path, cause, f"{notes}Save vectors of real numbers, or a matrix with a column each")
    used_clocks = dict.fromkeys(clock for column in chosen if (clock := signals[column]))
    stamps = {clock: _stamps(tree, clock, options) for clock in used_clocks}
    used = dict.fromkeys(column.key for column in (*chosen, *used_clocks))
    findings = [*tree.findings, *(each for key in used for each in findings_by_key[key])]
    findings += [each for _, guesses in stamps.values() for each in guesses]
    if wanted is None:
        reason = "not being time histories (`table` reads any real vector by name)"
        findings += adapting.left_out([key for key in tree.arrays if key not in used], reason)
    namesakes = Counter(column.name for column in chosen)
    channels = [
        Channel(
            each.name if namesakes[each.name] == 1 else _full_name(each), each.unit, tree.rate_hz(each.key)
        )
        for each in chosen
    ]
    own_stamps = [stamps[clock][0] if (clock := signals[column]) else None for column in chosen]
    return Plan(adapting.checked(path, channels), chosen, own_stamps, findings)
