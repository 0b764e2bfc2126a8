"""The application's error for bad input, and the wording of its messages."""

import difflib
import dis
import errno
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from boomlife.version import PACKAGES
from daq.errors import DaqError

# The operating system's errors come without a cure.
_CURES: dict[int | None, str] = {
    errno.ENOSPC: "Make room on the disk, or write to another",
    errno.EACCES: "Check its permissions, and close it if it is open in another program",
}
_IN_TOML = {"True": "true", "False": "false"}


class InputError(DaqError):
    """InputError(file or option, cause, cure): ends a command with exit status 2."""


class InternalError(RuntimeError):
    """A fault of ours, met where bad input would have been reported and passed over."""


def is_bad_input(error: BaseException) -> bool:
    """Whether the error is a refusal. NumPy and Python raise ValueError too, but for our own mistakes."""
    if isinstance(error, OSError | UnicodeError):
        return True
    if not isinstance(error, ValueError):
        return False
    pydantic = sys.modules.get("pydantic")
    if pydantic and isinstance(error, pydantic.ValidationError):
        causes = (each.get("ctx", {}).get("error") for each in error.errors())
        return all(is_bad_input(each) for each in causes if isinstance(each, Exception))
    return _is_ours(type(error).__module__) or _raised_on_purpose(error)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] in PACKAGES


def _raised_on_purpose(error: BaseException) -> bool:
    """Whether it began at a `raise` in our code, and not in a call or an operator there."""
    start = error.__traceback__
    if start is None:
        return True  # made to be explained, and never raised
    while start.tb_next:
        start = start.tb_next
    frame = start.tb_frame
    operation = dis.opname[frame.f_code.co_code[start.tb_lasti]]
    return operation == "RAISE_VARARGS" and _is_ours(frame.f_globals.get("__name__", ""))


@contextmanager
def error_context(source: str | Path) -> Iterator[None]:
    """Name the file in errors from the libraries, which see only arrays."""
    try:
        yield
    except DaqError:
        raise
    except ValueError as error:
        if not is_bad_input(error):
            error.add_note(f"while working on {source}")
            raise
        if str(error).startswith(str(source)):
            raise
        raise ValueError(f"{source}: {error}") from error


def explain(error: ValueError | OSError) -> str:
    """The message for bad input. A fault of ours is raised as `InternalError` instead."""
    if not is_bad_input(error):
        notes = getattr(error, "__notes__", [])
        raise InternalError(", ".join([f"{type(error).__name__}: {error}", *notes])) from error
    if not isinstance(error, OSError):
        return str(error)
    place = f"{error.filename}: " if error.filename else ""
    cure = _CURES.get(error.errno, "Check the path, its permissions and the free space on the disk")
    return f"{place}{error.strerror or error}. {cure}."


def did_you_mean(name: str, known: Sequence[str]) -> str:
    """The cure for an unknown name."""
    by_lower_case = {each.lower(): each for each in known}
    close = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    close = close or [each for each in by_lower_case if each.startswith(name.lower())]
    if close:
        return f"Did you mean {by_lower_case[close[0]]!r}?"
    return f"Use one of: {', '.join(known)}" if known else "Define it first"


def respelt(message: str, spell: Callable[[str, str | None], str | None]) -> str:
    """Messages name an argument as `name` or `name=value`. `spell` gives the user's word for it, if any."""
    return re.sub(r"`(\w+)(?:=([^`]+))?`", lambda found: spell(found[1], found[2]) or found[0], message)


def as_keys(message: str) -> str:
    """The message for someone who wrote the arguments as keys in a TOML file."""
    return respelt(message, lambda name, value: f"{name} = {_IN_TOML.get(value, value)}" if value else name)
