"""Data that comes with the package."""

from importlib.resources import files

import numpy as np

from curvebreak.curves import Curves


def el_nino() -> Curves:
    """Monthly sea-surface temperature of the Niño 1+2 region, 1950 to 2010, one curve a year.

    The figures are NOAA's (ERSST.v3b) and in the public domain. They are taken from the copy in
    the statsmodels package.
    """
    with (files(__name__) / "el_nino.csv").open(encoding="utf-8") as file:
        months = file.readline().strip().split(",")[1:]
        table = np.loadtxt(file, delimiter=",")
    return Curves(
        table[:, 1:],
        labels=table[:, 0].astype(int),
        name="sea-surface temperature",
        unit="°C",
        period="year",
        grid_name="month",
        grid_labels=months,
    )
