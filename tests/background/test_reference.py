import numpy as np
import pytest

import curvebreak as cb

FAST = {"n_resamples": 199, "rng": 0, "workers": 1}
YEARS = np.arange(1900, 2000)


def network(generator, *breaks):
    """Stations that share their weather. Each break is a size from 1950 on."""
    weather = 2 * generator.normal(size=(100, 1)) + generator.normal(size=(100, 12))
    return [
        cb.Curves(
            weather + generator.normal(0, 0.3, (100, 12)) + size * (YEARS >= 1950)[:, None],
            labels=YEARS.tolist(),
            name=f"station {number}",
        )
        for number, size in enumerate(breaks)
    ]


def test_a_small_break_shows_only_against_a_neighbour(generator):
    own, other = network(generator, 0.4, 0)
    assert not cb.detect(own, **FAST).rejected
    found = cb.detect(own, reference=other, **FAST)
    assert found.rejected and found.change.first_after == 1950
    assert found.change.level_interval[0] < 0.4 < found.change.level_interval[1]
    assert "either" in " ".join(found.warnings)


def test_a_neighbours_own_break_is_outvoted(generator):
    own, *others = network(generator, 0, 1, 0, 0)
    assert cb.segment(own, reference=others, **FAST).changes == ()


def test_neighbours_may_have_spans_of_their_own(generator):
    own, early, late = network(generator, 0.5, 0, 0)
    early = cb.Curves(early.values[:70] + 5, labels=early.labels[:70])
    late = cb.Curves(late.values[30:] - 3, labels=late.labels[30:])
    assert cb.segment(own, reference=[early, late], **FAST).indices == (50,)


def test_the_correction_leaves_the_weather_in_and_the_last_segment_alone(generator):
    own, *others = network(generator, 1, 0, 0)
    corrected = cb.segment(own, reference=others, **FAST).corrected()
    assert corrected.values[50:] == pytest.approx(own.values[50:])
    assert corrected.values[:50] == pytest.approx(own.values[:50] + 1, abs=0.15)
    assert "1900 to 1949" in corrected.notes[-1]


def test_a_neighbours_break_inside_a_year_and_in_shape_is_taken_out(generator):
    own, first, *others = network(generator, 0, 0, 0, 0)
    after = (np.arange(1200) >= 603).reshape(100, 12)
    moved = first.values + after * (1 + 2 * (np.arange(12) == 3))
    reference = [cb.Curves(moved, labels=first.labels, name="moved"), *others]
    parts = cb.segment(own, reference=reference, **FAST)
    assert parts.changes == ()
    assert parts.background.details["neighbour_breaks"] == {"moved": (1950,)}


@pytest.mark.parametrize("size", [50, 500])
def test_a_huge_step_goes_to_the_one_station_that_explains_it(size):
    rng = np.random.default_rng(1)
    record, *others = rng.normal(size=(100, 12)) + 0.3 * rng.normal(size=(4, 100, 12))
    record[40:] += size
    neighbours = [cb.Curves(each) for each in others]
    found = cb.detect(record, reference=neighbours, n_resamples=39, rng=0, workers=1)
    assert found.change.level_shift == pytest.approx(size, abs=0.08)
    assert not found.background.details["neighbour_breaks"]
