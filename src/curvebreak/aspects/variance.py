"""The spread: how far the curves stray from their mean, overall and along the curve."""

from typing import Any

import numpy as np

from curvebreak.arrays import Floats, chunks, read_only
from curvebreak.aspects.correction import Changed, Correction
from curvebreak.aspects.deviations import Centred, centre, centred, pointwise, principal_axes, usual
from curvebreak.aspects.filling import filling_warnings
from curvebreak.aspects.protocol import Aspect, Given, Watched
from curvebreak.aspects.sequential import Monitored, Series
from curvebreak.aspects.stretches import margins, stretch_edges, stretch_means
from curvebreak.curves import label_text

_RIDGES = np.array([0.02, 10])  # one counts most modes alike, and one each by its variance
_OVERALL = 0.7  # the weight of the overall spread, against all the stretches together
_PROBES = 96  # points that are enough to follow the spread along a basis


def transform(scores: Floats, given: Given) -> tuple[Floats, Centred]:
    """Squared deviations, overall and in each stretch. The logarithm shortens heavy tails."""
    known = centre(scores, given)
    if not known.deviations.any():
        return known.deviations, known
    shares, axes = principal_axes(known.deviations)
    precisions = 1 / (shares[:, None] + _RIDGES)
    overall = (known.deviations @ axes) ** 2 @ precisions
    modes = shares @ precisions / (shares[0] * precisions[0])
    series = np.log1p(modes * overall / usual(overall))
    if scores.shape[1] > 1:
        local = _by_stretch(known.deviations, given)
        weight = _OVERALL * np.sqrt(local.shape[1])
        series = np.hstack([weight * series, np.log1p(local / usual(local))])
    return series - series.mean(axis=0), known


def _by_stretch(deviations: Floats, given: Given) -> Floats:
    edges, functions = stretch_edges(given.curves), given.projection.functions
    if functions is None:
        return stretch_means(deviations**2, edges)
    probes = np.union1d(edges[:-1], stretch_edges(given.curves, _PROBES)[:-1])
    return stretch_means((deviations @ functions[probes].T) ** 2, np.searchsorted(probes, edges))


def summary(record: Watched) -> Floats:
    """Each curve's root-mean-square deviation, where it was measured."""
    given, count = centred(record).given, len(record.values)
    squares, totals = np.zeros((2, count))
    for columns in chunks(len(record.projection.weights), 4 * count):
        energies = pointwise(record, slice(0, count), columns) ** 2
        weights = record.projection.weights[columns] * given.curves.observed[:, columns]
        if given.mixed:
            energies /= energies.mean(axis=0) + 1e-300
        squares += (weights * energies).sum(axis=1)
        totals += weights.sum(axis=1)
    return np.asarray(np.sqrt(squares / (totals + 1e-300)))


def describe(record: Watched, rows: tuple[int, int, int]) -> dict[str, Any]:
    known, (start, index, end) = centred(record), rows
    curves = known.given.curves
    separate = not curves.variables and (known.given.mixed or not curves.ordered)
    edges = stretch_edges(curves, 64 if separate else 24 if len(curves.grid) <= 24 else 12)
    kept = np.setdiff1d(np.arange(start, end), known.outliers)
    split = int(np.searchsorted(kept, index))
    if not 0 < split < len(kept) or not known.deviations.any():
        return {}
    energies, variances = _energies(record, slice(start, end), kept, split, edges)
    # A date chosen from the data exaggerates the change, so part of the error rate is kept.
    alpha = record.alpha * (1 if known.at else 0.6)
    overall = _ratios(energies.sum(axis=1, keepdims=True), split, alpha)[:, 0].tolist()
    local = np.repeat(_ratios(energies, split, alpha / energies.shape[1]), np.diff(edges), axis=1)
    sizes = np.sqrt(np.array([side.sum(axis=1).mean() for side in np.split(energies, [split])]))
    details = {
        "deviation": None if known.given.mixed else sizes.tolist(),
        "deviation_curves": np.sqrt(variances),
        "ratio_curve": local[0],
        "ratio_band": (local[1], local[2]),
        "left_out": [row for row in known.outliers if start <= row < end],
    }
    if not np.isfinite(overall[0]):
        return {"details": details}
    return {"ratio": overall[0], "ratio_interval": tuple(overall[1:]), "details": details}


