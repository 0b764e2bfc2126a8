"""Compile hot loops at first use, and let an application say so. Importing this does not load numba."""

import functools
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_watchers: list[Callable[[], None]] = []
_spent_s: list[float] = []


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` without the GIL, cached on disk if any cache folder is writable."""
    if function is None:
        return functools.partial(kernel, **options)
    import numba

    _listen()
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found nowhere to write
        return numba.njit(**options)(function)


def part_of_kernel(function: Callable[..., Any]) -> Any:
    """For a function that only kernels call. It compiles sooner without an entry from Python."""
    from numba.extending import register_jitable

    return register_jitable(error_model="numpy")(function)


@contextmanager
def watching_compilation(on_start: Callable[[], None], on_end: Callable[[float], None]) -> Iterator[None]:
    """Call `on_start` when numba first compiles, and on leaving `on_end` with the seconds it spent.

    Neither is called when everything comes from numba's cache.
    """
    announce, first = functools.cache(on_start), len(_spent_s)
    _watchers.append(announce)
    try:
        yield
    finally:
        _watchers.remove(announce)
    if _spent_s[first:]:
        on_end(sum(_spent_s[first:]))


@functools.cache
def _listen() -> None:
    from numba.core import event

    class Stopwatch(event.Listener):
        # Compilations nest, and numba's compiler lock keeps them to one thread at a time.
        def __init__(self) -> None:
            self._starts: list[float] = []

        def on_start(self, _: object) -> None:
            self._starts.append(time.perf_counter())
            for announce in _watchers:
                announce()

        def on_end(self, _: object) -> None:
            start = self._starts.pop()
            if not self._starts:
                _spent_s.append(time.perf_counter() - start)

    event.register("numba:compile", Stopwatch())
