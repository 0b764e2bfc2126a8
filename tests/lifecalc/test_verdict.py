import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from boomcore import Finding
from lifecalc import (
    Detail,
    Exposure,
    LifeError,
    RoundTube,
    Scatter,
    Service,
    Transition,
    Tube,
    assess,
    tube_stages,
    verdict,
)
from lifecalc.crack.routes import Crack, route_of
from tests.lifecalc.loads import TUBE, rows, st3, swing, weld

RANK = {"fail": 0, "unknown": 1, "pass": 2}


@pytest.mark.parametrize(
    ("life_hours", "findings", "expected"),
    [
        (1000, [], "pass"),
        (999, [], "fail"),
        (math.nan, [], "unknown"),
        (math.inf, [("clipping", "critical")], "unknown"),
        (999, [("clipping", "critical")], "fail"),
        (999, [("record_too_short", "critical")], "unknown"),
        (math.inf, [("curve_not_chosen", "warning")], "unknown"),
        (1900, [("undersampled", "warning")], "unknown"),
        (2100, [("undersampled", "warning")], "pass"),
        (2100, [("undersampled", "warning"), ("dropouts", "warning")], "unknown"),
        (1000, [("undersampled", "note"), ("mains_hum", "warning")], "pass"),
    ],
)
def test_a_pass_is_earned(life_hours, findings, expected):
    assert verdict(life_hours, 1000, [Finding(kind, "", severity) for kind, severity in findings]) == expected


@pytest.mark.parametrize("survival", [0.5, 0.9, 0.977, 0.999])
def test_one_survival_probability_sets_every_design_life(survival):
    z, service, scatter = (
        NormalDist().inv_cdf(survival),
        Service(survival=survival),
        Scatter(calibration_sd=0),
    )
    plain, welded = (assess(swing(100, -100), each, service, scatter=scatter) for each in (st3(), weld()))
    assert plain.design_life_hours == approx(plain.life_hours * 10 ** (-0.2 * z))
    assert welded.design_life_hours == approx(welded.life_hours * min(10 ** (0.2 * (2 - z)), 1))


def test_the_design_life_is_the_quantile_of_material_and_calibration_together():
    answer = assess(swing(100, 0), weld(), scatter=Scatter(calibration_sd=0.05))
    sd = math.hypot(0.2, 3 * 0.05 / math.log(10))
    assert answer.design_life_hours == approx(answer.typical_life_hours * 10 ** (-1.9954 * sd), rel=0.01)


def test_a_fold_to_a_duty_without_a_share_is_not_dropped():
    spraying, folded = swing(5, -5, duty="spraying"), swing(-165, -175, duty="folded")
    folds = [Transition(("spraying", "folded"), 5)]
    assert assess([spraying, folded], weld("en1993:36"), transitions=folds).verdict == "fail"
    with pytest.raises(LifeError, match="'folded', which has no share"):
        assess([spraying, replace(folded, share=0)], weld("en1993:36"), transitions=folds)


SECTIONS = [TUBE, Tube(60, 60, 3), Tube(120, 40, 2), Tube(30, 30, 5), RoundTube(48, 3)]


@pytest.mark.parametrize("section", SECTIONS, ids=str)
@pytest.mark.parametrize("loading", ["bending", "axial"])
@pytest.mark.parametrize("welded", [False, True])
def test_k_never_falls_as_a_crack_grows(section, loading, welded):
    paths = ["surface", "wall", "half-ellipse"] if isinstance(section, Tube) else ["surface"]
    routes = [tube_stages(section, path, loading=loading, welded=welded) for path in paths]
    for stages in (*routes, route_of(Crack(0.5, 12), section, loading, welded, None)[0]):
        geometries = [(each.geometry, each.entry_mm or 0.1) for each in stages]
        k = np.concatenate(
            [g.intensity_per_mpa(np.linspace(mm, g.boundary_mm, 30, False)) for g, mm in geometries]
        )
        assert (k >= 0.999 * np.maximum.accumulate(k)).all()


def test_a_through_crack_given_by_its_length_grows_as_in_a_wide_plate():
    detail = Detail("st3", section="400x400x10", growth_law="bs7910", loading="axial", static_stress_mpa=0)
    short, long = (assess(swing(60, 0), detail, Service(crack_length_mm=mm)).growth_hours for mm in (40, 80))
    cycles = 2 * (0.02**-0.5 - 0.04**-0.5) / (1.6475e-11 * (60 * math.pi**0.5) ** 3)
    assert short - long == approx(cycles / 3600, rel=0.15)


@st.composite
def booms(draw):
    """A random spectrum in two duties, on a random detail with a random history."""
    top_mpa, shape = draw(st.floats(8, 150)), draw(st.sampled_from([0, 1, 3]))
    share = np.linspace(1, 0.1, 12 if shape else 1)
    cycles = rows(*zip(top_mpa * share, 0 * share, 20 * share**-shape, strict=True))
    other = Exposure(cycles.scaled(0.6, draw(st.floats(-40, 40))), 300, duty="b")
    detail = Detail(
        draw(st.sampled_from(["st3", "en1993:45", "iiw:71", "strain-life"])),
        section=draw(st.sampled_from(SECTIONS)),
        static_stress_mpa=draw(st.floats(0, 90)),
        medium=draw(st.sampled_from(["air", "air", "water", "nurelle-d"])),
        loading=draw(st.sampled_from([None, "bending", "axial"])),
    )
    used = draw(st.sampled_from([0, 800, 5000]))
    crack = draw(st.sampled_from([None, None, "crack_mm", "crack_length_mm"]))
    history = {crack: draw(st.floats(0.1, 9)), "crack_found_hours": used} if crack else {}
    service = Service(hours_used=used, inspected_hours=draw(st.sampled_from([None, used / 2])), **history)
    return [Exposure(cycles, 300, duty="a"), other], detail, service, draw(st.sampled_from([0, 2]))


def worse(news, size, exposures, detail, service, folds):
    if news in ("crack_mm", "crack_length_mm"):
        if service.crack and not getattr(service, news):
            news = "crack_mm" if service.crack_mm else "crack_length_mm"
        service = replace(service, **{news: (getattr(service, news) or 0.3) * size**2})
    elif news == "hours":
        service = replace(service, hours_used=service.hours_used + 1500 * size)
    elif news == "stress":
        exposures = [replace(each, cycles=each.cycles.scaled(size)) for each in exposures]
        detail = replace(detail, static_stress_mpa=detail.static_stress_mpa * size)
    elif news == "folds":
        folds += 5 * size
    elif news == "medium":
        detail = replace(detail, medium="uan-32" if detail.medium == "air" else detail.medium)
    else:
        detail = replace(detail, **{news: size})
    return exposures, detail, service, folds


@pytest.mark.parametrize(
    "news", ["crack_mm", "crack_length_mm", "hours", "stress", "folds", "medium", "partial_factor"]
)
@settings(max_examples=12)
@given(boom=booms(), size=st.floats(1.02, 1.6))
def test_bad_news_never_helps(news, boom, size):
    before, after = (
        assess(exposures, detail, service, transitions=[Transition(("a", "b"), folds)])
        for exposures, detail, service, folds in (boom, worse(news, size, *boom))
    )
    assert after.design_remaining_hours <= before.design_remaining_hours * 1.001
    assert after.remaining_hours <= before.remaining_hours * 1.001
    assert RANK[after.verdict] <= RANK[before.verdict]
    assert after.design_life_hours <= min(after.life_hours, after.typical_life_hours * 1.001)
