"""The calibration and zeroing that a capture carries beside its raw bytes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from boomcore.units import contradicts
from daq.recording import Channel


@dataclass(frozen=True)
class Conversion:
    """A straight-line calibration that is stored with a capture: value = scale * (reading - offset).

    Parameters
    ----------
    channel : str, int or None
        The channel's name, its number from 1, or None for all channels.
    scale : float or None
        The value of one unit of the instrument's reading. With None the readings stay as they are, and
        `offset` only says what zeroing brings them back to.
    offset : float, optional
        The reading of the unloaded gauge, in the instrument's unit.
    unit : str, optional
        The unit of the values.
    zero_span_s : (float, float), optional
        The start and end, in seconds, of a quiet span that gives the zero.
    name : str, optional
        A new name for the channel. The instrument's own name still finds it.
    reading_unit : str, optional
        The unit that the readings must have. If the instrument gives another, they stay as they are.
    """

    channel: str | int | None
    scale: float | None
    offset: float | None = None
    unit: str | None = None
    zero_span_s: tuple[float, float] | None = None
    name: str | None = None
    reading_unit: str | None = None


def find_channel(channels: Sequence[Channel], wanted: str | int) -> int | None:
    names = [channel.name for channel in channels]
    if wanted in names:
        return names.index(str(wanted))
    return int(wanted) - 1 if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names) else None


def conversion_of(
    conversions: Sequence[Conversion], channels: Sequence[Channel], index: int
) -> Conversion | None:
    fitting = (
        each for each in conversions if each.channel is None or find_channel(channels, each.channel) == index
    )
    conversion = next(fitting, None)
    if conversion and contradicts(conversion.reading_unit, channels[index].unit):
        return Conversion(conversion.channel, 1.0, name=conversion.name)
    return conversion


def as_readings(channel: Channel, conversion: Conversion | None, zero_raw: float | None) -> Channel:
    """In the instrument's unit, for another calibration to start from.

    Zeroing is kept as a correction of drift where the reading of an unloaded gauge was stated.
    """
    if zero_raw is None or conversion is None or conversion.offset is None:
        return channel
    return replace(channel, offset=zero_raw - conversion.offset / channel.scale)


def as_values(channel: Channel, conversion: Conversion | None, zero_raw: float | None) -> Channel:
    """Calibrated and zeroed, as the live view showed it."""
    if conversion:
        if conversion.scale is None:
            return as_readings(channel, conversion, zero_raw)
        offset = channel.offset + (conversion.offset or 0.0) / channel.scale
        unit = conversion.unit or (channel.unit if conversion.scale == 1 else None)
        channel = replace(channel, unit=unit, scale=channel.scale * conversion.scale, offset=offset)
    return channel if zero_raw is None else replace(channel, offset=zero_raw)
