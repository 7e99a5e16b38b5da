"""What a method receives, and what it hands back.

Methods see centred scores, one row a curve, in the data's units. They never see scores that
are all zero: the caller answers for those.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from curvebreak._stored import stable
from curvebreak.arrays import Floats, Integers
from curvebreak.errors import CurvebreakError, number_between
from curvebreak.model.fitted import Model
from curvebreak.model.known import Known
from curvebreak.numerics.intervals import random_intervals, seeded_intervals
from curvebreak.running.draws import Simulation

_Settings = TypeVar("_Settings")
_INTERVAL_STREAM = 99


@stable
@dataclass(frozen=True, eq=False)
class Scan:
    """The evidence for a change at each split that was tried.

    Attributes:
        splits: The indices tried, rising.
        paths: One row of statistics for each name.
        names: What each path is, such as "ridge 0.8".
        critical_values: The height that each path's peak needs to be significant on its own;
            None if the test does not use the peak.
        chosen: The path that dated the change.
    """

    splits: Integers
    paths: Floats
    names: tuple[str, ...]
    critical_values: Floats | None
    chosen: int = 0


@dataclass(frozen=True, eq=False)
class Outcome:
    """A single test.

    Attributes:
        settings: The method's settings object, with every automatic choice filled in.
        model: The fit that the method tested, if it made one.
        long_memory_pvalue: Of a finding, its p-value if the noise may have long memory.
    """

    statistic: float
    pvalue: float
    index: int
    scan: Scan
    settings: Any
    details: Mapping[str, Any] = field(default_factory=dict)
    model: Model | None = None
    long_memory_pvalue: float | None = None


@dataclass(frozen=True)
class Found:
    """One change of a segmentation."""

    index: int
    statistic: float
    pvalue: float | None


@dataclass(frozen=True, eq=False)
class Partition:
    """A segmentation.

    Attributes:
        changes: In time order.
        pvalue: For "no change anywhere"; None when a threshold was given.
        settings, model: As in Outcome.
        search: The search as it was run, with the method's defaults filled in.
        steps: All the changes that it knows of, also those that the options rule out.
        long_memory_pvalue: As in Outcome, for "no change anywhere".
        candidates: Splits that nearly passed, the strongest first.
    """

    changes: tuple[Found, ...]
    threshold: float | None
    pvalue: float | None
    settings: Any
    search: "Search"
    details: Mapping[str, Any] = field(default_factory=dict)
    model: Model | None = None
    steps: tuple[int, ...] = ()
    long_memory_pvalue: float | None = None
    candidates: tuple[Found, ...] = ()


@dataclass(frozen=True, eq=False)
class Search:
    """The checked options of a segmentation; None leaves the choice to the method."""

    intervals: int | Literal["seeded"] | Integers | None = None
    threshold: float | None = None
    min_size: int | None = None
    max_changes: int | None = None

    def pairs(self, count: int, simulation: Simulation) -> Integers:
        """The intervals as rows (s, e)."""
        if isinstance(self.intervals, np.ndarray):
            return self.intervals
        if isinstance(self.intervals, int):
            return random_intervals(count, self.intervals, simulation.generator(_INTERVAL_STREAM))
        return seeded_intervals(count, 2 * (self.min_size or 1))


@dataclass(frozen=True)
class Method(Generic[_Settings]):
    """A test for one change, and a search for several.

    Attributes:
        name: What users pass as ``method``.
        title: What it is, in words.
        settings: Its frozen settings class, whose fields all have defaults.
        test: (scores, settings, alpha, simulation) to an Outcome.
        search: (scores, settings, search, alpha, simulation) to a Partition.
        tolerated_correlation: The lag-one autocorrelation past which its p-values are known
            to be too small, and results carry a warning.
        informed: Gives the same method, allowing for what is known. Without it, the method is
            refused a background, a known date and any aspect but the mean.
        winsorize: Makes it a test of the median curve: from the scores to a series without heavy
            tails, which the test, the dates and the verdict all see in their place.
    """

    name: str
    title: str
    settings: type[_Settings]
    test: Callable[[Floats, _Settings, float, Simulation], Outcome]
    search: Callable[[Floats, _Settings, Search, float, Simulation], Partition]
    tolerated_correlation: float
    informed: Callable[[Known], "Method[_Settings]"] | None = None
    winsorize: Callable[[Floats, Known], Floats] | None = None


def nothing_varies(count: int, settings: Any) -> Outcome:
    """The answer of any test for identical curves."""
    flat = Scan(np.arange(1, count), np.zeros((1, count - 1)), ("statistic",), None)
    return Outcome(0.0, 1.0, count // 2, flat, settings)


def nothing_to_split(settings: Any, options: Search) -> Partition:
    """The answer of any search for identical curves."""
    pvalue = 1.0 if options.threshold is None else None
    return Partition((), options.threshold, pvalue, settings, options)


def positive_numbers(name: str, values: Any) -> tuple[float, ...]:
    """A setting such as a ridge grid as a tuple of floats, or refuse it."""
    if np.ndim(values) != 1 or not len(values):
        raise CurvebreakError(f"{name} is {values!r}. Give a list of one or more positive numbers.")
    return tuple(number_between(f"An entry of {name}", value, 1e-12, 1e12) for value in values)


def check_trim(trim: object) -> None:
    if isinstance(trim, bool) or trim != 0:
        number_between("trim", trim, 0, 0.5)


def require_splits(candidates: Integers, count: int) -> Integers:
    if not len(candidates):
        raise CurvebreakError(
            f"No split of the {count} curves is left to try. "
            "Lower trim or min_size, or give more or longer intervals."
        )
    return candidates
