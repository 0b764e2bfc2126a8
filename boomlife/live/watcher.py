"""The monitor in a process of its own.

Compiling the counter, loading libraries and drawing all hold Python's interpreter lock for longer than a
serial port's buffer lasts. Here they cannot delay the recording, and neither can a crash of theirs.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from pathlib import Path
from typing import Self

from boomlife.live.setup import Setup
from boomlife.live.snapshot import Snapshot


class Watcher:
    """`latest` is the newest snapshot: None before the first, and stale once `alive` is False."""

    def __init__(self, path: Path, setup: Setup, *, scope: bool) -> None:
        self.latest: Snapshot | None = None
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "boomlife.live.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            # Ctrl-C is for the recorder alone; this process ends when its input closes.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._ordered = threading.Event()
        self._listener = threading.Thread(target=self._listen, args=(path, setup, scope), daemon=True)
        self._listener.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.kill()
        self._listener.join()
        with contextlib.suppress(OSError):
            self._process.__exit__(None, None, None)

    @property
    def alive(self) -> bool:
        return self._listener.is_alive()

    def _listen(self, *orders: object) -> None:
        assert self._process.stdin and self._process.stdout
        try:
            with contextlib.suppress(OSError):
                pickle.dump(orders, self._process.stdin)
                self._process.stdin.flush()
        finally:
            self._ordered.set()
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            while not (self.latest and self.latest.final):
                self.latest = pickle.load(self._process.stdout)

    def wait(self, timeout_s: float) -> bool:
        """Whether it has sent its last snapshot, or died."""
        self._listener.join(timeout_s)
        return not self.alive

    def finish(self) -> None:
        """Tell it that the file is complete."""
        assert self._process.stdin
        self._ordered.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.write(b".")
            self._process.stdin.flush()
