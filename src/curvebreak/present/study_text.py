"""Plans and simulation studies, in words and tables."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from curvebreak.present.layout import page
from curvebreak.present.text import _rows, table

if TYPE_CHECKING:
    from curvebreak.study.planning import Power
    from curvebreak.study.studies import Study

_PLACES = {
    "size": ("n", "p", "errors", "setting"),
    "power": ("errors", "setting", "directions", "snr"),
    "location": ("errors", "setting", "directions"),
    "multiple": ("errors", "setting", "directions"),
}
_QUESTIONS = {
    "size": "False alarms in records with no change.",
    "power": "Power against one change in the middle of 200 curves.",
    "location": "The dating of one change in the middle of 200 curves, at SNR 0.1.",
    "multiple": "The recovery of changes after curves 70 and 130 of 200, at SNR 0.1.",
}
_MEASURES = {  # the heading, and the decimals
    "rejection_rate": ("Share of records rejected at the 5% level", 3),
    "mae": ("Mean absolute error, in curves", 2),
    "rmse": ("Root mean squared error, in curves", 2),
    "true_to_estimated": ("Distance from true to estimated changes (200 if none is found)", 2),
    "estimated_to_true": ("Distance from estimated to true changes (200 if none is found)", 2),
    "found_none": ("Share of records in which no change is found", 2),
}


def power_text(plan: "Power") -> str:
    settings = plan.settings
    goal = f"for a power of {settings['target']:g}"
    chance = "over 99%" if plan.power > 0.99 else f"about {plan.power:.0%}"
    smallest = f"none: at this length no change of this shape is enough {goal}"
    if plan.smallest_scale is not None:
        smallest = f"{plan.smallest_scale:.3g} times this change, {goal} with {plan.n:,} curves"
    rows = [
        ("Needed", f"{plan.curves_needed:,} curves, {goal}"),
        ("Smallest", smallest),
        ("Best ridge", f"{plan.oracle_ridge:g} by power, {plan.drift_ridge:g} by signal"),
    ]
    if plan.null_space_share >= 0.005:
        rows.append(("No noise", f"in directions that hold {plan.null_space_share:.0%} of it"))
    used = (
        f"level {settings['alpha']:g}, change after {100 * settings['fraction']:g}% of the record, "
        f"{settings['n_resamples']:,} draws, seed {settings['seed']}"
    )
    rows += [("Settings", used), *(("Warning", warning) for warning in plan.warnings)]
    ridges = zip(plan.ridges, plan.ridge_powers, plan.lower_bounds, plan.signals, strict=True)
    cells = [
        [f"{ridge:g}", f"{power:.2f}", f"{bound:.2f}", f"{signal:.3g}"]
        for ridge, power, bound, signal in ridges
    ]
    verdict = f"With {plan.n:,} curves, RHT finds this change {chance} of the time."
    return page(verdict, [[["Ridge", "Asymptotic power", "Lower bound", "Signal"], *cells]], rows)


def study_text(study: "Study") -> str:
    settings = study.settings
    used = (
        f"{settings['replications']:,} paired replications a cell, "
        f"{settings['n_resamples']:,} draws a test, seed {settings['seed']}"
    )
    rows = [
        ("Brackets", "hold Monte Carlo standard errors"),
        ("Noise", "settings 1, 2 and 3 have finite rank, fast decay and slow decay"),
        *(("Note", note) for note in _notes(study)),
        ("Settings", used),
        *(("Warning", warning) for warning in study.warnings),
    ]
    return "\n".join([_QUESTIONS[study.name], "", *_tables(study), *_rows(rows)])


def _tables(study: "Study") -> Iterator[str]:
    places = _PLACES[study.name]
    measures: dict[str, dict[Any, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in study.rows:
        decimals = _MEASURES[row["measure"]][1]
        figure = f"{row['value']:.{decimals}f} ({row['standard_error']:.{decimals}f})"
        measures[row["measure"]][tuple(str(row[name]) for name in places)].append(figure)
    for measure, cells in measures.items():
        body = [[*place, *figures] for place, figures in cells.items()]
        yield _MEASURES[measure][0]
        yield from table([[*places, *study.settings["methods"]], *body])
        yield ""


def _notes(study: "Study") -> Iterator[str]:
    if any(row["size_corrected"] for row in study.rows):
        yield "Under FAR errors, bghk takes its critical value from change-free records."
    if study.name == "multiple":
        yield (
            "rht and adaptive search many intervals, while ars, bghk and sn use binary "
            "segmentation, which a temporary change often defeats. The tables compare searches as "
            "much as tests."
        )
