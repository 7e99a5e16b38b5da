"""Sizes in per cent: where they mean something, and their intervals."""

import math
import re
from typing import Any

import numpy as np

from curvebreak.analysis.results.measured import TEMPERATURES, in_own_unit
from curvebreak.arrays import Floats
from curvebreak.curves import Curves

_FROM_AN_ORIGIN = re.compile(
    r"anom(al|s?\b)|\bph\b|\bdb[am]?\b|\bsst\b|elevation|(sea|water|lake) level|ga?u?ge height"
    r"|day of year"
)


def has_true_zero(curves: Curves) -> bool:
    """False if the name or the unit shows that zero is a convention, as for temperatures."""
    words = f"{curves.name} {curves.unit}".lower().replace("_", " ")
    is_degrees = curves.unit in ("C", "F", "K") or TEMPERATURES.search(words)
    return not (is_degrees or _FROM_AN_ORIGIN.search(words))


def is_proportional(curves: Curves) -> bool:
    """Whether a per cent means something. Whoever takes logarithms has said that it does."""
    if curves.transform:
        return True
    measured = curves.observed if curves.has_holes else True  # a filled value may be below zero
    return has_true_zero(curves) and bool(curves.values.min(where=measured, initial=0) >= 0)


def history_has_true_zero(curves: Curves, learnt: int) -> bool:
    """As far as the leading curves show it. Taking the calendar out may push a few below zero."""
    return bool(np.quantile(curves.values[:learnt], 0.002) >= 0) and has_true_zero(curves)


def percent_of(base: float, shift: float, transform: str | None) -> float | None:
    """A shift from ``base``, both as they were tested, in per cent on the data's own scale."""
    if transform is None:
        return 100 * shift / base if base > 0 else None
    if transform == "log1p" and base <= 0:
        return None
    share = 1 if transform == "log" else -math.expm1(-base)  # of 1 + x, that is x
    return max(-100.0, log_percent(shift) / share)


def log_percent(shift: float) -> float:
    """A shift of natural logarithms. The cap keeps it finite."""
    return 100 * math.expm1(min(shift, 700))


def rise_percent(path: Floats, transform: str | None) -> float | None:
    """A path's end against its start."""
    return percent_of(float(path[0]), float(path[-1] - path[0]), transform)


def percent_fields(
    base: float, shift: float, margin: float, transform: str | None, base_share: float = 0.5
) -> dict[str, Any]:
    """``percent``, its interval and its base, which has ``base_share`` of the shift's variance."""
    if (percent := percent_of(base, shift, transform)) is None:
        return {}
    ends: Any = tuple(percent_of(base, shift + side * margin, transform) for side in (-1, 1))
    ends = ends if transform else _fieller(shift / base, margin / base, base_share)
    return {
        "percent": percent,
        "percent_interval": ends,
        "percent_of": float(in_own_unit(np.asarray(base), transform)),
    }


def _fieller(shift: float, margin: float, base_share: float) -> tuple[float, float] | None:
    """Fieller's (1954) interval for a ratio, in units of its base; None if that may be zero.

    It holds no change exactly when the shift's own interval does.
    """
    ratio, below, above = 1 + shift, base_share * margin**2, (1 - base_share) * margin**2
    if below >= 1:
        return None
    reach = math.sqrt(ratio**2 * below + above * (1 - below))
    low, high = (100 * ((ratio + side * reach) / (1 - below) - 1) for side in (-1, 1))
    return max(low, min(-100.0, 100 * shift)), high
