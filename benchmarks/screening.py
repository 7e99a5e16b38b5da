"""Screen many simulated series: false discoveries, true ones, time and memory.

    python benchmarks/screening.py                              # five changes among 10,000
    python benchmarks/screening.py --series 1000 --changes 100
    python benchmarks/screening.py --long-table --series 2000    # memory, against a tenth as many

Each series is 100 curves of 24 points, made of 21 Fourier scores with standard deviations 1/j,
each a normal AR(1). A changed series has a step in its first five scores, at a random index from
30 to 70. The series are made lazily and screened on one core, and time is processor time.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal, stats

import curvebreak as cb

CURVES, POINTS, SCORES, BURN_IN = 100, 24, 21, 50
ANGLES = 2 * np.pi * np.outer(np.arange(1, SCORES // 2 + 1), np.arange(POINTS) / POINTS)
WAVES = np.sqrt(2) * np.stack([np.sin(ANGLES), np.cos(ANGLES)], axis=1).reshape(-1, POINTS)
SHAPES = np.vstack([np.ones(POINTS), WAVES]) / np.arange(1, SCORES + 1)[:, None]


def simulate(options, dates):
    rng, rho = np.random.default_rng(options.seed), options.rho
    for number in range(options.series):
        noise = rng.standard_normal((BURN_IN + CURVES, SCORES))
        scores = signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], noise, axis=0)[BURN_IN:]
        if number in dates:
            scores[dates[number] :, :5] += options.step
        yield number, scores @ SHAPES


def unit():
    times = []
    for _ in range(7):
        start = time.process_time()
        np.random.default_rng(0).standard_normal((1999, 200, 21))
        times.append(time.process_time() - start)
    return np.median(times)


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def report_findings(table, dates):
    changed = table.index.isin(dates)
    found, nulls = table[table["rejected"] & changed], table["pvalue"][~changed]
    total, truth = table["rejected"].sum(), found.index.map(dates)
    false = total - len(found)
    covered = (found["interval_low"] <= truth) & (truth <= found["interval_high"])
    print(f"series with errors     {table['error'].count()}")
    print(f"true changes found     {len(found)} of {len(dates)}; {covered.sum()} intervals cover")
    print(f"false discoveries      {false} of {total} ({false / max(1, total):.3f})")
    print("change-free p-values   level, count, expected, and a central 95% range for the count")
    for level in (0.1, 0.05, 0.01, 1e-3, 1e-4, 1e-5):
        law = stats.binom(len(nulls), level)
        low, high = law.interval(0.95)
        print(f"  {level:<8g}{(nulls <= level).sum():>6}{law.mean():>9.1f}   {low:.0f}-{high:.0f}")
    counts = table["n_resamples"].value_counts().sort_index()
    print("series by their draws  " + ", ".join(f"{n:,} at {b:,}" for b, n in counts.items()))


def screen_long_table(path, method):
    table = cb.screen(path, method, id="meter", rng=0, workers=1).table
    assert not table["error"].count()
    # Unlike getrusage, this does not start from the parent's peak.
    status = Path("/proc/self/status").read_text()
    print(int(status.partition("VmHWM:")[2].split()[0]) / 1e3)


def compare_long_tables(options):
    """Peak memory on one long table, each in a new process. This needs Linux."""
    times = pd.date_range("2021-01-01", periods=CURVES * POINTS, freq="h")
    values = np.array([curves.ravel() for _, curves in simulate(options, {})]).round(3)
    index = pd.MultiIndex.from_product([range(options.series), times], names=["meter", "time"])
    whole = pd.DataFrame({"load": values.ravel()}, index).reset_index()
    for suffix, order in (("csv", "meter"), ("parquet", "meter"), ("parquet", "time")):
        peaks = []
        for count in (options.series // 10, options.series):
            table = whole[: count * len(times)].sort_values(order, kind="stable")
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"long.{suffix}")
                getattr(table, f"to_{suffix}")(path, index=False)
                command = [sys.executable, __file__, "--file", path, "--method", options.method]
                peaks.append(float(subprocess.check_output(command)))
        print(
            f"{suffix:8} sorted by {order:6} {peaks[0]:.0f} MB, and {peaks[1]:.0f} MB for ten "
            f"times the series ({len(whole):,} rows): {peaks[1] / peaks[0]:.2f} times (target 2)"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=10_000)
    parser.add_argument("--changes", type=int, default=5)
    parser.add_argument("--step", type=float, default=1.5, help="in each score's deviations")
    parser.add_argument("--rho", type=float, default=0.3, help="the AR(1) coefficient")
    parser.add_argument("--method", default="adaptive")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--long-table", action="store_true")
    parser.add_argument("--file", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.file:
        return screen_long_table(options.file, options.method)
    if options.long_table:
        return compare_long_tables(options)
    rng = np.random.default_rng([options.seed, 1])
    names = rng.choice(options.series, options.changes, replace=False).tolist()
    dates = dict(zip(names, rng.integers(30, 71, options.changes).tolist(), strict=True))

    _, sample = next(simulate(options, {}))
    cb.screen({"warm": sample}, options.method, rng=0, workers=1)
    memory = {}

    def watch(done, _):
        if done in (options.series // 10, options.series // 2, options.series):
            memory[f"{done:,} series"] = peak_megabytes()

    start = time.process_time()
    series = simulate(options, dates)
    table = cb.screen(series, options.method, rng=options.seed, workers=1, progress=watch).table
    each = (time.process_time() - start) / options.series
    memory["the end"] = peak_megabytes()  # before the unit, whose array would set the peak

    print(vars(options))
    report_findings(table, dates)
    print(f"time a series          {each / unit():.2f} units")
    print("peak memory            " + ", ".join(f"{mb:.0f} MB at {n}" for n, mb in memory.items()))
    return None


if __name__ == "__main__":
    main()
