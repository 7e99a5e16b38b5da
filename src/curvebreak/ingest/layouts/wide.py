"""Tables with a curve in each row, or in each column."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, runs_one_way
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.advice import Repeats
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts import accounting, axes, labels
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.matrix import arrange
from curvebreak.ingest.layouts.order import order_keys
from curvebreak.ingest.layouts.tidying import counts_rows
from curvebreak.ingest.measurements import measured
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column, Table, choices
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.folding import fold_times
from curvebreak.ingest.times.joining import join_parts, whole_numbers
from curvebreak.ingest.times.parts import Parts, chosen_columns
from curvebreak.ingest.times.stamps import Stamps, is_season, names_months, read_stamps

_KEYS = ("label", "identity", "position", "time")


@dataclass(frozen=True)
class Block:
    """The columns of a table that hold its numbers, and the others."""

    columns: list[Column]
    axis: Axis
    others: list[Column]


def find_block(table: Table, parts: Parts, options: Options) -> Block:
    keys = {*parts.values(), *chosen_columns(table, options)}
    if options.position is not None:
        keys.add(table.find(options.position, "--position"))
    free = [column for column in table.columns if column not in keys]
    numeric = [column for column in free if column.kind in (Kind.NUMBER, Kind.MISSING)]
    plain = [column for column in numeric if not _is_aside(column, table)]
    if table.has_header:
        axis, places = axes.find_axis([column.name for column in numeric]) or (None, [])
        rivals = sum(not words.has_role(column.name, "season") for column in plain)
        if axis and len(axis) >= max(3 if axis.prefix else 2, rivals / 2):
            # A column full of words under a month's name is an error to report, not a label.
            may_hide = not axis.prefix and any(
                axes.find_axis([column.name]) for column in _rest(free, numeric)
            )
            whole = axes.find_axis([column.name for column in free]) if may_hide else None
            axis, places = whole or (axis, places)
            chosen = [(free if whole else numeric)[place] for place in places]
            return Block(chosen, axis, _rest(free, chosen))
    elif not keys and len(plain) > 1 and (options.layout == "columns" or _counts_up(plain[0])):
        plain = plain[1:]
    elif keys:  # what stands before the time says whose data it is
        first_key = min(column.number for column in keys)
        plain = [column for column in plain if column.number > first_key] or plain
    axis = Axis.counted(len(plain), [column.name for column in plain])
    return Block(plain, axis, _rest(free, plain))


def from_rows(table: Table, parts: Parts, block: Block, options: Options, notes: Notes) -> Draft:
    if block.axis.kind in ("name", "count") and (clocks := accounting.stamps_among(block.columns)):
        notes.warn(
            f"The numbers in {choices(clocks)} rise or fall like a clock, so they were not taken "
            "as points of the curves."
        )
        rest = _rest(block.columns, clocks)
        block = Block(rest, Axis.counted(len(rest), [c.name for c in rest]), block.others)
    values = _values(block, options, notes)
    if holds_days(parts, block.axis):
        stamps = _calendar_cells(parts, block.axis, options, notes)
        notes.add("Each row holds some of the days of one year.")
        accounting.report_unread(table, block.columns, parts.values(), notes)
        return fold_times(stamps, values.ravel(), options, notes)
    names, used = labels.time_labels(parts, options, notes), []
    if names is None:
        used = (chosen_columns(table, options) or _label_columns(parts, block))[:1]
        names = labels.column_labels(used[0]) if used else list(range(1, len(table) + 1))
    elif "year" in parts and len(set(names)) < 0.9 * len(names) and order_keys(names) is None:
        raise Repeats(f"Several curves share each year in {parts['year']}.")  # a model's own years
    first, last = block.columns[0], block.columns[-1]
    notes.add(f"Each row is a curve, from {first} to {last}.")
    accounting.report_unread(table, block.columns, [*used, *parts.values()], notes)
    if (
        used
        and block.axis.kind == "number"
        and accounting.second_axes(values[:50], block.axis.positions) == [0]
    ):
        notes.warn("Left out the first row: it follows from the positions, as a second axis does.")
        values, names = values[1:], names[1:]
    if block.axis.kind == "name":
        notes.warn(
            f"The names {choices(block.columns[:3])} are not positions, so the columns were taken "
            "as evenly spaced points of one curve. To test one column alone, pass --value."
        )
    return arrange(values, names, block.axis, options, notes)


def from_columns(table: Table, parts: Parts, block: Block, options: Options, notes: Notes) -> Draft:
    used = position_columns(table, parts, block, options)
    if block.axis.kind in ("name", "count") and used and used[0] in block.columns:
        rest = block.columns[1:]
        block = Block(rest, Axis.counted(len(rest), [c.name for c in rest]), block.others)
    if options.layout is None and used and used[0].distinct == 1 < len(table):
        raise Repeats(
            f"All rows have the same label in {used[0]}, so they are no points of a curve."
        )
    values = _values(block, options, notes).T
    axis = _axis_down(used, parts, options, notes) if used else Axis.counted(len(table))
    names = _header_labels(block, options, notes)
    if block.axis.kind in ("name", "count") and (
        again := accounting.second_axes(values, axis.positions)
    ):
        notes.add(
            f"Left out {choices([block.columns[place] for place in again])}: those numbers follow "
            "from the positions, so they are a second axis and no curve."
        )
        values, names = (
            np.delete(values, again, 0),
            np.delete(np.array(names, object), again).tolist(),
        )
    notes.add(f"Each of {counted(len(values), 'column')} is a curve.")
    if options.layout is None and block.axis.kind == "date" and axis.kind == "name":
        notes.warn(
            "The rows are separate series, and were tested together as the points of a curve. To "
            "test one alone, pass --where; if this is meant, --layout columns."
        )
    accounting.report_unread(table, block.columns, [*used, *parts.values()], notes)
    return arrange(values, names, axis, options, notes)


def position_columns(table: Table, parts: Parts, block: Block, options: Options) -> list[Column]:
    """The columns that would give each row's position, if the curves ran down the columns."""
    if options.position is not None:
        return [table.find(options.position, "--position")]
    if {"month", "day"} <= set(parts):
        return [parts["month"], parts["day"]]
    if parts:
        return [next(iter(parts.values()))]
    first = table.columns[0]
    is_spare = first not in block.columns or block.axis.kind == "name"
    return [first] if is_spare and (first not in block.columns or is_monotone(first)) else []


