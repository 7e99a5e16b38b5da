"""Covariates and neighbours: a simulated building, real load, and networks of stations."""

import datetime as dt
from functools import partial
from types import SimpleNamespace

import numpy as np
from validity_designs import DATA, autoregression, real_table

import curvebreak as cb

DAYS = [dt.date(2021, 1, 1) + dt.timedelta(day) for day in range(730)]
HOURS = np.arange(24)
LOCKDOWN = dt.date(2020, 3, 10), dt.date(2020, 3, 27)


def building(seed, saving=0.0, colder=0.0, rho=0.3):
    """Heated and cooled, with a lag, and emptier at weekends. The saving starts on day 450."""
    generator, day = np.random.default_rng(seed), np.arange(730)[:, None]
    winter = np.cos(2 * np.pi * (day - 15) / 365)
    weather = 2 * autoregression(generator, 0.7, shape=(730, 1))
    weather -= colder * (day > 270) * (day < 550) * np.maximum(winter, 0)
    air = 12 - 11 * winter + weather - 4 * np.cos(np.pi * (HOURS - 3) / 12)
    air += 0.5 * generator.standard_normal(air.shape)
    felt = 0.7 * air + 0.3 * np.vstack([air[:1], air[:-1]]).mean(axis=1, keepdims=True)
    busy = np.exp(-(((HOURS - 13) / 5) ** 2)) * np.where(day % 7 < 5, 1, 0.4)
    load = (
        50 + 30 * busy + (1 + busy) * (2 * np.maximum(15 - felt, 0) + 3 * np.maximum(felt - 20, 0))
    )
    load += 2 * autoregression(generator, rho, shape=(730, 1))
    load += 2 * generator.standard_normal(load.shape) - saving * (day >= 450)
    load, air = (cb.Curves(values, labels=DAYS) for values in (load, air))
    return SimpleNamespace(curves=load, options={"covariates": air}, index=450)


def stations(seed, step=0.0, neighbour=0.0, count=3):
    """80 years of 12 months. The first neighbour may have a break of its own."""
    generator = np.random.default_rng(seed)
    shared = autoregression(generator, 0.4, shape=(80, 1)) + 2 * generator.normal(size=(80, 12))
    own, *others = shared + 0.3 * generator.standard_normal((count + 1, 80, 12))
    own[40:] += step
    others[0][30:] += neighbour
    return SimpleNamespace(curves=own, options={"reference": others}, index=40)


def findings(record, method, seed):
    options = {"n_resamples": 199, "rng": seed, "workers": 1}
    found = cb.detect(record.curves, method, **record.options, **options)
    return {
        "detect": found.rejected,
        "segment": bool(cb.segment(record.curves, method, **record.options, **options).changes),
        "date covered": found.change.interval[0] <= record.index <= found.change.interval[1],
        "detect, not allowed for": cb.detect(record.curves, method, **options).rejected,
    }


def region(name):
    path = DATA / f"load_{name}.csv"
    return [SimpleNamespace(**{key: cb.read(path, value=key) for key in ("load", "temperature")})]


def lockdown(record, method, seed):
    options = {"covariates": record.temperature, "rng": seed, "workers": 1}
    parts = cb.segment(record.load, method, **options)
    found = cb.detect(record.load, method, at="2020-03-20", **options)
    falls = [change.first_after for change in parts.changes if change.level_shift < 0]
    return {
        "fall dated 10 to 27 March": any(LOCKDOWN[0] <= day <= LOCKDOWN[1] for day in falls),
        "changes": len(parts.changes),
        "fall at 20 March": found.rejected and found.change.level_shift < 0,
        "per cent": -found.change.percent,
    }


def networks(column):
    """Each network as its stations, their true values, and what serves as their neighbours."""
    for _, network in real_table("station_networks.csv").groupby("network"):
        tables = [table for _, table in network.groupby("station")]
        yield SimpleNamespace(
            **{
                role: [cb.read(table[["year", "month", name]], gaps="keep") for table in tables]
                for role, name in (("seen", "observed"), ("true", "true"), ("others", column))
            }
        )


def homogenised(record, method, seed):
    """The mean over stations of the deviation of the annual means' error."""
    errors = np.zeros(2)
    for number, (seen, true) in enumerate(zip(record.seen, record.true, strict=True)):
        others = record.others[:number] + record.others[number + 1 :]
        parts = cb.segment(
            seen, cb.Adaptive(memory="none"), reference=others, n_resamples=199, rng=seed, workers=1
        )
        truth = true.values[np.isin(true.labels, seen.labels)]
        measured = seen.observed & true.observed[np.isin(true.labels, seen.labels)]
        years = measured.any(axis=1)
        for side, curves in enumerate((seen, parts.corrected())):
            errors[side] += np.mean((curves.values - truth)[years], 1, where=measured[years]).std()
    return {"error after over before": errors[1] / errors[0]}


BUILDINGS = {
    "a saving of 2": partial(building, saving=2),
    "no saving": building,
    "no saving, a colder second winter": partial(building, colder=4),
}
STATIONS = {
    "a break of 0.15": partial(stations, step=0.15),
    "no break": stations,
    "a neighbour's break of 1": partial(stations, neighbour=1),
}
REGIONS = {name: partial(region, name) for name in ("france", "new_york", "seattle")}
NETWORKS = {f"{name} neighbours": partial(networks, name) for name in ("true", "observed")}

TABLES = {
    "building": (BUILDINGS, findings, 150),
    "neighbours": (STATIONS, findings, 300),
    "lockdown": (REGIONS, lockdown, None),
    "networks": (NETWORKS, homogenised, None),
}
