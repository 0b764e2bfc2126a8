"""The names that a picture can have. It loads no matplotlib, so a command can check before it works."""

from pathlib import Path

from boomlife.errors import InputError


def picture_name(path: Path | None) -> Path | None:
    """The path as it is, or a refusal."""
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(path, "the kind of picture is unknown", "End the name with .png, .svg or .pdf")
    return path
