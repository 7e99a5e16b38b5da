"""A screening as a short verdict."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from curvebreak.analysis.results.screening import Screening
from curvebreak.curves import label_text
from curvebreak.methods.registry import METHODS
from curvebreak.present import phrases, text

_LISTED = 10
_QUOTED = 3


def screening_text(screening: Screening) -> str:
    found, lines = screening.discoveries, [text._fill(screening_verdict(screening)), ""]
    if len(found):
        interval = f"{phrases.confidence(screening.settings['alpha'])} interval"
        header = ["Series", "Change", interval, "p", "q", "RMS size"]
        cells = [_cells(name, row) for name, row in found.head(_LISTED).astype(object).iterrows()]
        more = [f"  and {len(found) - _LISTED:,} more"] if len(found) > _LISTED else []
        lines += [*text.table([header, *cells]), *more, ""]
    return "\n".join([*lines, *text._rows(list(_facts(screening, found)))])


def screening_verdict(screening: Screening) -> str:
    table, alpha = screening.table, screening.settings["alpha"]
    tested, found = table["error"].isna().sum(), table["rejected"].sum()
    if not tested:
        return f"None of the {len(table):,} series could be tested."
    rate = f"false-discovery rate {100 * alpha:g}%"
    rest = f" {len(table) - tested:,} more could not be tested." if tested < len(table) else ""
    if not found:
        return f"No change found in {tested:,} series ({rate}). {phrases.NO_PROOF}{rest}"
    return f"The mean curve changed in {found:,} of {tested:,} series ({rate}).{rest}"


def name_text(name: Any) -> str:
    if isinstance(name, tuple):
        return ", ".join(map(name_text, name))
    return f"{name:.7g}" if isinstance(name, float) and name % 1 else label_text(name)


def _cells(name: Any, row: "pd.Series[Any]") -> list[str]:
    bounds = map(label_text, (row["earliest_after"], row["latest_after"]))
    return [
        name_text(name),
        f"{label_text(row['last_before'])} | {label_text(row['first_after'])}",
        " to ".join(dict.fromkeys(bounds)),
        phrases.pvalue_text(row["pvalue"]),
        phrases.pvalue_text(row["qvalue"]),
        phrases.figures(row["size"]),
    ]


def _facts(screening: Screening, found: pd.DataFrame) -> Iterator[tuple[str, str]]:
    table, method = screening.table, METHODS[screening.settings["method"]]
    yield "Method", f"{method.name}: {method.title}"
    yield "Settings", phrases.settings_words(screening.settings)
    if len(draws := table["n_resamples"].dropna()):
        span = dict.fromkeys((f"{draws.min():,}", f"{draws.max():,}"))
        yield "Draws", f"{' to '.join(span)} a series"
    for note in screening.notes:
        yield "Data", note
    if noted := table["notes"].count():
        yield "Data", f"The table's notes say how {noted:,} series became curves."
    for warning in screening.warnings:
        yield "Warning", warning
    yield from _quoted("Warning", found["warnings"].dropna())
    if others := table["warnings"][~table["rejected"]].count():
        yield "Warning", f"The table has warnings for {others:,} series with no discovery."
    yield from _quoted("Error", table["error"].dropna())


def _quoted(heading: str, messages: "pd.Series[Any]") -> Iterator[tuple[str, str]]:
    """The commonest messages, each with the first series that has it."""
    counts = messages.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    for message, count in counts.head(_QUOTED).items():
        name = name_text(messages.index[messages == message][0])
        yield heading, f"{name}{f' and {count - 1:,} more' if count > 1 else ''}: {message}"
    if left := counts.iloc[_QUOTED:].sum():
        yield heading, f"See the table for {left:,} more."
