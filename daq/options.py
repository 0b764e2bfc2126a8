"""What a user can tell a reader that the file does not."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

Word = Literal["u16le", "u16be", "s16le", "s16be"]
TimeUnit = Literal["s", "ms", "us", "ns", "min", "h"]
SECONDS_PER = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a reader is told about a file. Whatever is None is worked out from the file.

    Parameters
    ----------
    rate_hz : float, optional
        The sample rate in Hz. It overrides the file's header and time stamps.
    channel_count : int, optional
        The number of channels in a logger dump, or in a capture of the words or dataq protocol.
    word : {"u16le", "u16be", "s16le", "s16be"}, optional
        The 16-bit words of a dump: unsigned or signed, little-endian or big-endian.
    header_bytes : int, optional
        The number of bytes before the first sample of a dump.
    join : bool
        Read a folder of dumps as one record, and not as separate runs.
    encoding : str, optional
        The encoding of a text file, such as "cp1251".
    separator : str, optional
        The character between cells, or "tab", "space" or "none".
    decimal : {".", ","}, optional
        The decimal mark.
    date_order : {"dmy", "mdy"}, optional
        Whether the day or the month comes first in dates.
    time_column : str, optional
        The column that holds time: its name, its number from 1, or "none" to read it as a signal.
    time_unit : {"s", "ms", "us", "ns", "min", "h"}, optional
        The unit of numeric time stamps.
    invalid_value : float, optional
        The number that marks an invalid sample. NaN turns off the search for markers such as -9999.
    table : str, optional
        A sheet, a further table, a MAT variable or a run in a folder: its name, or its number from 1.
    """

    rate_hz: float | None = None
    channel_count: int | None = None
    word: Word | None = None
    header_bytes: int | None = None
    join: bool = False
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    time_column: str | None = None
    time_unit: TimeUnit | None = None
    invalid_value: float | None = None
    table: str | None = None

    def __post_init__(self) -> None:
        # Every reader may count on text here, and on one spelling of "none".
        if self.table is not None:
            object.__setattr__(self, "table", str(self.table))
        if self.time_column is not None:
            column = str(self.time_column)
            object.__setattr__(self, "time_column", "none" if column.lower() == "none" else column)
        if self.rate_hz is not None and not (math.isfinite(self.rate_hz) and self.rate_hz > 0):
            raise ValueError(f"the sample rate is {self.rate_hz} Hz. Give a rate above zero.")
        if self.channel_count is not None and self.channel_count < 1:
            raise ValueError(f"the channel count is {self.channel_count}. Give 1 or more.")
        if self.word not in (None, *get_args(Word)):
            raise ValueError(f"the word layout is {self.word!r}. Give one of {', '.join(get_args(Word))}.")
        if self.header_bytes is not None and self.header_bytes < 0:
            raise ValueError(f"the header size is {self.header_bytes} bytes. Give 0 or more.")
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"the decimal mark is {self.decimal!r}. Give '.' or ','.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise ValueError(f"the date order is {self.date_order!r}. Give 'dmy' or 'mdy'.")
        if self.time_unit not in (None, *SECONDS_PER):
            raise ValueError(f"the time unit is {self.time_unit!r}. Give one of {', '.join(SECONDS_PER)}.")
