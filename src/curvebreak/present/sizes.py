"""Sizes on the user's own scale: a shift of logarithms is told in per cent."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from curvebreak.analysis.percents import percent_of
from curvebreak.analysis.results.measured import in_own_unit, own_unit
from curvebreak.curves import Curves, time_axis
from curvebreak.ingest.unfolding import periods
from curvebreak.present.phrases import amount, amounts, between, figures, limit_text

_RATE = re.compile(r"/ ?(s|sec|min|h|hr)$|^cfs$")


def tells_percent(curves: Curves) -> bool:
    """Yearly curves with no name or unit come from climate archives, and may be temperatures."""
    return bool(curves.name or curves.unit or curves.transform or curves.period != "year")


def percents(
    percent: float, interval: Sequence[float] | None = None, has_sign: bool = False
) -> tuple[str, str]:
    """As "78%" and "73 to 82%", which leave the estimate's sign to a word; or "-78%"."""
    sign, ends = 1 if has_sign else math.copysign(1, percent), interval or (percent, percent)
    # Two digits, or enough to show the interval and to keep a steep fall short of 100%.
    steps = max(abs(percent) / 10, 0.1), (ends[1] - ends[0]) / 3, 100 + ends[0]
    digits = min(4, max(0, math.ceil(-math.log10(min(step for step in steps if step > 0)))))
    size, low, high = (
        limit_text(each, digits, "+" * has_sign)
        for each in (sign * percent, *sorted(sign * end for end in ends))
    )
    return f"{size}%", f"{low} to {high}%"


def size_and_span(
    curves: Curves, shift: float, interval: Sequence[float] = (0, 0), base: float | None = None
) -> tuple[str, str]:
    """A shift from the level ``base`` and its interval, both less the shift's sign."""
    if (shares := _as_percents(curves, (shift, *interval), base)) is None:
        ends = [math.copysign(1, shift) * end for end in interval]
        return amount(abs(shift), curves.unit, ends), between(ends)
    return percents(shares[0], shares[1:] if any(interval) else None)


def signed_shift(curves: Curves, shift: float) -> str:
    """With no unit, unless it is a per cent."""
    shares = _as_percents(curves, [shift], None)
    size = percents(shares[0])[0] if shares else figures(abs(shift))
    return f"{'+' if shift > 0 else '-' if shift < 0 else ''}{size}"


def signed_span(curves: Curves, interval: Sequence[float]) -> str:
    shares = _as_percents(curves, interval, None)
    return f"{between(shares)}%" if shares else between(interval)


def own_levels(curves: Curves, levels: Iterable[float], has_unit: bool = True) -> list[str]:
    own = in_own_unit(np.array(list(levels)), curves.transform)
    own = np.maximum(own, 0) if curves.transform else own  # a background can take zeros below zero
    return amounts(own, own_unit(curves) if has_unit else None)


def summed(curves: Curves) -> tuple[float, str | None]:
    """A factor and a unit for sums of values. Watts become energy, by the hours that each lasts."""
    days, unit = time_axis(curves).step_days, own_unit(curves)
    if not re.fullmatch("[kMG]?W", unit or ""):
        return 1.0, None if _RATE.search(unit or "") else unit
    if days is None or periods(curves) or not (curves.period or len(curves.grid) == 1):
        return 1.0, None  # a sum of rates has no unit that a reader would know
    return 24 * days / len(curves.grid), f"{unit}h"


def side(shift: float) -> str:
    return "higher" if shift > 0 else "lower"


def moved(shift: float) -> str:
    return "rose" if shift > 0 else "fell"


def _as_percents(curves: Curves, shifts: Iterable[float], base: float | None) -> list[float] | None:
    if not curves.transform or curves.variables:
        return None
    if curves.transform == "log1p" and (base is None or base <= 0):
        base = float(curves.values.mean())
    return [percent_of(base or 0, shift, curves.transform) or 0.0 for shift in shifts]
