"""Recognise how a table is laid out, and refuse where more than one reading is likely."""

import numpy as np

from curvebreak.arrays import runs_one_way
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.advice import Refusal, Remedy, Repeats, offer
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.cells.years import years_in
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts import axes, long, wide
from curvebreak.ingest.layouts.tidying import counts_rows, tidy, without_summary_positions
from curvebreak.ingest.layouts.values import own_clock
from curvebreak.ingest.layouts.wide import Block
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column, Table
from curvebreak.ingest.times.parts import Parts, find_parts, tells_time

# Numbers after these count points. After "sensor" they would count series.
_POINT_PREFIXES = {
    *("", "x", "t", "v", "p", "pt", "point", "value", "col", "column", "bin"),
    *(
        "h",
        "he",
        "hh",
        "hr",
        "hour",
        "hour ending",
        "hora",
        "heure",
        "stunde",
        "interval",
        "period",
    ),
    *("d", "day", "dia", "tag", "m", "month", "q", "w", "wl", "nm", "age", "depth"),
}
_CYCLES = {  # the rows that each part of a date takes to go once round
    "hour": (24,),
    "month": (12, 365, 366),
    "week": (52, 53),
    "day of year": (365, 366),
}
_SPELLS = ("period", "interval", "shift", "slot")  # of a curve, or a whole one
_MANY = 12  # unnamed columns beside a date, from which on they are a curve and not variables


def draft_of(table: Table, options: Options, notes: Notes) -> Draft:
    table = without_summary_positions(tidy(table, options, notes), notes)
    table = _stood_up(table, options, notes)
    parts = find_parts(table, options)
    try:
        return _in_its_layout(table, parts, options, notes)
    except Repeats as repeats:
        raise _told_apart(repeats, table, parts) from None


def _in_its_layout(table: Table, parts: Parts, options: Options, notes: Notes) -> Draft:
    layout, block = layout_of(table, parts, options)
    if layout == "long":
        return long.from_long(table, parts, options, notes)
    if options.value is not None:
        raise CurvebreakError(
            f"--value picks one column, so it cannot go with --layout {options.layout}."
        )
    read = wide.from_rows if layout == "rows" else wide.from_columns
    return read(table, parts, block or wide.find_block(table, parts, options), options, notes)


def _told_apart(repeats: Repeats, table: Table, parts: Parts) -> Refusal:
    """The refusal, with each way in which another column might tell the rows apart."""
    times = [column for column in table.columns[:12] if column in parts.values()]
    others = [
        column
        for column in table.columns[:12]
        if column not in times
        and column.distinct > 1
        and not column.is_fractional
        and (column.kind is Kind.WORD or column.distinct <= len(table) / 2)
    ]
    filters = (table.filter_on(column, column.sample[0]) for column in others[:4])
    lists = (
        ",".join(c.name if c.name.isalpha() else str(c.number) for c in (*times, column))
        for column in others[:4]
        if times
    )
    return Refusal(
        repeats.cause,
        Remedy(
            "To keep one series, pass {}.", {typed: {"where": where} for typed, where in filters}
        ),
        Remedy(
            "To tell the time by more columns, pass {}.",
            {f"--time {x}": {"time": x} for x in lists},
        ),
        table.offer(
            "To place the values within a curve, pass --position {}.", "position", others[:4]
        ),
        otherwise="Each value needs a time or a label of its own: add it, or remove the repeats.",
    )


def _stood_up(table: Table, options: Options, notes: Notes) -> Table:
    """A single row under dates or years is one series: as a column of times and one of values."""
    is_free = options.layout != "rows" and options.time is None and options.value is None
    if len(table) > 1 or not is_free:
        return table
    axis, places = axes.find_axis([column.name for column in table.columns]) or (None, [])
    if axis is None or len(axis) < 3 or not (axis.kind == "date" or axis.is_years):
        return table
    notes.add("Took the one row as a series, with its times from the header.")
    row = [table.columns[place] for place in places]
    lines = np.array([column.number for column in row])
    values = np.array([column.cells[0] for column in row], dtype=object)
    times = axis.positions if axis.is_years else np.array(axis.names, dtype=object)
    return Table(
        (
            Column("year" if axis.is_years else "time", 0, times, lines, "column"),
            Column("", 2, values, lines, "column", decimal=row[0].decimal),
        )
    )


def layout_of(table: Table, parts: Parts, options: Options) -> tuple[str, Block | None]:
    """The layout, and the block of numbers if it had to be found to tell."""
    if options.layout is not None:
        return options.layout, None
    if options.value is not None or options.position is not None or options.count:
        return "long", None
    block = wide.find_block(table, parts, options)
    return _recognise(table, parts, block, options), block


