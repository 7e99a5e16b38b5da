"""How often effect covers the true total. A year is the baseline, and a warmer one follows."""

import numpy as np
import pandas as pd
from validity_designs import autoregression

import curvebreak as cb

DAYS = np.datetime64("2021-01-01") + np.arange(730)


def heated(rho, fall=0.0, later=365, bills=False, deviation=10):
    """A building with its own balance point and slope, which falls by the share ``fall``."""

    def record(seed):
        generator, days = np.random.default_rng(seed), np.arange(365 + later)
        weather, noise = (
            autoregression(generator, each, shape=(len(days), 1))[:, 0] for each in (0.7, rho)
        )
        after = days >= 365
        air = 10 - 9 * np.cos(2 * np.pi * (days - 15) / 365) + 2.5 * weather + 1.5 * after
        heat = generator.uniform(8, 20) * np.maximum(generator.uniform(12, 18) - air, 0)
        use = 100 - 20 * (days % 7 < 2) + heat * (1 - fall * after) + deviation * noise
        curves, labels = cb.Curves(use, labels=DAYS[days]), DAYS[days]
        if bills:
            edges = np.linspace(0, 730, 25).round().astype(int)
            edges[1:-1] += generator.integers(-2, 3, 23) * (edges[1:-1] != 365)
            totals = [*np.add.reduceat(use, edges[:-1]), np.nan]
            curves = cb.read(pd.Series(totals, DAYS[0] + edges), totals=True)
        return curves, {"covariates": cb.Curves(air, labels=labels)}, -fall * heat[after].sum()

    return record


def beside_neighbours(seed):
    """Curves of 8 points, with a shared swing that nothing else would predict."""
    generator = np.random.default_rng(seed)
    shared = 100 + 5 * autoregression(generator, 0.95, shape=(730, 1))
    own, *others = (shared + 4 * autoregression(generator, 0.5, shape=(730, 8)) for _ in range(3))
    own[365:] -= 2
    curves, *reference = (cb.Curves(each, labels=DAYS) for each in (own, *others))
    return curves, {"reference": reference}, -2 * 365 * 8


def trending(seed):
    values = 100 + np.arange(730)[:, None] / 30 - 5 * (np.arange(730)[:, None] >= 365)
    values += 3 * autoregression(np.random.default_rng(seed), 0.6, shape=(730, 1))
    return cb.Curves(values, labels=DAYS), {"trend": "linear"}, -5 * 365


def covered(record, method, seed):
    curves, options, truth = record
    gain = cb.effect(curves, "2022-01-01", **options, n_resamples=199, rng=seed, workers=1)
    (low, high), base = gain.total_interval, gain.expected.values.sum() / 100
    return {
        "covered": low <= truth <= high,
        "error, points": abs(gain.total - truth) / base,
        "half-width, points": (high - low) / 2 / base,
        "another change is named": any("holds a" in warning for warning in gain.warnings),
    }


DESIGNS = {
    "no effect, AR(0.6)": heated(0.6),
    "slope falls by 40%, AR(0.6)": heated(0.6, 0.4),
    "slope falls by 40%, AR(0.9)": heated(0.9, 0.4, deviation=5),
    "slope falls by 40%, little noise": heated(0.3, 0.4, deviation=3),
    "60 later days": heated(0.6, 0.4, later=60),
    "24 bills": heated(0.6, 0.4, bills=True),
    "two neighbours": beside_neighbours,
    "a trend": trending,
}


def building(rho=0.6, fall=0.0, shift=0.0, deviation=10, warming=1.5, tails=None):
    """Two years of days. At any date in the middle half, the slope falls or the level shifts."""

    def record(seed):
        generator, days = np.random.default_rng(seed), np.arange(730)
        weather, noise = (
            autoregression(generator, each, shape=(730, 1))[:, 0] for each in (0.7, rho)
        )
        if tails:
            noise /= np.sqrt(generator.chisquare(tails, 730) / tails)
        date, slope = generator.integers(180, 550), generator.uniform(8, 20)
        air = 10 - 9 * np.cos(2 * np.pi * (days - 15) / 365) + 2 * weather + warming * (days >= 365)
        heat = slope * np.maximum(generator.uniform(12, 18) - air, 0) * (1 - fall * (days >= date))
        use = 100 - 20 * (days % 7 < 2) + heat + shift * (days >= date) + deviation * noise
        return cb.Curves(use, labels=DAYS), cb.Curves(air, labels=DAYS), date if fall else None

    return record


def responded(record, method, seed):
    curves, air, date = record
    options = {"covariates": air, "aspect": "response", "n_resamples": 199, "rng": seed}
    found, parts = (call(curves, **options, workers=1) for call in (cb.detect, cb.segment))
    rates = {"detect": found.rejected, "segment": bool(parts.changes)}
    if date is None:
        return rates
    low, high = found.change.interval
    return rates | {"one change": len(parts.changes) == 1, "date covered": low <= date <= high}


RESPONSES = {
    "no change": building(),
    "no change, little noise": building(0.0, deviation=3),
    "no change, t(4)": building(tails=4),
    "the level shifts by 40": building(shift=40),
    "the slope falls by a third": building(fall=1 / 3),
    "the same, twice the noise": building(fall=1 / 3, deviation=20),
}
TABLES = {"effect": (DESIGNS, covered, 200), "response": (RESPONSES, responded, 200)}
