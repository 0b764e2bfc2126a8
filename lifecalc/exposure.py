"""A measured record, standing for a share of the boom's work."""

from dataclasses import dataclass, replace

import numpy as np

from boomcore.arrays import Floats
from boomcore.display import Displayed
from boomcore.findings import Finding
from lifecalc.binning import binned
from lifecalc.checks import LifeError, require_between, require_one_of
from lifecalc.materials import MEDIA, Medium
from processing.cycles import Cycles

_MOST_STRESS_MPA = 1e15
_KEPT_IN_ORDER = 5000


@dataclass(frozen=True, eq=False)
class StressSpectrum(Displayed):
    """A record's spectrum and the moments of its samples, for the spectral cross-check.

    Parameters
    ----------
    frequency_hz : numpy.ndarray
        The frequencies in Hz, rising from zero.
    density : numpy.ndarray
        The one-sided power spectral density in MPa^2/Hz.
    mean_mpa : float
        The record's mean in MPa, without the static stress.
    skewness, kurtosis : float
        Of the samples. A Gaussian record has 0 and 3.
    """

    frequency_hz: Floats
    density: Floats
    mean_mpa: float = 0.0
    skewness: float = 0.0
    kurtosis: float = 3.0


@dataclass(frozen=True, eq=False)
class Exposure(Displayed):
    """A counted record that stands for a share of the boom's work.

    Parameters
    ----------
    cycles : processing.Cycles
        Cycles in MPa, with the residue closed and without the static stress. Their findings count as
        the record's.
    duration_s : float
        The seconds that the valid samples cover. Leave gaps out, or they count as time without damage.
    share : float
        The record's weight in the working time. `assess` scales the shares to a sum of 1.
    medium : str, optional
        One of `MEDIA`. By default the detail's.
    name : str
        The name shown in results and findings.
    windows : tuple of processing.Cycles, optional
        The cycles by stretch of time, from `split_by_time`. They show how far the damage comes in bursts.
    spectrum : StressSpectrum, optional
        For the spectral cross-check, which needs one in every record that has a share.
    findings : tuple of Finding
        The findings of the record. If it has a share, they join the assessment's, and a critical one
        withholds the pass.
    duty : str, optional
        The part of the season that the record stands for, as a `Transition` names it.
    static_stress_mpa : float, optional
        The static stress during this record, in place of the detail's.
    located : processing.Cycles, optional
        Those of the cycles that have positions, for strain-life. By default `cycles`, if they have.
    """

    cycles: Cycles
    duration_s: float
    share: float = 1.0
    medium: Medium | None = None
    name: str = ""
    windows: tuple[Cycles, ...] | None = None
    spectrum: StressSpectrum | None = None
    findings: tuple[Finding, ...] = ()
    duty: str | None = None
    static_stress_mpa: float | None = None
    located: Cycles | None = None

    _shown = ("name", "cycles", "duration_s", "share", "medium", "findings")

    def __post_init__(self) -> None:
        require_between("`duration_s`", self.duration_s, 1e-6, 1e12)
        require_between("`share`", self.share, 0, 1e12)
        require_between("`static_stress_mpa`", self.static_stress_mpa, -5000, 5000)
        require_one_of("`medium`", self.medium, MEDIA)
        sizes = (self.cycles.range, abs(self.cycles.mean), self.cycles.count)
        if not all(((column >= 0) & (column < _MOST_STRESS_MPA)).all() for column in sizes):
            raise LifeError(
                "some cycles have a range, mean or count that is negative, absurdly large or no number. "
                "Check the calibration, and whether a code for invalid samples was read as a value."
            )

    def condensed(self) -> "Exposure":
        """A copy with the cycles pooled in a few thousand bins, for holding a season of records in memory.

        The life is nearly the same. The findings are kept, and so are the extreme cycles.
        """
        windows = self.windows and tuple(binned(window, coarseness=8) for window in self.windows)
        located = self.located and self.located.select(np.argsort(-self.located.range)[:_KEPT_IN_ORDER])
        return replace(self, cycles=binned(self.cycles), windows=windows, located=located)


def split_by_time(cycles: Cycles, samples: int, *, windows: int = 20) -> tuple[Cycles, ...]:
    """Sort cycles into equal stretches of their record, for `Exposure.windows`.

    Parameters
    ----------
    cycles : processing.Cycles
        Cycles that have positions. The largest are enough: the damage of those left out is taken as
        evenly spread.
    samples : int
        The record's length in samples.
    windows : int
        The number of stretches, from 2 to 1000.

    Returns
    -------
    tuple of processing.Cycles
        The cycles that start in each stretch.
    """
    require_between("`windows`", windows, 2, 1000)
    if cycles.start_index is None:
        raise LifeError("these cycles have no positions in time. Count them with positions.")
    window = np.clip(cycles.start_index * windows // max(samples, 1), 0, windows - 1)
    members = (np.flatnonzero(window == each) for each in range(windows))
    return tuple(Cycles(cycles.range[rows], cycles.mean[rows], cycles.count[rows]) for rows in members)
