"""What a report says."""

from collections.abc import Iterator

from curvebreak.analysis.report import REFERENCE_LENGTH
from curvebreak.analysis.results import Segmentation
from curvebreak.analysis.results.report import Report
from curvebreak.methods.registry import METHODS
from curvebreak.numerics.layers import LONG_RECORD
from curvebreak.present import comparison_text, dates, diagnosis_text, phrases, text
from curvebreak.present.aspects.mean import size_words
from curvebreak.present.layout import page
from curvebreak.present.showing import aspect_of, dated_changes, mixed_units, watched_name
from curvebreak.present.verdict import sentences

_MOST_LISTED = 3  # changes that the top of the page names
_TOLD_ELSEWHERE = ("Warning", "Tested", "Data", "Settings", "Notes", "When")
_REFUSED = ("trend", "covariates", "reference", "at", "aspect")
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
    tables = [table] if (table := change_table(report)) else []
    facts = [("Tested", phrases.subject(report.curves))]
    facts += [("Warning", warning) for warning in report.warnings]
    return page(" ".join(verdict(report)).strip(), tables, facts)


def verdict(report: Report) -> tuple[str, str]:
    """The conclusion, and what keeps the test, the search and the spread in one story."""
    result = report.result
    headline, rest = sentences(result)
    changes = dated_changes(result)
    if 1 < len(changes) <= _MOST_LISTED and not result.gradual:
        places = phrases.listed(dates.when_all(result.curves, changes))
        headline = headline.replace(f" {len(changes)} times", f" {places}", 1)
    other = _of_test(report) if isinstance(result, Segmentation) else _of_search(report)
    return headline, " ".join(filter(None, [rest, other, _of_spread(report)]))


def heading(report: Report) -> tuple[str, str, str]:
    """The same, cut for a page: a short claim, its evidence, and the rest."""
    headline, rest = verdict(report)
    evidence = f"({phrases.evidence_words(report.result)})"
    claim, _, more = headline.partition(f" {evidence}")
    more = more.lstrip(".:, ")
    return claim, evidence, f"{more[:1].upper()}{more[1:]} {rest}".strip()


def _of_test(report: Report) -> str:
    """What the test for a single change adds to the search's finding."""
    found, parts = report.detection, report.segmentation
    evidence, best = phrases.evidence_words(found), phrases.boundary(found.change)
    if not found.rejected:
        return (
            f"The test for a single change finds none ({evidence}); it can miss a change that is "
            "undone later, or one near an end of the record."
        )
    if parts.verdict == "drift":
        return "The test for a single change takes it for a step." * (found.verdict == "step")
    if found.verdict == "drift":
        return f"The test for a single change sees a gradual drift ({evidence})."
    changes = dated_changes(parts)
    if len(changes) > 1:
        return f"The test for a single change picks {best} ({evidence})."
    if found.change.index != changes[0].index:
        return f"The test for a single change puts it at {best} instead ({evidence})."
    (low, high), span = changes[0].interval, dates.date_span(parts.curves, changes[0])
    other = dates.date_span(found.curves, found.change)
    if other != span and (found.change.interval[0] < low or found.change.interval[1] > high):
        span += f", or {other} by the test for a single change"
    return (
        f"{'If it was a step, the' if parts.gradual else 'The'} "
        f"{phrases.confidence(parts.settings['alpha'])} interval for the "
        f"{dates.first_after(parts.curves, changes[0])} is {span}."
    )


def _of_search(report: Report) -> str:
    found, parts = report.detection, report.segmentation
    evidence, search = phrases.evidence_words(parts), "A search of the whole record"
    if not parts.changes:
        if "at" in found.settings:
            return f"{search}, which needs more evidence, finds no change ({evidence})."
        return f"A search for several changes does not confirm it ({evidence})." * found.rejected
    if not (places := dates.when_all(parts.curves, dated_changes(parts))):
        return f"{search} finds a gradual drift ({evidence})."
    what = f"{'a change' if len(places) == 1 else 'changes'} {phrases.listed(places, 3)}"
    what = what if len(places) <= _MOST_LISTED else f"{len(places)} changes"
    return f"{search} finds {what} ({evidence})."


