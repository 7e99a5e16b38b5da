"""Results as a short verdict that needs no paper to read."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.curves import Curves, label_text
from curvebreak.methods.registry import METHODS
from curvebreak.present.plain import printable

_WIDTH = 88
NO_PROOF = "This does not show that there is none: a small change can go unnoticed."


def detection_text(found: Detection) -> str:
    return "\n".join([_fill(verdict(found)), "", *_rows(facts(found))])


def segmentation_text(parts: Segmentation) -> str:
    changes = [*table(change_table(parts)), ""] if parts.changes else []
    return "\n".join([_fill(verdict(parts)), "", *changes, *_rows(facts(parts))])


def facts(result: Detection | Segmentation) -> list[tuple[str, str]]:
    """What stands under the verdict, as pairs of a heading and a text."""
    curves, alpha = result.curves, result.settings["alpha"]
    if isinstance(result, Segmentation):
        rows = [("Tested", subject(curves) + ", for changes in the mean curve")]
        if result.changes:
            rows.append(("Intervals", "give the range of the first curve after each change"))
        return [*rows, *_closing(result)]
    change = result.change
    rows = [("Tested", subject(curves) + ", for a change in the mean curve")]
    if result.rejected:
        before, after = amounts(result.levels, curves.unit)
        rows += [
            ("When", f"{boundary(change)}; {interval_words(change, alpha)}"),
            ("Average", f"{before} before, {after} after"),
            ("Size", size_words(change, curves.unit)),
        ]
    elif result.pvalue < 1:
        rows.append(("Best split", f"{boundary(change)}, which is not significant"))
    return [*rows, *_closing(result)]


def change_table(result: Detection | Segmentation) -> list[list[str]]:
    """A header, and a row for each significant change."""
    levels, alpha = amounts(result.levels, None), result.settings["alpha"]
    unit = f" ({result.curves.unit})" if result.curves.unit else ""
    return [
        ["Change", f"{confidence(alpha)} interval", "p", f"Average{unit}", "RMS size"],
        *(
            [
                boundary(change),
                interval_span(change),
                "-" if change.pvalue is None else pvalue_text(change.pvalue),
                f"{levels[number]} to {levels[number + 1]}",
                figures(change.size),
            ]
            for number, change in enumerate(significant_changes(result))
        ),
    ]


def without_notes(text: str, notes: Iterable[str]) -> str:
    """A result's text for a reader who has just seen the notes on the data."""
    for row in _rows([("Data", note) for note in notes]):
        text = f"{text}\n".replace(f"\n{row}\n", "\n", 1).removesuffix("\n")
    return text


def verdict(result: Detection | Segmentation) -> str:
    """The conclusion in a sentence or two."""
    evidence, changes = evidence_words(result), significant_changes(result)
    if not changes:
        caveat = (
            "This does not show that there is none: see the warnings."
            if result.warnings
            else NO_PROOF
        )
        return f"No change found ({evidence}). {caveat}"
    if len(changes) == 1:
        return f"The mean curve changed at {boundary(changes[0])} ({evidence})."
    return f"The mean curve changed {len(changes)} times ({evidence})."


def evidence_words(result: Detection | Segmentation) -> str:
    if result.pvalue is None:
        return f"threshold {result.settings['threshold']:g} given, so no p-value"
    floor = result.pvalue == 1 / (result.settings["n_resamples"] + 1)
    return f"p = {pvalue_text(result.pvalue)}" + (", the least possible" if floor else "")


def significant_changes(result: Detection | Segmentation) -> tuple[Change, ...]:
    if isinstance(result, Segmentation):
        return result.changes
    return (result.change,) if result.rejected else ()


def subject(curves: Curves) -> str:
    kind = {"year": "yearly ", "week": "weekly ", "day": "daily ", None: ""}[curves.period]
    name = f" of {curves.name}" if curves.name else ""
    span = f"{label_text(curves.labels[0])} to {label_text(curves.labels[-1])}"
    return f"{len(curves):,} {kind}curves{name} ({span}, {len(curves.grid):,} points each)"


def boundary(change: Change) -> str:
    return f"{label_text(change.last_before)} | {label_text(change.first_after)}"


def interval_span(change: Change) -> str:
    return " to ".join(dict.fromkeys(map(label_text, change.interval_labels)))


def interval_words(change: Change, alpha: float) -> str:
    return f"first curve after it: {interval_span(change)} ({confidence(alpha)} interval)"


def size_words(change: Change, unit: str | None) -> str:
    size = f"{figures(change.size)}{f' {unit}' if unit else ''} (root mean square)"
    if change.relative_size is not None:
        size += f", {change.relative_size:.2g} times the curves' own variation"
    return f"{size}; {change.level_share:.0%} of it is a plain shift in level"


def confidence(alpha: float) -> str:
    return f"{100 * (1 - alpha):g}%"


def pvalue_text(pvalue: float) -> str:
    """Two digits, or more where rounding would move the value onto a usual level."""
    text = f"{pvalue:.2g}"
    return f"{pvalue:.4g}" if text in ("0.1", "0.05", "0.01") else text


def figures(number: float) -> str:
    """Three significant figures, with 1234 as 1230 and not as 1.23e+03."""
    return f"{float(f'{number:.3g}'):g}"


def amounts(values: Iterable[float], unit: str | None) -> list[str]:
    """Numbers with four digits, or as many more as it takes to show their differences."""
    numbers = [float(value) for value in values]
    spread, largest = max(numbers) - min(numbers), max(map(abs, numbers))
    digits = next((d for d in range(4, 15) if not spread or spread >= largest * 10.0 ** (2 - d)), 4)
    digits = max(digits, len(f"{largest:.0f}")) if largest < 1e9 else digits
    return [f"{number:.{digits}g}{f' {unit}' if unit else ''}" for number in numbers]


def settings_words(settings: Mapping[str, Any]) -> str:
    def spell(value: Any) -> str:
        if isinstance(value, tuple):
            return " ".join(map(spell, value))
        if hasattr(value, "shape"):
            return f"{len(value)} given"
        return f"{value:g}" if isinstance(value, float) else str(value)

    return ", ".join(
        f"{name}={spell(value)}"
        for name, value in settings.items()
        if value is not None and name != "method"
    )


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Aligned columns; the cells may hold users' text."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


def _closing(result: Detection | Segmentation) -> list[tuple[str, str]]:
    method = METHODS[result.settings["method"]]
    return [
        ("Method", f"{method.name}: {method.title}"),
        ("Settings", settings_words(result.settings)),
        *(("Data", note) for note in result.curves.notes),
        *(("Warning", warning) for warning in result.warnings),
    ]


def _rows(rows: Sequence[tuple[str, str]]) -> list[str]:
    return [_fill(text, f"  {name:<12}") for name, text in rows]


def _fill(text: str, lead: str = "") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
        break_long_words=False,
    )
