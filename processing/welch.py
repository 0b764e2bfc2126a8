"""Welch's power spectral density, block by block, as `scipy.signal.welch` gives it by default.

That is: a Hann window, half overlap, each segment's mean removed, and a one-sided density.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from processing.blocks import as_samples, slices
from processing.checks import require_positive
from processing.findings import Finding, ProcessingError

if TYPE_CHECKING:
    import pandas as pd

MAX_SEGMENT_SAMPLES = 1 << 22
_BATCH_SAMPLES = 1 << 16
_ROUNDING_FLOOR = 1e-12  # of the highest density: nothing below it is a peak


@dataclass(frozen=True)
class Peak:
    """The frequency is interpolated between the spectrum's lines; the density is that of the highest line."""

    frequency_hz: float
    density: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Density in unit squared per Hz, averaged over `segments`. Empty without two valid samples."""

    frequency_hz: NDArray[np.float64]
    density: NDArray[np.float64]
    segments: int
    findings: tuple[Finding, ...] = ()

    @property
    def resolution_hz(self) -> float:
        return float(self.frequency_hz[1]) if self.segments else np.nan

    def peaks(self, count: int = 5) -> tuple[Peak, ...]:
        """The strongest first. A peak must fall to half its density on the way to any higher one."""
        density = self.density
        inner = density[1:-1]
        floor = _ROUNDING_FLOOR * density.max(initial=0.0)
        lines = np.flatnonzero((inner > density[:-2]) & (inner >= density[2:]) & (inner > floor)) + 1
        # For a tone under a Hann window, three amplitudes give its frequency and strength exactly.
        below, centre, above = (np.sqrt(density[lines + step]) for step in (-1, 0, 1))
        shift = np.clip(2 * (above - below) / (below + 2 * centre + above), -0.5, 0.5)
        strength = centre * (1 - shift**2) / np.sinc(shift)
        peaks: list[Peak] = []
        for rank in np.argsort(-strength, kind="stable"):
            if len(peaks) >= count:
                break
            line = lines[rank]
            if _stands_clear(density[line:]) and _stands_clear(density[line::-1]):
                peaks.append(Peak(float((line + shift[rank]) * self.resolution_hz), float(density[line])))
        return tuple(peaks)

    def coverage_findings(self, rms: float) -> tuple[Finding, ...]:
        """Whether most of a signal with this rms is missing from the spectrum or too slow for its lines."""
        if not self.segments or self.density[2:].sum() * self.resolution_hz >= rms**2 / 2:
            return ()
        message = (
            f"Most of the signal is slower than {2 * self.resolution_hz:.3g} Hz, or lies at the very ends of "
            "the record, so the peaks do not describe it. Use longer segments or a longer record."
        )
        return (Finding("spectrum_incomplete", message, "note"),)

    def scaled(self, scale: float, offset: float = 0.0) -> "Spectrum":
        """The spectrum of scale * (signal - offset)."""
        return replace(self, density=self.density * scale**2)

    def merge(self, following: "Spectrum") -> "Spectrum":
        """The average by duration, on the lines of the longer record. No segment spans the joint."""
        findings = tuple({each.kind: each for each in (*following.findings, *self.findings)}.values())
        if not (self.segments and following.segments):
            return replace(self if self.segments else following, findings=findings)
        short, long = sorted((following, self), key=Spectrum._weight)
        share = short._weight() / (short._weight() + long._weight())
        density = (1 - share) * long.density + share * short._density_on(long)
        return Spectrum(long.frequency_hz, density, self.segments + following.segments, findings)

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame({"frequency_hz": self.frequency_hz, "density": self.density})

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
    """A record shorter than a segment is taken as one shorter segment.

    Invalid samples are interpolated, and a segment that is more than half invalid is left out.

    >>> welch = WelchAccumulator(100.0, segment_samples=256)
    >>> welch.add(3 * np.sin(2 * np.pi * 12.3 * np.arange(2000) / 100))
    >>> spectrum = welch.result()
    >>> round(spectrum.peaks(1)[0].frequency_hz, 3), round(float(spectrum.density.sum()) * 100 / 256, 2)
    (12.3, 4.5)
    """

    def __init__(self, rate_hz: float, *, segment_samples: int = 8192) -> None:
        require_positive("the sample rate", rate_hz)
        if not 2 <= segment_samples <= MAX_SEGMENT_SAMPLES:
            raise ProcessingError(
                f"a segment has {segment_samples} samples. Give 2 to {MAX_SEGMENT_SAMPLES}."
            )
        self._rate_hz, self._length = rate_hz, segment_samples
        self._hop = segment_samples - segment_samples // 2
        self._window = _hann(segment_samples)
        self._power = np.zeros(segment_samples // 2 + 1)
        self._pending: NDArray = np.empty(0, np.uint8)
        self._best_left_out: NDArray = np.empty(0)
        self._segments = self._mended = self._left_out = 0

    def add(self, block: ArrayLike) -> None:
        for part in slices(as_samples(block), max(_BATCH_SAMPLES, self._length)):
            samples = np.concatenate([self._pending, part])
            if len(samples) >= self._length:
                segments = sliding_window_view(samples, self._length)[:: self._hop]
                samples = samples[len(segments) * self._hop :]
                if segments.dtype.kind == "f" and not np.isfinite(segments).all():
                    segments = self._mend(segments)
                self._power += _summed_power(segments, self._window)
                self._segments += len(segments)
            self._pending = samples

    def result(self) -> Spectrum:
        if self._segments:
            return self._spectrum(self._power, self._window, self._segments, self._mended + self._left_out)
        record = max(self._pending, self._best_left_out, key=_valid_samples)
        valid = np.flatnonzero(np.isfinite(record))
        if len(valid) < 2:
            return Spectrum(np.empty(0), np.empty(0), 0)
        segment = _interpolated(record[valid[0] : valid[-1] + 1])
        window = _hann(len(segment))
        return self._spectrum(_summed_power(segment[None], window), window, 1, len(record) - len(valid))

    def _mend(self, segments: NDArray) -> NDArray:
        valid = np.isfinite(segments).sum(axis=1)
        usable = 2 * valid >= self._length
        self._mended += int(np.count_nonzero(usable & (valid < self._length)))
        self._left_out += int(np.count_nonzero(~usable))
        self._best_left_out = max(self._best_left_out, segments[valid.argmax()].copy(), key=_valid_samples)
        return np.array([_interpolated(segment) for segment in segments[usable]]).reshape(-1, self._length)

    def _spectrum(self, power: NDArray, window: NDArray, segments: int, gaps: int) -> Spectrum:
        density = power / (segments * self._rate_hz * np.square(window).sum())
        density[1 : (len(window) + 1) // 2] *= 2
        message = (
            "Invalid samples were interpolated for the spectrum, and segments that are more than half "
            "invalid were left out. The density may be too low; the life does not depend on it."
        )
        findings = (Finding("spectrum_gaps", message, "note"),) if gaps else ()
        return Spectrum(
            np.arange(len(density), dtype=np.float64) * (self._rate_hz / len(window)),
            density,
            segments,
            findings,
        )


def _summed_power(segments: NDArray, window: NDArray) -> NDArray[np.float64]:
    """Single precision is ample for 16-bit counts, and twice as fast; SciPy chooses likewise."""
    dtype = np.float32 if segments.dtype.itemsize <= 2 else np.float64
    tapered: NDArray = segments.astype(dtype)
    tapered -= tapered.mean(axis=1, keepdims=True)
    tapered *= window.astype(dtype)
    parts = scipy.fft.rfft(tapered).view(dtype)
    squares = np.einsum("ij,ij->j", parts, parts)
    return squares[::2] + squares[1::2]


def _hann(samples: int) -> NDArray[np.float64]:
    return np.hanning(samples + 1)[:-1]


def _valid_samples(samples: NDArray) -> int:
    return int(np.count_nonzero(np.isfinite(samples)))


def _interpolated(segment: NDArray) -> NDArray[np.float64]:
    valid = np.flatnonzero(np.isfinite(segment))
    return np.interp(np.arange(len(segment)), valid, segment[valid])


def _stands_clear(outwards: NDArray) -> bool:
    """Whether the density, from a peak outwards, halves before it rises above the peak."""
    higher = np.flatnonzero(outwards > outwards[0])
    return not len(higher) or outwards[: higher[0]].min() <= outwards[0] / 2
