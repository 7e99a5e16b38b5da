"""Made-up values, written in the styles of many agencies and instruments."""

# ruff: noqa: E501  (each sample is kept in one piece, as its file has it)

import calendar

import numpy as np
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
)

DAYS = pd.date_range("2021-01-01", periods=40)
SPECTRA = known(9, 30)


def months_of_days(template, filler):
    text = ""
    for (year, month), days in daily().groupby([lambda t: t.year, lambda t: t.month]):
        cells = [*map(str, days), *[filler] * (31 - len(days))]
        text += template.format(year, month) + " ".join(cells) + "\n"
    return text


def days_of_months():
    series = daily()
    return "".join(
        f"{year:5}{day:5}"
        + "".join(
            f"{series[f'{year}-{month}-{day}'] if day <= calendar.monthrange(year, month)[1] else -999:7}"
            for month in range(1, 13)
        )
        + "\n"
        for year in (1999, 2000, 2001)
        for day in range(1, 32)
    )


def hours_one_to_24(template):
    return "".join(template.format(t=t, h=t.hour + 1, v=v) + "\n" for t, v in hourly().items())


BY_DAY = {
    "date in three columns, with flags": (
        "Product code,Station number,Year,Month,Day,Maximum temperature (Degree C),Quality\n"
        + lines(daily(), "IDCJAC0010,066062,{t:%Y,%m,%d},{v},Y")
    ),
    "padded semicolons and an end mark": (
        "STATIONS_ID;MESS_DATUM;QN_4; TMK;eor\n" + lines(daily(), "       433;{t:%Y%m%d};   10;  {v};eor")
    ),
    "header inside the comments": (
        "# SOURCE: A WEATHER SERVICE, 1901\n# STN  LON(east)  LAT(north)\n# 260  5.180  52.100\n"
        "# TG : Daily mean, in degrees\n#\n# STN,YYYYMMDD,   TG\n#\n"
        + lines(daily(), "  260,{t:%Y%m%d}, {v}")
    ),
    "long preamble without comment marks": (
        "CLIMATE DATA, file created on 22-05-2020\n\nFILE FORMAT (MISSING VALUE CODE IS -9999):\n\n"
        "01-06 SOUID: Source identifier\n08-15 DATE : Date YYYYMMDD\n"
        "23-27 Q_TG : Quality code (0='valid'; 1='suspect'; 9='missing')\n\n"
        "STAID, SOUID,    DATE,   TG, Q_TG\n" + lines(daily(), "   162,100522,{t:%Y%m%d}, {v},    0")
    ),
    "all quoted, commas inside": (
        '"STATION","NAME","LATITUDE","DATE","TAVG","TAVG_ATTRIBUTES"\n'
        + lines(daily(), '"USW00094728","CENTRAL PARK, NY US","40.77","{t:%Y-%m-%d}","{v}","H,,S"')
    ),
    "year and day of year under a block": (
        "-BEGIN HEADER-\nDates (month/day/year): 01/01/1999 through 12/31/2001\n"
        "Location: Latitude  52.1   Longitude 5.2\n-END HEADER-\nYEAR,DOY,T2M\n"
        + lines(daily(), "{t:%Y},{t.day_of_year},{v}")
    ),
    "a small table of details first": (
        "latitude,longitude,elevation,timezone\n52.52,13.41,38.0,GMT\n\ntime,temperature (°C)\n"
        + lines(daily(), "{t:%Y-%m-%d},{v}")
    ),
    "details as wide as the table": (
        "Station,Bern\nHeight,553\nOpened,1864-01-01\nDate,Flow\n" + lines(daily(), "{t:%d/%m/%Y},{v}")
    ),
    "day first with decimal commas": "Datum;Wert\n" + lines(daily(), "{t:%d.%m.%Y};{c}"),
    "spaces and decimal commas": lines(daily(), "{t:%Y-%m-%d} {c}"),
    "no header, date in parts": lines(daily(), "{t:%Y} {t.month:2} {t.day:2} {v:6}"),
    "parts in another language": "Rok;Měsíc;Den;Hodnota\n" + lines(daily(), "{t:%Y;%m;%d};{c}"),
    "month, day, year": "MONTH,DAY,YEAR,T\n" + lines(daily(), "{t:%m,%d,%Y},{v}"),
    "two-digit years across 2000": "day,t\n" + lines(daily(), "{t:%m/%d/%y},{v}"),
    "month names": "Date,T\n" + lines(daily(), '"{t:%A, %B %d, %Y}",{v}'),
    "database dates": "Date,T\n" + lines(daily(), "{t:%d-%b-%y},{v}").upper(),
    "read at nine": "Date,T\n" + lines(daily(), "{t:%Y-%m-%d} 09:00,{v}"),
    "time of an extreme": "Date,T,Time of maximum\n" + lines(daily(), "{t:%Y-%m-%d},{v},{t:%m:%d}"),
    "newest first": "Date,Close\n" + lines(daily()[::-1], "{t:%m/%d/%Y},{v}"),
    "characters for the parts": "年月日,気温\n" + lines(daily(), "{t.year}年{t.month}月{t.day}日,{v}"),
    "a month a row": "year month " + " ".join(map(str, range(1, 32))) + "\n" + months_of_days("{} {} ", "NA"),
    "a month a row, no header": months_of_days("{} {} ", "-99.9"),
    "a day a row, months across": days_of_months(),
    "years across": "day,1999,2000,2001\n" + rows(range(1, 366), DAILY.T),
}  # fmt: skip
BY_MONTH = {
    "decimal date beside the parts": (
        "# CO2 expressed as a mole fraction\nyear,month,decimal date,average\n"
        + lines(monthly(), "{t:%Y},{t.month},{t:%Y}.{t.month:02}5,{v}")
    ),
    "decimal years": "time,level\n" + rows(np.round(1999 + (np.arange(96) + 0.5) / 12, 3), MONTHLY.reshape(-1, 1)),
    "year and month packed": "Title\nUnits: Degrees\nMissing: -99\nDate,Value\n" + lines(monthly(), "{t:%Y%m},{v}"),
    "statistical office": "TIME_PERIOD\tOBS_VALUE\n" + lines(monthly(), "{t:%Y}M{t:%m}\t{v}"),
    "month ends": "date,x\n" + lines(monthly().shift(1, "ME"), "{t:%Y-%m-%d},{v}"),
    "a spreadsheet's months": "Month,Sales\n" + lines(monthly(), "{t:%b-%y},{v}"),
    "named months down": "Year,Month,Rain\n" + lines(monthly(), "{t:%Y},{t:%B},{v}"),
    "units under the names, remarks after": (
        "Oxford\nLocation: 450900E 207200N, 63 metres amsl\nEstimated data is marked with a *\n"
        "   yyyy  mm   tmax\n              degC\n"
        + lines(monthly()[:-3], "   {t:%Y}  {t.month:2}   {v:4}")
        + lines(monthly()[-3:], "   {t:%Y}  {t.month:2}   {v:4}*  Provisional")
    ),
    "seasons after the months": (
        "Areal series, starting from 1999\nLast updated 01-Jan-2007 09:33\nyear "
        + " ".join(MONTHS).lower() + " win spr sum aut ann\n"
        + rows(YEARS, np.hstack([MONTHLY, MONTHLY[:, :5]]), "  ")
    ),
    "the year on both sides, header repeated": "".join(
        "Year " + " ".join(MONTHS) + " Year\n"
        + rows(YEARS[half], np.c_[MONTHLY, YEARS][half], " ", "{:g}") + "\n"
        for half in (slice(4), slice(4, 8))
    ),
    "a thirteenth column with no name": rows(YEARS, np.c_[MONTHLY, MONTHLY.sum(1)], " ", "{:.1f}"),
    "French months": (
        "Année;janv.;févr.;mars;avr.;mai;juin;juil.;août;sept.;oct.;nov.;déc.\n"
        + rows(YEARS, MONTHLY, ";").replace(".", ",") + "Moyenne" + ";1,0" * 12 + "\n"
    ),
    "row names without a heading": " ".join(f'"{m}"' for m in MONTHS) + "\n" + rows([f'"{y}"' for y in YEARS], MONTHLY, " "),
    "station before the year": "Code,Station,Year," + ",".join(MONTHS) + ",Annual\n" + rows([f"X1,66062,{y}" for y in YEARS], np.c_[MONTHLY, MONTHLY[:, 0]]),
    "years across": "Month," + ",".join(map(str, YEARS)) + ",Mean\n" + rows(MONTHS, np.c_[MONTHLY.T, MONTHLY[0]]),
    "a markdown table": "| year | " + " | ".join(MONTHS) + " |\n|" + "---|" * 13 + "\n" + rows([f"| {y}" for y in YEARS], MONTHLY, " | ").replace("\n", " |\n"),
}  # fmt: skip
BY_HOUR = {
    "intervals as ranges": '"Time (CET/CEST)","Load [MW]"\n' + lines(hourly(), '"{t:%d.%m.%Y %H:%M} - {e:%d.%m.%Y %H:%M}","{v}"'),
    "start and end columns": "End,Start,kWh\n" + lines(hourly(), "{e:%Y-%m-%dT%H:%M}+01:00,{t:%Y-%m-%dT%H:%M}+01:00,{v}"),
    "date and time columns": "Date;Time;Power\n" + lines(hourly(), "{t.day}/{t.month}/{t:%Y};{t:%H:%M:%S};{v}"),
    "twelve-hour clock": "Plot Title: 1234\n#,Date Time,Temp\n" + "".join(f"{n},{line}" for n, line in enumerate(lines(hourly(), "{t:%m/%d/%y %I:%M:%S %p},{v}").splitlines(True), 1)),
    "four lines of header": (
        '"TOA5","Site","CR1000","1234","Std.32","CPU:a.CR1","5678","Hourly"\n'
        '"TIMESTAMP","RECORD","AirT_Avg"\n"TS","RN","Deg C"\n"","","Avg"\n'
        + "".join(f'"{t}",{n + 700},{v}\n' for n, (t, v) in enumerate(hourly().items()))
    ),
    "two commented header lines": "#YY  MM DD hh mm WTMP\n#yr  mo dy hr mn degC\n" + lines(hourly(), "{t:%Y %m %d %H} 50 {v}"),
    "hours packed with the date": "MESS_DATUM;TT\n" + lines(hourly(), "{t:%Y%m%d%H};{v}"),
    "hours from 1 to 24": "Date,Hour,Demand\n" + hours_one_to_24("{t:%Y-%m-%d},{h},{v}"),
    "24:00": "Hour Ending,Load\n" + hours_one_to_24("{t:%m/%d/%Y} {h:02}:00,{v}"),
    "day of year and HHMM": "Year,DOY,Time,T\n" + hours_one_to_24("{t:%Y},{t.day_of_year},{h}00,{v}"),
    "Unix times": "timestamp,v\n" + rows(hourly().index.as_unit("s").astype(int), HOURLY.reshape(-1, 1)),
    "seven minutes to the hour": "valid,tmpf\n" + lines(hourly(), "{t:%Y-%m-%d %H}:53,{v}"),
    "spaces inside the stamp": "Timestamp Value\n" + lines(hourly(), "{t} {v}"),
    "numbered periods": "Settlement date,Settlement period,ND\n" + hours_one_to_24("{t:%d-%b-%Y},{h},{v}"),
    "a day a row": "Meter,Date," + ",".join(f"{h:02}:00" for h in range(24)) + ",Total\n" + rows([f"77,{d:%d/%m/%Y}" for d in DAYS], np.c_[HOURLY, HOURLY.sum(1)]),
    "a day a row, date in parts": "zone_id,year,month,day," + ",".join(f"h{h}" for h in range(1, 25)) + "\n" + rows([f"1,{d:%Y,%m,%d}" for d in DAYS], HOURLY),
    "values between flags": "ANO;MES;DIA;" + ";".join(f"H{h:02};V{h:02}" for h in range(1, 25)) + "\n" + rows([f"{d:%Y;%m;%d}" for d in DAYS], HOURLY, ";", "{};V"),
    "a day a column": "Time," + ",".join(f"{d:%Y-%m-%d}" for d in DAYS) + "\n" + rows([f"{h}:00" for h in range(24)], HOURLY.T),
}  # fmt: skip


