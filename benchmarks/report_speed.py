"""The time of report over that of segment, on 20,000 curves of 21 scores. The aim is 5 at most.

python benchmarks/report_speed.py
"""

import time

from speed import record

import curvebreak as cb

OPTIONS = {"basis": "none", "rng": 0, "workers": 1}


def seconds(analyse, *arguments):
    start = time.process_time()
    analyse(*arguments, **OPTIONS)
    return time.process_time() - start


if __name__ == "__main__":
    cb.report(record(200), n_resamples=99, **OPTIONS)  # loads the kernels
    for changed in (True, False):
        scores = record(20_000, changed)
        unit, whole = seconds(cb.segment, scores), seconds(cb.report, scores)
        check = seconds(cb.diagnose, scores, [7000, 13_000] if changed else [])
        print(
            f"{'two changes' if changed else 'no change'}: segment {unit:.1f} s, "
            f"report ×{whole / unit:.1f}, diagnose alone ×{check / unit:.2f}"
        )
