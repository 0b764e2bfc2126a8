"""The command line. A command's module is imported only when that command runs."""

import atexit
import ctypes
import gc
import glob
import importlib
import io
import os
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import typer

from boomlife.help_layout import Command, CommandList
from boomlife.version import __version__

OUT_OF_MEMORY = 1
BAD_INPUT = 2
OUR_FAULT = 70  # EX_SOFTWARE of sysexits.h
INTERRUPTED = 130
_M_ARENA_MAX = -8  # of malloc.h
# Libraries' arguments that an option of another name sets.
_SET_BY = {"indices": "channel", "unshunted": "zero", "windows_s": "window"}
_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # at Python's 700, collecting takes a fifth of imports and drawing


# Each is the function `command` in the module of its name in boomlife.commands.
COMMANDS = {
    "Start here": {
        "demo": "Write a simulated example campaign and its report.",
        "info": "Show a recording's format, channels and quality.",
        "init": "Write a commented campaign.toml for a folder of recordings.",
        "report": "Write a sprayer's test report from its campaign file.",
        "open": "Look, cut, assess and report in the browser.",
    },
    "Several campaigns": {
        "compare": "Set two campaigns side by side.",
        "fleet": "Report on every campaign under a folder.",
    },
    "Recordings": {
        "plot": "Draw a recording's channels against time.",
        "convert": "Write a recording as Parquet, CSV or RPC-III.",
        "clean": "Write a filtered, despiked, cut or resampled copy.",
        "capture": "Record a serial port, with a live view of the damage.",
        "ports": "List the serial ports.",
        "simulate": "Play an instrument, to try capture without hardware.",
    },
    "Calibration": {
        "calibrate": "Fit a table of readings against known loads.",
        "staircase": "Calibrate from a recording of load steps.",
        "bridge": "Calibrate a bridge by gauge factor or shunt.",
        "accelerometer": "Calibrate by sensitivity or by turning it over.",
        "rosette": "Find the principal stresses of a rosette.",
    },
    "Signals": {
        "cycles": "Count rainflow cycles.",
        "loads": "Give load spectra, equivalent load and a season's cycles.",
        "spectrum": "Give the power spectrum and its peaks.",
        "spectrogram": "Give the spectrum against time.",
        "transfer": "Give transmissibility, coherence and isolation.",
        "modes": "Find natural frequencies and damping.",
        "displacement": "Integrate acceleration to displacement.",
    },
    "Life": {
        "life": "Work out the life from a record or one amplitude.",
        "damage": "Show when the damage is done, and the worst events.",
        "places": "Estimate the life at places that have no gauge.",
        "track": "Give the duty mix and the folds from a machine's own log.",
        "manoeuvres": "Run the published model of manoeuvre overloads.",
        "bumps": "Run the published model of bumps in a corrosive medium.",
        "fit-sn": "Fit an S-N line to tests with run-outs.",
        "fit-paris": "Fit Paris's law to crack lengths.",
    },
    "Rig tests": {
        "edit": "Shorten a record, keeping its damage on every gauge.",
        "experiment-plan": "Lay out a full factorial experiment.",
        "experiment": "Test the repeats and fit a response surface.",
    },
    "Boom models": {
        "suspension": "Give the suspension's response and resonant speeds.",
        "boom": "Give a model's bending modes, and simulate a run.",
        "spray": "Give the dose across the boom and the time at good height.",
        "mechanism": "Work out a spring tine, a hoist drive or a linkage.",
        "fit-suspension": "Fit stiffness and damping to a measured run.",
        "tune-suspension": "Search for the suspension with the longest life.",
    },
}


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"boomlife {__version__}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Show the version."),
) -> None:
    """From a sprayer's strain-gauge logger to the remaining life of its boom."""


