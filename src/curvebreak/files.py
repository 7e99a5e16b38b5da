"""Write files so that no input, and no earlier output, is lost."""

import os
import re
import secrets
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import combinations
from pathlib import Path

from curvebreak.errors import CurvebreakError

PathLike = str | os.PathLike[str]
_PICTURES = (".png", ".svg", ".pdf", ".html")  # which a run may have left beside the data


class SeveralFiles(type(Path())):  # type: ignore[misc]
    """The first of the files on a command line, which stands for ``all`` of them."""

    all: tuple[Path, ...] = ()


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse an output that cannot be written or is one of the inputs. Call it before long work."""
    target = Path(path)
    if target.is_dir():
        raise CurvebreakError(f"{target} is a folder. Give the name of a file to write.")
    if not target.parent.is_dir():
        raise CurvebreakError(f"The folder {target.parent} does not exist. Create it first.")
    if any(_is_read(target, source) for source in inputs):
        raise CurvebreakError(f"{target} is the input, and would be lost. Choose another name.")
    return target


def check_outputs(outputs: Mapping[str, PathLike | None], inputs: Iterable[PathLike] = ()) -> None:
    """The same for all the outputs of a command, by their flags. No two may be one file."""
    sources = list(inputs)
    given = [(flag, check_output(path, sources)) for flag, path in outputs.items() if path]
    for (flag, path), (other_flag, other) in combinations(given, 2):
        are_linked = path.exists() and other.exists() and path.samefile(other)
        if are_linked or os.path.realpath(path) == os.path.realpath(other):
            raise CurvebreakError(f"{flag} and {other_flag} both name {other}. Give two names.")


def _is_read(target: Path, source: PathLike) -> bool:
    """By any name or link. The source may be a folder, or "-" for what standard input reads."""
    path = Path(source).expanduser()
    try:
        if not target.is_file():
            return False
        if str(source) == "-":
            return os.path.samestat(target.stat(), os.fstat(sys.stdin.fileno()))
        files = path.rglob("*") if path.is_dir() else files_within(source) or [path]
        return any(file.exists() and target.samefile(file) for file in files)
    except (OSError, ValueError, AttributeError):  # there is no standard input, or it is no file
        return False


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces ``path`` only once it is whole."""
    target = check_output(path).resolve()
    if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
        yield Path(path)
        return
    scratch = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise CurvebreakError(
            f"Cannot write {path}: {error.strerror or error}. Choose another place."
        ) from error
    finally:
        scratch.unlink(missing_ok=True)


def spreadsheet_text(text: str) -> str:
    """Text for a CSV cell that a spreadsheet will show and not run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def by_numbers(path: PathLike) -> str:
    """A key that sorts run2 before run10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path))


def files_among(paths: Iterable[PathLike]) -> list[Path]:
    """Names that differ only in their numbers are sorted, since a shell puts 10 before 2."""
    files = [file for path in paths for file in files_within(path) or [Path(path)]]
    is_numbered = len({re.sub(r"\d+", "", str(file)) for file in files}) == 1
    return sorted(files, key=by_numbers) if is_numbered else files


def files_within(given: PathLike) -> list[Path]:
    """The files that a folder holds or that a pattern matches, in order; none for anything else."""
    if isinstance(given, SeveralFiles) and given.all:
        return files_among(given.all)
    path = Path(given).expanduser()
    with suppress(OSError, ValueError):
        if path.is_dir():
            found = [file for file in path.iterdir() if file.suffix.lower() not in _PICTURES]
        elif not path.exists() and re.search(r"[*?[]", str(path)):
            found = list(Path(path.anchor).glob(str(path.relative_to(path.anchor))))
        else:
            return []
        return sorted(
            (x for x in found if x.is_file() and not x.name.startswith((".", "~$"))), key=by_numbers
        )
    return []