def _of_spread(report: Report) -> str:
    spread = report.spread
    if not spread or not spread.rejected:
        return ""
    if phrases.significant_changes(report.result):
        evidence = phrases.evidence_words(spread)
        return f'The spread changed too ({evidence}); the aspect "variance" describes that.'
    headline = " ".join(filter(None, sentences(spread)))
    return f"But {headline[0].lower()}{headline[1:]}"


def change_table(report: Report) -> list[list[str]]:
    """Empty if no change has a date."""
    return text.change_table(report.result) if dated_changes(report.result) else []


def facts(report: Report) -> list[tuple[str, str]]:
    """Those of the printed result that the page does not give elsewhere, and a few more."""
    result, spread = report.result, report.spread
    rows = [(name, words) for name, words in text.facts(result) if name not in _TOLD_ELSEWHERE]
    dated, is_level = dated_changes(result), aspect_of(result).shifts_level
    if len(dated) == 1 and is_level and not mixed_units(result) and "Size" not in dict(rows):
        rows.append(("Size", size_words(result, dated[0])))
    if result.long_memory_pvalue is not None and phrases.significant_changes(result):
        chance = phrases.pvalue_text(result.long_memory_pvalue)
        rows.append(("Long memory", f"p = {chance} if the noise may have slow natural swings"))
    if spread and not spread.rejected:
        finding = "too unsteady to tell" if spread.verdict == "unsteady" else "no change found"
        rows.append(("Spread", f"{finding} ({phrases.evidence_words(spread)})"))
    return rows


def opinions(report: Report) -> tuple[str, list[list[str]]]:
    """A sentence and a table on the other methods. Neither puts a date on a drift."""
    comparison = report.comparison
    table, results = comparison_text.method_table(comparison), comparison.results.values()
    words = comparison_text.verdict(comparison)
    if report.result.verdict == "drift":
        table = [[*row[:3], row[-1]] for row in table]
        words = f"A change is found by {sum(found.rejected for found in results)} of the "
        words += f"{len(results)}. Their splits are left out, since a drift has no date."
    draws = min(found.settings["n_resamples"] for found in results)
    if draws < report.detection.settings["n_resamples"]:
        words += f" On a record this long, the others use {draws:,} resamples."
    others = {*comparison.results} - {report.detection.settings["method"]}
    limits = [name.upper() for name in ("rht", "ars") if name in others]
    if limits and len(report.detection.curves) >= LONG_RECORD:
        words += f" For {phrases.listed(limits)}, the law is drawn at about {REFERENCE_LENGTH:,} "
        words += "of the splits."
    return words, table


def diagnosis_words(report: Report) -> str:
    assert report.diagnosis
    staged = report.result.verdict == "drift" and report.diagnosis.changes
    return diagnosis_text.verdict(report.diagnosis, "the drift's stages" if staged else None)


def faults(report: Report) -> dict[str, str]:
    """Why methods could not run. That one refuses an option, as documented, is no fault."""
    asked = any(name in report.detection.settings for name in _REFUSED)
    return {
        name: reason
        for name, reason in report.skipped.items()
        if name in METHODS and not (asked and METHODS[name].informed is None)
    }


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
    row, name = phrases.item(report.curves), watched_name(report.result)
    meaning = f"p is the chance of evidence this strong if {name} never changed."
    if isinstance(report.result, Segmentation):
        meaning = _MEANINGS.get(report.result.settings["method"], _RETESTED)
    if report.result.pvalue is None:
        meaning = "A threshold was given, so there are no p-values."
    return (
        f"A change lies between the two {row}s named. The interval is for the first {row} after "
        f"it. {meaning}"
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
        dates_a_drift = report.result.verdict == "drift" and " | " in warning
        if not dates_a_drift and not any(shown.endswith(warning) for shown in report.warnings):
            yield f"From {', '.join(names)}: {warning}"
