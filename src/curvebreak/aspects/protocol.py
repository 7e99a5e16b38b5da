"""What an aspect receives, and what it hands back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from curvebreak.arrays import Floats
from curvebreak.curves import Curves
from curvebreak.methods.protocol import Known, Method
from curvebreak.numerics.bases import Projection


@dataclass(frozen=True, eq=False, kw_only=True)
class Given(Known):
    """What is known of the scores, and where they came from.

    Attributes:
        mixed: Whether the columns are in different units.
    """

    curves: Curves
    projection: Projection
    mixed: bool = False


@dataclass(frozen=True, eq=False)
class Watched:
    """A record with its background taken out, as an aspect's estimates need it.

    Attributes:
        values: The curves, in the data's units.
        series: What the aspect made of their scores, with wild rows replaced.
        known: What the aspect says is known of that series.
        changes: The indices that are being described.
    """

    values: Floats
    projection: Projection
    series: Floats
    known: Known
    changes: Sequence[int]
    alpha: float


@dataclass(frozen=True)
class Aspect:
    """A feature of the curves.

    Attributes:
        name: What users pass as ``aspect``.
        subject: What changed, as in "the mean curve".
        pose: From the scores and what is known of them, to a centred series whose mean changes
            when this feature does, and what is known of that.
        gauge: One number a curve whose mean is this feature, for a drift's path and figures.
        describe: From the record and the rows (start, index, end) around a change, to the fields
            of that Change which this aspect sets.
        method: Takes the default method's place, where a change is no step in any series.
        path: Then, from the times and the changes, to columns that span the fitted path.
        gauge_name: What the gauge measures.
        doubts: Warnings of this aspect's own.
        shortest: The fewest curves in a segment by default. Products of dependent curves come
            in bursts, which would pass for short segments.
    """

    name: str
    subject: str
    pose: Callable[[Floats, Given], tuple[Floats, Known]]
    gauge: Callable[[Watched], Floats]
    describe: Callable[[Watched, tuple[int, int, int]], Mapping[str, Any]]
    method: Method[Any] | None = None
    path: Callable[[Floats, Sequence[int]], Floats] | None = None
    gauge_name: str = "Average"
    doubts: Callable[[Watched], Iterable[str]] = lambda record: ()
    shortest: int = 0
