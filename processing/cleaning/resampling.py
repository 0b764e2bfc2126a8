"""Change the sample rate with a polyphase anti-alias filter."""

from fractions import Fraction

import numpy as np
import scipy

from boomcore.findings import Finding
from processing.cleaning.gaps import bridged
from processing.cleaning.overlap import OverlappedStage, Samples
from processing.errors import ProcessingError

MAX_DECIMATION, MAX_INTERPOLATION = 10_000, 20
_MAX_TERM = 20_000  # of the fraction that stands for the ratio of the rates
_HALF_LENGTH = 16  # of the filter, in samples at the lower rate
_KAISER_BETA = 8.0
_FLAT_SHARE = 0.4  # of the lower rate


def _taps(up: int, down: int) -> Samples:
    longer = max(up, down)
    taps = scipy.signal.firwin(2 * _HALF_LENGTH * longer + 1, 1 / longer, window=("kaiser", _KAISER_BETA))
    # Phases of unequal gain would turn a static load into a ripple that counts as cycles.
    phases = np.arange(len(taps)) % up
    return taps / (up * np.bincount(phases, taps)[phases])


class ResamplingStage(OverlappedStage):
    def __init__(self, wanted_hz: float, rate_hz: float) -> None:
        if not 1 / MAX_DECIMATION <= wanted_hz / rate_hz <= MAX_INTERPOLATION:
            raise ProcessingError(
                f"{rate_hz:g} Hz cannot be resampled to {wanted_hz:g} Hz. Give `resample_hz` from "
                f"{rate_hz / MAX_DECIMATION:g} to {rate_hz * MAX_INTERPOLATION:g} Hz."
            )
        ratio = Fraction(min(wanted_hz, rate_hz) / max(wanted_hz, rate_hz)).limit_denominator(_MAX_TERM)
        self._up, self._down = (ratio if wanted_hz < rate_hz else 1 / ratio).as_integer_ratio()
        self._old_hz = rate_hz
        self.rate_hz = rate_hz * self._up / self._down
        self._taps = np.ones(1) if ratio == 1 else _taps(self._up, self._down)
        super().__init__(len(self._taps) // (2 * self._up) + 1, self._down)

    def _transform(self, samples: Samples, wanted: slice) -> Samples:
        up, down = self._up, self._down
        ends = "reflect" if len(samples) > 1 else "edge"
        output = scipy.signal.resample_poly(bridged(samples), up, down, window=self._taps, padtype=ends)
        indices = np.arange(wanted.start * up // down, -(-wanted.stop * up // down))
        nearest = np.minimum((indices * down + up // 2) // up, len(samples) - 1)
        return np.where(np.isnan(samples[nearest]), np.nan, output[indices])

    @property
    def findings(self) -> tuple[Finding, ...]:
        if self._up == self._down:
            return ()
        message = f"Resampled from {self._old_hz:.9g} to {self.rate_hz:.9g} Hz."
        if self._up < self._down:
            message += (
                f" Content above {_FLAT_SHARE * self.rate_hz:.3g} Hz is removed, and cycles faster than "
                f"{self.rate_hz / 10:.3g} Hz can lose over 5 % of their peaks, so the life may be too long."
            )
        return (Finding("resampled", message, "note"),)
