"""Pick one place, level or station of a gridded variable, as --where asks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import numbers
from curvebreak.ingest.notes import Notes, listed, quoted

_DEGREES = (
    "degrees_{}",
    "degree_{}",
    "degrees_{:.1}",
    "degree_{:.1}",
    "degrees{:.1}",
    "degree{:.1}",
)
_ON_MAP = {
    "latitude": (
        "lat",
        "latitude",
        "nav_lat",
        "xlat",
        "tlat",
        *(x.format("north") for x in _DEGREES),
    ),
    "longitude": (
        "lon",
        "long",
        "longitude",
        "nav_lon",
        "xlong",
        "tlong",
        *(x.format("east") for x in _DEGREES),
    ),
}
_WIDEST_CELL = 2.5  # degrees from its middle, for a grid of one cell, which shows no size
_EARTH_RADIUS = 6371  # km
_AT_A_STATION = 5  # km


def axis_on_map(name: object, part: Any) -> str | None:
    """Which of "latitude" and "longitude" a coordinate is, if either."""
    signs = {str(sign).lower() for sign in (name, *map(part.attrs.get, ("standard_name", "units")))}
    return next((axis for axis, marks in _ON_MAP.items() if signs & set(marks)), None)


def select(variable: Any, where: Mapping[str, object], notes: Notes) -> Any:
    wanted = {_coordinate(variable, name): level for name, level in where.items()}
    scattered = {
        axis: name
        for name in wanted
        if name not in variable.dims and (axis := axis_on_map(name, variable[name]))
    }
    if len(scattered) == 2:
        names = [scattered[axis] for axis in _ON_MAP]
        variable = _nearest_on_map(variable, names, [wanted.pop(name) for name in names], notes)
    for name, level in wanted.items():
        variable = _select_level(variable, name, level, notes)
    return variable


def _coordinate(variable: Any, name: str) -> Any:
    """The dimension or coordinate of this name, in any letter case; lat also finds latitude."""
    known = list(dict.fromkeys([*variable.dims, *variable.coords]))
    axis = next((axis for axis, marks in _ON_MAP.items() if str(name).lower() in marks), "")
    for fits in (
        [key for key in known if key == name],
        [key for key in known if str(key).lower() == str(name).lower()],
        [key for key in known if axis_on_map(key, variable[key]) == axis],
    ):
        if len(fits) == 1:
            return fits[0]
    raise CurvebreakError(
        f"There is no dimension {quoted(name)}. Give --where one of: {listed(known, 12)}."
    )


def _select_level(variable: Any, name: Any, wanted: object, notes: Notes) -> Any:
    part = variable[name]
    if part.ndim > 1:
        raise CurvebreakError(
            f"{name} varies along {listed(part.dims)}. Give --where both a latitude and a "
            "longitude, or a place along each of those dimensions."
        )
    levels, axis = np.atleast_1d(part.values), axis_on_map(name, part)
    texts = [label_text(level).strip() for level in levels.tolist()]
    text, number = label_text(wanted).strip(), numbers.to_number(str(wanted))
    places = [place for place, level in enumerate(texts) if level == text]
    places = places or [n for n, level in enumerate(texts) if level.casefold() == text.casefold()]
    if not places and number is not None:
        places = _nearest(levels, number, axis)
        is_cell = axis and len(set(texts)) > 1
        if places and not is_cell and not np.isclose(levels[places[0]], number, atol=0):
            notes.warn(
                f"{name} has nothing at {quoted(wanted)}. The nearest is {texts[places[0]]}."
            )
    if not places:
        shown = listed(list(dict.fromkeys(texts)), 10)
        raise CurvebreakError(
            f"{name} has nothing at {quoted(wanted)}. Give --where one of: {shown}."
        )
    notes.add(f"Took {name} = {texts[places[0]]}.")
    return variable.isel(dict.fromkeys(part.dims, places if places[1:] else places[0]))


def _nearest(levels: Any, number: float, axis: str | None) -> list[int]:
    """The places of the cell that holds the number."""
    if levels.dtype.kind not in ("fiu" if axis else "f") or np.isnan(levels).all():
        return []

    def distances(origin: float) -> Floats:
        gaps = levels.astype(np.float64) - origin
        return np.asarray(np.abs((gaps + 180) % 360 - 180 if axis == "longitude" else gaps))

    place = int(np.nanargmin(distances(number)))
    others = distances(levels[place])
    alone = _WIDEST_CELL if axis else 1e-6 * abs(number)
    reach = 0.6 * others[others > 0].min() if (others > 0).any() else alone
    is_near = distances(number)[place] <= reach
    return np.flatnonzero(levels == levels[place]).tolist() if is_near else []


def _nearest_on_map(variable: Any, names: list[Any], wanted: list[object], notes: Notes) -> Any:
    """The cell of a curvilinear grid that holds a point, or the station nearest to it."""
    point = [numbers.to_number(str(number)) for number in wanted]
    north, east = (variable[name].variable for name in names)
    dims = tuple(dict.fromkeys((*north.dims, *east.dims)))
    sizes = {name: variable.sizes[name] for name in dims}
    north, east = (np.asarray(part.set_dims(sizes).values, float) for part in (north, east))
    north = np.where(np.abs(north) <= 90, north, np.nan)  # some models give land no place
    if point[0] is None or point[1] is None or abs(point[0]) > 90 or np.isnan(north + east).all():
        raise CurvebreakError(f"{listed(wanted)} is no place. Give --where degrees north and east.")

    def distances(latitude: float, longitude: float) -> Floats:
        up, across = np.radians(north - latitude), np.radians(east - longitude)
        widths = np.cos(np.radians(north)) * np.cos(np.radians(latitude))
        haversine = np.sin(up / 2) ** 2 + widths * np.sin(across / 2) ** 2
        return np.asarray(2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1))))

    away = distances(point[0], point[1])
    at = np.unravel_index(np.nanargmin(away), away.shape)
    taken = f"{names[0]} = {north[at]:g}, {names[1]} = {east[at]:g}"
    if len(dims) > 1 and away.size > 1:
        around = tuple(slice(max(0, place - 1), place + 2) for place in at)
        if away[at] > 0.6 * np.nanmax(distances(north[at], east[at])[around]):
            raise CurvebreakError(
                f"The grid has nothing at {listed(wanted)}. Its nearest cell, {away[at]:,.0f} km "
                f"away, has {taken}. Give --where a place on the grid."
            )
    elif away[at] > _AT_A_STATION:
        notes.warn(f"Nothing lies at {listed(wanted)}. The nearest is {away[at]:,.0f} km away.")
    notes.add(f"Took {taken}.")
    return variable.isel(dict(zip(dims, map(int, at), strict=True)))
