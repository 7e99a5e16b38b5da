"""Spread, covariance, distribution and the robust method: false alarms, power and cover."""

from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter
from validity_designs import DEVIATIONS

import curvebreak as cb

QUESTIONS = {
    "variance": {"aspect": "variance"},
    "covariance": {"aspect": "covariance"},
    "distribution": {"aspect": "distribution"},
    "robust": {"method": "robust"},
}
WAVES = np.column_stack(
    [np.ones(48)]
    + [2**0.5 * f(k * np.arange(48) * np.pi / 24) for k in range(1, 5) for f in (np.sin, np.cos)]
)


def shocks(generator, kind, count):
    normal = generator.standard_normal((count, 9))
    if kind == "skewed":
        return generator.exponential(size=normal.shape) - 1
    if kind == "normal":
        return normal
    return normal / np.sqrt(generator.chisquare(kind, (count, 1)) / kind)


def plain(*edits, n=200, rho=0.0, kind="normal", curves=False, holes=None, ask=(), **truth):
    """The plain design. Each edit works in place on scores of unit variance."""

    def design(seed):
        generator = np.random.default_rng(seed)
        scores = lfilter([1], [1, -rho], shocks(generator, kind, n + 100), axis=0)[100:]
        options = {} if curves or holes else {"basis": "none"}
        for edit in edits:
            options |= edit(scores, generator) or {}
        data = scores * DEVIATIONS
        if curves or holes:
            data = data @ WAVES.T + 0.3 * generator.standard_normal((n, 48))
        if holes:
            data[n // 2 :][holes(generator, n // 2)] = np.nan
            data = cb.read(data, gaps="keep")
        return SimpleNamespace(data=data, options=options, ask=ask or QUESTIONS, **truth)

    return design


def louder(factor, columns=slice(None), start=0.5):
    def edit(scores, generator):
        scores[int(start * len(scores)) :, columns] *= factor

    return edit


def correlated(first=0, second=1):
    def edit(scores, generator):
        late = scores[len(scores) // 2 :]
        late[:, second] = 0.7 * late[:, first] + 0.51**0.5 * late[:, second]

    return edit


def redrawn(draw, column=0):
    def edit(scores, generator):
        scores[len(scores) // 2 :, column] = draw(generator, len(scores) // 2)

    return edit


def moved(path, **options):
    def edit(scores, generator):
        scores[:, 0] += path(np.arange(len(scores)) / len(scores))
        return options

    return edit


def step(height, start=0.5, **options):
    return moved(lambda t: height * (t >= start), **options)


def driven(scores, generator):
    """By a covariate whose own swings triple."""
    weather = generator.standard_normal(len(scores)) * np.repeat([1, 3], len(scores) // 2)
    scores[:, 0] += 2 * weather
    return {"covariates": weather}


def wild_curve(scores, generator):
    scores[generator.integers(len(scores))] += 100


def scattered(generator, count):
    return generator.random((count, 48)) < 0.3


def runs(generator, count):
    return (np.arange(48) - generator.integers(48, size=(count, 1))) % 48 < 16


def exponential(generator, count):
    return generator.exponential(size=count) - 1


def analyse(call, record, name, seed):
    options = record.options | QUESTIONS[name]
    return call(record.data, n_resamples=199, rng=seed, workers=1, **options)


def rejections(record, method, seed):
    return {name: analyse(cb.detect, record, name, seed).rejected for name in record.ask}


def searches(record, method, seed):
    return {name: bool(analyse(cb.segment, record, name, seed).changes) for name in record.ask}


def cover(record, method, seed):
    (name,) = record.ask
    found = analyse(cb.detect, record, name, seed)
    change = found.change
    low, high = change.level_interval if name == "robust" else change.ratio_interval
    return {
        "size covered": low <= record.size <= high,
        "width": high - low,
        "date covered": change.interval[0] <= 100 <= change.interval[1],
        "date's width": change.interval[1] - change.interval[0] + 1,
        "called a drift": found.verdict == "drift",
    }


NOISES = {
    "independent": plain(),
    "ρ = 0.5": plain(rho=0.5),
    "skewed": plain(kind="skewed"),
    "t with 5 degrees of freedom": plain(kind=5),
    "Cauchy": plain(kind=1),
    "one wild curve": plain(wild_curve),
    "n = 40": plain(n=40),
    "curves of 48 points, ρ = 0.8": plain(rho=0.8, curves=True),
}
SPREADS = {"ask": ("variance", "covariance")}
SHAPES = {"ask": ("variance", "covariance", "distribution")}
OTHER_CHANGES = {
    "step of 4": plain(step(4), **SPREADS),
    "step of 4 at 20%, ρ = 0.5": plain(step(4, 0.2), rho=0.5, **SPREADS),
    "steps of 1 and -100": plain(step(1, 0.3), step(-100, 0.7), **SPREADS),
    "drift of 10": plain(moved(lambda t: 10 * t), **SPREADS),
    "bend, to 20": plain(moved(lambda t: 50 * np.maximum(t - 0.6, 0)), **SPREADS),
    "two waves of 5, and a step of 4": plain(
        moved(lambda t: 5 * np.sin(13 * t)), step(4), **SPREADS
    ),
    "step of 4 at a known date": plain(step(4, at=101), **SPREADS),
    "drift of 10, allowed for": plain(moved(lambda t: 10 * t, trend="linear")),
    "a covariate that gets louder": plain(driven),
    "later, 30% of points filled": plain(holes=scattered, **SHAPES),
    "later, a third of each curve filled": plain(holes=runs, **SHAPES),
}
CHANGES = {
    "all deviations × 1.3": plain(louder(1.3), **SHAPES),
    "the same, curves of 48 points": plain(louder(1.3), curves=True, **SHAPES),
    "the same, ρ = 0.5": plain(louder(1.3), rho=0.5, **SHAPES),
    "the same, beside a step of 4": plain(louder(1.3), step(4), **SPREADS),
    "leading deviation × 1.6": plain(louder(1.6, 0), **SHAPES),
    "scores 1 and 2 correlated at 0.7": plain(correlated(), **SHAPES),
    "scores 2 and 4 correlated at 0.7": plain(correlated(1, 3), **SPREADS),
    "leading score turns exponential": plain(redrawn(exponential), ask=["distribution"]),
    "second score turns exponential": plain(redrawn(exponential, 1), ask=["distribution"]),
    "shift of 0.6": plain(step(0.6), ask=["distribution", "robust"]),
    "shift of 1 in Cauchy noise": plain(step(1), kind=1, ask=["distribution", "robust"]),
}
SIZES = {
    **{
        f"deviations × {size}, {name}": plain(louder(size), ask=["variance"], size=size, **noise)
        for size, name, noise in (
            (1.3, "independent", {}),
            (1.5, "ρ = 0.5", {"rho": 0.5}),
            (1.5, "t(5)", {"kind": 5}),
            (0.1, "skewed", {"kind": "skewed"}),
        )
    },
    **{
        f"robust, shift of {size}, {name}": plain(
            step(size), ask=["robust"], size=size / 9, **noise
        )
        for size, name, noise in (
            (1, "Cauchy", {"kind": 1}),
            (5, "Cauchy", {"kind": 1}),
            (1.5, "ρ = 0.5", {"rho": 0.5}),
        )
    },
}


TABLES = {
    "aspect-alarms": (NOISES, rejections, 500),
    "aspect-search": (NOISES, searches, 500),
    "aspect-beside": (OTHER_CHANGES, rejections, 500),
    "aspect-power": (CHANGES, rejections, 500),
    "aspect-cover": (SIZES, cover, 500),
}
