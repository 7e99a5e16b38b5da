"""A screening as a CSV, Parquet or NetCDF file."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from curvebreak.analysis.results.screening import Screening
from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError, optional_library
from curvebreak.files import PathLike, atomic, check_output, spreadsheet_text
from curvebreak.present.plain import printable
from curvebreak.records import document

if TYPE_CHECKING:
    import xarray

_NEEDS = {".csv": (), ".parquet": ("pyarrow",), ".nc": ("xarray", "netCDF4")}


def check_table_path(path: PathLike) -> str:
    """The file's suffix, if the table can be written there. Call it before long work."""
    suffix = check_output(path).suffix.lower()
    if suffix not in _NEEDS:
        raise CurvebreakError(f"Cannot tell the format of {path}. End it in .csv, .parquet or .nc.")
    for library in _NEEDS[suffix]:
        optional_library(library, f"Writing a {suffix} file")
    return suffix


def save(screening: Screening, path: PathLike) -> None:
    suffix = check_table_path(path)
    with atomic(path) as scratch:
        if suffix == ".nc":
            _for_netcdf(screening.to_xarray()).to_netcdf(scratch, engine="netcdf4")
        elif suffix == ".parquet":
            table = _storable(screening.table)
            table.attrs = {"curvebreak": _provenance(screening)}
            table.to_parquet(scratch)
        else:
            write_table(_storable(screening.table).reset_index(), scratch)


def dataset(screening: Screening, layout: Any) -> "xarray.Dataset":
    optional_library("xarray", "A Dataset")
    import xarray

    table = _storable(screening.table)
    coords: Any
    if layout is None:
        dims, shape = ("series" if table.index.nlevels > 1 else table.index.name,), (len(table),)
        coords = {name: (dims, _array(level)) for name, level in table.index.to_frame().items()}
    else:
        taken = table.columns.intersection([*layout.dims, *layout.coords])
        layout = layout.rename({name: f"{name}_id" for name in taken})
        dims, shape, coords = layout.dims, layout.shape, layout.coords
    variables = {name: (dims, _array(column).reshape(shape)) for name, column in table.items()}
    return xarray.Dataset(variables, coords, {"curvebreak": json.dumps(_provenance(screening))})


def _for_netcdf(data: "xarray.Dataset") -> "xarray.Dataset":
    """NetCDF holds no stacked index, and its names allow few signs."""
    stacked = [name for name in data.dims if isinstance(data.indexes.get(name), pd.MultiIndex)]
    data = data.reset_index(stacked)
    names = {*data.dims, *data.coords}
    legal = {name: re.sub(r"^\W|[/\x00-\x1f\x7f]|\s$", "_", str(name)) for name in names}
    return data.rename({name: new for name, new in legal.items() if new != name})


def _array(column: "pd.Series[Any]") -> Any:
    """NetCDF knows no nullable types: a missing number is NaN, and missing text is empty."""
    if isinstance(column.dtype, pd.StringDtype):
        return column.to_numpy(object, na_value="")
    if isinstance(column.dtype, pd.Int64Dtype | pd.Float64Dtype):
        return column.to_numpy(np.float64, na_value=np.nan)
    return column.to_numpy()


def _storable(table: pd.DataFrame) -> pd.DataFrame:
    """Names of mixed or unusual types become text."""
    names = table.index.to_frame(index=False)
    for level in names.columns[names.dtypes == np.dtype(object)]:
        names[level] = names[level].map(label_text).astype("string")
    return table.set_axis(names.set_index(list(names)).index)


def write_table(table: pd.DataFrame, path: Path) -> None:
    def harmless(cell: Any) -> Any:
        return spreadsheet_text(printable(cell)) if isinstance(cell, str) else cell

    for name, column in table.items():
        if isinstance(column.dtype, pd.StringDtype):
            table[name] = column.map(harmless)
    table.rename(columns=harmless).to_csv(path, index=False, lineterminator="\n")


def _provenance(screening: Screening) -> dict[str, Any]:
    return document(
        "screening", settings=screening.settings, notes=screening.notes, warnings=screening.warnings
    )
