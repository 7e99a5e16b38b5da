"""False alarms, power, counting, coverage and warnings: the tables of docs/validity.md.

python benchmarks/validity.py [TABLE ...] [--runs N] [--jobs N] [--methods adaptive rht]
"""

import argparse
import importlib
import pkgutil
import zlib

import rates
import validity_designs as designs
from joblib import Parallel, delayed

import curvebreak as cb
from curvebreak.analysis.detect import run_test
from curvebreak.analysis.inputs import prepare, running
from curvebreak.analysis.segment import run_search
from curvebreak.methods.protocol import Search

DRAWS = 199
WARNING_WORDS = ("Persistence", "cycle", "Outlier")


def rejects(scores, method, seed):
    problem = prepare(scores, method, "none", 0.05, DRAWS, seed, 1)
    with running(problem, False) as simulation:
        return run_test(problem, simulation).pvalue <= 0.05


def changes(scores, method, seed):
    problem = prepare(scores, method, "none", 0.05, DRAWS, seed, 1)
    with running(problem, False) as simulation:
        return [found.index for found in run_search(problem, Search(), simulation).changes]


def detect(scores, method, seed):
    return cb.detect(scores, method, basis="none", n_resamples=DRAWS, rng=seed, workers=1)


def alarms(record, method, seed):
    found = changes(record.scores, method, seed)
    return {"detect": rejects(record.scores, method, seed), "segment": bool(found)}


def power(record, method, seed):
    return {"power": rejects(record.scores, method, seed)}


def distances(record, method, seed):
    found = changes(record.scores, method, seed)
    missed, invented = cb.hausdorff(record.changes, found, len(record.scores))
    return {"true to estimated": missed, "estimated to true": invented}


def counting(record, method, seed):
    return {"exact count": len(changes(record.scores, method, seed)) == len(record.changes)}


def coverage(record, method, seed):
    change = detect(record.scores, method, seed).change
    (low, high), (lower, upper) = change.interval, change.band
    return {
        "date covered": low <= record.changes[0] <= high,
        "mean width": high - low + 1,
        "band covered": ((lower <= record.jumps[0]) & (record.jumps[0] <= upper)).all(),
    }


def warnings(record, method, seed):
    text = " ".join(detect(record.scores, method, seed).warnings)
    return {word.lower(): word in text for word in WARNING_WORDS}


TABLES = {  # designs, what to measure, runs a cell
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
    totals = {}
    for run in range(runs):
        seed = zlib.crc32(f"{table} {name} {run}".encode())
        record = cells[name](seed)
        for method in methods:
            for column, value in measure(record, method, seed + 1).items():
                key = f"{method}: {column}" if len(methods) > 1 else column
                totals[key] = totals.get(key, 0) + value
    return name, {column: total / runs for column, total in totals.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help=", ".join(TABLES))
    parser.add_argument("--runs", type=int, help="runs a cell, in place of each table's own")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--methods", nargs="+", help="by default adaptive, and rht where it can")
    options = parser.parse_args()
    for table in options.tables:
        cells, _, runs = TABLES[table]
        runs = options.runs or runs
        print(f"\n## {table}, {runs:,} runs a cell\n")
        methods = options.methods or ["adaptive"] + ["rht"] * (table in PAPER_TOO)
        jobs = (delayed(row)(table, name, runs, methods) for name in cells)
        for number, (name, means) in enumerate(Parallel(options.jobs, return_as="generator")(jobs)):
            if number == 0:
                print(f"| design | {' | '.join(means)} |\n|{' --- |' * (len(means) + 1)}")
            figures = (f"{mean:.3f}" if mean < 1.0005 else f"{mean:.1f}" for mean in means.values())
            print(f"| {name} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main()
