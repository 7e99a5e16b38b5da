import datetime as dt
import json
import pickle

import numpy as np
import pytest

import curvebreak as cb

DEVIATIONS = 1 / np.arange(1, 6)


def record(seed=0, count=160, shift=0.0, start=120):
    values = np.random.default_rng(seed).standard_normal((count, 5)) * DEVIATIONS
    values[start:] += shift
    return values


def watch(values, at=101, **options):
    return cb.monitor(values, at=at, **{"n_resamples": 199, "workers": 1} | options)


def words(result):
    return " ".join(str(result).split())


def same(one, other):
    assert one.heights == pytest.approx(other.heights, rel=1e-4)
    assert (one.alarm, one.curves.labels) == (other.alarm, other.curves.labels)
    assert one.remaining == other.remaining


def test_an_alarm_gives_the_start_and_the_size():
    found = watch(20 + record(shift=-2))
    assert 121 <= found.alarm <= 124
    assert (found.status, found.alarm_label, found.change.index) == ("alarm", found.alarm + 1, 120)
    assert found.change.level_shift == pytest.approx(-2, abs=0.25)
    assert found.change.percent == pytest.approx(-10, abs=1.3)
    assert f"Alarm at {found.alarm + 1}: the mean curve changed, from about 121 on" in words(found)
    assert found.heights[found.alarm - 100] > 1 >= found.heights[: found.alarm - 100].max()


def test_a_quiet_watch_says_how_near_and_how_long():
    found = watch(record())
    assert (found.alarm, found.change, found.horizon, found.remaining) == (None, None, 100, 40)
    assert f"{found.nearness:.0%} of its limit, and 40 of the horizon's 100" in words(found)
    assert found.warnings == ()


def test_nothing_rings_past_the_horizon():
    found = watch(record(shift=5), horizon=15)
    assert (found.status, found.alarm, found.remaining, found.unwatched) == ("expired", None, 0, 45)
    assert "45 later curves went unwatched" in words(found)
    assert "Set --at to 116." in words(found)


def test_false_alarms_are_as_rare_as_promised_on_dependent_skewed_noise():
    rang = 0
    for seed in range(100):
        shocks = np.random.default_rng(seed).exponential(size=(123, 3))
        values = sum(0.6**lag * shocks[lag : lag + 120] for lag in range(4))
        rang += watch(values, 61, alpha=0.2, n_resamples=99, rng=seed).alarm is not None
    assert 8 <= rang <= 30


@pytest.mark.parametrize("aspect", ["mean", "variance"])
@pytest.mark.parametrize("size", [30, 1e30])
def test_wild_curves_are_reported_and_do_not_ring(aspect, size):
    values = record()
    values[130] += size
    found = watch(values, aspect=aspect)
    assert (found.alarm, found.outliers) == (None, (130,))
    assert "Outlier: curve 131 lies far" in found.notes[-1] and "Outlier" not in words(found)
    assert "the alarm will ring" in words(watch(values[:131], aspect=aspect))


@pytest.mark.parametrize("trend", [None, "linear"])
def test_a_wild_curve_in_the_history_does_not_deafen_it(trend):
    values = record(shift=2)
    values[30] += 1e4
    found = watch(values, trend=trend)
    assert 120 < found.alarm < 127
    assert found.change.level_shift == pytest.approx(2, abs=0.4)


def test_a_column_that_never_moved_is_watched():
    values = record()
    values[:, 2] = np.arange(160) >= 120
    assert 120 < watch(values, basis="none").alarm < 125


def test_a_trend_is_carried_forward():
    line = 0.05 * np.arange(160)[:, None]
    assert watch(record() + line, trend="linear").alarm is None
    found = watch(record(shift=-2) + line, trend="linear")
    assert found.change.index == 120
    assert found.change.level_shift == pytest.approx(-2, abs=0.4)


def test_the_variance_aspect_hears_spread_and_not_a_step():
    values = record()
    assert watch(record(shift=8), aspect="variance").alarm is None
    values[120:] *= 2.5
    found = watch(values, aspect="variance")
    assert 120 < found.alarm < 132
    assert found.change.ratio == pytest.approx(2.5, rel=0.3)


def test_scale_frees_the_answer_from_units():
    values = record(shift=[0, 0, 0, 0, 1])
    found = watch(values * [1e6, 1, 1e3, 1, 1e-4], scale=True)
    same(found, watch(values, scale=True))
    assert "it moved most in position 5" in words(found)


