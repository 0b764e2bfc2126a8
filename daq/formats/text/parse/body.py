"""Stream a table's rows: with pyarrow where the lines are plain, and line by line where they are not."""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from boomcore.findings import Finding
from daq.formats.text.layout import Layout, Rows, joined
from daq.formats.text.parse.line_parser import LineParser
from daq.formats.text.source import Chunk, Source, count_lines, last_line_end

_PIECE_BYTES = 2**15
_TAIL_BYTES = 2**13
_THREADS = min(os.cpu_count() or 1, 4)


class Body:
    """One pass over a table. With `keep_cells`, every row also comes as text."""

    def __init__(self, source: Source, layout: Layout, *, keep_cells: bool = False) -> None:
        self._source = source
        self._parser = LineParser(layout, keep_cells=keep_cells)
        self._keep_cells = keep_cells

    @property
    def further_table(self) -> int | None:
        return self._parser.further_table

    def findings(self) -> list[Finding]:
        return self._parser.anomalies.findings(self._source, self._parser.rows_read)

    def first_rows(self, size: int) -> Rows:
        """The rows in about the first `size` bytes, instead of a pass."""
        start = self._parser.layout.start
        head, whole = self._source.head(start, size)
        return self._parser.parse(head, start, last=whole)

    def rows(self) -> Iterator[tuple[Rows, float]]:
        """Rows with the share of the file that has been read."""
        for chunk, attempt, last in self._attempts():
            layout, rows = attempt.result() if attempt else (None, None)
            if last:
                rows = self._parser.parse(chunk.data, chunk.offset, last=True)
            elif rows and layout is self._parser.layout and self._parser.at_rest:
                self._parser.skip_rows(rows.count, chunk.data)
            else:
                rows = joined([self._piece(piece) for piece in _pieces(chunk)])
            yield rows, chunk.progress

    def _attempts(self) -> Iterator[tuple[Chunk, "Future[tuple[Layout, Rows | None]] | None", bool]]:
        """Chunks, each tried by the Arrow parser on another thread while those before it are used."""
        ahead: deque[tuple[Chunk, Future[tuple[Layout, Rows | None]] | None, bool]] = deque()
        parser = self._parser
        with ThreadPoolExecutor(_THREADS) as pool:
            for chunk, last in _with_tail(self._source.chunks(parser.layout.start)):
                worthwhile = not (last or self._keep_cells or parser.in_other_table)
                attempt = pool.submit(_try_arrow, chunk.data, parser.layout) if worthwhile else None
                ahead.append((chunk, attempt, last))
                if len(ahead) > _THREADS + 1:
                    yield ahead.popleft()
            yield from ahead

    def _piece(self, piece: Chunk) -> Rows:
        parser = self._parser
        if parser.at_rest and not self._keep_cells and (rows := _try_arrow(piece.data, parser.layout)[1]):
            parser.skip_rows(rows.count, piece.data)
            return rows
        header = parser.layout.header
        if parser.in_other_table and not (header and all(name.encode() in piece.data for name in header[0])):
            parser.anomalies.add("table", piece.offset, "", count_lines(piece.data))
            return parser.parse(b"", piece.offset)
        return parser.parse(piece.data, piece.offset)


def _try_arrow(data: bytes, layout: Layout) -> tuple[Layout, Rows | None]:
    from daq.formats.text.parse.arrow_parser import parse_with_arrow

    return layout, parse_with_arrow(data, layout)


def _with_tail(chunks: Iterator[Chunk]) -> Iterator[tuple[Chunk, bool]]:
    """The last lines come apart and marked, for that is where footers and cut rows are."""
    held = next(chunks, Chunk(0, b"", 1.0))
    for chunk in chunks:
        if len(chunk.data) < _TAIL_BYTES and len(held.data) < 2**22:
            held = Chunk(held.offset, held.data + chunk.data, chunk.progress)
        else:
            yield held, False
            held = chunk
    end = _record_end(held.data, len(held.data) - _TAIL_BYTES) if len(held.data) > 2 * _PIECE_BYTES else 0
    if end:
        yield Chunk(held.offset, held.data[:end], held.progress), False
    yield Chunk(held.offset + end, held.data[end:], 1.0), True


def _pieces(chunk: Chunk) -> Iterator[Chunk]:
    data, start = chunk.data, 0
    while start < len(data) or not start:
        end = _record_end(data, start + _PIECE_BYTES) if start + _PIECE_BYTES < len(data) else 0
        end = end if end > start else max(len(data), 1)
        yield Chunk(chunk.offset + start, data[start:end], chunk.progress)
        start = end


def _record_end(data: bytes, before: int) -> int:
    """A line end at which to cut, if possible not within a quoted cell."""
    end = last_line_end(data, before)
    previous = last_line_end(data, end - 1)
    quoted = previous and data.count(b'"', previous, end) % 2 and data.count(b'"', 0, end) % 2
    return previous if quoted else end
