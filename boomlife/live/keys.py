"""Single key presses from the terminal, and what they do during a capture."""

import codecs
import contextlib
import os
import re
import select
import sys
from collections.abc import Callable, Iterator, Sequence

from boomcore.markers import closed_by
from boomlife.terminal import has_keyboard
from daq.live import Recorder

_MAX_NAME = 80
_ESCAPE_SEQUENCE = re.compile(r"\x1b(?:\[[0-9;]*[ -~]|O.)")  # arrow and function keys


@contextlib.contextmanager
def keyboard() -> Iterator[Callable[[], str] | None]:
    """Yield a function that returns what has been typed, without waiting; None if there is no keyboard."""
    if not has_keyboard():
        yield None
    elif sys.platform == "win32":
        import msvcrt

        def read_console() -> str:
            typed = ""
            while msvcrt.kbhit():
                typed += msvcrt.getwch()
            return re.sub("[\x00\xe0].", "", typed)  # special keys come as pairs

        yield read_console
    else:
        import termios
        import tty

        descriptor = sys.stdin.fileno()
        decoder = codecs.getincrementaldecoder(sys.stdin.encoding)("ignore")

        def read_terminal() -> str:
            try:
                ready = select.select([descriptor], [], [], 0)[0]
                return decoder.decode(os.read(descriptor, 1024)) if ready else ""
            except OSError:
                return ""

        before = termios.tcgetattr(descriptor)
        tty.setcbreak(descriptor, termios.TCSANOW)
        attributes = termios.tcgetattr(descriptor)
        attributes[0] &= ~termios.IXON  # a stray Ctrl-S would freeze the view
        termios.tcsetattr(descriptor, termios.TCSANOW, attributes)
        try:
            yield read_terminal
        finally:
            with contextlib.suppress(termios.error):
                termios.tcsetattr(descriptor, termios.TCSANOW, before)


class Controls:
    """z zeroes, m names a marker, space repeats the last marker, e closes it into a span, q stops."""

    def __init__(self, recorder: Recorder, gauges: Sequence[str | int] | None) -> None:
        self.typing: str | None = None  # the name of a marker, while it is being typed
        self.last_name = "marker"
        self.can_end = False  # whether the last marker is still open
        self._recorder, self._gauges = recorder, gauges
        self._pressed_s = 0.0

    def press(self, typed: str) -> None:
        for key in _ESCAPE_SEQUENCE.sub("", typed):
            if self.typing is None:
                self._command(key.lower())
            else:
                self._spell(self.typing, key)

    def _command(self, key: str) -> None:
        # The second letters are the same keys on a Ukrainian layout.
        if key in "zя":
            self._recorder.zero(self._gauges)
        elif key in "mь":
            self.typing, self._pressed_s = "", self._recorder.elapsed_s
        elif key == " ":
            self._mark(self._recorder.elapsed_s)
        elif key in "eу" and self.can_end:
            self._recorder.end_span(self.last_name)
            self.can_end = False
        elif key in "qй":
            self._recorder.stop()

    def _mark(self, elapsed_s: float) -> None:
        self._recorder.mark(self.last_name, elapsed_s=elapsed_s)
        self.can_end = closed_by(self.last_name) is None

    def _spell(self, name: str, key: str) -> None:
        if key in "\r\n":
            self.last_name, self.typing = name.strip() or self.last_name, None
            self._mark(self._pressed_s)
        elif key == "\x1b":
            self.typing = None
        elif key in "\b\x7f":
            self.typing = name[:-1]
        elif key.isprintable():
            self.typing = (name + key)[:_MAX_NAME]
