import numpy as np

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
