"""Run a decoder over a whole connection."""

import itertools
from dataclasses import dataclass

import numpy as np

from daq.protocols import Decoder, Settings, instrument


@dataclass
class Decoded:
    raw: np.ndarray
    decoder: Decoder

    @property
    def values(self):
        columns = [each.to_values(self.raw[:, at]) for at, each in enumerate(self.decoder.channels)]
        return np.column_stack(columns).tolist()

    @property
    def names(self):
        return [channel.name for channel in self.decoder.channels]

    @property
    def findings(self):
        return {finding.kind: finding for finding in self.decoder.findings()}


def decode(protocol, *connections, cuts=(), reply=b"", silence=None, **settings):
    decoder = instrument(Settings(protocol=protocol, **settings)).decoder()
    decoder.began_in_silence = silence
    parts = []
    for data in connections:
        parts.append(decoder.begin(reply))
        edges = [0, *sorted(cuts), len(data)]
        parts += [decoder.feed(data[start:end]) for start, end in itertools.pairwise(edges)]
        parts.append(decoder.finish())
    parts = [part for part in parts if len(part)]
    return Decoded(np.concatenate(parts) if parts else np.empty((0, len(decoder.channels))), decoder)


def commands(protocol, answers=None, **settings):
    """What is sent to start the instrument, and to stop it."""
    device, sent = instrument(Settings(protocol=protocol, **settings)), []

    def send(command, *, wait_s=0.0, until=None):
        sent.append(command)
        return (answers or {}).get(command, b"")

    sent.append(device.prepare(send))
    starting, sent = sent, []
    device.stop(send)
    return [each for each in starting if each], sent
