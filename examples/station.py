"""The paper's Sydney analysis, for any daily station record: python examples/station.py FILE

FILE holds a date and a value for each day, such as the Met Office's Central England series
(meantemp_daily_totals.txt) or a download from the Bureau of Meteorology's Climate Data Online.
A station move or a new instrument changes a raw record as surely as the climate does.
"""

import argparse

import curvebreak as cb

METHODS = ["rht", "ars", "bghk", "sn"]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file")
parser.add_argument("--value", help="the column of values, if there are several")
parser.add_argument("--windows", type=int, nargs="+", default=[90, 100, 110, 120], help="in years")
parser.add_argument("--step", type=int, default=1, help="years that a window moves at a time")
options = parser.parse_args()
shared = {"basis": cb.Fourier(21), "rng": 0, "progress": True}

try:
    curves = cb.read(options.file, value=options.value, period="year")
    print(cb.compare(curves, **shared), end="\n\n")

    parts = cb.segment(curves, "rht", **shared)
    print(parts, end="\n\n")
    print(cb.diagnose(curves, parts.indices, **shared), end="\n\n")

    windows = sorted({length for length in options.windows if length <= len(curves)})
    if not windows:
        parser.error(f"The record has only {len(curves)} years. Give shorter --windows.")
    print("Share of windows with a change, by their length in years")
    print(" " * 8 + "".join(f"{length:>9}" for length in windows))
    for method in METHODS:
        shares = cb.rolling(curves, windows, method, step=options.step, **shared).frequencies
        print(f"  {method:<6}" + "".join(f"{share:>9.1%}" for share in shares.values()))
except cb.CurvebreakError as error:
    parser.error(str(error))
