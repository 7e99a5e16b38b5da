"""The rows of a long table, regrouped by series in a nameless scratch file."""

import os
import pickle
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from curvebreak.arrays import Integers
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.many import pieces
from curvebreak.ingest.table import Column, Table

_Rows = tuple[Table, Integers]  # and the number of each row's series


class Shelf:
    """Holds one block of neighbouring series in memory. A table in one piece never leaves it."""

    def __init__(self) -> None:
        self._held: _Rows | None = None
        self._file: IO[bytes] | None = None
        self._stored: list[int] = []
        self._counts = np.zeros(0, dtype=np.int64)
        self._block_of = np.zeros(0, dtype=np.int64)
        self._blocks: dict[int, list[int]] = {}
        self._block = 0
        self._rows: Mapping[Any, Any] = {}

    def add(self, table: Table, series: Integers) -> None:
        if self._held is not None:
            self._stored.append(self._store(self._held))
        self._held = table, series
        counts = np.bincount(series, minlength=len(self._counts))
        counts[: len(self._counts)] += self._counts
        self._counts = counts

    def arrange(self) -> None:
        """Call this after the last piece."""
        assert self._held is not None
        if not self._stored:
            self._block_of = np.zeros_like(self._counts)
            self._hold(0, [self._held])
            return
        cells = self._counts * len(self._held[0].columns)
        self._block_of = (np.cumsum(cells) - cells) // pieces.CELLS
        self._stored.append(self._store(self._held))
        for table, series in map(self._load, self._stored):
            for block, rows in _grouped(self._block_of[series]).items():
                part = table.take(rows), series[rows]
                self._blocks.setdefault(block, []).append(self._store(part))
        self._held, self._block = None, -1

    def table(self, series: int) -> Table:
        if (block := int(self._block_of[series])) != self._block:
            self._held = None  # never hold two blocks
            self._hold(block, [*map(self._load, self._blocks[block])])
        assert self._held is not None
        return self._held[0].take(self._rows[series])

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _hold(self, block: int, parts: Sequence[_Rows]) -> None:
        columns = zip(*(table.columns for table, _ in parts), strict=True)
        series = np.concatenate([series for _, series in parts])
        self._held = Table(tuple(map(_joined, columns))), series
        self._block, self._rows = block, _grouped(series)

    def _store(self, rows: _Rows) -> int:
        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            offset = self._file.seek(0, os.SEEK_END)
            pickle.dump(rows, self._file)
            self._file.flush()
        except OSError as error:
            raise CurvebreakError(
                f"Cannot sort the table by series on disk: {error.strerror or error}. Point TMPDIR "
                "at a folder with more room."
            ) from error
        return offset

    def _load(self, offset: int) -> _Rows:
        assert self._file is not None
        self._file.seek(offset)
        rows: _Rows = pickle.load(self._file)  # only this object ever wrote to the file
        return rows


class Shelved(Mapping[Any, Table]):
    def __init__(self, shelf: Shelf, names: Sequence[Any]) -> None:
        self._shelf, self._numbers = shelf, {name: number for number, name in enumerate(names)}

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._numbers)

    def __getitem__(self, name: Any) -> Table:
        return self._shelf.table(self._numbers[name])


def _grouped(numbers: Integers) -> dict[Any, Any]:
    return dict(pd.Series(numbers).groupby(numbers).indices)


def _joined(parts: Sequence[Column]) -> Column:
    if len(parts) == 1:
        return parts[0]
    lines = np.concatenate([part.lines for part in parts])
    if len({(part.cells.dtype.kind, part.offsets is None) for part in parts}) > 1:
        cells = np.concatenate([_as_objects(part) for part in parts])
        return replace(parts[0], cells=cells, lines=lines, offsets=None)
    offsets = [part.offsets for part in parts if part.offsets is not None]
    cells = np.concatenate([part.cells for part in parts])
    return replace(
        parts[0], cells=cells, lines=lines, offsets=np.concatenate(offsets) if offsets else None
    )


def _as_objects(column: Column) -> Any:
    """For a column in which another piece has text, as one odd cell makes it."""
    if column.cells.dtype.kind != "M":
        return column.cells.astype(object)
    texts = np.datetime_as_string(column.cells, "auto" if column.offsets is None else "s")
    texts = texts.astype(object)
    if column.offsets is not None:
        minutes = np.nan_to_num(column.offsets).astype(int).tolist()
        texts += [f"{'+-'[m < 0]}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in minutes]
    return np.where(column.blank, np.nan, texts)
