"""One contract for every aspect, with every kind of background."""

import json
import pickle

import numpy as np
import pytest
from matplotlib import pyplot

import curvebreak as cb
from curvebreak.aspects.registry import ASPECTS
from curvebreak.background.registry import KINDS

FAST = {"n_resamples": 99, "rng": 0, "workers": 1}
ROWS = np.arange(120)[:, None]
each_aspect = pytest.mark.parametrize("aspect", ASPECTS)
each_background = pytest.mark.parametrize("kind", [None, *KINDS])


def record(aspect, kind, generator, changed=True):
    """Values in which the aspect changes at row 60, and the options of their background."""
    weather, values, other = generator.standard_normal((3, 120, 6))
    if changed and aspect == "mean":
        values += 3 * (ROWS >= 60)
    elif changed and aspect == "slope":
        values += 0.3 * np.maximum(ROWS - 60, 0)
    elif changed and aspect == "response":
        values += 3 * other[:, :1] * np.where(ROWS >= 60, 1, -1)
    elif changed:
        values *= np.where(ROWS >= 60, 4, 1)
    added, option = {
        None: (0, None),
        "calendar": (4 * (ROWS % 7 > 4), True),
        "trend": (0.1 * ROWS, "linear"),
        "covariates": (5 * weather, cb.Curves(weather)),
        "reference": (5 * weather, cb.Curves(5 * weather + 0.1 * other[::-1])),
    }[kind]
    options = {"aspect": aspect} | ({kind: option} if kind else {})
    if aspect == "response":
        options["covariates"] = [*[option] * (kind == "covariates"), cb.Curves(other[:, 0])]
    if kind == "calendar":
        return cb.Curves(values + added, labels=np.datetime64("2024-01-01") + ROWS[:, 0]), options
    return values + added, options


@each_aspect
@each_background
def test_the_change_is_found_by_both_calls_and_can_be_stored(aspect, kind, generator):
    values, options = record(aspect, kind, generator)
    found, parts = (call(values, **options, **FAST) for call in (cb.detect, cb.segment))
    assert found.rejected and abs(found.change.index - 60) <= 4
    assert any(abs(index - 60) <= 4 for index in parts.indices)
    for result in (found, parts):
        document = json.dumps(result.to_dict(), allow_nan=False)
        copy = pickle.loads(pickle.dumps(result))
        assert (json.dumps(copy.to_dict()), str(copy)) == (document, str(result))


@each_aspect
@each_background
def test_the_background_is_no_change(aspect, kind, generator):
    records = (record(aspect, kind, generator, changed=False) for _ in range(10))
    assert sum(cb.detect(values, **options, **FAST).rejected for values, options in records) <= 2


@each_aspect
def test_units_and_workers_change_nothing(aspect, generator):
    values, options = record(aspect, None, generator, changed=False)
    plain = cb.detect(values, **options, **FAST)
    other = cb.detect(1e6 * values - 3e6, **options, **FAST | {"workers": 2})
    assert (other.pvalue, other.change.index) == (plain.pvalue, plain.change.index)


@each_aspect
def test_the_figure_shows_the_background(aspect, generator):
    values, options = record(aspect, "covariates", generator)
    figure = cb.detect(values, **options, **FAST).plot()
    assert any("background" in ax.get_title("left") for ax in figure.axes)
    pyplot.close(figure)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "calendar"])
def test_the_papers_method_refuses_a_background(kind, generator):
    values, options = record("mean", kind, generator)
    with pytest.raises(cb.CurvebreakError, match="adaptive"):
        cb.detect(values, "rht", **options, **FAST)
