"""Bring a record whose sampling was changed to one grid, so that the switch is no change."""

import math
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.arrays import Floats, Integers, Mask
from curvebreak.ingest.draft import Draft
from curvebreak.ingest.notes import Notes, counted, listed
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import DAY, time_text
from curvebreak.ingest.times.spacing import Spacing
from curvebreak.numerics.cusum import step_gains

_MONTH = 30 * DAY  # stands for any step of 28 to 31 days
_STEADY = 12  # equal steps in a row, which holes at random do not make
_LEAST_SHARE = 0.05  # of the record; a shorter spell of coarse values is left to count as holes
_NEAR = 500  # coarse steps on each side of the switch, by which the two are compared
_LONG_ABSENCE = 20  # curves


def at_one_step(
    ticks: Integers, values: Floats, ending: bool, notes: Notes
) -> tuple[Integers, Floats] | None:
    """Increasing times and their values at the coarsest step in use; None if there is only one."""
    if (unknown := np.isnan(values)).any():
        ticks, values = ticks[~unknown], values[~unknown]
    if not (found := _steps_in_use(ticks)):
        return None
    fine, coarse, step, anchor = found
    bins, stamps = _bins(ticks, step, anchor, ending)
    groups = pd.Series(values).groupby(bins)
    means, counts = groups.mean().to_numpy(), groups.size().to_numpy()
    is_fine = counts > max(1, step // coarse)
    if is_fine.all() or not is_fine.any():
        return None
    switch = int(step_gains(is_fine[:, None].astype(float)).argmax()) + 1
    near = np.abs(np.arange(len(means)) - switch) <= _NEAR
    usual = np.median(counts[is_fine]) / np.median(counts[~is_fine])
    readings: dict[str, Any] = {"averaged": means}
    if step == coarse < _MONTH:
        readings["thinned"] = (groups.last() if ending else groups.first()).to_numpy()
    if (
        np.min(values) >= 0
        and means[near & is_fine].mean() * usual**0.75 < means[near & ~is_fine].mean()
    ):
        sizes = counts if step == _MONTH and fine < DAY * 2 and counts.max() <= 31 else usual
        readings["added up"] = np.where(
            is_fine, means * np.where(counts >= 0.9 * usual, sizes, usual), means
        )
    way = min(readings, key=lambda name: _mismatch(readings[name], stamps, is_fine, near, step))
    if way == "averaged" and "thinned" in readings and DAY < step <= 3 * DAY:
        way = "thinned"  # a value every other day is that day's own
    (notes.warn if way == "added up" else notes.add)(
        f"The record has one value every {Spacing(coarse)} in part, and one every {Spacing(fine)} "
        f"in part, switching near {time_text(stamps[min(switch, len(stamps) - 1)])}. The finer "
        f"values were {way} to one every {Spacing(step)}; --from and --to keep either part alone."
    )
    return stamps, readings[way]


def _steps_in_use(ticks: Integers) -> tuple[int, int, int, int] | None:
    """The finest and the coarsest steady step, one that all divide, and a coarse time."""
    steps = np.diff(ticks)
    steps[(steps >= 28 * DAY) & (steps <= 31 * DAY)] = _MONTH
    starts = np.flatnonzero(np.diff(steps, prepend=0))
    lengths = np.diff(starts, append=len(steps))
    starts, lengths = starts[lengths >= _STEADY], lengths[lengths >= _STEADY]
    spans = pd.Series(lengths * steps[starts]).groupby(steps[starts]).sum()
    main = spans.index[spans >= _LEAST_SHARE * spans.sum()]
    if len(spans) < 2 or not len(main) or (coarse := int(main.max())) == spans.index.min():
        return None
    if DAY < coarse <= 3 * DAY and spans.get(DAY, 0) > spans.sum() / 2:
        return None  # a value every other day is that day's own, so the rest are only holes
    finer = [int(step) for step in spans.index if step < coarse]
    step = coarse if coarse > DAY else math.lcm(coarse, *finer)
    if step > min(4 * coarse, _MONTH) or (step % DAY and DAY % step):
        return None
    return finer[0], coarse, step, int(ticks[starts[steps[starts] == coarse][0]])


def _bins(ticks: Integers, step: int, anchor: int, ending: bool) -> tuple[Integers, Integers]:
    """Which coarse step each time falls in, and the stamp of each step that has any."""
    if step == _MONTH:
        bins = ticks.view("datetime64[us]").astype("datetime64[M]")
        return bins.view(np.int64), np.unique(bins).astype("datetime64[us]").view(np.int64)
    counts = -((anchor - ticks) // step) if ending else (ticks - anchor) // step
    return counts, anchor + np.unique(counts) * step


def _mismatch(values: Floats, stamps: Integers, is_fine: Mask, near: Mask, step: int) -> float:
    """How far the usual day or year of the fine part lies from that of the coarse part."""
    phases = stamps % DAY if step < DAY else calendar.decompose(stamps)[1]
    fine, coarse = (
        pd.Series(values[part]).groupby(phases[part]).mean()
        for part in (near & is_fine, near & ~is_fine)
    )
    return float(((fine - coarse) ** 2).mean())


def at_common_hours(draft: Draft, notes: Notes) -> Draft:
    """Days without the hours at which, for a long spell, no reading was taken."""
    missing = np.isnan(draft.values)
    missing = missing[~missing.all(axis=1)]
    spell = max(_LONG_ABSENCE, int(_LEAST_SHARE * len(missing)))
    if len(missing) < 2 * spell or not missing.any():
        return draft
    totals = np.cumsum(np.vstack([missing[:1] & False, missing]), axis=0)
    lapsed = (totals[spell:] - totals[:-spell] == spell).any(axis=0)
    dropped = np.flatnonzero(lapsed & ~missing.all(axis=0))
    if not dropped.size or np.count_nonzero(~lapsed) < 2:
        return draft
    hours = [calendar.clock_text(hour) for hour in draft.grid[dropped]]
    lost = int(np.count_nonzero(~missing[:, dropped]))
    (notes.warn if lost > np.count_nonzero(~missing) / 2 else notes.add)(
        f"The hours of reading changed, so only those in use throughout were kept. Left out "
        f"{counted(lost, 'value')} at {listed(hours)}; --gaps keep keeps them."
    )
    return draft.columns(~lapsed)
