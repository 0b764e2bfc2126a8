"""What is not stated never earns a pass that stating its tried value would lose."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from boomcore import Finding
from boomlife.messages import translate_message
from lifecalc import Service, Transition, assess
from tests.lifecalc.loads import TUBE, st3, swing, weld


def duties(*levels_mpa, range_mpa=8, frequency_hz=1.0, key="duty", **options):
    return [
        swing(mpa + range_mpa / 2, mpa - range_mpa / 2, frequency_hz, **{key: str(mpa)}, **options)
        for mpa in levels_mpa
    ]


def critical(answer):
    """The critical findings' messages, each of which must have its Ukrainian."""
    found = [each for each in answer.findings if each.severity == "critical"]
    assert [each.message for each in found if not translate_message(each.message, "uk")] == []
    return {each.kind: each.message for each in found}


def test_all_unstated_swings_are_tried_at_once():
    work, detail = duties(0, 170, 168), weld("en1993:56")
    hours = 2e6 * 56**3 / (10 * 178**3 + 10 * 176**3)
    stated = assess(work, detail, transitions=[Transition(("0", other), 10) for other in ("170", "168")])
    assert (stated.verdict, stated.life_hours) == ("fail", approx(hours))
    unstated = assess(work, detail)
    assert unstated.verdict == "unknown"
    assert f"{stated.design_life_hours:.4g} h" in critical(unstated)["transition_unstated"]
    assert assess(work, detail, transitions=[Transition(("0", "168"), 0)]).verdict == "pass"


def test_many_runs_do_not_swing_more_than_once_a_minute():
    work = duties(*range(20), *range(90, 110), key="name")
    assert 2e6 * 71**3 / (60 * 117**3) > 1.5 * 3850
    assert assess(work, weld()).verdict == "pass"


def test_swings_within_duties_are_tried_at_once():
    spraying, turning = (duties(0, 170, key="name", duty=duty) for duty in ("spraying", "turning"))
    never = [Transition(("spraying", "turning"), 0)]
    assert 2e6 * 56**3 / (20 * 178**3) < 3850 < 2e6 * 56**3 / (10 * 178**3)
    assert assess(spraying, weld("en1993:56")).verdict == "pass"
    assert "transition_unstated" in critical(assess(spraying + turning, weld("en1993:56"), transitions=never))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_static_stress_a_swing_and_the_opposite_face_may_all_hold(sign):
    work, long_life = duties(-sign * 75, sign * 115), Service(season_hours=8000, required_seasons=100)
    # St3 beyond its test base, on the face in which the swing's mean adds to 120 MPa and on the other.
    worse, better = (1e7 * (158 * (1 - mean / 400) / 99) ** 7.28 / 10 * 10**-0.4 for mean in (140, 100))
    assert worse < long_life.target_hours < better
    never = [Transition((work[0].duty, work[1].duty), 0)]
    unstated = st3(static_stress_mpa=None)
    assert assess(work, unstated, long_life, transitions=never).verdict == "pass"
    assert assess(work, st3(), long_life).verdict == "pass"
    assert set(critical(assess(work, unstated, long_life))) == {
        "static_stress_missing",
        "transition_unstated",
        *["compressive_mean"] * (sign < 0),
    }


def test_a_trial_needs_the_margin_that_a_warning_asks():
    line_hours = 6.28e8 * 10 ** (-115 / (1 - 120 / 400) / 87.9) / 3600
    service = Service(required_seasons=line_hours * 10**-0.4 / 1.5 / 550)
    doubt, load = [Finding("undersampled", "")], swing(115, -115)
    verdicts = [
        assess(load, st3(static_stress_mpa=mpa), service, findings=findings).verdict
        for mpa, findings in ((None, []), (0, doubt), (120, doubt), (None, doubt))
    ]
    assert verdicts == ["pass", "pass", "unknown", "unknown"]


@pytest.mark.parametrize(
    ("detail", "peak_mpa"), [(st3(), 120), (weld(), 120), (st3(kt=1.5), 40)], ids=["st3", "weld", "notch"]
)
def test_the_tried_static_stress_must_not_yield(detail, peak_mpa):
    below, above = (
        assess(swing(peak_mpa + more, peak_mpa - 9), replace(detail, static_stress_mpa=None))
        for more in (-1, 1)
    )
    assert (below.verdict, above.verdict) == ("pass", "unknown")
    assert "yield strength" in critical(above)["static_stress_missing"]


def test_a_static_stress_stated_for_one_duty_leaves_the_swing_to_the_others_open():
    work = [swing(4, -4, duty="spraying"), swing(4, -4, duty="folded", static_stress_mpa=-40)]
    assert 2e6 * 36**3 / (10 * 168**3) < 3850
    assert assess(work, weld("en1993:36")).verdict == "pass"
    assert "static_stress_missing" in critical(assess(work, weld("en1993:36", static_stress_mpa=None)))


def test_a_fold_in_fertiliser_loses_as_much_strength_as_the_work():
    work = [*duties(0, medium="uan-32", range_mpa=6), *duties(-100, range_mpa=6)]
    assert 2e6 * (100 / (106 * 198 / 31)) ** 3 / 2 < 3850
    answer = assess(work, weld("en1993:100"), transitions=[Transition(("0", "-100"), 2)])
    assert "medium_estimated" in critical(answer)


@settings(max_examples=40)
@given(
    levels=st.lists(st.integers(-110, 130), min_size=1, max_size=3, unique=True),
    range_mpa=st.floats(6, 70),
    detail=st.sampled_from([st3(), st3(section=TUBE), weld("en1993:45"), weld("iiw:36")]),
    seasons=st.sampled_from([7, 40, 200]),
)
def test_a_pass_survives_stating_everything_at_its_tried_value(levels, range_mpa, detail, seasons):
    work, service = duties(*levels, range_mpa=range_mpa, frequency_hz=0.1), Service(required_seasons=seasons)
    folds = [Transition((str(a), str(b)), 10) for a in levels for b in levels if a - b > 0.2 * range_mpa]
    stated = assess(work, replace(detail, static_stress_mpa=120), service, transitions=folds)
    unstated = assess(work, replace(detail, static_stress_mpa=None), service)
    assert stated.verdict == "pass" or unstated.verdict != "pass"
