"""Frozen dataclasses, dicts and arrays in one .npz file. Unlike pickle, loading runs no foreign code."""

import dataclasses
import hashlib
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from boomlife.version import PACKAGES
from daq.atomic import scratch_beside


def save(path: Path, value: Any) -> None:
    arrays: dict[str, Any] = {}
    layout = json.dumps(_encode(value, arrays))
    scratch = scratch_beside(path)
    try:
        with scratch.open("xb") as file:
            np.savez(file, layout=np.frombuffer(layout.encode(), dtype=np.uint8), **arrays)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def digest(value: Any) -> str:
    """A hash of the whole value, which saving and loading leave as it is."""
    arrays: dict[str, Any] = {}
    hashed = hashlib.sha256(json.dumps(_encode(value, arrays)).encode())
    for array in arrays.values():
        hashed.update(f"{array.dtype.str} {array.shape}".encode())
        hashed.update(np.ascontiguousarray(array).data)
    return hashed.hexdigest()


def load(path: Path) -> Any:
    """The zip container's checksums make a damaged file raise an error."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return _decode(json.loads(arrays["layout"].tobytes()), arrays)


def _encode(value: Any, arrays: dict[str, Any]) -> Any:
    if type(value) in (float, int, str):  # most are, so they are asked for first
        return value
    if dataclasses.is_dataclass(value):
        fields = {each.name: _encode(getattr(value, each.name), arrays) for each in dataclasses.fields(value)}
        return {"module": type(value).__module__, "class": type(value).__name__, "fields": fields}
    if isinstance(value, np.ndarray):
        name = f"array{len(arrays)}"
        arrays[name] = value
        return {"array": name}
    if isinstance(value, dict):
        return {"items": [[key, _encode(item, arrays)] for key, item in value.items()]}
    if isinstance(value, tuple):
        return [_encode(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def _decode(layout: Any, arrays: Mapping[str, Any]) -> Any:
    if isinstance(layout, list):
        return tuple(_decode(item, arrays) for item in layout)
    if not isinstance(layout, dict):
        return layout
    if "array" in layout:
        return arrays[layout["array"]]
    if "items" in layout:
        return {key: _decode(item, arrays) for key, item in layout["items"]}
    kind = getattr(sys.modules[layout["module"]], layout["class"])
    if not (
        layout["module"].split(".")[0] in PACKAGES
        and dataclasses.is_dataclass(kind)
        and isinstance(kind, type)
        and kind.__dataclass_params__.frozen  # type: ignore[attr-defined]
    ):
        raise ValueError(f"{layout['class']} is not a result type")
    return kind(**{name: _decode(item, arrays) for name, item in layout["fields"].items()})
