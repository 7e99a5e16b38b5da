"""Corrected data as CSV: every measurement, in its own unit, and nothing that was filled."""

import csv
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from curvebreak.analysis.results import measured
from curvebreak.arrays import Floats, chunks
from curvebreak.calendars.points import parts_of, places
from curvebreak.curves import Curves
from curvebreak.files import PathLike, atomic
from curvebreak.ingest.export import cell_text, heading
from curvebreak.originals import Measurements
from curvebreak.present.plain import printable


def write_corrected(curves: Curves, path: PathLike) -> None:
    """A row for each curve; or for each time, if the curves have no place for some measurement."""
    if (table := measured_table(curves)) is not None:
        rows = ([cell_text(x), *numbers(row)] for x, row in zip(curves.labels, table, strict=True))
        return write_rows(heading(curves), rows, path)
    found = measured.as_measured(curves) or ()
    names = [(each.name or "value") + f" ({each.unit})" * bool(each.unit) for each in found]
    return write_dated(list(zip(names, found, strict=True)), path)


def write_dated(columns: Sequence[tuple[str, Measurements]], path: PathLike) -> None:
    """A row for each time, and more where one was stamped twice, as when the clocks go back."""
    distinct = reduce(np.union1d, (each.stamps for _, each in columns))
    slots = [np.searchsorted(distinct, each.stamps) for _, each in columns]
    repeats = reduce(np.maximum, (np.bincount(own, minlength=len(distinct)) for own in slots))
    stamps, firsts = np.repeat(distinct, repeats), np.cumsum(repeats) - repeats
    places_of = [firsts[own] + np.arange(len(own)) - np.searchsorted(own, own) for own in slots]
    unit: Any = next(
        x for x in ("D", "m", "s", "us") if (stamps == stamps.astype(f"M8[{x}]")).all()
    )

    def rows() -> Iterable[list[str]]:
        for part in chunks(len(stamps), len(columns)):
            times = np.datetime_as_string(stamps[part], unit)
            table = np.full((len(times), len(columns)), np.nan)
            for column, (own, (_, read)) in enumerate(zip(places_of, columns, strict=True)):
                inside = slice(*np.searchsorted(own, [part.start, part.start + len(times)]))
                table[own[inside] - part.start, column] = read.values[inside]
            for time, row in zip(times.tolist(), table, strict=True):
                yield [time.replace("T", " "), *numbers(row)]

    write_rows(["date" if unit == "D" else "time", *(name for name, _ in columns)], rows(), path)


def measured_table(curves: Curves) -> Floats | None:
    """The measurements in the curves' shape, with NaN in holes; None if they do not all fit."""
    if (original := measured.original_of(curves)) is None:
        return observed_table(curves)
    table, count = np.full(curves.values.shape, np.nan), 0
    for number, read in enumerate(original.variables):
        where = places(curves, read.stamps, number)
        table[where.rows, where.columns] = np.where(where.inside, read.values, np.nan)
        count += len(read.values)
    fits = np.array_equal(~np.isnan(table), curves.observed) and curves.observed.sum() == count
    return table if fits else None


def observed_table(curves: Curves) -> Floats:
    parts = zip(parts_of(curves), measured.transforms_of(curves), strict=True)
    table = np.hstack([measured.in_own_unit(curves.values[:, x.columns], log) for x, log in parts])
    return np.where(curves.observed, table, np.nan)


def numbers(values: Floats) -> list[str]:
    """To 15 digits, past which a correction leaves only rounding. A hole is an empty cell."""
    return [f"{value + 0:.15g}" if value == value else "" for value in values.tolist()]


def write_rows(header: Sequence[object], rows: Iterable[Sequence[str]], path: PathLike) -> None:
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([printable(cell_text(each)) for each in header])
        writer.writerows([printable(row[0]), *row[1:]] for row in rows)
