"""One change, in the data's own terms."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from curvebreak._stored import stable
from curvebreak.arrays import Floats


@stable
@dataclass(frozen=True)
class VariableShift:
    """What one of several variables did at a change, in its own unit.

    Attributes:
        clear: Whether its level or its shape changed by more than chance would give.
    """

    name: str
    unit: str | None
    level_shift: float
    level_interval: tuple[float, float]
    clear: bool


@stable
@dataclass(frozen=True)
class Candidate:
    """One of the strongest splits that did not pass. Its fields are as in ``Change``."""

    index: int
    last_before: Any
    first_after: Any
    statistic: float
    pvalue: float


@stable
@dataclass(frozen=True)
class Episode:
    """A departure of the level that returns. Its sizes are None if the columns' units differ.

    Attributes:
        start, end: Its rows are ``values[start:end]``. The end is None while it lasts.
        first, last: The labels of its first and last curve.
        gradual: Whether it ends by a recovery, and not at once.
        depth: Its level less the usual one, so negative for a dip; of a gradual one, at its worst.
        total: The sum of all its values less what was usual: kWh, for hourly kW. It is
            on the data's own scale, though logarithms were tested.
        total_interval: Its confidence interval, given these dates.
        percent: For positive data, ``total`` in per cent of what was usual.
        percent_interval: Its confidence interval.
    """

    start: int
    end: int | None
    first: Any
    last: Any
    gradual: bool
    depth: float | None = None
    total: float | None = None
    total_interval: tuple[float, float] | None = None
    percent: float | None = None
    percent_interval: tuple[float, float] | None = None


@stable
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
            For a step on a drift, it is the step alone.
        band: Lower and upper curves that hold the whole true difference with confidence
            1 - alpha.
        projection: The part of the difference that the basis holds, and the test saw.
        coefficients: The difference in that basis.
        level_shift: The difference, averaged over the curve.
        level_share: The share of the squared difference that this plain shift accounts for.
        size: The root mean square of the difference.
        relative_size: The size over the curves' own root-mean-square variation; None if they
            have none.
        abrupt: True for a jump, False for part of a drift, None if the record cannot tell.
        level_interval: The confidence interval of ``level_shift``.
        level_before, level_after: The levels that differ by ``level_shift``: those of the two
            segments or, for a step on a drift, those of the path on either side of it.
        percent: For positive data with a true zero, the shift in per cent of ``percent_of``.
            After logarithms it compares geometric means.
        percent_interval: Its confidence interval; None if ``percent_of`` may be zero.
        percent_of: What the level after the change would have been without it, on the data's own
            scale: ``level_before``, with the background as it was after the change.
        smooth_band: As ``band``, for the difference in seven smooth functions. It is narrower;
            but where the data show that the difference is not smooth, it is ``band``.
        slopes: For the aspect "slope": the level's rate, as in ``Trend``, before and after.
        ratio: For the aspect "variance": the deviation after over that before.
        ratio_interval: Its confidence interval.
        time_shift: How much later the shape comes, in the grid's units; None unless that
            describes the change.
        time_shift_interval: Its confidence interval.
        variables: What each of several variables did.
        details: What else the aspect measured, if anything.
        date: That of the first measurement after the change, which may lie inside a curve. It has
            a time if the measurements have one. None without a calendar.
        date_interval: The earliest and latest that it could be, at level 1 - alpha.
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
    abrupt: bool | None = None
    level_interval: tuple[float, float] | None = None
    percent: float | None = None
    percent_interval: tuple[float, float] | None = None
    smooth_band: tuple[Floats, Floats] | None = None
    slopes: tuple[float, float] | None = None
    ratio: float | None = None
    ratio_interval: tuple[float, float] | None = None
    time_shift: float | None = None
    time_shift_interval: tuple[float, float] | None = None
    variables: tuple[VariableShift, ...] = ()
    details: Mapping[str, Any] | None = None
    date: dt.date | None = None
    date_interval: tuple[dt.date, dt.date] | None = None
    level_before: float | None = None
    level_after: float | None = None
    percent_of: float | None = None

    def __repr__(self) -> str:
        return f"<Change at index {self.index}: {self.last_before!r} | {self.first_after!r}>"
