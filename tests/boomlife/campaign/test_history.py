"""Which cracks a repair removes."""

import pytest

from boomlife.campaign.history import Event, gauge_history

SEASON = Event(event="season", hours=550)
REPAIR = Event(event="repair", gauge="G1")
CRACK = Event(event="crack", gauge="G1", at_hours=500, crack_mm=2)


@pytest.mark.parametrize(
    ("events", "repaired_at_hours", "cracks"),
    [
        ([SEASON, REPAIR, CRACK], 500, 1),
        ([SEASON, CRACK, REPAIR], 550, 0),
        ([SEASON, Event(event="repair", gauge="G1", at_hours=520), CRACK], 520, 0),
        ([SEASON, REPAIR, CRACK.model_copy(update={"gauge": "G2"})], 550, 0),
    ],
    ids=["crack listed later", "crack listed earlier", "both have readings", "another gauge"],
)
def test_a_repair_removes_only_the_cracks_before_it(events, repaired_at_hours, cracks):
    history = gauge_history("G1", 0.0, events)
    assert (history.repaired_at_hours, len(history.cracks)) == (repaired_at_hours, cracks)
