"""MATLAB's .mat files up to version 7, through SciPy, which evaluates nothing in them."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.cells import words
from curvebreak.ingest.notes import Notes
from curvebreak.ingest.sources import Source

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
        saved = matlab.loadmat(source.opened(), simplify_cells=True)
    if "__function_workspace__" in saved:
        notes.warn(
            "The file also holds MATLAB objects, such as tables or datetimes, which only MATLAB "
            "can open. To use them, export them with writetable."
        )
    return _plain({name: data for name, data in saved.items() if name[:2] != "__"}, notes)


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
    is_clock = len(days) > 3 and (is_named if data.ndim == 1 else (np.diff(days) > 0).all())
    if not (is_clock and _SERIAL_DAYS[0] < days.min() and days.max() < _SERIAL_DAYS[1]):
        return data
    if data.ndim == 2 and (np.abs(data[:, 1:] / days[:, None] - 1) < 0.2).mean() > 0.5:
        return data  # the other columns are as large, so this one is a measurement too
    notes.add("Took MATLAB's serial date numbers as times.")
    times = np.rint((days - _DAY_OF_1970) * 86_400).astype(np.int64).astype("datetime64[s]")
    if data.ndim == 1:
        return times
    return pd.DataFrame(data[:, 1:], pd.Index(times, name="time"), [""] * (data.shape[1] - 1))
