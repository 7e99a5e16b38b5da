"""Numbers that stand for "no value", such as -999."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from curvebreak.arrays import Floats
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Options

_NINES = (99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999)
_MORE_NINES = (99999.9, 999999, 9999999, 99999999)
_FILL_VALUES = (32767, 32768, 65535, 2147483647, 2147483648, 1e20, 1e30, 1e35, 1e36, 9.96921e36)
_SIZES = np.array([*_NINES, *_MORE_NINES, *_FILL_VALUES])
_WELL_KNOWN = np.concatenate([_SIZES, -_SIZES, [-9.99, -9.999, -8888, -7777]])
_MANY = 100_000


def without_codes(values: Floats, options: Options, notes: Notes) -> Floats:
    """The values, with NaN for the user's codes and for well-known ones far from the data."""
    for code in sorted(options.missing_numbers):
        values = _blanked(values, code, "as asked", notes)
    for code in _far_codes(values):
        values = _blanked(values, code, "a common code for it", notes)
    for extreme in (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)):
        count = int(np.count_nonzero(equal := values == extreme))
        if count > 1 and _is_far(extreme, values, equal, 0.5):
            notes.warn(
                f"The value {extreme:.10g} occurs {count:,} times, far from all others. If it "
                f"marks missing data, pass --na {extreme:.10g}."
            )
    return values


def extreme_codes(values: NDArray[Any]) -> list[float]:
    """The well-known codes far from the data, in an array with no gaps. Quick if it has none."""
    has_code = is_code(np.array([values.min(), values.max()], dtype=np.float64)).any()
    return _far_codes(np.asarray(values, dtype=np.float64)) if has_code else []


def is_code(values: Floats) -> NDArray[np.bool_]:
    return _among(values, _WELL_KNOWN)


def _far_codes(values: Floats) -> list[float]:
    suspects = is_code(values)
    return [
        code
        for code, count in zip(*np.unique(values[suspects], return_counts=True), strict=True)
        # One high number may be a flood, so it has to lie much further out.
        if _is_far(code, values, suspects, 3 if code > 0 and count == 1 else 0.5)
    ]


def _among(values: Floats, codes: ArrayLike) -> NDArray[np.bool_]:
    """Which values are one of the codes, as they are or as single precision stores them."""
    with np.errstate(over="ignore"):
        forms = np.append(codes, np.asarray(codes, dtype=np.float32))
    if values.size < _MANY:
        return np.isin(values, forms)
    import pandas as pd  # which hashes, where NumPy would sort

    return np.asarray(pd.Index(values.ravel()).isin(forms)).reshape(values.shape)


def _blanked(values: Floats, code: float, reason: str, notes: Notes) -> Floats:
    if count := int((found := _among(values, code)).sum()):
        notes.add(f"Took {code:.7g} as missing, {reason} ({counted(count, 'value')}).")
        return np.where(found, np.nan, values)
    return values


def _is_far(value: float, values: Floats, suspects: NDArray[np.bool_], spreads: float) -> bool:
    """Whether this many times the spread of the other values parts it from the nearest of them."""
    stride = slice(None, None, len(values) // 100_000 + 1)
    sample = values[stride][~suspects[stride] & ~np.isnan(values[stride])]
    if sample.size < 5:
        return False
    low, middle, high = np.quantile(sample, [0.001, 0.5, 0.999])
    if low == high or low <= value <= high:
        return False
    rest = values[~suspects]
    if value <= -1 and np.nanmin(rest) >= 0 and middle - low < (high - low) / 4:
        return True  # amounts that pile up near zero, such as rain, are never negative
    return bool(np.nanmin(np.abs(rest - value)) > spreads * (high - low))
