import numpy as np
import pytest

from curvebreak.numerics import cusum, intervals, layers
from curvebreak.numerics.ridge import RIDGES, ridge_family


@pytest.mark.parametrize(("count", "trim", "min_size"), [(701, 0.1, 5), (333, 0, 4), (90, 0.3, 10)])
def test_layers_hold_just_the_triples_of_the_listed_windows(count, trim, min_size):
    seeded = intervals.seeded_intervals(count, 2 * min_size)
    listed = intervals.sparse_triples(intervals.windows(seeded, trim, min_size), count)
    found = [layer.triples(layer.starts) for layer in layers.seeded_layers(count, trim, min_size)]
    assert sorted(np.vstack(found).tolist()) == sorted(listed.tolist())


@pytest.mark.parametrize("width", [1, 4])
def test_a_layers_peaks_are_those_of_plain_contrasts(generator, width):
    sums = cusum.partial_sums(generator.standard_normal((3000, width)))
    family = ridge_family(np.arange(width, 0, -1.0), RIDGES)
    for layer in layers.seeded_layers(3000, 0.1, 5)[::4]:
        emphasis = generator.uniform(0.3, 1, len(layer.pattern))
        paths = family.paths(cusum.contrasts(sums, *layer.triples(layer.starts).T)).max(axis=1)
        paths = paths.reshape(len(layer.starts), -1) * emphasis
        heights, rows = layer.peaks(np.ascontiguousarray(sums.T), family, emphasis)
        assert heights == pytest.approx(paths.max(axis=1))
        assert (rows == paths.argmax(axis=1)).all()


def test_the_quick_look_splits_a_long_record_where_the_full_scan_does(generator, monkeypatch):
    family = ridge_family(np.ones(1), [0])
    for _ in range(5):
        values = generator.standard_normal((count := generator.integers(10_000, 30_000), 1))
        for length in (12, 300, 4000):
            start = generator.integers(count - length)
            values[start : start + length] += 25 / np.sqrt(length)
        sums = cusum.partial_sums(values)
        quick = layers.seeded_splits(sums, family, 5, 35)
        with monkeypatch.context() as patch:
            patch.setattr(layers, "LONG_RECORD", np.inf)
            assert quick == layers.seeded_splits(sums, family, 5, 35)
        assert len(quick) >= 5


@pytest.mark.parametrize("shape", [(300_000, 1), (40_000, 7)])
def test_the_partial_sums_of_a_large_array_are_numpys(generator, shape):
    values = generator.standard_normal(shape)
    assert np.array_equal(cusum.partial_sums(values)[1:], np.cumsum(values, axis=0))
