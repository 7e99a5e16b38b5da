import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def stations():
    """A function that makes named series of 60 curves, the first few with a step at index 25."""

    def make(count=12, changed=2):
        series = np.random.default_rng(7).normal(size=(count, 60, 4))
        series[:changed, 25:] += 2
        return {f"s{number}": values for number, values in enumerate(series)}

    return make


@pytest.fixture
def meters():
    """Three meters over 60 days. The weather turns on day 31, and meter a changes on day 21."""
    generator, days = np.random.default_rng(3), np.arange(240) // 4
    tables = []
    for meter in "abc":
        heat = 3 * generator.normal(size=60)[days] + 15 * (days >= 30)
        load = heat + generator.normal(size=240) + 3 * (meter == "a") * (days >= 20)
        times = pd.date_range("2021-01-01", periods=240, freq="6h")
        tables.append(pd.DataFrame({"meter": meter, "time": times, "load": load, "heat": heat}))
    return pd.concat(tables, ignore_index=True)
