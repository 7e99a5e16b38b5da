"""The figures of docs/homogenizing.md.

python benchmarks/network.py [real] [simulated] [documented] [scale] [--runs N] [--sizes 100 1000]
"""

import argparse
import resource
import time

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from validity_designs import real_table

import curvebreak as cb

MONTHS = 1200
DESIGNS = {
    "5 stations": {"size": 5},
    "15 stations": {"size": 15},
    "5 stations, persistent noise": {"size": 5, "lasting": 0.15},
    "9 stations, no breaks": {"size": 9, "rate": 0},
    "9 stations, no breaks, persistent noise": {"size": 9, "rate": 0, "lasting": 0.15},
    "9 stations, no breaks, a common step": {"size": 9, "rate": 0, "common": 1.5},
}


def autoregression(generator, rho, count):
    shocks = generator.normal(0, (1 - rho**2) ** 0.5, (count, 2 * MONTHS))
    return lfilter([1], [1, -rho], shocks)[:, MONTHS:]


def simulated(seed, size, rate=5, lasting=0.0, common=0.0):
    """A century of months, with local weather, a late warming, late starts, holes and outliers.

    Breaks have normal sizes of deviation 0.8, and half of them have a seasonal wave.
    """
    generator, month = np.random.default_rng(seed), np.arange(MONTHS)
    places = generator.uniform(0, (size / 10) ** 0.5, (size, 2))
    nearness = np.exp(-np.linalg.norm(places[:, None] - places, axis=2) / generator.uniform(5, 20))
    true = 1.5 * np.linalg.cholesky(nearness) @ autoregression(generator, 0.2, size)
    true += generator.uniform(0.1, 0.3, (size, 1)) * autoregression(generator, 0.4, size)
    true += lasting * autoregression(generator, 0.93, size)
    true += 10 - 8 * np.cos(np.pi * month / 6) + 1.5 * (month / MONTHS) ** 3
    true += common * (month >= generator.integers(200, 1000))
    starts = np.where(np.arange(size) % 5 < 3, 0, generator.integers(0, 360, size))
    true[(month < starts[:, None]) | (generator.random(true.shape) < 0.02)] = np.nan
    seen, breaks = true.copy(), []
    for station in range(size):
        for first in generator.integers(starts[station] + 6, MONTHS - 6, generator.poisson(rate)):
            level, wave = generator.normal(0, 0.8), generator.normal(0, 0.5) * generator.integers(2)
            seen[station, :first] -= level + wave * np.cos(np.pi * month[:first] / 6)
            breaks.append((station, first, level))
        seen[station, generator.integers(MONTHS)] += 5 * bool(rate)
    return seen, true, breaks


def homogenised(seen, seed=0, **options):
    """The corrected values, and the breaks with their dates as months."""
    dates = pd.date_range("1900", periods=seen.shape[1], freq="MS")
    stations = {number: pd.Series(own, dates) for number, own in enumerate(seen)}
    network, corrected = cb.homogenize(stations, rng=seed, **options), np.full_like(seen, np.nan)
    for number, curves in network.corrected().items():
        rows = np.array(curves.labels) - 1900
        corrected[number].reshape(-1, 12)[rows] = np.where(curves.observed, curves.values, np.nan)
    table = network.breaks
    for name in ("date", "date_low", "date_high"):
        table[name] = dates.searchsorted(table[name])
    return corrected, table


