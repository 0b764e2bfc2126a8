"""Write tables of numbers, text and inline tables as TOML."""

import json
from collections.abc import Mapping
from typing import Any

from boomlife.campaign.template import toml_text


def toml_document(document: Mapping[str, Any], comment: str) -> str:
    """Plain keys must come first; mappings become [tables], and lists of them [[tables]]."""
    lines = [f"# {comment}"]
    for name, content in document.items():
        if isinstance(content, Mapping):
            lines += ["", f"[{name}]", *_pairs(content)]
        elif isinstance(content, list):
            lines += [line for table in content for line in ("", f"[[{name}]]", *_pairs(table))]
        else:
            lines += _pairs({name: content})
    return "\n".join(lines) + "\n"


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items() if value is not None]


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    return toml_text(value) if isinstance(value, str) else json.dumps(value, allow_nan=False)
