"""Time, accuracy and false alarms beside ruptures and skchange: pip install ".[peers]".

The peers calibrate nothing, so they get what a careful user would give them: scores divided by
a difference-based standard deviation, and the BIC penalty (scores + 1) × log n.

python benchmarks/peers.py [times] [accuracy]
"""

import sys
from functools import partial

import numpy as np
import ruptures
from skchange.detectors import PELT
from speed import best_times, record

import curvebreak as cb

RUNS = 100


def standardised(scores):
    penalty = (scores.shape[1] + 1) * np.log(len(scores))
    return scores / (np.diff(scores, axis=0).std(axis=0) / np.sqrt(2)), penalty


def with_ruptures(search, scores):
    scaled, penalty = standardised(scores)
    return search().fit(scaled).predict(pen=penalty)[:-1]


def with_skchange(scores):
    scaled, penalty = standardised(scores)
    return PELT(penalty=penalty).fit(scaled).predict(scaled).tolist()


def default(scores, **options):
    return cb.segment(scores, basis="none", rng=0, **options).indices


def given_threshold(scores):
    return default(scores, method="rht", threshold=len(scores) ** 0.4)


DETECTORS = {
    "curvebreak, default": default,
    "curvebreak, rht with threshold n^0.4": given_threshold,
    'ruptures Binseg("l2")': partial(with_ruptures, partial(ruptures.Binseg, "l2")),
    'ruptures KernelCPD("linear")': partial(with_ruptures, partial(ruptures.KernelCPD, "linear")),
    "skchange PELT": with_skchange,
}


def times():
    scores = record(20_000)
    found = [detector(scores) for detector in DETECTORS.values()]  # also warms them
    seconds = best_times([partial(detector, scores) for detector in DETECTORS.values()], 2)
    for name, taken, indices in zip(DETECTORS, seconds, found, strict=True):
        print(f"{name}: {taken / seconds[0]:.3f} of the default's time ({taken:.2f} s), {indices}")


def accuracy():
    print("n = 500. False alarms at ρ = 0, 0.4, 0.7; two changes found within 5 at ρ = 0, 0.4, 0.7")
    for name, detector in (
        DETECTORS | {"curvebreak, default": partial(default, n_resamples=199)}
    ).items():
        alarms, hits = np.zeros((2, 3))
        for column, ar in enumerate((0, 0.4, 0.7)):
            for seed in range(RUNS):
                simulate = partial(cb.simulate, 500, cb.Noise(ar=ar), rng=seed)
                alarms[column] += len(detector(simulate().scores)) > 0
                found = detector(simulate(changes=[175, 325], snr=0.02).scores)
                hits[column] += len(found) == 2 and max(cb.hausdorff([175, 325], found, 500)) <= 5
        print(f"{name}: {alarms / RUNS} {hits / RUNS}", flush=True)


if __name__ == "__main__":
    for section in sys.argv[1:] or ("times", "accuracy"):
        {"times": times, "accuracy": accuracy}[section]()
