"""Recognise how a table is laid out, and refuse where more than one reading is likely."""

import numpy as np

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts import long, wide
from curvebreak.ingest.layouts.tidying import tidy
from curvebreak.ingest.layouts.wide import Block
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Table
from curvebreak.ingest.times.parts import Parts, find_parts, tells_time

# Numbers after these count points. After "sensor" they would count series.
_POINT_PREFIXES = ("", "h", "he", "hr", "hour", "hour ending", "t", "x", "p", "d", "day", "m", "q")
_MANY = 12  # unnamed columns beside a date, from which on they are a curve and not variables


def draft_of(table: Table, options: Options, notes: Notes) -> Draft:
    table = tidy(table, options, notes)
    parts = find_parts(table, options)
    is_long = options.value is not None or options.position is not None or options.count
    if options.layout == "long" or (options.layout is None and is_long):
        return long.from_long(table, parts, options, notes)
    if options.value is not None:
        raise CurvebreakError(
            f"--value picks one column, so it cannot go with --layout {options.layout}."
        )
    block = wide.find_block(table, parts, options)
    layout = options.layout or _recognise(table, parts, block, options)
    if layout == "long":
        return long.from_long(table, parts, options, notes)
    read = wide.from_rows if layout == "rows" else wide.from_columns
    return read(table, parts, block, options, notes)


def _recognise(table: Table, parts: Parts, block: Block, options: Options) -> str:
    axis, first = block.axis, table.columns[0]
    if len(axis) < 2:
        return "long"
    if wide.calendar_cells(parts, axis) is not None:
        return "rows"
    is_written = axis.kind not in ("name", "count")
    if tells_time(parts):
        if axis.is_years and "date" in parts and len(table) <= 366:
            return "columns"  # the dates only stand for the days of a year
        is_series = words.has_role(axis.prefix, "identity") or _looks_like_codes(block)
        if axis.kind == "name" or is_series:
            return "long"
        is_points = is_written and axis.prefix in _POINT_PREFIXES
        return "rows" if is_points or len(axis) >= _MANY else "long"
    if not is_written and _has_repeating_key(table, parts):
        return "long"
    if "year" in parts:
        return "rows"
    is_calendar = axis.kind not in ("number", "date", "name", "count")
    if is_calendar or options.time is not None:
        return "rows"
    runs_down = first not in block.columns and words.has_role(first.name, "position")
    if runs_down or (
        parts and (axis.is_years or not is_written or axis.prefix not in _POINT_PREFIXES)
    ):
        return "columns"
    if axis.kind == "date" or axis.is_years:
        is_named = first.kind is Kind.WORD or words.has_role(first.name, "label", "identity")
        if axis.kind == "date" or not is_named:
            return "columns"
        raise _either_way(f"The columns are headed by years, and the rows by {first}")
    if _may_be_positions(table, block):
        raise _either_way(f"The numbers in {first} run in order, as positions do")
    return "rows"


def _looks_like_codes(block: Block) -> bool:
    """Whether a header of numbers lists stations or meters, which come in no order."""
    steps = np.diff(block.axis.positions)
    is_ordered = (steps > 0).all() or (steps < 0).all() or block.axis.is_count
    return block.axis.kind == "number" and (not is_ordered or block.axis.positions.min() > 1e5)


def _has_repeating_key(table: Table, parts: Parts) -> bool:
    """Whether many rows share a year or a label, so that a row cannot be a whole curve."""
    if "year" in parts:
        return parts["year"].distinct <= len(table) / 2
    is_narrow = len(table.columns) == 3 or any(
        words.has_role(column.name, "position") for column in table.columns
    )
    return is_narrow and any(1 < c.distinct <= len(table) / 2 for c in table.columns[:2])


def _may_be_positions(table: Table, block: Block) -> bool:
    first = table.columns[0]
    if len(table) < 6 or not wide.is_monotone(first) or words.names_a_key(first.name):
        return False
    if first in block.columns:  # unless the other columns drift with it
        return block.axis.kind in ("name", "count") and not wide.is_monotone(block.columns[1])
    return bool((first.loose_numbers % 1).any())


def _either_way(evidence: str) -> CurvebreakError:
    return CurvebreakError(
        f"{evidence}, so the curves could run either way. Pass --layout columns if each column is "
        "a curve, or --layout rows if each row is."
    )
