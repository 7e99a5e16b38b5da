"""The paper's reference laws: ridge statistics of Gaussian noise, 16 draws at a time."""

import numpy as np

from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.lanes import LANES, lane_array, larger, load, spread, store
from curvebreak.numerics.ridge import RidgeFamily
from curvebreak.running.draws import Simulation, per_thread

_TOGETHER = 4  # ridges whose sums stay in registers during one pass
_TILE = 256  # splits that stay in cache


def bridge_maxima(
    family: RidgeFamily, splits: Integers, count: int, simulation: Simulation, stream: int = 0
) -> Floats:
    """Draws of each ridge's largest D over the splits, from shared bridges: (B, ridges).

    The standardised bridge B(t) / √(t(1-t)) is a Markov chain, so only the scanned splits are
    generated, a tile at a time, and memory does not grow with the record.
    """
    slopes, offsets = _standardised(family)
    odds = (splits / (count - splits))[:: simulation.stride]
    carried = np.sqrt(np.append(0, odds[:-1] / odds[1:]))
    steps = np.column_stack([carried, np.sqrt(1 - carried**2)]).astype(np.float32)

    buffer = per_thread(lambda: lane_array(min(_TILE, len(steps)), slopes.shape[1]))

    def block(generator: np.random.Generator) -> Singles:
        noise = buffer()
        state = np.zeros(noise.shape[1:], np.float32)
        maxima = np.zeros((len(slopes), LANES), np.float32)
        for first in range(0, len(steps), _TILE):
            tile = steps[first : first + _TILE]
            generator.standard_normal(dtype=np.float32, out=noise[: len(tile)])
            _advance_bridges(noise, tile, slopes, state, maxima)
        return (maxima.T - offsets)[:, : len(family.centres)]

    return simulation.draw(block, size=LANES, stream=stream)


def window_maxima(
    family: RidgeFamily, windows: Integers, count: int, simulation: Simulation
) -> Floats:
    """Draws of the largest D over all ridges, windows and splits: (B,)."""
    slopes, offsets = _standardised(family)
    # Neighbours in time share cache lines; long windows are cut so that they have neighbours.
    pieces = np.repeat(np.arange(len(windows)), (windows[:, 3] - windows[:, 2]) // _TILE + 1)
    tiles = windows[pieces]
    tiles[:, 2] += _TILE * (np.arange(len(pieces)) - np.searchsorted(pieces, pieces))
    tiles[:, 3] = np.minimum(tiles[:, 3], tiles[:, 2] + _TILE - 1)
    tiles = tiles[np.argsort(tiles[:, 2], kind="stable")]

    buffer = per_thread(lambda: lane_array(count + 1, slopes.shape[1]))

    def block(generator: np.random.Generator) -> Singles:
        walks = buffer()
        walks[0] = 0
        generator.standard_normal(dtype=np.float32, out=walks[1:])
        maxima = np.zeros((len(slopes), LANES), np.float32)
        _scan_walks(walks, tiles, slopes, maxima)
        return np.asarray((maxima.T - offsets).max(axis=1))

    return simulation.draw(block, size=LANES, memory=4 * LANES * count * slopes.shape[1])


def _standardised(family: RidgeFamily) -> tuple[Singles, Singles]:
    """D = Σ slope_j U_j² - offset, without idle directions, and padded to whole passes."""
    count = len(family.centres)
    ridges = np.arange(count + -count % _TOGETHER) % count
    slopes = (family.weights / family.spreads[:, None])[ridges]
    # Beside the largest slope, float32 would round these away in any case.
    slopes = slopes[:, (slopes > 1e-10 * slopes.max(axis=1, keepdims=True)).any(axis=0)]
    return np.ascontiguousarray(slopes, np.float32), slopes.sum(axis=1).astype(np.float32)


@kernel
def _advance_bridges(
    noise: Singles, steps: Singles, slopes: Singles, state: Singles, maxima: Singles
) -> None:
    for k in range(len(steps)):
        for j in range(len(state)):
            store(state, (j,), steps[k, 0] * load(state, (j,)) + steps[k, 1] * load(noise, (k, j)))
        for ridge in range(len(slopes)):
            total = spread(0)
            for j in range(len(state)):
                bridge = load(state, (j,))
                total += slopes[ridge, j] * bridge * bridge
            store(maxima, (ridge,), larger(load(maxima, (ridge,)), total))


@kernel
def _scan_walks(walks: Singles, windows: Integers, slopes: Singles, maxima: Singles) -> None:
    for k in range(1, len(walks)):
        for j in range(walks.shape[1]):
            store(walks, (k, j), load(walks, (k, j)) + load(walks, (k - 1, j)))
    for ridge in range(0, len(slopes), _TOGETHER):
        for window in range(len(windows)):
            start, end = windows[window, 0], windows[window, 1]
            for k in range(windows[window, 2], windows[window, 3] + 1):
                fraction = (k - start) / (end - start)
                right, left = spread(fraction), spread(1 - fraction)
                a = b = c = d = spread(0)
                for j in range(walks.shape[1]):
                    gap = load(walks, (k, j)) - left * load(walks, (start, j))
                    gap -= right * load(walks, (end, j))
                    square = gap * gap
                    a += slopes[ridge, j] * square
                    b += slopes[ridge + 1, j] * square
                    c += slopes[ridge + 2, j] * square
                    d += slopes[ridge + 3, j] * square
                scale = 1 / ((end - start) * fraction * (1 - fraction))
                for row, total in enumerate((a, b, c, d)):
                    at = (ridge + row,)
                    store(maxima, at, larger(load(maxima, at), scale * total))
