"""Steps that begin inside a curve, in records of random length, size and dependence."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import curvebreak as cb

DRAWS = 99
# The spacing of the measurements, their number in a curve, and how many count as "near".
KINDS = {"months": ("MS", 12, 2), "days": ("D", 365, 30), "hours": ("h", 24, 2)}


def weather(rng, count, memory):
    """Of unit variance."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=count + 500))[500:]


def record(kind, seed, sizes=(1, 50), memory=(0, 0.6), rows=(30, 100), twist=None):
    """The curves, their stamps, the place of the first one after the step, and its mean size."""
    rng, (spacing, width, near) = np.random.default_rng(seed), KINDS[kind]
    rows, size = rng.integers(rows[0], rows[1] + 1), np.exp(rng.uniform(*np.log(sizes)))
    end = pd.Timestamp("1900") + pd.DateOffset(
        **{"days" if kind == "hours" else "years": int(rows)}
    )
    stamps = pd.date_range("1900", end, freq=spacing, inclusive="left")
    count, size = len(stamps), size * rng.choice([-1, 1])
    places, at = np.arange(count), rng.integers(count // 5, 4 * count // 5)
    phase = 2 * np.pi * places * rows / count
    noise, step = weather(rng, count, rng.uniform(*memory)), size * (places >= at)
    if twist == "seasonal":  # from nothing to twice its mean, in noise that has seasons too
        step = step * (1 + np.cos(phase + rng.uniform(0, 7)))
        noise *= 1 + 0.5 * np.cos(phase)
    elif twist == "slow":
        noise = 0.8 * noise + 0.6 * weather(rng, count, 1 - 1 / width)
    elif twist == "own levels":
        noise = 0.6 * noise + 0.8 * rng.normal(size=rows)[places * rows // count]
    elif twist == "heavy":
        noise = noise / np.sqrt(rng.chisquare(4, count) / 2)
    elif twist == "holes":
        noise[rng.random(count) < 0.3] = np.nan
        at += np.isnan(noise[at:]).argmin()
    elif twist == "drift":
        noise += rng.uniform(2, 6) * places / count
    elif twist == "gradual":  # the date is then its middle
        step = size * np.clip((places - at) / (rng.uniform(0.5, 2) * width) + 0.5, 0, 1)
    table = pd.DataFrame({"date": stamps, "value": 8 * np.sin(phase) + noise + step})
    period = "day" if kind == "hours" else "year"
    return cb.read(table, period=period, gaps="keep"), stamps, at, size, near


def dating(record, method, seed):
    curves, stamps, at, size, near = record
    found = cb.detect(curves, method, n_resamples=DRAWS, rng=seed, workers=1)
    change = found.change
    date, first, last = stamps.searchsorted(pd.to_datetime([change.date, *change.date_interval]))
    return {
        "near": abs(date - at) <= near,
        "date covered": first <= at <= last,
        "points in it": last - first + 1,
        "size covered": change.level_interval[0] <= size <= change.level_interval[1],
        "called a step": found.verdict == "step",
        "outlier beside it": bool({change.index - 1, change.index} & {*found.outliers}),
    }


TARGET = partial(record, "months", sizes=(2.5, 2.5), rows=(50, 50))
STEPS = {
    "2.5 in 50 years of months": partial(TARGET, memory=(0, 0)),
    "the same, AR(1) up to 0.6": TARGET,
    "months": partial(record, "months"),
    "days": partial(record, "days", memory=(0.3, 0.9), rows=(20, 50)),
    "hours": partial(record, "hours", memory=(0.5, 0.97), rows=(60, 200)),
    "months, 0.3 to 1": partial(record, "months", sizes=(0.3, 1)),
    **{
        f"months, {twist}": partial(record, "months", sizes=(1, 10), twist=twist)
        for twist in ("seasonal", "slow", "own levels", "heavy", "holes", "drift", "gradual")
    },
    **{
        f"hours, {twist}": partial(record, "hours", sizes=(1, 10), memory=(0.5, 0.97), twist=twist)
        for twist in ("seasonal", "slow", "own levels")
    },
}
TABLES = {"dates": (STEPS, dating, 200)}