def is_monotone(column: Column) -> bool:
    return column.kind is Kind.NUMBER and runs_one_way(column.loose_numbers)


def holds_days(parts: Parts, axis: Axis) -> bool:
    """Whether rows are months and columns their days, or the reverse."""
    has_31_days = axis.is_count and len(axis) == 31
    if "date" in parts:
        return has_31_days and names_months(parts["date"])
    if "year" not in parts or ("month" in parts) == ("day" in parts):
        return False
    if "month" in parts:
        return has_31_days
    return len(axis) == 12 and (axis.kind == "month" or axis.is_count)


def _calendar_cells(parts: Parts, axis: Axis, options: Options, notes: Notes) -> Stamps:
    """The date of each cell of a table that ``holds_days``."""
    if "day" in parts and "date" not in parts:
        year = np.nan_to_num(whole_numbers(parts, "year"), nan=-1)[:, None]
        day = np.nan_to_num(whole_numbers(parts, "day"))[:, None]
        first = int(axis.positions[0]) if axis.is_rotated else 1
        year = year - ((axis.positions >= first) & (first > 1))
        return Stamps(calendar.compose(year, axis.positions, day).ravel(), first_month=first)
    months = join_parts(parts, options, notes)
    years, month, _ = calendar.decompose(months.times.view(np.int64)[:, None])
    days = axis.positions - axis.positions.min() + 1
    return replace(months, times=calendar.compose(years, month, days).ravel())


def _is_aside(column: Column, table: Table) -> bool:
    if not column.name:
        return table.has_header
    if any(map(str.isdigit, words.split_unit(column.name)[0])):
        return words.has_role(column.name, "summary", "flag")
    return words.has_role(column.name, "summary", "flag", *_KEYS)


def _counts_up(column: Column) -> bool:
    return len(column.cells) > 4 and counts_rows(column)


def _rest(columns: Sequence[Column], taken: Sequence[Column]) -> list[Column]:
    gone = set(taken)
    return [column for column in columns if column not in gone]


def _values(block: Block, options: Options, notes: Notes) -> Floats:
    if not block.columns:
        raise CurvebreakError(
            f"None of the columns holds the points of a curve: {choices(block.others)}. "
            "Leave out --layout, and check that the values are plain numbers."
        )
    return measured(block.columns, options, notes).T


def _label_columns(parts: Parts, block: Block) -> list[Column]:
    """The columns that could label the rows, best first."""
    columns = [
        column
        for column in (*parts.values(), *block.others)
        if column.kind is not Kind.MISSING
        and not words.has_role(column.name, "summary", "flag")
        and not (words.has_role(column.name, "season") and column.kind is Kind.NUMBER)
        and (
            column.number < block.columns[0].number
            or words.names_a_key(column.name)
            or column.kind is not Kind.NUMBER
        )
    ]
    return sorted(columns, key=lambda column: (-column.distinct, column.number))


def _axis_down(columns: Sequence[Column], parts: Parts, options: Options, notes: Notes) -> Axis:
    column = columns[-1]
    if len(columns) == 2 or column is parts.get("date"):
        if len(columns) == 2:
            month, day = (np.nan_to_num(whole_numbers(parts, part)) for part in ("month", "day"))
            dates = calendar.compose(2000, month, day)
        else:
            dates = read_stamps(column, options, notes).times
        if np.isnat(dates).any():
            raise column.refuse(int(np.isnat(dates).argmax()), "is no day of the year. Correct it.")
        names = [f"{words.MONTHS[date.month - 1]} {date.day}" for date in dates.tolist()]
    elif column.kind is Kind.NUMBER:
        title = None if column in parts.values() else column.name or None
        return Axis("number", axes.positions_in(column), column.texts().tolist(), title)
    else:
        names = column.texts().tolist()
    return axes.axis_of(names)


def _header_labels(block: Block, options: Options, notes: Notes) -> list[Any]:
    axis = block.axis
    if axis.kind == "date":
        places = np.array([column.number for column in block.columns])
        header = replace(
            block.columns[0],
            name="header",
            cells=np.array(axis.names, dtype=object),
            lines=places,
            line_word="column",
        )
        if is_season(header):
            return list(axis.names)
        dates = labels.dates_as_labels(read_stamps(header, options, notes).times)
        return [date or name for date, name in zip(dates, axis.names, strict=True)]
    if axis.kind == "count" or axis.is_years or (axis.kind == "number" and not axis.prefix):
        return labels.numbers_as_labels(axis.positions)
    return list(axis.names)
