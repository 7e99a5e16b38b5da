"""The start and the size of the change behind an alarm, in the data's units."""

from dataclasses import replace

import numpy as np

from curvebreak.analysis.monitoring.posing import Posed
from curvebreak.analysis.monitoring.result import Departure
from curvebreak.arrays import Floats, Integers, read_only


def departure(
    posed: Posed,
    values: Floats,
    weights: Floats,
    watched: Floats,
    stretch: tuple[int, int],
    ordinary: Integers,
) -> Departure:
    curves, options, (start, end) = posed.curves, posed.options, stretch
    rows = ordinary[(start <= ordinary) & (ordinary < end)]
    difference = values[rows].mean(axis=0)
    shift = float(difference @ weights)
    found = Departure(
        index=int(posed.rows[start]),
        first_after=curves.labels[start],
        end=int(posed.rows[end - 1]) + 1,
        difference=read_only(difference),
        level_shift=shift,
        size=float(np.sqrt(difference**2 @ weights)),
    )
    if options["aspect"] == "variance":
        usual = watched[ordinary[ordinary < posed.rest.learnt]]
        return replace(found, ratio=float(np.sqrt(np.mean(watched[rows] ** 2) / np.mean(usual**2))))
    level = float(curves.values[rows].mean(axis=0) @ weights) - shift
    mixed = options["scale"] or curves.variables or curves.transform
    # Taking the calendar out may push an outage below zero.
    positive = level > 0 and np.quantile(curves.values[: posed.rest.learnt], 0.002) >= 0
    return replace(found, percent=100 * shift / level) if positive and not mixed else found


def ordinary_rows(count: int, wild: list[int], aspect: str) -> Integers:
    """All but the wild rows. The spread is measured by steps, so the next row is spoilt too."""
    spoilt = wild + [row + 1 for row in wild if aspect == "variance"]
    return np.setdiff1d(np.arange(count), spoilt).astype(np.int64)
