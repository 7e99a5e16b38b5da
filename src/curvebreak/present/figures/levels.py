"""The level against time, with its steps, its path or its background."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from curvebreak.analysis.results import Detection, Segmentation
from curvebreak.arrays import Floats, weighted
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError
from curvebreak.present.figures import style
from curvebreak.present.figures.courses import Course, course, level_name
from curvebreak.present.figures.findings import Findings, Result, findings, require
from curvebreak.present.figures.marks import finish
from curvebreak.present.figures.scales import Timeline, label_levels, label_values, timeline
from curvebreak.present.figures.style import Entries
from curvebreak.present.phrases import item
from curvebreak.present.positions import rate_span
from curvebreak.present.showing import aspect_of, has_shape
from curvebreak.present.sizes import size_and_span

_MUCH_FILLED = 0.1


def levels(source: Result | Curves, ax: Axes | None = None) -> Axes:
    """Each curve's average over time, with the level of each segment or the path of a drift.

    Any background is taken out, and an aspect such as the variance shows its own measure.
    A change of shape alone leaves the level as it was: look at ``departures`` for those.
    """
    shown, ax = findings(source), style.canvas(ax)
    parts = shown.parts(by_column=True) if shown.aspect.is_level else [shown]
    time, lanes, entries = timeline(shown.curves), style.lanes(ax, len(parts)), Entries()
    for part, lane in zip(parts, lanes, strict=True):
        drawn = course(part)
        entries += _points(lane, part, time, drawn.values) + _fit(lane, part, time, drawn)
        if shown.aspect.is_level:
            label_levels(lane.yaxis, part.curves, drawn.name)
        else:
            label_values(lane.yaxis, drawn.name, drawn.unit)
    return finish(ax, shown, time, entries, lanes)


def background(result: Result, ax: Axes | None = None) -> Axes:
    """Each curve's average as it was recorded, and what the background alone would have given.

    The line starts at the level before any change, so a change opens a gap between the two.
    """
    require(result, Detection, Segmentation)
    if result.background is None:
        raise CurvebreakError(
            "This result allowed for no background. Give trend, covariates or reference."
        )
    shown, ax = findings(result), style.canvas(ax)
    parts, time, entries = shown.parts(by_column=True), timeline(shown.curves), Entries()
    lanes, rows = style.lanes(ax, len(parts)), np.arange(len(shown.curves))
    for part, lane in zip(parts, lanes, strict=True):
        added = weighted(part.own(result.background.values), part.weights)
        entries += _points(lane, part, time, part.averages() + added, joined=False)
        expected = time.broken(rows, added + part.means[0] @ part.weights)
        smooth = np.abs(np.diff(added)).sum() < 6 * np.ptp(added)
        width = 2 if smooth else 1 if len(rows) <= 600 else 0.5
        (line,) = lane.plot(*expected, color=style.GREEN, lw=width, rasterized=len(rows) > 2000)
        entries.append((line, "Expected from the background" + " alone" * bool(shown.changes)))
        label_levels(lane.yaxis, part.curves, level_name(part))
    return finish(ax, shown, time, entries, lanes)


def title(result: Result) -> str:
    aspect = aspect_of(result)
    name = "level" if has_shape(result) else "series"
    name = f"The {name if aspect.is_level else aspect.name}"
    return name + (apart(result) or " over time")


def apart(result: Result) -> str:
    return ", less the background" if result.background else ""


def _points(
    ax: Axes, shown: Findings, time: Timeline, values: Floats, joined: bool = True
) -> Entries:
    data, count = shown.curves, len(values)
    if joined and count <= 400:
        ax.plot(*time.broken(np.arange(count), values), color=style.PALE, linewidth=0.8)
    size = float(np.clip(45 / math.sqrt(count), 1, 3.5))
    look: Any = {
        "color": style.GREY,
        "alpha": 1 if count <= 3000 else 0.4,
        "rasterized": count > 1000,
    }
    filled = np.zeros(count, dtype=bool)
    if data.has_holes:
        filled = data.observed.mean(axis=1) < 1 - _MUCH_FILLED
    ax.plot(time.places[~filled], values[~filled], "o", markersize=size, mew=0, **look)
    key: Any = {"ls": "none", "marker": "o", "ms": 3, "color": style.GREY}
    entries: Entries = [] if filled.all() else [(Line2D([], [], **key), f"One {item(data)}")]
    if filled.any():
        ax.plot(time.places[filled], values[filled], "o", ms=size, mew=0.6, mfc="white", **look)
        entries.append((Line2D([], [], mfc="white", mew=0.6, **key), "Over a tenth filled in"))
    if outliers := list(shown.outliers):
        (crosses,) = ax.plot(time.places[outliers], values[outliers], "x", color=style.ORANGE)
        entries.append((crosses, "Outlier"))
    return entries


def _fit(ax: Axes, shown: Findings, time: Timeline, drawn: Course) -> Entries:
    result, entries = shown.result, Entries()
    both = drawn.steps is not None and drawn.path is not None
    # A level line through a record that wanders would suggest that it stayed the same.
    if drawn.steps is not None and not (result and result.verdict == "unsteady"):
        edges = [time.limits[0], *time.between([c.index for c in shown.changes]), time.limits[1]]
        steps = ax.hlines(drawn.steps, edges[:-1], edges[1:], color=style.BLUE, lw=2.2, zorder=4)
        name = f"Segment {shown.centre}" if shown.changes else shown.centre.capitalize()
        entries.append((steps, "If abrupt" if both else name))
        if result and result.detectable:
            low, high = drawn.steps[0] + np.array([-0.5, 0.5]) * result.detectable
            band = ax.axhspan(low, high, color=style.BLUE, alpha=0.14, linewidth=0)
            size = style.literal(size_and_span(shown.curves, float(f"{result.detectable:.2g}"))[0])
            entries.append((band, f"Shift that would probably show, {size}"))
    if drawn.path is not None:
        places, path = (np.insert(a, drawn.jumps, np.nan) for a in (time.places, drawn.path))
        (line,) = ax.plot(places, path, color=style.ORANGE, linewidth=2.2, zorder=5)
        entries.append((line, "If gradual" if both else _path_name(shown)))
    return entries


def _line_name(shown: Findings, span: str, length: float) -> str:
    name = "Broken line" if shown.changes else "Straight line"
    pairs = [change.slopes for change in shown.changes if change.slopes]
    if shown.mixed or not 0 < len(pairs) <= 3:
        return name
    slopes = [pairs[0][0], *(after for _, after in pairs)]
    rates = ", ".join(f"{float(f'{slope * length:.2g}'):+g}" for slope in slopes)
    return style.literal(" ".join(filter(None, ["Rates", rates, shown.curves.unit, "per", span])))


def _path_name(shown: Findings) -> str:
    result = shown.result
    assert result and result.trend
    span, length = rate_span(result.curves)
    if shown.aspect.path:
        return _line_name(shown, span, length)
    low, high = result.trend.rate_interval
    if not shown.aspect.shifts_level or shown.mixed or result.background or low * high <= 0:
        return "Smooth path"
    rate = size_and_span(result.curves, result.trend.rate * length)[0]
    return style.literal(f"Smooth path, {'+' if low > 0 else '-'}{rate} per {span} on average")
