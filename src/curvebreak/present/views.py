"""Which function shows which result. They load on use, so printing imports no Matplotlib."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

_VIEWS = {
    "Result": {"figure": "figures.overview:overview", "panel": "figures.overview:first_panel"},
    "Finding": {"text": "text:finding_text", "html": "html:result_html"},
    "Comparison": {"text": "comparison_text:comparison_text"},
    "Diagnosis": {"text": "diagnosis_text:diagnosis_text"},
    "Stability": {"text": "stability_text:stability_text"},
    "Power": {"text": "study_text:power_text"},
    "Study": {"text": "study_text:study_text"},
    "Report": {"text": "report.words:report_text", "file": "report.page:write_page"},
    "Monitoring": {
        "text": "monitor_text:monitor_text",
        "figure": "figures.monitor:overview",
        "panel": "figures.monitor:control_chart",
    },
    "Effect": {
        "text": "effect_text:effect_text",
        "figure": "figures.effect:overview",
        "panel": "figures.effect:measured",
        "file": "report.effect_page:write_page",
    },
    "Homogenization": {
        "text": "network_text:network_text",
        "figure": "figures.network:overview",
        "panel": "figures.network:break_dates",
        "file": "network_files:save",
    },
    "Screening": {
        "text": "screening_text:screening_text",
        "figure": "figures.screening:overview",
        "panel": "figures.screening:change_dates",
        "file": "screening_files:save",
        "dataset": "screening_files:dataset",
    },
}


def view(kind: type, form: str) -> Callable[..., Any]:
    forms = (_VIEWS.get(parent.__name__, {}) for parent in kind.__mro__)
    path = next(known[form] for known in forms if form in known)
    function: Callable[..., Any] = resolve_name(f"curvebreak.present.{path}")
    return function
