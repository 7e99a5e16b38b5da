"""Tell a series that can be tested as it is from one that holds a curve for each day or year."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from curvebreak._labels import YEAR
from curvebreak.arrays import Floats, Integers
from curvebreak.curves import FEWEST_CURVES
from curvebreak.numerics.cusum import moving_sums

_USUAL_LENGTHS = (4, 7, 12, 24, 48, 52, 96, 365)
_FEWEST_CYCLES = 3
_PLAIN_SHARE = 0.3  # of the variation within a cycle, beyond what chance would explain
_ENOUGH = 200_000


def stamped_cycle(values: Floats, times: NDArray[np.datetime64]) -> str | None:
    """Which of "day" and "year" the values plainly go round in, if either."""
    order = np.argsort(times, kind="stable")[:_ENOUGH]
    span = np.ptp(times.astype("datetime64[D]").view(np.int64)) if len(times) else 0
    values, times = values[order], times[order]
    steps = np.diff(times) / np.timedelta64(1, "D")
    if not (steps > 0).any():
        return None
    for period, days, unit, parts in (("day", 1, "h", 24), ("year", YEAR, "M", 12)):
        if period == "year" and span < FEWEST_CURVES * 365:
            break  # too few years to fold, so the analyses allow for the seasons instead
        phases = times.astype(f"datetime64[{unit}]").view(np.int64) % parts
        if _cycle_share(values, phases, round(days / np.median(steps[steps > 0]))) > _PLAIN_SHARE:
            return period
    return None


def cycle_length(values: NDArray[Any]) -> int | None:
    """The usual count, such as 12, after which values with no times plainly repeat."""
    values = np.asarray(values[: 100 * max(_USUAL_LENGTHS)], dtype=np.float64)
    shares = {
        length: _cycle_share(values, np.arange(len(values)) % length, length)
        for length in _USUAL_LENGTHS
    }
    # A cycle of 12 is one of 24 too, so name the shortest that does about as well as any.
    enough = max(_PLAIN_SHARE, 0.9 * max(shares.values()))
    return next((length for length, share in shares.items() if share > enough), None)


def cycle_advice(values: NDArray[Any]) -> tuple[str, ...]:
    if (length := cycle_length(values)) is None:
        return ()
    return (
        f"The series repeats every {length} values, and that cycle was taken as noise. To make a "
        f"curve of each cycle, use curvebreak.fold with period={length}.",
    )


def _cycle_share(values: Floats, phases: Integers, length: int) -> float:
    """How much of the departure from a moving mean the phase explains. Steps and drifts do not."""
    if length < 2 or len(values) < max(_FEWEST_CYCLES * length, 24) or not np.ptp(values):
        return 0.0
    values = (values - values[0]) / np.ptp(values)
    inner = slice(length // 2, len(values) - (length - 1) // 2)
    departures = values[inner] - moving_sums(values[:, None], length)[:, 0] / length
    departures -= departures.mean()
    if (total := departures @ departures) < 1e-12:
        return 0.0
    counts = np.bincount(phases[inner])
    explained = (np.bincount(phases[inner], departures) ** 2 / np.maximum(counts, 1)).sum()
    # Slow noise gives no more than a few independent values a cycle, however dense the samples.
    return float(explained / total - 1.5 * length / len(values))
