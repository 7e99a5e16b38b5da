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
_BOUNDS = ["earliest_after", "first_after", "latest_after"]


def overview(screening: Screening) -> Figure:
    figure = change_dates(screening, style.canvas(None)).get_figure(root=True)
    assert figure is not None
    figure.suptitle(style.wrapped(screening_verdict(screening), 80), fontsize="medium")
    return figure


def change_dates(screening: Screening, ax: Axes) -> Axes:
    """The dates of the discoveries: a map for a two-dimensional grid, else a timeline."""
    table, layout = screening.table, screening._layout
    kind, places = _places(table[table["rejected"]])
    if layout is not None and layout.ndim == 2 and min(layout.shape) > 1:
        _map(ax, table, layout, kind, places[:, 1])
    else:
        _timeline(ax, table.index[table["rejected"]], kind, places)
    return ax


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


def _timeline(ax: Axes, names: "pd.Index[Any]", kind: str, places: Floats) -> None:
    if not len(names):
        ax.text(0.5, 0.5, "No discoveries", ha="center", color=style.GREY, transform=ax.transAxes)
        ax.set_axis_off()
        return
    if len(names) <= _NAMED:
        order = np.argsort(places[:, 1], kind="stable")[::-1]
        rows, (low, best, high) = np.arange(len(names)), places[order].T
        interval = ax.hlines(rows, low, high, color=style.GREY)
        (dots,) = ax.plot(best, rows, "o", color=style.BLUE, markersize=4)
        labels = [style.literal(name_text(name), 30) for name in names[order]]
        ax.set_yticks(rows, labels, fontsize="small")
        ax.set_ylim(-0.7, len(names) - 0.3)
        style.legend(ax, [(dots, "likeliest date"), (interval, "confidence interval")])
    else:
        low, high = places[:, 1].min(), places[:, 1].max()
        step = np.ceil((high - low + 1) / 60)  # whole curves, or bars would differ by rounding
        edges = np.arange(low - 0.5, high + step, step).tolist()
        ax.hist(places[:, 1], edges, color=style.BLUE)
        ax.yaxis.set_major_locator(ticker.MaxNLocator("auto", integer=True))
        ax.set_ylabel("Discoveries")
    margin = max(1, 0.05 * np.ptp(places))
    ax.set_xlim(places.min() - margin, places.max() + margin)
    _mark(ax.xaxis, kind)


def _map(ax: Axes, table: pd.DataFrame, layout: Any, kind: str, places: Floats) -> None:
    when = np.full(len(table), np.nan)
    when[table["rejected"]] = places
    quiet = np.where(table["error"].isna() & ~table["rejected"], 0.0, np.nan)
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
    ax.pcolormesh(x, y, quiet[cells], cmap=ListedColormap([style.PALE]), rasterized=True)
    if len(places):
        limits = {"vmin": places.min() - 0.5, "vmax": places.max() + 0.5}
        mesh = ax.pcolormesh(x, y, when[cells], cmap=style.SEQUENTIAL, rasterized=True, **limits)
        bar = ax.figure.colorbar(mesh, ax=ax, label=_title(kind))
        _mark(bar.ax.yaxis, kind)
    key = [(Patch(color=style.PALE), "no change found")]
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
