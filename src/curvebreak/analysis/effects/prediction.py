"""From the record and the date to what would have been, in the data's own unit."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from curvebreak.analysis.baseline import baseline_design, leading, less_baseline, require_history
from curvebreak.analysis.effects.calendar import with_calendar
from curvebreak.analysis.percents import history_has_true_zero
from curvebreak.analysis.question import Question, first_row
from curvebreak.analysis.results.measured import own_name, own_unit
from curvebreak.arrays import Floats
from curvebreak.background.gathering import period_days
from curvebreak.background.joint import Expected, align
from curvebreak.background.matching import rows_in
from curvebreak.curves import FEWEST_CURVES, Curves, label_text, time_axis
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.objects import as_curves
from curvebreak.ingest.times.window import labels_between
from curvebreak.ingest.unfolding import periods, unfolded


@dataclass(frozen=True, eq=False)
class Prediction:
    """The baseline and the later curves, beside what the baseline predicts for them.

    Attributes:
        curves: As measured, in the data's own unit.
        expected: In that unit.
        residuals: On the scale of the fit, which may be logarithms or daily rates.
        gains: For each value, what a unit of residual adds to a total: nothing if it was filled.
        regressors: One row a curve: all that was fitted to the first ``learnt``.
        early: The share of the first later period that lies before the date.
        options: The question's, with covariates and neighbours as labelled curves.
    """

    curves: Curves
    learnt: int
    expected: Floats
    residuals: Floats
    gains: Floats
    regressors: Floats
    early: float
    background: Expected
    notes: tuple[str, ...]
    options: Mapping[str, Any]

    @property
    def is_proportional(self) -> bool:
        """Whether the values have a true zero, as far as the baseline shows it."""
        is_positive = bool(self.curves.values[: self.learnt].mean() > 0)
        return is_positive and history_has_true_zero(self.curves, self.learnt)


def predict(
    data: object, question: Question, until: Any, adjust: str | Iterable[str] | None
) -> Prediction:
    given = _up_to(_record(data, question.at, until), until)
    first, early = _first_later(given, question.at)
    curves, options = align(given, vars(question))
    learnt = int(np.sum(curves.slots < given.slots[first]))
    require_history(given, question, learnt, "baseline")
    if learnt == len(curves):
        raise CurvebreakError(
            f"The covariates or neighbours end before at = {label_text(question.at)}. Give them "
            "for the later time too."
        )
    days = period_days(curves)
    rates = _as_rates(curves, curves, days)
    neighbours = [_as_rates(each, curves, days) for each in options["reference"] or ()]
    background = baseline_design(rates, options | {"reference": neighbours or None}, learnt, adjust)
    background = with_calendar(background)
    rest, notes = less_baseline(background)
    seen = curves.observed
    known = seen[:learnt] | ~seen[:learnt].any(axis=0)
    residuals = rest.values - np.mean(rest.values[:learnt], axis=0, where=known)
    measured, expected, gains = _in_own_unit(curves, residuals, days, learnt)
    shared = _shared_with_neighbours(background)
    return Prediction(
        replace(measured, warnings=background.curves.warnings),
        learnt,
        expected,
        residuals,
        gains * seen,
        np.hstack([rest.regressors, shared]),
        early if curves.slots[learnt] == given.slots[first] else 0.0,
        background,
        notes + ("the length of each period",) * bool(days is not None and np.ptp(days)),
        options,
    )


def _record(data: object, at: object, until: object) -> Curves:
    """Years and weeks are unfolded, unless the dates are their labels and there are enough."""
    curves = as_curves(data)
    if curves.variables:
        raise CurvebreakError(
            f"The data holds {len(curves.variables)} variables, which have no common total. "
            f"Choose one, as with --value {curves.variables[0].name}, and give those that drive it "
            "as --covariates."
        )
    labels = [label_text(label) for label in curves.labels]
    is_whole = label_text(at) in labels[FEWEST_CURVES:]
    is_whole &= until is None or label_text(until) in labels
    return curves if is_whole else unfolded(curves)


def _up_to(curves: Curves, until: Any) -> Curves:
    if until is None:
        return curves
    if not (kept := labels_between(curves.labels, None, until)).any():
        raise CurvebreakError(
            f"until = {label_text(until)} lies before the record, which begins at "
            f"{label_text(curves.labels[0])}. Give the last time that is to count."
        )
    return leading(curves, int(np.flatnonzero(kept)[-1]) + 1)


def _first_later(curves: Curves, at: object) -> tuple[int, float]:
    """Its row, and the share of it that came before the date. A bill that holds the date counts."""
    row, axis, days = first_row(curves, at), time_axis(curves), period_days(curves)
    if row and days is not None and (time := axis.time_of(label_text(at))) is not None:
        passed = time - axis.times[row - 1]
        if passed < days[row - 1] - 0.5:
            return row - 1, float(passed / days[row - 1])
    if row == len(curves):
        spans = periods(curves)
        last = curves.labels[-1] if spans is None else spans[1][-1].item()
        raise CurvebreakError(
            f"Nothing was measured from at = {label_text(at)} on: the record ends at "
            f"{label_text(last)}. Give an earlier date, or a later end."
        )
    return row, 0.0


def _as_rates(station: Curves, curves: Curves, days: Floats | None) -> Curves:
    """Totals as amounts a day, so that periods of any length can be set beside each other."""
    if days is None:
        return station
    own = days[rows_in(curves, station), None]
    values = station.values - np.log(own) if station.transform else station.values / own
    return replace(station, values=values, _original=None)


def _in_own_unit(
    curves: Curves, residuals: Floats, days: Floats | None, learnt: int
) -> tuple[Curves, Floats, Floats]:
    """The curves, what was expected, and the change in that for a unit of residual."""
    if not curves.transform:
        gains = np.ones_like(residuals) * (1 if days is None else days[:, None])
        return curves, curves.values - gains * residuals, gains
    # The mean of logarithms gives too low a total, so match that of the baseline.
    measured, expected = np.exp(curves.values), np.exp(curves.values - residuals)
    expected *= measured[:learnt].sum(axis=0) / expected[:learnt].sum(axis=0)
    added = curves.transform == "log1p"
    plain = replace(
        curves,
        values=measured - added,
        name=own_name(curves),
        unit=own_unit(curves),
        transform=None,
        _original=None,
    )
    rise = measured[learnt:].sum() / expected[learnt:].sum()  # louder noise comes with it
    return plain, expected - added, expected * max(1, rise)


def _shared_with_neighbours(background: Expected) -> Floats:
    """Their weights were fitted too, which errs as a regression on their blend would."""
    values, learnt = background.curves.values, background.learnt
    if (source := background.sources.get("reference")) is None:
        return np.empty((len(values), 0))
    blend = source.fit(values[:learnt], np.ones((learnt, 1))).values
    return np.asarray(blend.mean(axis=1, keepdims=True))
