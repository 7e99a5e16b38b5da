"""Known curves, written in random dialects and layouts, must come back unchanged."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from ingest.known_curves import MONTHS, known, read_text

DATE_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d", "%d-%b-%Y", "%Y/%m/%d"]

dialects = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t| "),
        "decimal": st.sampled_from(".,"),
        "grouped": st.booleans(),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "line_end": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        "title": st.sampled_from(["", "Relevés de 1990 à 2020\n\n", "# station 12, 3 m\n#\n"]),
        "footer": st.sampled_from(["", "\n\n", "\nSource: the office, 2024\n"]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "saved_index": st.booleans(),
        "order": st.sampled_from(["forward", "backward", "shuffled"]),
        "zipped": st.booleans(),
    }
)


def written(header, body, dialect):
    def cell(item):
        if not isinstance(item, float):
            return item
        text = format(item, ",.1f" if dialect["grouped"] else ".1f")
        return text.translate(str.maketrans(",.", ".,")) if dialect["decimal"] == "," else text

    order = {
        "forward": range(len(body)),
        "backward": reversed(range(len(body))),
        "shuffled": np.random.default_rng(1).permutation(len(body)),
    }[dialect["order"]]
    table = [[dialect["case"](str(name)) for name in header], *(map(cell, body[n]) for n in order)]
    if dialect["saved_index"]:
        table = [[number - 1 if number else "", *row] for number, row in enumerate(table)]
    file = io.StringIO()
    style = {name: dialect[name] for name in ("delimiter", "quoting")}
    csv.writer(file, lineterminator="\n", **style).writerows(table)
    text = dialect["title"] + file.getvalue() + dialect["footer"]
    content = text.replace("\n", dialect["line_end"]).encode(dialect["encoding"])
    return gzip.compress(content) if dialect["zipped"] else content


def monthly_table(layout, years, values):
    if layout in ("names", "numbers"):
        header = ["Year", *(MONTHS if layout == "names" else range(1, 13))]
        return header, [[year, *row] for year, row in zip(years, values, strict=True)]
    if layout == "columns":
        return ["Month", *years], [
            [month, *(row[n] for row in values)] for n, month in enumerate(MONTHS)
        ]
    cells = [(y, m, v) for y, row in zip(years, values, strict=True) for m, v in enumerate(row, 1)]
    if layout == "parts":
        return ["Year", "Month", "Flow"], cells
    return ["Date", "Flow"], [(f"{year}-{month:02}-15", value) for year, month, value in cells]


@settings(max_examples=150)
@given(
    dialects,
    st.sampled_from(["names", "numbers", "columns", "parts", "stamps"]),
    st.integers(4, 12),
    st.sampled_from([-15, 0, 985]),
)
def test_monthly_curves(dialect, layout, count, offset):
    years, values = list(range(1995, 1995 + count)), np.round(known(count, 12, count) + offset, 1)
    curves = read_text(written(*monthly_table(layout, years, values.tolist()), dialect))
    np.testing.assert_array_equal(curves.values, values)
    assert (list(curves.labels), curves.grid.tolist()) == (years, list(range(1, 13)))
    assert curves.warnings == ()


@settings(max_examples=60)
@given(
    dialects, st.sampled_from(DATE_FORMATS), st.sampled_from(["stamps", "clock", "hour", "rows"])
)
def test_hourly_curves(dialect, date_format, layout):
    days, values = pd.date_range("2020-02-25", periods=9), known(9, 24)
    table = list(zip(days.strftime(date_format), values.tolist(), strict=True))
    cells = [(day, hour, value) for day, row in table for hour, value in enumerate(row)]
    header, body = {
        "stamps": (["Time", "Load"], [(f"{d} {h:02}:00", v) for d, h, v in cells]),
        "clock": (["Date", "Time", "Load"], [(d, f"{h}:00", v) for d, h, v in cells]),
        "hour": (["Date", "Hour", "Load"], [(d, h + 1, v) for d, h, v in cells]),
        "rows": (["Date", *range(24)], [(day, *row) for day, row in table]),
    }[layout]
    curves = read_text(written(header, body, dialect))
    np.testing.assert_array_equal(curves.values, values)
    assert list(curves.labels) == list(days.date)
