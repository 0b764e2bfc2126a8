import math

import numpy as np
import pytest
from scipy import signal

from boomsim import (
    EXAMPLE_BOOM,
    BoomsimError,
    Course,
    Limits,
    Linkage,
    RigidBoom,
    SearchRanges,
    Suspension,
    Waves,
    fit_suspension,
    random_ground,
    simulate,
    sine_ground,
    tune_suspension,
)

HZ = np.linspace(0.5, 8, 76)


def textbook(stiffness_n_m, damping_ns_m, hz=HZ):
    spring = 2 * 1.21 * (stiffness_n_m + 2j * np.pi * hz * damping_ns_m)
    return np.abs(spring / (spring - 353 * (2 * np.pi * hz) ** 2))


def noisy(values, seed=0):
    return values * np.exp(0.05 * np.random.default_rng(seed).standard_normal(len(values)))


@pytest.mark.parametrize("stiffness_n_m, damping_ns_m", [(24_000, 1200), (8000, 100), (150_000, 6000)])
def test_the_fit_recovers_known_values_within_its_stated_error(stiffness_n_m, damping_ns_m):
    fit = fit_suspension(RigidBoom(), HZ, noisy(textbook(stiffness_n_m, damping_ns_m)))
    assert fit.suspension.stiffness_n_m == pytest.approx(stiffness_n_m, rel=3 * fit.stiffness_relative_sd)
    assert fit.suspension.damping_ns_m == pytest.approx(damping_ns_m, rel=3 * fit.damping_relative_sd)
    assert max(fit.stiffness_relative_sd, fit.damping_relative_sd) < 0.06
    assert fit.misfit == pytest.approx(0.05, rel=0.2) and not fit.findings


def test_the_fit_recovers_a_bending_boom_from_a_noisy_simulated_run():
    true = Suspension(stiffness_n_m=45_000, damping_ns_m=2000, linkage=Linkage())
    response = simulate(EXAMPLE_BOOM, true, random_ground("C", 12, 300))
    noise = 0.05 * np.random.default_rng(0).standard_normal((2, len(response.heave_m)))
    frame, boom = noise + np.array([response.frame.heave_acceleration_ms2, response.heave_acceleration_ms2])
    welch = {"fs": 500, "nperseg": 8192}
    hz, cross = signal.csd(frame, boom, **welch)
    measured, coherence = cross / signal.welch(frame, **welch)[1], signal.coherence(frame, boom, **welch)[1]
    fit = fit_suspension(
        EXAMPLE_BOOM, hz, measured, coherence=coherence, layout=Suspension(linkage=Linkage())
    )
    assert (fit.suspension.stiffness_n_m, fit.suspension.damping_ns_m) == pytest.approx(
        (45_000, 2000), rel=0.03
    )


@pytest.mark.parametrize(
    "hz, measured, kind",
    [
        (HZ, 1 / textbook(24_000, 1200), "poor_suspension_fit"),  # frame and boom swapped
        (HZ, textbook(24_000, 1200) / 9.81, "poor_suspension_fit"),  # g against m/s^2
        (HZ / 20, noisy(textbook(24_000, 1200, HZ / 20)), "suspension_undetermined"),
    ],
)
def test_a_measurement_that_cannot_give_the_values_is_critical(hz, measured, kind):
    findings = fit_suspension(RigidBoom(), hz, measured).findings
    assert (kind, "critical") in [(finding.kind, finding.severity) for finding in findings]


def test_incoherent_channels_are_refused():
    with pytest.raises(BoomsimError, match="only 0 frequencies"):
        fit_suspension(RigidBoom(), HZ, textbook(24_000, 1200), coherence=np.full(len(HZ), 0.2))


STIFF = Suspension(stiffness_n_m=100_000, damping_ns_m=2500, linkage=Linkage())
RIDGES = sine_ground(12, 8, waves=Waves(bump_length_m=0.78, heave_amplitude_m=0.01, roll_amplitude_rad=0))


def cubic_life(responses):
    return 1e9 / sum(response.stress_mpa.std() ** 3 for response in responses)


def course(life_hours=cubic_life, **limits):
    frames = [RIDGES.eased_in(1)]
    return Course(
        boom=EXAMPLE_BOOM,
        frames=frames,
        sections_m=[1],
        life_hours=life_hours,
        limits=Limits(**limits),
        skip_s=4,
    )


def test_the_search_lengthens_the_life_and_reports_the_suspension_it_tried():
    shares = []
    tuning = tune_suspension(course(), STIFF, trials=60, progress=shares.append)
    assert tuning.best.life_hours > 100 * tuning.before.life_hours
    assert tuning.best == course().judge(tuning.best.suspension)
    assert len(tuning.trials) == 60 and shares[-1] == 1
    assert len({trial.suspension.linkage.link_m for trial in tuning.trials}) > 20


def test_the_search_finds_a_known_optimum():
    target = Suspension(stiffness_n_m=40_000, damping_ns_m=4000, linkage=Linkage())
    wanted_mpa = simulate(EXAMPLE_BOOM, target, course().frames[0], sections_m=[1]).after(4).stress_mpa
    likeness = course(lambda responses: 1 / (1e-3 + np.abs(responses[0].stress_mpa - wanted_mpa).max()))
    best = tune_suspension(likeness, STIFF, ranges=SearchRanges(links_m=None), trials=200).best.suspension
    assert (best.stiffness_n_m, best.damping_ns_m) == pytest.approx((40_000, 4000), rel=0.05)
    assert best.linkage == STIFF.linkage


def test_a_tight_travel_limit_is_kept_at_a_cost_in_life():
    free, tight = (
        tune_suspension(course(travel_m=limit_m), STIFF, trials=40).best for limit_m in (0.1, 0.005)
    )
    assert tight.peak_travel_m <= 0.005 < free.peak_travel_m
    assert tight.life_hours < free.life_hours


def test_the_sag_limit_stops_the_springs_getting_softer():
    best = tune_suspension(course(sag_m=0.05), STIFF, trials=100).best
    at_boom_n_m = best.suspension.stiffness_n_m * best.suspension.linkage.ratio_at_rest
    assert 0.035 < 353 * 9.80665 / (2 * at_boom_n_m) <= 0.05


def test_limits_that_nothing_meets_are_critical():
    tuning = tune_suspension(course(tip_m=0.001), STIFF, trials=40)
    assert not tuning.best.within_limits
    assert [(each.kind, each.severity) for each in tuning.findings] == [("limits_not_met", "critical")]


def test_among_unlimited_lives_the_lowest_stress_wins():
    tuning = tune_suspension(course(lambda responses: math.inf), STIFF, trials=40)
    assert tuning.best.peak_stress_mpa == min(
        each.peak_stress_mpa for each in tuning.trials if each.within_limits
    )


@pytest.mark.parametrize(
    "build, cause",
    [
        (lambda: tune_suspension(course(), STIFF, trials=10**9), "number of trials"),
        (lambda: tune_suspension(course(lambda responses: math.nan), STIFF), "life is nan"),
        (lambda: SearchRanges(stiffness_n_m=(5e4, 1e4)), "highest stiffness"),
        (lambda: Limits(travel_m=0), "travel limit"),
    ],
)
def test_impossible_searches_are_refused(build, cause):
    with pytest.raises(BoomsimError, match=cause):
        build()
