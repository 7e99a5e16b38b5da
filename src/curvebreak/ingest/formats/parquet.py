"""A Parquet file, or a folder of them that makes one table."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError, optional_library
from curvebreak.ingest import limits
from curvebreak.ingest.cells.numbers import EXACT
from curvebreak.ingest.sources import Source, parquet_parts

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def read_parquet(source: Source) -> pd.DataFrame:
    frames, cells = [], 0
    for frame in parquet_pieces(source, 1 << 24):
        frames.append(frame)
        limits.require_cells(cells := cells + frame.size, source.name)
    return _joined(frames)


def parquet_pieces(source: Source, cells: int) -> Iterator[pd.DataFrame]:
    """The table, about so many cells at a time. Folders named like year=2020 give it columns."""
    waiting: list[pd.DataFrame] = []
    count, columns = 0, None
    for part, keys in _parts(source):
        for frame in _batches(part, cells):
            frame = frame.assign(**{k: v for k, v in keys.items() if k not in frame.columns})
            columns = frame.columns if columns is None else columns
            if set(frame.columns) != set(columns):
                raise CurvebreakError(
                    f"{part.name} has other columns than the files before it, so the folder is "
                    "not one table. Give one file, or screen the folder with no --id."
                )
            waiting.append(frame if frame.columns.equals(columns) else frame[columns])
            if (count := count + frame.size) >= 0.9 * cells:
                yield _joined(waiting)
                waiting, count = [], 0
    if columns is None:
        raise CurvebreakError(f"{source.name} has no rows. Export it again.")
    if waiting:
        yield _joined(waiting)


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    if len({tuple(str(kind) for kind in f.dtypes if hasattr(kind, "tz")) for f in frames}) > 1:
        raise CurvebreakError("The files' times are in different zones. Save them in one.")
    joined = pd.concat(frames)
    index = joined.index
    is_counter = index.name is None and index.dtype.kind == "i" and index.min() == 0
    return joined.reset_index(drop=True) if is_counter else joined


def _parts(source: Source) -> Iterator[tuple[Source, dict[str, Any]]]:
    """Each file, with the values that its folders stand for. Site 007 keeps its zeros."""
    root = source.content
    if not (isinstance(root, Path) and root.is_dir()):
        yield source, {}
        return
    found = {path: _keys(path.parent.relative_to(root)) for path in parquet_parts(root)}
    pairs = {pair for keys in found.values() for pair in keys.items() if pair[1] != _NO_VALUE}
    textual = {key for key, text in pairs if not _PLAIN_INTEGER.fullmatch(text)}
    for path, keys in found.items():
        values = {
            key: np.nan if text == _NO_VALUE else text if key in textual else int(text)
            for key, text in keys.items()
        }
        yield Source(str(path), "parquet", path), values


def _keys(folders: Path) -> dict[str, str]:
    pairs = (name.partition("=") for name in folders.parts if "=" in name)
    return {unquote(key): unquote(text) for key, _, text in pairs}


def _batches(source: Source, cells: int) -> Iterator[pd.DataFrame]:
    parquet = optional_library("pyarrow.parquet", "Reading Parquet")
    import pyarrow

    options = {"buffer_size": 1 << 20, "pre_buffer": False}  # or a whole row group is held
    with source.parsing(), parquet.ParquetFile(source.opened(), **options) as file:
        # A range is stored as its ends, and fits only the whole file.
        stored = (file.schema_arrow.pandas_metadata or {}).get("index_columns") or [None]
        span, done = stored[0] if isinstance(stored[0], dict) else None, 0
        size = max(1, cells // max(1, file.metadata.num_columns))
        for batch in file.iter_batches(size, use_threads=False, use_pandas_metadata=True):
            batch.validate(full=True)
            table = pyarrow.Table.from_batches([batch])
            frame = table.to_pandas(use_threads=False, integer_object_nulls=_has_long_ids(table))
            whole = range(span["start"], span["stop"], span["step"]) if span else range(0)
            if span and len(whole) == file.metadata.num_rows:
                frame.index = pd.RangeIndex.from_range(whole[done:][: len(frame)], span["name"])
            done += len(frame)
            yield frame


def _has_long_ids(table: Any) -> bool:
    """Whether a column of integers with nulls would be rounded as floats."""
    from pyarrow import compute, types

    gappy = (
        column for column in table.columns if column.null_count and types.is_integer(column.type)
    )
    return any(abs(end or 0) >= EXACT for x in gappy for end in compute.min_max(x).as_py().values())
