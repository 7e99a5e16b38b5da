"""The mean curve: the scores are their own series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers, Mask, weighted
from curvebreak.aspects.correction import Changed, Correction, Reported, along_path, amount
from curvebreak.aspects.protocol import Aspect, Watched
from curvebreak.aspects.sequential import Monitored
from curvebreak.calendars.points import point_time, point_times
from curvebreak.curves import Curves, label_text
from curvebreak.numerics.regressors import regressors_of, spline_columns

_MOST_BENDS = 8


def summary(record: Watched) -> Floats:
    """Each curve's average."""
    return weighted(record.values, record.projection.weights)


def correct(changed: Changed) -> Correction:
    """Bring every segment to the last. A drift gets a path, as stairs would leave teeth."""
    curves, rows, changes = changed.curves, changed.rows, changed.changes
    stepped = [change for change in changes if change.abrupt or not changed.drifts]
    firsts = [int(rows[change.index]) for change in stepped]
    by_row = np.searchsorted(firsts, np.arange(len(curves)), "right")[:, None]
    steps = (by_row == np.arange(len(firsts))).astype(np.float64)
    segments = _segments(curves, by_row, stepped)
    halved = np.flatnonzero((segments != by_row).any(axis=1)[rows])
    changed = replace(changed, outliers=sorted({*changed.outliers, *halved.tolist()}))
    if changed.drifts:
        size = min(2 + len(changes) - len(firsts), _MOST_BENDS, len(rows) // 5)
        # Steps and splines can stand in for each other, so each alone would be shrunk away.
        both = regressors_of(steps, _splines(changed, size)).columns
        taken = changed.fitted(both - both[-1])
    else:
        taken = changed.fitted(steps)
    notes = [
        f"Subtracted {amount(curves, taken[start])} from {_span(curves, segments == number)}."
        for number, start in enumerate([0, *firsts][:-1])
    ]
    if len(halved):
        levels = np.cumsum([0 * taken[0], *(taken[row] - taken[row - 1] for row in firsts)], axis=0)
        taken = taken + np.take_along_axis(levels, segments, axis=0) - levels[by_row[:, 0]]
    if changed.drifts:
        note = "Took out a smooth drift, and brought the curves to its end."
        return along_path(curves, taken, note)
    return Correction(-taken, notes, segments)


def _segments(curves: Curves, by_row: Integers, steps: Sequence[Reported]) -> Integers:
    """The segment of each value: a step begins at its date, which may lie inside a curve."""
    whole = np.broadcast_to(by_row, curves.values.shape)
    dates = np.array([step.date for step in steps if step.date], dtype="datetime64[us]")
    if not len(dates) or (times := point_times(curves)) is None:
        return whole
    segments = np.searchsorted(np.sort(dates), times, "right")
    return np.where(((segments != whole) & curves.observed).any(axis=1)[:, None], segments, whole)


def _span(curves: Curves, inside: Mask) -> str:
    """Which values these are, by their curves' labels if the curves are whole."""
    rows = np.flatnonzero(inside.any(axis=1))[[0, -1]].tolist()
    if inside[rows].all():
        return "the curves " + " to ".join(label_text(curves.labels[row]) for row in rows)
    columns = np.flatnonzero(inside[rows[0]])[0], np.flatnonzero(inside[rows[1]])[-1]
    times = (point_time(curves, row, column) for row, column in zip(rows, columns, strict=True))
    return "the values of " + " to ".join(map(label_text, times))


def _splines(changed: Changed, size: int) -> Floats:
    """Laid on the tested curves, and level beyond them."""
    tested = changed.times[changed.rows]
    splines = regressors_of(spline_columns(tested, size)).columns
    return np.column_stack([np.interp(changed.times, tested, column) for column in splines.T])


ASPECT = Aspect(
    name="mean",
    subject="the mean curve",
    transform=lambda scores, known: (scores, known),
    summary=summary,
    is_level=True,
    correct=correct,
    monitored=Monitored(
        transform=lambda scores: scores,
        summary=lambda curves, weights: curves.values @ weights,
        summary_name="Level less prediction",
        shortest=3,
    ),
)
