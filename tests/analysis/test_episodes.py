"""Departures that return."""

import json

import numpy as np
import pandas as pd
import pytest

import curvebreak as cb
from curvebreak.estimates.returns import excursions

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}
ROWS = np.arange(240)
DIP = -4.0 * ((ROWS >= 100) & (ROWS < 135))


def segmented(path, generator, width=1, **options):
    return cb.segment(
        20 + path[:, None] + generator.standard_normal((240, width)), **FAST, **options
    )


@pytest.mark.parametrize("width", [1, 6])
def test_a_dip_is_one_episode_with_its_depth_and_total(generator, width):
    parts = segmented(DIP, generator, width)
    (episode,) = parts.episodes
    assert (episode.start, episode.end, episode.first, episode.last) == (100, 135, 101, 135)
    assert parts.indices == (100, 135)
    assert (episode.depth, episode.percent) == pytest.approx((-4, -20), rel=0.1)
    assert episode.total_interval[0] < -4 * 35 * width < episode.total_interval[1]
    assert "lower from 101 to 135" in str(parts).splitlines()[0]
    assert json.loads(json.dumps(parts.to_dict()))["episodes"][0]["total"] == episode.total
    assert "Episode" in [text.get_text() for text in cb.plots.levels(parts).get_legend().texts]


def test_a_fall_that_recovers_ends_when_it_has(generator):
    path = -8 * np.clip(1 - (ROWS - 80) / 60, 0, 1) * (ROWS >= 80)
    (episode,) = segmented(path, generator).episodes
    assert (episode.start, episode.gradual) == (80, True)
    assert (episode.end, episode.depth, episode.total) == pytest.approx((140, -8, -244), rel=0.15)


def test_a_recovery_that_lasts_has_no_end(generator):
    parts = segmented(-8 * (ROWS >= 180) * (1 - (ROWS - 180) / 100), generator)
    assert [(each.start, each.end, each.last) for each in parts.episodes] == [(180, None, None)]


@pytest.mark.parametrize(
    "path",
    [
        5.0 * (ROWS >= 100),
        5.0 * (ROWS >= 80) + 5.0 * (ROWS >= 160),
        8.0 * (ROWS >= 120) - ROWS / 10,
        5.0 * (ROWS >= 80) - 12.0 * (ROWS >= 120),
        5.0 * ((ROWS >= 20) & (ROWS < 220)),
    ],
    ids=["step", "stairs", "step on a line", "overshoot", "most of the record"],
)
def test_what_does_not_return_is_no_episode(generator, path):
    parts = segmented(path, generator)
    assert parts.changes
    assert parts.episodes == ()


def test_an_episode_after_a_lasting_step_starts_at_its_own_date(generator):
    parts = segmented(3 * DIP - 3.0 * (ROWS >= 50), generator)
    assert [(each.start, each.end) for each in parts.episodes] == [(100, 135)]


def test_sensors_in_different_units_have_dates_and_no_size(generator):
    values = generator.standard_normal((240, 3)) + np.outer(DIP, [2, 0, 0])
    (episode,) = cb.segment(values * [0.01, 1, 100], scale=True, **FAST).episodes
    assert (episode.start, episode.end, episode.depth, episode.total) == (100, 135, None, None)


def test_the_usual_state_between_two_absences_is_no_episode():
    path = np.repeat([0.0, -1, -9, 0, -9, -12, 0], [10, 5, 15, 100, 10, 20, 200])
    steps = [10, 15, 30, 130, 140, 160]
    assert [(each.start, each.end) for each in excursions(path, steps[2:], steps)] == [(130, 160)]


@pytest.mark.parametrize("row", [195, 220])
def test_an_outlier_in_or_beside_an_episode_counts_in_neither(generator, row):
    values = 100 + generator.standard_normal(600) + 10 * (np.abs(np.arange(600) - 219.5) < 20)
    values[row] = 30_000
    (episode,) = cb.segment(values, **FAST).episodes
    assert (episode.percent, episode.total) == pytest.approx((10, 400), rel=0.08)


def test_an_outage_counts_the_parts_of_its_first_and_last_days(generator):
    hours = pd.date_range("2023-01-02", periods=120 * 24, freq="h")
    is_out = (hours >= "2023-03-01 14:00") & (hours < "2023-03-07 09:00")
    load = pd.Series(50 + generator.standard_normal(len(hours)) - 40 * is_out, hours)
    (episode,) = cb.segment(cb.read(load), **FAST).episodes
    assert (episode.percent, episode.total) == pytest.approx((-80, -40 * is_out.sum()), rel=0.01)


def test_an_episode_leaves_the_rate_of_a_curved_drift_as_it_was(generator):
    rows = np.arange(2000)
    path = 50 + 10 * np.sin(rows * 3 / 2000)
    records = path + generator.standard_normal((5, 2000)) + 6 * (np.abs(rows - 400) < 15)
    results = [cb.segment(values, **FAST) for values in records]
    assert [len(each.episodes) for each in results] == [1] * 5
    rate = np.median([each.trend.rate for each in results])
    assert rate == pytest.approx(np.polyfit(rows, path, 1)[0], abs=2e-4)
