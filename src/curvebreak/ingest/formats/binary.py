"""Read the formats that carry their own types: .npy, Parquet and NetCDF."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from curvebreak.errors import CurvebreakError, optional_library
from curvebreak.ingest import limits
from curvebreak.ingest.sources import Source


def read_npy(source: Source) -> NDArray[Any]:
    try:
        mode: Any = "r" if isinstance(source.content, Path) else None
        array: NDArray[Any] = np.load(source.opened(), mmap_mode=mode, allow_pickle=False)
    except (ValueError, EOFError, OSError, MemoryError) as error:
        if "object" in str(error).lower():
            raise CurvebreakError(
                f"{source.name} holds pickled Python objects, which are never loaded because they "
                "can run code. Save an array of plain numbers."
            ) from None
        raise source.damaged(error) from None
    return array


def read_parquet(source: Source) -> pd.DataFrame:
    parquet = optional_library("pyarrow.parquet", "Reading Parquet")
    try:
        with parquet.ParquetFile(source.opened()) as file:
            limits.require_cells(file.metadata.num_rows * file.metadata.num_columns, source.name)
            frame: pd.DataFrame = file.read(use_pandas_metadata=True).to_pandas()
    except CurvebreakError:
        raise
    except (ValueError, OSError) as error:
        raise source.damaged(error) from None
    return frame


@contextmanager
def open_netcdf(source: Source) -> Iterator[Any]:
    """An xarray Dataset whose values stay on disk until they are asked for."""
    xarray, netcdf = (optional_library(name, "Reading NetCDF") for name in ("xarray", "netCDF4"))
    # xarray remarks on fill values and calendars that it then handles correctly.
    with warnings.catch_warnings(action="ignore", category=xarray.SerializationWarning):
        try:
            if isinstance(source.content, Path):
                file = netcdf.Dataset(source.content.resolve())
            else:
                file = netcdf.Dataset("input", memory=source.content)
        except OSError as error:
            raise source.damaged(error.strerror or error) from None
        with file:
            _require_whole(file, source)
            try:
                store = xarray.backends.NetCDF4DataStore(file)
                raw = xarray.open_dataset(store, decode_cf=False)
                dataset = xarray.decode_cf(_with_months_as_dates(raw), decode_timedelta=False)
            except ValueError as error:
                raise CurvebreakError(
                    f"The times in {source.name} cannot be decoded ({str(error).split('. ')[0]}). "
                    "Give the time variable CF units, such as 'days since 1900-01-01'."
                ) from None
            yield dataset


def _with_months_as_dates(dataset: Any) -> Any:
    """Many files count whole months since a date, which the CF libraries do not read."""
    for name in list(dataset.indexes):
        units = str(dataset[name].attrs.get("units"))
        if found := re.match(r"months? since (\d{1,4})-(\d\d?)", units):
            origin = np.datetime64(f"{int(found[1]):04}-{int(found[2]):02}")
            months = origin + np.floor(dataset[name].values).astype(np.int64)
            bounds = dataset[name].attrs.get("bounds", [])
            dataset = dataset.drop_vars(bounds, errors="ignore")
            dataset = dataset.assign_coords({name: months.astype("datetime64[s]")})
    return dataset


def _require_whole(file: Any, source: Source) -> None:
    """The library reads the lost end of a classic file as zeros."""
    if file.data_model.startswith("NETCDF3"):
        needed = sum(part.size * part.dtype.itemsize for part in file.variables.values())
        content = source.content
        if needed > (content.stat().st_size if isinstance(content, Path) else len(content)):
            raise source.damaged("it is shorter than its variables")
