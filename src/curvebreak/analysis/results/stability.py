"""What rolling returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.analysis.results.findings import Detection
from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves
from curvebreak.records import data_summary, document

if TYPE_CHECKING:
    import pandas as pd


@stable
@dataclass(frozen=True, eq=False)
class Windows:
    """The windows of one length. The arrays have an entry for each.

    Attributes:
        length: The curves in a window.
        starts: A window is ``values[start:start + length]``.
        statistics: The method's statistic.
        pvalues: Its p-value, with no correction for the number of windows.
        rejected: Whether that is at most alpha.
        indices: The best split, counted from the start of the whole record.
        frequency: The share of the windows that are rejected.
        choices: The value in each window of every setting that was left to the method.
    """

    length: int
    starts: Integers
    statistics: Floats
    pvalues: Floats
    rejected: NDArray[np.bool_]
    indices: Integers
    frequency: float
    choices: Mapping[str, tuple[Any, ...]]


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Stability(Result):
    """The answer to "would a shorter record have shown the same?".

    Attributes:
        curves: The data.
        windows: The results for each window length, shortest first.
        whole: The same test on the whole record.
        warnings: Reasons to doubt the test on the whole record, in plain words.
        settings: Every choice that all windows share, the seed too.
    """

    curves: Curves
    windows: tuple[Windows, ...]
    whole: Detection
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]

    @property
    def frequencies(self) -> dict[int, float]:
        """The rejection frequency of each window length."""
        return {run.length: run.frequency for run in self.windows}

    @property
    def table(self) -> "pd.DataFrame":
        """A new DataFrame with a row for each window."""
        import pandas as pd

        labels = self.curves.labels
        return pd.DataFrame(
            {
                "window": run.length,
                "start": start,
                "first": labels[start],
                "last": labels[start + run.length - 1],
                "statistic": run.statistics[row],
                "pvalue": run.pvalues[row],
                "rejected": run.rejected[row],
                "index": index,
                "last_before": labels[index - 1],
                "first_after": labels[index],
            }
            for run in self.windows
            for row, (start, index) in enumerate(zip(run.starts, run.indices, strict=True))
        )

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return document(
            "stability",
            windows=self.windows,
            labels=self.curves.labels,
            whole=self.whole.to_dict(),
            warnings=self.warnings,
            settings=self.settings,
            data=data_summary(self.curves),
        )
