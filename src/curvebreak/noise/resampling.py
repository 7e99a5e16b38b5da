"""Change-free records that resemble the one in hand.

Innovations stay where they occurred and only their signs are flipped, a whole curve at a time.
That keeps heavy tails, changing variance and the correlation between axes. Each record then gets
its own serial dependence, drawn from the posterior.
"""

import numpy as np

from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.noise.model import NoiseModel
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.lanes import LANES, if_above, lane_array, load, root, store
from curvebreak.numerics.layers import LONG_RECORD
from curvebreak.running.draws import per_thread

_SETTLING = 100  # curves after which the Kalman gain no longer moves
_COINS = 2048  # curves whose coins are tossed at once, and stay in cache
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(np.float32)


class Resampler:
    """Fills an array (n + 1, axes, LANES) with the partial sums of new records.

    Records of a given length take whole innovations from anywhere, with their own signs.
    """

    def __init__(self, model: NoiseModel, length: int | None = None) -> None:
        (count, width), grid = model.innovations.shape, model.posterior.grid
        self._length, self._subset_ar = length, model.subset_ar.astype(np.float32)
        self._orders = np.array([len(np.trim_zeros(row, "b")) for row in self._subset_ar], np.int64)
        self._arma = grid.arma.astype(np.float32)
        self._cascades = grid.cascades.reshape(len(grid.arma), -1).astype(np.float32)
        self._cumulative = np.cumsum(model.posterior.probabilities, axis=1)
        shocks = (model.innovations / np.sqrt(np.mean(model.innovations**2))).astype(np.float32)
        self._shocks = shocks - shocks.mean(axis=0) if length else shocks
        self._buffers = per_thread(lambda: (lane_array(min(count, _COINS)), lane_array(8, width)))

    def __call__(self, generator: np.random.Generator, record: Singles) -> None:
        self.shuffle(generator, record)
        shapes = np.empty((width := record.shape[1], LANES), np.int64)
        _draw_shapes(self._cumulative, generator.random((width, LANES)), shapes)
        self.colour(record, shapes)

    def shuffle(self, generator: np.random.Generator, record: Singles) -> None:
        """Put new innovations in the rows 1..n."""
        shocks, coins = self._shocks, self._buffers()[0]
        if self._length:
            _resample(shocks, generator.integers(len(shocks), size=(self._length, LANES)), record)
            return
        for first in range(0, len(shocks), _COINS):
            part = shocks[first : first + _COINS]
            if len(shocks) < LONG_RECORD:
                generator.random(dtype=np.float32, out=coins[: len(part)])
            else:  # a bit for each coin, in place of 32
                octets = np.frombuffer(generator.bytes(coins.size // 8), np.uint8)
                _BITS.take(octets, axis=0, out=coins.reshape(-1, 8), mode="clip")
            _flip(part, coins, record[first:])

    def colour(self, record: Singles, shapes: Integers) -> None:
        """Turn those into partial sums of noise, given each axis's and lane's row of the grid."""
        state, width = self._buffers()[1], record.shape[1]
        if self._subset_ar.size:
            _echo(self._subset_ar, self._orders, record)
        state[:3] = self._arma.T[:, shapes]
        if self._cascades.size:
            roots = lane_array(self._cascades.shape[1], width)
            roots[:] = self._cascades.T[:, shapes]
            _lengthen(record, roots, lane_array(len(roots) // 2, width))
        _colour_and_sum(record, state)


@kernel
def _draw_shapes(cumulative: Floats, uniforms: Floats, shapes: Integers) -> None:
    for j in range(len(cumulative)):
        for lane in range(LANES):
            low, high = 0, cumulative.shape[1] - 1
            while low < high:  # np.searchsorted would add a second to the first run
                middle = (low + high) // 2
                if cumulative[j, middle] < uniforms[j, lane]:
                    low = middle + 1
                else:
                    high = middle
            shapes[j, lane] = low


@kernel
def _flip(shocks: Singles, coins: Singles, record: Singles) -> None:
    for t in range(len(shocks)):
        sign = if_above(0.5, load(coins, (t,)), 1, -1)
        for j in range(shocks.shape[1]):
            store(record, (t + 1, j), shocks[t, j] * sign)


@kernel
def _resample(shocks: Singles, rows: Integers, record: Singles) -> None:
    for t in range(len(rows)):
        for j in range(shocks.shape[1]):
            for lane in range(LANES):
                record[t + 1, j, lane] = shocks[rows[t, lane], j]


@kernel
def _echo(subset_ar: Singles, orders: Integers, record: Singles) -> None:
    for t in range(len(record) - 1):
        for j in range(len(orders)):
            value = load(record, (t + 1, j))
            for lag in range(orders[j] if orders[j] < t else t):
                value += subset_ar[j, lag] * load(record, (t - lag, j))
            store(record, (t + 1, j), value)


@kernel
def _lengthen(record: Singles, roots: Singles, held: Singles) -> None:
    """Pass the shocks through the cascades of ``long_memory``."""
    for section in range(len(held)):
        for j in range(record.shape[1]):
            store(held, (section, j), 0)
    for t in range(1, len(record)):
        for j in range(record.shape[1]):
            value = load(record, (t, j))
            for section in range(len(held)):
                pole, zero = load(roots, (2 * section, j)), load(roots, (2 * section + 1, j))
                past = load(held, (section, j))
                store(held, (section, j), pole * past + value)
                value += (pole - zero) * past
            store(record, (t, j), value)


@kernel
def _colour_and_sum(record: Singles, state: Singles) -> None:
    """Undo the Kalman filter of ``spectra.innovations``, and leave partial sums."""
    ars, mas, seconds, forecasts, variances, scales, gains, previous = 0, 1, 2, 3, 4, 5, 6, 7
    for j in range(record.shape[1]):
        ar = load(state, (ars, j))
        push = ar + load(state, (mas, j))
        store(record, (0, j), 0)
        store(state, (forecasts, j), 0)
        store(state, (variances, j), push * push / (1 - ar * ar))
    for t in range(1, len(record)):
        for j in range(record.shape[1]):
            ar = load(state, (ars, j))
            if t <= _SETTLING:
                push, variance = ar + load(state, (mas, j)), load(state, (variances, j))
                scale = root(1 + variance)
                gain = (ar * variance + push) / scale
                store(state, (scales, j), scale)
                store(state, (gains, j), gain)
                store(state, (variances, j), ar * ar * variance + push * push - gain * gain)
            shock, forecast = load(record, (t, j)), load(state, (forecasts, j))
            value = forecast + load(state, (scales, j)) * shock
            store(record, (t, j), load(record, (t - 1, j)) + value)
            forecast = ar * forecast + load(state, (gains, j)) * shock
            if t > 1:
                forecast += load(state, (seconds, j)) * (load(state, (previous, j)) - ar * value)
            store(state, (forecasts, j), forecast)
            store(state, (previous, j), value)
