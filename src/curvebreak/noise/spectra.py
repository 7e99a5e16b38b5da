"""What serial dependence could these series have? A posterior over ARMA(1,1), AR(2) and more.

Every series gets a likelihood for each shape on a fixed grid. Series borrow strength from one
another as far as they agree, which is what makes short records usable, and draws from the
posterior carry the remaining doubt into the p-value.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from curvebreak.arrays import Floats, Integers
from curvebreak.noise import long_memory
from curvebreak.numerics.jit import kernel

Memory: TypeAlias = Literal["short", "none", "long", "little"]

_COARSE = np.tanh(np.linspace(-1.8, 3.0, 33))  # -0.95 to 0.995, finest near the ends
_FINE = np.tanh(np.linspace(-1.8, 3.0, 129))
_SECOND_LAG = np.array([-0.85, -0.7, -0.55, -0.4, -0.27, -0.15, 0.15, 0.3, 0.45])
_EXPONENTS = np.array([0.1, 0.2, 0.3, 0.4, 0.5])
_LONG_ODDS = 9  # on long memory, where it is allowed for
_LITTLE, _MORE_THAN_LITTLE = 2.0, 1e-4  # a long-run variance, and the prior weight of any above it
_AGREEMENT = np.array([0.0, 0.5, 0.9, 0.98])  # prior chances that a series has the common shape
_BANDS = 64


@dataclass(frozen=True, eq=False)
class Grid:
    """Shapes of serial dependence, and their spectra in bands of cosines.

    Attributes:
        arma: Rows (ar, ma, second). With second = 0 this is x[t] = ar x[t-1] + e[t] + ma e[t-1];
            with ma = 0 it is the AR(2) with the partial autocorrelations ar and second.
        cascades: The long memory that each shape has besides, as ``long_memory.sections``.
        gains: Each shape's spectrum at zero.
        long_prior: In place of ``prior``, if the noise may have long memory.
        precisions: The inverse spectra, one row a band.
    """

    arma: Floats
    cascades: Floats
    gains: Floats
    prior: Floats
    long_prior: Floats
    edges: Integers
    frequencies: Floats
    precisions: Floats
    log_precisions: Floats

    @cached_property
    def brief_prior(self) -> Floats:
        """Half on white noise, and half on the AR(1) shapes from 0 to 0.5 that ``prior`` has."""
        ar, pure = self.arma[:, 0], ~self.arma[:, 1:].any(axis=1) & (self.prior > 0)
        brief = pure & (ar >= 0) & (ar <= 0.5) & (self.gains * (1 - ar) ** 2 < 1.001)
        return np.asarray((brief / brief.sum() + (np.arange(len(ar)) == 0)) / 2)

    def variances_of(self, weights: Floats) -> Floats:
        """Of a sum with these weights, under each shape with innovations of unit variance."""
        return np.asarray(_banded_power(weights[:, None], self)[:, 0] @ (1 / self.precisions))


@dataclass(frozen=True, eq=False)
class ArmaPosterior:
    """How well each shape suits each series.

    Attributes:
        probabilities: One row a series, summing to one.
        variances: The variance of e for each series and shape.
    """

    grid: Grid
    probabilities: Floats
    variances: Floats

    def long_run_variances(self) -> Floats:
        logs = np.log(self.variances * self.grid.gains)
        return np.asarray(np.exp((self.probabilities * logs).sum(axis=1)))

    def quantile_shapes(self, number: int) -> Integers:
        """So many evenly spaced rows of the grid for each series, by their long-run variance."""
        order, shares = np.argsort(self.grid.gains), (np.arange(number) + 0.5) / number
        cumulative = np.cumsum(self.probabilities[:, order], axis=1)
        return np.array([order[np.searchsorted(each, shares)] for each in cumulative])

    def whitened(self, noise: Floats) -> Floats:
        """What each series' likeliest shape leaves unexplained."""
        likeliest = self.probabilities.argmax(axis=1)
        result = innovations(noise, self.grid.arma[likeliest])
        if self.grid.cascades.size:
            long_memory.undo(result, self.grid.cascades[likeliest])
        return result


