"""The question before a command replaces a file that may be the user's own."""

import sys
from pathlib import Path

from boomlife.terminal import has_keyboard, prompt
from daq.atomic import Answer

_ANSWERS: dict[str, Answer] = {"y": "replace", "yes": "replace", "k": "keep", "keep": "keep"}


def _someone_can_answer() -> bool:
    return has_keyboard() and sys.stderr.isatty()


def ask_about(target: Path, reason: str) -> Answer:
    if not _someone_can_answer():
        return "keep"
    line = prompt(
        f"{target} exists, and {reason}.\nReplace it? y = yes, k = keep it under another name, n = stop [n]: "
    )
    return _ANSWERS.get(line.strip().lower(), "stop") if line else "keep"
