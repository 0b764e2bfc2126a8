import numpy as np
import pytest

from boomsim import BoomsimError, FrameMotion, RigidBoom, Suspension, fit_suspension
from boomsim.linkage import DIRECT
from boomsim.measured import measured_frame
from boomsim.spray import Nozzles, height_quality


def test_a_masked_height_is_no_strike():
    assert height_quality(Nozzles(), np.ma.masked_equal([0.5, -9, 0.6], -9)).lowest_m == 0.5


def test_a_masked_acceleration_is_bridged():
    swing_ms2 = np.sin(2 * np.pi * np.arange(2000) / 100)
    whole = measured_frame(swing_ms2, 100)
    swing_ms2[1000] = -99
    bridged = measured_frame(np.ma.masked_equal(swing_ms2, -99), 100)
    np.testing.assert_allclose(bridged.heave_m, whole.heave_m, atol=1e-6)


def test_a_masked_sample_is_no_motion_of_the_frame():
    with pytest.raises(BoomsimError, match="heave"):
        FrameMotion(np.ma.masked_equal([0, 0.1, -9, 0], -9), np.zeros(4))


@pytest.mark.parametrize("masked", ["frequency_hz", "measured", "coherence"])
def test_a_masked_point_is_left_out_of_the_fit(masked):
    hz = np.linspace(0.5, 5, 20)
    spring = 2 * (30_000 + 1500j * 2 * np.pi * hz)
    measured = spring / (spring - 353 * (2 * np.pi * hz) ** 2)
    measured[7] = 99
    rows = {"frequency_hz": hz, "measured": measured, "coherence": np.ones(20)}
    rows[masked] = np.ma.masked_where(measured == 99, rows[masked])
    fit = fit_suspension(RigidBoom(), **rows, layout=Suspension(linkage=DIRECT))
    assert (fit.stiffness_n_m, fit.damping_ns_m) == pytest.approx((30_000, 1500), rel=1e-3)
