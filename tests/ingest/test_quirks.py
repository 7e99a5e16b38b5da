"""Flags, odd headers, stacked tables and odd times: each kind of quirk, with its right reading."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from ingest.known_curves import (
    DAILY,
    HOURLY,
    MONTHLY,
    MONTHS,
    YEARS,
    daily,
    hourly,
    known,
    lines,
    monthly,
    read_text,
    rows,
    said,
    wide,
)
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import curvebreak as cb

DAYS = pd.date_range("2021-01-01", periods=40)
LONG = "year month v\n" + lines(monthly(), "{t.year} {t.month} {v}")
SPECTRA, NANOMETRES = known(9, 30), np.linspace(400, 690, 30)
SCANS = [f"lot {letter}" for letter in "abcdefghi"]
SHUFFLED = [0, 1, 2, 3, 7, 6, 5, 4]
WEEKLY = known(3, 52)
WEEKS = [f"{year}W{week:02} " for year in (2001, 2002, 2003) for week in range(1, 53)]


def flagged(flag, separator=","):
    head = rows(["year"], [MONTHS], separator) + rows(YEARS[:5], MONTHLY[:5], separator)
    return head + rows(YEARS[5:], MONTHLY[5:], separator, "{}" + flag)


RIGHT = {
    "flags among spaces": (flagged(" p", " "), {}, MONTHLY),
    "stars among spaces": (flagged(" *", " "), {}, MONTHLY),
    "a marked last year": (wide().replace("2006", "2006 (p)"), {}, MONTHLY),
    "one unit on every number": ("t,v\n" + lines(hourly(), "{t},{v} kWh"), {}, HOURLY),
    "a remark deep in the file": (
        "date v\n"
        + lines(daily(), "{t:%F} {v}").replace("\n2001-12-01", "Moved in 2001\n2001-12-01"),
        {},
        DAILY,
    ),
    "a sentence as wide as the table": (
        "# Station of the\n" + LONG.partition("\n")[2],
        {},
        MONTHLY,
    ),
    "names above units": (
        "#YY MM DD hh WIND SEAT WAVE\n#yr mo dy hr m/s degC sec\n"
        + lines(hourly(), "{t:%Y %m %d %H} MM {v} {t.day}.5"),
        {"value": "SEAT"},
        HOURLY,
    ),
    "numbers in the preamble": (
        "SOIL,2,.5,,11.1,12.4,13.9\nSPAN,1\n" + lines(daily(), "{t:%Y,%m,%d},{v}"),
        {},
        DAILY,
    ),
    "years across, out of order": (
        rows([""], [np.array(YEARS)[SHUFFLED]])
        + rows([f"[{age}-{age + 4}]" for age in range(0, 60, 5)], MONTHLY[SHUFFLED].T),
        {"layout": "columns"},
        MONTHLY,
    ),
    "a second axis under any name": (
        rows(["nm"], [["E", *SCANS]])
        + rows(NANOMETRES, np.c_[(1240 / NANOMETRES).round(4), SPECTRA.T]),
        {},
        SPECTRA,
    ),
    "keys packed into one column, weeks across": (
        rows(["unit,geo\\time"], [["2003W99 ", *WEEKS[::-1]]], "\t")
        + rows(["NR,NA\t: ", "NR,XB\t: "], [WEEKLY.ravel()[::-1], WEEKLY.ravel()], "\t", "{} p"),
        {"where": {"geo": "NA"}},
        WEEKLY,
    ),
    "a name repeated over its flags": (
        "date,heat,heat\n" + lines(daily(), "{t:%F},{v},{t.quarter}"),
        {"value": "heat"},
        DAILY,
    ),
    "dotted clock times": ("d;t;v\n" + lines(hourly(), "{t:%d/%m/%Y;%H.%M.%S};{c}"), {}, HOURLY),
    "a dotted clock in the stamp": (
        "t;v\n" + lines(hourly(), "{t:%d.%m.%Y %H.%M};{c}"),
        {},
        HOURLY,
    ),
    "half past as .30": (
        "date,time,v\n" + lines(hourly(), "{t:%F,%H}.00,{v}\n{t:%F,%H}.30,{v}"),
        {},
        HOURLY.repeat(2, axis=1),
    ),
    "ranges of hours": ("d,h,v\n" + lines(hourly(), "{t:%F,%H}\xa0-\xa0{e:%H},{v}"), {}, HOURLY),
    "ISO week dates": ("date,v\n" + lines(daily(), "{t:%G-W%V-%u},{v}"), {}, DAILY),
    "stamps a hair early": (
        "t,v\n"
        + lines(hourly()[:300], "{t},{v}")
        + lines(hourly()[300:].shift(-3, "ms"), "{t},{v}"),
        {},
        HOURLY,
    ),
    "pages of one table": (LONG.replace("2003 1 ", "\nyear month v\n2003 1 "), {}, MONTHLY),
    "a download joined to itself": (LONG + LONG, {}, MONTHLY),
    "two stations joined end to end": (
        "".join("date,site,v\n" + lines(daily() + n, f"{{t:%F}},s{n},{{v}}") for n in (1, 0)),
        {"where": {"site": "s0"}},
        DAILY,
    ),
}


@pytest.mark.parametrize("case", RIGHT)
def test_read_rightly(case):
    text, options, expected = RIGHT[case]
    curves = read_text(text, **options)
    np.testing.assert_array_equal(curves.values, expected)
    assert not curves.warnings
    assert curves.name not in ("the", "degC")


@pytest.mark.parametrize("flag", ["*", "#", " p", "E", " (est)", " Provisional"])
def test_flagged_rows_at_the_end_are_data_and_are_counted(flag):
    curves = read_text(flagged(flag))
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert "36 numbers with a flag" in said(curves)


@pytest.mark.parametrize("cell", ["1.5k", "15 MWh", "<0.5", "1O", "12 to 15"])
def test_what_changes_a_number_is_no_flag_and_no_missing_value(cell):
    with pytest.raises(cb.CurvebreakError, match="line 4") as refusal:
        read_text(wide().replace(f"2001,{MONTHLY[2, 0]}", f"2001,{cell}"))
    assert "--na" not in str(refusal.value)


def test_a_footer_in_the_shape_of_the_data_gets_a_warning():
    assert "Line 10" in read_text(wide() + rows(["next"], MONTHLY[:1])).warnings[0]
    assert not read_text(wide() + rows(["Mean"], MONTHLY[:1])).warnings


def test_a_column_of_stamps_is_no_point_of_a_curve():
    curves = read_text(rows(1.6e9 + 601 * np.arange(40) ** 1.1 // 1, HOURLY), layout="rows")
    np.testing.assert_array_equal(curves.values, HOURLY)
    assert "like a clock" in curves.warnings[0]


@pytest.mark.parametrize("header", ["", "t,kWh\n"])
def test_the_preamble_stays_out_of_what_is_reported(header):
    preamble = "Name,JO SECRET\nAddress,1 SECRET LANE\n\n"
    curves = read_text(preamble + header + lines(hourly(), "{t},{v}") + "Issued to SECRET\n")
    np.testing.assert_array_equal(curves.values, HOURLY)
    assert "SECRET" not in repr((curves.notes, curves.warnings, curves.name))


@pytest.mark.parametrize(
    "tables",
    [
        ["Maximum\n" + wide(), "\nMinimum\n" + rows(["year"], [MONTHS]) + rows(YEARS, -MONTHLY)],
        [
            "% one\n" + lines(monthly(), "{t:%Y %m} {v}"),
            "% two\n" + lines(-monthly(), "{t:%Y %m} {v}"),
        ],
        [
            "Months\n" + LONG,
            "\nAs a table\n" + rows(["year"], [MONTHS], " ") + rows(YEARS, -MONTHLY, " "),
        ],
    ],
    ids=["titles", "comments", "unlike shapes"],
)
def test_stacked_tables_are_chosen_by_number(tables):
    text = "".join(tables)
    with pytest.raises(cb.CurvebreakError, match=r"2 tables.*--sheet 2"):
        read_text(text)
    np.testing.assert_array_equal(read_text(text, sheet=1).values, MONTHLY)
    np.testing.assert_array_equal(read_text(text, sheet="2").values, -MONTHLY)


@pytest.mark.parametrize("column", ["site", "k"])
def test_where_takes_ids_as_they_are_written(column):
    ids = ["007", "7", "NA"]
    text = f"date,{column},v\n" + "".join(
        lines(monthly() + place, f"{{t:%F}},{name},{{v}}") for place, name in enumerate(ids)
    )
    for place, name in enumerate(ids):
        np.testing.assert_array_equal(read_text(text, where={column: name}).values, MONTHLY + place)
    with pytest.raises(cb.CurvebreakError, match="No row has '07'"):
        read_text(text, where={column: "07"})


def test_rows_that_start_with_a_word_among_numbers_are_no_titles():
    body = "".join(
        lines(monthly() + n, f"{site},{{t:%F}},{{v}}")
        for n, site in enumerate((7, "NA", 12, "X", 3))
    )
    np.testing.assert_array_equal(
        read_text("site,date,v\n" + body, where={"site": 12}).values, MONTHLY + 2
    )


def test_stamps_that_may_be_ends_get_a_hint():
    text = "t,v\n" + lines(hourly()[:-1], "{e},{v}")
    assert "--stamps end" in read_text(text).warnings[0]
    np.testing.assert_array_equal(read_text(text, stamps="end").values[:39], HOURLY[:39])


def test_days_of_46_and_50_half_hours_follow_the_clock():
    times = pd.date_range("2019-03-25", "2019-11-01", freq="30min", tz="Europe/London")[:-1]
    frame = pd.DataFrame({"date": times.date, "v": times.hour + times.minute / 60})
    frame.insert(1, "period", frame.groupby("date").cumcount() + 1)
    curves = cb.read(frame)
    assert curves.values.shape == (221, 48)
    np.testing.assert_allclose(curves.values, np.tile(np.arange(48) / 2, (221, 1)), atol=1e-9)


def workbook(table, epoch=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.epoch = epoch or book.epoch
    for row in table:
        book.active.append(row)
    for cell in book.active[1]:
        if isinstance(cell.value, float):
            cell.number_format = "h:mm"
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_a_workbook_has_its_own_epoch_and_an_hour_24(epoch):
    first = (dt.datetime(2021, 1, 1) - (epoch or dt.datetime(1899, 12, 30))).days
    header = ["date", *(hour / 24 for hour in range(1, 25))]
    curves = read_text(
        workbook([header, *([first + n, *day] for n, day in enumerate(HOURLY))], epoch)
    )
    np.testing.assert_array_equal(curves.values, HOURLY)
    assert list(curves.labels) == list(DAYS.date)


def test_too_many_columns_are_refused_before_they_are_split():
    with pytest.raises(cb.CurvebreakError, match=r"300,001 columns.*limit is 300,000"):
        read_text(("1," * 300_000 + "1\n") * 2)


def test_a_very_wide_table_keeps_its_labels_and_marks():
    values, names = known(3, 2500), ["007", "7", "NA"]
    text = rows(["id"], [range(2500)]) + rows(names, values).replace("\n", " p\n", 1)
    curves = read_text(text)
    np.testing.assert_array_equal(curves.values, values)
    assert list(map(str, curves.labels)) == names
