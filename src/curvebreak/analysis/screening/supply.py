"""Hand out named series one at a time, and again later for those that need more draws."""

import json
import os
import pickle
import tempfile
from collections.abc import Hashable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

from curvebreak.curves import label_text
from curvebreak.errors import CurvebreakError
from curvebreak.ingest.foreign import familiar, is_xarray
from curvebreak.ingest.many.batch import Unusable
from curvebreak.ingest.objects import as_curves
from curvebreak.ingest.table import Table


class Supply:
    """A mapping is simply asked again. What an iterator gave waits in a nameless scratch file.

    Attributes:
        names: The names met so far, in order, by their keys.
    """

    def __init__(self, series: Mapping[Any, Any] | Iterable[Any]) -> None:
        self.names: dict[str, Any] = {}
        self._series = series
        self._scratch: IO[bytes] | None = None
        self._offsets: dict[str, int] = {}

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        if isinstance(self._series, Mapping):
            for key in [self._register(name) for name in self._series]:
                yield key, self.fetch(key)
            return
        for number, pair in enumerate(self._series):
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise CurvebreakError(
                    f"Item {number:,} (counting from 0) is a {type(pair).__name__}, with no name. "
                    "Give pairs (name, curves); enumerate() numbers them."
                )
            yield self._register(pair[0]), _detached(pair[1])

    def keep(self, key: str, data: Any) -> None:
        """Make sure that ``fetch`` will find this series."""
        if isinstance(self._series, Mapping) or key in self._offsets:
            return
        try:
            self._scratch = self._scratch or tempfile.TemporaryFile()  # noqa: SIM115
            self._offsets[key] = self._scratch.seek(0, os.SEEK_END)
            pickle.dump(data, self._scratch)
            self._scratch.flush()
        except OSError as error:
            raise CurvebreakError(
                f"Cannot set promising series aside on disk: {error.strerror or error}. "
                "Point TMPDIR at a folder with more room, or give a mapping."
            ) from error

    def fetch(self, key: str) -> Any:
        if isinstance(self._series, Mapping):
            try:
                return _detached(self._series[self.names[key]])
            except Exception as error:  # a mapping may load its series only now
                return Unusable.because(error)
        assert self._scratch is not None
        self._scratch.seek(self._offsets[key])
        return pickle.load(self._scratch)  # only this object ever wrote to the file

    def close(self) -> None:
        if self._scratch is not None:
            self._scratch.close()

    def _register(self, name: Any) -> str:
        key = name_key(name)
        if key in self.names:
            raise CurvebreakError(f"Two series are named {key!r}. Give each a name of its own.")
        self.names[key] = name
        return key


def name_key(name: Any) -> str:
    """A name as text, so that station 101 is the same in a file and in a DataFrame."""
    if isinstance(name, tuple):
        return json.dumps([name_key(part) for part in name], ensure_ascii=False)
    # An object that prints as its address would get another seed in every run.
    if not isinstance(name, Hashable) or type(name).__repr__ is object.__repr__:
        raise CurvebreakError(
            f"A {type(name).__name__} cannot name a series. Use text, a number or a tuple of them."
        )
    return label_text(name)


def _detached(data: Any) -> Any:
    """The series in a form that can travel, and that a source reusing its buffer cannot alter."""
    if isinstance(data, Unusable | Table):
        return data
    try:
        if isinstance(data, str | os.PathLike):
            return Path(data).expanduser().absolute()
        data = familiar(data)
        return data.copy() if hasattr(data, "ndim") or is_xarray(data) else as_curves(data)
    except Exception as error:
        return Unusable.because(error)
