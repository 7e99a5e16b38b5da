"""Input that is broken, or could be read in two ways, gets its cause, place and remedy."""

import pickle

import numpy as np
import pandas as pd
import pytest
from ingest.known_curves import (
    DAILY,
    HOURLY,
    MONTHLY,
    YEARS,
    daily,
    hourly,
    known,
    lines,
    monthly,
    read_text,
    rows,
    wide,
)

import curvebreak as cb

LONG = "date,flow\n" + lines(daily(), "{t:%Y-%m-%d},{v}")
FIRSTS = "date,flow\n" + lines(monthly(), "{t:%d/%m/%Y},{v}")
TWO_STATIONS = (
    "date,station,flow\n"
    + lines(daily(), "{t:%Y-%m-%d},north,{v}")
    + lines(daily() + 1, "{t:%Y-%m-%d},south,{v}")
)
TWO_VALUES = "date,low,high\n" + lines(daily(), "{t:%Y-%m-%d},{t.day}.5,{v}")
THOUSANDS = "year\t1\t2\t3\n" + rows(YEARS, MONTHLY[:, :3], "\t", "{:.3f}").replace(".", ",")
EITHER_WAY = "u,a,b,c\n" + rows(np.linspace(0.1, 2, 20).round(2), known(20, 3))


def with_line(text, number, line):
    parts = text.split("\n")
    parts[number - 1] = line
    return "\n".join(parts)


CASES = {
    "empty": ("", "is empty"),
    "blank": (" \n\n", "empty"),
    "header alone": ("date,flow\n", "no rows of numbers"),
    "binary": (np.random.default_rng(0).bytes(4000), "binary"),
    "pickle": (pickle.dumps([1.5] * 50), "binary"),
    "web page": ("<!DOCTYPE html><p>404</p>", "web page"),
    "cut off in a row": (wide()[:-20], "middle of line 9"),
    "cut off in a date": (LONG[:-9], "middle of line 1097"),
    "cut off in UTF-16": (wide().encode("utf-16")[:-1], "cut off"),
    "open quote": (with_line(LONG, 500, '2000-05-13,"4'), "line 500 is not closed"),
    "a word first": (with_line(LONG, 2, "1999-01-01,ice"), "'ice' on line 2, column 'flow'.*--na"),
    "a word later": (with_line(LONG, 700, "2000-11-29,ice"), "'ice' on line 700"),
    "infinity": (with_line(LONG, 9, "1999-01-08,inf"), "line 9.*infinite"),
    "no such day": (with_line(LONG, 60, "1999-02-30,4"), "'1999-02-30' on line 60"),
    "no date": (with_line(LONG, 60, "soon,4"), "'soon' on line 60.*not a date"),
    "a cell too many": (with_line(LONG, 5, "1999-01-04,4,5"), "Line 5 has more cells"),
    "a cell too many first": (with_line(LONG, 2, "1999-01-01,4,5"), "Line 2 has more cells"),
    "day or month first": (FIRSTS, "--date-order dmy or --date-order mdy"),
    "decimal or thousands": (THOUSANDS, "line 2.*--decimal"),
    "two value columns": (TWO_VALUES, "--value: 'low', 'high'"),
    "numbered sensors": ("date,s1,s2,s3\n" + lines(daily(), "{t:%F},{v},{v},{v}"), "--value"),
    "two stations": (TWO_STATIONS, "several series.*--where 'station=north'"),
    "hours without times": ("date,load\n" + lines(hourly(), "{t:%F},{v}"), "different values"),
    "a year twice": (wide() + rows([2001], MONTHLY[:1]), "labelled '2001'"),
    "two tables": (wide() + "\nMinimum\n" + wide(), "'Minimum' on line 11"),
    "many numbered gauges": (
        rows(["date"], [[f"gauge{n}" for n in range(24)]]) + rows(daily().index[:40].date, HOURLY),
        "--value",
    ),
    "hours down, numbers across": (
        rows(["hour"], [range(40)]) + rows(range(24), HOURLY.T),
        "--layout",
    ),
    "a month twice": (wide().replace("Feb", "Jan"), "position 1 occurs twice"),
    "months with no names": ("year,v\n" + lines(monthly(), "{t.year},{v}"), "--period 12"),
    "a cycle with no times": (lines(hourly(), "{v}"), "every 24 rows.*--period 24"),
    "rows or columns": (EITHER_WAY, "--layout columns"),
    "a mistyped year": (
        "t,v\n"
        + "".join(f"2020-01-01 00:00:{s:02},{s}\n" for s in range(60))
        + "9020-01-01 00:01:00,1\n",
        "to 9020-01-01.*limit is 100,000,000.*--to",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_refused(case):
    text, message = CASES[case]
    with pytest.raises(cb.CurvebreakError, match=message):
        read_text(text)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (FIRSTS, {"date_order": "dmy"}, MONTHLY),
        (THOUSANDS, {"decimal": ","}, MONTHLY[:, :3]),
        (THOUSANDS, {"decimal": "."}, np.round(1000 * MONTHLY[:, :3])),
        (TWO_VALUES, {"value": " HIGH"}, DAILY),
        (TWO_VALUES, {"value": 3}, DAILY),
        (TWO_STATIONS, {"where": {"station": "south"}}, DAILY + 1),
        (EITHER_WAY, {"layout": "columns"}, known(20, 3).T),
        ("\n".join(map(str, HOURLY.ravel())), {"period": 24}, HOURLY),
        (
            "1,2,3,4\n" + rows(MONTHLY[:, 0], MONTHLY[:, 1:4]),
            {"header": 0},
            np.vstack([[1, 2, 3, 4], MONTHLY[:, :4]]),
        ),
    ],
    ids=lambda given: str(given) if isinstance(given, dict) else "",
)
def test_the_remedy_works(text, options, expected):
    np.testing.assert_array_equal(read_text(text, **options).values, expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"value": "rain"}, "no column 'rain'.*'date', 'flow'"),
        ({"value": "date"}, "not a number"),
        ({"time": "flow"}, "no column of numbers"),
        ({"period": "month"}, "year, week, day"),
        ({"period": "day"}, "one value every day"),
        ({"start": "Smarch"}, "such as October"),
        ({"timezone": "Mars/Olympus"}, "not a known zone"),
        ({"since": "last year"}, "1990-06-30"),
        ({"since": 2050}, "runs from 1999-01-01 to 2001-12-31"),
        ({"max_gap": -1}, "at least 0"),
        ({"encoding": "klingon"}, "not known"),
        ({"adjust": "lunar"}, "weekday, annual"),
        ({"adjust": "annual", "period": "year"}, "labelled by dates"),
        ({"where": {"flow": "x"}}, "No row has 'x'"),
        ({"sheet": "Data"}, "no sheets"),
    ],
    ids=str,
)
def test_bad_options(options, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        read_text(LONG, **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (LONG[:-3], "may be cut off"),
        (with_line(wide(), 4, "2001" + ",15.0" * 11), "fewer cells.*line 4"),
        (wide().replace("Aug", "Agu"), "'Agu' does not fit"),
        (LONG + "2100-01-01,3.0\n", "jump from 2001-12-31 to 2100-01-01"),
        (LONG + "2000-06-06,9.0\n", "disagree.*2000-06-06"),
        (
            "date,station,flow\n"
            + lines(daily()[:500], "{t:%F},old,{v}")
            + lines(daily()[500:], "{t:%F},new,{v}"),
            "switch of source",
        ),
    ],
    ids=lambda given: given if len(given) < 50 else "",
)
def test_doubts_become_warnings(text, warning):
    assert pd.Series(read_text(text).warnings).str.contains(warning).any()
