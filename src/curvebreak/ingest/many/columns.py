"""A series for each column beside a table's times."""

from collections.abc import Mapping, Sequence
from typing import Any

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.layouts.choosing import layout_of
from curvebreak.ingest.layouts.tidying import tidy
from curvebreak.ingest.layouts.values import value_candidates
from curvebreak.ingest.many.batch import Batch, without
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Table, choices, combinations
from curvebreak.ingest.times.parts import find_parts, tells_time


def column_batch(
    table: Table, reading: Mapping[str, Any], notes: Notes, beside: Sequence[str] = ()
) -> Batch | None:
    """None unless the table has times, and several columns that are not the points of a curve."""
    options = Options(**reading)
    table = tidy(table, options, notes)
    parts = find_parts(table, options)
    if options.value is not None or not tells_time(parts):
        return None
    times = list(dict.fromkeys(parts.values()))
    shared = [*times, *(table.find(name, "--covariates") for name in beside)]
    columns = value_candidates(table, shared)
    if len(columns) < 2 or layout_of(table, parts, options)[0] != "long":
        return None
    if combinations(times) <= len(table) / 2:
        return None  # another column names the series
    others = [column for column in table.columns if column not in (*shared, *columns)]
    series = {column.name or column.number: Table((*shared, column)) for column in columns}
    if len(series) < len(columns):
        raise CurvebreakError(f"Some columns share a name: {choices(columns)}. Rename them.")
    notes.add(f"Each of {counted(len(columns), 'column')} is a series.")
    if others:
        notes.add(f"Ignored {counted(len(others), 'other column')}: {choices(others)}.")
    return Batch(series, without(reading, "where"))
