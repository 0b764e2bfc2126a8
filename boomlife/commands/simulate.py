"""Play a simulated instrument, so that capture can be tried without hardware."""

import math
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from boomcore.findings import Finding
from boomlife.commands.options.reading import ReadingOptions
from boomlife.errors import InputError
from boomlife.live.session import stopped_by_signals
from boomlife.signals.opening import Reading
from boomlife.terminal import Outcome, is_background_job, print_err, print_out
from daq.live.programme import Programme
from daq.live.simulator import Mishaps, Simulator
from daq.live.transports import LoopbackSocket, PseudoTerminal, Transport
from daq.memory import from_arrays
from daq.protocols import INSTRUMENTS
from daq.protocols.base import ProtocolName
from daq.recording import Channel, Recording

DEFAULT_LINK = Path("/tmp/boomlife-port")
DEFAULT_SOCKET = 7391
_EXAMPLE_RATE_HZ = 200.0
_EXAMPLE_S, _MAX_EXAMPLE_FRAMES, _MAX_EXAMPLE_RATE_HZ = 600.0, 1_200_000, 100_000.0


def command(
    protocol: Annotated[ProtocolName, typer.Option("--protocol", help="What the instrument speaks.")],
    reading: ReadingOptions,
    file: Annotated[
        Path | None, typer.Argument(metavar="FILE", help="A recording to play. Default: the example sprayer.")
    ] = None,
    link: Annotated[
        Path | None, typer.Option("--link", help=f"Name of the port; default {DEFAULT_LINK}.")
    ] = None,
    socket: Annotated[
        int | None, typer.Option("--socket", help="Use this port of 127.0.0.1; 0 for any.")
    ] = None,
    duration_s: Annotated[float | None, typer.Option("--duration", help="Seconds of signal to play.")] = None,
    loop: Annotated[bool, typer.Option("--loop", help="Start FILE again when it ends.")] = False,
    noise: Annotated[float, typer.Option("--noise", help="Bursts of random bytes a second.")] = 0.0,
    every_s: Annotated[
        float | None, typer.Option("--disconnect-every", help="Seconds between unplugs.")
    ] = None,
    for_s: Annotated[float, typer.Option("--disconnect-for", help="Seconds that an unplug lasts.")] = 1.0,
    seed: Annotated[int, typer.Option("--seed", help="The seed of the example and the noise.")] = 0,
) -> Outcome:
    """Play the example sprayer or a recording as a serial instrument, while a program has its port open."""
    if duration_s is not None and not 0 < duration_s < math.inf:
        raise InputError("--duration", f"it is {duration_s} s", "Give a time above zero")
    mishaps = Mishaps(noise_per_s=noise, unplug_every_s=every_s, unplugged_s=for_s, seed=seed)
    transport, emulator = _transport(link, socket), INSTRUMENTS[protocol].emulator
    transport.plug()  # first, so that a capture started at the same moment finds it
    try:
        with stopped_by_signals(lambda: sys.exit(0)):
            recording = reading.open(file) if file else _example(reading, seed)
            programme = Programme(recording, reading.indices(recording), emulator)
            blocks = programme.blocks(loop=loop or file is None)
            device = emulator(programme.names, programme.rate_hz)
            simulator = Simulator(device, transport, blocks, mishaps)
        with stopped_by_signals(simulator.stop):
            if not is_background_job(2):  # it would write across the capture's live view
                _announce(file, protocol, transport, programme)
            simulator.play(duration_s or math.inf)
    finally:
        transport.unplug()
    counts = ("sent_frames", "played_s", "noise_bursts", "unplugs", "longest_backlog_s")
    return Outcome(
        {"port": transport.name, **{name: getattr(simulator, name) for name in counts}},
        (*recording.findings, *programme.findings, *_pace_findings(programme.rate_hz, device.rate_hz)),
        lambda: print_out(f"Sent {simulator.sent_frames} frames ({simulator.played_s:.1f} s)."),
    )


def _pace_findings(own_hz: float, played_hz: float) -> list[Finding]:
    message = (
        f"The signal has {own_hz:.6g} samples a second, but the instrument was told to send {played_hz:.6g}. "
        "Frequencies and life in hours are off by that ratio. Give both commands the same --rate."
    )
    return [] if math.isclose(own_hz, played_hz, rel_tol=0.002) else [Finding("rate_mismatch", message)]


def _transport(link: Path | None, socket: int | None) -> Transport:
    if link and socket is not None:
        raise InputError("--link and --socket", "there is only one port", "Give one of them")
    if socket is not None or (sys.platform == "win32" and not link):
        return LoopbackSocket(DEFAULT_SOCKET if socket is None else socket)
    return PseudoTerminal(link or DEFAULT_LINK)


def _example(reading: Reading, seed: int) -> Recording:
    from boomlife.example import CHANNEL_NAMES, example_counts

    rate_hz, count = reading.options.rate_hz or _EXAMPLE_RATE_HZ, reading.options.channel_count
    if (count or 0) > len(CHANNEL_NAMES) or not 1 <= rate_hz <= _MAX_EXAMPLE_RATE_HZ:
        cause = f"it has {len(CHANNEL_NAMES)} channels, at 1 Hz to 100 kHz"
        raise InputError("the example", cause, "Change --channels or --rate, or play a FILE")
    if reading.offset is not None or reading.scale is not None:
        raise InputError(
            "the example", "it is played as counts", "Give --offset and --scale to capture instead"
        )
    counts = example_counts(rate_hz, min(_EXAMPLE_S, _MAX_EXAMPLE_FRAMES / rate_hz), seed=seed)
    channels = [Channel(name, "counts", rate_hz) for name in CHANNEL_NAMES[:count]]
    return from_arrays(channels, list(counts.T[:count]), name="the example")


def _announce(file: Path | None, protocol: str, transport: Transport, programme: Programme) -> None:
    options = f"--protocol {protocol} --rate {programme.rate_hz:.10g}"
    if protocol in ("words", "dataq"):
        options += f" --channels {len(programme.names)}"
    if (programme.scale, programme.offset) != (1, 0):
        options += f" --offset {programme.offset!r} --scale {programme.scale!r}"
    print_err(
        f"Playing {file or 'the simulated example sprayer'} on {transport.name}: "
        f"{', '.join(programme.names)}. Ctrl-C stops. Record it with"
    )
    print_err(f"  boomlife capture {shlex.quote(transport.name)} {options} --simulated --out run1.cap")
