"""The words that head columns and name months, in the languages that agencies publish in."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro janner",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco marts",
    "april avril abril aprile",
    "may mai mayo maggio mei maio maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_PARTS = {
    "year": "year years yr yy yyyy jahr annee an ano anno jaar ar wateryear wy 年",
    "month": "month months mon mo mm mn mth monat mois mes mese maand manad 月",
    "day": "day days dy dd da dom dayofmonth tag jour dia giorno dag 日",
    "day of year": "doy dayofyear yday jday julianday julian ddd daynumber",
    "week": "week wk weeknumber weekofyear isoweek woche kw semaine semana",
    "quarter": "quarter qtr quartal trimestre",
    "hour": "hour hours hr hh he hourending hourbeginning hourofday hhmm hrmn stunde heure hora "
    "ora uur timeofday hourminute",
    "minute": "minute minutes mi minuto",
    "second": "second seconds sec ss",
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split()}
_ROLES = {
    "summary": "annual ann annually yearly total totals sum mean avg average median std stdev sd "
    "min max minimum maximum count normal climatology summe gesamt mittel mittelwert "
    "moyenne media promedio totale totaal anual annuel",
    "season": "djf jfm fma mam amj mjj jja jas aso son ond ndj win spr aut winter spring summer "
    "autumn fall",
    "flag": "flag flags quality qc qa qn qual qualifier qualitat code cd status attributes",
    "identity": "id station stations stn staid souid site sensor meter device series region "
    "country sex lat latitude lon long longitude elevation member element variable",
    "position": "age wavelength wavenumber wavenumbers lambda nm frequency freq hz depth height "
    "level pressure distance position pos maturity tenor angle channel period slot interval shift",
    "label": "label name sample batch run curve index scan spectrum subject unnamed cycle trial",
    "time": "date dates time times datetime timestamp stamp epoch unix datum zeit fecha data "
    "yyyymmdd yyyymm utc ds decimal weekday dow",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_GRAMMAR = re.compile(
    "of|the|and|is|are|was|were|been|with|by|between|this|that|these|has|have|which"
    "|der|und|ist|sind|wurde|les|des|sont|est|pour|los|las|una"
)
_PERSONAL = frozenset(
    ["name", "address", "customer", "account", "holder", "owner", "kunde", "adresse", "client"]
)
_A_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[°%].*|\w{1,4}/\w{1,3}\^?\d?|deg ?\w*|[kmg]?wh?|[cmk]?m|[hk]pa|ft|sec|nmi",
    re.IGNORECASE,
)
_LONGEST_UNIT = 24
_ASIDE = re.compile(r"(?i)[:;=#]|, |(?!10+\b)\b\d{4}|\b(avg|mean|max|sum|raw|gmt|utc|est)\b")
_MEASURE = re.compile(
    r"[°%‰/^$€£¥]|[a-z]-?[23]\b|-1\b|\b(per|deg|grad|celsius|fahrenheit|kelvin|inch|feet|foot|mile|knot|acre"
    r"|ton|gallon|barrel|pound|therm|dollar|euro|thousand|count|unit|index|person|people|number"
    r"|second|minute|hour|day|year|mm|hectare|tenth|okta)"
    r"|met(er|re)|lit(er|re)|gram|watt|volt|amp|joule|pascal|bar|illion"
)
_LETTER = re.compile(r"[^\W\d_]")
_UNIT = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]+)[)\]]")


def plain(text: str) -> str:
    """Lower case, without accents or padding."""
    if text.isascii():
        return text.strip().lower()
    letters = unicodedata.normalize("NFKD", text.strip().casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words_of(name: str) -> list[str]:
    if not _LETTER.search(name):  # as each of a spectrum's thousands of names
        return []
    return re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


def split_unit(name: str) -> tuple[str, str | None]:
    """``Flow (m3/s)`` or ``Flow, m3/s`` as its name and its unit. Other asides are dropped."""
    found = _UNIT.fullmatch(name.strip()) if ")" in name or "]" in name else None
    if found and _is_unit(found[2]):
        return found[1], found[2]
    bare = found[1] if found else name.strip()
    before, _, last = bare.rpartition(", ")
    return (before, last) if before and _A_UNIT.fullmatch(last) and _is_unit(last) else (bare, None)


def _is_unit(text: str) -> bool:
    if len(text) > _LONGEST_UNIT or _ASIDE.search(text) or is_only(text, "time", "identity"):
        return False
    parts = words_of(text)
    is_terse = 0 < len(parts) <= 2 and all(len(word) <= 4 for word in parts)
    return is_terse or _MEASURE.search(plain(text)) is not None


@lru_cache(maxsize=4096)
def month_of(text: str) -> int | None:
    """1 to 12 for a month's name, or for an abbreviation that fits only one month."""
    word = plain(text).rstrip(".")
    fits = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return fits[0] if len(fits) == 1 else None


def weekday_of(text: str) -> int | None:
    """1 for Monday or Mon, and so on to 7."""
    word = plain(text)
    fits = (number for number, name in enumerate(WEEKDAYS, 1) if name.lower().startswith(word))
    return next(fits, None) if len(word) >= 3 else None


def part_of(name: str) -> str | None:
    """The part of a date that a column of this name holds, such as "month"."""
    if re.search(r"\d", bare := split_unit(name)[0]):
        return None
    words = [word for word in words_of(bare) if word not in ("local", "utc", "lst", "obs")]
    return _PART_OF.get("".join(words))


def has_role(name: str, *roles: str) -> bool:
    """Whether a word of the name marks it as one of these: summary, flag, identity and so on."""
    return any(_ROLE_OF.get(word) in roles for word in words_of(split_unit(name)[0]))


def is_only(name: str, *roles: str) -> bool:
    """Whether every word of the name has one of the roles: "Total", but not "total_load"."""
    words = words_of(split_unit(name)[0])
    return bool(words) and all(_ROLE_OF.get(word) in roles for word in words)


def names_a_key(name: str) -> bool:
    """Whether the name is one that heads times, labels or positions."""
    return part_of(name) is not None or has_role(name, "time", "label", "position", "identity")


def is_sentence(cells: Sequence[str]) -> bool:
    """Whether the cells are the words of a sentence, split at its spaces."""
    return len(cells) > 2 and any(
        _GRAMMAR.fullmatch(cell.lower()) and not cell.isupper() for cell in cells
    )


def is_personal(label: str) -> bool:
    return bool(_PERSONAL.intersection(words_of(label)))


def are_units(cells: Sequence[str]) -> bool:
    """Whether most of the cells that name no time are units."""
    rest = [cell for cell in cells if cell and (cell == "sec" or not names_a_key(cell))]
    return 2 * sum(_A_UNIT.fullmatch(cell) is not None for cell in rest) > len(rest)
