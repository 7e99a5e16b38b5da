"""Turn a correction by shifts into one by factors, under which zeros stay and no sign changes."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from curvebreak.analysis.results.measured import in_own_unit, transformed
from curvebreak.arrays import Floats, Integers, Mask

_WIDEST = 1e4  # factor, or its inverse
_BISECTIONS = 48
_CLEAR = 2.0  # mean squares of what is left, over its variance
_LEAST = 0.01  # of a segment's overall factor
_FLOOR = 0.1  # of the mean: where a curve is lower, as at night, its own ratio is not trusted


def factors_for(
    values: Floats,
    transform: str | None,
    added: Floats,
    segments: Integers | None,
    left_after: Callable[[Floats], Floats],
) -> Floats:
    """A factor for each value of one variable, which moves its segment's mean as ``added`` would.

    Args:
        segments: The segment of each value; None if the correction follows a path.
        left_after: From the values once corrected, to the shifts that they would still need.
    """
    if transform == "log":
        return np.asarray(np.exp(added))
    amounts = np.maximum(in_own_unit(values, transform), 0)
    if segments is None:
        return np.broadcast_to(_along_path(amounts, transform, added)[:, None], added.shape)
    factors = np.ones_like(amounts)
    moved = [segments == k for k in np.unique(segments[added != 0])]
    for inside in moved:
        factors[inside] = _factor(amounts[inside], transform, (values + added)[inside].mean())
    # The factor differs along the curve only where one factor leaves a clear difference.
    scaled = transformed(amounts * factors, transform)
    left, smooth = left_after(scaled), _smoothed(scaled)
    own_last, error_last = _mean_curve(smooth, segments == segments.max())
    for inside in moved:
        own, error = _mean_curve(smooth, inside)
        squares = _mean_curve(left, inside)[0] ** 2
        if np.mean(squares / (error + error_last + 1e-9 * np.mean(own_last**2) + 1e-300)) > _CLEAR:
            before, after = (in_own_unit(own + each, transform) for each in (0 * left, left))
            floor = _FLOOR * before.mean() + 1e-300
            change = (after - before) / np.maximum(before, floor)
            factors[inside] *= np.maximum(1 + change, _LEAST)[inside]
            wanted = (values + added)[inside].mean()
            factors[inside] *= _factor((amounts * factors)[inside], transform, wanted)
    return factors


def _along_path(amounts: Floats, transform: str | None, added: Floats) -> Floats:
    """For each curve, the factor that would move a typical curve's mean so far."""
    tried, factors = np.geomspace(1 / 100, 100, 81), np.ones(len(amounts))
    for _ in range(3):
        typical = (amounts * factors[:, None]).ravel()
        means = np.array([transformed(typical / factor, transform).mean() for factor in tried])
        shifts = transformed(typical, transform).mean() - means
        factors = np.exp(np.interp(added.mean(axis=1), shifts, np.log(tried)))
    return np.where(added.any(axis=1), factors, 1.0)


def _factor(amounts: Floats, transform: str | None, mean: float) -> float:
    """By which the amounts get this mean, on the scale on which they were tested."""
    if not amounts.any():
        return 1.0
    if transform is None:
        return float(np.clip(mean / amounts.mean(), 1 / _WIDEST, _WIDEST))
    low, high = 1 / _WIDEST, _WIDEST
    for _ in range(_BISECTIONS):
        middle = (low * high) ** 0.5
        is_short = transformed(amounts * middle, transform).mean() < mean
        low, high = (middle, high) if is_short else (low, middle)
    return low


def _smoothed(curves: Floats) -> Floats:
    """Over about a twelfth of their length."""
    reach = curves.shape[1] // 24
    padded = np.pad(curves, ((0, 0), (reach, reach)), "reflect")
    return np.asarray(sliding_window_view(padded, 2 * reach + 1, axis=1).mean(axis=2))


def _mean_curve(curves: Floats, inside: Mask) -> tuple[Floats, Floats]:
    """And its variance."""
    counts = np.maximum(inside.sum(axis=0), 1)
    mean = np.sum(curves, axis=0, where=inside) / counts
    squares = np.sum((curves - mean) ** 2, axis=0, where=inside)
    return mean, squares / (counts * np.maximum(counts - 1, 1))