def _build_app(chosen: str | None) -> typer.Typer:
    app = typer.Typer(
        cls=CommandList,
        epilog="boomlife COMMAND --help gives a command's options.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_root)
    for panel, summaries in COMMANDS.items():
        if chosen and chosen in summaries:
            from boomlife.commands.options.groups import for_typer

            module = importlib.import_module(f"boomlife.commands.{chosen.replace('-', '_')}")
            app.command(chosen, cls=Command, rich_help_panel=panel)(for_typer(module.command))
        for name in (name for name in summaries if name != chosen):
            app.command(name, help=summaries[name], rich_help_panel=panel)(lambda: None)
    return app


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    from boomcore.compiling import watching_compilation
    from boomlife.terminal import print_err

    spent_s: list[float] = []
    with watching_compilation(
        lambda: print_err("Compiling the fast loops for this machine...", "dim"), spent_s.append
    ):
        try:
            yield
        except SystemExit as stop:  # how typer ends every command
            status = stop
    if spent_s:
        print_err(
            f"Compiling took {spent_s[0]:.1f} s; later runs reuse it where a cache can be written.", "dim"
        )
    raise status


@contextmanager
def _guarding_files() -> Iterator[None]:
    from boomlife.commands.output.asking import ask_about
    from boomlife.terminal import note_set_aside, show_findings, take_set_aside
    from daq.atomic import Owner, answering_to

    try:
        with answering_to(Owner(ask_about, note_set_aside)):
            yield
    finally:
        show_findings(take_set_aside())  # of a command that failed after it had written something


def with_wildcards_expanded(arguments: Sequence[str]) -> list[str]:
    """What a Unix shell does with * and ?.

    typer's own expansion also rewrites %NAME% and $NAME, takes the brackets of "G1 [MPa]" for a pattern, and
    does not sort.
    """
    expanded: list[str] = []
    for argument in arguments:
        is_pattern = not argument.startswith("-") and ("*" in argument or "?" in argument)
        matches = glob.glob(argument.replace("[", "[[]")) if is_pattern else []  # noqa: PTH207
        expanded += sorted(matches) or [argument]
    return expanded


def _report_failure(error: Exception) -> int:
    """Print what went wrong, and return the exit status."""
    from boomlife.errors import InternalError, explain, is_bad_input
    from boomlife.terminal import print_err, with_flags

    if os.environ.get("BOOMLIFE_TRACEBACK"):
        traceback.print_exception(error)
    if isinstance(error, ValueError | OSError) and is_bad_input(error):
        print_err(f"error: {with_flags(explain(error))}", "red")
        return BAD_INPUT
    if isinstance(error, MemoryError):
        print_err("error: the memory ran out. Close other programs, or take fewer channels.", "red")
        return OUT_OF_MEMORY
    summary = (
        str(error) if isinstance(error, InternalError) else "".join(traceback.format_exception_only(error))
    )
    print_err(f"internal error: {summary.strip()}", "red")
    print_err(
        f"This is a fault in boomlife {__version__}, not in your input. Please report it, with what the same "
        "command prints when the environment variable BOOMLIFE_TRACEBACK is 1."
    )
    return OUR_FAULT


def _tune_process() -> None:
    """Settings for a process that is ours alone."""
    # We spread channels over the cores ourselves, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python searches every object for garbage on its way out
    # glibc gives each thread a heap of its own, and keeps what was freed in it from the others.
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit: 0 on success, 2 on bad input, 70 on a fault of ours."""
    if arguments is None:
        _tune_process()
        arguments = with_wildcards_expanded(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:]
    arguments = list(arguments)
    chosen = next((argument for argument in arguments if not argument.startswith("-")), None)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks most letters
    try:
        root = typer.main.get_command(_build_app(chosen))
        if command := root.commands.get(chosen):  # type: ignore[attr-defined]
            from boomlife.terminal import command_flags

            flags = {each.name: each.opts[0] for each in command.params if each.opts[0][0] == "-"}
            command_flags.set(flags | {name: flags[own] for name, own in _SET_BY.items() if own in flags})
        with ExitStack() as stack:
            if chosen:
                stack.enter_context(_guarding_files())
                stack.enter_context(_announcing_compilation())
            root(arguments, prog_name="boomlife")
    except KeyboardInterrupt:  # while a command is still being imported; later, typer answers alike
        sys.exit(INTERRUPTED)
    except Exception as error:
        sys.exit(_report_failure(error))
