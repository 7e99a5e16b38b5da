"""A series for each value of a table's id columns."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from curvebreak.errors import CurvebreakError
from curvebreak.ingest import loading
from curvebreak.ingest.cells import numbers
from curvebreak.ingest.formats import decoding, dialect, frames, text
from curvebreak.ingest.formats.parquet import read_parquet
from curvebreak.ingest.layouts.axes import find_axis
from curvebreak.ingest.layouts.tidying import tidy
from curvebreak.ingest.layouts.values import value_candidates
from curvebreak.ingest.many.batch import Batch, without
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Key, Options
from curvebreak.ingest.sources import Source
from curvebreak.ingest.table import Column, Table, choices
from curvebreak.ingest.times.parts import find_parts

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def frame_batch(
    frame: pd.DataFrame, ids: tuple[Key, ...], reading: Mapping[str, Any], notes: Notes
) -> Batch:
    def names_in(column: Column) -> Any:
        if column.number:
            return frame.iloc[:, column.number - 1].array[column.lines]
        level = [str(name).strip() for name in frame.index.names].index(column.name or "None")
        return frame.index.get_level_values(level).array[column.lines]

    return _split(frames.table_of(frame), names_in, ids, reading, notes)


def file_batch(
    source: Source, ids: tuple[Key, ...], reading: Mapping[str, Any], notes: Notes
) -> Batch:
    options = Options(**reading)
    if source.format == "parquet":
        return frame_batch(read_parquet(source), ids, reading, notes)
    if source.format == "text" and not loading.known_format(source.content):
        content = decoding.decode(source.content, source.name, options.encoding, notes)
        table = text.read_text(content, options, notes)
        return _split(table, partial(_names, content=content), ids, reading, notes)
    table = loading.load_source(source, options, notes, ids)
    if not isinstance(table, Table):
        raise CurvebreakError(f"{source.name} has no named columns for --id. Save it as a table.")
    return _split(table, _names, ids, reading, notes)


def _split(
    table: Table,
    names_in: Callable[[Column], Any],
    ids: tuple[Key, ...],
    reading: Mapping[str, Any],
    notes: Notes,
) -> Batch:
    """``names_in`` gives an id column as the user has it; a Table holds numbers as floats."""
    table = tidy(table, Options(**reading), notes)
    columns = list(dict.fromkeys(table.find(key, "--id") for key in ids))
    if len(columns) == len(table.columns):
        raise CurvebreakError("--id names every column, which leaves no data. Name fewer.")
    names = pd.DataFrame({place: names_in(column) for place, column in enumerate(columns)})
    if (nameless := names.isna().any(axis=1).to_numpy()).any():
        notes.warn(
            f"Left out {counted(int(nameless.sum()), 'row')} with no id, the first on "
            f"{columns[0].place(int(nameless.argmax()))}."
        )
    keys = list(names.columns) if len(columns) > 1 else 0
    groups = names.groupby(keys, sort=False, observed=True).indices
    rows = {name: at for name, at in groups.items() if not nameless[at[0]]}
    table = table.without(columns)
    _require_one_variable(table, rows.values(), Options(**reading))
    series = _Groups(table, dict(sorted(rows.items(), key=lambda group: group[1][0])))
    return Batch(series, without(reading, "where"), tuple(c.name or "name" for c in columns))


def _require_one_variable(table: Table, groups: Iterable[Any], options: Options) -> None:
    """Series that each fill another column would each be tested on their own variable."""
    if options.value is not None or options.layout in ("rows", "columns"):
        return
    columns = value_candidates(table, list(find_parts(table, options).values()))
    if len(columns) > 1 and find_axis([column.name for column in columns]) is None:
        filled = ([c for c in columns if not c.blank[rows].all()] for rows in groups)
        if len({own[0] for own in filled if len(own) == 1}) > 1:
            raise CurvebreakError(
                f"The series have their values in different columns. Choose one with --value: "
                f"{choices(columns)}."
            )


class _Groups(Mapping[Any, Table]):
    def __init__(self, table: Table, rows: dict[Any, Any]) -> None:
        self._table, self._rows = table, rows

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows)

    def __getitem__(self, name: Any) -> Table:
        return self._table.take(self._rows[name])


def _names(column: Column, content: bytes | None = None) -> Any:
    """The ids as they are written: site 03062500 keeps its zero, and a meter its 18 digits."""
    texts = None
    if content is not None and (column.blank.any() or set(map(type, column.cells)) != {str}):
        texts = _as_written(column, content)
    if texts is None:
        if column.cells.dtype.kind == "f" and (rounded := np.abs(column.cells) >= 1e15).any():
            raise column.refuse(
                int(rounded.argmax()), "is too long a number to be kept exactly. Save it as text."
            )
        texts = column.texts()
    codes, distinct = pd.factorize(texts)
    levels = [level.strip() or None for level in distinct]
    if all(_PLAIN_INTEGER.fullmatch(level) for level in levels if level):
        return pd.array([level and int(level) for level in levels], dtype="Int64")[codes]
    return np.array(levels, dtype=object)[codes]


def _as_written(column: Column, content: bytes) -> NDArray[np.object_] | None:
    """The column's cells cut from their lines again, unless they then differ from the table's."""
    wanted = np.zeros(column.lines.max(), dtype=bool)
    wanted[column.lines - 1] = True
    lines = [line.decode().strip("\n") for line in compress(io.BytesIO(content), wanted)]
    delimiter, place = dialect.find_delimiter(lines[:200]), column.number - 1
    rows: Iterator[list[str]] = (dialect.split(line, delimiter) for line in lines)
    if delimiter != dialect.SPACES:  # the same, but many times faster
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        texts = np.array([row[place] if place < len(row) else "" for row in rows], dtype=object)
    except csv.Error:
        return None
    if len(texts) != len(column.cells):
        return None
    pairs = pd.DataFrame({"text": texts, "cell": column.cells}).drop_duplicates().dropna()
    return texts if all(map(_spells, pairs["text"], pairs["cell"])) else None


def _spells(written: str, cell: str | float) -> bool:
    if isinstance(cell, str):
        return written.strip() == cell.strip()
    return math.isclose(numbers.to_number(written.replace(",", ".")) or 0, cell, rel_tol=1e-14)
