"""Write curves as a clean table, one curve a row, which reads back as the same curves."""

import csv
import datetime as dt
from numbers import Real

from curvebreak.curves import Curves, label_text
from curvebreak.files import PathLike, atomic, spreadsheet_text


def write_csv(curves: Curves, path: PathLike) -> None:
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(cell_text, heading(curves)))
        for label, row in zip(curves.labels, curves.values, strict=True):
            writer.writerow([cell_text(label), *row.tolist()])


def heading(curves: Curves) -> list[object]:
    return [_corner(curves), *(curves.grid_labels or curves.grid.tolist())]


def _corner(curves: Curves) -> str:
    if isinstance(curves.labels[0], dt.date):
        return "date"
    return "year" if curves.period == "year" else "label"


def cell_text(label: object) -> str:
    return label_text(label) if isinstance(label, Real) else spreadsheet_text(label_text(label))
