"""What serial dependence could these series have? A posterior over ARMA(1,1) and AR(2).

Every series gets a likelihood for each shape on a fixed grid. Series borrow strength from one
another as far as they agree, which is what makes short records usable, and draws from the
posterior carry the remaining doubt into the p-value.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from curvebreak.arrays import Floats, read_only
from curvebreak.numerics.dependence import products
from curvebreak.numerics.jit import kernel

_COARSE = np.tanh(np.linspace(-1.8, 3.0, 33))  # -0.95 to 0.995, finest near the ends
_FINE = np.tanh(np.linspace(-1.8, 3.0, 129))
_SECOND_LAG = np.array([-0.85, -0.7, -0.55, -0.4, -0.27, -0.15, 0.15, 0.3, 0.45])
_AGREEMENT = np.array([0.0, 0.5, 0.9, 0.98])  # prior chances that a series has the common shape
_BANDS = 64
_LONGEST_LAG = 26


@dataclass(frozen=True, eq=False)
class Posterior:
    """Shapes of serial dependence, and how well each suits each series.

    Attributes:
        shapes: Rows (ar, ma, second). With second = 0 this is x[t] = ar x[t-1] + e[t] + ma e[t-1];
            with ma = 0 it is the AR(2) with the partial autocorrelations ar and second.
        chances: One row a series, summing to one.
        variances: The variance of e for each series and shape.
    """

    shapes: Floats
    chances: Floats
    variances: Floats

    def long_run_variances(self) -> Floats:
        logs = np.log(self.variances * _spectra(self.shapes, np.zeros(1)).T)
        return np.exp((self.chances * logs).sum(axis=1))

    def likeliest(self) -> Floats:
        return self.shapes[self.chances.argmax(axis=1)]


def fit_shapes(noise: Floats, changes: Sequence[int], relevance: Floats) -> Posterior:
    """Fit residuals about the segment means; ``relevance`` is each series' say in the pooling."""
    count = len(noise)
    shapes, prior = _shapes(count, len(changes) + 1)
    frequencies, power, sizes = _banded_spectrum(noise, changes)
    spectra = _spectra(shapes, frequencies)
    # Whittle's likelihood, with the variance profiled out.
    variances = power.T @ (1 / spectra).T / sizes.sum() + 1e-300
    logs = -0.5 * (sizes.sum() * np.log(variances) + np.log(spectra) @ sizes)
    likelihoods = np.exp((logs - logs.max(axis=1, keepdims=True)) * relevance[:, None])
    return Posterior(
        shapes, _pooled(likelihoods / (likelihoods @ prior)[:, None], prior), variances
    )


def innovations(noise: Floats, shapes: Floats) -> Floats:
    """What each series' shape leaves unexplained, scaled to be stationary from the first row."""
    result = np.empty_like(noise)
    _kalman(noise, shapes, result)
    return result


