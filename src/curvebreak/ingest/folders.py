"""One record in several files: each holds a stretch of it, or one curve."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.files import files_among, files_within
from curvebreak.ingest import foreign, limits, loading
from curvebreak.ingest.formats import frames
from curvebreak.ingest.formats.cf_times import is_time
from curvebreak.ingest.notes import Notes, counted, listed
from curvebreak.ingest.options import Options
from curvebreak.ingest.sources import Loaded, parquet_parts
from curvebreak.ingest.stacking import REMEDY, one_table, require_alike
from curvebreak.ingest.table import Table


def files_of(source: Any) -> list[Path]:
    """The files of a list, a pattern or a folder; none for any other source."""
    if isinstance(source, str | os.PathLike):
        files = files_within(source)  # a folder of Parquet files has a reader of its own
        return [] if files and parquet_parts(Path(source).expanduser()) else files
    if isinstance(source, list | tuple) and all(isinstance(x, str | os.PathLike) for x in source):
        return files_among(source)
    return []


def load_all(files: Sequence[Path], options: Options, notes: Notes) -> tuple[Any, Options]:
    """What ``loading.load`` would give if the files were one, and the options to read that by."""
    if len(files) == 1:
        return loading.load(files[0], options, notes), options
    names = [file.name for file in files]
    names = names if len(set(names)) == len(names) else [file.as_posix() for file in files]
    notes.add(f"Joined {counted(len(files), 'file')}, from {names[0]} to {names[-1]}.")
    parts, cells, used = [], 0, set()
    for file, name in zip(files, names, strict=True):
        try:
            found = loading.load(file, options, notes)
        except CurvebreakError as error:
            raise CurvebreakError(f"{name} does not fit. {error} {REMEDY}") from None
        used |= set(getattr(found, "used", ()))
        parts.append([*map(_tabled, found.objects if isinstance(found, Loaded) else [found])])
        sizes = (len(x) * len(x.columns) if isinstance(x, Table) else x.size for x in parts[-1])
        limits.require_cells(cells := cells + sum(sizes), "The files")
    require_alike(names, [" and ".join(map(_form, part)) for part in parts])
    joined = []
    for each in zip(*parts, strict=True):
        if isinstance(each[0], Table):
            table, options = one_table(each, names, options)
            joined.append(table)
        else:
            joined.append(_one_array(each, names))
    return Loaded(tuple(joined), tuple(used)), options


def _tabled(data: Any) -> Any:
    if isinstance(data, np.ndarray) and data.ndim == 1:
        data = pd.DataFrame(data) if data.dtype.names else pd.Series(data, name="")
    if isinstance(data, pd.Series | pd.DataFrame):
        return frames.table_of(pd.DataFrame(data))
    return data


def _form(data: Any) -> str:
    if isinstance(data, Table):
        return "a table"
    if foreign.is_xarray(data):
        return f"{data.name} in {data.attrs.get('units', 'no unit')}, along {listed(data.dims)}"
    return f"an array with rows of shape {data.shape[1:]}"


def _one_array(parts: Sequence[Any], names: Sequence[str]) -> Any:
    if not foreign.is_xarray(parts[0]):
        return np.concatenate(parts)
    import xarray

    time = next((name for name in parts[0].dims if is_time(parts[0], name)), "file")
    places = (
        [
            f"{key} {np.round(part[key].values, 3)}"
            for key in part.coords
            if key != time and not part[key].ndim and part[key].dtype.kind == "f"
        ]
        for part in parts
    )
    require_alike(names, [listed(each) or "no place" for each in places])
    try:
        along = time if time != "file" else pd.Index([Path(x).stem for x in names], name="file")
        return xarray.concat(parts, along, coords="minimal", compat="override", join="exact")
    except (TypeError, ValueError) as error:
        raise CurvebreakError(
            f"The files' grids or calendars differ: {error}. Give those of one."
        ) from None
