"""What an aspect has to say."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.estimates.trend import Trend

Result = Detection | Segmentation


@dataclass(frozen=True, kw_only=True)
class Wording:
    """An aspect's part of a verdict. Any of its phrases may be empty.

    Attributes:
        change: What follows the date in the first sentence, as in "the deviation rose by 30%".
        columns: Headings and cells for the table of changes.
        facts: Headed lines under the verdict, where it is about this one change.
        path: What a drift did, where one number tells it.
        caveat: A sentence to be read with ``change``.
    """

    change: Callable[[Result, Change], str]
    columns: Callable[[Result, Change], dict[str, str]]
    facts: Callable[[Result, Change], Iterable[tuple[str, str]]]
    path: Callable[[Result, Trend], str] = lambda result, trend: ""
    caveat: Callable[[Result, Change], str] = lambda result, change: ""
