"""Errors that name the Python API's argument whose type is wrong."""

import dataclasses
import functools
import inspect
import numbers
import os
from collections.abc import Callable
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

import numpy as np

from boomlife.errors import is_bad_input

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_KINDS: dict[Any, tuple[Any, str]] = {
    float: (numbers.Real, "a number"),
    int: (numbers.Integral, "a whole number"),
    bool: (bool | np.bool_, "True or False"),
    str: (str, "text"),
    Path: (os.PathLike, "a path"),
    NoneType: (NoneType, "None"),
}


def _wanted(hint: Any, value: object) -> str | None:
    """What the hint asks for, if the value is none of that. Only plain classes are judged."""
    words = []
    for each in get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,):
        kind = str if get_origin(each) is Literal else each
        if kind is Any or not isinstance(kind, type):
            return None
        accepted, word = _KINDS.get(kind, (kind, f"a {kind.__name__}"))
        if isinstance(value, accepted):
            return None
        words.append(word)
    return " or ".join(dict.fromkeys(words))


def naming_wrong_types(
    *settings: type, **types: Any
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """The fields of the dataclasses `settings`, and `types`, give the types of a function's `**keywords`.

    Misplaced text is refused at once, since "no" would count as True. Any other value is blamed only if the
    call fails, since 1e3 may serve as a whole number.
    """

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        parameters = inspect.signature(function).parameters
        hints = {each.name: each.type for kind in settings for each in dataclasses.fields(kind)}
        hints |= types | function.__annotations__

        @functools.wraps(function)
        def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
            suspects = []
            for name, value in (*zip(parameters, arguments, strict=False), *keywords.items()):
                if wanted := _wanted(hints.get(name), value):
                    suspects.append(TypeError(f"`{name}` is of type {type(value).__name__}. Give {wanted}."))
                    if isinstance(value, str):
                        raise suspects[-1]
            try:
                return function(*arguments, **keywords)
            except (TypeError, AttributeError, ValueError) as error:
                if suspects and not is_bad_input(error):
                    raise suspects[0] from error
                raise

        return checked

    return decorate
