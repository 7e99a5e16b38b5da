"""The records of validity.py. Each design maps a seed to scores and their true changes."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import curvebreak as cb

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
DEVIATIONS = 1 / np.arange(1, 10)
PAPER = {
    f"paper {setting}, {'FAR' if far else 'IID'}": {"spectrum": spectrum, "size": 21, "far": far}
    for far in (0.0, 0.5)
    for setting, spectrum in enumerate(("finite", "fast", "slow"), start=1)
}


def real_table(name):
    return pd.read_csv(DATA / name)


def simulated(n=200, changes=(), jumps=None, snr=None, directions=5, **noise):
    signal = {"changes": changes, "jumps": jumps, "snr": snr, "directions": directions}
    return lambda seed: cb.simulate(n, cb.Noise(**{"size": 9} | noise), **signal, rng=seed)


def quiet(recipe):
    return lambda seed: SimpleNamespace(scores=recipe(np.random.default_rng(seed)), changes=())


def autoregression(generator, *coefficients, shape=(200, 9)):
    shocks = generator.standard_normal((500 + shape[0], shape[1]))
    return lfilter([1], [1, *-np.array(coefficients)], shocks, axis=0)[500:]


def persistent_level(generator, weight, white):
    scores = generator.standard_normal((200, 9))
    scores[:, 0] = white * scores[:, 0] + weight * autoregression(generator, 0.8)[:, 0]
    return scores * DEVIATIONS


def unlike_scores(generator, first, last):
    series = [autoregression(generator, ar, shape=(200, 1)) for ar in np.linspace(first, last, 9)]
    return np.hstack(series) * DEVIATIONS


def rotating(generator):
    operator = 0.7 * np.linalg.qr(generator.standard_normal((9, 9)))[0]
    scores = generator.standard_normal((300, 9)) * DEVIATIONS
    for row in range(1, len(scores)):
        scores[row] += operator @ scores[row - 1]
    return scores[100:]


def turning_persistent(generator):
    later = 0.7 * autoregression(generator, 0.7, shape=(100, 9))
    return np.vstack([generator.standard_normal((100, 9)), later]) * DEVIATIONS


def garch(generator):
    scores, variance = generator.standard_normal((300, 9)), 1.0
    for row in scores:
        row *= np.sqrt(variance)
        variance = 0.05 + 0.15 * row[0] ** 2 + 0.8 * variance
    return scores[100:] * DEVIATIONS


def long_memory(generator, exponent):
    lags = np.arange(1, 2000)
    response = np.cumprod(np.append(1, (lags - 1 + exponent) / lags))
    shocks = generator.standard_normal((2200, 9))
    return np.array([np.convolve(column, response, "valid")[:200] for column in shocks.T]).T


def with_level(level):
    def recipe(generator):
        scores = generator.standard_normal((len(level), 9)) * DEVIATIONS
        scores[:, 0] += level
        return scores

    return quiet(recipe)


@quiet
def with_wild_curve(generator):
    scores = generator.standard_normal((200, 9))
    scores[generator.integers(200)] += 20
    return scores * DEVIATIONS


def ten_changes(height, **noise):
    changes = np.linspace(0, 1000, 12)[1:-1].astype(int).tolist()
    return simulated(1000, changes, [[height * (-1) ** k] for k in range(10)], **noise)


ORDINARY = {
    **{name: simulated(**noise) for name, noise in PAPER.items()},
    **{f"n = {n}, ρ = {ar}": simulated(n, ar=ar) for n in (76, 200) for ar in (-0.5, 0, 0.4, 0.7)},
    "MA(1), 0.8": simulated(ma=0.8),
    "MA(1), -0.6": simulated(ma=-0.6),
    "t with 3 degrees of freedom": simulated(df=3),
    "the same, ρ = 0.3": simulated(df=3, ar=0.3),
    "noise doubles after curve 140": simulated(rescale=(140, 2)),
}
HARD = {
    "n = 200, ρ = 0.9": simulated(ar=0.9),
    "n = 76, ρ = 0.9": simulated(76, ar=0.9),
    **{f"n = 40, ρ = {ar}": simulated(40, ar=ar) for ar in (0, 0.4, 0.7)},
    "persistent plus white": simulated(ar=0.8, white=2),
}
OTHER = {
    "AR(2), 0.5 and 0.3": quiet(lambda g: autoregression(g, 0.5, 0.3) * DEVIATIONS),
    "AR(2), 1.2 and -0.5": quiet(lambda g: autoregression(g, 1.2, -0.5) * DEVIATIONS),
    "echo of 0.5 at lag 7": quiet(lambda g: autoregression(g, *[0] * 6, 0.5) * DEVIATIONS),
    "log-normal": quiet(lambda g: g.lognormal(size=(200, 9)) * DEVIATIONS),
    "zero but for 12% of curves": quiet(
        lambda g: (g.random((200, 1)) < 0.12) * g.exponential(size=(200, 9))
    ),
    "GARCH volatility": quiet(garch),
    "one AR(1) series (0.9) cut into 100 × 12": quiet(
        lambda g: autoregression(g, 0.9, shape=(1200, 1)).reshape(100, 12)
    ),
    "40 curves, 60 equal scores": quiet(lambda g: g.standard_normal((40, 60))),
    "n = 15": simulated(15),
    "leading score alone has ρ = 0.8": quiet(lambda g: persistent_level(g, 1, 0)),
    "leading score alone is persistent plus white": quiet(lambda g: persistent_level(g, 0.5, 1)),
    "ρ falls from 0.8 to -0.6 over the scores": quiet(lambda g: unlike_scores(g, 0.8, -0.6)),
    "ρ rises from -0.3 to 0.85 over the scores": quiet(lambda g: unlike_scores(g, -0.3, 0.85)),
    "each curve is 0.7 of the last, rotated, plus noise": quiet(rotating),
    "ρ goes from 0 to 0.7 at curve 100": quiet(turning_persistent),
    "long memory, d = 0.2": quiet(lambda g: long_memory(g, 0.2) * DEVIATIONS),
    "long memory, d = 0.4": quiet(lambda g: long_memory(g, 0.4) * DEVIATIONS),
}
LONG = {f"n = {n:,}, ρ = {ar}": simulated(n, ar=ar) for n, ar in ((1000, 0.7), (3000, 0))}
POWER = {
    **{
        f"{name}, SNR 0.003": simulated(changes=[100], snr=0.003, **noise)
        for name, noise in PAPER.items()
    },
    "level shift of 0.5, 21 scores": simulated(changes=[100], jumps=[[0.5]], size=21),
    "level shift of 0.6 at 20%, 21 scores": simulated(changes=[40], jumps=[[0.6]], size=21),
    **{f"n = 40, level shift of {h}": simulated(40, [20], [[h]]) for h in (1, 2, 4, 100)},
    **{f"n = 40, ρ = 0.7, shift of {h}": simulated(40, [20], [[h]], ar=0.7) for h in (4, 8, 100)},
}
TWO_CHANGES = {
    f"{name}, {k} directions": simulated(changes=[70, 130], snr=0.1, directions=k, **noise)
    for name, noise in PAPER.items()
    for k in (5, 20)
}
COUNTING = {
    "ten level shifts of 2 in 1,000 curves": ten_changes(2),
    "ten of 1.5": ten_changes(1.5),
    "ten of 1": ten_changes(1),
    "ten of 3, ρ = 0.4": ten_changes(3, ar=0.4),
    "shifts of 2, 200 and -2 in 300 curves": simulated(300, [75, 150, 225], [[2], [200], [-2]]),
    "15 curves raised by 3, in 2,000": simulated(2000, [700, 715], [[3], [-3]]),
    "one wild curve and no change": with_wild_curve,
}
COVERAGE = {
    f"shift {height} at {index}, {name}": simulated(changes=[index], jumps=[[height]], **noise)
    for name, noise, heights in (
        ("independent", {}, (0.6, 1.2)),
        ("ρ = 0.5", {"ar": 0.5}, (1.2, 2.4)),
        ("t(3), ρ = 0.3", {"df": 3, "ar": 0.3}, (1.2,)),
    )
    for height in heights
    for index in (100, 40)
} | {
    "shift 4 at 100, ρ = 0.8": simulated(changes=[100], jumps=[[4]], ar=0.8),
    "shift 2.4 at 160, where the noise triples": simulated(
        changes=[160], jumps=[[2.4]], rescale=(160, 3)
    ),
    "n = 76, shift 1.5 at 15, ρ = 0.3": simulated(76, [15], [[1.5]], ar=0.3),
    "paper 3, FAR, SNR 0.003": simulated(changes=[100], snr=0.003, **PAPER["paper 3, FAR"]),
}
WARNINGS = {
    "no change": simulated(),
    "no change, ρ = 0.5": simulated(ar=0.5),
    "step of 0.7": simulated(changes=[100], jumps=[[0.7]]),
    "step of 1.5 at 20%, ρ = 0.4": simulated(changes=[40], jumps=[[1.5]], ar=0.4),
    "trend of 4 over 100 curves": with_level(np.linspace(0, 4, 100)),
    "n = 76, ρ = 0.9": simulated(76, ar=0.9),
    "sine of amplitude 1, period 7": with_level(np.sin(2 * np.pi * np.arange(200) / 7)),
    "one wild curve": with_wild_curve,
}