def fit_arma(
    noise: Floats, changes: Sequence[int], relevance: Floats, taken: Floats, memory: Memory
) -> ArmaPosterior:
    """Fit residuals about the steps and other columns, which took the power of ``taken``.

    ``relevance`` is each series' say in the pooling.
    """
    grid = _grid(len(noise), len(changes) + 1, memory)
    power, sizes = _banded_power(noise, grid), _degrees_of_freedom(grid, changes, len(noise))
    if taken.size:
        sizes = np.maximum(sizes - _banded_power(taken, grid).sum(axis=1), 0)
    # Whittle's likelihood, with the variance profiled out.
    variances = power.T @ grid.precisions / sizes.sum() + 1e-300
    logs = -0.5 * (sizes.sum() * np.log(variances) - sizes @ grid.log_precisions)
    likelihoods = np.exp((logs - logs.max(axis=1, keepdims=True)) * relevance[:, None])
    ratios = likelihoods / (likelihoods @ grid.prior)[:, None]
    return ArmaPosterior(grid, _pooled(ratios, grid.prior), variances)


def innovations(noise: Floats, arma: Floats) -> Floats:
    """What each series' shape leaves unexplained, scaled to be stationary from the first row."""
    result = np.empty_like(noise)
    _kalman(noise, arma, result)
    return result


def most_persistent(count: int) -> float:
    """The greatest AR(1) coefficient. Memory as long as the record cannot be told from a change."""
    return max(0.7, 1 - 3 / count)


