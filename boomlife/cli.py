"""The command line. A command's module is imported only when that command runs."""

import importlib
import io
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path

import typer

from boomlife.version import __version__

BAD_INPUT = 2


def _commands() -> dict[str, str]:
    modules = sorted((Path(__file__).parent / "commands").glob("*.py"))
    sources = {path.stem.replace("_", "-"): path.read_text(encoding="utf-8") for path in modules}
    return {name: text.splitlines()[0].strip('"') for name, text in sources.items() if "def command(" in text}


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"boomlife {__version__}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(False, "--version", callback=_print_version, help="Show the version."),
) -> None:
    """From a sprayer's strain-gauge logger to the remaining life of its boom."""


def _build_app(chosen: str | None) -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name, summary in _commands().items():
        if name == chosen:
            app.command(name)(importlib.import_module(f"boomlife.commands.{name.replace('-', '_')}").command)
        else:
            app.command(name, help=summary)(lambda: None)
    return app


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    from boomlife.terminal import tell
    from processing.compiling import watching_compilation

    spent_s: list[float] = []
    with watching_compilation(
        lambda: tell("Compiling the fast loops for this machine...", "dim"), spent_s.append
    ):
        try:
            yield
        except SystemExit as stop:  # how typer ends every command
            status = stop
    if spent_s:
        tell(f"Compiling took {spent_s[0]:.1f} s; later runs reuse it where a cache can be written.", "dim")
    raise status


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command and exit: 0 on success, 2 on bad input."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    chosen = next((argument for argument in arguments if not argument.startswith("-")), None)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks most letters
    try:
        with _announcing_compilation() if chosen else nullcontext():
            _build_app(chosen)(arguments, prog_name="boomlife")
    except (ValueError, OSError) as error:
        from boomlife.errors import explain
        from boomlife.terminal import tell

        tell(f"error: {explain(error)}", "red")
        sys.exit(BAD_INPUT)
