"""A chart from the cache is the chart that would have been drawn."""

import subprocess
import sys

import pytest

from boomlife.campaign.loading import load_campaign
from boomlife.pipeline.assessment import assess_campaign
from boomlife.report import charts
from boomlife.report.paperwork import Paperwork
from boomlife.report.writing import sprayer_document
from tests.boomlife.campaigns import CRACKED, HEAD, run, sine, write_campaign

TEXT = HEAD + CRACKED + run("a")


def document(path, cache_folder, language="en"):
    results = assess_campaign(campaign := load_campaign(path), cache_folder=cache_folder)
    return sprayer_document(results, Paperwork.of(campaign), language)


@pytest.mark.parametrize(
    ("text", "range_mpa", "language", "kept"),
    [
        (TEXT, 100, "en", ["History", "Spectru", "Rainflo", "The S-N", "Crack l", "The cha"]),
        (TEXT.replace(":71", ":50"), 100, "en", ["History", "Spectru"]),
        (TEXT, 90, "en", []),
        (TEXT, 100, "uk", []),
    ],
    ids=["nothing", "curve", "recording", "language"],
)
def test_only_what_a_change_touches_is_drawn_again(tmp_path, monkeypatch, text, range_mpa, language, kept):
    document(write_campaign(tmp_path, TEXT, a=sine(100)), tmp_path / "cache")
    path, drawn, picture = write_campaign(tmp_path, text, a=sine(range_mpa)), [], charts.picture
    monkeypatch.setattr(charts, "picture", lambda *given: drawn.append(given[1][:7]) or picture(*given))
    reusing = document(path, tmp_path / "cache", language)
    again = set(drawn)
    drawn.clear()
    assert reusing == document(path, None, language)
    assert [each for each in drawn if each not in again] == kept


def test_a_report_from_the_cache_loads_no_compiler(tmp_path):
    path = write_campaign(tmp_path, TEXT, a=sine(100))
    document(path, tmp_path / "cache")
    script = (
        "import sys, boomlife; boomlife.run_report(*sys.argv[1:3], cache=sys.argv[3]);"
        "sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, path, tmp_path / "out", tmp_path / "cache"], check=True)
