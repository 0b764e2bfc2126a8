"""Tables of fatigue tests: which column is which, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding, merge_findings
from boomcore.units import metres_per, mpa_per
from boomlife.errors import InputError
from daq.options import ReadOptions
from lifecalc import CrackTest

Column = str | int | None

_HEADINGS = {
    "stress": r"stress|amplitude|range|sigma|load|σ|напру|напря|^s(_?a)?$",
    "cycles": r"cycle|life|цикл|^n(_?f)?$",
    "outcome": r"outcome|status|result|comment|run.?out|fail|fractur|broke|censor|surviv",
    "specimen": r"specimen|sample|test|зраз|образ|^id$",
    "crack": r"crack|length|depth|size|тріщ|трещ|^a$",
}
# Where several headings fit, one of these is taken last.
_LESS_LIKELY = r"load|mean|\bmin|\bmax|ratio|yield|ultimate|comment|середн|средн"
_SURVIVED = r"run.?outs?|r\.?o\.?|surviv\w*|censored|suspended|unbroken|intact|(no|not) (fail|fract|brok)\w*"
_BROKE = r"fail\w*|fractur\w*|broken?|f"
_YES, _NO = r"1(\.0*)?|true|yes|y|x", r"0(\.0*)?|false|no|n|"
_CYCLES_PER = {"": 1.0, "-": 1.0, "1": 1.0, "cycles": 1.0, "kcycles": 1e3, "kilocycles": 1e3, "mcycles": 1e6}


@dataclass(frozen=True, eq=False)
class SnTable:
    stress_mpa: NDArray[np.float64]
    cycles: NDArray[np.float64]
    run_out: NDArray[np.bool_]
    findings: tuple[Finding, ...]


class _Columns:
    """Finds a column by the user's word, else by its heading, else by its place, and notes every guess."""

    def __init__(self, path: Path, layout: ReadOptions) -> None:
        from daq.tables import read_table

        self.path = path
        self.table = read_table(path, **asdict(layout))
        self.free = list(self.table.names)
        self.findings: list[Finding] = []

    def named(self, role: str, column: Column) -> str | None:
        name = self._by_heading(role) if column is None else self.table.names[self.table.index_of(column)]
        if name in self.free:
            self.free.remove(name)
        return name

    def _by_heading(self, role: str) -> str | None:
        fitting = [
            name
            for name in self.free
            if (role in ("outcome", "specimen") or name in self.table.numeric_names)
            and re.search(_HEADINGS[role], name.lower())
        ]
        fitting.sort(key=lambda name: bool(re.search(_LESS_LIKELY, name.lower())))
        if len(fitting) > 1:
            message = f"Column {fitting[0]!r} is taken as the {role}, but {fitting[1]!r} may be meant."
            self.findings.append(Finding("column_guessed", f"{message} Name it with `{role}`."))
        return next(iter(fitting), None)

    def or_next(self, role: str, name: str | None, *, numeric: bool = True) -> str:
        if name is None:
            name = next((each for each in self.free if not numeric or each in self.table.numeric_names), None)
            if name is None:
                raise InputError(
                    self.path, f"no column holds the {role}", f"Add one, or name it with `{role}`"
                )
            self.free.remove(name)
            self.findings.append(
                Finding("column_guessed", f"Column {name!r} is taken as the {role}, by its place.")
            )
        return name

    def unit(self, name: str) -> str:
        return (self.table.units[self.table.index_of(name)] or "").strip()

    def converted(self, name: str, factor: float | None, wanted: str) -> NDArray[np.float64]:
        if factor is None:
            raise InputError(self.path, f"column {name!r} is in {self.unit(name)!r}", f"Give it in {wanted}")
        return factor * self.table.numbers(name)

    def cycles(self, name: str, scale: float | None = None) -> NDArray[np.float64]:
        thousands = 1e3 if re.search(r"(?<![a-z])k(ilo)?.?cycle", name.lower()) else None
        return self.converted(name, scale or thousands or _CYCLES_PER.get(self.unit(name).lower()), "cycles")