@pytest.mark.parametrize("style", BY_DAY)
def test_daily_values(style):
    curves = read_text(BY_DAY[style])
    np.testing.assert_array_equal(curves.values, DAILY)
    assert (curves.labels, curves.period, curves.warnings) == ((1999, 2000, 2001), "year", ())
    assert curves.grid.tolist() == list(range(1, 366))


@pytest.mark.parametrize("style", BY_MONTH)
def test_monthly_values(style):
    curves = read_text(BY_MONTH[style])
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert (list(curves.labels), curves.period, curves.warnings) == (YEARS, "year", ())
    assert (curves.grid.tolist(), list(curves.grid_labels)) == (list(range(1, 13)), MONTHS)


@pytest.mark.parametrize("style", BY_HOUR)
def test_hourly_values(style):
    curves = read_text(BY_HOUR[style])
    np.testing.assert_array_equal(curves.values, HOURLY)
    assert (list(curves.labels), curves.period, curves.warnings) == (list(DAYS.date), "day", ())


def test_rates_by_year_and_age_with_an_open_last_group():
    ages = [*map(str, range(11)), "11+"]
    text = "Somewhere, Death rates (period 1x1), \tLast modified: 03 May 2017\n\n"
    text += "  Year   Age   Female   Male\n"
    for year, row in zip(YEARS, MONTHLY, strict=True):
        text += "".join(
            f"  {year}  {age:>4}  1.5{age[0]}  {v}\n" for age, v in zip(ages, row, strict=True)
        )
    curves = read_text(text, value="male")
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert (curves.grid.tolist(), curves.grid_name) == (list(range(12)), "Age")
    assert curves.period is None


