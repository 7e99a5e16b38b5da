"""What each row of a table is called."""

from typing import Any

import numpy as np

from curvebreak.curves import label_text
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.cells.years import years_in
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column
from curvebreak.ingest.times.calendar import DAY, Times
from curvebreak.ingest.times.joining import join_parts, whole_numbers
from curvebreak.ingest.times.parts import Parts, tells_time


def time_labels(parts: Parts, options: Options, notes: Notes) -> list[Any] | None:
    """A date or a year for each row, if the table has them."""
    if tells_time(parts):
        times = join_parts(parts, options, notes).times
        _require_all(np.isnat(times), parts.get("date") or parts["year"])
        return dates_as_labels(times)
    if "year" in parts:
        if np.isnan(parts["year"].loose_numbers).any() and years_in(parts["year"].texts()):
            return column_labels(parts["year"])  # some carry a mark, such as 2010 (p)
        years = whole_numbers(parts, "year")
        _require_all(np.isnan(years), parts["year"])
        return list(years.astype(int).tolist())
    return None


def column_labels(column: Column) -> list[Any]:
    _require_all(column.blank, column)
    if column.kind is Kind.NUMBER and not np.isnan(values := column.loose_numbers).any():
        return numbers_as_labels(values)
    return [label_text(cell).strip() for cell in column.cells.tolist()]


def dates_as_labels(times: Times) -> list[Any]:
    has_clock = (times[~np.isnat(times)].view(np.int64) % DAY).any()
    return list((times if has_clock else times.astype("datetime64[D]")).tolist())


def numbers_as_labels(values: np.ndarray) -> list[Any]:
    return [int(value) if value.is_integer() else value for value in values.tolist()]


def _require_all(lacking: np.ndarray, column: Column) -> None:
    if lacking.any():
        raise column.refuse(
            int(lacking.argmax()), "leaves its curve without a label. Fill it, or remove that row."
        )
