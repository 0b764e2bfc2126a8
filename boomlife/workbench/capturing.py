"""A capture as the workbench sees it. The recorder has a process of its own, which no page can delay."""

import contextlib
import os
import pickle
import re
import subprocess
import sys
import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from boomlife.errors import InputError
from boomlife.language import tr
from boomlife.live.setup import Setup
from boomlife.live.snapshot import Snapshot
from boomlife.live.view import Status
from daq.live import list_ports
from daq.protocols import Settings

SIMULATOR = "simulator"
_LOCAL_PORT = re.compile(r"(?i)COM\d{1,3}|socket://(127\.0\.0\.1|localhost):\d{1,5}")

Key = Literal["zero", "mark", "end", "stop"]


@dataclass(frozen=True)
class Orders:
    port: str
    settings: Settings
    path: Path
    setup: Setup
    raise_dtr: bool = True


@dataclass(frozen=True)
class Ending:
    """With an `error` and a `snapshot` too, what came before the error is saved."""

    snapshot: Snapshot | None = None
    error: str | None = None


def require_local_port(port: str) -> None:
    """pyserial's other addresses reach other computers, or write files."""
    if port == SIMULATOR or _LOCAL_PORT.fullmatch(port) or port in [each.device for each in list_ports()]:
        return
    if sys.platform == "win32" or not re.fullmatch(r"/dev/(tty|cu\.|pts/|rfcomm).+", os.path.realpath(port)):
        cure = tr("Pick one from the list. For an instrument on the network, use boomlife capture")
        raise InputError(port, tr("it is no serial port of this computer"), cure)


@dataclass
class Capture:
    """`status` is the newest state, and `ending` is set once the file is closed and counted."""

    orders: Orders
    status: Status | None = None
    ending: Ending | None = None
    stopping: bool = False
    open_marks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        require_local_port(self.orders.port)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "boomlife.workbench.capture_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            # Ctrl-C is for the workbench. This process closes its file when its input closes.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._ordered = threading.Event()
        self._lost = tr("The recorder has stopped by itself. What it had written is valid.")
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def path(self) -> Path:
        return self.orders.path

    @property
    def running(self) -> bool:
        return self.ending is None

    def press(self, key: Key, name: str = "") -> None:
        self.stopping |= key == "stop"
        if key == "mark":
            self.open_marks.append(name)
        elif key == "end":
            if not self.open_marks:  # a second click, before the button is disabled
                return
            name = self.open_marks.pop()
        self._ordered.wait()
        self._send((key, name))

    def wait(self, timeout_s: float | None = None) -> bool:
        self._listener.join(timeout_s)
        return not self.running

    def _send(self, message: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # it has ended already
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def _listen(self) -> None:
        assert self._process.stdout
        self._send(self.orders)
        self._ordered.set()
        ending = Ending(error=self._lost)
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), self._process:
            while isinstance(message := pickle.load(self._process.stdout), Status):
                self.status = message
            ending = message
        self.ending = ending
