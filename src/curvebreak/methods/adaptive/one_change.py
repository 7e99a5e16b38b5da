"""The ridge CUSUM test for one change."""

from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.estimates import dating
from curvebreak.methods.adaptive.null import balanced, batches, out_of_reach
from curvebreak.methods.adaptive.plain_changes import pilot
from curvebreak.methods.adaptive.settings import (
    Adaptive,
    default_min_size,
    design_for,
    details_of,
    filled_in,
)
from curvebreak.methods.adaptive.statistic import first_look, studentise
from curvebreak.methods.protocol import (
    Known,
    Outcome,
    Scan,
    nothing_varies,
    require_splits,
)
from curvebreak.noise.model import Source
from curvebreak.noise.outliers import wild_rows, without
from curvebreak.numerics import cusum
from curvebreak.running.draws import Simulation, critical_value, exceedance

_MOST_SPLITS = 400  # in a longer record, the splits between these add nothing to the test
CAUTION = 2.5  # more than the search's, which checks the pilot's changes by simulation


def step_test(
    scores: Floats,
    settings: Adaptive,
    alpha: float,
    simulation: Simulation,
    known: Known,
) -> Outcome:
    count, terms = len(scores), known.terms
    splits = np.array([known.at]) if known.at else cusum.trimmed_splits(count, settings.trim)
    require_splits(splits, count)
    splits = splits[np.unique(np.linspace(0, len(splits) - 1, _MOST_SPLITS).round().astype(int))]
    triples = np.column_stack([np.zeros_like(splits), splits, np.full_like(splits, count)])
    emphasis = (4 * splits * (count - splits) / count**2) ** 0.5 if len(splits) > 1 else np.ones(1)

    outliers = wild_rows(scores, int(min(splits[0], count - splits[-1])))
    scores = without(scores, outliers)
    if not scores.any():
        return replace(nothing_varies(count, settings), outliers=outliers)
    source = Source(scores, terms, settings.memory)
    if known.at:  # Other changes stay in the noise, or else they would make any date stand out.
        plain, noise = [known.at], source.noise([known.at])
    else:
        plain, noise = pilot(source, default_min_size(count), CAUTION)
    design = design_for(triples, emphasis, settings, source, noise)
    steps = plain or first_look(noise.series, design)
    record = studentise(noise.series, steps, design)
    for batch in batches(simulation, scores.size):
        design, draws = balanced(noise, design, batch)
        paths = record.paths(design).T
        observed = paths.max(axis=1)
        statistic, reference = float(observed.max()), draws.max(axis=1)
        pvalue = exceedance(reference, statistic)
        if pvalue <= alpha and statistic > out_of_reach(reference):
            pvalue = 1 / (simulation.count + 1)
            break
    critical, chosen = critical_value(reference, alpha), int(observed.argmax())
    if known.at and pvalue <= alpha:  # or else the verdict would read other steps as a drift
        plain = sorted({known.at, *pilot(source, default_min_size(count), CAUTION)[0]})

    details = details_of(record, design) | {
        "critical_value": critical,
        "n_draws": batch.count,
        "ridge": design.ridges[chosen],
        "ridge_statistics": observed,
        "ridge_pvalues": np.array(list(map(exceedance, draws.T, observed))),
    }
    names = tuple(f"ridge {ridge:g}" for ridge in design.ridges)
    return Outcome(
        statistic,
        pvalue,
        known.at or dating.best_split(scores, steps, splits[0], splits[-1], terms),
        Scan(splits, paths, names, np.full(len(names), critical), chosen),
        filled_in(settings, design),
        details,
        outliers,
        tuple(plain),
    )
