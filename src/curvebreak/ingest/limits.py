"""Sizes past which input is refused, before the memory for it is taken."""

from curvebreak.errors import CurvebreakError

MOST_BYTES = 1_000_000_000
MOST_CELLS = 100_000_000
MOST_COLUMNS = 300_000  # above the 262,144 points of a large NMR spectrum


def require_bytes(count: int, what: str) -> None:
    if count > MOST_BYTES:
        raise CurvebreakError(
            f"{what} holds more than the limit of {MOST_BYTES:,} bytes. Cut it down to the series "
            "that you need, or save the curves as a .npy file, which has no limit."
        )


def require_cells(count: int, what: str, remedy: str = "Cut it down to what you need.") -> None:
    if count > MOST_CELLS:
        raise CurvebreakError(
            f"{what} would take {count:,} cells, and the limit is {MOST_CELLS:,}. {remedy}"
        )


def require_width(count: int, what: str) -> None:
    if count > MOST_COLUMNS:
        raise CurvebreakError(
            f"{what} has {count:,} columns, and the limit is {MOST_COLUMNS:,}. Write a long series "
            "down the rows, or save the curves as a .npy file, which has no limit."
        )
