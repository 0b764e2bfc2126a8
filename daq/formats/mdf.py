"""ASAM MDF 2, 3 and 4, through asammdf."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq.formats import adapting
from daq.formats.isolation import Contents, Reader, Signal
from daq.options import ReadOptions
from daq.recording import Channel, Recording

_TIME_SYNC = 1  # a master may also be an angle, a distance or an index
_PLAIN_READING: dict[str, Any] = {"process_bus_logging": False, "use_display_names": False}


def matches(head: bytes) -> bool:
    return head[:8] in (b"MDF     ", b"UnFinMF ") and head[8:9] in (b"2", b"3", b"4")


def open_file(path: Path, options: ReadOptions) -> Recording:
    return Reader("mdf", "MDF", "asammdf", "asammdf", load).open(path, options)


def _valid_samples(signal: Any) -> NDArray:
    invalid = signal.invalidation_bits
    return (
        signal.samples if invalid is None or not invalid.any() else np.where(invalid, np.nan, signal.samples)
    )


def _load_group(mdf: Any, number: int, contents: Contents, skipped: list[str]) -> None:
    group, master = mdf.groups[number], mdf.masters_db.get(number)
    wanted = [(None, number, index) for index in range(len(group.channels)) if index != master]
    signals = mdf.select(wanted, copy_master=False, ignore_value2text_conversions=True) if wanted else []
    timed = master is not None and getattr(group.channels[master], "sync_type", _TIME_SYNC) == _TIME_SYNC
    stamps = signals[0].timestamps if timed and signals else None
    factor = adapting.seconds_per(mdf.get_channel_unit(group=number, index=master)) if timed else None
    name = getattr(group.channel_group, "acq_name", "") or f"group {number + 1}"
    for signal in signals:
        if signal.samples.ndim != 1 or signal.samples.dtype.kind not in "biuf":
            skipped.append(signal.name)
        elif not adapting.is_clock(signal.name, signal.unit, signal.samples):
            channel = Channel(signal.name, signal.unit)
            contents.signals.append(Signal(channel, _valid_samples(signal), stamps, factor or 1.0, name))
    if signals and (found := len(signals[0].samples)) < (stated := group.channel_group.cycles_nr):
        contents.findings.append(adapting.cut_short(f"{name} has {found} of its {stated} records"))


def load(path: Path, options: ReadOptions) -> Contents:
    from asammdf import MDF

    contents, skipped = Contents(), list[str]()
    with path.open("rb") as file:
        if unfinished := file.read(8).startswith(b"UnFinMF"):
            contents.findings.append(
                adapting.cut_short("the logger did not close it, so its end may be missing")
            )
        # Given a name, asammdf goes by its ending; but only then does it mend an unfinished file, in a copy.
        with MDF(path if unfinished else file, **_PLAIN_READING) as mdf:
            for number in range(len(mdf.groups)):
                _load_group(mdf, number, contents, skipped)
    contents.findings += adapting.left_out(skipped, "being text, arrays or bus frames")
    return contents
