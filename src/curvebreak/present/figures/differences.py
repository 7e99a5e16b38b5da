"""How the curves changed: along the curve, and in the basis."""

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.analysis.results.measured import own_name
from curvebreak.arrays import Floats
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError, whole_number
from curvebreak.present.figures import aspects, style
from curvebreak.present.figures.findings import Findings, Result, findings, require
from curvebreak.present.figures.scales import label_differences, label_positions, label_values
from curvebreak.present.figures.shapes import band, finish_lanes, is_joined, trace
from curvebreak.present.figures.style import Entries
from curvebreak.present.phrases import boundary, confidence, significant_changes
from curvebreak.present.positions import shift_words
from curvebreak.present.showing import (
    aspect_of,
    dated_changes,
    has_shape,
    mixed_units,
    on_a_drift,
    prominence,
    segment_before,
)


def difference(result: Result, ax: Axes | None = None, *, change: int | None = None) -> Axes:
    """The mean curve after a change less the mean before, with its bands and its projection.

    ``change`` is a position in ``result.changes``; the largest change by default. A best split
    that is not significant is drawn in grey, and says so. Of a drift, the default is the end of
    its path less the start. Of an aspect such as the variance, it shows that before and after.
    """
    chosen, ax = choose(result, change), style.canvas(ax)
    if aspects.can_draw(result, chosen):
        return aspects.draw(ax, result, chosen, identity(result, chosen)[1])
    whole = result.trend.difference if result.trend and result.verdict == "drift" else None
    whole = whole if change is None and "at" not in result.settings else None
    parts, entries = findings(result).parts(), Entries()
    lanes = style.lanes(ax, len(parts))
    for part, lane in zip(parts, lanes, strict=True):
        lane.axhline(0, color=style.GREY, linewidth=0.8)
        if whole is None:
            entries += _across(lane, part, result, chosen)
        else:
            line = trace(lane, part, whole, color=style.ORANGE)
            entries.append((line, "The drift, from the start of the record to its end"))
        name = "After − before" if whole is None else "End − start"
        name = own_name(part.curves) or "" if lanes[1:] else name
        label_differences(lane.yaxis, part.curves, name, name.replace(" − ", " ÷ "))
    return finish_lanes(ax, lanes, parts[-1].curves, entries)


def _across(ax: Axes, part: Findings, result: Result, change: Change) -> Entries:
    (colour, name), level = identity(result, change), confidence(result.settings["alpha"])
    smooth = change.smooth_band
    if not is_joined(part.curves) or smooth is None or np.array_equal(smooth, change.band):
        smooth = None
    rough = smooth is not None and len(change.difference) >= 100
    line = trace(ax, part, change.difference, color=colour, **({"alpha": 0.55} if rough else {}))
    area = band(ax, part, change.band, colour, 0.18 if smooth is None else 0.11)
    entries: Entries = [(line, name), (area, f"{level} simultaneous band")]
    if smooth is not None:
        entries.append((band(ax, part, smooth, colour, 0.35), "Smoothed"))
    if change.time_shift is not None and change.time_shift_interval:
        words, _ = shift_words(result.curves, change.time_shift, change.time_shift_interval)
        line = trace(ax, part, _by_shift(result, change), color=style.ORANGE, ls="--", lw=1.4)
        return [*entries, (line, style.literal(f"If it only came {words}"))]
    missed = np.abs(part.own(change.projection - change.difference)).max()
    # Beside a smooth band, the projection earns its place only where the basis fails the change.
    tolerance = 1e-6 if smooth is None else 0.25
    if missed > tolerance * np.abs(part.own(change.difference)).max() and not rough:
        line = trace(ax, part, change.projection, color=style.INK, ls="--", lw=1.2, mfc="none")
        entries.append((line, f"Projection on {len(change.coefficients)} basis functions"))
    return entries


def _by_shift(result: Result, change: Change) -> Floats:
    """The difference that the shift in time would make by itself."""
    number = segment_before(result, change)
    grid, shape = result.curves.grid, result.means[number : number + 2].mean(axis=0)
    period = np.ptp(grid) + np.diff(grid).mean() if result.curves.period else None
    half = (change.time_shift or 0) / 2
    after, before = (np.interp(grid + move, grid, shape, period=period) for move in (-half, half))
    return np.asarray(after - before)


