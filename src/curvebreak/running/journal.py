"""A checkpoint that survives a kill at any moment.

The file is JSON Lines. Its first line is ``{"format": 1, "kind": ..., "settings": {...}}`` and
each later line is one finished result. A line counts once its newline is written.
"""

import json
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from curvebreak.errors import CurvebreakError
from curvebreak.files import PathLike, check_output
from curvebreak.records import plain

FORMAT = 1
_SYNC_EVERY = 5.0  # seconds of results that a power cut, unlike a kill, can lose
_LONGEST_HEADER = 1 << 24
_AFRESH = "or name another checkpoint file to start afresh."


class Journal:
    """Finished results, as mappings of JSON types. Without a file it keeps nothing."""

    def __init__(self, file: IO[bytes] | None = None) -> None:
        self._file = file
        self._synced = time.monotonic()

    def entries(self) -> Iterator[dict[str, Any]]:
        """What earlier runs finished, oldest first. Read it all before appending."""
        if self._file is None:
            return
        self._file.seek(0)
        self._file.readline()
        for number, line in enumerate(self._file, start=2):
            if (entry := _parsed(line)) is None:
                raise CurvebreakError(
                    f"Line {number:,} of the checkpoint {self._file.name} is damaged. "
                    f"Delete that line to repeat its work, {_AFRESH}"
                )
            yield entry

    def append(self, entry: Mapping[str, Any]) -> None:
        """Store a result. As in every JSON here, NaN and infinity come back as None."""
        if self._file is None:
            return
        line = _line(entry)
        try:
            while line:  # past the buffer, so that a kill loses nothing
                line = line[os.write(self._file.fileno(), line) :]
            if time.monotonic() > self._synced + _SYNC_EVERY:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise _unusable(self._file.name, error) from error


@contextmanager
def open_journal(
    path: PathLike | None,
    kind: str,
    settings: Mapping[str, Any],
    defaults: Mapping[str, Any] | None = None,
) -> Iterator[Journal]:
    """Start a checkpoint, or continue one of the same kind and settings.

    ``defaults`` stand in for the settings that did not exist when the checkpoint was begun.
    """
    if path is None:
        yield Journal()
        return
    header = plain({"format": FORMAT, "kind": kind, "settings": settings})
    with _open(check_output(path), "a+b") as file:
        _lock(file)
        file.seek(0)
        first = file.readline(_LONGEST_HEADER)
        journal = Journal(file)
        if not first.endswith(b"\n") and _line(header).startswith(first):  # new, or torn
            file.truncate(0)
            journal.append(header)
        else:
            stored = plain(defaults or {}) | _settings(path, first, kind)
            _require_same(path, stored, header["settings"])
            file.truncate(len(first) + sum(len(line) for line in file if line.endswith(b"\n")))
        yield journal


def stored_settings(path: PathLike | None, kind: str) -> dict[str, Any]:
    """The settings of an earlier run, if there was one; a run with no seed takes its seed here."""
    if path is None or not Path(path).is_file():
        return {}
    with _open(Path(path), "rb") as file:
        first = file.readline(_LONGEST_HEADER)
    return _settings(path, first, kind) if first.endswith(b"\n") else {}


def _open(path: Path, mode: str) -> IO[bytes]:
    if path.exists() and not path.is_file():
        raise CurvebreakError(f"The checkpoint {path} is not a regular file. Name one that is.")
    try:
        return path.open(mode)
    except OSError as error:
        raise _unusable(path, error) from error


def _lock(file: IO[bytes]) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CurvebreakError(
                f"Another run is using the checkpoint {file.name}. Wait for it to end, {_AFRESH}"
            ) from None
        except OSError:  # some network file systems have no locks
            return


def _settings(path: PathLike, line: bytes, kind: str) -> dict[str, Any]:
    header = (line.endswith(b"\n") and _parsed(line)) or {}
    if header.get("kind") == kind and header.get("format", FORMAT) != FORMAT:
        raise CurvebreakError(
            f"The checkpoint {path} has format {header['format']}, and this version reads format "
            f"{FORMAT}. Upgrade curvebreak, {_AFRESH}"
        )
    if header.get("kind") != kind or not isinstance(header.get("settings"), dict):
        raise CurvebreakError(
            f"{path} is not a checkpoint of a {kind}, and was left as it is. Name another file."
        )
    return dict(header["settings"])


def _require_same(path: PathLike, stored: dict[str, Any], wanted: dict[str, Any]) -> None:
    differences = [
        f"{name} was {stored.get(name)!r} and is now {wanted.get(name)!r}"
        for name in stored | wanted
        if stored.get(name) != wanted.get(name)
    ]
    if differences:
        raise CurvebreakError(
            f"The checkpoint {path} was made with other settings: {'; '.join(differences)}. "
            f"Repeat its settings, {_AFRESH}"
        )


def _line(entry: Mapping[str, Any]) -> bytes:
    return json.dumps(plain(entry), separators=(",", ":")).encode() + b"\n"


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return entry if isinstance(entry, dict) else None


def _unusable(path: PathLike, error: OSError) -> CurvebreakError:
    return CurvebreakError(
        f"Cannot use the checkpoint {path}: {error.strerror or error}. Mend that and run again, "
        f"{_AFRESH}"
    )
