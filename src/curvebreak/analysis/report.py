"""Everything about one record, gathered for a page."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from curvebreak.analysis.compare import Comparison
from curvebreak.analysis.detect import detect
from curvebreak.analysis.diagnose import diagnose
from curvebreak.analysis.diagnosis import Diagnosis
from curvebreak.analysis.drawable import Drawable
from curvebreak.analysis.inputs import Progress, Seed, root_seed
from curvebreak.analysis.records import Record, document
from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.analysis.segment import segment
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.files import PathLike
from curvebreak.ingest.objects import as_curves
from curvebreak.methods.registry import METHODS
from curvebreak.numerics.bases import BasisOption

_DISAGREEMENT = (
    "Only one of the two analyses finds a change. Two analyses give chance two tries, so the "
    "evidence is weaker than the smaller p-value suggests."
)


@dataclass(frozen=True, eq=False, repr=False)
class Report(Drawable):
    """The test, the search, the other methods' opinions and the diagnostics of one record.

    Attributes:
        detection: The test for one change.
        segmentation: The search for several.
        comparison: The test by every method, the chosen one first.
        diagnosis: Of the residuals about the segments of ``result``; None if it was skipped.
        skipped: Why any other method, or "diagnose", could not run on these curves.
    """

    detection: Detection
    segmentation: Segmentation
    comparison: Comparison
    diagnosis: Diagnosis | None
    skipped: Mapping[str, str]

    @property
    def curves(self) -> Curves:
        return self.detection.curves

    @property
    def result(self) -> Detection | Segmentation:
        """What the page shows: the segmentation if it has a change, and else the test."""
        return self.segmentation if self.segmentation.changes else self.detection

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of ``result``, and any that the other analysis raises about the same finding."""
        found, parts, doubts = self.detection, self.segmentation, list(self.result.warnings)
        if found.rejected != bool(parts.changes):
            doubts.insert(0, _DISAGREEMENT)
        elif len(parts.changes) == 1:
            more = (warning for warning in found.warnings if warning not in parts.warnings)
            doubts += [f"From the test for a single change: {warning}" for warning in more]
        return tuple(doubts)

    def save(self, path: PathLike, title: str | None = None) -> None:
        """Write one HTML page that needs no other file and no network."""
        from curvebreak.present.report.page import write_page

        write_page(self, path, title)

    def __repr__(self) -> str:
        from curvebreak.present.report.words import report_text

        return report_text(self)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return document(
            "report",
            detection=self.detection.to_dict(),
            segmentation=self.segmentation.to_dict(),
            comparison=self.comparison.to_dict(),
            diagnosis=self.diagnosis and self.diagnosis.to_dict(),
            skipped=self.skipped,
            warnings=self.warnings,
        )


def report(
    curves: object,
    method: object = "adaptive",
    *,
    intervals: int | Literal["seeded"] | ArrayLike | None = None,
    threshold: float | None = None,
    min_size: int | None = None,
    max_changes: int | None = None,
    basis: BasisOption = None,
    alpha: float = 0.05,
    n_resamples: int = 1999,
    rng: Seed = None,
    workers: int | None = None,
    progress: Progress = False,
) -> Report:
    """Run ``segment``, ``detect`` by every method, and ``diagnose``, all with one seed.

    The arguments are those of ``segment``. ``report(curves).save("report.html")`` writes the page.
    """
    data = as_curves(curves)
    shared: dict[str, Any] = {
        "basis": basis,
        "alpha": alpha,
        "n_resamples": n_resamples,
        "rng": root_seed(rng),
        "workers": workers,
        "progress": progress,
    }
    parts = segment(
        data,
        method,
        intervals=intervals,
        threshold=threshold,
        min_size=min_size,
        max_changes=max_changes,
        **shared,
    )
    found = detect(data, method, **shared)
    opinions, skipped, diagnosis = {found.settings["method"]: found}, {}, None
    for name in [name for name in METHODS if name not in opinions]:
        try:
            opinions[name] = detect(data, name, **shared)
        except CurvebreakError as error:
            skipped[name] = str(error)
    try:
        indices = parts.indices or ([found.change.index] if found.rejected else [])
        diagnosis = diagnose(data, indices, **shared)
    except CurvebreakError as error:
        skipped["diagnose"] = str(error)
    return Report(found, parts, Comparison(Record(opinions)), diagnosis, Record(skipped))
