from collections import Counter

import numpy as np
import pytest
from scipy import stats

from curvebreak.numerics import cusum, intervals
from curvebreak.numerics.ridge import normal_scores


def test_trimming_is_exact():
    assert cusum.trimmed_splits(100, 0.07)[[0, -1]].tolist() == [7, 93]


def test_random_intervals_are_uniform(generator):
    counts = Counter(map(tuple, intervals.random_intervals(6, 30_000, generator).tolist()))
    assert set(counts) == {(s, e) for s in range(7) for e in range(s + 2, 7)}
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_normal_scores_are_nearly_normal_for_a_chi_square():
    forms = stats.chi2(8).ppf(stats.norm.cdf([0, 2, 3]))
    eight = np.array(8.0)
    assert normal_scores(forms, eight, eight, np.inf) == pytest.approx([0, 2, 3], abs=0.03)
