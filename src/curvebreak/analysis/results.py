"""What detect and segment return."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from curvebreak.analysis.drawable import Drawable
from curvebreak.analysis.records import data_summary, document
from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.methods.protocol import Scan


@dataclass(frozen=True, eq=False)
class Change:
    """A split of the record, and how the mean curve differs across it.

    Attributes:
        index: ``values[:index]`` is before the change and ``values[index:]`` after it.
        last_before: The label of the last curve before it.
        first_after: The label of the first curve after it.
        interval: The lowest and highest index in the date's confidence interval, at level
            1 - alpha.
        interval_labels: The earliest and latest label that the first curve after could have.
        statistic: The method's statistic for this change.
        pvalue: Its p-value; None when a threshold was given. docs/results.md states its meaning.
        difference: The mean curve after less the mean curve before, in the data's units.
        band: Lower and upper curves that hold the whole true difference with confidence
            1 - alpha.
        projection: The part of the difference that the basis holds, and the test saw.
        coefficients: The difference in that basis.
        level_shift: The difference, averaged over the curve.
        level_share: The share of the squared difference that this plain shift accounts for.
        size: The root mean square of the difference.
        relative_size: The size over the curves' own root-mean-square variation; None if they
            have none.
    """

    index: int
    last_before: Any
    first_after: Any
    interval: tuple[int, int]
    interval_labels: tuple[Any, Any]
    statistic: float
    pvalue: float | None
    difference: Floats
    band: tuple[Floats, Floats]
    projection: Floats
    coefficients: Floats
    level_shift: float
    level_share: float
    size: float
    relative_size: float | None

    def __repr__(self) -> str:
        return f"<Change at index {self.index}: {self.last_before!r} | {self.first_after!r}>"


@dataclass(frozen=True, eq=False, repr=False)
class _Result(Drawable):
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

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self: Any) -> str:
        from curvebreak.present.html import result_html

        return result_html(self)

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


@dataclass(frozen=True, eq=False, repr=False)
class Detection(_Result):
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

    def __str__(self) -> str:
        from curvebreak.present.text import detection_text

        return detection_text(self)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return self._document(
            "detection",
            statistic=self.statistic,
            pvalue=self.pvalue,
            rejected=self.rejected,
            change=self.change,
        )


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation(_Result):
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

    def __str__(self) -> str:
        from curvebreak.present.text import segmentation_text

        return segmentation_text(self)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return self._document(
            "segmentation",
            pvalue=self.pvalue,
            threshold=self.threshold,
            indices=self.indices,
            changes=self.changes,
        )
