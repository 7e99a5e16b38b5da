"""A known record, written in a random layout with random quirks, reads back the same."""

import random
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from ingest.known_curves import MONTHS, known, read_text

import curvebreak as cb

PREAMBLES = [
    [],
    ["Station 4711, opened 1890"],
    ["# Values of the year 2020 and before", "#"],
    ["Name{s}SOMEONE", "Height{s}553", ""],
    ["Datum:", "1970-01-01{s}210", "Name:{s}SOMEONE", "Accuracy:{s}good", "# -1 = no reading"],
]
FOOTERS = [[], [""], ["Source: an office, 2021"], ["", "* estimated", "p provisional"]]
STAMPS = [
    "%Y-%m-%dT%H:%M",
    "%d.%m.%Y %H:%M",
    "%Y%m%d%H%M",
    "%d %b %Y %I:%M %p",
    "%G-W%V-%u{s}%H:%M",
]
STAMPS += ["%Y-%m-%d{s}%H.%M.%S", "%Y{s}%m{s}%d{s}%H", "%Y/%m/%d{s}%H%MZ"]


def written(seed):
    """The text, and the values that it holds."""
    chance = random.Random(seed)
    separator = chance.choice(",;\t| ")
    is_yearly = chance.random() < 0.6
    values = known(chance.randint(14, 20), 12 if is_yearly else 24, seed)
    flag = chance.choice(["", "", "*", " p", "E", " Provisional"])
    decimal = chance.choice(".," if separator in ";\t" else ".")
    cells = [
        [str(value).replace(".", decimal) + flag * (chance.random() < 0.1) for value in row]
        for row in values
    ]
    header, body = (yearly if is_yearly else daily)(cells, chance, separator)
    if chance.random() < 0.3:
        body.reverse()
    quote = '"{}"' if separator != " " and chance.random() < 0.2 else "{}"
    table = [separator.join(map(quote.format, row)) for row in (header, *body)]
    if chance.random() < 0.15:
        table[0] = chance.choice(",; ").join(header)
    elif separator in ",;" and chance.random() < 0.15:
        table = [line.replace(separator, separator + "\t") for line in table]
    if chance.random() < 0.2:
        table.insert(len(table) // 2, "# sensor cleaned")
    text = [*chance.choice(PREAMBLES), *table, *chance.choice(FOOTERS), ""]
    content = chance.choice(["\n", "\r\n"]).join(text).replace("{s}", separator)
    return content.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16"])), values


def yearly(cells, chance, _):
    years = range(1990, 1990 + len(cells))
    every = [(y, m, v) for y, row in zip(years, cells, strict=True) for m, v in enumerate(row, 1)]
    return chance.choice(
        [
            (["year", *MONTHS], [[y, *row] for y, row in zip(years, cells, strict=True)]),
            (["year", "month", "flow"], [list(row) for row in every]),
            (["site", "date", "flow"], [["007", f"{y}-{m:02}", v] for y, m, v in every]),
            (["time", "flow"], [[f"{y + (m - 0.5) / 12:.4f}", v] for y, m, v in every]),
        ]
    )


def daily(cells, chance, separator):
    days = pd.date_range("2020-12-20", periods=len(cells))
    if chance.random() < 0.3:
        header = ["date", *(f"{hour:02}:00" for hour in range(24))]
        return header, [[f"{day:%F}", *row] for day, row in zip(days, cells, strict=True)]
    stamp = chance.choice([each for each in STAMPS if separator != " " or " " not in each])
    names = {0: ["time"], 1: ["date", "time"], 3: ["year", "month", "day", "hour"]}
    times = pd.date_range(days[0], periods=24 * len(days), freq="h").strftime(stamp)
    pairs = zip(times, np.ravel(cells), strict=True)
    return [*names[stamp.count("{s}")], "load"], [[*t.split("{s}"), v] for t, v in pairs]


@pytest.mark.parametrize("seed", range(60))
def test_reads_back_the_same(seed):
    content, values = written(seed)
    curves = read_text(content)
    np.testing.assert_array_equal(curves.values, values)
    assert "SOMEONE" not in repr((curves.notes, curves.warnings, curves.name))


@pytest.mark.parametrize("seed", range(20))
def test_reads_back_the_same_from_several_files_or_json(seed, tmp_path):
    chance = random.Random(seed)
    values = known(chance.randint(14, 20), 24, seed)
    times = pd.date_range("2020-12-20", periods=values.size, freq="h")
    table = pd.DataFrame({"time": times, "load": values.ravel()})
    cuts = [0, *sorted(chance.sample(range(30, values.size - 30, 30), 3)), values.size]
    for number, (start, stop) in enumerate(pairwise(cuts), 8):
        part, path = table[start : stop + chance.randint(0, 1)], tmp_path / f"part{number}"
        part = part[chance.sample([*table], 2)]
        if chance.random() < 0.5:
            part.to_csv(path, sep=chance.choice(",;\t"), index=False)
        elif chance.random() < 0.7:
            part.to_json(path, orient="records", lines=chance.random() < 0.5, date_format="iso")
        else:
            part.to_stata(path, write_index=False)
    np.testing.assert_array_equal(cb.read(tmp_path).values, values)


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 6)):
        at = chance.randrange(len(content) + 1) // chance.choice([1, 1, 20])
        pieces = [
            b"",
            b'"',
            b"\n",
            b",",
            b" ",
            b"-",
            b"9" * 25,
            b"1e999",
            b"NA",
            b"\xff",
            b"#",
            b"\\",
        ]
        content[at : at + chance.choice([0, 1, 1, 9, 300, 10_000])] = chance.choice(pieces)
    return bytes(content)


@pytest.mark.parametrize("seed", range(30))
def test_a_damaged_file_gives_finite_curves_or_a_refusal(seed):
    try:
        curves = read_text(damaged(written(seed)[0], random.Random(seed)))
    except cb.CurvebreakError as refusal:
        message = str(refusal)
    else:
        assert np.isfinite(curves.values).all()
        return
    assert len(message.split()) > 5
