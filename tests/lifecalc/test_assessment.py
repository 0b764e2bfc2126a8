import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from boomcore import Finding
from lifecalc import (
    MEDIA,
    Detail,
    Exposure,
    LifeError,
    Scatter,
    Service,
    Tube,
    assess,
    assess_constant_amplitude,
    material_named,
    tube_stages,
)
from processing.cycles import Cycles
from tests.lifecalc.loads import TUBE, boom_signal, kinds, recorded, rows, st3, swing, weld

WELD_HOURS = 715822 / 3600  # category 71 under 100 MPa at 1 Hz
HARD = swing(180, 18)


def line_hours(amplitude_mpa, mean_mpa):
    return 2.33e8 * 10 ** (-amplitude_mpa / (1 - mean_mpa / 400) / 93.1) / 3600


def test_life_is_initiation_plus_growth():
    answer = assess([HARD], st3(medium="nurelle-d", section=TUBE), Service(hours_used=1000))
    assert answer.initiation_hours == approx(line_hours(81, 99))
    assert answer.life_hours == approx(answer.initiation_hours + answer.growth_hours)
    assert answer.remaining_seasons == approx((answer.life_hours - 1000) / 550)
    assert answer.crack.hours[[0, -1]] == approx([answer.initiation_hours, answer.life_hours])
    assert answer.design_life_hours < 3850 < answer.life_hours
    assert (answer.verdict, answer.crack.ends_by) == ("fail", "yield")


def test_without_a_section_growth_is_unknown_and_a_weld_class_has_none():
    bare, welded = assess([HARD], st3()), assess([swing(100, 0)], weld(section=TUBE))
    assert (bare.growth_hours, bare.life_hours, bare.crack) == (None, bare.initiation_hours, None)
    assert "section_missing" in kinds(bare)
    assert (welded.growth_hours, welded.life_hours) == (0, approx(WELD_HOURS))
    assert (welded.curve.basis, bare.curve.basis) == ("design", "mean")


def test_a_duty_mix_weights_rates_by_share_each_in_its_medium():
    spraying = Exposure(rows((100, 0, 10)), 10, share=3, medium="water", name="spraying")
    answer = assess([spraying, swing(100, 0, share=1), swing(900, 0, share=0)], weld(miner_limit=0.5))
    assert answer.life_hours == approx(0.5 * WELD_HOURS / (0.75 * 3 + 0.25))
    assert [each.damage_share for each in answer.exposures] == approx([0.9, 0.1, 0])
    assert (answer.peak_mpa, answer.curve.media) == (100, ("water", "air"))
    assert "DNV-RP-C203" in next(each.message for each in answer.findings if each.kind == "medium_estimated")


@pytest.mark.parametrize("section", [TUBE, "40x25x3", "40×25×3,0", (40, 25, 3), [40.0, 25.0, 3.0]])
def test_a_detail_takes_a_name_and_a_size_and_stores_a_material_and_a_tube(section):
    detail = Detail("st3", section=section)
    assert detail == Detail(material=material_named("st3"), section=TUBE)
    assert tube_stages(section) == tube_stages(TUBE)
    changed = replace(detail, material="en1993:71", section="60x60x3")
    assert (changed.material.welded, changed.section) == (True, Tube(60, 60, 3))


def test_a_mix_weights_the_damage_per_hour_and_each_record_keeps_the_miner_limit():
    answer = assess([swing(100, 0, share=3), swing(200, 0, share=1)], weld(miner_limit=0.5))
    assert answer.damage_per_hour == approx((0.75 + 0.25 * 2**3) / WELD_HOURS)
    assert [each.life_hours for each in answer.exposures] == approx(
        [0.5 * WELD_HOURS, 0.5 * WELD_HOURS / 2**3]
    )


