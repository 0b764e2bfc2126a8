"""Findings from every library, as one type."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from processing import findings as library

_RANK = {"critical": 0, "warning": 1, "note": 2}


@dataclass(frozen=True)
class Finding(library.Finding):
    """A library's finding, and the campaign's run that it belongs to."""

    run: str | None = None


def gather(*groups: Iterable[Any], channel: str | None = None, run: str | None = None) -> tuple[Finding, ...]:
    """Join findings, gravest first and without repeats. `channel` and `run` go to those that name none.

    The libraries may not import each other, so each has its own Finding class with the same fields.
    """
    findings = (Finding(**vars(finding)) for group in groups for finding in group)
    named = (replace(each, channel=each.channel or channel, run=each.run or run) for each in findings)
    return tuple(sorted(dict.fromkeys(named), key=lambda finding: _RANK[finding.severity]))


def alike(findings: Iterable[Finding]) -> list[list[Finding]]:
    """Group the findings that say the same about different places."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.severity, finding.message), []).append(finding)
    return list(groups.values())
