"""Standard output carries the answer alone; everything else goes to standard error."""

import codecs
import io
import json
import os
import sys
import unicodedata
from collections.abc import Mapping
from typing import Any, Protocol, TextIO

from curvebreak.present.plain import printable

_SPELLINGS = {"°": "deg", "×": "x", "–": "-", "−": "-", "’": "'", "…": "..."}


class Answer(Protocol):
    def to_dict(self) -> Mapping[str, Any]: ...


def show(answer: Answer, as_json: bool, stream: TextIO | None = None) -> None:
    text = json.dumps(answer.to_dict(), allow_nan=False) if as_json else str(answer)
    print(text, file=stream or sys.stdout, flush=True)


def tell(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def tolerate_any_encoding() -> None:
    """Spell out what the terminal cannot encode, where Python would stop with an error."""
    codecs.register_error("curvebreak", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="curvebreak")


def _spell(error: Any) -> tuple[str, int]:
    letter = error.object[error.start]
    unaccented = unicodedata.normalize("NFD", letter)[0]
    fallback = unaccented if unaccented.isascii() else ascii(letter)[1:-1]
    return _SPELLINGS.get(letter, fallback), error.start + 1


def is_one_screen() -> bool:
    """Whether what is told would stand above the answer."""
    try:
        return sys.stdout is sys.stderr or os.path.sameopenfile(
            sys.stdout.fileno(), sys.stderr.fileno()
        )
    except (OSError, ValueError):  # not a real file
        return False
