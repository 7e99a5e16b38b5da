"""When the discoveries of a screening changed: on a map, or along time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from curvebreak.analysis.results.screening import Screening
from curvebreak.arrays import Floats
from curvebreak.ingest.formats.places import axis_on_map
from curvebreak.present.figures import style
from curvebreak.present.screening_text import name_text, screening_verdict

_dates: Any = dates  # it has no type annotations
_NAMED = 25  # discoveries that have room for a line each
_DRIFT = style.PALETTE[1]
_DATED = {"step": (style.BLUE, "likeliest date"), "change": ("white", "date, if it was a step")}
_UNDATED = {
    "none": (style.PALE, "no change found"),
    "unsteady": (style.GREY, "too unsteady to tell"),
    "drift": (_DRIFT, "drift, with no date"),
}
_BOUNDS = ["earliest_after", "first_after", "latest_after"]


def overview(screening: Screening) -> Figure:
    figure = change_dates(screening, style.canvas(None)).get_figure(root=True)
    assert figure is not None
    figure.suptitle(style.wrapped(screening_verdict(screening), 80), fontsize="medium")
    return figure


def change_dates(screening: Screening, ax: Axes) -> Axes:
    """The dates of the discoveries: a map for a two-dimensional grid, else a timeline."""
    table, layout = screening.table, screening._layout
    dated = table[_has(table, *_DATED)]
    kind, places = _places(dated)
    if layout is not None and layout.ndim == 2 and min(layout.shape) > 1:
        _map(ax, table, layout, kind, places[:, 1])
    else:
        _timeline(ax, dated, table.index[_has(table, "drift")], kind, places)
    return ax


def _has(table: pd.DataFrame, *verdicts: str) -> Any:
    return table["verdict"].isin(verdicts).to_numpy()


def _places(found: pd.DataFrame) -> tuple[str, Floats]:
    """Each discovery's earliest, likeliest and latest date on one scale, and the scale's kind."""
    labels = found[_BOUNDS]
    if all(map(pd.api.types.is_numeric_dtype, labels.dtypes)):
        return "numbers", labels.to_numpy(np.float64)
    stamps = pd.to_datetime(labels.to_numpy().ravel(), format="ISO8601", errors="coerce", utc=True)
    if stamps.notna().all():
        return "dates", _dates.date2num(stamps.tz_localize(None).to_numpy()).reshape(-1, 3)
    return "indices", found[["interval_low", "index", "interval_high"]].to_numpy(np.float64)


def _mark(axis: Axis, kind: str) -> None:
    if kind == "dates":
        axis.set_major_locator(locator := _dates.AutoDateLocator(minticks=3, maxticks=8))
        axis.set_major_formatter(_dates.ConciseDateFormatter(locator))
    else:
        axis.set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))
    axis.set_label_text(_title(kind))


def _title(kind: str) -> str:
    return "Curves before the change" if kind == "indices" else "First curve after the change"


def _timeline(
    ax: Axes, dated: pd.DataFrame, drifts: "pd.Index[Any]", kind: str, places: Floats
) -> None:
    """A drift has no date, so it is named across its whole line, or only counted."""
    count = len(dated) + len(drifts)
    if not len(dated):
        words = f"{count:,} drifted gradually, with no date" if count else "No discoveries"
        ax.text(0.5, 0.5, words, ha="center", color=style.GREY, transform=ax.transAxes)
        ax.set_axis_off()
        return
    if count <= _NAMED:
        order = np.argsort(places[:, 1], kind="stable")[::-1]
        rows, (low, best, high) = len(drifts) + np.arange(len(dated)), places[order].T
        key: list[tuple[Any, str]] = []
        for verdict, (fill, words) in _DATED.items():
            if (chosen := _has(dated, verdict)[order]).any():
                dots = ax.plot(best[chosen], rows[chosen], "o", color=style.BLUE, ms=4, mfc=fill)
                key.append((dots[0], words))
        key.append((ax.hlines(rows, low, high, color=style.GREY), "confidence interval"))
        lines = [ax.axhline(row, color=_DRIFT, linestyle=":") for row in range(len(drifts))]
        labels = [style.literal(name_text(name), 30) for name in (*drifts, *dated.index[order])]
        ax.set_yticks(np.arange(count), labels, fontsize="small")
        ax.set_ylim(-0.7, count - 0.3)
        style.legend(ax, key + [(line, "drift, with no date") for line in lines[:1]])
    else:
        low, high = places[:, 1].min(), places[:, 1].max()
        step = np.ceil((high - low + 1) / 60)  # whole curves, or bars would differ by rounding
        edges = np.arange(low - 0.5, high + step, step).tolist()
        ax.hist(places[:, 1], edges, color=style.BLUE)
        ax.yaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True))
        ax.set_ylabel("Discoveries" + f" (less {len(drifts):,} drifts)" * bool(len(drifts)))
    margin = max(1, 0.05 * np.ptp(places))
    ax.set_xlim(places.min() - margin, places.max() + margin)
    _mark(ax.xaxis, kind)


def _map(ax: Axes, table: pd.DataFrame, layout: Any, kind: str, places: Floats) -> None:
    when = np.full(len(table), np.nan)
    when[_has(table, *_DATED)] = places
    up, across = layout.dims
    if str(up).lower().startswith(("lon", "x")):
        up, across = across, up
    cells = layout.copy(data=np.arange(len(table)).reshape(layout.shape)).transpose(up, across)
    if axis_on_map(across, cells[across]) == "longitude" and cells[across].dtype.kind in "fiu":
        cells = cells.assign_coords(
            {across: cells[across].copy(data=_unbroken(cells[across].values))}
        )
    cells = cells.sortby([dim for dim in (up, across) if cells[dim].dtype.kind in "fiu"])
    x, y = _positions(ax.xaxis, cells[across]), _positions(ax.yaxis, cells[up])
    key = []
    for verdict, (colour, words) in _UNDATED.items():
        if (chosen := _has(table, verdict)).any():
            flat = np.where(chosen, 0.0, np.nan)[cells]
            ax.pcolormesh(x, y, flat, cmap=ListedColormap([colour]), rasterized=True)
            key.append((Patch(color=colour), words))
    if len(places):
        limits = {"vmin": places.min() - 0.5, "vmax": places.max() + 0.5}
        mesh = ax.pcolormesh(x, y, when[cells], cmap=style.SEQUENTIAL, rasterized=True, **limits)
        bar = ax.figure.colorbar(mesh, ax=ax, label=_title(kind))
        _mark(bar.ax.yaxis, kind)
    if table["error"].notna().any():
        key.append((Patch(facecolor="white", edgecolor=style.GREY), "not tested"))
    style.legend(ax, key)


def _unbroken(longitudes: Floats) -> Floats:
    """Move the seam into the widest gap, so that a region across 0° or 180° stays whole."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered)
    if gaps.max() <= 1.5 * max(360 - np.ptp(ordered), np.median(gaps)):
        return longitudes
    beyond = longitudes > ordered[gaps.argmax()]
    return np.asarray(longitudes - 360 * beyond if ordered[0] >= 0 else longitudes + 360 * ~beyond)


def _positions(axis: Axis, coordinate: Any) -> Any:
    name = coordinate.attrs.get("long_name", coordinate.name)
    axis.set_label_text(style.axis_label(str(name), str(coordinate.attrs.get("units", ""))))
    if coordinate.dtype.kind in "fiu":
        return coordinate.to_numpy()
    shown = np.arange(len(coordinate))[:: 1 + len(coordinate) // 12]
    axis.set_ticks(shown, [style.literal(name_text(name), 16) for name in coordinate.values[shown]])
    return np.arange(len(coordinate))
