"""Every table of docs/validity.md. The files in rates/ add theirs to those named here.

python benchmarks/validity.py [TABLE ...] [--runs N] [--jobs N] [--methods adaptive rht]
"""

import argparse
import importlib
import pkgutil
import zlib
from itertools import count, islice

import rates
import validity_designs as designs
from joblib import Parallel, delayed
from validity_runs import alarms, counting, coverage, distances, power, warnings

TABLES = {  # designs, what to measure, runs a cell (None for real files)
    "ordinary": (designs.ORDINARY, alarms, 1000),
    "hard": (designs.HARD, alarms, 1000),
    "other": (designs.OTHER, alarms, 1000),
    "long": (designs.LONG, alarms, 1000),
    "power": (designs.POWER, power, 500),
    "two": (designs.TWO_CHANGES, distances, 200),
    "counting": (designs.COUNTING, counting, 200),
    "coverage": (designs.COVERAGE, coverage, 500),
    "warnings": (designs.WARNINGS, warnings, 200),
}
PAPER_TOO = tuple(TABLES)  # the rest are about what only the default method can do
for subject in pkgutil.iter_modules(rates.__path__):
    TABLES |= importlib.import_module(f"rates.{subject.name}").TABLES


def row(table, name, runs, methods):
    """Every method sees the same records."""
    cells, measure, _ = TABLES[table]
    seeds = (zlib.crc32(f"{table} {name} {run}".encode()) for run in count())
    if runs:
        records = ((seed, cells[name](seed)) for seed in islice(seeds, runs))
    else:
        records = list(zip(seeds, cells[name](), strict=False))
        runs, name = len(records), f"{name} ({len(records)})"
    totals = {}
    for seed, record in records:
        for method in methods:
            for column, value in measure(record, method, seed + 1).items():
                key = f"{method}: {column}" if len(methods) > 1 else column
                totals[key] = totals.get(key, 0) + value
    return name, {column: total / runs for column, total in totals.items()}


def show(rows):
    columns = list(dict.fromkeys(column for _, means in rows for column in means))
    print(f"| design | {' | '.join(columns)} |\n|{' --- |' * (len(columns) + 1)}")
    for name, means in rows:
        figures = (figure(means[column]) if column in means else "" for column in columns)
        print(f"| {name} | {' | '.join(figures)} |", flush=True)


def figure(mean):
    return f"{mean:.3f}" if mean < 1.0005 else f"{mean:.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help=", ".join(TABLES))
    parser.add_argument("--runs", type=int, help="runs a cell, in place of each table's own")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--methods", nargs="+", help="by default adaptive, and rht where it can")
    options = parser.parse_args()
    for table in options.tables:
        cells, _, runs = TABLES[table]
        if not runs and not designs.DATA.is_dir():
            print(f"\n## {table}: skipped, as the real files are not in {designs.DATA}")
            continue
        runs = runs and (options.runs or runs)
        print(f"\n## {table}, {f'{runs:,} runs a cell' if runs else 'every real record'}\n")
        methods = options.methods or ["adaptive"] + ["rht"] * (table in PAPER_TOO)
        jobs = (delayed(row)(table, name, runs, methods) for name in cells)
        show(Parallel(options.jobs)(jobs))


if __name__ == "__main__":
    main()
