"""enDAQ and Slam Stick IDE recordings, through idelib."""

from pathlib import Path
from typing import Any

from daq.formats import adapting
from daq.formats.isolation import Contents, Reader, Signal
from daq.options import ReadOptions
from daq.recording import Channel, Recording

_EBML = b"\x1a\x45\xdf\xa3"


def matches(head: bytes) -> bool:
    return head.startswith(_EBML) and b"mide" in head[:64]


def open_file(path: Path, options: ReadOptions) -> Recording:
    return Reader("ide", "enDAQ IDE", "idelib", "idelib", load).open(path, options)


def _signals(sensor: Any) -> list[Signal]:
    session = sensor.getSession()
    if not len(session):
        return []
    microseconds, *rows = session.arraySlice()
    return [
        Signal(Channel(axis.name, axis.units[1]), values, microseconds, 1e-6, sensor.name)
        for axis, values in zip(sensor.subchannels, rows, strict=True)
    ]


def _ends_mid_block(dataset: Any, size: int) -> bool:
    """idelib stops at a broken block without always saying so."""
    end = 0
    for element in dataset.ebmldoc:
        end = element.payloadOffset + element.size
    return end != size


def load(path: Path, options: ReadOptions) -> Contents:
    from idelib import importer

    contents = Contents()
    with path.open("rb") as file:
        dataset = importer.openFile(file, quiet=True)
        try:
            importer.readData(dataset)
            broken = dataset.fileDamaged or _ends_mid_block(dataset, path.stat().st_size)
        except Exception:  # whatever stopped it, the blocks before are good
            dataset.fillCaches()
            broken = True
        for sensor in dataset.channels.values():
            contents.signals += _signals(sensor)
    if broken:
        contents.findings.append(adapting.cut_short("it was read up to its first broken block"))
    return contents
