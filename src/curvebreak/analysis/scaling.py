"""Columns in different units: put them on one scale, or say that they need it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curvebreak.arrays import Floats, chunks
from curvebreak.curves import Curves
from curvebreak.numerics.bases import BasisOption, Projection, projection_for
from curvebreak.numerics.robust import local_deviation

_MOST_NAMED = 64  # more columns than this are the points of a curve
_HUNDREDFOLD = 80  # as a sample may show it


@dataclass(frozen=True, eq=False)
class Scaled(Projection):
    """A basis for the columns divided by their spreads."""

    spreads: Floats

    def coefficients(self, curves: Floats) -> Floats:
        return super().coefficients(curves / self.spreads)

    def curves(self, coefficients: Floats) -> Floats:
        return super().curves(coefficients) * self.spreads


def scaled_projection(curves: Curves, basis: BasisOption) -> Scaled:
    separate = len(curves.grid) <= _MOST_NAMED or not curves.ordered
    plain = projection_for(curves, basis or ("none" if separate and not curves.variables else None))
    spreads = _spreads(curves)
    return Scaled(plain.basis, plain.weights, plain.functions, np.where(spreads, spreads, 1))


def unit_warnings(curves: Curves) -> Iterator[str]:
    short = curves.period is None and len(curves.grid) <= _MOST_NAMED
    if not (short or curves.variables or not curves.ordered):
        return
    spreads = _spreads(curves)
    spreads = spreads[spreads > 1e-14 * spreads.max()]
    if spreads.size and (ratio := spreads.max() / spreads.min()) > _HUNDREDFOLD:
        yield (
            f"The {'variables' if curves.variables else 'columns'} differ {ratio:,.0f}-fold in "
            "their spread, so a change in the smallest would go unseen. If they are in different "
            "units, use scale=True (--scale)."
        )


def _spreads(curves: Curves) -> Floats:
    """One for each column, and the same throughout a variable."""
    spreads = np.empty(len(curves.grid))
    for columns in chunks(len(spreads), len(curves)):
        spreads[columns] = local_deviation(curves.values[:, columns].astype(np.float64))
    for variable in curves.variables:
        spreads[variable.columns] = spreads[variable.columns].mean()
    return spreads
