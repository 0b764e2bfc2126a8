"""Findings from every library, as one type."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

from processing.findings import Finding

__all__ = ["Finding", "gather"]

_RANK = {"critical": 0, "warning": 1, "note": 2}


def gather(*groups: Iterable[Any], channel: str | None = None) -> tuple[Finding, ...]:
    """Join findings, gravest first and without repeats. Those that name no channel get `channel`.

    The libraries may not import each other, so each has its own Finding class with the same fields.
    """
    findings = (Finding(**asdict(finding)) for group in groups for finding in group)
    named = (replace(finding, channel=finding.channel or channel) for finding in findings)
    return tuple(sorted(dict.fromkeys(named), key=lambda finding: _RANK[finding.severity]))
