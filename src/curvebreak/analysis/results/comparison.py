"""What compare returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from curvebreak._stored import stable
from curvebreak.analysis.results.base import Result
from curvebreak.analysis.results.findings import Detection
from curvebreak.records import document


@stable
@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """The answer to "do the methods agree?".

    Attributes:
        results: What ``detect`` gives for each method, by its name.
    """

    results: Mapping[str, Detection]

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types."""
        results = {name: found.to_dict() for name, found in self.results.items()}
        return document("comparison", results=results)
