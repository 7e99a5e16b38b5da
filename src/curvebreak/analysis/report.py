"""Everything about one record, gathered for a page."""

import math
from dataclasses import replace
from typing import Any, Literal

from numpy.typing import ArrayLike

from curvebreak.analysis.detect import conclude, detect, run_test
from curvebreak.analysis.diagnostics.diagnose import diagnose
from curvebreak.analysis.inputs import Seed, prepare, root_seed, running
from curvebreak.analysis.question import Question
from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.analysis.results.comparison import Comparison
from curvebreak.analysis.results.report import Report
from curvebreak.analysis.segment import segment
from curvebreak.aspects.registry import aspect_in
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.unfolding import testable
from curvebreak.methods.registry import OF_THE_MEAN
from curvebreak.model.fit import sharing_fits
from curvebreak.numerics.bases import BasisOption
from curvebreak.numerics.layers import LONG_RECORD
from curvebreak.records import Record
from curvebreak.running.progress import Progress

_DRAWN_CURVES = 4_000_000  # over all the draws of a second opinion
REFERENCE_LENGTH = 1000  # splits at which the limiting laws are drawn for a long record


@sharing_fits()
def report(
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
    at: object = None,
    aspect: str = "mean",
    scale: bool = False,
    tolerance: float | str | None = None,
    basis: BasisOption = None,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Report:
    """Run ``segment``, ``detect`` by each method and for the spread, and ``diagnose``.

    The arguments are theirs, with one seed. With ``at``, the page leads with the test of that date.
    ``report(curves).save("report.html")`` writes the page.

    Returns:
        A ``Report``, which holds the ``segmentation``, ``detection``, ``comparison`` and
        ``diagnosis``. Whatever could not run on these curves is in ``skipped``, with the reason.

    Examples:
        >>> import curvebreak as cb
        >>> page = cb.report(cb.nile(), n_resamples=199, rng=0)
        >>> page.detection.change.first_after
        1899

    References:
        Zhao, P. and Feng, L. Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional
        Data.
    """
    data = testable(curves)
    shared: dict[str, Any] = {
        "basis": basis,
        "alpha": alpha,
        "n_resamples": n_resamples,
        "rng": root_seed(rng),
        "workers": workers,
        "progress": progress,
    }
    question: dict[str, Any] = {"trend": trend, "covariates": covariates, "reference": reference}
    question.update(calendar=calendar, aspect=aspect, scale=scale, tolerance=tolerance)
    asked = shared | question
    parts = segment(
        data,
        method,
        intervals=intervals,
        threshold=threshold,
        min_size=min_size,
        max_changes=max_changes,
        **asked,
    )
    found = detect(data, method, at=at, **asked)
    shifts_level = aspect_in(found.settings).shifts_level
    opinions, skipped, diagnosis = {found.settings["method"]: found}, {}, None
    # Second opinions on a long record would take several times as long as the answer.
    brief: dict[str, Any] = shared | {"n_resamples": _enough(n_resamples, alpha, len(data))}
    for name in [name for name in OF_THE_MEAN if name not in opinions]:
        try:
            opinions[name] = _opinion(data, name, Question(at=at, **question), **brief)
        except CurvebreakError as error:
            skipped[name] = str(error)
    try:
        indices = parts.indices or ([found.change.index] if found.rejected else [])
        diagnosis = diagnose(_tested(parts), indices if shifts_level else [], **brief)
    except CurvebreakError as error:
        skipped["diagnose"] = str(error)
    spread = None
    try:
        if shifts_level:
            question.update(aspect="variance", tolerance=None)
            spread = detect(data, at=at, **brief, **question)
    except CurvebreakError as error:
        skipped["spread"] = str(error)
    return Report(found, parts, Comparison(Record(opinions)), diagnosis, Record(skipped), spread)


def _opinion(
    data: Curves, method: str, question: Question, progress: Progress, **options: Any
) -> Detection:
    """``detect``. A limiting law is as good from some of a long record's splits as from all."""
    problem = prepare(data, method, question=question, **options)
    stride = len(data) // REFERENCE_LENGTH if len(data) >= LONG_RECORD else 1
    with running(problem, progress) as simulation:
        return conclude(problem, run_test(problem, replace(simulation, stride=stride)))


def _enough(n_resamples: int, alpha: float, count: int) -> int:
    return min(n_resamples, max(math.ceil(10 / alpha), _DRAWN_CURVES // count) - 1)


def _tested(parts: Segmentation) -> Curves:
    if parts.background is None:
        return parts.curves
    return replace(parts.curves, values=parts.curves.values - parts.background.values)
