"""What monitor returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import curvebreak
from curvebreak._stored import stable
from curvebreak.analysis.monitoring.rows import extended, following, joined
from curvebreak.analysis.results.base import Result
from curvebreak.analysis.results.outliers import outlier_notes
from curvebreak.arrays import Floats, Integers
from curvebreak.curves import Curves
from curvebreak.records import data_summary, document


@stable
@dataclass(frozen=True, eq=False)
class Departure:
    """The change behind an alarm, as the curves around the alarm show it.

    Attributes:
        index: The row at which it most likely began.
        first_after: That row's label.
        end: The row after the last that it was measured on.
        difference: The mean of those curves less what the history predicts, in the data's units.
        level_shift: The difference, averaged over the curve.
        size: Its root mean square.
        percent: For positive data, ``level_shift`` in per cent of the predicted level.
        ratio: For the aspect "variance": the deviation over that of the history.
    """

    index: int
    first_after: Any
    end: int
    difference: Floats
    level_shift: float
    size: float
    percent: float | None = None
    ratio: float | None = None


@stable
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Monitoring(Result):
    """The answer to "has it changed yet?". Rows count from 0, in ``curves``.

    Attributes:
        curves: The data, as it was given.
        history: The rows that were learnt from.
        rows: The rows that were watched. They end with the horizon.
        heights: For each of those, the chart's height. The limit is 1.
        alarm: The first row over the limit; None if there is none.
        change: The estimated start and size of the change; None with no alarm.
        horizon: The number of curves over which a false alarm has the chance alpha.
        unwatched: The number of curves that lie past the horizon.
        waiting: The label of an unfinished last curve, which is not yet judged; else None.
        watched: One number for each row of ``history`` and ``rows``: its level less what the
            history predicts or, for the aspect "variance", its deviation.
        outliers: The rows of outlying curves, which are no change.
        allowed_for: What was fitted to the history, in words.
        warnings: Reasons to doubt the answer, in plain words.
        settings: Every choice made, the seed too.
    """

    curves: Curves
    history: Integers
    rows: Integers
    heights: Floats
    alarm: int | None
    change: Departure | None
    horizon: int
    unwatched: int
    waiting: Any
    watched: Floats
    outliers: tuple[int, ...]
    allowed_for: tuple[str, ...]
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]
    _arguments: Mapping[str, Any]

    @property
    def status(self) -> str:
        """One of "alarm", "quiet", and "expired" once curves arrive past a quiet horizon."""
        return "alarm" if self.alarm is not None else "expired" if self.unwatched else "quiet"

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data and calls for no action, such as setting outliers aside."""
        return outlier_notes(self.curves, self.outliers)

    @property
    def alarm_label(self) -> Any:
        """The label of the curve at which it rang, or None."""
        return None if self.alarm is None else self.curves.labels[self.alarm]

    @property
    def nearness(self) -> float | None:
        """The latest height, as a share of the limit; None before the first watched curve."""
        return float(self.heights[-1]) if len(self.heights) else None

    @property
    def remaining(self) -> int:
        """The curves of the horizon that are still to come."""
        return self.horizon - len(self.rows)

    def update(
        self, new_curves: object, *, covariates: object = None, reference: object = None
    ) -> "Monitoring":
        """The result for these curves and then the new ones. This result stays as it is.

        Args:
            new_curves: One curve or several. Without labels, they carry on from the last.
            covariates: Their covariates, unless those given before reach that far.
            reference: The same for the neighbours.
        """
        # A watch that was stored without that option began without the calendar.
        new, arguments = following(self.curves, new_curves), {"calendar": False, **self._arguments}
        for name, given in {"covariates": covariates, "reference": reference}.items():
            arguments[name] = extended(name, arguments[name], given, new)
        return curvebreak.monitor(joined(self.curves, new), **arguments)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        names = (
            *("status", "alarm", "alarm_label", "change", "nearness", "horizon", "remaining"),
            *("unwatched", "waiting", "history", "rows", "heights", "watched", "outliers"),
            *("allowed_for", "warnings", "notes", "settings"),
        )
        fields = {name: getattr(self, name) for name in names}
        return document("monitoring", **fields, data=data_summary(self.curves))
