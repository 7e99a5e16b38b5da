"""The background as it is taken out before the test.

The model fits its terms again beside every path. What goes beyond those must be told now of any
gross outlier, and of any plain step.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.background.joint import Expected, Fitted, expect
from curvebreak.model.steps import plain_steps
from curvebreak.noise.model import NoiseSource
from curvebreak.noise.outliers import outlier_rows, winsorized
from curvebreak.numerics.bases import Projection, scores

_ROUNDS = 8  # each leaves of an outlier the share that is its leverage


def apart_from_outliers(
    expected: Expected, options: Mapping[str, Any], projection: Projection, at: int | None
) -> tuple[Expected, Fitted]:
    """The background laid again, for as long as outliers would move it by more than noise does.

    One wild reading would otherwise become a season, or a weekday, of all the other years.
    """
    curves, changes = expected.curves, [at] if at else []
    fitted = Fitted(*expected.fit(changes))
    for _ in range(_ROUNDS if expected.sources else 0):
        seen = fitted.rest - expected.excess
        left = scores(seen, projection)
        if not (rows := outlier_rows(left) if left.any() else ()):
            break
        mended = winsorized(seen, rows)
        if np.sum((seen - mended) ** 2) <= np.sum(np.diff(mended, axis=0) ** 2) / 2:
            break
        excess = fitted.rest - mended
        laid = expect(replace(curves, values=curves.values - excess), options)
        expected = replace(laid, curves=curves, excess=excess)
        fitted = Fitted(*expected.fit(changes))
    return expected, fitted


def beside_plain_steps(
    expected: Expected, fitted: Fitted, projection: Projection, at: int | None
) -> tuple[Fitted, Floats]:
    """The background, and the scores of what it leaves."""
    left = scores(fitted.rest, projection)
    is_pointwise = any(source.pointwise for source in expected.sources.values())
    if at or not is_pointwise or not left.any():
        return fitted, left
    seen = scores(fitted.rest - expected.excess, projection) if np.any(expected.excess) else left
    if steps := plain_steps(NoiseSource(seen, expected.terms())):
        fitted = Fitted(*expected.fit(steps))
        left = scores(fitted.rest, projection)
    return fitted, left
