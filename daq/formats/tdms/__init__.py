"""NI TDMS, through npTDMS."""

from pathlib import Path

from daq.formats import adapting
from daq.options import ReadOptions
from daq.recording import Recording


def matches(head: bytes) -> bool:
    return head.startswith(b"TDSm")


def open_file(path: Path, options: ReadOptions) -> Recording:
    adapting.require("nptdms", "nptdms", path, "TDMS")
    from daq.formats.tdms.reader import TdmsRecording

    return TdmsRecording(path, options)
