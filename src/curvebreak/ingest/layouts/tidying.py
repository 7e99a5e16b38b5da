"""Drop the rows and columns of a table that hold no data, or that the user does not want."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from curvebreak.arrays import Mask
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import numbers, words
from curvebreak.ingest.cells.kinds import VALUES, Kind
from curvebreak.ingest.notes import Notes, counted, listed, quoted
from curvebreak.ingest.options import Key, Options
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times.clocks import with_colons

_NO_NAME = re.compile(r"Unnamed: \d+")  # what pandas calls a column that had none
_MANY_ROWS = 100_000  # no table this long was laid out for people, with subtotals


def tidy(table: Table, options: Options, notes: Notes) -> Table:
    table = Table(
        tuple(replace(c, name="") if _NO_NAME.fullmatch(c.name) else c for c in table.columns)
    )
    table = _keep(table, ~_empty_rows(table))
    table = _keep(table, ~_repeated_headers(table, notes))
    table = _keep(table, ~_summary_rows(table, notes))
    table = table.without(_padding(table))
    front = [*_unpacked(table.columns[0]), *table.columns[1:10]]
    table = Table((*map(with_colons, front), *table.columns[10:]))
    if len(table.columns) > 2 and _is_saved_index(table):
        notes.add("Ignored the first column, which only numbers the rows.")
        table = table.without(table.columns[:1])
    for name, wanted in (options.where or {}).items():
        table = _where(table, name, wanted, notes)
    return table


def without_summary_positions(table: Table, notes: Notes) -> Table:
    """A long table without the rows that have Annual for a month, or All ages for an age."""
    for column in table.columns[:8]:
        is_position = words.part_of(column.name) or words.is_only(column.name, "position")
        if column.cells.dtype.kind == "O" and (is_position or "age" in words.words_of(column.name)):
            levels = pd.unique(column.cells)
            found = [x for x in levels if _is_summary(x) or re.match(r"(?i)\s*all\b", str(x))]
            if not 0 < len(found) < len(levels) / 2:
                continue
            summary = pd.Series(column.cells).isin(found).to_numpy()
            if (summary & ~_titles(table)).any():
                notes.add(f"Skipped the rows with {listed([*map(quoted, found)])} in {column}.")
                return without_summary_positions(_keep(table, ~summary), notes)
    return table


def counts_rows(column: Column) -> bool:
    """Whether each cell is one more than the last."""
    return column.kind is Kind.NUMBER and bool((np.diff(column.loose_numbers) == 1).all())


def _unpacked(column: Column) -> list[Column]:
    """Eurostat packs several keys into the first column, under a name like unit,geo\\time."""
    keys, slash, _ = column.name.partition("\\")
    names = keys.split(",")
    if not slash or column.cells.dtype.kind != "O":
        return [column]
    rows = [text.split(",") for text in column.texts()]
    if any(len(row) != len(names) for row in rows):
        return [column]
    cells = np.array(rows, dtype=object).T
    return [replace(column, name=name, cells=own) for name, own in zip(names, cells, strict=True)]


def _keep(table: Table, rows: Mask) -> Table:
    if not rows.any():
        raise CurvebreakError("The table has no rows of data. Export it again.")
    return table if rows.all() else table.take(rows)


def _empty_rows(table: Table) -> Mask:
    empty = np.ones(len(table), dtype=bool)
    for column in table.columns:
        empty &= column.blank
    # In a single column an empty row is a missing value, and the rest must keep their places.
    return empty & (len(table.columns) > 1)


def _repeated_headers(table: Table, notes: Notes) -> Mask:
    """Files that were joined end to end, or printed in pages."""
    repeated = np.zeros(len(table), dtype=bool)
    for column in table.columns[:10]:
        if column.name and column.cells.dtype.kind == "O" and column.kind in VALUES:
            repeated = np.asarray(column.cells == column.name) & (
                not numbers.is_number(column.name)
            )
            break
    if repeated.any():
        notes.add(f"Skipped {counted(int(repeated.sum()), 'repeat')} of the header.")
    return repeated


def _summary_rows(table: Table, notes: Notes) -> Mask:
    """Rows with a word such as Total where the others have a label."""
    summary = np.zeros(len(table), dtype=bool)
    first = table.columns[0]
    # Among names, a total stands at the foot. Among dates or years it may stand anywhere.
    is_key = first.kind is Kind.DATE or (first.kind is Kind.NUMBER and words.part_of(first.name))
    if is_key and first.cells.dtype.kind == "O" and len(table) < _MANY_ROWS:
        summary = np.array([_is_summary(cell) for cell in first.cells])
        summary &= ~_titles(table)
        for name in dict.fromkeys(first.cells[summary]):
            notes.add(f"Skipped the summary row {quoted(name)}.")
    texts = [column for column in table.columns[:3] if column.cells.dtype.kind == "O"]
    for row in range(len(table) - 1, max(0, len(table) - 12), -1):
        names = [
            cell
            for column in texts
            if _is_summary(cell := column.cells[row])
            and np.count_nonzero(column.cells == cell) == 1
        ]
        if not names:
            break
        summary[row] = True
        notes.add(f"Skipped the summary row {quoted(names[0])}.")
    return summary


def _titles(table: Table) -> Mask:
    """Rows with nothing after their first cell: a word there heads another table."""
    return np.asarray(np.all([column.blank for column in table.columns[1:]], axis=0))


def _is_summary(cell: object) -> bool:
    return isinstance(cell, str) and not re.search(r"\d", cell) and words.is_only(cell, "summary")


def _padding(table: Table) -> list[Column]:
    """Empty columns without a name. Between numbers and with no header, one may be a gap."""
    used = [place for place, column in enumerate(table.columns) if not column.blank.all()]
    return [
        column
        for place, column in enumerate(table.columns)
        if not column.name
        and column.blank.all()
        and (table.has_header or len(used) < 12 or not used[0] < place < used[-1])
    ]


def _is_saved_index(table: Table) -> bool:
    """Whether the first column numbers the rows, beside a column that labels them better."""
    first, others = table.columns[0], table.columns[1:]
    is_nameless = words.plain(first.name) in ("", "index", "x", "row", "no", "#")
    if not (table.has_header and is_nameless and first.kind is Kind.NUMBER):
        return False
    has_key = any(c.kind is not Kind.NUMBER or words.names_a_key(c.name) for c in others[:20])
    has_key = has_key or (len(others) == 3 and others[0].distinct <= len(table) / 2)
    values = first.loose_numbers
    is_filtered = (
        not first.name and first.distinct == len(table) and (values == values.round()).all()
    )
    return has_key and bool(np.nanmin(values) < 1000) and (counts_rows(first) or bool(is_filtered))


def _where(table: Table, name: Key, wanted: object, notes: Notes) -> Table:
    column, text = table.find(name, "--where"), label_text(wanted).strip()
    codes, levels = pd.factorize(column.exact_texts())
    number = numbers.to_number(text)
    is_padded = re.fullmatch(r"0\d+", text) and not words.part_of(column.name)  # an id, as 007 is
    fits = [level.strip() == text for level in levels]
    if not any(fits):
        fits = [words.plain(level) == words.plain(text) for level in levels]
    if not any(fits) and number is not None and abs(number) < numbers.EXACT and not is_padded:
        fits = [numbers.to_number(level) == number for level in levels]
        if sum(fits) > 1 and all(level.strip().isdecimal() for level in levels[fits]):
            fits = []  # 7 could be 07 or 007
    if not any(fits):
        raise CurvebreakError(
            f"No row has {quoted(text)} in {column}. Give --where one of: "
            f"{listed([repr(level.strip()) for level in levels], 20)}."
        )
    rows = np.array(fits)[codes]
    notes.add(f"Kept the {counted(int(rows.sum()), 'row')} with {quoted(text)} in {column}.")
    return table.take(rows)
