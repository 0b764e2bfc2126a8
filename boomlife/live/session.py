"""One capture from start to end. Whatever happens to the terminal, the recording is closed properly."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator

from rich.console import Console

from boomlife.live.keys import Controls, keyboard
from boomlife.live.setup import Setup
from boomlife.live.snapshot import Snapshot
from boomlife.live.view import Status, screen, status_line
from boomlife.live.watcher import Watcher
from boomlife.terminal import is_background_job, safe_text
from daq.live import Recorder

_INTERRUPTED = 130
_KEYS_EVERY_S = 0.05
_REDRAW_EVERY_S = 0.25
_SWITCH_INTERVAL_S = 0.001

Show = Callable[[Status, str], None]


@contextlib.contextmanager
def stopped_by_signals(stop: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C, a termination request and a closed terminal all call `stop`. Ctrl-Z does nothing."""
    handlers: dict[str, Callable[..., None] | signal.Handlers] = {"SIGTSTP": signal.SIG_IGN}
    handlers |= dict.fromkeys(("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"), lambda *_: stop())
    before = {}
    for name, handler in handlers.items():
        number = getattr(signal, name, None)
        under_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
        if number and not under_nohup and threading.current_thread() is threading.main_thread():
            before[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


@contextlib.contextmanager
def _prompt_thread_switches() -> Iterator[None]:
    """The port's thread needs the interpreter several times for each read, also while the view is drawn."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    try:
        yield
    finally:
        sys.setswitchinterval(before)


def _discard_output(descriptor: int) -> None:
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), descriptor)


def _tell(text: str) -> None:
    """Not through rich, which answers a closed pipe by ending the program."""
    try:
        sys.stderr.write(f"{safe_text(text).plain}\n")
        sys.stderr.flush()
    except OSError:
        _discard_output(2)


@contextlib.contextmanager
def _surviving_a_closed_terminal() -> Iterator[None]:
    terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]
    try:
        yield
    finally:
        for descriptor in terminals:
            if not os.isatty(descriptor):
                _discard_output(descriptor)


@contextlib.contextmanager
def _terminal_view() -> Iterator[Show]:
    from rich.live import Live

    console = Console(stderr=True)
    live = Live(
        console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
    )
    shown_s, shown_prompt = -1.0, ""

    def show(status: Status, prompt: str) -> None:
        nonlocal shown_s, shown_prompt
        if status.elapsed_s - shown_s >= _REDRAW_EVERY_S or prompt != shown_prompt:
            shown_s, shown_prompt = status.elapsed_s, prompt
            unicode = not console.options.ascii_only
            live.update(screen(status, prompt, *console.size, unicode=unicode), refresh=True)

    with contextlib.suppress(OSError):
        live.start()
    try:
        yield show
    finally:
        with contextlib.suppress(OSError):
            live.stop()


@contextlib.contextmanager
def _plain_view() -> Iterator[Show]:
    due_s, had_alarm = 0.0, False

    def show(status: Status, prompt: str) -> None:
        nonlocal due_s, had_alarm
        if not due_s:
            _tell(f"Recording {status.port} to {status.out}. Ctrl-C stops.")
            due_s = 1.0
        elif status.elapsed_s >= due_s or bool(status.alarm) != had_alarm:
            _tell(status_line(status))
            due_s, had_alarm = status.elapsed_s + (1.0 if status.elapsed_s < 60 else 10.0), bool(status.alarm)

    yield show


def _prompt(controls: Controls | None) -> str:
    if controls is None:
        return "Ctrl-C stops"
    if controls.typing is not None:
        return f"Marker name (Enter keeps it, Esc drops it): {controls.typing}_"
    ending = "e end it as a span   " if controls.can_end else ""
    return f"z zero   m named marker   space '{controls.last_name}'   {ending}q stop"


def _watch(recorder: Recorder, watcher: Watcher, setup: Setup, port: str) -> None:
    on_terminal = (
        sys.stderr.isatty() and not Console(stderr=True).is_dumb_terminal and not is_background_job(2)
    )
    with keyboard() as read_keys, _terminal_view() if on_terminal else _plain_view() as show:
        controls = Controls(recorder, setup.zeroed) if read_keys else None
        while not recorder.wait(_KEYS_EVERY_S):
            if controls and read_keys:
                controls.press(read_keys())
            status = Status(
                port=port,
                out=str(recorder.path),
                elapsed_s=recorder.elapsed_s,
                received_bytes=recorder.received_bytes,
                connected=recorder.connected,
                silent_s=recorder.silent_s,
                snapshot=watcher.latest,
                watcher_alive=watcher.alive,
            )
            with contextlib.suppress(OSError):
                show(status, _prompt(controls))


def _last_snapshot(recorder: Recorder, watcher: Watcher) -> Snapshot | None:
    watcher.finish()
    if not watcher.wait(2.0):
        _tell(f"{recorder.path} is saved and closed. Counting the last cycles; Ctrl-C skips that.")
        with stopped_by_signals(lambda: sys.exit(_INTERRUPTED)):
            while not watcher.wait(0.1):
                pass
    return watcher.latest if watcher.latest and watcher.latest.final else None


def _analyse_here(recorder: Recorder, setup: Setup) -> Snapshot:
    from boomlife.live.monitor import Monitor

    return Monitor(recorder.path, setup).finish()


def run_capture(recorder: Recorder, setup: Setup, port: str, *, scope: bool) -> Snapshot | None:
    """Record until told to stop. None if not one byte came."""
    with contextlib.ExitStack() as outliving:
        # Signals come in pairs, from a terminal and its shell, and the second must not spoil the summary.
        outliving.enter_context(stopped_by_signals(recorder.stop))
        with _surviving_a_closed_terminal(), _prompt_thread_switches(), recorder:
            watcher = None
            try:
                watcher = outliving.enter_context(Watcher(recorder.path.absolute(), setup, scope=scope))
                _watch(recorder, watcher, setup, port)
            except Exception as error:  # the run cannot be repeated, so no fault of the view may end it
                _tell(f"The live view has failed ({error!r}). The recording goes on; Ctrl-C stops it.")
                while not recorder.wait(_KEYS_EVERY_S):
                    pass
        if not recorder.received_bytes:
            return None
        with _surviving_a_closed_terminal():
            return (watcher and _last_snapshot(recorder, watcher)) or _analyse_here(recorder, setup)
