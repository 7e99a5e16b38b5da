"""Partial sums of large arrays. NumPy's go down each column in turn, several times as slowly."""

from curvebreak.arrays import Floats
from curvebreak.numerics.jit import kernel


@kernel
def accumulate(rows: Floats, sums: Floats) -> None:
    """Fill ``sums`` from its second row on."""
    if rows.shape[1] == 1:  # so that the total stays in a register
        total = sums[0, 0]
        for t in range(len(rows)):
            total += rows[t, 0]
            sums[t + 1, 0] = total
        return
    for t in range(len(rows)):
        for j in range(rows.shape[1]):
            sums[t + 1, j] = sums[t, j] + rows[t, j]
