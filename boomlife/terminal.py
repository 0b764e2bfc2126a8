"""Everything a command prints. Users' text is shown as text, never as markup or escape codes."""

import math
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

from rich.console import Console
from rich.text import Text

from boomcore.findings import Finding, RunFinding, merge_findings
from boomlife.errors import respelt
from boomlife.export import json_text
from daq.naming import some_of

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_COLOURS = {"critical": "bold red", "warning": "yellow", "note": "dim"}
_PIPED_WIDTH = 200
_FIGURE = re.compile(r"(?<![\w.'/\\])[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?![\w'/\\]|\.\w)")
_ALIKE_SHOWN = {"critical": 5, "warning": 3, "note": 1}
_PLACES_SHOWN = 8
# For a console whose code page lacks them. Code page 866 has no Ukrainian і or ґ.
_PLAIN_SPELLINGS = {
    **{"≤": "<=", "≥": ">=", "∞": "inf", "±": "+/-", "×": "x", "·": "*", "⋅": "*", "√": "sqrt", "≈": "~"},
    **{"→": "->", "°": "deg", "‰": "permille", "№": "No", "Ω": "ohm", "σ": "sigma", "ε": "e", "Δ": "delta "},
    **{"і": "i", "І": "I", "ґ": "г", "Ґ": "Г", "²": "^2", "³": "^3"},
    **dict.fromkeys("Øø⌀∅", "d"),
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("“”«»", '"'),
    **dict.fromkeys("‘’ʼ", "'"),
}

command_flags: ContextVar[Mapping[str, str]] = ContextVar("command_flags")  # by argument name
_set_aside: list[Finding] = []  # not yet shown
_bars: list[Any] = []  # the progress bars on the screen


def with_flags(message: str) -> str:
    """The message with the running command's flags in place of the libraries' arguments."""

    def spell(name: str, value: str | None) -> str | None:
        flag = command_flags.get({}).get(name)
        if flag is None or value is None or value == "True":
            return flag
        bare = value.strip("'")
        return f"{flag} {bare if bare.isalnum() else value}"

    return respelt(message, spell)


def spelt_for(encoding: str, text: str) -> str:
    """The text with a plain spelling for each symbol that the encoding lacks.

    >>> spelt_for("cp866", "≤ 7, Ø48x3, лівий")
    '<= 7, d48x3, лiвий'
    """

    def spell(found: re.Match[str]) -> str:
        bare = "".join(
            each for each in unicodedata.normalize("NFKD", found[0]) if not unicodedata.combining(each)
        )
        options = (found[0], _PLAIN_SPELLINGS.get(found[0], bare))
        fitting = (each for each in options if each.encode(encoding, "ignore").decode(encoding) == each)
        return next(fitting, found[0].encode("ascii", "backslashreplace").decode())

    return re.sub(r"[^\x00-\x7f]", spell, text)


def safe_text(text: object, style: str = "", *, stderr: bool = False) -> Text:
    encoding = getattr(sys.stderr if stderr else sys.stdout, "encoding", None) or "utf-8"
    return Text(spelt_for(encoding, _CONTROL_CHARACTERS.sub("?", str(text))), style=style)


def print_out(text: object = "", style: str = "") -> None:
    """A line of the result, on standard output."""
    Console(soft_wrap=True).print(safe_text(text, style))


def show_written(*paths: object) -> None:
    """A line for each output that was asked for."""
    for path in filter(None, paths):
        print_out(f"Wrote {path}")


def print_err(text: object, style: str = "") -> None:
    """A message, on standard error."""
    Console(stderr=True, soft_wrap=True).print(safe_text(text, style, stderr=True))


def is_background_job(descriptor: int) -> bool:
    """Whether this is a terminal that another job is using."""
    if sys.platform != "win32":
        with suppress(OSError):
            return os.tcgetpgrp(descriptor) != os.getpgrp()
    return False


def has_keyboard() -> bool:
    # A background job that touches its terminal is stopped.
    return bool(sys.stdin and sys.stdin.isatty()) and not is_background_job(sys.stdin.fileno())


