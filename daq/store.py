"""Write a recording as our Parquet store or as CSV, in bounded memory."""

import copy
import csv
import io
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats.parquet.description import KEY, Column, Description
from daq.formats.rpc3 import write_rpc3
from daq.formats.text.layout import SIMULATED_TIME
from daq.naming import unique_names
from daq.recording import Recording
from daq.spool import Progress, Series, SpooledChannel, batch_lengths, batch_rows, spooled

if TYPE_CHECKING:
    import pyarrow as pa

_FORMULA_STARTS = ("=", "+", "-", "@")
_ORIGIN = "origin_"


def _stored_type(series: Series) -> np.dtype:
    """Whole numbers are stored as integers however they arrived, because those pack far better."""
    for candidate in (np.int16, np.int32):
        if series.whole and np.iinfo(candidate).min <= series.low <= series.high <= np.iinfo(candidate).max:
            return np.dtype(candidate)
    return series.dtype


def _padded(array: "pa.Array", rows: int) -> "pa.Array":
    import pyarrow as pa

    return array if len(array) == rows else pa.concat_arrays([array, pa.nulls(rows - len(array), array.type)])


def _to_arrow(values: NDArray, dtype: np.dtype) -> "pa.Array":
    import pyarrow as pa

    if values.dtype.kind == "f" and (invalid := np.isnan(values)).any():
        return pa.array(np.where(invalid, 0, values).astype(dtype), mask=invalid)
    return pa.array(values.astype(dtype, copy=False))


def _columns(
    recording: Recording, channels: Sequence[SpooledChannel], names: dict[Series, str]
) -> Iterator[Column]:
    readings = copy.copy(recording)
    readings.forget_calibration([each.index for each in channels])
    for each in channels:
        own = readings.channels[each.index]
        time_column = names[each.times_s] if each.times_s else None
        yield Column(
            each.channel, names[each.raw], each.raw.length, time_column, own if own != each.channel else None
        )


def _describe(
    recording: Recording, channels: Sequence[SpooledChannel], names: dict[Series, str]
) -> Description:
    dropped = {channel.name for channel in recording.channels} - {each.channel.name for each in channels}
    # A store made from a store still names the first recording.
    origin = {k.removeprefix(_ORIGIN): v for k, v in recording.metadata.items() if k.startswith(_ORIGIN)}
    return Description(
        tuple(_columns(recording, channels, names)),
        origin or {"file": recording.path.name, "format": recording.format},
        recording.markers,
        tuple(finding for finding in recording.findings if finding.channel not in dropped),
        {key: value for key, value in recording.metadata.items() if not key.startswith(_ORIGIN)},
    )


