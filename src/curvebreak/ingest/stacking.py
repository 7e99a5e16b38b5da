"""The tables of several files as one, and a word about any file that does not fit."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.errors import CurvebreakError
from curvebreak.files import by_numbers
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.layouts import axes, wide
from curvebreak.ingest.notes import counted, listed, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import LINES_A_FILE, Column, Table
from curvebreak.ingest.times import stamps
from curvebreak.ingest.times.parts import find_parts

REMEDY = "To leave it out, give a pattern such as 'folder/*.csv'."


def require_alike(names: Sequence[str], forms: Sequence[Hashable], remedy: str = REMEDY) -> None:
    usual = Counter(forms).most_common(1)[0][0]
    if odd := [place for place, form in enumerate(forms) if form != usual]:
        more = f", nor do {listed([names[place] for place in odd[1:]])}" if odd[1:] else ""
        raise CurvebreakError(
            f"{names[odd[0]]} does not fit the other files{more}. It has {forms[odd[0]]}, where "
            f"{names[forms.index(usual)]} has {usual}. {remedy}"
        )


def one_table(
    tables: Sequence[Table], names: Sequence[str], options: Options
) -> tuple[Table, Options]:
    tables = [
        table.without(c for c in table.columns if not c.name and c.blank.all()) for table in tables
    ]
    parts = _parts_of(tables[0], options)
    label = None if {"date", "year"} & parts else _labels(names)
    is_timed = label is not None and bool(
        parts
        & {"year": {"month", "day of year", "week"}, "date": {"clock", "hour"}}.get(
            label.name, set()
        )
    )
    are_curves = label is not None and not is_timed and _hold_curves(tables, options)
    # An instrument may head each spectrum by the name of its sample.
    by_place = not tables[0].has_header or (are_curves and len(tables[0].columns) <= 2)
    tables = _with_same_columns(tables, names, by_place, options)
    lines = np.concatenate([t.columns[0].lines + at * LINES_A_FILE for at, t in enumerate(tables)])
    columns = [
        _one_column(each, lines, names) for each in zip(*(t.columns for t in tables), strict=True)
    ]
    sizes = [len(table) for table in tables]
    if label is not None and (is_timed or are_curves or max(sizes) == 1):
        columns.insert(
            0,
            replace(
                columns[0],
                name=label.name,
                number=0,
                cells=np.repeat(label.cells, sizes),
                unit=None,
                offsets=None,
            ),
        )
    if label is None or not are_curves:
        return Table(tuple(columns)), options
    if len(columns) == 2:
        places = np.concatenate([np.arange(1.0, size + 1) for size in sizes])
        columns.append(replace(columns[0], name="position", number=2, cells=places))
    position = options.position or columns[1 if tables[0].columns[1:] else 2].number
    if options.points is None and options.gaps != "keep":
        along = Table(tuple(columns)).find(position, "--position")
        grids = [_span(cells) for cells in np.split(along.texts(), np.cumsum(sizes)[:-1])]
        if Counter(grids).most_common(1)[0][1] > len(grids) / 2:
            require_alike(names, grids, "Leave it out, or pass --points or --gaps keep.")
    return Table(tuple(columns)), replace(
        options, time=options.time or label.name, position=position
    )


def _parts_of(table: Table, options: Options) -> set[str]:
    try:
        return set(find_parts(table, options))
    except CurvebreakError:  # at an option that names no column, which will be reported
        return set(find_parts(table, Options()))


def _span(positions: Any) -> str:
    ends = sorted([positions[0], positions[-1]], key=by_numbers)
    return f"{counted(len(positions), 'point')} from {ends[0]} to {ends[1]}"


def _labels(names: Sequence[str]) -> Column:
    """The year or the date in each name, if that is how they differ; or else the names."""
    stems = [re.sub(r"(\.[A-Za-z]\w{0,6})+$", "", name) for name in names]
    rows = np.arange(len(names))
    for title, pattern in (
        ("date", r"\d{4}([-_]?)\d\d\1\d\d(?:[T_ -]?\d{4}(?:\d\d)?)?"),
        ("year", r"(?:1[89]|20)\d\d"),
    ):
        found = [re.search(rf"(?<!\d){pattern}(?!\d)", stem) for stem in stems]
        cells = np.array([each[0] for each in found if each], dtype=object)
        if len(set(cells)) == len(names):
            column = Column(
                title, 0, np.array([re.sub(r"\D", "", x) for x in cells], dtype=object), rows
            )
            if title == "year" or stamps.is_packed_date(column):
                return column
    return Column(
        "file", 0, np.array(stems if len(set(stems)) == len(stems) else names, dtype=object), rows
    )


def _hold_curves(tables: Sequence[Table], options: Options) -> bool:
    """Whether the files go over the same positions, and do not carry on from each other."""
    if options.position is not None or options.layout or options.period:
        return options.position is not None
    first, second = (table.columns[0] for table in tables[:2])
    if len(tables[0].columns) == 1 or len(tables[0]) == 1:
        return len(tables[0]) > 1
    if wide.is_monotone(first) and second.kind is Kind.NUMBER:
        is_wide = len(tables[0].columns) > 6 and options.value is None
        one, other = first.loose_numbers, second.loose_numbers
        return not is_wide and bool(np.nanmin(other) < one.max() and one.min() < np.nanmax(other))
    return first.kind is Kind.CLOCK or axes.runs_through_calendar(first)


def _with_same_columns(
    tables: Sequence[Table], names: Sequence[str], by_place: bool, options: Options
) -> list[Table]:
    """In one order. Given --value, columns that only some files have do not matter."""
    if by_place:
        require_alike(names, [counted(len(table.columns), "column") for table in tables])
        units = (listed([c.unit or "none" for c in table.columns]) for table in tables)
        require_alike(names, [f"the units {each}" for each in units])
        return list(tables)
    keyed = [dict(zip(_keys(table), table.columns, strict=True)) for table in tables]
    shared = [key for key in keyed[0] if all(key in each for each in keyed)]
    kept = [Table(tuple(each[key] for key in shared)) for each in keyed]
    try:
        wanted = [
            tables[0].find(x.value or "", "")
            for x in options.each_value(c.name for c in tables[0].columns)
        ]
        wanted += find_parts(tables[0], options).values()
        is_enough = options.value is not None and set(wanted) <= set(kept[0].columns)
    except CurvebreakError:
        is_enough = False
    if not is_enough:
        own = ([quoted(key) for key in sorted(each) if key not in shared] for each in keyed)
        require_alike(
            names, [f"the columns {listed(x)}" if x else "only the shared columns" for x in own]
        )
    return kept


def _keys(table: Table) -> list[str]:
    """Each column's name and unit, numbered if they repeat."""
    seen: Counter[str] = Counter()
    keys = []
    for column in table.columns:
        key = words.plain(column.name)
        key += f" ({column.unit})" if column.unit and column.unit not in column.name else ""
        keys.append(key + f" {seen[key] + 1}" * bool(seen[key]))
        seen[key] += 1
    return keys


