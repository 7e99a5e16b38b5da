"""What a release writes, for later versions to open.

To add a release, run this file with that release first on the path, and commit what it writes:

    PYTHONPATH=path/to/release/src python tests/promises/releases.py NAME

It stores the pickles and checkpoints, and adds the release's names to ``surface.txt``. The tests
find the files by themselves. Never change the records here, or store a release again: add a case.
"""

import inspect
import lzma
import pickle
import runpy
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import curvebreak as cb

HERE = Path(__file__).parent
QUICK = {"n_resamples": 99, "rng": 0, "workers": 1}


def meters():
    """Three meters for 60 days. Meter a steps on day 31, and only meter c has no holes."""
    random, days = np.random.RandomState(0), np.arange(480) // 8  # a stream that never changes
    tables = []
    for meter in "abc":
        heat = random.randint(-30, 30, 60)[days] + random.randint(5, size=480)
        load = 200.0 + heat // 6 + random.randint(20, size=480) + 40 * (meter == "a") * (days >= 30)
        if meter != "c":
            load[[43, 44, 205, 331]] = np.nan
        times = pd.date_range("2021-01-01", periods=480, freq="3h")
        heat = np.where(np.arange(480) == 100, np.nan, heat)
        tables.append(pd.DataFrame({"meter": meter, "time": times, "load": load, "heat": heat}))
    return pd.concat(tables, ignore_index=True)


def meter(name, value="load", table=None, **options):
    table = meters() if table is None else table
    rows = table[table["meter"] == name].drop(columns="meter")
    return cb.read(rows, value=value, period="day", **options)


def screens(folder, table):
    """The arguments of each stored screen. Files are written into the folder."""
    for name, rows in table.groupby("meter"):
        lines = [f"{x.time},{x.load:.0f},{x.heat:.0f}\n" for x in rows.itertuples()]
        (folder / f"{name}.csv").write_bytes("".join(["time,load,heat\n", *lines]).encode())
    curves, reading = {x: meter(x, table=table) for x in "abc"}, {"value": "load", "period": "day"}
    adjusted = {name: meter(name, table=table, adjust="weekday") for name in "abc"}
    files = [folder / f"{name}.csv" for name in "abc"]
    return {
        "curves": {"series": curves},
        "curves by rht": {"series": curves, "method": "rht"},
        "adjusted curves": {"series": adjusted, "method": "rht"},
        "table": {"series": table, "id": "meter", **reading},
        "files": {"series": files, **reading},
        "files with covariates": {"series": files, "covariates": "heat", **reading},
    }


def results():
    """One or more of every class that users get, with each part that it can hold."""
    load, heat, noise = meter("a"), meter("a", "heat"), np.random.RandomState(1).randn(4, 80, 6)
    rows, years = np.arange(80)[:, None], range(1930, 2010)
    late, hours = rows >= 40, np.arange(24.0)

    def yearly(values):
        return cb.Curves(values, labels=years, period="year", name="flow", unit="m3/s")

    step, drift = yearly(20 + noise[0] + 3 * late), yearly(noise[0] + rows / 8)
    louder, bent = yearly(noise[0] * (1 + 3 * late)), yearly(noise[0] + late * (rows - 40) / 4)
    neighbours = [yearly(20 + noise[0] + 0.3 * noise[k]) for k in (1, 2)]
    peaks = np.exp(-((hours - 12 - late) ** 2) / 8) + 0.05 * np.hstack(noise)
    several = meter("a", "load,heat")
    sample = cb.simulate(80, changes=[40], jumps=[[3]], rng=0)
    return {
        "curves": load,
        "logarithms": meter("a", log=True),
        "adjusted": cb.detect(meter("a", adjust="weekday"), **QUICK),
        "variables": cb.detect(several, **QUICK),
        "holes": cb.detect(load, **QUICK),
        "covariates": cb.segment(load, covariates=heat, **QUICK),
        "short covariate": cb.detect(
            step, covariates=pd.Series(noise[1, 5:, 0], years[5:]), **QUICK
        ),
        "reference": cb.segment(step, reference=neighbours, **QUICK),
        "trend": cb.detect(yearly(drift.values + 4 * late), trend="linear", **QUICK),
        "smooth trend": cb.detect(drift, trend="smooth", **QUICK),
        "drift": cb.segment(drift, **QUICK),
        "gradual": cb.detect(yearly(noise[0, :, :1] + rows / 30), **QUICK),
        "known date": cb.detect(step, at=1970, scale=True, **QUICK),
        "quiet": cb.detect(yearly(noise[0]), **QUICK),
        "near miss": cb.segment(yearly(noise[0] + 0.2 * late), **QUICK),
        "outlier": cb.segment(yearly(step.values + 50 * (rows == 9)), **QUICK),
        "time shift": cb.detect(cb.Curves(peaks, hours, period="day", grid_name="hour"), **QUICK),
        "slope": cb.segment(bent, aspect="slope", **QUICK),
        **{
            x: cb.detect(louder, aspect=x, **QUICK)
            for x in ("variance", "covariance", "distribution")
        },
        **{x: cb.segment(step, x, **QUICK) for x in ("robust", "rht", "ars", "bghk", "sn")},
        "monitoring": cb.monitor(load, "2021-01-26", 60, covariates=heat, **QUICK),
        "quiet monitoring": cb.monitor(yearly(noise[0]), 1990, trend="linear", **QUICK),
        "monitoring of the spread": cb.monitor(louder, 1965, 60, aspect="variance", **QUICK),
        "report": cb.report(load, covariates=heat, **QUICK),
        "comparison": cb.compare(step, **QUICK),
        "diagnosis": cb.diagnose(step, [40], **QUICK),
        "stability": cb.rolling(step, 76, **QUICK),
        "screening": cb.screen({"a": step, "b": drift, "c": [[1]]}, trend="linear", **QUICK),
        "power": cb.power([0.1, 0], 600, covariance=np.eye(2), n_resamples=400, rng=0),
        "study": cb.run_study("location", methods=["bghk"], replications=2, rng=0, workers=1),
        "sample": sample,
        "settings": [cb.Adaptive(trim=0.2), cb.Robust(), cb.RHT(), cb.ARS(), cb.BGHK(), cb.SN()],
        "bases": [cb.Fourier(5), cb.Cosine(4), cb.BSpline(6), cb.Noise()],
        "measures": [cb.hausdorff([10], [12], 80), cb.location_errors(12, [10, 11], 80)],
    }


def store_pickles(path):
    stored = {
        name: (pickle.dumps(result), result.to_dict() if hasattr(result, "to_dict") else None)
        for name, result in results().items()
    }
    path.write_bytes(lzma.compress(pickle.dumps(stored)))


def store_checkpoints(target):
    target.mkdir()
    with TemporaryDirectory() as folder:
        for name, arguments in screens(Path(folder), meters()).items():
            if "covariates" not in arguments.keys() - inspect.signature(cb.screen).parameters:
                path = target / f"{name.replace(' ', '_')}.jsonl"
                cb.screen(**arguments, checkpoint=path, rng=0, workers=1)


if __name__ == "__main__":
    (release,) = sys.argv[1:]
    if not (checkpoints := HERE / f"checkpoints_{release}").exists():
        store_checkpoints(checkpoints)
    if not (pickles := HERE / f"pickles_{release}.xz").exists():
        store_pickles(pickles)
        runpy.run_path(str(HERE / "test_surface.py"), run_name="__main__")
