"""What a report says."""

from collections.abc import Iterator, Mapping
from typing import Any

from curvebreak._version import __version__
from curvebreak.analysis.results import Change, Segmentation
from curvebreak.analysis.results.report import Report
from curvebreak.methods.registry import METHODS
from curvebreak.present import phrases, text
from curvebreak.present.layout import page
from curvebreak.present.verdict import verdict as finding_verdict

_MOST_LISTED = 3  # changes that the top of the page names
_PAPER = (
    "Zhao and Feng, “Adaptive Ridge-Regularized Hotelling Change-Point Tests for Functional Data”"
)
_MEANINGS = {
    "adaptive": (
        "Each p is the share of change-free records, resampled from the noise fitted to this "
        "record, whose largest statistic anywhere is at least this change's statistic between "
        "its two neighbours. It takes the other changes as given."
    ),
    "rht": (
        "Each p is the share of simulated change-free Gaussian records whose largest statistic "
        "over all intervals is at least the one that found this change."
    ),
}
_RETESTED = (
    "Each p is that of the single test on the segment in which the change was found, and is not "
    "adjusted for repeated testing."
)


def report_text(report: Report) -> str:
    result = report.result
    tables = [text.change_table(result)] if phrases.significant_changes(result) else []
    facts = [("Tested", phrases.subject(report.curves))]
    facts += [("Warning", warning) for warning in report.warnings]
    return page(" ".join(verdict(report)), tables, facts)


def verdict(report: Report) -> tuple[str, str]:
    """The conclusion, and a sentence that keeps the test and the search in one story."""
    found, parts = report.detection, report.segmentation
    single, several = phrases.evidence_words(found), phrases.evidence_words(parts)
    if not parts.changes and not found.rejected:
        return f"No change found ({single}).", phrases.NO_PROOF
    if not parts.changes:
        return finding_verdict(
            found
        ), f"A search for several changes does not confirm it ({several})."
    places = [phrases.boundary(change) for change in parts.changes]
    headline = finding_verdict(parts)
    if 1 < len(places) <= _MOST_LISTED:
        headline = (
            f"The mean curve changed at {', '.join(places[:-1])} and {places[-1]} ({several})."
        )
    if not found.rejected:
        return headline, (
            f"The test for a single change finds none ({single}); it can miss a mean that moves "
            "back, or that moves near an end of the record."
        )
    best = phrases.boundary(found.change)
    if len(places) > 1:
        return headline, f"The test for a single change picks {best} ({single})."
    if found.change.index not in parts.indices:
        return headline, f"The test for a single change puts it at {best} instead ({single})."
    return headline, _particulars(parts, found.change)


def _particulars(parts: Segmentation, tested: Change) -> str:
    (change,), (before, after) = parts.changes, phrases.amounts(parts.levels, parts.curves.unit)
    span = phrases.interval_span(change)
    if tested.interval[0] < change.interval[0] or tested.interval[1] > change.interval[1]:
        span += f", or {phrases.interval_span(tested)} by the test for a single change"
    return (
        f"Its average went from {before} to {after}, and the "
        f"{phrases.confidence(parts.settings['alpha'])} interval for the first curve after the "
        f"change is {span}."
    )


def dissent(report: Report) -> str | None:
    """A word on the other methods, if any is against the verdict."""
    changed = bool(phrases.significant_changes(report.result))
    _, *others = report.comparison.results.values()
    if not (count := sum(found.rejected != changed for found in others)):
        return None
    finding = f"{'finds' if count == 1 else 'find'} {'no' if changed else 'a'} change"
    return f"{count} of the {len(others)} other methods {finding}."


def placed_warnings(report: Report) -> tuple[list[str], list[str]]:
    """Those that open the page, and those about single changes if they would bury the rest."""
    single = [warning for warning in report.warnings if warning.startswith("The change at ")]
    if len(single) <= _MOST_LISTED:
        return list(report.warnings), []
    general = [warning for warning in report.warnings if warning not in single]
    return [*general, f"{len(single)} warnings about single changes follow their table."], single


def table_note(report: Report) -> str:
    meaning = "p is the chance of evidence this strong if the mean never changed."
    if isinstance(report.result, Segmentation):
        meaning = _MEANINGS.get(report.result.settings["method"], _RETESTED)
    if report.result.pvalue is None:
        meaning = "A threshold was given, so there are no p-values."
    return (
        "A change lies between the two curves named. The interval is for the first curve after "
        "it. Average is the level of the mean curve before and after, and RMS size is the root "
        f"mean square of their difference. {meaning}"
    )


def method_titles(report: Report) -> str:
    return " ".join(f"{name}: {METHODS[name].title}." for name in report.comparison.results)


def other_warnings(report: Report) -> Iterator[str]:
    """Doubts about the answers that the page does not lead with."""
    raised: dict[str, list[str]] = {}
    for name, found in report.comparison.results.items():
        for warning in found.warnings:
            raised.setdefault(warning, []).append(name)
    for warning in report.segmentation.warnings:
        raised.setdefault(warning, ["the search"])
    for warning, names in raised.items():
        if not any(shown.endswith(warning) for shown in report.warnings):
            yield f"From {', '.join(names)}: {warning}"


def methods_paragraph(report: Report) -> str:
    settings, name = report.detection.settings, report.detection.settings["method"]
    sentences = [
        f"We analysed {phrases.subject(report.curves)} with curvebreak {__version__}.",
        _basis_sentence(settings),
        f"We tested for one change in the mean curve with the method “{name}” "
        f"({METHODS[name].title}; {_own_settings(settings)}), and searched for several with the "
        f"same method ({_own_settings(report.segmentation.settings)}).",
        f"The level was {100 * settings['alpha']:g}%, with {settings['n_resamples']:,} resamples "
        f"and the random seed {settings['seed']}.",
        "The changes reported are those of the search, or that of the test if the search found "
        "none. The two p-values are not adjusted for each other.",
    ]
    if name == "rht":
        sentences.append(f"The method is that of {_PAPER}.")
    if name == "adaptive":
        sentences.append(
            f"The statistic builds on {_PAPER}, but its p-values come from resampling the noise "
            "fitted to this record. That paper's theorems do not cover this calibration, whose "
            "support is from simulation."
        )
    return " ".join(sentences)


def _basis_sentence(settings: Mapping[str, Any]) -> str:
    if settings["basis"] == "none":
        return "The curves' values served as scores, with no projection."
    kind = {"fourier": "Fourier", "bspline": "B-spline"}.get(settings["basis"], settings["basis"])
    return f"Each curve was projected on {settings['basis_size']} {kind} basis functions."


def _own_settings(settings: Mapping[str, Any]) -> str:
    shared = ("basis", "alpha", "n_resamples", "seed")
    own = {name: value for name, value in settings.items() if not name.startswith(shared)}
    return phrases.settings_words(own).replace("=", " = ")
