"""Choose a variable of a Dataset, and gather what the CF conventions say of its dimensions."""

from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.cells import words
from curvebreak.ingest.formats.cf_times import bounds_name, centred, holds_times, is_time
from curvebreak.ingest.formats.places import axis_on_map
from curvebreak.ingest.notes import listed, quoted

_LAYOUT_MARKS = {"cf_role", "sample_dimension", "instance_dimension"}


def described_variable(data: Any, wanted: object) -> Any:
    """One variable, with its times and its stations' names and places as coordinates.

    ``data`` is a DataArray, a Dataset, a DataTree, or Datasets by the paths of their groups.
    """
    if hasattr(data, "subtree"):
        data = {node.path: node.to_dataset() for node in data.subtree}
    elif hasattr(data, "data_vars"):
        data = {"/": data}
    elif hasattr(data, "dims"):
        return _with_named_stations(data)
    path, name = _choose(data, wanted)
    dataset = _with_ancestors(data, path)
    variable = dataset[name]
    variable = variable.assign_coords(_descriptions(dataset, variable.dims, name))
    variable = _by_station(centred(variable, dataset), dataset)
    if str(dataset.attrs.get("featureType")).lower() == "timeseries":
        variable = variable.assign_attrs(featureType="timeSeries")
    return _with_named_stations(variable)


def time_coordinate(variable: Any) -> Any:
    """The name of the times that go with a dimension such as obs, if no dimension is time."""
    if any(is_time(variable, name) for name in variable.dims):
        return None
    found = [name for name, part in variable.coords.items() if part.ndim and holds_times(part)]
    return max(found, key=lambda name: (variable[name].size, name == "time"), default=None)


def station_dimensions(variable: Any) -> list[Any]:
    """The dimensions that run over places, as their names or their coordinates show."""
    marked = {
        name
        for key, part in variable.coords.items()
        if part.attrs.get("cf_role") == "timeseries_id" or axis_on_map(key, part)
        for name in part.dims
    }
    is_stations = variable.attrs.get("featureType") == "timeSeries"
    return [
        name
        for name in variable.dims
        if not is_time(variable, name)
        and (is_stations or name in marked or words.has_role(str(name), "identity"))
    ]


def _choose(groups: Mapping[str, Any], wanted: object) -> tuple[str, Any]:
    """The path of the group, and the variable's name in it."""
    parts = [part for dataset in groups.values() for part in dataset.variables.values()]
    bounds = {bounds_name(part) for part in parts}
    found = {
        f"{path}/{name}".lstrip("/"): (path, name)
        for path, dataset in groups.items()
        for name, part in dataset.data_vars.items()
        if part.ndim and part.dtype.kind in "fiu" and name not in bounds
    }
    if not found:
        raise CurvebreakError("There is no variable of numbers here. Give a file that has one.")
    if wanted is not None:
        text = f"/{str(wanted).lstrip('/')}"
        fits = [title for title in found if f"/{title}" == text]
        fits = fits or [t for t in found if f"/{t}".casefold().endswith(text.casefold())]
    else:
        helpers = " ".join(str(part.attrs.get("ancillary_variables", "")) for part in parts).split()
        fits = [t for t, (path, name) in found.items() if _may_be_data(groups[path][name], helpers)]
        timed = [t for t in fits if _is_timed(_with_ancestors(groups, found[t][0]), found[t][1])]
        fits = timed or fits
    if len(fits) != 1:
        problem = "No one variable stands out"
        problem = f"There is no variable {quoted(wanted)}" if wanted and not fits else problem
        raise CurvebreakError(
            f"{problem}. Choose with --value from: {listed([*map(quoted, found)], 20)}."
        )
    return found[fits[0]]


def _may_be_data(part: Any, helpers: list[str]) -> bool:
    name = str(part.name)
    is_helper = name in helpers or name.endswith(("_bnds", "_bounds"))
    return not (
        is_helper or _LAYOUT_MARKS & part.attrs.keys() or words.has_role(name, "flag", "identity")
    )


