"""What detect and segment return."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from curvebreak._stored import stable
from curvebreak.analysis.results.background import Background
from curvebreak.analysis.results.base import Result
from curvebreak.analysis.results.change import Candidate, Change, Episode
from curvebreak.analysis.results.correction import without_changes
from curvebreak.analysis.results.outliers import outlier_notes
from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.estimates.trend import Trend
from curvebreak.methods.protocol import Scan
from curvebreak.records import data_summary, document


class _Unjudged:
    """The verdict of a result that was stored without one."""

    def __get__(self, result: "Finding | None", owner: type) -> str:
        if result is None:
            return ""
        return "change" if result._significant() else "none"


def _summary(background: Background) -> dict[str, Any]:
    return {name: getattr(background, name) for name in ("levels", "notes", "details")}


@dataclass(frozen=True, eq=False, repr=False)
class Finding(Result):
    """What both results hold.

    Attributes:
        curves: The data.
        means: The mean curve of each segment, one a row, with any background taken out.
        levels: Each of those, averaged over the curve.
        outliers: The rows of wild curves, which count neither as changes nor in the means.
        warnings: What could change the conclusion, in plain words. The rest is in ``notes``.
        settings: Every choice made, the seed too.
        details: The method's own intermediate values.
        verdict: "step", "drift", "change" (of either kind), "unsteady" or "none".
        trend: The path of a drift, or of a trend that was allowed for.
        gradual: For the verdict "change": the path, if the change was gradual.
        background: What was allowed for.
        watched: One number a curve for what was tested: its level less the background, or the
            aspect's own measure.
        detectable: For the verdict "none": the shift in level, in the middle of the record or
            at the known date, that would be found 8 times in 10.
        long_memory_pvalue: Of a finding: its p-value if the noise may have long memory.
    """

    curves: Curves
    means: Floats
    levels: Floats
    outliers: tuple[int, ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]
    details: Mapping[str, Any]
    _: KW_ONLY
    verdict: str = _Unjudged()  # type: ignore[assignment]
    trend: Trend | None = None
    gradual: Trend | None = None
    background: Background | None = None
    watched: Floats | None = None
    detectable: float | None = None
    long_memory_pvalue: float | None = None

    def __post_init__(self) -> None:
        if not self.verdict:
            del vars(self)["verdict"]

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data and calls for no action, such as setting outliers aside."""
        return outlier_notes(self.curves, self.outliers)

    def corrected(self, correction: str = "auto") -> Curves:
        """The curves with the changes taken out, brought to the last segment.

        The background stays in, and a note says what was done. The correction is shrunk
        where it is mostly noise. Curves of logarithms stay so.

        Args:
            correction: "shift" adds, and "ratio" multiplies, so that zeros stay zeros and nothing
                turns negative. "auto" takes a ratio for amounts, such as rain and flow.
        """
        return without_changes(self, self._significant(), correction)

    def _significant(self) -> tuple[Change, ...]:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return str(self._show("html"))

    def _document(self, kind: str, **fields: Any) -> dict[str, Any]:
        return document(
            kind,
            verdict=self.verdict,
            **fields,
            trend=self.trend,
            gradual=self.gradual,
            background=self.background and _summary(self.background),
            watched=self.watched,
            detectable=self.detectable,
            long_memory_pvalue=self.long_memory_pvalue,
            means=self.means,
            levels=self.levels,
            outliers=self.outliers,
            warnings=self.warnings,
            notes=self.notes,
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

    def _significant(self) -> tuple[Change, ...]:
        return (self.change,) if self.rejected else ()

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
        candidates: The strongest splits that did not pass, the nearest first.
        episodes: The departures that return, in time order. Their ends are in ``changes`` too.
    """

    changes: tuple[Change, ...]
    threshold: float | None
    pvalue: float | None
    candidates: tuple[Candidate, ...] = ()
    episodes: tuple[Episode, ...] = ()

    def _significant(self) -> tuple[Change, ...]:
        return self.changes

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
            candidates=self.candidates,
            episodes=self.episodes,
        )
