"""The distribution of the curves: its centre, spread, skewness and tails alike."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from curvebreak.arrays import Floats, weighted
from curvebreak.aspects import mean
from curvebreak.aspects.deviations import principal_axes, steps_and_outliers
from curvebreak.aspects.filling import filling_regressors, filling_warnings
from curvebreak.aspects.protocol import Aspect, Given, Watched
from curvebreak.aspects.stretches import margins, stretch_edges, stretch_means

_DEGREES = (5, 4, 3)  # of the polynomials in the ranks of the leading modes
_RIDGE = 0.02  # a mode with less than this share of the variance counts for little
_MOST_MODES = 9
_LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
_PREFERENCE = 1.5  # a stretch must show the change so much better than the whole curve


def transform(scores: Floats, given: Given) -> tuple[Floats, Given]:
    """Legendre polynomials of each mode's ranks, as in Neyman's smooth test."""
    known = replace(given, terms=filling_regressors(given.curves, given.terms))
    if given.terms:
        scores = given.terms.removed(scores, steps_and_outliers(scores, given.terms)[0])
    if not (scores := scores - np.median(scores, axis=0)).any():
        return scores, known
    shares, axes = principal_axes(scores)
    modes = scores @ axes
    lengths = modes**2 @ (1 / (shares + _RIDGE))
    degrees = (*_DEGREES, *[1] * (_MOST_MODES - len(_DEGREES)))
    blocks = [
        _polynomials(mode, degree) * share**0.25
        for mode, degree, share in zip(modes.T, degrees, shares[shares > 1e-9], strict=False)
    ]
    if len(blocks) > 1:
        blocks.append(_polynomials(lengths, 1) * shares[0] ** 0.25)
    series = np.hstack(blocks)
    return series - series.mean(axis=0), known


def _polynomials(values: Floats, degree: int) -> Floats:
    # Values that differ only by rounding are ties.
    values = np.round(values / (np.quantile(np.abs(values), 0.9) or np.abs(values).max()), 9)
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    places = (2 * np.cumsum(counts) - counts)[inverse] / len(values) - 1
    columns = np.polynomial.legendre.legvander(places, degree) * np.sqrt(
        2 * np.arange(degree + 1) + 1
    )
    return np.asarray(columns[:, 1:])


def describe(record: Watched, rows: tuple[int, int, int]) -> dict[str, Any]:
    """The quantiles of the curve's average, or of the stretch that shows the change far better."""
    given, (start, index, end) = _given(record), rows
    values, split, edges = record.values[start:end], index - start, stretch_edges(given.curves)
    spans: list[tuple[int, int] | None] = list(pairwise(edges.tolist()))
    averages = stretch_means(values, edges)
    favour = np.ones(len(spans))
    if not given.mixed:
        spans, favour = [None, *spans], np.append(_PREFERENCE, favour)
        averages = np.column_stack([weighted(values, record.projection.weights), averages])
    below = averages <= np.quantile(averages, _LEVELS, axis=0)[:, None, :]
    moves = below[:, :split].mean(axis=1) - below[:, split:].mean(axis=1)
    best = int(np.argmax(favour * (moves.T**2 @ (1 / (_LEVELS * (1 - _LEVELS))))))
    margin = margins(below[:, :, best].T.astype(float), split, record.alpha / len(_LEVELS))
    quantiles = np.array(
        [np.quantile(side, _LEVELS) for side in np.split(averages[:, best], [split])]
    )
    clear = (np.abs(moves[:, best]) > margin) & (moves[:, best] * np.diff(quantiles, axis=0)[0] > 0)
    return {
        "details": {
            "levels": _LEVELS,
            "quantiles": quantiles,
            "moved": clear,
            "columns": spans[best],
        }
    }


def _given(record: Watched) -> Given:
    assert isinstance(record.known, Given)
    return record.known


ASPECT = Aspect(
    name="distribution",
    subject="the distribution",
    transform=transform,
    summary=mean.summary,
    describe=describe,
    warnings=lambda record: filling_warnings(_given(record).curves),
    shortest=15,
)
