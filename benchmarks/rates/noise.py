"""What the noise model must not absorb, and what it must: huge changes, loud ends, long memory."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import validity_designs as designs
from scipy.signal import lfilter
from validity_designs import DEVIATIONS, autoregression, quiet, real_table
from validity_runs import alarms, changes, counting, power, pvalue

import curvebreak as cb

WINDOW = 120


def with_path(path, n=130, rho=0.4):
    def recipe(generator):
        scores = autoregression(generator, rho, shape=(n, 9)) * DEVIATIONS
        scores[:, 0] += path(np.linspace(0, 1, n))
        return scores

    return quiet(recipe)


def loud(rows):
    def recipe(generator):
        values = generator.standard_normal((120, 1)) + 0.5 * generator.standard_normal((120, 24))
        values[rows] *= 6
        return values

    return quiet(recipe)


def uneven(rho, innovations=False, skewed=False, step=0):
    """One to four stretches, of random places, are up to ten times as loud as the rest."""

    def recipe(generator):
        n, width = generator.integers(60, 600), generator.choice([1, 9])
        edges = np.sort(generator.integers(n // 2 if step else 0, n, generator.integers(1, 5)))
        levels = np.exp(generator.uniform(0, np.log(10), len(edges) + 1))
        levels[0 if step else generator.integers(len(levels))] = 1
        deviations = levels[np.searchsorted(edges, np.arange(n), "right"), None]
        shocks = generator.standard_normal((n, width))
        shocks = (np.exp(0.7 * shocks) - np.exp(0.245)) if skewed else shocks
        inside, outside = (deviations, 1) if innovations else (1, deviations)
        scores = lfilter([1], [1, -rho], shocks * inside, axis=0) * outside
        scores[n // 4 :, 0] += step
        return scores * DEVIATIONS[:width]

    return quiet(recipe)


def surge(generator):
    """Prices that rise three to tenfold, to a peak, with noise in proportion to them."""
    n, start = generator.integers(200, 1500), generator.uniform(0.4, 0.7)
    since = np.maximum(np.linspace(0, 1, n) - start, 0) / (1 - start)
    peak = np.exp(-(((since - generator.uniform(0.5, 1)) / 0.15) ** 2))
    level = 1 + generator.uniform(2, 9) * (since + peak) / 2
    days = 0.2 * autoregression(generator, generator.uniform(0.3, 0.7), shape=(n, 1))
    return level[:, None] * np.exp(days + 0.1 * generator.standard_normal((n, 8)))


def beside_slow_scores(generator):
    slow = autoregression(generator, 0.97, shape=(60, 20))
    main = generator.standard_normal((60, 4)) + 0.55 * (np.arange(60) >= 30)[:, None]
    return np.hstack([main, 0.15 * slow / slow.std(axis=0).mean()])


def windows(name):
    """Each model's run, cut into windows that overlap by half."""
    for _, run in real_table(name).groupby("model"):
        values = run.drop(columns=["model", "year"]).to_numpy()
        for start in range(0, len(values) - WINDOW + 1, WINDOW // 2):
            yield SimpleNamespace(scores=values[start : start + WINDOW])


def by_memory(measure, *memories):
    def each(record, method, seed):
        return {
            f"{memory}: {column}": value
            for memory in memories
            for column, value in measure(record, cb.Adaptive(memory=memory), seed).items()
        }

    return each


def agreement(record, method, seed):
    sure = pvalue(record.scores, method, seed) <= 0.005
    found = sure and bool(changes(record.scores, method, seed))
    return {"detect has p ≤ 0.005": sure, "and segment finds a change": found}


HUGE = {
    "100 t": with_path(lambda t: 100 * t),
    "15 t": with_path(lambda t: 15 * t),
    "exp(4 t)": with_path(lambda t: np.exp(4 * t)),
    "a bump of 30": with_path(lambda t: 30 * np.exp(-(((t - 0.5) / 0.15) ** 2))),
    "steps of 8 on a falling line": with_path(lambda t: 8 * np.floor(3.99 * t) - 32 * t),
    "a wave of 15, two and a half times": with_path(lambda t: 15 * np.sin(5 * np.pi * t)),
    "a V of 30": with_path(lambda t: 60 * np.abs(t - 0.5)),
    "a surge of 40 in the last fifth": with_path(lambda t: 200 * np.maximum(t - 0.8, 0)),
    "a narrow bump of 30": with_path(lambda t: 30 * np.exp(-(((t - 0.7) / 0.05) ** 2))),
    "30 √t, n = 60": with_path(lambda t: 30 * np.sqrt(t), 60),
    "an S of 30, n = 400": with_path(lambda t: 15 * np.tanh(8 * t - 4), 400),
}
LOUD = {
    "last 15 curves × 6": loud(slice(-15, None)),
    "last 8": loud(slice(-8, None)),
    "first 8": loud(slice(8)),
    "15 in the middle": loud(slice(50, 65)),
}
UNEVEN = {
    "no change": uneven(0),
    "no change, skewed, ρ = 0.4": uneven(0.4, skewed=True),
    "no change, ρ = 0.85": uneven(0.85),
    "no change, ρ = 0.85, the innovations are uneven": uneven(0.85, innovations=True),
    "a step of 2 in the quiet part": uneven(0.3, step=2),
    "a surge": quiet(surge),
}
FAINT = {
    "step of 0.7": with_path(lambda t: 0.7 * (t > 0.5), 200, 0),
    "step of 1.3, ρ = 0.4": with_path(lambda t: 1.3 * (t > 0.3), 200),
    "line rising by 3, ρ = 0.4": with_path(lambda t: 3 * t),
    "step of 4, ρ = 0.8": with_path(lambda t: 4 * (t > 0.5), 200, 0.8),
}
MEMORIES = {
    **{name: design for name, design in designs.OTHER.items() if "long memory" in name},
    "independent": designs.simulated(),
    "level shift of 0.7": designs.simulated(changes=[100], jumps=[[0.7]]),
}
CONTROLS = {
    "sea ice": partial(windows, "control_sea_ice.csv"),
    "global temperature": partial(windows, "control_global_temperature.csv"),
}
MASKED = {
    "a faint step beside slow scores": quiet(beside_slow_scores),
    "a step beside a wild curve": with_path(lambda t: (t > 0.5) + 100 * (t == t[30]), rho=0),
}
INDEPENDENT = {"ten shifts of 1": designs.ten_changes(1), "no change": designs.simulated()}

TABLES = {
    "huge": (HUGE, alarms, 200),
    "masked": (MASKED, power, 200),
    "loud": (LOUD, alarms, 400),
    "uneven": (UNEVEN, alarms, 200),
    "agreement": (FAINT, agreement, 400),
    "memory": (MEMORIES, by_memory(alarms, "short", "long"), 300),
    "controls": (CONTROLS, by_memory(alarms, "short", "long"), None),
    "independent": (INDEPENDENT, by_memory(counting, "short", "none"), 200),
}