@pytest.mark.parametrize("corner", ["", "Sample", "Probe"])
def test_spectra_with_descending_wavenumbers(corner):
    grid, names = np.linspace(2058, 2000, 30), [f"lot {letter}" for letter in "ihgfedcba"]
    curves = read_text(rows([corner], [grid]) + rows(names, SPECTRA))
    np.testing.assert_array_equal(curves.values, SPECTRA[:, ::-1])
    assert (curves.grid.tolist(), list(curves.labels)) == (sorted(grid), names)


def test_spectra_down_the_columns():
    grid, names = np.linspace(400, 690, 30), [f"scan {number}" for number in range(9)]
    curves = read_text(rows(["Wavelength (nm)"], [names], "\t") + rows(grid, SPECTRA.T, "\t"))
    np.testing.assert_array_equal(curves.values, SPECTRA)
    assert (curves.grid.tolist(), list(curves.labels)) == (grid.tolist(), names)


def test_a_header_of_numbers_alone_is_the_grid():
    grid = np.geomspace(400, 900, 30).round(1)
    curves = read_text(rows([grid[0], *SPECTRA[:, 0]], np.vstack([grid, SPECTRA])[:, 1:]))
    np.testing.assert_array_equal(curves.values, SPECTRA)
    np.testing.assert_array_equal(curves.grid, grid)


