"""What an aspect receives, and what it hands back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from curvebreak.arrays import Floats
from curvebreak.aspects.correction import Changed, Correction
from curvebreak.aspects.sequential import Monitored
from curvebreak.background.protocol import Fit
from curvebreak.curves import Curves
from curvebreak.methods.protocol import Method
from curvebreak.model.known import Known
from curvebreak.numerics.bases import Projection


@dataclass(frozen=True, eq=False, kw_only=True)
class Given(Known):
    """What is known of the scores, and where they came from.

    Attributes:
        mixed: Whether the columns are in different units.
        parts: The background that was taken out of them.
    """

    curves: Curves
    projection: Projection
    mixed: bool = False
    parts: Mapping[str, Fit] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Watched:
    """A record with its background taken out, as an aspect's estimates need it.

    Attributes:
        values: The curves, in the data's units.
        series: What the aspect made of their scores, with outliers replaced.
        known: What the aspect says is known of that series.
        changes: The indices that are being described.
    """

    values: Floats
    projection: Projection
    series: Floats
    known: Known
    changes: Sequence[int]
    alpha: float


@dataclass(frozen=True, kw_only=True)
class Aspect:
    """A feature of the curves. Code elsewhere asks what an aspect can do, and never its name.

    Attributes:
        name: What users pass as ``aspect``.
        subject: What changed, as in "the mean curve".
        transform: From the scores and what is known of them, to a centred series whose mean
            changes when this feature does, and what is known of that.
        summary: The summary series: one number a curve, whose mean is this feature.
        summary_name: What that measures.
        summary_has_unit: Whether it is in the data's unit.
        describe: From the record and the rows (start, index, end) around a change, to the fields
            of that Change which this aspect sets.
        is_level: Whether its series is the scores themselves, and its summary each curve's
            average. Only then is it no matter that filled values are quieter than measured ones.
        method: Takes the default method's place, where a change is no step in any series.
        path: Then, from the times and the changes, to regressors that span the fitted path.
        warnings: Those of this aspect's own.
        shortest: The fewest curves in a segment by default. Products of dependent curves come
            in bursts, which would pass for short segments.
        correct: Takes its changes out of a record; None if there is no simple way.
        monitored: How it is followed curve by curve; None if that cannot be calibrated.
        background: The kind of background that it is about, and so is not tested apart from.
    """

    name: str
    subject: str
    transform: Callable[[Floats, Given], tuple[Floats, Known]]
    summary: Callable[[Watched], Floats]
    summary_name: str = "Average"
    summary_has_unit: bool = True
    describe: Callable[[Watched, tuple[int, int, int]], Mapping[str, Any]] = lambda *_: {}
    is_level: bool = False
    method: Method[Any] | None = None
    path: Callable[[Floats, Sequence[int]], Floats] | None = None
    warnings: Callable[[Watched], Iterable[str]] = lambda record: ()
    shortest: int = 0
    correct: Callable[[Changed], Correction] | None = None
    monitored: Monitored | None = None
    background: str | None = None

    @property
    def shifts_level(self) -> bool:
        """Whether a change is a step in the curves themselves, to be sized in the data's units."""
        return self.is_level and self.path is None
