"""Templates, in which every value is escaped."""

import re
from functools import cache
from typing import Any

import jinja2
from markupsafe import Markup

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.present.plain import printable
from curvebreak.present.text import change_table, facts, lists_changes
from curvebreak.present.verdict import verdict

_DATES = re.compile(r"\b\d{4}(-\d\d-\d\d)?( \| \d{4}(-\d\d-\d\d)?|(?<=-\d\d))\b")


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def result_html(result: Detection | Segmentation) -> str:
    """What a notebook shows: the printed result, laid out as tables."""
    changes = change_table(result) if lists_changes(result) else None
    return render("result.html", verdict=verdict(result), changes=changes, facts=facts(result))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("curvebreak.present"),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["dates_unbroken"] = _dates_unbroken
    return environment


def _dates_unbroken(text: str) -> Markup:
    """Keep a browser from ending a line inside 2015-02-27 or 1981 | 1982."""
    escaped = str(Markup.escape(printable(text)))
    return Markup(_DATES.sub(r'<span class="date">\g<0></span>', escaped))
