"""The values of a NetCDF variable that were really measured.

xarray hides a stated fill value. The rest of what the CF conventions call missing is done here,
after a place has been chosen, so that no more is read from the disk than is needed.
"""

from typing import Any

import numpy as np

from curvebreak.ingest.notes import Notes, quoted

VERSION = "expver"  # ERA5 splits a series into final (1) and preliminary (5) values along this
_DEFAULT_FILLS = {  # what an unwritten cell holds; bytes have none, as all their values are in use
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
_MOST_FLAGS = 10


def default_fill(kind: Any) -> Any:
    fill = _DEFAULT_FILLS.get(np.dtype(kind).str[1:])
    return None if fill is None else np.dtype(kind).type(fill)


def measured(variable: Any, notes: Notes) -> Any:
    """The variable in memory, with NaN for unwritten and invalid values, and versions joined."""
    # Arithmetic drops the encoding, and after arithmetic the valid range no longer applies.
    if "dtype" in variable.encoding and variable.dtype.kind in "fiu" and variable.size:
        missing = _missing(variable, notes)
        variable = (variable.where(~missing) if missing.any() else variable).drop_encoding()
    if VERSION in variable.dims and variable.ndim > 1:
        notes.add(f"Joined the versions in {VERSION}, taking final values before preliminary ones.")
        ordered = variable.sortby(VERSION) if VERSION in variable.coords else variable
        variable = ordered.isel({VERSION: 0}, drop=True)
        for place in range(1, ordered.sizes[VERSION]):
            variable = variable.fillna(ordered.isel({VERSION: place}, drop=True))
    return variable


def _missing(variable: Any, notes: Notes) -> Any:
    encoding, values = variable.encoding, np.asarray(variable.values, dtype=np.float64)
    kind = np.dtype(encoding["dtype"])
    stored = (values - encoding.get("add_offset", 0)) / (encoding.get("scale_factor") or 1)
    stored = np.rint(stored) if kind.kind in "iu" else stored
    missing = np.zeros(values.shape, dtype=bool)
    if "_FillValue" not in encoding and (fill := default_fill(kind)) is not None:
        missing = np.isclose(stored, float(fill), rtol=1e-6 * (kind.kind == "f"), atol=0)
    if missing.any():
        notes.add("Took values that were never written as missing.")
    invalid = _out_of_range(variable, values, stored, kind) & ~missing
    if (
        invalid.sum() > np.isfinite(values).sum() / 2
        and len(np.unique(values[invalid])) > _MOST_FLAGS
    ):
        notes.warn(
            f"Most values of {quoted(variable.name)} lie outside its stated valid range, which may "
            "be in another unit. The range was ignored."
        )
        return missing
    if invalid.any():
        notes.add("Took values outside the variable's valid range as missing.")
    return missing | invalid


def _out_of_range(variable: Any, values: Any, stored: Any, kind: np.dtype[Any]) -> Any:
    attributes, outside = variable.attrs, np.zeros(values.shape, dtype=bool)
    both = np.ravel(attributes.get("valid_range", ()))
    limits = both if len(both) == 2 else [attributes.get(f"valid_{end}") for end in ("min", "max")]
    for limit, is_beyond in zip(map(np.asarray, limits), (np.less, np.greater), strict=True):
        if limit.dtype.kind not in "fiu" or limit.size != 1:
            continue
        if limit.dtype == kind and str(variable.encoding.get("_Unsigned")).lower() == "true":
            limit = limit.astype(f"u{kind.itemsize}")
        # A limit applies to the stored numbers, unless it has the type of the unpacked ones.
        is_unpacked = limit.dtype.kind == "f" and kind.kind != "f"
        limit = limit.astype(kind) if kind.kind == "f" else limit
        outside |= is_beyond(values if is_unpacked else stored, limit.item())
    return outside
