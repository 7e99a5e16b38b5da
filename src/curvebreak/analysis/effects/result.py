"""What effect returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.files import PathLike
from curvebreak.records import data_summary, document


@stable
@dataclass(frozen=True)
class Portion:
    """The effect within some months, some days of the week, or a stretch of the curve.

    Attributes:
        name: Such as "Dec to Feb" or "weekends". A stretch of the curve has ``columns`` instead.
        columns: The first column of the stretch, and the one after its last.

    The others are as in ``Effect``.
    """

    name: str | None
    columns: tuple[int, int] | None
    total: float
    total_interval: tuple[float, float]
    percent: float | None
    percent_interval: tuple[float, float] | None


@stable
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Effect(Result):
    """The answer to "what did it do?". Effects are measured less expected: a saving is negative.

    Attributes:
        curves: The baseline and the later time, in the data's own unit.
        index: The row at which the later time begins.
        fitted: What the fit gives for the baseline.
        expected: What would have been, in the later time.
        total: The effect, summed over all the later values that were measured.
        total_interval: Its interval, at level 1 - alpha.
        percent: For positive data, the total in per cent of what was expected; else None.
        percent_interval: Its interval.
        pvalue: The chance of a total this far from zero if nothing changed.
        cumulative: The total up to each later curve.
        cumulative_band: The lower and upper ends of the interval of each of those.
        portions: The effect by season, by kind of day, and along the curve.
        cv_rmse: The baseline's root mean square error, in per cent of its mean.
        nmbe: Its mean error, likewise. Both are as in ASHRAE Guideline 14, or None with percent.
        allowed_for: What was fitted to the baseline, in words.
        warnings: Reasons to doubt the answer, in plain words.
        settings: Every choice made, the seed too.
    """

    curves: Curves
    index: int
    fitted: Curves
    expected: Curves
    total: float
    total_interval: tuple[float, float]
    percent: float | None
    percent_interval: tuple[float, float] | None
    pvalue: float
    cumulative: Floats
    cumulative_band: tuple[Floats, Floats]
    portions: tuple[Portion, ...]
    cv_rmse: float | None
    nmbe: float | None
    allowed_for: tuple[str, ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]

    @property
    def rejected(self) -> bool:
        """Whether the p-value is at most alpha, and so the interval leaves out zero."""
        return bool(self.pvalue <= self.settings["alpha"])

    @property
    def first_after(self) -> Any:
        """The label of the first later curve."""
        return self.curves.labels[self.index]

    @property
    def level_shift(self) -> float:
        """The effect on one value, on average."""
        return self.total / int(np.count_nonzero(self.expected.observed))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data."""
        return self.curves.notes

    def save(self, path: PathLike, title: str | None = None) -> None:
        """Write one HTML page that needs no other file and no network."""
        self._show("file", path, title)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        names = (
            *("total", "total_interval", "percent", "percent_interval", "pvalue", "rejected"),
            *("level_shift", "index", "first_after", "portions", "cv_rmse", "nmbe"),
            *("cumulative", "cumulative_band", "allowed_for", "warnings", "settings"),
        )
        return document(
            "effect",
            **{name: getattr(self, name) for name in names},
            labels=self.expected.labels,
            expected=self.expected.values,
            fitted=self.fitted.values,
            data=data_summary(self.curves),
        )
