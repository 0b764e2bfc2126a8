"""Exact rainflow counting by ASTM E1049, section 5.4.4: no bins, and no gate unless one is asked for."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from boomcore.findings import Finding, Severity
from processing.blocks import as_samples, slices
from processing.cycles import Cycles
from processing.errors import ProcessingError
from processing.quality.monitor import QualityMonitor, loss_severity
from processing.rainflow.stream import (
    SLICE_SAMPLES,
    CycleStream,
    Residue,
    ResidueRule,
    close_reversals,
    empty_rows,
    first_rows,
    in_time_order,
)
from processing.rainflow.tally import Largest, Tally
from processing.tabular import Tabular


def count_cycles(signal: ArrayLike, *, residue: ResidueRule = "half", gate: float = 0.0) -> Cycles:
    """Count the rainflow cycles of a whole signal, by ASTM E1049, section 5.4.4, without bins.

    Parameters
    ----------
    signal : array_like
        One channel, in any unit. NaN, infinite and masked samples are stepped over.
    residue : {"half", "repeat"}
        How the reversals that close no cycle count: as half cycles, or as the whole cycles that they form
        when the record repeats (ASTM E1049, section 5.4.5).
    gate : float
        Ranges below this are left out, in the signal's unit.

    Returns
    -------
    Cycles
        Every cycle with its position, in no particular order. Its `findings` report clipping, as
        `QualityMonitor` judges it without a rate or limits, and invalid samples, which are critical above 5 %
        of the record. For the other faults, run a `QualityMonitor`.

    Examples
    --------
    The standard's own example:

    >>> cycles = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    >>> sorted(zip(cycles.range.tolist(), cycles.count.tolist()))
    [(3.0, 0.5), (4.0, 0.5), (4.0, 1.0), (6.0, 0.5), (8.0, 0.5), (8.0, 0.5), (9.0, 0.5)]
    """
    _check_gate(gate)
    samples, stream = as_samples(signal), CycleStream()
    rows, filled, reversals = empty_rows(len(samples) // 2 + SLICE_SAMPLES), 0, []
    for part in slices(samples, SLICE_SAMPLES):
        rows, filled = stream.fill(part, rows, filled)
        reversals.append(stream.open_indices(stream.samples - len(part) - 1))
    closed, rest = stream.ending()
    last = Cycles.join([closed, rest.cycles(residue)])
    for column, ending in zip(rows, last.columns().values(), strict=True):
        column.resize(filled + len(last), refcheck=False)  # in place: a copy costs as much as the counting
        column[filled:] = ending
    findings = _clipping_findings(samples, np.concatenate([*reversals, rest.left_index]))
    findings += _gap_findings(stream.invalid, len(samples), loss_severity(stream.invalid, len(samples)))
    return gated(replace(Cycles(*rows), findings=findings), gate)


def _clipping_findings(samples: NDArray, reversals: NDArray[np.int64]) -> tuple[Finding, ...]:
    """The monitor is far slower than the count, so it runs only if an extreme is held for three samples.

    `reversals` are those left open by each slice. They include its last visit to either extreme.
    """
    levels = samples[reversals]
    for index in np.unique(reversals[np.isin(levels, [levels.min(), levels.max()])]) if len(levels) else ():
        level = samples[max(index - SLICE_SAMPLES - 2, 0) : index + 3] == samples[index]
        if (level[2:] & level[1:-1] & level[:-2]).any():
            monitor = QualityMonitor(rate_hz=None)
            monitor.add(samples)
            return tuple(each for each in monitor.result().findings if each.kind == "clipping")
    return ()


def _gap_findings(invalid: int, samples: int, severity: Severity) -> tuple[Finding, ...]:
    message = (
        f"{invalid} of {samples} samples are invalid, and counting stepped over them. Cycles inside the "
        "gaps are missed, so the damage is a lower bound and the life may be too long."
    )
    return (Finding("gaps_bridged", message, severity),) if invalid else ()


def gated(cycles: Cycles, gate: float) -> Cycles:
    """The cycles whose range is at least `gate`."""
    return cycles.select(np.flatnonzero(cycles.reaching(gate))) if gate else cycles


@dataclass(frozen=True, eq=False)
class RainflowSummary(Tabular):
    """A counted signal of any length, in bounded memory, with its residue still open.

    `RainflowCounter.result` makes it. Ranges and means are in the signal's unit.

    Parameters
    ----------
    tally : Cycles
        All closed cycles, without positions.
    located : Cycles
        The closed cycles with a range above `located_above`, with positions.
    residue : Residue
        The reversals that have closed no cycle.
    samples : int
        The signal's length, including invalid samples.
    invalid : int
        How many samples were stepped over.
    gate : float
        Ranges below this were left out.
    located_above : float
        The range above which cycles keep their positions.
    range_step : float
        The spacing of the grid on which the tally is grouped, or 0 if the tally is exact.
    """

    tally: Cycles
    located: Cycles
    residue: Residue
    samples: int
    invalid: int
    gate: float
    located_above: float
    range_step: float

    _shown = ("samples", "invalid", "gate", "tally", "findings")

    def cycles(self, residue: ResidueRule = "half") -> Cycles:
        """All cycles, without positions. Equal ones may share a row.

        Parameters
        ----------
        residue : {"half", "repeat"}
            How the reversals that close no cycle count: as half cycles, or as the whole cycles that they form
            when the record repeats (ASTM E1049, section 5.4.5).
        """
        return Cycles.join([self.tally, gated(self.residue.cycles(residue), self.gate)])

    def columns(self) -> dict[str, NDArray]:
        """The range, mean and count of all cycles, with the residue as half cycles."""
        return self.cycles().columns()

    def largest(self, residue: ResidueRule = "half") -> Cycles:
        """Cycles with positions, in time order: the residue's, and up to 100,000 of the largest others.

        Parameters
        ----------
        residue : {"half", "repeat"}
            How the reversals that close no cycle count: as half cycles, or as the whole cycles that they form
            when the record repeats (ASTM E1049, section 5.4.5).
        """
        return in_time_order(Cycles.join([self.located, gated(self.residue.cycles(residue), self.gate)]))

    @property
    def findings(self) -> tuple[Finding, ...]:
        """A warning if invalid samples were stepped over, and a note if cycles were grouped."""
        findings = _gap_findings(self.invalid, self.samples, "warning")
        if self.range_step:
            message = (
                "There are too many different cycles to list, so nearly equal ones are grouped at their "
                "average. The count and the largest range stay exact; damage changes by less than 0.1 %."
            )
            findings += (Finding("cycles_grouped", message, "note"),)
        return findings

    def scaled(self, scale: float, offset: float = 0.0) -> "RainflowSummary":
        """The summary of scale * (signal - offset).

        Parameters
        ----------
        scale : float
            New units in one unit of the signal. It may be negative.
        offset : float
            The value of the signal that becomes zero, in its present unit.
        """
        return replace(
            self,
            tally=self.tally.scaled(scale, offset),
            located=self.located.scaled(scale, offset),
            residue=self.residue.scaled(scale, offset),
            gate=abs(scale) * self.gate,
            located_above=abs(scale) * self.located_above,
            range_step=abs(scale) * self.range_step,
        )

    def merge(self, following: "RainflowSummary") -> "RainflowSummary":
        """The summary of this signal running on into the other, with the cycles that span the joint.

        Parameters
        ----------
        following : RainflowSummary
            The next part of the record, in the same unit and with the same gate. The gate also applies to the
            cycles that span the joint.
        """
        if not math.isclose(self.gate, following.gate):
            raise ProcessingError(
                f"the gates are {self.gate} and {following.gate}. Count both with one gate."
            )
        joint, residue = close_reversals(
            np.concatenate([self.residue.value, following.residue.value]),
            np.concatenate([self.residue.left_index, following.residue.left_index + self.samples]),
        )
        joint = gated(joint, self.gate)
        tally = Tally(max(self.range_step, following.range_step))
        largest = Largest(max(self.located_above, following.located_above))
        for cycles in (self.tally, joint, following.tally):
            tally.add(cycles)
        for cycles in (self.located, joint, _delayed(following.located, self.samples)):
            largest.add(cycles)
        samples, invalid = self.samples + following.samples, self.invalid + following.invalid
        return RainflowSummary(
            tally.cycles(), largest.cycles(), residue, samples, invalid, self.gate, largest.floor, tally.step
        )


class RainflowCounter:
    """Count rainflow cycles block by block in bounded memory, by ASTM E1049, section 5.4.4.

    Parameters
    ----------
    gate : float
        Ranges below this are left out, in the signal's unit.

    Examples
    --------
    >>> counter = RainflowCounter()
    >>> counter.add([-2, 1, -3, 5])
    >>> counter.add([-1, 3, -4, 4, -2])
    >>> sorted(counter.result().cycles("repeat").range.tolist())
    [3.0, 4.0, 7.0, 9.0]
    """

    def __init__(self, *, gate: float = 0.0) -> None:
        _check_gate(gate)
        self._gate = gate
        self._stream, self._tally, self._largest = CycleStream(), Tally(), Largest()
        self._scratch = empty_rows(0)

    def add(self, block: ArrayLike) -> None:
        """Count the next samples. Invalid ones are stepped over.

        Parameters
        ----------
        block : array_like
            Consecutive samples of one channel. NaN, infinite and masked ones are invalid.
        """
        for part in slices(as_samples(block), SLICE_SAMPLES):
            self._scratch, filled = self._stream.fill(part, self._scratch, 0)
            closed = gated(first_rows(self._scratch, filled), self._gate)
            self._tally.add(closed)
            self._largest.add(closed)

    def result(self) -> RainflowSummary:
        """The count as if the signal ended here. More blocks may follow."""
        last, residue = self._stream.ending()
        last = gated(last, self._gate)
        held = self._largest.cycles()
        largest = Largest(self._largest.floor)
        for cycles in (held, last):
            largest.add(cycles)
        located = largest.cycles()
        tally = Cycles.join([self._tally.cycles(), last])
        samples, invalid, step = self._stream.samples, self._stream.invalid, self._tally.step
        return RainflowSummary(tally, located, residue, samples, invalid, self._gate, largest.floor, step)


def _delayed(cycles: Cycles, samples: int) -> Cycles:
    assert cycles.start_index is not None and cycles.end_index is not None
    return replace(cycles, start_index=cycles.start_index + samples, end_index=cycles.end_index + samples)


def _check_gate(gate: float) -> None:
    if not 0 <= gate < math.inf:
        raise ProcessingError(f"`gate` is {gate}. Give a range of zero or more.")