def test_results_print_briefly():
    answer = assess(HARD, st3(section=TUBE), scatter=Scatter())
    assert repr(answer).startswith("Assessment(verdict='pass', design_life_hours=")
    results = (answer, answer.crack, answer.scatter, answer.diagram, HARD, material_named("st3"))
    assert max(len(repr(each)) for each in results) < 200
    assert all(text in answer._repr_html_() for text in ("remaining_hours", "nurelle-d"))


@pytest.mark.parametrize(
    ("make", "name", "value"),
    [
        (st3, "static_stress_mpa", 9000),
        (st3, "mean_stress", "soderberg"),
        (st3, "wet_hours_per_season", 100),
        (Service, "inspected_hours", 20),
        (Service, "crack_found_hours", 0),
        (Scatter, "draws", 5),
        (lambda ratio: assess_constant_amplitude(180, ratio, 1, st3()), "ratio", 1),
    ],
)
def test_an_error_names_its_argument(make, name, value):
    with pytest.raises(LifeError, match=f"`{name}`"):
        make(**{name: value})


def test_a_finding_names_the_argument_that_settles_it():
    quiet = swing(3, 0)
    assert any("`lightly_loaded=True`" in each.message for each in assess(quiet, st3()).findings)
    assert "no_load" not in kinds(assess(quiet, st3(lightly_loaded=True)))


def test_a_clipped_record_does_not_pass():
    stress, detail = 60 * boom_signal(), st3(section=TUBE)
    assert assess(recorded(stress), detail).verdict == "pass"
    clipped = recorded(np.clip(stress, -30, 30))
    for exposure in (clipped, clipped.condensed()):
        answer = assess(exposure, detail)
        assert (answer.verdict, kinds(answer)["clipping"]) == ("unknown", "critical")


@pytest.mark.parametrize(
    ("severity", "share", "expected"),
    [("critical", 1, "unknown"), ("warning", 1, "pass"), ("critical", 0, "pass")],
)
def test_the_findings_of_a_record_with_a_share_reach_the_verdict(severity, share, expected):
    fault = Finding("dropout", "The gauge dropped out.", severity)
    faulty = replace(HARD, share=share, findings=(fault,))
    answer = assess([HARD, faulty.condensed(), faulty], st3(section=TUBE))
    assert (answer.verdict, answer.findings.count(fault)) == (expected, share)


def test_growth_in_a_duty_mix_adds_speeds():
    detail, cracked = st3(section=TUBE, medium="nurelle-d"), Service(crack_mm=1)
    alone = assess([HARD], detail, cracked).growth_hours
    assert assess([HARD, swing(6, 0)], detail, cracked).growth_hours == approx(2 * alone)


def test_the_media_side_by_side_equal_separate_assessments():
    answer = assess([HARD], st3(section=TUBE))
    assert [each.life_hours for each in answer.media] == [
        assess([HARD], st3(section=TUBE, medium=medium)).life_hours for medium in MEDIA
    ]
    assert answer.to_frame()["estimated"].tolist() == [False, True, False, True]


def test_the_constant_amplitude_figure_stands_beside_the_counted_one():
    answer = assess([swing(81, -81, 2)], st3(static_stress_mpa=99))
    steady = answer.constant_amplitude
    assert (steady.peak_mpa, steady.frequency_hz, steady.life_hours) == approx((180, 2, 1562.7 / 2), rel=1e-4)
    assert answer.life_hours > 10 * steady.life_hours


def test_a_crack_that_rests_in_a_medium_still_grows_as_in_air():
    load, cracked = [swing(100, 10)], Service(crack_mm=2)
    answer = assess(load, st3(section=TUBE, medium="uan-32"), cracked)
    assert answer.growth_hours == assess(load, st3(section=TUBE), cracked).growth_hours < math.inf
    assert "growth_as_in_air" in kinds(answer)
    assert (
        assess(load, st3(section=TUBE, medium="uan-32", growth_law="paris"), cracked).growth_hours == math.inf
    )


