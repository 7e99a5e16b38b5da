"""One number a curve, and what a result makes of it: levels in steps, a path, or both."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from curvebreak.analysis.results.measured import own_name
from curvebreak.arrays import Floats
from curvebreak.background.trend import DEGREES_OF_FREEDOM
from curvebreak.curves import time_axis
from curvebreak.estimates.trend import Trend
from curvebreak.numerics.regressors import spline_columns
from curvebreak.present.figures.findings import Findings
from curvebreak.present.showing import drifts

_OWN_SPLINES = 4


@dataclass(frozen=True, eq=False)
class Course:
    """What is drawn against time.

    Attributes:
        steps: The level of each segment; None where a path fits better.
        path: A gradual path, with the steps that stand on it.
        jumps: The indices of those steps.
    """

    name: str
    unit: str | None
    values: Floats
    steps: Floats | None
    path: Floats | None = None
    jumps: Sequence[int] = ()


def course(shown: Findings) -> Course:
    result, data = shown.result, shown.curves
    if result and result.watched is not None and not shown.aspect.is_level:
        name, values = shown.aspect.summary_name, result.watched
        unit = data.unit if shown.aspect.summary_has_unit and not shown.mixed else None
        steps = np.array([_ordinary_mean(shown, values, *rows) for rows in shown.segments()])
    else:
        name, unit, values = level_name(shown), data.unit, shown.averages()
        steps = shown.means @ shown.weights
    whole_path = result and (drifts(result) or shown.aspect.path)
    trend = result and (result.trend if whole_path else result.gradual)
    if not trend:
        return Course(name, unit, values, steps)
    path, jumps = _path(shown, trend, values), [index for index, _ in trend.jumps]
    return Course(name, unit, values, None if whole_path else steps, path, jumps)


def level_name(shown: Findings) -> str:
    data = shown.curves
    if len(data.grid) == 1 or shown.columns is not None:
        return own_name(data) or "Value"
    return f"{'Geometric mean' if data.transform else 'Average'} {own_name(data) or 'of the curve'}"


def _ordinary_mean(shown: Findings, values: Floats, start: int, end: int) -> float:
    rows = np.setdiff1d(np.arange(start, end), shown.outliers)
    return float(np.mean(values[rows] if rows.size else values[start:end]))


def _path(shown: Findings, trend: Trend, values: Floats) -> Floats:
    assert shown.result
    times, rows = time_axis(shown.curves).steps, np.arange(len(values))
    if shown.mixed and shown.aspect.is_level:
        # The result's path adds up different units, so each gets one of its own.
        if shown.aspect.path:
            return _fitted(values, shown.aspect.path(times, [x.index for x in shown.changes]))
        steps = rows[:, None] >= np.array([index for index, _ in trend.jumps])
        return _fitted(values, spline_columns(times, _OWN_SPLINES), steps)
    path = trend.levels - sum(jump * (rows < index) for index, jump in trend.jumps)
    if (shape := shown.result.settings.get("trend")) and shown.aspect.is_level:
        # The path holds the trend that was allowed for, and the values do not.
        path = path - _fitted(path - values, spline_columns(times, DEGREES_OF_FREEDOM[shape]))
    return np.asarray(path)


def _fitted(values: Floats, *columns: np.ndarray) -> Floats:
    design = np.column_stack([np.ones(len(values)), *columns])
    return np.asarray(design @ np.linalg.lstsq(design, values)[0])
