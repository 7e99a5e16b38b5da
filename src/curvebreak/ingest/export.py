"""Write curves as a clean table, one curve a row, which reads back as the same curves."""

import csv
import datetime as dt
from numbers import Real

from curvebreak.curves import Curves, label_text
from curvebreak.files import PathLike, atomic, spreadsheet_text


def write_csv(curves: Curves, path: PathLike) -> None:
    positions = curves.grid_labels or curves.grid.tolist()
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([_corner(curves), *map(_cell, positions)])
        for label, row in zip(curves.labels, curves.values, strict=True):
            writer.writerow([_cell(label), *row.tolist()])


def _corner(curves: Curves) -> str:
    if isinstance(curves.labels[0], dt.date):
        return "date"
    return "year" if curves.period == "year" else "label"


def _cell(label: object) -> str:
    return label_text(label) if isinstance(label, Real) else spreadsheet_text(label_text(label))
