"""Tables with one value a row: beside its time, or beside its curve and position."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats, Integers
from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits, regridding, sparse
from curvebreak.ingest.advice import Refusal, Repeats, offer
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.layouts import axes, labels, series
from curvebreak.ingest.layouts.axes import Axis
from curvebreak.ingest.layouts.matrix import arrange
from curvebreak.ingest.layouts.values import in_blocks, is_clockwork, own_clock, value_column
from curvebreak.ingest.measurements import measured
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column, Table, choices, combinations
from curvebreak.ingest.times import window, zones
from curvebreak.ingest.times.calendar import DAY
from curvebreak.ingest.times.folding import fold_count, fold_times
from curvebreak.ingest.times.joining import join_parts
from curvebreak.ingest.times.parts import Parts, chosen_columns, tells_time

_COUNTERS = {"position", "pos", "period", "slot", "interval"}
_UNIT_NAMES = ("unit", "units", "uom", "einheit", "unite", "unidad")


def from_long(table: Table, parts: Parts, options: Options, notes: Notes) -> Draft:
    keys = list(parts.values()) or chosen_columns(table, options)
    if options.time is None and not options.count and not {"year", "date"} & set(parts):
        keys = _curve_column(table, parts, options) or keys
    if (
        not keys
        and options.value is None
        and options.position is None
        and (options.count or 1) == 1
    ):
        keys = [*filter(None, [own_clock(table)])]
    position = None if options.count else find_position(table, parts, keys, options)
    value = value_column(table, [*keys, *([position] if position else [])], options)
    others = [column for column in table.columns if column not in (*keys, position, value)]
    _require_one_series(table, others, [*keys, *([position] if position else [])], notes)
    if others or value.name:
        notes.add(f"Values are from {value}.")
    if options.value is None and (unread := [c for c in others if c.kind is Kind.NUMBER]):
        notes.add(f"Took {choices(unread)} for times, flags or identifiers, and not for values.")
    values = measured([value], options, notes)[0]
    if position is not None:
        draft = _from_triples(parts, keys, position, values, options, notes)
    elif (options.count or 0) > 1:
        if not tells_time(parts):
            _warn_of_skips(others, notes)
        draft = _by_count(parts, values, options.count or 0, options, notes)
    elif tells_time(parts):
        stamps = join_parts(parts, options, notes)
        if options.timezone and stamps.offsets is None:
            zones.refuse_local_stamps(table, parts)
        is_yearly = options.period in (None, "year") and series.is_yearly(stamps.times)
        if (options.count or is_yearly) and not options.totals:
            draft = series.by_times(stamps.times, values, options, notes)
        else:
            draft = fold_times(stamps, values, options, notes)
    else:
        draft = series.without_times(table, parts, keys, value, values, options, notes)
    return replace(draft, name=words.split_unit(value.name)[0] or None, unit=value.unit)


def find_position(
    table: Table, parts: Parts, keys: Sequence[Column], options: Options
) -> Column | None:
    """The column that tells apart the rows of one curve, where times do not."""
    if options.position is not None:
        return table.find(options.position, "--position")
    value = None if options.value is None else table.find(options.value, "--value")
    rest = [column for column in table.columns if column not in keys and column is not value]
    if not keys or len(rest) < (1 if value else 2) or combinations(keys) > len(table) / 2:
        return None
    if named := [c for c in rest if words.has_role(c.name, "position") and c.distinct > 1]:
        return named[0]
    if tells_time(parts):
        return None  # more likely several stations than a curve for each time
    ordered = [
        column
        for column in rest
        if (column.kind is Kind.NUMBER and not words.has_role(column.name, "identity"))
        or all(words.has_role(text, "season") for text in column.sample)
        or axes.runs_through_calendar(column)
    ]
    if value is None and len(numeric := [c for c in rest if c.kind is Kind.NUMBER]) == 1:
        ordered = [column for column in ordered if column not in numeric]  # it holds the values
    fits = [column for column in ordered if combinations([*keys, column]) > 0.9 * len(table)]
    return min(fits, key=lambda column: column.distinct, default=None)


def _warn_of_skips(others: Sequence[Column], notes: Notes) -> None:
    for column in filter(is_clockwork, others[:3]):
        steps = np.diff(column.loose_numbers)
        skips = steps > 1.5 * np.median(steps) if steps.size else steps
        if skips.any() and np.isclose(steps, steps.min()).mean() > 0.8:
            notes.warn(
                f"The numbers in {column} skip ahead on {column.place(int(skips.argmax()) + 1)}. "
                "If rows are missing, counting shifts the later curves: add them with empty values."
            )


def _curve_column(table: Table, parts: Parts, options: Options) -> list[Column]:
    """The column that says which curve a row belongs to, in a table with no dates or years."""
    taken = [table.find(key, "") for key in (options.value, options.position) if key is not None]
    repeating = [
        column
        for column in table.columns
        if column not in taken
        and 1 < column.distinct <= len(table) / 2
        and not words.has_role(column.name, "position", "flag")
    ]
    if set(parts) in ({"day", "hour"}, {"day of year", "hour"}):
        return [parts.get("day") or parts["day of year"]]
    if len(table.columns) < 3 or len(parts) > 1:
        return []
    named = [column for column in repeating if words.has_role(column.name, "label", "identity")]
    if parts:
        return named[:1]
    return (named or [c for c in repeating if words.names_a_key(c.name)] or repeating)[:1]


def _require_one_series(
    table: Table, others: Sequence[Column], keys: Sequence[Column], notes: Notes
) -> None:
    rows = len(table)
    suspects = [column for column in others[:40] if 1 < column.distinct <= rows / 4]
    suspects = [column for column in suspects if column.distinct <= 30 or not column.is_fractional]
    suspects.sort(key=lambda column: (not words.has_role(column.name, "identity"), column.distinct))
    repeats = rows - combinations(keys) if suspects and keys else 0
    # It may take several, as when each network numbers its stations from 1.
    ids = [
        column for column in suspects if in_blocks(column) or words.is_only(column.name, "identity")
    ]
    is_keyed = repeats > 0 and len(ids) > 1 and rows - combinations([*keys, *ids]) < repeats / 2
    for column in suspects:
        is_identity = words.is_only(column.name, "identity", "label", "flag") and words.has_role(
            column.name, "identity"
        )
        is_identity |= column.kind is Kind.WORD and words.plain(column.name) in _UNIT_NAMES
        if not is_identity and repeats < 0.3 * rows:
            continue
        levels = list(dict.fromkeys(text.strip() for text in pd.unique(column.texts()) if text))
        shown = listed([quoted(level) for level in levels], 10)
        if len(levels) < 2:
            continue
        choose, where = table.filter_on(column, levels[0])
        left = rows - combinations([*keys, column]) if repeats else 0
        if left < repeats / 2 or (is_keyed and column in ids and left < repeats):
            as_position = "If that is the position within a curve, pass --position {}."
            raise Refusal(
                f"The table holds several series, told apart by {column}: {shown}.",
                offer(f"Choose one, as in {choose}.", where=where),
                table.offer(
                    as_position, "position", [column] * (not is_identity and column not in ids)
                ),
            )
        if is_identity:
            notes.warn(
                f"The rows differ in {column} ({shown}), so a change may be no more than a switch "
                f"of source or unit. To keep one, pass {choose}."
            )


def _by_count(parts: Parts, values: Floats, count: int, options: Options, notes: Notes) -> Draft:
    if options.start is not None or options.timezone:
        raise CurvebreakError("--start and --timezone need a --period of year, week or day.")
    if not tells_time(parts):
        draft = fold_count(values, count, notes)
    else:
        times = join_parts(parts, options, notes).times
        order = np.argsort(times, kind="stable")[: np.count_nonzero(~np.isnat(times))]
        steps = np.diff(times[order].view(np.int64))
        if len(order) < len(times) or (steps.size and np.ptp(steps) > 0.15 * np.median(steps)):
            notes.warn(
                "The times are not evenly spaced, so counting rows may shift the curves. To place "
                "each value by its time, give --period as year, week or day."
            )
        elif (
            steps.size and count in (52, 365, 366) and abs(count * np.median(steps) / DAY - 365) < 2
        ):
            notes.warn(
                f"Years do not all hold {count} values, so curves cut by count drift through the "
                "calendar. To keep them in step, pass --period year."
            )
        draft = fold_count(values[order], count, notes)
        draft = replace(draft, labels=labels.dates_as_labels(times[order][::count]))
    return draft.rows(window.labels_within(draft.labels, options, notes))


def _from_triples(
    parts: Parts,
    keys: Sequence[Column],
    position: Column,
    values: Floats,
    options: Options,
    notes: Notes,
) -> Draft:
    if not keys:
        raise Repeats("No column says which curve a row belongs to.")
    names = labels.time_labels(parts, options, notes) or labels.column_labels(keys[0])
    rows, curves = pd.factorize(np.array(names, dtype=object), sort=not isinstance(names[0], str))
    places, axis = _positions(position, rows if options.points is None else None)
    notes.add(f"Each curve is the rows that share {keys[0]}, at the positions in {position}.")
    keeps, is_numeric = options.gaps == "keep", axis.kind == "number" and not axis.is_rotated
    if keeps and is_numeric and sparse.is_sparse(len(values), len(curves), len(axis)):
        at = axis.positions[places]
        grid, matrix = sparse.on_grid(rows, at, values, len(curves), options.points, notes)
        axis = Axis("number", grid, title=axis.title)
        return arrange(matrix, curves.tolist(), axis, options, notes)
    if not keeps and options.points is None and len(values) < len(curves) * len(axis) / 2:
        points = max(2, len(values) // len(curves))
        raise Refusal(
            f"The curves are sampled at differing positions in {position}.",
            offer('To keep each where it is, pass --gaps keep (gaps="keep").', gaps="keep"),
            offer(f"To interpolate onto a common grid, pass --points {points}.", points=points),
        )
    known = ~np.isnan(values)
    cells = pd.Series(values[known]).groupby([rows[known], places[known]])
    if (spread := cells.max() - cells.min()).any():
        row, place = spread.index[int(spread.argmax())]
        raise Repeats(
            f"Curve {quoted(curves[row])} has different values at {quoted(axis.names[place])} in "
            f"{position}."
        )
    if options.points is not None and not keeps:
        at, values, rows = axis.positions[places[known]], values[known], rows[known]
        order = np.lexsort((at, rows))
        runs = np.split(order, np.searchsorted(rows[order], np.arange(1, len(curves))))
        samples = [(at[run], values[run]) for run in runs]
        grid, matrix = regridding.on_common_grid(samples, options.points, notes)
        axis = Axis("number", grid, title=axis.title)
    else:
        limits.require_cells(len(curves) * len(axis), "The curves")
        matrix = np.full((len(curves), len(axis)), np.nan)
        matrix[rows[known], places[known]] = values[known]
    return arrange(matrix, curves.tolist(), axis, options, notes)


def _positions(column: Column, curves: Integers | None) -> tuple[Integers, Axis]:
    """Each row's place on the axis, and the axis. ``curves`` lets a cycle keep its own start."""
    if column.blank.any():
        raise column.refuse(int(column.blank.argmax()), "is no position. Fill it in.")
    if column.kind is Kind.NUMBER:
        written = axes.positions_in(column)
        wraps = curves is not None and _wraps_within(curves, written)
        places, positions = pd.factorize(written, sort=not wraps)
        axis = Axis("number", positions, [f"{position:g}" for position in positions])
    else:
        places, texts = pd.factorize(column.texts())
        axis = axes.axis_of(texts.tolist())
    only_counts = words.part_of(column.name) or _COUNTERS & set(words.words_of(column.name))
    return places, replace(axis, title=None if only_counts else column.name or None)


def _wraps_within(curves: Integers, positions: Floats) -> bool:
    """Whether most curves pass the end of a cycle, as a winter does after month 12."""
    turns = np.count_nonzero((np.diff(positions) < 0) & (np.diff(curves) == 0))
    return turns > curves.max() / 2 and Axis("number", pd.unique(positions)).is_rotated
