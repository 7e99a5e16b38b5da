"""Records with holes, sparse curves and several variables, each read as a user would read it."""

from functools import partial

import numpy as np
import pandas as pd

import curvebreak as cb

DRAWS = 199
COUNT, WIDTH = 150, 36
GRID = np.linspace(0, 1, WIDTH)


def mean_curve(positions):
    return 5 * np.sin(2 * np.pi * positions) + 8 * np.exp(-(((positions - 0.5) / 0.04) ** 2))


def noise(rng, kind, memory=0.0):
    """Of about unit variance."""
    values = rng.normal(size=(COUNT, WIDTH))
    if kind == "smooth":
        waves = np.cos(np.pi * np.outer(np.arange(6), GRID)) / np.arange(1, 7)[:, None]
        values = rng.normal(size=(COUNT, 6)) @ waves / 1.12 + 0.05 * values
    elif kind != "white":
        values = values @ np.linalg.cholesky(np.exp(-np.abs(GRID[:, None] - GRID) / 0.15)).T
    for row in range(1, COUNT):
        values[row] = memory * values[row - 1] + np.sqrt(1 - memory**2) * values[row]
    return np.exp(values) / 2.16 if kind == "skewed" else values


def holes(rng, pattern):
    rows, columns = np.arange(COUNT)[:, None], np.arange(WIDTH)
    chance, first = rng.random((COUNT, 1)), rng.integers(WIDTH // 2 + 1, size=(COUNT, 1))
    early = (rows < COUNT // 3) & (chance < 0.7)
    return {
        "peak": (rows < 60) & (chance < 0.5) & (np.abs(columns - WIDTH // 2) <= 1),
        "any half": early & (first <= columns) & (columns < first + WIDTH // 2),
        "first half": early & (columns < WIDTH // 2),
        "late columns": (rows < COUNT // 2) & (columns < WIDTH // 3),
        "every second": (rows < COUNT // 3) & ((columns + rows) % 2 == 0),
        "thinning": rng.random((COUNT, WIDTH)) < np.linspace(0.85, 0, COUNT)[:, None],
    }[pattern]


def holed(pattern, kind, seed, memory=0.0, shift=0.0, at=COUNT // 2):
    rng = np.random.default_rng(seed)
    values = mean_curve(GRID) + noise(rng, kind, memory) + shift * (np.arange(COUNT) >= at)[:, None]
    values[holes(rng, pattern)] = np.nan
    return cb.read(values, gaps=None if pattern == "peak" else "keep"), at, shift


def sparse(drift, own, seed, shift=0.0):
    """160 curves of 5 points. Each curve's level has the deviation ``own``, and the noise 1."""
    rng = np.random.default_rng(seed)
    curve = np.repeat(np.arange(160), 5)
    positions = (1 - drift) * rng.random(800) + drift * curve / 159
    values = mean_curve(positions) + own * rng.normal(size=160)[curve] + rng.normal(size=800)
    table = pd.DataFrame(
        {"year": 1850 + curve, "depth": 100 * positions, "value": values + shift * (curve >= 80)}
    )
    return cb.read(table, position="depth", gaps="keep"), 80, shift


def two_variables(seed, shift=0.0):
    """Monthly lows and highs that share their weather. Only the lows change."""
    rng = np.random.default_rng(seed)
    months = pd.date_range("1900", periods=1200, freq="MS")
    shared = 8 * np.sin(np.arange(1200) * np.pi / 6) + rng.normal(size=1200)
    low, high = shared + 0.5 * rng.normal(size=(2, 1200))
    high[:360][rng.random(360) < 0.2] = np.nan
    table = pd.DataFrame({"date": months, "low": low + shift * (months.year >= 1950), "high": high})
    return cb.read(table, value=["low", "high"], gaps="keep"), 50, shift


def alarms(record, method, seed):
    options = {"n_resamples": DRAWS, "rng": seed, "workers": 1}
    return {
        "detect": cb.detect(record[0], method, **options).rejected,
        "segment": bool(cb.segment(record[0], method, **options).changes),
    }


def findings(record, method, seed):
    curves, at, shift = record
    options = {"n_resamples": DRAWS, "rng": seed, "workers": 1}
    found = cb.detect(curves, method, **options)
    low, high = found.change.level_interval
    shift /= len(curves.variables) or 1
    return {
        "power": found.rejected,
        "date covered": found.change.interval[0] <= at <= found.change.interval[1],
        "level covered": low <= shift <= high,
        "its width": high - low,
        "further changes": len(cb.segment(curves, method, **options).changes) > 1,
    }


HOLED = [
    ("peak", "white"),
    ("any half", "white"),
    ("any half", "smooth"),
    ("first half", "rough"),
    ("first half", "skewed"),
    ("late columns", "smooth"),
    ("every second", "rough"),
    ("thinning", "rough"),
]
SPARSE = {
    "sparse": (0, 0),
    "sparse, drifting": (0.5, 0),
    "sparse, own levels": (0, 0.7),
    "sparse, drifting, own levels": (0.5, 0.7),
}
STEADY = {
    **{f"{pattern}, {kind}": partial(holed, pattern, kind) for pattern, kind in HOLED},
    "any half, rough, AR(1) 0.5": partial(holed, "any half", "rough", memory=0.5),
    "thinning, white, AR(1) 0.5": partial(holed, "thinning", "white", memory=0.5),
    **{name: partial(sparse, *design) for name, design in SPARSE.items()},
    "two variables": two_variables,
}
SHIFTED = {
    "any half, smooth": partial(holed, "any half", "smooth", shift=1),
    "first half, rough, among the holes": partial(holed, "first half", "rough", shift=1, at=30),
    "thinning, rough": partial(holed, "thinning", "rough", shift=1, at=50),
    **{name: partial(sparse, *design, shift=1) for name, design in SPARSE.items()},
    "two variables": partial(two_variables, shift=0.5),
}
TABLES = {"holes": (STEADY, alarms, 400), "holes-power": (SHIFTED, findings, 200)}