def _one_column(parts: Sequence[Column], lines: Any, names: Sequence[str]) -> Column:
    cells, offsets = [part.cells for part in parts], None
    if len({each.dtype.kind for each in cells}) > 1:
        cells = [
            np.where(
                x.blank, np.nan, x.texts() if x.cells.dtype.kind == "M" else x.cells.astype(object)
            )
            for x in parts
        ]
    elif any(part.offsets is not None for part in parts):
        offsets = np.concatenate(
            [np.full(len(x.cells), np.nan) if x.offsets is None else x.offsets for x in parts]
        )
    written = [
        (name, f"the decimal mark {part.decimal!r}")
        for name, part in zip(names, parts, strict=True)
        if part.decimal and part.cells.dtype.kind == "O" and part.kind is Kind.NUMBER
    ]
    if written:
        require_alike([name for name, _ in written], [mark for _, mark in written])
    return replace(
        parts[0],
        name=parts[0].name if len({words.plain(x.name) for x in parts}) == 1 else "",
        cells=np.concatenate(cells),
        lines=lines,
        offsets=offsets,
        decimal=next((x.decimal for x in parts if x.decimal and x.cells.dtype.kind == "O"), None),
        declared=tuple({code for part in parts for code in part.declared}),
        files=tuple(names),
    )
