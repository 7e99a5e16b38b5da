import tracemalloc

import numpy as np
import pytest

import curvebreak as cb

GOOD = np.random.default_rng(0).standard_normal((30, 6))


def spoiled(cell, dtype=float):
    values = GOOD.astype(dtype)
    values[4, 2] = cell
    return values


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (spoiled(np.nan), "row 4, column 2.*NaN"),
        (spoiled(np.inf), "row 4, column 2.*infinite"),
        (spoiled("warm", object), "row 4, column 2.*'warm'"),
        (spoiled("warm", object).tolist(), "row 4, column 2.*'warm'"),
        (spoiled(1j, complex), "complex"),
        (GOOD[0], "too few"),
        (GOOD[None], "two-dimensional"),
        ([[1, 2], [3]], "different lengths"),
        (GOOD[:4], "too few curves: 4"),
        (GOOD * 1e200, "Change their unit"),
    ],
)
@pytest.mark.parametrize("analyse", [cb.detect, cb.segment])
def test_bad_data_is_named_and_placed(analyse, data, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        analyse(data)


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 1},
        {"alpha": np.nan},
        {"alpha": "0.05"},
        {"n_resamples": 0},
        {"n_resamples": 9},
        {"n_resamples": 99.5},
        {"workers": 0},
        {"rng": "seed"},
        {"method": "hotelling"},
        {"basis": "wavelet"},
        {"intervals": 0},
        {"intervals": [(0, 31)]},
        {"intervals": [(3, 4)]},
        {"intervals": "all"},
        {"threshold": np.nan},
        {"min_size": 16},
        {"max_changes": 0},
    ],
    ids=str,
)
def test_bad_options_are_named(options):
    with pytest.raises(cb.CurvebreakError, match=next(iter(options))):
        cb.segment(GOOD, **options)


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        (cb.RHT, {"bandwidth": 0}),
        (cb.RHT, {"bandwidth": 9}),
        (cb.RHT, {"ridges": ()}),
        (cb.RHT, {"ridges": (0.1, -1)}),
        (cb.RHT, {"weights": (1, 2)}),
        (cb.RHT, {"trim": 0.5}),
        (cb.RHT, {"calibration": "exact"}),
        (cb.Adaptive, {"ridges": (1e-9,)}),
        (cb.Adaptive, {"bandwidth": 20}),
    ],
)
def test_bad_settings_are_named(settings, options):
    with pytest.raises(cb.CurvebreakError, match=next(iter(options))):
        cb.detect(GOOD, settings(**options))


def test_an_unsorted_grid_is_refused():
    with pytest.raises(cb.CurvebreakError, match=r"grid\[3\] = 2 follows 3"):
        cb.Curves(GOOD, grid=[0, 1, 3, 2, 4, 5])


def test_the_command_line_shows_one_line_and_no_traceback(run, tmp_path):
    np.save(tmp_path / "curves.npy", GOOD)
    result = run("detect", tmp_path / "curves.npy", "--alpha", 2)
    assert (result.status, result.out) == (2, "")
    assert result.err.splitlines()[-1].startswith("Error: alpha is 2.0")


def test_a_memory_map_is_not_copied(tmp_path):
    values = np.lib.format.open_memmap(tmp_path / "wide.npy", "w+", np.float64, (600, 40_000))
    values[:] = np.random.default_rng(0).standard_normal((600, 1))
    values[300:] += 9
    cb.detect(GOOD, n_resamples=19)
    tracemalloc.start()
    found = cb.detect(values, n_resamples=19, rng=0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found.change.index == 300
    assert peak < values.nbytes / 2