def _recognise(table: Table, parts: Parts, block: Block, options: Options) -> str:
    axis = block.axis
    if len(axis) < 2:
        return "long"
    if len(table.columns) == 2 and len(table) > 5 and counts_rows(table.columns[0]):
        return "long"
    if not parts.keys() & {*_CYCLES, "date"} and own_clock(table):
        return "long"
    if wide.holds_days(parts, axis):
        return "rows"
    if tells_time(parts):
        return _beside_times(table, parts, block)
    if axis.kind in ("name", "count") and _has_repeating_key(table, parts):
        return "long"
    if "year" in parts or axis.is_calendar or options.time is not None:
        return "rows"
    return _without_times(table, parts, block)


def _beside_times(table: Table, parts: Parts, block: Block) -> str:
    """Are the columns beside a date the points of a curve, or separate series?"""
    axis = block.axis
    if axis.is_years and "date" in parts and len(table) <= 366:
        if not _goes_round(table):
            raise _either_way("The columns are headed by years, and the rows by dates")
        return "columns"  # the dates only stand for the days of a year
    if axis.kind == "count":
        return "rows" if len(axis) >= _MANY else "long"
    is_points = axis.kind != "name" and axis.prefix in _POINT_PREFIXES
    if axis.prefix in ("t", "p") and len(axis) < _MANY:
        is_points = False  # as likely a few thermometers or pressure gauges
    return "rows" if is_points and not _looks_like_codes(block) else "long"


def _without_times(table: Table, parts: Parts, block: Block) -> str:
    """Does the first column label the curves, or give the positions within them?"""
    axis, first = block.axis, table.columns[0]
    is_key = first not in block.columns
    if is_key and words.plain(first.name) in _SPELLS:
        if years_in(first.sample):
            return "rows"
        if axis.kind == "number" and not axis.prefix and not axis.is_years:
            raise _either_way(f"The columns are numbered, and {first} may number the curves")
    if axis.kind == "date" or (is_key and words.has_role(first.name, "position")):
        return "columns"
    if is_key and first.kind is Kind.NUMBER and words.is_only(axis.prefix, "label"):
        return "columns"  # trial1, trial2, ... name curves
    if axis.is_years:
        is_label = first.kind is Kind.WORD or words.has_role(first.name, "label", "identity")
        is_label |= words.has_role(first.name, "time") and not _goes_round(table)
        if not parts and is_label and not axes.runs_through_calendar(first):
            raise _either_way(f"The columns are headed by years, and the rows by {first}")
        return "columns"
    if any(part == "clock" or len(table) in _CYCLES.get(part, ()) for part in parts):
        if axis.kind == "number" and axis.prefix in _POINT_PREFIXES:
            raise _either_way(f"The columns are numbered, and {first} runs through a day or a year")
        return "columns"
    if _may_be_positions(table, block):
        raise _either_way(f"The numbers in {first} run in order, as positions do")
    return "rows"


def _goes_round(table: Table) -> bool:
    """Whether there is a row for each hour of a day, or each month, week or day of a year."""
    return any(len(table) in lengths for lengths in _CYCLES.values())


def _looks_like_codes(block: Block) -> bool:
    """Whether a header of numbers lists stations or meters, which come in no order."""
    is_counted = block.axis.is_count or block.axis.is_rotated
    is_ordered = runs_one_way(block.axis.positions) or is_counted
    return block.axis.kind == "number" and (not is_ordered or block.axis.positions.min() > 1e5)


def _has_repeating_key(table: Table, parts: Parts) -> bool:
    """Whether many rows share a year or a label, so that a row cannot be a whole curve."""
    if "year" in parts:
        return parts["year"].distinct <= len(table) / 2
    if not table.has_header and len(table.columns) == 3:
        curve, position = table.columns[:2]
        is_grouped = np.count_nonzero(curve.cells[1:] != curve.cells[:-1]) < curve.distinct
        if not is_grouped and curve.distinct * position.distinct > 1.1 * len(table):
            return False  # small counts repeat by chance
    is_narrow = len(table.columns) == 3 or any(
        words.has_role(column.name, "position") for column in table.columns
    )
    return is_narrow and any(1 < c.distinct <= len(table) / 2 for c in table.columns[:2])


def _may_be_positions(table: Table, block: Block) -> bool:
    first = table.columns[0]
    if len(table) < 6 or not wide.is_monotone(first):
        return False
    if words.plain(words.split_unit(first.name)[0]) in ("t", "time"):
        return block.axis.prefix not in _POINT_PREFIXES
    if words.names_a_key(first.name):
        return False
    if first in block.columns:  # unless the other columns drift with it
        return block.axis.kind in ("name", "count") and not wide.is_monotone(block.columns[1])
    return bool((first.loose_numbers % 1).any())


def _either_way(evidence: str) -> Refusal:
    return Refusal(
        f"{evidence}, so the curves could run either way.",
        offer("Pass --layout columns if each column is a curve.", layout="columns"),
        offer("Pass --layout rows if each row is a curve.", layout="rows"),
    )
