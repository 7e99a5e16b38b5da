"""Several methods side by side."""

from collections.abc import Iterator

from curvebreak.analysis.results import Detection
from curvebreak.analysis.results.comparison import Comparison
from curvebreak.present import phrases
from curvebreak.present.footing import footing
from curvebreak.present.layout import page
from curvebreak.present.verdict import verdict as finding_verdict


def comparison_text(comparison: Comparison) -> str:
    return page(verdict(comparison), [method_table(comparison)], _facts(comparison))


def verdict(comparison: Comparison) -> str:
    total = len(comparison.results)
    finders = {name: found for name, found in comparison.results.items() if found.rejected}
    if not finders:
        return f"No method finds a change. {phrases.NO_PROOF}"
    if total == 1:
        return finding_verdict(*finders.values())
    places = {phrases.boundary(found.change) for found in finders.values()}
    where = f"at {places.pop()}" if len(places) == 1 else "but not at the same split"
    if next(iter(finders.values())).verdict == "drift":
        where = "but it is a gradual drift, which no single date marks"
    if len(finders) == total:
        return f"All {total} methods find a change, {where}."
    return (
        f"{len(finders)} of the {total} methods {'finds' if len(finders) == 1 else 'find'} a "
        f"change, {where}. Report the method that you would have chosen beforehand: the "
        "smallest of several p-values overstates the evidence."
    )


def method_table(comparison: Comparison) -> list[list[str]]:
    """A header, and a row for each method."""
    alpha = next(iter(comparison.results.values())).settings["alpha"]
    return [
        [
            "Method",
            "p",
            "Change",
            "Best split",
            f"{phrases.confidence(alpha)} interval",
            "Statistic",
        ],
        *(
            [
                name,
                phrases.pvalue_text(found.pvalue),
                "drift" if found.verdict == "drift" else "yes" if found.rejected else "no",
                *_dates(found),
                f"{found.statistic:.4g}",
            ]
            for name, found in comparison.results.items()
        ),
    ]


def _dates(found: Detection) -> tuple[str, str]:
    if found.verdict == "drift" or found.pvalue == 1:
        return "-", "-"
    interval = phrases.interval_span(found.change) if found.rejected else "-"
    return phrases.boundary(found.change), interval


def _facts(comparison: Comparison) -> Iterator[tuple[str, str]]:
    results = comparison.results
    first = next(iter(results.values()))
    yield "Tested", phrases.subject(first.curves) + ", for a change in the mean curve"
    for warning in dict.fromkeys(line for found in results.values() for line in found.warnings):
        names = [name for name, found in results.items() if warning in found.warnings]
        yield "Warning", warning if len(names) == len(results) else f"{', '.join(names)}: {warning}"
    yield from footing(first.curves, {name: first.settings[name] for name in ("alpha", "seed")})
