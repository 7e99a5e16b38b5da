"""The test for one change."""

from dataclasses import replace

import numpy as np

from curvebreak.arrays import Floats, Integers, evenly_spaced
from curvebreak.estimates.dating import best_split, noise_metric, profile
from curvebreak.methods.adaptive.long_draws import on_blocks
from curvebreak.methods.adaptive.settings import Adaptive, details_of, filled_in
from curvebreak.methods.adaptive.statistic import ScanDesign
from curvebreak.methods.adaptive.weighing import Weighed, long_memory_pvalue, weigh
from curvebreak.methods.protocol import Outcome, Scan, nothing_varies, require_splits
from curvebreak.model.fit import fit_model
from curvebreak.model.known import NOTHING_KNOWN, Known
from curvebreak.numerics import cusum
from curvebreak.numerics.layers import LONG_RECORD
from curvebreak.running.draws import Simulation, exceedance

_MOST_SPLITS = 400  # in a longer record, the splits between these add nothing to the test


def test(
    scores: Floats,
    settings: Adaptive,
    alpha: float,
    simulation: Simulation,
    known: Known = NOTHING_KNOWN,
) -> Outcome:
    count = len(scores)
    splits = np.array([known.at]) if known.at else cusum.trimmed_splits(count, settings.trim)
    require_splits(splits, count)
    splits = splits[evenly_spaced(len(splits), _MOST_SPLITS)]
    triples = np.column_stack([np.zeros_like(splits), splits, np.full_like(splits, count)])
    if count >= LONG_RECORD and len(splits) == _MOST_SPLITS:
        splits = (triples := on_blocks(triples, count))[:, 1]
    emphasis = (4 * splits * (count - splits) / count**2) ** 0.5 if len(splits) > 1 else np.ones(1)
    model = fit_model(scores, known, settings.memory)
    if not model.source.scores.any():
        quiet = nothing_varies(count, settings)
        return replace(quiet, index=known.at or quiet.index, model=model)

    weighed = weigh(
        model, ScanDesign(triples, emphasis, terms=known.terms), settings, alpha, simulation
    )
    design, paths, rejected = weighed.design, weighed.paths.T, weighed.pvalue <= alpha
    observed, critical = paths.max(axis=1), weighed.evidence.critical_value(alpha)
    by_factor = weighed.statistic > observed.max()
    details = details_of(weighed.record, design, model) | {
        "critical_value": critical,
        "n_draws": len(weighed.peaks),
        "ridge": design.ridges[observed.argmax()],
        "ridge_statistics": observed,
        "ridge_pvalues": np.array(list(map(exceedance, weighed.peaks.T, observed))),
    }
    if by_factor and weighed.pvalue < (alone := exceedance(weighed.evidence.draws, observed.max())):
        details |= {"second_look": "Bayes factor", "first_pvalue": alone}
    # A line that no path crosses would contradict a finding that rests on the Bayes factor.
    lines = None if rejected and observed.max() <= critical else np.full(len(observed), critical)
    names = tuple(f"ridge {ridge:g}" for ridge in design.ridges)
    return Outcome(
        weighed.statistic,
        weighed.pvalue,
        known.at or single_date(weighed, splits),
        Scan(splits, paths, names, lines, int(observed.argmax())),
        filled_in(settings, design),
        details,
        model,
        long_memory_pvalue(weighed, settings, alpha, simulation) if rejected else None,
    )


def single_date(weighed: Weighed, splits: Integers) -> int:
    """The largest of a path's several jumps, or else the best split."""
    model, scores = weighed.model, weighed.model.source.scores
    dates = model.dates if model.log_factor > 0 or model.is_plain else []
    if dates and (len(model.path) > 1 or model.sharp_dates):
        metric = noise_metric(scores, dates, model.terms, model.source.weights)
        spans = zip([0, *dates], [*dates[1:], model.count], strict=False)
        return dates[int(np.argmax([profile(metric, *span).surprise for span in spans]))]
    guess = dates or weighed.series.first_look(weighed.design)
    return best_split(scores, guess, splits[0], splits[-1], model.known.terms, model.source.weights)
