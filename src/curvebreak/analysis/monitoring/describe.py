"""The start and the size of the change behind an alarm, in the data's units."""

from dataclasses import replace

import numpy as np

from curvebreak.analysis.monitoring.preparing import Prepared
from curvebreak.analysis.monitoring.result import Departure
from curvebreak.analysis.percents import history_has_true_zero, percent_of
from curvebreak.arrays import Floats, Integers, read_only
from curvebreak.aspects.registry import aspect_in
from curvebreak.aspects.sequential import Monitored


def departure(
    prepared: Prepared,
    monitored: Monitored,
    values: Floats,
    weights: Floats,
    watched: Floats,
    stretch: tuple[int, int],
    ordinary: Integers,
) -> Departure:
    curves, options, (start, end) = prepared.curves, prepared.options, stretch
    rows = ordinary[(start <= ordinary) & (ordinary < end)]
    difference = values[rows].mean(axis=0)
    shift = float(difference @ weights)
    found = Departure(
        index=int(prepared.rows[start]),
        first_after=curves.labels[start],
        end=int(prepared.rows[end - 1]) + 1,
        difference=read_only(difference),
        level_shift=shift,
        size=float(np.sqrt(difference**2 @ weights)),
        **monitored.describe(watched[ordinary[ordinary < prepared.rest.learnt]], watched[rows]),
    )
    if not aspect_in(options).shifts_level or options["scale"] or curves.variables:
        return found
    level = float(curves.values[rows].mean(axis=0) @ weights) - shift
    if not (curves.transform or history_has_true_zero(curves, prepared.rest.learnt)):
        return found
    return replace(found, percent=percent_of(level, shift, curves.transform))


def ordinary_rows(count: int, outliers: list[int], lags: int) -> Integers:
    """All but the outliers, and the rows after them that they enter."""
    spoilt = [row + lag for row in outliers for lag in range(lags + 1)]
    return np.setdiff1d(np.arange(count), spoilt).astype(np.int64)
