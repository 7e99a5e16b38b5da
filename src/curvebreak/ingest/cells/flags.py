"""Numbers with a flag or a remark after them: 45 p, 7.1E, 9.9 Provisional."""

import re

from curvebreak.ingest.cells import numbers, words

_FLAGGED = re.compile(r"\s*([-+−]?[\d.,]*\d)\s*([*#†‡$!?(\[]|[^\W\d_])(.*)")
# A unit or a multiplier changes what the number means.
_SCALE = re.compile(
    r"[kKMG]|(?i:bn|mn|mio|thousands?|[mb]illions?|[kmg]?wh?|[kmg]w|[cmk]m|[km]g|ml|[hk]pa|ft|in"
    r"|min|eur|usd|gbp|deg ?[cf])"
)
_UNIT = re.compile(r"\s*([-+−]?[\d.,]*\d)\s*([°€£]\w?)")


def split_flag(text: str) -> tuple[str, str] | None:
    """The number and what follows it, unless that may be more of the number or make a date."""
    if found := _UNIT.fullmatch(text.rstrip()):
        return found[1], found[2]
    if not (found := _FLAGGED.fullmatch(text)) or not numbers.is_number(found[1]):
        return None
    flag = (found[2] + found[3]).strip()
    is_typo = flag in ("O", "o", "l") or (re.search(r"\d", flag) and not re.match(r"\D{5}", flag))
    return None if is_typo or words.month_of(flag) else (found[1], flag)


def is_scale(flag: str) -> bool:
    return flag[0] in "°€£" or (flag not in ("w", "W") and _SCALE.fullmatch(flag) is not None)


def is_remarked(text: str) -> bool:
    """Whether this is a number, a space and one word that is no unit: 4.5 E, but not 2 m."""
    found = split_flag(text) if len(text.split()) == 2 else None
    return found is not None and found[0] == text.split()[0] and not is_scale(found[1])
