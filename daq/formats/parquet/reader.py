"""Stream a Parquet file's columns, a row group at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from boomcore.findings import Finding
from daq.errors import DaqError
from daq.formats import adapting
from daq.formats.parquet import description
from daq.formats.parquet.description import Description
from daq.formats.parquet.foreign import TimeScale, describe_table, is_number, to_numpy
from daq.memory import BLOCK_SAMPLES, as_samples
from daq.options import ReadOptions
from daq.recording import Block, Recording

_NAME = "Parquet"
_VALUES_AT_A_TIME = 1 << 20


def _open(path: Path) -> pq.ParquetFile:
    return pq.ParquetFile(path, page_checksum_verification=True, pre_buffer=False, buffer_size=1 << 18)


class ParquetRecording(Recording):
    def __init__(
        self, path: Path, contents: Description, options: ReadOptions, clocks: Mapping[str, TimeScale]
    ) -> None:
        channels = adapting.checked(path, [each.channel for each in contents.columns])
        metadata = {**contents.metadata, **{f"origin_{key}": value for key, value in contents.origin.items()}}
        super().__init__(
            path, "parquet", channels, contents.findings, contents.markers, metadata, options=options
        )
        self._columns, self._clocks, self._invalid_value = contents.columns, clocks, options.invalid_value
        self._uncalibrated = tuple(each.uncalibrated or each.channel for each in contents.columns)
        if unrated := [
            i for i, each in enumerate(self._columns) if each.time_column and not each.channel.rate_hz
        ]:
            self._estimate_rates(next(self._read_blocks(unrated), Block({})))

    @property
    def findings(self) -> tuple[Finding, ...]:
        # The stored findings include those about the time stamps, which reading finds again.
        # An older release may have worded their cure differently.
        unique = {replace(f, message=f.message.partition(". Give ")[0]): f for f in super().findings}
        return tuple(unique.values())

    def _batches(self, names: list[str]) -> Iterator[tuple[pa.RecordBatch | None, int]]:
        """Batches with their lengths; None stands for rows that fail their checksum or do not decode."""
        rows = min(BLOCK_SAMPLES, max(1024, _VALUES_AT_A_TIME // len(names)))
        with adapting.refusing_damage(self.path, _NAME), _open(self.path) as file:
            for group in range(file.num_row_groups):
                left = file.metadata.row_group(group).num_rows
                try:
                    for batch in file.iter_batches(rows, [group], names, use_threads=False):
                        left -= len(batch)
                        yield batch, len(batch)
                except (OSError, pa.ArrowException):
                    pass
                for start in range(0, left, rows):
                    yield None, min(rows, left - start)

    def _block(self, batch: pa.RecordBatch | None, lengths: Mapping[int, int], progress: float) -> Block:
        raw: dict[int, NDArray] = {}
        times_s: dict[int, NDArray[np.float64]] = {}
        stamps: dict[str, NDArray[np.float64]] = {}
        for index, length in lengths.items():
            column = self._columns[index]
            if batch is None and column.time_column:
                continue  # the stamps on either side show the hole as a gap
            values = np.full(length, np.nan) if batch is None else to_numpy(batch[column.column][:length])
            raw[index] = as_samples(values, self._invalid_value)
            if batch is not None and (name := column.time_column):
                if name not in stamps:
                    stamps[name] = self._clocks.get(name, TimeScale()).seconds(batch[name][:length])
                times_s[index] = stamps[name]
        return Block(raw, times_s, progress)

    def _read_blocks(self, indices: Sequence[int]) -> Iterator[Block]:
        columns = {index: self._columns[index] for index in indices}
        names = dict.fromkeys(name for each in columns.values() for name in (each.column, each.time_column))
        total = max((each.samples for each in columns.values()), default=0)
        done = lost = 0
        for batch, rows in self._batches([name for name in names if name is not None]) if total else ():
            lengths = {
                i: min(rows, each.samples - done) for i, each in columns.items() if each.samples > done
            }
            lost += max(lengths.values()) if batch is None else 0
            done += rows
            yield self._block(batch, lengths, min(1.0, done / total))
            if done >= total:
                break
        lost += max(0, total - done)
        if lost == total > 0:
            raise adapting.damaged(self.path, _NAME, "none of its rows can be decoded")
        if lost:
            self._reading_findings.append(adapting.cut_short(f"{lost} of {total} rows are unreadable"))


def _as_stored(contents: Description, file: pq.ParquetFile) -> bool:
    """False once another program has dropped rows or columns but kept our description."""
    numeric = {field.name for field in file.schema_arrow if is_number(field.type)}
    wanted = {
        name for each in contents.columns for name in (each.column, each.time_column) if name is not None
    }
    return wanted <= numeric and file.metadata.num_rows == max(
        (c.samples for c in contents.columns), default=0
    )


def open_parquet(path: Path, options: ReadOptions) -> Recording:
    with adapting.refusing_damage(path, _NAME), _open(path) as file:
        text = (file.metadata.metadata or {}).get(description.KEY)
        if text is None:
            contents, clocks = describe_table(path, file, options)
            return ParquetRecording(path, contents, options, clocks)
        contents = description.parse(path, text)
        if not _as_stored(contents, file):
            raise DaqError(
                path,
                "its rows or columns no longer match the description that boomlife stored with them",
                "Convert the original again, or save the edited table without its 'boomlife' metadata",
            )
    return ParquetRecording(path, contents, options, {})
