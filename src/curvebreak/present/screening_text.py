"""A screening as a short verdict."""

import datetime as dt
from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.analysis.percents import log_percent
from curvebreak.analysis.results.screening import Screening
from curvebreak.aspects.registry import aspect_in
from curvebreak.curves import label_text
from curvebreak.present import phrases, text
from curvebreak.present.dates import span_words
from curvebreak.present.footing import chief_settings
from curvebreak.present.sizes import percents, side

_LISTED = 10
_QUOTED = 3
_KINDS = {"step": "by a step", "drift": "by a gradual drift", "change": "by a step or a drift"}
_BACKGROUNDS = {"trend": "the trend", "covariates": "the covariates", "reference": "the neighbours"}


def screening_text(screening: Screening) -> str:
    found, lines = screening.discoveries, [text._fill(screening_verdict(screening)), ""]
    if len(found):
        cells = _listing(_largest_first(found).head(_LISTED), screening.settings)
        more = [f"  and {len(found) - _LISTED:,} more"] if len(found) > _LISTED else []
        lines += [*text.row_lines(cells), *more, ""]
    return "\n".join([*lines, *text._rows(list(_facts(screening, found)))])


def screening_verdict(screening: Screening) -> str:
    table, alpha = screening.table, screening.settings["alpha"]
    tested, found = table["error"].isna().sum(), table["rejected"].sum()
    if not tested:
        return f"None of the {len(table):,} series could be tested."
    settings, kinds = screening.settings, table["verdict"].value_counts()
    rate = f"false-discovery rate {100 * alpha:g}%"
    name = aspect_in(settings).subject
    name = name.replace("mean", "median") if settings["method"] == "robust" else name
    at = settings.get("at")
    when = "" if at is None else " at the given dates" if at == "given" else f" at {label_text(at)}"
    asked = settings.keys() - {aspect_in(settings).background}
    allowed = [words for option, words in _BACKGROUNDS.items() if option in asked]
    apart = f", apart from {phrases.listed(allowed)}" if allowed else ""
    more, larger = (phrases.beyond_tolerance(settings, None, x) for x in ("by more", "larger"))
    if found:
        counts = [f"{kinds[kind]:,} {words}" for kind, words in _KINDS.items() if kind in kinds]
        when = when.replace(" at ", " across ") if "drift" in kinds else when
        sentences = [
            f"{name.capitalize()} changed{more}{when} in {found:,} of {tested:,} series{apart} "
            f"({rate}): {phrases.listed(counts)}."
        ]
    else:
        what = "" if aspect_in(settings).shifts_level else f" in {name}"
        sentences = [f"No change{larger} found{what}{when} in {tested:,} series{apart} ({rate})."]
        sentences.append(phrases.NO_PROOF)
    if "unsteady" in kinds:
        sentences.append(
            f"In {kinds['unsteady']:,} the record wanders too much to tell a change from noise."
        )
    if tested < len(table):
        sentences.append(f"{len(table) - tested:,} more could not be tested.")
    return " ".join(sentences)


def name_text(name: Any) -> str:
    if isinstance(name, tuple):
        return ", ".join(map(name_text, name))
    return f"{name:.7g}" if isinstance(name, float) and name % 1 else label_text(name)


def _largest_first(found: pd.DataFrame) -> pd.DataFrame:
    """By the first measure that all have and that is free of units."""
    for name in ("ratio", "percent", "relative_size"):
        if name in found and found[name].notna().all():
            sizes = np.abs(np.log(found[name] + 1e-300) if name == "ratio" else found[name])
            return found.iloc[np.argsort(-np.asarray(sizes), kind="stable")]
    return found


