"""Parse whole lines at speed, or decline if anything in them is out of the ordinary."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from daq.formats.text.cells import SPACES, decoded, split_cells
from daq.formats.text.layout import Layout, Rows
from daq.formats.text.source import count_lines

_MAX_STAMP_BYTES = 64


def parse_with_arrow(data: bytes, layout: Layout) -> Rows | None:
    """None sends the lines to the line parser, which alone decides what an odd line means."""
    numbers, stamps = layout.indices("number"), layout.written
    marks = {layout.columns[index].decimal or "." for index in numbers}
    if len(marks) != 1 or layout.separator in marks:
        return None
    if layout.separator == SPACES:
        data = _single_spaced(data)
    first_line = data[:65536].lstrip(b"\r\n").split(b"\n", 1)[0].split(b"\r", 1)[0]
    width = len(split_cells(decoded(first_line), layout.separator))
    if not max(numbers + stamps) < width <= len(layout.columns) + 1:
        return None
    types = {index: pa.null() for index in [*layout.indices("empty"), len(layout.columns)] if index < width}
    types |= dict.fromkeys(numbers, pa.float64()) | dict.fromkeys(stamps, pa.binary())
    try:
        table = _read(data, layout, width, types, marks.pop())
    except pa.ArrowInvalid:
        return None
    if (len(types) < width or layout.labels) and _may_hide_rows(data, table.num_rows):
        return None
    return _rows(table, layout)


def _read(data: bytes, layout: Layout, width: int, types: dict[int, Any], decimal: str) -> Any:
    return csv.read_csv(
        pa.py_buffer(data),
        csv.ReadOptions(
            column_names=list(map(str, range(width))), use_threads=False, block_size=len(data) + 1
        ),
        csv.ParseOptions(delimiter=layout.separator, quote_char='"' if b'"' in data else False),
        csv.ConvertOptions(
            column_types={str(index): kind for index, kind in types.items()},
            include_columns=list(map(str, types)),
            null_values=["", *(() if layout.blanks_absent else layout.missing_words)],
            decimal_point=decimal,
            check_utf8=False,
        ),
    )


def _may_hide_rows(data: bytes, rows: int) -> bool:
    """In a column of text, an open quote swallows the rows after it and a comment can pass for a row."""
    commented = b"#" in data and (data.startswith(b"#") or b"\n#" in data)
    return commented or (b'"' in data and count_lines(data) != rows)


def _rows(table: Any, layout: Layout) -> Rows | None:
    numbers, blanks, stamps = {}, {}, {}
    if not table.num_rows:
        return None
    for index in layout.indices("number"):
        array = _only_chunk(table, index)
        # Array.to_numpy would import pandas.
        numbers[index] = np.frombuffer(array.buffers()[1], np.float64, len(array))
        if array.null_count:
            valid = np.unpackbits(
                np.frombuffer(array.buffers()[0], np.uint8), count=len(array), bitorder="little"
            )
            blanks[index] = valid == 0
            numbers[index] = np.where(blanks[index], np.nan, numbers[index])
    for index in layout.written:
        if (cells := _fixed_width(_only_chunk(table, index))) is None:
            return None
        stamps[index] = cells
    if len(blanks) == len(numbers) and np.logical_and.reduce(list(blanks.values())).any():
        return None
    return Rows(table.num_rows, numbers, stamps, blanks)


def _only_chunk(table: Any, index: int) -> Any:
    column = table.column(str(index))
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _fixed_width(array: Any) -> NDArray[np.bytes_] | None:
    offsets = np.frombuffer(array.buffers()[1], np.int32, len(array) + 1)
    lengths = np.diff(offsets)
    width = int(lengths.max())
    if not 0 < width <= _MAX_STAMP_BYTES:
        return None
    characters = np.zeros((len(array), width), np.uint8)
    characters[np.arange(width) < lengths[:, None]] = np.frombuffer(array.buffers()[2], np.uint8, offsets[-1])
    return characters.view(f"S{width}").ravel()


def _single_spaced(data: bytes) -> bytes:
    """One space between cells, and none at the ends of a line."""
    characters = np.frombuffer(data.replace(b"\t", b" "), np.uint8)
    keep = characters != ord(" ")
    keep[1:] |= characters[:-1] > ord(" ")
    characters = characters[keep]
    trailing = (characters[:-1] == ord(" ")) & (characters[1:] < ord(" "))
    return (characters[np.append(~trailing, True)] if trailing.any() else characters).tobytes()
