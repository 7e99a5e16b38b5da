"""A record split into steps and noise, on axes along which the noise can be modelled."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from curvebreak.arrays import Floats, Integers
from curvebreak.noise import spectra
from curvebreak.noise.subset_ar import fit_subset_ar, remove_subset_ar
from curvebreak.noise.variance_profile import row_weights, variance_profile
from curvebreak.numerics import cusum
from curvebreak.numerics.covariance import positive_part
from curvebreak.numerics.dependence import NEGLIGIBLE, products
from curvebreak.numerics.regressors import NO_REGRESSORS, Regressors

_ALTERNATIONS = 3
_CURVES_PER_AXIS = 4


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """Noise as innovations, passed through a subset autoregression and then an ARMA shape."""

    posterior: spectra.ArmaPosterior
    subset_ar: Floats
    innovations: Floats

    def long_run_variances(self) -> Floats:
        gains = 1 / (1 - self.subset_ar.sum(axis=1)) ** 2
        return np.asarray(self.posterior.long_run_variances() * gains)

    def spectra(self, shapes: Integers, frequencies: Floats) -> Floats:
        """(axes, draws, frequencies) for these rows of the grid, with innovations of variance 1."""
        grid, (rows, places) = self.posterior.grid, np.unique(shapes.ravel(), return_inverse=True)
        own = spectra.spectra_of(grid.arma[rows], grid.cascades[rows], frequencies)
        lags = np.arange(1, self.subset_ar.shape[1] + 1)[:, None]
        passed = np.abs(1 - self.subset_ar @ np.exp(-1j * lags * frequencies)) ** 2
        return np.asarray(own[places].reshape(*shapes.shape, -1) / passed[:, None])

    def variances_of(self, weights: Floats, number: int) -> Floats:
        """So many quantiles of the variance of a slowly weighted sum of the first axis."""
        posterior, gain = self.posterior, max(1, (1 - self.subset_ar[0].sum()) ** -2)
        variances = gain * posterior.variances[0] * posterior.grid.variances_of(weights)
        shares = (np.arange(number) + 0.5) / number
        probabilities = posterior.probabilities[0]
        return np.asarray(
            np.quantile(variances, shares, weights=probabilities, method="inverted_cdf")
        )


@dataclass(frozen=True, eq=False)
class NoiseSource:
    """Scores, the terms that are fitted beside their steps, and what their noise may be."""

    scores: Floats
    terms: Regressors = NO_REGRESSORS
    memory: spectra.Memory = "short"
    _fits: dict[object, "NoiseFit"] = field(default_factory=dict, init=False)

    @cached_property
    def variance_profile(self) -> Floats:
        return variance_profile(self.scores)

    @cached_property
    def weights(self) -> Floats | None:
        """For each row, if the noise is uneven."""
        return row_weights(self.variance_profile) if np.ptp(self.variance_profile) else None

    @cached_property
    def evenness(self) -> float:
        """The share of the curves that count, when loud ones outweigh the rest."""
        return float(1 / np.mean(self.variance_profile**2))

    def noise(self, changes: Sequence[int], terms: Regressors | None = None) -> "NoiseFit":
        """What these steps leave, beside these terms in the place of its own."""
        key = (tuple(changes), self.terms if terms is None else terms)
        if key not in self._fits:
            self._fits.clear()  # a long record has no room for many
            self._fits[key] = _fit(self, changes, key[1])
        return self._fits[key]

    def assuming(self, memory: spectra.Memory) -> "NoiseSource":
        other = replace(self, memory=memory)
        vars(other)["variance_profile"] = self.variance_profile
        return other


@dataclass(frozen=True, eq=False)
class NoiseFit:
    """A record on the model's axes.

    Attributes:
        series: The scores, less the terms that were fitted beside the steps.
        residuals: The same, less their segment means.
        model: None if there are only steps and no noise.
        axes: What the scores are multiplied by to give ``series``.
    """

    series: Floats
    residuals: Floats
    model: NoiseModel | None
    axes: Floats


def fit_noise(
    scores: Floats, changes: Sequence[int], terms: Regressors = NO_REGRESSORS
) -> NoiseFit:
    return NoiseSource(scores, terms).noise(changes)


def _fit(source: NoiseSource, changes: Sequence[int], terms: Regressors) -> NoiseFit:
    whole, scores = np.vdot(source.scores, source.scores), terms.removed(source.scores, changes)
    residuals = cusum.residuals(scores, changes)
    total = np.vdot(residuals, residuals)
    if total <= 1e-20 * whole:
        return NoiseFit(scores, residuals, None, np.eye(scores.shape[1]))
    # Axes fitted to a few loud curves would leave their mean in directions that seem quiet.
    axes = _innovation_axes(residuals / np.sqrt(source.variance_profile)[:, None])
    series = scores.dot(axes)
    busy = series.var(axis=0) > 1e-9 * total / len(scores)
    series, residuals = series.compress(busy, axis=1), residuals.dot(axes[:, busy])
    variances = products(residuals, residuals) / len(residuals)
    relevance = source.evenness * variances / (variances + NEGLIGIBLE * variances.sum())
    return NoiseFit(
        series, residuals, _fit_model(residuals, changes, terms, relevance, source), axes[:, busy]
    )


def _innovation_axes(residuals: Floats) -> Floats:
    """The principal axes of what the previous curve does not predict.

    Those of persistent series themselves would sort them by their chance swings, and so misstate
    the dependence of each.
    """
    past = residuals[:-1]
    shocks = residuals[1:] - np.vdot(residuals[1:], past) / np.vdot(residuals, residuals) * past
    # One coefficient for all leaves series of unlike persistence mixed. A whole matrix of them
    # parts those, as far as the record is long enough to estimate it.
    if (trust := 1 - _CURVES_PER_AXIS * past.shape[1] / len(past)) > 0:
        gram = past.T @ past
        gram += NEGLIGIBLE * np.trace(gram) * np.eye(len(gram))
        shocks -= past @ (trust * np.linalg.solve(gram, past.T @ shocks))
    return positive_part(shocks.T @ shocks)[1]


def _recentred(residuals: Floats, changes: Sequence[int], source: NoiseSource) -> Floats:
    """About weighted means. A plain mean would lend the loud curves' noise to the quiet ones."""
    if source.evenness == 1:
        return residuals
    weights = 1 / source.variance_profile[:, None]
    table = np.hstack([weights, residuals * weights])
    means = table - cusum.residuals(table, changes)
    return np.asarray(residuals - means[:, 1:] / means[:, :1])


def _fit_model(
    residuals: Floats,
    changes: Sequence[int],
    terms: Regressors,
    relevance: Floats,
    source: NoiseSource,
) -> NoiseModel:
    if (taken := terms.beside(changes)).size:  # a term takes as much noise as its own rows have
        taken = taken @ np.linalg.cholesky(taken.T * source.variance_profile @ taken)
    # A shape takes for itself some of any subset autoregression that is still in, so alternate.
    quiet = residuals = _recentred(residuals, changes, source)
    for _ in range(_ALTERNATIONS):
        posterior = spectra.fit_arma(quiet, changes, relevance, taken, source.memory)
        whitened = posterior.whitened(residuals)
        if source.memory == "none":
            return NoiseModel(posterior, np.zeros((len(relevance), 0)), whitened)
        if not (subset_ar := fit_subset_ar(whitened, source.evenness)).size:
            break
        quiet = remove_subset_ar(residuals, subset_ar)
    return NoiseModel(posterior, subset_ar, remove_subset_ar(whitened, subset_ar))