def _energies(
    record: Watched, rows: slice, kept: Any, split: int, edges: Any
) -> tuple[Floats, Floats]:
    """Each kept curve's squared deviation in each stretch, and each side's variance curve."""
    given, weights = centred(record).given, record.projection.weights
    energies, variances = np.zeros((len(kept), len(edges) - 1)), np.zeros((2, len(weights)))
    stretch = np.repeat(np.eye(len(edges) - 1), np.diff(edges), axis=0)
    sides = (np.arange(len(kept)) >= split).astype(int)
    for columns in chunks(len(weights), 4 * len(kept)):
        seen = given.curves.observed[kept, columns]
        squares = pointwise(record, rows, columns)[kept - rows.start] ** 2
        shares = np.array([side.mean(axis=0) for side in np.split(seen, [split])])
        means = np.array([side.mean(axis=0) for side in np.split(squares * seen, [split])])
        variances[:, columns] = own = means / np.where(shares, shares, np.nan)
        # A filled value stands at its side's variance, and the measured ones carry the uncertainty.
        squares = own[sides] + (squares - own[sides]) * seen / (shares[sides] + 1e-300)
        scales = weights[columns] / (own.mean(axis=0) + 1e-300 if given.mixed else 1)
        energies += np.nan_to_num(squares * scales * shares.all(axis=0)) @ stretch[columns]
    return energies, variances


def _ratios(energies: Floats, split: int, alpha: float) -> Floats:
    """Rows for the ratio of deviations and its interval's ends; NaN where nothing varied before."""
    sides = np.split(energies, [split])
    before, after = (side.mean(axis=0) for side in sides)
    floor = 1e-20 * max(before.max(), after.max())
    relative = np.vstack([sides[0] / (before + 1e-300), sides[1] / (after + 1e-300)])
    ratios = np.sqrt(np.maximum(after, 0) / np.where(before > floor, before, np.nan))
    widths = np.minimum(margins(relative, split, alpha) / 2, 20)
    return read_only(np.asarray(ratios * np.exp(np.outer([0, -1, 1], widths))))


def correct(changed: Changed) -> Correction:
    """Bring each segment's departures from its mean curve to the size of the last one's."""
    curves, rows, factor = changed.curves, changed.rows, 1.0
    added, stretch, notes = np.zeros(curves.values.shape), np.zeros(len(curves)), []
    starts = [0, *(change.index for change in changed.changes[:-1])]
    for start, change in zip(starts[::-1], changed.changes[::-1], strict=True):
        factor *= change.ratio or 1.0
        segment = changed.rest[start : change.index]
        added[rows[start : change.index]] = (factor - 1) * (segment - segment.mean(axis=0))
        stretch[rows[start : change.index]] = factor - 1
        notes.append(
            f"Multiplied the departures from the mean curve by {factor:.3g} in the segment that "
            f"ends with {label_text(curves.labels[rows[change.index - 1]])}."
        )
    return Correction(added, notes[::-1], stretch=stretch)


def _squared_steps(series: Series) -> Floats:
    """Noise, from the step between curves, which a change of the mean hardly touches."""

    def halved(rows: Floats) -> Floats:
        return np.asarray(np.diff(rows, axis=0, prepend=rows[1:2]) ** 2 / 2)

    # A background makes the rows that it was fitted to look quieter, and later ones louder.
    leverage = halved(series.columns()).sum(axis=1, keepdims=True)
    leverage[: series.learnt] *= -1
    return np.asarray(halved(series.values) / np.maximum(1 + leverage, 0.1))


def _step_energies(scores: Series) -> Series:
    """The steps' energy, as it is and with all scores alike. Its cube root is nearly normal."""
    squares, learnt = _squared_steps(scores), scores.learnt
    usual = np.mean(np.sqrt(squares[:learnt]), axis=0) ** 2
    alike = squares @ (1 / (usual + 1e-3 * usual.mean() + 1e-300))
    energies = np.cbrt(np.column_stack([squares.sum(axis=1), alike]))
    energies /= energies[:learnt].mean(axis=0) + 1e-300
    return Series(energies, scores.regressors[:, :0], scores.times, learnt)


def _monitored_ratio(history: Floats, changed: Floats) -> dict[str, float]:
    return {"ratio": float(np.sqrt(np.mean(changed**2) / np.mean(history**2)))}


ASPECT = Aspect(
    name="variance",
    subject="the spread",
    transform=transform,
    summary=summary,
    summary_name="Deviation from the mean",
    describe=describe,
    warnings=lambda record: filling_warnings(centred(record).given.curves),
    shortest=10,
    correct=correct,
    monitored=Monitored(
        transform=_step_energies,
        summary=lambda curves, weights: (_squared_steps(curves) @ weights) ** 0.5,
        summary_name="Deviation",
        shortest=6,
        lags=1,
        describe=_monitored_ratio,
    ),
)
