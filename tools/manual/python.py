"""The reference of Python: a page for each public package, with every name in its `__all__`."""

import importlib
import inspect
from collections.abc import Iterator

from tests.surface import PACKAGES

# Members that come from these classes are Python's own.
_BUILT_IN = "object, BaseException, Exception, ValueError, OSError, tuple"


def _entries(package: str, documented: dict[object, str]) -> Iterator[str]:
    module = importlib.import_module(package)
    for name in sorted(module.__all__, key=str.casefold):
        thing = getattr(module, name)
        if not (inspect.isclass(thing) or inspect.isroutine(thing)):
            yield f".. py:data:: {name}\n\n   ``{thing!r}``"
        elif (home := documented.setdefault(thing, package)) != package:
            yield f".. py:data:: {name}\n\n   The same as :py:obj:`{home}.{name}`."
        elif inspect.isclass(thing):
            yield f".. autoclass:: {name}\n   :members:\n   :inherited-members: {_BUILT_IN}"
        else:
            yield f".. autofunction:: {name}"


def pages() -> dict[str, str]:
    """Each package's page, in reStructuredText, which is what the docstrings are written in."""
    documented: dict[object, str] = {}
    return {
        package: "\n\n".join(
            [f"{package}\n{'=' * len(package)}", f".. automodule:: {package}", *_entries(package, documented)]
        )
        for package in sorted(["boomcore", *PACKAGES])
    }
