"""Times under the CF conventions: their units, their bounds and models' calendars."""

import datetime as dt
import re
from dataclasses import replace
from typing import Any

import numpy as np

from curvebreak._labels import MODEL_YEARS
from curvebreak.arrays import Floats
from curvebreak.curves import Curves, label_text
from curvebreak.ingest.cells import words
from curvebreak.ingest.formats.cf_values import default_fill
from curvebreak.ingest.notes import Notes, counted, quoted
from curvebreak.ingest.options import Limit, Options
from curvebreak.ingest.times import calendar
from curvebreak.ingest.times.calendar import DAY, HOUR, MONTH_STARTS, SECOND, Times

_UDUNITS_YEAR = 365.242198781
_LONG_UNITS = re.compile(r"(?i)\s*(month|year)s? since (\d{1,4})(?:-(\d\d?))?")
_OFFSET = re.compile(r":[\d.]+ ?([+-][\d:]+)\s*$")


def with_decodable_times(raw: Any, notes: Notes) -> Any:
    """An undecoded Dataset, less the two things that xarray's decoding stumbles on."""
    for name in list(raw.variables):
        if name not in raw.variables or " since " not in str(raw[name].attrs.get("units")).lower():
            continue
        time = raw[name].variable
        fill = time.attrs.get("_FillValue", default_fill(time.dtype))
        if time.ndim == 1 and (unwritten := time.values == fill).any() and name in raw.dims:
            notes.add(f"Left out {counted(int(unwritten.sum()), 'record')} with no time.")
            raw = raw.isel({name: ~unwritten})
        elif fill is not None and "_FillValue" not in time.attrs and (time.values == fill).any():
            time.attrs["_FillValue"] = fill
        if (zone := _OFFSET.search(time.attrs["units"])) and re.search("[1-9]", zone[1]):
            notes.add(
                f"The times are counted at UTC{zone[1]}, and were converted to UTC. For local "
                "days and hours, pass --timezone."
            )
        if time.ndim == 1 and (found := _LONG_UNITS.match(time.attrs["units"])):
            raw = _with_months_as_dates(raw, name, found)
    return raw


def _with_months_as_dates(raw: Any, name: str, units: re.Match[str]) -> Any:
    """Many files count calendar months or years since a date."""
    counts, bounds = raw[name].values, bounds_name(raw[name])
    if bounds in raw.variables and raw[bounds].shape == (len(counts), 2):
        counts, raw = raw[bounds].values.mean(axis=1), raw.drop_vars(bounds)
        is_year = units[1].lower() == "year" and np.ptp(counts) >= len(counts) - 1
        counts = np.floor(counts) if is_year else counts
    in_months = counts * (12 if units[1].lower() == "year" else 1)
    if len(counts) > 2 and 0 < np.median(np.abs(np.diff(in_months))) < 0.9:
        time = raw[name]
        days = _as_days(
            in_months.astype(np.float64) / 12, time.attrs.get("calendar"), int(units[2])
        )
        since = re.sub(r"(?i).*since (\d{1,4})$", r"since \1-1-1", time.attrs["units"].strip())
        attributes = {**time.attrs, "units": "days " + since[since.lower().index("since") :]}
        attributes.pop("bounds", None)
        return raw.assign_coords({name: (time.dims, days, attributes)})
    months = np.floor(in_months + 0.02)
    origin = np.datetime64(f"{int(units[2]):04}-{int(units[3] or 1):02}")
    dates = origin + np.where(np.abs(months) < 1e6, months, np.nan).astype("timedelta64[M]")
    return raw.assign_coords({name: (raw[name].dims, dates.astype("datetime64[s]"))})


def _as_days(years: Floats, calendar_name: str | None, origin: int) -> Floats:
    """Writers differ on the days in a year. The right count puts all at one time of day."""
    if length := MODEL_YEARS.get(str(calendar_name).lower()):
        readings = [years * length]
    else:
        whole = np.arange(np.floor(np.nanmin(years)), np.nanmax(years) + 2)[:20_000]
        starts = (
            (origin - 1970 + np.append(0, whole)).astype("datetime64[Y]").astype("datetime64[D]")
        )
        calendar_days = np.interp(years, whole, (starts[1:] - starts[0]).astype(np.float64))
        readings = [years * _UDUNITS_YEAR, calendar_days, years * 365.25]
    step = min(1.0, float(np.median(np.abs(np.diff(readings[0])))))
    per_day = round(1 / step)
    days = max(readings, key=lambda days: abs(np.exp(2j * np.pi * days * per_day).mean()))
    return np.asarray(np.round(days * 24 * per_day) / (24 * per_day))


def bounds_name(coordinate: Any) -> str | None:
    """xarray moves the attribute to the encoding when it is asked to decode all coordinates."""
    name = coordinate.attrs.get("bounds", coordinate.encoding.get("bounds"))
    return name if isinstance(name, str) else None


def centred(variable: Any, dataset: Any) -> Any:
    """The variable, timed mid-way between its bounds: January may be stamped 1 February."""
    for name, time in list(variable.coords.items()):
        if (bounds := bounds_name(time)) in dataset.variables and holds_times(time):
            edges = dataset[bounds].variable
            if edges.ndim == time.ndim + 1 and edges.size == 2 * time.size and holds_times(edges):
                edges = edges.transpose(*time.dims, ...).values
                middles = edges[..., 0] + (edges[..., 1] - edges[..., 0]) / 2
                variable = variable.assign_coords({name: (time.dims, middles)})
    return variable


