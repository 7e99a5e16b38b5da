"""Refusals whose advice is tried on the data before it is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import islice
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
    """An error that options may mend. ``otherwise`` is the advice for when none does."""

    def __init__(self, cause: str, *remedies: Remedy, otherwise: str = "") -> None:
        self.cause, self.otherwise = cause, otherwise
        self.remedies = [remedy for remedy in remedies if remedy.choices]
        advice = " ".join(map(str, self.remedies)) or otherwise
        super().__init__(f"{cause} {advice}".strip())


class Repeats(Refusal):
    """Different values claim one place. Whoever holds the table knows what may tell them apart."""


def offer(sentence: str, **changes: Any) -> Remedy:
    return Remedy(sentence, {"{}": changes})


def tried(refusal: Refusal, options: Options, attempt: Attempt, trials: int) -> CurvebreakError:
    """The refusal with only the advice that leads to curves, found in about so many trials."""
    return CurvebreakError(_Search(attempt, trials).advise(refusal, options, 1).message)


@dataclass(frozen=True)
class _Outcome:
    works: bool  # at once, or after the further steps that the message names
    message: str = ""


@dataclass
class _Search:
    attempt: Attempt
    trials: int

    def advise(self, refusal: Refusal, options: Options, step: int) -> _Outcome:
        found = [(remedy, self._each(remedy, options, step)) for remedy in refusal.remedies]
        outcomes = [outcome for _, each in found for outcome in each.values()]
        if not any(outcome.works for outcome in outcomes):
            obstacles = (f"No option mends this alone. {outcome.message}" for outcome in outcomes)
            return _Outcome(
                False, f"{refusal.cause} {refusal.otherwise or next(obstacles, '')}".strip()
            )
        # An option that only works along with another, which works alone, is no help.
        is_direct = _Outcome(True) in outcomes
        sentences = [refusal.cause]
        sequels: list[str] = []
        for remedy, each in found:
            good = {name: remedy.choices[name] for name in each if each[name].works}
            if not good or (is_direct and _Outcome(True) not in each.values()):
                continue
            rest = ", among others" * (len(each) < len(remedy.choices))
            sentences.append(str(Remedy(remedy.sentence.replace("{}", "{}" + rest, 1), good)))
            if not is_direct and not sequels:
                sequels.append(f"A further step follows. {each[next(iter(good))].message}")
            # A column that cannot be read as it stands may be the very one that is wanted.
            failed = [name for name in each if name not in good and "value" in remedy.choices[name]]
            sequels += [f"Another cannot be read yet. {each[name].message}" for name in failed[:1]]
        return _Outcome(True, " ".join(sentences + sequels))

    def _each(self, remedy: Remedy, options: Options, step: int) -> dict[str, _Outcome]:
        outcomes: dict[str, _Outcome] = {}
        for name, changes in islice(remedy.choices.items(), _MOST_CHOICES):
            # Beyond the first step, one way on is enough to show that there is one.
            is_shown = step > 1 and any(outcome.works for outcome in outcomes.values())
            if is_shown or (self.trials <= 0 and outcomes):
                break
            self.trials -= 1
            outcomes[name] = self._follow(_changed(options, changes), step)
        return outcomes

    def _follow(self, options: Options, step: int) -> _Outcome:
        try:
            self.attempt(options)
        except Refusal as refusal:
            if step < _MOST_STEPS and self.trials > -_MOST_STEPS:
                return self.advise(refusal, options, step + 1)
            return _Outcome(False, f"{refusal.cause} {refusal.otherwise}".strip())
        except CurvebreakError as error:
            return _Outcome(False, str(error))
        return _Outcome(True)


def _changed(options: Options, changes: Changes) -> Options:
    """--where and --na may be repeated, so they add to what was given."""
    merged = dict(changes)
    if "where" in changes:
        merged["where"] = {**(options.where or {}), **changes["where"]}
    if "na" in changes:
        merged["na"] = (*options.missing_texts, *changes["na"])
    return replace(options, **merged)
