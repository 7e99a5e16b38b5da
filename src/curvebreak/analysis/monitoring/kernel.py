"""The chart's statistic, for 16 records at once.

Everything is learnt from the history: an AR(1) filter for each axis, and the covariance of what it
leaves. Each curve's surprise is whitened by that covariance plus a ridge, and cut back to a radius,
so that one outliers curve weighs no more than an unusual one. The statistic is the squared mean
surprise of the latest curves, for windows of many lengths. No row is read before its turn.
"""

from curvebreak.arrays import Integers, Singles
from curvebreak.numerics.jit import kernel
from curvebreak.numerics.lanes import larger, load, root, smaller, spread, store

STRONGEST_FILTER = 0.9
PROFILE_SPAN = 20  # the fewest curves from which the present noise is judged
FLOOR = 1e-6  # the records come with a total variance of about one


@kernel
def learn(record: Singles, learnt: int, filters: Singles, covariance: Singles) -> None:
    """The filters, and the lower half of the covariance, of a centred history."""
    width = record.shape[1]
    for j in range(width):
        lagged, squares = spread(0), spread(FLOOR)
        for t in range(1, learnt):
            lagged += load(record, (t, j)) * load(record, (t - 1, j))
            squares += load(record, (t, j)) * load(record, (t, j))
        ratio = larger(lagged / squares, -STRONGEST_FILTER)
        store(filters, (j,), smaller(ratio, STRONGEST_FILTER))
        for k in range(j + 1):
            mine, other, total = load(filters, (j,)), load(filters, (k,)), spread(0)
            for t in range(1, learnt):
                left = load(record, (t, j)) - mine * load(record, (t - 1, j))
                total += left * (load(record, (t, k)) - other * load(record, (t - 1, k)))
            store(covariance, (j, k), total / (learnt - 1))


@kernel
def factorise(covariance: Singles, ridge: float, factor: Singles) -> None:
    """Cholesky's factor of the covariance plus ridge × trace, with its diagonal inverted."""
    trace = spread(FLOOR)
    for j in range(len(factor)):
        trace += load(covariance, (j, j))
    for j in range(len(factor)):
        for k in range(j + 1):
            rest = load(covariance, (j, k))
            for i in range(k):
                rest -= load(factor, (j, i)) * load(factor, (k, i))
            if k < j:
                store(factor, (j, k), rest * load(factor, (k, k)))
            else:
                store(factor, (j, j), 1 / root(rest + ridge * trace))


@kernel
def surprises(
    record: Singles, filters: Singles, factor: Singles, radius: float, past: Singles, out: Singles
) -> None:
    """Row t + 1 of ``out`` is what curve t adds to its forecast: whitened, and cut to the radius.

    The next forecast starts from the curve as it was cut, so a outliers one leaves no echo.
    """
    width = record.shape[1]
    for j in range(width):
        store(past, (j,), 0)
        store(out, (0, j), 0)
    for t in range(len(record)):
        length = spread(0)
        for j in range(width):
            rest = load(record, (t, j)) - load(filters, (j,)) * load(past, (j,))
            for k in range(j):
                rest -= load(factor, (j, k)) * load(out, (t + 1, k))
            rest *= load(factor, (j, j))
            store(out, (t + 1, j), rest)
            length += rest * rest
        kept = radius / larger(root(length), radius)
        for j in range(width):
            forecast = load(filters, (j,)) * load(past, (j,))
            store(past, (j,), forecast + kept * (load(record, (t, j)) - forecast))
            store(out, (t + 1, j), kept * load(out, (t + 1, j)))


@kernel
def accumulate(sums: Singles, learnt: int, energy: Singles) -> None:
    """Turn surprises into partial sums about the history's mean, and sum their squared steps."""
    for t in range(2):
        store(energy, (t,), 0)
    for t in range(2, len(sums)):
        total = load(energy, (t - 1,))
        for j in range(sums.shape[1]):
            step = load(sums, (t, j)) - load(sums, (t - 1, j))
            total += step * step
        store(energy, (t,), total)
    for j in range(sums.shape[1]):
        mean, total = spread(0), spread(0)
        for t in range(1, learnt + 1):
            mean += load(sums, (t, j))
        mean = mean / learnt
        for t in range(1, len(sums)):
            total += load(sums, (t, j)) - mean
            store(sums, (t, j), total)


@kernel
def scan(
    sums: Singles, energy: Singles, learnt: int, windows: Integers, weights: Singles, out: Singles
) -> None:
    """Raise ``out[row, window]`` to each statistic. With one row, it collects the peaks.

    Where the curves are noisier than the history was, their mean must stray that much further.
    """
    usual = load(energy, (learnt,)) / (learnt - 1) + FLOOR
    for end in range(learnt + 1, len(sums)):
        row = end - learnt - 1
        place = row if len(out) > 1 else 0
        for number in range(len(windows)):
            window = windows[number]
            if window > row + 1:
                break
            form = spread(0)
            for j in range(sums.shape[1]):
                total = load(sums, (end, j)) - load(sums, (end - window, j))
                form += total * total
            span = window if window > PROFILE_SPAN else PROFILE_SPAN
            span = span if span < end else end - 1
            variance_profile = (load(energy, (end,)) - load(energy, (end - span,))) / (usual * span)
            form *= weights[row, number] / larger(variance_profile, 1)
            store(out, (place, number), larger(load(out, (place, number)), form))
