"""The zero of a channel, from a span of the record in which nothing moves."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from boomcore.arrays import float_array
from boomcore.findings import Finding
from boomcore.rest import quiet_sd
from calibration.errors import CalibrationError
from calibration.sensor import Calibration


def zero_from_quiet_span(calibration: Calibration, readings: ArrayLike) -> Calibration:
    """Zero a calibration on the mean of readings taken at rest.

    Parameters
    ----------
    calibration : Calibration
        The calibration whose sensitivity is kept.
    readings : array_like
        Raw readings with the machine at rest. Those that are masked or not finite are left out.

    Returns
    -------
    Calibration
        It has a finding if the standard deviation of the span exceeds 2 MPa, 10 microstrain, 0.5 m/s^2 or 1
        deg/s.

    Examples
    --------
    >>> zero_from_quiet_span(Calibration(scale=0.172, unit="MPa"), [2051, 2053, 2052]).zero
    2052.0
    """
    samples = float_array(readings)
    samples = samples[np.isfinite(samples)]
    if not len(samples):
        raise CalibrationError("the quiet span holds no valid sample. Choose a span inside the record.")
    zeroed = calibration.with_zero(float(samples.mean()))
    sd = float(zeroed.apply(samples).std())
    if sd <= (quiet_sd(calibration.unit) or np.inf):
        return zeroed
    message = (
        f"The span used for the zero is not quiet: its standard deviation is {sd:.3g} {calibration.unit}. "
        "An error in the zero shifts every mean stress. Choose a span with the machine at rest."
    )
    return replace(zeroed, findings=(*zeroed.findings, Finding("calibration_zero", message)))
