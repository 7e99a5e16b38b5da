"""Questions with no answer, and records that leave an option little to work on."""

import re

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb

FAST = {"n_resamples": 99, "rng": 0, "workers": 1}
AFTER = 1.0 * (np.arange(60) >= 30)


@pytest.mark.parametrize("method", ["adaptive", "robust"])
def test_a_constant_record_is_tested_at_the_given_date(method):
    found = cb.detect(np.ones((40, 3)), method, at=11, **FAST)
    assert (found.change.first_after, found.pvalue, found.verdict) == (11, 1, "none")
    assert not re.search(r"-0\b", str(found))


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("method", ["adaptive", "robust"])
def test_a_covariate_that_switches_at_the_given_date_hides_any_change(generator, method, width):
    values = generator.normal(size=(60, width)) + 3 * AFTER[:, None]
    found = cb.detect(values, method, at=31, covariates=AFTER, **FAST)
    assert (found.rejected, found.detectable) == (False, None)
    assert not re.search(r"\b(nan|inf)\b", str(found))
    assert any("steps at the given date" in warning for warning in found.warnings)


def test_a_change_that_is_left_out_is_named_by_its_aspect(generator):
    values = generator.normal(size=(150, 3))
    values[50:100] *= 6
    said = " ".join(cb.segment(values, aspect="variance", max_changes=1, **FAST).warnings)
    assert "The spread also changes" in said
    assert "mean" not in said


@pytest.mark.parametrize("width", [1, 3, 24])
@pytest.mark.parametrize(("factor", "offset"), [(1, 0), (-3.6, 0), (1.8, 32)])
@pytest.mark.parametrize("option", ["covariates", "reference"])
def test_the_record_in_any_unit_is_no_background(generator, option, width, factor, offset):
    values = generator.normal(size=(200, width))
    copy = np.round(factor * values + offset, 5)
    for given in (copy, cb.Curves(copy)):
        with pytest.raises(cb.CurvebreakError, match="is the record itself"):
            cb.detect(values, **{option: given}, **FAST)


def test_a_covariate_that_explains_nearly_everything_is_kept(generator):
    covariate = generator.normal(size=60)
    values = 2 * covariate + 0.02 * AFTER + 0.001 * generator.normal(size=60)
    assert cb.detect(values, covariates=covariate, **FAST).change.index == 30


def test_a_correction_keeps_columns_in_different_units_apart(generator):
    units = np.geomspace(0.01, 10_000, 8)
    values = units * (generator.normal(size=(60, 8)) + 5 * AFTER[:, None] * (np.arange(8) % 2))
    corrected = cb.detect(values, scale=True, **FAST).corrected().values / units
    assert np.abs(corrected[30:].mean(axis=0) - corrected[:30].mean(axis=0)).max() < 0.75


def test_a_name_is_no_transform(generator):
    values = 5 + generator.normal(size=(60, 2)) + 3 * (np.arange(60) >= 45)[:, None]
    for run in (lambda x: cb.monitor(x, 41, **FAST), lambda x: cb.detect(x, **FAST)):
        plain, named = (run(cb.Curves(values, name=name)) for name in ("y", "log(1 + y)"))
        assert plain.change.percent is not None
        assert named.to_dict() | {"data": None} == plain.to_dict() | {"data": None}


@pytest.mark.parametrize("value", ["a", "a,b", "b,a"])
def test_a_later_zero_does_not_change_what_a_monitor_of_logarithms_saw(generator, value):
    frame = pd.DataFrame(np.exp(generator.normal(size=(60, 2))), columns=["a", "b"])
    frame = frame.assign(year=range(1950, 2010))
    frame.loc[59, "a"] = 0
    early, late = (cb.read(rows, value=value, log=True, period=1) for rows in (frame[:59], frame))
    assert (early.transform, late.transform) == ("log", "log" if value[0] == "b" else "log1p")
    before, after = (cb.monitor(curves, 1990, **FAST).heights for curves in (early, late))
    assert after[:-1] == pytest.approx(before, rel=1e-4)
