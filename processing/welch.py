"""Welch's power spectral density, block by block, as `scipy.signal.welch` gives it by default.

That is: a Hann window, half overlap, each segment's mean removed, and a one-sided density.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from boomcore.findings import Finding
from processing.blocks import WORTH_COMPILING, as_samples, slices
from processing.errors import ProcessingError, require_positive
from processing.tabular import Tabular

MAX_SEGMENT_SAMPLES = 1 << 22
_SLICE_SAMPLES, _BATCH_SAMPLES = 1 << 19, 1 << 17
_ROUNDING_FLOOR = 1e-12  # of the highest density: nothing below it is a peak


@dataclass(frozen=True)
class Peak:
    """A peak of a spectrum.

    Parameters
    ----------
    frequency_hz : float
        Its frequency, interpolated between the spectrum's lines.
    density : float
        The density of its highest line, in the signal's unit squared per Hz.
    """

    frequency_hz: float
    density: float


@dataclass(frozen=True, eq=False)
class Spectrum(Tabular):
    """A one-sided power spectral density. It is empty if the signal has fewer than two valid samples.

    Parameters
    ----------
    frequency_hz : ndarray
        Evenly spaced lines, from 0 Hz.
    density : ndarray
        At each line, in the signal's unit squared per Hz.
    segments : int
        How many segments were averaged.
    findings : tuple of Finding
        A note if invalid samples were interpolated.
    """

    frequency_hz: NDArray[np.float64]
    density: NDArray[np.float64]
    segments: int
    findings: tuple[Finding, ...] = ()

    _shown = ("resolution_hz", "segments", "density", "findings")
    _columns = ("frequency_hz", "density")

    @property
    def resolution_hz(self) -> float:
        """The spacing of the lines in Hz, or NaN for an empty spectrum."""
        return float(self.frequency_hz[1]) if self.segments else np.nan

    def peaks(self, count: int = 5) -> tuple[Peak, ...]:
        """The strongest peaks, strongest first.

        A peak counts only if the density falls to half of it on the way to any higher one. With few segments
        it must fall further, because the density scatters more.

        Parameters
        ----------
        count : int
            The most peaks to return.
        """
        density = self.density
        inner = density[1:-1]
        floor = _ROUNDING_FLOOR * density.max(initial=0.0)
        lines = np.flatnonzero((inner > density[:-2]) & (inner >= density[2:]) & (inner > floor)) + 1
        # With its mean removed, a mere trend peaks at the first line and is 20 times lower at the second.
        lines = lines[(lines > 1) | (density[lines + 1] > density[lines] / 8)]
        # Half, or as much more as the scatter of a few segments can fake.
        dip = np.clip(np.exp(-4 / np.sqrt(max(self.segments, 1))), 0.1, 0.5)
        heights = density[lines]
        lines = lines[(dip * heights >= inner.min(initial=np.inf)) | (heights == heights.max(initial=0.0))]
        # For a tone under a Hann window, three amplitudes give its frequency and strength exactly.
        below, centre, above = (np.sqrt(density[lines + step]) for step in (-1, 0, 1))
        shift = np.clip(2 * (above - below) / (below + 2 * centre + above), -0.5, 0.5)
        shift[lines == 1] = 0  # the line below has lost the mean, so it tells nothing
        strength = centre * (1 - shift**2) / np.sinc(shift)
        peaks: list[Peak] = []
        for rank in np.argsort(-strength, kind="stable"):
            if len(peaks) >= count:
                break
            line = lines[rank]
            if _stands_clear(density[line:], dip) and _stands_clear(density[line::-1], dip):
                peaks.append(Peak(float((line + shift[rank]) * self.resolution_hz), float(density[line])))
        return tuple(peaks)

    def coverage_findings(self, rms: float) -> tuple[Finding, ...]:
        """A note if most of the signal's variance is missing from the spectrum or too slow for its lines.

        Parameters
        ----------
        rms : float
            The signal's rms about its mean, in its own unit.
        """
        if not self.segments or self.density[2:].sum() * self.resolution_hz >= rms**2 / 2:
            return ()
        message = (
            f"Most of the signal is slower than {2 * self.resolution_hz:.3g} Hz, or lies at the very ends of "
            "the record, so the peaks do not describe it. Use longer segments or a longer record."
        )
        return (Finding("spectrum_incomplete", message, "note"),)

    def scaled(self, scale: float, offset: float = 0.0) -> "Spectrum":
        """The spectrum of scale * (signal - offset).

        Parameters
        ----------
        scale : float
            New units in one unit of the signal. It may be negative.
        offset : float
            Has no effect, because the mean is removed.
        """
        return replace(self, density=self.density * scale**2)

    def merge(self, following: "Spectrum") -> "Spectrum":
        """The average by duration, on the lines of the longer record. No segment spans the joint.

        Parameters
        ----------
        following : Spectrum
            That of the other record, in the same unit. Its lines may differ.
        """
        findings = tuple({each.kind: each for each in (*following.findings, *self.findings)}.values())
        if not (self.segments and following.segments):
            return replace(self if self.segments else following, findings=findings)
        short, long = sorted((following, self), key=Spectrum._weight)
        share = short._weight() / (short._weight() + long._weight())
        density = (1 - share) * long.density + share * short._density_on(long)
        return Spectrum(long.frequency_hz, density, self.segments + following.segments, findings)

    def _weight(self) -> float:
        return self.segments / self.resolution_hz

    def _edges_hz(self) -> NDArray[np.float64]:
        return np.append(0.0, self.frequency_hz + self.resolution_hz / 2)

    def _density_on(self, other: "Spectrum") -> NDArray[np.float64]:
        if np.array_equal(self.frequency_hz, other.frequency_hz):
            return self.density
        power_below = np.append(0.0, np.cumsum(self.density)) * self.resolution_hz
        return np.diff(np.interp(other._edges_hz(), self._edges_hz(), power_below)) / other.resolution_hz


class WelchAccumulator:
    """Compute Welch's power spectral density block by block, as `scipy.signal.welch` does by default.

    Segments have a Hann window, overlap by half, and lose their mean. Invalid samples are interpolated, and a
    segment that is more than half invalid is left out.

    Parameters
    ----------
    rate_hz : float
        Samples a second.
    segment_samples : int
        The length of a segment. The lines lie `rate_hz / segment_samples` apart. A shorter record is taken as
        one shorter segment.

    Examples
    --------
    >>> welch = WelchAccumulator(100.0, segment_samples=256)
    >>> welch.add(3 * np.sin(2 * np.pi * 12.3 * np.arange(2000) / 100))
    >>> spectrum = welch.result()
    >>> round(spectrum.peaks(1)[0].frequency_hz, 3), round(float(spectrum.density.sum()) * 100 / 256, 2)
    (12.3, 4.5)
    """

    def __init__(self, rate_hz: float, *, segment_samples: int = 8192) -> None:
        require_positive("`rate_hz`", rate_hz)
        if not 2 <= segment_samples <= MAX_SEGMENT_SAMPLES:
            raise ProcessingError(f"`segment_samples` is {segment_samples}. Give 2 to {MAX_SEGMENT_SAMPLES}.")
        self._rate_hz, self._length = rate_hz, segment_samples
        self._hop = segment_samples - segment_samples // 2
        self._batch = max(_BATCH_SAMPLES // self._hop, 1)
        self._sum = _PeriodogramSum(segment_samples)
        self._pending: NDArray = np.empty(0, np.uint8)
        self._best_left_out: NDArray = np.empty(0)
        self._has_gaps = False

    def add(self, block: ArrayLike) -> None:
        """Take the next samples.

        Parameters
        ----------
        block : array_like
            Consecutive samples of one channel. NaN, infinite and masked ones are invalid.
        """
        for part in slices(as_samples(block), max(_SLICE_SAMPLES, self._length)):
            samples = np.concatenate([self._pending, part])
            segments = max((len(samples) - self._length) // self._hop + 1, 0)
            for first in range(0, segments, self._batch):
                batch, count = samples[first * self._hop :], min(self._batch, segments - first)
                if not self._sum.add(batch, self._hop, count):
                    self._add_with_gaps(sliding_window_view(batch, self._length)[:: self._hop][:count])
            self._pending = samples[segments * self._hop :].copy()

    def result(self) -> Spectrum:
        """The spectrum of the samples so far. More blocks may follow."""
        if self._sum.segments:
            return self._sum.spectrum(self._rate_hz, self._has_gaps)
        record = max(self._pending, self._best_left_out, key=_valid_samples)
        valid = np.flatnonzero(np.isfinite(record))
        if len(valid) < 2:
            return Spectrum(np.empty(0), np.empty(0), 0)
        segment = _interpolated(record[valid[0] : valid[-1] + 1])
        single = _PeriodogramSum(len(segment))
        single.add(segment, len(segment), 1)
        return single.spectrum(self._rate_hz, self._has_gaps or len(valid) < len(record))

    def _add_with_gaps(self, segments: NDArray) -> None:
        self._has_gaps = True
        valid = np.isfinite(segments).sum(axis=1)
        self._best_left_out = max(self._best_left_out, segments[valid.argmax()].copy(), key=_valid_samples)
        if mended := [_interpolated(segment) for segment in segments[2 * valid >= self._length]]:
            self._sum.add(np.concatenate(mended), self._length, len(mended))


class _PeriodogramSum:
    """Two real segments go through one complex transform: its power at +f and -f adds up to theirs."""

    def __init__(self, length: int) -> None:
        self.segments = 0
        self._window = np.hanning(length + 1)[:-1]
        self._single_window = self._window.astype(np.float32)
        self._squares = np.zeros(2 * length)

    def add(self, samples: NDArray, hop: int, segments: int) -> bool:
        """Add nothing, and return False, if a sample is invalid."""
        if self.segments * hop >= WORTH_COMPILING:
            from processing.welch_kernels import add_squares, taper_pairs
        else:
            add_squares, taper_pairs = _add_squares, _taper_pairs
        # Single precision is ample for 16-bit counts, and twice as fast; SciPy chooses likewise.
        samples = as_samples(samples)
        window: NDArray = self._window if samples.dtype.kind == "f" else self._single_window
        pairs = np.empty(((segments + 1) // 2, len(self._squares)), window.dtype)
        if not taper_pairs(samples, hop, segments, window, pairs):
            return False
        lines = pairs.view(np.result_type(window, np.complex64))
        np.fft.fft(lines, norm="ortho", out=lines)  # without a norm, NumPy widens to double precision
        add_squares(pairs, self._squares)
        self.segments += segments
        return True

    def spectrum(self, rate_hz: float, has_gaps: bool) -> Spectrum:
        window, power = self._window, self._squares[::2] + self._squares[1::2]
        lines = np.arange(len(window) // 2 + 1)
        one_sided = power[lines] + np.where(2 * lines % len(window), power[-lines], 0)
        density = one_sided / (self.segments * rate_hz * np.square(window).mean())
        message = (
            "Invalid samples were interpolated for the spectrum, and segments that are more than half "
            "invalid were left out. The density may be too low; the counted life does not depend on it."
        )
        findings = (Finding("spectrum_gaps", message, "note"),) if has_gaps else ()
        return Spectrum(lines.astype(np.float64) * (rate_hz / len(window)), density, self.segments, findings)


def _taper_pairs(samples: NDArray, hop: int, segments: int, window: NDArray, pairs: NDArray) -> bool:
    """As `welch_kernels.taper_pairs`."""
    rows = sliding_window_view(samples, len(window))[::hop][:segments]
    if not np.isfinite(rows).all():
        return False
    tapered = (rows - rows.mean(axis=1, keepdims=True)) * window
    pairs[-1] = 0
    pairs[:, ::2], pairs[: segments // 2, 1::2] = tapered[::2], tapered[1::2]
    return True


def _add_squares(rows: NDArray, totals: NDArray) -> None:
    totals += np.square(rows, dtype=np.float64).sum(axis=0)


def _valid_samples(samples: NDArray) -> int:
    return int(np.count_nonzero(np.isfinite(samples)))


def _interpolated(segment: NDArray) -> NDArray[np.float64]:
    valid = np.flatnonzero(np.isfinite(segment))
    return np.interp(np.arange(len(segment)), valid, segment[valid])


def _stands_clear(outwards: NDArray, dip: float) -> bool:
    """Whether the density, from a peak outwards, dips to this share before it rises above the peak."""
    higher = np.flatnonzero(outwards > outwards[0])
    return not len(higher) or outwards[: higher[0]].min() <= dip * outwards[0]
