"""Account for every column of numbers: it is read, or set aside for a reason that is given."""

from collections.abc import Collection, Sequence

import numpy as np

from curvebreak.arrays import Floats, runs_one_way
from curvebreak.ingest.cells import words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.table import Column, Table, choices
from curvebreak.ingest.times import stamps

_EXPLAINED = ("summary", "season", "flag", "label", "identity", "position", "time")
_FEWEST = 8  # numbers, before their order or their smoothness says anything
_EDGE = 4  # stamps stand among the first or the last columns


def report_unread(
    table: Table, read: Sequence[Column], keys: Collection[Column], notes: Notes
) -> None:
    """Name the columns that a wide table does not use, and warn of any that looks like the rest."""
    used = {*read, *keys}
    unread = [column for column in table.columns if column not in used]
    if unread:
        notes.add(f"Ignored {counted(len(unread), 'other column')}: {choices(unread)}.")
    unexplained = [
        column
        for column in unread
        if column.kind is Kind.NUMBER
        and column.distinct > 1
        and not (words.has_role(column.name, *_EXPLAINED) or words.part_of(column.name))
    ]
    first, last = read[0].number - 1, read[-1].number + (len(read) == 11)  # a month is lacking
    if among := [column for column in unexplained if first <= column.number <= last]:
        notes.warn(f"The name of {among[0]} does not fit those around it, so it was left out.")
    elif 2 * sum(column.is_measured for column in unexplained) >= len(read):
        notes.warn(
            f"Only {counted(len(read), 'column')} made the curves, and {len(unexplained):,} more "
            f"hold numbers, from {unexplained[0]} on. If they belong, name them like the others."
        )


def stamps_among(columns: Sequence[Column]) -> list[Column]:
    """The columns that tell the time or count the rows, where each row is taken for a curve."""
    if len(columns) < 3 or len(columns[0].cells) < _FEWEST:
        return []
    edges = list(dict.fromkeys([*columns[:_EDGE], *columns[-_EDGE:]]))
    ticking = [column for column in edges if _ticks(column)]
    return ticking if 2 * len(ticking) <= len(edges) else []


def _ticks(column: Column) -> bool:
    if column.kind is not Kind.NUMBER or not runs_one_way(column.loose_numbers):
        return False
    steps = np.abs(np.diff(column.loose_numbers))
    is_even = np.mean(np.abs(steps / np.median(steps) - 1) < 0.02) > 0.8
    is_unix = column.loose_numbers.min() > 1e8 and stamps.counts_time(column)
    return bool(is_even or is_unix) or stamps.is_packed_date(column)


def second_axes(curves: Floats, grid: Floats) -> list[int]:
    """Which "curves" only give the grid again, or in another unit: wavenumbers for wavelengths."""
    if len(grid) < _FEWEST or len(curves) < 3 or not runs_one_way(grid):
        return []
    signs = np.sign(np.diff(curves, axis=1))
    suspects = np.flatnonzero(np.abs(signs.sum(axis=1)) == len(grid) - 1)
    if not 0 < len(suspects) <= len(curves) / 2:
        return []
    with np.errstate(all="ignore"):
        forms = [form for form in (grid, 1 / grid, np.log(grid)) if np.isfinite(form).all()]
        return [
            row
            for row in suspects.tolist()
            if any(abs(np.corrcoef(curves[row], form)[0, 1]) > 1 - 1e-6 for form in forms)
        ]
