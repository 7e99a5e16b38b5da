"""The shape that printed results share."""

from collections.abc import Iterable, Sequence

from curvebreak.present.text import _fill, _rows, row_lines


def page(
    verdict: str, tables: Iterable[Sequence[Sequence[str]]], facts: Iterable[tuple[str, str]]
) -> str:
    """A verdict, then tables, then headed facts."""
    blocks = [[_fill(verdict)], *map(row_lines, tables), _rows(list(facts))]
    return "\n\n".join(map("\n".join, blocks))
