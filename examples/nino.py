"""The paper's Niño 1+2 analysis: python examples/nino.py FILE

FILE holds the region's monthly sea-surface temperatures with one year a row, such as the
nina1.data that NOAA's Physical Sciences Laboratory publishes. The paper's figures come from the
ERSSTv5 series for 1950 to 2025; other versions and years give somewhat different ones.
"""

import argparse

import curvebreak as cb

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file")
try:
    curves = cb.read(parser.parse_args().file)
    basis = cb.Fourier(9)
    methods = [cb.RHT(bandwidth=5, spacing=10), "ars", "bghk", "sn", "adaptive"]
    comparison = cb.compare(curves, methods, basis=basis, rng=0)
    found = comparison.results["rht"]
    diagnosis = cb.diagnose(curves, [found.change.index], basis=basis, rng=0)
except cb.CurvebreakError as error:
    parser.error(str(error))

print(comparison, found, diagnosis, sep="\n\n")
