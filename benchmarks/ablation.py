"""What each mechanism of the default is for: a rate with it, and on the same records without.

python benchmarks/ablation.py [MECHANISM ...] [--runs N] [--jobs N]
"""

import argparse
import math
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed
from validity import row

from curvebreak.methods.adaptive import evidence, null, statistic
from curvebreak.model import fit, fitted, posterior, tails
from curvebreak.model import search as paths
from curvebreak.noise import model, spectra

_pvalue = evidence.Evidence.pvalue


def without_cusum(self, height, log_factor):
    return _pvalue(self, -math.inf, log_factor)


# The patches that turn it off, and the table, design and column that should show the loss.
MECHANISMS = {
    "Bayes factor": (
        [(fitted.Model, "log_factor", -math.inf), (fitted.Model, "is_plain", False)],
        ("growing", "line of 9 in 60", "detect"),
    ),
    "ridge CUSUM": (
        [(evidence.Evidence, "pvalue", without_cusum)],
        ("power", "level shift of 0.5, 21 scores", "power"),
    ),
    "a plain path leaves the noise": (
        [(fitted.Model, "is_plain", False)],
        ("counting", "ten of 3, ρ = 0.4", "exact count"),
    ),
    "brief memory under a change": (
        [(spectra.Grid, "brief_prior", property(lambda grid: grid.prior))],
        ("growing", "line of 7.5 in 30", "detect"),
    ),
    "heavy tails in the factor": (
        [(tails.Tails, "gains", lambda self, design, fit: np.zeros(len(fit.likeliest)))],
        ("other", "zero but for 12% of curves", "segment"),
    ),
    "variance profile": (
        [
            (
                model.NoiseSource,
                "variance_profile",
                property(lambda source: np.ones(len(source.scores))),
            )
        ],
        ("loud", "last 15 curves × 6", "segment"),
    ),
    "recoveries": (
        [(paths.Search, "_recovering", lambda *_: ())],
        ("plain", "recovery, 1 score", "detect"),
    ),
    "fine steps": (
        [(fit, "_borne_out", lambda *_: {}), (fit, "_in_level", lambda *_: {})],
        ("counting", "15 curves raised by 3, in 2,000", "exact count"),
    ),
    "outliers": (
        [(fit, "_suspects", lambda *_: ())],
        ("masked", "a step beside a wild curve", "power"),
    ),
    "allowance for steps that are alike": (
        [(posterior, "_ALIKE", 0)],
        ("verdicts", "three steps of 2", "detect drift"),
    ),
    "ridge balancing": (
        [(null, "_ALIKE", math.inf)],
        ("masked", "a faint step beside slow scores", "power"),
    ),
    "emphasis on a single change": (
        [(statistic, "_SINGLE", 1)],
        ("agreement", "step of 0.7", "and segment finds a change"),
    ),
}


def rates(name, runs):
    patches, (table, design, column) = MECHANISMS[name]
    found = [row(table, design, runs, ["adaptive"])[1][column]]
    with ExitStack() as stack:
        for arguments in patches:
            stack.enter_context(patch.object(*arguments))
        found.append(row(table, design, runs, ["adaptive"])[1][column])
    return f"| {name} | `{table}`: {design}; {column} | {found[0]:.2f} | {found[1]:.2f} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mechanisms", nargs="*", default=list(MECHANISMS))
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=-1)
    options = parser.parse_args()
    print("| mechanism | rate | with | without |\n| --- | --- | --- | --- |")
    jobs = (delayed(rates)(name, options.runs) for name in options.mechanisms)
    for line in Parallel(options.jobs, return_as="generator")(jobs):
        print(line, flush=True)


if __name__ == "__main__":
    main()