def coefficients(result: Result, ax: Axes | None = None, *, change: int | None = None) -> Axes:
    """A change in the basis that the test used, with the share that each large term holds.

    ``change`` is as in ``difference``.
    """
    chosen, ax = choose(result, change), style.canvas(ax)
    data, basis, heights = result.curves, result.settings["basis"], chosen.coefficients
    colour, name = identity(result, chosen)
    terms = np.arange(len(heights))
    places: Any = terms + (basis == "bspline")
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(12, integer=True, min_n_ticks=1))
    entries: style.Entries
    if basis == "none" and len(terms) == len(data.grid):
        places = data.grid
        stems = ax.vlines(places, 0, heights, color=colour, rasterized=len(places) > 200)
        entries = [(stems, "Difference at each point")]
        label_positions(ax.xaxis, data)
    elif basis == "fourier" and len(terms) > 2 and not data.variables:
        places = (terms + 1) // 2 + np.where(terms % 2, -0.2, 0.2) * (terms > 0)
        level = ax.bar(places[:1], heights[:1], 0.5, color=style.INK)
        sines = ax.bar(places[1::2], heights[1::2], 0.34, color=colour, edgecolor=colour)
        cosines = ax.bar(places[2::2], heights[2::2], 0.34, color="white", edgecolor=colour)
        entries = [(level, "Level"), (sines, "Sine"), (cosines, "Cosine")]
        ax.set_xlabel(f"Cycles per {data.period or 'curve'}")
    else:
        entries = [(ax.bar(places, heights, 0.7, color=colour), "Term of the basis")]
        names = {"bspline": "B-spline, in order along the curve", "cosine": "Half-cycles per curve"}
        ax.set_xlabel(("" if data.variables else names.get(basis)) or "Term of the basis")
    if basis != "none" and chosen.size and not mixed_units(result):
        _write_shares(ax, places, heights, (heights / chosen.size) ** 2)
    ax.use_sticky_edges = False
    ax.margins(x=0.04, y=0.12)
    label_values(ax.yaxis, "Coefficient", None if mixed_units(result) else data.unit)
    style.legend(ax, entries, name)
    return ax


def _write_shares(ax: Axes, places: Floats, heights: Floats, shares: Floats) -> None:
    written: list[int] = []
    for term in np.argsort(-shares)[:4]:
        side = np.sign(heights[term])
        crowded = any(
            abs(places[term] - places[other]) < 0.07 * np.ptp(places)
            and side == np.sign(heights[other])
            for other in written
        )
        if shares[term] >= 0.05 and not crowded:
            written.append(int(term))
            ax.annotate(
                f"{shares[term]:.0%}",
                (places[term], heights[term]),
                xytext=(0, 7 * side),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize="small",
            )


def is_telling(result: Result) -> bool:
    """Whether ``difference`` has something to add to the level over time."""
    if not (significant_changes(result) or "at" in result.settings):
        return False
    if aspect_of(result).shifts_level:
        return has_shape(result)
    return aspects.is_telling(result, choose(result, None))


def choose(result: Result, number: int | None) -> Change:
    require(result, Detection, Segmentation)
    changes = (result.change,) if isinstance(result, Detection) else result.changes
    if not changes:
        raise CurvebreakError(
            "The segmentation has no change, so there is no difference to draw. "
            "Draw its curves, departures or levels."
        )
    if number is None:
        return max(dated_changes(result) or changes, key=lambda change: prominence(result, change))
    return changes[whole_number("change", number, 0, len(changes) - 1)]


def identity(result: Result, change: Change) -> tuple[str, str]:
    """A colour and a name that claim no more than the verdict does."""
    place = style.literal(boundary(change))
    if "at" in result.settings:
        name = f"Across {style.literal(label_text(change.first_after))}"
        found = significant_changes(result)
        return (style.BLUE, name) if found else (style.GREY, f"{name} (not significant)")
    if not significant_changes(result):
        return style.GREY, f"Best split, {place} (not significant)"
    if change not in dated_changes(result):
        return style.ORANGE, "One stage of the drift: later curves less earlier"
    if on_a_drift(result) and change.abrupt:
        return style.BLUE, f"The step alone, at {place}"
    return style.BLUE, f"If a step, at {place}" if result.gradual else f"Change at {place}"
