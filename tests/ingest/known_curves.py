"""Curves whose values are known, and short ways to write them as text and read them back."""

import io

import numpy as np
import pandas as pd

import curvebreak as cb

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def known(count, width, seed=0):
    """Values with one decimal, which any dialect writes exactly."""
    noise = np.random.default_rng(seed).normal(size=(count, width))
    values = np.round(15 + 5 * np.sin(np.arange(width) * 2 * np.pi / width) + noise, 1)
    values.flags.writeable = False  # reading must leave its input as it is
    return values


YEARS = list(range(1999, 2007))
MONTHLY, DAILY, HOURLY = known(8, 12), known(3, 365), known(40, 24)


def monthly():
    return pd.Series(MONTHLY.flatten(), pd.date_range("1999", periods=96, freq="MS"))


def daily():
    """1999 to 2001, with a value on 29 February that reading must remove."""
    return pd.Series(np.insert(DAILY.ravel(), 365 + 59, 15.0), pd.date_range("1999", "2001-12-31"))


def hourly():
    return pd.Series(HOURLY.flatten(), pd.date_range("2021-01-01", periods=960, freq="h"))


def lines(series, template):
    """A line for each sample: ``t`` is its time, ``v`` its value, ``c`` that with a comma."""
    return "".join(
        template.format(t=t, v=v, c=str(v).replace(".", ","), e=t + pd.Timedelta("1h")) + "\n"
        for t, v in series.items()
    )


def rows(labels, values, separator=",", cell="{}"):
    return "".join(
        separator.join([str(label), *map(cell.format, row)]) + "\n"
        for label, row in zip(labels, values, strict=True)
    )


def wide():
    return "year," + ",".join(MONTHS) + "\n" + rows(YEARS, MONTHLY)


def read_text(text, **options):
    return cb.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


def said(curves):
    return " ".join(curves.notes)