def warn_of_lost_bounds(variable: Any, notes: Notes) -> None:
    """Warn of stamps that may close their intervals, where only the bounds could tell."""
    for name in variable.dims if variable.size else ():
        if (bounds := bounds_name(variable[name])) and holds_times(variable[name]):
            times = variable[name].values
            ticks = (real_dates(times) if has_own_calendar(times) else times).astype("M8[us]")
            ticks = ticks.view(np.int64)
            step = np.median(np.diff(ticks)) if len(ticks) > 1 else 0
            mid_month = step >= 28 * DAY and (abs(calendar.decompose(ticks)[2] - 16) < 5).all()
            if not (mid_month or (step == DAY and (ticks % DAY == 12 * HOUR).all())):
                notes.warn(
                    f"The times name the bounds {quoted(bounds)}, which are not here. If a stamp "
                    "marks the end of its interval, each value lies one step late: give the whole "
                    "Dataset with its bounds, or pass --stamps end."
                )


def is_time(variable: Any, dimension: Any) -> bool:
    return words.part_of(str(dimension)) == "year" or holds_times(variable[dimension])


def holds_times(part: Any) -> bool:
    kind = part.dtype.kind
    return bool(kind == "M" or (kind == "O" and has_own_calendar(part.values.ravel())))


def has_own_calendar(times: Any) -> bool:
    return bool(times.dtype.kind == "O" and times.size and hasattr(times[0], "calendar"))


def real_dates(times: Any, first_month: int = 1) -> Times:
    """Dates of a model's calendar as the real dates that fold in the same way."""
    year, month, day, seconds = np.array(
        [(t.year, t.month, t.day, 3600 * t.hour + 60 * t.minute + t.second) for t in times]
    ).T
    if is_within_360_day_months(times):  # its days become the first 360 of the curve's year
        year, month, day = _from_360_days(year, month, day, first_month)
    elif times[0].calendar == "360_day":
        day = np.minimum(day, 28)
    return calendar.after(calendar.compose(year, month, day), seconds * SECOND)


def _from_360_days(year: Any, month: Any, day: Any, first_month: int) -> tuple[Any, Any, Any]:
    elapsed = MONTH_STARTS[first_month - 1] + 30 * ((month - first_month) % 12) + day - 1
    real_month = np.searchsorted(MONTH_STARTS, elapsed % 365, side="right")
    real_day = elapsed % 365 - MONTH_STARTS[real_month - 1] + 1
    return year - (month < first_month) + elapsed // 365, real_month, real_day


def with_360_day_limits(options: Options, first_month: int) -> Options:
    """With the months and days in --from, --to and --exclude moved as ``real_dates`` moves them."""

    def moved(limit: Limit | None, usual_day: int) -> Limit | None:
        found = re.fullmatch(
            r"(\d{1,4})-(0[1-9]|1[0-2])(?:-(\d\d)(.*))?", label_text(limit).strip()
        )
        if not found:
            return limit
        day = min(int(found[3] or usual_day), 30)
        date = _from_360_days(int(found[1]), int(found[2]), day, first_month)
        return "{:04}-{:02}-{:02}".format(*date) + (found[4] or "")

    exclude = [(moved(first, 1), moved(last, 30)) for first, last in options.exclude]
    return replace(
        options, since=moved(options.since, 1), until=moved(options.until, 30), exclude=exclude
    )


def is_within_360_day_months(times: Any) -> bool:
    if not has_own_calendar(times) or times[0].calendar != "360_day" or len(times) < 2:
        return False
    return bool(np.median([abs(step.days) for step in np.diff(times[:100])]) < 30)


def with_360_day_labels(curves: Curves) -> Curves:
    """Undo ``real_dates`` in the labels. They become text, as 30 February is no date."""
    if not isinstance(curves.labels[0], dt.date):
        first = next(iter(curves.grid_labels or ()), "").split()
        if len(curves.grid) == 360 and first[1:] == ["1"] and (month := words.month_of(first[0])):
            names = [f"{words.MONTHS[(month - 1 + n // 30) % 12]} {n % 30 + 1}" for n in range(360)]
            return replace(curves, grid_labels=tuple(names))
        return curves
    days = [360 * label.year + _day_of_year(label) for label in curves.labels]
    clocks = [f" {x:%H:%M}" if isinstance(x, dt.datetime) else "" for x in curves.labels]
    labels = [
        f"{day // 360:04}-{day % 360 // 30 + 1:02}-{day % 30 + 1:02}{clock}"
        for day, clock in zip(days, clocks, strict=True)
    ]
    is_daily = (np.diff(days) > 0).all() and np.median(np.diff(days) if days[1:] else 0) == 1
    slots = np.array(days) - days[0] if is_daily else curves.slots
    return replace(curves, labels=tuple(labels), slots=slots)


def _day_of_year(date: dt.date) -> int:
    return int(MONTH_STARTS[date.month - 1]) + date.day - 1
