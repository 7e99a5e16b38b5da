"""The effect summed: in all, up to each date, and by season, kind of day and stretch of curve."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from curvebreak.analysis.effects.errors import total_errors
from curvebreak.analysis.effects.prediction import Prediction
from curvebreak.analysis.effects.result import Portion
from curvebreak.arrays import Floats, Mask, read_only
from curvebreak.aspects.stretches import stretch_edges
from curvebreak.calendars.terms import day_numbers, is_weekend
from curvebreak.curves import Curves
from curvebreak.numerics.regressors import regressors_of
from curvebreak.running.draws import Simulation, critical_value, exceedance

_SEASONS = ("Dec to Feb", "Mar to May", "Jun to Aug", "Sep to Nov")
_STRETCHES = 6
_KNOTS = 60  # dates at which the band is simulated


def totals(prediction: Prediction, alpha: float, simulation: Simulation) -> dict[str, Any]:
    """Those fields of the result."""
    curves, learnt = prediction.curves, prediction.learnt
    rows, groups = np.arange(len(curves) - learnt), dict(_groups(curves, learnt))
    knots = np.unique(np.round(np.linspace(0, 1, _KNOTS) ** 2 * rows[-1]))
    masks = np.array([*(rows <= knots[:, None]), *groups.values()])
    effects, bases, errors = _summed(prediction, slice(None), masks, simulation)
    margins, last = [critical_value(each, alpha) for each in errors.T], len(knots) - 1
    portions = [
        Portion(name, None, **_sized(effects[k], margins[k], bases[k]))
        for k, name in enumerate(groups, len(knots))
    ]
    cumulative = np.cumsum(_differences(prediction).sum(axis=1))
    widths = np.interp(rows, knots, margins[: len(knots)])
    return {
        **_sized(effects[last], margins[last], bases[last]),
        "pvalue": exceedance(errors[:, last], abs(effects[last])),
        "cumulative": read_only(cumulative),
        "cumulative_band": (read_only(cumulative - widths), read_only(cumulative + widths)),
        "portions": (*portions, *_stretches(prediction, alpha, replace(simulation, report=None))),
    }


def fit_figures(prediction: Prediction) -> dict[str, Any]:
    """CV(RMSE) and NMBE of the baseline's values. Each point of the curve has its parameters."""
    if not prediction.is_proportional:
        return {"cv_rmse": None, "nmbe": None}
    curves, learnt = prediction.curves, prediction.learnt
    seen = curves.observed[:learnt]
    measured = curves.values[:learnt][seen]
    errors = measured - prediction.expected[:learnt][seen]
    parameters = 1 + regressors_of(prediction.regressors[:learnt]).columns.shape[1]
    free, mean = max(1, len(errors) - parameters * seen.shape[1]), measured.mean()
    return {
        "cv_rmse": float(100 * np.sqrt(errors @ errors / free) / mean),
        "nmbe": float(100 * errors.sum() / (free * mean)),
    }


def _differences(prediction: Prediction) -> Floats:
    curves, later = prediction.curves, slice(prediction.learnt, None)
    differences = curves.values[later] - prediction.expected[later]
    counts = curves.observed[later] & (np.abs(differences) > 1e-12 * np.abs(curves.values).max())
    return np.where(counts, differences, 0)


def _summed(
    prediction: Prediction, columns: slice, masks: Mask, simulation: Simulation
) -> tuple[Floats, Floats, Floats]:
    """For each set of later rows: the effect, what was expected (or 0), and the drawn errors."""
    learnt = prediction.learnt
    seen = prediction.curves.observed[learnt:, columns]
    bases = np.sum(prediction.expected[learnt:, columns], axis=1, where=seen)
    bases[0] *= 1 - prediction.early
    levels = prediction.residuals[:, columns].mean(axis=1)
    weights = masks * prediction.gains[learnt:, columns].sum(axis=1)
    return (
        masks @ _differences(prediction)[:, columns].sum(axis=1),
        masks @ bases * prediction.is_proportional,
        total_errors(levels, prediction.regressors, learnt, weights, simulation),
    )


def _sized(total: float, margin: float, base: float) -> dict[str, Any]:
    total, margin, base = float(total), float(margin), float(base)
    fields: dict[str, Any] = {"total": total, "total_interval": (total - margin, total + margin)}
    if base <= margin:
        return fields | {
            "percent": 100 * total / base if base > 0 else None,
            "percent_interval": None,
        }
    # What was measured is sure, so an error in the effect is one in what was expected too.
    low, high = sorted(100 * (total + error) / (base - error) for error in (-margin, margin))
    return fields | {"percent": 100 * total / base, "percent_interval": (low, high)}


def _groups(curves: Curves, learnt: int) -> Iterator[tuple[str, Mask]]:
    if (days := day_numbers(curves)) is None:
        return
    step = int(np.median(np.diff(days)))
    middles = np.datetime64("0001-01-01") + (days[learnt:] - 1 + step // 2)
    seasons = (middles.astype("datetime64[M]").astype(np.int64) + 1) % 12 // 3
    if step < 45 and len(present := dict.fromkeys(seasons.tolist())) > 1:
        yield from ((_SEASONS[season], seasons == season) for season in present)
    if step <= 1 and 0 < (weekends := is_weekend(days[learnt:])).mean() < 1:
        yield from (("Mon to Fri", ~weekends), ("weekends", weekends))


def _stretches(prediction: Prediction, alpha: float, simulation: Simulation) -> Iterator[Portion]:
    curves = prediction.curves
    every = np.ones((1, len(curves) - prediction.learnt), dtype=bool)
    if len(curves.grid) > 1 and (curves.ordered or len(curves.grid) <= 2 * _STRETCHES):
        edges = stretch_edges(curves, _STRETCHES if curves.ordered else len(curves.grid))
        for span in pairwise(edges.tolist()):
            (effect,), (base,), errors = _summed(prediction, slice(*span), every, simulation)
            yield Portion(None, span, **_sized(effect, critical_value(errors[:, 0], alpha), base))
