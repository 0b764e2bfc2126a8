"""Noise that reaches all of a file's channels at once."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from boomcore.findings import Finding
from boomlife.signals.cuts import Cutter
from boomlife.signals.spec import SignalSpec
from daq.recording import Block, Recording
from daq.timing import Timing
from processing.quality.bursts import SLOWEST_RATE_HZ, NoisySpans, shared_bursts
from processing.spans import shared, united, without

_MOST_FINDINGS = 10
_JOINED_S = 1.0


class Interference:
    """A tap on the pass through a recording. It looks at the raw samples, before any filter hides them."""

    def __init__(
        self, recording: Recording, specs: Sequence[SignalSpec], timings: Mapping[int, Timing]
    ) -> None:
        self._recording, self._specs = recording, specs
        self._cuts_s = {spec.index: spec.cuts_s for spec in specs if not spec.combine}
        rates_hz = {index: recording.channels[index].rate_hz or 0.0 for index in self._cuts_s}
        self._spans = {index: NoisySpans(hz) for index, hz in rates_hz.items() if hz >= SLOWEST_RATE_HZ}
        self._cutters = {i: Cutter(recording, i, self._cuts_s[i], timings.get(i)) for i in self._spans}

    def add(self, block: Block) -> None:
        for index in self._spans.keys() & block.raw.keys():
            self._spans[index].add(self._cutters[index].blanked(block.raw[index]))

    def findings(self) -> Iterator[Finding]:
        """Once, after the pass. Each channel has its own, since each may have cut the burst out."""
        noisy_s, noisy_or_cut_s = [], []
        for index, spans in self._spans.items():
            timing = self._recording.timing(index)
            own_s = [
                (start, end)
                for start, end in timing.seconds(spans.finish().clip(max=timing.samples)).tolist()
            ]
            noisy_s += own_s
            # A channel that is cut cannot speak against a burst on the others.
            noisy_or_cut_s.append(np.reshape(united([*own_s, *self._cuts_s[index]]), (-1, 2)).clip(max=1e18))
        bursts_s = shared(tuple(shared_bursts(noisy_or_cut_s)), united(noisy_s, _JOINED_S))
        for spec in self._specs:
            bursts = [(1, *span_s) for span_s in without(bursts_s, spec.cuts_s)]
            if len(rest := bursts[_MOST_FINDINGS - 1 :]) > 1:
                bursts[_MOST_FINDINGS - 1 :] = [(len(rest), rest[0][1], rest[-1][2])]
            for count, start_s, end_s in bursts:
                extent = f"for {end_s - start_s:.1f} s" if count == 1 else f"in {count} further bursts"
                message = (
                    f"Noise appears on all channels at once {extent}, as from ignition, a radio or the "
                    "supply. It counts as cycles, so the life is too short."
                )
                found = [Finding("noise_burst", message, "warning", spec.name, start_s, end_s)]
                yield from spec.cleaning.reviewed(found) if spec.cleaning else found
