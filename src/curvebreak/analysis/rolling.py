"""Repeat a test in a sliding window, to see how much the answer depends on the period."""

import dataclasses
import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from curvebreak.analysis.detect import detect, run_test
from curvebreak.analysis.drawable import Drawable
from curvebreak.analysis.inputs import (
    FEWEST_CURVES,
    Problem,
    Progress,
    Seed,
    prepare,
    reporter,
    running,
)
from curvebreak.analysis.records import Record, data_summary, document
from curvebreak.analysis.results import Detection
from curvebreak.arrays import Floats, Integers, read_only
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError, whole_number
from curvebreak.numerics.bases import BasisOption, scores

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows of one length. The arrays have an entry for each.

    Attributes:
        length: The curves in a window.
        starts: A window is ``values[start:start + length]``.
        statistics: The method's statistic.
        pvalues: Its p-value, with no correction for the number of windows.
        rejected: Whether that is at most alpha.
        indices: The best split, counted from the start of the whole record.
        frequency: The share of the windows that are rejected.
        choices: The value in each window of every setting that was left to the method.
    """

    length: int
    starts: Integers
    statistics: Floats
    pvalues: Floats
    rejected: NDArray[np.bool_]
    indices: Integers
    frequency: float
    choices: Mapping[str, tuple[Any, ...]]


@dataclass(frozen=True, eq=False, repr=False)
class Stability(Drawable):
    """The answer to "would a shorter record have shown the same?".

    Attributes:
        curves: The data.
        windows: The results for each window length, shortest first.
        whole: The same test on the whole record.
        warnings: Reasons to doubt the test on the whole record, in plain words.
        settings: Every choice that all windows share, the seed too.
    """

    curves: Curves
    windows: tuple[Windows, ...]
    whole: Detection
    warnings: tuple[str, ...]
    settings: Mapping[str, Any]

    @property
    def frequencies(self) -> dict[int, float]:
        """The rejection frequency of each window length."""
        return {run.length: run.frequency for run in self.windows}

    @property
    def table(self) -> "pd.DataFrame":
        """A new DataFrame with a row for each window."""
        import pandas as pd

        labels = self.curves.labels
        return pd.DataFrame(
            {
                "window": run.length,
                "start": start,
                "first": labels[start],
                "last": labels[start + run.length - 1],
                "statistic": run.statistics[row],
                "pvalue": run.pvalues[row],
                "rejected": run.rejected[row],
                "index": index,
                "last_before": labels[index - 1],
                "first_after": labels[index],
            }
            for run in self.windows
            for row, (start, index) in enumerate(zip(run.starts, run.indices, strict=True))
        )

    def __repr__(self) -> str:
        from curvebreak.present.stability_text import stability_text

        return stability_text(self)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return document(
            "stability",
            windows=self.windows,
            labels=self.curves.labels,
            whole=self.whole.to_dict(),
            warnings=self.warnings,
            settings=self.settings,
            data=data_summary(self.curves),
        )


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


def _slide(problem: Problem, length: int, starts: Integers, tick: Callable[[], object]) -> Windows:
    rows, settings = [], []
    for start in starts:
        own = scores(problem.curves.values[start : start + length], problem.projection)
        try:
            found = run_test(dataclasses.replace(problem, scores=own), problem.simulation)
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
