"""Check the residuals for serial dependence, and say what each change is made of."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from curvebreak.analysis.diagnostics.autocorrelation import (
    Residuals,
    lay_out,
    pair_counts,
    segment_residuals,
)
from curvebreak.analysis.diagnostics.decompose import decompose, reconstruction_error, term_names
from curvebreak.analysis.diagnostics.limit import normal_limit
from curvebreak.analysis.diagnostics.permutations import (
    DIAGNOSTICS,
    Dependence,
    measure,
    permuted,
    pvalues,
)
from curvebreak.analysis.inputs import Seed, basis_record, plan_simulation, scored
from curvebreak.analysis.results.diagnosis import Autocorrelation, Diagnosis, Diagnostic
from curvebreak.analysis.segment import segment
from curvebreak.arrays import Floats, read_only
from curvebreak.curves import Curves, label_text
from curvebreak.errors import CurvebreakError, number_between, whole_number
from curvebreak.numerics.bases import BasisOption
from curvebreak.records import Record
from curvebreak.running.progress import Progress, reporter

_FEWEST_PAIRS = 5  # with fewer, correlations are near ±1 in any order
_MOST_LAGS = 1000
_MOST_CORRELATIONS = 5_000_000


def diagnose(
    curves: object,
    changes: Iterable[int] | None = None,
    *,
    basis: BasisOption = None,
    lags: int = 10,
    alpha: float = 0.05,
    n_resamples: int = 4999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Diagnosis:
    """Take out the segment means, and test what is left for serial dependence.

    Args:
        changes: The indices of the changes, such as a segmentation's ``indices``; ``[]`` for
            none. By default they are those that ``segment`` finds with its defaults.
        lags: The longest lag to look at.
        n_resamples: Random orderings within segments behind each p-value. For a long record
            without heavy tails they are drawn from their normal limit.

    The other arguments are those of ``detect``.

    Returns:
        A ``Diagnosis``: the ``pvalue`` for independent residuals, the four ``diagnostics`` behind
        it, the ``autocorrelations`` by lag, and each of the ``changes`` in the basis.

    Examples:
        >>> import curvebreak as cb
        >>> cb.diagnose(cb.nile(), [], rng=0).rejected  # a step that is left in looks like memory
        True
        >>> cb.diagnose(cb.nile(), [28], rng=0).rejected
        False

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data.
    """
    alpha, wanted = number_between("alpha", alpha, 0, 1), whole_number("lags", lags, 1, _MOST_LAGS)
    simulation = plan_simulation(n_resamples, rng, workers)
    data, projection, scores = scored(curves, basis)
    _require_room(scores.shape[1], wanted)
    source, warnings = "given", data.warnings
    if changes is None:
        parts = segment(data, basis=basis, rng=simulation.seed, workers=workers, progress=progress)
        changes, source, warnings = parts.indices, parts.settings["method"], parts.warnings
    edges = [0, *_checked_indices(changes, data), len(data)]
    layout = lay_out(edges, _usable_lags(edges, wanted))
    residuals = segment_residuals(data.values, edges, projection)
    observed = measure(residuals, layout, layout.order[None])
    with reporter(progress, "Reordering") as report, threadpool_limits(1, "blas"):
        limit = normal_limit(residuals, layout)
        reordered = permuted(residuals, layout, replace(simulation, report=report), limit)

    each, overall = pvalues(observed, reordered)
    settings = {
        "changes_from": source,
        "lags": len(layout.pairs),
        **({"law": "normal limit"} if limit else {}),
        **basis_record(projection),
        "alpha": alpha,
        "n_resamples": simulation.count,
        "seed": simulation.seed,
    }
    return Diagnosis(
        curves=data,
        pvalue=overall,
        rejected=overall <= alpha,
        diagnostics=Record(dict(_diagnostics(observed, each))),
        autocorrelations=Record(
            {
                "functional": _autocorrelation(observed.curves, reordered.curves, alpha),
                "level": _autocorrelation(observed.levels, reordered.levels, alpha),
            }
        ),
        pairs=read_only(layout.pairs),
        changes=tuple(decompose(data, projection, edges)),
        terms=term_names(data, projection),
        score_deviations=read_only(scores.std(axis=0, ddof=1)),
        reconstruction_error=reconstruction_error(data, projection),
        warnings=(*warnings, *_warnings(data, residuals, settings, wanted)),
        settings=Record(settings),
    )


def _require_room(scores: int, lags: int) -> None:
    if scores**2 * lags > _MOST_CORRELATIONS:
        raise CurvebreakError(
            f"{scores:,} scores at {lags:,} lags make {scores**2 * lags:,} correlations, and the "
            f"limit is {_MOST_CORRELATIONS:,}. Use a smaller basis, or fewer lags."
        )


def _checked_indices(changes: Any, curves: Curves) -> list[int]:
    try:
        listed = None if isinstance(changes, str) else list(changes)
    except TypeError:
        listed = None
    if listed is None:
        raise CurvebreakError(
            f"changes is {changes!r:.60}. Give a list of indices, such as [32], "
            "[found.change.index] or parts.indices."
        )
    for change in listed:
        if isinstance(change, Integral) and 0 < int(change) < len(curves):
            continue
        labels = [label_text(label) for label in curves.labels]
        if (text := str(change)) in labels[1:] and text != str(len(curves)):
            raise CurvebreakError(
                f"changes holds {text}, which is a curve's label. Give the count of curves before "
                f"each change: {labels.index(text)} if {text} is the first curve after it."
            )
    indices = sorted(whole_number("A change", change, 1, len(curves) - 1) for change in listed)
    if repeats := [a for a, b in itertools.pairwise(indices) if a == b]:
        raise CurvebreakError(f"changes lists {repeats[0]} twice. Give each change once.")
    return indices


def _usable_lags(edges: list[int], wanted: int) -> int:
    if usable := int(np.count_nonzero(pair_counts(edges, wanted) >= _FEWEST_PAIRS)):
        return usable
    raise CurvebreakError(
        f"The {len(edges) - 2} changes leave fewer than {_FEWEST_PAIRS} pairs of neighbouring "
        "curves in the same segment. Give fewer changes."
    )


def _diagnostics(observed: Dependence, each: list[float]) -> Iterator[tuple[str, Diagnostic]]:
    lags = {"score_maximum": observed.scores, "functional_maximum": np.abs(observed.curves)}
    for name, statistic, pvalue in zip(DIAGNOSTICS, observed.statistics[0], each, strict=True):
        lag = int(lags[name].argmax()) + 1 if name in lags else None
        yield name, Diagnostic(float(statistic), pvalue, lag)


def _autocorrelation(observed: Floats, reordered: Floats, alpha: float) -> Autocorrelation:
    low, high = read_only(np.quantile(reordered, [alpha / 2, 1 - alpha / 2], axis=0))
    return Autocorrelation(read_only(observed[0]), (low, high))


def _warnings(
    curves: Curves, residuals: Residuals, settings: dict[str, Any], wanted: int
) -> Iterator[str]:
    if settings["n_resamples"] + 1 < (needed := len(DIAGNOSTICS) / settings["alpha"]):
        yield f"So few resamples may be unable to show dependence. Use {needed:,.0f} or more."
    if not residuals.curves.any():
        yield "The curves are identical within each segment, so there is nothing to test."
    if (lags := settings["lags"]) < wanted:
        yield (
            f"The lags stop at {lags}, not {wanted}: longer ones have fewer than "
            f"{_FEWEST_PAIRS} pairs of curves in the same segment."
        )
    if holes := np.count_nonzero(np.diff(curves.slots) > 1):
        yield (
            f"The record has {holes:,} {'hole' if holes == 1 else 'holes'}. The curves on either "
            "side count as neighbours here, which understates dependence."
        )
