"""Tell whether a first row of bare numbers gives the positions, or is the first curve."""

from collections.abc import Sequence

import numpy as np

from curvebreak.arrays import Floats, runs_one_way
from curvebreak.ingest.notes import Notes


def stands_apart(positions: Floats, others: Floats) -> bool:
    """Whether numbers that run one way are unlike the rows below them."""
    known = ~np.isnan(positions) & ~np.isnan(others).any(axis=0)
    positions, others = positions[known], others[:, known]
    if len(positions) < 3:
        return False
    if positions.tolist() in ([0, 1, 2], [1, 2, 3]) and (others % 1).any():
        return True
    is_unit = np.allclose(positions, np.linspace(0, 1, len(positions)), 0, 0.005)
    if is_unit or (len(positions) >= 4 and _is_even(positions)):
        return not any(runs_one_way(row) and _is_even(row) for row in others[:2])
    if len(others) < 3:
        return False
    # Eight numbers seldom run one way by chance, where every other row goes up and down.
    turns = np.diff(np.sign(np.diff(others)), axis=1) != 0
    if len(positions) >= 8 and turns.mean(axis=1).min() > 0 and turns.mean() > 0.5:
        return True
    distance = np.abs(positions - np.median(others, axis=0))
    return bool(np.mean(distance > 5 * np.ptp(others, axis=0)) > 0.6)


def _is_even(positions: Floats) -> bool:
    """Whether the steps are equal, but for rounding to the last decimal that is written."""
    step = np.ptp(positions) / (len(positions) - 1)
    grain = next((10.0**-d for d in range(7) if np.allclose(positions, positions.round(d), 0)), 0)
    even = np.linspace(positions[0], positions[-1], len(positions))
    slack = max(1e-3 * step, grain if len(positions) >= 8 and grain < step / 3 else 0)
    return bool(np.abs(positions - even).max() <= slack)


def report(line: int, row: Floats, others: Sequence[Floats], is_header: bool, notes: Notes) -> None:
    """Say what became of a first row that could be either, with a warning if it is in doubt."""
    if np.isnan(row[0]):
        if not all(np.isnan(other[0]) for other in others):
            return  # a word above numbers starts no curve
        row, others = row[1:], [other[1:] for other in others]
    if len(row) < 3 or not runs_one_way(row):
        return
    is_alone = not any(map(runs_one_way, others))
    if is_header:
        is_count = row[0] % 1 == 0 and (np.diff(row) == 1).all()
        is_sure = is_alone or is_count or (_is_even(row) and (len(row) >= 8 or row[0] == 0))
        (notes.add if is_sure else notes.warn)(
            f"Took line {line} as the positions. If it is a curve, pass --header 0."
        )
    elif row.tolist() == [1, 2, 3] or (is_alone and len(row) > 4 and len(others) >= 5):
        notes.warn(
            f"Took line {line} as a curve, although its numbers run in order. If they are "
            f"the positions, pass --header {line}."
        )
