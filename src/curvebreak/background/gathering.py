"""A covariate that is finer than a plain record, gathered over the period of each value."""

from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Times
from curvebreak.calendars.points import label_times
from curvebreak.curves import Curves
from curvebreak.ingest.unfolding import measurements, periods
from curvebreak.originals import Measurements

_DAY = np.timedelta64(1, "D")
_GRID_NAME = "quantile of the period's days"
_LEVELS = (np.arange(30) + 0.5) / 30
_LEAST_COVER = 0.8  # of a period's days


def gathered(covariate: Curves, curves: Curves) -> Curves:
    """A row for each period that it covers, or else the covariate as it is.

    A day gets its mean. A longer period gets the quantiles of its daily means, since a month of
    cold and warm days needs more heating than a mild one with the same mean.
    """
    if (spans := _spans(curves)) is None or (found := _finer(covariate, *spans)) is None:
        return covariate
    starts, ends = spans
    is_daily = np.median(ends - starts) < 1.5 * _DAY
    if is_daily and covariate.period == "day":
        return covariate  # its hours are of use
    rows, table = [], []
    for row, (low, high) in enumerate(np.searchsorted(found.stamps, np.column_stack(spans))):
        days = (found.stamps[low:high] - starts[row]) // _DAY
        counts = np.bincount(days)
        means = np.bincount(days, found.values[low:high])[counts > 0] / counts[counts > 0]
        wanted = (ends[row] - starts[row]) / max(_DAY, _step(found))
        if len(means) and len(means) >= int(_LEAST_COVER * wanted):
            rows.append(row)
            table.append(means.mean(keepdims=True) if is_daily else _quantiles(means))
    if not rows:
        return covariate
    return Curves(
        np.array(table),
        labels=[curves.labels[row] for row in rows],
        slots=curves.slots[rows],
        name=covariate.name,
        unit=covariate.unit,
        grid_name=None if is_daily else _GRID_NAME,
    )


def is_gathered(covariate: Curves) -> bool:
    """Whether its columns are the quantiles of each period's days."""
    return covariate.grid_name == _GRID_NAME


def is_sampled(covariate: Curves, curves: Curves) -> bool:
    """Whether each value gets the covariate of its own day, though there are days in between."""
    times = label_times(curves) if curves.period is None else None
    if times is None or len(times) < 2 or np.median(np.diff(times)) < 3 * _DAY:
        return False
    return _finer(covariate, times[:-1], times[1:]) is not None


def period_days(curves: Curves) -> Floats | None:
    """For totals, the length of each one's period."""
    spans = periods(curves)
    return None if spans is None else np.asarray((spans[1] - spans[0]) / _DAY)


def _spans(curves: Curves) -> tuple[Times, Times] | None:
    """The periods of totals, or the calendar's days or months where each has one value."""
    if curves.period or (times := label_times(curves)) is None or len(times) < 2:
        return periods(curves)
    if (spans := periods(curves)) is not None:
        return spans
    days, months = times.astype("datetime64[D]"), times.astype("datetime64[M]")
    if (days != times).any():  # a time of day tells of a reading at that moment
        return None
    places = (days - months, (months + 1) - days)
    is_monthly = min(np.ptp(place) for place in places) <= 2 * _DAY
    for starts in (days, months) if is_monthly else (days,):
        steps = np.diff(starts).astype(np.int64)
        if steps.min() == np.median(steps) == 1:
            return starts.astype(times.dtype), (starts + 1).astype(times.dtype)
    return None


def _finer(covariate: Curves, starts: Times, ends: Times) -> Measurements | None:
    if covariate.transform or covariate.adjusted:  # what was read is no longer what was given
        covariate = replace(covariate, _original=None)
    if is_gathered(covariate) or (found := measurements(covariate)) is None:
        return None
    own = found[0]
    if len(own.stamps) < 2 or 2 * _step(own) > np.median(ends - starts):
        return None
    return replace(own, stamps=own.stamps - _step(own)) if own.ending else own


def _step(found: Measurements) -> np.timedelta64:
    step: np.timedelta64 = np.median(np.diff(found.stamps[:1000]))
    return step


def _quantiles(means: Floats) -> Floats:
    """With the same mean as the days have."""
    quantiles = np.quantile(means, _LEVELS, method="hazen")
    return np.asarray(quantiles + means.mean() - quantiles.mean())
