"""A diagnosis in words and tables."""

from collections.abc import Iterator

import numpy as np

from curvebreak.analysis.results.diagnosis import Decomposition, Diagnosis
from curvebreak.curves import label_text
from curvebreak.present import phrases
from curvebreak.present.footing import footing
from curvebreak.present.layout import page

_TITLES = {
    "score_maximum": "Largest correlation of two scores",
    "score_portmanteau": "Portmanteau of all scores",
    "functional_maximum": "Largest autocorrelation of curves",
    "level_portmanteau": "Portmanteau of the curves' averages",
}
_LAGS_SHOWN = 30
_TERMS_SHOWN = 3


def diagnosis_text(diagnosis: Diagnosis) -> str:
    tables = [diagnostic_table(diagnosis), _lag_table(diagnosis)]
    if diagnosis.changes:
        tables.append(decomposition_table(diagnosis))
    return page(verdict(diagnosis), tables, _facts(diagnosis))


def verdict(diagnosis: Diagnosis, removed: str | None = None) -> str:
    count = len(diagnosis.changes)
    removed = removed or {0: "the overall mean", 1: "one change"}.get(count, f"{count:,} changes")
    evidence = f"p = {phrases.pvalue_text(diagnosis.pvalue)} for the four diagnostics together"
    if not diagnosis.rejected:
        return (
            f"With {removed} taken out, no serial dependence is found ({evidence}). "
            "Weak dependence can go unnoticed."
        )
    return (
        f"With {removed} taken out, the curves are serially dependent ({evidence}). A missed "
        "change, a trend or a cycle looks the same. Do not rely on a test that assumes "
        "independence, such as bghk."
    )


def diagnostic_table(diagnosis: Diagnosis) -> list[list[str]]:
    """A header, and a row for each diagnostic."""
    return [
        ["Diagnostic", "Statistic", "p", "At lag"],
        *(
            [
                _TITLES[name],
                f"{one.statistic:.4f}",
                phrases.pvalue_text(one.pvalue),
                f"{one.lag or '-'}",
            ]
            for name, one in diagnosis.diagnostics.items()
        ),
    ]


def decomposition_table(diagnosis: Diagnosis) -> list[list[str]]:
    """A header, and a row for each change."""
    return [
        ["Change", "In basis", "Largest terms: coefficient (share of energy)"],
        *(
            [
                f"{label_text(change.last_before)} | {label_text(change.first_after)}",
                f"{change.captured:.0%}",
                _largest_terms(change, diagnosis.terms),
            ]
            for change in diagnosis.changes
        ),
    ]


def _largest_terms(change: Decomposition, terms: tuple[str, ...]) -> str:
    shares = change.energy_shares
    words = [
        f"{terms[j]}: {phrases.figures(change.coefficients[j])} ({shares[j]:.0%})"
        for j in np.argsort(-shares, kind="stable")[:_TERMS_SHOWN]
        if shares[j] > 0.005
    ]
    return ", ".join(words) or "-"


def _lag_table(diagnosis: Diagnosis) -> list[list[str]]:
    rows = [["Lag", "Pairs", "Curves", "Averages"]]
    for row, pairs in enumerate(diagnosis.pairs[:_LAGS_SHOWN]):
        cells = [
            f"{one.values[row]: .4f}"
            + ("" if one.band[0][row] <= one.values[row] <= one.band[1][row] else " *")
            for one in diagnosis.autocorrelations.values()
        ]
        rows.append([str(row + 1), f"{pairs:,}", *cells])
    return rows


def _facts(diagnosis: Diagnosis) -> Iterator[tuple[str, str]]:
    band = phrases.confidence(diagnosis.settings["alpha"])
    shown = f", for the first {_LAGS_SHOWN} lags" if len(diagnosis.pairs) > _LAGS_SHOWN else ""
    yield "Tested", phrases.subject(diagnosis.curves) + ", by reordering them within segments"
    yield "Lags", f"give autocorrelations{shown}; * marks one outside its {band} chance range"
    error = f"{diagnosis.reconstruction_error:.3f} of the curves' norm about the grand mean"
    yield "Basis", f"{len(diagnosis.terms)} terms, with a reconstruction error of {error}"
    yield from (("Warning", warning) for warning in diagnosis.warnings)
    yield from footing(diagnosis.curves, diagnosis.settings)
