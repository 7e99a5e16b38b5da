"""Change-free records that resemble the one in hand.

Innovations stay where they occurred and only their signs are flipped, a whole curve at a time.
That keeps heavy tails, changing variance and the correlation between axes. Each record then gets
its own serial dependence, drawn from the posterior.
"""

from collections.abc import Callable

import numpy as np

from curvebreak.arrays import Floats, Integers, Singles
from curvebreak.noise.model import Model
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.lanes import LANES, if_above, lane_array, load, root, store
from curvebreak.running.draws import per_thread

_SETTLING = 100  # curves after which the Kalman gain no longer moves


def lane_filler(model: Model) -> Callable[[np.random.Generator, Singles], None]:
    """A function that fills an array (n + 1, axes, LANES) with the partial sums of new records."""
    count, width = model.innovations.shape
    shapes, echoes = model.posterior.shapes.astype(np.float32), model.echoes.astype(np.float32)
    cumulative = np.cumsum(model.posterior.chances, axis=1)
    orders = np.array([len(np.trim_zeros(row, "b")) for row in echoes], dtype=np.int64)
    shocks = (model.innovations / np.sqrt(np.mean(model.innovations**2))).astype(np.float32)
    buffers = per_thread(lambda: (lane_array(count), lane_array(8, width)))

    def fill(generator: np.random.Generator, record: Singles) -> None:
        coins, state = buffers()
        generator.random(dtype=np.float32, out=coins)
        _choose_shapes(shapes, cumulative, generator.random((width, LANES)), state)
        _flip(shocks, coins, echoes, orders, record)
        _colour_and_sum(record, state)

    return fill


@kernel
def _choose_shapes(shapes: Singles, cumulative: Floats, uniforms: Floats, state: Singles) -> None:
    for j in range(len(cumulative)):
        for lane in range(LANES):
            low, high = 0, len(shapes) - 1
            while low < high:  # np.searchsorted would add a second to the first run
                middle = (low + high) // 2
                if cumulative[j, middle] < uniforms[j, lane]:
                    low = middle + 1
                else:
                    high = middle
            for part in range(3):
                state[part, j, lane] = shapes[low, part]


@kernel
def _flip(
    shocks: Singles, coins: Singles, echoes: Singles, orders: Integers, record: Singles
) -> None:
    for t in range(len(shocks)):
        sign = if_above(0.5, load(coins, (t,)), 1, -1)
        for j in range(len(orders)):
            value = shocks[t, j] * sign
            for lag in range(orders[j] if orders[j] < t else t):
                value += echoes[j, lag] * load(record, (t - lag, j))
            store(record, (t + 1, j), value)


@kernel
def _colour_and_sum(record: Singles, state: Singles) -> None:
    """Undo the Kalman filter of ``spectra.innovations``, and leave partial sums."""
    ars, mas, seconds, forecasts, doubts, scales, gains, previous = 0, 1, 2, 3, 4, 5, 6, 7
    for j in range(record.shape[1]):
        ar = load(state, (ars, j))
        push = ar + load(state, (mas, j))
        store(record, (0, j), 0)
        store(state, (forecasts, j), 0)
        store(state, (doubts, j), push * push / (1 - ar * ar))
    for t in range(1, len(record)):
        for j in range(record.shape[1]):
            ar = load(state, (ars, j))
            if t <= _SETTLING:
                push, doubt = ar + load(state, (mas, j)), load(state, (doubts, j))
                scale = root(1 + doubt)
                gain = (ar * doubt + push) / scale
                store(state, (scales, j), scale)
                store(state, (gains, j), gain)
                store(state, (doubts, j), ar * ar * doubt + push * push - gain * gain)
            shock, forecast = load(record, (t, j)), load(state, (forecasts, j))
            value = forecast + load(state, (scales, j)) * shock
            store(record, (t, j), load(record, (t - 1, j)) + value)
            forecast = ar * forecast + load(state, (gains, j)) * shock
            if t > 1:
                forecast += load(state, (seconds, j)) * (load(state, (previous, j)) - ar * value)
            store(state, (forecasts, j), forecast)
            store(state, (previous, j), value)
