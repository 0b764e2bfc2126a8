"""Crack growth under a counted spectrum.

The cycles are summed into stress classes, which give the crack's speed at each size, and the time is the
integral of size over speed. The cost does not depend on how many cycles the life holds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from boomcore.arrays import Floats
from boomcore.display import Displayed
from lifecalc.checks import require_positive
from lifecalc.crack.geometry import Geometry
from lifecalc.crack.laws import SHALLOW_CRACK_MM, Law
from lifecalc.crack.paths import Ending, Stage, StageEnd, stage_ends
from processing.cycles import Cycles

_CLASSES = 192
_LOG_SPAN = math.log(1e3)
# Edges and midpoints of the steps in log size, before they are squared to crowd where the crack is slowest.
_STEPS = np.linspace(0, 1, 2 * 96 + 1)
_TEST_CYCLE_S = 1.0
_RIPPLE_RANGE_MPA = 10.0


def time_shares(cycles: Cycles, duration_s: float) -> Floats:
    """The share of a record's time that passes under each row's load.

    A swing claims the second that a test cycle lasted, and a ripple next to nothing. The highest peaks are
    served first, so that a further cycle takes no time from a severer one. Time left over is shared in
    proportion.
    """
    claim_s = _TEST_CYCLE_S * cycles.count * np.minimum(cycles.range / _RIPPLE_RANGE_MPA, 1.0) ** 4
    if claim_s.sum() > duration_s:
        order = np.argsort(-cycles.peak)
        claim_s[order] = np.diff(np.minimum(np.cumsum(claim_s[order]), duration_s), prepend=0.0)
    return claim_s / (claim_s.sum() or 1.0)


@dataclass(frozen=True, eq=False)
class Driver(Displayed):
    """The load of one working hour, summed into stress classes for one growth law.

    Make one with `from_cycles` or `from_hour`, and pass it to `grow`.

    Parameters
    ----------
    law : Law
        The growth law.
    peak_mpa : float
        The highest stress in MPa. It sets the critical crack.
    stress_mpa : numpy.ndarray
        Each class's driving stress in MPa, as `Law.drive` defines it.
    cycles_per_hour : numpy.ndarray
        Each class's cycles in an hour, times the law's weight.
    seconds_per_hour : numpy.ndarray
        The seconds of an hour that pass under each class's load.
    shallow : Driver, optional
        The same load for a crack under 1 mm, if its law differs.
    """

    law: Law
    peak_mpa: float
    stress_mpa: Floats
    cycles_per_hour: Floats
    seconds_per_hour: Floats
    shallow: "Driver | None" = None

    @classmethod
    def from_cycles(cls, law: Law, cycles: Cycles, duration_s: float) -> "Driver":
        """Make a driver from a record that repeats without end.

        Parameters
        ----------
        law : Law
            The growth law.
        cycles : processing.Cycles
            The record's cycles in MPa, with the static stress.
        duration_s : float
            The record's length in seconds.
        """
        require_positive("`duration_s`", duration_s)
        hourly = replace(cycles, count=cycles.count * (3600 / duration_s))
        return cls.from_hour(law, hourly, 3600 * time_shares(cycles, duration_s))

    @classmethod
    def from_hour(cls, law: Law, cycles: Cycles, seconds: Floats) -> "Driver":
        """Make a driver from the cycles of one working hour.

        Parameters
        ----------
        law : Law
            The growth law.
        cycles : processing.Cycles
            The hour's cycles in MPa, with the static stress.
        seconds : numpy.ndarray
            The seconds of the hour that pass under each row's load.
        """
        stress, weight = law.drive(cycles.peak, cycles.valley)
        classes = _classes(stress, weight * cycles.count, seconds)
        shallow_law = law.for_shallow_crack()
        shallow = cls.from_hour(shallow_law, cycles, seconds) if shallow_law else None
        return cls(law, float(cycles.peak.max(initial=0.0)), *classes, shallow)

    def scaled(self, factor: float) -> "Driver":
        """A copy with every stress multiplied.

        Parameters
        ----------
        factor : float
            The factor on stress, above zero.
        """
        shallow = self.shallow.scaled(factor) if self.shallow else None
        return replace(
            self, peak_mpa=self.peak_mpa * factor, stress_mpa=self.stress_mpa * factor, shallow=shallow
        )

    def mm_per_hour(self, intensity_per_mpa: Floats) -> Floats:
        """The crack's speed in mm per working hour.

        Parameters
        ----------
        intensity_per_mpa : numpy.ndarray
            K in MPa m^0.5 under 1 MPa, at each crack size of interest.
        """
        k = np.multiply.outer(intensity_per_mpa, self.stress_mpa)
        metres = self.law.per_cycle_m(self.stress_mpa, k) @ self.cycles_per_hour
        timed = self.law.per_second_m(self.stress_mpa, k)
        return 1e3 * (metres if timed is None else metres + timed @ self.seconds_per_hour)


def _classes(stress_mpa: Floats, per_hour: Floats, seconds: Floats) -> tuple[Floats, Floats, Floats]:
    """Classes are finest at the top, where a few cycles decide whether the crack grows at all."""
    acting = (stress_mpa > 0) & (per_hour > 0)
    stress_mpa, per_hour, seconds = stress_mpa[acting], per_hour[acting], seconds[acting]
    depth = np.sqrt(np.log(stress_mpa.max(initial=0.0) / stress_mpa) / _LOG_SPAN)
    index = (np.minimum(depth, 1.0) * _CLASSES).astype(np.intp)
    weights = np.bincount(index, per_hour)
    used = weights > 0
    means = np.bincount(index, per_hour * stress_mpa)[used] / weights[used]
    return means, weights[used].astype(float), np.bincount(index, seconds)[used].astype(float)


@dataclass(frozen=True)
class StageLife:
    """A crack's passage through one stage.

    Parameters
    ----------
    name : str
        The name of the stage's geometry, such as "wall" or "webs".
    start_mm, end_mm : float
        The crack's size in mm at the stage's start and end.
    hours : float
        The working hours in the stage. Infinite if the crack stops.
    ends_by : {"fracture", "yield", "boundary"}
        A critical K, yield of the remaining section, or the end of the geometry.
    """

    name: str
    start_mm: float
    end_mm: float
    hours: float
    ends_by: Ending


@dataclass(frozen=True, eq=False)
class Growth(Displayed):
    """A crack's growth to failure, as `grow` gives it.

    Parameters
    ----------
    hours : float
        The working hours to failure. Infinite if the crack stops, and zero if it is already critical.
    stages : tuple of StageLife
        The stages that it enters.
    critical : StageEnd
        The stage and the size at which the part fails.
    elapsed_hours, size_mm : numpy.ndarray
        The hours since the start and the size in mm, for as long as the crack moves.
    slowest_intensity_per_mpa : float
        K in MPa m^0.5 under 1 MPa, at the size reached halfway through the longest stage.
    depth_mm, length_mm : numpy.ndarray
        The crack's depth from the tension face, and its length on the surface, at each of those hours.
    """

    hours: float
    stages: tuple[StageLife, ...]
    critical: StageEnd
    elapsed_hours: Floats
    size_mm: Floats
    slowest_intensity_per_mpa: float
    depth_mm: Floats = field(default_factory=lambda: np.empty(0))
    length_mm: Floats = field(default_factory=lambda: np.empty(0))


def grow(
    drivers: Sequence[Driver], stages: Sequence[Stage], start_mm: float, *, yield_mpa: float | None = None
) -> Growth:
    """Grow a crack to failure under a repeating load.

    The time is the integral of da / v(a), where v is the sum of the drivers' speeds at the size a.
    The order of the cycles has no effect: there is no retardation after overloads.

    Parameters
    ----------
    drivers : sequence of Driver
        The loads that act together in an hour of work, such as one for each medium.
    stages : sequence of Stage
        The crack's path, such as `tube_stages` gives.
    start_mm : float
        The crack's initial size in mm.
    yield_mpa : float, optional
        The yield strength in MPa. If given, growth also ends when the remaining section yields.

    Examples
    --------
    An edge crack from 0.5 to 3 mm under a range of 80 MPa at 1 Hz, in cycles:

    >>> from lifecalc import UniformFactor, bs7910_law
    >>> one_hertz = Driver.from_cycles(bs7910_law(), Cycles(*np.array([[80.0], [40.0], [1.0]])), 1.0)
    >>> round(3600 * grow([one_hertz], [Stage(UniformFactor(1.12, limit_mm=3.0))], 0.5).hours, -3)
    802000.0
    """
    require_positive("`start_mm`", start_mm)
    peak_mpa = max(driver.peak_mpa for driver in drivers)
    ends = stage_ends(stages, peak_mpa, min(driver.law.toughness for driver in drivers), yield_mpa)
    lives: list[StageLife] = []
    elapsed, sizes, longest = [np.zeros(1)], [np.array([start_mm])], (0.0, 0.0)
    first = next(
        (each for each in stages if start_mm - each.offset_mm < each.geometry.boundary_mm), stages[-1]
    )
    shapes = [first.geometry.depth_and_length_mm(sizes[0] - first.offset_mm)]
    for end in ends:
        geometry, offset_mm = end.stage.geometry, end.stage.offset_mm
        from_mm = max(end.stage.entry_mm, start_mm - offset_mm)
        if from_mm >= end.size_mm:
            continue
        size_mm, hours = _cross(drivers, geometry, from_mm, end.size_mm)
        lives.append(
            StageLife(geometry.name, from_mm + offset_mm, end.size_mm + offset_mm, hours[-1], end.ends_by)
        )
        moving = np.isfinite(hours)
        elapsed.append(elapsed[-1][-1] + hours[moving])
        sizes.append(size_mm[moving] + offset_mm)
        shapes.append(geometry.depth_and_length_mm(size_mm[moving]))
        if not moving.all():
            break
        halfway = geometry.intensity_per_mpa(np.interp(hours[-1:] / 2, hours, size_mm))
        longest = max(longest, (hours[-1], float(halfway[0])))
    total = float(sum(life.hours for life in lives))
    course = np.concatenate(elapsed), np.concatenate(sizes)
    return Growth(total, tuple(lives), ends[-1], *course, longest[1], *np.concatenate(shapes, axis=1))


def _cross(
    drivers: Sequence[Driver], geometry: Geometry, from_mm: float, to_mm: float
) -> tuple[Floats, Floats]:
    """Sizes, and the hours taken to reach them. Where the law changes at 1 mm, each side is taken alone."""
    if from_mm >= SHALLOW_CRACK_MM or not any(driver.shallow for driver in drivers):
        return _integrate(drivers, geometry, from_mm, to_mm)
    shallow = [driver.shallow or driver for driver in drivers]
    size_mm, hours = _integrate(shallow, geometry, from_mm, min(to_mm, SHALLOW_CRACK_MM))
    if to_mm <= SHALLOW_CRACK_MM:
        return size_mm, hours
    deeper_mm, later = _integrate(drivers, geometry, SHALLOW_CRACK_MM, to_mm)
    return np.append(size_mm, deeper_mm[1:]), np.append(hours, hours[-1] + later[1:])


def _integrate(
    drivers: Sequence[Driver], geometry: Geometry, from_mm: float, to_mm: float
) -> tuple[Floats, Floats]:
    span = math.log(to_mm / from_mm)
    size_mm = from_mm * np.exp(span * _STEPS**2)
    edges, middles = size_mm[::2], size_mm[1::2]
    # The start is tried too: a crack below the threshold never reaches the middle of its first step.
    intensity = geometry.intensity_per_mpa(np.concatenate([edges[:1], middles]))
    speed = np.sum([driver.mm_per_hour(intensity) for driver in drivers], axis=0)
    if not speed.all():
        return edges[[0, -1]], np.array([0.0, np.inf])
    with np.errstate(over="ignore"):
        return edges, np.concatenate([[0.0], np.cumsum(np.diff(edges) / speed[1:])])
