"""Wheatstone bridges of strain gauges: the gauge factor, and calibration with a shunt resistor."""

from dataclasses import dataclass
from typing import Literal, get_args

from numpy.typing import ArrayLike

from boomcore.arrays import Floats, float_array
from boomcore.units import STRAIN_UNIT
from calibration.elasticity import require_poisson
from calibration.errors import CalibrationError, require_finite, require_positive
from calibration.sensor import Calibration, Sense, reversed_polarity

Wiring = Literal["quarter", "half", "half-poisson", "full", "full-poisson"]


@dataclass(frozen=True)
class Bridge:
    """A Wheatstone bridge of four equal arms, of which one, two or four are active strain gauges.

    Parameters
    ----------
    wiring : {"quarter", "half", "half-poisson", "full", "full-poisson"}
        The active arms. "quarter": one. "half": two, on opposite faces in bending. "full": four, two on
        each face in bending. "half-poisson": one along the stress and one across. "full-poisson": two along
        and two across, for axial load.
    gauge_factor : float
        Relative change of resistance per unit of strain.
    poisson : float
        Poisson's ratio of the part, 0 to 0.5. Only the two Poisson wirings use it.

    Examples
    --------
    >>> bridge = Bridge("quarter", gauge_factor=2.0)
    >>> round(bridge.shunt_microstrain(gauge_ohm=350, shunt_ohm=100_000), 2)
    -1743.9
    """

    wiring: Wiring
    gauge_factor: float
    poisson: float = 0.3

    def __post_init__(self) -> None:
        if self.wiring not in get_args(Wiring):
            raise CalibrationError(f"{self.wiring!r} is no bridge. Use one of {', '.join(get_args(Wiring))}.")
        require_positive(gauge_factor=self.gauge_factor)
        require_poisson(self.poisson)

    @property
    def factor(self) -> float:
        """The output as a multiple of a quarter bridge's."""
        crossed = 1 + self.poisson
        factors = {"quarter": 1, "half": 2, "half-poisson": crossed, "full": 4, "full-poisson": 2 * crossed}
        return float(factors[self.wiring])

    @property
    def microstrain_per_mv_per_v(self) -> float:
        """Microstrain for an output of 1 mV/V near balance: 4000 / (gauge_factor * factor)."""
        return 4000 / (self.gauge_factor * self.factor)

    def output_mv_per_v(self, microstrain: ArrayLike) -> Floats:
        """The exact output in mV/V. It is slightly nonlinear unless the wiring is "half" or "full".

        Parameters
        ----------
        microstrain : array_like
            Strain along the stress, in microstrain, positive in tension.
        """
        strain = float_array(microstrain)
        return strain / self.microstrain_per_mv_per_v / (1 + self._nonlinearity_per_microstrain * strain)

    def microstrain(self, output_mv_per_v: ArrayLike) -> Floats:
        """The exact strain in microstrain; the inverse of `output_mv_per_v`.

        Parameters
        ----------
        output_mv_per_v : array_like
            Output measured from balance, in mV/V.
        """
        straight = float_array(output_mv_per_v) * self.microstrain_per_mv_per_v
        return straight / (1 - self._nonlinearity_per_microstrain * straight)

    def calibration(self, *, mv_per_v_per_reading: float = 1.0, zero: float = 0.0) -> Calibration:
        """A linear calibration in microstrain, with the sensitivity at balance.

        A quarter bridge departs from this line by 0.1 % at 1000 microstrain.

        Parameters
        ----------
        mv_per_v_per_reading : float
            The bridge's output for one unit of reading, in mV/V.
        zero : float
            The reading without load.
        """
        require_positive(mv_per_v_per_reading=mv_per_v_per_reading)
        scale = self.microstrain_per_mv_per_v * mv_per_v_per_reading
        return Calibration(scale=scale, unit=STRAIN_UNIT, zero=zero, source=self._name)

    def shunt_microstrain(self, *, gauge_ohm: float, shunt_ohm: float) -> float:
        """The microstrain that a resistor across one active gauge imitates; negative, as in compression.

        Parameters
        ----------
        gauge_ohm, shunt_ohm : float
            Resistance of the gauge and of the shunt, in ohm. The shunt must be at least ten times the
            gauge.
        """
        require_positive(gauge_ohm=gauge_ohm, shunt_ohm=shunt_ohm)
        if shunt_ohm < 10 * gauge_ohm:
            raise CalibrationError(
                f"{shunt_ohm:g} ohm across a {gauge_ohm:g} ohm gauge imitates a strain that no gauge "
                "survives. Give both in ohm, not kilohm."
            )
        return -1e6 * gauge_ohm / (self.gauge_factor * self.factor * (gauge_ohm + shunt_ohm))

    def shunt_mv_per_v(self, *, gauge_ohm: float, shunt_ohm: float) -> float:
        """The output in mV/V with a resistor across one active gauge, whatever the wiring.

        Parameters
        ----------
        gauge_ohm, shunt_ohm : float
            Resistance of the gauge and of the shunt, in ohm.
        """
        require_positive(gauge_ohm=gauge_ohm, shunt_ohm=shunt_ohm)
        return -1000 * gauge_ohm / (4 * shunt_ohm + 2 * gauge_ohm)

    def shunt_ohm(self, *, gauge_ohm: float, microstrain: float) -> float:
        """The resistance in ohm of the shunt that imitates a given strain.

        Parameters
        ----------
        gauge_ohm : float
            Resistance of the gauge, in ohm.
        microstrain : float
            The strain to imitate, in microstrain. Its sign is ignored.
        """
        require_positive(gauge_ohm=gauge_ohm, microstrain=abs(microstrain))
        resistance_ohm = 1e6 * gauge_ohm / (self.gauge_factor * self.factor * abs(microstrain)) - gauge_ohm
        if resistance_ohm < 10 * gauge_ohm:
            raise CalibrationError(f"no gauge survives {microstrain:g} microstrain. Ask for about 1000.")
        return resistance_ohm

    def shunt_calibration(
        self,
        *,
        gauge_ohm: float,
        shunt_ohm: float,
        unshunted: float,
        shunted: float,
        imitates: Sense = "compression",
    ) -> Calibration:
        """Calibrate bridge, amplifier and converter together in microstrain, with a shunt resistor.

        Parameters
        ----------
        gauge_ohm, shunt_ohm : float
            Resistance of the gauge and of the shunt, in ohm.
        unshunted, shunted : float
            The readings without and with the shunt. `unshunted` becomes the zero.
        imitates : {"compression", "tension"}
            A shunt across the gauge imitates compression; one across a neighbouring arm, tension.

        Returns
        -------
        Calibration
            It has a finding if the reading falls under tension.
        """
        CalibrationError.require_one_of("`imitates`", imitates, get_args(Sense))
        require_finite(unshunted=unshunted, shunted=shunted)
        if shunted == unshunted:
            raise CalibrationError("the shunt did not move the reading. Check that it is connected.")
        strain = self.shunt_microstrain(gauge_ohm=gauge_ohm, shunt_ohm=shunt_ohm)
        scale = (strain if imitates == "compression" else -strain) / (shunted - unshunted)
        source = f"{self._name}, {shunt_ohm:g} ohm shunt on {gauge_ohm:g} ohm"
        findings = reversed_polarity(scale)
        return Calibration(scale=scale, unit=STRAIN_UNIT, zero=unshunted, source=source, findings=findings)

    @property
    def _name(self) -> str:
        return f"{self.wiring} bridge, gauge factor {self.gauge_factor:g}"

    @property
    def _nonlinearity_per_microstrain(self) -> float:
        unbalanced = {"quarter": 1.0, "half": 0.0, "full": 0.0}.get(self.wiring, 1 - self.poisson)
        return unbalanced * self.gauge_factor / 2e6