def error(values, true):
    """For each station, the deviation of the error in its annual means."""
    return pd.DataFrame((values - true).T).groupby(lambda month: month // 12).mean().std(ddof=0)


def measures(seen, true, breaks=None, seed=0):
    """Lists to be pooled over networks."""
    corrected, table = homogenised(seen, seed, workers=1)
    before, after = error(seen, true), error(corrected, true)
    found = {
        "error before": before,
        "after": after,
        "made worse by 0.1": after > before + 0.1,
        "breaks a station": np.bincount(table["station"].astype(int), minlength=len(seen)),
    }
    if breaks is not None:  # a break is false if it is the nearest to no true one
        owns = ((table["date"][table["station"] == station], first) for station, first, _ in breaks)
        false = table.drop({(own - first).abs().idxmin() for own, first in owns if len(own)})
        sure = false["station"][false["pvalue"] <= 0.05]
        found["a false one with p ≤ 0.05"] = np.isin(range(len(seen)), sure)
    for station, first, level in breaks or ():
        own = table[table["station"] == station]
        misses = (own["date"] - first).abs()
        if abs(level) >= 1:
            found.setdefault("large, dated within 2", []).append(misses.min() <= 2)
        others = [abs(other - first) for where, other, _ in breaks if where == station]
        if misses.min() <= 36 and np.sum(np.less(others, 72)) == 1:  # plainly this one's
            row = own.loc[misses.idxmin()]
            found.setdefault("date covered", []).append(row.date_low <= first <= row.date_high)
            found.setdefault("size covered", []).append(row.size_low <= level <= row.size_high)
    return found


def show(name, results):
    columns = dict.fromkeys(column for each in results for column in each)
    pooled = {x: np.concatenate([each.get(x, []) for each in results]) for x in columns}
    figures = ", ".join(f"{column} {values.mean():.3f}" for column, values in pooled.items())
    print(f"{name} ({len(pooled['after'])} stations): {figures}", flush=True)


def real(_):
    networks = [
        [
            table.pivot(index="station", columns=["year", "month"], values=name).to_numpy()
            for name in ("observed", "true")
        ]
        for _, table in real_table("station_networks.csv").groupby("network")
    ]
    show("COST-HOME", [measures(seen, true) for seen, true in networks])
    small = []  # the three oldest stations of each large network, with two of the rest
    for seen, true in (each for each in networks if len(each[0]) > 5):
        order = np.argsort(np.isnan(seen).argmin(axis=1), kind="stable")
        groups = ([*order[:3], *pair] for pair in order[3:].reshape(2, -1).T)
        small += [measures(seen[group], true[group]) for group in groups]
    show("COST-HOME, in fives", small)
    show("COST-HOME, true series", [measures(true, true, []) for _, true in networks])
    seen = real_table("pha_network.csv").set_index("date").to_numpy().T
    true, breaks = seen.copy(), []
    for row in real_table("pha_network_breaks.csv").itertuples():
        breaks.append((int(row.station[1:]) - 1, row.last_month_before, row.step))
        true[breaks[-1][0], row.last_month_before :] -= row.step
    show("NOAA", [measures(seen, true, breaks)])


def designs(arguments):
    for number, (name, design) in enumerate(DESIGNS.items()):
        seeds = 1000 * number + np.arange(max(1, arguments.runs * 5 // design["size"]))
        show(name, [measures(*simulated(seed, **design), seed) for seed in seeds.tolist()])


def documented(arguments):
    """One event at each station: harmless, or with a break of 0.2 at the first."""
    hits = []
    for seed in range(arguments.runs):
        seen, _, _ = simulated(seed, 5, rate=0, lasting=0.1)
        months = np.random.default_rng(seed).integers(400, 1100, 5)
        seen[0, months[0] :] += 0.2
        events = {k: f"{1900 + t // 12}-{t % 12 + 1:02}" for k, t in enumerate(months)}
        tables = (homogenised(seen, seed, events=x, workers=1)[1] for x in (events, None))
        hits.append([np.isin(range(5), x["station"][x["pvalue"] <= 0.05]) for x in tables])
    known, unknown = np.mean(hits, axis=0)
    print(
        f"p ≤ 0.05 for a break of 0.2: {known[0]:.3f} if documented, {unknown[0]:.3f} if not; "
        f"for a harmless event: {known[1:].mean():.3f}"
    )


def scale(arguments):
    homogenised(simulated(0, 5)[0])  # loads the kernels
    for size in sorted(arguments.sizes):
        seen, true, _ = simulated(0, size)
        start, busy = time.perf_counter(), time.process_time()
        corrected, _ = homogenised(seen, workers=arguments.workers)
        print(
            f"{size} stations: {time.perf_counter() - start:.1f} s "
            f"({time.process_time() - busy:.1f} s of CPU), peak memory "
            f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB, "
            f"error {error(seen, true).mean():.2f} to {error(corrected, true).mean():.2f}",
            flush=True,
        )


if __name__ == "__main__":
    parts = {"real": real, "simulated": designs, "documented": documented, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--runs", type=int, default=30, help="networks, if they have 5 stations")
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 1000])
    parser.add_argument("--workers", type=int, default=1)
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](arguments)
