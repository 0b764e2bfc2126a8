"""Open any recording by its content."""

import importlib
import importlib.util
from pathlib import Path
from typing import Any

from daq.findings import DaqError
from daq.options import ReadOptions
from daq.recording import Recording

HEAD_BYTES = 65536
# Formats with a signature come first. The legacy dump has none, so it is tried last.
_FORMATS = ("capture", "xlsx", "text", "legacy")


def open_recording(path: str | Path, **options: Any) -> Recording:
    """Open a recording in any supported format. The keywords are the fields of `ReadOptions`."""
    path = Path(path)
    read_options = ReadOptions(**options)
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    for name in _FORMATS:
        if importlib.util.find_spec(f"daq.formats.{name}"):
            module = importlib.import_module(f"daq.formats.{name}")
            if module.matches(head):
                return module.open_file(path, read_options)
    raise DaqError(path, "the format is not one that boomlife reads", "Export the recording as CSV")
