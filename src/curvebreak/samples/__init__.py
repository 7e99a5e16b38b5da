"""Records that come with the package. All are in the public domain, as statsmodels ships them."""

from importlib.resources import files

import numpy as np

from curvebreak.curves import Curves


def el_nino() -> Curves:
    """NOAA's monthly sea-surface temperature (ERSST.v3b) of the Niño 1+2 region, 1950 to 2010."""
    return _yearly("el_nino.csv", "sea-surface temperature", "°C")


def mauna_loa() -> Curves:
    """Carbon dioxide at Mauna Loa, 1965 to 2001: monthly means of Keeling and Whorf's weeks."""
    return _yearly("mauna_loa.csv", "carbon dioxide", "ppm")


def nile() -> Curves:
    """The Nile's yearly flow at Aswan, 1871 to 1970, as analysed by Cobb (1978): a plain series."""
    return _yearly("nile.csv", "flow", "×10⁸ m³")


def _yearly(table: str, name: str, unit: str) -> Curves:
    with (files(__name__) / table).open(encoding="utf-8") as file:
        headings = file.readline().strip().split(",")[1:]
        rows = np.loadtxt(file, delimiter=",")
    monthly = len(headings) > 1
    return Curves(
        rows[:, 1:],
        labels=rows[:, 0].astype(int),
        name=name,
        unit=unit,
        period="year",
        grid_name="month" if monthly else None,
        grid_labels=headings if monthly else None,
    )
