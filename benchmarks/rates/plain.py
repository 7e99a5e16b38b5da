"""Plain changes of random sizes, lengths and shapes, which no noise model may absorb.

A change is plain if a least-squares fit of its true form raises the best log likelihood of the
noise (AR(1), alone or plus white) by 5, plus log n for each date and half that for each size.
"""

from types import SimpleNamespace

import numpy as np
from validity_designs import DEVIATIONS, autoregression
from validity_runs import alarms

from rates.verdicts import findings


def dates(generator, n, number, gap=3):
    slack = np.sort(generator.integers(0, n - gap * (number + 1) + 1, number))
    return slack + gap * np.arange(1, number + 1)


# Each kind gives the columns of its true form, their sizes in units of the size, and its dates.
def line(generator, n):
    return np.linspace(0, 1, n)[:, None], [1], 0


def curve(generator, n):
    t = np.linspace(0, 1, n)
    shapes = [t**2, np.sqrt(t), np.exp(3 * t), np.sin(np.pi * t), np.sin(2 * np.pi * t)]
    shapes += [np.tanh(8 * (t - 0.5)), np.exp(-(((t - generator.uniform(0.3, 0.7)) / 0.2) ** 2))]
    shape = shapes[generator.integers(len(shapes))]
    return shape[:, None] / np.ptp(shape), [1], 0


def steps(generator, n):
    number = generator.integers(1, min(12, n // 6) + 1)
    sizes = generator.choice([-1, 1], number) * generator.uniform(0.6, 1, number)
    return np.arange(n)[:, None] >= dates(generator, n, number), sizes, number


def steps_on_a_line(generator, n):
    columns, sizes, number = steps(generator, n)
    kept = np.sort(generator.permutation(number)[:3])
    columns = np.hstack([columns[:, kept], line(generator, n)[0]])
    return columns, [*sizes[kept], generator.uniform(-2, 2)], len(kept)


def episode(generator, n):
    start, end = dates(generator, n, 2, 5)
    return ((start <= np.arange(n)) & (np.arange(n) < end))[:, None], [1], 2


def recovery(generator, n):
    since = np.arange(n) - generator.integers(n // 6, 2 * n // 3)
    share = np.maximum(since, 0) / (n * generator.uniform(0.15, 0.5))
    shape = np.exp(-2 * share) if generator.random() < 0.5 else np.maximum(1 - share, 0)
    return (shape * (since >= 0))[:, None], [-1], 2


def best_likelihood(series):
    """By a Kalman filter for every noise on a grid, with the variance profiled out."""
    n = len(series)
    ar, white = np.meshgrid(np.linspace(0, 1 - 3 / n, 20), [0, 0.3, 1, 3, 10, 30])
    state, variance, squares, logs = 0, 1 / (1 - ar**2), 0, 0
    for value in series - series.mean():
        error, total = value - state, variance + white
        squares, logs = squares + error**2 / total, logs + np.log(total)
        state = ar * (state + variance / total * error)
        variance = ar**2 * variance * white / total + 1
    return (-n / 2 * np.log(squares) - logs / 2).max()


def plain(kind, width):
    def design(seed):
        generator = np.random.default_rng(seed)
        while True:
            n, size = generator.integers(25, 301), generator.uniform(2, 25)
            columns, sizes, searched = kind(generator, n)
            scores = autoregression(generator, generator.uniform(0, 0.4), shape=(n, width))
            scores[:, 0] += size * (columns @ sizes)
            form = np.column_stack([np.ones(n), columns])
            left = scores[:, 0] - form @ np.linalg.lstsq(form, scores[:, 0])[0]
            gain = best_likelihood(left) - best_likelihood(scores[:, 0])
            if gain >= 5 + np.log(n) * (searched + len(sizes) / 2):
                return SimpleNamespace(scores=scores * DEVIATIONS[:width], size=size)

    return design


def fixed(mean, width=1, rho=0.0, **options):
    def design(seed):
        scores = autoregression(np.random.default_rng(seed), rho, shape=(len(mean), width))
        scores[:, 0] += mean
        return SimpleNamespace(
            scores=scores * DEVIATIONS[:width], options={"basis": "none"} | options
        )

    return design


def zigzag(bends, n=200):
    return 12 * np.abs(np.arange(n) * (bends + 1) / n % 2 - 1)


KINDS = (line, curve, steps, steps_on_a_line, episode, recovery)
PLAIN = {
    f"{kind.__name__.replace('_', ' ')}, {width} score{'s' * (width > 1)}": plain(kind, width)
    for kind in KINDS
    for width in (1, 9)
}
GROWING = {
    **{f"line of {h} in 60": fixed(np.linspace(0, h, 60)) for h in (2, 4, 6, 9, 14, 25)},
    "line of 9 in 60, 9 scores": fixed(np.linspace(0, 9, 60), 9),
    "line of 7.5 in 30": fixed(np.linspace(0, 7.5, 30)),
    "line of 7.5 in 30, 9 scores": fixed(np.linspace(0, 7.5, 30), 9),
    **{f"{k} bends, for the slope": fixed(zigzag(k), aspect="slope") for k in (6, 9, 19)},
    "19 bends in 400": fixed(zigzag(19, 400), aspect="slope"),
}
NEAR_THE_BOUND = {
    f"n = {n}, ρ = {rho}, {width} score{'s' * (width > 1)}": fixed(np.zeros(n), width, rho)
    for n, rho in ((35, 0.6), (70, 0.85), (150, 0.93), (30, 0.9))
    for width in (1, 9)
}

TABLES = {
    "plain": (PLAIN, alarms, 200),
    "growing": (GROWING, findings, 200),
    "bound": (NEAR_THE_BOUND, alarms, 500),
}
