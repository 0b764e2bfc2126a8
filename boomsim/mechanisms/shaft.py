"""A drum's shaft, bent by the ropes of a drive. Complex numbers hold its two planes: level + i down."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from boomcore.arrays import Floats
from boomcore.display import Displayed
from boomcore.units import STANDARD_GRAVITY_MS2
from boomsim.errors import BoomsimError, require_within
from boomsim.mechanisms.drive import MAX_VALUES, Drive, Duty, natural_modes, peak_over_steady


@dataclass(frozen=True)
class ShaftRope:
    """A rope's pull on the shaft: the size of its spring's torque over the drum's radius.

    Parameters
    ----------
    spring : str
    at_m : float
        The place of the mass on which it pulls.
    angle_deg : float
        Of the pull, below the level: 90 is straight down.
    """

    spring: str
    at_m: float
    angle_deg: float = 90.0


@dataclass(frozen=True, eq=False)
class Bending(Displayed):
    """Under the ropes and the masses' weight. `turning_nm` has a row for each mass."""

    peak_deflection_mm: float
    peak_moment_nm: float
    dynamic_factor: float  # of the moment from the ropes alone
    gap_change_mm: Floats
    turning_nm: Floats  # as felt by the fibre that the largest moment stretches


@dataclass(frozen=True)
class Shaft:
    """A massless, simply supported beam with point masses. It turns with the drive, and does not act on it.

    Parameters
    ----------
    span_m, rigidity_nm2 : float
        Between the bearings, and E J.
    masses_kg, masses_at_m : sequence of float
        Places are from the first bearing.
    drum_diameter_m : float
    plates_at_m : tuple of float
        The two end plates beside the gap, which changes by the diameter times the angle between them.
    ropes : sequence of ShaftRope
    section_modulus_cm3 : float, optional
        For stresses.
    """

    span_m: float
    rigidity_nm2: float
    masses_kg: Sequence[float]
    masses_at_m: Sequence[float]
    drum_diameter_m: float
    plates_at_m: tuple[float, float]
    ropes: Sequence[ShaftRope] = ()
    section_modulus_cm3: float | None = None

    def __post_init__(self) -> None:
        require_within("`span_m`", self.span_m, 0.01, 100, "m")
        require_within("`rigidity_nm2`", self.rigidity_nm2, 1e-3, 1e15)
        require_within("`drum_diameter_m`", self.drum_diameter_m, 0.001, 100, "m")
        BoomsimError.require_between("`section_modulus_cm3`", self.section_modulus_cm3, 1e-3, 1e9)
        require_within("number of masses", len(self.masses_kg), 1, 30)
        if not len(self.masses_kg) == len(self.masses_at_m) == len(set(self.masses_at_m)):
            raise BoomsimError("`masses_at_m` must give each of `masses_kg` a place of its own.")
        for mass_kg, at_m in zip(self.masses_kg, self.masses_at_m, strict=True):
            require_within("mass", mass_kg, 1e-3, 1e8, "kg")
            require_within("place of a mass", at_m, 0.001 * self.span_m, 0.999 * self.span_m, "m")
        for at_m in self.plates_at_m:
            require_within("place of a plate", at_m, 0, self.span_m, "m")
        for rope in self.ropes:
            require_within("`angle_deg`", rope.angle_deg, -360, 360)
            if rope.at_m not in self.masses_at_m:
                raise BoomsimError(f"rope {rope.spring!r} pulls on no mass. Use one of `masses_at_m`.")

    def _influence(self, at_m: Sequence[float]) -> tuple[Floats, Floats, Floats]:
        """Deflection, slope and moment at these places, for 1 N at each mass."""
        x, load, span = np.array(at_m)[:, None], np.array(self.masses_at_m), self.span_m
        left = x <= load
        near, far = np.where(left, x, span - x), np.where(left, span - load, load)
        common = far / (6 * self.rigidity_nm2 * span)
        slope = np.where(left, 1, -1) * common * (span**2 - 3 * near**2 - far**2)
        return common * near * (span**2 - near**2 - far**2), slope, near * far / span

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        stiffness = np.linalg.inv(self._influence(self.masses_at_m)[0]).astype(float)
        return natural_modes(np.array(self.masses_kg, float), stiffness)

    @property
    def frequencies_rad_s(self) -> Floats:
        """Of bending, rising."""
        return self._modes[0]

    def bend(self, drive: Drive, duty: Duty) -> Bending:
        """The shaft's response, with the drive's damping, from equilibrium under the first rope forces.

        Parameters
        ----------
        drive : Drive
        duty : Duty
            From `drive.run`.
        """
        if len(self.masses_kg) * len(duty.travel) > MAX_VALUES // 4:
            raise BoomsimError("the duty cycle is too long for the shaft. Shorten it, or lower `rate_hz`.")
        names, masses_kg = [each.name for each in drive.springs], np.array(self.masses_kg)[:, None]
        pulls = np.zeros((len(masses_kg), len(names)), complex)
        for rope in self.ropes:
            BoomsimError.require_one_of("spring", rope.spring, names)
            pull = np.exp(1j * math.radians(rope.angle_deg)) * 2 / self.drum_diameter_m
            pulls[list(self.masses_at_m).index(rope.at_m), names.index(rope.spring)] += pull
        omega, shapes = self._modes
        modal = [
            _followed(force, each / duty.rate_hz, drive.damping_ratio)
            for force, each in zip(shapes.T @ pulls @ np.abs(duty.loads), omega, strict=True)
        ]
        elastic_n = masses_kg * shapes @ np.array(modal)
        deflection, _, moment = self._influence(self.masses_at_m)
        steady_nm = np.abs(moment @ pulls @ np.abs(duty.steady.T)).max()
        factor = peak_over_steady(np.abs(moment @ elastic_n).max(), steady_nm)
        elastic_n += 1j * STANDARD_GRAVITY_MS2 * masses_kg
        tilt = np.subtract(*self._influence(self.plates_at_m)[1]) @ elastic_n
        turning = moment @ elastic_n * np.exp(-1j * duty.travel)
        peaks = np.take_along_axis(turning, np.abs(turning).argmax(axis=1)[:, None], axis=1)
        return Bending(
            1000 * float(np.abs(deflection @ elastic_n).max()),
            float(np.abs(peaks).max()),
            float(factor),
            1000 * self.drum_diameter_m * np.abs(tilt),
            (turning * np.exp(-1j * np.angle(peaks))).real,
        )


def _followed(force: NDArray, step_rad: float, damping_ratio: float) -> NDArray:
    """An oscillator's spring force, exact for a load that is straight between its samples."""
    from scipy.signal import cont2discrete, lfilter

    above, below, _ = cont2discrete(([1], [1, 2 * damping_ratio, 1]), step_rad, method="foh")
    return force[0] + lfilter(above[0], below, force - force[0])
