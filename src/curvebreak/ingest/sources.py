"""Get the bytes of a file or a stream, unpack them, and tell their format by their content."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from curvebreak.errors import CurvebreakError
from curvebreak.files import by_numbers
from curvebreak.ingest import limits
from curvebreak.ingest.notes import Notes, listed, quoted
from curvebreak.ingest.options import Key

_SIGNATURES: dict[bytes | tuple[bytes, ...], str] = {
    b"\x93NUMPY": "npy",
    b"PAR1": "parquet",
    b"<stata_dta>": "Stata",
    (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"): "netcdf",
    b"MATLAB 5.0 MAT-file": "MATLAB",
    b"MATLAB 7.3 MAT-file": "MATLAB",
    tuple(b"RD%c%d\n" % (kind, version) for kind in b"XAB" for version in (2, 3)): "R",
    (b"X\n\0\0\0", b"B\n\2\0\0\0", b"B\n\3\0\0\0"): "R",
    b"\xd0\xcf\x11\xe0": "workbook",
    (b"PK\x03\x04", b"PK\x05\x06"): "zip",
    b"\x1f\x8b": "gzip",
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): "bzip2",
    b"\xfd7zXZ": "xz",
}
_OPENERS: dict[str, Callable[[IO[bytes]], Any]] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
}
_READ_IN_PLACE = ("npy", "netcdf", "parquet")
_WITH_PARTS = ("zip", "workbook", "text", "R", "MATLAB")
_ASCII_RDS = re.compile(rb"A\n[23]\n\d{6}\n\d{6}\n")
# These start with no name: five counts and a variable's name, or a version and a byte order.
_MATLAB_4 = re.compile(
    rb"(?s)([\0-4]\0\0\0.{8}[\0\1]\0\0\0[\2-@]\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-@])[A-Za-z]"
)
_OLD_STATA = re.compile(rb"[f-s][\1\2]\x01")
_MOST_LAYERS = 3


@dataclass(frozen=True)
class Source:
    """A file's content: its bytes, or its path where the format can be read in part.

    ``is_chosen`` says that --sheet has been used up in choosing it from an archive.
    """

    name: str
    format: str
    content: bytes | Path
    is_chosen: bool = False

    def opened(self) -> Path | io.BytesIO:
        return self.content if isinstance(self.content, Path) else io.BytesIO(self.content)

    def damaged(self, cause: object) -> CurvebreakError:
        return CurvebreakError(
            f"{self.name} looks like {'an' if self.format == 'R' else 'a'} {self.format} file, "
            f"but is damaged or cut off ({cause}). "
            "Download or save it again."
        )

    @contextmanager
    def parsing(self) -> Iterator[None]:
        """Around another library's parser, which may raise anything at a damaged file."""
        try:
            yield
        except CurvebreakError:
            raise
        except Exception as error:
            cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            raise self.damaged(cause.strip().partition("\n")[0][:200]) from None


@dataclass(frozen=True)
class Loaded:
    """What was chosen from a file, one object for each --value, and the options used up so."""

    objects: tuple[Any, ...]
    used: tuple[str, ...]


def open_source(given: Any, member: Key | None, notes: Notes) -> Source:
    """The innermost file of a path or a stream. ``member`` chooses among the files of a zip."""
    if isinstance(given, str | os.PathLike):
        source = _from_path(Path(given).expanduser())
    else:
        source = _from_stream(given, "The input")
    has_parts = False
    for _ in range(_MOST_LAYERS + 1):
        has_parts |= source.format in _WITH_PARTS
        with source.parsing():
            if source.format in _OPENERS:
                inner = _from_stream(_OPENERS[source.format](_stream(source)), source.name)
                source = replace(inner, is_chosen=source.is_chosen)
            elif source.format == "zip":
                source = _from_zip(source, member, notes)
            elif member is None or has_parts:
                return source
            else:
                raise CurvebreakError(f"{source.name} has no sheets. Leave out --sheet.")
    raise CurvebreakError(f"{source.name} is an archive within archives. Unpack it first.")


