"""Read what --covariates and --reference name: columns or series of the same file, or files."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from curvebreak.cli.reading import ReadOptions
from curvebreak.errors import CurvebreakError

if TYPE_CHECKING:
    from curvebreak.curves import Curves

# What another file of covariates shares with the record. Its layout is its own.
_SHARED = ("start", "timezone", "max_gap")


def companions(
    option: str, texts: list[str], file: Path, reading: ReadOptions, curves: "Curves"
) -> list["Curves"]:
    """``option`` is "covariates" or "reference". Each text is as in the option's help."""
    own = reading.keywords()
    own.pop("adjust", None)  # the calendar is fitted again, beside them
    if option == "covariates":
        own = {key: value for key, value in own.items() if key not in ("log", "points")}
    found = []
    for text in texts:
        try:
            found += _named(text, option, file, own, curves)
        except CurvebreakError as error:
            raise CurvebreakError(f"--{option} {text}: {error}") from None
    return found


def files_named(texts: list[str]) -> list[Path]:
    """The other files that these texts name."""
    return [path for text in texts for path, _ in _parts(text) if path]


def _named(
    text: str, option: str, file: Path, own: dict[str, Any], curves: "Curves"
) -> list["Curves"]:
    from dataclasses import replace

    from curvebreak.ingest.reading import read

    found = []
    for path, choice in _parts(text):
        if path is None and str(file) == "-":
            raise CurvebreakError(
                "There is no such file, and standard input can be read only once. Save it first."
            )
        if path is None and Path(choice).suffix.lower() in (".csv", ".txt", ".xlsx", ".nc"):
            raise CurvebreakError("There is no such file. Check its name and its folder.")
        keywords = dict(own)
        if path and option == "covariates":
            keywords = {key: own[key] for key in _SHARED if key in own}
        column, equals, wanted = choice.partition("=")
        if equals:
            keywords["where"] = keywords.get("where", {}) | {column: wanted}
        elif choice:
            keywords["value"] = choice
        if option == "reference":
            keywords["gaps"] = "keep"
        other = read(path or file, **keywords)
        if curves.period and other.period and other.period != curves.period:
            keywords["period"] = _period(other, curves)
            other = read(path or file, **keywords)
        stem = path.stem if path and (option == "reference" or not other.name) else None
        found.append(replace(other, name=choice.replace("=", " ") or stem or other.name))
    return found


def _period(other: "Curves", curves: "Curves") -> str | int | None:
    """The record's own, or no folding where there is just one value for each of its curves."""
    each = {"day": 365, "week": 52}.get(str(curves.period), 0)
    return 1 if other.period == "year" and 0 <= len(other.grid) - each <= 1 else curves.period


def _parts(text: str) -> list[tuple[Path | None, str]]:
    """Each file, or None for the record's own, with a column or a condition if one is named."""
    if _is_file(text):
        return [(Path(text), "")]
    name, _, choices = text.rpartition(":")
    path = Path(name) if _is_file(name) else None
    pieces = [piece.strip() for piece in (choices if path else text).split(",")]
    column, equals, _ = pieces[0].partition("=")
    if equals:  # station=2,3
        pieces = [piece if "=" in piece else f"{column}={piece}" for piece in pieces]
    return [
        (Path(piece), "") if not path and _is_file(piece) else (path, piece) for piece in pieces
    ]


def _is_file(text: str) -> bool:
    try:
        return Path(text).is_file()
    except (OSError, ValueError):
        return False
