import numpy as np
import pytest
from scipy.signal import lfilter

from curvebreak.methods.adaptive import kernel, statistic
from curvebreak.numerics import cusum, intervals
from curvebreak.numerics.lanes import LANES
from curvebreak.numerics.regressors import regressors_of, spline_columns


@pytest.mark.parametrize("regressors", ["none", "a line", "a spline and two covariates"])
@pytest.mark.parametrize(("count", "width", "bandwidth"), [(61, 1, 1), (90, 7, 3), (30, 40, 2)])
def test_the_adaptive_statistic_is_the_same_in_lanes_and_in_float64(
    generator, count, width, bandwidth, regressors
):
    triples = intervals.sparse_triples(
        intervals.windows(intervals.seeded_intervals(count, 10), 0.1, 5), count
    )
    emphasis = generator.uniform(0.5, 1, len(triples))
    times = np.arange(count, dtype=float)
    columns = {
        "none": np.empty((count, 0)),
        "a line": times[:, None],
        "a spline and two covariates": np.hstack(
            [spline_columns(times, 4), generator.standard_normal((count, 2))]
        ),
    }[regressors]
    design = statistic.ScanDesign(
        triples, emphasis, (0.01, 0.1, 1.0), bandwidth, regressors_of(columns)
    )
    workspace = kernel.Workspace(count, width, kernel.pack(design))
    expected = []
    for lane, ar in enumerate(np.linspace(-0.6, 0.99, LANES)):
        series = lfilter([1], [1, -ar], generator.standard_normal((count, width)), axis=0)
        series /= np.arange(1, width + 1)
        workspace.record[:, :, lane] = cusum.partial_sums(series)
        record = statistic.studentise(series, statistic.first_look(series, design), design)
        expected.append(record.paths(design).max(axis=0))
    found = kernel.peak_scores(workspace.peak_forms(), design, count)
    assert found == pytest.approx(np.array(expected), abs=2e-3)
