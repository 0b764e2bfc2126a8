"""The reference of commands, as Markdown, from the same rows that --help prints."""

import inspect
import re
from collections.abc import Iterator

import typer.main

from boomlife.cli import COMMANDS, _build_app
from boomlife.help_layout import option_sections

_LONGEST_REPEATED = 7  # a longer table of options that an earlier command has becomes a link


def _prose(text: str) -> str:
    """Plain text as Markdown, with its flags as code."""
    pieces = re.split(r"(`[^`]+`|(?<![\w-])--[a-z][a-z0-9-]*)", text)
    return "".join(
        f"`{piece.strip('`')}`" if place % 2 else re.sub(r"([\\*_<>\[\]|])", r"\\\1", piece)
        for place, piece in enumerate(pieces)
    )


def _table(heading: str, rows: list[tuple[str, str]]) -> str:
    terms = (term.replace("|", r" \| ") for term, _ in rows)
    lines = (f"| `{term}` | {_prose(text)} |" for term, (_, text) in zip(terms, rows, strict=True))
    return "\n".join(["{.options}", f"| {heading} | |", "|---|---|", *lines])


def sections() -> Iterator[str]:
    first_with: dict[tuple[tuple[str, str], ...], str] = {}
    for panel, names in COMMANDS.items():
        yield f"## {panel}"
        for name in names:
            command = typer.main.get_command(_build_app(name)).commands[name]
            context = command.context_class(command, info_name=f"boomlife {name}", obj={})
            yield f"### {name}"
            yield f"```text\n{context.command_path} {' '.join(command.collect_usage_pieces(context))}\n```"
            yield _prose(inspect.cleandoc(command.help))
            for heading, rows in option_sections(command, context).items():
                first = first_with.setdefault(tuple(rows), name)
                if first != name and len(rows) > _LONGEST_REPEATED:
                    yield f"**{heading}:** the same options as [{first}](#{first})."
                else:
                    yield _table(heading, rows)
