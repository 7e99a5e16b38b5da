"""What detect and segment return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.analysis.results.change import Change
from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.methods.protocol import Scan
from curvebreak.records import data_summary, document


@dataclass(frozen=True, eq=False, repr=False)
class Finding(Result):
    """What both results hold.

    Attributes:
        curves: The data.
        means: The mean curve of each segment, one a row.
        levels: Each of those, averaged over the curve.
        outliers: The rows of wild curves, which count neither as changes nor in the means.
        warnings: Reasons to doubt the answer, in plain words.
        settings: Every choice made, the seed too.
        details: The method's own intermediate values.
    """

    curves: Curves
    means: Floats
    levels: Floats
    outliers: tuple[int, ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]
    details: Mapping[str, Any]

    def _repr_html_(self) -> str:
        return str(self._show("html"))

    def _document(self, kind: str, **fields: Any) -> dict[str, Any]:
        return document(
            kind,
            **fields,
            means=self.means,
            levels=self.levels,
            outliers=self.outliers,
            warnings=self.warnings,
            settings=self.settings,
            details=self.details,
            data=data_summary(self.curves),
        )


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Detection(Finding):
    """The answer to "did the mean curve change?".

    Attributes:
        statistic: The method's test statistic.
        pvalue: The chance of a statistic this large if the mean never changed.
        rejected: Whether the p-value is at most alpha.
        change: The best split, whether or not it is significant.
        scan: The evidence at every split that was tried.
    """

    statistic: float
    pvalue: float
    rejected: bool
    change: Change
    scan: Scan

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return self._document(
            "detection",
            statistic=self.statistic,
            pvalue=self.pvalue,
            rejected=self.rejected,
            change=self.change,
        )


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Segmentation(Finding):
    """The answer to "when did the mean curve change?".

    Attributes:
        changes: The changes, in time order.
        threshold: The height that a statistic had to exceed; None for methods that retest
            each segment.
        pvalue: For "the mean never changed"; None when a threshold was given.
    """

    changes: tuple[Change, ...]
    threshold: float | None
    pvalue: float | None

    @property
    def indices(self) -> tuple[int, ...]:
        """The index of each change."""
        return tuple(change.index for change in self.changes)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return self._document(
            "segmentation",
            pvalue=self.pvalue,
            threshold=self.threshold,
            indices=self.indices,
            changes=self.changes,
        )
