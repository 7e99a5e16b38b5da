"""Refusals whose advice is tried on the data before it is given."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from curvebreak.errors import CurvebreakError
from curvebreak.ingest.options import Options

Changes = Mapping[str, Any]  # to the options
Attempt = Callable[[Options], object]

_MOST_STEPS = 3  # a file may need several options at once
_MOST_CHOICES = 20


@dataclass(frozen=True)
class Remedy:
    """A sentence with {} in the place of its choices, and the options that each one stands for."""

    sentence: str
    choices: Mapping[str, Changes]

    def __str__(self) -> str:
        names = [*self.choices]
        more = f" and {len(names) - _MOST_CHOICES:,} more" * (len(names) > _MOST_CHOICES)
        between = " or " if names[0].startswith("--") else ", "
        return self.sentence.replace("{}", between.join(names[:_MOST_CHOICES]) + more, 1)


class Refusal(CurvebreakError):
    """An error that options may mend. ``otherwise`` is advice that names none."""

    def __init__(self, cause: str, *remedies: Remedy, otherwise: str = "") -> None:
        self.cause, self.otherwise = cause, otherwise
        self.remedies = [remedy for remedy in remedies if remedy.choices]
        super().__init__(" ".join(filter(None, (cause, *map(str, self.remedies), otherwise))))


class Repeats(Refusal):
    """Different values claim one place. Whoever holds the table knows what may tell them apart."""


def offer(sentence: str, **changes: Any) -> Remedy:
    return Remedy(sentence, {"{}": changes})


def tried(refusal: Refusal, options: Options, attempt: Attempt, trials: int) -> CurvebreakError:
    """The refusal with only the advice that leads to curves, in about so many trials."""
    return CurvebreakError(_advise(refusal, options, attempt, iter(range(trials)), _MOST_STEPS)[1])


def _advise(
    refusal: Refusal, options: Options, attempt: Attempt, budget: Iterator[int], steps: int
) -> tuple[bool, str]:
    """Whether any remedy works, and the message."""
    outcomes: list[tuple[Remedy, dict[str, tuple[bool, str]]]] = [
        (remedy, {}) for remedy in refusal.remedies
    ]
    is_first = steps == _MOST_STEPS
    for remedy, found in outcomes:
        for name, changes in [*remedy.choices.items()][:_MOST_CHOICES]:
            if next(budget, None) is None and (found or not is_first):
                break
            found[name] = _follow(_changed(options, changes), attempt, budget, steps - 1)
            if found[name][0] and not is_first:
                break  # one way on is enough to show that the first step is sound
    sound, sequels, asides = [], [], []
    for remedy, found in outcomes:
        good = {name: remedy.choices[name] for name, (works, _) in found.items() if works}
        sequels += [found[name][1] for name in good]
        # A column that cannot be read as it stands may be the very one that is wanted.
        failed = [found[x][1] for x in found if x not in good and "value" in remedy.choices[x]]
        asides += [f" Another cannot be read yet. {text}" for text in failed[: bool(good)]]
        untried = len(remedy.choices) - len(found)
        sentence = remedy.sentence.replace("{}", "{}" + ", among others" * bool(untried), 1)
        sound.append(Remedy(sentence, good))
    message = str(Refusal(refusal.cause, *sound, otherwise=refusal.otherwise))
    if sequels:
        sequel = f" A further step follows. {sequels[0]}" * all(sequels)
        return True, message + sequel + "".join(asides) * is_first
    obstacles = [text for _, found in outcomes for _, text in found.values()]
    if obstacles and not refusal.otherwise:
        message += f" No option mends this alone. {obstacles[0]}"
    return False, message


def _follow(
    options: Options, attempt: Attempt, budget: Iterator[int], steps: int
) -> tuple[bool, str]:
    """Whether the options lead to curves, and what is still in the way."""
    try:
        attempt(options)
    except Refusal as refusal:
        if not steps:
            return False, f"{refusal.cause} {refusal.otherwise}".strip()
        return _advise(refusal, options, attempt, budget, steps)
    except CurvebreakError as error:
        return False, str(error)
    return True, ""


def _changed(options: Options, changes: Changes) -> Options:
    """--where and --na may be repeated, so they add to what was given."""
    merged = dict(changes)
    if "where" in changes:
        merged["where"] = {**(options.where or {}), **changes["where"]}
    if "na" in changes:
        merged["na"] = (*options.missing_texts, *changes["na"])
    return replace(options, **merged)
