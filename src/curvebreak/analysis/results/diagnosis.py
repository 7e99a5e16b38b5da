"""What diagnose returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves
from curvebreak.records import data_summary, document


@stable
@dataclass(frozen=True)
class Diagnostic:
    """One test of the residuals for serial dependence.

    Attributes:
        statistic: Its value on the curves in time order.
        pvalue: The share of orderings within segments that give at least as much.
        lag: Where a maximum was reached; None for a portmanteau.
    """

    statistic: float
    pvalue: float
    lag: int | None


@stable
@dataclass(frozen=True, eq=False)
class Autocorrelation:
    """Correlations of the residuals at lags 1, 2, ...

    Attributes:
        values: One for each lag.
        band: Lower and upper limits that hold 1 - alpha of the reordered values, lag by lag.
    """

    values: Floats
    band: tuple[Floats, Floats]


@stable
@dataclass(frozen=True, eq=False)
class Decomposition:
    """A change in the basis. The arrays have an entry for each of the diagnosis's ``terms``.

    Attributes:
        index: ``values[:index]`` is before the change.
        last_before: The label of the last curve before it.
        first_after: The label of the first curve after it.
        before: The coefficients of the segment mean before it.
        after: Those of the segment mean after it.
        coefficients: Those of the difference, after less before.
        energy_shares: Each squared coefficient over their sum.
        captured: The share of the whole squared difference that the basis holds.
    """

    index: int
    last_before: Any
    first_after: Any
    before: Floats
    after: Floats
    coefficients: Floats
    energy_shares: Floats
    captured: float


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis(Result):
    """The answer to "what is left once these changes are taken out, and what were they made of?".

    Attributes:
        curves: The data.
        pvalue: For "the residuals are independent", from the four diagnostics together.
        rejected: Whether that p-value is at most alpha.
        diagnostics: "score_maximum", "score_portmanteau", "functional_maximum" and
            "level_portmanteau".
        autocorrelations: "functional", of whole curves, and "level", of their averages.
        pairs: How many pairs of curves lie in one segment, at each lag.
        changes: Each change in the basis, in time order.
        terms: The names of the basis functions.
        score_deviations: The sample standard deviation of each score.
        reconstruction_error: The norm of what the basis leaves out of the curves, over their
            norm about the grand mean of all values.
        warnings: Reasons to doubt the answer, in plain words.
        settings: Every choice made, the seed too.
    """

    curves: Curves
    pvalue: float
    rejected: bool
    diagnostics: Mapping[str, Diagnostic]
    autocorrelations: Mapping[str, Autocorrelation]
    pairs: Integers
    changes: tuple[Decomposition, ...]
    terms: tuple[str, ...]
    score_deviations: Floats
    reconstruction_error: float
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]

    @property
    def indices(self) -> tuple[int, ...]:
        """The index of each change."""
        return tuple(change.index for change in self.changes)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        fields = {name: value for name, value in vars(self).items() if name != "curves"}
        return document("diagnosis", indices=self.indices, **fields, data=data_summary(self.curves))
