"""Seasonal days with no options, episodes, and curved drifts."""

from types import SimpleNamespace

import numpy as np
from validity_designs import DEVIATIONS, autoregression
from validity_runs import DRAWS

import curvebreak as cb


def both(curves, method, seed, **options):
    options |= {"n_resamples": DRAWS, "rng": seed, "workers": 1}
    return cb.detect(curves, method, **options), cb.segment(curves, method, **options)


def seasons(generator, days):
    turns = 2 * np.pi * days.astype(int) / 365.25
    waves = np.cos(np.outer(turns, [1, 2, 3]) + generator.uniform(0, 7, 3))
    return waves @ generator.uniform(0, [15, 5, 2])


def meter(step, width, rho):
    """2.5 years of days, with a weekend and seasons of random size and phase."""

    def design(seed):
        generator = np.random.default_rng(seed)
        days = np.datetime64("2019-01-01") + generator.integers(365) + np.arange(912)
        calendar = seasons(generator, days) - generator.uniform(0, 8) * ~np.is_busday(days)
        values = np.sqrt(1 - rho**2) * autoregression(generator, rho, shape=(912, width))
        date = int(generator.integers(100, 812))
        values[:, 0] += calendar + step * (np.arange(912) >= date)
        return SimpleNamespace(curves=cb.Curves(values, labels=days), date=date if step else None)

    return design


def seasonal(record, method, seed):
    found, parts = both(record.curves, method, seed, basis="none")
    if record.date is None:
        return {"detect": found.rejected, "segment": bool(parts.changes)}
    return {
        "detect": found.rejected and abs(found.change.index - record.date) <= 5,
        "segment": any(abs(index - record.date) <= 5 for index in parts.indices),
    }


def dip(width, rho):
    def design(seed):
        generator = np.random.default_rng(seed)
        scores, start = (
            autoregression(generator, rho, shape=(240, width)),
            generator.integers(20, 185),
        )
        scores[start : start + 35] -= 4
        return SimpleNamespace(scores=scores, start=start)

    return design


def episodes(record, method, seed):
    parts = cb.segment(record.scores, method, n_resamples=DRAWS, rng=seed, workers=1)
    if len(parts.episodes) != 1:
        return {"one episode, within 2": False}
    (found,), truth = parts.episodes, -4 * 35 * record.scores.shape[1]
    ends = abs(found.start - record.start), abs((found.end or 240) - record.start - 35)
    low, high = found.total_interval
    return {"one episode, within 2": max(ends) <= 2, "total covered": low <= truth <= high}


def curved(shape, rho):
    def design(seed):
        generator = np.random.default_rng(seed)
        count = generator.integers(60, 200)
        path = generator.uniform(5, 15) * shape(np.linspace(0, 1, count))
        scores = autoregression(generator, rho, shape=(count, 1)) * DEVIATIONS[:1]
        return SimpleNamespace(scores=scores + path[:, None], path=path)

    return design


def rises(record, method, seed):
    trend = cb.detect(record.scores, method, n_resamples=DRAWS, rng=seed, workers=1).trend
    if trend is None:
        return {"has a trend": False}
    recent = record.path[-(len(record.path) // 4) :]
    rate, rise = np.polyfit(np.arange(len(recent)), recent, 1)[0], record.path[-1] - record.path[0]
    (low, high), (slow, fast) = trend.rise_interval, trend.recent_rate_interval
    return {
        "has a trend": True,
        "and its rise is covered": low <= rise <= high,
        "and its recent rate": slow <= rate <= fast,
    }


def drifting(shape, depth):
    """Seasons on a drift of 3 to 100, in days, weeks or 16-day scenes; perhaps with a brief dip."""

    def design(seed):
        generator = np.random.default_rng(seed)
        spacing, rho = generator.choice([1, 1, 7, 16]), generator.uniform(0, 0.6)
        count = int(generator.uniform(2.2, 6 if spacing == 1 else 15) * 365 / spacing)
        days = np.datetime64("2005-01-01") + generator.integers(365) + spacing * np.arange(count)
        values = np.sqrt(1 - rho**2) * autoregression(generator, rho, shape=(count, 1))[:, 0]
        values += seasons(generator, days)
        values += 3 * 33 ** generator.random() * shape(np.linspace(0, 1, count))
        edges = np.cumsum(generator.integers([count // 8, 6], [count * 3 // 4, 15]))
        values[slice(*edges)] -= depth
        return SimpleNamespace(curves=cb.Curves(values, labels=days), edges=edges if depth else [])

    return design


def on_a_drift(record, method, seed):
    parts = cb.segment(record.curves, method, n_resamples=DRAWS, rng=seed, workers=1)
    if not len(record.edges):
        return {verdict: parts.verdict == verdict for verdict in ("drift", "step")}
    dated = np.array([change.index for change in parts.changes if change.abrupt is not False])
    return {"both edges": all(np.any(np.abs(dated - edge) <= 2) for edge in record.edges)}


SEASONS = {
    f"step of {step}, {width} point{'s' * (width > 1)}, ρ = {rho}": meter(step, width, rho)
    for step in (0, 3)
    for width, rho in ((1, 0), (1, 0.6), (6, 0.6))
}
DIPS = {
    f"{width} point{'s' * (width > 1)}, ρ = {rho}": dip(width, rho)
    for width, rho in ((1, 0), (1, 0.4), (12, 0.4))
}
SHAPES = {
    "parabola": np.square,
    "hinge": lambda t: np.maximum(t - 0.6, 0) / 0.4,
    "exponential": lambda t: np.expm1(3 * t) / np.expm1(3),
    "saturation": lambda t: -np.expm1(-4 * t),
}
CURVED = {
    f"{name}, ρ = {rho}": curved(shape, rho) for name, shape in SHAPES.items() for rho in (0, 0.4)
}
DRIFTING = {
    name + ", with a dip of 7" * bool(depth): drifting(shape, depth)
    for depth in (0, 7)
    for name, shape in ({"line": np.positive} | SHAPES).items()
}

TABLES = {
    "seasonal-drifts": (DRIFTING, on_a_drift, 200),
    "seasons": (SEASONS, seasonal, 200),
    "episodes": (DIPS, episodes, 200),
    "rises": (CURVED, rises, 200),
}
