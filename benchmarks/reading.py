"""Measure reading: its speed and memory, and whether a step survives the removal of cycles.

python benchmarks/reading.py speed [--rows 5000000]
python benchmarks/reading.py wide [--rows 30] [--columns 50000]
python benchmarks/reading.py step HOURLY_LOAD.csv [--rise 0.4] [--method rht] [--log]
"""

import argparse
import dataclasses
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import curvebreak as cb

READERS = {
    "pandas.read_csv": "pandas.read_csv(path, parse_dates=['time'])",
    "curvebreak.read": "curvebreak.read(path)",
}
# Each reader runs in a process of its own, so that the peak of memory is its own.
TIMED = """
import resource, sys, time, pandas, curvebreak
path, _, start = sys.argv[1], curvebreak.read, time.process_time()
{call}
print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def speed(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "minutes.csv"
        write_minutes(path, rows)
        seconds = {}
        for name, call in READERS.items():
            command = [sys.executable, "-c", TIMED.format(call=call), path]
            seconds[name], peak = map(float, subprocess.check_output(command).split())
            gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e6)
            print(f"{name}: {seconds[name]:.1f} s of processor time, peak {gigabytes:.2f} GB")
    print(f"ratio: {seconds['curvebreak.read'] / seconds['pandas.read_csv']:.2f}")


def wide(rows: int, columns: int) -> None:
    """Spectra: a label and many thousands of numbers a row. The best of three runs of each."""
    values = np.random.default_rng(0).normal(size=(rows, columns)).round(4)
    labels = pd.Index([f"lot {row}" for row in range(rows)], name="sample")
    frame = pd.DataFrame(values, labels, (400 + np.arange(columns) / 100).round(2))
    seconds = {pd.read_csv: [], cb.read: []}
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder) / "spectra.csv")
        for reader in 3 * [*seconds]:
            start = time.process_time()
            read = reader(path)
            seconds[reader].append(time.process_time() - start)
    np.testing.assert_array_equal(read.values, values)
    theirs, ours = map(min, seconds.values())
    print(f"pandas.read_csv: {theirs:.1f} s, curvebreak.read: {ours:.1f} s of processor time")
    print(f"ratio: {ours / theirs:.2f}")


def write_minutes(path: Path, rows: int) -> None:
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("time,value\n")
        for start in range(0, rows, 100_000):
            times = np.datetime64("2010-01-01T00:00") + np.arange(start, min(start + 100_000, rows))
            stamps = np.datetime_as_string(times, "s").tolist()
            values = rng.normal(100, 10, len(times)).tolist()
            file.writelines(
                f"{stamp.replace('T', ' ')},{value:.2f}\n"
                for stamp, value in zip(stamps, values, strict=True)
            )


def step(path: Path, rise: float, method: str, log: bool, count: int) -> None:
    """Raise the load from each of several days on, remove the cycles, and date the change."""
    curves = cb.read(path)
    days = np.linspace(0.1 * len(curves), 0.9 * len(curves), count).astype(int)
    errors = []
    for day in days:
        values = curves.values * np.where(np.arange(len(curves)) >= day, 1 + rise, 1)[:, None]
        raised = dataclasses.replace(curves, values=np.log(values) if log else values)
        found = cb.detect(cb.adjust(raised), method=method, n_resamples=199, rng=0, workers=1)
        errors.append((curves.labels[day], found.change.index - day, found.rejected))
    table = pd.DataFrame(errors, columns=["rise from", "days off", "rejected"])
    print(table.to_string(index=False))
    hits = (table["rejected"] & (table["days off"].abs() <= 3)).sum()
    print(f"found within three days: {hits} of {count}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    tasks = parser.add_subparsers(required=True)
    timing, stepping = tasks.add_parser("speed"), tasks.add_parser("step")
    timing.add_argument("--rows", type=int, default=5_000_000)
    timing.set_defaults(task=speed)
    spectra = tasks.add_parser("wide")
    spectra.add_argument("--rows", type=int, default=30)
    spectra.add_argument("--columns", type=int, default=50_000)
    spectra.set_defaults(task=wide)
    stepping.add_argument("path", type=Path)
    stepping.add_argument("--rise", type=float, default=0.4)
    stepping.add_argument("--method", default="adaptive")
    stepping.add_argument("--log", action="store_true")
    stepping.add_argument("--count", type=int, default=20)
    stepping.set_defaults(task=step)
    arguments = vars(parser.parse_args())
    arguments.pop("task")(**arguments)