@contextmanager
def long_text(path: Path, least: int) -> Iterator[IO[bytes] | None]:
    """The open file if it is text, compressed or not, of at least so many bytes; else None."""
    with ExitStack() as stack:
        try:
            file: Any = stack.enter_context(path.open("rb")) if path.is_file() else io.BytesIO()
            if opener := _OPENERS.get(_format_of(file.read(32))):
                file.seek(0)
                file = stack.enter_context(opener(file))
            file.seek(0)
            start = file.read(least)
            file.seek(0)
        except Exception:  # open_source will say what is wrong
            start = b""
        is_text = _format_of(start) == "text" and start[257:262] != b"ustar"
        yield file if len(start) == least and is_text else None


def choose_part(names: Sequence[str], wanted: Key | None, what: str) -> str:
    """The sheet or the archived file that ``--sheet`` names, or the only one."""
    if wanted is None and len(names) == 1:
        return names[0]
    key = str(wanted).strip().casefold()
    for name in names:
        if wanted is not None and key == name.strip().casefold():
            return name
    if key.isdecimal() and 1 <= int(key) <= len(names):
        return names[int(key) - 1]
    problem = f"There are several {what}s" if wanted is None else f"No {what} is called {wanted!r}"
    raise CurvebreakError(
        f"{problem}. Choose with --sheet from: {listed([quoted(name) for name in names], 30)}."
    )


def parquet_parts(folder: Path) -> list[Path]:
    """The files of a table that was saved as a folder, part 2 before part 10; or else none."""
    files = [
        path
        for path in folder.rglob("*")
        if not any(name[0] in "._" and "=" not in name for name in path.parts[len(folder.parts) :])
        and path.is_file()
    ]
    parts = [path for path in files if path.suffix in (".parquet", ".parq", ".pq", "")]
    if not any(path.suffix or "=" in path.parent.name for path in parts):
        return []
    return sorted(parts, key=by_numbers)


def _from_path(path: Path) -> Source:
    try:
        if path.is_dir() and parquet_parts(path):
            return Source(str(path), "parquet", path)
        with path.open("rb") as file:
            if path.is_file():
                if (format_ := _format_of(file.peek(32))) in _READ_IN_PLACE:
                    return Source(str(path), format_, path)
                limits.require_bytes(path.stat().st_size, str(path))
                return _from_bytes(path.read_bytes(), str(path))
            return _from_stream(file, str(path))
    except OSError as error:
        raise CurvebreakError(
            f"Cannot read {path}: {error.strerror or error}. Give the path of a data file."
        ) from None


def _from_stream(stream: IO[Any], name: str) -> Source:
    gathered = io.BytesIO()
    while block := stream.read(1 << 22):
        gathered.write(block.encode(errors="replace") if isinstance(block, str) else block)
        limits.require_bytes(gathered.tell(), name)
    return _from_bytes(gathered.getvalue(), name)


def _from_bytes(content: bytes, name: str) -> Source:
    if not content:
        raise CurvebreakError(f"{name} is empty. Export or download it again.")
    if content[257:262] == b"ustar":
        raise CurvebreakError(f"{name} is a tar archive. Unpack it, and give one of its files.")
    return Source(name, _format_of(content), content)


def _from_zip(source: Source, member: Key | None, notes: Notes) -> Source:
    with zipfile.ZipFile(_stream(source)) as archive:
        names = [name for name in archive.namelist() if not _is_clutter(name)]
        if {"[Content_Types].xml", "content.xml"} & set(names):
            limits.require_bytes(sum(part.file_size for part in archive.infolist()), source.name)
            return replace(source, format="workbook")
        if not names:
            raise CurvebreakError(f"{source.name} is an empty archive. Download it again.")
        # With one file inside, --sheet is left for the workbook that it may be.
        name = choose_part(names, member if len(names) > 1 else None, "archived file")
        limits.require_bytes(archive.getinfo(name).file_size, name)
        notes.add(f"Read {quoted(name)} from the archive.")
        with archive.open(name) as file:
            return replace(_from_stream(file, name), is_chosen=len(names) > 1)


def _stream(source: Source) -> io.BytesIO:
    assert isinstance(source.content, bytes)
    return io.BytesIO(source.content)


def _is_clutter(name: str) -> bool:
    return name.endswith("/") or PurePosixPath(name).name.startswith(".")


def _format_of(content: bytes) -> str:
    for pattern, name in ((_ASCII_RDS, "R"), (_MATLAB_4, "MATLAB"), (_OLD_STATA, "Stata")):
        if pattern.match(content):
            return name
    return next((name for mark, name in _SIGNATURES.items() if content.startswith(mark)), "text")
