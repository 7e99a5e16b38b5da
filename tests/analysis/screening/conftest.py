import numpy as np
import pytest


@pytest.fixture(scope="session")
def stations():
    """A function that makes named series of 60 curves, the first few with a step at index 25."""

    def make(count=12, changed=2):
        series = np.random.default_rng(7).normal(size=(count, 60, 4))
        series[:changed, 25:] += 2
        return {f"s{number}": values for number, values in enumerate(series)}

    return make
