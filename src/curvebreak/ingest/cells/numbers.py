"""Numbers as people write them: decimal commas, thousands separators, marks for no value."""

import re
import unicodedata
from collections.abc import Iterable

EXACT = 10**15  # below it, floats tell all whole numbers apart
_MISSING = re.compile(
    r"[-–—*.?/_#]*|:( [a-z]{1,3})?|x+|m|na|n/[ae]|n\.[ad]\.?|nd|<na>|-?nan|nat|null|none"
    r"|missing|no ?data|#(n/a|nv|div/0!|value!|ref!|num!|name\?|null!)"
)
_MARKS = "*#%+"  # an estimate, a percentage, an open age group
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{group} ']\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
        rf"([{decimal}]\d+|\.(?!.))?|[{decimal}]\d+)([ed][+-]?\d+)?"
    )
    for decimal, group in ((".", ","), (",", r"\."))
}
_SAME = str.maketrans("−–’", "--'")


def is_missing(text: str) -> bool:
    bare = text.strip()
    return bare == "MM" or _MISSING.fullmatch(bare.casefold()) is not None  # mm is a unit


def is_number(text: str) -> bool:
    return bool(_decimals_that_fit(text))


def mark_on(text: str) -> str:
    return text.strip()[len(text.strip().rstrip(_MARKS)) :]


def to_number(text: str, decimal: str = ".") -> float | None:
    bare = _bare(text)
    if not _NUMBER[decimal].fullmatch(bare):
        return None
    return float(re.sub(rf"[^-+\de{decimal}]", "", bare.replace("d", "e")).replace(",", "."))


def decimal_shown_by(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of these numbers need; None if each, like 1,234, fits both."""
    needs = [fits[0] for text in texts if len(fits := _decimals_that_fit(text)) == 1]
    return max(".,", key=needs.count) if needs else None


def unclear_number(texts: list[str]) -> str | None:
    """Among numbers that fit both decimal marks, one on which a guess would be reckless.

    1.234 is taken at its word, unless it stands among whole numbers such as 987.
    """
    marks = ",." if any(re.fullmatch(r"-?[1-9]\d\d", text.strip()) for text in texts) else ","
    return next((text for text in texts if is_number(text) and set(marks) & set(text)), None)


def _decimals_that_fit(text: str) -> list[str]:
    bare = _bare(text)
    return [decimal for decimal, pattern in _NUMBER.items() if pattern.fullmatch(bare)]


def _bare(text: str) -> str:
    if not text.isascii():
        # Only widths and spaces are made plain: in full, NFKC would turn 10² into 102.
        text = "".join(
            unicodedata.normalize("NFKC", letter)
            if unicodedata.category(letter) != "No"
            else letter
            for letter in text
        ).translate(_SAME)
    return text.strip().rstrip(_MARKS).rstrip().lower()
