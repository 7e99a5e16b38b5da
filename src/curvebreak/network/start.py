"""A first guess at every station's path, which settles whose each break is.

A step up in two stations looks like a step down in all the rest, and a search by turns keeps
whichever it meets first. The fused lasso (Tibshirani and others 2005) on the whole network is
convex, and so has no such traps: it blames the fewest stations, and prefers to leave the regional
weather without a jump.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.sparse.linalg import LinearOperator, cg

from curvebreak.arrays import Floats, Integers
from curvebreak.network.stations import Stations
from curvebreak.numerics.dependence import long_run_variance

_BLOCKS = 100  # or so, of whole curves
_PENALTY = 1.5  # on the size of a step, in deviations of a block's noise
_LARGE = 3.0  # such deviations; the penalty on larger steps is eased, so as not to shrink them
_PASSES = 20
_DEGREE = 2  # of the polynomial that the regional climate may follow freely


def rough_paths(stations: Stations, precisions: Floats) -> Floats:
    """Minimised by iteratively reweighted least squares: (stations, steps)."""
    count, seasons = stations.values.shape[1], stations.seasons
    width = seasons * max(1, round(count / seasons / _BLOCKS))
    starts = np.arange(0, count, width)
    laplacian, pulls = _disagreement(stations, precisions, starts)
    degrees = laplacian.diagonal()
    noise = 1 / np.sqrt(np.median(degrees[degrees > 0]))
    climate = _Climate(stations, starts)
    # From small steps, so few passes would never reach one that is huge beside the noise.
    gaps = np.divide(pulls.ravel(), degrees, out=np.zeros(pulls.size), where=degrees > 0)
    paths, steps = np.zeros_like(pulls), np.hypot(np.diff(gaps.reshape(pulls.shape)), noise)
    for turn in range(_PASSES):
        eased = 1 + steps / (_LARGE * noise) * (turn >= _PASSES / 2)
        stiffness = _PENALTY / (noise * steps * eased)
        weather = climate.precision(paths, noise**2)
        paths = _solve(laplacian, stiffness, weather, pulls + weather(climate.means), paths, noise)
        steps = np.hypot(np.diff(paths), 0.02 * noise)
    return paths[:, np.arange(count) // width]


def _disagreement(
    stations: Stations, precisions: Floats, starts: Integers
) -> tuple[sparse.csr_array, Floats]:
    """The normal equations of the differences between neighbours, for a level in each block."""
    pulls = np.zeros((len(stations.values), len(starts)))
    places = np.arange(pulls.size).reshape(pulls.shape)
    entries = []
    for station in stations.linked:
        others = stations.neighbours[station].stations
        weights, gaps = np.add.reduceat(stations.links(station, precisions), starts, axis=2)
        pulls[station] += gaps.sum(axis=0)
        pulls[others] -= gaps
        entries.append((weights, np.broadcast_to(places[station], gaps.shape), places[others]))
    weights, rows, columns = (np.concatenate(each).ravel() for each in zip(*entries, strict=True))
    links = sparse.csr_array((weights, (rows, columns)), shape=(pulls.size, pulls.size))
    links = sparse.csr_array(links + links.T)
    return sparse.csr_array(sparse.diags_array(links.sum(axis=1)) - links), pulls


class _Climate:
    """The stations' own block means: a slow curve, plus weather that neighbours share."""

    def __init__(self, stations: Stations, starts: Integers) -> None:
        seen = ~np.isnan(stations.values)
        counts = np.add.reduceat(seen, starts, axis=1, dtype=np.float64)
        sums = np.add.reduceat(np.nan_to_num(stations.values), starts, axis=1)
        self.means, whole = sums / np.maximum(counts, 1), counts / counts.max()
        # Neighbours tell of the same weather, so together they count as one.
        company = whole + [whole[near.stations].sum(axis=0) for near in stations.neighbours]
        self.weights = whole / np.maximum(company, 1)
        self.basis = legvander(np.linspace(-1, 1, len(starts)), min(_DEGREE, len(starts) // 8 + 1))
        grams = np.einsum("sb,bi,bj->sij", self.weights, self.basis, self.basis)
        self.inverses, self.whole = np.linalg.pinv(grams, 1e-10, hermitian=True), whole > 0.5

    def residuals(self, series: Floats) -> Floats:
        sums = (self.weights * series) @ self.basis
        return np.asarray(series - np.einsum("sij,sj->si", self.inverses, sums) @ self.basis.T)

    def precision(self, paths: Floats, least: float) -> Callable[[Floats], Floats]:
        """Of the weather, as it is once these paths are out. Persistent weather tells little."""
        weather = self.residuals(self.means - paths)[self.whole]
        variance = long_run_variance(weather[:, None])[0][0] if len(weather) > 2 else np.inf
        return lambda series: self.weights * self.residuals(series) / max(variance, least)


def _solve(
    laplacian: sparse.csr_array,
    stiffness: Floats,
    weather: Callable[[Floats], Floats],
    pulls: Floats,
    guess: Floats,
    noise: float,
) -> Floats:
    springs = np.pad(stiffness, ((0, 0), (1, 0))).ravel()  # each block to the one before
    own = springs + np.roll(springs, -1) + 1e-6 * laplacian.diagonal().mean()
    chain = sparse.diags_array([-springs[1:], own, -springs[1:]], offsets=[-1, 0, 1])
    normal, shape = laplacian + chain, laplacian.shape
    factor = cholesky_banded([-springs, own + laplacian.diagonal()]), False
    # What moves a break to the fewest stations is as faint as the noise, however large the break.
    scale = min(float(np.linalg.norm(pulls)), _LARGE * np.sqrt(pulls.size) / noise)
    solution, _ = cg(
        LinearOperator(shape, lambda x: normal @ x + weather(x.reshape(pulls.shape)).ravel()),
        pulls.ravel(),
        guess.ravel(),
        rtol=0,
        atol=1e-3 * scale,
        maxiter=50,
        M=LinearOperator(shape, lambda x: cho_solve_banded(factor, x, check_finite=False)),
    )
    return np.asarray(solution).reshape(pulls.shape)
