"""Which column of a long table holds the values?"""

import re
from collections.abc import Sequence

import numpy as np

from curvebreak.ingest.advice import Refusal, offer
from curvebreak.ingest.cells import numbers, words
from curvebreak.ingest.cells.kinds import Kind
from curvebreak.ingest.layouts.tidying import counts_rows
from curvebreak.ingest.options import Options
from curvebreak.ingest.table import Column, Table, choices

_MOST_FLAGS = 32  # a column with more values is measured, as air quality is
_AMOUNT = re.compile(r"[<>≤≥~$€£¥]?=? ?[-+]?\d[\d.,]*(?: ?[%°$€£]\w?| \D{1,8})?")


def value_column(table: Table, keys: Sequence[Column], options: Options) -> Column:
    if options.value is not None:
        return table.find(options.value, "--value")
    candidates = value_candidates(table, keys)
    rest = [column for column in table.columns if column not in keys]
    if len(candidates) > 1:
        as_rows = offer("If instead each row is a whole curve, pass --layout rows.", layout="rows")
        may_be_rows = options.layout is None and sum(c.is_measured for c in candidates[:9]) > 2
        raise Refusal(
            "Several columns could hold the values.",
            table.offer("Choose with --value: {}.", "value", candidates),
            *[as_rows] * may_be_rows,
        )
    if not candidates and (len(rest) != 1 or rest[0].kind is Kind.DATE):
        raise Refusal(
            f"Found no column of numbers to test among {choices(table.columns)}.",
            table.offer("Name it with --value: {}.", "value", rest),
            otherwise="Check that the values are written as plain numbers.",
        )
    value = (candidates or rest)[0]
    # A column of real values must not lose, unseen, to a constant because its cells are untidy.
    if len(rest) > 1 and (value.distinct == 1 or words.is_only(value.name, "identity", "flag")):
        raise Refusal(
            f"The only column of numbers, {value}, does not look like measurements.",
            table.offer("Name the values with --value: {}.", "value", rest),
        )
    return value


def value_candidates(table: Table, keys: Sequence[Column]) -> list[Column]:
    """The numeric columns that are not plainly times, flags, identifiers or constants."""
    candidates = [c for c in table.columns if c not in keys and _holds_amounts(c)]
    measured = {column.name for column in candidates[:200] if column.name and column.is_measured}
    for is_unlikely in (
        lambda column: column.name in measured and not column.is_measured,
        lambda column: words.has_role(column.name, "flag") and column.distinct <= _MOST_FLAGS,
        lambda column: words.part_of(column.name),
        lambda column: words.is_only(column.name, "identity", "label", "time"),
        lambda column: column.distinct == 1 and (not column.name or words.names_a_key(column.name)),
        lambda column: column.distinct == 1,
        lambda column: words.has_role(column.name, "time") and is_clockwork(column),
        counts_rows,
        lambda column: in_blocks(column) and not column.is_fractional,
    ):
        if len(candidates) > 1:
            candidates = [column for column in candidates if not is_unlikely(column)] or candidates
    return candidates


def is_clockwork(column: Column) -> bool:
    """Whether the numbers only ever go up, as a clock or a count of samples does."""
    return column.kind is Kind.NUMBER and bool((np.diff(column.loose_numbers) > 0).all())


def own_clock(table: Table) -> Column | None:
    """Of two columns of numbers, one that rises, as seconds do, and so times the other."""
    pair = [column for column in table.columns[:10] if column.kind is Kind.NUMBER]
    if len(pair) != 2 or len(table) <= 5 or any(numbers.is_number(c.name) for c in pair):
        return None
    for column, other in (pair, pair[::-1]):
        steps = np.diff(column.loose_numbers[~np.isnan(column.loose_numbers)])
        if len(steps) < 5 or (steps <= 0).any() or words.has_role(column.name, "position"):
            continue
        name = column.name
        if words.part_of(name) or words.has_role(name, "time") or name == "t":
            return column
        is_first = len(table.columns) == 2 and column is pair[0]
        if is_first and (np.allclose(steps, steps[0]) or not is_clockwork(other)):
            return column
    return None


def in_blocks(column: Column) -> bool:
    """Whether each value has one long run of rows, as the names of series do."""
    runs = 1 + int(np.count_nonzero(column.cells[1:] != column.cells[:-1]))
    return 1 < runs == column.distinct <= len(column.cells) / 20


def _holds_amounts(column: Column) -> bool:
    """Numbers, even if most are written like <0.5 or 12 EUR: those must not lose unseen."""
    if column.kind is not Kind.WORD or words.has_role(column.name, "identity", "label", "flag"):
        return column.kind is Kind.NUMBER
    return len({text for text in column.sample if _AMOUNT.fullmatch(text.strip())}) > 10
