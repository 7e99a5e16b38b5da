"""Find every change."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from curvebreak.analysis.describe import describe
from curvebreak.analysis.inputs import Problem, Seed, prepare, running
from curvebreak.analysis.question import Question
from curvebreak.analysis.results import Segmentation
from curvebreak.analysis.results.change import Candidate
from curvebreak.analysis.tolerance import tolerant_fields, tolerant_partition
from curvebreak.analysis.warnings import search_warnings
from curvebreak.arrays import Integers
from curvebreak.errors import CurvebreakError, number_between, whole_number
from curvebreak.methods.protocol import Found, Partition, Search, nothing_to_split
from curvebreak.numerics.bases import BasisOption
from curvebreak.records import Record
from curvebreak.running.draws import Simulation
from curvebreak.running.progress import Progress

_MOST_INTERVALS = 1_000_000


def segment(
    curves: object,
    method: object = "adaptive",
    *,
    intervals: int | Literal["seeded"] | ArrayLike | None = None,
    threshold: float | None = None,
    min_size: int | None = None,
    max_changes: int | None = None,
    trend: str | None = None,
    covariates: object = None,
    reference: object = None,
    calendar: bool = True,
    aspect: str = "mean",
    scale: bool = False,
    tolerance: float | str | None = None,
    basis: BasisOption = None,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Segmentation:
    """Find every change in the mean curve, and tell steps from drifts and episodes.

    Args:
        intervals: Where to look: a count of random intervals, "seeded" for fixed ones of all
            lengths, or pairs (s, e) that each mean ``values[s:e]``. By default "adaptive" uses
            seeded intervals and "rht" 500 random ones.
        threshold: The height that the statistic must exceed. Giving one skips the simulation,
            and so there are no p-values.
        min_size: The fewest curves in a segment.
        max_changes: The most changes to report; the strongest are kept.

    The other arguments are those of ``detect``. Here ``alpha`` is the accepted chance of
    reporting any change in a record that has none.

    Returns:
        A ``Segmentation``: the ``changes`` in time order, each with its date, size and their
        intervals, the ``means`` of the segments, any ``episodes``, the ``verdict`` and any
        ``warnings``.

    Examples:
        >>> import curvebreak as cb
        >>> sample = cb.simulate(120, changes=[40, 80], jumps=[[6.0], [-6.0]], rng=0)
        >>> cb.segment(sample.curves(), rng=0).indices
        (40, 80)

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data.

        Fryzlewicz, P. (2014). Wild binary segmentation for multiple change-point detection. Annals
        of Statistics 42, 2243-2281.
    """
    question = Question(
        trend=trend,
        covariates=covariates,
        reference=reference,
        calendar=calendar,
        aspect=aspect,
        scale=scale,
        tolerance=tolerance,
    )
    problem = prepare(curves, method, basis, alpha, n_resamples, rng, workers, question)
    count = len(problem.curves)
    options = Search(
        _checked_intervals(intervals, count),
        None if threshold is None else number_between("threshold", threshold, -math.inf),
        None if min_size is None else whole_number("min_size", min_size, 1, count // 2),
        None if max_changes is None else whole_number("max_changes", max_changes, 1),
    )
    with running(problem, progress) as simulation:
        partition = run_search(problem, options, simulation)
        found = partition.changes
        calibrated = problem.method.informed and partition.pvalue is not None
        critical = partition.threshold if calibrated else None
        changes, shared = describe(
            problem, partition.model, found, bool(found), partition.steps, critical, single=False
        )
    shared["warnings"] += tuple(search_warnings(problem, partition, shared["verdict"] == "drift"))
    shared |= tolerant_fields(problem, shared, partition.details)
    return Segmentation(
        **shared,
        settings=Record(problem.record(partition.settings) | vars(partition.search)),
        details=Record(partition.details),
        changes=changes,
        threshold=partition.threshold,
        pvalue=partition.pvalue,
        long_memory_pvalue=partition.long_memory_pvalue,
        candidates=tuple(_candidate(problem, near) for near in partition.candidates),
    )


def _candidate(problem: Problem, near: Found) -> Candidate:
    before, after = problem.curves.labels[near.index - 1 : near.index + 1]
    return Candidate(int(near.index), before, after, float(near.statistic), near.pvalue or 1.0)


def run_search(problem: Problem, options: Search, simulation: Simulation) -> Partition:
    """The bare search, for callers that run many and need no description."""
    if not problem.scores.any():
        return nothing_to_split(problem.settings, options)
    partition = problem.method.search(
        problem.scores, problem.settings, options, problem.alpha, simulation
    )
    return tolerant_partition(problem, partition)


def _checked_intervals(intervals: Any, count: int) -> int | Literal["seeded"] | Integers | None:
    if intervals is None:
        return None
    if isinstance(intervals, str) and intervals == "seeded":
        return "seeded"
    if isinstance(intervals, int | float | np.number):
        return whole_number("intervals", intervals, 1, _MOST_INTERVALS)
    try:
        pairs = np.array(intervals)
    except ValueError:
        pairs = np.empty(0)
    if pairs.dtype.kind not in "iu" or pairs.ndim != 2 or pairs.shape[1] != 2 or not pairs.size:
        raise CurvebreakError(
            f'intervals is {intervals!r:.60}. Give a count, "seeded", or pairs of whole numbers.'
        )
    starts, ends = pairs.astype(np.int64).T
    if (bad := np.flatnonzero((starts < 0) | (ends > count) | (ends - starts < 2))).size:
        raise CurvebreakError(
            f"intervals[{bad[0]}] is ({starts[bad[0]]}, {ends[bad[0]]}). "
            f"Give pairs (s, e) with 0 <= s, s + 2 <= e and e <= {count}."
        )
    return pairs.astype(np.int64)