def read_sn_tests(
    path: Path,
    layout: ReadOptions,
    *,
    stress: Column = None,
    cycles: Column = None,
    outcome: Column = None,
    run_out_cycles: float | None = None,
) -> SnTable:
    """A run-out is marked in the outcome column, or reaches `run_out_cycles`."""
    columns = _Columns(path, layout)
    outcome_name = None if outcome is None else columns.named("outcome", outcome)
    cycles_name, stress_name = columns.named("cycles", cycles), columns.named("stress", stress)
    outcome_name = outcome_name or columns.named("outcome", None)
    stress_name, cycles_name = columns.or_next("stress", stress_name), columns.or_next("cycles", cycles_name)
    stress_mpa = columns.converted(stress_name, mpa_per(columns.unit(stress_name) or "MPa"), "MPa")
    life = columns.cycles(cycles_name)
    run_out = life >= (run_out_cycles or np.inf)
    if outcome_name is not None:
        run_out |= _survivors(path, outcome_name, columns.table.text(outcome_name))
    elif run_out_cycles is None and (longest := life == life.max(initial=0)).sum() > 1:
        run_out = longest
        message = f"{longest.sum()} tests end at exactly {life.max():g} cycles, and are taken as run-outs."
        columns.findings.append(Finding("run_outs_guessed", message))
    return SnTable(stress_mpa, life, run_out, merge_findings(columns.table.findings, columns.findings))


def _survivors(path: Path, heading: str, cells: Sequence[str]) -> NDArray[np.bool_]:
    """A plain yes or no means what the column's heading asks."""
    survived, broke = _SURVIVED, _BROKE
    if re.search(r"run.?out|censor|surviv", heading.lower()):
        survived, broke = f"{survived}|{_YES}", f"{broke}|{_NO}"
    elif re.search(r"fail|fractur|broke", heading.lower()):
        survived, broke = f"{survived}|{_NO}", f"{broke}|{_YES}"
    else:
        broke += "|"
    words = [cell.strip().lower() for cell in cells]
    unknown = next((word for word in words if not re.fullmatch(f"{survived}|{broke}", word)), None)
    if unknown is not None:
        cause = f"{unknown!r} in column {heading!r} does not say how the test ended"
        raise InputError(path, cause, "Write 'failure' or 'run-out'")
    return np.array([re.fullmatch(survived, word) is not None for word in words], dtype=bool)


def read_crack_tests(
    path: Path,
    layout: ReadOptions,
    *,
    range_mpa: float,
    specimen: Column = None,
    cycles: Column = None,
    crack: Column = None,
    cycles_scale: float | None = None,
) -> tuple[list[CrackTest], tuple[Finding, ...]]:
    """A row for each reading. `cycles_scale` is 1000 for a column in kilocycles."""
    columns = _Columns(path, layout)
    cycles_name, crack_name = columns.named("cycles", cycles), columns.named("crack", crack)
    specimen_name = columns.named("specimen", specimen)
    if cycles_name is None and crack_name is None and len(columns.free) > 2:
        specimen_name = columns.or_next("specimen", specimen_name, numeric=False)
    cycles_name, crack_name = columns.or_next("cycles", cycles_name), columns.or_next("crack", crack_name)
    life = columns.cycles(cycles_name, cycles_scale)
    size_mm = 1e3 * columns.converted(crack_name, metres_per(columns.unit(crack_name) or "mm"), "mm")
    labels = np.array(columns.table.text(specimen_name) if specimen_name else ["1"] * len(life))
    tests = [
        CrackTest(name, life[labels == name], size_mm[labels == name], range_mpa)
        for name in dict.fromkeys(labels.tolist())
    ]
    return tests, merge_findings(columns.table.findings, columns.findings)
