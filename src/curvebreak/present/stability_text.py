"""A sliding-window analysis in words and tables."""

from collections.abc import Iterator

import numpy as np

from curvebreak.analysis.results.stability import Stability, Windows
from curvebreak.curves import Curves, label_text
from curvebreak.present import phrases, text
from curvebreak.present.footing import footing
from curvebreak.present.layout import page


def stability_text(stability: Stability) -> str:
    return page(verdict(stability), [frequency_table(stability)], _facts(stability))


def window_list(stability: Stability) -> str:
    return "\n".join(text.table(_window_table(stability)))


def verdict(stability: Stability) -> str:
    rejected = np.concatenate([run.rejected for run in stability.windows])
    windows = "window" if len(rejected) == 1 else "windows"
    whole = stability.whole
    found = f"a change at {phrases.boundary(whole.change)}" if whole.rejected else "no change"
    return (
        f"A change is found in {rejected.sum():,} of {len(rejected):,} {windows}. "
        f"The whole record shows {found} ({phrases.evidence_words(whole)})."
    )


def frequency_table(stability: Stability) -> list[list[str]]:
    """A header, and a row for each window length."""
    return [
        ["Length", "Windows", "Change found", "Median p", "Most frequent split"],
        *(
            [
                f"{run.length:,}",
                f"{len(run.starts):,}",
                f"{run.rejected.sum():,} ({run.frequency:.1%})",
                phrases.pvalue_text(float(np.median(run.pvalues))),
                _favourite(run, stability.curves),
            ]
            for run in stability.windows
        ),
    ]


def _favourite(run: Windows, curves: Curves) -> str:
    if not run.rejected.any():
        return "-"
    votes = np.bincount(run.indices[run.rejected])
    return f"{_split(curves, int(votes.argmax()))} ({votes.max():,} of {votes.sum():,})"


def _split(curves: Curves, index: int) -> str:
    return " | ".join(map(label_text, curves.labels[index - 1 : index + 1]))


def _window_table(stability: Stability) -> list[list[str]]:
    labels = stability.curves.labels
    return [
        ["Length", "Window", "p", "Change", "Best split"],
        *(
            [
                f"{run.length:,}",
                f"{label_text(labels[start])} to {label_text(labels[start + run.length - 1])}",
                phrases.pvalue_text(run.pvalues[row]),
                "yes" if run.rejected[row] else "no",
                _split(stability.curves, run.indices[row]),
            ]
            for run in stability.windows
            for row, start in enumerate(run.starts)
        ),
    ]


def _facts(stability: Stability) -> Iterator[tuple[str, str]]:
    yield "Tested", phrases.subject(stability.curves) + ", for a change within each window"
    yield (
        "Reading",
        "Windows overlap and their p-values are uncorrected, so a run of them can find a change "
        "by chance. The shares describe stability, and are not a test.",
    )
    yield from (("Warning", warning) for warning in stability.warnings)
    yield from footing(stability.curves, stability.settings)
