"""A series for each value of a table's id columns."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.ingest import loading
from curvebreak.ingest.formats.parquet import read_parquet
from curvebreak.ingest.layouts.axes import find_axis
from curvebreak.ingest.layouts.tidying import tidy
from curvebreak.ingest.layouts.values import value_candidates
from curvebreak.ingest.many import pieces
from curvebreak.ingest.many.batch import Batch, without
from curvebreak.ingest.many.pieces import IrregularError, Piece, frame_piece, written_names
from curvebreak.ingest.many.shelf import Shelf, Shelved
from curvebreak.ingest.notes import Notes, counted, quoted
from curvebreak.ingest.options import Key, Options
from curvebreak.ingest.sources import Loaded, Source
from curvebreak.ingest.table import Table
from curvebreak.ingest.times.parts import find_parts

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
Ids = tuple[Key, ...]


def frame_batch(frame: pd.DataFrame, ids: Ids, reading: Mapping[str, Any], notes: Notes) -> Batch:
    return _split([frame_piece(frame)], Shelf(), ids, reading, notes)


def file_batch(
    source: Source, ids: Ids, reading: Mapping[str, Any], notes: Notes, stack: ExitStack
) -> Batch:
    if source.format == "parquet":
        batch = streamed_batch(pieces.of_parquet(source), ids, reading, notes, stack)
        return batch or frame_batch(read_parquet(source), ids, reading, notes)
    table = loading.load_source(source, Options(**reading), notes, ids)
    if isinstance(table, Loaded) and isinstance(table.objects[0], pd.DataFrame):
        return frame_batch(table.objects[0], ids, without(reading, *table.used), notes)
    if not isinstance(table, Table):
        raise CurvebreakError(f"{source.name} has no named columns for --id. Save it as a table.")
    return _split([(table, written_names)], Shelf(), ids, reading, notes)


def streamed_batch(
    parts: Iterator[Piece], ids: Ids, reading: Mapping[str, Any], notes: Notes, stack: ExitStack
) -> Batch | None:
    """None if the table has to be read whole after all."""
    before = len(notes.done), len(notes.warnings)
    try:
        return _split(parts, stack.enter_context(closing(Shelf())), ids, reading, notes)
    except IrregularError:
        del notes.done[before[0] :], notes.warnings[before[1] :]
        return None


def _split(
    parts: Iterable[Piece], shelf: Shelf, ids: Ids, reading: Mapping[str, Any], notes: Notes
) -> Batch:
    options, numbers, nameless, place = Options(**reading), dict[Any, int](), 0, ""
    variables: set[str] = set()
    for table, names_in in _tidied(parts, options, notes):
        columns = list(dict.fromkeys(table.find(key, "--id") for key in ids))
        if len(columns) == len(table.columns):
            raise CurvebreakError("--id names every column, which leaves no data. Name fewer.")
        names = pd.DataFrame({number: names_in(column) for number, column in enumerate(columns)})
        if (unnamed := names.isna().any(axis=1).to_numpy()).any():
            nameless += int(unnamed.sum())
            place = place or columns[0].place(int(unnamed.argmax()))
        keys = list(names.columns) if len(columns) > 1 else 0
        groups = names.groupby(keys, sort=False, observed=True).indices
        groups = {name: rows for name, rows in groups.items() if not unnamed[rows[0]]}
        series = np.zeros(len(table), dtype=np.int64)
        for name, rows in sorted(groups.items(), key=lambda group: group[1][0]):
            series[rows] = numbers.setdefault(name, len(numbers))
        table = table.without(columns)
        variables |= _lone_variables(table, groups.values(), options)
        shelf.add(table.take(~unnamed), series[~unnamed])
    if nameless:
        notes.warn(f"Left out {counted(nameless, 'row')} with no id, the first on {place}.")
    if len(variables) > 1:
        raise CurvebreakError(
            "The series have their values in different columns. Choose one with --value: "
            f"{', '.join(sorted(variables))}."
        )
    shelf.arrange()
    found = _with_integers(list(numbers)) if names_in is written_names else list(numbers)
    titles = tuple(column.name or "name" for column in columns)
    return Batch(Shelved(shelf, found), without(reading, "where"), titles)


def _tidied(parts: Iterable[Piece], options: Options, notes: Notes) -> Iterator[Piece]:
    """Several pieces must come out alike, and --where must keep the same text in each."""
    rest = iter(parts)
    start = list(islice(rest, 2))
    if len(start) == 1:
        yield tidy(start[0][0], options, notes), start[0][1]
        return
    styles, kept = set(), set()
    for table, names_in in chain((start.pop(0) for _ in range(2)), rest):
        table = tidy(table, replace(options, where=None), told := Notes())
        styles.add((*(column.number for column in table.columns), *told.done, *told.warnings))
        try:
            table = tidy(table, options, Notes()) if options.where else table
        except CurvebreakError:
            continue  # what is wanted may be in another piece
        kept.add(tuple(table.find(key, "--where").sample[0] for key in options.where or ()))
        if len(styles) > 1 or len(kept) > 1:
            raise IrregularError
        yield table, names_in
    if not kept:
        raise IrregularError
    notes.done += told.done
    for key, wanted in (options.where or {}).items():
        notes.add(f"Kept the rows with {quoted(wanted)} in {table.find(key, '--where')}.")


def _lone_variables(table: Table, groups: Iterable[Any], options: Options) -> set[str]:
    """The columns that are some series' only one. Each would be tested on its own variable."""
    if options.value is not None or options.layout in ("rows", "columns"):
        return set()
    columns = value_candidates(table, list(find_parts(table, options).values()))
    if len(columns) > 1 and find_axis([column.name for column in columns]) is not None:
        return set()
    filled = ([c for c in columns if not c.blank[rows].all()] for rows in groups)
    return {quoted(own[0].name or own[0].number) for own in filled if len(own) == 1}


def _with_integers(names: list[Any]) -> list[Any]:
    """Ids in a text are numbers if all of their column are plain whole numbers."""
    if names and isinstance(names[0], tuple):
        parts = (_with_integers(list(part)) for part in zip(*names, strict=True))
        return list(zip(*parts, strict=True))
    return [*map(int, names)] if all(map(_PLAIN_INTEGER.fullmatch, names)) else names
