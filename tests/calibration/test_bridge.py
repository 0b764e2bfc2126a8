import pytest
from hypothesis import given
from hypothesis import strategies as st

from calibration import Bridge, CalibrationError

QUARTER = Bridge("quarter", 2.0)
# The strain in each arm, going round the bridge, for unit strain along the stress.
ARMS = {
    "quarter": (1, 0, 0, 0),
    "half": (1, -1, 0, 0),
    "half-poisson": (1, -0.3, 0, 0),
    "full": (1, -1, 1, -1),
    "full-poisson": (1, -0.3, 1, -0.3),
}


def two_dividers_mv_per_v(r1, r2, r3, r4):
    return 1000 * (r1 / (r1 + r2) - r4 / (r3 + r4))


@given(st.sampled_from(list(ARMS)), st.floats(-5000, 5000))
def test_output_equals_the_circuit(wiring, microstrain):
    bridge = Bridge(wiring, 2.1)
    output = two_dividers_mv_per_v(*(350 * (1 + 2.1e-6 * microstrain * arm) for arm in ARMS[wiring]))
    assert bridge.output_mv_per_v(microstrain) == pytest.approx(output, abs=1e-11)
    assert bridge.microstrain(output) == pytest.approx(microstrain, abs=1e-7)
    assert bridge.calibration().apply(output) == pytest.approx(microstrain, rel=0.006, abs=1e-7)


def test_shunt_resistor_table():
    assert QUARTER.shunt_ohm(gauge_ohm=350, microstrain=1000) == pytest.approx(174_650)
    assert QUARTER.shunt_ohm(gauge_ohm=120, microstrain=-1000) == pytest.approx(59_880)
    assert QUARTER.shunt_microstrain(gauge_ohm=350, shunt_ohm=1e5) == pytest.approx(-1743.90, abs=5e-3)


def test_the_straight_line_is_a_thousandth_off_under_a_shunt():
    output = QUARTER.output_mv_per_v(-1000)
    assert output == pytest.approx(-0.50050, abs=5e-6)
    assert QUARTER.calibration().apply(output) == pytest.approx(-1001.0, abs=0.05)


@pytest.mark.parametrize("wiring", ARMS)
@pytest.mark.parametrize("across_gauge", [True, False])
def test_shunt_calibration_recovers_a_strain_through_an_unknown_amplifier(wiring, across_gauge):
    def counts(*arms):
        return 2048 + 777 * two_dividers_mv_per_v(*arms)

    parallel = 1 / (1 / 350 + 1 / 174_650)
    calibration = Bridge(wiring, 2.0).shunt_calibration(
        gauge_ohm=350,
        shunt_ohm=174_650,
        unshunted=2048,
        shunted=counts(parallel, 350, 350, 350) if across_gauge else counts(350, parallel, 350, 350),
        imitates="compression" if across_gauge else "tension",
    )
    reading = counts(*(350 * (1 + 2 * 400e-6 * arm) for arm in ARMS[wiring]))
    assert calibration.apply(reading) == pytest.approx(400, rel=2e-3)
    assert not calibration.findings


def test_a_reading_that_rises_under_the_shunt_is_told():
    calibration = QUARTER.shunt_calibration(gauge_ohm=350, shunt_ohm=1e5, unshunted=0, shunted=500)
    assert [finding.kind for finding in calibration.findings] == ["reversed_polarity"]


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: Bridge("third", 2), "no bridge"),
        (lambda: Bridge("half", 0), "gauge_factor"),
        (lambda: Bridge("half", 2, poisson=30), "Poisson"),
        (lambda: QUARTER.shunt_microstrain(gauge_ohm=350, shunt_ohm=100), "not kilohm"),
        (lambda: QUARTER.shunt_ohm(gauge_ohm=350, microstrain=1e6), "survives"),
        (
            lambda: QUARTER.shunt_calibration(gauge_ohm=350, shunt_ohm=1e5, unshunted=3, shunted=3),
            "did not move",
        ),
    ],
)
def test_impossible_bridges(attempt, cause):
    with pytest.raises(CalibrationError, match=cause):
        attempt()
