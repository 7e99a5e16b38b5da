"""The mean curve: the scores are their own series."""

from itertools import pairwise

import numpy as np

from curvebreak.arrays import Floats, weighted
from curvebreak.aspects.correction import Changed, Correction, along_path, amount
from curvebreak.aspects.protocol import Aspect, Watched
from curvebreak.aspects.sequential import Monitored
from curvebreak.curves import label_text
from curvebreak.numerics.terms import spline_columns, terms_of

_MOST_BENDS = 8


def summary(record: Watched) -> Floats:
    """Each curve's average."""
    return weighted(record.values, record.projection.weights)


def correct(changed: Changed) -> Correction:
    """Bring every segment to the last. A drift gets a path, as stairs would leave teeth."""
    curves, rows, changes = changed.curves, changed.rows, changed.changes
    firsts = [int(rows[change.index]) for change in changes if change.abrupt or not changed.drifts]
    segments = np.searchsorted(firsts, np.arange(len(curves)), "right")
    steps = (segments[:, None] == np.arange(len(firsts))).astype(np.float64)
    if changed.drifts:
        size = min(2 + len(changes) - len(firsts), _MOST_BENDS, len(rows) // 5)
        # Steps and splines can stand in for each other, so each alone would be shrunk away.
        both = terms_of(steps, _splines(changed, size)).columns
        note = "Took out a smooth drift, and brought the curves to its end."
        return along_path(curves, changed.fitted(both - both[-1]), note)
    taken = changed.fitted(steps)
    notes = [
        f"Subtracted {amount(curves, taken[start])} from the curves "
        f"{label_text(curves.labels[start])} to {label_text(curves.labels[end - 1])}."
        for start, end in pairwise([0, *firsts])
    ]
    return Correction(-taken, notes, np.broadcast_to(segments[:, None], taken.shape))


def _splines(changed: Changed, size: int) -> Floats:
    """Laid on the tested curves, and level beyond them."""
    tested = changed.times[changed.rows]
    splines = terms_of(spline_columns(tested, size)).columns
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
