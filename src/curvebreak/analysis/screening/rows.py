"""What is kept of one series' answer."""

import math
from dataclasses import dataclass
from typing import Any

from curvebreak._times import PERIOD_DAYS
from curvebreak.analysis.dates import lies_inside
from curvebreak.analysis.percents import rise_percent
from curvebreak.analysis.results import Detection
from curvebreak.aspects.registry import aspect_in
from curvebreak.curves import Curves, time_axis
from curvebreak.records import plain

# Raise this whenever a correction changes how a series is read, tested or described, and note
# below each method whose p-values change. Stored rows of another revision are then looked at again.
REVISION = 3
LAST_CORRECTED = {"adaptive": 3, "robust": 3}
MEASURED_DIGESTS = 3  # before this revision, a digest held filled values too


@dataclass(frozen=True, slots=True)
class Row:
    """Checkpoints store these fields under these names.

    Attributes:
        verdict: By the series' own p-value.
        otherwise: The verdict if that p-value turns out not to make a discovery.
        is_redone: Whether a row of an earlier revision had to be tested again.
    """

    pvalue: float = math.nan
    verdict: str | None = None
    otherwise: str | None = None
    index: int | None = None
    last_before: Any = None
    first_after: Any = None
    earliest_after: Any = None
    latest_after: Any = None
    date: str | None = None
    earliest_date: str | None = None
    latest_date: str | None = None
    inside_curve: bool = False
    interval_low: int | None = None
    interval_high: int | None = None
    level_shift: float | None = None
    level_low: float | None = None
    level_high: float | None = None
    percent: float | None = None
    transform: str | None = None
    size: float | None = None
    relative_size: float | None = None
    rate: float | None = None
    rate_low: float | None = None
    rate_high: float | None = None
    rate_per: str | None = None
    slope_before: float | None = None
    slope_after: float | None = None
    ratio: float | None = None
    long_memory_pvalue: float | None = None
    n_curves: int | None = None
    n_resamples: int | None = None
    seed: int | None = None
    notes: str | None = None
    warnings: str | None = None
    error: str | None = None
    digest: str | None = None
    revision: int = REVISION
    is_redone: bool | None = None


def row_of(found: Detection) -> Row:
    change, curves, settings = found.change, found.curves, found.settings
    level_low, level_high = change.level_interval or (None, None)
    slope_before, slope_after = change.slopes or (None, None)
    earliest_date, latest_date = plain(change.date_interval) or (None, None)
    is_level = aspect_in(settings).shifts_level and not (settings.get("scale") or curves.variables)
    path = (found.trend or found.gradual) if is_level else None
    rate_per, steps = _rate_span(curves)
    rates = [steps * rate for rate in (path.rate, *path.rate_interval)] if path else [None] * 3
    return Row(
        pvalue=found.pvalue,
        verdict=found.verdict,
        index=int(change.index),
        last_before=plain(change.last_before),
        first_after=plain(change.first_after),
        earliest_after=plain(change.interval_labels[0]),
        latest_after=plain(change.interval_labels[1]),
        date=plain(change.date),
        earliest_date=earliest_date,
        latest_date=latest_date,
        inside_curve=lies_inside(curves, change),
        interval_low=int(change.interval[0]),
        interval_high=int(change.interval[1]),
        level_shift=change.level_shift,
        level_low=level_low,
        level_high=level_high,
        percent=_percent(found),
        transform=curves.transform,
        size=change.size,
        relative_size=change.relative_size,
        rate=rates[0],
        rate_low=rates[1],
        rate_high=rates[2],
        rate_per=rate_per if path else None,
        slope_before=slope_before,
        slope_after=slope_after,
        ratio=change.ratio,
        long_memory_pvalue=found.long_memory_pvalue,
        n_curves=len(curves),
        n_resamples=settings["n_resamples"],
        seed=settings["seed"],
        notes=joined(found.notes),
        warnings=joined(found.warnings),
    )


def _percent(found: Detection) -> float | None:
    """The shift in level or, for a drift, the path's end against its start."""
    if found.change.percent is None or not aspect_in(found.settings).shifts_level:
        return None
    if found.verdict != "drift" or found.trend is None:
        return found.change.percent
    return rise_percent(found.trend.levels, found.curves.transform)


def _rate_span(curves: Curves) -> tuple[str, float]:
    """What a rate is given for, and the number of the record's steps in that."""
    axis = time_axis(curves)
    if not (curves.period and axis.step_days):
        return "curve", 1.0
    days = axis.year_days if curves.period == "year" else PERIOD_DAYS[curves.period]
    return curves.period, days / axis.step_days


def reads_alike(earlier: Row, now: Row) -> bool:
    """Whether two rows for the same split show the same curves."""
    pairs = [
        (getattr(earlier, x), getattr(now, x)) for x in ("level_shift", "size", "relative_size")
    ]
    return (earlier.n_curves, earlier.first_after) == (now.n_curves, now.first_after) and all(
        math.isclose(one or 0, other or 0, rel_tol=1e-9) for one, other in pairs
    )


def joined(sentences: tuple[str, ...]) -> str | None:
    return " ".join(sentences) or None
