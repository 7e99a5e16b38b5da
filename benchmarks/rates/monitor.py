"""False alarms and delays of the monitor. Unless a row says otherwise, 200 curves are the history
and 200 more are watched.
"""

import datetime as dt

import numpy as np
from validity_designs import DEVIATIONS, autoregression

import curvebreak as cb

HORIZON = 200


def noise(generator, count, *coefficients):
    return autoregression(generator, *coefficients or [0], shape=(count, 9)) * DEVIATIONS


def design(recipe, history=200, start=0, shift=0.0, ratio=1.0, **options):
    """A recipe gives the values, or those and further options."""

    def record(seed):
        made = recipe(np.random.default_rng(seed), history + HORIZON)
        values, more = made if isinstance(made, tuple) else (made, {})
        values[history + start :] *= ratio
        values[history + start :, 0] += shift
        days = [dt.date(2020, 1, 1) + dt.timedelta(day) for day in range(len(values))]
        curves = cb.Curves(values, labels=days if "adjust" in options else None)
        return curves, history + start, {"at": curves.labels[history], **options, **more}

    return record


def dependent(*coefficients):
    return lambda generator, count: noise(generator, count, *coefficients)


def heavy(freedom):
    return lambda generator, count: generator.standard_t(freedom, (count, 9)) * DEVIATIONS


def skewed(generator, count):
    return generator.lognormal(size=(count, 9)) * DEVIATIONS


def persistent_plus_white(generator, count):
    return noise(generator, count, 0.8) + 2 * noise(generator, count)


def one_wild(generator, count):
    values = noise(generator, count)
    values[-1 - generator.integers(HORIZON)] += 50
    return values


def sloping(generator, count):
    return noise(generator, count, 0.5) + 0.05 * np.arange(count)[:, None]


def weekly(generator, count):
    return noise(generator, count, 0.5) + 3 * (np.arange(count) % 7 > 4)[:, None]


def weathered(generator, count):
    weather = autoregression(generator, 0.8, shape=(count, 1))
    return noise(generator, count, 0.3) + np.hypot(1, weather), {"covariates": weather}


def with_neighbours(generator, count):
    shared = 3 * noise(generator, count, 0.5)
    neighbours = [shared + noise(generator, count) for _ in range(3)]
    return shared + noise(generator, count), {"reference": neighbours}


def watch(record, seed):
    curves, _, options = record
    return cb.monitor(
        curves, horizon=HORIZON, basis="none", n_resamples=199, rng=seed, workers=1, **options
    )


def alarms(record, method, seed):
    return {"false alarms": watch(record, seed).alarm is not None}


def delays(record, method, seed):
    """A median is at most the first limit whose share is over a half. An early alarm is a miss."""
    alarm = watch(record, seed).alarm
    delay = -1 if alarm is None else alarm - record[1]
    return {f"within {limit}": 0 <= delay <= limit for limit in (3, 5, 10, 20, 30, 49)}


plain = dependent(0)
QUIET = {
    "ρ = 0": design(plain),
    "ρ = 0.5": design(dependent(0.5)),
    "t with 3 degrees of freedom": design(heavy(3)),
    "history of 80": design(plain, 80),
    "history of 80, ρ = 0.5": design(dependent(0.5), 80),
    "history of 30, ρ = 0.3": design(dependent(0.3), 30),
    "ρ = 0.8": design(dependent(0.8)),
    "persistent plus white": design(persistent_plus_white),
    "log-normal": design(skewed),
    "one wild curve": design(one_wild),
    "noise doubles, 100 curves in": design(plain, start=100, ratio=2),
    "trend, ρ = 0.5": design(sloping, trend="linear"),
    "weekday, ρ = 0.5": design(weekly, adjust="weekday"),
    "a covariate, ρ = 0.3": design(weathered),
    "three neighbours": design(with_neighbours),
    "variance": design(plain, aspect="variance"),
    "variance, ρ = 0.5": design(dependent(0.5), aspect="variance"),
    "variance, t with 5": design(heavy(5), aspect="variance"),
    "variance, a covariate": design(weathered, aspect="variance"),
    "variance, a step of 4 in the mean": design(plain, start=50, shift=4, aspect="variance"),
}
CHANGED = {
    **{
        f"shift of {shift}, {start} curves in": design(plain, start=start, shift=shift)
        for shift in (1, 3)
        for start in (50, 150)
    },
    "shift of 2, ρ = 0.5": design(dependent(0.5), start=50, shift=2),
    "variance, deviations × 1.5": design(plain, start=50, ratio=1.5, aspect="variance"),
}
TABLES = {"monitor": (QUIET, alarms, 500), "monitor-delays": (CHANGED, delays, 200)}