def test_doubts_about_the_history():
    assert "history itself holds a change, at about 51," in words(watch(record(shift=2, start=50)))
    assert "too short for a horizon of 500" in words(watch(record(), horizon=500))


def test_update_is_one_call_on_all_the_curves():
    values = record(shift=1)
    first = watch(values[:100], rng=np.random.default_rng(3))
    assert (first.nearness, first.remaining) == (None, 100)
    last = pickle.loads(pickle.dumps(first.update(values[100]))).update(values[101:])
    assert last.to_dict() == watch(values, rng=first.settings["seed"]).to_dict()
    assert len(first.curves) == 100
    assert json.loads(json.dumps(last.to_dict(), allow_nan=False))["alarm"] == last.alarm > 120


def test_without_a_seed_every_run_sets_the_same_limit():
    assert (watch(record()).heights == watch(record()).heights).all()


def test_update_takes_covariates(generator):
    weather = generator.standard_normal(160) + np.linspace(0, 1, 160)
    values = record(shift=1.5) + 5 * weather[:, None]
    whole, first = watch(values, covariates=weather), watch(values[:110], covariates=weather[:110])
    later = first.update(values[110], covariates=weather[110])
    same(later.update(values[111:], covariates=weather[111:]), whole)
    assert whole.change.index == 120
    with pytest.raises(cb.CurvebreakError, match="Give update their rows too"):
        first.update(values[110:])


def test_update_keeps_dates_gaps_and_the_calendar(generator):
    slots = np.delete(np.arange(165), range(110, 115))
    days = [dt.date(2024, 1, 1) + dt.timedelta(int(slot)) for slot in slots]
    weather = cb.Curves(generator.standard_normal(160), labels=days, slots=slots)
    values = record(shift=2) + (0.1 * slots + 3 * (slots % 7 > 4))[:, None] + weather.values

    def part(rows):
        return cb.Curves(values[rows], labels=days[rows], slots=slots[rows] - slots[rows][0])

    options = {"at": "2024-04-10", "trend": "linear", "adjust": "weekday", "covariates": weather}
    whole = watch(part(slice(160)), **options)
    later = watch(part(slice(105)), **options).update(values[105:110]).update(part(slice(110, 160)))
    same(later, whole)
    assert whole.change.first_after == days[120]
    with pytest.raises(cb.CurvebreakError, match="does not come after the last"):
        whole.update(part(slice(150, 160)))


def test_an_unfinished_curve_waits_until_update_completes_it():
    values, observed = record(), np.ones((131, 5), bool)
    observed[-1, 3:] = False
    first = watch(cb.Curves(values[:131], observed=observed))
    assert (first.waiting, first.rows[-1]) == (131, 129)
    same(first.update(cb.Curves(values[130:], labels=range(131, 161))), watch(values))


def test_rows_count_in_the_curves_as_given(generator):
    weather = generator.standard_normal(160)
    weather[[10, 11, 105]] = np.nan
    found = watch(record(shift=3), covariates=weather)
    assert (found.change.index, found.curves.labels[found.alarm]) == (120, found.alarm + 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": 5}, "holds 4 curves, and needs at least 10"),
        ({"at": 200}, "lies beyond the record"),
        ({"horizon": 0}, "horizon is 0"),
        ({"aspect": "slope"}, "cannot be calibrated for monitoring"),
        ({"aspect": "colour"}, "Choose one of"),
        ({"trend": "smooth"}, "cannot be carried forward"),
        ({"alpha": 0.001}, "Use at least 999"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(cb.CurvebreakError, match=message):
        watch(record(), **options)


def test_a_history_without_noise_is_refused():
    with pytest.raises(cb.CurvebreakError, match="holds no noise"):
        watch(np.full((160, 5), 0.1))


def test_the_chart_draws_the_heights_the_limit_and_the_alarm():
    from matplotlib import pyplot

    found = watch(record(shift=2), horizon=40)
    figure = found.plot()
    path, limit, alarm = figure.axes[0].lines
    assert (path.get_ydata() == found.heights).all()
    assert (list(limit.get_ydata()), list(alarm.get_xdata())) == ([1, 1], [found.alarm_label])
    pyplot.close(figure)


def test_france_is_quiet_until_its_lockdown(real_file):
    path = real_file("load_france.csv")
    load = cb.read(path, value="load", period="day", adjust="weekday")
    weather = cb.read(path, value="temperature", period="day")
    found = watch(load, "2020-02-01", covariates=weather, n_resamples=999)
    assert "2020-03-17" <= str(found.alarm_label) <= "2020-03-27"
    assert found.change.level_shift < 0