def test_a_bare_matrix_keeps_every_row_and_column():
    curves = read_text(rows(SPECTRA[:, 0], SPECTRA[:, 1:], " ", "{:.18e}"))
    np.testing.assert_array_equal(curves.values, SPECTRA)


def test_water_years_across_keep_their_order():
    names = MONTHS[9:] + MONTHS[:9]
    curves = read_text(rows(["WY"], [names]) + rows(YEARS, MONTHLY))
    np.testing.assert_array_equal(curves.values, MONTHLY)
    assert list(curves.grid_labels) == names


def test_winters_are_labels_and_not_months():
    winters = [f"{year}/{(year + 1) % 100:02}" for year in YEARS]
    curves = read_text("Season,Dec,Jan,Feb\n" + rows(winters, MONTHLY[:, :3]))
    np.testing.assert_array_equal(curves.values, MONTHLY[:, :3])
    assert list(curves.labels) == winters


def test_full_fields_that_touch_are_split():
    values = MONTHLY.copy()
    values[-1, 8:] = -999.9
    curves = read_text(rows(YEARS, values, "", "{:6.1f}"))
    np.testing.assert_array_equal(curves.values, MONTHLY[:-1])
    assert "-999.9 as missing" in said(curves)


def test_a_blank_in_aligned_text_stays_in_its_column():
    text = rows(YEARS, MONTHLY, "", "{:7.1f}").splitlines()
    text[3] = text[3][:18] + " " * 7 + text[3][25:]
    curves = read_text("\n".join(text) + "\n")
    assert np.argwhere(curves.values != MONTHLY).tolist() == [[3, 2]]


@pytest.mark.parametrize("spare", [59, 365])
def test_366_columns_lose_the_leap_day_wherever_common_years_keep_the_spare_cell(spare):
    values = [np.insert(row, 59 if year == 1 else spare, np.nan) for year, row in enumerate(DAILY)]
    values[1][59] = 15
    curves = read_text(rows(["year"], [range(1, 367)]) + rows([1999, 2000, 2001], values))
    np.testing.assert_array_equal(curves.values, DAILY)


def test_maturities_in_months_and_years():
    curves = read_text("Date,3 Mo,6 Mo,1 Yr,10 Yr\n" + rows(DAYS.date, HOURLY[:, :4]))
    assert curves.grid.tolist() == [0.25, 0.5, 1, 10]


def test_seasons_are_points_where_there_are_no_months():
    curves = read_text("Year,DJF,MAM,JJA,SON,Annual\n" + rows(YEARS, MONTHLY[:, :5]))
    np.testing.assert_array_equal(curves.values, MONTHLY[:, :4])
