"""Bytes to samples: recordings on disk and instruments on a serial port.

`open_recording(path)` opens any supported file by its content, and its `to_frame()` gives a DataFrame.
"""

from daq.findings import DaqError, Finding
from daq.formats.legacy import list_dumps, write_dump
from daq.memory import from_arrays
from daq.opening import open_recording
from daq.options import ReadOptions
from daq.recording import Block, Channel, Marker, Recording
from daq.store import write_csv, write_parquet
from daq.timing import Timing

__all__ = [
    "Block",
    "Channel",
    "DaqError",
    "Finding",
    "Marker",
    "ReadOptions",
    "Recording",
    "Timing",
    "from_arrays",
    "list_dumps",
    "open_recording",
    "write_csv",
    "write_dump",
    "write_parquet",
]
