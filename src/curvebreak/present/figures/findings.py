"""What a figure may show of a result: its significant changes, and nothing else."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.arrays import Floats, chunks
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.numerics.bases import project_on
from curvebreak.present.phrases import significant_changes
from curvebreak.present.recipe import recorded_basis

Result = Detection | Segmentation


@dataclass(frozen=True, eq=False)
class Findings:
    """The curves, cut at the changes; ``means`` has a row for each segment."""

    curves: Curves
    changes: tuple[Change, ...]
    means: Floats
    overall: Floats
    weights: Floats
    outliers: tuple[int, ...] = ()
    alpha: float = 0.05

    def segments(self) -> Iterator[tuple[int, int]]:
        edges = [0, *(change.index for change in self.changes), len(self.curves)]
        return pairwise(edges)

    def averages(self) -> Floats:
        """Each curve, averaged over its length."""
        values = self.curves.values
        return np.concatenate([values[rows] @ self.weights for rows in chunks(*values.shape)])


def findings(source: Result | Curves) -> Findings:
    require(source, Detection, Segmentation, Curves)
    if isinstance(source, Curves):
        mean = source.values.mean(axis=0, dtype=np.float64)
        return Findings(source, (), mean[None], mean, project_on(source.grid, None).weights)
    curves, changes = source.curves, significant_changes(source)
    cuts = [source.change.index] if isinstance(source, Detection) else list(source.indices)
    edges = np.array([0, *cuts, len(curves)])
    sizes = np.diff(edges - np.searchsorted(sorted(source.outliers), edges))
    overall = np.average(source.means, axis=0, weights=sizes)
    return Findings(
        curves,
        changes,
        source.means if changes else overall[None],
        overall,
        project_on(curves.grid, recorded_basis(source.settings)).weights,
        source.outliers,
        source.settings["alpha"],
    )


def require(source: object, *kinds: type) -> None:
    if not isinstance(source, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise CurvebreakError(
            f"This figure cannot be drawn from a {type(source).__name__}. Give it a {names}."
        )
