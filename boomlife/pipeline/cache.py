"""File summaries and charts, kept by what they were made from, so that a second report does less."""

import functools
import hashlib
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

from boomlife.errors import InputError
from boomlife.pipeline import npz_codec
from boomlife.version import PACKAGES
from daq.atomic import SCRATCH_NAME
from daq.register import user_cache_folder

Summary = TypeVar("Summary")

# Stands for the cache folder of whoever does the work, since a Dask worker may be on another machine.
USER_CACHE = Path("<user cache>")
MAX_BYTES = 1_000_000_000
_ENTRY_NAME = re.compile(r"[0-9a-f]{40}\.npz")
_ABANDONED_AFTER_S = 3600
# On Windows st_ctime is the time of creation, so only the content shows an edit that keeps size and date.
_STAMPS_SHOW_EDITS = sys.platform != "win32"
_END_BYTES = 1 << 20
_SETTLED_NS = 3_000_000_000  # coarser than any file system's clock


@dataclass(frozen=True)
class Entry(Generic[Summary]):
    summary: Summary
    sha256: str
    stamp: str | None  # of the files when they were hashed; None if too fresh to tell a later change
    seal: str = ""  # ties the other fields to the key, so that an altered or misplaced entry is a miss


@functools.cache
def code_fingerprint() -> str:
    """Changes with any of our code, so that an old result never hides a correction."""
    root = Path(__file__).parents[2]
    digest = hashlib.sha256()
    for folder in PACKAGES:
        for path in sorted((root / folder).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def members(path: Path) -> list[Path]:
    """The file itself, or the files of a DATA folder."""
    return sorted(each for each in path.iterdir() if each.is_file()) if path.is_dir() else [path]


def sha256_of(path: Path) -> str:
    """As `sha256sum` prints it; for a folder, that of its files' bytes in the order of their names."""
    digest = hashlib.sha256()
    for member in members(path):
        with member.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def cached(
    folder: Path | None, path: Path, settings: str, compute: Callable[[], Summary]
) -> tuple[Entry[Summary], bool]:
    """The summary of the file at `path` under `settings`, and whether it was reused."""
    stamp = _stamp(path)
    settled_stamp = stamp if _STAMPS_SHOW_EDITS and _is_settled(path) else None
    folder = _resolved(folder)
    location = folder / f"{_key(path, settings)}.npz" if folder else None
    if location and (entry := _load(location)):
        if _STAMPS_SHOW_EDITS and entry.stamp == stamp:
            return entry, True
        if entry.sha256 == sha256_of(path):
            if entry.stamp != settled_stamp:
                _save(location, replace(entry, stamp=settled_stamp))
            return entry, True
    with ThreadPoolExecutor(1) as hasher:
        sha256 = hasher.submit(sha256_of, path)
        entry = Entry(compute(), sha256.result(), settled_stamp)
    if _stamp(path) != stamp:
        raise InputError(
            path, "it changed while it was being read", "Wait until it is complete, and run again"
        )
    if location:
        _save(location, entry)
    return entry, False


@contextmanager
def renewing(folder: Path | None, name: str) -> Iterator[tuple[dict[str, str], dict[str, str]]]:
    """The texts that this code last kept under `name`, and an empty dict for those that replace them."""
    key = hashlib.sha256(f"{code_fingerprint()} {name}".encode()).hexdigest()[:40]
    location = folder / "charts" / f"{key}.npz" if (folder := _resolved(folder)) else None
    entry = location and _load(location)
    earlier, new = entry.summary if entry else {}, dict[str, str]()
    yield earlier, new
    if location and new != earlier:
        _save(location, Entry(new, "", None))


def _resolved(folder: Path | None) -> Path | None:
    if folder and folder.name == USER_CACHE.name:
        own = user_cache_folder()
        return own / "summaries" if own else None
    return folder


def _key(path: Path, settings: str) -> str:
    """Only the file's ends choose the entry, so that a new file can be hashed while it is processed."""
    # The name counts too: it can choose the reader, and findings quote it.
    digest = hashlib.sha256(f"{code_fingerprint()} {settings} {path.name!a}".encode())
    for member in members(path):
        size = member.stat().st_size
        with member.open("rb") as file:
            digest.update(f"{size} {member.name!a}".encode() + file.read(_END_BYTES))
            file.seek(max(size - _END_BYTES, 0))
            digest.update(file.read(_END_BYTES))
    return digest.hexdigest()[:40]


def _stamp(path: Path) -> str:
    states = (member.stat() for member in members(path))
    return repr([(each.st_ino, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in states])


def _is_settled(path: Path) -> bool:
    states = [member.stat() for member in members(path)]
    return all(time.time_ns() - max(each.st_mtime_ns, each.st_ctime_ns) > _SETTLED_NS for each in states)


def _seal(location: Path, entry: Entry) -> str:
    return npz_codec.digest((location.name, replace(entry, seal="")))


def _load(location: Path) -> Entry | None:
    try:
        entry = npz_codec.load(location)
        if not isinstance(entry, Entry) or entry.seal != _seal(location, entry):
            return None
    except Exception:  # whatever is wrong with an entry, making it again is the cure
        return None
    with suppress(OSError):
        os.utime(location)  # its date is that of its last use
    return entry


def _save(location: Path, entry: Entry) -> None:
    with suppress(OSError):  # a cache that cannot be written only costs time
        location.parent.mkdir(parents=True, exist_ok=True)
        npz_codec.save(location, replace(entry, seal=_seal(location, entry)))
    with suppress(OSError):
        _trim(location.parent)


def _trim(folder: Path) -> None:
    """Remove what killed jobs left, and the least recently used entries beyond the limit. Nothing else."""
    entries = []
    for path in folder.iterdir():
        with suppress(OSError):  # another job may be trimming too
            if _ENTRY_NAME.fullmatch(path.name):
                state = path.stat()
                entries.append((state.st_mtime_ns, state.st_size, path))
            elif (
                SCRATCH_NAME.fullmatch(path.name)
                and path.suffix == ".npz"
                and time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S
            ):
                path.unlink()
    total_bytes = 0
    for _, size_bytes, path in sorted(entries, reverse=True):
        total_bytes += size_bytes
        if total_bytes > MAX_BYTES:
            with suppress(OSError):
                path.unlink()
