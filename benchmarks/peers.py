"""Time, accuracy and false alarms beside ruptures and skchange: pip install ".[peers]".

The peers that calibrate nothing get what a careful user would give them: scores divided by a
difference-based standard deviation, and the BIC penalty (scores + 1) × log n. skchange's calibrated
detector gets the same scores, and sets its penalty from a block bootstrap of them.

python benchmarks/peers.py [series] [curves] [accuracy]
"""

import sys
from functools import partial

import numpy as np
import ruptures
from skchange import tuning
from skchange.detectors import FPOP, SeededBinarySegmentation
from speed import best_times, record, series
from threadpoolctl import threadpool_limits

import curvebreak as cb

RUNS, DRAWS = 50, 99


def standardised(scores):
    penalty = (scores.shape[1] + 1) * np.log(len(scores))
    return scores / (np.diff(scores, axis=0).std(axis=0) / np.sqrt(2)), penalty


def with_ruptures(search, scores):
    scaled, penalty = standardised(scores)
    return [int(k) for k in search().fit(scaled).predict(pen=penalty)[:-1]]


def with_skchange(search, scores):
    scaled, penalty = standardised(scores)
    return search(penalty=penalty).fit(scaled).predict(scaled).tolist()


def calibrated(scores):
    scaled, _ = standardised(scores)
    detector = tuning.CalibratedDetectorFWER(
        SeededBinarySegmentation(),
        sampler=tuning.BlockBootstrapSampler(),
        n_simulations=DRAWS,
        random_state=0,
    )
    return detector.fit(scaled).predict(scaled).tolist()


def default(scores, **options):
    return cb.segment(scores, basis="none", rng=0, workers=1, **options).indices


CURVEBREAK = {"curvebreak": default}
KERNEL = {
    'ruptures KernelCPD("linear")': partial(with_ruptures, partial(ruptures.KernelCPD, "linear"))
}


def race(detectors, scores, rounds):
    found = [detector(scores) for detector in detectors.values()]  # also warms them
    seconds = best_times([partial(detector, scores) for detector in detectors.values()], rounds)
    for name, taken, indices in zip(detectors, seconds, found, strict=True):
        print(f"{name}: {taken:.2f} s, curvebreak over it {seconds[0] / taken:.2f}, {indices}")


def one_series():
    for changed in (True, False):
        print(f"A million values, with {'four steps' if changed else 'no change'}")
        race(CURVEBREAK | {"skchange FPOP": partial(with_skchange, FPOP)}, series(changed), 5)


def curves():
    print("20,000 curves of 21 scores, with two changes")
    race(CURVEBREAK | KERNEL, record(20_000), 5)


def accuracy():
    print("n = 500. False alarms at ρ = 0, 0.4, 0.7; two changes found within 5 at ρ = 0, 0.4, 0.7")
    detectors = {"curvebreak": partial(default, n_resamples=DRAWS)} | KERNEL
    detectors["skchange CalibratedDetectorFWER"] = calibrated
    race(detectors, record(500), 3)
    for name, detector in detectors.items():
        alarms, hits = np.zeros((2, 3))
        for column, ar in enumerate((0, 0.4, 0.7)):
            for seed in range(RUNS):
                simulate = partial(cb.simulate, 500, cb.Noise(ar=ar), rng=seed)
                alarms[column] += len(detector(simulate().scores)) > 0
                found = detector(simulate(changes=[175, 325], snr=0.02).scores)
                hits[column] += len(found) == 2 and max(cb.hausdorff([175, 325], found, 500)) <= 5
        print(f"{name}: {alarms / RUNS} {hits / RUNS}", flush=True)


if __name__ == "__main__":
    sections = {"series": one_series, "curves": curves, "accuracy": accuracy}
    with threadpool_limits(1):
        for section in sys.argv[1:] or sections:
            sections[section]()
