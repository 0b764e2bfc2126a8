"""The manual names every key of the campaign file."""

import re
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from boomlife.campaign.schema import CampaignSettings

PAGE = Path(__file__).parents[3] / "docs" / "reference" / "campaign.md"


def keys_under(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from keys_under(field.annotation)
    for inner in get_args(annotation):
        yield from keys_under(inner)


def words_in_code(page):
    code = re.findall(r"```.*?```|`[^`]+`", page.read_text("utf-8"), re.S)
    return set(re.findall(r"(?<![\w-])\w+", " ".join(code)))  # a flag is no key


def test_every_key_is_on_the_campaign_page_or_on_one_that_it_links_to():
    links = set(re.findall(r"\]\(([^)#]+\.md)", PAGE.read_text("utf-8")))
    named = words_in_code(PAGE).union(*(words_in_code(PAGE.parent / link) for link in links))
    keys = set(keys_under(CampaignSettings))
    assert {"sprayer", "lever_ratio", "knee_cycles", "clock_offset_s"} <= keys  # the walk reaches every depth
    assert sorted(keys - named) == []
