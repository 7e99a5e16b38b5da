"""Arrays and other libraries' objects as Curves, taken as they are."""

from typing import Any

from curvebreak.curves import Curves


def as_curves(data: Any) -> Curves:
    """Curves from anything that already holds one complete curve a row."""
    if isinstance(data, Curves):
        return data
    if hasattr(data, "columns"):
        try:
            grid = [float(name) for name in data.columns]
        except ValueError:
            grid = None
        return Curves(data.to_numpy(), grid, data.index)
    return Curves(data)
