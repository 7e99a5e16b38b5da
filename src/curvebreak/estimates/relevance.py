"""Whether a difference between mean curves is larger than a tolerance.

The size is the root mean square, as in the tests for relevant changes of Dette, Kokot and
Volgushev (2020). Here it is freed of the noise's share, and set against its long-run variance.
"""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.numerics.dependence import long_run_variance


@dataclass(frozen=True)
class Tolerance:
    """The smallest change that matters: an amount, a "share" of the level, or "deviations"."""

    size: float
    kind: str
    logarithms: bool = False

    def bounds(self, differences: Floats, bases: Floats, weights: Floats) -> Floats:
        """The size that each difference must exceed, given what the curve would be without it."""
        if self.kind != "share":
            return np.full(len(differences), self.size)
        if not self.logarithms:
            return np.asarray(self.size * np.sqrt(bases**2 @ weights))
        fall = -math.log1p(-self.size) if self.size < 1 else math.inf
        return np.where(differences @ weights > 0, math.log1p(self.size), fall)


def parse_tolerance(given: object) -> float | str | None:
    """A positive number, or a text such as "5%"."""
    if given is None:
        return None
    text = str(given).strip() if isinstance(given, str | Real) else ""
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise CurvebreakError(
            f"tolerance is {given!r}. Give a positive number in the data's unit, or a share of the "
            'level such as "5%".'
        )
    return f"{number:g}%" if text.endswith("%") else number


def tolerance_for(given: object, curves: Curves, scale: bool) -> Tolerance:
    """``curves`` must hold only those that may have a say, such as a monitor's history."""
    parsed, is_mixed = parse_tolerance(given), curves.variables or (scale and len(curves.grid) > 1)
    if isinstance(parsed, float) and (scale or not is_mixed):
        return Tolerance(parsed, "deviations" if scale else "amount")
    if is_mixed:
        raise CurvebreakError(
            "The columns are in different units, so one tolerance cannot serve them. Test one "
            "alone, or give --scale and a number, which then counts deviations."
        )
    # Taking the calendar out may push an outage below zero.
    if not curves.transform and (np.quantile(curves.values, 0.02) < 0 or not curves.values.any()):
        raise CurvebreakError(
            f"The record has negative values or only zeros, so a tolerance of {parsed} means "
            "nothing. Give it as a number in the data's unit."
        )
    return Tolerance(float(str(parsed)[:-1]) / 100, "share", bool(curves.transform))


@dataclass(frozen=True, eq=False)
class Ruler:
    """Measures differences between mean curves, against the noise about them.

    Attributes:
        metric: What each column is multiplied by, for lengths to be sizes.
        axes: The principal axes of the noise in that metric, one a row.
        variances: The long-run variance on each.
        slack: The relative error of the tolerance itself, where it counts deviations.
    """

    metric: Floats
    axes: Floats
    variances: Floats
    degrees_of_freedom: float
    slack: float

    def measure(
        self, differences: Floats, factors: Floats, bounds: Floats
    ) -> tuple[Floats, Floats]:
        """Sizes and their standard errors. ``factors`` sum the rows' squared weights."""
        scaled = differences * self.metric
        squares, along = np.square(scaled).sum(axis=1), np.square(scaled @ self.axes.T)
        beyond = np.maximum(squares - along.sum(axis=1), 0) * self.variances.min()
        own = (along @ self.variances + beyond) / (squares + 1e-300)
        # Noise across the difference only lengthens it, and by an amount that varies.
        sizes = np.sqrt(np.maximum(squares - factors * (self.variances.sum() - own), 0))
        across = np.maximum(self.variances @ self.variances - own**2, 0)
        lengthening = factors**2 * across / (2 * np.maximum(sizes, bounds) ** 2 + 1e-300)
        return sizes, np.sqrt(factors * own + lengthening)


def ruler_for(
    noise: Floats, weights: Floats, tolerance: Tolerance, fitted: int, plain: Floats | None = None
) -> Ruler:
    """From residuals about so many fitted parameters. If they were smoothed, ``plain`` were not."""
    metric, slack, count = np.sqrt(weights), 0.0, len(noise)
    if tolerance.kind == "deviations":
        plain = noise if plain is None else plain
        deviations = np.sqrt(np.square(plain).sum(axis=0) / max(1, count - fitted))
        metric = metric / np.maximum(deviations, 1e-12 * deviations.max() or 1e-100)
        energies = np.square(plain * metric).sum(axis=1, keepdims=True)
        slack = float(np.sqrt(long_run_variance(energies - energies.mean())[0][0] / count) / 2)
    left, singular, axes = np.linalg.svd(noise * metric, full_matrices=False)
    variances, degrees_of_freedom = long_run_variance(left * singular, min(fitted, count // 4))
    return Ruler(metric, axes, variances, float(degrees_of_freedom[variances.argmax()]), slack)
