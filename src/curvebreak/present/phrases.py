"""Numbers, dates and names as every printed result spells them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from curvebreak.analysis.results import Change, Detection, Segmentation
from curvebreak.analysis.results.change import Candidate
from curvebreak.curves import Curves, label_text

_SMALL = 3  # per cent
_RESIDUE = 1e-12  # of the largest number: what sums in floating point leave of a zero
SMALL_ADVICE = "If so little does not matter, name the least that does, as with --tolerance 5%."
NO_PROOF = "This does not show that there is none: a small change can go unnoticed."


def evidence_words(result: Detection | Segmentation) -> str:
    if result.pvalue is None:
        return f"threshold {result.settings['threshold']:g} given, so no p-value"
    floor = result.pvalue == 1 / (result.settings["n_resamples"] + 1)
    return f"p = {pvalue_text(result.pvalue)}" + (", the least possible" if floor else "")


def significant_changes(result: Detection | Segmentation) -> tuple[Change, ...]:
    if isinstance(result, Segmentation):
        return result.changes
    return (result.change,) if result.rejected else ()


def subject(curves: Curves) -> str:
    kind = {"year": "yearly ", "week": "weekly ", "day": "daily ", None: ""}[curves.period]
    name = f" of {curves.name}" if curves.name and curves.name.lower() != "value" else ""
    span = f"{label_text(curves.labels[0])} to {label_text(curves.labels[-1])}"
    if len(curves.grid) == 1:
        return f"{len(curves):,} {kind}values{name} ({span})"
    return f"{len(curves):,} {kind}curves{name} ({span}, {len(curves.grid):,} points each)"


def item(curves: Curves) -> str:
    """What one row of the record is called."""
    return "value" if len(curves.grid) == 1 else "curve"


def boundary(change: Change | Candidate) -> str:
    return f"{label_text(change.last_before)} | {label_text(change.first_after)}"


def interval_span(change: Change) -> str:
    return " to ".join(dict.fromkeys(map(label_text, change.interval_labels)))


def confidence(alpha: float) -> str:
    return f"{100 * (1 - alpha):g}%"


def pvalue_text(pvalue: float) -> str:
    """Two digits, or more where rounding would move the value onto a usual level."""
    text = f"{pvalue:.2g}"
    return f"{pvalue:.4g}" if text in ("0.1", "0.05", "0.01") else text


def figures(number: float, interval: Sequence[float] | None = None) -> str:
    """Three significant figures, or more if they would fall outside the number's interval."""
    rounded = [float(f"{number:.{digits}g}") for digits in range(3, 11)]
    inside = (each for each in rounded if interval and min(interval) <= each <= max(interval))
    return f"{next(inside, rounded[0]):,.10g}"


def signed(number: float) -> str:
    return ("+" if number > 0 else "") + figures(number)


def amounts(values: Iterable[float], unit: str | None) -> list[str]:
    """Numbers with four digits, or as many more as it takes to show their differences."""
    numbers = [float(value) for value in values]
    spread, largest = max(numbers) - min(numbers), max(map(abs, numbers))
    numbers = [number if abs(number) > _RESIDUE * largest else 0.0 for number in numbers]
    digits = next((d for d in range(4, 15) if not spread or spread >= largest * 10.0 ** (2 - d)), 4)
    digits = max(digits, len(f"{largest:.0f}")) if largest < 1e9 else digits
    return [f"{number:,.{digits}g}{f' {unit}' if unit else ''}" for number in numbers]


def settings_words(settings: Mapping[str, Any]) -> str:
    def spell(value: Any) -> str:
        if isinstance(value, tuple):
            return " ".join(map(spell, value))
        if hasattr(value, "shape"):
            return f"{len(value)} given"
        return f"{value:g}" if isinstance(value, float) else str(value)

    return ", ".join(
        f"{name}={spell(value)}"
        for name, value in settings.items()
        if value is not None and name != "method"
    )


def amount(number: float, unit: str | None, interval: Sequence[float] | None = None) -> str:
    return figures(number, interval) + (f" {unit}" if unit else "")


def beyond_tolerance(settings: Mapping[str, Any], unit: str | None, lead: str) -> str:
    """As in " by more than 5%"; nothing without a tolerance."""
    if (size := settings.get("tolerance")) is None:
        return ""
    unit = f"deviation{'s' * (size != 1)}" if settings.get("scale") else unit
    return f" {lead} than {size if isinstance(size, str) else amount(size, unit)}"


def is_small(percent: float | None) -> bool:
    """Whether a finding is of a size that few would act on."""
    return percent is not None and abs(percent) < _SMALL


def between(interval: Sequence[float], factor: float = 1) -> str:
    """An interval's ends, to the digit that its width allows."""
    low, high = sorted(factor * end + 0.0 for end in interval)  # no minus zero
    if not 1e-4 < high - low < 1e9:
        return f"{figures(low)} to {figures(high)}"
    digits = 1 - math.floor(math.log10(high - low))
    return " to ".join(limit_text(end, digits) for end in (low, high))


def limit_text(end: float, digits: int, sign: str = "") -> str:
    """Rounded to zero, an interval's end would hide whether the interval holds zero."""
    digits = next((more for more in range(digits, digits + 3) if round(end, more)), digits)
    return f"{round(end, digits) + 0.0:{sign},.{max(0, digits)}f}"


def listed(names: Sequence[str], most: int = 5) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