def leftover_autoregression(series: Floats) -> tuple[Floats, Floats]:
    """Dependence that no shape holds, such as a weekly echo: coefficients by lag, and residuals.

    Levinson's recursion, keeping only the partial autocorrelations that stand well clear of chance.
    """
    count, width = series.shape
    longest = min(_LONGEST_LAG, count // 4)
    lagged = np.array([products(series[lag:], series[: count - lag]) for lag in range(longest + 1)])
    full, sparse = np.zeros((2, longest, width))
    error, used = lagged[0] + 1e-300, 0
    for order in range(1, longest + 1):
        partial = (lagged[order] - products(full[: order - 1], lagged[order - 1 : 0 : -1])) / error
        error = error * (1 - partial**2)
        clear = count * partial**2 > math.log(count) + 2 * math.log(longest)
        for coefficients, value in (full, partial), (sparse, partial * clear):
            coefficients[: order - 1] -= value * coefficients[: order - 1][::-1]
            coefficients[order - 1] = value
        used = order if clear.any() else used
    residuals = series.copy()
    for lag in range(1, used + 1):
        residuals[lag:] -= sparse[lag - 1] * series[:-lag]
    return np.ascontiguousarray(sparse[:used].T), residuals


@lru_cache(maxsize=32)
def _shapes(count: int, segments: int) -> tuple[Floats, Floats]:
    """The grid and its prior."""
    # Memory as long as the record cannot be told from a change, so the model must exclude it.
    pure = _FINE[max(0.7, 1 - 3 / count) >= _FINE]
    # Faint, slow memory shows only in the waves that the segment means took away.
    slowest = min(pure.max(), max(0.85, 1 - 8 * segments / count))
    moving = -_COARSE[_COARSE < 0.95]
    mixed = _combine(_COARSE[slowest >= _COARSE], -_COARSE, [0])
    push = mixed[:, 0] + mixed[:, 1]
    # With ma just below -ar the spectrum has a notch at zero. A record cannot confirm one, and
    # to assume it would make every slow swing look significant.
    mixed = mixed[(push > 1e-9) | ((push < -1e-9) & (mixed[:, 0] < 0.5) & (mixed[:, 1] > -0.95))]
    families = [
        (_combine([0], [0], [0]), 0.1),
        (_combine(pure, [0], [0]), 0.35),
        (_combine([0], moving, [0]), 0.1),
        (mixed, 0.35),
        (_combine(_COARSE[slowest >= _COARSE][::2], [0], _SECOND_LAG), 0.1),
    ]
    shapes = np.concatenate([members for members, _ in families])
    prior = np.concatenate(
        [np.full(len(members), mass / len(members)) for members, mass in families]
    )
    return read_only(shapes), read_only(prior / prior.sum())


def _combine(*axes: Iterable[float]) -> Floats:
    return np.array(list(itertools.product(*axes)), dtype=np.float64)


def _spectra(shapes: Floats, frequencies: Floats) -> Floats:
    first, ma, second = shapes.T[:, :, None]
    ar, cosines = first * (1 - second), np.cos(frequencies)
    poles = 1 + ar**2 + second**2 - 2 * ar * (1 - second) * cosines
    return np.asarray(
        (1 + ma**2 + 2 * ma * cosines) / (poles - 2 * second * np.cos(2 * frequencies))
    )


def _banded_spectrum(noise: Floats, changes: Sequence[int]) -> tuple[Floats, Floats, Floats]:
    """Frequencies, summed squared cosine coefficients, and the degrees of freedom in each band.

    Cosines, unlike a periodogram, do not leak the power of a persistent series.
    """
    count = len(noise)
    shuffled = np.concatenate([noise[::2], noise[1::2][::-1]])  # Makhoul's DCT by one FFT
    half = np.fft.rfft(shuffled, axis=0)
    half *= np.exp(-0.5j * np.pi * np.arange(len(half)) / count)[:, None]
    squares = np.concatenate([half.real, half.imag[(count - 1) // 2 : 0 : -1]]) ** 2 * (2 / count)
    steps = np.concatenate(
        [np.geomspace(1, count, _BANDS // 2), np.linspace(1, count, _BANDS // 2)]
    )
    edges = np.unique(steps.round().astype(np.int64))
    frequencies = np.pi * (edges[:-1] + edges[1:] - 1) / (2 * count)
    # Segment means took a share of each slow wave; uncounted, the noise would seem to lack them.
    bounds = np.array([0, *changes, count])
    sums = np.diff(np.sin(np.outer(frequencies, bounds))) / (2 * np.sin(frequencies / 2))[:, None]
    taken = (sums**2 / np.diff(bounds)).sum(axis=1) * (2 / count)
    return (
        frequencies,
        np.add.reduceat(squares, edges[:-1]),
        np.diff(edges) * np.clip(1 - taken, 0, 1),
    )


def _pooled(ratios: Floats, prior: Floats) -> Floats:
    """Posteriors when each series has, with some chance, one common shape, or else its own."""
    agreement = _AGREEMENT[:, None, None]
    fits = agreement * ratios + (1 - agreement)  # (agreement, series, common shape)
    logs = np.log(fits).sum(axis=1) + np.log(prior)
    common = np.exp(logs - logs.max())[:, None, :] / fits
    own = (common * (1 - agreement)).sum(axis=(0, 2))[:, None] * prior
    chances = ratios * ((common * agreement).sum(axis=0) + own)
    return np.asarray(chances / chances.sum(axis=1, keepdims=True))


@kernel
def _kalman(noise: Floats, shapes: Floats, result: Floats) -> None:
    for j in range(noise.shape[1]):
        ar, push = shapes[j, 0], shapes[j, 0] + shapes[j, 1]
        forecast, doubt = 0.0, push * push / (1 - ar * ar)
        for t in range(len(noise)):
            scale = (1 + doubt) ** 0.5
            gain = (ar * doubt + push) / scale
            result[t, j] = (noise[t, j] - forecast) / scale
            forecast = ar * forecast + gain * result[t, j]
            if t:
                forecast += shapes[j, 2] * (noise[t - 1, j] - ar * noise[t, j])
            doubt = ar * ar * doubt + push * push - gain * gain
