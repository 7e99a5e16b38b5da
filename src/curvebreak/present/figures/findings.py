"""What a figure may show of a result: the changes that have a date, and nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.arrays import Floats, weighted
from curvebreak.aspects.protocol import Aspect
from curvebreak.aspects.registry import aspect_in
from curvebreak.curves import Curves, Variable
from curvebreak.errors import CurvebreakError
from curvebreak.numerics.bases import projection_for
from curvebreak.present.positions import position_name
from curvebreak.present.recipe import recorded_basis
from curvebreak.present.showing import (
    MOST_LANES,
    centre_name,
    dated_changes,
    mixed_units,
)

Result = Detection | Segmentation


@dataclass(frozen=True, eq=False)
class Findings:
    """The curves with any background taken out, cut at the changes that have a date.

    Attributes:
        means: A row for each segment.
        columns: Which of the result's columns these are.
        spreads: What they were divided by.
    """

    curves: Curves
    means: Floats
    overall: Floats
    weights: Floats
    result: Result | None = None
    changes: tuple[Change, ...] = ()
    columns: Any = None
    spreads: Floats | float = 1.0

    @property
    def aspect(self) -> Aspect:
        return aspect_in(self.result.settings if self.result else {})

    @property
    def mixed(self) -> bool:
        """Whether the result's columns are in different units."""
        return mixed_units(self.result) if self.result else bool(self.curves.variables)

    @property
    def centre(self) -> str:
        """What the ``means`` are."""
        return centre_name(self.result) if self.result else "mean"

    @property
    def outliers(self) -> tuple[int, ...]:
        return self.result.outliers if self.result else ()

    def segments(self) -> Iterator[tuple[int, int]]:
        edges = [0, *(change.index for change in self.changes), len(self.curves)]
        return pairwise(edges)

    def averages(self) -> Floats:
        """Each curve, averaged over its length."""
        return weighted(self.curves.values, self.weights)

    def own(self, differences: Floats) -> Floats:
        """Differences along the result's curves, in these columns and their unit."""
        chosen = differences if self.columns is None else differences[..., self.columns]
        return np.asarray(chosen / self.spreads)

    def parts(self, by_column: bool = False) -> list["Findings"]:
        """One for each unit; where those are too many, or mere points, one on a common scale."""
        data, count = self.curves, len(self.curves.grid)
        if not self.mixed:
            return [self]
        if len(data.variables) or count <= MOST_LANES:
            each = data.variables or [
                Variable(position_name(data, k), None, k, k + 1) for k in range(count)
            ]
            if len(each) <= MOST_LANES and (by_column or len(each) < count):
                return [self._part(variable) for variable in each]
        return [self.standardised()]

    def standardised(self) -> "Findings":
        """Mixed units as departures from the mean, in standard deviations."""
        if not self.mixed:
            return self
        data, departures = self.curves, self.curves.values - self.overall
        spreads = departures.std(axis=0)
        for variable in data.variables:
            spreads[variable.columns] = spreads[variable.columns].mean()
        spreads[spreads == 0] = 1
        curves = _altered(
            data,
            values=departures / spreads,
            name="standardised value",
            unit="s.d.",
            transform=None,
            ordered=data.ordered and 0 < len(data.variables) < len(data.grid),
        )
        means = (self.means - self.overall) / spreads
        return replace(self, curves=curves, means=means, overall=0 * spreads, spreads=spreads)

    def _part(self, variable: Variable) -> "Findings":
        data, columns = self.curves, variable.columns
        curves = _altered(
            data,
            values=data.values[:, columns],
            observed=data.observed[:, columns],
            grid=data.grid[columns] - variable.offset,
            grid_labels=data.grid_labels and data.grid_labels[columns],
            name=variable.name,
            unit=variable.unit,
            transform=variable.transform if data.variables else data.transform,
            variables=(),
            _original=None,
        )
        return replace(
            self,
            curves=curves,
            means=self.means[:, columns],
            overall=self.overall[columns],
            weights=self.weights[columns] / self.weights[columns].sum(),
            columns=columns,
        )


def findings(source: Result | Curves) -> Findings:
    require(source, Detection, Segmentation, Curves)
    if isinstance(source, Curves):
        mean = source.values.mean(axis=0, dtype=np.float64)
        return Findings(source, mean[None], mean, projection_for(source, None).weights)
    curves, changes = source.curves, dated_changes(source)
    if source.background:
        curves = _altered(curves, values=curves.values - source.background.values)
    cuts = [source.change.index] if isinstance(source, Detection) else list(source.indices)
    edges = np.array([0, *cuts, len(curves)])
    sizes = np.maximum(1, np.diff(edges - np.searchsorted(sorted(source.outliers), edges)))
    firsts = np.searchsorted(edges, [0, *(change.index for change in changes)])
    shares = sizes / np.repeat(np.add.reduceat(sizes, firsts), np.diff(firsts, append=len(sizes)))
    return Findings(
        curves,
        np.add.reduceat(shares[:, None] * source.means, firsts),
        np.average(source.means, axis=0, weights=sizes),
        projection_for(curves, recorded_basis(source.settings)).weights,
        source,
        changes,
    )


def require(source: object, *kinds: type) -> None:
    if not isinstance(source, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise CurvebreakError(
            f"This figure cannot be drawn from a {type(source).__name__}. Give it a {names}."
        )


def _altered(curves: Curves, **fields: Any) -> Curves:
    return Curves(**vars(curves) | fields)
