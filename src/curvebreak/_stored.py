"""Keep pickles loadable, wherever the classes in them have moved.

A pickle names each class by its module. Classes marked ``stable`` give a name that never changes,
and the modules that the first release's pickles name are answered from here.
"""

import sys
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)

# What results hold, besides public classes.
_PARTS = {
    "Record": "records",
    "Variable": "curves",
    **dict.fromkeys(("Measurements", "Original"), "originals"),
    "Background": "analysis.results.background",
    "Trend": "estimates.trend",
    **dict.fromkeys(("Candidate", "Episode", "VariableShift"), "analysis.results.change"),
    "Departure": "analysis.monitoring.result",
    "Portion": "analysis.effects.result",
    "Panel": "analysis.results.homogenization",
    "Scan": "methods.protocol",
    "Windows": "analysis.results.stability",
    "PowerCurve": "study.planning",
    **dict.fromkeys(
        ("Autocorrelation", "Decomposition", "Diagnostic"), "analysis.results.diagnosis"
    ),
    **dict.fromkeys(("Distances", "LocationErrors"), "study.accuracy"),
}
_FORMER_MODULES = (
    "analysis.diagnose",
    "analysis.diagnosis",
    "analysis.records",
    "analysis.screening.result",
    "ingest.cycles",
    "study.noise",
)


def stable(kind: _Class) -> _Class:
    """For every class that a result can hold. A field added to one later needs a default."""
    kind.__module__ = __name__ if kind.__name__ in _PARTS else "curvebreak"
    return kind


def __getattr__(name: str) -> Any:
    if name in _PARTS:
        return resolve_name(f"curvebreak.{_PARTS[name]}:{name}")
    if name in sys.modules["curvebreak"].__all__ and not name.startswith("_"):
        return getattr(sys.modules["curvebreak"], name)
    raise AttributeError(name)


def answer_former_modules() -> None:
    for name in _FORMER_MODULES:
        module = sys.modules[f"curvebreak.{name}"] = ModuleType(f"curvebreak.{name}")
        vars(module)["__getattr__"] = __getattr__
