"""The check of numbers that are not curves: jumps, covariances, estimates."""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError


def real_array(name: str, given: object) -> Floats:
    """Return an option as an array of finite floats, or refuse it."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise CurvebreakError(f"The rows of {name} differ in length. Make them equal.") from None
    if array.dtype.kind not in "fiu" or np.ma.is_masked(given) or not np.isfinite(array).all():
        raise CurvebreakError(f"{name} is {given!r:.60}. Give finite real numbers only.")
    return array.astype(np.float64)
