"""Dates on a time axis: changes with their intervals, a date that was given, near misses."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import Bbox, TransformedBbox, offset_copy

from curvebreak.analysis.results import Detection
from curvebreak.analysis.results.change import Candidate
from curvebreak.curves import label_text
from curvebreak.present.dates import when
from curvebreak.present.episode_text import episodes_of
from curvebreak.present.figures import style
from curvebreak.present.figures.findings import Findings, Result
from curvebreak.present.figures.scales import Timeline
from curvebreak.present.figures.style import Entries
from curvebreak.present.phrases import confidence, pvalue_text
from curvebreak.present.showing import near_misses

_FEW_CHANGES = 10
_LONGEST_SPLIT, _LONGEST_DATE = 16, 26  # characters that the key has room for
_ROW = 5  # points between rows of intervals
_BAR: dict[str, Any] = {"color": style.INK, "linewidth": 1.1, "marker": "o", "markersize": 3.5}
_NEAR: dict[str, Any] = {"color": style.GREY, "ls": "none", "marker": "v", "ms": 5, "mfc": "white"}
_UNSURE = (0, (4, 2))


def finish(
    ax: Axes, shown: Findings, time: Timeline, entries: Entries, lanes: Sequence[Axes] = ()
) -> Axes:
    """Mark the dates, and write the time axis and the key."""
    lanes, result, rows = lanes or [ax], shown.result, 0
    if isinstance(result, Detection) and "at" in result.settings:
        entries = [*entries, _given_date(lanes, result, time)]
    elif result:
        # Intervals go above the axes, where they hide no data, and in two rows if any would meet.
        pairs = pairwise(shown.changes)
        rows = bool(shown.changes) + any(a.interval[1] >= b.interval[0] for a, b in pairs)
        entries = [*entries, *_changes(lanes, shown, result, time, rows)]
        entries += _episodes(lanes, result, time)
        if near := near_misses(result):
            entries, rows = [*entries, _nearly(lanes[0], near, time, rows)], rows + 1
    for lane in lanes:
        lane.set_xlim(*time.limits)
    time.label(lanes[-1].xaxis)
    style.legend(ax, entries, lift=_ROW * rows + 2 * bool(rows))
    return ax


def _given_date(lanes: Sequence[Axes], result: Detection, time: Timeline) -> tuple[Any, str]:
    place, date = time.start_of(result.change.index), label_text(result.change.first_after)
    dashes = "-" if result.rejected and result.verdict != "drift" else ":"
    for lane in lanes:
        lane.axvline(place, color=style.INK, zorder=1.5, linestyle=dashes, **style.halo(1.1))
    return Line2D([], [], color=style.INK, ls=dashes), f"Date tested, {style.literal(date)}"


def _changes(
    lanes: Sequence[Axes], shown: Findings, result: Result, time: Timeline, rows: int
) -> Entries:
    changes = shown.changes
    stroke = {"linewidth": 0.4} if len(changes) > _FEW_CHANGES else style.halo(1.1)
    judged = result.gradual is not None or any(change.abrupt for change in changes)
    unsure = [judged and not change.abrupt for change in changes]
    for number, change in enumerate(changes):
        low, place, high = time.between([change.interval[0], change.index, change.interval[1]])
        dashes = _UNSURE if unsure[number] else "-"
        for lane in lanes:  # over cells, and under lines
            lane.axvline(place, color=style.INK, zorder=1.5, linestyle=dashes, **stroke)
        _above(lanes[0], [low, place, high], number % rows, markevery=[1], **_BAR)
    if not changes:
        return []
    date, level = (
        style.literal(when(result.curves, changes[0])),
        confidence(result.settings["alpha"]),
    )
    name = "If a step," if all(unsure) else "Change"
    fits = len(date) <= (_LONGEST_SPLIT if "|" in date else _LONGEST_DATE)
    name = f"{name} {date}" if len(changes) == 1 and fits else name.rstrip(",")
    entries: Entries = [(Line2D([], [], **_BAR), f"{name}, {level} interval")]
    if any(unsure) and not all(unsure):
        entries.append((Line2D([], [], color=style.INK, ls=_UNSURE, lw=1.1), "May be gradual"))
    return entries


def _episodes(lanes: Sequence[Axes], result: Result, time: Timeline) -> Entries:
    shade: dict[str, Any] = {"color": style.ORANGE, "alpha": 0.15, "linewidth": 0}
    for episode in episodes_of(result):
        end = time.between(episode.end) if episode.end else time.limits[1]
        for lane in lanes:
            lane.axvspan(time.between(episode.start), end, zorder=0.5, **shade)
    return [(Patch(**shade), "Episode")] if episodes_of(result) else []


def _nearly(ax: Axes, near: Sequence[Candidate], time: Timeline, row: int) -> tuple[Any, str]:
    _above(ax, time.between([split.index for split in near]), row, **_NEAR)
    chance = f"p {'=' if len(near) == 1 else '≥'} {pvalue_text(min(one.pvalue for one in near))}"
    return Line2D([], [], **_NEAR), f"Near miss, not significant ({chance})"


def _above(ax: Axes, places: Sequence[float], row: int, **look: Any) -> None:
    height = _ROW * (1 + row)
    raised = offset_copy(ax.get_xaxis_transform(), ax.figure.figure, y=height, units="points")
    line = Line2D(places, [1] * len(places), transform=raised, **look)
    ax.add_artist(line).set_clip_box(TransformedBbox(Bbox.from_extents(0, 1, 1, 2), ax.transAxes))
