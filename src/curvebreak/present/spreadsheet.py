"""The changes as CSV."""

import csv
import io
from typing import Any

import numpy as np

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.analysis.results.measured import in_own_unit
from curvebreak.curves import label_text
from curvebreak.files import spreadsheet_text
from curvebreak.present.phrases import significant_changes
from curvebreak.present.plain import printable
from curvebreak.present.positions import rate_span
from curvebreak.present.showing import aspect_of, levels_across, mixed_units

_LABELS = ("last_before", "first_after", "earliest_after", "latest_after")
_DATES = ("date", "earliest_date", "latest_date")
_LEVELS = ("level_before", "level_after", "level_shift", "level_share", "size")
# New columns go at the end, since spreadsheets refer to them by place.
_COLUMNS = (
    *("index", *_LABELS, "pvalue", "statistic", *_LEVELS, "relative_size"),
    *("verdict", "abrupt", "reading", "aspect", "long_memory_pvalue"),
    *("level_shift_low", "level_shift_high"),
    *("percent", "percent_low", "percent_high"),
    *("time_shift", "time_shift_low", "time_shift_high"),
    *("ratio", "ratio_low", "ratio_high"),
    *("rate", "rate_low", "rate_high", "rate_before", "rate_after", "rate_per"),
    *_DATES,
    *("percent_of", "value_before", "value_after"),
)


def changes_csv(result: Detection | Segmentation) -> str:
    """A row for each significant change, so the header alone if there is none."""
    text = io.StringIO()
    writer = csv.DictWriter(text, _COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for change in significant_changes(result):
        labels = (change.last_before, change.first_after, *change.interval_labels)
        row = vars(change) | dict(zip(_LABELS, map(label_cell, labels), strict=True))
        if change.date_interval:
            row |= zip(_DATES, map(label_text, (change.date, *change.date_interval)), strict=True)
        row |= {
            "verdict": result.verdict,
            "reading": _reading(result, change),
            "aspect": aspect_of(result).name,
            "long_memory_pvalue": result.long_memory_pvalue,
            **_ends("percent", change.percent_interval),
            **_ends("time_shift", change.time_shift_interval),
            **_ends("ratio", change.ratio_interval),
        }
        # An average over different units means nothing.
        row |= dict.fromkeys(_LEVELS) if mixed_units(result) else _levels(result, change)
        writer.writerow(row)
    return text.getvalue()


def _reading(result: Detection | Segmentation, change: Change) -> str:
    if result.verdict == "drift" or change.abrupt is False:
        return "part of a drift: not a date"
    if aspect_of(result).path:
        return "change of rate"
    return "step" if change.abrupt else "step or drift"


def _levels(result: Detection | Segmentation, change: Change) -> dict[str, Any]:
    levels = levels_across(result, change)
    values = in_own_unit(np.array(levels), result.curves.transform).tolist()
    names = "level_before", "level_after", "value_before", "value_after"
    cells: dict[str, Any] = dict(zip(names, (*levels, *values), strict=True))
    cells |= _ends("level_shift", change.level_interval)
    span, length = rate_span(result.curves)
    if change.slopes:
        before, after = (slope * length for slope in change.slopes)
        cells |= {"rate_before": before, "rate_after": after, "rate_per": span}
    elif result.trend and aspect_of(result).shifts_level:
        cells |= _ends("rate", result.trend.rate_interval, length)
        cells |= {"rate": result.trend.rate * length, "rate_per": span}
    return cells


def _ends(name: str, interval: tuple[float, float] | None, factor: float = 1) -> dict[str, float]:
    if interval is None:
        return {}
    return {f"{name}_low": interval[0] * factor, f"{name}_high": interval[1] * factor}


def label_cell(label: object) -> str:
    text = label_text(label)
    return text if isinstance(label, int | float) else spreadsheet_text(printable(text))
