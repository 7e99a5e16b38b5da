"""What an aspect needs to take its changes out of a record."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves, label_text, time_axis
from curvebreak.estimates.shrinkage import shrunk_fit
from curvebreak.numerics.regressors import regressors_of


class Reported(Protocol):
    """These fields of a ``Change``."""

    @property
    def index(self) -> int: ...
    @property
    def date(self) -> dt.date | None: ...
    @property
    def abrupt(self) -> bool | None: ...
    @property
    def ratio(self) -> float | None: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class Changed:
    """A record, and the significant changes that were found in it.

    Attributes:
        curves: All of it, with any curves that the background did not cover.
        rows: Those that were tested. The indices of changes and outliers count these.
        rest: Their values, less the background.
        drifts: Whether the mean also moves gradually.
        scaled: Whether the columns are in different units.
    """

    curves: Curves
    rows: Integers
    rest: Floats
    changes: Sequence[Reported]
    outliers: Sequence[int]
    drifts: bool
    scaled: bool

    @property
    def times(self) -> Floats:
        return time_axis(self.curves).steps

    def fitted(self, regressors: Floats, *beside: Floats) -> Floats:
        """What these regressors, given for every curve, add to the record."""
        ordinary = np.delete(np.arange(len(self.rows)), list(self.outliers))
        rows, curves = self.rows[ordinary], self.curves
        if self.scaled and not curves.variables:  # such columns are no curve, to be smoothed along
            curves = replace(curves, ordered=False)
        others = regressors_of(*(each[rows] for each in beside))
        return regressors @ shrunk_fit(curves, self.rest[ordinary], regressors[rows], others)


@dataclass(frozen=True, eq=False)
class Correction:
    """What to add to the record, and that in words.

    Attributes:
        segments: For steps, the segment of each value. One may begin at any point of a curve.
        stretch: For a change of scale, how much more is added to each curve for each unit more.
    """

    added: Floats
    notes: Sequence[str]
    segments: Integers | None = None
    stretch: Floats | None = None


def along_path(curves: Curves, taken: Floats, note: str) -> Correction:
    """A correction that differs from curve to curve is told by its start."""
    first = label_text(curves.labels[0])
    start = f"Subtracted {amount(curves, taken[0])} from the first curve, {first}."
    return Correction(-taken, [note, start])


def amount(curves: Curves, taken: Floats) -> str:
    if curves.variables:
        means = (f"{taken[each.columns].mean():.3g} ({each.name})" for each in curves.variables)
        return f"on average {', '.join(means)}"
    mean, low, high = (f"{value + 0:.3g}" for value in (taken.mean(), taken.min(), taken.max()))
    return mean if low == high else f"{mean} on average ({low} to {high} along the curve)"