def _listing(found: pd.DataFrame, settings: Mapping[str, Any]) -> list[list[str]]:
    """A drift gets its rate, and no date. Columns that would be empty are left out."""
    interval = f"{phrases.confidence(settings['alpha'])} interval"
    header = ["Series", "Verdict", "Change", interval, "q", "Effect"]
    lines = []
    for name, row in found.astype(object).where(found.notna(), None).iterrows():
        is_dated = row["verdict"] != "drift"
        has_percent = row.get("percent") is not None and not (is_dated and row.get("transform"))
        whole = "" if is_dated else " in all"
        lines.append(
            [
                name_text(name),
                "step or drift" if row["verdict"] == "change" else row["verdict"],
                f"{label_text(row['last_before'])} | {label_text(row['first_after'])}" * is_dated,
                _interval(row) * (is_dated and "at" not in settings),
                phrases.pvalue_text(row["qvalue"]),
                _effect(row, settings)
                + (f" ({row['percent']:+.1f}%{whole})" if has_percent else ""),
            ]
        )
    used = [any(column) for column in zip(*lines, strict=True)]
    return [list(compress(line, used)) for line in (header, *lines)]


def _interval(row: "pd.Series[Any]") -> str:
    if not row.get("inside_curve"):
        bounds = map(label_text, (row["earliest_after"], row["latest_after"]))
        return " to ".join(dict.fromkeys(bounds))
    texts = row["date"], row["earliest_date"], row["latest_date"]
    kind = dt.datetime if any(":" in text for text in texts) else dt.date
    return span_words(*map(kind.fromisoformat, texts))


def _effect(row: "pd.Series[Any]", settings: Mapping[str, Any]) -> str:
    def signed(number: float) -> str:
        if row.get("transform") == "log":
            return f"{phrases.signed(log_percent(number))}%"
        return phrases.signed(number) + " in logarithms" * bool(row.get("transform"))

    if row["verdict"] == "drift":
        if row["rate"] is None or row["rate_low"] * row["rate_high"] <= 0:
            return "no steady rate" * (row["rate"] is not None)
        span, length = ("decade", 10) if row["rate_per"] == "year" else (row["rate_per"], 1)
        return f"{signed(length * row['rate'])} a {span}"
    if row.get("ratio") is not None:
        return f"deviation × {phrases.figures(row['ratio'])}"
    if row.get("slope_before") is not None:
        return f"slope {signed(row['slope_before'])} to {signed(row['slope_after'])}"
    is_level = aspect_in(settings).shifts_level and "scale" not in settings
    if is_level and row.get("transform") and row["percent"] is not None:
        return f"{percents(row['percent'])[0]} {side(row['percent'])}"
    if is_level and row["size"] ** 2 > 2 * row["level_shift"] ** 2:
        return f"shape; level {signed(row['level_shift'])}"
    return f"level {signed(row['level_shift'])}" if is_level else ""


def _facts(screening: Screening, found: pd.DataFrame) -> Iterator[tuple[str, str]]:
    table = screening.table
    for warning in screening.warnings:
        yield "Warning", warning
    memory = found.get("long_memory_pvalue", pd.Series(dtype=float))
    if doubtful := (memory > screening.settings["alpha"]).sum():
        yield (
            "Warning",
            f"If the noise has long memory, {doubtful:,} of the discoveries could be chance; see "
            "long_memory_pvalue in the table.",
        )
    yield from _quoted("Warning", found["warnings"].dropna())
    if others := table["warnings"][~table["rejected"]].count():
        yield "Warning", f"The table has warnings for {others:,} series with no discovery."
    yield from _quoted("Error", table["error"].dropna())
    yield from (("Data", note) for note in screening.notes)
    if table["notes"].count():
        yield "Notes", "on how each series was read: see the table"
    yield "Settings", chief_settings(screening.settings)


def _quoted(heading: str, messages: "pd.Series[Any]") -> Iterator[tuple[str, str]]:
    """The commonest messages, each with the first series that has it."""
    counts = messages.value_counts(sort=False).sort_values(ascending=False, kind="stable")
    for message, count in counts.head(_QUOTED).items():
        name = name_text(messages.index[messages == message][0])
        yield heading, f"{name}{f' and {count - 1:,} more' if count > 1 else ''}: {message}"
    if left := counts.iloc[_QUOTED:].sum():
        yield heading, f"See the table for {left:,} more."
