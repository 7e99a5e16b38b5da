"""Year columns that turn over in another month than January, as water years do in October."""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column
from curvebreak.ingest.times.periods import start_month


def is_water_year(column: Column) -> bool:
    return "".join(words.words_of(column.name)) in ("wy", "wateryear")


def calendar_years(
    column: Column, years: Floats, months: Floats, options: Options, notes: Notes
) -> tuple[Floats, int]:
    """The calendar year of each row, and the month in which the column's years start."""
    first = _turning_month(years, months)
    if first == 1 and is_water_year(column):
        if options.start is None:
            raise CurvebreakError(
                f"The years in {column} are water years, and the order of the rows does not show "
                "when they begin. Name the month, as in --start October."
            )
        first = start_month(options.start)
    if first == 1:
        return years, first
    notes.add(f"Took {column} as years that start in {words.MONTHS[first - 1]}.")
    return years - (months >= first), first


def _turning_month(years: Floats, months: Floats) -> int:
    """The month at which the year goes up, where the months run on without a break."""
    for order in (slice(None), slice(None, None, -1)):
        year_steps, month_steps = np.diff(years[order]), np.diff(months[order]) % 12
        turns = months[order][1:][(year_steps == 1) & (month_steps == 1)]
        runs_on = (month_steps[month_steps != 0] == 1).sum() > 0.9 * np.count_nonzero(month_steps)
        is_usual = len(turns) > np.count_nonzero(year_steps) / 2
        # In a table sorted by month and then by year, the year goes up within a month.
        if runs_on and is_usual and (turns == turns[0]).all():
            return int(turns[0])
    return 1
