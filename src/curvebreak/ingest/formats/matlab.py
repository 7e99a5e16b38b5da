"""MATLAB's .mat files up to version 7, through SciPy, which evaluates nothing in them."""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.ingest import limits
from curvebreak.ingest.cells import words
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.sources import Source

# Types of element and classes of array, from MathWorks' MAT-File Format.
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}
_CELL, _STRUCTURE, _OBJECT, _SPARSE, _FUNCTION = 1, 2, 3, 5, 16
_COMPLEX = 0x800
_DAY_OF_1970 = 719_529  # as a serial date number
_SERIAL_DAYS = (620_000, 770_000)  # about 1700 to 2100


def read_objects(source: Source, notes: Notes) -> dict[str, Any]:
    from scipy.io import matlab

    assert isinstance(source.content, bytes)
    if source.content.startswith(b"MATLAB 7.3"):
        raise CurvebreakError(
            f"{source.name} is a MATLAB file of version 7.3, which is not read. Save it again "
            "with: save('data.mat', '-v7')"
        )
    with source.parsing(), warnings.catch_warnings(action="ignore"):
        order = "<" if source.content[126:128] == b"IM" else ">"
        is_tagged = source.content.startswith(b"MATLAB")  # version 4 holds only plain matrices
        for kind, body in _elements(memoryview(source.content)[128:], order) if is_tagged else ():
            _require_sound(kind, body, order)
        file: Any = source.opened()
        saved = matlab.loadmat(file, simplify_cells=True)
    if "__function_workspace__" in saved:
        notes.warn(
            "The file also holds MATLAB objects, such as tables or datetimes, which only MATLAB "
            "can open. To use them, export them with writetable."
        )
    return _plain({name: data for name, data in saved.items() if name[:2] != "__"}, notes)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    while len(data):
        kind, size = struct.unpack_from(f"{order}II", data)
        if kind >> 16:  # a small element, packed into its tag
            yield kind & 0xFFFF, data[4:8]
            size = 0
        elif size > len(data) - 8:
            raise EOFError("it ends within a variable")
        else:
            yield kind, data[8 : 8 + size]
        data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]


def _require_sound(kind: int, body: memoryview, order: str) -> None:
    """SciPy trusts an array's stated class and size, and crashes if its parts belie them."""
    if kind == _COMPRESSED:
        unpacked = zlib.decompressobj().decompress(body, limits.MOST_BYTES + 1)
        limits.require_bytes(len(unpacked), "A variable of the file")
        for inner in _elements(memoryview(unpacked), order):
            _require_sound(*inner, order)
    elif kind == _MATRIX and len(body):
        parts = list(_elements(body, order))
        (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
        array_class, arrays = flags & 0xFF, [part for part in parts if part[0] == _MATRIX]
        size = (
            math.prod(np.frombuffer(parts[1][1], f"{order}i4").tolist()) if array_class < 17 else 0
        )
        if array_class in (_CELL, _STRUCTURE, _OBJECT) or array_class >= _FUNCTION:
            is_sound = size <= max(len(arrays), 1000)  # a structure may have no fields
        else:
            count = 4 + 2 * (array_class == _SPARSE) + bool(flags & _COMPLEX)
            is_sound = len(parts) == count and not arrays
            is_sound &= array_class == _SPARSE or size <= len(body)
        is_sound &= len(parts[0][1]) == 8 and {x for x, _ in parts} <= {*_PLAIN_TYPES, _MATRIX}
        if not is_sound:
            raise ValueError("an array's parts do not fit its kind")
        for inner in arrays:
            _require_sound(*inner, order)


def _plain(saved: dict[str, Any], notes: Notes) -> dict[str, Any]:
    objects: dict[str, Any] = {}
    for name, data in saved.items():
        if isinstance(data, dict):
            objects[name] = _plain(data, notes)
        elif isinstance(data, list):  # an array of structures
            objects[name] = _plain({str(n): part for n, part in enumerate(data, 1)}, notes)
        elif isinstance(data, np.ndarray) and data.dtype.kind in "fiubcU":
            objects[name] = _dated(name, data.astype(data.dtype.newbyteorder("=")), notes)
        elif isinstance(data, np.ndarray) and data.dtype.kind == "O" and data.ndim == 1:  # cells
            is_text = all(isinstance(cell, str) for cell in data)
            objects[name] = data if is_text else _plain({name: list(data)}, notes)[name]
    return objects


def _dated(name: str, data: np.ndarray, notes: Notes) -> Any:
    """Serial date numbers as times: in a vector named for them, or rising down a first column."""
    if data.dtype.kind not in "fiu" or not data.size or data.ndim not in (1, 2):
        return data
    days = (data if data.ndim == 1 else data[:, 0]).astype(np.float64)
    is_named = words.has_role(name, "time") or name.lower() in ("t", "dn", "datenum", "mtime")
    known = (days > _SERIAL_DAYS[0]) & (days < _SERIAL_DAYS[1])
    steps = np.diff(days[known])
    # Loggers repeat a stamp, lose one, or write a zero for it.
    rises = (steps > 0).sum() > 9 * (steps < 0).sum()
    if (
        known.sum() <= 3
        or known[~np.isnan(days)].mean() < 0.9
        or not (is_named if data.ndim == 1 else rises)
    ):
        return data
    days = np.where(known, days, np.nan)
    if data.ndim == 2 and (np.abs(data[known, 1:] / days[known, None] - 1) < 0.2).mean() > 0.5:
        return data  # the other columns are as large, so this one is a measurement too
    notes.add("Took MATLAB's serial date numbers as times.")
    times = np.rint((days - _DAY_OF_1970) * 86_400).astype("datetime64[s]")
    if data.ndim == 1:
        return times
    return pd.DataFrame(data[:, 1:], pd.Index(times, name="time"), [""] * (data.shape[1] - 1))
