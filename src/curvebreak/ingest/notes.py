"""The record of what was done to the data, and the phrases that it is written in."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from curvebreak.curves import label_text


@dataclass
class Notes:
    """Sentences for the user: what was done, and what is in doubt."""

    done: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def add(self, sentence: str) -> None:
        if sentence not in self.done:
            self.done.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.doubts:
            self.doubts.append(sentence)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(label_text(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quoted(cell: object) -> str:
    text = label_text(cell).strip()
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