def prompt(question: str) -> str:
    """Ask on standard error, and return the line typed. It is empty if the input has ended."""
    with ExitStack() as paused:
        for bar in _bars:
            bar.stop()
            paused.callback(bar.start)
        Console(stderr=True, soft_wrap=True).print(safe_text(question, stderr=True), end="")
        return sys.stdin.readline()


def note_set_aside(message: str) -> None:
    _set_aside.append(Finding("file_set_aside", message))


def take_set_aside() -> tuple[Finding, ...]:
    """The findings on files set aside since the last call, for whoever prints the command's findings."""
    findings = merge_findings(_set_aside)
    _set_aside.clear()
    return findings


def cell_text(value: object) -> str:
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    if math.isinf(value):
        return "unlimited"
    return "-" if math.isnan(value) else f"{value:.0f}" if 1e5 <= abs(value) < 1e9 else f"{value:.6g}"


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    from rich import box
    from rich.table import Table

    if title:
        print_out(title, "bold")
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column, name in enumerate(header):
        numeric = any(isinstance(row[column], int | float) for row in rows)
        table.add_column(safe_text(name), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(safe_text(cell_text(value)) for value in row))
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH).print(table)


def _places(findings: Sequence[RunFinding]) -> str:
    names = (
        dict.fromkeys(filter(None, (getattr(each, key) for each in findings))) for key in ("run", "channel")
    )
    return "".join(f" [{some_of(list(each), _PLACES_SHOWN)}]" for each in names if each)


def _finding_lines(findings: Iterable[Finding]) -> Iterator[tuple[str, str]]:
    """Equal findings share a line. Of those that differ only in figures, the first few get one."""
    groups: dict[tuple[str, str, str], dict[str, list[RunFinding]]] = {}
    for each in merge_findings(findings):
        # A line to paste is of use only with its own figures.
        wording = each.message if "exclude = " in each.message else _FIGURE.sub("#", each.message)
        if each.channel and "exclude = " not in wording:  # its place is shown without the quoted names
            wording = re.sub(r"(?<!\w)'[^']*'", "#", wording)
        group = groups.setdefault((each.severity, each.kind, wording), {})
        group.setdefault(each.message, []).append(each)
    for (severity, kind, _), group in groups.items():
        alike, shown = list(group.values()), _ALIKE_SHOWN[severity]
        lines = []
        for same in alike[:shown]:
            first = same[0]
            at_one_time = len({each.start_s for each in same}) == 1 and first.start_s is not None
            time = f" at {first.start_s:.6g} s" if at_one_time else ""
            lines.append(f"{severity}: {kind}{_places(same)}{time}: {with_flags(first.message)}")
        if rest := [each for same in alike[shown:] for each in same]:
            lines[-1] += f" ({len(rest)} more like it{_places(rest)}; --json lists all.)"
        yield from ((line, _COLOURS[severity]) for line in lines)


def show_findings(findings: Iterable[Finding], verdict: str = "") -> None:
    """On a terminal, the `verdict` that stands above them is said again below."""
    lines = list(_finding_lines(findings))
    for line, style in lines:
        print_err(line, style)
    if lines and verdict and sys.stderr.isatty():
        print_err(f"\n{verdict}", "bold")


@dataclass(frozen=True)
class Outcome:
    """What a command found: the content of its JSON, how to show it to a person, and the exit status."""

    result: Mapping[str, Any]
    findings: Iterable[Finding]
    show: Callable[[], None]
    status: int = 0
    verdict: str = ""  # said again below the findings, which may have pushed it off the screen

    def emit(self, as_json: bool) -> None:
        """One JSON document or whatever `show` prints, then the findings on standard error."""
        findings = merge_findings(self.findings, take_set_aside())
        gathered = [replace(each, message=with_flags(each.message)) for each in findings]
        if as_json:
            sys.stdout.write(json_text({**self.result, "findings": gathered}))
        else:
            self.show()
        show_findings(gathered, "" if as_json else self.verdict)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done. The bar appears only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    label = TextColumn("{task.description}", markup=False)
    columns = (label, BarColumn(), TaskProgressColumn(), TimeRemainingColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(safe_text(description).plain, total=1.0)
        _bars.append(bar)
        try:
            yield lambda share: bar.update(task, completed=share)
        finally:
            _bars.remove(bar)
