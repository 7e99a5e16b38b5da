"""Power curves, and the figures of simulation studies."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from curvebreak.present.figures import style
from curvebreak.present.figures.findings import require
from curvebreak.study.designs import ALPHA
from curvebreak.study.planning import Power
from curvebreak.study.studies import Study

Rows = Sequence[Mapping[str, Any]]
_MEASURES = {
    "rejection_rate": "Share of records rejected",
    "mae": "Mean absolute error (curves)",
    "rmse": "Root mean squared error (curves)",
    "true_to_estimated": "True to estimated (curves)",
    "estimated_to_true": "Estimated to true (curves)",
    "found_none": "Share with no change found",
}


def power(plan: Power, ax: Axes | None = None) -> Axes:
    """Power against the length of the record, by the theory, with the planned length marked.

    The marks are the plan's own answers, so they lie off the curve where it corrected the theory.
    """
    require(plan, Power)
    ax, curve, target = style.canvas(ax), plan.curve, plan.settings["target"]
    # Past the last length the power stays where it is, at all but 1.
    reach = 1.15 * max(plan.n, plan.curves_needed, curve.counts[np.argmax(curve.powers > 0.98)])
    counts = np.append(curve.counts, max(reach, curve.counts[-1]))
    columns = np.column_stack([curve.powers, curve.ridge_powers])
    combined, *each = np.vstack([columns, columns[-1]]).T
    entries: style.Entries = [(ax.plot(counts, combined, c=style.INK, lw=2)[0], "RHT, in theory")]
    for ridge, powers, colour in zip(
        plan.ridges, each, style.ordered_colours(len(each)), strict=True
    ):
        entries.append((ax.plot(counts, powers, color=colour, lw=0.9)[0], f"Ridge {ridge:g}"))
    ax.axhline(target, color=style.GREY, linestyle="--", linewidth=0.9)
    (needed,) = ax.plot(plan.curves_needed, target, "s", color=style.ORANGE, mec="white", ms=8)
    entries.append((needed, f"Needed for {target:.0%}: {plan.curves_needed:,}"))
    if plan.n != plan.curves_needed:
        (planned,) = ax.plot(plan.n, plan.power, "o", color=style.BLUE, mec="white", ms=8)
        entries.append((planned, f"Planned: {plan.n:,}"))
    ax.set(xlim=(0, reach), ylim=(0, 1.03), xlabel="Curves in the record", ylabel="Power")
    style.legend(ax, entries)
    return ax


def study_sheet(study: Study) -> Figure:
    """Power curves for every design, or else a panel for each measure."""
    panels = _panels(study)
    columns = min(3, len(panels))
    lines = -(-len(panels) // columns)
    height = 2.4 * lines if study.name == "power" else 0.3 * len(_grouped(panels[0], _cell))
    figure = style.new_figure((3.2 * columns + 2.4 * (study.name != "power"), height + 1.2))
    axes = figure.subplots(lines, columns, sharey=True, squeeze=False)
    for ax, rows in zip(axes.flat, panels, strict=True):
        entries = _draw_panel(study, rows, ax)
        ax.label_outer()
    handles, names = zip(*entries, strict=True)
    figure.legend(handles, names, loc="outside upper center", ncols=len(names), frameon=False)
    count = study.settings["replications"]
    note = f"Bars are two standard errors, from {count:,} replications."
    figure.supxlabel(note, fontsize="small")
    return figure


def study_panel(study: Study, ax: Axes) -> Axes:
    handles, names = zip(*_draw_panel(study, _panels(study)[0], ax), strict=True)
    ax.legend(handles, names, frameon=False, fontsize="small")
    return ax


def _panels(study: Study) -> list[Rows]:
    if study.name != "power":
        return list(_grouped(study.rows, lambda row: row["measure"]).values())
    designs = _grouped(study.rows, lambda row: (row["errors"], row["directions"], row["setting"]))
    return [designs[key] for key in sorted(designs, key=lambda key: (key[0] != "IID", key))]


def _draw_panel(study: Study, rows: Rows, ax: Axes) -> style.Entries:
    ax, measure, entries = style.canvas(ax), rows[0]["measure"], style.Entries()
    cells, by_method = list(_grouped(rows, _cell)), _grouped(rows, lambda row: row["method"])
    for number, (method, own) in enumerate(by_method.items()):
        values = [row["value"] for row in own]
        margins = [2 * row["standard_error"] for row in own]
        look: dict[str, Any] = {**style.series_look(number), "markersize": 3.5, "elinewidth": 0.6}
        if study.name == "power":
            drawn = ax.errorbar([row["snr"] for row in own], values, margins, lw=1, **look)
        else:
            offset = 0.7 * ((number + 0.5) / len(by_method) - 0.5)
            places = [cells.index(_cell(row)) + offset for row in own]
            drawn = ax.errorbar(values, places, xerr=margins, linestyle="none", **look)
        entries.append((drawn[0], method))
    if study.name == "power":
        ax.axhline(ALPHA, color=style.GREY, linestyle="--", linewidth=0.8)
        ax.set(ylim=(0, 1.03), xlabel="Signal-to-noise ratio", ylabel="Power")
        ax.xaxis.set_major_locator(ticker.MaxNLocator(4))
        ax.set_title(cells[0], fontsize="small")
        return entries
    for stripe in range(0, len(cells), 2):
        ax.axhspan(stripe - 0.5, stripe + 0.5, color=style.PALE, alpha=0.25, linewidth=0)
    if study.name == "size":
        ax.axvline(ALPHA, color=style.INK, linestyle="--", linewidth=0.8)
    elif measure != "found_none":  # a miss costs 200 curves, and a hit next to none
        ax.set_xscale("symlog", linthresh=1, linscale=0.5)
        ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        ax.set_xlim(left=-0.1)
    if ax.get_xscale() == "linear":
        most = min(1.03, ax.get_xlim()[1])
        ax.set_xlim(-0.03 * most, most)
    ax.set_yticks(range(len(cells)), cells, fontsize="small")
    ax.set(ylim=(len(cells) - 0.5, -0.5), xlabel=_MEASURES[measure])
    return entries


def _cell(row: Mapping[str, Any]) -> str:
    noise = f"{row['errors']}, setting {row['setting']}"
    if row["snr"] or row["directions"]:
        return f"{noise}, {row['directions']} directions"
    return f"{noise}, n = {row['n']}, p = {row['p']}"


def _grouped(rows: Iterable[Mapping[str, Any]], key: Any) -> dict[Any, Rows]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return dict(groups)