def cosine_coefficients(series: Floats) -> Floats:
    """Orthonormal but for the first. Unlike a periodogram, they do not leak from slow waves."""
    count = len(series)
    # Makhoul's DCT by one FFT; importing scipy.fft would cost more than a whole small test.
    half = np.fft.rfft(np.concatenate([series[::2], series[1::2][::-1]]), axis=0)
    half *= _turns(len(half), -0.5 * np.pi / count)[:, None]
    both = np.concatenate([half.real, -half.imag[(count - 1) // 2 : 0 : -1]])
    return np.asarray(both * np.sqrt(2 / count))


def _turns(count: int, angle: float) -> NDArray[np.complex128]:
    """exp(i k angle) for k below count, from two short tables in place of so many exponentials."""
    steps = np.arange(side := math.isqrt(count) + 1)
    return np.outer(np.exp(1j * angle * side * steps), np.exp(1j * angle * steps)).ravel()[:count]


def coarse_grid(count: int, memory: Memory) -> Grid:
    """A tenth as many shapes, for comparing many paths. Those of long memory are always there."""
    return _grid(count, 1, memory, coarse=True)


@lru_cache(maxsize=64)
def _grid(count: int, segments: int, memory: Memory, coarse: bool = False) -> Grid:
    table, prior = _shapes(count, segments, memory == "long" or coarse, 3 if coarse else 1)
    if memory == "none" and not coarse:
        table, prior = table[:1], prior[:1]
    if coarse:  # Jeffreys' prior for the coefficient. The draws keep more weight near the bound.
        prior = prior * np.sqrt(1 - table[:, 0] ** 2)
    arma, cascades = table[:, :3].copy(), long_memory.sections(table[:, 3], count)
    bands = _BANDS // (4 if coarse else 2)
    steps = np.append(np.geomspace(1, count, bands), np.linspace(1, count, bands))
    edges = np.unique(steps.round().astype(np.int64))
    frequencies = np.pi * (edges[:-1] + edges[1:] - 1) / (2 * count)
    angles = np.append(0, frequencies)
    spectra = spectra_of(arma, cascades, angles).T
    precisions, long_prior = 1 / spectra[1:], prior / prior.sum()
    if memory == "none":
        prior = prior * ~table.any(axis=1)
    elif memory != "long":
        prior = prior * (table[:, 3] == 0)
    if memory == "little":
        variances = np.diff(edges) @ spectra[1:] / (count - 1)
        prior = prior * np.where(spectra[0] > _LITTLE * variances, _MORE_THAN_LITTLE, 1)
    return Grid(
        arma, cascades, spectra[0], prior / prior.sum(), long_prior,
        edges, frequencies, precisions, np.log(precisions),
    )  # fmt: skip


def _shapes(count: int, segments: int, long: bool, stride: int) -> tuple[Floats, Floats]:
    """Rows (ar, ma, second, d), and their prior. The first is white noise."""
    pure = _FINE[most_persistent(count) >= _FINE]
    # Faint, slow memory shows only in the waves that the segment means took away.
    slowest = min(pure.max(), max(0.85, 1 - 8 * segments / count))
    slow = _COARSE[slowest >= _COARSE][::-stride]
    moving = -_COARSE[_COARSE < 0.95][::stride]
    mixed = _combine(slow, -_COARSE[:: min(stride, 2)])
    push = mixed[:, 0] + mixed[:, 1]
    # With ma just below -ar the spectrum has a notch at zero. A record cannot confirm one, and
    # to assume it would make every slow swing look significant.
    mixed = mixed[(push > 1e-9) | ((push < -1e-9) & (mixed[:, 0] < 0.5) & (mixed[:, 1] > -0.95))]
    families = [
        (_combine([0]), 0.1),
        (_combine(pure[::-1][stride - 1 :: 3 * stride - 2]), 0.35),
        (_combine([0], moving), 0.1),
        (mixed, 0.35),
        (_combine(slow[:: 1 if stride > 1 else 2], [0], _SECOND_LAG[:: min(stride, 2)]), 0.1),
    ]
    if long:
        brief = _COARSE[np.abs(_COARSE) < 0.75][1::stride]
        families += [(_combine(ar, [0], [0], _EXPONENTS), _LONG_ODDS / 2) for ar in ([0.0], brief)]
    arma = np.concatenate([members for members, _ in families])
    prior = [np.full(len(members), mass / len(members)) for members, mass in families]
    return arma, np.concatenate(prior)


def _combine(*axes: Iterable[float]) -> Floats:
    """Every combination, with zeros for the parts of a shape that are not given."""
    return np.pad(
        np.array(list(itertools.product(*axes)), np.float64), ((0, 0), (0, 4 - len(axes)))
    )


def spectra_of(arma: Floats, cascades: Floats, frequencies: Floats) -> Floats:
    """A row for each shape, with innovations of unit variance."""
    first, ma, second = arma.T[:, :, None]
    ar, cosines = first * (1 - second), np.cos(frequencies)
    poles = 1 + ar**2 + second**2 - 2 * ar * (1 - second) * cosines
    brief = (1 + ma**2 + 2 * ma * cosines) / (poles - 2 * second * np.cos(2 * frequencies))
    return np.asarray(brief * long_memory.gains(cascades, frequencies))


def _banded_power(noise: Floats, grid: Grid) -> Floats:
    return np.asarray(np.add.reduceat(cosine_coefficients(noise) ** 2, grid.edges[:-1]))


def _degrees_of_freedom(grid: Grid, changes: Sequence[int], count: int) -> Floats:
    """The cosines in each band, less the share of them that the segment means took."""
    bounds, angles = np.array([0, *changes, count]), grid.frequencies[:, None]
    sums = np.diff(np.sin(angles * bounds)) / (2 * np.sin(angles / 2))
    taken = (sums**2 / np.diff(bounds)).sum(axis=1) * (2 / count)
    return np.asarray(np.diff(grid.edges) * np.clip(1 - taken, 0, 1))


def _pooled(ratios: Floats, prior: Floats) -> Floats:
    """Posteriors when each series has, with some chance, one common shape, or else its own."""
    agreement = _AGREEMENT[:, None, None]
    fits = agreement * ratios + (1 - agreement)  # (agreement, series, common shape)
    logs = np.log(fits).sum(axis=1) + np.log(prior)
    common = np.exp(logs - logs.max())[:, None, :] / fits
    own = (common * (1 - agreement)).sum(axis=(0, 2))[:, None] * prior
    probabilities = ratios * ((common * agreement).sum(axis=0) + own)
    return np.asarray(probabilities / probabilities.sum(axis=1, keepdims=True))


@kernel
def _kalman(noise: Floats, arma: Floats, result: Floats) -> None:
    for j in range(noise.shape[1]):
        ar, push = arma[j, 0], arma[j, 0] + arma[j, 1]
        forecast, variance = 0.0, push * push / (1 - ar * ar)
        for t in range(len(noise)):
            if variance > 1e-15:  # after that, the filter has settled
                weight = 1 / math.sqrt(1 + variance)
                gain = (ar * variance + push) * weight
                variance = ar * ar * variance + push * push - gain * gain
            else:
                weight, gain = 1.0, push
            result[t, j] = (noise[t, j] - forecast) * weight
            forecast = ar * forecast + gain * result[t, j]
            if t:
                forecast += arma[j, 2] * (noise[t - 1, j] - ar * noise[t, j])