class TestHistory:
    detail = st3(section=TUBE, medium="nurelle-d")
    bounded = replace(detail, growth_law="bs7910")

    def test_a_known_crack_replaces_initiation(self):
        new, old = (assess([HARD], self.detail, Service(crack_mm=1.5, hours_used=used)) for used in (0, 4000))
        assert (old.initiation_hours, old.remaining_hours) == (0, approx(new.life_hours))
        assert (old.life_hours, old.verdict, old.target_hours) == (
            approx(4000 + new.life_hours),
            "fail",
            4550,
        )

    def test_a_crack_has_grown_since_it_was_found(self):
        then = assess([HARD], self.detail, Service(crack_mm=1, hours_used=100))
        now = assess([HARD], self.detail, Service(crack_mm=1, crack_found_hours=100, hours_used=100.3))
        assert now.remaining_hours == approx(then.remaining_hours - 0.3)
        assert assess([HARD], self.detail, Service(crack_mm=now.crack.current_mm)).life_hours == approx(
            now.remaining_hours, rel=1e-3
        )

    @pytest.mark.parametrize("history", [{"crack_mm": 30}, {"crack_mm": 1, "crack_found_hours": 0}])
    def test_a_crack_that_is_or_has_become_critical_leaves_nothing(self, history):
        answer = assess([HARD], self.detail, Service(hours_used=50, **history))
        assert (answer.remaining_hours, answer.verdict) == (0, "fail")
        assert "crack_critical" in kinds(answer)
        assert answer.crack.stages[-1].ends_by == answer.crack.ends_by

    def test_a_crack_below_the_threshold_is_not_growing(self):
        answer = assess([swing(40, 4)], self.detail, Service(crack_mm=1))
        assert (answer.crack.growing, answer.growth_hours) == (False, math.inf)
        assert answer.verdict != "pass"
        assert max(answer.typical_life_hours, answer.inspection.interval_hours) < 5000
        assert kinds(answer)["crack_not_growing"] == "warning"

    def test_a_harmless_crack_does_not_lengthen_the_life(self):
        answer = assess([HARD], self.detail, Service(crack_mm=0.05, hours_used=700))
        assert answer.growth_hours == math.inf
        assert answer.life_hours == approx(assess([HARD], self.detail).life_hours)
        assert "crack_not_governing" in kinds(answer)

    def test_a_boom_that_cracks_early_does_not_pass_on_the_threshold_alone(self):
        answer = assess([swing(70, -70)], st3(section=TUBE, medium="uan-32"))
        assert answer.initiation_hours < 550
        assert (answer.verdict, answer.life_hours) == ("fail", approx(answer.initiation_hours, rel=1))

    def test_inspection_is_due_after_half_the_growth_of_a_detectable_crack(self):
        growth = assess([HARD], self.bounded, Service(crack_mm=2)).growth_hours
        never, recent = (
            assess([HARD], self.detail, Service(hours_used=900, inspected_hours=at)) for at in (None, 900)
        )
        assert (never.inspection.overdue, never.inspection.due_in_hours) == (True, 0)
        assert (recent.inspection.overdue, recent.inspection.due_hours) == (False, approx(900 + growth / 2))
        assert recent.life_hours == never.life_hours

    def test_a_clean_inspection_past_the_life_buys_only_the_growth_time(self):
        growth = assess([HARD], self.bounded, Service(crack_mm=2)).growth_hours
        worn, seen = (
            assess([HARD], self.detail, Service(hours_used=9000, inspected_hours=at)) for at in (None, 9000)
        )
        assert (worn.remaining_hours, worn.verdict, kinds(worn)["life_used_up"]) == (0, "fail", "warning")
        assert (seen.remaining_hours, seen.verdict) == (approx(growth), "fail")
        assert "life_rests_on_inspection" in kinds(seen)
        assert seen.media == worn.media