def write_parquet(
    recording: Recording,
    path: str | Path,
    *,
    indices: Sequence[int] | None = None,
    progress: Progress | None = None,
) -> None:
    """Store a recording as Parquet without loss, in bounded memory.

    The file holds the raw samples with their units, rates, calibration, time stamps, markers and findings.

    Parameters
    ----------
    recording : Recording
        What to write.
    path : str or Path
        The file to write. It is written whole or not at all, and may not be the recording's own file.
        Any other file of that name, unless written from this recording, is renamed with a warning.
    indices : sequence of int, optional
        The channels' indices, from 0. By default all.
    progress : callable, optional
        Called with the share of the work done, from 0 to 1.

    Examples
    --------
    >>> import tempfile
    >>> from daq import Channel, from_arrays, open_recording
    >>> run = from_arrays([Channel("root", "MPa", 100.0, scale=0.5, offset=2048)], [[2048, 2058]])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_parquet(run, Path(folder, "run.parquet"))
    ...     open_recording(Path(folder, "run.parquet")).read()
    array([0., 5.])
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    with spooled(recording, path, indices, progress) as (channels, file):
        clocks = list(dict.fromkeys(each.times_s for each in channels if each.times_s))
        labels = unique_names([each.channel.name for each in channels] + ["time_s"] * len(clocks))
        names = dict(zip([each.raw for each in channels] + clocks, labels, strict=True))
        types = {clock: np.dtype(np.float64) for clock in clocks}
        types |= {each.raw: _stored_type(each.raw) for each in channels}
        fields = [(names[series], pa.from_numpy_dtype(dtype)) for series, dtype in types.items()]
        schema = pa.schema(fields, {KEY: _describe(recording, channels, names).to_json()})
        encodings = {
            names[series]: "BYTE_STREAM_SPLIT" if dtype.kind == "f" else "DELTA_BINARY_PACKED"
            for series, dtype in types.items()
        }
        rows, total = batch_rows(len(types)), max(series.length for series in types)
        sources = [(series.batches(rows), dtype) for series, dtype in types.items()]
        with pq.ParquetWriter(
            file,
            schema,
            compression="zstd",
            use_dictionary=False,
            column_encoding=encodings,
            write_page_checksum=True,
        ) as writer:
            for length in batch_lengths(total, rows, progress):
                arrays = [_padded(_to_arrow(next(source), dtype), length) for source, dtype in sources]
                writer.write_table(pa.Table.from_arrays(arrays, schema=schema), row_group_size=rows)


def _heading(name: str, unit: str | None) -> str:
    text = " ".join((f"{name} [{unit}]" if unit else name).splitlines())
    # A spreadsheet would run such a cell as a formula.
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def _even_times(rate_hz: float, samples: int, rows: int) -> Iterator[NDArray]:
    start = 0
    while True:
        yield np.arange(min(start, samples), min(start + rows, samples)) / rate_hz
        start += rows


def _csv_columns(
    channels: Sequence[SpooledChannel], rows: int, time_name: str
) -> list[tuple[str, Iterator[NDArray]]]:
    """The channels in their order, with a time column in front of each that starts a new time base."""
    columns: list[tuple[str, Iterator[NDArray]]] = []
    previous: object = None
    clocks = 0
    for each in channels:
        channel = each.channel
        base = each.times_s or (channel.rate_hz and (channel.rate_hz, each.raw.length))
        if base and base != previous:
            clocks += 1
            times_s = (
                each.times_s.batches(rows)
                if each.times_s
                else _even_times(channel.rate_hz or 0.0, each.raw.length, rows)
            )
            columns.append((_heading(time_name if clocks == 1 else f"time {clocks}", "s"), times_s))
        previous = base
        columns.append((_heading(channel.name, channel.unit), map(channel.to_values, each.raw.batches(rows))))
    return columns


def write_csv(
    recording: Recording,
    path: str | Path,
    *,
    indices: Sequence[int] | None = None,
    progress: Progress | None = None,
) -> None:
    """Write a recording's values as UTF-8 CSV with every digit, in bounded memory.

    Columns are headed "name [unit]", and each time base gets a column of seconds. Markers and findings
    are not written.

    Parameters
    ----------
    recording : Recording
        What to write.
    path : str or Path
        The file to write. It is written whole or not at all, and may not be the recording's own file.
        Any other file of that name, unless written from this recording, is renamed with a warning.
    indices : sequence of int, optional
        The channels' indices, from 0. By default all.
    progress : callable, optional
        Called with the share of the work done, from 0 to 1.
    """
    import pyarrow as pa
    import pyarrow.csv

    with spooled(recording, path, indices, progress) as (channels, file):
        rows = batch_rows(4 * len(channels))
        time_name = SIMULATED_TIME if recording.simulated else "time"
        headings, sources = zip(*_csv_columns(channels, rows, time_name), strict=True)
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow(headings)
        # Excel takes a file without the byte-order mark for the local code page.
        file.write(header.getvalue().encode("utf-8" if header.getvalue().isascii() else "utf-8-sig"))
        for length in batch_lengths(max(each.raw.length for each in channels), rows, progress):
            table = pa.table([_padded(pa.array(next(source)), length) for source in sources], list(headings))
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def lost_label(recording: Recording, path: Path, indices: Sequence[int]) -> list[Finding]:
    """A finding if simulated data, once written to `path`, no longer says that it is simulated."""
    write = writer_for(path)
    timed = any(recording.channels[index].rate_hz for index in indices)
    if not recording.simulated or write is write_parquet or (write is write_csv and timed):
        return []
    message = f"The data is simulated, but {path.name} has no place to say so. Parquet keeps the label."
    return [Finding("data_skipped", message)]


def writer_for(path: Path) -> Callable[..., None]:
    """The function that writes the format which the name's ending stands for."""
    writers = {".parquet": write_parquet, ".csv": write_csv, ".rsp": write_rpc3, ".rpc": write_rpc3}
    if path.suffix.lower() not in writers:
        cure = "End it in .parquet, .csv, or .rsp for RPC-III"
        raise DaqError(path, "its ending names no format that boomlife writes", cure)
    return writers[path.suffix.lower()]
