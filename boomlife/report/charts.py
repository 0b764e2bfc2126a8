"""The gauges' charts, drawn only where the campaign's last report does not have them already."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

import matplotlib

from boomlife.language import current_language
from boomlife.pipeline import cache, npz_codec
from boomlife.plots.style import StyledFigure
from boomlife.report.document import Picture
from boomlife.report.render import picture

# SVG by all that it was drawn from: that of the last report, and that of this one.
_drawn: ContextVar[tuple[dict[str, str], dict[str, str]] | None] = ContextVar("drawn", default=None)


@contextmanager
def reusing_charts(cache_folder: Path | None, campaign: Path) -> Iterator[None]:
    name = f"{campaign.resolve()!a} {current_language()} {matplotlib.__version__}"
    with cache.renewing(cache_folder, name) as earlier_and_new:
        token = _drawn.set(earlier_and_new)
        try:
            yield
        finally:
            _drawn.reset(token)


def chart(caption: str, draw: Callable[..., StyledFigure], *arguments: object) -> Picture:
    """The picture of `draw(*arguments)`. The arguments are results, arrays, tuples and plain values."""
    earlier, new = _drawn.get() or ({}, {})
    key = npz_codec.digest((draw.__name__, *arguments))
    new[key] = earlier.get(key) or picture(draw(*arguments), caption).svg
    return Picture(new[key], caption)
