"""When a covariate cannot be trusted to tell a change from the background."""

from collections.abc import Iterator, Sequence

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.background.drivers import Driver
from curvebreak.calendars.terms import YEAR, day_numbers, harmonics
from curvebreak.curves import Curves, label_text
from curvebreak.numerics.dependence import long_run_variance
from curvebreak.numerics.regressors import Regressors, regressors_of

_MARGIN, _SHARE = 0.05, 0.1  # how far out of the range, for what share of the curves
_PLAIN_STEP = 3.5  # standard errors
_NEAR = 9.0  # in squared standard errors, how much better another date may fit


def covariate_warnings(
    curves: Curves, covariates: Sequence[Driver], changes: Sequence[int]
) -> Iterator[str]:
    edges = [0, *changes, len(curves)]
    for covariate in covariates if changes else ():
        name, levels = covariate.covariate, covariate.values.mean(axis=1)
        outside, alongside = [], []
        for start, index, end in zip(edges, edges[1:], edges[2:], strict=False):
            if _leaves_range(levels[:index], levels[index:end]):
                outside.append((index, end))
            if _steps_at(levels[start:end], index - start, _seasons(curves, start, end)):
                alongside.append(index)
        if outside:
            index, end = outside[0]
            others = f", and likewise after {len(outside) - 1} more" * (len(outside) > 1)
            yield (
                f"After the change at {_place(curves, index)}, {name} leaves the range seen before "
                f"it ({_range(levels[index:end])}, against {_range(levels[:index])}){others}. The "
                "response there was not seen before the change, and may pass for part of it."
            )
        if alongside:
            yield (
                f"At {', '.join(_place(curves, index) for index in alongside)}, {name} itself "
                "changes too, at about the same date. Its effect and the change are hard to tell "
                "apart; check that it was measured in the same way throughout."
            )


def _leaves_range(before: Floats, after: Floats) -> bool:
    margin = _MARGIN * np.ptp(before)
    beyond = (after < before.min() - margin) | (after > before.max() + margin)
    return bool(beyond.sum() >= max(3, _SHARE * len(after)))


def _seasons(curves: Curves, start: int, end: int) -> Regressors:
    """What the covariate does anyway: its annual cycle or, in a shorter stretch, a bend."""
    if curves.period not in ("day", "week") or (days := day_numbers(curves)) is None:
        return regressors_of(np.empty((end - start, 0)))
    days = days[start:end]
    return regressors_of(harmonics(days, 2 if np.ptp(days) > YEAR else 1))


def _steps_at(levels: Floats, index: int, seasons: Regressors) -> bool:
    series = levels[:, None]
    (variance,), _ = long_run_variance(seasons.residuals(series, [index]), 2)
    evidence = seasons.step_gains(series)[:, 0] / (variance + 1e-24 * np.mean(levels**2) + 1e-300)
    near = evidence[max(0, index - 4) : index + 3].max()
    return bool(evidence[index - 1] > _PLAIN_STEP**2 and near > evidence.max() - _NEAR)


def _range(levels: Floats) -> str:
    return f"{levels.min():.3g} to {levels.max():.3g}"


def _place(curves: Curves, index: int) -> str:
    return f"{label_text(curves.labels[index - 1])} | {label_text(curves.labels[index])}"
