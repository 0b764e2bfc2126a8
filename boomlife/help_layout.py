"""The layout of --help: typer's plain one, in a frame for each `rich_help_panel`.

typer's rich tables give every flag the type <bool>, let one long list of choices squeeze all descriptions,
keep a docstring's line breaks, and take [season] for markup. Its plain formatter does none of that.
The frames stay, since scripts written against the first release find the flags by them.
"""

from typing import Any

from typer.core import TyperCommand, TyperGroup

Sections = dict[str, list[tuple[str, str]]]
_WIDEST_TERM = 28  # a longer one gets a line of its own
_FRAME_WIDTH = 4


def option_sections(command: Any, context: Any) -> Sections:
    """A command's arguments and options, each as its usage and its description, under their headings."""
    sections: Sections = {"Arguments": [], "Options": []}
    for each in command.get_params(context):
        if not (row := each.get_help_record(context)):
            continue
        if each.param_type_name == "argument":
            sections["Arguments"].append((each.metavar, row[1]))  # without a type such as <list[Path]>
        else:
            sections.setdefault(getattr(each, "rich_help_panel", None) or "Options", []).append(row)
    return {heading: rows for heading, rows in sections.items() if rows}


def _write(sections: Sections, formatter: Any) -> None:
    from rich.console import Console
    from rich.panel import Panel
    from rich.text import Text

    lengths = [len(term) for rows in sections.values() for term, _ in rows]
    width = max(length for length in lengths if length <= _WIDEST_TERM)
    console = Console(width=formatter.width, color_system=None)  # it knows which frames the terminal can show
    formatter.write_paragraph()
    for heading, rows in sections.items():
        inner = type(formatter)(width=formatter.width - _FRAME_WIDTH)
        inner.write_dl([(term.ljust(width), text) for term, text in rows], col_max=width)
        with console.capture() as framed:
            console.print(Panel(Text(inner.getvalue().rstrip()), title=Text(heading), title_align="left"))
        formatter.write(framed.get())


class Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write(option_sections(self, ctx), formatter)


class CommandList(TyperGroup):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: Sections = {}
        for name, command in self.commands.items():
            heading = getattr(command, "rich_help_panel", None) or "Commands"
            sections.setdefault(heading, []).append((name, command.help or ""))
        _write(sections | option_sections(self, ctx), formatter)
