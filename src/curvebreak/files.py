"""Write files so that no input, and no earlier output, is lost."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from curvebreak.errors import CurvebreakError

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse an output that cannot be written or is one of the inputs. Call it before long work."""
    target = Path(path)
    if target.is_dir():
        raise CurvebreakError(f"{target} is a folder. Give the name of a file to write.")
    if not target.parent.is_dir():
        raise CurvebreakError(f"The folder {target.parent} does not exist. Create it first.")
    if target.exists() and any(Path(name).exists() and target.samefile(name) for name in inputs):
        raise CurvebreakError(f"{target} is the input, and would be lost. Choose another name.")
    return target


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
