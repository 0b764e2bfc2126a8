"""The options that choose a boom model and change its suspension."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import typer

from boomlife.commands.options.groups import given
from boomsim import Linkage, Suspension

ModelArgument = Annotated[
    Path | None,
    typer.Argument(metavar="MODEL", help="A boom model, such as the demo's boom.toml (the default)."),
]


_option = functools.partial(typer.Option, rich_help_panel="Suspension (default: the model's, or published)")


@dataclass(frozen=True)
class SuspensionOptions:
    stiffness: Annotated[float | None, _option(help="Of each spring, N/m. Published: 24000.")] = None
    damping: Annotated[float | None, _option(help="Of each damper, N s/m. Published: 1200.")] = None
    half_spacing_m: Annotated[float | None, _option(help="Centre line to spring. Published: 0.525.")] = None
    link_m: Annotated[
        float | None, _option(help="Link length. Any of the three lengths selects the exact linkage.")
    ] = None
    anchor_m: Annotated[float | None, _option(help="Link's pivot to the spring's anchor.")] = None
    spring_m: Annotated[float | None, _option(help="Spring length at rest.")] = None

    def applied_to(self, base: Suspension) -> Suspension:
        linkage = base.linkage
        if lengths := given(link_m=self.link_m, anchor_m=self.anchor_m, spring_m=self.spring_m):
            linkage = replace(linkage, **lengths) if isinstance(linkage, Linkage) else Linkage(**lengths)
        changes = given(
            stiffness_n_m=self.stiffness, damping_ns_m=self.damping, half_spacing_m=self.half_spacing_m
        )
        return replace(base, linkage=linkage, **changes)