@pytest.mark.parametrize("detail", [weld(section=TUBE), st3(section=TUBE, growth_law="bs7910")])
@pytest.mark.parametrize("static_mpa", [-30, 60])
def test_the_course_and_the_inspections_end_at_the_critical_crack(detail, static_mpa):
    load, detail = recorded(35 * boom_signal(600, 200), 200), replace(detail, static_stress_mpa=static_mpa)
    answer = assess(load, detail)
    crack = answer.crack
    assert crack.peak_mpa > answer.peak_mpa + 10
    assert not crack.growing or crack.length_mm[-1] == approx(crack.critical_length_mm)
    # The same record with that peak in it, once in a million times.
    once = replace(
        load, cycles=Cycles.join([load.cycles, rows((1, crack.peak_mpa - static_mpa - 0.5, 1e-6))])
    )
    assert (
        answer.inspection.interval_hours <= 1.001 * assess(once, detail, Service(crack_mm=2)).growth_hours / 2
    )


class TestAgeing:
    @pytest.mark.parametrize(
        ("coating_hours", "expected"), [(100, 100 + (WELD_HOURS - 100) / 3), (500, WELD_HOURS)]
    )
    def test_the_medium_acts_once_the_coating_has_gone(self, coating_hours, expected):
        assert assess(
            [swing(100, 0)], weld(medium="water", coating_hours=coating_hours)
        ).life_hours == approx(expected)

    def test_thinning_raises_the_stress_year_by_year(self):
        def damage_per_hour(hours):
            loss = 0.0664 * max(hours - 1100, 0) / 550
            height, width = 40 - 2 * loss, 25 - 2 * loss
            range_mpa = 20 * 3555.1 / ((width * height**3 - 19 * 34**3) / (6 * height))
            return 0 if hours < 1100 else 3600 * 3 / 2e6 * (range_mpa / 71) ** 3

        expected = brentq(lambda hours: quad(damage_per_hour, 1100, hours)[0] - 1, 1100, 20000)
        detail = weld(
            medium="water", section=TUBE, wet_hours_per_season=8760, coating_hours=1100, loading="bending"
        )
        assert assess([swing(20, 0)], detail).life_hours == approx(expected, rel=5e-3)

    def test_thinning_ends_an_otherwise_long_life(self):
        dry, wet = (
            assess([swing(40, 30)], st3(section=TUBE, medium="water", wet_hours_per_season=hours))
            for hours in (0, 8760)
        )
        assert (dry.life_hours > 1e6, kinds(dry)["thinning_omitted"]) == (True, "note")
        assert 0.5 < wet.life_seasons / (3 / 0.0664) < 0.9


class TestRemedy:
    def test_the_stress_reduction_for_a_weld_follows_its_slope(self):
        remedy = assess([swing(100, 0)], weld(medium="water"), scatter=Scatter(calibration_sd=0)).remedy
        assert remedy.stress_factor == approx((WELD_HOURS / 3 / 3850) ** (1 / 3), rel=3e-3)
        assert (remedy.stress_reduction_percent, remedy.section) == (
            approx(100 * (1 - remedy.stress_factor)),
            None,
        )

    @pytest.mark.parametrize("medium", ["water", "nurelle-d"])
    def test_the_proposed_stress_and_tube_do_pass(self, medium):
        def again(factor, section):
            return assess(
                [swing(200 * factor, -60 * factor)], st3(medium=medium, section=section, loading="bending")
            )

        remedy = again(1, TUBE).remedy
        assert [again(remedy.stress_factor * more, TUBE).verdict for more in (1, 1.005)] == ["pass", "fail"]
        tube = Tube.parse(remedy.section)
        assert again(TUBE.modulus_mm3 / tube.modulus_mm3, tube).life_hours == approx(
            remedy.section_life_hours
        )
        assert remedy.section_life_hours > 3850

    def test_a_wall_that_rusts_through_needs_a_thicker_tube_and_not_less_stress(self):
        detail = st3(medium="water", section=Tube(40, 25, 0.4), wet_hours_per_season=8760)
        remedy = assess([swing(30, 0)], detail).remedy
        assert remedy.stress_factor == 0
        assert Tube.parse(remedy.section).wall_mm > 7 * 0.0664

    def test_a_passing_boom_has_a_margin(self):
        remedy = assess([HARD], st3(section=TUBE)).remedy
        assert (remedy.stress_factor > 1, remedy.stress_reduction_percent, remedy.section) == (True, 0, None)


