"""An effect in a few lines, and as a table."""

import csv
import io
import math
from collections.abc import Iterator, Sequence

import numpy as np

from curvebreak.analysis.effects.result import Effect, Portion
from curvebreak.arrays import Floats
from curvebreak.curves import Curves, label_text
from curvebreak.ingest.notes import counted
from curvebreak.ingest.unfolding import periods
from curvebreak.present.footing import footing
from curvebreak.present.layout import page
from curvebreak.present.phrases import amount, confidence, item, limit_text, pvalue_text
from curvebreak.present.positions import position_name
from curvebreak.present.sizes import summed
from curvebreak.present.spreadsheet import label_cell


def effect_text(gain: Effect) -> str:
    rows = [
        *(("Warning", warning) for warning in gain.warnings),
        *facts(gain),
        *footing(gain.curves, gain.settings),
    ]
    tables = [portion_table(gain)] if gain.portions else []
    return page(f"{claim(gain)} {evidence(gain)} {caveat(gain)}", tables, rows)


def claim(gain: Effect) -> str:
    name, later = gain.curves.name, gain.expected.labels
    span = f"{label_text(later[0])} to {label_text(_last_day(gain))}"
    size = _with_unit(_sums(gain, [abs(gain.total)], gain.total_interval)[0], gain.curves)
    size += "" if gain.percent is None else f" ({abs(gain.percent):.1f}%)"
    total = f"the total of {name}" if name else "the total"
    words = f"{total} was {size} {'above' if gain.total > 0 else 'below'} what was expected"
    if gain.rejected:
        return f"From {span}, {words}."
    return f"No clear effect from {span}: {words}, which chance could give."


def evidence(gain: Effect) -> str:
    ends = _with_unit(_interval(gain, gain.total_interval), gain.curves)
    percent = f", or {_percents(gain.percent_interval)}" if gain.percent_interval else ""
    floor = ", the least possible" * (gain.pvalue == 1 / (gain.settings["n_resamples"] + 1))
    level = confidence(gain.settings["alpha"])
    return f"The {level} interval is {ends}{percent} (p = {pvalue_text(gain.pvalue)}{floor})."


def caveat(gain: Effect) -> str:
    where = ", here or at the neighbours," * ("reference" in gain.settings)
    return f"Anything else that changed at that time{where} is in this figure too."


def portion_table(gain: Effect) -> list[list[str]]:
    level = f"{confidence(gain.settings['alpha'])} interval"
    rows = [["Where", "Effect", level, "Per cent", level]]
    for each in gain.portions:
        (total,) = _sums(gain, [each.total], each.total_interval)
        percent = "" if each.percent is None else _percents([each.percent])
        ends = _percents(each.percent_interval) if each.percent_interval else ""
        rows.append(
            [_name(gain.curves, each), total, _interval(gain, each.total_interval), percent, ends]
        )
    return rows if gain.percent is not None else [row[:3] for row in rows]


def facts(gain: Effect) -> Iterator[tuple[str, str]]:
    curves, later, noun = gain.curves, gain.expected, item(gain.curves)
    expected = float(later.values[later.observed].sum())
    sums = _sums(gain, [expected + gain.total, expected], gain.total_interval)
    measured, predicted = (_with_unit(each, curves) for each in sums)
    count = counted(int(np.count_nonzero(later.observed)), "value")
    yield "Measured", f"{measured} against {predicted} expected, over {count}"
    if gain.percent and not math.isclose(base := 100 * gain.total / gain.percent, expected):
        since = _with_unit(_sums(gain, [base], gain.total_interval)[0], curves)
        yield "Per cent", f"of the {since} expected from {label_text(gain.settings['at'])} on"
    yield "Average", f"{amount(gain.level_shift, curves.unit)} for each value"
    if missing := int(later.slots[-1] - later.slots[0] + 1 - len(later)):
        yield "Not counted", f"{counted(missing, noun)} of that time, missing or excluded"
    first, last = (label_text(gain.fitted.labels[row]) for row in (0, -1))
    fit = ""
    if gain.cv_rmse is not None and gain.nmbe is not None:
        fit = f"; CV(RMSE) {gain.cv_rmse:.1f}%, NMBE {round(gain.nmbe, 2) + 0.0:.2f}%"
    yield "Baseline", f"{counted(gain.index, noun)}, {first} to {last}{fit}"
    yield "Allowed for", "; ".join(gain.allowed_for) or "nothing: the baseline's mean is expected"


def effect_csv(gain: Effect) -> str:
    """A row for each curve, with its sums over the values that were measured."""
    curves, text = gain.curves, io.StringIO()
    measured, expected = (each * curves.observed.sum(axis=1) for each in mean_levels(gain))
    running = np.column_stack([gain.cumulative, *gain.cumulative_band]).tolist()
    writer = csv.writer(text, lineterminator="\n")
    sums = ("measured", "expected", "effect", "cumulative", "cumulative_low", "cumulative_high")
    writer.writerow(["label", "period", *sums])
    for row, pair in enumerate(np.column_stack([measured, expected]).tolist()):
        is_later = row >= gain.index
        cells = [pair[0] - pair[1], *running[row - gain.index]] if is_later else [""] * 4
        period = "later" if is_later else "baseline"
        writer.writerow([label_cell(curves.labels[row]), period, *pair, *cells])
    return text.getvalue()


def mean_levels(gain: Effect) -> tuple[Floats, Floats]:
    """Each curve's average where it was measured, and the same of what was expected."""
    seen, expected = gain.curves.observed, np.vstack([gain.fitted.values, gain.expected.values])
    counts = np.maximum(seen.sum(axis=1), 1)
    return (gain.curves.values * seen).sum(axis=1) / counts, (expected * seen).sum(axis=1) / counts


def _last_day(gain: Effect) -> object:
    spans = periods(gain.curves)
    return gain.curves.labels[-1] if spans is None else spans[1][-1].item()


def _name(curves: Curves, portion: Portion) -> str:
    if portion.columns is None:
        return str(portion.name)
    start, end = portion.columns
    return " to ".join(dict.fromkeys(position_name(curves, k) for k in (start, end - 1)))


def _sums(gain: Effect, numbers: Sequence[float], interval: Sequence[float]) -> list[str]:
    """To the digit that the interval's width allows, with thousands marked."""
    factor = summed(gain.curves)[0]
    numbers = [factor * number for number in numbers]
    if not 1e-6 < (width := factor * (interval[1] - interval[0])) < 1e15:
        return [f"{number:,.6g}" for number in numbers]
    digits = 1 - math.floor(math.log10(width / 5))
    return [f"{round(number, digits) + 0.0:,.{max(0, digits)}f}" for number in numbers]


def _interval(gain: Effect, interval: Sequence[float]) -> str:
    return " to ".join(_sums(gain, interval, interval))


def _percents(interval: Sequence[float]) -> str:
    return " to ".join(f"{limit_text(end, 1, '+')}%" for end in interval)


def _with_unit(text: str, curves: Curves) -> str:
    return f"{text} {unit}" if (unit := summed(curves)[1]) else text
