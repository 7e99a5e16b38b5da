"""An effect's warnings."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from curvebreak.analysis.baseline import less_baseline, some_rows
from curvebreak.analysis.effects.calendar import unseen_days, without_single_year
from curvebreak.analysis.effects.prediction import Prediction
from curvebreak.analysis.results import Segmentation
from curvebreak.analysis.segment import segment
from curvebreak.arrays import Floats
from curvebreak.background.matching import rows_in
from curvebreak.calendars.terms import YEAR, day_numbers
from curvebreak.curves import FEWEST_CURVES, Curves, label_text, time_axis
from curvebreak.ingest.cells.words import MONTHS
from curvebreak.ingest.notes import counted, listed
from curvebreak.running.draws import Simulation

_LEVEL, _DRAWS = 0.02, 199
_FAR, _MANY = 20, 0.05  # days from any time of year in the baseline, for what share of the curves
_SHORTEST_STATE = 0.125  # of the later time: anything briefer is the exception, and not the rule
_MATERIAL = 0.04  # of the total: what moves it less is not worth a warning


def effect_warnings(prediction: Prediction, total: float, simulation: Simulation) -> Iterator[str]:
    curves, learnt = prediction.curves, prediction.learnt
    least = _MATERIAL * abs(total) / prediction.gains[learnt:].sum()  # as a shift of a whole side
    yield from curves.warnings
    plain = prediction
    if background := without_single_year(prediction.background):
        plain = replace(prediction, residuals=less_baseline(background)[0].values)
    if (before := _searched(plain, slice(learnt), simulation)) is not None:
        yield from _baseline_changes(before, least)
        yield from _outliers(before, least, "baseline")
    yield from _unseen_seasons(curves, learnt)
    yield from prediction.background.warnings([learnt])
    if (after := _searched(prediction, slice(learnt, None), simulation)) is not None:
        yield from _later_changes(after, least)
        yield from _outliers(after, least, "later time")


def _searched(prediction: Prediction, rows: slice, simulation: Simulation) -> Segmentation | None:
    """The changes in the residuals' level, on one side of the date."""
    curves = prediction.curves
    levels = Curves(prediction.residuals.mean(axis=1), labels=curves.labels, slots=curves.slots)
    if len(side := some_rows(levels, rows)) < FEWEST_CURVES:
        return None
    # An effect that comes and goes with the weather is still one effect. And the weather may have
    # taken up part of a change in the baseline.
    drivers = [
        replace(side, values=values, name=str(number))
        for number, values in enumerate(_drivers(prediction)[:, rows])
        if np.ptp(values) > 1e-9 * np.abs(values).max()
    ]
    return segment(
        side,
        covariates=drivers[: len(side) // FEWEST_CURVES] or None,
        calendar=False,
        alpha=_LEVEL,
        n_resamples=_DRAWS,
        rng=simulation.seed,
        workers=simulation.workers,
    )


def _drivers(prediction: Prediction) -> Floats:
    """What was expected, each covariate, and the baseline's own error at that time of year."""
    curves, residuals, learnt = prediction.curves, prediction.residuals, prediction.learnt
    drivers = [prediction.background.curves.values - residuals]
    drivers += [
        each.values[rows_in(each, curves)] for each in prediction.options["covariates"] or ()
    ]
    if (days := day_numbers(curves)) is not None:
        years = np.ceil((days - days[learnt - 1]) / YEAR)
        wanted = days - 7 * np.round(years * YEAR / 7)  # the same weekday
        rows = np.searchsorted(days[:learnt], wanted).clip(max=learnt - 1)
        drivers.append(
            residuals[rows] * ((days[rows] == wanted) & (days > days[learnt - 1]))[:, None]
        )
    return np.array([values.mean(axis=1) for values in drivers])


def _baseline_changes(parts: Segmentation, least: float) -> Iterator[str]:
    if not (stretches := _odd_stretches(parts, least, 1.0)):
        return
    if parts.verdict == "drift":
        yield (
            "The baseline holds a change of its own: it drifts, and the drift counts as effect. If "
            "it would have gone on, allow for it with --trend linear."
        )
    else:
        start, end = stretches[-1]
        lasted = f" If it lasted, begin the baseline there: --from {start}."
        yield (
            f"The baseline holds a change of its own: {_spans(stretches)} it differs from the "
            f"rest. If that would not have recurred, leave it out: {_flags(stretches)}."
        ) + lasted * (end == label_text(parts.curves.labels[-1]))


def _later_changes(parts: Segmentation, least: float) -> Iterator[str]:
    if stretches := _odd_stretches(parts, least, _SHORTEST_STATE):
        manner = ", perhaps a gradual one" * (parts.verdict == "drift")
        yield (
            f"The later time holds another change{manner}: {_spans(stretches)} the effect differs "
            f"from the rest. If that had another cause, leave it out: {_flags(stretches)}."
        )


def _odd_stretches(parts: Segmentation, least: float, lasting: float) -> list[tuple[str, str]]:
    """The first and last labels of each stretch that departs from the usual state.

    That is the first to last for the share ``lasting`` of the time, or else the longest.
    """
    labels = parts.curves.labels
    edges = np.array([0, *parts.indices, len(labels)])
    shares = np.diff(edges) / len(labels)
    departures = parts.levels - parts.levels[np.argmax(shares >= min(lasting, shares.max()))]
    material = np.abs(departures) * shares > least
    odd = material & (np.abs(departures) >= np.abs(departures[material]).max(initial=0) / 3)
    states = np.cumsum([0, *(bool(change.abrupt) for change in parts.changes)])  # a jump ends one
    groups = groupby(range(len(odd)), lambda segment: (odd[segment], states[segment]))
    runs = (list(run) for (is_odd, _), run in groups if is_odd)
    return [
        (label_text(labels[edges[run[0]]]), label_text(labels[edges[run[-1] + 1] - 1]))
        for run in runs
    ]


def _spans(stretches: list[tuple[str, str]]) -> str:
    return " and ".join(f"from {first} to {last}" for first, last in stretches)


def _flags(stretches: list[tuple[str, str]]) -> str:
    return " ".join("--exclude " + "..".join(ends).replace(" ", "T") for ends in stretches)


def _outliers(parts: Segmentation, least: float, side: str) -> Iterator[str]:
    rows, levels = list(parts.outliers), parts.curves.values[:, 0]
    if rows and abs(np.sum(levels[rows] - np.median(levels))) > least * len(levels):
        yield (
            f"The {side} holds {counted(len(rows), 'outlier')}, enough to move the total: "
            f"{listed([parts.curves.labels[row] for row in rows])}. Leave out any fault of the "
            "meter with --exclude, and allow for holidays with --adjust holidays:COUNTRY."
        )


def _unseen_seasons(curves: Curves, learnt: int) -> Iterator[str]:
    days, stamps = day_numbers(curves), time_axis(curves).stamps
    if days is None or stamps is None:
        return
    unseen = unseen_days(days, learnt) > max(_FAR, np.median(np.diff(days)))
    if unseen.mean() > _MANY:
        months = dict.fromkeys(MONTHS[int(month) - 1] for month in stamps[learnt:, 1][unseen])
        yield (
            f"The baseline misses a season: it has nothing like {unseen.mean():.0%} of the later "
            f"time ({', '.join(months)}). What that time of year does anyway may pass for an "
            "effect, and the interval does not allow for it. Give a baseline of a whole year."
        )
