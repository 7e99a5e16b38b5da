"""What to say of curves that were set aside: a note, or a warning if they may be a change."""

from collections.abc import Iterator, Sequence

import numpy as np

from curvebreak.arrays import runs_of
from curvebreak.curves import Curves
from curvebreak.ingest.notes import listed

_RUN = 3  # curves
_MANY, _FEWEST = 0.05, 5  # of the record, and in number
_BUNCHED = 1.63  # Kolmogorov's distance from an even spread, at the level of 1%


def outlier_notes(curves: Curves, rows: Sequence[int]) -> tuple[str, ...]:
    """``curves.notes``, and one more for any outliers."""
    if not rows:
        return curves.notes
    note = f"Outlier: {named(curves, rows)} far from the neighbouring curves, and counted neither"
    return (*curves.notes, f"{note} as a change nor in the means.")


def outlier_warnings(curves: Curves, rows: Sequence[int]) -> Iterator[str]:
    """Stray ones call for no action, since the answer does not rest on them."""
    if not rows:
        return
    if rows[-1] == len(curves) - 1:
        yield "The record ends in an outlier, which may also be the start of a change."
    places = np.array(rows)
    runs = [run for run in runs_of(places, 2) if len(run) >= _RUN]
    if runs:
        yield (
            f"Outliers in a run: {named(curves, np.concatenate(runs).tolist())} far from the rest, "
            "and were set aside. That may be an episode too brief to count as a change."
        )
    strays = np.setdiff1d(places, [row for run in runs for row in run[1:]])
    if (count := len(strays)) < _FEWEST:
        return
    unevenness = np.abs((strays + 0.5) / len(curves) - (np.arange(count) + 0.5) / count).max()
    is_bunched = (unevenness + 0.5 / count) * count**0.5 > _BUNCHED
    if is_bunched or count > _MANY * len(curves):
        yield (
            f"Outliers are {'bunched in time' if is_bunched else 'common'}: "
            f"{named(curves, rows)} far from the rest, and were set aside. A change in how often "
            "they come is not tested."
        )


def named(curves: Curves, rows: Sequence[int]) -> str:
    """As "curves 1963, 1976 lie"."""
    names = listed([curves.labels[row] for row in rows], 5)
    return f"curve {names} lies" if len(rows) == 1 else f"curves {names} lie"
