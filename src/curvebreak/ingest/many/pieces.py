"""A long table's file as pieces of bounded size, so that memory need not grow with it."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import IO, Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.formats import decoding, frames, text
from curvebreak.ingest.formats.parquet import parquet_pieces
from curvebreak.ingest.loading import known_format
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Key, Options
from curvebreak.ingest.sources import Source
from curvebreak.ingest.table import Column, Table

# Some rows, and a function that gives an id column as the user has it: a Table holds floats.
Piece = tuple[Table, Callable[[Column], Any]]

CELLS = 400_000
BYTES = 2_000_000


class IrregularError(Exception):
    """The pieces might not add up to what reading the whole file gives."""


def frame_piece(frame: pd.DataFrame, rows_before: int = 0) -> Piece:
    def names_in(column: Column) -> Any:
        rows = column.lines - rows_before
        if column.number:
            return frame.iloc[:, column.number - 1].array[rows]
        level = [str(name).strip() for name in frame.index.names].index(column.name or "None")
        return frame.index.get_level_values(level).array[rows]

    return _moved(frames.table_of(frame), rows_before), names_in


def written_names(column: Column) -> Any:
    """The ids as text: site 03062500 keeps its zero, and a meter its 18 digits."""
    codes, distinct = pd.factorize(column.exact_texts())
    return pd.array([level.strip() or None for level in distinct], dtype=object)[codes]


def of_parquet(source: Source) -> Iterator[Piece]:
    rest, count = parquet_pieces(source, CELLS), 0
    start = list(islice(rest, 2))
    index = start[0].index
    is_counter = start[1:] and index.name is None and index.dtype.kind == "i" and index.min() < 1000
    for frame in chain((start.pop(0) for _ in range(len(start))), rest):
        yield frame_piece(frame.reset_index(drop=True) if is_counter else frame, count)
        count += len(frame)


def of_text(
    stream: IO[bytes], ids: Sequence[Key], options: Options, notes: Notes
) -> Iterator[Piece]:
    """Each piece is read under the file's own header. All must be plain rows, read alike."""
    header: list[bytes] = []
    first, count = None, 0
    for lines, is_last in _stretches(stream):
        # A plain row is put at the end, so that an odd row there is not taken for a footer.
        guard, told = [] if is_last else [lines[len(lines) // 2]], Notes()
        table = _parsed(b"".join([*header, *lines, *guard]), ids, options, told)
        start, end = (table.columns[0].lines[[0, -1]] - len(header)).tolist()
        style = [(column.name, column.decimal) for column in table.columns], told
        is_alike = first is None or (style == first and not b"".join(lines[: start - 1]).strip())
        if not is_alike or b"".join([*lines, *guard][end:]).strip():
            raise IrregularError
        yield (
            _moved(table.take(np.arange(len(table) - len(guard))), count - len(header)),
            written_names,
        )
        count += len(lines)
        if first is None:
            header, first = lines[: start - 1], style
            notes.done += told.done
            notes.warnings += told.warnings
            if len(header) == 1 and table.has_header:
                options = replace(options, header=1)


def _parsed(content: bytes, ids: Sequence[Key], options: Options, notes: Notes) -> Table:
    if content.count(b'"') % 2 or b"\0" in content or known_format(content):
        raise IrregularError
    try:
        content.decode(options.encoding or "utf-8")  # a code page is guessed from the whole
        content = decoding.decode(content, "The table", options.encoding, notes)
        return text.read_text(content, options, notes, verbatim=ids)
    except (CurvebreakError, UnicodeError, LookupError):
        raise IrregularError from None


def _stretches(stream: IO[bytes]) -> Iterator[tuple[list[bytes], bool]]:
    """Lines, and whether they are the last. A few rows are hard to make out, so none are few."""

    def stretch() -> list[bytes]:
        try:
            lines = io.BytesIO(stream.read(BYTES) + stream.readline(BYTES)).readlines()
        except Exception:  # an archive is damaged, which reading it whole will say
            raise IrregularError from None
        if lines and len(lines[-1]) >= BYTES:
            raise IrregularError
        return lines

    lines = stretch()
    while lines:
        following = stretch()
        if sum(map(len, following)) < BYTES:
            lines, following = lines + following, []
        yield lines, not following
        lines = following


def _moved(table: Table, lines: int) -> Table:
    places = table.columns[0].lines + lines
    return Table(tuple(replace(column, lines=places) for column in table.columns))
