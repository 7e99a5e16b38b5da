"""Installed fonts for the letters that the usual one lacks, such as Chinese or Japanese."""

from functools import lru_cache
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager


def families(*texts: str) -> Any:
    """The font families that it takes to set these texts, the usual ones first."""
    usual, letters = list(mpl.rcParams["font.family"]), set("".join(texts))
    if all(map(str.isascii, letters)):
        return usual
    first = font_manager.findfont(font_manager.FontProperties())
    return [*usual, *_fallbacks(frozenset(letters - _held(first, letters) - {"\n"}))]


@lru_cache(maxsize=256)
def _fallbacks(missing: frozenset[str]) -> tuple[str, ...]:
    if not missing:
        return ()
    # Matplotlib's own "Last Resort" holds every letter, as a box.
    plain = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and not font.name.replace(" ", "").startswith("LastResort")
    }
    held = {name: _held(path, missing) for name, path in sorted(plain.items())}
    best = max(held, key=lambda name: (len(held[name]), "Sans" in name, "Mono" not in name))
    return (best, *_fallbacks(missing - held[best])) if held[best] else ()


def _held(path: str, letters: set[str] | frozenset[str]) -> set[str]:
    try:
        font = font_manager.get_font(path)
    except (OSError, RuntimeError):  # Matplotlib's list can outlive a font
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}
