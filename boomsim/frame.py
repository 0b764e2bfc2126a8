"""The motion of the sprayer's frame, which is what shakes the boom."""

import math
from dataclasses import dataclass

import numpy as np

from boomcore.arrays import DataFrame, Floats, data_frame, float_array
from boomcore.display import Displayed
from boomcore.findings import Finding
from boomsim.errors import BoomsimError, require_within

STEP_RATE_HZ = 500.0
MAX_DURATION_S = 3600.0


@dataclass(frozen=True, eq=False)
class FrameMotion(Displayed):
    """The heave and roll of the sprayer's frame, which drive the boom.

    Motions of equal length and rate add up with `+`.

    Parameters
    ----------
    heave_m : ndarray
        Upward displacement, in m; at least four samples.
    roll_rad : ndarray
        Roll with the right side up, in rad; as many samples.
    rate_hz : float
        Sample rate, in Hz. It also sets the time step of `simulate`.
    findings : tuple of Finding
        What was assumed or changed in making the motion.
    """

    heave_m: Floats
    roll_rad: Floats
    rate_hz: float = STEP_RATE_HZ
    findings: tuple[Finding, ...] = ()

    _shown = ("duration_s", "rate_hz", "findings")

    def __post_init__(self) -> None:
        for name in ("heave_m", "roll_rad"):
            object.__setattr__(self, name, float_array(getattr(self, name)))
        require_within("rate of the frame's motion", self.rate_hz, 1e-3, 1e6, "Hz")
        if self.heave_m.ndim != 1 or self.heave_m.shape != self.roll_rad.shape or len(self.heave_m) < 4:
            raise BoomsimError(
                "heave and roll do not match. Give two equally long rows of 4 samples or more."
            )
        require_within("frame's largest heave", np.abs(self.heave_m).max(), 0, 10, "m")
        require_within("frame's largest roll", np.abs(self.roll_rad).max(), 0, math.pi / 2, "rad")

    def __add__(self, other: "FrameMotion") -> "FrameMotion":
        if (self.rate_hz, len(self.heave_m)) != (other.rate_hz, len(other.heave_m)):
            raise BoomsimError("the two motions differ in rate or length. Give both the same duration.")
        heave_m, roll_rad = self.heave_m + other.heave_m, self.roll_rad + other.roll_rad
        return FrameMotion(heave_m, roll_rad, self.rate_hz, (*self.findings, *other.findings))

    @property
    def time_s(self) -> Floats:
        """The time of each sample, in seconds from the first."""
        return np.arange(len(self.heave_m)) / self.rate_hz

    @property
    def duration_s(self) -> float:
        """The number of samples over the rate, in seconds."""
        return len(self.heave_m) / self.rate_hz

    @property
    def heave_acceleration_ms2(self) -> Floats:
        """Upward acceleration in m/s^2, by central differences."""
        return np.pad(np.diff(self.heave_m, 2), 1, mode="edge") * self.rate_hz**2

    def eased_in(self, ramp_s: float, *, after_s: float = 0.0) -> "FrameMotion":
        """A copy that starts from rest and grows smoothly to its full size.

        Parameters
        ----------
        ramp_s : float
            How long it takes to grow, in seconds.
        after_s : float
            How long it stays at rest first, in seconds.
        """
        require_within("time to set off", ramp_s, 1e-3, MAX_DURATION_S, "s")
        share = smooth_step((self.time_s - after_s) / ramp_s)
        return FrameMotion(self.heave_m * share, self.roll_rad * share, self.rate_hz, self.findings)

    def to_frame(self) -> DataFrame:
        """A row for each sample, indexed by time_s: heave_m and roll_rad."""
        columns = {"time_s": self.time_s, "heave_m": self.heave_m, "roll_rad": self.roll_rad}
        return data_frame(columns).set_index("time_s")


def smooth_step(x: Floats) -> Floats:
    """From 0 at x = 0 to 1 at x = 1, with no jump in slope or curvature, so none in acceleration."""
    x = np.clip(x, 0, 1)
    return x**3 * (10 - 15 * x + 6 * x**2)


def step_times_s(duration_s: float) -> Floats:
    require_within("duration", duration_s, 0.1, MAX_DURATION_S, "s")
    return np.arange(round(duration_s * STEP_RATE_HZ)) / STEP_RATE_HZ
