"""The paragraph that a paper's methods section can take over."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

from curvebreak._version import __version__
from curvebreak.analysis.question import Question
from curvebreak.analysis.results.report import Report
from curvebreak.curves import label_text
from curvebreak.methods.registry import METHODS
from curvebreak.present import phrases
from curvebreak.present.showing import watched_name

_PAPER = (
    "Zhao and Feng, “Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional Data”"
)
_TOLD_APART = ("basis", "alpha", "n_resamples", "seed", *(field.name for field in fields(Question)))


def methods_paragraph(report: Report) -> str:
    return " ".join(_sentences(report))


def _sentences(report: Report) -> Iterator[str]:
    found, curves = report.detection, report.curves
    settings, name = found.settings, found.settings["method"]
    yield f"We analysed {phrases.subject(curves)} with curvebreak {__version__}."
    if curves.has_holes:
        share = phrases.figures(100 * (1 - curves.observed.mean()))
        yield f"Of the values, {share}% were not measured and were filled in."
    if settings.get("scale"):
        yield f"Each {'variable' if curves.variables else 'column'} was divided by its own spread."
    if len(curves.grid) > 1:
        yield _basis_sentence(settings, "variable" if curves.variables else "curve")
    if found.background:
        allowed = "; ".join(note.rstrip(".") for note in found.background.notes)
        yield f"We fitted a background together with the changes: {allowed}."
    given = "at" in settings
    date = f" at {label_text(found.change.first_after)}, a date chosen beforehand," * given
    yield (
        f"We tested for one change in {watched_name(found)}{date} with the method “{name}” "
        f"({METHODS[name].title}; {_own_settings(settings)}), and searched for several with the "
        f"same method ({_own_settings(report.segmentation.settings)})."
    )
    if "tolerance" in settings:
        larger = phrases.beyond_tolerance(settings, curves.unit, "larger")
        yield f"Only changes whose root mean square was significantly{larger} count as findings."
    yield (
        f"The level was {100 * settings['alpha']:g}%, with {settings['n_resamples']:,} resamples "
        f"and the random seed {settings['seed']}."
    )
    if given:
        yield "The result reported is that of the test."
    else:
        yield (
            "The changes reported are those of the search, or that of the test if the search "
            "found none. The two p-values are not adjusted for each other."
        )
    result = report.result
    if result.verdict in ("step", "drift") or result.gradual:
        yield "Steps were told from drifts by comparing the fit of abrupt and of gradual paths."
    if name == "rht":
        yield f"The method is that of {_PAPER}."
    if name == "adaptive":
        yield (
            f"The statistic builds on {_PAPER}, but its p-values come from resampling the noise "
            "fitted to this record. That paper's theorems do not cover this calibration, whose "
            "support is from simulation."
        )


def _basis_sentence(settings: Mapping[str, Any], each: str) -> str:
    basis, size = settings["basis"], settings["basis_size"]
    if basis == "none":
        return "The curves' values served as scores, with no projection."
    kind = {"fourier": "Fourier", "bspline": "B-spline"}.get(basis, basis)
    return f"Each {each} was projected on {size} {kind} basis functions."


def _own_settings(settings: Mapping[str, Any]) -> str:
    own = {
        name: value
        for name, value in settings.items()
        if name not in _TOLD_APART and not name.startswith("basis_")
    }
    return phrases.settings_words(own).replace("=", " = ")
