"""The largest squared norm of a Brownian bridge with given eigenvalues, 16 draws at a time."""

import numpy as np

from curvebreak.arrays import Floats, Singles
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.lanes import LANES, lane_array, larger, load, spread, store
from curvebreak.running.draws import Simulation

_TILE = 256  # splits that stay in cache
_NEGLIGIBLE = 1e-4  # a share of the trace that moves no p-value by its Monte Carlo error


def norm_maxima(eigenvalues: Floats, count: int, simulation: Simulation) -> Floats:
    """Draws of the largest Σ λ_j B_j(k/n)² over k, for falling eigenvalues: (B,)."""
    trace, count = eigenvalues.sum(), count // simulation.stride
    shares = eigenvalues / trace  # float32 cannot hold every unit
    weights = (shares[np.cumsum(shares[::-1])[::-1] > _NEGLIGIBLE] / count).astype(np.float32)

    def block(generator: np.random.Generator) -> Singles:
        noise = lane_array(min(_TILE, count - 1), len(weights))
        bridges = np.zeros(noise.shape[1:], np.float32)
        maxima = np.zeros((1, LANES), np.float32)
        for left in range(count, 1, -_TILE):
            tile = noise[: left - 1]
            generator.standard_normal(dtype=np.float32, out=tile)
            _walk_home(tile, left, weights, bridges, maxima)
        return np.asarray(maxima[0])

    return np.asarray(trace * simulation.draw(block, size=LANES))


@kernel
def _walk_home(
    noise: Singles, left: int, weights: Singles, bridges: Singles, maxima: Singles
) -> None:
    """Advance random walks that must be back at zero in ``left`` steps."""
    for k in range(len(noise)):
        pull = 1 - 1 / (left - k)
        kept, fresh, norm = spread(pull), spread(np.sqrt(pull)), spread(0)
        for j in range(len(weights)):
            bridge = kept * load(bridges, (j,)) + fresh * load(noise, (k, j))
            store(bridges, (j,), bridge)
            norm += weights[j] * bridge * bridge
        store(maxima, (0,), larger(load(maxima, (0,)), norm))