@pytest.mark.parametrize(
    ("exposure", "detail", "kind", "severity"),
    [
        (swing(10, 0), st3(static_stress_mpa=420), "above_ultimate", "critical"),
        (swing(10, 0), st3(static_stress_mpa=235), "above_yield", "critical"),
        (swing(-240, -250), st3(), "above_yield", "critical"),
        (swing(200, -200), weld(), "above_yield", "critical"),
        (swing(-20, -120), st3(), "compressive_mean", "warning"),
        (swing(25, 0), weld(), "below_cut_off", "warning"),
        (HARD, st3(static_stress_mpa=None), "static_stress_missing", "critical"),
        (swing(40, -40), st3(static_stress_mpa=None), "static_stress_missing", "warning"),
        (Exposure(rows((200, 0, 1), (20, 0, 500)), 600), weld(), "few_damaging_cycles", "warning"),
        (Exposure(rows((50, 0, 2)), 600), st3(), "few_damaging_cycles", "critical"),
    ],
)
def test_doubtful_loads_are_findings(exposure, detail, kind, severity):
    answer = assess([exposure], detail)
    assert kinds(answer)[kind] == severity
    assert severity != "critical" or answer.verdict != "pass"


def test_a_sound_load_has_no_warning():
    assert set(kinds(assess([HARD], st3(section=TUBE))).values()) <= {"note"}


@pytest.mark.parametrize("detail", [st3(section=TUBE), weld()])
def test_a_dead_channel_has_an_unknown_life(detail):
    answer = assess([Exposure(rows(), 60)], detail)
    assert (answer.verdict, answer.damage, answer.remedy) == ("unknown", 0, None)
    assert all(math.isnan(each.life_hours) for each in (answer, *answer.media))


def test_one_dead_run_in_a_mix_withholds_the_pass():
    answer = assess([HARD, Exposure(rows(), 60, name="turns")], st3(section=TUBE))
    assert answer.verdict == "unknown"
    assert "turns" in next(each.message for each in answer.findings if each.kind == "no_load")


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: assess([], st3()),
        lambda: assess([HARD], st3(), Service(crack_mm=1)),
        lambda: assess(HARD, st3(section=TUBE), Service(crack_mm=41)),
        lambda: Detail("st4"),
        lambda: Detail(71),
        lambda: Detail("st3", section="40x25"),
        lambda: Detail("st3", section=40),
        lambda: tube_stages(TUBE, "webs"),
        lambda: Exposure(rows((10, 0, 1)), 0),
        lambda: Exposure(rows((math.nan, 0, 1)), 1),
        lambda: Exposure(rows((10, 0, 1)), 1, share=-1),
        lambda: Service(hours_used=math.nan),
        lambda: Service(crack_mm=0),
        lambda: st3(medium="brine"),
    ],
)
def test_bad_input_is_refused(attempt):
    with pytest.raises(LifeError):
        attempt()


def test_assessing_loads_no_slow_library():
    script = (
        "import sys, lifecalc as lc\n"
        "detail = lc.Detail(lc.material_named('st3'), section=lc.Tube(40, 25, 3))\n"
        "lc.assess_constant_amplitude(180, 0.1, 1, detail, scatter=lc.Scatter())\n"
        "print([name for name in ('numba', 'pandas', 'scipy.special', 'matplotlib') if name in sys.modules])"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip()
        == b"[]"
    )
