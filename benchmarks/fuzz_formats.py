"""Read damaged files of every format. Each must be read, or refused with a CurvebreakError.

    python benchmarks/fuzz_formats.py --runs 200

The files are written here and then cut, or have bytes changed, dropped or repeated. They are read,
alone or after the sound one, in a child process, so that a crash or a hang in a library is seen
too. This needs fork.
"""

import argparse
import collections
import multiprocessing
import re
import resource
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import rdata
import xarray as xr
from scipy.io import savemat

import curvebreak as cb
from curvebreak.ingest.unfolding import testable

PATIENCE = 20  # seconds
DAYS = pd.date_range("2001", periods=1095)
SERIES = pd.Series(np.random.default_rng(0).integers(100, 200, 1095) / 10, DAYS.rename("time"))


def ghcn():
    for (year, month), days in SERIES.groupby([DAYS.year, DAYS.month]):
        cells = [f"{10 * value:5.0f}  E" for value in days] + ["-9999   "] * (31 - len(days))
        yield f"XX000000001{year}{month:02}TMAX{''.join(cells)}"


def nem12():
    yield from ("100,NEM12,200102010000,A,B", "200,ZZ00000001,E1,1,E1,N1,M1,kWh,30,")
    for day, row in enumerate(SERIES.to_numpy()[:576].reshape(-1, 48), 1):
        yield from (f"300,200101{day:02},{','.join(map(str, row))},V,,,,", "400,1,48,A,,")


def epw():
    yield from ("LOCATION,Town", "DESIGN CONDITIONS,0", "DATA PERIODS,1,1,Data,Sunday,1/1,1/5")
    for hour, value in enumerate(SERIES[:120]):
        yield f"2001,1,{hour // 24 + 1},{hour % 24 + 1},0,?,{value}{',0' * 28}"


def write_files(folder):
    for lines in (ghcn, nem12, epw):
        (folder / lines.__name__).write_text("\n".join(lines()) + "\n")
    matrix = SERIES.to_numpy()[:120].reshape(10, 12)
    months = SERIES.resample("MS").mean()
    table = pd.DataFrame(
        {"year": months.index.year, "month": months.index.month, "q": months.values}
    )
    rdata.write_rda(folder / "rda", {"table": table.astype(float)}, compression=None)
    rdata.write_rds(folder / "rds", matrix, compression=None)
    savemat(folder / "mat", {"run": {"X": matrix, "note": "text"}}, appendmat=False)
    savemat(folder / "mat7", {"X": matrix}, appendmat=False, do_compression=True)
    savemat(folder / "mat4", {"X": matrix}, appendmat=False, format="4")
    records = months.rename("flow").reset_index()
    records.to_json(folder / "json", orient="records", date_format="iso")
    records.to_json(folder / "jsonl", orient="records", date_format="iso", lines=True)
    for version in (114, 118):
        records.to_stata(folder / f"stata{version}", write_index=False, version=version)
    with (folder / "npy").open("wb") as file:
        np.save(file, matrix)
    SERIES.rename("flow").to_csv(folder / "long")
    wide = table.pivot(index="year", columns="month", values="q").round(2)
    wide.to_csv(folder / "wide", sep=";", decimal=",")
    (folder / "spaced").write_text(f"Monthly flow\n\n{wide.to_string()}\n")
    with (folder / "xlsx").open("wb") as file:
        wide.to_excel(file, engine="openpyxl")
    months.to_frame("flow").to_parquet(folder / "parquet")
    grid = xr.DataArray(months, name="tas", attrs={"valid_range": [0.0, 50.0]})
    grid.to_netcdf(folder / "netcdf4")
    grid.to_netcdf(folder / "netcdf3", format="NETCDF3_CLASSIC", unlimited_dims=["time"])
    return sorted(folder.iterdir())


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(max(1, min(len(content), rng.choice([400, len(content)]))))
        span = slice(at, at + rng.integers(1, 30))
        match rng.integers(8):
            case 0:
                del content[at:]
            case 1:
                del content[span]
            case 2:
                content[span] *= 2
            case 3:
                content[at : at + 4] = b"\x7f\xff\xff\x7f"
            case 4:
                content[at : at + 1] = rng.choice(list(b"0123456789-,.\n e"), 1).astype("u1").data
            case _:
                content[at : at + 1] = rng.bytes(1)
    return content


def serve(pipe):
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    while True:
        try:
            testable(cb.read(pipe.recv()))
            pipe.send("read")
        except cb.CurvebreakError as error:
            pipe.send(
                "out of memory" if re.search("allocate|MemoryError", str(error)) else "refused"
            )
        except Exception:
            pipe.send(traceback.format_exc(limit=-1).partition("\n")[2])


def outcomes(original, runs, rng):
    """What became of each damaged copy, and the seconds that it took."""
    child = None
    for run in range(runs):
        if child is None or not child.is_alive():
            pipe, other = multiprocessing.Pipe()
            child = multiprocessing.get_context("fork").Process(target=serve, args=(other,))
            child.start()
            other.close()
        path = original.with_suffix(f".{run}")
        path.write_bytes(mutated(original.read_bytes(), rng))
        start = time.monotonic()
        pipe.send([original, path] if run % 4 == 3 else path)
        try:
            outcome = pipe.recv() if pipe.poll(PATIENCE) else "hang"
        except EOFError:
            outcome = "crash"
        yield outcome, time.monotonic() - start
        if outcome in ("hang", "crash") or run == runs - 1:
            child.kill()
            child.join()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=200, help="for each format")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the start of a format's name")
    options, failed = parser.parse_args(), False
    with tempfile.TemporaryDirectory() as folder:
        for path in write_files(Path(folder)):
            if path.name.startswith(options.only):
                cb.read(path)
                rng = np.random.default_rng(options.seed)
                kinds, seconds = zip(*outcomes(path, options.runs, rng), strict=True)
                print(
                    f"{path.name:8} slowest {max(seconds):.1f} s", dict(collections.Counter(kinds))
                )
                failed |= bool(set(kinds) - {"read", "refused"})
    sys.exit(failed)


if __name__ == "__main__":
    main()
