"""MATLAB files: versions 5 to 7 through SciPy, version 7.3 through h5py."""

from pathlib import Path

from daq.formats.isolation import Contents, Reader
from daq.formats.mat import variables
from daq.formats.mat.choosing import choose_signals
from daq.options import ReadOptions
from daq.recording import Recording

_VERSION_5 = (b"\x00\x01IM", b"\x01\x00MI")
_VERSION_7_3 = (b"\x00\x02IM", b"\x02\x00MI")


def matches(head: bytes) -> bool:
    return head.startswith(b"MATLAB") and head[124:128] in _VERSION_5 + _VERSION_7_3


def open_file(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        is_hdf5 = file.read(128)[124:] in _VERSION_7_3
    if is_hdf5:
        return Reader("mat", "MATLAB 7.3", "h5py", "h5py", load_version_7_3).open(path, options)
    return Reader("mat", "MATLAB", "scipy.io", "scipy", load_version_5).open(path, options)


def load_version_5(path: Path, options: ReadOptions) -> Contents:
    return choose_signals(path, variables.read_version_5(path), options)


def load_version_7_3(path: Path, options: ReadOptions) -> Contents:
    return choose_signals(path, variables.read_version_7_3(path), options)
