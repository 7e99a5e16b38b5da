"""The chart of a record that is cut short is the start of the whole record's chart."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import curvebreak as cb

FEW = {"n_resamples": 39, "workers": 1}


def begins(whole, part, count=None):
    count = len(part.heights) if count is None else count
    assert whole.heights[:count] == pytest.approx(part.heights[:count], rel=1e-4)
    rang = whole.alarm is not None and whole.alarm in whole.rows[:count]
    assert (part.alarm == whole.alarm) if rang else (part.alarm not in part.rows[:count])


@given(
    seed=st.integers(0, 1000),
    cut=st.integers(40, 79),
    width=st.sampled_from([1, 4, 70]),
    aspect=st.sampled_from(["mean", "variance"]),
    flags=st.fixed_dictionaries(
        dict.fromkeys(("trend", "scale", "ordered", "drive"), st.booleans())
    ),
)
def test_whatever_comes_later(seed, cut, width, aspect, flags):
    generator = np.random.default_rng(seed)
    values, weather = generator.standard_t(3, (80, width)), generator.standard_normal(80)
    values += weather[:, None] + 2 * (np.arange(80) >= 55)[:, None]
    options = FEW | {"at": 41, "aspect": aspect, "scale": flags["scale"]}
    options["trend"] = "linear" if flags["trend"] else None

    def watch(rows, covariates):
        curves = cb.Curves(rows, ordered=flags["ordered"])
        return cb.monitor(curves, covariates=covariates if flags["drive"] else None, **options)

    whole = watch(values, weather)
    begins(whole, watch(values[:cut], weather[:cut]))
    values[cut:] *= 1e3 * generator.standard_normal(width)
    weather[cut:] += 50
    begins(whole, watch(values, weather), cut - 40)


def meter_lines(seed):
    """Six readings a day for 110 days, with holes, a wild day, a change and a late outage."""
    generator = np.random.default_rng(seed)
    times = pd.date_range("2024-01-01", periods=660, freq="4h")
    heat = 10 + np.repeat(generator.normal(0, 3, 110), 6) + generator.standard_normal(660)
    load = 50 + times.hour.to_numpy() - 9 * (times.day_of_week > 4) + heat
    load += generator.standard_normal(660) + 5 * (np.arange(660) >= 540)
    load[450:456] += 40
    load[generator.random(660) < 0.04] = heat[generator.random(660) < 0.03] = np.nan
    load[[419, 425]] = np.nan  # across the history's end
    load[500:504], load[640] = np.nan, 0
    table = pd.DataFrame({"time": times, "load": load, "heat": heat})
    return table.to_csv(index=False).splitlines(keepends=True)


@settings(max_examples=10)
@given(
    seed=st.integers(0, 1000),
    cut=st.integers(428, 655),
    reading=st.sampled_from(
        [{}, {"log": True}, {"adjust": "weekday"}, {"adjust": "weekday", "gaps": "keep"}]
    ),
    heated=st.booleans(),
)
def test_as_the_file_grows(seed, cut, reading, heated):
    def watch(lines):
        def column(name, **options):
            source = io.BytesIO("".join(lines).encode())
            return cb.read(source, value=name, period="day", **options)

        heat = column("heat", gaps=reading.get("gaps")) if heated else None
        return cb.monitor(column("load", **reading), "2024-03-11", covariates=heat, **FEW)

    lines = meter_lines(seed)
    part = watch(lines[: cut + 1])
    begins(watch(lines), part)
    assert all(part.curves.slots[part.rows] < cut // 6)  # no unfinished day was judged
