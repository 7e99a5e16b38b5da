"""Recognise which kind of input holds the series."""

import dataclasses
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.files import PathLike
from curvebreak.ingest.foreign import familiar, is_frame, is_xarray
from curvebreak.ingest.formats import frames
from curvebreak.ingest.formats.netcdf import open_netcdf
from curvebreak.ingest.loading import is_file, load_source
from curvebreak.ingest.many import pieces
from curvebreak.ingest.many.batch import Batch
from curvebreak.ingest.many.columns import column_batch
from curvebreak.ingest.many.grid_cells import grid_batch
from curvebreak.ingest.many.long_tables import file_batch, frame_batch, streamed_batch
from curvebreak.ingest.notes import Notes, listed
from curvebreak.ingest.options import Key, Options
from curvebreak.ingest.sources import long_text, open_source, parquet_parts
from curvebreak.ingest.table import Table

_GLIMPSE = 1 << 16


def checked_reading(given: Mapping[str, Any], call: str = "screen") -> dict[str, Any]:
    """The reading options that say something. A bad one stops the run, and not every series."""
    defaults = {field.name: field.default for field in dataclasses.fields(Options)}
    if unknown := sorted(given.keys() - defaults.keys()):
        raise CurvebreakError(
            f"{call} has no option {unknown[0]!r}. Beside its own, such as rng and alpha, it "
            f"takes those of read: {listed(list(defaults), len(defaults))}."
        )
    reading: dict[str, Any] = {
        name: tuple(option) if isinstance(option, Iterator) else option
        for name, option in given.items()
        if option is not defaults[name]
    }
    Options(**reading)
    return reading


@contextmanager
def open_batch(
    data: Any,
    ids: tuple[Key, ...],
    reading: Mapping[str, Any],
    notes: Notes,
    beside: tuple[str, ...] = (),
) -> Iterator[Batch]:
    """The series in ``data``, whose columns ``beside`` are none. A file stays open meanwhile."""
    data = familiar(data)
    with ExitStack() as stack:
        if is_xarray(data):
            yield grid_batch(data, ids, reading, notes)
        elif is_frame(data) and ids:
            yield frame_batch(data, ids, reading, notes)
        elif is_frame(data) and (
            batch := column_batch(frames.table_of(data), reading, notes, beside)
        ):
            yield batch
        elif is_file(data) and not _is_folder_of_series(data, ids):
            yield _in_one_file(data, ids, reading, notes, beside, stack)
        elif ids:
            raise CurvebreakError(
                "--id splits one long table or one grid, and this input is neither. Leave it "
                "out, or join the tables into one."
            )
        else:
            yield Batch(_named(data), reading)


def named_files(paths: Iterable[PathLike]) -> dict[str, Path]:
    """Files by their names less the suffix, or by as much of their paths as tells them apart."""
    files = [file for path in paths for file in _files_at(path)]
    names = [file.stem for file in files]
    if len(set(names)) < len(files):
        whole = [Path(os.path.normpath(file.absolute())) for file in files]
        root = os.path.commonpath([file.parent for file in whole])
        names = [file.relative_to(root).as_posix() for file in whole]
    named: dict[str, Path] = {}
    for name, file in zip(names, files, strict=True):
        if name in named:
            raise CurvebreakError(f"{file} is given twice. Give each file once.")
        named[name] = file
    return named


def _in_one_file(
    file: Any,
    ids: tuple[Key, ...],
    reading: Mapping[str, Any],
    notes: Notes,
    beside: tuple[str, ...],
    stack: ExitStack,
) -> Batch:
    if ids and _is_path(file) and "sheet" not in reading:
        with long_text(Path(file).expanduser(), 2 * pieces.BYTES) as stream:
            parts = stream and pieces.of_text(stream, ids, Options(**reading), notes)
            if parts and (batch := streamed_batch(parts, ids, reading, notes, stack)):
                return batch
    source = open_source(file, reading.get("sheet"), notes)
    if source.format == "netcdf":
        return grid_batch(stack.enter_context(open_netcdf(source, notes)), ids, reading, notes)
    if ids:
        return file_batch(source, ids, reading, notes, stack)
    table = load_source(source, Options(**reading), notes)
    if isinstance(table, Table) and (batch := column_batch(table, reading, notes, beside)):
        return batch
    raise CurvebreakError(
        f"{source.name} is one table. If it holds many series, name the column that tells them "
        "apart with --id. If it holds one, use detect, or give the other files too."
    )


def _is_folder_of_series(data: Any, ids: tuple[Key, ...]) -> bool:
    """A folder of Parquet files is one table if it is partitioned, or --id is to split it."""
    if not (_is_path(data) and (folder := Path(data).expanduser()).is_dir()):
        return False
    parts = parquet_parts(folder) if ids or any(folder.glob("*=*/")) else []
    return not parts


def _named(data: Any) -> Mapping[Any, Any] | Iterable[Any]:
    if isinstance(data, Mapping):
        return data
    if _is_path(data):
        return named_files([data])
    if is_frame(data):
        raise CurvebreakError(
            "Name the column that tells the table's series apart, with id=. If instead each "
            "column is a series, pass dict(table)."
        )
    if isinstance(data, Curves) or getattr(data, "ndim", 1) == 2:
        raise CurvebreakError("This is one series, so use detect. To screen many, give a mapping.")
    if not isinstance(data, Iterable):
        raise CurvebreakError(
            f"Cannot find series in this {type(data).__name__}. Give a mapping from names to "
            "series, (name, series) pairs, files, a long table with id=, or a grid."
        )
    rest = iter(data)
    first = list(islice(rest, 1))
    items = chain(first, rest)
    return named_files(items) if first and _is_path(first[0]) else items


def _files_at(given: Any) -> list[Path]:
    if not _is_path(given):
        raise CurvebreakError(
            f"A {type(given).__name__} is among the files. To mix kinds of series, give a mapping."
        )
    path = Path(given).expanduser()
    try:
        if not path.is_dir():
            return [path]
        return sorted(filter(_may_hold_a_series, path.iterdir()))
    except OSError as error:
        raise CurvebreakError(f"Cannot list {path}: {error.strerror}. Check the name.") from None


def _may_hold_a_series(file: Path) -> bool:
    """Not hidden, and not what an earlier screening wrote into this folder."""
    if file.is_dir() or file.name[0] == "." or file.suffix.lower() in (".png", ".svg", ".pdf"):
        return False
    with suppress(OSError), file.open("rb") as stream:  # its own row will report an error
        ends = stream.read(_GLIMPSE)
        if file.suffix.lower() == ".parquet":  # which names its columns at the end
            stream.seek(max(0, file.stat().st_size - _GLIMPSE))
            ends = stream.read()
        is_checkpoint = re.match(rb'{"format":\d+,"kind":"screening"', ends)
        return not (is_checkpoint or (b"qvalue" in ends and b"earliest_after" in ends))
    return True


def _is_path(data: Any) -> bool:
    return isinstance(data, str | os.PathLike)
