"""Repeat a test in a sliding window, to see how much the answer depends on the period."""

import dataclasses
import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from curvebreak.analysis.baseline import some_rows
from curvebreak.analysis.detect import detect, run_test
from curvebreak.analysis.inputs import Problem, Seed, prepare, problem_for, running
from curvebreak.analysis.results.stability import Stability, Windows
from curvebreak.arrays import Integers, read_only
from curvebreak.curves import FEWEST_CURVES
from curvebreak.errors import CurvebreakError, whole_number
from curvebreak.numerics.bases import BasisOption, scores
from curvebreak.records import Record
from curvebreak.running.progress import Progress, reporter


def rolling(
    curves: object,
    window: int | Iterable[int],
    method: object = "adaptive",
    *,
    step: int = 1,
    basis: BasisOption = None,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Stability:
    """Test for one change in every window of so many curves.

    Each window gets the answer that ``detect`` gives for its curves alone, with the same seed.

    Args:
        window: The curves in a window, or a list of several such lengths.
        step: How many curves the window moves at a time.
        progress: As in ``detect``, but it counts windows.

    The other arguments are those of ``detect``.

    Returns:
        A ``Stability``. Its ``table`` has a row for each window, and its ``frequencies`` give the
        share of each length that find a change. The p-values are not corrected for the number of
        windows.

    Examples:
        >>> import curvebreak as cb
        >>> stability = cb.rolling(cb.nile(), 50, step=50, rng=0)
        >>> stability.windows[0].rejected.tolist()  # 1871 to 1920, and 1921 to 1970
        [True, False]

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data.
    """
    problem = prepare(curves, method, basis, alpha, n_resamples, rng, workers)
    data, simulation = problem.curves, problem.simulation
    step = whole_number("step", step, 1, len(data))
    starts = {
        size: np.arange(0, len(data) - size + 1, step) for size in _lengths(window, len(data))
    }
    wanted, done = sum(map(len, starts.values())), itertools.count(1)
    with reporter(progress, "Testing windows") as report, running(problem, False):
        windows = tuple(
            _slide(problem, length, firsts, lambda: report and report(next(done), wanted))
            for length, firsts in starts.items()
        )
    whole = detect(
        data,
        problem.settings,
        basis=basis,
        alpha=alpha,
        n_resamples=n_resamples,
        rng=simulation.seed,
        workers=workers,
    )
    settings = problem.record(problem.settings) | {"window": tuple(starts), "step": step}
    return Stability(data, windows, whole, whole.warnings, Record(settings))


def _lengths(window: Any, count: int) -> list[int]:
    try:
        listed = [window] if isinstance(window, str) else list(window)
    except TypeError:
        listed = [window]
    if not listed:
        raise CurvebreakError("window is empty. Give one length, or a list of several.")
    return sorted({whole_number("window", length, FEWEST_CURVES, count) for length in listed})


def _on_rows(problem: Problem, rows: slice) -> Problem:
    curves, basis = problem.curves, problem.projection.basis
    if not problem.method.informed:
        return dataclasses.replace(problem, scores=scores(curves.values[rows], problem.projection))
    window = some_rows(curves, rows)
    return problem_for(window, problem.settings, basis or "none", problem.alpha, problem.simulation)


def _slide(problem: Problem, length: int, starts: Integers, tick: Callable[[], object]) -> Windows:
    rows, settings = [], []
    for start in starts:
        try:
            found = run_test(_on_rows(problem, slice(start, start + length)), problem.simulation)
        except CurvebreakError as error:
            raise CurvebreakError(f"In a window of {length} curves: {error}") from None
        rows.append((found.statistic, found.pvalue, start + found.index))
        settings.append(found.settings)
        tick()
    statistics, pvalues, indices = (read_only(np.array(part)) for part in zip(*rows, strict=True))
    rejected = read_only(pvalues <= problem.alpha)
    choices = {
        name: [getattr(filled, name) for filled in settings]
        for name, given in vars(problem.settings).items()
        if any(getattr(filled, name) != given for filled in settings)
    }
    return Windows(
        length=length,
        starts=read_only(starts),
        statistics=statistics,
        pvalues=pvalues,
        rejected=rejected,
        indices=indices,
        frequency=float(rejected.mean()),
        choices=Record(choices),
    )