def _is_timed(dataset: Any, name: Any) -> bool:
    dims = set(dataset[name].dims)
    parts = dataset.variables.values()
    return any(part.ndim and set(part.dims) <= dims and holds_times(part) for part in parts)


def _with_ancestors(groups: Mapping[str, Any], path: str) -> Any:
    """A group, with what it may use of the groups above it."""
    dataset = groups[path]
    for parent in (groups.get(str(above)) for above in PurePosixPath(path).parents):
        if parent is not None:
            shared = {
                name: part
                for name, part in parent.variables.items()
                if name not in dataset.variables
                and all(dataset.sizes.get(key, size) == size for key, size in part.sizes.items())
            }
            dataset = dataset.assign(shared).assign_attrs(parent.attrs | dataset.attrs)
    return dataset


def _descriptions(dataset: Any, dims: tuple[Any, ...], but: Any) -> dict[Any, Any]:
    """The variables along these dimensions that say when or where, listed as such or not."""
    return {
        name: part
        for name, part in dataset.variables.items()
        if name != but and name not in dims and part.ndim and set(part.dims) <= set(dims)
        if part.dtype.kind in "MOSU"
        or "cf_role" in part.attrs
        or axis_on_map(name, part)
        or (part.ndim == 1 and words.has_role(str(name), "identity"))
    }


def _by_station(variable: Any, dataset: Any) -> Any:
    """Stations that share one dimension (CF's ragged arrays), as a padded row for each."""
    if variable.ndim != 1:
        return variable
    (samples,) = variable.dims
    for part in dataset.variables.values():
        if part.ndim == 1 and part.attrs.get("sample_dimension") == samples:
            stations, sizes = part.dims[0], np.nan_to_num(part.values).astype(np.int64)
            if sizes.min() < 0 or sizes.sum() > variable.size:
                raise CurvebreakError(
                    "The stations' counts do not fit the data. Download it again."
                )
            owners = np.repeat(np.arange(len(sizes)), sizes)
        elif part.dims == (samples,) and part.attrs.get("instance_dimension") in dataset.dims:
            stations, owners = part.attrs["instance_dimension"], part.values
        else:
            continue
        kept = np.flatnonzero((owners >= 0) & (owners < dataset.sizes[stations]))
        sizes = np.bincount(owners[kept].astype(np.int64), minlength=dataset.sizes[stations])
        limits.require_cells(int(len(sizes) * sizes.max()), "A row for each station")
        is_real = np.arange(sizes.max()) < sizes[:, None]
        rows = np.zeros(is_real.shape, dtype=np.int64)
        rows[is_real] = kept[np.argsort(owners[kept], kind="stable")]
        dims, array = (stations, samples), type(part.to_base_variable())
        padded = variable.drop_vars(samples, errors="ignore").load()[array(dims, rows)]
        blanks = {
            n: c.variable.where(array(dims, is_real)) for n, c in padded.coords.items() if c.ndim
        }
        padded = padded.copy(data=np.where(is_real, padded.values, np.nan))
        return padded.assign_coords(blanks | _descriptions(dataset, (stations,), None))
    return variable


def _with_named_stations(variable: Any) -> Any:
    """Characters as text, and the stations' ids in place of their numbers."""
    for name, part in list(variable.coords.items()):
        is_text = part.ndim == 1 and part.size and part.dtype.kind in "SO"
        if is_text and isinstance(part.values[0], bytes):
            texts = [cell.decode(errors="replace").strip() for cell in part.values]
            variable = variable.assign_coords({name: (part.dims, texts, part.attrs)})
    for dimension in station_dimensions(variable):
        names = [
            part
            for part in variable.coords.values()
            if part.dims == (dimension,)
            and ("cf_role" in part.attrs or part.dtype.kind in "OU")
            and len(set(part.values.tolist())) == part.size
        ]
        if names and dimension not in variable.coords:
            ids = max(names, key=lambda part: "cf_role" in part.attrs)
            variable = variable.assign_coords({dimension: ids.values})
    return variable
