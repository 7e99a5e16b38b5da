"""The shape that printed results share."""

from collections.abc import Iterable, Sequence

from curvebreak.present.text import _fill, _rows, table


def page(
    verdict: str, tables: Iterable[Sequence[Sequence[str]]], facts: Iterable[tuple[str, str]]
) -> str:
    """A verdict, then tables, then headed facts."""
    blocks = [[_fill(verdict)], *map(table, tables), _rows(list(facts))]
    return "\n\n".join(map("\n".join, blocks))
