"""What a path's Bayes factor owes to the normal law.

Real innovations may be heavy-tailed, and louder in some stretches. A path that only mends such a
burst looks likely under normal noise, but gains less than a constant does from allowing for them.
That difference is taken off its factor.
"""

import math

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.model.blocks import Blocks
from curvebreak.model.likelihood import Likelihood, Marginals, inverse
from curvebreak.noise.spectra import innovations

_DEGREES, _HEAVY = (4, 1.5), 0.05  # Student's t, and its prior chance
_TIES = 1e-4  # of a series' variance: the least scale, since values may be equal
_PROFILE_ROWS = 2  # that the variance profile is worth, beside a stretch's own


class Tails:
    def __init__(self, blocks: Blocks, likelihood: Likelihood, profile: Floats) -> None:
        """The stretches of the variance ``profile`` may be louder, or quieter, than it says."""
        self._blocks, self._likelihood = blocks, likelihood
        middles = profile[blocks.edges[:-1] + blocks.size // 2]
        self._stretches = np.flatnonzero(np.diff(middles, prepend=0))
        self._lengths = np.diff(self._stretches, append=len(middles))

    def gains(self, design: Floats, marginals: Marginals) -> Floats:
        """In the log likelihood of each series, about the path with these columns."""
        residuals, likelihood = self._blocks.series, self._likelihood
        if (design := np.hstack([self._blocks.background, design])).size:
            weighted = design.T * marginals.weights[:, None, :]
            sizes = inverse(weighted @ design) @ (weighted @ residuals.T[:, :, None])
            residuals = residuals - design @ sizes[:, :, 0].T
        noise, arma = self._blocks.cosines.T @ residuals, likelihood.grid.arma
        shocks = innovations(noise, arma[marginals.likeliest])
        if len(self._stretches) == 1:
            variances = np.mean(shocks**2, axis=0)
        else:  # the two differ if an end is loud
            variances = likelihood.variances(residuals, marginals.likeliest)
        gains = self._gains(shocks, variances)
        # A burst may have passed for dependence.
        return gains if gains.max() < 1 else np.maximum(gains, self._gains(noise, variances))

    def _gains(self, shocks: Floats, normal: Floats) -> Floats:
        """For these innovations, over normal ones with these variances."""
        normal = normal + 1e-300
        sums = np.add.reduceat(shocks**2 / normal, self._stretches) + _PROFILE_ROWS
        variances = np.repeat(
            sums / (self._lengths[:, None] + _PROFILE_ROWS), self._lengths, axis=0
        )
        variances *= np.mean(shocks**2 / variances, axis=0) + 1e-300
        least = _TIES / len(shocks) / variances.mean(axis=0)
        shocks, tails = shocks / np.sqrt(variances), np.full(len(least), math.log(1 - _HEAVY))
        for degrees in _DEGREES:
            heavy = _student_gains(shocks, degrees, least) + math.log(_HEAVY / len(_DEGREES))
            tails = np.logaddexp(tails, heavy)
            if heavy.max() < 0:  # still heavier tails would fit worse
                break
        return np.asarray(tails - np.log(variances / normal).sum(axis=0) / 2)


def _student_gains(shocks: Floats, degrees: float, least: Floats) -> Floats:
    """The log likelihood of Student's t over the normal's, for values whose mean square is 1."""
    middle = len(shocks) // 2
    squares = (shocks - np.partition(shocks, middle, axis=0)[middle]) ** 2
    variances = np.maximum(2 * np.partition(squares, middle, axis=0)[middle], least)
    for _ in range(2):  # EM, about the median
        weights = 1 / (degrees + squares / variances)
        variances = np.maximum((weights * squares).sum(axis=0) / weights.sum(axis=0), least)
    constant = math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2)
    each = constant + (1 - np.log(variances * degrees / 2)) / 2
    tails = np.log1p(squares / (degrees * variances)).sum(axis=0)
    return np.asarray(len(squares) * each - (degrees + 1) / 2 * tails)
