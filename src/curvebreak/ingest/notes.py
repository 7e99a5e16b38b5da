"""The record of what was done to the data, and the phrases that it is written in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from curvebreak.curves import label_text


@dataclass
class Notes:
    """Sentences for the user: what was done, and what is in doubt."""

    done: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    folding: set[str] = field(default_factory=set)  # those of both that unfolding makes untrue

    def add(self, sentence: str) -> None:
        if sentence not in self.done:
            self.done.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    @contextmanager
    def of_folding(self) -> Iterator[None]:
        done, warnings = len(self.done), len(self.warnings)
        try:
            yield
        finally:
            self.folding.update(self.done[done:], self.warnings[warnings:])

    def without_folding(self) -> None:
        for sentences in (self.done, self.warnings):
            sentences[:] = [each for each in sentences if each not in self.folding]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(label_text(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(cell: object) -> str:
    text = label_text(cell).strip()
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
