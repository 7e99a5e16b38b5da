"""Speed and memory as ratios within one run: most tables of docs/performance.md.

python benchmarks/speed.py [short] [kernels] [startup] [scaling] [changes] [million] [report]
    [wide] [scores] [questions]
"""

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numba
import numpy as np

import curvebreak as cb
from curvebreak.methods.adaptive import kernel, statistic
from curvebreak.methods.rht import null
from curvebreak.numerics import intervals
from curvebreak.numerics.lanes import LANES, lane_array, load, store


def best_times(jobs, rounds):
    """Jobs take turns, so that a noisy spell on the machine falls on all alike."""
    times = np.empty((rounds, len(jobs)))
    for lap, column in np.ndindex(times.shape):
        start = time.perf_counter()
        jobs[column]()
        times[lap, column] = time.perf_counter() - start
    return times.min(axis=0)


def unit():
    np.random.default_rng(0).standard_normal((1999, 200, 21))


def record(count, changed=True):
    if not changed:
        return cb.simulate(count, rng=0).scores
    return cb.simulate(count, changes=[count * 7 // 20, count * 13 // 20], snr=0.1, rng=0).scores


def series(changed=True, count=10**6):
    steps = np.repeat([0, 1, 0, 1, 0], count // 5) * changed
    return (np.random.default_rng(0).standard_normal(count) + steps)[:, None]


def peak_memory(job):
    """NumPy reports its arrays to tracemalloc, and the kernels allocate nothing themselves."""
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def short():
    jobs = {
        f"{analyse.__name__}, {method}, {'two changes' if changed else 'no change'}": partial(
            analyse, record(200, changed), method, basis="none", rng=0
        )
        for analyse in (cb.detect, cb.segment)
        for method in ("rht", "adaptive")
        for changed in (False, True)
    }
    one, *times = best_times([unit, *jobs.values()], 12)
    print(f"unit: {one * 1000:.0f} ms")
    for name, seconds in zip(jobs, times, strict=True):
        print(f"n = 200, {name}: {seconds / one:.2f} units")


@numba.njit
def multiply_and_add(values, rounds):
    """Eight independent chains in registers: as many multiply-adds as a core can issue."""
    a, b, c, d = load(values, (0,)), load(values, (1,)), load(values, (2,)), load(values, (3,))
    e, f, g, h = load(values, (4,)), load(values, (5,)), load(values, (6,)), load(values, (7,))
    for _ in range(rounds):
        a, b, c, d = a * 0.5 + 1, b * 0.5 + 1, c * 0.5 + 1, d * 0.5 + 1
        e, f, g, h = e * 0.5 + 1, f * 0.5 + 1, g * 0.5 + 1, h * 0.5 + 1
    store(values, (0,), a + b + c + d + e + f + g + h)


def kernels():
    """Each kernel's vector operations a second, as a share of that limit, on one core."""
    generator, count, width = np.random.default_rng(0), 200, 21
    triangle = width * (width + 1) // 2

    def noise(*shape):
        array = lane_array(*shape)
        array[:] = generator.random(array.shape)
        return array

    wild = intervals.windows(intervals.random_intervals(count, 500, generator), 0.1, 1)
    seeded = intervals.windows(intervals.seeded_intervals(count, 10), 0.1, 5)
    triples = intervals.sparse_triples(seeded, count)
    design = statistic.ScanDesign(triples, np.ones(len(triples)), (0.001, 0.02, 1.0), 3)
    packed, lanes = kernel.pack(design), kernel
    sums, scratch, square = noise(count + 1, width), noise(4, width), noise(width, width)
    slopes, steps = np.ones((4, width), np.float32), np.full((count, 2), 0.5, np.float32)
    scanned = (sums, packed.triples, packed.factors)
    work = {  # the job, and the vector operations in its inner loops
        "limit": (partial(multiply_and_add, noise(8), 100_000), 800_000),
        "rht, bridges": (
            partial(null._advance_bridges, sums, steps, slopes, noise(width), noise(4)),
            count * width * (2 + 2 * 4),
        ),
        "rht, intervals": (
            partial(null._scan_walks, noise(count + 1, width) * 0, wild, slopes, noise(4)),
            (wild[:, 3] - wild[:, 2] + 1).sum() * width * 7,
        ),
        "adaptive, first look": (
            partial(lanes._first_look, *scanned, scratch, noise(3)),
            len(triples) * width * 6,
        ),
        "adaptive, covariance": (
            partial(lanes._covariance, sums, 3, scratch, square),
            count * triangle,
        ),
        "adaptive, scan": (
            partial(lanes._scan, *scanned, noise(3, width, width), scratch, noise(3, 3)),
            len(triples) * (3 * width + 3 * (triangle + width)),
        ),
    }
    fill = partial(
        np.random.Generator(np.random.SFC64(0)).standard_normal,
        dtype=np.float32,
        out=np.empty((count, width, LANES), np.float32),
    )
    *times, filling = best_times([*(job for job, _ in work.values()), fill], 200)
    rates = np.array([operations for _, operations in work.values()]) / times
    for name, rate in list(zip(work, rates, strict=True))[1:]:
        print(f"{name}: {rate / rates[0]:.0%} of the multiply-add limit")
    print(f"normal draws take {filling / times[1]:.0f} times as long as the bridges that they feed")


def startup():
    def command(*words, **environment):
        environment["PYTHONDONTWRITEBYTECODE"] = ""  # an installed package has its bytecode
        options = {"check": True, "capture_output": True, "env": os.environ | environment}
        return partial(subprocess.run, [sys.executable, *words], **options)

    with tempfile.TemporaryDirectory() as folder:
        table, curves = Path(folder) / "nino.csv", cb.el_nino()
        rows = np.column_stack([curves.labels, curves.values])
        header = ",".join(["year", *curves.grid_labels])
        np.savetxt(table, rows, "%g", ",", header=header, comments="")
        imports = command("-c", "import numpy, pandas, numba")
        for method in ("rht", "adaptive"):
            words = ("-m", "curvebreak", "detect", table, "--method", method)
            detect = command(*words, NUMBA_CACHE_DIR=f"{folder}/{method}")
            (cold,) = best_times([detect], 1)
            base, warm = best_times([imports, detect], 5)
            print(f"command, {method}: {warm / base:.2f} times the imports; first run {cold:.1f} s")


def scaling():
    for analyse in (cb.detect, cb.segment):
        for name, changed in (("no change", False), ("two changes", True)):
            jobs = [
                partial(analyse, record(count, changed), basis="none", rng=0)
                for count in (2000, 20_000, 200_000)
            ]
            one, *times = best_times([unit, *jobs], 2)
            memory = peak_memory(partial(jobs[2], n_resamples=63))  # every buffer, few draws
            print(
                f"{analyse.__name__}, {name}: {times[0] / one:.1f} units at n = 2,000, then "
                f"×{times[1] / times[0]:.1f} and ×{times[2] / times[1]:.1f}; {memory / 1e6:.0f} MB",
                flush=True,
            )


def changes():
    """A step every 100 curves, on a declared line."""

    def search(count):
        scores, rows = record(count, changed=False).copy(), np.arange(count)
        scores[:, 0] += 4 * (rows // 100 % 2) + 5 * rows / count
        return partial(cb.segment, scores, trend="linear", basis="none", rng=0, workers=1)

    jobs = [search(2000), search(20_000)]
    counts, (few, many) = [len(job().changes) for job in jobs], best_times(jobs, 2)
    print(f"from {counts[0]} to {counts[1]} changes, with a trend: ×{many / few:.1f}")


def million():
    """In a process of its own, with all that it imports. getrusage would count its parent's too."""
    script = (
        "import curvebreak as cb, numpy as np\n"
        "steps = np.repeat([0, 1, 0, 1, 0], 200_000)\n"
        "cb.segment(np.random.default_rng(0).standard_normal(10**6) + steps, rng=0)\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    for _ in range(2):  # the first may have to compile
        kilobytes = int(subprocess.check_output([sys.executable, "-c", script]))
    print(f"a million values: a peak of {kilobytes / 1024:.0f} MB")


def report():
    for name, changed in (("two changes", True), ("no change", False)):
        scores, options = record(20_000, changed), {"basis": "none", "rng": 0, "workers": 1}
        jobs = [partial(call, scores, **options) for call in (cb.segment, cb.report)]
        search, whole = best_times(jobs, 4)
        print(f"report over segment, 20,000 curves with {name}: {whole / search:.1f}")


def wide():
    with tempfile.TemporaryDirectory() as folder:
        values = np.lib.format.open_memmap(f"{folder}/wide.npy", "w+", float, (2000, 100_000))
        for number, row in enumerate(values):
            row[:] = np.random.default_rng(number).standard_normal(len(row)) + (number >= 700)
        memory = peak_memory(partial(cb.detect, values, rng=0))
        print(f"2,000 × 100,000, memory-mapped: {memory / values.nbytes:.1%} of the input's size")


def scores():
    few, many = (np.random.default_rng(0).standard_normal((200, size)) for size in (200, 2000))
    jobs = [partial(cb.detect, each, basis="none", n_resamples=199, rng=0) for each in (few, many)]
    first, second = best_times(jobs, 3)
    print(f"200 curves, 2,000 scores over 200: {second / first:.2f}")


def questions():
    """Each option against the plain test, and against itself on ten times the curves."""

    def jobs(count):
        curves, weather, *others = np.random.default_rng(0).standard_normal((4, count, 24))
        curves[count // 2 :] += 1
        options = {
            "plain": {},
            "trend": {"trend": "smooth"},
            "covariates": {"covariates": cb.Curves(weather)},
            "reference": {"reference": [cb.Curves(weather + other) for other in others]},
            "robust": {"method": "robust"},
        } | {name: {"aspect": name} for name in ("slope", "variance", "covariance", "distribution")}
        both = cb.Curves(curves + weather)
        return {name: partial(cb.detect, both, rng=0, **own) for name, own in options.items()}

    names, times = jobs(200), [best_times([*jobs(n).values()], 3) for n in (200, 2000, 20_000)]
    for name, (short, middle, long) in zip(names, np.transpose(times), strict=True):
        print(
            f"{name}: {short / times[0][0]:.1f} times the plain test at n = 200, then "
            f"×{middle / short:.1f} and ×{long / middle:.1f}"
        )
    steady = record(400, changed=False)
    watch, search = best_times(
        [
            partial(call, steady, basis="none", rng=0)
            for call in (partial(cb.monitor, at=201), cb.segment)
        ],
        5,
    )
    print(f"monitor over segment, 400 curves: {watch / search:.2f}")


if __name__ == "__main__":
    jobs = short, kernels, startup, scaling, changes, million, report, wide, scores, questions
    sections = {job.__name__: job for job in jobs}
    for section in sys.argv[1:] or sections:
        sections[section]()
