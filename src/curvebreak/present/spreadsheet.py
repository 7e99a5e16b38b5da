"""The changes as CSV."""

import csv
import io

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.curves import label_text
from curvebreak.files import spreadsheet_text
from curvebreak.present.phrases import significant_changes
from curvebreak.present.plain import printable

_COLUMNS = (
    "index",
    "last_before",
    "first_after",
    "earliest_after",
    "latest_after",
    "pvalue",
    "statistic",
    "level_before",
    "level_after",
    "level_shift",
    "level_share",
    "size",
    "relative_size",
)


def changes_csv(result: Detection | Segmentation) -> str:
    """A row for each significant change, so the header alone if there is none."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for number, change in enumerate(significant_changes(result)):
        labels = (change.last_before, change.first_after, *change.interval_labels)
        before, after = result.levels[number : number + 2].tolist()
        named = dict(zip(_COLUMNS[1:], map(_cell, labels), strict=False))
        writer.writerow(vars(change) | named | {"level_before": before, "level_after": after})
    return text.getvalue()


def _cell(label: object) -> str:
    text = label_text(label)
    return text if isinstance(label, int | float) else spreadsheet_text(printable(text))
