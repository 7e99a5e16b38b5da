import numpy as np
import pytest

from curvebreak.running.draws import available_cores, critical_value, exceedance


def test_the_cores_follow_the_limits_that_joblib_knows(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert available_cores() == 1


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.07, 0.29])
@pytest.mark.parametrize("count", [99, 150])
def test_the_critical_value_agrees_with_the_pvalue(generator, alpha, count):
    draws = generator.integers(60, size=count).astype(float)
    for observed in np.arange(0, 61, 0.5):
        assert (observed > critical_value(draws, alpha)) == (exceedance(draws, observed) <= alpha)
