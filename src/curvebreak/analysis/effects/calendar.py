"""The time of year in an effect's baseline, where it helps."""

from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.aspects.sequential import on_history
from curvebreak.background.joint import Expected
from curvebreak.background.protocol import linear_source
from curvebreak.calendars.terms import YEAR, day_numbers, effect_words, harmonics
from curvebreak.numerics.regressors import regressors_of

SINGLE_YEAR = 1.5  # years of baseline, under which most times of year were seen once
_HARMONICS = (1, 2, 3, 4, 6)
_CURVES_PER_TERM = 3
_HELD_OUT = 28  # days: longer than the weather's memory
_LEAST_GAIN = 0.2  # of the squared error of prediction


def with_calendar(expected: Expected) -> Expected:
    """A prediction can use the time of year even from a single year, which a test cannot."""
    if (days := day_numbers(expected.curves)) is None or "annual" in expected.effects:
        return expected
    if not (count := _helpful(expected, days[: expected.learnt])):
        return expected
    source = linear_source(harmonics(days, count), expected.learnt, effect_words("annual"))
    return replace(expected, sources={**expected.sources, "annual": source})


def without_single_year(expected: Expected) -> Expected | None:
    """The same with no time of year, if that was learnt from one year and may hide its events."""
    sources, days = dict(expected.sources), day_numbers(expected.curves)
    if sources.pop("annual", None) is None or days is None:
        return None
    is_single = days[expected.learnt - 1] - days[0] < SINGLE_YEAR * YEAR
    has_weather = any(source.weather for source in sources.values())
    return replace(expected, sources=sources) if is_single and has_weather else None


def unseen_days(days: Integers, learnt: int) -> Floats:
    """For each later curve, the days from its time of year to the nearest one in the baseline."""
    seen = np.unique(days[:learnt] % YEAR)
    seen, later = np.concatenate([seen[-1:] - YEAR, seen, seen[:1] + YEAR]), days[learnt:] % YEAR
    after = np.searchsorted(seen, later)
    return np.asarray(np.minimum(seen[after] - later, later - seen[after - 1]))


def _helpful(expected: Expected, days: Integers) -> int:
    """The number of harmonics that best predicts each month of the baseline from the others."""
    learnt, step = expected.learnt, max(1.0, float(np.median(np.diff(days))))
    years = (days[-1] - days[0] + step) / YEAR
    gaps = np.diff(np.sort(days % YEAR), append=np.min(days % YEAR) + YEAR)
    # Within one year, a trend and the time of year could stand in for each other.
    if (
        years < (SINGLE_YEAR if "trend" in expected.sources else 0.9)
        or max(step, gaps.max()) > YEAR / 3.9
    ):
        return 0
    levels, terms = expected.fit()[0][:learnt].mean(axis=1), expected.columns[:learnt]
    room = learnt // _CURVES_PER_TERM - terms.shape[1]
    most = min(room / 2, 1.02 * YEAR / (2 * max(step, gaps.max() / 1.2)))
    fits = {
        count: on_history(np.hstack([terms, harmonics(days, count)]), learnt)
        for count in (0, *_HARMONICS)
        if count <= max(0, most)
    }
    blocks = np.split(np.arange(learnt), np.flatnonzero(np.diff((days - days[0]) // _HELD_OUT)) + 1)
    errors = {count: _held_out_error(fit, levels, blocks) for count, fit in fits.items()}
    best = min(errors, key=errors.__getitem__)
    if errors[best] >= (1 - _LEAST_GAIN) * errors[0]:
        return 0
    # A single year's change of level must not be expected again in the next.
    after = np.arange(learnt) > regressors_of(fits[0]).step_gains(levels[:, None]).argmax()
    stepped = on_history(np.column_stack([terms, after]), learnt)
    is_step = years < SINGLE_YEAR and _held_out_error(stepped, levels, blocks) < errors[best]
    return 0 if is_step else best


def _held_out_error(columns: Floats, levels: Floats, blocks: list[Integers]) -> float:
    """For orthonormal columns, the fit without a block follows from the whole one."""
    residuals, total = levels - columns @ (columns.T @ levels), 0.0
    identity = (1 + 1e-9) * np.eye(columns.shape[1])
    for rows in blocks:
        own, left = columns[rows], residuals[rows]
        total += np.square(left + own @ np.linalg.solve(identity - own.T @ own, own.T @ left)).sum()
    return float(total)
