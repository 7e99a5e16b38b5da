"""Records so long that their draws come from blocks and stretches."""

from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter
from validity_designs import DEVIATIONS, autoregression, quiet
from validity_runs import alarms, changes, detect

COUNT = 100_000


def persistent(generator, *coefficients, width=1):
    return autoregression(generator, *coefficients, shape=(COUNT, width))


def of_any_length(generator):
    count, width = int(10 ** generator.uniform(4, 5)), generator.integers(1, 5)
    shocks = generator.standard_t(generator.uniform(3, 20), (count, width))
    ar, ma = generator.uniform(-0.5, 0.95, 2)
    return lfilter([1, ma], [1, -ar], shocks, axis=0) * DEVIATIONS[:width]


def with_episode(height):
    def record(seed):
        generator = np.random.default_rng(seed)
        values, start = generator.standard_normal((10**6, 1)), generator.integers(100, 10**6 - 100)
        values[start : start + 10] += height
        return SimpleNamespace(scores=values, changes=(start, start + 10))

    return record


def with_step(smallest, largest):
    def record(seed):
        generator = np.random.default_rng(seed)
        values = generator.standard_normal((COUNT, 1))
        date = generator.integers(COUNT // 5, 4 * COUNT // 5)
        values[date:] += smallest * (largest / smallest) ** generator.random()
        return SimpleNamespace(scores=values, changes=(date,))

    return record


def both_ends(record, method, seed):
    found = changes(record.scores, method, seed)
    return {"found": all(any(abs(k - true) <= 3 for k in found) for true in record.changes)}


def dated(record, method, seed):
    found = detect(record.scores, method, seed)
    low, high = found.change.interval
    return {"found": found.rejected, "date covered": low <= record.changes[0] <= high}


QUIET = {
    "normal": lambda g: persistent(g, 0),
    "ρ = 0.9": lambda g: persistent(g, 0.9),
    "ρ = 0.995": lambda g: persistent(g, 0.995),
    "t with 3 degrees of freedom": lambda g: g.standard_t(3, (COUNT, 1)),
    "t with 2 degrees of freedom": lambda g: g.standard_t(2, (COUNT, 1)),
    "t with 3, ρ = 0.5": lambda g: lfilter([1], [1, -0.5], g.standard_t(3, (COUNT, 1)), axis=0),
    "MA(1), -0.6": lambda g: lfilter([1, -0.6], [1], persistent(g, 0), axis=0),
    "log-normal": lambda g: g.lognormal(size=(COUNT, 1)),
    "noise triples in the last fifth": lambda g: (
        persistent(g, 0.3) * np.repeat([1, 1, 1, 1, 3], COUNT // 5)[:, None]
    ),
    "persistent plus white": lambda g: persistent(g, 0) + 0.03 * persistent(g, 0.99),
    "random length, scores, tails and ARMA": of_any_length,
}
TABLES = {
    "very-long": ({name: quiet(recipe) for name, recipe in QUIET.items()}, alarms, 200),
    "brief": ({f"10 values raised by {h}": with_episode(h) for h in (2.5, 3, 4)}, both_ends, 30),
    "long-dates": (
        {f"a step of {a} to {b}": with_step(a, b) for a, b in ((0.025, 0.025), (0.04, 2))},
        dated,
        200,
    ),
}
