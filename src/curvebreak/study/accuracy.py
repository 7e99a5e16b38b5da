"""How far estimated changes lie from the true ones, in curves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from curvebreak._stored import stable
from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError, whole_number
from curvebreak.study.checks import real_array


@stable
class LocationErrors(NamedTuple):
    """The mean absolute error and the root mean squared error."""

    mae: float
    rmse: float


@stable
class Distances(NamedTuple):
    """The first is large when a change is missed, and the second when one is invented."""

    true_to_estimated: float
    estimated_to_true: float


def location_errors(true: int, estimated: ArrayLike, n: int) -> LocationErrors:
    """The accuracy of repeated estimates of one change among n curves."""
    count = whole_number("n", n, 2)
    errors = _indices("estimated", estimated, count) - whole_number("true", true, 1, count - 1)
    if not errors.size:
        raise CurvebreakError("estimated is empty. Give one index for each replication.")
    return LocationErrors(float(np.abs(errors).mean()), float(np.sqrt(np.mean(errors**2))))


def hausdorff(true: ArrayLike, estimated: ArrayLike, n: int) -> Distances:
    """Both directed Hausdorff distances between two sets of changes among n curves.

    Each is the furthest that a change of one set lies from its nearest in the other. Both are n
    if just one set is empty, and 0 if both are.
    """
    count = whole_number("n", n, 2)
    gaps = np.abs(_indices("true", true, count)[:, None] - _indices("estimated", estimated, count))
    if not gaps.size:
        penalty = float(count if any(gaps.shape) else 0)
        return Distances(penalty, penalty)
    return Distances(float(gaps.min(axis=1).max()), float(gaps.min(axis=0).max()))


def _indices(name: str, given: ArrayLike, count: int) -> Floats:
    indices = np.atleast_1d(real_array(name, given))
    if indices.ndim != 1 or ((indices < 1) | (indices >= count) | (indices % 1 != 0)).any():
        raise CurvebreakError(
            f"{name} is {given!r:.60}. Give a list of whole indices from 1 to {count - 1:,}; "
            "the ends of the record are not changes."
        )
    return indices
