import pytest

from tests.boomlife.campaigns import assessed, weld_hours


def test_a_version_1_campaign_means_what_it_meant(fixtures):
    results = assessed(fixtures / "campaign" / "version-1.toml")
    weld, bending = results["gauges"]
    repaired_hours = 1 / (0.75 / weld_hours(100) + 0.25 / weld_hours(80))
    assert results["sprayer"] == {
        "name": "Обприскувач 1",
        "serial": "F-1",
        "boom_width_m": 18,
        "hours_used": 50,
    }
    assert (results["remaining_hours"], results["life_hours"]) == pytest.approx(
        (repaired_hours, 50 + repaired_hours)
    )
    assert (weld["peak_mpa"], weld["target_hours"], weld["scatter"]["draws"]) == pytest.approx(
        (60, 2950, 200)
    )
    assert weld["runs"][0]["spans"][0]["time_share"] == 0.25
    assert (bending["curve"]["name"], bending["max_range_mpa"]) == ("own", pytest.approx(100))
    assert results["isolation"][0]["ratio"] == pytest.approx(2, rel=0.01)
