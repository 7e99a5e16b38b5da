"""How much each neighbour tells of the record's weather. Station 0 is the record; holes are NaN."""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.errors import CurvebreakError
from curvebreak.network.neighbours import FEWEST_STEPS, disagreement, least_variance
from curvebreak.numerics.robust import winsorized

_LEAST_CORRELATION = 0.3
_USUAL = 0.9  # the share of the steps from one curve to the next that count in full


def likeness(stations: Floats) -> Floats:
    """The factor that brings each station's swings to the record's; zero if it is of no use."""
    steps = np.diff(stations, axis=1)
    # One huge break must not pass for a lack of likeness.
    steps = np.array([winsorized(each, _USUAL) for each in steps])
    scales = np.zeros(len(stations))
    for station, own in enumerate(steps):
        both = ~np.isnan(own + steps[0])
        if both.any(axis=1).sum() < FEWEST_STEPS:
            continue
        record, other = steps[0][both], own[both]
        product, squares = record @ other, (record @ record, other @ other)
        if product > _LEAST_CORRELATION * np.sqrt(squares[0] * squares[1]):
            # The truth lies between the two regressions. The plain one would leave part of any
            # common warming in the record, so keep to 1 as nearly as the data allow.
            scales[station] = np.clip(1, product / squares[1], squares[0] / product)
    if not scales[1:].any():
        raise CurvebreakError(
            "No neighbour shares the record's swings from curve to curve. Check that they are "
            "labelled alike and overlap in time, or leave the reference out."
        )
    return scales


def blend(anomalies: Floats, learnt: int) -> tuple[Floats, Floats]:
    """The best mean of the neighbours that are present at each value, and their mean weights."""
    neighbours = anomalies[1:].reshape(len(anomalies) - 1, -1)
    covariance = disagreement(np.diff(anomalies[:, :learnt], axis=1).reshape(len(anomalies), -1))
    seen = ~np.isnan(neighbours)
    packed = np.ascontiguousarray(np.packbits(seen, axis=0).T)
    _, firsts, kinds = np.unique(
        packed.view(f"V{packed.shape[1]}")[:, 0], return_index=True, return_inverse=True
    )
    weights = np.array([least_variance(covariance, seen[:, first]) for first in firsts])[kinds].T
    weather = np.nansum(weights * neighbours, axis=0).reshape(anomalies.shape[1:])
    fitted = weights[:, : learnt * anomalies.shape[2]]
    return weather, fitted.sum(axis=1) / fitted.sum()
