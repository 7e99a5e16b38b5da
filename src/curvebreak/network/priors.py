"""Learn from the whole network how often and how far stations break, and how noise persists.

This is empirical Bayes. So a network full of breaks is searched more keenly than a clean one.
"""

import numpy as np

from curvebreak.network.kalman import JUMPS
from curvebreak.network.search import Search
from curvebreak.network.series import BRIEF, LASTING, Prior, Series
from curvebreak.network.stations import Stations

FIRST_NOISE = len(LASTING) + 1  # a little of each kind

# What the first prior is worth beside the network's own evidence.
_STATIONS, _BREAKS = 2, 3


def first_prior(stations: Stations) -> Prior:
    """A break in every second station, twice as large as the noise; any noise is as likely."""
    near = [stations.neighbours[s] for s in stations.linked]
    variances = [each.weights @ each.covariance @ each.weights for each in near]
    level = 2 * float(np.sqrt(np.median(variances or 1.0)))
    noises = np.ones((len(BRIEF), len(LASTING)))
    return Prior(1 / (_STATIONS * stations.values.shape[1]), level, level / 2, noises / noises.size)


def learnt_prior(first: Prior, searches: dict[int, Search], series: dict[int, Series]) -> Prior:
    unknown = sum(len(set(own.steps) - set(series[s].documented)) for s, own in searches.items())
    rate = (unknown + 1) / (sum(own.counts[-1] for own in series.values()) + 1 / first.rate)

    squares = [each.jump**2 + each.variance for own in searches.values() for each in own.breaks]
    squares += [np.square([first.level, first.wave, first.wave])] * _BREAKS
    level, *wave = np.reshape(squares, (-1, JUMPS)).mean(axis=0)

    likelihoods = np.exp([own.noises - own.noises.max() for own in searches.values()])
    votes = (likelihoods / likelihoods.sum(axis=1, keepdims=True)).sum(axis=0)
    votes = votes.reshape(first.noises.shape) + _STATIONS * first.noises
    noises = np.outer(votes.sum(axis=1), votes.sum(axis=0))
    return Prior(float(rate), float(level**0.5), float(np.mean(wave) ** 0.5), noises / noises.sum())
