"""What validity.py measures on one record. Each measure gives a figure for each column."""

import curvebreak as cb
from curvebreak.analysis.detect import run_test
from curvebreak.analysis.inputs import prepare, running
from curvebreak.analysis.segment import run_search
from curvebreak.methods.protocol import Search

DRAWS = 199
WARNING_WORDS = ("Persistence", "cycle", "Outlier")


def pvalue(scores, method, seed):
    problem = prepare(scores, method, "none", 0.05, DRAWS, seed, 1)
    with running(problem, False) as simulation:
        return run_test(problem, simulation).pvalue


def rejects(scores, method, seed):
    return pvalue(scores, method, seed) <= 0.05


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
    found = detect(record.scores, method, seed)
    text = " ".join((*found.warnings, *found.notes))
    return {word.lower(): word in text for word in WARNING_WORDS}
