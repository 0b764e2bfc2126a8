import json

import pytest

import boomlife
from tests.boomlife.campaigns import assessed


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(key_paths(item, f"{path}.{key}") for key, item in value.items()))
    return {path}.union(*(key_paths(item, path) for item in value)) if isinstance(value, list) else {path}


def test_version_1_results_open_whole(fixtures):
    path = fixtures / "results" / "version-1.json"
    assert boomlife.load_results(path) == json.loads(path.read_bytes())


def test_they_compare_with_the_campaign_that_made_them(cli, fixtures):
    answer = cli(
        "compare", fixtures / "results/version-1.json", fixtures / "campaign/version-1.toml", "--json"
    ).json
    assert answer["life_ratio"] == pytest.approx(1)


def test_no_key_of_version_1_is_lost(fixtures):
    stored = boomlife.load_results(fixtures / "results" / "version-1.json")
    assert key_paths(stored) - key_paths(assessed(fixtures / "campaign" / "version-1.toml")) == set()
