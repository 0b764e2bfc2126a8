import json
import re
from urllib.parse import unquote

import pytest

from tests.boomlife.campaigns import HEAD, WELD, kinds, run, sine, weld_hours, write_campaign

ONE_RUN = HEAD + WELD + run("a")


def test_halving_the_stress_gives_eight_times_the_life(cli, tmp_path):
    before = write_campaign(tmp_path / "before", ONE_RUN, a=sine(160))
    after = write_campaign(tmp_path / "after", ONE_RUN, a=sine(80))
    answer = cli("compare", before, after.parent, "--out", tmp_path / "out", "--json").json
    assert answer["life_ratio"] == answer["gauges"][0]["life_ratio"] == pytest.approx(8)
    assert answer["findings"] == []
    assert json.loads((tmp_path / "out/comparison.json").read_bytes()) == answer
    assert "160 → 80" in (tmp_path / "out/comparison.html").read_text("utf-8")
    assert (tmp_path / "out/comparison.pdf").read_bytes().startswith(b"%PDF")


def test_a_comparison_says_when_more_than_the_loads_changed(cli, tmp_path):
    before = write_campaign(tmp_path / "before", ONE_RUN, a=sine(100))
    second = '[[channels]]\nname = "H"\nsource = 1\ndetail = { curve = "st3" }\n'
    after = write_campaign(
        tmp_path / "after", HEAD + WELD.replace(":71", ":90") + second + run("a"), a=sine(100)
    )
    assert kinds(cli("compare", before, after, "--json").json) == {"assumptions_differ", "gauge_unmatched"}


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("{", "not JSON"),
        ("[1]", "does not hold"),
        ('{"format": "boomlife-results", "format_version": 99}', "Upgrade"),
        ('{"format": "boomlife-results", "format_version": 1}', "damaged"),
    ],
)
def test_a_wrong_results_file_is_refused(cli, tmp_path, content, said):
    (tmp_path / "results.json").write_text(content)
    outcome = cli("compare", tmp_path, tmp_path)
    assert outcome.status == 2
    assert said in outcome.stderr


def test_a_fleet_is_ranked_and_one_bad_campaign_stops_no_other(cli, tmp_path):
    write_campaign(tmp_path / "a b", ONE_RUN, a=sine(60))
    write_campaign(tmp_path / "a" / "b", ONE_RUN.replace("Rig", "=<u>Стріла"), a=sine(120))
    write_campaign(tmp_path / "broken", ONE_RUN.replace("rate_hz", "rate"))
    outcome = cli("fleet", tmp_path, "--json")
    assert outcome.status == 3
    sprayers = json.loads(outcome.stdout)["sprayers"]
    assert [each["campaign"] for each in sprayers] == [
        "a/b/campaign.toml",
        "a b/campaign.toml",
        "broken/campaign.toml",
    ]
    assert [each["remaining_hours"] for each in sprayers[:2]] == pytest.approx(
        [weld_hours(120), weld_hours(60)]
    )
    assert "rate_hz" in sprayers[2]["error"]

    out = tmp_path / "fleet-report"
    index = (out / "index.html").read_text("utf-8")
    assert "<u>" not in index
    links = {unquote(link) for link in re.findall(r'href="([^"#]+)"', index)}
    assert len(links) == 2
    assert all((out / link).is_file() for link in links)
    assert "'=<u>Стріла" in (out / "fleet.csv").read_text("utf-8-sig")


def test_a_folder_without_campaigns_is_bad_input(cli, tmp_path):
    outcome = cli("fleet", tmp_path)
    assert outcome.status == 2
    assert "boomlife init" in outcome.stderr
