"""What report returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.analysis.results.comparison import Comparison
from curvebreak.analysis.results.diagnosis import Diagnosis
from curvebreak.analysis.results.findings import Detection, Segmentation
from curvebreak.curves import Curves
from curvebreak.files import PathLike
from curvebreak.records import document

_DISAGREEMENT = (
    "Only one of the two analyses finds a change. Two analyses give chance two tries, so the "
    "evidence is weaker than the smaller p-value suggests."
)


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Report(Result):
    """The test, the search, the other methods' opinions and the diagnostics of one record.

    Attributes:
        detection: The test for one change.
        segmentation: The search for several.
        comparison: The test by every method, the chosen one first.
        diagnosis: Of the residuals about the segments of ``result``; None if it was skipped.
        skipped: Why any other method, or "diagnose" or "spread", could not run on these curves.
        spread: The test for a change in the spread, beside one of the mean; else None.
    """

    detection: Detection
    segmentation: Segmentation
    comparison: Comparison
    diagnosis: Diagnosis | None
    skipped: Mapping[str, str]
    spread: Detection | None = None

    @property
    def curves(self) -> Curves:
        return self.detection.curves

    @property
    def result(self) -> Detection | Segmentation:
        """What the page shows: the segmentation if it has a change and no date was given."""
        searched = self.segmentation.changes and "at" not in self.detection.settings
        return self.segmentation if searched else self.detection

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of ``result``, and any that the other analysis raises about the same finding."""
        found, parts, warnings = self.detection, self.segmentation, list(self.result.warnings)
        if "at" in found.settings:
            return tuple(warnings)
        if found.rejected != bool(parts.changes):
            warnings.insert(0, _DISAGREEMENT)
        elif len(parts.changes) == 1:
            more = (warning for warning in found.warnings if warning not in parts.warnings)
            warnings += [f"From the test for a single change: {warning}" for warning in more]
        return tuple(warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        """Those of ``result``."""
        return self.result.notes

    def save(self, path: PathLike, title: str | None = None) -> None:
        """Write one HTML page that needs no other file and no network."""
        self._show("file", path, title)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        return document(
            "report",
            detection=self.detection.to_dict(),
            segmentation=self.segmentation.to_dict(),
            comparison=self.comparison.to_dict(),
            diagnosis=self.diagnosis and self.diagnosis.to_dict(),
            spread=self.spread and self.spread.to_dict(),
            skipped=self.skipped,
            warnings=self.warnings,
        )
