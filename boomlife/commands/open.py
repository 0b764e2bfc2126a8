"""Open the workbench in the browser."""

import importlib.util
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from boomlife.errors import InputError
from boomlife.language import Language
from boomlife.terminal import print_err, print_out


def command(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="One sprayer's folder. Without it, the demo.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port of 127.0.0.1; 0 takes a free one.")
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    language: Annotated[Language, typer.Option("--language", "--lang", help="English or Ukrainian.")] = "en",
) -> None:
    """Look, cut, describe, assess and capture in the browser. It works offline, and runs until Ctrl-C."""
    if folder and folder.name == "campaign.toml" and folder.is_file():
        folder = folder.parent
    if folder and not folder.is_dir():
        raise InputError(folder, "there is no such folder", "Give the folder that holds the recordings")
    if not importlib.util.find_spec("nicegui"):
        cure = 'Run pip install ".[workbench]" in the boomlife folder'
        raise InputError("the workbench", "it is not installed", cure)
    from boomlife.workbench.server import serve

    def announce(address: str) -> None:
        print_out(address)
        print_err("The workbench is at this address. Keep this window open; Ctrl-C stops it.", "dim")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(folder, port, language, announce)
