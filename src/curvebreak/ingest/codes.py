"""Numbers that stand for "no value", such as -999."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from curvebreak.arrays import Floats, Mask
from curvebreak.ingest.notes import Notes, counted
from curvebreak.ingest.options import Options

_NINES = (99, 99.9, 99.99, 99.999, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999)
_MORE_NINES = (99999.9, 999999, 9999999, 99999999)
_FILL_VALUES = (32767, 32768, 65535, 2147483647, 2147483648, 1e20, 1e30, 1e35, 1e36, 9.96921e36)
_SIZES = np.array([*_NINES, *_MORE_NINES, *_FILL_VALUES])
_WELL_KNOWN = np.concatenate([_SIZES, -_SIZES, [-9.99, -9.999, -8888, -7777]])
_MANY = 100_000
_ABSENCE = re.compile(
    r"(?i)missing|\bno[ _]?(data|values?|readings?|obs|measure|record)|not (available|measured)"
    r"|unavailable|fill[ _]?value|undef|invalid|fehl(wert|end|kenn)|lücke|manquant|ausente|faltante"
    r"|mancant|ontbrek|sin dato"
)
_CODE = re.compile(
    r"(?<![\w.,+/-])(-\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?|(?:99+|888+|777+)(?:\.[09]+)?)(?![\w%°/-]|[.,]\d)"
)


def without_codes(
    values: Floats,
    options: Options,
    notes: Notes,
    declared: Sequence[float] = (),
    is_specified: bool = False,
) -> Floats:
    """With NaN for the user's codes, the file's own, and well-known ones far from the data."""
    for code in sorted(options.missing_numbers):
        values = _blanked(values, code, "as asked", notes)
    if is_specified:
        return values
    for code in declared:
        rest = values[~_among(values, declared) & ~np.isnan(values)]
        if not (rest.size and rest.min() < code < rest.max()) or (
            code < 0 and is_code(np.array([code]))[0]
        ):
            values = _blanked(values, code, "as the file says", notes)
    for code in _far_codes(values):
        values = _blanked(values, code, "a common code for it", notes)
    for extreme in (np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)):
        count = int(np.count_nonzero(equal := values == extreme))
        if count > 1 and _is_far(extreme, values, equal, 0.5):
            notes.warn(
                f"The value {extreme:.10g} occurs {count:,} times, far from all others. If it "
                f"marks missing data, pass --na {extreme:.10g}."
            )
        elif extreme == 0 and count > 2 and _are_stray_zeros(values, equal):
            notes.warn(
                f"There are {count:,} zeros, in runs, where the record is otherwise far from zero. "
                "If they mark missing data, pass --na 0."
            )
    return values


def declared_in(lines: Iterable[str]) -> tuple[float, ...]:
    """The codes in remarks such as "-999 = no reading". A count of missing values is none."""
    found = []
    for line in lines:
        if _ABSENCE.search(line := line[:500]):
            found += [float(code.replace(",", ".")) for code in _CODE.findall(line)]
    return tuple(dict.fromkeys(found))


def _are_stray_zeros(values: Floats, zeros: Mask) -> bool:
    """Not those of rain or of counts, which have their like just above zero."""
    in_runs = (zeros[1:] & zeros[:-1]).sum() + (zeros[..., 1:] & zeros[..., :-1]).sum()
    rest = np.abs(values[~zeros & ~np.isnan(values)])
    levels = np.unique(rest[:: len(rest) // _MANY + 1])
    if in_runs < max(2, zeros.sum() / 2) or len(levels) < 10:
        return False
    low, quartile = np.quantile(rest, [0.005, 0.25])
    return bool(low > max(4 * np.diff(levels).min(), quartile / 4))


def extreme_codes(values: NDArray[Any]) -> list[float]:
    """The well-known codes far from the data, in an array with no gaps. Quick if it has none."""
    has_code = is_code(np.array([values.min(), values.max()], dtype=np.float64)).any()
    return _far_codes(np.asarray(values, dtype=np.float64)) if has_code else []


def is_code(values: Floats) -> Mask:
    return _among(values, _WELL_KNOWN)


def _far_codes(values: Floats) -> list[float]:
    if not (suspects := is_code(values)).any():
        return []
    rest = values[~suspects & ~np.isnan(values)]
    lowest = rest.min() if rest.size >= 5 else -np.inf
    return [
        code
        for code, count in zip(*np.unique(values[suspects], return_counts=True), strict=True)
        # One high number may be a flood, so it has to lie much further out.
        if _is_far(code, values, suspects, 3 if code > 0 and count == 1 else 0.5)
        or (code < 0 and lowest > code / 100)  # amounts are never negative, however they spread
    ]


def _among(values: Floats, codes: ArrayLike) -> Mask:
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


def _is_far(value: float, values: Floats, suspects: Mask, spreads: float) -> bool:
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
