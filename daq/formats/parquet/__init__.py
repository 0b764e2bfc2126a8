"""Parquet: our own store, and any other table of numbers."""

from pathlib import Path

from daq.options import ReadOptions
from daq.recording import Recording


def matches(head: bytes) -> bool:
    # A Thrift field header follows the signature, which tells the file from text that starts with "PAR1".
    return head.startswith(b"PAR1") and head[4:5] in (b"\x15", b"")


def open_file(path: Path, options: ReadOptions) -> Recording:
    from daq.formats.parquet.reader import open_parquet

    return open_parquet(path, options)
