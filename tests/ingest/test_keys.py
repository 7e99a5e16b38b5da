"""Labels, positions and times that could put the right values in the wrong place."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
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
)

import curvebreak as cb
from curvebreak.ingest.objects import as_curves

NAMED_YEARS = {
    "winters": [f"{year}/{(year + 1) % 100:02}" for year in YEARS],
    "spans": [f"{year}-{year + 1}" for year in YEARS],
    "fiscal years": [f"FY{year}" for year in YEARS],
    "a provisional year": [*map(str, YEARS[:-1]), "2006 (p)"],
}
SPECTRA = known(20, 30)
WINTER = [10, 11, 12, 1, 2, 3]


@pytest.mark.parametrize("header", [MONTHS, range(1, 13)])
@pytest.mark.parametrize("heading", ["Period", "Winter"])
@pytest.mark.parametrize("kind", NAMED_YEARS)
def test_named_years_label_the_curves_oldest_first(kind, heading, header):
    labels = NAMED_YEARS[kind]
    curves = read_text(rows([heading], [header]) + rows(labels[::-1], MONTHLY[::-1]))
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert [*map(str, curves.labels)] == labels


@pytest.mark.parametrize("mark", "/-")
def test_winters_across_the_top(mark):
    labels = [label.replace("/", mark) for label in NAMED_YEARS["winters"]]
    curves = read_text(rows(["month"], [labels]) + rows(MONTHS, MONTHLY.T))
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert list(curves.labels) == labels


def test_labels_that_run_backwards_and_are_kept_so_get_a_warning():
    batches = rows(["id"], [MONTHS]) + rows([f"batch {n}" for n in range(8, 0, -1)], MONTHLY)
    assert "do not increase" in read_text(batches).warnings[0]
    frame = pd.DataFrame(MONTHLY, NAMED_YEARS["winters"][::-1])
    assert "not in time order" in as_curves(frame).warnings[0]


@pytest.mark.parametrize("cycle", [WINTER, [50, 51, 52, 1, 2, 3]])
def test_positions_that_pass_the_end_of_a_year_keep_their_order(cycle):
    labels, values = NAMED_YEARS["winters"], MONTHLY[:, :6]
    long = pd.DataFrame(values, labels, cycle).stack().rename_axis(["season", "slot"])
    for text in (rows(["season"], [cycle]) + rows(labels, values), long.rename("v").to_csv()):
        np.testing.assert_array_equal(read_text(text).values, values)


def test_an_unfinished_first_curve_does_not_turn_the_cycle():
    long = pd.DataFrame(MONTHLY, list("abcdefgh"), range(1, 13)).stack().iloc[9:]
    text = long.rename_axis(["run", "slot"]).rename("v").to_csv()
    np.testing.assert_array_equal(read_text(text).values, MONTHLY[1:])


@pytest.mark.parametrize("header", ["published,period,v", "realtime_start,date,v", "seen,date,v"])
def test_the_date_of_the_values_beats_that_of_their_release(header):
    text = (
        header
        + "\n"
        + "".join(
            f"{time + pd.Timedelta(days=45):%F},{time:%F},{value}\n"
            for time, value in monthly().items()
        )
    )
    np.testing.assert_array_equal(read_text(text).values, MONTHLY)


def test_days_of_the_year_with_no_names():
    np.testing.assert_array_equal(read_text(lines(daily(), "{t:%Y%j},{v}")).values, DAILY)
    text = lines(hourly().shift(30, "D"), "{t:%Y %j %H} {v}")
    np.testing.assert_array_equal(read_text(text, time="1,2,3").values, HOURLY)
    with pytest.raises(cb.CurvebreakError, match="Several columns"):
        read_text(text)


def spectra(heading, labels, first=1900):
    return rows([heading], [range(first, first + 30)]) + rows(labels, SPECTRA)


ZONED = {"timezone": "America/New_York"}
REFUSED = {
    "dated spectra": (spectra("date", daily().index[:20].date), {}, "either way"),
    "timed spectra": (spectra("Time (s)", range(5, 105, 5)), {}, "either way"),
    "work shifts": (spectra("shift", range(1, 21), 400), {}, "either way"),
    "mostly below the limit": (
        "date,nitrate,heat\n"
        + "".join(f"{t:%F},{v if v > 17 else '<17'},{t.day}.5\n" for t, v in daily().items()),
        {},
        "--value: 'heat'.*'<17' on line .*'nitrate'",
    ),
    "amounts with units": (
        "date,price,sold\n" + lines(daily(), "{t:%F},{v} EUR,{v}"),
        {},
        "'price', 'sold'",
    ),
    "a zone in the stamp": ("t,v\n" + lines(hourly(), "{t} EST,{v}"), ZONED, "'EST'"),
    "a zone beside it": ("t,tz_cd,v\n" + lines(hourly(), "{t},CEST,{v}"), ZONED, "'CEST'"),
    "a zone above it": ("local time,v\n" + lines(hourly(), "{t},{v}"), ZONED, "local already"),
    "weeks that pass for months": (
        "yw,v\n" + lines(daily()[::7], "{t:%G%V},{v}"),
        {"time": "yw"},
        "2001-W05",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused(case):
    text, options, message = REFUSED[case]
    with pytest.raises(cb.CurvebreakError, match=message):
        read_text(text, **options)


def test_a_switch_of_unit_and_a_jumbled_header_get_warnings():
    text = "date,v,unit\n" + "".join(
        f"{t:%F},{v},{'C' if t.year < 2003 else 'F'}\n" for t, v in monthly().items()
    )
    assert "'C', 'F'" in read_text(text).warnings[0]
    text = rows(["year"], [[2.5, 9.1, 0.3, 4.4]]) + rows(YEARS, MONTHLY[:, :4])
    assert "in no order" in read_text(text).warnings[0]


def test_where_prefers_the_id_as_written():
    text = "site,date,v\n" + "".join(
        lines(monthly() + shift, site + ",{t:%F},{v}") for shift, site in enumerate("Aab")
    )
    np.testing.assert_array_equal(read_text(text, where={"site": "A"}).values, MONTHLY)


@pytest.mark.parametrize(
    ("name", "levels", "wanted", "place", "warns"),
    [
        ("lon", [350.0, 355, 0, 5], -6, 1, False),
        ("lon", [350.0, 355, 0, 5], 100, None, False),
        ("lon", range(0, 360, 5), -74, 57, False),
        ("lev", [850.0, 500, 200], 900, 0, True),
        ("lev", [850.0, 500, 200], 1200, None, False),
        ("lev", [1000.0, 850], "1,000.0", 0, False),
        ("lev", np.float32([0.1, 0.2]), 0.2, 1, False),
    ],
)
def test_the_nearest_cell(name, levels, wanted, place, warns):
    values = MONTHLY.reshape(-1, 1) + np.arange(len(levels))
    grid = xr.DataArray(values, {"time": monthly().index, name: list(levels)})
    if place is None:
        with pytest.raises(cb.CurvebreakError, match="has nothing at"):
            cb.read(grid, where={name: wanted})
    else:
        curves = cb.read(grid, where={name: wanted})
        np.testing.assert_array_equal(curves.values, MONTHLY + place)
        assert bool(curves.warnings) == warns
