"""How well cb.power predicts RHT, as Markdown for docs/planning.md."""

import numpy as np

import curvebreak as cb
from curvebreak.analysis.detect import run_test
from curvebreak.analysis.inputs import prepare, running

RECORDS = 500
PILOTS = 40
CASES = {  # the noise, the shape of the change, and its place
    "level shift": (cb.Noise(size=6), [1, 0, 0, 0, 0, 0], 0.5),
    "quiet direction": (cb.Noise(size=6), [0, 0, 0, 0, 0, 1], 0.5),
    "partly noise-free": (cb.Noise(spectrum="finite", size=6), [1, 0, 0, 1, 0, 0], 0.25),
    "level shift, AR 0.4": (cb.Noise(size=6, ar=0.4), [1, 0, 0, 0, 0, 0], 0.5),
}


def simulated_power(n, noise, change, fraction):
    rejections = 0
    for seed in range(RECORDS):
        sample = cb.simulate(n, noise, changes=[round(fraction * n)], jumps=change, rng=seed)
        problem = prepare(sample.scores, "rht", "none", 0.05, 999, RECORDS + seed, 1)
        with running(problem, False) as simulation:
            rejections += run_test(problem, simulation).pvalue <= 0.05
    return rejections / RECORDS


def predictions(lengths=(30, 50, 100, 200, 500, 2000)):
    """Each change is sized so that the theory promises 0.8. Cells are simulated (reported)."""
    print("| change | " + " | ".join(f"n = {n:,}" for n in lengths) + " |")
    print("| --- " * (len(lengths) + 1) + "|")
    for name, (noise, shape, fraction) in CASES.items():
        options = {"covariance": cb.simulate(2, noise).covariance, "fraction": fraction, "rng": 0}
        unit = 100 * cb.power(0.01 * np.array(shape), 10_000, **options).smallest_change
        cells = []
        for n in lengths:
            change = unit / np.sqrt(n)
            reported = cb.power(change, n, **options).power
            cells.append(f"{simulated_power(n, noise, change, fraction):.2f} ({reported:.2f})")
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


def pilots(lengths=(50, 200, 1000)):
    """The curves needed by a pilot's estimate, over those needed by the true covariance."""
    noise, change = cb.Noise(size=6), [0.02, 0, 0, 0, 0, 0]
    true = cb.power(change, covariance=cb.simulate(2, noise).covariance, rng=0).curves_needed
    print("\n| pilot curves | 10% | median | 90% |\n| --- | --- | --- | --- |")
    for n in lengths:
        samples = (cb.simulate(n, noise, rng=seed).scores for seed in range(PILOTS))
        needed = [
            cb.power(change, pilot=pilot, basis="none", n_resamples=1999, rng=seed).curves_needed
            for seed, pilot in enumerate(samples)
        ]
        ratios = np.quantile(needed, [0.1, 0.5, 0.9]) / true
        print(f"| {n:,} | " + " | ".join(f"{ratio:.2f}" for ratio in ratios) + " |", flush=True)


if __name__ == "__main__":
    predictions()
    pilots()
