"""Choose among the named objects that R and MATLAB save together in one file."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from curvebreak.errors import CurvebreakError, several
from curvebreak.ingest import limits
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Options
from curvebreak.ingest.sources import Loaded, choose_part
from curvebreak.ingest.suspicions import are_years

_DEEPEST = 8
_FEWEST = 4  # values; anything smaller is a setting
_LOOSE = "vectors"


def choose_object(objects: Mapping[str, Any], options: Options, notes: Notes) -> Loaded:
    """The object that --sheet or --value names, or the only one that holds data.

    ``objects`` holds arrays, pandas tables, and mappings of more, which are named like a.b.
    """
    found = dict(_flattened(objects, ""))
    if not found:
        raise CurvebreakError(
            "The file holds no numeric vector, matrix or plain table. Save the data as one, or "
            "export it as CSV."
        )
    asked = [_named(found, each.value) for each in options.each_value(())]
    names, used = [name for name in asked if name], {"value"}
    if options.sheet is not None:
        sheet = _named(found, options.sheet) or choose_part(list(found), options.sheet, "object")
        names, used = [sheet], set()
    elif names != asked:
        names, used = [_evident(found, options)], set()
    return Loaded(tuple(_taken(found, x, options, used, notes) for x in names), tuple(used))


def _taken(
    found: Mapping[str, Any], name: str, options: Options, used: set[str], notes: Notes
) -> Any:
    """One object. --time and --position may name others that label it, and are then ``used``."""
    data = found[name]
    if data.ndim > 2:
        raise CurvebreakError(
            f"{quoted(name)} has the shape {data.shape}, so it holds many series. Save one slice."
        )
    limits.require_cells(data.size, quoted(name))
    if len(found) > 1:
        notes.add(f"Read the object {quoted(name)}; --sheet chooses another.")
    for option, axis in (("time", 0), ("position", 1)):
        keys = several(getattr(options, option))
        if data.ndim == 2 and len(keys) == 1 and (other := _named(found, keys[0])):
            data = _labelled(data, found[other], other, axis, options.layout == "columns")
            if option == "position" or options.layout == "columns":
                used.add(option)
    is_bare = isinstance(data, np.ndarray) and data.ndim == 2 and min(data.shape) > 2
    if is_bare and options.layout is None and not are_years(data[:, 0]):
        notes.warn(
            f"Each of the {len(data):,} rows of the matrix was taken as a curve, but R and MATLAB "
            "often hold a curve a column. If so, pass --layout columns; if not, --layout rows."
        )
    return data


def _flattened(objects: Mapping[str, Any], prefix: str, depth: int = 0) -> Iterator[Any]:
    """Vectors of one length that lie side by side are the columns of a table."""
    vectors: dict[int, dict[str, Any]] = {}
    for name, data in objects.items():
        if isinstance(data, Mapping) and depth < _DEEPEST:
            yield from _flattened(data, f"{prefix}{name}.", depth + 1)
        elif isinstance(data, pd.DataFrame) and not data.empty:
            yield f"{prefix}{name}", data
        elif isinstance(data, np.ndarray | pd.Series) and data.size >= _FEWEST:
            if data.ndim == 1:
                vectors.setdefault(len(data), {})[str(name)] = pd.Series(data)
            elif data.dtype.kind in "fiubc":
                yield f"{prefix}{name}", data
    has_matrix = any(getattr(data, "ndim", 1) > 1 for data in objects.values())
    for length, columns in vectors.items():
        if len(columns) > 1 and not has_matrix:
            title = prefix[:-1] or _LOOSE
            table = pd.DataFrame({name: cells.array for name, cells in columns.items()})
            yield (title if len(vectors) == 1 else f"{title}_{length}"), table
        else:
            yield from ((f"{prefix}{name}", cells.rename(name)) for name, cells in columns.items())


def _named(found: Mapping[str, Any], wanted: object) -> str | None:
    """The object with this whole name or, if only one has it, this last part of a name."""
    if wanted is None or str(wanted) in found:
        return None if wanted is None else str(wanted)
    ending = f".{str(wanted).replace('$', '.').casefold()}"
    fits = [name for name in found if f".{name}".casefold().endswith(ending)]
    return fits[0] if len(fits) == 1 else None


def _evident(found: Mapping[str, Any], options: Options) -> str:
    """The only object; the only table with the column asked for; or the only matrix or table."""
    tables = [name for name, data in found.items() if data.ndim > 1]
    holders = [name for name in tables if options.value in getattr(found[name], "columns", ())]
    for fits in (list(found), holders, tables):
        if len(fits) == 1:
            return fits[0]
    shown = [f"{quoted(name)} ({' x '.join(map(str, data.shape))})" for name, data in found.items()]
    raise CurvebreakError(
        f"There are several objects. Choose with --sheet from: {listed(shown, 30)}."
    )


def _labelled(data: Any, vector: Any, name: str, axis: int, is_turned: bool) -> pd.DataFrame:
    """The matrix with another object for its times (axis 0) or its positions (axis 1)."""
    frame, axis = pd.DataFrame(data), axis ^ is_turned
    if vector.shape != (frame.shape[axis],):
        raise CurvebreakError(
            f"{quoted(name)} has {vector.size:,} values, and the matrix {frame.shape[axis]:,} "
            f"{('rows', 'columns')[axis]}. If its curves run the other way, pass --layout "
            f"{'rows' if is_turned else 'columns'}."
        )
    labels = pd.Index(vector, name=name.rpartition(".")[2])
    return frame.set_axis(labels, axis="columns" if axis else "index")
