"""The base of every table in a campaign file."""

import difflib
from collections.abc import Sequence

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Section(BaseModel):
    """Unknown keys, NaN and infinity are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _truth_is_no_number(cls, value: object, context: ValidationInfo) -> object:
        if isinstance(value, bool) and cls.model_fields[str(context.field_name)].annotation not in (
            bool,
            bool | None,
        ):
            raise ValueError(f"{value} is not allowed here. Give a number or a text")
        return value


def did_you_mean(name: str, known: Sequence[str]) -> str:
    """The cure for an unknown name."""
    by_lower_case = {each.lower(): each for each in known}
    close = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    close = close or [each for each in by_lower_case if each.startswith(name.lower())]
    if close:
        return f"Did you mean {by_lower_case[close[0]]!r}?"
    return f"Use one of: {', '.join(known)}" if known else "Define it first"
