"""A calibration: the rule that turns one channel's readings into physical values."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from boomcore import units
from boomcore.arrays import Floats, float_array
from boomcore.display import Displayed
from boomcore.findings import Finding
from calibration.elasticity import modulus_findings, stress_factor
from calibration.errors import CalibrationError, require_finite, require_positive
from calibration.fit import Fit

Sense = Literal["tension", "compression"]

_KNOTS = 2049
# Noise carries readings a little past the end points, and that is no extrapolation worth a finding.
_RANGE_MARGIN = 0.01


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration(Displayed):
    """The rule that turns one channel's readings into physical values: value = scale (reading - zero).

    Parameters
    ----------
    scale : float
        The value of one unit of reading, in `unit`.
    unit : str
        The unit of the values, such as "MPa".
    zero : float
        The reading at a value of zero.
    gain : float, optional
        The amplifier gain at which `scale` holds.
    curvature : tuple of float
        Terms a2, a3 ... that make the left side value + a2 value^2 + a3 value^3 ... Beyond `value_range`,
        widened to include zero, the curve continues along its tangent.
    value_range : tuple of float, optional
        The lowest and the highest calibrated value, in `unit`. A curve needs it.
    relative_uncertainty : float, optional
        Standard uncertainty of `scale`, as a share of it.
    source : str
        Where the calibration came from, for reports.
    fit : Fit, optional
        The fit behind it, in the loads and readings of its table. It does not affect the values.
    findings : tuple of Finding
        What was noticed during calibration.

    Examples
    --------
    >>> gauge = Calibration(scale=0.172, zero=2048, unit="MPa", gain=16)
    >>> gauge.with_gain(32).apply([2048, 3048]).round(1).tolist()
    [0.0, 86.0]
    """

    scale: float
    unit: str
    zero: float = 0.0
    gain: float | None = None
    curvature: tuple[float, ...] = ()
    value_range: tuple[float, float] | None = None
    relative_uncertainty: float | None = None
    source: str = ""
    fit: Fit | None = None
    findings: tuple[Finding, ...] = ()

    _shown = ("scale", "unit", "zero", "gain", "curvature", "relative_uncertainty", "findings")

    def __post_init__(self) -> None:
        require_finite(scale=self.scale, zero=self.zero, relative_uncertainty=self.relative_uncertainty)
        require_positive(gain=self.gain)
        if not self.unit:
            raise CalibrationError("the unit is empty. Give the unit of the values, such as MPa.")
        if not self.scale:
            raise CalibrationError("a scale of zero makes every value zero. Give the value of one reading.")
        if (self.relative_uncertainty or 0) < 0:
            raise CalibrationError("the uncertainty is negative. Give a share of the scale, such as 0.01.")
        if self.value_range and not -np.inf < self.value_range[0] < self.value_range[1] < np.inf:
            raise CalibrationError(f"the range {self.value_range} is empty. Give the lower end first.")
        if self.curvature and not (self._curve.deriv()(self._knots) > 0).all():
            raise CalibrationError(
                "the curve turns back between zero and the furthest load, so one reading would mean two "
                "values. Use a lower degree."
            )

    @classmethod
    def from_fit(
        cls,
        fit: Fit,
        *,
        mpa_per_load: float | None = None,
        loaded_in: Sense | None = None,
        gain: float | None = None,
        source: str = "",
    ) -> "Calibration":
        """Invert a fit of readings against loads.

        Parameters
        ----------
        fit : Fit
            It needs a `load_unit`, unless `mpa_per_load` is given.
        mpa_per_load : float, optional
            The stress from one unit of load, in MPa, such as from `FourPointRig.mpa_per`.
        loaded_in : {"tension", "compression"}, optional
            What loads without a sign, such as weights, did to the gauge. It must be given when a gauge's
            readings fall as the load rises, which means either compression or reversed wiring.
        gain : float, optional
            The amplifier gain during calibration.
        source : str
            Where the points came from, for reports.

        Returns
        -------
        Calibration
            In MPa if the load is a stress or `mpa_per_load` is given; otherwise in the fit's load unit.

        Examples
        --------
        One kilogram gives 50 MPa and 250 counts, so 500 counts above the zero are 100 MPa:

        >>> from calibration import fit_readings
        >>> fit = fit_readings([0, 1, 2], [2000, 2250, 2500], load_unit="kg")
        >>> float(Calibration.from_fit(fit, mpa_per_load=50).apply(2500).round(6))
        100.0
        """
        require_positive(mpa_per_load=mpa_per_load)
        if mpa_per_load and units.mpa_per(fit.load_unit):
            raise CalibrationError(f"the load is already a stress, in {fit.load_unit}. Do not convert it.")
        per_load = mpa_per_load or units.mpa_per(fit.load_unit)
        unit = units.STRESS_UNIT if per_load else fit.load_unit
        if not unit:
            raise CalibrationError("the unit of the load is unknown. Give `load_unit`, such as MPa or kg.")
        if fit.r_squared is None or not fit.coefficients[1]:
            raise CalibrationError("the readings do not change with the load. Check the wiring and column.")
        is_gauge = bool(per_load or units.microstrain_per(unit))
        per_load = (per_load or 1.0) * _load_sign(fit, loaded_in, is_gauge)
        zero, slope, *higher = (float(c) / per_load**power for power, c in enumerate(fit.coefficients))
        ends = fit.load * per_load + 0.0
        return cls(
            scale=1 / slope,
            unit=unit,
            zero=zero,
            gain=gain,
            curvature=tuple(term / slope for term in higher),
            value_range=(float(ends.min()), float(ends.max())),
            relative_uncertainty=fit.relative_uncertainty,
            source=source,
            fit=fit,
            findings=(*fit.findings, *(reversed_polarity(slope) if is_gauge else ())),
        )

    @property
    def linear(self) -> tuple[float, float] | None:
        """(scale, zero) of a straight line; None for a curve."""
        return None if self.curvature else (self.scale, self.zero)

    def apply(self, readings: ArrayLike) -> Floats:
        """Convert readings to values in `unit`.

        Parameters
        ----------
        readings : array_like
            Raw readings. NaN and masked ones give NaN.
        """
        straight = (float_array(readings) - self.zero) * self.scale
        if not self.curvature:
            return straight
        curve, slope, knots = self._curve, self._curve.deriv(), self._knots
        values = np.interp(straight, curve(knots), knots)
        # Newton steps from a close guess. From an end of the range, a step follows the tangent.
        for _ in range(2):
            inside = np.clip(values, knots[0], knots[-1])
            values = inside + (straight - curve(inside)) / slope(inside)
        return values

    def with_zero(self, reading: float) -> "Calibration":
        """A copy with another zero and the same sensitivity.

        Parameters
        ----------
        reading : float
            The reading without load.
        """
        return replace(self, zero=float(reading))

    def with_gain(self, gain: float) -> "Calibration":
        """A copy for another amplifier gain. The zero is kept, so measure it again.

        Parameters
        ----------
        gain : float
            The new gain. The calibration must know its own.
        """
        require_positive(gain=gain)
        if self.gain is None:
            raise CalibrationError("the gain during calibration is unknown. Give it before changing it.")
        return replace(self, scale=self.scale * self.gain / gain, gain=gain)

    def as_stress(self, *, modulus_mpa: float | None = None) -> "Calibration":
        """A copy in MPa, from any unit of stress or, assuming uniaxial stress, of strain.

        Parameters
        ----------
        modulus_mpa : float, optional
            Young's modulus, in MPa. A calibration in strain needs it. One below 40,000 adds a critical
            finding, since it may be in another unit.
        """
        factor = stress_factor(self.unit, modulus_mpa)
        ends = self.value_range
        return replace(
            self,
            scale=self.scale * factor,
            unit=units.STRESS_UNIT,
            curvature=tuple(term / factor**power for power, term in enumerate(self.curvature, 1)),
            value_range=(ends[0] * factor, ends[1] * factor) if ends else None,
            findings=(*self.findings, *(() if units.mpa_per(self.unit) else modulus_findings(modulus_mpa))),
        )

    def range_findings(self, min_reading: float, max_reading: float) -> tuple[Finding, ...]:
        """A finding if a record leaves `value_range` by more than 1 % of that range.

        It is only a note where a straight line is used no further than its mirror image about zero.

        Parameters
        ----------
        min_reading, max_reading : float
            The record's lowest and highest raw reading.
        """
        if self.value_range is None:
            return ()
        low, high = self.value_range
        margin = _RANGE_MARGIN * (high - low)
        least, most = np.sort(self.apply([min_reading, max_reading]))
        if not (least < low - margin or most > high + margin):
            return ()
        message = (
            f"The record spans {least:.4g} to {most:.4g} {self.unit} and the calibration "
            f"{low:.4g} to {high:.4g} {self.unit}. "
        )
        mirrored = low * high <= 0 and max(-least, most) <= max(-low, high) + margin
        if mirrored and not self.curvature:
            message += "The sensor is taken to respond alike in both directions."
            return (Finding("outside_calibration", message, "note"),)
        message += "Values beyond it are extrapolated, and the largest cycles do most of the damage."
        return (Finding("outside_calibration", message),)

    def describe(self) -> str:
        """The rule on one line.

        >>> Calibration(scale=0.172, zero=2048, unit="MPa").describe()
        'MPa = 0.172 (reading - 2048)'
        """
        terms = "".join(f" {_signed(term)} v^{power}" for power, term in enumerate(self.curvature, 2))
        right = f"{self.scale:.6g} (reading {_signed(-self.zero or -0.0)})"
        parts = [f"v{terms} = {right}, v in {self.unit}" if terms else f"{self.unit} = {right}"]
        if self.gain is not None:
            parts.append(f"gain {self.gain:g}")
        if self.relative_uncertainty is not None:
            parts.append(f"uncertainty {100 * self.relative_uncertainty:.2g} %")
        return "; ".join([*parts, self.source] if self.source else parts)

    @property
    def _curve(self) -> Polynomial:
        return Polynomial([0.0, 1.0, *self.curvature])

    @property
    def _knots(self) -> Floats:
        if self.value_range is None:
            raise CalibrationError("a curve holds only over the loads it was fitted to. Give its range.")
        return np.linspace(min(self.value_range[0], 0), max(self.value_range[1], 0), _KNOTS)


def reversed_polarity(slope: float) -> tuple[Finding, ...]:
    """A finding if a gauge's reading falls under tension."""
    message = (
        "The reading falls under tension, as with reversed wiring. If that is wrong, tension and compression "
        "are exchanged and the mean-stress correction with them."
    )
    return (Finding("reversed_polarity", message),) if slope < 0 else ()


def _load_sign(fit: Fit, loaded_in: Sense | None, is_gauge: bool) -> float:
    if loaded_in not in (None, "tension", "compression"):
        raise CalibrationError(f"a gauge cannot be loaded in {loaded_in!r}. Say tension or compression.")
    if fit.load.min() < 0:
        if loaded_in == "tension" or (loaded_in == "compression" and fit.load.max() > 0):
            raise CalibrationError(f"the loads carry signs, and not all are {loaded_in}. Omit `loaded_in`.")
        return 1.0
    if loaded_in is None and is_gauge and fit.mean_slope < 0:
        raise CalibrationError(
            "the readings fall as the load rises, so the sign of the stress is in doubt. Set `loaded_in` "
            "to compression if the gauge was compressed, or to tension if it is wired reversed."
        )
    return -1.0 if loaded_in == "compression" else 1.0


def _signed(number: float) -> str:
    return f"{'-' if np.signbit(number) else '+'} {abs(number):.6g}"
