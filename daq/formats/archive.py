"""A recording inside gzip or ZIP, or the arrays of an .npz. It is unpacked to a scratch folder of its own."""

import copy
import gzip
import os
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats import adapting
from daq.formats.arrays import npy
from daq.naming import find_name, listing
from daq.options import ReadOptions
from daq.recording import Block, Channel, Recording
from daq.timing import Timing

ALWAYS_ALLOWED_BYTES = 1 << 30
LARGEST_EXPANSION = 200
MOST_BYTES = 64 << 30
_DEEPEST = 3
_MOST_ARRAYS = 4096
_COPIED_BYTES = 1 << 20
_LITTER = re.compile(r"(.*/)?(__MACOSX/.*|\.[^/]*|Thumbs\.db|desktop\.ini)|.*/", re.IGNORECASE)
_COMPANION = re.compile(
    r"(.*/)?((readme|licen[cs]e)[^/]*|meta/[^/]*)|.*\.(md|pdf|png|jpe?g|docx?|html?|json|tdms_index)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Allowance:
    """What may still be unpacked. Archives inside an archive share it."""

    size_bytes: int
    depth: int = _DEEPEST

    @classmethod
    def of(cls, path: Path) -> "Allowance":
        return cls(min(MOST_BYTES, max(ALWAYS_ALLOWED_BYTES, LARGEST_EXPANSION * path.stat().st_size)))

    def check(self, path: Path, size_bytes: int) -> None:
        if size_bytes > self.size_bytes:
            cause = f"it unpacks to more than {self.size_bytes / 2**30:.3g} GiB, the limit for its size"
            raise DaqError(path, cause, "If it is a real recording, unpack it and give the file inside")


OpenFile = Callable[[Path, ReadOptions, Allowance], Recording]


def is_gzip(head: bytes) -> bool:
    return head.startswith(b"\x1f\x8b\x08")


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08PK", b"PK00PK"))


def member_sizes(path: Path) -> dict[str, int]:
    """Unpacked, by name."""
    with _unpacking(path), zipfile.ZipFile(path) as archive:
        return {member.filename: member.file_size for member in archive.infolist()}


@contextmanager
def _unpacking(path: Path) -> Iterator[None]:
    try:
        yield
    except DaqError:
        raise
    except (
        OSError,
        EOFError,
        ValueError,
        OverflowError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise adapting.damaged(path, "an archive", error) from error


def _copy(path: Path, source: Any, target: Path, allowance: Allowance) -> Allowance:
    """Returns what is left for an archive inside."""
    size = 0
    with source, target.open("wb", buffering=0) as file:
        while data := source.read(_COPIED_BYTES):
            allowance.check(path, size := size + len(data))
            try:
                while data:
                    data = data[file.write(data) :]
            except OSError as error:
                cause = f"it cannot be unpacked in {tempfile.gettempdir()} ({error.strerror})"
                raise DaqError(path, cause, "Make room there, or set TMPDIR to another folder") from error
    return Allowance(allowance.size_bytes - size, allowance.depth - 1)


def _extract(path: Path, archive: zipfile.ZipFile, member: zipfile.ZipInfo, *to: Any) -> Allowance:
    # zipfile unpacks its other methods without a bound on memory.
    if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        how = "has a password" if member.flag_bits & 1 else "is packed by another method than Deflate"
        raise DaqError(path, f"{member.filename!r} in it {how}", "Unpack it and give the recording inside")
    return _copy(path, archive.open(member), *to)


def _choose(path: Path, names: Sequence[str], table: str | None) -> tuple[int, str | None, list[Finding]]:
    """The member, and what is left of `table` for the file inside, as in "runs.xlsx:Sheet2"."""
    if not names:
        raise DaqError(path, "it is an archive without files", "Give the file that the logger wrote")
    likely = [name for name in names if not _COMPANION.fullmatch(name)] or names
    if table is not None:
        wanted, _, rest = (table, "", "") if table in names else table.partition(":")
        leaves = [name.rpartition("/")[2] for name in names]
        for spelling in (names, leaves, [leaf.rpartition(".")[0] for leaf in leaves]):
            if spelling.count(wanted) == 1:
                return spelling.index(wanted), rest or None, []
        if len(names) > 1 and (len(likely) > 1 or wanted.isdecimal()):
            return find_name(path, "file", wanted, names), rest or None, []
    if len(likely) > 1:
        cause = f"it is an archive of {len(names)} files"
        raise DaqError(path, cause, f"Choose one with `table`: {listing(names)}")
    message = f"{likely[0]!r} was read. Choose with `table`: {listing(names)}."
    return names.index(likely[0]), table, [Finding("further_table", message, "note")] * (len(names) > 1)


def _in_natural_order(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    members = (each for each in archive.infolist() if not _LITTER.fullmatch(each.filename))
    return sorted(members, key=lambda each: re.sub(r"\d+", lambda n: n[0].zfill(20), each.filename.lower()))


def _open_npz(
    path: Path, archive: zipfile.ZipFile, target: Path, options: ReadOptions, allowance: Allowance
) -> Recording:
    members = archive.infolist()
    if len(members) > _MOST_ARRAYS:
        raise DaqError(path, f"it has more than {_MOST_ARRAYS} arrays", "Save the ones you need")
    allowance.check(path, sum(member.file_size for member in members))
    files = {}
    for number, member in enumerate(members):
        file = files[member.filename.removesuffix(".npy")] = target.with_name(f"array {number}")
        with _unpacking(path):
            allowance = _extract(path, archive, member, file, allowance)
    return npy.open_arrays(path, files, options, "npz")


def _open_zip(
    path: Path, target: Path, options: ReadOptions, allowance: Allowance, open_file: OpenFile
) -> tuple[Recording, list[Finding]]:
    with _unpacking(path):
        archive = zipfile.ZipFile(path)
    with archive:
        if archive.namelist() and all(name.endswith(".npy") for name in archive.namelist()):
            return _open_npz(path, archive, target, options, allowance), []
        members = _in_natural_order(archive)
        index, table, findings = _choose(path, [member.filename for member in members], options.table)
        allowance.check(path, members[index].file_size)
        with _unpacking(path):
            left = _extract(path, archive, members[index], target, allowance)
    with _naming(path, target.parent, f"{members[index].filename!r} in it: "):
        return open_file(target, replace(options, table=table), left), findings


def open_archive(
    path: Path, head: bytes, options: ReadOptions, allowance: Allowance, open_file: OpenFile
) -> Recording:
    if allowance.depth <= 0:
        raise DaqError(path, f"it has archives more than {_DEEPEST} deep", "Unpack it and give the recording")
    scratch = _Scratch()
    # Never the member's name, which may lead anywhere. Readers' messages then name the user's file.
    target = scratch.folder / path.name
    try:
        if is_zip(head):
            inner, findings = _open_zip(path, target, options, allowance, open_file)
        else:
            with _unpacking(path):
                left = _copy(path, gzip.GzipFile(path), target, allowance)
            with _naming(path, scratch.folder, "once unpacked, "):
                inner, findings = open_file(target, options, left), []
    except BaseException:
        scratch.remove()
        raise
    return UnpackedRecording(path, inner, scratch, findings)


@contextmanager
def _naming(path: Path, scratch: Path, where: str = "") -> Iterator[None]:
    """Errors name the user's file and not the scratch copy."""
    try:
        yield
    except DaqError as error:
        cause, cure = (text.replace(f"{scratch}{os.sep}", "") for text in (error.cause, error.cure))
        raise DaqError(path, where + cause, cure) from error


class _Scratch:
    """A folder that goes when its last user does, or at exit."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="boomlife-"))
        self.remove = weakref.finalize(self, self._remove, self.folder, os.getpid())

    @staticmethod
    def _remove(folder: Path, owner: int) -> None:
        if os.getpid() == owner:  # and not a fork of it
            shutil.rmtree(folder, ignore_errors=True)

    def __getstate__(self) -> dict[str, Path]:
        return {"folder": self.folder}  # a copy does not own the folder


class UnpackedRecording(Recording):
    """The recording inside, under the archive's path. All other state is the inner recording's.

    So is every method that a format may override, as a capture does.
    """

    def __init__(self, path: Path, inner: Recording, scratch: _Scratch, findings: Sequence[Finding]) -> None:
        self.path, self._inner, self._scratch, self._own_findings = path, inner, scratch, tuple(findings)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_inner"), name)

    def __copy__(self) -> "UnpackedRecording":
        return UnpackedRecording(self.path, copy.copy(self._inner), self._scratch, self._own_findings)

    @property
    def channels(self) -> tuple[Channel, ...]:
        return self._inner.channels

    @channels.setter
    def channels(self, channels: tuple[Channel, ...]) -> None:
        self._inner.channels = channels

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*self._own_findings, *self._inner.findings)

    def index_of(self, channel: str | int | None = None) -> int:
        with _naming(self.path, self._scratch.folder):
            return self._inner.index_of(channel)

    def forget_calibration(self, indices: Sequence[int]) -> None:
        self._inner.forget_calibration(indices)

    def timing(self, index: int) -> Timing:
        with _naming(self.path, self._scratch.folder):
            return self._inner.timing(index)

    def blocks(self, indices: Sequence[int] | None = None) -> Iterator[Block]:
        with _naming(self.path, self._scratch.folder):
            yield from self._inner.blocks(indices)

    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        return self._inner._read_blocks(indices)
