"""The calendar that ``adjust`` took out, fitted again beside the rest of the background.

The adjustment subtracted a combination of these same columns. So the second fit undoes whatever
the first took from the weather or a change, or learnt from rows that a monitor has yet to see.
"""

import numpy as np

from curvebreak.arrays import Floats
from curvebreak.background.protocol import Source, linear_source
from curvebreak.calendars.terms import YEAR, day_numbers, effect_columns, effect_words
from curvebreak.curves import Curves
from curvebreak.errors import CurvebreakError


def columns(curves: Curves, learnt: int) -> Floats:
    """Those that vary within the leading rows."""
    if not curves.adjusted or (days := day_numbers(curves)) is None:
        return np.empty((len(curves), 0))
    if "annual" in curves.adjusted and days[learnt - 1] - days[0] < 0.95 * YEAR:
        raise CurvebreakError(
            "The annual cycle cannot be learnt from less than a year of curves. Give a longer "
            "stretch, or leave annual out of --adjust."
        )
    terms = np.hstack([effect_columns(name, days, curves.period) for name in curves.adjusted])
    return terms[:, np.ptp(terms[:learnt], axis=0) > 0]


def lay(curves: Curves, learnt: int) -> Source:
    return linear_source(columns(curves, learnt), learnt, *map(effect_words, curves.adjusted))


def cycle_remedy(curves: Curves, length: float) -> str:
    """What to do about a cycle of so many curves. It names nothing that was already done."""
    days = length * {"day": 1, "week": 7}.get(str(curves.period), 0)
    # A cycle shows at its harmonics too.
    weekly = any(abs(days * harmonic / 7 - 1) < 0.05 for harmonic in (1, 2, 3))
    annual = any(abs(days * harmonic / YEAR - 1) < 0.2 for harmonic in (1, 2, 3))
    name = "weekday" if weekly else "annual" if annual else None
    if name is None or day_numbers(curves) is None:
        return "Remove it first."
    if name in curves.adjusted:
        return "Its usual size was removed, so its size or shape varies over the record."
    return f"Remove it first (--adjust {name})."
